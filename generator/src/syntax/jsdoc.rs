//! The text of a JSDoc comment, split into its description and its tags. Only comments that are asked for get here.

use crate::diagnostics::Span;

#[derive(Debug, Clone, Default)]
pub struct JsDoc<'a> {
    pub description: String,
    pub tags: Vec<Tag<'a>>,
}

#[derive(Debug, Clone)]
pub struct Tag<'a> {
    pub name: &'a str,
    pub text: String,
    /// From the `@` to the end of its line or the next tag.
    pub span: Span,
}

/// The lines of a comment, or of a part of one, without their margins; each with its offset in `source`.
fn lines(source: &str, span: Span) -> impl Iterator<Item = (usize, &str)> {
    let text = &source[span.range()];
    let opened = text.strip_prefix("/**").unwrap_or(text);
    let (body, mut next) = (opened.strip_suffix("*/").unwrap_or(opened), span.end as usize - opened.len());
    body.split('\n').enumerate().map(move |(index, line)| {
        let trimmed = line.trim_start();
        let text = if index == 0 { line } else { trimmed.strip_prefix('*').unwrap_or(trimmed) };
        next += line.len() + 1;
        (next - 1 - text.len(), text)
    })
}

fn indent_of(line: &str) -> usize {
    line.bytes().take_while(|byte| matches!(byte, b' ' | b'\t')).count()
}

/// The whole comment, tags included, without its stars.
pub fn full_text(source: &str, span: Span) -> String {
    let lines: Vec<&str> = lines(source, span).map(|(_, line)| line.strip_prefix(' ').unwrap_or(line)).collect();
    lines.join("\n").trim().to_owned()
}

/// Whether the comment has the tag, at little cost where it has not.
pub fn has_tag(source: &str, span: Span, name: &str) -> bool {
    let text = &source[span.range()];
    let is_mentioned = memchr::memchr_iter(b'@', text.as_bytes()).any(|at| text[at + 1..].starts_with(name));
    is_mentioned && parse(source, span).tags.iter().any(|tag| tag.name == name)
}

/// The text of `@param name text`, which can be parsed like a comment of its own.
pub fn param_tag(source: &str, comment: Span, name: &str) -> Option<Span> {
    let tags = parse(source, comment).tags;
    tags.iter().enumerate().filter(|(_, tag)| tag.name == "param").find_map(|(index, tag)| {
        let end = tags.get(index + 1).map_or(comment.end, |next| next.span.start) as usize;
        let text = source[tag.span.start as usize + "@param".len()..end].trim_start();
        let text =
            text.strip_prefix('{').and_then(|typed| typed.split_once('}')).map_or(text, |(_, rest)| rest.trim_start());
        let description = text.strip_prefix(name).filter(|rest| rest.starts_with(char::is_whitespace))?;
        Some(Span::new(end - description.len(), end))
    })
}

pub fn parse(source: &str, span: Span) -> JsDoc<'_> {
    let mut doc = JsDoc { description: String::with_capacity(span.range().len()), tags: Vec::new() };
    // Indentation up to that of the first text is margin; more belongs to the text.
    let mut margin = None;
    for (offset, line) in lines(source, span) {
        let indent = indent_of(line);
        if indent < line.len() && (margin.is_none() || line[indent..].starts_with('@')) {
            margin = Some(indent);
        }
        let mut from = indent.min(margin.unwrap_or(indent));
        while let Some(at) = next_tag(line, from) {
            doc.append(&line[from..at]);
            let name_length = line[at + 1..].find(|c: char| !c.is_alphanumeric() && !"_-$".contains(c));
            from = name_length.map_or(line.len(), |length| at + 1 + length);
            let end = line[..next_tag(line, from).unwrap_or(line.len())].trim_end().len();
            doc.tags.push(Tag {
                name: &line[at + 1..from],
                text: String::new(),
                span: Span::new(offset + at, offset + end),
            });
        }
        doc.append(&line[from..]);
        doc.append("\n");
    }
    for text in std::iter::once(&mut doc.description).chain(doc.tags.iter_mut().map(|tag| &mut tag.text)) {
        text.truncate(text.trim_end().len());
        text.drain(..text.len() - text.trim_start().len());
    }
    doc
}

impl JsDoc<'_> {
    fn append(&mut self, text: &str) {
        self.tags.last_mut().map_or(&mut self.description, |tag| &mut tag.text).push_str(text);
    }
}

/// An `@` starts a tag at the start of a word, outside backticks.
fn next_tag(line: &str, from: usize) -> Option<usize> {
    let bytes = line.as_bytes();
    let mut in_code = false;
    memchr::memchr2_iter(b'@', b'`', &bytes[from..]).map(|at| at + from).find(|&at| {
        in_code ^= bytes[at] == b'`';
        let starts_word =
            line[..at].trim_end_matches('@').bytes().next_back().is_none_or(|before| matches!(before, b' ' | b'\t'));
        bytes[at] == b'@'
            && !in_code
            && starts_word
            && line[at + 1..].starts_with(|c: char| c.is_alphabetic() || c == '$')
    })
}
