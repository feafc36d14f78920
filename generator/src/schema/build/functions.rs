//! Functions, collections and host objects: types with no JSON form, which follow `--functions`.

use super::objects::Builtin;
use super::*;
use crate::diagnostics::{Code, SourceText, Span};
use crate::program::Node;
use crate::schema::Functions;
use crate::schema::graph::{Object, Others};
use crate::sources::json::end_of_string_or_comment;
use crate::syntax::{Function, TypeKind, TypeNode};
use crate::types::{Key, Members, Property, PropertyKind};

impl<'a> Builder<'_, 'a> {
    /// Whether `--functions hide` leaves an object type out.
    pub(super) fn hides_object(&mut self, ty: TypeId) -> bool {
        match self.builtin(ty) {
            _ if self.json_form(ty).is_some() => return false,
            Some(Builtin::Opaque(symbol)) => _ = self.opaque(ty, symbol),
            Some(Builtin::Function) => {}
            _ => {
                return self.is_function(ty);
            }
        }
        true
    }

    /// An interface that has data beside its signatures is described by that data, as the peer does.
    pub(super) fn is_function(&mut self, ty: TypeId) -> bool {
        let kind = self.evaluator.get(ty);
        !matches!(kind, Type::Mapped { .. } | Type::Tuple { .. }) && {
            let members = self.evaluator.members(ty);
            let has_data = members.properties.iter().any(|property| property.kind == PropertyKind::Field);
            members.is_callable() && !(has_data && matches!(kind, Type::Instance { .. } | Type::Shape { .. }))
        }
    }

    pub(super) fn opaque(&mut self, ty: TypeId, builtin: SymbolId) -> Shape {
        let text = self.evaluator.brief(ty);
        let symbol = if let Type::Instance { symbol, .. } = self.evaluator.get(ty) { symbol } else { builtin };
        let (code, label) = match self.options.functions {
            Functions::Fail => (Code::Function, "rejected by `--functions fail`"),
            Functions::Comment => (Code::NoJsonForm, "the schema accepts any value for it"),
            Functions::Hide => (Code::NoJsonForm, "left out of the schema"),
        };
        let mut help = self.way_here(Some(self.evaluator.symbol_name(symbol)));
        let is_collection =
            matches!(self.evaluator.symbol_name(builtin), "Map" | "ReadonlyMap" | "Set" | "ReadonlySet");
        if is_collection && !self.options.reads(Reading::Collections) {
            help += "\nor choose `--with collections`";
        }
        self.diagnostics.insert(
            Diagnostic::new(code, format!("`{text}` has no JSON form")).at(self.use_location(), label).with_help(help),
        );
        if self.options.functions == Functions::Comment {
            Shape::Comment { text, arguments: None }
        } else {
            Shape::Never
        }
    }

    pub(super) fn function(&mut self, members: &Members<'a>) -> Shape {
        if self.options.functions == Functions::Fail {
            let help = format!("{}\nor choose `--functions hide` or `--functions comment`", self.way_here(None));
            let error = Diagnostic::new(Code::Function, "a function has no JSON form")
                .at(self.use_location(), "rejected by `--functions fail`");
            self.diagnostics.insert(error.with_help(help));
        }
        if self.options.functions != Functions::Comment {
            return Shape::Never;
        }
        let Some(signature) = members
            .calls
            .first()
            .or(members.constructs.first())
            .map(|signature| self.evaluator.base_signature(signature))
        else {
            return Shape::Comment { text: "Function".to_owned(), arguments: None };
        };
        let mut object = Object { others: Others::Refused, ..Object::default() };
        for param in signature.params {
            let property = Property { optional: param.optional, ..Property::new(Key::Name(param.name), param.ty) };
            object.fields.extend(self.field(param.name, property, false));
        }
        let text = signature.node.map_or_else(|| "() =>undefined".to_owned(), |function| self.signature_text(function));
        let text = if members.calls.is_empty() { format!("new {text}") } else { text };
        Shape::Comment { text, arguments: (!signature.params.is_empty()).then(|| self.add(Shape::Object(object))) }
    }

    /// The signature as the peer quotes it: each part with the white space and comments before it.
    fn signature_text(&self, function: Node<'a, Function>) -> String {
        let source = self.evaluator.source(function.file);
        if self.evaluator.is_javascript(function.file) {
            return jsdoc_signature_text(source, &function);
        }
        let bytes = source.text.as_bytes();
        let mut at = function.params_span.start as usize;
        let mut params = Vec::new();
        for param in &function.params {
            while at < param.span.start as usize && !matches!(bytes[at], b'(' | b',') {
                at = end_of_string_or_comment(bytes, at).unwrap_or(at + 1);
            }
            params.push(source.slice(Span::new((at + 1).min(param.span.start as usize), param.span.end as usize)));
            at = param.span.end as usize;
        }
        let returns =
            function.returns_span.map_or("undefined", |span| source.slice(span).trim_start_matches([':', '=', '>']));
        format!("({}) =>{returns}", params.join(","))
    }
}

/// The same for JavaScript, whose types stand apart from its parameters.
fn jsdoc_signature_text(source: &SourceText, function: &Function) -> String {
    let type_text = |ty: &TypeNode| {
        let lines = source.slice(ty.span).lines().enumerate();
        let unstarred =
            lines.map(|(index, line)| if index == 0 { line } else { line.trim_start().trim_start_matches('*') });
        unstarred.map(str::trim).collect::<Vec<_>>().join(" ")
    };
    let mut params = Vec::new();
    for param in &function.params {
        let Some(ty) = &param.annotation else {
            params.push(source.slice(param.span).to_owned());
            continue;
        };
        let (dots, mark) = (if param.rest { "..." } else { "" }, if param.optional { "?" } else { "" });
        // `...T` is written as one element.
        let is_element = matches!(&ty.kind, TypeKind::Array { element, .. } if element.span == ty.span);
        params.push(format!(
            "{dots}{}{mark}: {}{}",
            param.name,
            type_text(ty),
            if is_element && param.rest { "[]" } else { "" }
        ));
    }
    let returns = function.returns.as_ref().map_or("undefined".to_owned(), |ty| format!(" {}", type_text(ty)));
    format!("({}) =>{returns}", params.join(", "))
}
