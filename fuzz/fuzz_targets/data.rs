//! Located JSON and YAML, and the reports about them.

#![no_main]

use std::sync::LazyLock;

use gen_schemas::Validator;
use gen_schemas_fuzz::{expect_no_bug, generator};

const SOURCE: &str = "export type Root = { a: 'x'; b?: Root[] } | { a: 'y'; [key: string]: string } | [number, Date?];";

static VALIDATOR: LazyLock<Validator> = LazyLock::new(|| generator(SOURCE).validator("Root").unwrap());

libfuzzer_sys::fuzz_target!(|text: &str| {
    for name in ["data.json", "data.jsonc", "data.jsonl", "data.yaml"] {
        expect_no_bug(VALIDATOR.validate(name, text));
    }
});
