//! The type of each kind of expression.

use super::*;
use crate::syntax::Name;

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
            ExprKind::Name(path, flow) => self.value_at(expr.with(path), *flow, env, expected),
            ExprKind::ImportMeta => self.builtin("ImportMeta", &[]),
            ExprKind::Jsx(scope) => match self.program.jsx_element(expr.file, *scope) {
                Ok(Some(element)) => self.named(element, &[], Env::EMPTY, Some(site)),
                Ok(None) => self.unsupported(Unsupported::Construct("JSX without a type `JSX.Element`"), site),
                Err(fault) => self.error(fault),
            },
            ExprKind::Array(items) => self.array_literal(expr.file, items, env, expected),
            ExprKind::Object(members) => self.object_literal(expr, members, env, expected),
            ExprKind::Function(id) => self.function_literal(self.function(expr.file, *id), env, expected),
            ExprKind::Member { object, key, optional, .. } => {
                if let Some(member) = self.namespace_member(expr.with(object), key) {
                    let declared = self.value_of(member, env);
                    return if self.is_variable(member) { self.narrow_access(expr, env, declared) } else { declared };
                }
                if let Some(so_far) = self.field_under_construction(expr, env) {
                    return so_far;
                }
                let key_type = operand(self, key);
                // With a generic key, the access stays generic too.
                let is_reference = matches!(object.kind, ExprKind::Name(..) | ExprKind::Member { .. });
                let wanted = Expected::of(TypeId::UNKNOWN).filter(|_| is_reference && !self.is_generic(key_type));
                let object = self.type_of(expr.with(object), env, wanted);
                self.chained(object, *optional, |this, object| {
                    let declared = this.property_of_value(object, key_type, expr.at(key.span));
                    let declared = this.narrowable(declared, expected);
                    this.narrow_access(expr, env, declared)
                })
            }
            ExprKind::KeyIn(object) => {
                let object = operand(self, object);
                if !self.kind(object).is_deferred() {
                    return TypeId::STRING;
                }
                let keys = self.keyof(object);
                self.builtin("Extract", &[keys, TypeId::STRING])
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
            ExprKind::Satisfies(value, wanted) => {
                let wanted = self.on_demand(expr.with(wanted), env);
                self.type_of(expr.with(value), env, Expected::of(wanted))
            }
            ExprKind::Destructured(value, shape) => {
                let shape = self.eval(expr.with(shape), env);
                let expected = Expected { ty: Some(shape), is_pattern: true, ..Expected::default() };
                self.type_of(expr.with(value), env, Some(expected))
            }
            ExprKind::Nth(list, position, _) => {
                let list = operand(self, list);
                let declared = self.map_union(list, &mut |this, leaf| this.item_at(leaf, *position, site));
                self.narrow_access(expr, env, declared)
            }
            ExprKind::Import(path) => {
                let module = self.value_at(expr.with(path), FlowId::UNREACHABLE, env, None);
                self.builtin("Promise", &[module])
            }
            ExprKind::NonNull(inner) => {
                let ty = self.type_of(expr.with(inner), env, expected);
                self.with_facts(ty, Facts::PRESENT)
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
            ExprKind::Unary(operator, inner) => self.unary(operator, expr.with(inner), env),
            ExprKind::Binary(operator, [left, right]) => {
                self.binary(operator, [expr.with(left), expr.with(right)], env, expected)
            }
            ExprKind::Defaulted([value, default]) => {
                self.defaulted([expr.with(value), expr.with(default)], env, expected)
            }
            ExprKind::Assigned { values, is_late } => self.assigned_type(expr.file, values, *is_late, env),
            ExprKind::Either(branches) => {
                let types = branches.iter().map(|branch| self.type_of(expr.with(branch), env, expected)).collect();
                self.union_of_subtypes(types)
            }
            ExprKind::Super => self
                .bound(env, TypeId::SUPER)
                .unwrap_or_else(|| self.unsupported(Unsupported::Construct("`super` outside a class"), site)),
            ExprKind::Unsupported(what) => self.unsupported(*what, site),
        }
    }

    /// `z.string`, where `z` is a module or a namespace: found without listing its exports, which would load them all.
    pub(in crate::types) fn namespace_member(&mut self, object: Node<'a, Expr>, key: &'a Expr) -> Option<SymbolId> {
        let ExprKind::Literal(crate::syntax::Literal::String(name)) = &key.kind else { return None };
        let owner = match &object.syntax.kind {
            ExprKind::Name(path, _) => self.program.resolve_path(object.with(path), Meaning::Value).ok()?.0,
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
        let present = if optional { self.with_facts(ty, Facts::PRESENT) } else { self.non_nullish(ty) };
        let result = then(self, present);
        if optional && present != ty { self.union([result, TypeId::UNDEFINED]) } else { result }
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
