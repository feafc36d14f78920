//! An edit costs only the outputs that it touches, and the result is that of a run from nothing, on any number of threads.

use std::collections::BTreeMap;
use std::fs;
use std::process::Stdio;
use std::time::{Duration, Instant};

use fastrand::Rng;

use crate::support::{PROGRAM, Run, Sandbox, files_under};

/// Each path that an edit may touch, with the texts that it may be given. The first is there at the start; an empty one
/// stands for no file.
const FILES: &[(&str, &[&str])] = &[
    (
        "schemas.toml",
        &[
            "[[schema]]\nroots = [\"src/api/*.ts\"]\nout = \"out/{type}.json\"\nsamples = [\"samples/{type}/*\"]\noverrides = { Money = { type = \"string\" } }\n\
             [[schema]]\nroots = [\"src/api/a.ts\", \"src/api/b.ts\"]\ntypes = [\"A\", \"B[]\"]\nout = \"out/named-{type}.json\"\n\
             [[schema]]\nroots = [\"src/barrel/index.ts\"]\nout = \"out/barrel.json\"\n",
        ],
    ),
    ("tsconfig.json", &["{}", "{ \"include\": [\"src\"] }"]),
    (
        "src/api/a.ts",
        &[
            "import { Shared } from \"../shared\"; import { OfA } from \"../of-a\"; export interface A { s?: Shared; own?: OfA }",
            "import { Shared } from \"../shared\"; export interface A { s?: Partial<Shared> }",
            "import { Money } from \"../money\"; export interface A { price?: Money } export type Second = 1;",
            "import { Tag } from \"pkg\"; export interface A { tag?: Tag; index?: Map<string, 1> }",
            "import \"plugin\"; export interface A { no?: null }",
        ],
    ),
    (
        "src/api/b.ts",
        &[
            "import { Shared } from \"../shared\"; import { Money } from \"../money\"; export interface B { s?: Partial<Shared>; price?: Money }",
            "import { One } from \"../barrel\"; export interface B { one?: One; index?: Map<string, 1> }",
            "import { A } from \"./a\"; export interface B { a?: A }",
            "export interface B { here?: Everywhere }",
        ],
    ),
    (
        "src/api/c.ts",
        &[
            "import { Tag } from \"pkg\"; import { Two } from \"../barrel\"; export interface C { tag?: Tag; two?: Two }",
            "import { Deep } from \"../deep\"; export type C = { deep?: Deep; here?: Everywhere };",
            "export { One as C } from \"../barrel\";",
            "export { Two as C } from \"../barrel\";",
        ],
    ),
    ("src/api/d.ts", &["", "export type D = 1;", "import { OfA } from \"../of-a\"; export type D = OfA;"]),
    ("src/of-a.ts", &["export type OfA = 1;", "export type OfA = 2;", "export type { Deep as OfA } from \"./deep\";"]),
    (
        "src/shared.ts",
        &[
            "import { Deep } from \"./deep\"; export interface Shared { deep: Deep }",
            "export interface Shared { /** @minimum x */ flat: number }",
            "export interface Shared { /** @default 1 */ flat: string }",
        ],
    ),
    ("src/deep/index.ts", &["export type Deep = 1;", "export type Deep = 2;", "export type Deep = Set<1>;"]),
    ("src/deep.ts", &["", "export type Deep = 3;"]),
    ("src/money.ts", &["export class Money { cents = 1 }", "export type Money = number;"]),
    (
        "src/barrel/index.ts",
        &["export * from \"./one\"; export * from \"./two\";", "export * from \"./two\"; export * from \"./one\";"],
    ),
    ("src/barrel/one.ts", &["export interface One { a?: 1 }", "export interface One { a?: 2 } export type Two = {};"]),
    ("src/barrel/two.ts", &["export interface Two { b?: 1 }", "export interface Two { b?: 2 }"]),
    ("src/globals.d.ts", &["interface Everywhere { a: 1 }", "interface Everywhere { a: import(\"./of-a\").OfA }"]),
    (
        "src/loose.ts",
        &[
            "export {};",
            "export const unused = 1;",
            "export {}; declare global { interface Everywhere { more: 1 } }",
            "export {}; declare module \"./shared\" { interface Shared { more: 1 } }",
            "import \"plugin\";",
        ],
    ),
    ("node_modules/pkg/index.d.ts", &["export interface Tag { a: 1 }", "export interface Tag { a: Missing }"]),
    ("node_modules/plugin/index.d.ts", &["import \"pkg\"; declare module \"pkg\" { interface Tag { plugged: 1 } }"]),
    ("samples/A/one.json", &["{}", "{ \"own\": 1 }"]),
    ("samples/B/one.json", &["{}", "{ \"price\": \"1\" }"]),
    ("samples/C/one.json", &["{}"]),
    ("out/B.json", &["", "{}"]),
];

