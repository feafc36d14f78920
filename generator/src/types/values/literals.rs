//! Array, object and function literals, whose types depend on what their place expects.

use super::*;
use crate::diagnostics::limits::UNION_MEMBERS;
use crate::program::FileId;
use crate::syntax::{Member, MemberKind};
use crate::types::declarations::MembersBuilder;

impl<'a> Evaluator<'a> {
    /// Whether `wanted` tells literals of the given primitive apart, so that one keeps its literal type there.
    pub(super) fn wants_literal(&mut self, wanted: TypeId, primitive: TypeId) -> bool {
        self.leaves(wanted).into_iter().any(|leaf| {
            let leaf = self.resolve(leaf);
            match self.get(leaf) {
                Type::Intersection(parts) => parts.iter().any(|&part| self.wants_literal(part, primitive)),
                Type::Param { .. } | Type::Keyof(_) | Type::Indexed(..) | Type::Conditional { .. } => {
                    let constraint = self.base_constraint(leaf);
                    self.includes(constraint, primitive)
                        || (!self.is_generic(constraint) && self.wants_literal(constraint, primitive))
                }
                _ => leaf != primitive && self.primitive_of(leaf) == Some(primitive),
            }
        })
    }

    /// The type of a property or an element that is given a value of type `ty`.
    pub(super) fn place_literal(&mut self, ty: TypeId, expected: Option<Expected>) -> TypeId {
        let widened = self.widen(ty);
        let keeps = widened != ty
            && expected.is_some_and(|expected| {
                let mut primitives = self
                    .leaves(ty)
                    .into_iter()
                    .filter_map(|leaf| {
                        let leaf = self.resolve(leaf);
                        self.primitive_of(leaf)
                    })
                    .collect::<Vec<_>>()
                    .into_iter();
                expected.is_const
                    || expected
                        .ty
                        .is_some_and(|wanted| primitives.any(|primitive| self.wants_literal(wanted, primitive)))
            });
        if keeps { self.regular(ty) } else { widened }
    }

    fn is_const(&mut self, expected: Option<Expected>) -> bool {
        expected.is_some_and(|expected| expected.is_const || expected.ty.is_some_and(|ty| self.is_const_param(ty)))
    }

    pub(super) fn is_const_param(&mut self, ty: TypeId) -> bool {
        self.has_params(ty)
            && self.leaves(ty).into_iter().any(|leaf| match self.kind(leaf) {
                Type::Param { file, id, .. } => self.type_param(file, id).is_some_and(|param| param.is_const),
                Type::Indexed(object, _) => self.is_const_param(object),
                Type::Intersection(parts) => parts.iter().any(|&part| self.is_const_param(part)),
                Type::Tuple { elements, .. } => elements
                    .iter()
                    .any(|element| element.kind == ElementKind::Spread && self.is_const_param(element.ty)),
                _ => false,
            })
    }

    /// The alternatives that a place expects, with type parameters replaced by their constraints.
    fn alternatives(&mut self, expected: Option<Expected>) -> Vec<TypeId> {
        let mut leaves = Vec::new();
        // One by one, or a parameter without a constraint would swallow the others.
        for leaf in expected.and_then(|expected| expected.ty).map_or_else(Vec::new, |ty| self.leaves(ty)) {
            let constraint = self.base_constraint(leaf);
            leaves.extend(self.leaves(constraint));
        }
        leaves
            .into_iter()
            .flat_map(|leaf| if let Type::Intersection(parts) = self.kind(leaf) { parts.to_vec() } else { vec![leaf] })
            .collect()
    }

    fn expected_at(&mut self, alternatives: &[TypeId], key: TypeId, is_const: bool) -> Option<Expected> {
        let part = |&object: &TypeId| match self.kind(object) {
            Type::Mapped { node, env } if self.is_generic(object) => Some(self.mapped_thunk(node, env, key, false)),
            Type::Tuple { elements, .. } if let Some(position) = self.numeric_value(key) => {
                self.element_at(elements, position as usize)
            }
            Type::Instance { symbol, env } if self.is_builtin(symbol, "Iterable") => {
                self.instance_arguments(symbol, env).first().copied()
            }
            kind if kind.is_object() => self.try_indexed(object, key).ok(),
            _ => None,
        };
        let parts: Vec<_> = alternatives.iter().filter_map(part).collect();
        Some(Expected { ty: (!parts.is_empty()).then(|| self.union(parts)), is_const })
    }

