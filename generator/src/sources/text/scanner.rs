//! Tells code from comments, strings, templates and regular expressions, without parsing.
//!
//! Some text can be read in two ways until it is parsed. There the scanner takes the likelier one, and says so.

use smallvec::SmallVec;

use super::search::{find_any, find_comment_end};

/// Whether the word may be an operator, or lead into an expression, a type or a statement.
pub fn is_keyword(word: &[u8]) -> bool {
    const KEYWORDS: [&[u8]; 38] = [
        b"abstract",
        b"as",
        b"asserts",
        b"async",
        b"await",
        b"break",
        b"case",
        b"catch",
        b"class",
        b"continue",
        b"debugger",
        b"default",
        b"delete",
        b"do",
        b"else",
        b"extends",
        b"finally",
        b"for",
        b"function",
        b"if",
        b"implements",
        b"in",
        b"infer",
        b"instanceof",
        b"is",
        b"keyof",
        b"new",
        b"of",
        b"readonly",
        b"return",
        b"satisfies",
        b"throw",
        b"typeof",
        b"unique",
        b"void",
        b"while",
        b"with",
        b"yield",
    ];
    KEYWORDS.contains(&word)
}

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

pub struct Skipped {
    pub end: usize,
    pub is_certain: bool,
}

/// Goes past the comment, string, regular expression or division sign at `start`.
/// `code_end` is where the code before it ends, comments aside.
pub fn skip_literal(bytes: &[u8], start: usize, code_end: usize) -> Skipped {
    if let Some(end) = end_of_string_or_comment(bytes, start) {
        // Two more characters end a line, and so a comment.
        let text = &bytes[start..end];
        let has_line_end = || text.windows(3).any(|part| matches!(part, [0xe2, 0x80, 0xa8 | 0xa9]));
        return Skipped { end, is_certain: !text.starts_with(b"//") || text.is_ascii() || !has_line_end() };
    }
    let division = Skipped { end: start + 1, is_certain: true };
    let code = bytes[..code_end].trim_ascii_end();
    let last_word = &code[code.len() - code.iter().rev().take_while(|&&byte| is_word(byte)).count()..];
    let follows_operand = match code.last() {
        Some(b']' | b'"' | b'\'' | b'`') => true,
        _ => !last_word.is_empty() && last_word.is_ascii() && !is_keyword(last_word),
    };
    // After a line break, a new statement may start.
    if follows_operand && bytes[code.len()..start].iter().all(|&byte| byte == b' ') {
        return division;
    }
    let follows_operator = code.ends_with(b"=>") || code.last().is_none_or(|last| b"(,=:[&|?;{*%^~".contains(last));
    if follows_operator {
        return Skipped { end: end_of_regular_expression(bytes, start), is_certain: true };
    }
    // A regular expression ends in its line.
    if memchr::memchr2(b'/', b'\n', &bytes[start + 1..]).is_none_or(|distance| bytes[start + 1 + distance] == b'\n') {
        return division;
    }
    let end = if is_keyword(last_word) { end_of_regular_expression(bytes, start) } else { division.end };
    Skipped { end, is_certain: false }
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

fn end_of_regular_expression(bytes: &[u8], start: usize) -> usize {
    let (mut at, mut in_class) = (start + 1, false);
    while let Some(&byte) = bytes.get(at) {
        match byte {
            // One that is never closed ends with its line, for the parser too.
            b'\n' => return at,
            b'\\' => at += 1,
            b'[' => in_class = true,
            b']' => in_class = false,
            b'/' if !in_class => return at + 1,
            _ => {}
        }
        at += 1;
    }
    bytes.len()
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
    is_exact: bool,
}

impl<'t> Scanner<'t> {
    pub fn new(text: &'t str, at: usize) -> Self {
        Self { text, at, last_comment: (0, 0), braces: SmallVec::new(), is_exact: true }
    }

    /// Whether the parser is sure to read the text so far in the same way, JSX aside.
    pub fn is_exact(&self) -> bool {
        self.is_exact
    }

    /// The same, with the next token.
    pub fn peek_is_exact(&self) -> bool {
        let mut ahead = self.clone();
        ahead.next();
        ahead.is_exact
    }

    /// The text up to here, without the comments and white space at its end.
    pub fn code_before(&self) -> &'t [u8] {
        self.text.as_bytes()[..self.code_end(self.at)].trim_ascii_end()
    }

    fn code_end(&self, offset: usize) -> usize {
        let (comment_end, before_comment) = self.last_comment;
        let follows_comment =
            comment_end > 0 && self.text.as_bytes()[comment_end..offset].trim_ascii_start().is_empty();
        if follows_comment { before_comment } else { offset }
    }

    pub fn offset(&self) -> usize {
        self.at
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
            b'}' | b'`' => {
                if skip_template_text(bytes, &mut self.at) {
                    self.braces.push(true);
                }
            }
            _ => {
                let code_end = self.code_end(start);
                let skipped = skip_literal(bytes, start, code_end);
                self.at = skipped.end;
                self.is_exact &= skipped.is_certain;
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
                first => {
                    self.at += bytes[start..].iter().take_while(|&&byte| is_word(byte)).count().max(1);
                    // Beyond ASCII there is white space too, and a backslash starts an escape in a name.
                    self.is_exact &= first != b'\\' && !first.is_ascii_control() && bytes[start..self.at].is_ascii();
                }
            }
            if !is_comment(bytes, start) {
                return Some(self.text.get(start..self.at).unwrap_or_default());
            }
        }
    }
}
