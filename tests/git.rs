//! `--check --staged` and the hook, with the real git.

use crate::support::{CONFIG, PROGRAM, Sandbox};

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

fn merge(branch: &str) -> String {
    COMMIT.replace("commit", &format!("merge {branch}"))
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
    sandbox.run("install-hook").expect(2, &["is another hook", "ours/pre-commit, as line 2", "--check --staged"]);
    assert_eq!(sandbox.read("ours/pre-commit"), "#!/bin/sh\nmake lint\n");
}

#[test]
fn a_source_that_was_never_added_is_named() {
    let sandbox = repository(".");
    sandbox.write("lib/id.ts", "export type Id = 1;");
    sandbox.write("main.ts", source("a").replace("ids", "./lib/id"));
    let staged = |steps: &str| sandbox.shell(&format!("{steps} && \"$0\" --check --staged"));
    staged("\"$0\" && git add -u").expect(1, &["lib/id.ts is on the disk, but not in the commit", "git add lib/id.ts"]);
    staged("git add -N lib").expect(1, &["git add lib/id.ts"]);
    staged("git reset -q lib && echo lib >> .git/info/exclude").expect(1, &["git add lib/id.ts"]);
    staged("git add -f lib").expect(0, &[]);
}

#[test]
fn a_conflict_is_no_commit() {
    let sandbox = repository(".");
    let edit = |text| format!("echo {text} > main.ts && {COMMIT} -a");
    sandbox.shell(&format!("git checkout -qb side && {} && git checkout -q - && {}", edit(1), edit(2))).expect(0, &[]);
    sandbox.shell(&format!("{}; \"$0\" --check --staged", merge("side"))).expect(2, &["main.ts has a conflict"]);
}

#[test]
fn a_hook_finds_the_index_from_another_folder_and_with_a_git_folder_elsewhere() {
    let sandbox = repository("web");
    sandbox.write(".git/hooks/pre-commit", format!("cd web && exec {} --check --staged", quoted(PROGRAM)));
    sandbox.shell("chmod +x .git/hooks/pre-commit && git worktree add -q linked").expect(0, &[]);
    let stale = |tree: &str, key| sandbox.write(&format!("{tree}/web/main.ts"), source(key));
    stale("linked", "b");
    sandbox.shell(&format!("cd linked && {COMMIT} -a")).expect(1, &["is out of date"]);
    sandbox.shell(&format!("cd linked && {COMMIT} --allow-empty")).expect(0, &[]);

    let apart = COMMIT.replace("git ", "git --git-dir apart --work-tree . ");
    sandbox.shell("rm .git/hooks/pre-commit; \"$0\" install-hook --config web").expect(0, &[]);
    stale(".", "c");
    sandbox.shell(&format!("mv .git apart && {apart} -a")).expect(1, &["is out of date"]);
    sandbox.shell(&format!("\"$0\" --config web && {apart} -a")).expect(0, &[]);
}

#[test]
fn the_hook_checks_a_config_that_is_only_in_the_index_and_a_merge() {
    let sandbox = repository("web");
    sandbox.run("install-hook --config web").expect(0, &[]);
    sandbox.write("web/main.ts", source("b"));
    sandbox.shell(&format!("git add web && rm -r web && {COMMIT}")).expect(1, &["is out of date"]);

    sandbox.shell("git reset -q --hard && git checkout -qb side").expect(0, &[]);
    sandbox.write("web/samples/two.json", "{ \"a\": \"\" }");
    sandbox.shell(&format!("git add web && {COMMIT} && git checkout -q -")).expect(0, &[]);
    sandbox.write("web/main.ts", source("b"));
    sandbox.shell(&format!("\"$0\" --config web && {COMMIT} -a")).expect(0, &[]);
    sandbox.shell(&merge("side")).expect(1, &["has no property `a`"]);
}

#[test]
fn another_hook_counts_once_it_has_the_line_and_can_run() {
    let sandbox = repository(".");
    sandbox.write(".git/hooks/pre-commit", "#!/bin/sh\n# gen-schemas --check --staged\nexit 0\n");
    let advice = sandbox.run("install-hook").expect(2, &["as line 2", "chmod +x .git/hooks/pre-commit"]).stderr;
    let line = advice.lines().find(|line| line.ends_with("|| exit 1")).unwrap();
    sandbox.write(".git/hooks/pre-commit", format!("#!/bin/sh\n{line}\nexit 0\n"));
    sandbox.run("install-hook").expect(2, &["chmod +x"]);
    sandbox.shell("chmod +x .git/hooks/pre-commit && \"$0\" install-hook").expect(0, &["already installed"]);
    sandbox.write("main.ts", source("b"));
    sandbox.shell(&format!("{COMMIT} -a")).expect(1, &["is out of date"]);
}

#[test]
fn the_hook_of_an_earlier_release_is_brought_up_to_date() {
    let sandbox = repository(".");
    let old = "#!/bin/sh\n# Installed by `gen-schemas install-hook`. Delete the file to remove it.\n\
               [ ! -f ./schemas.toml ] || (cd ./. && /gone --check --staged --config ./schemas.toml) || exit 1\n";
    sandbox.write(".git/hooks/pre-commit", old);
    sandbox.shell(&format!("\"$0\" install-hook && {COMMIT} --allow-empty")).expect(0, &["installed .git"]);
}

#[test]
fn a_manager_of_hooks_is_told_by_its_files_and_its_config_is_named() {
    let sandbox = repository(".");
    sandbox.write(".husky/pre-commit", "npm test\n");
    sandbox.run("install-hook").expect(2, &["add this to .husky/pre-commit, as line 1", "npx husky"]);
    sandbox.write("lefthook.yml", "pre-commit: { commands: { a: { run: gen-schemas --check --staged, glob: x } } }");
    sandbox.run("install-hook").expect(2, &["add this to lefthook.yml", "lefthook install"]);
    sandbox.shell("rm lefthook.yml && touch lefthook.toml").expect(0, &[]);
    sandbox.run("install-hook").expect(2, &["add this to lefthook.toml", "[pre-commit.commands.schemas]"]);
    sandbox.write("lefthook.toml", "[pre-commit.commands.a]\nrun = 'gen-schemas --check --staged'");
    sandbox.run("install-hook").expect(2, &["lefthook.toml has the check", "lefthook install"]);
    assert_eq!(sandbox.read(".git/hooks/pre-commit"), "");
}

#[test]
fn an_annotation_names_its_file_from_the_top() {
    let sandbox = repository("web");
    sandbox.write("web/main.ts", "export type Root = Missing;");
    sandbox.shell("cd web && \"$0\" --message-format github").expect(1, &["::error file=web/main.ts,line=1,"]);
}
