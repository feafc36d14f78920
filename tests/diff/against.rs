//! Comparisons with a git revision, as outputs come, go and move.

use gen_schemas::{Direction, Project};

use crate::support::Sandbox;

const ORDER: &str = "export interface Order {\n  note?: string;\n}\n";
const REFUND: &str = "export interface Refund {\n  order: Order;\n}\n";

fn config(rest: &str) -> String {
    format!("[[schema]]\nroots = [\"main.ts\"]\n{rest}\n")
}

/// A repository whose one commit has the schemas of these files.
fn committed(source: &str, config: &str, more: &[(&str, &str)]) -> Sandbox {
    let sandbox = Sandbox::new([("main.ts", source), ("schemas.toml", config)].into_iter().chain(more.iter().copied()));
    sandbox.run("").expect(0, &[]);
    sandbox
        .shell("git init -q . && git add . && git -c user.name=a -c user.email=a@example.com commit -qm first")
        .expect(0, &[]);
    sandbox
}

/// Each report's message, and the line that it points at.
fn reports(sandbox: &Sandbox) -> Vec<String> {
    let comparison = Project::new(&sandbox.path).diff("HEAD", Direction::Narrowing).unwrap();
    let line = |report: &gen_schemas::Diagnostic| {
        let at = report.locations().next().unwrap();
        format!("{}:{}: {report}", at.path().file_name().unwrap(), at.line())
    };
    comparison.reports.iter().map(line).collect()
}

#[test]
fn a_break_is_traced_to_its_line_in_every_layout_and_dialect() {
    let source = "\
interface Circle { kind: 'circle'; size: number }
interface Square { kind: 'square';
  size: number; }
/** @discriminator kind */
type Shape = Circle | Square;
export interface Page<T> { items: T[];
  next?: string | null }
export interface Root { shapes?: Page<Shape>; names?: { [key: string]: {
  /** @maxLength 9 */
  text: string } } }";
    let changed = source.replace("size: number; }", "size: 1; }").replace(" | null", "").replace('9', "3");
    for dialect in ["draft-04", "draft-07", "2019-09", "2020-12", "openapi-3.0", "openapi-3.1"] {
        for more in ["layout = \"compact\"", "top-ref = false", "expose = \"all\"", "minify = true"] {
            let sandbox =
                committed(source, &config(&format!("out = \"a.json\"\ndialect = \"{dialect}\"\n{more}")), &[]);
            sandbox.write("main.ts", &changed);
            let reports = reports(&sandbox);
            let mut lines: Vec<_> = reports.iter().map(|report| report.split(": ").next().unwrap()).collect();
            lines.sort_unstable();
            assert_eq!(lines, ["main.ts:3", "main.ts:7", "main.ts:9"], "{dialect}, {more}: {reports:?}");
        }
    }
}

#[test]
fn a_root_in_place_and_a_type_expression_are_traced_too() {
    let source = "interface Page<T> {\n  items: T[];\n}\nexport interface Order {\n  note: string | null;\n}\nexport type { Page };";
    for rest in ["types = [\"Order\"]\ndialect = \"openai-strict\"", "types = [\"Page<Order>\"]"] {
        let sandbox = committed(source, &config(&format!("out = \"{{type}}.json\"\n{rest}")), &[]);
        sandbox.write("main.ts", source.replace(" | null", ""));
        assert_eq!(reports(&sandbox), ["main.ts:5: `Order.note` no longer accepts `null`"], "{rest}");
    }
}

#[test]
fn a_change_through_a_helper_or_a_type_argument_is_traced_to_the_edit() {
    let source = "\
export interface Page<T> { items: T[] }
interface User { name?: string }
export interface Root {
  page: Page<string | null>;
  user: Partial<User>;
  counts: Record<string, number | null>;
  flags: Record<Key, 1>;
}
type Key = 'a';";
    for more in ["", "layout = \"compact\"", "expose = \"all\"", "expose = \"none\""] {
        let sandbox = committed(source, &config(&format!("types = [\"Root\"]\nout = \"a.json\"\n{more}")), &[]);
        sandbox
            .write("main.ts", source.replace(" | null", "").replace("Partial", "Required").replace("'a'", "'a' | 'b'"));
        let reports = reports(&sandbox);
        let mut lines: Vec<_> = reports.iter().map(|report| report.split(": ").next().unwrap()).collect();
        lines.sort_unstable();
        assert_eq!(lines, ["main.ts:4", "main.ts:5", "main.ts:6", "main.ts:7"], "{more}: {reports:?}");
    }
}

