//! The nesting guard: whatever it lets through must not overflow the stack.

#![no_main]

use gen_schemas_fuzz::{expect_no_bug, generator};

const REPEATED_BYTES: usize = 600_000;

// The first line leads into a context, and the rest is repeated in it.
libfuzzer_sys::fuzz_target!(|text: &str| {
    let (start, piece) = text.split_once('\n').unwrap_or(("", text));
    let source = format!("export type Root = {start}{}", piece.repeat(REPEATED_BYTES / piece.len().max(1)));
    expect_no_bug(generator(&source).generate(&["Root"]));
});
