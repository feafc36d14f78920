//! Runs the set-ups of `docs/daily.md` for real, with the text that the page gives: hook managers and build systems.

use std::fs;
use std::process::Command;
use std::time::{Duration, SystemTime};

use anyhow::{Context, Result, ensure};
use camino::{Utf8Path, Utf8PathBuf};

use crate::tools;

/// Names that make and ninja can both follow.
const PLAIN_NAMES: [&str; 10] = [
    "[id]/order.ts",
    "[[...slug]]/order.ts",
    "(shop)/order.ts",
    "(.)photo/@modal/+page.ts",
    "$slug.ts",
    "my shop/my order.ts",
    "%5Fprivate/100%.ts",
    "a#b:c,d.ts",
    "{-$é}/order.ts",
    "generated/order.ts",
];
/// With these a rule may run without need, but must never be skipped. The last is shadowed by `a/note.ts`.
const HARD_NAMES: [&str; 8] =
    ["a|b.ts", "a=b.ts", "a;b.ts", "a*b.ts", "a\\b.ts", "it's.ts", "a&b<c>.ts", "[slash]/note.ts"];

struct Scratch {
    path: Utf8PathBuf,
    search_path: String,
    _guard: tempfile::TempDir,
}

impl Scratch {
    fn new(search_path: &str, roots: &str, out: &str) -> Result<Self> {
        let (_guard, folder) = tools::scratch()?;
        let scratch = Self { path: folder.join("project"), search_path: search_path.to_owned(), _guard };
        scratch.write("schemas.toml", &format!("[[schema]]\nroots = [{roots:?}]\nout = {out:?}\n"))?;
        Ok(scratch)
    }

    fn write(&self, name: &str, text: &str) -> Result<()> {
        let path = self.path.join(name);
        fs::create_dir_all(path.parent().context("no folder")?)?;
        Ok(fs::write(path, text)?)
    }

    /// Whether the script succeeds, and what it prints.
    fn try_shell(&self, script: &str) -> Result<(bool, String)> {
        let mut shell = Command::new("sh");
        shell.args(["-ec", &format!("exec 2>&1; {script}")]).current_dir(&self.path).env_clear();
        shell.env("PATH", &self.search_path).env("HOME", self.path.with_file_name("")).env("GIT_CONFIG_NOSYSTEM", "1");
        for role in ["AUTHOR", "COMMITTER"] {
            shell.env(format!("GIT_{role}_NAME"), "t").env(format!("GIT_{role}_EMAIL"), "t@example.com");
        }
        let output = shell.output()?;
        Ok((output.status.success(), String::from_utf8_lossy(&output.stdout).into_owned()))
    }

    fn shell(&self, script: &str) -> Result<String> {
        let (is_success, printed) = self.try_shell(script)?;
        ensure!(is_success, "`{script}` failed:\n{printed}");
        Ok(printed)
    }

    fn fails(&self, script: &str, text: &str) -> Result<String> {
        let (is_success, printed) = self.try_shell(script)?;
        ensure!(!is_success && printed.contains(text), "`{script}` should fail with {text:?}:\n{printed}");
        Ok(printed)
    }

    /// Waits until a new file would be younger than any that is there.
    fn let_time_pass(&self) -> Result<()> {
        let stamp = || -> Result<SystemTime> {
            let path = self.path.with_file_name("clock");
            fs::write(&path, "tick")?;
            Ok(fs::metadata(path)?.modified()?)
        };
        let start = stamp()?;
        while stamp()? <= start {
            std::thread::sleep(Duration::from_millis(2));
        }
        Ok(())
    }
}

/// The first block of code after `words` in the manual.
fn documented(words: &str) -> Result<String> {
    let page = fs::read_to_string(tools::root().join("docs/daily.md"))?;
    let block = page.split_once(words).and_then(|(_, rest)| rest.split("```").nth(1)?.split_once('\n'));
    Ok(block.with_context(|| format!("docs/daily.md has no code after {words:?}"))?.1.to_owned())
}

fn repository(search_path: &str) -> Result<Scratch> {
    let scratch = Scratch::new(search_path, "*.ts", "all.json")?;
    scratch.write("order.ts", "export type Order = 1;")?;
    scratch.write("note.ts", "export type Note = 1;")?;
    scratch.shell("git init -q; gen-schemas; git add -A; git commit -qm first")?;
    Ok(scratch)
}

/// A stale schema is stopped however it is committed, and a current one is not, whatever else lies in the work tree.
fn guards_commits(scratch: &Scratch) -> Result<()> {
    scratch.shell("gen-schemas install-hook; git add -A; git commit -qm set-up")?;
    scratch.write("order.ts", "export type Order = 2;")?;
    for commit in ["git commit -qam stale", "git commit -qm stale order.ts", "git add order.ts; git commit -qm stale"] {
        scratch.fails(commit, "all.json is out of date")?;
    }
    scratch.shell("gen-schemas; git add all.json; echo half > order.ts; echo 'export type Draft = 1;' > draft.ts")?;
    scratch.shell("git commit -qm current; git checkout -q order.ts; rm draft.ts")?;
    scratch.fails("git rm -q note.ts; git commit -qm stale", "all.json is out of date").map(drop)
}

