//! Comments, and the values of their tags.

#![no_main]

use gen_schemas_fuzz::{expect_no_bug, generator};

const TAGS: [&str; 8] = ["default", "example", "pattern", "minimum", "required", "contains", "ref", "description"];

libfuzzer_sys::fuzz_target!(|text: &str| {
    let (text, tag) = (text.replace("*/", ""), TAGS[text.len() % TAGS.len()]);
    let source = format!("/** {text} */ export interface Root {{ /** @{tag} {text} */ value: string | number[] }}");
    let generator = generator(&source).options(|options| options.full_description = true);
    expect_no_bug(generator.generate(&["Root"]));
});
