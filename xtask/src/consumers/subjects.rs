//! The types that each reader is given: those of `fixtures/cases/readers`, and some of the suite `packages`.

use std::fs;

use anyhow::{Context, Result};
use camino::{Utf8Path, Utf8PathBuf};
use gen_schemas::{Functions, JsDoc, Options};
use serde_json::Value;

use crate::tools;

pub struct Subject {
    pub label: String,
    pub path: Utf8PathBuf,
    pub name: String,
    /// It is from the suite.
    pub is_foreign: bool,
    pub valid: Vec<Value>,
    pub invalid: Vec<Value>,
}

/// The suite's verdicts are the compiler's, which reads no comments.
pub fn read_as_the_suite_does(options: &mut Options) {
    (options.js_doc, options.functions) = (JsDoc::None, Functions::Hide);
}

fn own(folder: &Utf8Path) -> Result<Vec<Subject>> {
    let mut subjects = Vec::new();
    for entry in tools::root().join("fixtures/cases/readers").read_dir_utf8()? {
        let case = entry?.into_path();
        let (text, stem) = (fs::read_to_string(&case)?, case.file_stem().unwrap_or_default());
        let path = folder.join(format!("{stem}.ts"));
        fs::write(&path, &text)?;
        for part in format!("Root\n{text}").split("\n//# ") {
            let name = part.lines().next().unwrap_or_default().to_owned();
            let values = |mark| {
                let texts = part.lines().filter_map(|line| line.strip_prefix(mark));
                texts.map(serde_json::from_str).collect::<Result<_, _>>()
            };
            let (label, valid, invalid) = (format!("{stem}/{name}"), values("//+ ")?, values("//- ")?);
            subjects.push(Subject { label, path: path.clone(), name, is_foreign: false, valid, invalid });
        }
    }
    Ok(subjects)
}

fn packages(step: usize) -> Result<Vec<Subject>> {
    let folder = tools::conformance_home()?.join("consumers");
    fs::create_dir_all(&folder)?;
    let mut subjects = Vec::new();
    for (index, line) in fs::read_to_string(tools::shared("packages.jsonl"))?.lines().enumerate().step_by(step.max(1)) {
        let case: Value = serde_json::from_str(line)?;
        let path = folder.join(format!("case{index}.ts"));
        fs::write(&path, case["files"]["main.ts"].as_str().context("a case has no main.ts")?)?;
        let values = |key: &str| case[key].as_array().cloned().unwrap_or_default();
        let label = format!("packages/{}", case["name"].as_str().unwrap_or_default());
        let (valid, invalid) = (values("accept"), values("reject"));
        subjects.push(Subject { label, path, name: "Root".to_owned(), is_foreign: true, valid, invalid });
    }
    Ok(subjects)
}

/// Our own files are written below `folder`.
pub fn all(folder: &Utf8Path, step: usize) -> Result<Vec<Subject>> {
    let mut subjects = own(folder)?;
    if tools::shared("run").is_file() {
        subjects.extend(packages(step)?);
    } else {
        println!("left out: the types of the suite `packages`");
    }
    subjects.sort_by(|a, b| a.label.cmp(&b.label));
    Ok(subjects)
}
