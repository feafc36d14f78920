//! The parser of JSDoc types, and the tags around them. No comment may spoil a type that does not need it.

#![no_main]

use gen_schemas::Generator;
use gen_schemas_fuzz::expect_no_bug;

libfuzzer_sys::fuzz_target!(|text: &str| {
    let text = text.replace("*/", "* /");
    let source = format!(
        "/** @typedef {{{{ id: 1 }}}} _Plain */
        /** @typedef {{{text}}} Typed */
        /** @typedef {{object}} Listed\n * @property {text} */
        /** {text} */ export function tagged(first, {{ second }}, ...rest) {{ this.first = first; }}
        /** @param {text} */ export const arrow = (first) => first;"
    );
    let paths = ["/fuzz/main.js"];
    let generator = Generator::from_paths(paths).overlay([(paths[0], source)]);
    for root in ["Typed", "Listed", "tagged", "typeof arrow"] {
        expect_no_bug(generator.generate(&[root]));
    }
    if !text.contains("_Plain") {
        generator.generate(&["_Plain"]).unwrap();
    }
});
