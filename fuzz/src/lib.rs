//! What the fuzz targets share. A panic aborts under libFuzzer, even one that the library would catch.

use gen_schemas::{Error, Generator};

pub fn generator(source: &str) -> Generator {
    Generator::from_sources([("/fuzz/main.ts", source)])
}

/// Any report will do, if it can be shown and blames no bug of ours.
pub fn expect_no_bug<T>(result: Result<T, Error>) {
    if let Err(error) = result {
        let shown = format!("{error:?}");
        assert!(error.diagnostics().iter().all(|diagnostic| diagnostic.code() != "internal"), "{shown}");
    }
}