fn project() -> Sandbox {
    Sandbox::new(FILES.iter().map(|(name, texts)| (*name, texts[0])).filter(|(_, text)| !text.is_empty()))
}

fn outputs(sandbox: &Sandbox) -> BTreeMap<String, String> {
    let entry = |path: camino::Utf8PathBuf| Some((path.file_name()?.to_owned(), fs::read_to_string(&path).ok()?));
    files_under(&sandbox.path.join("out")).into_iter().filter_map(entry).collect()
}

/// Makes one random edit in all of them, and returns it.
fn edit(sandboxes: &[Sandbox], rng: &mut Rng) -> (&'static str, &'static str) {
    let (name, texts) = FILES[rng.usize(1..FILES.len())];
    let (text, is_renamed) = (*rng.choice(texts).unwrap(), rng.bool());
    for sandbox in sandboxes {
        if text.is_empty() {
            let _ = fs::remove_file(sandbox.path.join(name));
        } else if is_renamed {
            sandbox.write(&format!("{name}~"), text);
            fs::rename(sandbox.path.join(format!("{name}~")), sandbox.path.join(name)).unwrap();
        } else {
            sandbox.write(name, text);
        }
    }
    (name, text)
}

fn made(run: &Run) -> Vec<&str> {
    run.stderr.lines().filter_map(|line| line.strip_prefix("made out/")).collect()
}

#[test]
fn after_any_edits_a_partial_run_equals_a_whole_one() {
    const ROUNDS: usize = 250;
    let (twins, mut rng, mut partial) = ([project(), project()], Rng::with_seed(11), 0);
    for round in 0..ROUNDS {
        let edits: Vec<_> = (0..rng.usize(1..3)).map(|_| edit(&twins, &mut rng)).collect();
        let mode = ["--check", "--depfile rules.d"].get(rng.usize(..12)).unwrap_or(&"");
        let (cached, uncached) = (twins[0].run(&format!("{mode} -v")), twins[1].run(&format!("{mode} --no-cache")));
        let messages = cached.messages();
        let messages =
            messages.split_inclusive('\n').filter(|line| !line.starts_with("made ") && !line.starts_with("checked "));
        assert_eq!((cached.status, messages.collect()), (uncached.status, uncached.messages()), "{round}: {edits:?}");
        assert_eq!(outputs(&twins[0]), outputs(&twins[1]), "{round}: {edits:?}");
        assert_eq!(twins[0].read("rules.d"), twins[1].read("rules.d"), "{round}: {edits:?}");
        let of_first_entry = made(&cached).iter().filter(|line| line[1..].starts_with(".json")).count();
        partial += usize::from((1..3).contains(&of_first_entry));
    }
    assert!(partial > ROUNDS / 5, "only {partial} runs made some outputs and spared others");
}

