//! Object types and mapped types.

use oxc_allocator::ArenaBox;
use oxc_ast::ast::*;

use super::tokens::{is_name, is_number, is_string};
use super::{Parsed, TypeParser};
use crate::syntax::javascript::nodes::Signature;

fn starts_key(token: &str) -> bool {
    is_name(token) || is_string(token) || is_number(token) || token == "["
}

impl<'a> TypeParser<'_, 'a> {
    pub(super) fn object_type(&mut self) -> Parsed<TSType<'a>> {
        let start = self.tokens.start;
        self.expect("{")?;
        let mut ahead = self.tokens;
        while ahead.eat("+") || ahead.eat("-") || ahead.eat("readonly") {}
        if ahead.current == "[" && ahead.peek(2) == "in" {
            return self.mapped_type(start);
        }
        let mut members = self.nodes.list([]);
        while !self.tokens.eat("}") {
            members.push(self.member()?);
            let is_separated = self.tokens.starts_line || self.tokens.current == "}";
            if !self.tokens.eat(",") && !self.tokens.eat(";") && !is_separated {
                return Err(self.tokens.span());
            }
        }
        Ok(TSType::new_ts_type_literal(self.tokens.since(start), members, self.nodes))
    }

    /// `readonly` or `?`, with or without a sign.
    fn modifier(&mut self, word: &str) -> Parsed<Option<TSMappedTypeModifierOperator>> {
        let operator = match self.tokens.current {
            "+" => TSMappedTypeModifierOperator::Plus,
            "-" => TSMappedTypeModifierOperator::Minus,
            _ => return Ok(self.tokens.eat(word).then_some(TSMappedTypeModifierOperator::True)),
        };
        self.tokens.advance();
        self.expect(word)?;
        Ok(Some(operator))
    }

    fn mapped_type(&mut self, start: u32) -> Parsed<TSType<'a>> {
        let readonly = self.modifier("readonly")?;
        self.expect("[")?;
        let (key_span, key) = self.name()?;
        self.expect("in")?;
        let keys = self.ty()?;
        let rename = self.type_after("as")?;
        self.expect("]")?;
        let optional = self.modifier("?")?;
        let value = self.type_after(":")?;
        _ = self.tokens.eat(";") || self.tokens.eat(",");
        self.expect("}")?;
        let (span, key) = (self.tokens.since(start), BindingIdentifier::new(key_span, key, self.nodes));
        Ok(TSType::new_ts_mapped_type(span, key, keys, rename, value, optional, readonly, self.nodes))
    }

    pub fn type_after(&mut self, token: &str) -> Parsed<Option<TSType<'a>>> {
        if self.tokens.eat(token) { self.ty().map(Some) } else { Ok(None) }
    }

    fn annotation(&mut self) -> Parsed<Option<ArenaBox<'a, TSTypeAnnotation<'a>>>> {
        Ok(self.type_after(":")?.map(|ty| self.nodes.annotation(ty)))
    }

    /// Takes `word` where it is not itself the key.
    fn eat_before_key(&mut self, word: &str) -> bool {
        starts_key(self.tokens.peek(1)) && self.tokens.eat(word)
    }

    fn member(&mut self) -> Parsed<TSSignature<'a>> {
        let (nodes, start) = (self.nodes, self.tokens.start);
        let is_construct = matches!(self.tokens.peek(1), "(" | "<") && self.tokens.eat("new");
        if matches!(self.tokens.current, "(" | "<") {
            let Signature { type_parameters, this, parameters } = self.signature()?;
            let (returns, span) = (self.annotation()?, self.tokens.since(start));
            return Ok(if is_construct {
                TSSignature::new_ts_construct_signature_declaration(span, type_parameters, parameters, returns, nodes)
            } else {
                TSSignature::new_ts_call_signature_declaration(span, type_parameters, this, parameters, returns, nodes)
            });
        }
        let readonly = self.eat_before_key("readonly");
        if self.tokens.current == "[" && self.tokens.peek(2) == ":" {
            return self.index_signature(start, readonly);
        }
        let kind = if self.eat_before_key("get") {
            TSMethodSignatureKind::Get
        } else if self.eat_before_key("set") {
            TSMethodSignatureKind::Set
        } else {
            TSMethodSignatureKind::Method
        };
        let computed = self.tokens.current == "[";
        let (key, optional) = (self.key()?, self.tokens.eat("?"));
        if !matches!(self.tokens.current, "(" | "<") {
            let (ty, span) = (self.annotation()?, self.tokens.since(start));
            return Ok(TSSignature::new_ts_property_signature(span, computed, optional, readonly, key, ty, nodes));
        }
        let Signature { type_parameters: generics, this, parameters } = self.signature()?;
        let (returns, span) = (self.annotation()?, self.tokens.since(start));
        Ok(TSSignature::new_ts_method_signature(
            span, key, computed, optional, kind, generics, this, parameters, returns, nodes,
        ))
    }

    fn index_signature(&mut self, start: u32, readonly: bool) -> Parsed<TSSignature<'a>> {
        self.expect("[")?;
        let (name_span, name) = self.name()?;
        let key = self.annotation()?.ok_or(name_span)?;
        self.expect("]")?;
        let value = self.annotation()?.ok_or(self.tokens.span())?;
        let key = TSIndexSignatureName::new(name_span, name, key, self.nodes);
        Ok(TSSignature::new_ts_index_signature(self.tokens.since(start), key, value, readonly, false, self.nodes))
    }

    fn key(&mut self) -> Parsed<PropertyKey<'a>> {
        if self.tokens.eat("[") {
            let value = self.constant()?;
            self.expect("]")?;
            return Ok(value.into());
        }
        if !is_name(self.tokens.current) {
            return Ok(self.constant()?.into());
        }
        let (span, name) = self.name()?;
        Ok(PropertyKey::new_static_identifier(span, name, self.nodes))
    }

    /// A string, a number, or a dotted name such as `Symbol.iterator`.
    fn constant(&mut self) -> Parsed<Expression<'a>> {
        let nodes = self.nodes;
        if is_string(self.tokens.current) {
            return Ok(Expression::StringLiteral(nodes.boxed(self.string()?)));
        }
        if is_number(self.tokens.current) {
            return self.number();
        }
        let (span, name) = self.name()?;
        let (mut value, depth) = (Expression::new_identifier(span, name, nodes), self.depth);
        while let Some(step) = self.next_step()? {
            value = Expression::new_static_member_expression(self.tokens.since(span.start), value, step, false, nodes);
        }
        self.depth = depth;
        Ok(value)
    }
}
