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

/// How the `@acme` of `@acme/press` is read.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum ScopedNames {
    AreTags,
    AreText,
}

/// A line of a comment, without its star.
struct Line<'a> {
    text: &'a str,
    /// Where `text` starts in the source.
    offset: usize,
    /// What the line holds before `text`.
    lead: &'a str,
}

/// The lines of a comment, or of a part of one.
fn lines(source: &str, span: Span) -> impl Iterator<Item = Line<'_>> {
    let text = &source[span.range()];
    let opened = text.strip_prefix("/**").unwrap_or(text);
    let (body, mut next) = (opened.strip_suffix("*/").unwrap_or(opened), span.end as usize - opened.len());
    body.split('\n').enumerate().map(move |(index, line)| {
        let text = if index == 0 { line.trim_start() } else { line.trim_start().strip_prefix('*').unwrap_or(line) };
        next += line.len() + 1;
        Line { text, offset: next - 1 - text.len(), lead: &line[..line.len() - text.len()] }
    })
}

/// The column at which the compiler takes a comment's first line to start.
fn first_column(source: &str, span: Span) -> usize {
    let (before, text) = (&source[..span.start as usize], &source[span.range()]);
    // A comment of one line has no use for it, and its line may be a whole minified file.
    if !text.contains('\n') {
        return 0;
    }
    let opening = if text.starts_with("/**") { "/** ".len() } else { text.len() - text.trim_start().len() };
    before.chars().rev().take_while(|&c| c != '\n').count() + opening
}

/// The whole comment, tags included, without its stars.
pub fn full_text(source: &str, span: Span) -> String {
    let unpadded = |line: Line<'_>| {
        // The peer also takes a star off the first line, where a banner has one.
        let text = if line.lead.ends_with('*') { Some(line.text) } else { line.text.strip_prefix('*') };
        text.map_or(line.text, |text| text.strip_prefix(' ').unwrap_or(text)).to_owned()
    };
    lines(source, span).map(unpadded).collect::<Vec<_>>().join("\n").trim().to_owned()
}

/// The comment before a union's member, on either side of its `|`. One that ends the line of the member before is not it.
pub fn before_union_member(source: &str, member: Span) -> Option<Span> {
    let before = source[..member.start as usize].trim_end();
    let before = before.strip_suffix('|').unwrap_or(before).trim_end();
    let start = before.strip_suffix("*/")?.rfind("/*").filter(|&start| before[start..].starts_with("/**"))?;
    Some(Span::new(start, before.len())).filter(|&comment| !is_trailing(source, comment, member.start))
}

/// Whether a comment ends a line of code. It then describes nothing, least of all the token at `next` on a later line.
pub fn is_trailing(source: &str, comment: Span, next: u32) -> bool {
    let last = source[..comment.start as usize].chars().rev().find(|&c| c == '\n' || !c.is_whitespace());
    last.is_some_and(|last| !matches!(last, '\n' | '(' | '/' | '=' | '|'))
        && source[comment.end as usize..next as usize].contains('\n')
}

/// Whether the comment has the tag, at little cost where it has not.
pub fn has_tag(source: &str, span: Span, name: &str) -> bool {
    let text = &source[span.range()];
    let is_mentioned = memchr::memchr_iter(b'@', text.as_bytes()).any(|at| text[at + 1..].starts_with(name));
    is_mentioned && tag_starts(source, span).iter().any(|(_, found)| *found == name)
}

/// The offset and the name of each tag.
pub fn tag_starts(source: &str, span: Span) -> Vec<(u32, &str)> {
    let mut tags = Vec::new();
    for Line { text: line, offset, .. } in lines(source, span) {
        let mut from = 0;
        while let Some(at) = next_tag(line, from, ScopedNames::AreTags) {
            from = at + 1 + name_length(&line[at + 1..]);
            tags.push(((offset + at) as u32, &line[at + 1..from]));
        }
    }
    tags
}

/// The text of `@param name text` as the peer reads it, which can be parsed like a comment of its own.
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

/// The step of a `@param` name that leads to the elements of an array.
pub const ELEMENTS: &str = "[]";

/// Each `@param {type} [name=default] - text`, in any of its spellings: the steps of its name, and its text.
pub fn param_tags(source: &str, comment: Span) -> Vec<(Vec<&str>, Span)> {
    let tags = parse(source, comment).tags;
    let mut found = Vec::new();
    for (index, tag) in tags.iter().enumerate().filter(|(_, tag)| matches!(tag.name, "param" | "arg" | "argument")) {
        let end = tags.get(index + 1).map_or(comment.end, |next| next.span.start) as usize;
        let mut rest = skip_margin(&source[tag.span.start as usize + 1 + tag.name.len()..end]);
        if let Some((_, after)) = split_bracketed(rest, '{', '}') {
            rest = skip_margin(after);
        }
        let is_in_name = |c: char| c.is_alphanumeric() || "_$.[]".contains(c);
        let (name, after) = split_bracketed(rest, '[', ']')
            .unwrap_or_else(|| rest.split_at(rest.find(|c| !is_in_name(c)).unwrap_or(rest.len())));
        rest = skip_margin(after);
        // The type may also follow the name.
        if let Some((_, after)) = split_bracketed(rest, '{', '}').filter(|(inside, _)| !inside.starts_with('@')) {
            rest = skip_margin(after);
        }
        if let Some(text) = rest.strip_prefix(['-', '–', '—', ':']).filter(|text| text.starts_with(char::is_whitespace))
        {
            rest = text;
        }
        let mut path = Vec::new();
        for step in name.split('=').next().unwrap_or(name).trim().split('.') {
            path.push(step.trim_end_matches(ELEMENTS));
            path.extend(step.matches(ELEMENTS));
        }
        found.push((path, Span::new(end - rest.len(), end)));
    }
    found
}

