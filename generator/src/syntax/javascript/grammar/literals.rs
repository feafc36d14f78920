//! Literal types and template literal types.

use oxc_ast::ast::*;
use oxc_span::Span;

use super::tokens::{is_number, is_string};
use super::{Parsed, TypeParser};

impl<'a> TypeParser<'_, 'a> {
    /// The value of the text between two quotes, where JSON5 has JavaScript's escapes.
    fn unescaped(&self, quote: char, raw: &'a str, span: Span) -> Parsed<&'a str> {
        if !raw.contains('\\') {
            return Ok(raw);
        }
        let value: String = json5::from_str(&format!("{quote}{raw}{quote}")).map_err(|_| span)?;
        Ok(self.nodes.keep(&value))
    }

    pub fn string(&mut self) -> Parsed<StringLiteral<'a>> {
        let (span, token) = (self.tokens.span(), self.tokens.current);
        let quote = token.chars().next().filter(|_| is_string(token)).ok_or(span)?;
        let value = self.unescaped(quote, token[1..].strip_suffix(quote).ok_or(span)?, span)?;
        self.tokens.advance();
        Ok(StringLiteral::new(span, value, None, self.nodes))
    }

    pub(super) fn number(&mut self) -> Parsed<Expression<'a>> {
        let (nodes, span) = (self.nodes, self.tokens.span());
        if !is_number(self.tokens.current) {
            return Err(span);
        }
        let written = self.tokens.advance().replace('_', "").to_ascii_lowercase();
        let digits = written.trim_end_matches('n');
        let radix = [("0x", 16), ("0o", 8), ("0b", 2)].into_iter().find(|(prefix, _)| digits.starts_with(prefix));
        let decimal = match radix {
            Some((prefix, radix)) => {
                u128::from_str_radix(&digits[prefix.len()..], radix).map_err(|_| span)?.to_string()
            }
            None => digits.to_owned(),
        };
        let value = decimal.parse().map_err(|_| span)?;
        if written.ends_with('n') {
            return Ok(Expression::new_big_int_literal(span, nodes.keep(&decimal), None, BigintBase::Decimal, nodes));
        }
        Ok(Expression::new_numeric_literal(span, value, None, NumberBase::Decimal, nodes))
    }

    pub(super) fn literal(&mut self) -> Parsed<TSType<'a>> {
        let (nodes, span) = (self.nodes, self.tokens.span());
        let literal = match self.tokens.current {
            "true" | "false" => TSLiteral::new_boolean_literal(span, self.tokens.advance() == "true", nodes),
            "-" => {
                self.tokens.advance();
                TSLiteral::new_unary_expression(span, UnaryOperator::UnaryNegation, self.number()?, nodes)
            }
            token if is_string(token) => TSLiteral::StringLiteral(nodes.boxed(self.string()?)),
            _ => match self.number()? {
                Expression::BigIntLiteral(digits) => TSLiteral::BigIntLiteral(digits),
                Expression::NumericLiteral(number) => TSLiteral::NumericLiteral(number),
                _ => return Err(span),
            },
        };
        Ok(TSType::new_ts_literal_type(self.tokens.since(span.start), literal, nodes))
    }

    pub(super) fn template(&mut self) -> Parsed<TSType<'a>> {
        let (nodes, opening) = (self.nodes, self.tokens.span());
        let (mut texts, mut types) = (nodes.list([]), nodes.list([]));
        loop {
            let (span, has_more) = self.tokens.template_text().ok_or(opening)?;
            let raw = span.source_text(nodes.text);
            let cooked = self.unescaped(if raw.contains('"') { '\'' } else { '"' }, raw, span)?;
            let value = TemplateElementValue { raw: raw.into(), cooked: Some(cooked.into()) };
            texts.push(TemplateElement::new(span, value, !has_more, nodes));
            if !has_more {
                break;
            }
            types.push(self.ty()?);
            if self.tokens.current != "}" {
                return Err(self.tokens.span());
            }
        }
        let span = self.tokens.since(opening.start);
        if types.is_empty() {
            let literal = TSLiteral::new_template_literal(span, texts, nodes.list([]), nodes);
            return Ok(TSType::new_ts_literal_type(span, literal, nodes));
        }
        Ok(TSType::new_ts_template_literal_type(span, texts, types, nodes))
    }
}
