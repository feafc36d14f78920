//! The types whose schemas are tried: one for each keyword that validators read differently, and the suites'.

use std::collections::BTreeMap;
use std::fs;

use anyhow::{Context, Result};
use camino::{Utf8Path, Utf8PathBuf};
use serde_json::{Value, json};

use crate::tools;

/// Each format, with a few strings that have it or nearly do.
const FORMATS: [(&str, &str); 20] = [
    ("date", "2024-02-29 1900-02-28 2000-11-30"),
    ("time", "23:59:60Z 08:30:06.28+01:00 00:59:60+01 12:00:00-0830"),
    ("date-time", "2024-02-29T23:59:60Z 1998-12-31t15:59:60.1-08:00"),
    ("iso-time", "23:59:60 08:30:06.2+01"),
    ("iso-date-time", "2024-02-29T23:59:59 2024-01-01T00:00:00Z"),
    ("duration", "P1Y2M3DT4H5M6S P2W PT1S P1Y1D"),
    ("email", "a.b+c@d-e.example \"a\"@b.example a@[::1] a@b"),
    ("hostname", "a-b.example. xn--a.b ab--c"),
    ("ipv4", "192.0.2.10 0.0.0.255"),
    ("ipv6", "::1 1:2:3:4:5:6:7:8 ::ffff:192.0.2.1 1:2:3:4:5:6:7:: a::b:c"),
    ("uri", "https://u:p@a.example:80/b%20c?d=e#f a://u@[::1]:8/b urn:a:b a://[v1.x] a:"),
    ("uri-reference", "//a.example/b ../a?b#c a://[::1]/b #a"),
    ("uri-template", "/a/{b,c*}{?d:10}%20 {+a_b}"),
    ("url", "https://u:p@a-b.example:80/c?d ftp://203.0.113.10/ http://é.example"),
    ("uuid", "123e4567-e89b-12d3-A456-426614174000 urn:uuid:123e4567-e89b-12d3-a456-426614174000"),
    ("json-pointer", "/a~0b/~1/ /"),
    ("json-pointer-uri-fragment", "#/a~0b/%20 #"),
    ("relative-json-pointer", "0/a~1 10#"),
    ("regex", r"^(a|b)+$ [a-z]{1,2} a\Z (?=a)\1"),
    ("byte", "YWJj YQ== YWI="),
];

/// Each is tried as a `@pattern` and on keys, with strings that it matches.
const PATTERNS: [(&str, &str); 14] = [
    (r"^[^]+$", "a"),
    (r"^a[]?$", "a"),
    (r"^.$", "a 😀"),
    (r"^\uD83D\uDE00$", "😀"),
    (r"^[\u0000-\uffff]+$", "a é"),
    (r"^[^\ud800-\udbff]+$", "a 😀"),
    (r"\bab\B", "abc éabc"),
    (r"^\w+\s?\d*$", "a1 é"),
    (r"^\S\W\D$", "a-a"),
    (r"^\p{Lu}\P{L}$", "É1"),
    (r"^(?!ab)(?<x>\w)\k<x>$", "aa"),
    (r"(?<=a)\d$", "a1"),
    (r"^[[a&&b~~\b]+$", "a&[~"),
    (r"^\u{1F600}\x41\/\cJ?$", "😀A/"),
];

#[derive(Clone)]
pub struct Subject {
    pub label: String,
    pub path: Utf8PathBuf,
    pub name: String,
    pub overrides: BTreeMap<String, Value>,
    /// Data to start from.
    pub texts: Vec<String>,
    /// How many changed copies of it to try.
    pub changes: usize,
    /// Too large to try in every dialect, or to make random values of.
    pub is_large: bool,
}

impl Subject {
    fn new(label: String, path: Utf8PathBuf, name: &str, values: impl IntoIterator<Item = Value>) -> Self {
        let texts = values.into_iter().map(|value| value.to_string()).collect();
        Self { label, path, name: name.to_owned(), overrides: BTreeMap::new(), texts, changes: 12, is_large: false }
    }
}

