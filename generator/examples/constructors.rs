//! A hook that gives constructor types a schema, as a custom parser does in ts-json-schema-generator.

use gen_schemas::schemars::json_schema;
use gen_schemas::{Error, Functions, Generated, Generator, TypeKind};

const SOURCE: &str = "
    class Renderer { scale = 1 }
    /** Makes the renderer. */
    export type Factory = new (canvas: string) => Renderer;
    export interface Plugin { factory: Factory; dispose: () => void }
";

fn generate() -> Result<Generated, Error> {
    Generator::from_sources([("plugin.ts", SOURCE)])
        .options(|options| options.functions = Functions::Hide)
        .hook(|ty| {
            let class = ty.returns.as_ref().filter(|_| ty.kind == TypeKind::Constructor)?;
            Some(json_schema!({ "type": "string", "title": format!("The name of a {class} class") }))
        })
        .generate(&["Plugin"])
}

fn main() -> Result<(), Error> {
    println!("{}", generate()?.text);
    Ok(())
}

#[test]
fn a_constructor_is_described_while_functions_stay_hidden() {
    use serde_json::json;
    let schema = generate().unwrap().schema;
    let factory =
        json!({ "type": "string", "title": "The name of a Renderer class", "description": "Makes the renderer." });
    assert_eq!(schema.pointer("/definitions/Factory"), Some(&factory));
    assert_eq!(schema.pointer("/definitions/Plugin/required"), Some(&json!(["factory"])));
}
