//! Types as text. [`expand`](expand::expand) writes whole declarations. The other entry points:
//!
//! - `print`, `brief`: a type on one line, as it was written, for the names of definitions and for messages.

pub mod expand;

use std::fmt::Write;

use crate::types::*;

/// Properties that an unnamed object type shows.
const PROPERTIES_SHOWN: usize = 4;
const BRIEF: Notation = Notation { longest: 120, is_tight: false };

#[derive(Clone, Copy)]
pub struct Notation {
    /// Where printing stops, so that a huge type costs little.
    pub longest: usize,
    /// No spaces, and parentheses around every union.
    pub is_tight: bool,
}

#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
pub struct Printed {
    pub text: String,
    /// The declared types in it: where each name starts, and where it is declared.
    pub names: Vec<(usize, Site)>,
    /// Some part has no name, and is only sketched.
    pub is_sketchy: bool,
}

struct Printer<'e, 'a> {
    evaluator: &'e mut Evaluator<'a>,
    out: Printed,
    notation: Notation,
}

pub fn quoted(text: &str) -> String {
    crate::sources::surrogates::escaped(serde_json::to_string(text).unwrap_or_default())
}

impl<'a> Evaluator<'a> {
    pub fn print(&mut self, ty: TypeId, notation: Notation) -> Printed {
        let mut printer = Printer { evaluator: self, out: Printed::default(), notation };
        printer.print(ty, false);
        printer.out
    }

    /// A type as a message shows it.
    pub fn brief(&mut self, ty: TypeId) -> String {
        crate::diagnostics::abbreviate(&self.print(ty, BRIEF).text, BRIEF.longest)
    }

    /// The text of a type that has no parts.
    fn atom_text(&self, ty: TypeId) -> Option<String> {
        let keyword = match self.get(ty) {
            Type::Literal(Literal::String(text)) => return Some(quoted(text)),
            Type::Literal(Literal::Number(bits)) => return Some(number_text(f64::from_bits(bits))),
            Type::Literal(Literal::BigInt(digits)) => return Some(format!("{digits}n")),
            Type::Literal(Literal::Boolean(flag)) => return Some(flag.to_string()),
            Type::Param { file, id, .. } => self.type_param(file, id).map_or("this", |param| &param.syntax.name),
            Type::Any | Type::Missing(_) => "any",
            Type::Unknown | Type::Uninferred(_) => "unknown",
            Type::Never => "never",
            Type::Void => "void",
            Type::Undefined => "undefined",
            Type::Null => "null",
            Type::String => "string",
            Type::Number => "number",
            Type::BigInt => "bigint",
            Type::Boolean => "boolean",
            Type::Symbol => "symbol",
            Type::Object => "object",
            _ => return None,
        };
        Some(keyword.to_owned())
    }
}

impl Printer<'_, '_> {
    fn push(&mut self, text: &str) {
        self.out.text.push_str(if self.notation.is_tight { text.trim() } else { text });
    }

    fn is_full(&self) -> bool {
        self.out.text.len() > self.notation.longest
    }

    fn list(&mut self, [open, separator, close]: [&str; 3], items: &[TypeId], are_operands: bool) {
        self.push(open);
        for (index, &item) in items.iter().enumerate() {
            if index > 0 {
                self.push(separator);
            }
            self.print(item, are_operands);
            if self.is_full() {
                break;
            }
        }
        self.push(close);
    }

    fn declared(&mut self, symbol: SymbolId, arguments: &[TypeId]) {
        let start = self.out.text.len();
        self.out.text += &self.evaluator.program.qualified_name(symbol);
        self.out.names.extend(self.evaluator.program.declaration_site(symbol).map(|site| (start, site)));
        if !arguments.is_empty() {
            self.list(["<", ", ", ">"], arguments, false);
        }
    }

