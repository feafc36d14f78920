//! Our verdicts on texts beside those of `JSON.parse` and Ajv, which get the schema as we write it, in every dialect.

mod subjects;
mod texts;

use std::fmt::Write;
use std::fs;
use std::process::Command;

use anyhow::{Result, ensure};
use camino::Utf8Path;
use fastrand::Rng;
use gen_schemas::{Dialect, Generator};
use serde_json::json;

use crate::tools;
use subjects::Subject;

/// Each with the build of Ajv that reads it.
const DIALECTS: [(Dialect, &str); 6] = [
    (Dialect::Draft07, "ajv"),
    (Dialect::Draft04, "ajv-draft-04"),
    (Dialect::Draft2019, "ajv/dist/2019"),
    (Dialect::Draft2020, "ajv/dist/2020"),
    (Dialect::OpenApi30, "ajv-draft-04"),
    (Dialect::OpenApi31, "ajv/dist/2020"),
];

/// Prints each OpenAPI document of a file that its version's own schema refuses.
const OPENAPI: &str = "
import json, sys
from openapi_spec_validator.schemas import openapi_v30_schema_validator as v30, openapi_v31_schema_validator as v31
for document in map(json.loads, open(sys.argv[1])):
    for error in (v30 if document['openapi'] < '3.1' else v31).iter_errors(document):
        print(document['info']['title'], document['openapi'], error.message[:300])
";

#[derive(clap::Args)]
pub struct Arguments {
    /// Chooses the values
    #[arg(long, default_value_t = 1)]
    seed: u64,
    /// Try only the schemas whose label holds this
    #[arg(long, default_value = "")]
    only: String,
}

/// One schema, and our verdict on each text.
struct Trial {
    label: String,
    texts: Vec<String>,
    verdicts: Vec<bool>,
}

#[derive(Default)]
struct Batch {
    trials: Vec<Trial>,
    /// One line for each trial.
    for_ajv: String,
    openapi_documents: String,
    faults: Vec<String>,
}

impl Batch {
    fn add(&mut self, subject: &Subject, rng: &mut Rng) -> Result<()> {
        let generator = |dialect, ref_encode| {
            Generator::from_paths([subject.path.as_str()]).options(|options| {
                (options.dialect, options.ref_encode) = (dialect, ref_encode);
                options.overrides.extend(subject.overrides.clone());
            })
        };
        // Some cases are about errors, or need options.
        let Ok(plain) = generator(Dialect::Draft07, false).generate(&[&subject.name]) else { return Ok(()) };
        // A file of several types has no root, so Ajv would accept anything. Each is tried alone.
        if subject.name == "*" {
            let mut definitions = plain.schema.as_value()["definitions"].as_object().into_iter().flatten();
            return definitions.try_for_each(|(name, _)| {
                let label = format!("{} ({name})", subject.label);
                self.add(&Subject { label, name: name.clone(), ..subject.clone() }, rng)
            });
        }
        let texts = texts::near(rng, plain.schema.as_value(), subject);
        for (dialect, flavour) in DIALECTS.into_iter().take(if subject.is_large { 1 } else { DIALECTS.len() }) {
            let (generator, label) = (generator(dialect, true), format!("{} in {dialect}", subject.label));
            let Ok(generated) = generator.generate(&[&subject.name]) else { continue };
            // One that we cannot compile accepts nothing.
            let validator = generator.validator(&subject.name).ok();
            let mut trial = Trial { label, texts: Vec::new(), verdicts: Vec::new() };
            // Most of what the changed copies probe is the same in every dialect.
            for text in texts.iter().step_by(if dialect == Dialect::Draft07 { 1 } else { 4 }) {
                let report = validator.as_ref().map(|validator| validator.validate("value.json", text).err());
                // We refuse a repeated key on purpose.
                if report.iter().flatten().all(|error| error.diagnostics()[0].code() != "duplicate-key") {
                    trial.texts.push(text.clone());
                    trial.verdicts.push(matches!(report, Some(None)));
                }
            }
            writeln!(
                self.for_ajv,
                "{}",
                json!({ "flavour": flavour, "schema": generated.text, "texts": trial.texts })
            )?;
            if let Some(components) = generated.schema.get("components") {
                let version = if dialect == Dialect::OpenApi30 { "3.0.3" } else { "3.1.0" };
                let info = json!({ "title": subject.label, "version": "1" });
                let document = json!({ "openapi": version, "info": info, "paths": {}, "components": components });
                writeln!(self.openapi_documents, "{document}")?;
            }
            self.trials.push(trial);
        }
        Ok(())
    }

    fn ask_ajv(&mut self, folder: &Utf8Path) -> Result<()> {
        fs::write(folder.join("trials.jsonl"), &self.for_ajv)?;
        let answers = tools::output(tools::script("verdicts")?.arg(folder.join("trials.jsonl")))?;
        ensure!(answers.lines().count() == self.trials.len(), "Ajv did not answer each trial");
        let (mut compared, mut accepted, mut uncompiled) = (0, 0, 0);
        for (trial, answer) in self.trials.iter().zip(answers.lines()) {
            let Ok(theirs) = serde_json::from_str::<Vec<bool>>(answer) else {
                uncompiled += 1;
                println!("no verdicts on {}: {answer}", trial.label);
                continue;
            };
            compared += theirs.len();
            accepted += theirs.iter().filter(|&&verdict| verdict).count();
            let mut differing: Vec<_> = (0..theirs.len()).filter(|&at| theirs[at] != trial.verdicts[at]).collect();
            differing.sort_by_key(|&at| trial.texts[at].len());
            self.faults.extend(differing.into_iter().take(3).map(|at| {
                let who = if theirs[at] { "Ajv accepts" } else { "we accept" };
                format!("{}: only {who} {:.300}", trial.label, trial.texts[at])
            }));
        }
        println!(
            "{} schemas ({uncompiled} more do not compile in Ajv), {compared} texts ({accepted} accepted)",
            self.trials.len() - uncompiled
        );
        ensure!(uncompiled * 20 < self.trials.len(), "Ajv compiles too few of the schemas");
        Ok(())
    }

    fn check_openapi(&mut self, folder: &Utf8Path) -> Result<()> {
        fs::write(folder.join("openapi.jsonl"), &self.openapi_documents)?;
        let mut python = Command::new(tools::python()?);
        let refused = tools::output(python.args(["-c", OPENAPI, "openapi.jsonl"]).current_dir(folder))?;
        self.faults.extend(refused.lines().map(str::to_owned));
        println!("{} OpenAPI documents", self.openapi_documents.lines().count());
        Ok(())
    }
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let (_guard, folder) = tools::scratch()?;
    let (mut batch, mut rng) = (Batch::default(), Rng::with_seed(arguments.seed));
    let mut subjects = subjects::all(&folder)?;
    subjects.retain(|subject| subject.label.contains(&arguments.only));
    subjects.iter().try_for_each(|subject| batch.add(subject, &mut rng))?;
    batch.ask_ajv(&folder)?;
    batch.check_openapi(&folder)?;
    batch.faults.iter().for_each(|fault| println!("{fault}"));
    ensure!(batch.faults.is_empty(), "{} disagreements", batch.faults.len());
    Ok(())
}
