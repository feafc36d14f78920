//! Inputs past the limits get a diagnostic, and large ones below them a schema, under a cap on memory and time.
//!
//! The cap on time only tells a hang from an answer; `cargo xtask bench` measures speed.

use crate::support::{Run, Sandbox};

/// The stack counts towards the limit on data, so this is 1 GB in all.
fn capped(sandbox: &Sandbox, arguments: &str) -> Run {
    sandbox.shell(&format!("ulimit -d 1048576; ulimit -t 60; MIMALLOC_ARENA_RESERVE=32MiB exec \"$0\" {arguments}"))
}

fn generate(source: &str) -> Run {
    capped(&Sandbox::new([("main.ts", source)]), "-p main.ts -t Root")
}

fn lines(count: usize, line: impl Fn(usize) -> String) -> String {
    (0..count).map(|number| line(number) + "\n").collect()
}

#[test]
fn syntax_that_nests_or_chains_too_far_is_refused() {
    let nested = |open: &str, core: &str, close: &str, count: usize| {
        format!("{}{core}{}", open.repeat(count), close.repeat(count))
    };
    for (open, close) in [
        ("(", ")"),
        ("[", "]"),
        ("{a:", "}"),
        ("Array<", ">"),
        ("`${", "}`"),
        ("keyof ", ""),
        ("1 extends 2 ? 1 : ", ""),
    ] {
        for count in [20_000, 200_000] {
            generate(&format!("export type Root = {};", nested(open, "1", close, count))).expect(1, &["error[limit]"]);
        }
    }
    for count in [200_000, 1_000_000] {
        generate(&format!("export type Root = string{};", "[]".repeat(count))).expect(1, &["error[limit]"]);
        for (open, close) in
            [("-(", ")"), ("1 + ", ""), ("", ".a"), ("a => ", ""), ("new ", ""), ("~", ""), ("a = ", ""), ("", "!")]
        {
            let run = generate(&format!(
                "const value = {}; export type Root = typeof value;",
                nested(open, "a", close, count)
            ));
            assert!(
                matches!(run.status, Some(0 | 1)) && !run.stderr.contains("[internal]"),
                "{open}{close}: {:?}",
                run.status
            );
        }
    }
    generate(&format!("function f() {{ {} {{}} }} export type Root = 1;", "if (a) {} else ".repeat(500_000)))
        .expect(1, &["error[limit]"]);
}

#[test]
fn no_text_hides_nesting_from_the_guard() {
    let deep = format!("type Deep = {}1{};", "(".repeat(400_000), ")".repeat(400_000));
    for (name, start) in [
        ("main.ts", "export default /\\/*$/;"),
        ("main.ts", "if (a) /`/.test(b);"),
        ("main.ts", "// note\u{2028}"),
        ("main.tsx", "const a = <p>image/* only</p>;"),
    ] {
        let source = format!("export type Root = 1;\n{start}{deep}");
        capped(&Sandbox::new([(name, source.as_str())]), &format!("-p {name} -t Root")).expect(1, &["error[limit]"]);
    }
    let sum = "+a".repeat(100_000);
    for body in ["if (a) b; else ".repeat(200_000) + ";", "(".repeat(50) + "a" + &format!("{sum})").repeat(50)] {
        generate(&format!("export type Root = 1; {body}")).expect(1, &["error[limit]"]);
    }
}

#[test]
fn a_long_flat_file_is_no_nesting() {
    for (name, source) in [
        ("main.ts", format!("enum Flags {{ {} }}", lines(2_000, |number| format!("F{number} = 1 << 2,")))),
        ("main.ts", format!("const tests = [{}]", lines(600, |number| format!("a < {number},")))),
        ("main.ts", format!("interface Wide {{ {} }}", lines(100_000, |number| format!("field{number}?: string")))),
        ("main.tsx", lines(2_000, |number| format!("const view{number} = <p>Sorry :( try [again</p>;"))),
    ] {
        let source = format!("export type Root = 1;\n{source}");
        capped(&Sandbox::new([(name, source.as_str())]), &format!("-p {name} -t Root")).expect(0, &[]);
    }
}

