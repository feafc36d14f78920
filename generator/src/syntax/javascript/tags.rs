//! The tags of a comment that carry types, and the types that several of them make together.

use oxc_ast::ast::*;
use oxc_span::{GetSpan, Span};

use super::grammar::TypeParser;
use super::grammar::tokens::{Tokens, is_name};
use super::nodes::{Arity, Nodes, Parameter, Signature, TypeParameters};
use crate::diagnostics::limits::SYNTAX_DEPTH;
use crate::syntax::jsdoc;

pub const PROPERTY: [&str; 2] = ["property", "prop"];
pub const PARAMETER: [&str; 3] = ["param", "arg", "argument"];
pub const RETURNS: [&str; 2] = ["returns", "return"];
/// The tags after one of these are about what it declares.
pub const HEADS: [&str; 3] = ["typedef", "callback", "overload"];

#[derive(Clone, Copy)]
pub struct Tag<'a> {
    pub name: &'a str,
    /// Where its `@` is.
    pub start: u32,
    /// From its name to the next tag.
    pub body: Span,
}

impl Tag<'_> {
    /// Other tags, such as `@minimum`, are notes on the one before them.
    pub fn is_structural(&self) -> bool {
        [&HEADS[..], &PROPERTY, &PARAMETER, &RETURNS, &["template", "type", "import", "this"]]
            .iter()
            .any(|names| names.contains(&self.name))
    }
}

pub fn tags_of(text: &str, comment: Span) -> Vec<Tag<'_>> {
    let end = comment.end - "*/".len() as u32;
    let mut tags: Vec<Tag<'_>> = Vec::new();
    for (start, name) in jsdoc::tag_starts(text, crate::diagnostics::Span { start: comment.start, end: comment.end }) {
        if let Some(last) = tags.last_mut() {
            last.body.end = start;
        }
        tags.push(Tag { name, start, body: Span::new(start + 1 + name.len() as u32, end) });
    }
    tags
}

pub fn find<'t, 'a>(tags: &'t [Tag<'a>], names: &[&str]) -> Option<&'t Tag<'a>> {
    tags.iter().find(|tag| names.contains(&tag.name))
}

/// A tag of the form `@param {type} [name=default] text`, any part of which may be missing.
pub struct Entry<'a> {
    /// From the `@` to the end of the name.
    pub span: Span,
    pub ty: Option<TSType<'a>>,
    pub arity: Arity,
    /// The steps of a name such as `lines[].sku`.
    pub path: Vec<(Span, &'a str)>,
    /// Its text, and the tags that are notes on it.
    pub doc: Span,
}

impl<'a> Entry<'a> {
    pub fn name(&self) -> &'a str {
        self.path.last().map_or("", |(_, name)| name)
    }

    fn is_inside(&self, owner: &[(Span, &str)]) -> bool {
        self.path.len() > owner.len() && owner.iter().zip(&self.path).all(|((_, outer), (_, inner))| outer == inner)
    }
}

/// Reads tags into nodes.
pub struct TagReader<'n, 'a> {
    pub nodes: &'n Nodes<'a>,
    /// For the nodes that were made, by their start: the part of a comment that describes each.
    pub docs: Vec<(u32, Span)>,
}

/// Whether properties may follow the type, and if so, whether they are those of a list's elements.
enum Shape {
    Object,
    List,
}

