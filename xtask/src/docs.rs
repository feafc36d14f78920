//! The parts of the docs that come from the command. A test fails where they are stale.

use std::fs;
use std::process::Command;

use anyhow::{Context, Result};

use crate::tools;

/// Replaces what stands between `<!-- name -->` and `<!-- /name -->` in a page.
pub fn replace_section(page: &str, name: &str, content: &str) -> Result<()> {
    let path = tools::root().join(page);
    let text = fs::read_to_string(&path)?;
    let (open, close) = (format!("<!-- {name} -->\n"), format!("<!-- /{name} -->"));
    let (before, (_, after)) = text
        .split_once(&open)
        .and_then(|(before, rest)| Some((before, rest.split_once(&close)?)))
        .with_context(|| format!("{page} has no {open}"))?;
    Ok(fs::write(path, format!("{before}{open}{content}{close}{after}"))?)
}

pub fn run() -> Result<()> {
    let program = std::env::current_exe()?;
    let print = |arguments: &[&str]| tools::output(Command::new(&program).arg("gen-schemas").args(arguments));
    let docs = tools::root().join("docs");
    fs::write(docs.join("codes.md"), print(&["reference", "codes"])?)?;
    fs::write(docs.join("schemas.toml.schema.json"), print(&["config-schema"])?)?;
    replace_section("docs/configuration.md", "keys", &print(&["reference", "keys"])?)?;

    let validate = ["gen-schemas", "validate", "-t", "Order", "samples/Order/invalid/misspelt-method.json"];
    let mut command = Command::new(&program);
    command
        .args(validate)
        .current_dir(tools::root().join("fixtures/shop"))
        .env("CLICOLOR_FORCE", "1")
        .env_remove("NO_COLOR");
    let report = format!("$ {}\n{}", validate.join(" "), String::from_utf8(command.output()?.stderr)?);
    Ok(fs::write(
        docs.join("report.svg"),
        anstyle_svg::Term::new().palette(anstyle_svg::WIN10_CONSOLE).render_svg(report.trim_end()),
    )?)
}
