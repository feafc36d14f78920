//! Large samples, costly patterns, and the path to a fault.

use serde_json::{Value, json};

use crate::support::Sandbox;

/// Each report's code, line and path.
fn reports(source: &str, file: &str, data: impl AsRef<[u8]>) -> Vec<Value> {
    let sandbox = Sandbox::new([("main.ts", source)]);
    sandbox.write(file, data);
    let run = sandbox.run(&format!("validate -p main.ts -t Root --message-format json {file}"));
    let reports = run.stderr.lines().map(|line| serde_json::from_str::<Value>(line).unwrap());
    reports.map(|report| json!([report["code"], report["labels"][0]["line"], report["path"]])).collect()
}

#[test]
fn a_path_leads_to_the_wrong_missing_or_unknown_member() {
    let source = "export type Root = { lines: ({ kind: 'a'; 1: [number, string] } | { kind: 'b'; sku: string })[] };";
    let data = r#"{ "lines": [{ "kind": "a", "1": [1, 2] }, { "kind": "b" }, { "kind": "c" }], "a/b\n": {} }"#;
    let expected = [
        json!(["wrong-value", 1, ["lines", 0, "1", 1]]),
        json!(["missing-property", 1, ["lines", 1, "sku"]]),
        json!(["wrong-value", 1, ["lines", 2, "kind"]]),
        json!(["extra-property", 1, ["a/b\n"]]),
    ];
    assert_eq!(reports(source, "a.json", data), expected);
    assert_eq!(reports(source, "a.yaml", data), expected);
    assert_eq!(reports(source, "a.json", r#"[{ "a": 1, "a": 2 }]"#), [json!(["duplicate-key", 1, [0, "a"]])]);
    assert_eq!(reports(source, "a.json", "1"), [json!(["wrong-value", 1, []])]);
}

#[test]
fn a_long_stream_of_lines_is_reported_by_its_own_line_numbers() {
    let source = "export type Root = { a: number };";
    let good = "{ \"a\": 1 }\r\n".repeat(20_000);
    let lines = format!("{good}{{}}\n{good}{{ \"a\": null }}{}", "\n".repeat(200_000));
    let expected = [json!(["missing-property", 20_001, ["a"]]), json!(["wrong-value", 40_002, ["a"]])];
    assert_eq!(reports(source, "a.jsonl", &lines), expected);
    assert_eq!(reports(source, "a.jsonl", Vec::from_iter(lines.encode_utf16().flat_map(u16::to_le_bytes))), expected);
    assert_eq!(reports(source, "a.jsonl", format!("{{}}\n{good}{{")), [json!(["malformed-data", 20_002, []])]);
    assert_eq!(reports(source, "a.jsonl", [good.as_bytes(), b"\xff"].concat()), [json!(["encoding", 20_001, []])]);
    assert_eq!(reports(source, "a.jsonl", "\n\n"), [json!(["malformed-data", 1, []])]);
}

#[test]
fn an_object_with_many_keys_is_searched_and_compared_like_a_small_one() {
    let members: String = (0..40).map(|number| format!("k{number}: 1;")).collect();
    let source = format!("/** @uniqueItems */ export type Root = {{ {members} }}[];");
    let object =
        |keys: Vec<usize>| format!("{{{}}}", Vec::from_iter(keys.iter().map(|key| format!("\"k{key}\":1"))).join(","));
    let (up, down) = (object((0..40).collect()), object((0..40).rev().collect()));
    assert!(reports(&source, "a.json", format!("[{down}]")).is_empty());
    assert_eq!(reports(&source, "a.json", format!("[{up},{down}]")), [json!(["broken-constraint", 1, []])]);
    let repeated = object((0..40).chain([7]).collect());
    assert_eq!(reports(&source, "a.json", format!("[{repeated}]")), [json!(["duplicate-key", 1, [0, "k7"]])]);
}

#[test]
fn nested_unions_are_explained_in_time_and_every_fault_is_counted() {
    let source = "export type Root = { next?: Root; list?: 1[]; a?: 1 } | { next?: Root; list?: 1[]; b?: 1 };";
    let data = format!("{}{{\"list\":[{}2]}}{}", "{\"next\":".repeat(100), "2,".repeat(999), "}".repeat(100));
    let sandbox = Sandbox::new([("main.ts", source), ("a.json", &data)]);
    sandbox.run("validate -p main.ts -t Root a.json").expect(1, &["990 more errors"]);
}

#[test]
fn a_pattern_that_runs_out_of_budget_gives_a_report_and_no_verdict() {
    let sentence = "An ordinary sentence with some longer words in it, too";
    let source = |tags| format!("export type Root = {{\n/** @pattern ^(\\w+\\s?)*\\1$\n{tags} */\ntitle: string }};");
    let data = json!({ "title": sentence }).to_string();
    assert_eq!(reports(&source(String::new()), "a.json", &data), [json!(["limit", 1, ["title"]])]);
    let config = "[[schema]]\nroots = [\"main.ts\"]\nout = \"root.json\"\ninvalid-samples = [\"a.json\"]";
    let source = source(format!("@default \"{sentence}\""));
    let sandbox = Sandbox::new([("main.ts", source.as_str()), ("a.json", &data), ("schemas.toml", config)]);
    sandbox.run("").expect(1, &["warning[refused-example]", "may not match", "error[limit]", "wrote root.json"]);
}
