//! Growth along the config and the data: shapes in which each part could cost a look at all the others.

use std::fs;
use std::process::Command;

use anyhow::{Context, Result};
use camino::Utf8Path;
use serde_json::{Map, Value, json};

use super::diff;
use super::measure::{self, Trial};
use super::projects::Files;
use super::scale::{diff_trial, growth};

struct Shape {
    name: &'static str,
    files: fn(usize) -> Files,
    size: usize,
    arguments: &'static str,
}

const SHAPES: [Shape; 10] = [
    Shape { name: "entries under one tsconfig", files: entries, size: 100, arguments: "" },
    Shape { name: "entries under a tsconfig that refers to each", files: referenced, size: 100, arguments: "" },
    Shape { name: "entries whose roots the tsconfig excludes", files: excluded_roots, size: 100, arguments: "" },
    Shape { name: "entries that are Yarn workspaces", files: yarn_workspaces, size: 100, arguments: "" },
    Shape { name: "files that import from their own barrel", files: barrel, size: 500, arguments: "" },
    Shape { name: "names in `types`, a root file each", files: listed_types, size: 500, arguments: "" },
    Shape { name: "types whose samples share a folder", files: samples_by_type, size: 300, arguments: "" },
    Shape {
        name: "items of a JSON sample",
        files: items,
        size: 150_000,
        arguments: "validate -p main.ts -t List a.json",
    },
    Shape {
        name: "lines of JSON Lines",
        files: items,
        size: 150_000,
        arguments: "validate -p main.ts -t Item a.jsonl",
    },
    Shape { name: "lines of JSON Lines under `samples`", files: items, size: 150_000, arguments: "" },
];

fn file(name: &str, text: impl Into<String>) -> (String, String) {
    (name.to_owned(), text.into())
}

fn config(keys: &str) -> (String, String) {
    file("schemas.toml", format!("[[schema]]\n{keys}\n"))
}

/// A monorepo, with five files for each entry.
fn entries(size: usize) -> Files {
    let entry = |n| format!("[[schema]]\nroots = [\"p{n}/index.ts\"]\nout = \"out/{n}.json\"\n");
    let mut files = vec![file("tsconfig.json", "{}"), file("schemas.toml", (0..size).map(entry).collect::<String>())];
    for n in 0..size {
        files.push(file(
            &format!("p{n}/index.ts"),
            format!("export interface T{n} {{ part: import(\"./part0\").Part }}"),
        ));
        files.extend((0..4).map(|part| file(&format!("p{n}/part{part}.ts"), "export interface Part { id: string }")));
    }
    files
}

fn excluded_roots(size: usize) -> Files {
    let mut files = entries(size);
    files[0].1 = json!({ "exclude": ["*/index.ts"] }).to_string();
    files
}

/// The same with project references.
fn referenced(size: usize) -> Files {
    let mut files = entries(size);
    let references: Vec<_> = (0..size).map(|n| json!({ "path": format!("p{n}") })).collect();
    files[0].1 = json!({ "files": [], "references": references }).to_string();
    files[1].1.insert_str(0, "[defaults]\ntsconfig = \"tsconfig.json\"\n");
    let options = r#"{ "compilerOptions": { "composite": true, "outDir": "dist" } }"#;
    files.extend((0..size).map(|n| file(&format!("p{n}/tsconfig.json"), options)));
    files
}

/// The same under Plug'n'Play, where each has a tsconfig of its own.
fn yarn_workspaces(size: usize) -> Files {
    let workspace = |n| {
        let package = json!({ "packageLocation": format!("./p{n}/"), "packageDependencies": [] });
        json!([format!("p{n}"), [[format!("workspace:p{n}"), package]]])
    };
    let manifest = json!({
        "enableTopLevelFallback": false,
        "fallbackPool": [],
        "fallbackExclusionList": [],
        "packageRegistryData": (0..size).map(workspace).collect::<Vec<_>>(),
    });
    let mut files = entries(size);
    files.push(file(".pnp.cjs", format!("const RAW_RUNTIME_STATE = '{manifest}';")));
    files.extend((0..size).map(|n| file(&format!("p{n}/tsconfig.json"), "{}")));
    files
}

