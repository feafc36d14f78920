//! What JavaScript asks for, carried out with the Rust library.

use std::collections::BTreeMap;
use std::sync::LazyLock;

use gen_schemas::{
    Diagnostic, Error, Expansion, Generator, Inputs, Member, Module, Options, Parameter, ParsedFiles, TypeInfo,
    Validator,
};
use serde::Deserialize;
use serde_json::{Map, Value, json};

use crate::conversation::Asker;

/// One for the process: scripts often make a generator for each type, and the collector cannot see what one would hold.
static PARSED_FILES: LazyLock<ParsedFiles> = LazyLock::new(ParsedFiles::default);

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Request {
    task: Task,
    folder: String,
    paths: Vec<String>,
    tsconfig: Option<String>,
    sources: BTreeMap<String, String>,
    options: Map<String, Value>,
    has_hook: bool,
    #[serde(default)]
    keeps_inputs: bool,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
enum Task {
    Schema(Vec<String>),
    Validator(String),
    Expand(String),
    Module { types: Vec<String>, path: String },
    Resolve { specifier: String, importer: String },
}

pub enum Product {
    Json(String),
    Validator(Validator),
}

pub struct Outcome {
    /// `None` where there is an error.
    pub product: Option<Product>,
    pub diagnostics: Vec<Diagnostic>,
    pub inputs: Option<Inputs>,
}

impl From<Result<Product, Error>> for Outcome {
    fn from(result: Result<Product, Error>) -> Self {
        let diagnostics = result.as_ref().err().map_or_else(Vec::new, |error| error.diagnostics().to_vec());
        Self { product: result.ok(), diagnostics, inputs: None }
    }
}

impl Request {
    fn options(&self) -> Result<Options, Error> {
        let mut options = Options::from_keys(&self.options)?;
        if matches!(self.task, Task::Module { .. }) {
            return Ok(options);
        }
        // The peer's function sorts nothing; only its command does. And the text is parsed at once.
        options.unstable |= !self.options.contains_key("unstable");
        options.minify = true;
        Ok(options)
    }

    fn generator(&self, ask: Asker) -> Result<Generator, Error> {
        let options = self.options()?;
        let mut generator = if self.paths.is_empty() {
            Generator::from_sources(&self.sources)
        } else {
            Generator::from_paths(&self.paths).overlay(&self.sources)
        };
        if let Some(tsconfig) = &self.tsconfig {
            generator = generator.tsconfig(tsconfig);
        }
        if self.has_hook {
            generator = generator.hook(move |ty| ask(type_json(ty).to_string()));
        }
        let generator = generator.folder(&self.folder).star_takes_functions().parsed_files(PARSED_FILES.clone());
        Ok(generator.options(|defaults| *defaults = options))
    }

    pub fn run(self, ask: Asker) -> Outcome {
        let generator = match self.generator(ask) {
            Ok(generator) => generator,
            Err(error) => return Err(error).into(),
        };
        match &self.task {
            Task::Schema(types) => {
                let attempt = generator.attempt(&types.iter().map(String::as_str).collect::<Vec<_>>());
                let product = attempt.text.map(Product::Json);
                Outcome {
                    product,
                    diagnostics: attempt.diagnostics,
                    inputs: self.keeps_inputs.then_some(attempt.inputs),
                }
            }
            Task::Validator(name) => generator.validator(name).map(Product::Validator).into(),
            Task::Resolve { specifier, importer } => {
                let found = generator.resolve_import(importer.as_str().into(), specifier);
                found.map(|file| Product::Json(json!(file).to_string())).into()
            }
            Task::Module { types, path } => {
                match generator.module(&types.iter().map(String::as_str).collect::<Vec<_>>(), path) {
                    Ok(module) => {
                        let product = Some(Product::Json(module_json(&module).to_string()));
                        Outcome { product, diagnostics: module.warnings, inputs: None }
                    }
                    Err(error) => Err(error).into(),
                }
            }
            Task::Expand(name) => {
                generator.expand(name).map(|it| Product::Json(expansion_json(&it).to_string())).into()
            }
        }
    }
}

fn type_json(ty: &TypeInfo) -> Value {
    let parameter = |one: &Parameter| json!({ "name": one.name, "type": one.type_text, "optional": one.optional });
    json!({
        "name": ty.name,
        "kind": format!("{:?}", ty.kind).to_lowercase(),
        "text": ty.text,
        "description": ty.description,
        "tags": ty.tags.iter().map(|(name, text)| json!({ "name": name, "text": text })).collect::<Value>(),
        "parameters": ty.parameters.iter().map(parameter).collect::<Value>(),
        "returns": ty.returns,
    })
}

fn module_json(module: &Module) -> Value {
    let mut json = json!({ "path": module.code.path, "code": module.code.text });
    if let Some(file) = &module.declarations {
        json["declarations"] = json!({ "path": file.path, "code": file.text });
    }
    json
}

fn expansion_json(expansion: &Expansion) -> Value {
    let member = |one: &Member| {
        let location = one.location.as_ref();
        json!({
            "name": one.name,
            "type": one.type_text,
            "optional": one.optional,
            "readonly": one.readonly,
            "docs": one.docs,
            "location": location.map(|at| json!({ "file": at.path(), "line": at.line(), "column": at.column() })),
        })
    };
    json!({ "text": expansion.text, "members": expansion.members.iter().map(member).collect::<Value>() })
}
