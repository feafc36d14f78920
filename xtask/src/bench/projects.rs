//! Made-up projects.

use std::fs;

use anyhow::Result;
use camino::Utf8Path;
use serde_json::{Value, json};

const ROOTS: usize = 200;
const FILES_PER_ROOT: usize = 25;
const SHARED: &str =
    "export interface User { id: string; name: string }\nexport interface Audit { by: User; at: Date }\n";

pub type Files = Vec<(String, String)>;

fn config(rest: &str) -> (String, String) {
    ("schemas.toml".to_owned(), format!("[[schema]]\nroots = [\"main.ts\"]\n{rest}\n"))
}

fn single(source: String) -> Files {
    vec![config("types = [\"Root\"]\nout = \"out.json\""), ("main.ts".to_owned(), source)]
}

fn each(size: usize, line: impl Fn(usize) -> String) -> String {
    (0..size).map(line).collect()
}

pub fn files(size: usize) -> Files {
    let fields = each(size, |n| format!("  part{n}?: import(\"./parts/{}/part{n}\").Part{n};\n", n / 100));
    let part = |n| {
        (
            format!("parts/{}/part{n}.ts", n / 100),
            format!("export interface Part{n} {{ id: string; weight{n}: number }}\n"),
        )
    };
    single(format!("export interface Root {{\n{fields}}}\n")).into_iter().chain((0..size).map(part)).collect()
}

/// Files that the root does not need, but that are scanned for globals: half are the project's, half a package's.
pub fn scanned_files(size: usize) -> Files {
    let module = |folder: &str, extension: &str, n: usize| {
        let children = (2 * n + 1..(2 * n + 3).min(size / 2)).map(|child| format!("export * from \"./m{child}\";\n"));
        let text = format!("{}export declare function f{n}(value: string): number;\n", children.collect::<String>());
        (format!("{folder}/m{n}.{extension}"), text)
    };
    let others = [
        ("tsconfig.json", "{}"),
        ("node_modules/wide/package.json", "{ \"types\": \"m0.d.ts\" }"),
        ("node_modules/id/index.d.ts", "export type Id = string;"),
    ];
    single("import \"wide\";\nexport interface Root { id: import(\"id\").Id }\n".to_owned())
        .into_iter()
        .chain(others.map(|(name, text)| (name.to_owned(), text.to_owned())))
        .chain((0..size / 2).flat_map(|n| [module("src", "ts", n), module("node_modules/wide", "d.ts", n)]))
        .collect()
}

pub fn union_members(size: usize) -> Files {
    single(format!(
        "type All ={};\nexport type Root = Exclude<All, {{ kind: \"k0\" }}>;\n",
        each(size, |n| format!("\n  | {{ kind: \"k{n}\"; value{n}: number }}"))
    ))
}

pub fn members_by_kind(size: usize) -> Files {
    single(format!(
        "type All ={};\nexport type Root = {{ [K in All[\"kind\"]]: Extract<All, {{ kind: K }}> }};\n",
        each(size, |n| format!("\n  | {{ kind: \"k{n}\"; value{n}: number }}"))
    ))
}

pub fn properties(size: usize) -> Files {
    single(format!(
        "interface All {{\n{}}}\nexport type Root = Partial<Omit<All, \"field0\">>;\n",
        each(size, |n| format!("  /** Field {n}. */\n  field{n}: string | null;\n"))
    ))
}

pub fn samples(size: usize) -> Files {
    let sample = |n| (format!("samples/{n}.json"), format!("{{ \"id\": {n}, \"tags\": [\"a\", \"b\"] }}"));
    let source = ("main.ts".to_owned(), "export interface Root { id: number; tags: string[] }".to_owned());
    [config("types = [\"Root\"]\nout = \"out.json\"\nsamples = [\"samples/*.json\"]"), source]
        .into_iter()
        .chain((0..size).map(sample))
        .collect()
}

/// Resources as an API has them: each with fields of its own, a part of its own, and some that all share.
pub fn many_roots(out: &str) -> Files {
    let resource = |n| {
        let fields =
            each(12, |field| format!("  /** Field {field} of resource {n}. */\n  field{field}?: string | number;\n"));
        let text = format!(
            "import type {{ Audit }} from \"./shared\";\ninterface Detail {{\n{fields}}}\nexport interface Resource{n} {{\n{fields}  audit: Audit;\n  details: Partial<Detail>[];\n}}\n"
        );
        (format!("resource{n}.ts"), text)
    };
    let index = each(ROOTS, |n| format!("export * from \"./resource{n}\";\n"));
    [config(&format!("out = \"{out}\"")), ("main.ts".to_owned(), index), ("shared.ts".to_owned(), SHARED.to_owned())]
        .into_iter()
        .chain((0..ROOTS).map(resource))
        .collect()
}

/// A file of [`services`], and a comment in it.
pub const COMMENT_IN_A_SERVICE: (&str, &str) = ("src/service100/part13.ts", "Field 0 of part 13.");

/// Roots with an output each. Each has a tree of files of its own, and all share one more.
pub fn services() -> Files {
    let file = |root: usize, part: usize| {
        let children = || 2 * part + 1..(2 * part + 3).min(FILES_PER_ROOT);
        let imports: String = children().map(|n| format!("import type {{ Part{n} }} from \"./part{n}\";\n")).collect();
        let parts: String = children().map(|n| format!("  part{n}?: Part{n}[];\n")).collect();
        let fields = each(4, |n| format!("  /** Field {n} of part {part}. */\n  field{n}: string | number;\n"));
        match part {
            0 => (
                format!("src/service{root}/index.ts"),
                format!(
                    "import type {{ Audit }} from \"../shared\";\n{imports}export interface Service{root} {{\n  audit: Audit;\n{fields}{parts}}}\n"
                ),
            ),
            _ => (
                format!("src/service{root}/part{part}.ts"),
                format!("{imports}export interface Part{part} {{\n{fields}{parts}}}\n"),
            ),
        }
    };
    let others = [
        ("schemas.toml", "[[schema]]\nroots = [\"src/*/index.ts\"]\nout = \"out/{type}.json\"\n"),
        ("tsconfig.json", "{ \"include\": [\"src\"] }"),
        ("src/shared.ts", SHARED),
    ];
    let others = others.map(|(name, text)| (name.to_owned(), text.to_owned()));
    (0..ROOTS * FILES_PER_ROOT).map(|n| file(n / FILES_PER_ROOT, n % FILES_PER_ROOT)).chain(others).collect()
}

/// A tagged union of named types, of which one in a hundred breaks and as many are widened.
pub fn versions(size: usize) -> Files {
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

pub fn lay_out(folder: &Utf8Path, files: Files) -> Result<()> {
    for (name, text) in files {
        let path = folder.join(name);
        fs::create_dir_all(path.parent().unwrap_or(folder))?;
        fs::write(path, text)?;
    }
    Ok(())
}