fn barrel(size: usize) -> Files {
    let stars: String = (0..size).map(|n| format!("export * from \"./t{n}\";\n")).collect();
    let module = |n: usize| {
        let text = format!("import {{ Id }} from \"./index\";\nexport interface T{n} {{ id: Id }}\n");
        file(&format!("t{n}.ts"), text)
    };
    let others = [
        config("roots = [\"index.ts\"]\nout = \"out/all.json\""),
        file("index.ts", stars + "export * from \"./id\";\n"),
        file("id.ts", "export type Id = string;"),
    ];
    (0..size).map(module).chain(others).collect()
}

fn listed_types(size: usize) -> Files {
    let names: Vec<_> = (0..size).map(|n| format!("T{n}")).collect();
    let modules =
        names.iter().map(|name| file(&format!("{name}.ts"), format!("export interface {name} {{ id: string }}")));
    modules.chain([config(&format!("roots = [\"*.ts\"]\ntypes = {names:#?}\nout = \"out/all.json\""))]).collect()
}

fn samples_by_type(size: usize) -> Files {
    let source: String = (0..size).map(|n| format!("export interface T{n} {{ id: number }}\n")).collect();
    let others = [
        config("roots = [\"main.ts\"]\nout = \"out/{type}.json\"\nsamples = [\"s/{type}.*.json\"]"),
        file("main.ts", source),
    ];
    (0..size).map(|n| file(&format!("s/T{n}.one.json"), "{ \"id\": 1 }")).chain(others).collect()
}

/// 40 bytes for each item.
fn items(size: usize) -> Files {
    let items = vec![r#"{"id":12345,"tags":["a","b"],"n":"xyz"}"#; size];
    vec![
        file("main.ts", "export type Item = { id: number; tags: string[]; n: string };\nexport type List = Item[];"),
        config("roots = [\"main.ts\"]\ntypes = [\"Item\"]\nout = \"out.json\"\nsamples = [\"a.jsonl\"]"),
        file("a.json", format!("[{}]", items.join(","))),
        file("a.jsonl", items.join("\n")),
    ]
}

/// Each run starts without a cache, and writes one.
fn trial<'t>(binary: &'t Utf8Path, shape: &'t Shape, size: usize) -> Result<Trial<'t>> {
    measure::trial_in((shape.files)(size), move |folder, _| {
        let _ = fs::remove_dir_all(folder.join(".gen-schemas-cache"));
        measure::once(Command::new(binary).args(shape.arguments.split_whitespace()).current_dir(folder))
    })
}

/// A released schema of Vega-Lite with so many copies of its definitions, each under a property of its own.
fn copies_of_vega_lite(version: &str, copies: usize) -> Result<String> {
    let text = fs::read_to_string(diff::released(version)?)?;
    let (mut properties, mut definitions) = (Map::new(), Map::new());
    for copy in 0..copies {
        let schema: Value = serde_json::from_str(&text.replace("#/definitions/", &format!("#/definitions/C{copy}")))?;
        properties.insert(format!("copy{copy}"), json!({ "$ref": schema["$ref"] }));
        for (name, definition) in schema["definitions"].as_object().context("the schema has no definitions")? {
            definitions.insert(format!("C{copy}{name}"), definition.clone());
        }
    }
    Ok(format!("{:#}", json!({ "type": "object", "properties": properties, "definitions": definitions })))
}

fn two_releases(copies: usize) -> Result<Files> {
    let [old, new] = diff::RELEASES.map(|version| copies_of_vega_lite(version, copies));
    Ok(vec![file("old.json", old?), file("new.json", new?)])
}

pub fn run(binary: &Utf8Path) -> Result<String> {
    let mut rows = Vec::new();
    for shape in &SHAPES {
        let cells = growth(trial(binary, shape, shape.size)?, trial(binary, shape, 10 * shape.size)?)?;
        rows.push([vec![shape.name.to_owned(), shape.size.to_string()], cells].concat());
    }
    let cells = growth(diff_trial(binary, two_releases(1)?)?, diff_trial(binary, two_releases(10)?)?)?;
    rows.push([vec!["copies of Vega-Lite's schema in `diff`".to_owned(), "1".to_owned()], cells].concat());
    Ok(super::table(&["input", "how many", "that many", "ten times as many", "time", "memory"], &rows))
}
