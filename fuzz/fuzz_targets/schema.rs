//! The whole path, from text to a schema and to an expanded type.

#![no_main]

use gen_schemas::{Dialect, Layout};
use gen_schemas_fuzz::{expect_no_bug, generator};

libfuzzer_sys::fuzz_target!(|text: &str| {
    let generator = generator(text).options(|options| {
        if text.len() % 2 == 1 {
            (options.layout, options.dialect) = (Layout::Compact, Dialect::OpenApi30);
        }
    });
    expect_no_bug(generator.generate(&["*"]));
    expect_no_bug(generator.expand("Root"));
});
