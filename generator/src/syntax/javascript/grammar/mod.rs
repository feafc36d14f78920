//! Parses one type of a JSDoc comment: TypeScript's types, and Closure's `?T`, `T=`, `*` and `function(A): B`.
//!
//! oxc parses only whole files, and only TypeScript's spellings. The nodes are oxc's, with their spans in the comment.

mod literals;
mod members;
mod signatures;
pub mod tokens;

use oxc_allocator::ArenaBox;
use oxc_ast::ast::*;
use oxc_span::Span;

use super::nodes::{Nodes, TypeArguments};
use crate::diagnostics::limits::SYNTAX_DEPTH;
use tokens::{Tokens, is_name, is_number, is_string};

/// On failure, the token that does not fit.
pub type Parsed<T> = Result<T, Span>;

pub struct TypeParser<'n, 'a> {
    nodes: &'n Nodes<'a>,
    pub tokens: Tokens<'a>,
    depth: usize,
}

/// Whether a type may be a conditional one. After `extends` it may not, since the `?` belongs to the type around it.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Conditionals {
    Allowed,
    Refused,
}

fn starts_type(token: &str) -> bool {
    is_name(token)
        || is_string(token)
        || is_number(token)
        || matches!(token, "(" | "[" | "{" | "<" | "`" | "*" | "?" | "!" | "-" | "|" | "&" | "...")
}

impl<'n, 'a> TypeParser<'n, 'a> {
    pub fn new(nodes: &'n Nodes<'a>, tokens: Tokens<'a>) -> Self {
        Self { nodes, tokens, depth: 0 }
    }

    pub fn expect(&mut self, token: &str) -> Parsed<()> {
        if self.tokens.eat(token) { Ok(()) } else { Err(self.tokens.span()) }
    }

    pub fn name(&mut self) -> Parsed<(Span, &'a str)> {
        let span = self.tokens.span();
        if is_name(self.tokens.current) { Ok((span, self.tokens.advance())) } else { Err(span) }
    }

    /// Counts one more level of the tree. The caller sets `depth` back.
    fn deepen(&mut self) -> Parsed<()> {
        self.depth += 1;
        if self.depth > SYNTAX_DEPTH { Err(self.tokens.span()) } else { Ok(()) }
    }

    /// Items with commas between them, up to and with the token `close`.
    fn list<T>(&mut self, close: &str, mut item: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let mut items = Vec::new();
        while !self.tokens.eat(close) {
            items.push(item(self)?);
            if self.tokens.current != close {
                self.expect(",")?;
            }
        }
        Ok(items)
    }

