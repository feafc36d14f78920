//! Reads exactly what `JSON.parse` reads. The crates that keep spans take more than that, and no lone surrogate.

use super::tape::{Tape, Token};
use super::{Flavour, Located, Malformed};
use crate::diagnostics::Span;
use crate::diagnostics::limits::DATA_DEPTH;
use crate::sources::text::surrogates;

/// Parses the part `within` of `text`. `None` where it holds no value at all.
pub fn parse(text: &str, within: Span, flavour: Flavour) -> Result<Option<Located>, Malformed> {
    Ok(parse_to_tape(text, within, flavour)?.map(|tape| tape.root().to_located()))
}

/// The same, to a form that takes far less memory.
pub fn parse_to_tape(text: &str, within: Span, flavour: Flavour) -> Result<Option<Tape<'_>>, Malformed> {
    // A list that grows is copied, and for a moment takes its memory twice.
    let most_tokens = 1 + text[within.range()].bytes().filter(|byte| matches!(byte, b',' | b':' | b'[' | b'{')).count();
    let text = &text[..within.end as usize];
    let mut parser = Parser { text, at: within.start as usize, flavour, tape: Tape::new(text, most_tokens) };
    if parser.next()?.is_none() {
        return Ok(None);
    }
    parser.value(0)?;
    if parser.next()?.is_some() { Err(parser.expected("nothing more after the value")) } else { Ok(Some(parser.tape)) }
}

struct Parser<'t> {
    tape: Tape<'t>,
    text: &'t str,
    at: usize,
    flavour: Flavour,
}

impl<'t> Parser<'t> {
    fn rest(&self) -> &'t str {
        &self.text[self.at..]
    }

    fn fault(&self, message: impl Into<String>, length: usize) -> Malformed {
        Malformed::new(message, Span::new(self.at, self.at + length))
    }

    fn expected(&self, what: &str) -> Malformed {
        self.fault(format!("expected {what}"), self.rest().chars().next().map_or(0, char::len_utf8))
    }

    /// Goes past white space and comments, and shows the character after them.
    fn next(&mut self) -> Result<Option<char>, Malformed> {
        loop {
            let rest = self.rest();
            self.at += match rest.chars().next() {
                Some(' ' | '\t' | '\n' | '\r') => 1,
                Some(c) if self.flavour == Flavour::Commented && (c.is_whitespace() || c == '\u{feff}') => c.len_utf8(),
                Some('/') if rest.starts_with("//") || rest.starts_with("/*") => self.comment_length()?,
                next => return Ok(next),
            };
        }
    }

    fn comment_length(&self) -> Result<usize, Malformed> {
        let rest = self.rest();
        let length = match rest.strip_prefix("/*") {
            Some(inside) => inside.find("*/").ok_or_else(|| self.fault("this comment never ends", 2))? + 4,
            None => rest.find('\n').unwrap_or(rest.len()),
        };
        if self.flavour == Flavour::Strict { Err(self.fault("JSON has no comments", length)) } else { Ok(length) }
    }

    fn takes(&mut self, wanted: char) -> Result<bool, Malformed> {
        let is_next = self.next()? == Some(wanted);
        self.at += usize::from(is_next);
        Ok(is_next)
    }

    fn value(&mut self, depth: usize) -> Result<(), Malformed> {
        match self.next()? {
            Some('[' | '{') if depth == DATA_DEPTH => Err(Malformed::too_deep(Span::new(self.at, self.at + 1))),
            Some('[') => self.list(Token::Array(0), ']', |parser| parser.value(depth + 1)),
            Some('{') => self.list(Token::Object(0), '}', |parser| parser.entry(depth + 1)),
            Some('"') => self.string(),
            _ => self.word(),
        }
    }

    fn list(
        &mut self,
        token: Token,
        close: char,
        item: impl Fn(&mut Self) -> Result<(), Malformed>,
    ) -> Result<(), Malformed> {
        let (start, position) = (self.at, self.tape.push(token, Span::default()));
        self.at += 1;
        let (mut length, mut comma) = (0, None);
        while !self.takes(close)? {
            if length > 0 && comma.is_none() {
                return Err(self.expected(&format!("`,` or `{close}`")));
            }
            item(self)?;
            length += 1;
            comma = self.takes(',')?.then(|| Span::new(self.at - 1, self.at));
        }
        self.tape.close(position, length, Span::new(start, self.at));
        match comma.filter(|_| self.flavour == Flavour::Strict) {
            Some(comma) => Err(Malformed::new("JSON has no trailing commas", comma)),
            None => Ok(()),
        }
    }

    fn entry(&mut self, depth: usize) -> Result<(), Malformed> {
        if self.next()? != Some('"') {
            return Err(self.expected("a key in double quotes"));
        }
        self.string()?;
        if self.takes(':')? { self.value(depth) } else { Err(self.expected("`:`")) }
    }

    fn string(&mut self) -> Result<(), Malformed> {
        let (start, mut string) = (self.at, String::new());
        self.at += 1;
        loop {
            let stop = self.rest().bytes().position(|byte| matches!(byte, b'"' | b'\\' | ..b' '));
            let stop = stop.ok_or_else(|| Malformed::new("this string never ends", Span::new(start, start + 1)))?;
            if string.is_empty() && self.rest().as_bytes()[stop] == b'"' {
                self.at += stop + 1;
                self.tape.push(Token::String, Span::new(start, self.at));
                return Ok(());
            }
            string += &self.rest()[..stop];
            self.at += stop;
            let (c, length) = match *self.rest().as_bytes() {
                [b'"', ..] => break,
                [b'\\', c @ (b'"' | b'\\' | b'/'), ..] => (c.into(), 2),
                [b'\\', b'b', ..] => ('\x08', 2),
                [b'\\', b'f', ..] => ('\x0c', 2),
                [b'\\', b'n', ..] => ('\n', 2),
                [b'\\', b'r', ..] => ('\r', 2),
                [b'\\', b't', ..] => ('\t', 2),
                [b'\\', ..] => {
                    surrogates::read_escape(self.rest()).ok_or_else(|| self.fault("JSON has no such escape", 2))?
                }
                [c, ..] if self.flavour == Flavour::Commented && c != b'\n' => (c.into(), 1),
                _ => return Err(self.fault("a line break or a control character in a string must be escaped", 1)),
            };
            string.push(c);
            self.at += length;
        }
        self.at += 1;
        self.tape.push_string(string.into(), Span::new(start, self.at));
        Ok(())
    }

    /// A number, `true`, `false` or `null`.
    fn word(&mut self) -> Result<(), Malformed> {
        let rest = self.rest();
        let word = &rest[..rest.find(|c: char| !c.is_ascii_alphanumeric() && !"+-.".contains(c)).unwrap_or(rest.len())];
        let token = match word {
            "" => return Err(self.expected("a value")),
            "null" => Token::Null,
            "true" | "false" => Token::Bool(word == "true"),
            _ if word.parse::<f64>().is_ok() && is_number(word) => Token::Number,
            _ => return Err(self.fault("JSON has no such value", word.len())),
        };
        self.tape.push(token, Span::new(self.at, self.at + word.len()));
        self.at += word.len();
        Ok(())
    }
}

