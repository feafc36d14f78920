//! Regular expressions as a `pattern` must have them: without flags, and valid in the Unicode mode that Ajv compiles in.

use crate::sources::regex::{Mode, Regex};

/// What Unicode mode lets a backslash stand before, besides the letters and digits that mean something.
const SYNTAX: &str = r"^$\.*+?()[]{}|/";
const CLASS_ESCAPES: &str = "dDsSwWpP";
const OTHER_ESCAPES: &str = "bBfnrtvcxuk";

/// The source and the flags of `/source/flags`.
pub fn split_literal(text: &str) -> Option<(&str, &str)> {
    let body = text.strip_prefix('/')?;
    let (mut is_escaped, mut in_class) = (false, false);
    let end = body.find(|c| {
        let is_plain = !std::mem::take(&mut is_escaped);
        is_escaped = is_plain && c == '\\';
        in_class = if is_plain && matches!(c, '[' | ']') { c == '[' } else { in_class };
        is_plain && !in_class && c == '/'
    })?;
    Some((&body[..end], &body[end + 1..])).filter(|(_, flags)| end > 0 && flags.chars().all(|c| "dgimsuvy".contains(c)))
}

/// A pattern that matches what the expression matches in JavaScript; or else what was expected instead.
pub fn portable(source: &str, flags: &str) -> Result<String, String> {
    let expected = |why: String| format!("a regular expression ({why})");
    if let Some(flag) = flags.chars().find(|&flag| !"dgisu".contains(flag)) {
        return Err(expected(format!("JSON Schema has no equivalent of the flag `{flag}`")));
    }
    let mut speller =
        Speller { rest: source, out: String::new(), folds_case: flags.contains('i'), dot_is_all: flags.contains('s') };
    speller.expression().map_err(expected)?;
    Regex::in_mode(&speller.out, Mode::Unicode).map_err(expected)?;
    Ok(speller.out)
}

fn other_case(letter: char) -> Option<char> {
    let (lower, upper) = (letter.to_lowercase(), letter.to_uppercase());
    let is_simple = lower.len() == 1 && upper.len() == 1;
    lower.chain(upper).find(|&other| is_simple && other != letter)
}

/// The length of the `{2}`, `{2,}` or `{2,5}` whose opening brace comes before `text`, without that brace.
fn count_length(text: &str) -> Option<usize> {
    let end = text.find(|c: char| !c.is_ascii_digit() && c != ',')?;
    let is_count = text.starts_with(|c: char| c.is_ascii_digit()) && text[..end].matches(',').count() < 2;
    (is_count && text[end..].starts_with('}')).then_some(end + 1)
}

struct Speller<'s> {
    rest: &'s str,
    out: String,
    folds_case: bool,
    dot_is_all: bool,
}