fn keywords(folder: &Utf8Path) -> Result<Vec<Subject>> {
    let path = folder.join("root.ts");
    fs::write(&path, "export type Root = unknown;")?;
    let strings = |words: &str| words.split(' ').map(Value::from).collect::<Vec<_>>();
    let mut schemas: Vec<_> = FORMATS.map(|(name, words)| (json!({ "format": name }), strings(words))).into();
    for (pattern, words) in PATTERNS {
        schemas.push((json!({ "pattern": pattern }), strings(words)));
        let keyed = words.split(' ').map(|key| json!({ key: 1 })).collect();
        schemas.push((json!({ "patternProperties": { pattern: {} }, "additionalProperties": false }), keyed));
    }
    let numbers = || [0.0, 0.3, 19.99, 2_147_483_647.0, 1e20].map(Value::from).into();
    schemas.extend(["int32", "int64", "double"].map(|name| (json!({ "format": name }), numbers())));
    schemas.extend([0.01, 0.1, 1.0, 3.0].map(|step| (json!({ "multipleOf": step }), numbers())));
    schemas.extend([
        (json!({ "type": "integer", "nullable": true, "maximum": 9_007_199_254_740_992_u64 }), numbers()),
        (json!({ "minLength": 2, "maxLength": 2 }), strings("ab 😀 😀é")),
        (json!({ "contentEncoding": "base64", "contentMediaType": "application/json" }), strings("e30=")),
        (json!({ "uniqueItems": true }), vec![json!([1, 2, "a", "b", { "a": 1, "b": 2 }, { "b": 2, "a": 10 }])]),
        (json!({ "enum": [1, "a", [1], { "a": 1 }] }), vec![json!(1), json!([1]), json!({ "a": 1 })]),
    ]);
    let subject = |(schema, values): (Value, Vec<Value>)| Subject {
        changes: 200,
        overrides: [("Root".to_owned(), schema.clone())].into(),
        ..Subject::new(schema.to_string(), path.clone(), "Root", values)
    };
    Ok(schemas.into_iter().map(subject).collect())
}

fn lines_of(file: &str) -> Result<Vec<Value>> {
    fs::read_to_string(tools::shared(file))?.lines().map(|line| Ok(serde_json::from_str(line)?)).collect()
}

fn suites(folder: &Utf8Path) -> Result<Vec<Subject>> {
    let subject = |home: &Utf8Path, case: &Value| {
        let values = ["accept", "reject"].into_iter().filter_map(|key| case[key].as_array()).flatten().cloned();
        let path = home.join(case["path"].as_str().unwrap_or("main.ts"));
        Subject::new(
            home.file_name().unwrap_or_default().to_owned(),
            path,
            case["type"].as_str().unwrap_or("Root"),
            values,
        )
    };
    let mut subjects = Vec::new();
    for case in lines_of("peer.jsonl")? {
        let home = folder.join(case["name"].as_str().context("a case has no name")?);
        for (name, text) in case["files"].as_object().into_iter().flatten() {
            fs::create_dir_all(home.join(name).with_file_name(""))?;
            fs::write(home.join(name), text.as_str().unwrap_or_default())?;
        }
        subjects.push(subject(&home, &case));
    }
    for suite in ["reports", "requests", "switching"] {
        let mut homes: Vec<_> =
            tools::shared(suite).read_dir_utf8()?.flatten().map(|entry| entry.into_path()).collect();
        homes.sort();
        for home in homes.iter().filter(|home| home.join("case.json").is_file()) {
            subjects.push(subject(home, &serde_json::from_str(&fs::read_to_string(home.join("case.json"))?)?));
        }
    }
    let charts = lines_of("data/vega-lite-examples.jsonl")?.into_iter().step_by(10).map(|mut line| line["spec"].take());
    let path = tools::conformance_home()?.join("cases/vega-lite/src/index.ts");
    subjects.push(Subject {
        changes: 60,
        is_large: true,
        ..Subject::new("vega-lite".to_owned(), path, "TopLevelSpec", charts)
    });
    Ok(subjects)
}

/// Their files are written below `folder`.
pub fn all(folder: &Utf8Path) -> Result<Vec<Subject>> {
    let mut subjects = keywords(folder)?;
    if tools::shared("run").is_file() {
        subjects.extend(suites(folder)?);
    } else {
        println!("left out: the schemas of the conformance suites");
    }
    Ok(subjects)
}
