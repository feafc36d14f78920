//! The cache never changes a result.

use std::collections::BTreeMap;
use std::fs;

use fastrand::Rng;

use crate::support::{CONFIG, Sandbox, files_under};

const EDITS: usize = 400;

/// Each path that an edit may touch, with the texts that it may be given. The first text is there at the start, unless
/// it is empty. Most texts of a file have one length, so that only the content tells them apart.
const FILES: &[(&str, &[&str])] = &[
    (
        "schemas.toml",
        &[
            "[[schema]]\nroots = [\"src/api/*.ts\"]\nout = \"out/{type}.json\"\nsamples = [\"samples/{type}/*\"]\n[[schema]]\nroots = [\"src/other.ts\"]\nout = \"out/other.json\"\n",
            "[[schema]]\nroots = [\"src/api/**\"]\nout = \"out/{type}.json\"\ndialect = \"draft-04\"\ninvalid-samples = [\"samples/**\"]\n",
            "# Moved down.\n[[schema]]\nroots = [\"src/api/*.ts\"]\nout = \"out/all.json\"\noverrides = { Id = { type = \"null\" }, Nope = {} }\nsamples = [\"samples/**\"]\n",
        ],
    ),
    (
        "tsconfig.json",
        &["{ \"extends\": \"./base.json\" }", "{ \"extends\": \"./base.json\", \"include\": [\"src/api\"] }"],
    ),
    (
        "base.json",
        &[
            "{ \"compilerOptions\": { \"paths\": { \"~/*\": [\"./src/*\"] } } }",
            "{ \"compilerOptions\": { \"paths\": { \"~/*\": [\"./alt/*\", \"./src/*\"] } } }",
        ],
    ),
    (
        "src/api/order.ts",
        &[
            "import { Id } from \"~/id\"; import { Tag } from \"pkg\"; export interface Order { id: Id; tag?: Tag }",
            "import { Id } from \"../id\"; export interface Order { id: Id; /** @default 1 */ note?: string }",
            "\nimport { Id } from \"../id\"; export interface Order { id: Id; /** @default 1 */ note?: string }",
        ],
    ),
    ("src/api/extra.ts", &["", "export type Extra = 1;", "export type Extra = 2;"]),
    ("src/api/deep/more.ts", &["", "export type More = [1, 2];"]),
    ("src/id/index.ts", &["export type Id = string;", "export type Id = number;"]),
    ("src/id.ts", &["", "export type Id = 1 | 22;", "export type Id = 2 | 11;", "export type Id = ;"]),
    ("alt/id.ts", &["", "export type Id = boolean;"]),
    ("src/other.ts", &["export type Other = { at: Date };", "export type Other = { at: null };"]),
    (
        "src/augment.ts",
        &["export {};", "export {}; declare module \"pkg\" { interface Tag { more: 1 } }", "export const unused = 1;"],
    ),
    ("node_modules/pkg/package.json", &["{ \"types\": \"a.d.ts\" }", "{ \"types\": \"b.d.ts\" }"]),
    ("node_modules/pkg/a.d.ts", &["export interface Tag { a: 1 }", "export interface Tag { a: 2 }"]),
    ("node_modules/pkg/b.d.ts", &["export interface Tag { b: 1 }"]),
    ("src/node_modules/pkg/index.d.ts", &["", "export interface Tag { near: 1 }"]),
    ("samples/Order/one.json", &["{ \"id\": \"a\" }", "{ \"id\": 111 }", "{ \"id\": "]),
    ("samples/Order/two.yaml", &["", "id: 1", "id: a"]),
    ("out/Order.json", &["", "{}"]),
];

fn outputs(sandbox: &Sandbox) -> BTreeMap<String, String> {
    let entry = |path: camino::Utf8PathBuf| (path.file_name().unwrap().to_owned(), fs::read_to_string(&path).unwrap());
    files_under(&sandbox.path.join("out")).into_iter().map(entry).collect()
}

/// Keeps the time stamp of a file that is there already.
fn put(sandbox: &Sandbox, name: &str, text: &str) {
    let path = sandbox.path.join(name);
    let stamp = fs::metadata(&path).and_then(|old| old.modified());
    if text.is_empty() {
        let _ = fs::remove_file(&path);
        return;
    }
    sandbox.write(name, text);
    if let Ok(stamp) = stamp {
        fs::File::options().write(true).open(path).unwrap().set_modified(stamp).unwrap();
    }
}

