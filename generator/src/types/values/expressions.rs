//! The type of each kind of expression.

use super::*;
use crate::syntax::Name;
use crate::types::declarations::keyword_type;

impl<'a> Evaluator<'a> {
    pub(in crate::types) fn type_of(&mut self, expr: Node<'a, Expr>, env: Env, expected: Option<Expected>) -> TypeId {
        let site = expr.at(expr.span);
        let operand = |this: &mut Self, inner: &'a Expr| this.type_of(expr.with(inner), env, None);
        match &expr.syntax.kind {
            ExprKind::Literal(literal) => {
                let literal = self.literal(literal);
                self.intern(Type::Fresh(literal))
            }
            ExprKind::Of(keyword) => keyword_type(*keyword),
            ExprKind::RegExp => self.builtin("RegExp", &[]),
            ExprKind::Template(texts, holes) => self.template_value(expr, texts, holes, env, expected),
            ExprKind::Name(path) => self.value_at(expr.with(path), env),
            ExprKind::Array(items) => self.array_literal(expr.file, items, env, expected),
            ExprKind::Object(members) => self.object_literal(expr.file, members, env, expected),
            ExprKind::Function(id) => {
                self.function_literal(self.function(expr.file, *id), env, expected.and_then(|expected| expected.ty))
            }
            ExprKind::Member { object, key, optional } => {
                if let Some(member) = self.namespace_member(expr.with(object), key) {
                    return self.value_of(member, env);
                }
                let (object, key_type) = (operand(self, object), operand(self, key));
                self.chained(object, *optional, |this, object| {
                    this.property_of_value(object, key_type, expr.at(key.span))
                })
            }
            ExprKind::Rest { object, without, from } => {
                let object = operand(self, object);
                self.map_union(object, &mut |this, leaf| this.rest_of(leaf, without, *from))
            }
            ExprKind::Element(list) | ExprKind::Spread(list) => {
                let list = operand(self, list);
                self.iterated(list, site)
            }
            ExprKind::Call(call) => self.call(expr.with(call), env, expected.and_then(|expected| expected.ty)),
            ExprKind::Instantiate(generic, arguments) => {
                let (generic, arguments) = (operand(self, generic), self.eval_all(expr.file, arguments, env));
                self.applied(generic, &arguments)
            }
            ExprKind::As(ty) => self.eval(expr.with(ty), env),
            ExprKind::AsConst(inner) => {
                let ty = self.type_of(
                    expr.with(inner),
                    env,
                    Some(Expected { ty: expected.and_then(|expected| expected.ty), is_const: true }),
                );
                self.regular(ty)
            }
            ExprKind::Satisfies(parts) => {
                let wanted = self.on_demand(expr.with(&parts.1), env);
                self.type_of(expr.with(&parts.0), env, Expected::of(wanted))
            }
            ExprKind::NonNull(inner) => {
                let ty = operand(self, inner);
                self.non_nullish(ty)
            }
            ExprKind::Await(inner) => {
                let ty = operand(self, inner);
                self.awaited(ty)
            }
            ExprKind::Unary("typeof", _) => {
                let names = ["string", "number", "bigint", "boolean", "symbol", "undefined", "object", "function"]
                    .map(|name| self.string(name));
                self.union(names)
            }
            ExprKind::Unary(operator, inner) => match &inner.kind {
                ExprKind::Literal(crate::syntax::Literal::Number(value)) if *operator != "~" => {
                    let literal = self.number(if *operator == "-" { -value } else { *value });
                    self.intern(Type::Fresh(literal))
                }
                _ => {
                    let ty = operand(self, inner);
                    self.arithmetic_result(&[ty])
                }
            },
            ExprKind::Binary(operator, sides) => {
                let expected = expected.map(|expected| Expected { is_const: false, ..expected });
                let [left, right] = [&sides[0], &sides[1]].map(|side| self.type_of(expr.with(side), env, expected));
                self.binary(operator, left, right)
            }
            ExprKind::Either(branches) => {
                let expected = expected.map(|expected| Expected { is_const: false, ..expected });
                let types = branches.iter().map(|branch| self.type_of(expr.with(branch), env, expected)).collect();
                self.union_of_values(types)
            }
            ExprKind::Narrowed(inner, facts) => {
                let declared = operand(self, inner);
                facts.iter().fold(declared, |ty, fact| self.narrow(ty, expr.with(fact), site))
            }
            ExprKind::Super => self.unsupported(Unsupported::Construct("`super`"), site),
            ExprKind::Unsupported(what) => self.unsupported(*what, site),
        }
    }

