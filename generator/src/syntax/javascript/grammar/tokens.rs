//! The tokens of a JSDoc type. They are TypeScript's, but a star that leads a line is margin.

use oxc_span::Span;

#[derive(Clone, Copy)]
pub struct Tokens<'a> {
    /// The file up to where the tag ends, so that offsets are the file's.
    text: &'a str,
    /// The token in hand; empty at the end.
    pub current: &'a str,
    pub start: u32,
    /// Where the token before it ends.
    pub last_end: u32,
    pub starts_line: bool,
}

fn is_name_part(c: char) -> bool {
    c.is_alphanumeric() || c == '_' || c == '$'
}

/// The length of the token at the start of `rest`. Of a template it is the backtick alone.
fn token_length(rest: &str) -> usize {
    let Some(first) = rest.chars().next() else { return 0 };
    let run = |is_part: fn(char) -> bool| rest.find(|c| !is_part(c)).unwrap_or(rest.len());
    match first {
        '"' | '\'' => crate::sources::scanner::end_of_string_or_comment(rest.as_bytes(), 0).unwrap_or(1),
        '0'..='9' => {
            let length = run(|c| is_name_part(c) || c == '.');
            let has_signed_exponent = rest[..length].ends_with(['e', 'E']) && rest[length..].starts_with(['+', '-']);
            if has_signed_exponent { length + 1 + token_length(&rest[length + 1..]) } else { length }
        }
        _ if is_name_part(first) => run(is_name_part),
        _ if rest.starts_with("...") => 3,
        _ if rest.starts_with("=>") => 2,
        _ => first.len_utf8(),
    }
}

impl<'a> Tokens<'a> {
    pub fn new(text: &'a str, within: Span) -> Self {
        let text = &text[..within.end as usize];
        let mut tokens = Self { text, current: "", start: within.start, last_end: within.start, starts_line: false };
        tokens.advance();
        tokens
    }

    pub fn span(&self) -> Span {
        Span::sized(self.start, self.current.len() as u32)
    }

    /// From `start` to the end of the last token that was taken.
    pub fn since(&self, start: u32) -> Span {
        Span::new(start, self.last_end.max(start))
    }

    /// Takes the token in hand.
    pub fn advance(&mut self) -> &'a str {
        let taken = self.current;
        self.resume_at(self.span().end);
        taken
    }

    /// Goes on as if the last token ended at `offset`.
    pub fn resume_at(&mut self, offset: u32) {
        (self.last_end, self.starts_line) = (offset, false);
        let mut rest = &self.text[offset as usize..];
        loop {
            rest = rest.trim_start_matches(|c: char| c.is_whitespace() && c != '\n');
            if rest.starts_with("//") {
                rest = &rest[rest.find('\n').unwrap_or(rest.len())..];
            }
            let Some(line) = rest.strip_prefix('\n') else { break };
            let line = line.trim_start_matches([' ', '\t']);
            (rest, self.starts_line) = (line.strip_prefix('*').unwrap_or(line), true);
        }
        self.start = (self.text.len() - rest.len()) as u32;
        self.current = &rest[..token_length(rest)];
    }

    /// The token that comes `distance` after the one in hand.
    pub fn peek(&self, distance: usize) -> &'a str {
        let mut ahead = *self;
        for _ in 0..distance {
            ahead.advance();
        }
        ahead.current
    }

    pub fn eat(&mut self, token: &str) -> bool {
        let is_next = self.current == token;
        if is_next {
            self.advance();
        }
        is_next
    }

    /// Whether the token in hand touches the one before it.
    pub fn is_adjacent(&self) -> bool {
        self.start == self.last_end
    }

    /// The text of a template from the end of the token in hand, and whether a `${` ends it. Goes on after that.
    pub fn template_text(&mut self) -> Option<(Span, bool)> {
        let start = self.span().end;
        let mut end = start as usize;
        let has_more = crate::sources::scanner::skip_template_text(self.text.as_bytes(), &mut end);
        let closer = if has_more { "${" } else { "`" };
        let length = self.text.get(start as usize..end)?.strip_suffix(closer)?.len();
        self.resume_at(end as u32);
        Some((Span::sized(start, length as u32), has_more))
    }

    /// Goes past the bracket in hand and the one that closes it. Returns whether there is one.
    pub fn skip_brackets(&mut self) -> bool {
        let (open, close) = if self.current == "[" { ("[", "]") } else { ("{", "}") };
        let mut depth = 0_usize;
        while !self.current.is_empty() {
            let token = self.advance();
            depth = (depth + usize::from(token == open)).saturating_sub(usize::from(token == close));
            if depth == 0 {
                return true;
            }
        }
        false
    }
}

pub fn is_name(token: &str) -> bool {
    token.starts_with(|c: char| is_name_part(c) && !c.is_ascii_digit())
}

pub fn is_string(token: &str) -> bool {
    token.starts_with(['"', '\''])
}

pub fn is_number(token: &str) -> bool {
    token.starts_with(|c: char| c.is_ascii_digit())
}
