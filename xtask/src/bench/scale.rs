//! How cost grows with the input, on made-up projects.

use std::fs;
use std::process::Command;

use anyhow::Result;
use camino::Utf8Path;
use serde_json::{Value, json};

use super::diff::BREAKS;
use super::measure::{self, Cost};
use crate::tools;

const SIZE: usize = 1000;
const ROOTS: usize = 200;

type Files = Vec<(String, String)>;
type Project = fn(usize) -> Files;

fn config(rest: &str) -> (String, String) {
    ("schemas.toml".to_owned(), format!("[[schema]]\nroots = [\"main.ts\"]\n{rest}\n"))
}

fn single(source: String) -> Files {
    vec![config("types = [\"Root\"]\nout = \"out.json\""), ("main.ts".to_owned(), source)]
}

fn each(size: usize, line: impl Fn(usize) -> String) -> String {
    (0..size).map(line).collect()
}

fn files(size: usize) -> Files {
    let fields = each(size, |n| format!("  part{n}?: import(\"./parts/{}/part{n}\").Part{n};\n", n / 100));
    let part = |n| {
        (
            format!("parts/{}/part{n}.ts", n / 100),
            format!("export interface Part{n} {{ id: string; weight{n}: number }}\n"),
        )
    };
    single(format!("export interface Root {{\n{fields}}}\n")).into_iter().chain((0..size).map(part)).collect()
}

fn union_members(size: usize) -> Files {
    single(format!(
        "type All ={};\nexport type Root = Exclude<All, {{ kind: \"k0\" }}>;\n",
        each(size, |n| format!("\n  | {{ kind: \"k{n}\"; value{n}: number }}"))
    ))
}

fn properties(size: usize) -> Files {
    single(format!(
        "interface All {{\n{}}}\nexport type Root = Partial<Omit<All, \"field0\">>;\n",
        each(size, |n| format!("  /** Field {n}. */\n  field{n}: string | null;\n"))
    ))
}

fn samples(size: usize) -> Files {
    let sample = |n| (format!("samples/{n}.json"), format!("{{ \"id\": {n}, \"tags\": [\"a\", \"b\"] }}"));
    let source = ("main.ts".to_owned(), "export interface Root { id: number; tags: string[] }".to_owned());
    [config("types = [\"Root\"]\nout = \"out.json\"\nsamples = [\"samples/*.json\"]"), source]
        .into_iter()
        .chain((0..size).map(sample))
        .collect()
}

/// Resources as an API has them: each with fields of its own, a part of its own, and some that all share.
fn many_roots(out: &str) -> Files {
    let resource = |n| {
        let fields =
            each(12, |field| format!("  /** Field {field} of resource {n}. */\n  field{field}?: string | number;\n"));
        let text = format!(
            "import type {{ Audit }} from \"./shared\";\ninterface Detail {{\n{fields}}}\nexport interface Resource{n} {{\n{fields}  audit: Audit;\n  details: Partial<Detail>[];\n}}\n"
        );
        (format!("resource{n}.ts"), text)
    };
    let shared = "export interface User { id: string; name: string }\nexport interface Audit { by: User; at: Date }\n"
        .to_owned();
    let index = each(ROOTS, |n| format!("export * from \"./resource{n}\";\n"));
    [config(&format!("out = \"{out}\"")), ("main.ts".to_owned(), index), ("shared.ts".to_owned(), shared)]
        .into_iter()
        .chain((0..ROOTS).map(resource))
        .collect()
}

/// A tagged union of named types, of which one in a hundred breaks and as many are widened.
fn versions(size: usize) -> Files {
    let version = |is_new: bool| {
        let event = |n: usize| {
            let kind = if is_new && n % 100 == 1 { json!(["number", "null"]) } else { json!("number") };
            let required = if is_new && n.is_multiple_of(100) { json!(["kind", "value"]) } else { json!(["kind"]) };
            let properties = json!({ "kind": { "const": n }, "value": { "type": kind }, "parent": { "$ref": "#" } });
            (
                format!("Event{n}"),
                json!({ "type": "object", "properties": properties, "required": required, "additionalProperties": false }),
            )
        };
        let members: Value = (0..size).map(|n| json!({ "$ref": format!("#/$defs/Event{n}") })).collect();
        format!("{:#}", json!({ "anyOf": members, "$defs": (0..size).map(event).collect::<Value>() }))
    };
    vec![("old.json".to_owned(), version(false)), ("new.json".to_owned(), version(true))]
}

fn lay_out(folder: &Utf8Path, files: Files) -> Result<()> {
    for (name, text) in files {
        let path = folder.join(name);
        fs::create_dir_all(path.parent().unwrap_or(folder))?;
        fs::write(path, text)?;
    }
    Ok(())
}

fn cost_of_diff(binary: &Utf8Path, size: usize) -> Result<Cost> {
    let (_guard, folder) = tools::scratch()?;
    lay_out(&folder, versions(size))?;
    let run = |_| {
        measure::once_ending_with(
            Command::new(binary).args(["diff", "old.json", "new.json"]).current_dir(&folder),
            BREAKS,
        )
    };
    Ok(measure::typical(&(0..11).map(run).collect::<Result<Vec<_>>>()?))
}

/// Each run starts without a cache; with `is_first`, also without outputs.
fn cost(binary: &Utf8Path, files: Files, is_first: bool) -> Result<Cost> {
    let (_guard, folder) = tools::scratch()?;
    lay_out(&folder, files)?;
    let run = |round| {
        if is_first && round > 0 {
            fs::rename(folder.join("out"), folder.join(format!("old{round}")))?;
        }
        measure::once(Command::new(binary).arg("--no-cache").current_dir(&folder))
    };
    Ok(measure::typical(&(0..11).map(run).collect::<Result<Vec<_>>>()?))
}

pub fn run(binary: &Utf8Path) -> Result<String> {
    let projects: [(&str, Project); 4] =
        [("files", files), ("union members", union_members), ("properties", properties), ("samples", samples)];
    let mut rows = Vec::new();
    let mut add_row = |name: &str, cost_at: &dyn Fn(usize) -> Result<Cost>| -> Result<()> {
        let (small, large) = (cost_at(SIZE)?, cost_at(10 * SIZE)?);
        let ratios = [large.milliseconds / small.milliseconds, large.megabytes / small.megabytes]
            .map(|ratio| format!("{ratio:.1}×"));
        rows.push([name.to_owned(), small.text(), large.text()].into_iter().chain(ratios).collect());
        Ok(())
    };
    for (name, project) in projects {
        add_row(name, &|size| cost(binary, project(size), false))?;
    }
    add_row("types in `diff`, 2% of them changed", &|size| cost_of_diff(binary, size))?;
    let growth = super::table(&["input", "1,000", "10,000", "time", "memory"], &rows);
    rows.clear();
    for (name, is_first) in [("no output exists yet", true), ("the outputs are unchanged", false)] {
        let (one, many) = (
            cost(binary, many_roots("out/all.json"), is_first)?,
            cost(binary, many_roots("out/{type}.json"), is_first)?,
        );
        rows.push(vec![
            name.to_owned(),
            one.time(),
            many.time(),
            format!("{:.1}×", many.milliseconds / one.milliseconds),
        ]);
    }
    Ok(format!("{growth}\n{}", super::table(&["200 roots", "into one file", "into 200 files", "time"], &rows)))
}