/// The lines that `install-hook` says to add.
fn advice(scratch: &Scratch, file: &str) -> Result<String> {
    let report = scratch.fails("gen-schemas install-hook", &format!("add this to {file}"))?;
    let lines = report.lines().skip_while(|line| !line.contains("add this to")).skip(1);
    Ok(lines.filter_map(|line| Some(line.strip_prefix("        ")?.to_owned() + "\n")).collect())
}

/// Once with the manual's text in `file`, and once with what `install-hook` advises.
fn manager(search_path: &str, install: &str, file: &str, text: &str, without_check: &str) -> Result<()> {
    for follows_advice in [false, true] {
        let scratch = repository(search_path)?;
        scratch.write(file, without_check)?;
        scratch.shell(install)?;
        scratch.write(file, &if follows_advice { advice(&scratch, file)? } else { text.to_owned() })?;
        scratch.shell(install)?;
        guards_commits(&scratch).with_context(|| format!("after `{install}`"))?;
    }
    println!("{file}: the manual's text and the advice of install-hook both stop a stale schema");
    Ok(())
}

fn hook_managers(search_path: &str) -> Result<()> {
    manager(search_path, "husky", ".husky/pre-commit", &documented("For husky")?, "true\n")?;
    let fresh = repository(search_path)?;
    fresh.shell("husky; gen-schemas install-hook; husky")?;
    guards_commits(&fresh)?;

    let other = "pre-commit:\n  commands:\n    other:\n      run: 'true'\n";
    manager(search_path, "lefthook install", "lefthook.yml", &documented("For lefthook")?, other)?;

    // A repository with only our manifest stands in for ours, which may have changes that are not committed.
    let ours = repository(search_path)?;
    ours.write(".pre-commit-hooks.yaml", &fs::read_to_string(tools::root().join(".pre-commit-hooks.yaml"))?)?;
    ours.shell("git add -A; git commit -qm manifest; git tag v1")?;
    let config = documented("For [pre-commit]")?.replace("REV", "v1").replace("URL", ours.path.as_str());
    manager(search_path, "pre-commit install", ".pre-commit-config.yaml", &config, "repos: []\n")
}

/// Follows a source through an edit, a new neighbour and its deletion.
fn follows(search_path: &str, [tool, file, rule]: [&str; 3], name: &str, must_rest: bool) -> Result<()> {
    const OUT: &str = "app/generated/all.json";
    let scratch = Scratch::new(search_path, "app/**/*.ts", OUT)?;
    let source = Utf8Path::new("app").join(name);
    scratch.write(file, &rule.replace("schemas/Order.json", OUT))?;
    scratch.write("app/a/note.ts", "export type Note = 1;")?;
    let steps = [
        (source.clone(), "export type Order = 'first';", "first"),
        (source.clone(), "export type Order = 'second';", "second"),
        (source.with_file_name("new.ts"), "export type New = 'third';", "third"),
    ];
    for (path, text, word) in steps {
        scratch.write(path.as_str(), text)?;
        scratch.shell(&format!("{tool}; grep -q {word} {OUT}"))?;
        // Our write changes the folder that the output is in, for which ninja runs the rule once more.
        let is_run = |printed: String| printed.contains("gen-schemas --depfile");
        let runs = [scratch.shell(tool)?, scratch.shell(tool)?].map(is_run);
        ensure!(!must_rest || !(runs[1] || runs[0] && tool == "make"), "the rule runs though nothing changed");
        scratch.let_time_pass()?;
    }
    fs::remove_file(scratch.path.join(source))?;
    scratch.shell(&format!("{tool}; ! grep -q second {OUT}")).map(drop)
}

fn build_systems(search_path: &str) -> Result<()> {
    for (tool, file) in [("make", "Makefile"), ("ninja", "build.ninja")] {
        let rule = documented(&format!("For {tool}"))?;
        for name in PLAIN_NAMES.into_iter().chain(HARD_NAMES) {
            follows(search_path, [tool, file, &rule], name, PLAIN_NAMES.contains(&name))
                .with_context(|| format!("{tool} with {name}"))?;
        }
        let scratch = Scratch::new(search_path, "order.ts", "schemas/Order.json")?;
        scratch.write(file, &rule)?;
        scratch.write("order.ts", "export type Order = 1;")?;
        scratch.write("wrong.json", "2")?;
        scratch.shell("echo 'samples = [\"wrong.json\"]' >> schemas.toml")?;
        (0..2).try_for_each(|_| scratch.fails(tool, "expected `1`").map(drop))?;
        println!("{tool} follows {} odd names, and repeats a failure", PLAIN_NAMES.len() + HARD_NAMES.len());
    }
    Ok(())
}

pub fn run() -> Result<()> {
    let [binary, python] = [tools::binary()?, tools::python()?].map(|program| program.with_file_name(""));
    let search_path = format!("{binary}:{python}:{}:{}", tools::node_modules()?.join(".bin"), std::env::var("PATH")?);
    build_systems(&search_path)?;
    hook_managers(&search_path)
}
