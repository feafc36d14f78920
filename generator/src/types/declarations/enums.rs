//! Enums, and the constant expressions that give their members values.

use crate::program::{Meaning, SymbolId};
use crate::syntax::{DeclarationKind, Expr, ExprKind, Keyword};
use crate::types::*;

/// JavaScript's conversion for bitwise operators.
fn to_int32(value: f64) -> i32 {
    if value.is_finite() { value.trunc().rem_euclid(4_294_967_296.0) as u32 as i32 } else { 0 }
}

fn arithmetic(operator: &str, a: f64, b: f64) -> Option<f64> {
    let (x, y) = (to_int32(a), to_int32(b));
    Some(match operator {
        "+" => a + b,
        "-" => a - b,
        "*" => a * b,
        "/" => a / b,
        "%" => a % b,
        "**" => a.powf(b),
        "|" => f64::from(x | y),
        "&" => f64::from(x & y),
        "^" => f64::from(x ^ y),
        "<<" => f64::from(x.wrapping_shl(y as u32)),
        ">>" => f64::from(x.wrapping_shr(y as u32)),
        ">>>" => f64::from((x as u32).wrapping_shr(y as u32)),
        _ => return None,
    })
}

impl<'a> Evaluator<'a> {
    pub(super) fn is_enum_member(&self, symbol: SymbolId) -> bool {
        let declaration = self.program.symbol(symbol).type_declaration();
        declaration.is_some_and(|one| matches!(one.kind, DeclarationKind::EnumMember { .. }))
    }

    /// The member's type, worked out once.
    fn member_of_enum(&mut self, symbol: SymbolId) -> TypeId {
        let named = self.named(symbol, &[], Env::EMPTY, None);
        self.resolve(named)
    }

    pub(super) fn enum_type(&mut self, symbol: SymbolId) -> TypeId {
        let symbols: Vec<_> =
            self.program.symbol(symbol).members().into_iter().filter(|&member| self.is_enum_member(member)).collect();
        let members: Vec<_> = symbols.into_iter().map(|member| self.member_of_enum(member)).collect();
        if members.is_empty() { TypeId::NUMBER } else { self.union(members) }
    }

    pub(super) fn enum_member(&mut self, symbol: SymbolId) -> TypeId {
        let Some(declaration) = self.program.symbol(symbol).type_declaration() else { return TypeId::NEVER };
        let DeclarationKind::EnumMember { value, after, offset } = &declaration.syntax.kind else {
            return TypeId::NEVER;
        };
        let value = match (value, after) {
            (Some(value), _) => self.constant(declaration.with(value)),
            (None, None) => Some(self.number(f64::from(*offset))),
            (None, Some(after)) => {
                let parent = self.program.symbol(symbol).parent;
                let base = parent.and_then(|parent| self.program.export(parent, after, Meaning::Value).ok()?);
                let base = base.map(|base| self.member_of_enum(base));
                base.and_then(|base| self.numeric_value(base)).map(|base| self.number(base + f64::from(*offset)))
            }
        };
        match value {
            Some(error) if self.is_error(error) => error,
            _ => self.intern(Type::EnumMember { symbol, value: value.unwrap_or(TypeId::NUMBER) }),
        }
    }

    /// The literal that a constant expression comes to, or an error type; `None` where it is not constant (`evaluate`).
    pub(in crate::types) fn constant(&mut self, expr: Node<'a, Expr>) -> Option<TypeId> {
        match &expr.syntax.kind {
            ExprKind::Literal(literal) => Some(self.literal(literal)),
            ExprKind::Of(Keyword::Null) => Some(TypeId::NULL),
            ExprKind::Unary(operator, operand) => {
                let operand = self.constant(expr.with(operand))?;
                let value = self.numeric_value(operand)?;
                Some(self.number(match *operator {
                    "-" => -value,
                    "+" => value,
                    "~" => f64::from(!to_int32(value)),
                    _ => return None,
                }))
            }
            ExprKind::Binary("=" | "===" | "!==" | "==" | "!=" | "<" | "<=" | ">" | ">=" | "in" | "instanceof", _) => {
                None
            }
            ExprKind::Binary(operator, sides) => {
                let (left, right) = (self.constant(expr.with(&sides[0]))?, self.constant(expr.with(&sides[1]))?);
                match self.numeric_value(left).zip(self.numeric_value(right)) {
                    Some((a, b)) => Some(self.number(arithmetic(operator, a, b)?)),
                    None if *operator == "+" => Some(self.template(&["", "", ""], &[left, right])),
                    None => [left, right].into_iter().find(|&side| self.is_error(side)),
                }
            }
            ExprKind::Template(texts, holes) => {
                let holes = holes.iter().map(|hole| self.constant(expr.with(hole))).collect::<Option<Vec<_>>>()?;
                Some(self.template(&texts.iter().map(|text| text.as_str()).collect::<Vec<_>>(), &holes))
            }
            ExprKind::Name(path, _) => {
                // `const LIMIT = 2 * 8` is constant here, though its type is `number`.
                let found = self.program.resolve_path(expr.with(path), Meaning::Value).ok();
                let declaration =
                    found.and_then(|(symbol, _)| self.program.symbol(symbol).declarations.first().copied());
                match declaration.map(|declaration| (declaration, &declaration.syntax.kind)) {
                    Some((declaration, DeclarationKind::Variable(variable)))
                        if variable.is_const() && variable.annotation.is_none() =>
                    {
                        let value = declaration.with(variable.value.as_deref()?);
                        self.deeper(|this| this.constant(value)).unwrap_or_else(Some)
                    }
                    Some((_, DeclarationKind::EnumMember { .. })) | None => self.literal_value(expr),
                    Some(_) => None,
                }
            }
            ExprKind::Member { .. } => self.literal_value(expr),
            _ => None,
        }
    }

    fn literal_value(&mut self, expr: Node<'a, Expr>) -> Option<TypeId> {
        let ty = self.type_of(expr, Env::EMPTY, None);
        match self.kind(ty) {
            Type::EnumMember { value, .. } => (value != TypeId::NUMBER).then_some(value),
            Type::Error(_) => Some(self.resolve(ty)),
            _ => None,
        }
    }
}
