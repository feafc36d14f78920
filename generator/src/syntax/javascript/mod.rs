//! JavaScript with JSDoc types, rewritten as the TypeScript that means the same. No later stage tells the two apart.

mod annotate;
mod closure;
mod commonjs;
mod declare;

use std::sync::Arc;

use oxc_ast::ast::Program;
use oxc_ast_visit::Visit;
use rustc_hash::FxHashMap;

use super::jsdoc::{self, Tag};
use super::lower::next_token;
use crate::diagnostics::{SourceText, Span};

/// Text in the place of a range of the source.
struct Edit {
    range: std::ops::Range<usize>,
    text: String,
    /// Where a report about the text points.
    origin: usize,
}

struct Translation<'t> {
    text: &'t str,
    /// Each JSDoc comment, by the offset of the token after it.
    comments: FxHashMap<u32, Span>,
    edits: Vec<Edit>,
}

/// A tag of the form `@name {type} [name=default] text`, any part of which may be missing.
struct Typed<'t> {
    /// As TypeScript.
    ty: Option<String>,
    /// Where the type is written.
    origin: usize,
    name: &'t str,
    is_optional: bool,
    is_rest: bool,
    text: &'t str,
}

pub fn translate(source: &SourceText, program: &Program<'_>) -> SourceText {
    let text = source.text.as_str();
    let docs = program.comments.iter().filter(|comment| comment.is_jsdoc());
    let docs: Vec<_> = docs.map(|comment| Span { start: comment.span.start, end: comment.span.end }).collect();
    let comments = docs.iter().map(|&doc| (next_token(text, doc.end), doc)).collect();
    let mut translation = Translation { text, comments, edits: Vec::new() };
    let is_module = translation.common_js(program) | program.body.iter().any(|one| one.is_module_declaration());
    translation.visit_program(program);
    docs.into_iter().for_each(|doc| translation.declare_types(doc, is_module));
    translation.edits.sort_by_key(|edit| edit.range.start);
    let (mut pieces, mut copied_to) = (Vec::new(), 0);
    for edit in &translation.edits {
        if edit.range.start >= copied_to {
            pieces.extend([(copied_to, &text[copied_to..edit.range.start]), (edit.origin, edit.text.as_str())]);
            copied_to = edit.range.end;
        }
    }
    pieces.push((copied_to, &text[copied_to..]));
    SourceText::derived(&Arc::new(SourceText::new(&source.path, text)), pieces)
}

/// `text` as what stands between its leading bracket and the one that closes it, and the rest.
fn bracketed(text: &str, [open, close]: [char; 2]) -> Option<(&str, &str)> {
    let mut depth = 0;
    let end = text.strip_prefix(open).map(|_| text)?.find(|c| {
        depth += i32::from(c == open) - i32::from(c == close);
        depth == 0
    })?;
    Some((&text[1..end], text[end + 1..].trim_start()))
}

impl<'t> Translation<'t> {
    fn replace(&mut self, span: oxc_span::Span, text: impl Into<String>) {
        self.edits.push(Edit {
            range: span.start as usize..span.end as usize,
            text: text.into(),
            origin: span.start as usize,
        });
    }

    fn insert(&mut self, at: u32, text: impl Into<String>) {
        self.replace(oxc_span::Span::empty(at), text);
    }

    /// Inserts a tag's type, after `lead`.
    fn insert_type(&mut self, at: u32, lead: &str, tag: &Typed<'_>) {
        if let Some(ty) = &tag.ty {
            self.insert(at, lead);
            self.edits.push(Edit { range: at as usize..at as usize, text: ty.clone(), origin: tag.origin });
        }
    }

    /// The tags of the comment before the token at `start`.
    fn tags_at(&self, start: u32) -> Vec<Tag<'t>> {
        self.comments.get(&start).map(|&comment| jsdoc::parse(self.text, comment).tags).unwrap_or_default()
    }

    fn find<'g>(&self, tags: &'g [Tag<'_>], names: &[&str]) -> Option<Typed<'g>> {
        tags.iter().find(|tag| names.contains(&tag.name)).map(|tag| self.typed(tag))
    }

    fn typed<'g>(&self, tag: &'g Tag<'_>) -> Typed<'g> {
        let split_name = |text: &'g str| match bracketed(text, ['[', ']']) {
            Some((inner, rest)) => (inner.split('=').next().unwrap_or(inner).trim(), true, rest),
            None => text
                .split_once(char::is_whitespace)
                .map_or((text, false, ""), |(name, rest)| (name, false, rest.trim_start())),
        };
        let first = bracketed(&tag.text, ['{', '}']);
        let (name, is_bracketed, rest) = split_name(first.map_or(&tag.text, |(_, rest)| rest));
        // The type may also follow the name.
        let second = bracketed(rest, ['{', '}']).filter(|(inner, _)| first.is_none() && !inner.starts_with('@'));
        let written = first.or(second).map(|(written, _)| written.trim());
        let optional = written.and_then(|written| written.strip_suffix('='));
        let repeated = optional.or(written).and_then(|written| written.strip_prefix("..."));
        let start = tag.span.start as usize;
        Typed {
            ty: repeated.or(optional).or(written).map(closure::to_typescript),
            origin: self.text[tag.span.range()].find('{').map_or(start, |brace| start + brace + 1),
            name,
            is_optional: is_bracketed || optional.is_some(),
            is_rest: repeated.is_some(),
            text: second.map_or(rest, |(_, rest)| rest).trim_start_matches("- "),
        }
    }

    /// The list that the `@template` tags make, with its angle brackets.
    fn type_parameters(&self, tags: &[Tag<'_>]) -> String {
        let mut parameters = Vec::new();
        for tag in tags.iter().filter(|tag| tag.name == "template") {
            let (mut constraint, mut rest) =
                bracketed(&tag.text, ['{', '}']).map_or((None, &*tag.text), |(ty, rest)| (Some(ty), rest));
            loop {
                let modifier = if rest.starts_with("const ") { "const " } else { "" };
                rest = &rest[modifier.len()..];
                let plain = || rest.split_at(rest.find(|c: char| c.is_whitespace() || c == ',').unwrap_or(rest.len()));
                let (written, after) = bracketed(rest, ['[', ']']).unwrap_or_else(plain);
                let (name, default) =
                    written.split_once('=').map_or((written, None), |(name, default)| (name, Some(default)));
                let part = |lead: &str, ty: Option<&str>| {
                    ty.map_or_else(String::new, |ty| lead.to_owned() + &closure::to_typescript(ty))
                };
                parameters.push(format!(
                    "{modifier}{name}{}{}",
                    part(" extends ", constraint.take()),
                    part(" = ", default)
                ));
                let Some(more) = after.trim_start().strip_prefix(',') else { break };
                rest = more.trim_start();
            }
        }
        // The last comma keeps the list from being read as JSX.
        if parameters.is_empty() { String::new() } else { format!("<{},>", parameters.join(", ")) }
    }
}