    /// `z.string`, where `z` is a module or a namespace: found without listing its exports, which would load them all.
    fn namespace_member(&mut self, object: Node<'a, Expr>, key: &'a Expr) -> Option<SymbolId> {
        let ExprKind::Literal(crate::syntax::Literal::String(name)) = &key.kind else { return None };
        let owner = match &object.syntax.kind {
            ExprKind::Name(path) => self.program.resolve_path(object.with(path), Meaning::Value).ok()?.0,
            ExprKind::Member { object: outer, key, .. } => self.namespace_member(object.with(outer), key)?,
            _ => return None,
        };
        self.program.export(owner, name, Meaning::Value).ok()?
    }

    /// `then`, applied to the value that a `?.` lets through.
    pub(super) fn chained(
        &mut self,
        ty: TypeId,
        optional: bool,
        then: impl FnOnce(&mut Self, TypeId) -> TypeId,
    ) -> TypeId {
        let present = self.non_nullish(ty);
        let result = then(self, present);
        if optional && present != ty { self.union([result, TypeId::UNDEFINED]) } else { result }
    }

    pub(in crate::types) fn non_nullish(&mut self, ty: TypeId) -> TypeId {
        self.filter(ty, |this, leaf| !this.kind(leaf).is_nullish())
    }

    fn template_value(
        &mut self,
        expr: Node<'a, Expr>,
        texts: &'a [Name],
        holes: &'a [Expr],
        env: Env,
        expected: Option<Expected>,
    ) -> TypeId {
        if let Some(constant) = self.constant(expr).filter(|&constant| !self.is_error(constant)) {
            return self.intern(Type::Fresh(constant));
        }
        if !expected.is_some_and(|expected| {
            expected.is_const || expected.ty.is_some_and(|ty| self.wants_literal(ty, TypeId::STRING))
        }) {
            return TypeId::STRING;
        }
        let hole = |hole: &'a Expr| {
            let ty = self.type_of(expr.with(hole), env, None);
            self.map_union(ty, &mut |this, leaf| if this.kind(leaf).is_object() { TypeId::STRING } else { leaf })
        };
        let holes: Vec<_> = holes.iter().map(hole).collect();
        self.template(&texts.iter().map(|text| text.as_str()).collect::<Vec<_>>(), &holes)
    }

    fn arithmetic_result(&mut self, operands: &[TypeId]) -> TypeId {
        let is_big = |&operand: &TypeId| {
            self.resolve(operand) != TypeId::ANY
                && self.untainted(|this| this.assignable(operand, TypeId::BIGINT)) == Ok(true)
        };
        if operands.iter().any(is_big) { TypeId::BIGINT } else { TypeId::NUMBER }
    }

    fn binary(&mut self, operator: &str, left: TypeId, right: TypeId) -> TypeId {
        let kept = match operator {
            "&&" => self.falsy_part(left),
            "||" => self.truthy_part(left),
            "??" => self.non_nullish(left),
            "=" => self.without_undefined(left),
            "+" => {
                let sides = [left, right].map(|side| self.resolve(side));
                let is_text = |&side: &TypeId| {
                    side != TypeId::ANY && self.untainted(|this| this.assignable(side, TypeId::STRING)) == Ok(true)
                };
                if sides.iter().any(is_text) {
                    return TypeId::STRING;
                }
                let unknown = sides.into_iter().find(|&side| side == TypeId::ANY || self.is_error(side));
                return unknown.unwrap_or_else(|| self.arithmetic_result(&sides));
            }
            _ => return self.arithmetic_result(&[left, right]),
        };
        // `list ?? []` is just the list's type.
        let adds_nothing =
            self.kind(right).is_object() && self.untainted(|this| this.assignable(right, kept)) == Ok(true);
        if adds_nothing { kept } else { self.union([kept, right]) }
    }

    fn rest_of(&mut self, object: TypeId, without: &[Name], from: usize) -> TypeId {
        if let Some((elements, _)) = self.as_elements(object) {
            return self.elements_from(elements, from);
        }
        if matches!(self.kind(object), Type::Any | Type::Error(_)) {
            return object;
        }
        let members = self.members(object);
        let mut kept = self.spread_properties(members);
        kept.retain(|property| without.iter().all(|name| property.key != Key::Name(name)));
        members.errors.first().copied().unwrap_or_else(|| self.record(&kept, members.indexes))
    }

    /// The type of the items that spreading or looping over a value gives.
    pub(super) fn iterated(&mut self, list: TypeId, site: Site) -> TypeId {
        self.map_union(list, &mut |this, leaf| {
            if matches!(this.kind(leaf), Type::Any | Type::Error(_)) {
                return leaf;
            }
            this.element_type(leaf).unwrap_or_else(|| {
                let item =
                    this.intern(Type::Param { file: site.file, id: crate::syntax::TypeParamId::THIS, env: Env::ERASE });
                let mut inference = inference::Inference::new(&[item]);
                let pattern = this.builtin("Iterable", &[item]);
                this.infer(&mut inference, leaf, pattern);
                let found = this.combine_for_conditional(&inference.slots[0]);
                found.unwrap_or_else(|| this.unsupported(Unsupported::Construct("the items of this value"), site))
            })
        })
    }
}
