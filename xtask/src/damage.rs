//! Damages Vega-Lite's example charts in one place each, and sees where the first report points.

use anyhow::{Context, Result, ensure};
use fastrand::Rng;
use gen_schemas::{Generator, Validator};
use serde_json::Value;

use crate::tools;

const CHARTS: usize = 100;
const GOAL: usize = 95;

#[derive(clap::Args)]
pub struct Arguments {
    /// Chooses the charts and the places
    #[arg(long, default_value_t = 1)]
    seed: u64,
}

/// The JSON pointer of each property's object, and the property's key. Inline data is left alone: anything fits there.
fn places(value: &Value, pointer: &str, found: &mut Vec<(String, String)>) {
    for (key, inner) in
        value.as_object().into_iter().flatten().filter(|(key, _)| *key != "values" && !key.contains(['/', '~']))
    {
        found.push((pointer.to_owned(), key.clone()));
        places(inner, &format!("{pointer}/{key}"), found);
    }
    for (index, item) in value.as_array().into_iter().flatten().enumerate() {
        places(item, &format!("{pointer}/{index}"), found);
    }
}

fn misspelt(rng: &mut Rng, word: &str) -> Option<String> {
    let mut letters: Vec<_> = word.chars().collect();
    let at = rng.choice(0..letters.len())?;
    match rng.u8(..3) {
        0 if at > 0 => letters.swap(at - 1, at),
        1 if letters.len() > 3 => _ = letters.remove(at),
        _ => letters.insert(at, letters[at]),
    }
    Some(letters.into_iter().collect())
}

/// The chart with a misspelt key, a value of the wrong type or a misspelt value, by `kind`.
fn damaged(rng: &mut Rng, chart: &Value, kind: usize) -> Option<Value> {
    let mut found = Vec::new();
    places(chart, "", &mut found);
    let (pointer, key) = rng.choice(found)?;
    let mut copy = chart.clone();
    let object = copy.pointer_mut(&pointer)?.as_object_mut()?;
    match kind {
        0 => {
            let position = object.keys().position(|other| *other == key)?;
            let value = object.shift_remove(&key)?;
            object.shift_insert(position, misspelt(rng, &key)?, value);
        }
        1 => object[&key] = if object[&key].is_number() { "stray".into() } else { 12345.into() },
        _ => object[&key] = misspelt(rng, object[&key].as_str()?)?.into(),
    }
    Some(copy)
}

/// Whether the first report is on the damaged line. Each property has a line of its own.
fn is_found(validator: &Validator, chart: &Value, copy: &Value) -> Result<bool> {
    let (before, after) = (format!("{chart:#}"), format!("{copy:#}"));
    let line = 1 + before.lines().zip(after.lines()).position(|(a, b)| a != b).context("nothing was damaged")?;
    let error = validator.validate("chart.json", &after).err().context("a refused chart has no report")?;
    let first = &error.diagnostics()[0];
    let is_found = first.locations().next().is_some_and(|place| place.line() == line);
    if !is_found {
        println!("missed `{}`: {}", after.lines().nth(line - 1).unwrap_or_default().trim(), first.message());
    }
    Ok(is_found)
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let sources = tools::conformance_home()?.join("cases/vega-lite");
    let validator = Generator::from_paths([sources.join("src/index.ts")]).validator("TopLevelSpec")?;
    let lines = std::fs::read_to_string(tools::shared("data/vega-lite-examples.jsonl"))?;
    let mut charts = lines
        .lines()
        .map(|line| Ok(serde_json::from_str::<Value>(line)?["spec"].take()))
        .collect::<Result<Vec<_>>>()?;
    let mut rng = Rng::with_seed(arguments.seed);
    rng.shuffle(&mut charts);
    let (mut tried, mut found) = (0, 0);
    for chart in charts.iter().filter(|chart| validator.is_valid(chart)) {
        let refused =
            (0..100).filter_map(|_| damaged(&mut rng, chart, tried % 3)).find(|copy| !validator.is_valid(copy));
        let Some(copy) = refused else { continue };
        found += usize::from(is_found(&validator, chart, &copy)?);
        tried += 1;
        if tried == CHARTS {
            break;
        }
    }
    println!("the first report points at the damage in {found} of {tried} charts");
    ensure!(found >= GOAL, "fewer than {GOAL}");
    Ok(())
}
