//! `diff` on seeded random types, each changed in one place, checked against generated values.

use fastrand::Rng;
use gen_schemas::{Dialect, Direction, Generator, Layout};
use serde_json::Value;

use crate::differential::{schema_of, validator};
use crate::random::{HELPERS, Types, values_near};

const PAIRS: usize = 2_000;
/// Edits that are tried on one type, for one that changes its schema.
const TRIES: usize = 6;

/// A piece of a type's text, and what may take its place.
const EDITS: &[(&str, &[&str])] = &[
    ("string", &["number", "(string | null)", "\"x\"", "`x${string}`", "`${number}`", "unknown", "string[]"]),
    ("number", &["string", "(number | boolean)", "1", "Size", "never"]),
    ("boolean", &["true", "(boolean | null)", "number"]),
    ("null", &["false", "(null | string)", "never"]),
    ("true", &["false", "boolean"]),
    ("\"x\"", &["\"y\"", "string", "(\"x\" | \"z\")"]),
    ("\"y\"", &["\"x\"", "\"xy\""]),
    ("?:", &[":"]),
    ("a:", &["a?:", "e:"]),
    ("d:", &["d?:", "c:"]),
    ("{ a", &["{ e: string; a", "{ e?: number; a", "{ [key: string]: unknown; a", "{\n/** @minimum 2 */\na"]),
    ("; b", &[";\n/** @maxLength 1 */\nb", ";\n/** @minItems 1 */\nb", ";\n/** @pattern ^x */\nb"]),
    ("[]", &["", "[][]"]),
    ("?]", &["]"]),
    (", ...", &[", null, ..."]),
    (" | ", &[" | null | ", " | { a: 1 } | ", " & "]),
    ("Partial<", &["Required<", "Readonly<"]),
    ("Box<", &["Tree<"]),
    ("Tree<", &["Box<"]),
];

fn changed(rng: &mut Rng, text: &str) -> Option<String> {
    let places = EDITS.iter().flat_map(|(piece, others)| text.match_indices(piece).map(move |found| (found, others)));
    let ((start, piece), others) = rng.choice(places.collect::<Vec<_>>())?;
    Some(format!("{}{}{}", &text[..start], rng.choice(*others)?, &text[start + piece.len()..]))
}

/// The schemas of a type before and after an edit, and the two texts.
fn pair(seed: u64) -> Option<(Value, Value, String)> {
    let (mut types, mut rng) = (Types::new(seed), Rng::with_seed(seed));
    let before = types.any(3);
    let schema = |text: &str| schema_of(&format!("{}type Root = {text};", types.constants)).ok();
    let old = schema(&before)?;
    (0..TRIES).find_map(|_| {
        let after = changed(&mut rng, &before)?;
        Some((old.clone(), schema(&after).filter(|new| *new != old)?, format!("seed {seed}:\n{before}\n{after}")))
    })
}

#[test]
fn no_break_is_called_compatible_and_few_changes_are_in_doubt() {
    let (mut breaking, mut doubtful) = (0, 0);
    for (old, new, texts) in (0..).filter_map(pair).take(PAIRS) {
        let comparison = gen_schemas::diff(&old, &new, Direction::Narrowing).unwrap();
        let [before, after] = [&old, &new].map(|schema| validator(schema).unwrap());
        let breaks = |value: &Value| before.is_valid(value) && !after.is_valid(value);
        for report in comparison.reports.iter().filter(|report| report.is_error()) {
            assert!(report.witness().is_some_and(|witness| breaks(&witness)), "{texts}\n{}", report.to_report());
        }
        if comparison.reports.is_empty() {
            let shown = (0..8).flat_map(|seed| values_near(seed, &old)).find(breaks);
            assert_eq!(shown, None, "{texts}");
        }
        breaking += usize::from(comparison.is_breaking());
        doubtful += usize::from(comparison.reports.iter().any(|report| report.code() == "cannot-tell"));
    }
    println!("of {PAIRS} pairs, {breaking} break and {doubtful} are in doubt");
    assert!(doubtful < PAIRS / 50, "{doubtful} pairs are in doubt");
    assert!((PAIRS / 4..PAIRS * 9 / 10).contains(&breaking), "{breaking} pairs break, so one verdict is hardly tested");
}

#[test]
fn a_layout_or_a_dialect_is_no_change() {
    let mut compared = 0;
    for seed in 0..150 {
        let mut types = Types::new(seed);
        let root = types.any(3);
        let source =
            format!("{HELPERS}{}type Root = {root};", types.constants).replace("\ninterface ", "\nexport interface ");
        let schema = |layout, dialect| {
            let generator = Generator::from_sources([("random.ts", &source)]);
            let generated =
                generator.options(|options| (options.layout, options.dialect) = (layout, dialect)).generate(&["Root"]);
            // A dialect that cannot say all of a type warns of it.
            generated
                .ok()
                .filter(|generated| generated.warnings.is_empty())
                .map(|generated| generated.schema.to_value())
        };
        let Some(old) = schema(Layout::Declared, Dialect::Draft07) else { continue };
        let dialects = [Dialect::Draft04, Dialect::Draft07, Dialect::Draft2020, Dialect::OpenApi30, Dialect::OpenApi31];
        for new in dialects.into_iter().filter_map(|dialect| schema(Layout::Compact, dialect)) {
            let comparison = gen_schemas::diff(&old, &new, Direction::Both).unwrap();
            assert_eq!(comparison.summary(), "no change", "seed {seed}: {root}\n{:?}", comparison.reports);
            compared += 1;
        }
    }
    assert!(compared > 600, "only {compared} schemas were compared");
}
