//! Real consumers of the example project's schemas.

use std::fs;
use std::process::Command;

use anyhow::{Result, ensure};
use camino::Utf8Path;
use gen_schemas::{Dialect, Generator, Layout};
use serde_json::{Value, json};

use crate::tools;

const TYPES: [&str; 2] = ["Order", "Refund"];

/// Takes Ajv's module, a schema, and samples that it must accept.
const AJV: &str = "
const [, flavour, schema, ...samples] = process.argv;
const ajv = new (require(flavour))({ strict: true });
require('ajv-formats')(ajv);
const validate = ajv.compile(require(schema));
for (const sample of samples) require('assert')(validate(require(sample)), ajv.errorsText(validate.errors));
";

/// Takes a model's name, and samples that it must accept.
const PYDANTIC: &str = "
import pathlib, sys, models
for sample in sys.argv[2:]:
    getattr(models, sys.argv[1]).model_validate_json(pathlib.Path(sample).read_text())
";

fn schema(types: &[&str], layout: Layout, dialect: Dialect) -> Result<Value> {
    let generator = Generator::from_paths([tools::root().join("fixtures/shop/src/api/*.ts")]).options(|options| {
        (options.layout, options.dialect) = (layout, dialect);
        options.overrides.insert("Decimal".to_owned(), json!({ "type": "string" }));
    });
    Ok(generator.generate(types)?.schema.to_value())
}

fn samples(name: &str) -> Result<Vec<std::path::PathBuf>> {
    let entries = fs::read_dir(tools::root().join("fixtures/shop/samples").join(name))?;
    Ok(entries.flatten().map(|entry| entry.path()).filter(|path| path.is_file()).collect())
}

fn ajv(folder: &Utf8Path, layout: Layout) -> Result<()> {
    let flavours = [
        (Dialect::Draft04, "ajv-draft-04"),
        (Dialect::Draft07, "ajv"),
        (Dialect::Draft2019, "ajv/dist/2019"),
        (Dialect::Draft2020, "ajv/dist/2020"),
    ];
    for ((dialect, flavour), name) in flavours.into_iter().flat_map(|flavour| TYPES.map(|name| (flavour, name))) {
        let path = folder.join("schema.json");
        fs::write(&path, schema(&[name], layout, dialect)?.to_string())?;
        tools::run(
            Command::new("node")
                .args(["-e", AJV, flavour, path.as_str()])
                .args(samples(name)?)
                .env("NODE_PATH", tools::node_modules()?),
        )?;
    }
    println!("{layout}: Ajv compiles the four JSON Schema dialects in strict mode, and accepts the samples");
    Ok(())
}

fn openapi(folder: &Utf8Path, layout: Layout) -> Result<()> {
    for (dialect, version) in [(Dialect::OpenApi30, "3.0.3"), (Dialect::OpenApi31, "3.1.0")] {
        let content = json!({ "application/json": { "schema": { "$ref": "#/components/schemas/Order" } } });
        let document = json!({
            "openapi": version,
            "info": { "title": "Shop", "version": "1" },
            "paths": { "/order": { "get": { "responses": { "200": { "description": "The order", "content": content } } } } },
            "components": schema(&TYPES, layout, dialect)?["components"],
        });
        fs::write(folder.join("openapi.json"), document.to_string())?;
        tools::output(
            Command::new(tools::python()?).args(["-m", "openapi_spec_validator", "openapi.json"]).current_dir(folder),
        )?;
    }
    println!("{layout}: openapi-spec-validator accepts the 3.0 and 3.1 documents");
    Ok(())
}

fn pydantic(folder: &Utf8Path) -> Result<()> {
    for name in TYPES {
        fs::write(folder.join("schema.json"), schema(&[name], Layout::Compact, Dialect::Draft07)?.to_string())?;
        let generate = "-m datamodel_code_generator --input schema.json --input-file-type jsonschema --output models.py \
                        --output-model-type pydantic_v2.BaseModel --use-title-as-name --formatters builtin";
        tools::run(Command::new(tools::python()?).args(generate.split_whitespace()).current_dir(folder))?;
        let models = fs::read_to_string(folder.join("models.py"))?;
        let classes: Vec<_> =
            models.lines().filter_map(|line| line.strip_prefix("class ")?.split('(').next()).collect();
        ensure!(
            classes.iter().all(|class| !class.ends_with(|c: char| c.is_ascii_digit())),
            "numbered twins among {classes:?}"
        );
        tools::run(
            Command::new(tools::python()?).args(["-B", "-c", PYDANTIC, name]).args(samples(name)?).current_dir(folder),
        )?;
        println!("compact: pydantic accepts the samples of {name}, with the classes {}", classes.join(", "));
    }
    Ok(())
}

pub fn run() -> Result<()> {
    tools::run(tools::tsc()?.arg("--project").arg(tools::root().join("fixtures/shop")))?;
    let (_guard, folder) = tools::scratch()?;
    for layout in [Layout::Declared, Layout::Compact] {
        ajv(&folder, layout)?;
        openapi(&folder, layout)?;
    }
    pydantic(&folder)
}