    pub(super) fn array_literal(
        &mut self,
        file: FileId,
        items: &'a [Expr],
        env: Env,
        expected: Option<Expected>,
    ) -> TypeId {
        let (is_const, alternatives) = (self.is_const(expected), self.alternatives(expected));
        let wants_tuple = alternatives.iter().any(|&wanted| match self.kind(wanted) {
            Type::Mapped { node, .. } => operators::homomorphic_param(&node).is_some() && self.is_generic(wanted),
            kind => matches!(kind, Type::Tuple { .. }),
        });
        let mut elements = Vec::with_capacity(items.len());
        for (index, syntax) in items.iter().enumerate() {
            let key = self.number(index as f64);
            let expected = self.expected_at(&alternatives, key, is_const);
            elements.push(self.list_item(Node { file, syntax }, env, expected));
        }
        if is_const || wants_tuple {
            let wants_mutable =
                alternatives.iter().any(|&wanted| self.as_elements(wanted).is_some_and(|(_, readonly)| !readonly));
            return self.tuple(&elements, is_const && !wants_mutable);
        }
        let types = elements.into_iter().map(|element| self.element_read(element)).collect();
        let element = self.union_of_values(types);
        self.array(element)
    }

    /// An element of an array literal, or an argument for a rest parameter.
    pub(super) fn list_item(&mut self, item: Node<'a, Expr>, env: Env, expected: Option<Expected>) -> Element<'a> {
        let ExprKind::Spread(inner) = &item.syntax.kind else {
            let ty = self.type_of(item, env, expected);
            return Element::new(self.place_literal(ty, expected), ElementKind::Required);
        };
        let list = self.type_of(item.with(inner), env, expected.map(|expected| Expected { ty: None, ..expected }));
        if self.leaves(list).into_iter().all(|leaf| self.as_elements(leaf).is_some()) {
            return Element::new(list, ElementKind::Spread);
        }
        Element::new(self.iterated(list, item.at(item.span)), ElementKind::Rest)
    }

    pub(super) fn object_literal(
        &mut self,
        file: FileId,
        members: &'a [Member],
        env: Env,
        expected: Option<Expected>,
    ) -> TypeId {
        let (is_const, alternatives) = (self.is_const(expected), self.alternatives(expected));
        let mut whole = TypeId::EMPTY_OBJECT;
        for run in members
            .chunk_by(|a, b| !matches!(a.kind, MemberKind::Spread(_)) && !matches!(b.kind, MemberKind::Spread(_)))
        {
            let part = match &run[0].kind {
                MemberKind::Spread(syntax) => self.type_of(Node { file, syntax }, env, expected),
                _ => self.written_properties(file, run, env, &alternatives, is_const),
            };
            let is_first_run = whole == TypeId::EMPTY_OBJECT && !matches!(run[0].kind, MemberKind::Spread(_));
            whole = if is_first_run { part } else { self.spread(whole, part, is_const) };
        }
        whole
    }

    fn written_properties(
        &mut self,
        file: FileId,
        members: &'a [Member],
        env: Env,
        alternatives: &[TypeId],
        is_const: bool,
    ) -> TypeId {
        let mut built = MembersBuilder::default();
        for syntax in members {
            let member = Node { file, syntax };
            let key = self.member_key(member, env);
            let name = key.map_or_else(
                |ty| ty,
                |(key, is_numeric)| self.key_type(&Property { is_numeric, ..Property::new(key, TypeId::NEVER) }),
            );
            let expected = self.expected_at(alternatives, name, is_const);
            let (ty, kind) = match (&syntax.kind, key) {
                (_, Err(error)) if self.is_error(error) => return error,
                (MemberKind::Initialized(value), _) => {
                    let ty = self.type_of(member.with(value), env, expected);
                    (self.place_literal(ty, expected), PropertyKind::Field)
                }
                (MemberKind::Method(id), _) => (
                    self.function_literal(self.function(file, *id), env, expected.and_then(|one| one.ty)),
                    PropertyKind::Method,
                ),
                (_, Ok(key)) => {
                    self.add_property(member, key, env, false, &mut built);
                    continue;
                }
                _ => continue,
            };
            let (site, doc) = (Some(member.at(syntax.span)), self.doc_at(file, syntax.doc));
            match key {
                Ok((key, is_numeric)) => {
                    let ty = self.documented(doc, Role::Own, ty);
                    built.properties.insert(
                        key,
                        Property { readonly: is_const, is_numeric, kind, site, doc, ..Property::new(key, ty) },
                    );
                }
                Err(computed) => {
                    let key = if self.assignable(computed, TypeId::NUMBER) { TypeId::NUMBER } else { TypeId::STRING };
                    built.indexes.push(Index { key, value: ty, readonly: is_const, site });
                }
            }
        }
        // A key that is not known may be any of the others.
        let properties: Vec<_> = built.properties.into_values().collect();
        let value = self
            .union(built.indexes.iter().map(|index| index.value).chain(properties.iter().map(|property| property.ty)));
        let index =
            built.indexes.iter().min_by_key(|index| index.key != TypeId::STRING).map(|&index| Index { value, ..index });
        self.record(&properties, index.as_slice())
    }

    /// What `...value` copies.
    pub(super) fn spread_properties(&mut self, members: &Members<'a>) -> Vec<Property<'a>> {
        let is_own = |property: &&Property<'a>| property.is_public && property.kind != PropertyKind::Accessor;
        members.properties.iter().filter(is_own).map(|&property| Property { readonly: false, ..property }).collect()
    }

    fn spread(&mut self, left: TypeId, right: TypeId, readonly: bool) -> TypeId {
        let all = self.leaves(right);
        if let Some(&open) = [left].iter().chain(&all).find(|&&ty| matches!(self.kind(ty), Type::Any | Type::Error(_)))
        {
            return open;
        }
        let has_members = |&leaf: &TypeId| {
            (self.kind(leaf).is_object() || matches!(self.kind(leaf), Type::Intersection(_))) && {
                let members = self.members(leaf);
                !members.indexes.is_empty()
                    || !members.errors.is_empty()
                    || members.properties.iter().any(|property| property.ty != TypeId::NEVER)
            }
        };
        let mut objects: Vec<_> = all.iter().copied().filter(has_members).collect();
        // `...(flag && { a })` and `...maybe` make their properties optional, where there is one object to choose.
        let is_maybe = objects.len() == 1 && all.len() > 1;
        if objects.len() < all.len() && !is_maybe {
            objects.push(TypeId::EMPTY_OBJECT);
        }
        if self.leaves(left).len() * objects.len() > UNION_MEMBERS {
            return self.past_limit(format!("this spread multiplies out to more than {UNION_MEMBERS} members"));
        }
        self.map_union(left, &mut |this, left| {
            let merged: Vec<_> =
                objects.iter().map(|&right| this.spread_one(left, right, is_maybe, readonly)).collect();
            this.union(merged)
        })
    }

    fn spread_one(&mut self, left: TypeId, right: TypeId, is_maybe: bool, readonly: bool) -> TypeId {
        let (earlier, later) = (self.members(left), self.members(right));
        if let Some(&error) = later.errors.first() {
            return error;
        }
        let mut built = MembersBuilder::default();
        earlier.properties.iter().for_each(|&property| built.add(property));
        for mut property in self.spread_properties(later) {
            property.optional |= is_maybe;
            if let Some(overridden) = built.get(property.key).filter(|_| property.optional) {
                let present = self.without_undefined(property.ty);
                (property.ty, property.optional) = (self.union([overridden.ty, present]), overridden.optional);
            }
            built.properties.insert(property.key, property);
        }
        let properties: Vec<_> =
            built.properties.into_values().map(|property| Property { readonly, ..property }).collect();
        let shared = |index: &Index| match earlier.indexes.iter().find(|other| other.key == index.key) {
            Some(other) => Some(Index { value: self.union([other.value, index.value]), ..*index }),
            None => earlier.is_empty().then_some(*index),
        };
        let indexes: Vec<_> = later.indexes.iter().filter_map(shared).collect();
        self.record(&properties, &indexes)
    }

    /// The signature that a place expects of a function.
    pub(super) fn expected_signature(&mut self, wanted: TypeId) -> Option<Signature<'a>> {
        self.alternatives(Expected::of(wanted))
            .into_iter()
            .find_map(|alternative| self.members(alternative).calls.first().copied())
    }

    pub(super) fn function_literal(
        &mut self,
        function: Node<'a, Function>,
        env: Env,
        wanted: Option<TypeId>,
    ) -> TypeId {
        let context = wanted.and_then(|wanted| self.expected_signature(wanted));
        let parameters = context.map(|context| self.parameter_elements(&context)).unwrap_or_default();
        self.function_in_context(function, env, &parameters, context.map(|context| context.returns))
    }

    pub(super) fn function_in_context(
        &mut self,
        function: Node<'a, Function>,
        env: Env,
        parameters: &[Element<'a>],
        returns: Option<TypeId>,
    ) -> TypeId {
        let mut bindings = Vec::new();
        for (index, param) in function.syntax.params.iter().enumerate().filter(|(_, param)| param.annotation.is_none())
        {
            let given = if param.rest {
                Some(self.elements_from(parameters, index))
            } else {
                self.element_at(parameters, index)
            };
            bindings.extend(given.map(|given| (self.intern(Type::Slot(function.with(param))), given)));
        }
        bindings.extend(
            returns
                .filter(|_| function.returns.is_none())
                .map(|returns| (self.intern(Type::ReturnSlot(function)), returns)),
        );
        let (env, overloads) = (self.bind(env, bindings), self.alloc(&[function]));
        self.intern(Type::Function { overloads, env, is_method: false })
    }
}
