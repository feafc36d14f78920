//! What is known of formats without their grammars: a string of each, an outline of some, and which hold others.

/// A format, and the two halves of a string of it. Any number of `filler` may stand between them.
struct Sample {
    format: &'static str,
    halves: [&'static str; 2],
    filler: &'static str,
}

const fn sample(format: &'static str, before: &'static str, filler: &'static str, after: &'static str) -> Sample {
    Sample { format, halves: [before, after], filler }
}

/// Every format of strings that the validator checks.
const SAMPLES: &[Sample] = &[
    sample("date", "2020-01-31", "", ""),
    sample("time", "12:00:00", "", "Z"),
    sample("time", "12:00:00.0", "0", "+01:00"),
    sample("date-time", "2020-01-31T12:00:00", "", "Z"),
    sample("date-time", "2020-01-31T12:00:00.0", "0", "+01:00"),
    sample("iso-time", "12:00:00", "", ""),
    sample("iso-date-time", "2020-01-31T12:00:00", "", ""),
    sample("duration", "P1", "0", "D"),
    sample("email", "a", "a", "@example.com"),
    sample("email", "a", "a", "@b.c"),
    sample("hostname", "a", "a", ".example"),
    sample("ipv4", "192.0.2.1", "", ""),
    sample("ipv6", "2001:db8::1", "", ""),
    sample("uri", "https://example.com/", "a", ""),
    sample("uri", "a:b", "a", ""),
    sample("uri-reference", "a", "a", ""),
    sample("iri", "https://example.com/é", "a", ""),
    sample("iri-reference", "é", "a", ""),
    sample("uri-template", "{a}", "a", ""),
    sample("url", "https://example.com/", "a", ""),
    sample("uuid", "123e4567-e89b-42d3-a456-426614174000", "", ""),
    sample("json-pointer", "/a", "a", ""),
    sample("json-pointer-uri-fragment", "#/a", "a", ""),
    sample("relative-json-pointer", "0/a", "a", ""),
    sample("regex", "^a", "a", "$"),
    sample("byte", "YQ==", "", ""),
];

/// Each string of the first format is also one of the second.
const WITHIN: &[(&str, &str)] =
    &[("uri", "uri-reference"), ("iri", "iri-reference"), ("time", "iso-time"), ("date-time", "iso-date-time")];

/// Each string of the format matches the pattern, though not the other way round.
const OUTLINES: &[(&str, &str)] = &[
    ("date", r"^\d{4}-\d\d-\d\d$"),
    ("time", r"^\d\d:\d\d:\d\d(\.\d+)?([Zz]|[+-]\d\d(:?\d\d)?)$"),
    ("date-time", r"^\d{4}-\d\d-\d\d[Tt\s]\d\d:\d\d:\d\d(\.\d+)?([Zz]|[+-]\d\d(:?\d\d)?)$"),
    ("ipv4", r"^\d{1,3}(\.\d{1,3}){3}$"),
    ("uuid", r"^([Uu][Rr][Nn]:[Uu]{2}[Ii][Dd]:)?[\dA-Fa-f]{8}(-[\dA-Fa-f]{4}){4}[\dA-Fa-f]{8}$"),
];

pub fn outline(format: &str) -> Option<&'static str> {
    OUTLINES.iter().find(|(name, _)| *name == format).map(|(_, pattern)| *pattern)
}

/// Any other format is only a note.
pub fn is_checked(format: &str) -> bool {
    SAMPLES.iter().any(|sample| sample.format == format)
}

pub fn is_within(narrow: &str, wide: &str) -> bool {
    WITHIN.contains(&(narrow, wide))
}

/// Strings of the format, filled up to `length` where they can be.
pub fn samples(format: &str, length: usize) -> impl Iterator<Item = String> {
    SAMPLES.iter().filter(move |sample| sample.format == format).map(move |Sample { halves, filler, .. }| {
        halves.join(&filler.repeat(length.saturating_sub(halves.concat().chars().count())))
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::diff::solver::Texts;
    use crate::diff::terms::Rule;

    #[test]
    fn the_validator_checks_each_format_and_accepts_its_samples() {
        let meets = |text: &str, format: &str| Texts::default().meets(text, &Rule::Format(format.to_owned()));
        for Sample { format, .. } in SAMPLES {
            assert!(!meets(" \\{(%", format), "{format}");
            for text in samples(format, 0).chain(samples(format, 40)) {
                assert!(meets(&text, format), "{text} is no {format}");
                assert!(WITHIN.iter().all(|(narrow, wide)| narrow != format || meets(&text, wide)), "{text}");
            }
        }
    }

    #[test]
    fn an_outline_leaves_out_no_string_of_its_format() {
        const LETTERS: &[u8] = b"019afFgTtZz+-:. \n";
        let (mut rng, mut texts) = (fastrand::Rng::with_seed(1), Texts::default());
        for (format, pattern) in OUTLINES {
            texts.add_pattern(pattern, [].into_iter()).unwrap();
            let mut known: Vec<_> = samples(format, 0).collect();
            for _ in 0..5_000 {
                let mut text = rng.choice(&known).unwrap().clone();
                let start = rng.usize(..text.len());
                let letters: String = (0..rng.usize(..3)).map(|_| char::from(*rng.choice(LETTERS).unwrap())).collect();
                text.replace_range(start..text.len().min(start + rng.usize(..3)), &letters);
                if texts.meets(&text, &Rule::Format((*format).to_owned())) {
                    assert!(texts.matches(pattern, &text), "{text:?} is a {format}");
                    known.push(text);
                }
            }
        }
    }
}
