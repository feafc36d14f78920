//! Laws of the evaluator, on seeded random types.

use gen_schemas::Generator;
use serde_json::json;

use crate::differential::{schema_of, validator};
use crate::random::{HELPERS, Types, values_near};

const ROUNDS: u64 = 300;

/// Calls `law` with the constants and three types of each seed for which all three make a schema.
fn for_random_types(law: impl Fn(u64, &str, [&str; 3])) {
    let mut tried = 0;
    for seed in 0..ROUNDS {
        let mut types = Types::new(seed);
        let [a, b, c] = [2, 2, 1].map(|depth| types.any(depth));
        if schema_of(&format!("{}type Root = [{a}, {b}, {c}];", types.constants)).is_ok() {
            law(seed, &types.constants, [&a, &b, &c]);
            tried += 1;
        }
    }
    assert!(tried > ROUNDS * 9 / 10, "only {tried} seeds gave types that evaluate");
}

fn assert_accept_the_same(seed: u64, first: &str, second: &str) {
    let schemas = [first, second]
        .map(|source| schema_of(source).unwrap_or_else(|error| panic!("seed {seed}: {error}\n{source}")));
    let [a, b] = schemas.each_ref().map(|schema| validator(schema).unwrap());
    for value in schemas.iter().flat_map(|schema| values_near(seed, schema)) {
        assert_eq!(a.is_valid(&value), b.is_valid(&value), "seed {seed}: {value}\n{first}\n{second}");
    }
}

#[test]
fn order_and_repetition_do_not_change_a_union() {
    for_random_types(|seed, constants, [a, b, c]| {
        assert_accept_the_same(
            seed,
            &format!("{constants}type Root = {a} | {b} | {c};"),
            &format!("{constants}type Root = {c} | ({a} | {c}) | {b} | {a};"),
        );
    });
}

#[test]
fn a_type_is_assignable_to_itself_and_to_a_union_that_holds_it() {
    for_random_types(|seed, constants, [a, b, _]| {
        // Written twice, a type is two pieces of syntax, so this is no comparison of a type id with itself.
        let source = format!("{constants}type Root = FitsWhole<{a}, {a}> | FitsWhole<{a}, {b} | {a}>;");
        let verdict = validator(&schema_of(&source).unwrap()).unwrap();
        assert!(verdict.is_valid(&json!(true)) && !verdict.is_valid(&json!(false)), "seed {seed}: {source}");
    });
}

#[test]
fn expanded_text_accepts_what_its_original_accepts() {
    for_random_types(|seed, constants, [a, ..]| {
        let source = format!("{constants}type Root = {a};");
        let expanded =
            Generator::from_sources([("random.ts", format!("{HELPERS}{source}"))]).expand("Root").unwrap().text;
        assert_accept_the_same(seed, &source, &format!("namespace Flat2 {{ {expanded} }} type Root = Flat2.Root;"));
    });
}