impl Speller<'_> {
    fn next(&mut self) -> Option<char> {
        let next = self.rest.chars().next()?;
        self.rest = &self.rest[next.len_utf8()..];
        Some(next)
    }

    /// Copies `length` bytes, or as many as there are.
    fn copy(&mut self, length: usize) {
        let (copied, rest) = self.rest.split_at(self.rest.floor_char_boundary(length));
        self.out += copied;
        self.rest = rest;
    }

    fn copy_through(&mut self, last: char) {
        self.copy(self.rest.find(last).map_or(self.rest.len(), |at| at + 1));
    }

    fn expression(&mut self) -> Result<(), String> {
        while let Some(next) = self.next() {
            match next {
                '\\' => self.escape(false)?,
                '[' => self.class()?,
                '(' if self.rest.starts_with("?<") && !self.rest[2..].starts_with(['=', '!']) => {
                    self.out.push(next);
                    self.copy_through('>');
                }
                '{' if let Some(length) = count_length(self.rest) => {
                    self.out.push(next);
                    self.copy(length);
                }
                '{' | '}' | ']' => self.out.extend(['\\', next]),
                '.' if self.dot_is_all => self.out += r"[\s\S]",
                _ if let Some(other) = other_case(next).filter(|_| self.folds_case) => {
                    self.out.extend(['[', next, other, ']'])
                }
                _ => self.out.push(next),
            }
        }
        Ok(())
    }

    fn escape(&mut self, in_class: bool) -> Result<(), String> {
        let escaped = self.next().ok_or("it ends in a backslash")?;
        // JavaScript takes `\A` for an `A`, which is never what its author meant.
        if escaped.is_ascii_alphabetic() && !CLASS_ESCAPES.contains(escaped) && !OTHER_ESCAPES.contains(escaped) {
            return Err(format!("JavaScript has no `\\{escaped}`"));
        }
        if escaped.is_ascii_alphanumeric() || SYNTAX.contains(escaped) || (in_class && escaped == '-') {
            self.out.push('\\');
        }
        self.out.push(escaped);
        match escaped {
            'p' | 'P' | 'u' if self.rest.starts_with('{') => self.copy_through('}'),
            'k' => self.copy_through('>'),
            'u' => self.copy(4),
            'x' => self.copy(2),
            'c' => self.copy(1),
            _ => {}
        }
        Ok(())
    }

    fn is_at_class_escape(&self) -> bool {
        self.rest.strip_prefix('\\').is_some_and(|rest| rest.starts_with(|c| CLASS_ESCAPES.contains(c)))
    }

    /// One end of a range, or a member by itself; the character where it is written plainly.
    fn class_atom(&mut self) -> Result<Option<char>, String> {
        match self.next().ok_or("a `[` is not closed")? {
            '\\' => self.escape(true).map(|()| None),
            plain => {
                self.out.push(plain);
                Ok(Some(plain))
            }
        }
    }

    fn class(&mut self) -> Result<(), String> {
        self.out.push('[');
        self.copy(usize::from(self.rest.starts_with('^')));
        while !self.rest.starts_with(']') {
            let (starts_with_set, start) = (self.is_at_class_escape(), self.out.len());
            let first = self.class_atom()?;
            let mut last = first;
            if self.rest.starts_with('-') && !self.rest.starts_with("-]") {
                self.next();
                // Beside a set such as `\w`, a dash is only a dash.
                self.out += if starts_with_set || self.is_at_class_escape() { r"\-" } else { "-" };
                last = self.class_atom()?;
            }
            // Put before the original, the other case cannot run into a dash that follows.
            match [first, last].map(|end| end.and_then(other_case).filter(|_| self.folds_case)) {
                [Some(low), Some(high)] if low < high => self.out.insert_str(start, &format!("{low}-{high}")),
                [Some(only), Some(same)] if only == same => self.out.insert(start, only),
                _ => {}
            }
        }
        self.copy(1);
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_pattern_is_respelt_only_where_unicode_mode_refuses_it() {
        for valid in [r"^\d{3}-[a\-z-]{2,}$", r"(?<n>\p{L})\k<n>\/", r"[\u{1F600}-\u{1F64F}\x41]", r"[^]\.[--9]"] {
            assert_eq!(portable(valid, "").as_deref(), Ok(valid));
        }
        for (loose, strict) in
            [(r"\d\-\_\ \@", r"\d-_ @"), (r"[\w-.a-\d]", r"[\w\-.a\-\d]"), ("{a}]{,2}", r"\{a\}\]\{,2\}")]
        {
            assert_eq!(portable(loose, "").as_deref(), Ok(strict));
        }
        for wrong in [r"\Aa\z", "(a", "[a", "a\\", "[z-a]"] {
            assert!(portable(wrong, "").is_err(), "{wrong}");
        }
    }

    #[test]
    fn flags_are_spelt_out() {
        assert_eq!(portable(r"^a\d[b-d_x]\xAB.$", "is").as_deref(), Ok(r"^[aA]\d[B-Db-d_Xx]\xAB[\s\S]$"));
        assert!(portable("^a$", "m").is_err());
    }

    #[test]
    fn only_a_whole_literal_is_split() {
        assert_eq!(split_literal(r"/^[/]\/$/iu"), Some((r"^[/]\/$", "iu")));
        assert_eq!(["/usr/bin", "/a/b/", "//", "a/b/"].map(split_literal), [None; 4]);
    }
}
