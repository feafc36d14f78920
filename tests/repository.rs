//! The repository itself: its stages, its generated files, and its example.

use std::collections::BTreeSet;
use std::fs;

use crate::support::{PROGRAM, Run, Sandbox, files_under, repository};

fn read(path: &str) -> String {
    fs::read_to_string(repository().join(path)).unwrap().replace("\r\n", "\n")
}

#[test]
fn each_stage_uses_only_those_before_it() {
    let library = read("generator/src/lib.rs");
    let stages: Vec<_> = library.lines().filter_map(|line| line.strip_prefix("mod ")?.strip_suffix(';')).collect();
    assert_eq!(
        stages,
        [
            "diagnostics",
            "sources",
            "syntax",
            "program",
            "types",
            "schema",
            "module",
            "samples",
            "diff",
            "project",
            "library",
            "cli"
        ]
    );
    for (index, stage) in stages.iter().enumerate() {
        for path in files_under(&repository().join("generator/src").join(stage)) {
            let text = fs::read_to_string(&path).unwrap();
            for used in
                text.split("crate::").skip(1).map(|rest| rest.split(|c: char| !c.is_alphanumeric()).next().unwrap())
            {
                assert!(stages[..=index].contains(&used), "{path} uses crate::{used}");
            }
            let may_parse = *stage == "syntax" || path.iter().any(|step| ["parsing", "outline"].contains(&step));
            assert!(may_parse || path.as_str().contains("regex") || !text.contains("oxc_"), "{path} uses oxc");
            assert!(["sources", "project"].contains(stage) || !text.contains("fs::"), "{path} goes to the disk");
        }
    }
}

#[test]
fn each_folder_of_a_stage_uses_only_those_before_it() {
    for stage in ["sources", "schema"] {
        let root = repository().join("generator/src").join(stage);
        let header = read(&format!("generator/src/{stage}/mod.rs"));
        let lines = header.lines().map(|line| line.trim_start_matches("pub "));
        let modules: Vec<_> = lines.filter_map(|line| line.strip_prefix("mod ")?.strip_suffix(';')).collect();
        for (index, module) in modules.iter().enumerate().filter(|(_, module)| root.join(module).is_dir()) {
            for path in files_under(&root.join(module)) {
                let text = fs::read_to_string(&path).unwrap();
                let depth = path.strip_prefix(&root).unwrap().iter().count() - usize::from(path.ends_with("mod.rs"));
                for later in &modules[index + 1..] {
                    for way in [format!("crate::{stage}::"), format!(" {}", "super::".repeat(depth))] {
                        assert!(!text.contains(&format!("{way}{later}::")), "{path} uses {later}");
                    }
                }
            }
        }
    }
}

/// The methods of the evaluator in this text that other folders can call.
fn exported_methods(text: &str, is_folder_root: bool) -> Vec<&str> {
    let (mut methods, mut is_evaluator) = (Vec::new(), false);
    for line in text.lines() {
        if line.starts_with("impl") {
            is_evaluator = line.contains("Evaluator<");
        }
        let Some((visibility, rest)) = line.trim_start().split_once(" fn ").filter(|_| is_evaluator) else { continue };
        if ["pub", "pub(in crate::types)"].contains(&visibility) || (is_folder_root && visibility == "pub(super)") {
            methods.extend(rest.split(['(', '<']).next());
        }
    }
    methods
}

#[test]
fn each_folder_of_the_evaluator_exports_only_the_entry_points_that_it_lists() {
    for folder in ["declarations", "operators", "relations", "inference", "values", "flow", "printing"] {
        let header = read(&format!("generator/src/types/{folder}/mod.rs"));
        let items = header.lines().filter_map(|line| Some(line.strip_prefix("//! - ")?.split_once(": ")?.0));
        let listed: BTreeSet<_> = items.flat_map(|names| names.split(", ")).map(|name| name.replace('`', "")).collect();
        let mut exported = BTreeSet::new();
        for path in files_under(&repository().join("generator/src/types").join(folder)) {
            let text = fs::read_to_string(&path).unwrap();
            exported.extend(exported_methods(&text, path.ends_with("mod.rs")).into_iter().map(str::to_owned));
        }
        assert_eq!(exported, listed, "in {folder}");
    }
}

#[test]
fn generated_docs_are_current() {
    let print = |arguments| Sandbox::new([]).run(arguments).expect(0, &[]).stdout;
    let cure = "run `cargo xtask docs`";
    assert!(read("docs/codes.md") == print("reference codes"), "{cure}");
    assert!(read("docs/schemas.toml.schema.json") == print("config-schema"), "{cure}");
    assert!(read("docs/configuration.md").contains(&print("reference keys")), "{cure}");
}

#[test]
fn the_schema_of_the_config_accepts_a_config_and_refuses_a_wrong_key() {
    let schema = serde_json::from_str(&read("docs/schemas.toml.schema.json")).unwrap();
    let config = |key: &str| serde_json::json!({ "defaults": { "dialect": "2020-12" }, "schema": [{ "out": "a.json", key: ["a.ts"] }] });
    assert!(jsonschema::is_valid(&schema, &config("roots")));
    assert!(!jsonschema::is_valid(&schema, &config("rots")));
}

#[test]
fn the_page_of_limits_gives_every_constant_with_its_value() {
    let page = read("docs/limits.md");
    for constant in
        read("generator/src/diagnostics/limits.rs").lines().filter_map(|line| line.strip_prefix("pub const "))
    {
        let (name, value) = (constant.split(':').next().unwrap(), constant.split("= ").nth(1).unwrap());
        let value = value.trim_end_matches(';').replace(" * 1024 * 1024", " MiB").replace('_', ",");
        assert!(page.contains(&format!("| `{name}` | {value} |")), "{name} is {value}");
    }
}

#[test]
fn the_example_project_is_up_to_date() {
    let output = std::process::Command::new(PROGRAM)
        .args(["--check", "--no-cache", "--deny-warnings"])
        .current_dir(repository())
        .output();
    Run::from(output.unwrap()).expect(0, &["5 schemas up to date; 7 samples"]);
}
