//! Files as people save them.

use crate::support::{CONFIG, PROGRAM, Run, Sandbox};

const FILES: [(&str, &str); 4] = [
    (
        "main.ts",
        "#!/usr/bin/env node\nimport { Größe } from \"~/größe\";\n/**\n * Two\n * lines.\n */\nexport interface Root {\n\t/** Süß. */ größe: Größe;\n}\n",
    ),
    ("lib/größe.ts", "export type Größe = `a\nb` | \"é\";\n"),
    ("tsconfig.json", "{\n\t// Ü\n\t\"compilerOptions\": { \"paths\": { \"~/*\": [\"./lib/*\"] } },\n}\n"),
    ("samples/é.JSON", "{\n\t\"größe\": \"e\"\n}\n"),
];

/// The output and the messages for a project whose every file is saved by `encode`.
fn result(folder: &str, encode: fn(&str) -> Vec<u8>) -> (String, String) {
    let sandbox = Sandbox::new([]);
    let config = format!("{CONFIG}samples = [\"samples/*\"]\n");
    FILES
        .into_iter()
        .chain([("schemas.toml", config.as_str())])
        .for_each(|(name, text)| sandbox.write(&format!("{folder}/{name}"), encode(text)));
    let run = Run::from(sandbox.command(PROGRAM).current_dir(sandbox.path.join(folder)).output().unwrap());
    (
        sandbox.read(&format!("{folder}/out/root.json")),
        run.expect(1, &["samples/é.JSON:2:11", "main.ts:8:14"]).messages(),
    )
}

#[test]
fn encodings_line_ends_and_odd_folders_change_nothing() {
    let clean = result("plain", |text| text.into());
    assert!(clean.0.contains("\"Two lines.\"") && clean.0.contains("\"a\\nb\""));
    let encodings: [fn(&str) -> Vec<u8>; 6] = [
        |text| format!("\u{feff}{text}").into(),
        |text| text.replace('\n', "\r\n").into(),
        |text| text.replace('\n', "\r").into(),
        |text| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        |text| format!("\u{feff}{text}").replace('\n', "\r\n").encode_utf16().flat_map(u16::to_be_bytes).collect(),
        |text| text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
    ];
    encodings.into_iter().for_each(|encode| assert_eq!(result("plain", encode), clean));
    assert_eq!(result("my [app] {ü}", |text| text.into()), clean);
}

#[test]
fn a_schema_that_git_checked_out_with_crlf_is_not_stale() {
    let sandbox = Sandbox::new([("schemas.toml", CONFIG), ("main.ts", "export type Root = 1;")]);
    sandbox.run("").expect(0, &[]);
    sandbox.write("out/root.json", sandbox.read("out/root.json").replace('\n', "\r\n"));
    sandbox.run("--check --no-cache").expect(0, &["up to date"]);
}

#[test]
fn globs_take_brackets_braces_and_exclusions() {
    let sandbox = Sandbox::new([
        ("app/[id]/a.ts", "export type A = 1;"),
        ("app/b/B.TS", "export type B = 1;"),
        ("app/b/c.test.ts", "export type C = 1;"),
        ("lib/x/d.ts", "export type D = 1;"),
    ]);
    let names = |globs: &str| {
        let schema: serde_json::Value = serde_json::from_str(&sandbox.run(globs).expect(0, &[]).stdout).unwrap();
        schema["definitions"].as_object().unwrap().keys().cloned().collect::<String>()
    };
    assert_eq!(names("-p app/[id]/*.ts"), "A");
    assert_eq!(names("-p app -p !**/*.test.ts"), "AB");
    assert_eq!(names("-p {app/b,lib/x}/[cd]*.ts"), "CD");
}

#[test]
#[cfg(unix)]
fn links_are_followed_and_their_loops_end() {
    let sandbox = Sandbox::new([
        ("schemas.toml", "[[schema]]\nroots = [\"src/**/*.ts\"]\nout = \"link.json\"\n"),
        ("src/main.ts", "export type { Root } from \"a\";"),
        ("node_modules/.pnpm/a@1/node_modules/a/index.d.ts", "import { B } from \"b\"; export type Root = B;"),
        ("node_modules/.pnpm/b@1/node_modules/b/index.d.ts", "export type B = \"from-b\";"),
        ("real.json", ""),
    ]);
    let links = "ln -s .pnpm/a@1/node_modules/a node_modules/a && ln -s ../../b@1/node_modules/b node_modules/.pnpm/a@1/node_modules/b \
                 && ln -s . src/loop && ln -s self.ts src/self.ts && ln -s real.json link.json";
    sandbox.shell(&format!("{links} && \"$0\"")).expect(0, &[]);
    assert!(sandbox.read("real.json").contains("from-b") && sandbox.path.join("link.json").is_symlink());
}

