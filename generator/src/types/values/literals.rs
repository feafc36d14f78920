//! Array and object literals, whose types depend on what their place expects.

use super::*;
use crate::diagnostics::limits::UNION_MEMBERS;
use crate::syntax::{Member, MemberKind};

/// Where an object literal stands.
struct Place<'a> {
    literal: Node<'a, Expr>,
    expected: Option<Expected>,
    alternatives: Vec<TypeId>,
}

impl<'a> Evaluator<'a> {
    pub(super) fn array_literal(
        &mut self,
        file: FileId,
        items: &'a [Expr],
        env: Env,
        expected: Option<Expected>,
    ) -> TypeId {
        let (is_const, alternatives) = (self.is_const(expected), self.alternatives(expected));
        let wants_tuple = alternatives.iter().any(|&wanted| match self.kind(wanted) {
            Type::Mapped { node, .. } => homomorphic_param(&node).is_some() && self.is_generic(wanted),
            Type::Tuple { .. } => true,
            Type::Array { .. } => false,
            kind => kind.is_object() && self.members(wanted).get(Key::Name("0")).is_some(),
        });
        let mut elements = Vec::with_capacity(items.len());
        for (index, syntax) in items.iter().enumerate() {
            let key = self.number(index as f64);
            let (item, expected) =
                (Node { file, syntax }, Expected::part(expected, self.expected_at(&alternatives, key), is_const));
            elements.push(self.list_item(item, env, expected));
            if wants_tuple && self.is_context_sensitive(item) {
                self.infer_early(elements[index].ty, expected);
            }
        }
        if is_const || wants_tuple {
            let wants_mutable = self.wants_mutable_list(expected);
            return self.tuple(&elements, is_const && !wants_mutable);
        }
        let types = elements.into_iter().map(|element| self.element_read(element)).collect();
        let element = self.union_of_subtypes(types);
        self.array(element)
    }

    pub(super) fn wants_mutable_list(&mut self, expected: Option<Expected>) -> bool {
        self.alternatives(expected)
            .into_iter()
            .any(|wanted| self.as_elements(wanted).is_some_and(|(_, readonly)| !readonly))
    }

    /// What a callback in a literal gives is known to the callbacks after it.
    fn infer_early(&mut self, ty: TypeId, expected: Option<Expected>) {
        if let Some((open, wanted)) = Expected::open_call(expected).zip(expected.and_then(|expected| expected.ty)) {
            // The whole argument is laid over its parameter later, which meets any error again.
            let _ = self.with_inference(open, |this, inference| this.infer(inference, ty, wanted));
        }
    }