#[test]
fn after_any_edit_a_cached_run_equals_an_uncached_one() {
    let twins = [(), ()].map(|()| {
        Sandbox::new(FILES.iter().map(|(name, texts)| (*name, texts[0])).filter(|(_, text)| !text.is_empty()))
    });
    let mut rng = Rng::with_seed(7);
    let (mut damage, mut successes, mut hits) = (Vec::new(), 0, 0);
    for round in 0..EDITS {
        let ((name, texts), (other, other_texts)) =
            (FILES[rng.usize(1..FILES.len())], FILES[rng.usize(1..FILES.len())]);
        // Deletions and renames mostly break the project, so each is undone a round later.
        let mut edits: Vec<(&str, String)> = std::mem::take(&mut damage);
        match rng.u8(..10) {
            0 => edits.push((FILES[0].0, rng.choice(FILES[0].1).unwrap().to_string())),
            1 => edits.push((name, String::new())),
            2 if name != other => edits.extend([(other, twins[0].read(name)), (name, String::new())]),
            _ => edits.push((name, rng.choice(texts).unwrap().to_string())),
        }
        if edits.last().is_some_and(|(_, text)| text.is_empty() || text.ends_with("= ;")) {
            damage = vec![(name, texts[0].to_owned()), (other, other_texts[0].to_owned())];
        }
        twins.iter().for_each(|twin| edits.iter().for_each(|(name, text)| put(twin, name, text)));
        let mode = if rng.u8(..5) == 0 { "--check" } else { "" };
        let (cached, uncached) =
            (twins[0].run(&format!("{mode} --verbose")), twins[1].run(&format!("{mode} --no-cache")));
        let messages: String = cached
            .messages()
            .lines()
            .filter(|line| !line.starts_with("made ") && !line.starts_with("checked "))
            .map(|line| format!("{line}\n"))
            .collect();
        assert_eq!((cached.status, messages), (uncached.status, uncached.messages()), "round {round}: {edits:?}");
        assert_eq!(outputs(&twins[0]), outputs(&twins[1]), "round {round}: {edits:?}");
        successes += usize::from(!cached.stderr.contains("nothing written"));
        hits += usize::from(!cached.stderr.contains("made "));
    }
    assert!(successes > EDITS / 2 && hits > EDITS / 10, "{successes} runs made schemas, and {hits} made nothing again");
}

fn project() -> Sandbox {
    let config = format!("{CONFIG}samples = [\"samples/*.json\"]\n");
    let sandbox = Sandbox::new([
        ("schemas.toml", config.as_str()),
        ("tsconfig.json", "{}"),
        ("main.ts", "export type Root = number;"),
        ("unused.ts", "export const a = 1;"),
        ("samples/a.json", "1"),
        ("samples/b.json", "2"),
    ]);
    sandbox.run("--verbose").expect(0, &["made out/root.json: the cache has nothing", "checked 2 of 2"]);
    sandbox
}

#[test]
fn only_what_is_affected_is_done_again() {
    let sandbox = project();
    sandbox.write("unused.ts", "export const a = 2;");
    sandbox.write("samples/b.json", "3");
    assert_eq!(sandbox.run("--verbose").messages(), "checked 1 of 2 samples\n1 schema up to date; 2 samples\n");
    let stamp = || fs::metadata(sandbox.path.join("out/root.json")).unwrap().modified().unwrap();
    let before = stamp();
    sandbox.write("main.ts", "export type Root = number; // The same schema.");
    sandbox.run("--verbose").expect(0, &["made out/root.json: main.ts changed", "checked 0 of 2"]);
    assert_eq!(stamp(), before);
    assert_eq!(sandbox.read(".gen-schemas-cache/.gitignore"), "*\n");
}

#[test]
fn a_damaged_or_unwritable_cache_is_no_error() {
    let sandbox = project();
    let file = ".gen-schemas-cache/schemas.toml.cache";
    for damaged in [sandbox.read(file).replace("Root", "Toot"), "\u{0}junk".to_owned(), String::new()] {
        sandbox.write(file, damaged);
        sandbox.run("--verbose").expect(0, &["the cache has nothing"]);
    }
    fs::remove_dir_all(sandbox.path.join(".gen-schemas-cache")).unwrap();
    sandbox.write(".gen-schemas-cache", "a file in the folder's place");
    assert_eq!(sandbox.run("").expect(0, &[]).messages(), "1 schema up to date; 2 samples\n");
}

