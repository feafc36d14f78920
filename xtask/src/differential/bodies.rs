//! Random function bodies. The compiler checks that what we infer of their results is exactly what it does.

use std::fmt::Write;
use std::ops::Range;

use anyhow::{Result, ensure};
use serde_json::Value;

use super::{compile, schema_with};
use crate::random::{BODY_HELPERS, body};

const BODIES_PER_BATCH: usize = 500;

/// In some loops that are never left, the compiler's marker for "not known yet" leaks into the function's result.
/// `ReturnType` is then `unknown`, which is no answer to compare with. This makes such a body fail to compile.
const HAS_RESULT: &str = "const known: 0 = make<unknown extends ReturnType<typeof run> ? 1 : 0>();";

/// The strings that our schema for `Root` allows, as a union.
fn our_union(source: &str) -> Result<String, String> {
    let schema = schema_with(BODY_HELPERS, source)?;
    let mut strings = vec!["never".to_owned()];
    collect_constants(&schema, &mut strings);
    Ok(strings.join(" | "))
}

fn collect_constants(schema: &Value, found: &mut Vec<String>) {
    match schema {
        Value::Array(items) => items.iter().for_each(|item| collect_constants(item, found)),
        Value::Object(entries) => {
            for (key, value) in entries {
                match (key.as_str(), value) {
                    ("const", _) => found.push(value.to_string()),
                    ("enum", Value::Array(items)) => found.extend(items.iter().map(Value::to_string)),
                    _ => collect_constants(value, found),
                }
            }
        }
        _ => {}
    }
}

pub fn run(seeds: Range<u64>) -> Result<()> {
    let (mut judged, mut disagreements) = (0, Vec::new());
    let seeds: Vec<_> = seeds.collect();
    for batch in seeds.chunks(BODIES_PER_BATCH) {
        let cases: Vec<_> = batch.iter().map(|&seed| (seed, body(seed))).collect();
        let ours: Vec<_> = cases.iter().map(|(_, source)| our_union(source)).collect();
        let mut text = BODY_HELPERS.to_owned();
        for ((seed, source), ours) in cases.iter().zip(&ours) {
            writeln!(
                text,
                "namespace Case{seed} {{ {source} {HAS_RESULT} type Ours = {};",
                ours.as_deref().unwrap_or("Root")
            )?;
            text += "const lacking: never = make<Exclude<Root, Ours>>();\n";
            text += "const extra: never = make<Exclude<Ours, Root>>(); }\n";
        }
        let errors = compile(BODY_HELPERS, &text)?;
        for (index, ((seed, source), ours)) in cases.iter().zip(&ours).enumerate() {
            let line = BODY_HELPERS.lines().count() + 1 + 3 * index;
            let difference = match (errors.get(&line), ours, errors.get(&(line + 1)), errors.get(&(line + 2))) {
                (Some(_), ..) => continue,
                (_, Err(error), ..) => Some(format!("we fail: {error}")),
                (_, _, Some(lacking), _) => Some(format!("only the compiler has: {lacking}")),
                (.., extra) => extra.map(|extra| format!("only we have: {extra}")),
            };
            judged += 1;
            disagreements.extend(difference.map(|difference| format!("seed {seed}: {source}\n    {difference}")));
        }
    }
    disagreements.sort_by_key(String::len);
    for disagreement in &disagreements {
        println!("{disagreement}");
    }
    println!("{judged} bodies ({} more did not compile): {} disagree", seeds.len() - judged, disagreements.len());
    ensure!(disagreements.is_empty(), "we disagree with the compiler");
    Ok(())
}