/// Without the white space at its start, and the stars that start lines there.
fn skip_margin(mut text: &str) -> &str {
    loop {
        let trimmed = text.trim_start();
        let is_new_line = text[..text.len() - trimmed.len()].contains('\n');
        match trimmed.strip_prefix('*').filter(|after| is_new_line && !after.starts_with('/')) {
            Some(after) => text = after,
            None => return trimmed,
        }
    }
}

/// What is inside the brackets that `text` starts with, and what follows them.
fn split_bracketed(text: &str, open: char, close: char) -> Option<(&str, &str)> {
    let (inner, mut depth) = (text.strip_prefix(open)?, 1);
    let end = inner.find(|c| {
        depth += i32::from(c == open) - i32::from(c == close);
        depth == 0
    })?;
    Some((&inner[..end], &inner[end + 1..]))
}

/// As the compiler reads it.
pub fn parse(source: &str, span: Span) -> JsDoc<'_> {
    parse_with(source, span, ScopedNames::AreTags)
}

pub fn parse_with(source: &str, span: Span, scoped_names: ScopedNames) -> JsDoc<'_> {
    let mut doc = JsDoc { description: String::with_capacity(span.range().len()), tags: Vec::new() };
    // Indentation up to the column at which a text starts is margin; more belongs to the text.
    let (mut margin, mut tag_column) = (None, None);
    for (index, Line { text: line, offset, lead }) in lines(source, span).enumerate() {
        let start = if index == 0 { first_column(source, span) } else { lead.chars().count() };
        let column = |at: usize| start + line[..at].chars().count();
        let indent = line.len() - line.trim_start().len();
        if margin.is_none() && indent < line.len() {
            margin = Some(column(indent));
        }
        let past_margin = margin.and_then(|margin| line[..indent].char_indices().nth(margin.saturating_sub(start)));
        let mut from = past_margin.map_or(indent, |(at, _)| at);
        let mut next = next_tag(line, from, scoped_names);
        while let Some(at) = next {
            doc.append(&line[from..at]);
            from = at + 1 + name_length(&line[at + 1..]);
            next = next_tag(line, from, scoped_names);
            let end = line[..next.unwrap_or(line.len())].trim_end().len();
            let text_start = line.len() - line[from..].trim_start().len();
            let hanging = if text_start < line.len() { text_start - at } else { 0 };
            margin = Some(*tag_column.get_or_insert_with(|| column(at)) + hanging);
            doc.tags.push(Tag {
                name: &line[at + 1..from],
                text: String::new(),
                span: Span::new(offset + at, offset + end),
            });
        }
        doc.append(&line[from..]);
        doc.append("\n");
    }
    // The start of a JavaScript comment describes the first type that it declares, as does the text after that name.
    let is_start = source[span.range()].starts_with("/**") && !source[span.range()].ends_with("*/");
    if is_start && let Some(at) = doc.tags.iter().position(|tag| matches!(tag.name, "typedef" | "callback")) {
        let head = doc.tags.remove(at);
        doc.description = format!("{}\n{}", doc.description.trim_end(), text_after_name(&head.text));
    }
    for text in std::iter::once(&mut doc.description).chain(doc.tags.iter_mut().map(|tag| &mut tag.text)) {
        text.truncate(text.trim_end().len());
        text.drain(..text.len() - text.trim_start().len());
    }
    doc
}

/// The `text` of `{type} Name - text`.
fn text_after_name(tag_text: &str) -> &str {
    let (text, mut depth) = (tag_text.trim_start(), 0);
    let type_end = text.find(|c| {
        depth += i32::from(c == '{') - i32::from(c == '}');
        depth <= 0
    });
    let named = if text.starts_with('{') { type_end.map_or("", |end| &text[end + 1..]) } else { text };
    let rest = named.trim_start().trim_start_matches(|c: char| !c.is_whitespace()).trim_start();
    rest.strip_prefix("- ").unwrap_or(rest)
}

impl JsDoc<'_> {
    fn append(&mut self, text: &str) {
        self.tags.last_mut().map_or(&mut self.description, |tag| &mut tag.text).push_str(text);
    }
}

fn name_length(text: &str) -> usize {
    text.find(|c: char| !c.is_alphanumeric() && !"_-$".contains(c)).unwrap_or(text.len())
}

/// An `@` starts a tag at the start of a word, outside backticks.
fn next_tag(line: &str, from: usize, scoped_names: ScopedNames) -> Option<usize> {
    let bytes = line.as_bytes();
    let mut in_code = false;
    memchr::memchr2_iter(b'@', b'`', &bytes[from..]).map(|at| at + from).find(|&at| {
        in_code ^= bytes[at] == b'`';
        let (before, after) = (line[..at].trim_end_matches('@'), &line[at + 1..]);
        bytes[at] == b'@'
            && !in_code
            && before.chars().next_back().is_none_or(char::is_whitespace)
            && after.starts_with(|c: char| c.is_alphabetic() || c == '$')
            && (scoped_names == ScopedNames::AreTags || !after[name_length(after)..].starts_with('/'))
    })
}