impl<'a> TagReader<'_, 'a> {
    pub fn parser(&self, tag: &Tag<'a>) -> TypeParser<'_, 'a> {
        TypeParser::new(self.nodes, Tokens::new(self.nodes.text, tag.body))
    }

    /// The `{type}` in hand, if there is one. Afterwards the tokens stand behind it, readable or not.
    fn braced_type(&self, tokens: &mut Tokens<'a>) -> Option<(TSType<'a>, Arity)> {
        // `{@link …}` is text.
        if tokens.current != "{" || tokens.peek(1) == "@" {
            return None;
        }
        let mut parser = TypeParser::new(self.nodes, *tokens);
        parser.tokens.advance();
        let is_name_path = (parser.tokens.current, parser.tokens.peek(1)) == ("module", ":");
        match parser.marked_type().and_then(|marked| parser.expect("}").map(|()| marked)) {
            Ok(marked) => {
                *tokens = parser.tokens;
                Some(marked)
            }
            Err(misfit) => {
                let mut behind = *tokens;
                // Where no brace closes it, the name most likely stands at the token that does not fit.
                *tokens = if behind.skip_brackets() { behind } else { parser.tokens };
                // To the compiler, JSDoc's own `module:a/b` is `any`.
                let ty = if is_name_path { self.nodes.any(misfit) } else { self.nodes.unreadable(misfit) };
                Some((ty, Arity::Required))
            }
        }
    }

    fn with_undefined(&self, ty: TSType<'a>) -> TSType<'a> {
        let span = ty.span();
        self.nodes.either(span, [ty, TSType::new_ts_undefined_keyword(span, self.nodes)])
    }

    /// The type of a tag such as `@type` or `@returns`.
    pub fn type_of(&self, tag: &Tag<'a>) -> Option<TSType<'a>> {
        let mut parser = self.parser(tag);
        let may_be_bare = matches!(tag.name, "type" | "enum" | "this" | "extends" | "augments");
        match self.braced_type(&mut parser.tokens) {
            Some((ty, Arity::Required)) => Some(ty),
            Some((ty, _)) => Some(self.with_undefined(ty)),
            None if may_be_bare && !parser.tokens.current.is_empty() => {
                Some(parser.ty().unwrap_or_else(|misfit| self.nodes.unreadable(misfit)))
            }
            None => None,
        }
    }

    pub fn find_type(&self, tags: &[Tag<'a>], names: &[&str]) -> Option<TSType<'a>> {
        self.type_of(find(tags, names)?)
    }

    /// A name such as `a.b`, `a[].b` or `data-id`.
    fn path(&self, tokens: &mut Tokens<'a>) -> Vec<(Span, &'a str)> {
        let mut path = Vec::new();
        let is_part = |token: &str| token == "-" || token.starts_with(|c: char| c.is_alphanumeric()) || is_name(token);
        while is_part(tokens.current) && tokens.current != "-" && path.len() < SYNTAX_DEPTH {
            let start = tokens.start;
            tokens.advance();
            while tokens.is_adjacent() && is_part(tokens.current) {
                tokens.advance();
            }
            path.push((tokens.since(start), tokens.since(start).source_text(self.nodes.text)));
            if tokens.is_adjacent() && (tokens.current, tokens.peek(1)) == ("[", "]") {
                tokens.skip_brackets();
            }
            if !tokens.is_adjacent() || !tokens.eat(".") || !tokens.is_adjacent() {
                break;
            }
        }
        path
    }

    /// The first of `tags`. The others may be notes on it.
    pub fn entry(&self, tags: &[Tag<'a>]) -> Entry<'a> {
        let mut tokens = Tokens::new(self.nodes.text, tags[0].body);
        let mut marked = self.braced_type(&mut tokens);
        let mut behind_brackets = tokens;
        let is_bracketed = tokens.eat("[");
        let is_quoted = tokens.eat("`");
        let path = self.path(&mut tokens);
        if is_bracketed && behind_brackets.skip_brackets() {
            tokens = behind_brackets;
        } else if is_quoted {
            tokens.eat("`");
        }
        if marked.is_none() && !HEADS.contains(&tags[0].name) {
            marked = self.braced_type(&mut tokens);
        }
        let span = tokens.since(tags[0].start);
        if !tokens.starts_line {
            tokens.eat("-");
        }
        let last_note = tags[1..].iter().take_while(|tag| !tag.is_structural()).last().unwrap_or(&tags[0]);
        let (ty, arity) = marked.map_or((None, Arity::Required), |(ty, arity)| (Some(ty), arity));
        let arity = if is_bracketed && arity == Arity::Required { Arity::Optional } else { arity };
        Entry { span, ty, arity, path, doc: Span::new(tokens.last_end, last_note.body.end) }
    }

    /// The entries of the tags with these names. Those with dotted names are worked into the types of their owners.
    pub fn entries(&mut self, tags: &[Tag<'a>], names: &[&str]) -> Vec<Entry<'a>> {
        let positions = (0..tags.len()).filter(|&at| names.contains(&tags[at].name));
        let flat: Vec<_> = positions.map(|at| self.entry(&tags[at..])).collect();
        self.nest(&mut flat.into_iter().peekable(), &[])
    }

    /// Takes the entries that are inside `owner`.
    fn nest(
        &mut self,
        flat: &mut std::iter::Peekable<std::vec::IntoIter<Entry<'a>>>,
        owner: &[(Span, &str)],
    ) -> Vec<Entry<'a>> {
        let mut entries = Vec::new();
        while let Some(mut entry) = flat.next_if(|entry| owner.is_empty() || entry.is_inside(owner)) {
            if entry.path.len() == owner.len() + 1 {
                let members = self.nest(flat, &entry.path);
                entry.ty = self.with_members(entry.ty.take(), entry.span, members);
                entries.push(entry);
            }
        }
        entries
    }

    fn shape_of(&self, ty: &TSType<'_>) -> Option<Shape> {
        let is_object = |ty: &TSType<'_>| matches!(ty.span().source_text(self.nodes.text), "object" | "Object");
        match ty {
            TSType::TSArrayType(list) if is_object(&list.element_type) => Some(Shape::List),
            TSType::TSTypeReference(list) if list.type_name.to_string() == "Array" => {
                list.type_arguments.as_ref()?.params.iter().all(is_object).then_some(Shape::List)
            }
            _ => is_object(ty).then_some(Shape::Object),
        }
    }

    /// `ty`, or the object type of `members` where it only says `object`.
    pub fn with_members(&mut self, ty: Option<TSType<'a>>, span: Span, members: Vec<Entry<'a>>) -> Option<TSType<'a>> {
        let nodes = self.nodes;
        let shape = ty.as_ref().map_or(Some(Shape::Object), |ty| self.shape_of(ty));
        let (Some(shape), Some(last)) = (shape, members.last()) else { return ty };
        let span = Span::new(span.start, last.span.end);
        let mut signatures = nodes.list([]);
        for member in members {
            self.note_doc(&member);
            let Some(&(key_span, key)) = member.path.last() else { continue };
            let key = PropertyKey::new_static_identifier(key_span, key, nodes);
            let (ty, optional) = (member.ty.map(|ty| nodes.annotation(ty)), member.arity == Arity::Optional);
            signatures.push(TSSignature::new_ts_property_signature(
                member.span,
                false,
                optional,
                false,
                key,
                ty,
                nodes,
            ));
        }
        let object = TSType::new_ts_type_literal(span, signatures, nodes);
        Some(match shape {
            Shape::Object => object,
            Shape::List => nodes.array(object),
        })
    }

    pub fn note_doc(&mut self, entry: &Entry<'_>) {
        if entry.doc.source_text(self.nodes.text).contains(|c: char| !c.is_whitespace() && c != '*') {
            self.docs.push((entry.span.start, entry.doc));
        }
    }

    /// Those of `@template {Constraint} T, [U=Default]`.
    pub fn type_parameters(&self, tags: &[Tag<'a>]) -> TypeParameters<'a> {
        let mut parameters = Vec::new();
        for tag in tags.iter().filter(|tag| tag.name == "template") {
            let mut parser = self.parser(tag);
            let mut constraint = self.braced_type(&mut parser.tokens).map(|(ty, _)| ty);
            loop {
                let is_bracketed = parser.tokens.eat("[");
                let Ok(mut parameter) = parser.bare_type_parameter() else { break };
                parameter.constraint = constraint.take();
                if is_bracketed {
                    parameter.default =
                        parser.type_after("=").unwrap_or_else(|misfit| Some(self.nodes.unreadable(misfit)));
                    parser.tokens.eat("]");
                }
                parameters.push(parameter);
                if !parser.tokens.eat(",") {
                    break;
                }
            }
        }
        self.nodes.type_parameters(parameters)
    }

    /// The signature that the tags after a `@callback` or an `@overload` spell, and its return type.
    pub fn signature(&mut self, tags: &[Tag<'a>], generics: TypeParameters<'a>) -> (Signature<'a>, TSType<'a>) {
        let (nodes, span) = (self.nodes, Span::new(tags[0].start, tags[0].body.start));
        let mut parameters = Vec::new();
        if let Some(ty) = self.find_type(tags, &["this"]) {
            parameters.push(Parameter { span, name: "this", ty: Some(ty), arity: Arity::Required });
        }
        for entry in self.entries(tags, &PARAMETER) {
            self.note_doc(&entry);
            let (span, name, arity) = (entry.span, entry.name(), entry.arity);
            let ty = entry.ty.map(|ty| if arity == Arity::Rest { nodes.array(ty) } else { ty });
            parameters.push(Parameter { span, name, ty, arity });
        }
        let returns = self.find_type(tags, &RETURNS).unwrap_or_else(|| nodes.any(span));
        (nodes.signature(span, generics, parameters), returns)
    }
}