#[test]
fn types_that_never_end_are_refused() {
    let digits = "type D = 0 | 1 | 2 | 3 | 4 | 5 | 6 | 7 | 8 | 9;";
    let cases = [
        ("type Root = Root;", "circular"),
        ("type Root = A | 1; type A = Root & {};", "circular"),
        ("interface Root extends A {} interface A extends Root {}", "circular"),
        ("class Root extends A {} class A extends Root {}", "circular"),
        ("const a = b, b = a; type Root = typeof a;", "circular"),
        ("enum Root { A = Root.B, B = Root.A }", "circular"),
        ("type Grow<T> = { left: Grow<[T]>; right: Grow<T[]> }; type Root = Grow<1>;", "limit"),
        ("type Grow<T extends 1[]> = { next: Grow<[...T, 1]> }; type Root = Grow<[]>;", "limit"),
        ("type Grow<T extends string> = { l: Grow<`${T}l`>; r: Grow<`${T}r`> }; type Root = Grow<\"\">;", "limit"),
        ("type Loop<T> = T extends 0 ? 0 : Loop<[T]>; type Root = Loop<1>;", "limit"),
        ("type Fork<T> = Fork<[T]> | Fork<T[]>; type Root = Fork<1>;", "limit"),
        ("type Twice<T extends string> = T extends 0 ? 0 : Twice<`${T}${T}`>; type Root = Twice<\"a\">;", "limit"),
        ("type Twice<T extends 1[]> = T extends 0 ? 0 : Twice<[...T, ...T]>; type Root = Twice<[1]>;", "limit"),
        (
            "type Wide<T extends 1[], S extends string> = T[\"length\"] extends 40 ? S : { l: Wide<[...T, 1], `${S}l`>; r: Wide<[...T, 1], `${S}r`> }; type Root = Wide<[], \"\">;",
            "limit",
        ),
        ("type Root = `${D}${D}${D}${D}${D}${D}${D}${D}${D}`;", "limit"),
        (
            "type Of<K extends string> = D extends infer N ? N extends D ? Record<K, N> : 0 : 0; type Root = Of<\"a\"> & Of<\"b\"> & Of<\"c\"> & Of<\"d\"> & Of<\"e\"> & Of<\"f\">;",
            "limit",
        ),
    ];
    for (source, code) in cases {
        let sandbox = Sandbox::new([("main.ts", format!("{digits}\n{source}").as_str())]);
        for command in ["", "expand"] {
            let run = capped(&sandbox, &format!("{command} -p main.ts -t Root"));
            assert!(
                run.status == Some(1) && run.stderr.contains(&format!("error[{code}]")),
                "{command} {source}: {:?} {}",
                run.status,
                run.stderr
            );
        }
    }
}

#[test]
fn a_flood_of_errors_is_cut_short() {
    for member in ["| Missing", "| other.Missing", "| Record<1>", "| Record<boolean, 1>"] {
        let source = format!("import * as other from './main'; export type Root = {};", member.repeat(40_000));
        let sandbox = Sandbox::new([("main.ts", source.as_str())]);
        for command in ["", "expand"] {
            let run = capped(&sandbox, &format!("{command} -p main.ts -t Root")).expect(1, &["error["]);
            assert!(run.stderr.matches("error[").count() <= 201, "{command} {member}");
        }
    }
}

#[test]
fn huge_and_endless_files_are_refused() {
    let aliases = lines(30, |level| format!("a{}: &a{0} [*a{level}, *a{level}, *a{level}]", level + 1));
    let sandbox = Sandbox::new([
        ("main.ts", "export type Root = unknown;"),
        ("a.json", "{ \"extends\": \"./b\" }"),
        ("b.json", "{ \"extends\": \"./a\" }"),
    ]);
    sandbox.write("deep.json", "[".repeat(100_000) + &"]".repeat(100_000));
    sandbox.write("deep.yaml", "- ".repeat(100_000) + "1");
    sandbox.write("aliases.yaml", format!("a0: &a0 1\n{aliases}"));
    for sample in ["deep.json", "deep.yaml", "aliases.yaml", "/dev/zero"] {
        capped(&sandbox, &format!("validate -p main.ts -t Root {sample}")).expect(1, &["error[limit]"]);
    }
    capped(&sandbox, "-p main.ts -f a.json").expect(2, &["a.json extends itself"]);
    std::fs::File::create(sandbox.path.join("huge.ts")).unwrap().set_len(1 << 32).unwrap();
    capped(&sandbox, "-p huge.ts -t Root").expect(1, &["larger than the limit of 64 MiB"]);
}

