//! Function types, in TypeScript's spelling and in Closure's.

use oxc_ast::ast::*;

use super::tokens::is_name;
use super::{Conditionals, Parsed, TypeParser};
use crate::syntax::javascript::nodes::{Arity, Parameter, Signature};

impl<'a> TypeParser<'_, 'a> {
    pub(super) fn starts_predicate(&self) -> bool {
        let (first, second) = (self.tokens.current, self.tokens.peek(1));
        is_name(first) && (second == "is" || (first == "asserts" && is_name(second)))
    }

    pub(super) fn predicate(&mut self) -> Parsed<TSType<'a>> {
        let (nodes, start) = (self.nodes, self.tokens.start);
        let asserts = self.tokens.peek(1) != "is" && self.tokens.eat("asserts");
        let subject = match self.name()? {
            (span, "this") => TSTypePredicateName::new_this(span, nodes),
            (span, name) => TSTypePredicateName::new_identifier(span, name, nodes),
        };
        let ty = self.type_after("is")?.map(|ty| nodes.annotation(ty));
        Ok(TSType::new_ts_type_predicate(self.tokens.since(start), subject, asserts, ty, nodes))
    }

    /// Tells `(a) => b` from `(a)` by the first parameter.
    pub(super) fn starts_arrow_type(&self) -> bool {
        let mut ahead = self.tokens;
        match (ahead.advance(), ahead.current) {
            ("<", _) | ("new", "(" | "<") | ("abstract", "new") | ("(", ")" | "...") => return true,
            ("(", "{" | "[") => _ = ahead.skip_brackets(),
            ("(", name) if is_name(name) => _ = ahead.advance(),
            _ => return false,
        }
        matches!((ahead.current, ahead.peek(1)), (":" | ",", _) | ("?", ":" | ",") | (")", "=>"))
            || (ahead.current, ahead.peek(1), ahead.peek(2)) == ("?", ")", "=>")
    }

    pub(super) fn arrow_type(&mut self, conditionals: Conditionals) -> Parsed<TSType<'a>> {
        let (nodes, start) = (self.nodes, self.tokens.start);
        let (is_abstract, is_constructor) = (self.tokens.eat("abstract"), self.tokens.eat("new"));
        let signature = self.signature()?;
        self.expect("=>")?;
        let (returns, span) = (self.type_with(conditionals)?, self.tokens.since(start));
        if !is_constructor {
            return Ok(nodes.function_type(span, signature, returns));
        }
        let Signature { type_parameters, parameters, .. } = signature;
        Ok(TSType::new_ts_constructor_type(
            span,
            is_abstract,
            type_parameters,
            parameters,
            nodes.annotation(returns),
            nodes,
        ))
    }

    pub(super) fn signature(&mut self) -> Parsed<Signature<'a>> {
        let generics = if self.tokens.eat("<") { self.list(">", Self::type_parameter)? } else { Vec::new() };
        let start = self.tokens.start;
        self.expect("(")?;
        let parameters = self.list(")", Self::parameter)?;
        Ok(self.nodes.signature(self.tokens.since(start), self.nodes.type_parameters(generics), parameters))
    }

    /// A type parameter's modifiers and name.
    pub fn bare_type_parameter(&mut self) -> Parsed<TSTypeParameter<'a>> {
        let mut modifier = |word| {
            let next = self.tokens.peek(1);
            is_name(next) && next != "extends" && self.tokens.eat(word)
        };
        let (is_const, is_in, is_out) = (modifier("const"), modifier("in"), modifier("out"));
        let (span, name) = self.name()?;
        let name = BindingIdentifier::new(span, name, self.nodes);
        Ok(TSTypeParameter::new(span, name, None, None, is_in, is_out, is_const, self.nodes))
    }

    fn type_parameter(&mut self) -> Parsed<TSTypeParameter<'a>> {
        let mut parameter = self.bare_type_parameter()?;
        parameter.constraint = self.type_after("extends")?;
        parameter.default = self.type_after("=")?;
        Ok(parameter)
    }

    fn parameter(&mut self) -> Parsed<Parameter<'a>> {
        let start = self.tokens.start;
        let is_rest = self.tokens.eat("...");
        // In a type, a pattern binds nothing, so its text serves as the name.
        let name = if matches!(self.tokens.current, "{" | "[") && self.tokens.skip_brackets() {
            self.tokens.since(start).source_text(self.nodes.text)
        } else {
            self.name()?.1
        };
        let arity = match (is_rest, self.tokens.eat("?")) {
            (true, _) => Arity::Rest,
            (false, true) => Arity::Optional,
            (false, false) => Arity::Required,
        };
        let ty = self.type_after(":")?;
        Ok(Parameter { span: self.tokens.since(start), name, ty, arity })
    }

    /// A parameter's type with Closure's marks: `...T` and `T=`. The type of a rest is that of one element.
    pub fn marked_type(&mut self) -> Parsed<(TSType<'a>, Arity)> {
        let is_rest = self.tokens.eat("...");
        let ty = self.ty()?;
        let arity = match (is_rest, self.tokens.eat("=")) {
            (true, _) => Arity::Rest,
            (false, true) => Arity::Optional,
            (false, false) => Arity::Required,
        };
        Ok((ty, arity))
    }

    /// `function(this: T, A, B=, ...C): R`, or with `new: T` a constructor.
    pub(super) fn closure_function(&mut self) -> Parsed<TSType<'a>> {
        let (nodes, start) = (self.nodes, self.tokens.start);
        self.expect("function")?;
        self.expect("(")?;
        let mut count = 0;
        let mut parameters = self.list(")", |this| {
            let start = this.tokens.start;
            let name = if matches!(this.tokens.current, "this" | "new") && this.tokens.peek(1) == ":" {
                let role = this.tokens.advance();
                this.tokens.advance();
                role
            } else {
                count += 1;
                nodes.keep(&format!("arg{}", count - 1))
            };
            let (ty, arity) = this.marked_type()?;
            let ty = if arity == Arity::Rest { nodes.array(ty) } else { ty };
            Ok(Parameter { span: this.tokens.since(start), name, ty: Some(ty), arity })
        })?;
        let instance =
            parameters.iter().position(|parameter| parameter.name == "new").and_then(|at| parameters.remove(at).ty);
        let signature = nodes.signature(self.tokens.since(start), None, parameters);
        let (returns, span) = (self.type_after(":")?, self.tokens.since(start));
        Ok(match instance {
            Some(instance) => TSType::new_ts_constructor_type(
                span,
                false,
                None,
                signature.parameters,
                nodes.annotation(instance),
                nodes,
            ),
            None => nodes.function_type(span, signature, returns.unwrap_or_else(|| nodes.any(span))),
        })
    }
}