#[test]
fn after_any_edit_watch_mode_comes_to_the_outputs_of_a_whole_run() {
    struct Running(std::process::Child);
    impl Drop for Running {
        fn drop(&mut self) {
            let _ = self.0.kill().and_then(|()| self.0.wait());
        }
    }
    let (twins, mut rng, mut last) = ([project(), project()], Rng::with_seed(5), None);
    let _watcher = Running(twins[0].command(PROGRAM).arg("--watch").stderr(Stdio::null()).spawn().unwrap());
    for round in 0..120 {
        let _ = fs::remove_dir_all(twins[1].path.join("out"));
        twins[1].run("--no-cache");
        let (expected, deadline) = (outputs(&twins[1]), Instant::now() + Duration::from_secs(60));
        let differs = |(name, text): &(&String, &String)| twins[0].read(&format!("out/{name}")) != **text;
        while let Some((name, _)) = expected.iter().find(differs) {
            assert!(Instant::now() < deadline, "{name} stayed stale in round {round}, after {last:?}");
            std::thread::sleep(Duration::from_millis(2));
        }
        last = Some(edit(&twins, &mut rng));
    }
}

#[test]
fn only_the_outputs_that_an_edit_touches_are_made_and_only_their_samples_checked() {
    let sandbox = project();
    sandbox.write("schemas.toml", FILES[0].1[0].split("overrides").next().unwrap());
    sandbox.run("").expect(0, &["wrote out/A.json, out/B.json, out/C.json"]);
    let after = |name: &str, text: &str, expected: &[&str], checked: usize| {
        sandbox.write(name, text);
        let run = sandbox.run("--verbose").expect(0, &[&format!("checked {checked} of 3 samples")]);
        assert_eq!(made(&run), expected);
    };
    after("src/of-a.ts", "export type OfA = 2;", &["A.json: src/of-a.ts changed"], 1);
    // The evaluator meets this file once, for `A`.
    let both = ["A.json: src/deep/index.ts changed", "B.json: src/deep/index.ts changed"];
    after("src/deep/index.ts", "export type Deep = 2;", &both, 2);
    after("src/api/d.ts", "export type D = 1;", &["D.json: its type is new"], 0);
    after("src/api/d.ts", "export type D = import(\"../of-a\").OfA;", &["D.json: src/api/d.ts changed"], 0);
    after("src/loose.ts", "import \"./shared\";", &[], 0);
    after("out/C.json", "{}", &["C.json: it was edited or deleted"], 0);
    let all = ["A", "B", "C", "D"].map(|name| format!("{name}.json: src/loose.ts changed"));
    after("src/loose.ts", "import \"plugin\";", &all.each_ref().map(String::as_str), 1);
}

#[test]
fn neither_bytes_nor_the_order_of_reports_depend_on_the_number_of_threads() {
    let run_with = |threads: &str| {
        let entry = |n| {
            format!(
                "[[schema]]\nroots = [\"main.ts\"]\nout = \"out/{n}-{{type}}.json\"\nsamples = [\"samples/{n}/{{type}}/*\"]\ndialect = \"draft-04\"\n"
            )
        };
        let root = |n| {
            format!(
                "export interface T{n} {{ next?: T{}; /** @minimum x{n} */ id: number; all?: Set<{n}> }}\n",
                (n + 1) % 12
            )
        };
        let (config, source): (String, String) = ((0..3).map(entry).collect(), (0..12).map(root).collect());
        let sandbox = Sandbox::new([("schemas.toml", config.as_str()), ("main.ts", &source)]);
        for n in 0..240 {
            let name = format!("samples/{}/T{}/{n}.json", n % 3, if n < 180 { 0 } else { n / 3 % 12 });
            sandbox
                .write(&name, if n % 7 == 0 { format!("{{ \"id\": \"{n}\" }}") } else { format!("{{ \"id\": {n} }}") });
        }
        let run = Run::from(sandbox.command(PROGRAM).arg("-v").env("GEN_SCHEMAS_THREADS", threads).output().unwrap());
        (run.expect(1, &["wrote 36 schemas; 240 samples; 35 errors"]).messages(), outputs(&sandbox))
    };
    let alone = run_with("1");
    ["2", "3", "8", "8"].into_iter().for_each(|threads| assert!(run_with(threads) == alone, "with {threads} threads"));
}
