//! The text scanners: where they stand in for the parser, they must find what it finds.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    for name in ["/fuzz/main.ts", "/fuzz/main.d.ts", "/fuzz/main.tsx", "/fuzz/main.vue"] {
        if let Err(difference) = gen_schemas::compare_scanners(name.into(), bytes.to_vec()) {
            panic!("{name}: {difference}");
        }
    }
});
