//! A schema's patterns. A match that runs out of budget leaves the whole verdict undecided.

use std::cell::RefCell;
use std::fmt::Write;

use crate::sources::regex::Regex;
use crate::sources::surrogates::{from_code, read_escape, surrogate_of};

/// A match that ran out of budget.
pub struct Undecided {
    pub pattern: String,
    pub text: String,
}

thread_local! {
    /// A keyword of the jsonschema crate can only answer yes or no, so this carries the third answer.
    static UNDECIDED: RefCell<Option<Undecided>> = const { RefCell::new(None) };
}

/// Runs `work`, whose result counts only if each [`Pattern`] in it gave an answer.
pub fn decided<T>(work: impl FnOnce() -> T) -> Result<T, Undecided> {
    UNDECIDED.take();
    let result = work();
    UNDECIDED.take().map_or(Ok(result), Err)
}

pub struct Pattern {
    source: String,
    regex: Regex,
}

impl Pattern {
    pub fn new(source: &str) -> Result<Self, String> {
        Ok(Self { source: source.to_owned(), regex: Regex::new(source)? })
    }

    /// Call it inside [`decided`]. Once one match has run out of budget, no other is tried.
    pub fn is_found_in(&self, text: &str) -> bool {
        UNDECIDED.with_borrow(Option::is_none)
            && self.regex.is_match(text).unwrap_or_else(|_| {
                UNDECIDED.set(Some(Undecided { pattern: self.source.clone(), text: text.to_owned() }));
                false
            })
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
