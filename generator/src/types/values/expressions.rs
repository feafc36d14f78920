//! The type of each kind of expression.

use super::*;
use crate::syntax::Name;
use crate::types::declarations::keyword_type;

impl<'a> Evaluator<'a> {
    /// The type of an expression in a place that expects something of it, or nothing (`checkExpression`).
    pub(in crate::types) fn type_of(&mut self, expr: Node<'a, Expr>, env: Env, expected: Option<Expected>) -> TypeId {
        // `as const` reaches only into literals.
        let is_literal = matches!(expr.kind, ExprKind::Array(_) | ExprKind::Object(_) | ExprKind::Template(..));
        let expected = expected.map(|expected| Expected { is_const: expected.is_const && is_literal, ..expected });
        let ty = self.type_by_kind(expr, env, expected);
        self.instantiate_in_context(ty, expected)
    }

    fn type_by_kind(&mut self, expr: Node<'a, Expr>, env: Env, expected: Option<Expected>) -> TypeId {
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
            ExprKind::Object(members) => self.object_literal(expr, members, env, expected),
            ExprKind::Function(id) => self.function_literal(self.function(expr.file, *id), env, expected),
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
                self.map_union(object, &mut |this, leaf| this.rest_of(leaf, without, *from, site))
            }
            ExprKind::Element(list) | ExprKind::Spread(list) => {
                let list = operand(self, list);
                self.iterated(list, site)
            }
            ExprKind::Call(call) => self.call(expr.with(call), env, expected),
            ExprKind::Instantiate(generic, arguments) => {
                let (generic, arguments) = (operand(self, generic), self.eval_all(expr.file, arguments, env));
                self.applied(generic, &arguments)
            }
            ExprKind::As(ty) => self.eval(expr.with(ty), env),
            ExprKind::AsConst(inner) => {
                let expected = Expected { is_const: true, ..expected.unwrap_or_default() };
                let ty = self.type_of(expr.with(inner), env, Some(expected));
                self.regular(ty)
            }
            ExprKind::Satisfies(parts) => {
                let wanted = self.on_demand(expr.with(&parts.1), env);
                self.type_of(expr.with(&parts.0), env, Expected::of(wanted))
            }
            ExprKind::Destructured(parts) => {
                let shape = self.eval(expr.with(&parts.1), env);
                let expected = Expected { ty: Some(shape), is_pattern: true, ..Expected::default() };
                self.type_of(expr.with(&parts.0), env, Some(expected))
            }
            ExprKind::Nth(list, position) => {
                let list = operand(self, list);
                self.map_union(list, &mut |this, leaf| this.item_at(leaf, *position, site))
            }
            ExprKind::Import(path) => {
                let module = self.value_at(expr.with(path), env);
                self.builtin("Promise", &[module])
            }
            ExprKind::NonNull(inner) => {
                let ty = self.type_of(expr.with(inner), env, expected);
                self.narrow_generic(ty, &mut Self::non_nullish)
            }
            ExprKind::Await(inner) => {
                let either = |this: &mut Self, ty| {
                    let promise = this.builtin("PromiseLike", &[ty]);
                    this.union([ty, promise])
                };
                let wanted = expected.and_then(|expected| expected.ty).map(|ty| either(self, ty));
                let ty = self.type_of(expr.with(inner), env, Expected::part(expected, wanted, false));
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
                let left =
                    self.type_of(expr.with(&sides[0]), env, expected.filter(|_| matches!(*operator, "||" | "??")));
                let wanted = match *operator {
                    "||" | "??" | "=" => {
                        expected.filter(|expected| expected.ty.is_some() && !expected.is_pattern).or(Expected::of(left))
                    }
                    "&&" => expected,
                    _ => None,
                };
                let right = self.type_of(expr.with(&sides[1]), env, wanted);
                self.binary(operator, left, right)
            }
            ExprKind::Either(branches) => {
                let types = branches.iter().map(|branch| self.type_of(expr.with(branch), env, expected)).collect();
                self.union_of_subtypes(types)
            }
            ExprKind::Narrowed(inner, facts) => {
                let declared = operand(self, inner);
                self.narrow_by_all(declared, expr.file, facts, site)
            }
            ExprKind::Super => self
                .bound(env, TypeId::SUPER)
                .unwrap_or_else(|| self.unsupported(Unsupported::Construct("`super` outside a class"), site)),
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
        let present = self.narrow_generic(ty, &mut |this, ty| if optional { this.non_nullish(ty) } else { ty });
        let present = self.non_nullish(present);
        let result = then(self, present);
        if optional && present != ty { self.union([result, TypeId::UNDEFINED]) } else { result }
    }

    pub(in crate::types) fn non_nullish(&mut self, ty: TypeId) -> TypeId {
        self.map_union(ty, &mut |this, leaf| match this.kind(leaf) {
            Type::Unknown => TypeId::EMPTY_OBJECT,
            kind if kind.is_nullish() => TypeId::NEVER,
            _ => leaf,
        })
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
        if !self.is_const(expected) && !self.wants_literal(expected, TypeId::STRING) {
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
            self.resolve(operand) != TypeId::ANY && self.assignable(operand, TypeId::BIGINT) == Ok(true)
        };
        if operands.iter().any(is_big) { TypeId::BIGINT } else { TypeId::NUMBER }
    }

    fn binary(&mut self, operator: &str, left: TypeId, right: TypeId) -> TypeId {
        let may_be_nullish = |this: &mut Self| {
            this.non_nullish(left) != left || this.resolve(left) == TypeId::ANY || this.is_generic(left)
        };
        let kept = match operator {
            "&&" if self.may_be(left, true) => {
                let falsy = self.narrow_generic(left, &mut Self::falsy_part);
                return self.union([falsy, right]);
            }
            "||" if self.may_be(left, false) => self.narrow_generic(left, &mut Self::truthy_part),
            "??" if may_be_nullish(self) => self.narrow_generic(left, &mut Self::non_nullish),
            "&&" | "||" | "??" => return left,
            // A destructured property that has a default need not be declared.
            "=" if matches!(self.fault(left), Some((Fault::At { code: Code::UnknownProperty, .. }, _))) => {
                return right;
            }
            "=" => self.without_undefined(left),
            "+" => {
                let sides = [left, right].map(|side| self.resolve(side));
                if sides.iter().any(|&side| side != TypeId::ANY && self.assignable(side, TypeId::STRING) == Ok(true)) {
                    return TypeId::STRING;
                }
                let unknown = sides.into_iter().find(|&side| side == TypeId::ANY || self.is_error(side));
                return unknown.unwrap_or_else(|| self.arithmetic_result(&sides));
            }
            _ => return self.arithmetic_result(&[left, right]),
        };
        self.union_of_subtypes(vec![kept, right])
    }

    fn rest_of(&mut self, object: TypeId, without: &[Name], from: Option<usize>, site: Site) -> TypeId {
        match (from, self.as_elements(object)) {
            (Some(from), Some((elements, _))) => return self.elements_from(elements, from),
            (Some(_), None) if self.resolve(object) != TypeId::ANY => {
                let item = self.iterated(object, site);
                return self.array(item);
            }
            _ => {}
        }
        if matches!(self.kind(object), Type::Any | Type::Error(_)) {
            return object;
        }
        if self.is_generic(object) {
            let names: Vec<_> = without.iter().map(|name| self.string(name)).collect();
            let names = self.union(names);
            return self.builtin("Omit", &[object, names]);
        }
        let members = self.members(object);
        let mut kept = self.spread_properties(members);
        kept.retain(|property| without.iter().all(|name| property.key != Key::Name(name)));
        members.errors.first().copied().unwrap_or_else(|| self.record(&kept, members.indexes))
    }

    /// What destructuring takes from a list, or from anything else that can be iterated.
    fn item_at(&mut self, list: TypeId, position: usize, site: Site) -> TypeId {
        if self.list_base(list).is_some() {
            let key = self.number(position as f64);
            return self.property_of_value(list, key, site);
        }
        let item = self.iterated(list, site);
        if self.checks.unchecked_indexes { self.union([item, TypeId::UNDEFINED]) } else { item }
    }

    /// The type of the items that spreading or looping over a value gives (`getIteratedTypeOrElementType`).
    pub(super) fn iterated(&mut self, list: TypeId, site: Site) -> TypeId {
        let list = self.base_constraint(list);
        self.map_union(list, &mut |this, leaf| match this.kind(leaf) {
            Type::Any | Type::Error(_) => leaf,
            _ if this.is_primitive(leaf) => TypeId::STRING,
            _ if let Some(item) = this.list_base(leaf).and_then(|list| this.element_type(list)) => item,
            _ => {
                let item =
                    this.intern(Type::Param { file: site.file, id: crate::syntax::TypeParamId::THIS, env: Env::ERASE });
                let mut inference = inference::Inference::of_conditional(&[item]);
                for protocol in ["Iterable", "AsyncIterable"] {
                    let pattern = this.builtin(protocol, &[item]);
                    or_error!(this.infer(&mut inference, leaf, pattern));
                }
                let found = this.combined_candidates(&inference.slots[0]).or_else(|| this.element_type(leaf));
                found.unwrap_or_else(|| this.unsupported(Unsupported::Construct("the items of this value"), site))
            }
        })
    }
}
