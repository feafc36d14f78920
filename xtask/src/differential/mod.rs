//! Random types and values, judged by the compiler and by our schema.

mod bodies;

use std::collections::BTreeMap;
use std::fmt::Write;

use anyhow::{Result, ensure};
use gen_schemas::Generator;
use serde_json::{Value, json};

use crate::random::{HELPERS, Types, values_near};
use crate::tools;

const TYPES_PER_BATCH: u64 = 500;

/// Types and values that every run tries, because the compiler's verdict on them is easy to misread.
const KEPT: [(&str, &str); 2] = [
    (r#"{ a: number; b?: "x" | 1 } | { a: Size; b?: string | number }"#, r#"{"a":3,"b":"-"}"#),
    (r#"Partial<{ a: null }> & Omit<{ a: "y" } | { c: "x" }, "c">"#, "0"),
];

/// The errors for a test whose outcome is known, which change no type.
const POINTLESS_TESTS: [&str; 3] = ["error TS2367", "error TS2678", "error TS2869"];

#[derive(clap::Args)]
pub struct Arguments {
    /// How many types to try
    #[arg(long, default_value_t = 500)]
    types: u64,
    /// How many function bodies to try
    #[arg(long, default_value_t = 500)]
    bodies: u64,
    /// The seed of the first type or body; each next one takes the next seed
    #[arg(long, default_value_t = 1)]
    seed: u64,
}

struct Case {
    seed: u64,
    /// One line: the constants, and `Root`.
    source: String,
    /// Our schema, or our errors.
    schema: Result<Value, String>,
    values: Vec<Value>,
}

#[derive(Default)]
struct Tally {
    types: usize,
    refused_by_compiler: usize,
    values: usize,
    accepted: usize,
    by_convention: usize,
    disagreements: Vec<String>,
}

pub fn schema_of(source: &str) -> Result<Value, String> {
    schema_with(HELPERS, source)
}

fn schema_with(helpers: &str, source: &str) -> Result<Value, String> {
    let generator = Generator::from_sources([("random.ts", format!("{helpers}{source}"))])
        .options(|options| options.ref_encode = false);
    generator
        .generate(&["Root"])
        .map(|generated| generated.schema.to_value())
        .map_err(|error| error.diagnostics()[0].message().to_owned())
}

/// With references spelt as URIs again.
pub fn validator(schema: &Value) -> Result<jsonschema::Validator> {
    fn encode(schema: &mut Value) {
        match schema {
            Value::Array(items) => items.iter_mut().for_each(encode),
            Value::Object(entries) => entries.iter_mut().for_each(|(key, value)| {
                match value.as_str().and_then(|target| target.strip_prefix("#/definitions/")) {
                    Some(name) if key == "$ref" => {
                        *value = name
                            .bytes()
                            .fold("#/definitions/".to_owned(), |uri, byte| format!("{uri}%{byte:02X}"))
                            .into()
                    }
                    _ => encode(value),
                }
            }),
            _ => {}
        }
    }
    let mut schema = schema.clone();
    encode(&mut schema);
    jsonschema::draft7::new(&schema).map_err(|error| anyhow::anyhow!("{error}"))
}

/// Undoes the conventions by which our objects are stricter than the compiler's: a literal may mix the keys of a union's
/// members, `{}` takes anything but `null`, and a list or a string can be an object with a number index. Where the type
/// `has_intersection`, that may be `{}` with optional properties.
fn relax(schema: &mut Value, is_in_union: bool, has_intersection: bool) {
    let is_object = schema["type"] == "object";
    let has_no_properties = schema["properties"].as_object().is_none_or(serde_json::Map::is_empty);
    match schema {
        Value::Array(items) => items.iter_mut().for_each(|item| relax(item, is_in_union, has_intersection)),
        Value::Object(entries) => {
            entries.iter_mut().for_each(|(key, value)| relax(value, is_in_union || key == "anyOf", has_intersection));
            let needs_nothing = has_no_properties || (has_intersection && !entries.contains_key("required"));
            if is_object && needs_nothing && entries.get("additionalProperties") == Some(&json!(false)) {
                entries.shift_remove("type");
                entries.insert("not".to_owned(), json!({ "type": "null" }));
            }
            if is_object
                && (is_in_union || has_no_properties)
                && entries.get("additionalProperties") == Some(&json!(false))
            {
                entries.shift_remove("additionalProperties");
            }
        }
        _ => {}
    }
}

fn case(seed: u64) -> Case {
    let mut types = Types::new(seed);
    let root = types.any(1 + seed as usize % 4);
    let source = format!("{}type Root = {root};", types.constants);
    let schema = schema_of(&source);
    Case { seed, values: schema.as_ref().map(|schema| values_near(seed, schema)).unwrap_or_default(), source, schema }
}

/// The value as TypeScript in which no number widens. As `number`, it would fit every numeric enum.
fn exactly(value: &Value) -> String {
    match value {
        Value::Number(number) => format!("{number} as const"),
        Value::Array(items) => format!("[{}]", items.iter().map(exactly).collect::<Vec<_>>().join(",")),
        Value::Object(entries) => {
            let entry = |(key, value): (&String, &Value)| format!("{}:{}", json!(key), exactly(value));
            format!("{{{}}}", entries.iter().map(entry).collect::<Vec<_>>().join(","))
        }
        other => other.to_string(),
    }
}

fn kept_case((index, (root, value)): (usize, (&str, &str))) -> Result<Case> {
    let source = format!("type Root = {root};");
    Ok(Case { seed: index as u64, schema: schema_of(&source), source, values: vec![serde_json::from_str(value)?] })
}

/// The compiler's first error on each line of `text`, which starts with `helpers`.
fn compile(helpers: &str, text: &str) -> Result<BTreeMap<usize, String>> {
    let (_guard, folder) = tools::scratch()?;
    std::fs::write(folder.join("cases.ts"), format!("{text}const refused: never = 0;\n"))?;
    let options = ["--noEmit", "--strict", "--lib", "es2022", "--skipLibCheck", "--pretty", "false", "cases.ts"];
    // What the compiler infers in code that it knows to be dead is an accident of its caches.
    let no_dead_code = ["--allowUnreachableCode", "false"];
    let output = tools::tsc()?.args(no_dead_code).args(options).current_dir(&folder).output()?;
    let report = String::from_utf8(output.stdout)?;
    let error = |line: &str| {
        let (number, message) = line.strip_prefix("cases.ts(")?.split_once(',')?;
        Some((number.parse().ok()?, message.split_once("error ")?.1.to_owned()))
    };
    let is_harmless = |line: &str| POINTLESS_TESTS.iter().any(|code| line.contains(code));
    let errors: BTreeMap<usize, String> =
        report.lines().rev().filter(|line| !is_harmless(line)).filter_map(error).collect();
    // After a syntax error the compiler checks nothing, which would look like agreement on every accepted value.
    ensure!(
        errors.values().any(|message| message.starts_with("TS2"))
            && errors.keys().all(|&line| line > helpers.lines().count()),
        "the compiler failed:\n{report}"
    );
    Ok(errors)
}

fn judge(cases: &[Case], tally: &mut Tally) -> Result<()> {
    let mut text = HELPERS.to_owned();
    for case in cases {
        writeln!(text, "namespace Case{} {{ {}", case.seed, case.source)?;
        case.values
            .iter()
            .enumerate()
            .try_for_each(|(index, value)| writeln!(text, "const sample{index}: Root = {};", exactly(value)))?;
        text += "}\n";
    }
    let errors = compile(HELPERS, &text)?;
    judge_guards(cases, tally)?;
    let mut next_line = HELPERS.lines().count() + 1;
    for case in cases {
        let line = next_line;
        next_line += case.values.len() + 2;
        if errors.contains_key(&line) {
            tally.refused_by_compiler += 1;
            continue;
        }
        tally.types += 1;
        let difference = match &case.schema {
            Ok(schema) => compare(schema, case, |index| errors.get(&(line + 1 + index)), tally)?,
            Err(error) => Some(format!("we fail: {error}")),
        };
        tally
            .disagreements
            .extend(difference.map(|difference| format!("seed {}: {}\n    {difference}", case.seed, case.source)));
    }
    Ok(())
}

/// The guard of a generated module must give the schema's verdicts, which are held against the compiler's.
fn judge_guards(cases: &[Case], tally: &mut Tally) -> Result<()> {
    let mut modules = Vec::new();
    for case in cases {
        let Ok(schema) = &case.schema else { continue };
        let generator = Generator::from_sources([("random.ts", format!("{HELPERS}{}", case.source))]);
        modules.push((case, validator(schema)?, generator.module(&["Root"], "checks.js")?.code.text));
    }
    let trials: Vec<_> = modules.iter().map(|(case, _, code)| (code.as_str(), &case.values[..])).collect();
    for ((case, validator, _), verdicts) in modules.iter().zip(crate::modules::guard_verdicts(&trials)?) {
        if let Some((value, _)) =
            case.values.iter().zip(verdicts).find(|(value, fits)| validator.is_valid(value) != *fits)
        {
            tally
                .disagreements
                .push(format!("seed {}: {}\n    the guard and the schema differ on {value}", case.seed, case.source));
        }
    }
    Ok(())
}

/// The smallest value on which the two disagree.
fn compare<'e>(
    schema: &Value,
    Case { source, values, .. }: &Case,
    compiler_error: impl Fn(usize) -> Option<&'e String>,
    tally: &mut Tally,
) -> Result<Option<String>> {
    let (mut relaxed, has_intersection) = (schema.clone(), source.contains(" & ") || source.contains("Meet<"));
    relax(&mut relaxed["definitions"]["Root"], false, has_intersection);
    relaxed["definitions"]
        .as_object_mut()
        .into_iter()
        .flatten()
        .filter(|(name, _)| *name != "Root")
        .for_each(|(_, definition)| relax(definition, true, has_intersection));
    let (ours, relaxed) = (validator(schema)?, validator(&relaxed)?);
    let mut differences = Vec::new();
    for (index, value) in values.iter().enumerate() {
        tally.values += 1;
        match (ours.is_valid(value), compiler_error(index)) {
            (true, None) => tally.accepted += 1,
            (false, Some(_)) => {}
            (false, None) if relaxed.is_valid(value) => tally.by_convention += 1,
            (false, None) => differences.push((value.to_string().len(), format!("only the compiler accepts {value}"))),
            (true, Some(error)) => {
                differences.push((value.to_string().len(), format!("only we accept {value}: {error}")))
            }
        }
    }
    Ok(differences.into_iter().min().map(|(_, difference)| difference))
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let mut tally = Tally::default();
    judge(&KEPT.into_iter().enumerate().map(kept_case).collect::<Result<Vec<_>>>()?, &mut tally)?;
    let end = arguments.seed + arguments.types;
    for start in (arguments.seed..end).step_by(TYPES_PER_BATCH as usize) {
        judge(&(start..end.min(start + TYPES_PER_BATCH)).map(case).collect::<Vec<_>>(), &mut tally)?;
    }
    tally.disagreements.sort_by_key(String::len);
    tally.disagreements.iter().for_each(|disagreement| println!("{disagreement}"));
    println!(
        "{} types ({} more did not compile), {} values ({} accepted by both, {} refused by convention): {} types disagree",
        tally.types,
        tally.refused_by_compiler,
        tally.values,
        tally.accepted,
        tally.by_convention,
        tally.disagreements.len()
    );
    ensure!(tally.disagreements.is_empty(), "we disagree with the compiler");
    bodies::run(arguments.seed..arguments.seed + arguments.bodies)
}
