//! Works out how deep oxc may recurse on a text. It has no limit of its own, and a stack overflow cannot be caught.
//!
//! Each level takes at least one token. Within a pair of brackets, a `,` or a `;` ends all levels but those of the
//! statements around it. So the longest run between separators, added up over nested brackets, bounds the depth.
//! Where code cannot be told from text without parsing, only the number of tokens does.

use crate::diagnostics::limits::{CHAIN_TOKENS, SYNTAX_DEPTH};
use crate::diagnostics::{Code, Diagnostic, SourceText, Span};
use crate::sources::text::scanner::{is_comment, is_keyword, is_word, skip_literal, skip_template_text};
use crate::sources::text::search::find_any;

/// A shorter text fits the stack whatever it holds, so only its brackets are counted.
const SHORT_TEXT_BYTES: usize = 64 * 1024;

/// A line that starts with one of these starts a statement, with or without a semicolon before it.
const STATEMENT_WORDS: [&[u8]; 5] = [b"export", b"declare", b"interface", b"const", b"var"];

/// Which limit a text passes, and at which offset.
pub enum Refusal {
    Brackets(usize),
    Chain(usize),
}

impl Refusal {
    pub fn in_file(self, source: &SourceText) -> Diagnostic {
        let (at, message) = match self {
            Self::Brackets(at) => (at, format!("brackets nest deeper than the limit of {SYNTAX_DEPTH} levels")),
            Self::Chain(at) => {
                (at, format!("one type or expression chains more than the limit of {CHAIN_TOKENS} tokens"))
            }
        };
        Diagnostic::new(Code::Limit, message).at(source.locate(Span::new(at, at + 1)), "reached here")
    }
}

/// What is open since one bracket.
#[derive(Default)]
struct Level {
    opener: u8,
    /// The tokens since the last separator.
    run: usize,
    longest_run: usize,
    /// The greatest height among the levels that have been closed inside this one.
    tallest_inner: usize,
}

impl Level {
    fn height(&self) -> usize {
        self.run.max(self.longest_run) + self.tallest_inner
    }

    fn end_run(&mut self) {
        self.longest_run = self.longest_run.max(self.run);
        self.run = 0;
    }
}

struct Guard<'t> {
    bytes: &'t [u8],
    at: usize,
    /// Where the last token ends.
    code_end: usize,
    level: Level,
    outer: Vec<Level>,
    /// The open levels but those of a `<`, which may as well be a comparison.
    brackets: usize,
    is_exact: bool,
}

/// No more levels than this are open at once while the text is parsed, or its tree is walked.
pub fn most_levels(text: &str, has_jsx: bool) -> Result<usize, Refusal> {
    let bytes = text.as_bytes();
    let is_short = bytes.len() <= SHORT_TEXT_BYTES;
    if is_short && (has_jsx || memchr::memchr3_iter(b'(', b'[', b'{', bytes).count() <= SYNTAX_DEPTH) {
        return Ok(bytes.len());
    }
    let is_exact = !has_jsx && !text.starts_with("#!");
    let mut guard =
        Guard { bytes, at: 0, code_end: 0, level: Level::default(), outer: Vec::new(), brackets: 0, is_exact };
    while guard.at < bytes.len() {
        if is_short {
            guard.skip_to_bracket();
        }
        let start = guard.at;
        guard.read_token();
        if guard.brackets > SYNTAX_DEPTH && guard.is_exact {
            return Err(Refusal::Brackets(start));
        }
        if guard.level.height() + guard.outer.len() > CHAIN_TOKENS {
            return Err(Refusal::Chain(start));
        }
    }
    if is_short {
        return Ok(bytes.len());
    }
    while !guard.outer.is_empty() {
        guard.close();
    }
    if guard.is_exact { Ok(guard.level.height()) } else { count_tokens(bytes) }
}

/// At least as many as there are tokens, wherever comments and strings start and end.
fn count_tokens(bytes: &[u8]) -> Result<usize, Refusal> {
    let (mut tokens, mut open_brackets, mut is_in_word) = (0, 0_usize, false);
    for (at, &byte) in bytes.iter().enumerate() {
        match byte {
            b'(' | b'[' | b'{' => open_brackets += 1,
            b')' | b']' | b'}' => open_brackets = open_brackets.saturating_sub(1),
            _ => {}
        }
        // No prose has this many, and to parse them would fill the memory.
        if open_brackets > CHAIN_TOKENS {
            return Err(Refusal::Brackets(at));
        }
        let is_letter = byte.is_ascii_alphanumeric();
        let is_continuation = (is_in_word && is_letter) || (0x80..0xc0).contains(&byte);
        tokens += usize::from(!byte.is_ascii_whitespace() && !is_continuation);
        is_in_word = is_letter;
    }
    Ok(tokens)
}

