//! The types that unary and binary operators give.

use super::*;

const TYPE_NAMES: [&str; 8] = ["string", "number", "bigint", "boolean", "symbol", "undefined", "object", "function"];

impl<'a> Evaluator<'a> {
    pub(super) fn unary(&mut self, operator: &str, operand: Node<'a, Expr>, env: Env) -> TypeId {
        match (operator, &operand.kind) {
            ("typeof", _) => {
                let names = TYPE_NAMES.map(|name| self.string(name));
                self.union(names)
            }
            ("!", _) => {
                let (ty, rests_on_loop) =
                    self.provisionally(|this| this.speculate(|this| this.type_of(operand, env, None)));
                let Some(ty) = ty else { return TypeId::BOOLEAN };
                match (self.has_facts(ty, Facts::TRUTHY), self.has_facts(ty, Facts::FALSY)) {
                    (true, false) => self.intern(Type::Fresh(TypeId::FALSE)),
                    (false, true) => self.intern(Type::Fresh(TypeId::TRUE)),
                    // In a loop that is still being worked out, it may only have no value yet.
                    (false, false) if rests_on_loop.is_some() => TypeId::NEVER,
                    _ => TypeId::BOOLEAN,
                }
            }
            ("-" | "+", ExprKind::Literal(crate::syntax::Literal::Number(value))) => {
                let literal = self.number(if operator == "-" { -value } else { *value });
                self.intern(Type::Fresh(literal))
            }
            ("+", _) => TypeId::NUMBER,
            _ => {
                let ty = self.type_of(operand, env, None);
                self.arithmetic_result(&[ty])
            }
        }
    }

    pub(super) fn binary(
        &mut self,
        operator: &str,
        sides: [Node<'a, Expr>; 2],
        env: Env,
        expected: Option<Expected>,
    ) -> TypeId {
        match operator {
            "===" | "!==" | "==" | "!=" | "<" | "<=" | ">" | ">=" | "in" | "instanceof" => TypeId::BOOLEAN,
            "&&" | "||" | "??" => self.logical(operator, sides, env, expected),
            "," => self.type_of(sides[1], env, expected),
            "=" => {
                let is_literal =
                    matches!(sides[1].kind, ExprKind::Array(_) | ExprKind::Object(_) | ExprKind::Function(_));
                let declared = is_literal.then(|| self.target_type(sides[0], env)).flatten();
                self.type_of(sides[1], env, declared.and_then(Expected::of))
            }
            _ => {
                let sides = sides.map(|side| self.type_of(side, env, None)).map(|side| self.resolve(side));
                if operator != "+" {
                    return self.arithmetic_result(&sides);
                }
                let is_string = |&side: &TypeId| {
                    !matches!(side, TypeId::ANY | TypeId::NEVER) && self.assignable(side, TypeId::STRING) == Ok(true)
                };
                if sides.iter().any(is_string) {
                    return TypeId::STRING;
                }
                let unknown = sides.into_iter().find(|&side| side == TypeId::ANY || self.is_error(side));
                unknown.unwrap_or_else(|| self.arithmetic_result(&sides))
            }
        }
    }

    /// The declared type of what is assigned to.
    fn target_type(&mut self, target: Node<'a, Expr>, env: Env) -> Option<TypeId> {
        self.speculate(|this| match &target.syntax.kind {
            ExprKind::Name(path, _) => this.value_at(target.with(path), FlowId::UNREACHABLE, env, None),
            ExprKind::Member { object, key, .. } => {
                let [object, key] = [&**object, key].map(|part| this.type_of(target.with(part), env, None));
                this.apparent_member(object, key).unwrap_or(TypeId::ANY)
            }
            _ => TypeId::ANY,
        })
    }

    fn logical(
        &mut self,
        operator: &str,
        [left, right]: [Node<'a, Expr>; 2],
        env: Env,
        expected: Option<Expected>,
    ) -> TypeId {
        let left = self.type_of(left, env, expected.filter(|_| operator != "&&"));
        let (goes_on, stops) = match operator {
            "&&" => (Facts::TRUTHY, Facts::FALSY),
            "||" => (Facts::FALSY, Facts::TRUTHY),
            _ => (Facts::NULLISH, Facts::PRESENT),
        };
        if !self.has_facts(left, goes_on) {
            return left;
        }
        if operator == "&&" {
            let (falsy, right) = (self.falsy_values(left), self.type_of(right, env, expected));
            return self.union([falsy, right]);
        }
        let (kept, right) = (self.with_facts(left, stops), self.type_of(right, env, Expected::or_like(expected, left)));
        self.union_of_subtypes(vec![kept, right])
    }

    /// A destructured value with a default.
    pub(super) fn defaulted(
        &mut self,
        [value, default]: [Node<'a, Expr>; 2],
        env: Env,
        expected: Option<Expected>,
    ) -> TypeId {
        let given = self.type_of(value, env, None);
        let default = self.type_of(default, env, Expected::or_like(expected, given));
        // Such a property need not be declared.
        if matches!(self.fault(given), Some((Fault::At { code: Code::UnknownProperty, .. }, _))) {
            return default;
        }
        let given = self.without_undefined(given);
        self.union_of_subtypes(vec![given, default])
    }

    /// `extractDefinitelyFalsyTypes`.
    fn falsy_values(&mut self, ty: TypeId) -> TypeId {
        self.map_union(ty, &mut |this, leaf| match this.kind(leaf) {
            Type::String => this.string(""),
            Type::Number => this.number(0.0),
            Type::BigInt => this.intern(Type::Literal(Literal::BigInt("0"))),
            Type::Any | Type::Unknown | Type::Error(_) => leaf,
            _ if this.has_facts(leaf, Facts::TRUTHY) => TypeId::NEVER,
            _ => leaf,
        })
    }

    fn arithmetic_result(&mut self, operands: &[TypeId]) -> TypeId {
        let is_big = |&operand: &TypeId| {
            !matches!(self.kind(operand), Type::Any | Type::Never)
                && self.assignable(operand, TypeId::BIGINT) == Ok(true)
        };
        if operands.iter().any(is_big) { TypeId::BIGINT } else { TypeId::NUMBER }
    }
}
