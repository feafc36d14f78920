//! `--check --staged` against its definition: after random work, a real commit's hook must say what `--check` says in a
//! real clone of that commit.

use fastrand::Rng;

use crate::support::{PROGRAM, Sandbox};

/// `SEEDS=500 cargo test clones` tries more.
const SEEDS: u64 = 12;
const COMMITS_PER_SEED: usize = 5;

const GIT_CONFIG: &str = r#"
[user]
name = t
email = t@example.com
[protocol "file"]
allow = always
[filter "turned"]
clean = tr a-zA-Z n-za-mN-ZA-M
smudge = tr a-zA-Z n-za-mN-ZA-M
"#;

const CONFIG: &str = r#"
[[schema]]
roots = ["src/*.ts"]
out = "out/all.json"

[[schema]]
roots = ["src/main.ts"]
types = ["Root"]
out = "shared/root.json"
samples = ["samples/*.json"]
"#;

const MAIN: &str = r#"
import { Part } from "./lib/part";
import { Linked } from "workspace";
import { Shared } from "../shared/types";
import { Built } from "../built/types";
export type Root = { part?: Part; linked?: Linked; shared?: Shared; built?: Built };
"#;

/// What an install and a build add to a clone.
const INSTALL: &str = "mkdir -p node_modules built && ln -sfn ../pkg node_modules/workspace \
                       && echo 'export type Built = 1;' > built/types.ts";

/// `NUMBER` becomes a small one. A step may fail, as a user's command may.
const STEPS: &[&str] = &[
    "echo 'export type Part = NUMBER;' > src/lib/part.ts",
    "printf 'export type Part =\\r\\n  `NUMBER\\r\\n`;\\r\\n' > src/lib/part.ts",
    "echo 'export type Linked = NUMBER;' > pkg/index.d.ts",
    "echo 'export type Shared = NUMBER;' > shared/types.ts",
    "echo 'export type DraftNUMBER = 1;' > src/draftNUMBER.ts",
    "echo 'export type Part = \"newNUMBER\";' > src/lib/newNUMBER.ts; ln -sf newNUMBER.ts src/lib/part.ts",
    "echo 'export type Linked = \"moved\";' > pkg/NUMBER.d.ts; ln -sf NUMBER.d.ts pkg/index.d.ts",
    "rm src/lib/part.ts; mkdir -p src/lib/part; echo 'export type Part = 9;' > src/lib/part/index.ts",
    "echo '{ \"part\": NUMBER }' > samples/NUMBER.json",
    "rm samples/NUMBER.json src/draftNUMBER.ts",
    "rm -r out",
    "echo 'samples/* filter=turned' > .gitattributes",
    "printf 'out/* filter=turned\\n*.ts text eol=crlf\\n' > .gitattributes",
    "echo '*.json text eol=crlf' > .gitattributes",
    "rm .gitattributes",
    "echo 'src/draftNUMBER.ts' >> \"$(git rev-parse --git-path info/exclude)\"",
    "git add -N .",
    "git add -u",
    "git add src",
    "git add out",
    "git add .gitattributes",
    "git add --renormalize .",
    "git rm -q --cached src/lib/part.ts",
    "git update-index --assume-unchanged pkg/index.d.ts",
    "git sparse-checkout set src out shared",
    "git sparse-checkout set --sparse-index src",
    "git sparse-checkout disable",
    "git -C shared commit -qam change",
    "\"$0\"",
    "\"$0\"; git add -A",
    "\"$0\"; git -C shared commit -qam change; git add -u",
];

/// Brings the commit close to passing, so that one more step decides.
const SETTLE: &str = "git sparse-checkout disable; git update-index --no-assume-unchanged pkg/index.d.ts
    rm samples/[0-9].json; \"$0\"; git -C shared add .; git -C shared commit -qm change
    git add -Af src; git add -A; git add --renormalize .";
const COMMITS: [&str; 4] = ["", "", "-a", "-- src"];

fn start(seed: u64) -> Sandbox {
    let sandbox = Sandbox::new([
        ("gitconfig", GIT_CONFIG),
        ("shared/types.ts", "export type Shared = 0;"),
        ("first/.gitignore", "node_modules\n/built\n"),
        ("first/schemas.toml", CONFIG),
        ("first/src/main.ts", MAIN),
        ("first/src/lib/part.ts", "export type Part = 0;"),
        ("first/pkg/index.d.ts", "export type Linked = 0;"),
        ("first/samples/empty.json", "{ \"built\": 1 }"),
    ]);
    let hook =
        format!("#!/bin/sh\nmkdir -p src; cd src; '{PROGRAM}' --check --staged --config ..; echo \"staged: $?\"\n");
    sandbox.write("hook", hook);
    let place = if seed.is_multiple_of(2) { "mv first work" } else { "git -C first worktree add -q ../work" };
    let script = format!(
        "export GIT_CONFIG_GLOBAL=$PWD/gitconfig; set -e
         (cd shared; git init -q; git add .; git commit -qm first)
         (cd first; git init -q; git submodule -q add ../shared; git add .; git commit -qm first)
         mkdir -p first/.git/hooks; install hook first/.git/hooks/pre-commit; {place}
         cd work; git submodule -q update --init; {INSTALL}"
    );
    sandbox.shell(&script).expect(0, &[]);
    sandbox
}

#[test]
fn the_hook_says_what_a_fresh_clone_would() {
    let seeds = std::env::var("SEEDS").map_or(SEEDS, |seeds| seeds.parse().unwrap());
    let mut verdicts = [0, 0];
    for seed in 0..seeds {
        let (sandbox, mut rng, mut history) = (start(seed), Rng::with_seed(seed), String::new());
        for _ in 0..COMMITS_PER_SEED {
            let mut steps = |most| {
                let step = |_| STEPS[rng.usize(..STEPS.len())].replace("NUMBER", &rng.u8(..3).to_string()) + "\n";
                (0..most).map(step).collect::<String>()
            };
            let (before, after) = (steps(3), steps(1 + seed % 4));
            let work = format!("{before}{SETTLE}\n{after}");
            let commit = format!("git commit -q --allow-empty -m change {}", COMMITS[rng.usize(..COMMITS.len())]);
            history += &format!("{work}{commit}\n");
            let run = sandbox.shell(&format!(
                "export GIT_CONFIG_GLOBAL=$PWD/gitconfig; cd work; {{ {work} }} > /dev/null 2>&1
                 {commit} || exit; cd ..; rm -rf clone; git clone -q work clone; cd clone
                 git config submodule.shared.url \"$PWD/../work/shared\"; git submodule -q update --init || exit
                 {INSTALL}; \"$0\" --check; echo \"clone: $?\" >&2"
            ));
            let status = |label| run.stderr.lines().find_map(|line| line.strip_prefix(label));
            let (staged, clone) = (status("staged: "), status("clone: "));
            assert!(clone.is_some() && staged == clone, "seed {seed}:\n{history}\n{}", run.stderr);
            verdicts[usize::from(clone == Some("0"))] += 1;
        }
    }
    assert!(verdicts.iter().all(|&count| count >= seeds), "too one-sided to show much: {verdicts:?}");
}