/// Whether a number that Rust reads is one in JSON too, which wants digits on both sides of a point and no leading zero.
fn is_number(word: &str) -> bool {
    let has_digit_first = |text: &str| text.starts_with(|c: char| c.is_ascii_digit());
    let unsigned = word.strip_prefix('-').unwrap_or(word);
    has_digit_first(unsigned)
        && !unsigned.strip_prefix('0').is_some_and(has_digit_first)
        && unsigned.split_once('.').is_none_or(|(_, fraction)| has_digit_first(fraction))
}

#[cfg(test)]
mod tests {
    use serde_json::Value;

    use super::*;

    fn read(text: &str, flavour: Flavour) -> Option<Value> {
        parse(text, Span::new(0, text.len()), flavour).ok().flatten().map(|value| value.to_value())
    }

    #[test]
    fn random_texts_are_read_as_another_strict_reader_reads_them() {
        let pieces = r#"[ ] { } , : " "a" "a": \ \n \u00e9 \ud83d\ude00 \x 0 1 - + . e null true é / '"#;
        let pieces: Vec<_> = pieces.split(' ').chain([" ", "\n", "\t", "\x0c", "\u{a0}"]).collect();
        let (mut rng, mut accepted) = (fastrand::Rng::with_seed(1), 0);
        for _ in 0..200_000 {
            let text: String = (0..rng.usize(1..6)).map(|_| pieces[rng.usize(..pieces.len())]).collect();
            let (ours, theirs) = (read(&text, Flavour::Strict), serde_json::from_str::<Value>(&text).ok());
            assert_eq!(ours.is_some(), theirs.is_some(), "{text:?}");
            // It keeps `1.0` and `1` apart.
            assert!(ours == theirs || text.contains(['0', '1']), "{text:?}");
            accepted += usize::from(ours.is_some());
        }
        assert!(accepted > 1000);
    }

    #[test]
    fn lone_surrogates_stay_apart_and_numbers_have_any_size() {
        let value = read(r#"["\ud83d", "\ude00\ud83d", "\ud83d\u0041"]"#, Flavour::Strict).unwrap();
        assert_eq!(surrogates::escaped(value.to_string()), r#"["\ud83d","\ude00\ud83d","\ud83dA"]"#);
        assert_eq!(read(&"9".repeat(400), Flavour::Strict), Some(f64::MAX.into()));
    }

    #[test]
    fn only_a_config_may_hold_a_raw_tab() {
        assert_eq!(read("/**/[1,]//", Flavour::Jsonc), Some([1].into()));
        assert_eq!(read("\"\t\"", Flavour::Jsonc), None);
        assert_eq!(read("\u{a0}\"\t\"", Flavour::Commented), Some("\t".into()));
    }
}