    /// An element of an array literal, or an argument for a rest parameter.
    pub(super) fn list_item(&mut self, item: Node<'a, Expr>, env: Env, expected: Option<Expected>) -> Element<'a> {
        let ExprKind::Spread(inner) = &item.syntax.kind else {
            let ty = self.type_of(item, env, expected);
            return Element::new(self.place_literal(ty, expected), ElementKind::Required);
        };
        let as_tuple = |outer: Expected| Expected { ty: outer.ty.filter(|&ty| ty == TypeId::EMPTY_TUPLE), ..outer };
        let list = self.type_of(item.with(inner), env, expected.map(as_tuple));
        let constraint = self.base_constraint(list);
        if self.leaves(constraint).into_iter().all(|leaf| self.as_elements(leaf).is_some()) {
            return Element::new(list, ElementKind::Spread);
        }
        Element::new(self.iterated(list, item.at(item.span)), ElementKind::Rest)
    }

    pub(super) fn object_literal(
        &mut self,
        literal: Node<'a, Expr>,
        members: &'a [Member],
        env: Env,
        expected: Option<Expected>,
    ) -> TypeId {
        let (file, is_const) = (literal.file, self.is_const(expected));
        let mut alternatives = self.alternatives(expected);
        self.keep_matching(&mut alternatives, members);
        let place = Place { literal, expected: Expected::part(expected, None, is_const), alternatives };
        let mut whole = TypeId::EMPTY_OBJECT;
        for run in members
            .chunk_by(|a, b| !matches!(a.kind, MemberKind::Spread(_)) && !matches!(b.kind, MemberKind::Spread(_)))
        {
            let part = match &run[0].kind {
                MemberKind::Spread(syntax) => self.type_of(Node { file, syntax }, env, expected),
                _ => self.written_properties(run, env, &place),
            };
            let is_first_run = whole == TypeId::EMPTY_OBJECT && !matches!(run[0].kind, MemberKind::Spread(_));
            whole = if is_first_run { part } else { self.spread(whole, part, is_const) };
        }
        if whole == TypeId::EMPTY_OBJECT { self.object_of(&[], &[], true) } else { whole }
    }

    /// Drops the alternatives that have another literal than the one written for a property that tells them apart.
    /// The compiler has `discriminateContextualTypeByObjectMembers`.
    fn keep_matching(&mut self, alternatives: &mut Vec<TypeId>, members: &'a [Member]) {
        for member in members.iter().filter(|_| alternatives.len() > 1).collect::<Vec<_>>() {
            let (crate::syntax::Key::Name(name), MemberKind::Initialized(value)) = (&member.key, &member.kind) else {
                continue;
            };
            let ExprKind::Literal(literal) = &value.kind else { continue };
            let (key, literal) = (Key::Name(name), self.literal(literal));
            if self.discriminates(key, alternatives) {
                alternatives.retain(|&one| {
                    self.members(one)
                        .get(key)
                        .is_none_or(|own| self.has_params(own.ty) || self.assignable(literal, own.ty) != Ok(false))
                });
            }
        }
    }

    /// The environment of a member. In a method, `this` is what a `ThisType` of the place says, or else the literal.
    fn member_env(&mut self, member: Node<'a, Member>, env: Env, place: &Place<'a>) -> Env {
        let function = match &member.syntax.kind {
            MemberKind::Method(id) | MemberKind::Getter(id) => self.function(member.file, *id),
            MemberKind::Initialized(value) if let ExprKind::Function(id) = value.kind => self.function(member.file, id),
            _ => return env,
        };
        let is_first_pass =
            Expected::open_call(place.expected).is_some_and(|open| self.values.open[open].is_first_pass);
        if !function.uses_own_this {
            return env;
        }
        let stated = place.alternatives.iter().filter(|_| !is_first_pass).find_map(|&one| match self.kind(one) {
            Type::Instance { symbol, env } if self.is_builtin(symbol, "ThisType") => {
                self.instance_arguments(symbol, env).first().copied()
            }
            _ => None,
        });
        let this = match stated.zip(place.expected) {
            Some((stated, expected)) => self.as_inferred(stated, expected.call, false),
            None => self.lazy(Thunk::Initialized { value: place.literal, env, widen: true }),
        };
        self.bind(env, [(TypeId::THIS, this)])
    }

    fn written_properties(&mut self, members: &'a [Member], env: Env, place: &Place<'a>) -> TypeId {
        let (file, is_const) = (place.literal.file, place.expected.is_some_and(|expected| expected.is_const));
        let mut built = MembersBuilder::default();
        for syntax in members {
            let member = Node { file, syntax };
            let key = self.member_key(member, env);
            let name = key.map_or_else(
                |ty| ty,
                |(key, is_numeric)| self.key_type(&Property { is_numeric, ..Property::new(key, TypeId::NEVER) }),
            );
            let expected = Expected::part(place.expected, self.expected_at(&place.alternatives, name), is_const);
            let env = self.member_env(member, env, place);
            let (ty, kind) = match (&syntax.kind, key) {
                (_, Err(error)) if self.is_error(error) => return error,
                (MemberKind::Initialized(value), _) => {
                    let ty = self.type_of(member.with(value), env, expected);
                    (self.place_literal(ty, expected), PropertyKind::Field)
                }
                (MemberKind::Method(id), _) => {
                    (self.function_literal(self.function(file, *id), env, expected), PropertyKind::Method)
                }
                (_, Ok(key)) => {
                    self.add_property(member, key, env, false, &mut built);
                    continue;
                }
                _ => continue,
            };
            if self.is_sensitive_member(member) {
                self.infer_early(ty, expected);
            }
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
                    let mut keys = [TypeId::NUMBER, TypeId::SYMBOL].into_iter();
                    let key = keys.find(|&key| self.assignable(computed, key) == Ok(true)).unwrap_or(TypeId::STRING);
                    built.indexes.push(Index { key, value: ty, readonly: is_const, site });
                }
            }
        }
        // A key that is not known may be any of the others.
        let properties: Vec<_> = built.properties.into_values().collect();
        let mut indexes = Vec::new();
        for key in [TypeId::STRING, TypeId::NUMBER, TypeId::SYMBOL] {
            let Some(&first) = built.indexes.iter().find(|index| index.key == key) else { continue };
            let all = Members {
                properties: self.alloc(&properties),
                indexes: self.alloc(&built.indexes),
                ..Members::default()
            };
            let values = self.covered_values(&all, key);
            indexes.push(Index { value: self.union_of_subtypes(values), ..first });
        }
        self.object_of(&properties, &indexes, true)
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
        if self.is_generic(left) || self.is_generic(right) {
            return if left == TypeId::EMPTY_OBJECT { right } else { self.intersection(&[left, right]) };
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
            return self.past_limit(format!("this spread expands to more than {UNION_MEMBERS} members"));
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
        built.add_all(earlier.properties);
        for mut property in self.spread_properties(later) {
            property.optional |= is_maybe;
            if let Some(overridden) = built.get(property.key).filter(|_| property.optional) {
                let is_exact = self.checks.exact_optional_properties;
                let present = if is_exact { property.ty } else { self.without_undefined(property.ty) };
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
        self.object_of(&properties, &indexes, true)
    }
}
