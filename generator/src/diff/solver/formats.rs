//! What is known of formats without their grammars: a string of each, and which hold others.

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
}