    /// A type, or a predicate such as `x is T`.
    pub fn ty(&mut self) -> Parsed<TSType<'a>> {
        self.type_with(Conditionals::Allowed)
    }

    fn type_with(&mut self, conditionals: Conditionals) -> Parsed<TSType<'a>> {
        let (start, depth) = (self.tokens.start, self.depth);
        self.deepen()?;
        let ty = if self.starts_predicate() {
            self.predicate()?
        } else if self.starts_arrow_type() {
            self.arrow_type(conditionals)?
        } else {
            let check = self.union()?;
            if conditionals == Conditionals::Allowed && self.tokens.eat("extends") {
                let extends = self.type_with(Conditionals::Refused)?;
                self.expect("?")?;
                let then = self.ty()?;
                self.expect(":")?;
                let otherwise = self.ty()?;
                TSType::new_ts_conditional_type(self.tokens.since(start), check, extends, then, otherwise, self.nodes)
            } else {
                check
            }
        };
        self.depth = depth;
        Ok(ty)
    }

    /// One or more operands with `operator` between them. It may lead too.
    fn operands(&mut self, operator: &str, operand: fn(&mut Self) -> Parsed<TSType<'a>>) -> Parsed<Vec<TSType<'a>>> {
        self.tokens.eat(operator);
        let mut types = vec![operand(self)?];
        while self.tokens.eat(operator) {
            types.push(if self.starts_arrow_type() { self.ty()? } else { operand(self)? });
        }
        Ok(types)
    }

    fn union(&mut self) -> Parsed<TSType<'a>> {
        let start = self.tokens.start;
        let mut types = self.operands("|", Self::intersection)?;
        if types.len() == 1 {
            return Ok(types.remove(0));
        }
        Ok(TSType::new_ts_union_type(self.tokens.since(start), self.nodes.list(types), self.nodes))
    }

    fn intersection(&mut self) -> Parsed<TSType<'a>> {
        let start = self.tokens.start;
        let mut types = self.operands("&", Self::prefixed)?;
        if types.len() == 1 {
            return Ok(types.remove(0));
        }
        Ok(TSType::new_ts_intersection_type(self.tokens.since(start), self.nodes.list(types), self.nodes))
    }

    fn prefixed(&mut self) -> Parsed<TSType<'a>> {
        let start = self.tokens.start;
        let operator = match self.tokens.current {
            "keyof" => TSTypeOperatorOperator::Keyof,
            "unique" => TSTypeOperatorOperator::Unique,
            "readonly" => TSTypeOperatorOperator::Readonly,
            "infer" => return self.infer_type(),
            _ => return self.postfixed(),
        };
        self.tokens.advance();
        self.deepen()?;
        let operand = self.prefixed()?;
        self.depth -= 1;
        Ok(TSType::new_ts_type_operator_type(self.tokens.since(start), operator, operand, self.nodes))
    }

    fn infer_type(&mut self) -> Parsed<TSType<'a>> {
        let (nodes, start) = (self.nodes, self.tokens.start);
        self.expect("infer")?;
        let (span, name) = self.name()?;
        let constraint = if self.tokens.eat("extends") { Some(self.type_with(Conditionals::Refused)?) } else { None };
        let name = BindingIdentifier::new(span, name, nodes);
        let parameter = TSTypeParameter::boxed(span, name, constraint, None, false, false, false, nodes);
        Ok(TSType::new_ts_infer_type(self.tokens.since(start), parameter, nodes))
    }

    fn nullable(&self, start: u32, ty: TSType<'a>) -> TSType<'a> {
        let span = self.tokens.since(start);
        self.nodes.either(span, [ty, TSType::new_ts_null_keyword(span, self.nodes)])
    }

    fn postfixed(&mut self) -> Parsed<TSType<'a>> {
        let (start, depth) = (self.tokens.start, self.depth);
        let mut ty = self.primary()?;
        while !self.tokens.starts_line {
            match self.tokens.current {
                "!" => _ = self.tokens.advance(),
                // Before a type, it is that of a conditional.
                "?" if !starts_type(self.tokens.peek(1)) => {
                    self.tokens.advance();
                    ty = self.nullable(start, ty);
                }
                "[" => {
                    self.tokens.advance();
                    let index = if self.tokens.current == "]" { None } else { Some(self.ty()?) };
                    self.expect("]")?;
                    let span = self.tokens.since(start);
                    ty = match index {
                        Some(index) => TSType::new_ts_indexed_access_type(span, ty, index, self.nodes),
                        None => TSType::new_ts_array_type(span, ty, self.nodes),
                    };
                }
                _ => break,
            }
            self.deepen()?;
        }
        self.depth = depth;
        Ok(ty)
    }

    fn primary(&mut self) -> Parsed<TSType<'a>> {
        let (nodes, start) = (self.nodes, self.tokens.start);
        match (self.tokens.current, self.tokens.peek(1)) {
            ("*", _) | ("?", "" | "," | "}" | ")" | ">" | "]" | "=" | "|") => {
                self.tokens.advance();
                Ok(nodes.any(self.tokens.since(start)))
            }
            ("?", _) => {
                self.tokens.advance();
                let ty = self.ty()?;
                Ok(self.nullable(start, ty))
            }
            ("!", _) => {
                while self.tokens.eat("!") {}
                self.primary()
            }
            ("(", _) => {
                self.tokens.advance();
                let ty = self.ty()?;
                self.expect(")")?;
                Ok(ty)
            }
            ("[", _) => self.tuple(),
            ("{", _) => self.object_type(),
            ("`", _) => self.template(),
            ("function", "(") => self.closure_function(),
            ("import", "(") => Ok(TSType::TSImportType(self.import_type()?)),
            ("typeof", _) => self.type_query(),
            (token, _) if is_name(token) && !matches!(token, "true" | "false") => self.named(),
            _ => self.literal(),
        }
    }

    fn keyword(&self, span: Span, name: &str) -> Option<TSType<'a>> {
        let nodes = self.nodes;
        Some(match name {
            "any" => nodes.any(span),
            "unknown" => TSType::new_ts_unknown_keyword(span, nodes),
            "never" => TSType::new_ts_never_keyword(span, nodes),
            "object" => TSType::new_ts_object_keyword(span, nodes),
            "symbol" => TSType::new_ts_symbol_keyword(span, nodes),
            "this" => TSType::new_ts_this_type(span, nodes),
            "string" | "String" => TSType::new_ts_string_keyword(span, nodes),
            "number" | "Number" => TSType::new_ts_number_keyword(span, nodes),
            "boolean" | "Boolean" => TSType::new_ts_boolean_keyword(span, nodes),
            "bigint" | "BigInt" => TSType::new_ts_big_int_keyword(span, nodes),
            "void" | "Void" => TSType::new_ts_void_keyword(span, nodes),
            "undefined" | "Undefined" => TSType::new_ts_undefined_keyword(span, nodes),
            "null" | "Null" => TSType::new_ts_null_keyword(span, nodes),
            "function" => nodes.reference(span, "Function", None),
            "promise" => nodes.reference(span, "Promise", None),
            "array" | "Array" => nodes.array(nodes.any(span)),
            _ => return None,
        })
    }

    fn named(&mut self) -> Parsed<TSType<'a>> {
        let (nodes, start, first) = (self.nodes, self.tokens.start, self.tokens.current);
        if !matches!(self.tokens.peek(1), "." | "<")
            && let Some(keyword) = self.keyword(self.tokens.span(), first)
        {
            self.tokens.advance();
            return Ok(keyword);
        }
        let name = self.dotted_name()?;
        let arguments = self.type_arguments()?;
        let span = self.tokens.since(start);
        let is_map = matches!(first, "Object" | "object") && matches!(name, TSTypeName::IdentifierReference(_));
        Ok(match arguments.as_ref().map(|arguments| &arguments.params[..]) {
            // `Object<K, V>` is an index signature, and `any` where `K` cannot be the key of one.
            Some([TSType::TSLiteralType(_), _]) if is_map => nodes.any(span),
            Some([TSType::TSUnionType(keys), _]) if is_map && keys.types.iter().any(is_literal) => nodes.any(span),
            Some([_, _]) if is_map => nodes.reference(span, "Record", arguments),
            Some(_) if is_map => nodes.any(span),
            _ => TSType::new_ts_type_reference(span, name, arguments, nodes),
        })
    }

    /// The name after a dot. The dot of `Array.<T>` leads to none.
    fn next_step(&mut self) -> Parsed<Option<IdentifierName<'a>>> {
        if !self.tokens.eat(".") || self.tokens.current == "<" {
            return Ok(None);
        }
        self.deepen()?;
        let (span, name) = self.name()?;
        Ok(Some(IdentifierName::new(span, name, self.nodes)))
    }

    fn dotted_name(&mut self) -> Parsed<TSTypeName<'a>> {
        let (span, first) = self.name()?;
        let mut name = TSTypeName::new_identifier_reference(span, first, self.nodes);
        while let Some(step) = self.next_step()? {
            name = TSTypeName::new_qualified_name(self.tokens.since(span.start), name, step, self.nodes);
        }
        Ok(name)
    }

    fn type_arguments(&mut self) -> Parsed<TypeArguments<'a>> {
        let start = self.tokens.start;
        if !self.tokens.eat("<") {
            return Ok(None);
        }
        let types = self.list(">", Self::ty)?;
        Ok(Some(TSTypeParameterInstantiation::boxed(self.tokens.since(start), self.nodes.list(types), self.nodes)))
    }

    fn type_query(&mut self) -> Parsed<TSType<'a>> {
        let start = self.tokens.start;
        self.expect("typeof")?;
        let (name, arguments) = if self.tokens.current == "import" {
            (TSTypeQueryExprName::TSImportType(self.import_type()?), None)
        } else {
            (self.dotted_name()?.into(), self.type_arguments()?)
        };
        Ok(TSType::new_ts_type_query(self.tokens.since(start), name, arguments, self.nodes))
    }

    /// The `{ with: { … } }` of an import. The lowering reads it from its span.
    pub fn import_attributes(&mut self) -> Parsed<Span> {
        let open = self.tokens.span();
        if self.tokens.current == "{" && self.tokens.skip_brackets() {
            Ok(self.tokens.since(open.start))
        } else {
            Err(open)
        }
    }

    fn import_type(&mut self) -> Parsed<ArenaBox<'a, TSImportType<'a>>> {
        let (nodes, start) = (self.nodes, self.tokens.start);
        self.expect("import")?;
        self.expect("(")?;
        let source = self.string()?;
        let attributes = if self.tokens.eat(",") { Some(self.import_attributes()?) } else { None };
        self.expect(")")?;
        let mut qualifier = None;
        while let Some(step) = self.next_step()? {
            qualifier = Some(match qualifier {
                Some(left) => TSImportTypeQualifier::new_qualified_name(step.span, left, step, nodes),
                None => TSImportTypeQualifier::Identifier(nodes.boxed(step)),
            });
        }
        let arguments = self.type_arguments()?;
        let options = attributes.map(|span| ObjectExpression::boxed(span, nodes.list([]), nodes));
        Ok(TSImportType::boxed(self.tokens.since(start), source, options, qualifier, arguments, nodes))
    }

    fn tuple(&mut self) -> Parsed<TSType<'a>> {
        let start = self.tokens.start;
        self.expect("[")?;
        let elements = self.list("]", Self::tuple_element)?;
        Ok(TSType::new_ts_tuple_type(self.tokens.since(start), self.nodes.list(elements), self.nodes))
    }

    fn tuple_element(&mut self) -> Parsed<TSTupleElement<'a>> {
        let (nodes, start) = (self.nodes, self.tokens.start);
        let is_rest = self.tokens.eat("...");
        let mut label = None;
        if is_name(self.tokens.current) && matches!((self.tokens.peek(1), self.tokens.peek(2)), (":", _) | ("?", ":")) {
            label = Some((self.name()?, self.tokens.eat("?")));
            self.expect(":")?;
        }
        let mut ty = self.ty()?;
        let span = self.tokens.since(start);
        // At the end of an element, a `?` makes it optional and not nullable.
        let mut is_optional = false;
        if span.source_text(nodes.text).ends_with('?')
            && let TSType::TSUnionType(union) = &mut ty
            && let [_, TSType::TSNullKeyword(null)] = &union.types[..]
            && null.span == union.span
        {
            (ty, is_optional) = (union.types.remove(0), true);
        }
        if let Some(((name_span, name), is_marked)) = label {
            let label = IdentifierName::new(name_span, name, nodes);
            ty = TSType::new_ts_named_tuple_member(span, label, ty.into(), is_marked, nodes);
        }
        Ok(match (is_rest, is_optional) {
            (true, _) => TSTupleElement::new_ts_rest_type(span, ty, nodes),
            (false, true) => TSTupleElement::new_ts_optional_type(span, ty, nodes),
            (false, false) => ty.into(),
        })
    }
}

fn is_literal(ty: &TSType<'_>) -> bool {
    matches!(ty, TSType::TSLiteralType(_))
}
