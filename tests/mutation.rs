//! Cuts and splices the cases, and finds no panic.

use fastrand::Rng;
use gen_schemas::{Dialect, Error, Generator, Layout};

use crate::support::{files_under, repository};

const ROUNDS: usize = 3000;

#[test]
fn spliced_sources_give_a_schema_or_a_report() {
    let texts: Vec<_> = files_under(&repository().join("fixtures/cases"))
        .iter()
        .map(|path| std::fs::read_to_string(path).unwrap())
        .collect();
    let pieces: Vec<Vec<_>> =
        texts.iter().map(|text| text.split_inclusive([' ', '\n', '<', '[', '(']).collect()).collect();
    let mut rng = Rng::with_seed(3);
    let mut schemas = 0;
    for round in 0..ROUNDS {
        let mut source = rng.choice(&pieces).unwrap().clone();
        // Most splices come from the same file, whose names are then in scope.
        let donor = if round % 4 == 0 { rng.choice(&pieces).unwrap().clone() } else { source.clone() };
        let [cut, graft] = [source.len(), donor.len()].map(|length| {
            let start = rng.usize(..length);
            start..length.min(start + rng.usize(..3))
        });
        source.splice(cut, donor[graft].iter().copied());
        let source = source.concat();
        let generator = Generator::from_sources([("main.ts", source.as_str())]).options(|options| {
            options.expose = gen_schemas::Expose::All;
            (options.layout, options.dialect) = if round % 2 == 0 {
                (Layout::Declared, Dialect::Draft07)
            } else {
                (Layout::Compact, Dialect::OpenApi30)
            };
        });
        let errors: Vec<Error> =
            [generator.generate(&["*"]).err(), generator.expand("*").err()].into_iter().flatten().collect();
        schemas += usize::from(errors.is_empty());
        for error in errors {
            assert!(error.diagnostics().iter().all(|report| report.code() != "internal"), "{error:?}\n{source}");
            assert!(!format!("{error:?}").is_empty());
        }
    }
    assert!(schemas > ROUNDS / 10, "only {schemas} sources were whole enough to give a schema");
}