#[test]
fn a_listed_root_is_missed_though_another_holds_a_copy() {
    let (source, listing) = (format!("{ORDER}{REFUND}"), config("types = [\"Order\", \"Refund\"]\nout = \"a.json\""));
    let sandbox = committed(&source, &listing, &[]);
    sandbox.write("main.ts", source.replace("Order", "Sale"));
    sandbox.write("schemas.toml", listing.replace("Order", "Sale"));
    assert_eq!(reports(&sandbox), ["schemas.toml:4: `Order` was removed"]);
}

#[test]
fn a_cause_that_several_outputs_share_is_reported_once() {
    let source = format!("{ORDER}{REFUND}");
    let both = config("out = \"{type}.json\"") + &config("out = \"all/api.json\"\ndialect = \"openapi-3.0\"");
    let sandbox = committed(&source, &both, &[]);
    sandbox.write("main.ts", source.replace('?', ""));
    assert_eq!(reports(&sandbox), ["main.ts:2: `Order.note` is now required"]);
}

#[test]
fn a_root_that_is_dropped_is_a_break_and_other_files_are_left_alone() {
    let others = [
        ("package.json", "{ \"name\": \"shop\", \"description\": \"A shop\" }"),
        ("Own.json", "{ \"type\": \"null\" }"),
    ];
    for out in ["out = \"{type}.json\"", "out = \"all.json\"", "out = \"{type}.json\"\ntop-ref = false"] {
        let sandbox = committed(&format!("{ORDER}{REFUND}"), &config(out), &others);
        sandbox.write("main.ts", ORDER);
        assert_eq!(reports(&sandbox), ["schemas.toml:3: `Refund` was removed"], "{out}");
        sandbox.write("schemas.toml", config(&format!("{out}\nallow-breaking = true")));
        sandbox.run("diff --against HEAD").expect(0, &["1 allowed break"]);
        sandbox.run("diff --against HEAD --deny-warnings").expect(1, &[]);
    }
}

#[test]
fn a_schema_that_leaves_the_config_is_a_break() {
    let entry = |name| config(&format!("types = [\"{name}\"]\nout = \"{name}.json\""));
    let sandbox = committed(&format!("{ORDER}{REFUND}"), &(entry("Order") + &entry("Refund")), &[]);
    sandbox.write("schemas.toml", entry("Refund"));
    sandbox.run("diff --against HEAD").expect(1, &["`Order` was removed", "1 break"]);
}

#[test]
fn a_root_that_moves_to_another_file_is_compared_there() {
    let source = format!("{ORDER}{REFUND}");
    for [before, after] in [["all.json", "new/{type}.json"], ["{type}.json", "all.json"], ["a.json", "b.json"]] {
        let sandbox = committed(&source, &config(&format!("out = \"{before}\"")), &[]);
        sandbox.write("schemas.toml", config(&format!("out = \"{after}\"")));
        assert_eq!(reports(&sandbox), [""; 0], "{before} to {after}");
        sandbox.write("main.ts", source.replace('?', ""));
        assert_eq!(reports(&sandbox), ["main.ts:2: `Order.note` is now required"], "{before} to {after}");
    }
}

#[test]
fn an_output_that_git_ignores_is_not_taken_for_the_committed_one() {
    let sandbox = committed(ORDER, &config("out = \"a.json\""), &[(".gitignore", "a.json")]);
    sandbox.run("diff --against HEAD").expect(0, &["1 schema not committed there"]);
}