impl Guard<'_> {
    fn skip_to_bracket(&mut self) {
        let rest = &self.bytes[self.at..];
        let passed = &rest[..find_any(rest, b"/\"'`()[]{}").unwrap_or(rest.len())];
        if let length @ 1.. = passed.trim_ascii_end().len() {
            self.code_end = self.at + length;
        }
        self.at += passed.len();
    }

    fn read_token(&mut self) {
        let (bytes, start) = (self.bytes, self.at);
        let Some(&byte) = bytes.get(start) else { return };
        self.at += 1;
        match byte {
            b' ' | b'\t' | b'\n' => {
                self.at = bytes.len() - bytes[self.at..].trim_ascii_start().len();
                return;
            }
            b'/' | b'"' | b'\'' => {
                let skipped = skip_literal(bytes, start, self.code_end);
                self.at = skipped.end;
                self.is_exact &= skipped.is_certain;
                if is_comment(bytes, start) {
                    return;
                }
                self.level.run += usize::from(byte == b'/');
            }
            // In a script, `<!--` and `-->` start comments.
            b'<' if bytes[self.at..].starts_with(b"!--") => self.is_exact = false,
            b'>' if bytes[..start].ends_with(b"--") => self.is_exact = false,
            b'(' | b'[' | b'{' | b'<' => self.open(byte),
            b'>' if self.level.opener == b'<' && bytes[start - 1] != b'=' => self.close(),
            b')' | b']' | b'}' => {
                self.close_comparisons();
                let resumes_template = byte == b'}' && self.level.opener == b'`';
                self.close();
                if resumes_template {
                    self.read_template_text();
                }
            }
            b'`' => self.read_template_text(),
            b',' => self.level.end_run(),
            b';' => self.end_statement(),
            _ if is_word(byte) => self.read_word(start),
            _ => self.level.run += 1,
        }
        self.at = self.at.min(bytes.len());
        self.code_end = self.at;
    }

    fn read_template_text(&mut self) {
        self.level.run += 1;
        if skip_template_text(self.bytes, &mut self.at) {
            self.open(b'`');
        }
    }

    fn read_word(&mut self, start: usize) {
        let bytes = self.bytes;
        self.at += bytes[self.at..].iter().take_while(|&&next| is_word(next)).count();
        let word = &bytes[start..self.at];
        if !word.is_ascii() {
            // Some of it may be white space between words.
            self.level.run += word.len();
            self.is_exact &= !word.windows(4).any(|part| part == b"else");
        } else if matches!(word, b"else" | b"while") {
            // It goes on with a statement that began before the last separator.
            self.level.run = self.level.run.max(self.level.longest_run);
        } else if bytes[self.code_end..start].contains(&b'\n') && self.starts_statement(word) {
            self.end_statement();
        }
        self.level.run += 1;
    }

    /// Whether a word at the start of a line cannot go on with the code before it.
    fn starts_statement(&self, word: &[u8]) -> bool {
        let code = &self.bytes[..self.code_end];
        let last_word = &code[code.len() - code.iter().rev().take_while(|&&byte| is_word(byte)).count()..];
        let is_name = |word: &[u8]| !word.is_empty() && word.is_ascii() && !is_keyword(word);
        if STATEMENT_WORDS.contains(&word) {
            return is_name(last_word) || matches!(code.last(), Some(b'}' | b']' | b'"' | b'\''));
        }
        self.level.opener != b'<' && is_name(last_word) && is_name(word)
    }

    fn open(&mut self, opener: u8) {
        self.level.run += 1;
        self.brackets += usize::from(opener != b'<');
        self.outer.push(std::mem::replace(&mut self.level, Level { opener, ..Level::default() }));
    }

    fn close(&mut self) {
        let Some(outer) = self.outer.pop() else { return };
        let closed = std::mem::replace(&mut self.level, outer);
        self.brackets -= usize::from(closed.opener != b'<');
        self.level.tallest_inner = self.level.tallest_inner.max(closed.height());
    }

    /// A `<` that is still open at a `;` or a closing bracket was a comparison.
    fn close_comparisons(&mut self) {
        while self.level.opener == b'<' {
            self.close();
        }
    }

    fn end_statement(&mut self) {
        self.close_comparisons();
        self.level.end_run();
    }
}