#[test]
fn doubling_types_give_a_small_schema_by_sharing() {
    for export in ["", "export "] {
        let levels = lines(30, |level| format!("{export}type T{} = {{ l: T{level}; r: T{level} }};", level + 1));
        let sandbox = Sandbox::new([("main.ts", format!("type T0 = 1;\n{levels}export type Root = T30;").as_str())]);
        for arguments in ["--minify", "--minify --layout compact", "expand"] {
            let size = capped(&sandbox, &format!("{arguments} -p main.ts -t Root")).expect(0, &[]).stdout.len();
            assert!(size < 200_000, "{export}{arguments}: {size} bytes");
        }
    }
}

#[test]
fn large_projects_are_routine() {
    let members = lines(10_000, |number| format!("| {{ kind: {number}; value{number}: string }}"));
    let run =
        generate(&format!("type All = {members}; export type Root = Exclude<All, {{ kind: 0 }}> & {{ id: string }};"))
            .expect(0, &[]);
    assert_eq!(run.stdout.matches("\"const\"").count(), 9_999);

    let by_kind = r#"export type Root = { [K in All["kind"]]: Extract<All, { kind: K }> };"#;
    let run = generate(&format!("type All = {members}; {by_kind}")).expect(0, &[]);
    assert_eq!(run.stdout.matches("\"const\"").count(), 10_000);

    let sandbox = Sandbox::new([("10000.ts", "export type T = null;")]);
    for number in 0..10_000 {
        sandbox.write(&format!("{number}.ts"), format!("import {{ T as Next }} from \"./{}\"; export type T = Link{number}; export interface Link{number} {{ next: Next[] }}", number + 1));
    }
    for arguments in ["", "--expose none", "--layout compact"] {
        assert!(
            capped(&sandbox, &format!("-p 0.ts -t T {arguments}")).expect(0, &[]).stdout.matches("\"next\": {").count()
                >= 10_000
        );
    }
}

#[test]
fn a_huge_file_gives_what_a_small_one_does() {
    let fields = lines(30, |number| format!("/** The }} of no. {number}. */ field{number}?: \"{{\" | Code;"));
    let source = format!(
        "type Code = number; export {{ Code as Date }};
        export interface All {{
            plain: {{ {fields} readonly inner?: {{ {fields} at: Date }}[] | null }};
            generic<T>(one: 1, other: {{ {fields} t: T }}): {{ {fields} t: T }};
            chosen: [1] extends [infer U] ? (U extends 2 ? U : {{ {fields} u: U }}) : never;
            mapped: {{ [K in \"a\"]: {{ {fields} k: K; all?: this }} }};
            wrong: {{ {fields}\n lost: Lost }};
        }}
        export type Root = Omit<All, \"wrong\" | \"mapped\"> & {{ k: All[\"mapped\"][\"a\"][\"k\"] }};
        export type Wrong = All[\"wrong\"];\n"
    );
    let padding = lines(10_000, |number| format!("interface Unused{number} {{ a: 1; b: 2 }}"));
    let [small, huge] = ["", &padding].map(|padding| {
        let sandbox = Sandbox::new([("main.ts", format!("{source}{padding}").as_str())]);
        let schema = sandbox.run("-p main.ts -t Root").expect(0, &[]).stdout;
        (schema, sandbox.run("-p main.ts -t Wrong").expect(1, &["cannot find the type `Lost`"]).stderr)
    });
    assert!(small.0.contains("date-time") && small.0.contains("The } of no. 29."));
    assert_eq!(small, huge);
}
