//! A hook that describes function types, as a custom formatter does in ts-json-schema-generator.

use gen_schemas::schemars::{Schema, json_schema};
use gen_schemas::{Error, Generated, Generator, TypeInfo, TypeKind};

const SOURCE: &str = "export interface Button { label: string; onClick: (times: number, held?: boolean) => void }";

fn describe_function(ty: &TypeInfo) -> Option<Schema> {
    let parameters: Vec<_> = ty.parameters.iter().map(|one| format!("{}: {}", one.name, one.type_text)).collect();
    (ty.kind == TypeKind::Function)
        .then(|| json_schema!({ "type": "string", "x-handler": { "parameters": parameters, "returns": ty.returns } }))
}

fn generate() -> Result<Generated, Error> {
    Generator::from_sources([("button.ts", SOURCE)]).hook(describe_function).generate(&["Button"])
}

fn main() -> Result<(), Error> {
    println!("{}", generate()?.text);
    Ok(())
}

#[test]
fn a_function_becomes_the_name_of_a_handler() {
    let schema = generate().unwrap().schema;
    let handler = serde_json::json!({ "parameters": ["times: number", "held: boolean"], "returns": "void" });
    assert_eq!(schema.pointer("/definitions/Button/properties/onClick/x-handler"), Some(&handler));
}
