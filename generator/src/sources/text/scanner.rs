//! Tells code from comments, strings, templates and regular expressions, without parsing.

use smallvec::SmallVec;

use super::search::{find_any, find_comment_end};

/// After one of these, a `/` starts a regular expression.
const WORDS_BEFORE_A_VALUE: [&[u8]; 8] =
    [b"return", b"typeof", b"case", b"in", b"instanceof", b"else", b"throw", b"delete"];

pub fn is_word(byte: u8) -> bool {
    const TABLE: [bool; 256] = {
        let (mut table, mut byte) = ([true; 256], 0_u8);
        while byte.is_ascii() {
            table[byte as usize] = byte.is_ascii_alphanumeric() || byte == b'_' || byte == b'$';
            byte += 1;
        }
        table
    };
    TABLE[byte as usize]
}

/// The offset just past the comment, the string or the regular expression that starts at `start`, if one does.
/// `code_end` is where the code before it ends, comments aside.
pub fn end_of_literal(bytes: &[u8], start: usize, code_end: usize) -> Option<usize> {
    end_of_string_or_comment(bytes, start).or_else(|| {
        (bytes[start] == b'/' && expects_value(&bytes[..code_end])).then(|| end_of_regular_expression(bytes, start))?
    })
}

/// The offset just past the one-line string or the comment that starts at `start`, if one does.
pub fn end_of_string_or_comment(bytes: &[u8], start: usize) -> Option<usize> {
    let rest = &bytes[start..];
    let length = match *rest {
        [b'/', b'/', ..] => memchr::memchr(b'\n', rest),
        [b'/', b'*', ..] => find_comment_end(&rest[2..]).map(|at| at + "/**/".len()),
        [quote @ (b'"' | b'\''), ..] => end_of_string(rest, quote),
        _ => return None,
    };
    Some(start + length.unwrap_or(rest.len()))
}

fn end_of_string(bytes: &[u8], quote: u8) -> Option<usize> {
    let mut at = 1;
    loop {
        at += find_any(bytes.get(at..)?, &[quote, b'\n', b'\\'])? + 1;
        if bytes[at - 1] != b'\\' {
            return Some(at);
        }
        at += 1;
    }
}

pub fn is_comment(bytes: &[u8], start: usize) -> bool {
    matches!(bytes[start..], [b'/', b'/' | b'*', ..])
}

/// Whether only a value can follow. Where a division could too, it is taken for one, so that no bracket is hidden.
fn expects_value(code: &[u8]) -> bool {
    let code = code.trim_ascii_end();
    let code = code[..code.len() - code.iter().rev().take_while(|&&byte| byte == b'!').count()].trim_ascii_end();
    match code {
        [.., b'+', b'+'] | [.., b'-', b'-'] => false,
        [] | [.., b'=', b'>'] => true,
        [.., last] if !is_word(*last) => b"(,=:[&|?;{+-*%^~".contains(last),
        _ => {
            let (before, word) = code.split_at(code.len() - code.iter().rev().take_while(|&&b| is_word(b)).count());
            WORDS_BEFORE_A_VALUE.contains(&word) && !matches!(before.trim_ascii_end(), [.., b'.' | b'#'])
        }
    }
}

fn end_of_regular_expression(bytes: &[u8], start: usize) -> Option<usize> {
    let (mut at, mut in_class) = (start + 1, false);
    loop {
        match *bytes.get(at)? {
            // One that is never closed ends with its line, for the parser too.
            b'\n' => return Some(at),
            b'\\' => at += 1,
            b'[' => in_class = true,
            b']' => in_class = false,
            b'/' if !in_class => return Some(at + 1),
            _ => {}
        }
        at += 1;
    }
}

/// Moves past a template's text, and returns whether it ends in `${`.
pub fn skip_template_text(bytes: &[u8], at: &mut usize) -> bool {
    while let Some(&byte) = bytes.get(*at) {
        *at += 1;
        match byte {
            b'\\' => *at += 1,
            b'`' => return false,
            b'$' if bytes.get(*at) == Some(&b'{') => {
                *at += 1;
                return true;
            }
            _ => {}
        }
    }
    false
}

/// Goes through a text from its start, and looks only at the bytes that begin or end something.
#[derive(Clone)]
pub struct Scanner<'t> {
    text: &'t str,
    at: usize,
    /// Where the last comment ends, and where the code before it does.
    last_comment: (usize, usize),
    /// For each open brace, whether it is a template's.
    braces: SmallVec<[bool; 16]>,
}

impl<'t> Scanner<'t> {
    pub fn new(text: &'t str, at: usize) -> Self {
        Self { text, at, last_comment: (0, 0), braces: SmallVec::new() }
    }

    pub fn offset(&self) -> usize {
        self.at
    }

    /// One that starts here, and knows of no open braces.
    pub fn branch(&self) -> Self {
        Self::new(self.text, self.at)
    }

    pub fn is_after(&self, byte: u8) -> bool {
        self.text.as_bytes().get(self.at.wrapping_sub(1)) == Some(&byte)
    }

    /// How many braces are open.
    pub fn depth(&self) -> usize {
        self.braces.len()
    }

    /// Moves on to `offset`, and returns whether that is in code. If it is not, the scanner ends up past it.
    pub fn reach(&mut self, offset: usize) -> bool {
        while self.at < offset && self.find_mark(offset) {
            self.pass_mark();
        }
        self.at == offset
    }

    /// Moves past the brace that closes the innermost open one.
    pub fn leave_block(&mut self) {
        let depth = self.depth();
        while self.depth() >= depth && self.at < self.text.len() && self.find_mark(self.text.len()) {
            self.pass_mark();
        }
    }

    fn find_mark(&mut self, end: usize) -> bool {
        let found = find_any(&self.text.as_bytes()[self.at..end], b"/\"'`{}");
        self.at = found.map_or(end, |distance| self.at + distance);
        found.is_some()
    }

    fn pass_mark(&mut self) {
        let (bytes, start) = (self.text.as_bytes(), self.at);
        self.at += 1;
        match bytes[start] {
            b'{' => self.braces.push(false),
            b'}' if self.braces.pop() != Some(true) => {}
            b'}' | b'`' => self.braces.extend(skip_template_text(bytes, &mut self.at).then_some(true)),
            _ => {
                let (comment_end, before_comment) = self.last_comment;
                let follows_comment = comment_end > 0 && bytes[comment_end..start].trim_ascii_start().is_empty();
                let code_end = if follows_comment { before_comment } else { start };
                self.at = end_of_literal(bytes, start, code_end).unwrap_or(self.at);
                self.last_comment = if is_comment(bytes, start) { (self.at, code_end) } else { (0, 0) };
            }
        }
    }
}

/// Words, strings with their quotes, and single marks of punctuation.
impl<'t> Iterator for Scanner<'t> {
    type Item = &'t str;

    fn next(&mut self) -> Option<&'t str> {
        let bytes = self.text.as_bytes();
        loop {
            let start = bytes.len() - bytes.get(self.at..)?.trim_ascii_start().len();
            self.at = start;
            match *bytes.get(start)? {
                b'/' | b'"' | b'\'' | b'`' | b'{' | b'}' => self.pass_mark(),
                _ => self.at += bytes[start..].iter().take_while(|&&byte| is_word(byte)).count().max(1),
            }
            if !is_comment(bytes, start) {
                return Some(self.text.get(start..self.at).unwrap_or_default());
            }
        }
    }
}