    /// An operand is in parentheses where it is a union or an intersection.
    fn print(&mut self, ty: TypeId, is_operand: bool) {
        if self.is_full() {
            self.out.is_sketchy = true;
            return self.push("…");
        }
        let ty = self.evaluator.without_docs(ty, &mut Vec::new());
        if let Some(text) = self.evaluator.atom_text(ty) {
            return self.out.text += &text;
        }
        let (open, close) = if is_operand || self.notation.is_tight { ("(", ")") } else { ("", "") };
        match self.evaluator.get(ty) {
            Type::Fresh(inner) | Type::NoInfer(inner) => self.print(inner, is_operand),
            Type::Named { symbol, arguments, .. } => self.declared(symbol, arguments),
            Type::EnumMember { symbol, .. } => self.declared(symbol, &[]),
            Type::Instance { symbol, env } => {
                let arguments = self.evaluator.instance_arguments(symbol, env);
                self.declared(symbol, &arguments);
            }
            Type::Static { symbol, .. } => {
                self.out.text += "typeof ";
                self.declared(symbol, &[]);
            }
            Type::Union(members) => self.list([open, " | ", close], members, false),
            Type::Intersection(parts) => self.list([open, " & ", close], parts, true),
            // A recursive array would print nothing before it recursed.
            Type::Array { element, .. }
                if matches!(self.evaluator.get(element), Type::Lazy(_))
                    && self.evaluator.as_elements(element).is_some() =>
            {
                self.list(["Array<", "", ">"], &[element], false);
            }
            Type::Array { element, .. } => self.list(["", "", "[]"], &[element], true),
            Type::Tuple { elements, .. } => self.tuple(elements),
            Type::Template { texts, holes } => {
                self.out.text += &format!("`{}", texts[0]);
                for (&hole, text) in holes.iter().zip(&texts[1..]) {
                    self.list(["${", "", "}"], &[hole], false);
                    self.out.text += text;
                }
                self.push("`");
            }
            Type::Cased(case, inner) => self.list([&format!("{case:?}<"), "", ">"], &[inner], false),
            Type::Keyof(inner) => self.list(["keyof(", "", ")"], &[inner], false),
            Type::Indexed(object, key) => self.list(["", "[", "]"], &[object, key], true),
            Type::UniqueSymbol(_) => self.push("symbol"),
            kind if kind.is_object() && !self.evaluator.is_generic(ty) => self.object(ty),
            _ => self.push("?"),
        }
    }

    fn tuple(&mut self, elements: &[Element<'_>]) {
        self.push("[");
        for (index, element) in elements.iter().enumerate() {
            if self.is_full() {
                break;
            }
            self.push(if index > 0 { ", " } else { "" });
            match element.kind {
                ElementKind::Required => self.print(element.ty, false),
                ElementKind::Optional => self.list(["", "", "?"], &[element.ty], true),
                ElementKind::Rest => self.list(["...", "", "[]"], &[element.ty], true),
                ElementKind::Spread => self.list(["...", "", ""], &[element.ty], true),
            }
        }
        self.push("]");
    }

    fn object(&mut self, ty: TypeId) {
        self.out.is_sketchy = true;
        let members = self.evaluator.members(ty);
        if members.is_callable() {
            return self.push("function");
        }
        let names = members
            .properties
            .iter()
            .filter_map(|property| if let Key::Name(name) = property.key { Some((name, property)) } else { None });
        self.push("{");
        for (index, (name, property)) in names.take(PROPERTIES_SHOWN + 1).enumerate() {
            self.push(if index > 0 { ", " } else { "" });
            if index == PROPERTIES_SHOWN {
                self.push("...");
                break;
            }
            let _ = write!(self.out.text, "{name}{}", if property.optional { "?" } else { "" });
            // Only a type that is at hand is shown: a name must not cost an evaluation.
            let value =
                if let Type::Documented { inner, .. } = self.evaluator.get(property.ty) { inner } else { property.ty };
            if let Some(text) = self.evaluator.atom_text(value) {
                self.push(": ");
                self.out.text += &text;
            }
        }
        for index in members.indexes.iter().filter(|_| members.properties.is_empty()).take(1) {
            self.list(["[", "]: ", ""], &[index.key, index.value], false);
        }
        self.push("}");
    }
}
