//! Regular expressions, as JavaScript reads them.

use std::fmt::Write;

use regress::Regex;

use crate::sources::surrogates::{from_code, may_hold_any, read_escape, surrogate_of};

pub struct Pattern(Regex);

impl Pattern {
    /// With the `u` flag, as in Ajv; or else without it, which lets more escapes pass.
    pub fn new(source: &str) -> Result<Self, regress::Error> {
        let codes = || source.chars().map(|c| surrogate_of(c).map_or(c.into(), u32::from));
        Regex::from_unicode(codes(), "u").or_else(|_| Regex::from_unicode(codes(), "")).map(Self)
    }

    pub fn is_found_in(&self, text: &str) -> bool {
        if !may_hold_any(text) {
            return self.0.find(text).is_some();
        }
        let mut units = Vec::with_capacity(text.len());
        for c in text.chars() {
            match surrogate_of(c) {
                Some(unit) => units.push(unit),
                None => units.extend_from_slice(c.encode_utf16(&mut [0; 2])),
            }
        }
        self.0.find_from_utf16(&units, 0).next().is_some()
    }
}

/// The same pattern without the forms that the jsonschema crate misreads. It matches keys with an engine of its own.
pub fn for_keys(source: &str) -> String {
    const WORD: &str = "[A-Za-z0-9_]";
    let (mut written, mut rest, mut is_in_class) = (String::new(), source, false);
    while let Some(first) = rest.chars().next() {
        let mut length = first.len_utf8();
        let _ = match (first, rest[length..].chars().next()) {
            ('[', _) if !is_in_class && (rest.starts_with("[]") || rest.starts_with("[^]")) => {
                length = 2 + usize::from(rest.starts_with("[^]"));
                write!(written, r"[{}\s\S]", if length == 2 { "^" } else { "" })
            }
            ('\\', Some('u')) if let Some((c, escape_length)) = read_escape(rest) => {
                length = escape_length;
                match read_escape(rest[length..].strip_prefix('-').unwrap_or_default()).filter(|_| is_in_class) {
                    Some((last, more)) => {
                        length += 1 + more;
                        written.write_str(&range(c, last))
                    }
                    None if c.is_ascii() => written.write_str(&rest[..length]),
                    None => written.write_char(c),
                }
            }
            ('\\', Some(escaped)) => {
                length += escaped.len_utf8();
                match escaped {
                    'b' if is_in_class => written.write_str(r"\x08"),
                    'b' => write!(written, "(?:(?<={WORD})(?!{WORD})|(?<!{WORD})(?={WORD}))"),
                    'B' if !is_in_class => write!(written, "(?:(?<={WORD})(?={WORD})|(?<!{WORD})(?!{WORD}))"),
                    _ if escaped.is_ascii_alphanumeric() || r"^$\.*+?()[]{}|/-".contains(escaped) => {
                        written.write_str(&rest[..length])
                    }
                    _ => written.write_char(escaped),
                }
            }
            _ => {
                is_in_class = first == '[' || (is_in_class && first != ']');
                written.write_char(first)
            }
        };
        rest = &rest[length..];
    }
    written
}

/// A range inside a class, in which the surrogates give way to their stand-ins.
fn range(first: char, last: char) -> String {
    let [first, last] = [first, last].map(|c| surrogate_of(c).map_or(c.into(), u32::from));
    let part = |(low, high): (u32, u32)| {
        let (low, high) = (low.max(first), high.min(last));
        let spelt = |code| if code < 0x80 { format!("\\u{code:04x}") } else { from_code(code).to_string() };
        (low <= high).then(|| format!("{}-{}", spelt(low), spelt(high)))
    };
    [(0, 0xd7ff), (0xd800, 0xdfff), (0xe000, u32::MAX)].into_iter().filter_map(part).collect()
}
