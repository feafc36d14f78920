//! `--check --staged` and the hook, with the real git.

use crate::support::{CONFIG, Sandbox};

const COMMIT: &str = "git -c user.name=t -c user.email=t@example.com commit -qm change";

/// A repository with one commit, whose project is in `folder`.
fn repository(folder: &str) -> Sandbox {
    let sandbox =
        Sandbox::new([(".gitignore", "node_modules\n"), ("node_modules/ids/index.d.ts", "export type Id = string;")]);
    sandbox.write(&format!("{folder}/schemas.toml"), format!("{CONFIG}samples = [\"samples/*\"]\n"));
    sandbox.write(&format!("{folder}/main.ts"), source("a"));
    sandbox.write(&format!("{folder}/samples/one.json"), "{}");
    sandbox.shell(&format!("git init -q && (cd {} && \"$0\") && git add . && {COMMIT}", quoted(folder))).expect(0, &[]);
    sandbox
}

fn quoted(text: &str) -> String {
    format!("'{}'", text.replace('\'', r"'\''"))
}

fn source(key: &str) -> String {
    format!("import {{ Id }} from \"ids\"; export type Root = {{ {key}?: Id }};")
}

#[test]
fn the_index_is_judged_and_not_the_work_tree() {
    let sandbox = repository(".");
    let staged = || sandbox.run("--check --staged");
    sandbox.write("main.ts", source("b"));
    staged().expect(0, &[]);
    sandbox.shell("\"$0\" && git add main.ts").expect(0, &[]);
    staged().expect(1, &["out/root.json is out of date", "git add out/root.json"]);
    sandbox.shell("git add out").expect(0, &[]);
    sandbox.write("main.ts", "a half-written edit");
    sandbox.write("samples/one.json", "[]");
    staged().expect(0, &[]);
    sandbox.shell("git add samples && rm -r main.ts samples").expect(0, &[]);
    staged().expect(1, &["found an array"]);
}

#[test]
fn a_schema_that_is_not_in_the_index_is_missing_unless_it_is_ignored() {
    let sandbox = repository(".");
    sandbox
        .shell("git rm -q --cached out/root.json && \"$0\" --check --staged")
        .expect(1, &["out/root.json is missing"]);
    sandbox.shell(&format!("{COMMIT} && \"$0\" --check --staged")).expect(1, &["out/root.json is missing"]);
    sandbox.shell("echo out >> .gitignore && \"$0\" --check --staged").expect(0, &[]);
}

#[test]
fn the_hook_stops_a_stale_commit_from_a_folder_with_an_odd_name_and_in_a_worktree() {
    let folder = "it's $here; [x]";
    let sandbox = repository(folder);
    let install = format!("cd {} && \"$0\" install-hook", quoted(folder));
    sandbox.shell(&install).expect(0, &["installed "]);
    let hook = sandbox.read(".git/hooks/pre-commit");
    sandbox.shell(&install).expect(0, &["already installed"]);
    assert_eq!(sandbox.read(".git/hooks/pre-commit"), hook);
    sandbox.shell("git worktree add -q linked").expect(0, &[]);
    for tree in [".", "linked"] {
        let inside = format!("cd {tree}/{}", quoted(folder));
        sandbox.write(&format!("{tree}/{folder}/main.ts"), source("b"));
        sandbox.shell(&format!("{inside} && {COMMIT} -a")).expect(1, &["is out of date"]);
        sandbox.shell(&format!("{inside} && \"$0\" && {COMMIT} main.ts")).expect(1, &["is out of date"]);
        sandbox.shell(&format!("{inside} && {COMMIT} -a")).expect(0, &[]);
    }
}

#[test]
fn the_hooks_path_is_respected_and_another_hook_is_left_alone() {
    let sandbox = repository(".");
    sandbox.shell("git config core.hooksPath ours && \"$0\" install-hook").expect(0, &["installed ours/pre-commit"]);
    sandbox.write("ours/pre-commit", "#!/bin/sh\nmake lint\n");
    sandbox.run("install-hook").expect(2, &["is another hook", "--check --staged"]);
    assert_eq!(sandbox.read("ours/pre-commit"), "#!/bin/sh\nmake lint\n");
}