#[test]
#[cfg(unix)]
fn a_link_or_a_pipe_in_the_place_of_the_cache_is_not_followed() {
    let sandbox = project();
    sandbox.write("notes/mine.txt", "mine");
    for plant in [
        "cd .gen-schemas-cache && ln -sf ../notes/mine.txt schemas.toml.cache && ln -sf ../notes/new .gitignore",
        "cd .gen-schemas-cache && rm schemas.toml.cache .gitignore && mkfifo schemas.toml.cache .gitignore",
        "rm -r .gen-schemas-cache && ln -s notes .gen-schemas-cache",
    ] {
        sandbox.shell(plant).expect(0, &[]);
        sandbox.run("--verbose").expect(0, &["the cache has nothing"]);
        assert_eq!(
            (sandbox.read("notes/mine.txt"), files_under(&sandbox.path.join("notes")).len()),
            ("mine".into(), 1)
        );
    }
}

#[test]
#[cfg(unix)]
fn a_cached_warning_names_files_from_the_current_folder() {
    let sandbox = project();
    sandbox.write("tsconfig.json", "{ \"extends\": \"./gone.json\" }");
    sandbox.run("").expect(0, &["missing-input"]);
    let from_below = |flags| sandbox.shell(&format!("cd samples && \"$0\" {flags}")).expect(0, &[]).messages();
    assert_eq!(from_below(""), from_below("--no-cache"));
}

#[test]
fn an_edit_that_keeps_size_and_time_is_seen_behind_a_stamp() {
    let sandbox = Sandbox::new([("schemas.toml", CONFIG), ("tsconfig.json", "{}")]);
    let files = [
        ("main.ts", "export type Root = [1, Id];", "export type Root = [2, Id];"),
        ("a.d.ts", "interface Id { a: 1 }", "interface Id { b: 1 }"),
        ("other.ts", "export {}; /* nothing that is for others */", "export {}; declare global{interface Id{c:1}}"),
    ];
    for (name, before, _) in files {
        sandbox.write(name, format!("{before:60}"));
    }
    for (name, _, after) in files {
        // Only a file that is older than a tick of the clock gets a stamp.
        std::thread::sleep(std::time::Duration::from_millis(100));
        let _ = fs::remove_dir_all(sandbox.path.join(".gen-schemas-cache"));
        sandbox.run("").expect(0, &[]);
        put(&sandbox, name, &format!("{after:60}"));
        sandbox.run("").expect(0, &["wrote out/root.json"]);
    }
}

#[test]
fn entries_share_one_scan_and_all_see_a_new_global() {
    let entry = |n| format!("[[schema]]\nroots = [\"t{n}.ts\"]\nout = \"out/{n}.json\"\n");
    let sandbox = Sandbox::new([("tsconfig.json", "{}"), ("id.d.ts", "interface Id { a: 1 }")]);
    for n in 0..100 {
        sandbox.write(&format!("t{n}.ts"), format!("export type T{n} = Id;"));
    }
    let cache_size = |entries| {
        sandbox.write("schemas.toml", (0..entries).map(entry).collect::<String>());
        sandbox.run("").expect(0, &[]);
        fs::metadata(sandbox.path.join(".gen-schemas-cache/schemas.toml.cache")).unwrap().len()
    };
    assert!(cache_size(20) < 8 * cache_size(2));
    sandbox.write("t99.ts", "export {}; declare global { interface Id { b: 1 } }");
    sandbox.run("").expect(0, &["wrote out/0.json, out/1.json"]);
    assert!(sandbox.read("out/0.json").contains("\"b\"") && sandbox.read("out/1.json").contains("\"b\""));
}

