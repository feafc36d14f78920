//! Real consumers of our schemas: of the example project's, and of those that `--for` makes for each reader.

mod example;
mod subjects;

use std::fs;
use std::process::Command;

use anyhow::{Result, ensure};
use camino::{Utf8Path, Utf8PathBuf};
use gen_schemas::{Generator, Options, Reader};
use serde_json::json;

use crate::tools;
use subjects::Subject;

/// In bytes. A type that leads into the DOM would keep a reader busy for minutes.
const LARGEST_SCHEMA: usize = 300_000;

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Part {
    Example,
    Fastify,
    Codegen,
    Editor,
    Tools,
    Validators,
    Recipes,
}

#[derive(clap::Args)]
pub struct Arguments {
    /// Run only this part
    only: Option<Part>,
    /// Of the suite `packages`, take one case in so many
    #[arg(long, default_value_t = 8)]
    step: usize,
    /// How many classes with class-validator's decorators to make up
    #[arg(long, default_value_t = 600)]
    classes: usize,
    /// Chooses those classes
    #[arg(long, default_value_t = 1)]
    seed: u64,
}

/// Writes a line for each subject, with its schema for `reader` and its samples.
fn requests(folder: &Utf8Path, subjects: &[Subject], reader: Reader) -> Result<Utf8PathBuf> {
    let mut lines = String::new();
    for Subject { label, path, name, is_foreign, valid, invalid } in subjects {
        let generator = Generator::from_paths([path.as_str()]).options(|options| {
            *options = Options::for_reader(reader);
            if *is_foreign {
                subjects::read_as_the_suite_does(options);
            }
        });
        match generator.generate(&[name]) {
            Ok(generated) if generated.text.len() > LARGEST_SCHEMA => {}
            Ok(generated) => {
                let request = json!({ "label": label, "schema": generated.schema, "valid": valid, "invalid": invalid });
                lines += &format!("{request}\n");
            }
            Err(error) => {
                let is_refused = error.diagnostics().iter().any(|report| report.code() == "inexpressible");
                ensure!(is_refused, "{label} has no schema for {reader}: {error:?}");
            }
        }
    }
    ensure!(!lines.is_empty(), "there is no schema for {reader}");
    let path = folder.join(format!("{reader}.jsonl"));
    fs::write(&path, lines)?;
    Ok(path)
}

fn python(script: &str) -> Result<Command> {
    let mut python = Command::new(tools::python()?);
    python.arg("-B").arg(tools::root().join("xtask/tools/consumers").join(script));
    Ok(python)
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let (_guard, folder) = tools::scratch()?;
    let runs = |part| arguments.only.is_none_or(|only| only == part);
    let subjects = subjects::all(&folder, arguments.step)?;
    let requests = |reader| requests(&folder, &subjects, reader);
    let node = tools::consumer_script;
    if runs(Part::Example) {
        example::run()?;
    }
    if runs(Part::Fastify) {
        let documents = folder.join("documents.jsonl");
        tools::run(node("fastify")?.arg(requests(Reader::Fastify)?).arg(&documents))?;
        tools::run(python("openapi.py")?.arg(documents))?;
    }
    if runs(Part::Codegen) {
        let requests = requests(Reader::Codegen)?;
        tools::run(python("models.py")?.arg(&requests).current_dir(&folder))?;
        tools::run(node("quicktype")?.arg(requests))?;
    }
    if runs(Part::Editor) {
        tools::run(node("editor")?.arg(requests(Reader::Editor)?))?;
    }
    if runs(Part::Tools) {
        for reader in [Reader::OpenAi, Reader::Anthropic, Reader::Mcp] {
            tools::run(node("tools")?.arg(requests(reader)?).arg(reader.to_string()))?;
        }
    }
    if runs(Part::Validators) {
        let counts = [arguments.classes.to_string(), arguments.seed.to_string()];
        tools::run(node("validators")?.arg(std::env::current_exe()?).args(counts))?;
    }
    if runs(Part::Recipes) {
        let (page, python) = (tools::root().join("docs/recipes.md"), tools::python()?);
        tools::run(node("recipes")?.arg(std::env::current_exe()?).arg(page).arg(python))?;
    }
    Ok(())
}
