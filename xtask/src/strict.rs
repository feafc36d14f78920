//! Holds `openai-strict` against the strict-mode helper of the npm package `openai`.

use std::fs;

use anyhow::{Result, ensure};
use serde_json::{Value, json};

use crate::peer_suite::{self, Case};
use crate::tools;

const READINGS: &str = "more-tags,editor-docs,enum-names,read-only,class-members,to-json,collections,validators";

pub fn run() -> Result<()> {
    let (home, binary) = (tools::conformance_home()?, tools::binary()?);
    let mut cases = peer_suite::lay_out(&home.join("strict"))?;
    let shop = |name: &str| Case::new(name.to_owned(), tools::root().join("fixtures/shop"), "src/**/*.ts", name, []);
    cases.extend(["Order", "Refund", "Settings"].map(shop));
    let (mut schemas, mut refused) = (Vec::new(), 0);
    for (case, more) in
        cases.iter().flat_map(|case| [&[][..], &["--layout", "compact", "--with", READINGS]].map(|more| (case, more)))
    {
        let run = case.command(&binary).args(["--dialect", "openai-strict"]).args(more).output()?;
        if run.status.success() {
            schemas.push(json!([case.name, serde_json::from_slice::<Value>(&run.stdout)?]));
        } else {
            let reports = String::from_utf8_lossy(&run.stderr);
            ensure!(reports.contains("[inexpressible]"), "{} failed:\n{reports}", case.name);
            refused += 1;
        }
    }
    let list = home.join("strict/schemas.jsonl");
    fs::write(&list, schemas.iter().map(|schema| format!("{schema}\n")).collect::<String>())?;
    tools::run(tools::script("strict")?.arg(list).current_dir(home))?;
    println!(
        "the helper takes {} schemas unchanged, and so does Ajv; {refused} were refused as inexpressible",
        schemas.len()
    );
    Ok(())
}
