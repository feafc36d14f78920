//! Refuses text that would overflow the stack. oxc's parser and binder recurse with no limit of their own.
//!
//! Recursion is bounded by the open brackets plus the tokens since the last separator in each of them.

use crate::diagnostics::limits::{CHAIN_TOKENS, SYNTAX_DEPTH};
use crate::diagnostics::{Code, Diagnostic, SourceText, Span};
use crate::sources::scanner::{end_of_literal, is_comment, is_word, skip_template_text};
use crate::sources::search::find_any;

/// A line that starts with one of these starts a statement, with or without a semicolon before it.
const STATEMENT_WORDS: [&[u8]; 9] =
    [b"export", b"import", b"declare", b"type", b"interface", b"const", b"let", b"class", b"function"];

struct Level {
    opener: u8,
    /// The length of the chain where this level began.
    chain_before: usize,
}

pub fn check_nesting(source: &SourceText) -> Result<(), Diagnostic> {
    let bytes = source.text.as_bytes();
    let refuse = |at: usize, message: String| {
        Err(Diagnostic::new(Code::Limit, message).at(source.locate(Span::new(at, at + 1)), "reached here"))
    };
    let mut levels: Vec<Level> = Vec::new();
    let (mut at, mut chain, mut code_end) = (0, 0, 0);
    loop {
        // In a short text no chain is too long, so only brackets count, and what ends a comparison.
        if bytes.len() <= CHAIN_TOKENS && levels.last().is_none_or(|level| level.opener != b'<') {
            let rest = bytes.get(at..).unwrap_or_default();
            let passed = &rest[..find_any(rest, b"/\"'`()[]{}<").unwrap_or(rest.len())];
            at += passed.len();
            code_end = if passed.trim_ascii_end().is_empty() { code_end } else { at };
        }
        let Some(&byte) = bytes.get(at) else { return Ok(()) };
        let start = at;
        at += 1;
        let mut opener = None;
        match byte {
            b' ' | b'\t' | b'\n' => {
                at = bytes.len() - bytes[at..].trim_ascii_start().len();
                continue;
            }
            b'/' | b'"' | b'\'' if let Some(end) = end_of_literal(bytes, start, code_end) => {
                at = end;
                code_end = if is_comment(bytes, start) { code_end } else { end };
                continue;
            }
            b'(' | b'[' | b'{' | b'<' => opener = Some(byte),
            b'>' if levels.last().is_some_and(|level| level.opener == b'<') && bytes[start - 1] != b'=' => {
                close(&mut levels, &mut chain)
            }
            b')' | b']' | b'}' => {
                close_comparisons(&mut levels, &mut chain);
                let resumes_template = byte == b'}' && levels.last().is_some_and(|level| level.opener == b'`');
                close(&mut levels, &mut chain);
                if resumes_template {
                    opener = skip_template_text(bytes, &mut at).then_some(b'`');
                }
            }
            b'`' => opener = skip_template_text(bytes, &mut at).then_some(b'`'),
            b',' => chain = levels.last().map_or(0, |level| level.chain_before),
            b';' => end_statement(&mut levels, &mut chain),
            _ if is_word(byte) => {
                at += bytes[at..].iter().take_while(|&&next| is_word(next)).count();
                if start > 0 && bytes[start - 1] == b'\n' && STATEMENT_WORDS.contains(&&bytes[start..at]) {
                    end_statement(&mut levels, &mut chain);
                }
                chain += 1;
            }
            _ => chain += 1,
        }
        code_end = at.min(bytes.len());
        if let Some(opener) = opener {
            chain += 1;
            levels.push(Level { opener, chain_before: chain });
            if levels.len() > SYNTAX_DEPTH {
                return refuse(start, format!("brackets nest deeper than the limit of {SYNTAX_DEPTH} levels"));
            }
        }
        if chain > CHAIN_TOKENS {
            return refuse(
                start,
                format!("one type or expression chains more than the limit of {CHAIN_TOKENS} tokens"),
            );
        }
    }
}

fn close(levels: &mut Vec<Level>, chain: &mut usize) {
    if let Some(level) = levels.pop() {
        *chain = level.chain_before;
    }
}

/// A `<` that is still open at a `;` or a closing bracket was a comparison.
fn close_comparisons(levels: &mut Vec<Level>, chain: &mut usize) {
    while levels.last().is_some_and(|level| level.opener == b'<') {
        close(levels, chain);
    }
}

fn end_statement(levels: &mut Vec<Level>, chain: &mut usize) {
    close_comparisons(levels, chain);
    *chain = levels.last().map_or(0, |level| level.chain_before);
}