#[test]
#[cfg(target_os = "linux")]
fn an_output_that_is_a_descriptor_a_pipe_or_a_link_to_nothing_is_written_through() {
    let sandbox = Sandbox::new([("main.ts", "export type Root = 1;")]);
    let print = "\"$0\" -p main.ts --minify -o";
    let schema = sandbox.shell(&format!("{print} plain && cat plain")).expect(0, &[]).stdout;
    for (script, expected) in [
        (format!("{{ printf a; {print} /dev/stdout; printf b; }} > log; cat log"), format!("a{schema}b")),
        (format!("cp plain log; {print} /dev/fd/3 3>> log; cat log"), schema.repeat(2)),
        (format!("{print} /dev/stdout | cat"), schema.clone()),
        (format!("mkfifo pipe; cat pipe & {print} pipe; wait; test -p pipe"), schema.clone()),
        (format!("{print} /dev/null; test -c /dev/null"), String::new()),
        (format!("ln -s new/file link; {print} link; test -L link && cat new/file"), schema.clone()),
    ] {
        assert_eq!(sandbox.shell(&script).expect(0, &[]).stdout, expected, "{script}");
    }
}

#[test]
fn a_large_barrel_and_a_long_list_of_types_find_each_name() {
    let sandbox = Sandbox::new([
        ("nested.ts", "export * from './deep'; export * from './index';"),
        ("deep.ts", "export type Deep = 'deep'; export type T39 = 'hidden by the first';"),
        ("more.ts", "export {}; declare module './t3' { export type Added = 'added' }"),
        ("tsconfig.json", "{}"),
    ]);
    let stars: String = (0..40).map(|n| format!("export * from './t{n}';")).collect();
    sandbox.write("index.ts", stars + "export * from './nested';");
    for n in 0..40 {
        let next = if n < 39 { format!("T{}", n + 1) } else { "Deep, Added".to_owned() };
        sandbox.write(&format!("t{n}.ts"), format!("import {{ {next} }} from './index'; export type T{n} = [{next}];"));
    }
    let names: String = (0..40).map(|n| format!(" T{n}")).collect();
    let text = sandbox.run(&format!("-p t*.ts -t{names}")).expect(0, &[]).stdout;
    assert!(text.contains("\"deep\"") && text.contains("\"added\"") && !text.contains("hidden"));
    assert_eq!(text, sandbox.run("-p t*.ts").stdout);
}

#[test]
fn samples_in_one_folder_go_to_the_types_in_their_names() {
    let config = "[[schema]]\nroots = [\"main.ts\"]\nout = \"out/{type}.json\"\n\
                  samples = [\"s/{type}.*.json\", \"s/**/x-{type}.{json,yaml}\", \"!s/{type}.old.json\"]";
    let sandbox = Sandbox::new([
        ("schemas.toml", config),
        ("main.ts", "export type A = 1; export type AB = 2; export namespace A { export type B = 1 | 3 }"),
        ("s/A.one.json", "1"),
        ("s/AB.A.json", "2"),
        ("s/A.B.both.json", "1"),
        ("s/A.old.json", "0"),
        ("s/deep/x-AB.yaml", "2"),
        ("s/Other.A.json", "0"),
    ]);
    sandbox.run("").expect(0, &["5 samples"]);
}

#[test]
fn a_large_file_of_a_package_means_the_same_with_its_interfaces_parsed_on_demand() {
    let filler: String = (0..40).map(|n| format!("  /** Filler. */\n  filler{n}?: 1;\n")).collect();
    let interface = |head: &str, members: &str| format!("export interface {head} {{\n{members}\n{filler}}}\n");
    let mut package: String = (0..40).map(|n| interface(&format!("Unused{n}"), "")).collect();
    package += &interface("Base", "/** Inherited. */ id: string; self?: this; pick(): 'first'; call(a: 1): 1;");
    package += &interface("Base", "merged: Block; pick(): 'second';");
    package += &interface("Block", "name: 'own';");
    package += &interface("Order extends Base, Block", "id: 'a' | 'b'; [key: `x-${string}`]: number;");
    package += &interface("Page<T> extends Block", "items: T[];");
    let main = "import { Order, Page } from 'api';
        export type Root = { order: Order; page: Page<1>; picked: ReturnType<Order['pick']> };";
    let sandbox = Sandbox::new([("main.ts", main), ("node_modules/api/index.d.ts", &package)]);
    let arguments = ["-p", "main.ts", "--unstable"];
    let whole = sandbox.command(PROGRAM).args(arguments).env("GEN_SCHEMAS_LAZY", "never").output().unwrap();
    let schema = sandbox.run(&arguments.join(" ")).expect(0, &[]).stdout;
    assert!(schema.contains("Inherited.") && schema.as_bytes() == whole.stdout);

    sandbox.write("node_modules/api/index.d.ts", package.replace("name: 'own';", "name: = ;"));
    sandbox.run("-p main.ts").expect(1, &["syntax error in node_modules/api/index.d.ts", "name: = ;"]);
}

#[test]
fn the_diff_of_a_long_line_shows_where_it_changes() {
    let source =
        |limit| format!("/** {} */ export type Root = {{\n/** @maxLength {limit} */\n a: string }};", "é".repeat(300));
    let sandbox = Sandbox::new([("main.ts", source(80).as_str())]);
    sandbox.run("-p main.ts --minify -o out.json").expect(0, &[]);
    sandbox.write("main.ts", source(40));
    sandbox.run("-p main.ts --minify -o out.json --check").expect(1, &["\"maxLength\":80", "\"maxLength\":40"]);
}