#[test]
fn roots_outside_the_tsconfig_share_its_scan_and_keep_their_own_globals() {
    let global = |name: &str| format!("export {{}}; declare global {{ interface Id {{ {name}: 1 }} }}");
    let sandbox = Sandbox::new([
        ("tsconfig.json", r#"{ "include": ["src"], "compilerOptions": { "types": ["site"] } }"#),
        ("node_modules/@types/site/index.d.ts", "interface Id { ofTypes: 1 }"),
        ("src/id.ts", &global("ofProject")),
        ("extra.ts", &global("ofImport")),
    ]);
    for n in 0..100 {
        sandbox.write(&format!("src/t{n}.ts"), "export {};");
        sandbox.write(&format!("t{n}.ts"), "export type Root = Id;");
    }
    sandbox.write("t1.ts", "import './extra'; export type Root = Id;");
    let entry = |n| format!("[[schema]]\nroots = [\"t{n}.ts\"]\nout = \"out/{n}.json\"\n");
    let cache_size = |entries| {
        sandbox.write("schemas.toml", (0..entries).map(entry).collect::<String>());
        sandbox.run("").expect(0, &[]);
        fs::metadata(sandbox.path.join(".gen-schemas-cache/schemas.toml.cache")).unwrap().len()
    };
    assert!(cache_size(20) < 4 * cache_size(2));
    let equals_a_run_of_its_own = |n: usize| {
        let alone = sandbox.run(&format!("-p t{n}.ts -f tsconfig.json")).expect(0, &[]).stdout.clone();
        assert_eq!(sandbox.read(&format!("out/{n}.json")).trim_end(), alone.trim_end());
        alone
    };
    assert!(!equals_a_run_of_its_own(0).contains("ofImport"));
    assert!(["ofProject", "ofImport", "ofTypes"].iter().all(|name| equals_a_run_of_its_own(1).contains(name)));

    sandbox.write("src/t7.ts", global("ofEdit"));
    sandbox.write("t0.ts", "import './extra'; export type Root = Id;");
    sandbox.run("").expect(0, &[]);
    assert!(["ofEdit", "ofImport"].iter().all(|name| equals_a_run_of_its_own(0).contains(name)));
}

#[test]
fn entries_share_the_references_of_a_tsconfig_and_all_see_them_change() {
    let sandbox = Sandbox::new([("one.ts", "export type Id = 'one';"), ("two.ts", "export type Id = 'two';")]);
    let options = |id| format!(r#"{{ "compilerOptions": {{ "paths": {{ "id": ["../{id}"] }} }} }}"#);
    let cache_size = |count| {
        let mut config = "[defaults]\ntsconfig = \"tsconfig.json\"\n".to_owned();
        for n in 0..count {
            config += &format!("[[schema]]\nroots = [\"p{n}/main.ts\"]\nout = \"out/{n}.json\"\n");
            sandbox.write(&format!("p{n}/main.ts"), "export type Root = import('id').Id;");
            sandbox.write(&format!("p{n}/tsconfig.json"), options("one"));
        }
        let references: Vec<_> = (0..count).map(|n| serde_json::json!({ "path": format!("p{n}") })).collect();
        sandbox.write("tsconfig.json", serde_json::json!({ "files": [], "references": references }).to_string());
        sandbox.write("schemas.toml", config);
        sandbox.run("").expect(0, &[]);
        fs::metadata(sandbox.path.join(".gen-schemas-cache/schemas.toml.cache")).unwrap().len()
    };
    assert!(cache_size(40) < 11 * cache_size(4));
    sandbox.write("p3/tsconfig.json", options("two"));
    sandbox.run("").expect(0, &["wrote out/3.json"]);
    assert!(sandbox.read("out/3.json").contains("two") && sandbox.read("out/2.json").contains("one"));
    sandbox.run("--depfile out.d").expect(0, &["up to date"]);
    assert!(sandbox.read("out.d").contains("p1/tsconfig.json"));
    sandbox.write("p1/tsconfig.json", "{");
    sandbox.run("").expect(2, &["is not valid JSON"]);
}

#[test]
fn json_lines_under_samples_are_checked_again_only_after_an_edit() {
    let config = format!("{CONFIG}samples = [\"*.jsonl\"]");
    let sandbox = Sandbox::new([("schemas.toml", config.as_str()), ("main.ts", "export type Root = { a: number };")]);
    let lines = "{ \"a\": 1 }\n".repeat(20_000);
    sandbox.write("a.jsonl", &lines);
    sandbox.run("--verbose").expect(0, &["checked 1 of 1"]);
    sandbox.run("--verbose --depfile out.d").expect(0, &["checked 0 of 1"]);
    assert!(sandbox.read("out.d").contains("a.jsonl"));
    sandbox.write("a.jsonl", lines + "{}");
    for _ in 0..2 {
        sandbox.run("").expect(1, &["missing-property", "a.jsonl:20001:1"]);
    }
}