#[test]
fn it_works_from_a_subfolder_and_without_a_config() {
    let sandbox = committed(ORDER, &config("out = \"a.json\""), &[("sub/keep", "")]);
    sandbox.write("main.ts", ORDER.replace('?', ""));
    let program = crate::support::PROGRAM;
    sandbox.shell(&format!("cd sub && '{program}' diff --against HEAD")).expect(1, &["../main.ts:2:3"]);
    sandbox.run("-p main.ts -o a.json --check --against HEAD").expect(1, &["`Order.note` is now required"]);
}

#[test]
fn a_wrong_call_has_status_2() {
    let sandbox = committed(ORDER, &config("out = \"a.json\""), &[]);
    for call in [
        "diff",
        "diff a.json",
        "diff a.json a.json --against HEAD",
        "--against HEAD",
        "diff --against HEAD:a.json",
        "diff --against=--all",
        "--check --against HEAD --watch",
        "diff a.json a.json --direction up",
    ] {
        sandbox.run(call).expect(2, &[]);
    }
}

#[test]
fn a_removed_type_is_a_break_once_though_its_file_stays() {
    let sandbox = committed(&format!("{ORDER}{REFUND}"), &config("out = \"out/{type}.json\""), &[]);
    sandbox.write("main.ts", ORDER);
    sandbox.run("").expect(0, &["out/Refund.json is left over"]);
    sandbox.run("diff --against HEAD").expect(1, &["Refund"]);
    sandbox.shell("git -c user.name=a -c user.email=a@example.com commit -qam second").expect(0, &[]);
    sandbox.run("diff --against HEAD").expect(0, &[]);
}

#[test]
fn each_entry_has_its_own_direction_and_the_flag_overrides_it() {
    let entries = config("types = [\"Request\"]\nout = \"request.json\"")
        + &config("types = [\"Response\"]\nout = \"response.json\"\ndirection = \"widening\"");
    let source = |request, response| format!("export type Request = {request}; export type Response = {response};");
    let sandbox = committed(&source("1 | 2", "1 | 2"), &entries, &[]);
    sandbox.write("main.ts", source("1 | 2 | 3", "1"));
    sandbox.run("diff --against HEAD").expect(0, &[]);
    assert!(!Project::new(&sandbox.path).diff_as_configured("HEAD").unwrap().is_breaking());
    sandbox.run("diff --against HEAD --direction narrowing").expect(1, &["`Response`"]);
    sandbox.write("main.ts", source("1 | 2", "1 | 2 | 3"));
    sandbox.run("").expect(0, &[]);
    sandbox.run("--check --against HEAD").expect(1, &["`Response`"]);
}

#[test]
fn the_types_of_a_module_are_compared_though_no_schema_is_committed() {
    let both = format!("{ORDER}{REFUND}");
    let sandbox = committed(&both, &config("module = \"checks.ts\""), &[]);
    sandbox.run("diff --against HEAD").expect(0, &["no change"]);
    sandbox.write("main.ts", both.replace("note?", "note"));
    assert_eq!(reports(&sandbox), ["main.ts:2: `Order.note` is now required"]);
    sandbox.write("schemas.toml", config("module = \"checks.ts\"\nout = \"out.json\""));
    assert_eq!(reports(&sandbox), ["main.ts:2: `Order.note` is now required"]);
    sandbox.write("schemas.toml", config("module = \"checks.ts\""));
    sandbox.write("main.ts", ORDER);
    sandbox.run("diff --against HEAD").expect(1, &["`Refund`", "1 break"]);
}

#[test]
fn a_module_whose_old_sources_have_an_error_is_not_passed_in_silence() {
    let package = ("node_modules/gone/index.d.ts", "export type Id = 1;");
    let source = "export type Root = import('gone').Id;";
    let sandbox = committed(source, &config("module = \"checks.ts\""), &[package, (".gitignore", "node_modules")]);
    std::fs::remove_dir_all(sandbox.path.join("node_modules")).unwrap();
    sandbox.write("main.ts", "export type Root = 2;");
    sandbox.run("diff --against HEAD --deny-warnings").expect(1, &["cannot compare the types of checks.ts", "gone"]);
}
