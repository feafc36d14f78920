//! Comparing object types, member by member.

use super::*;
use crate::diagnostics::limits::DISCRIMINANT_COMBINATIONS;

impl<'a> Evaluator<'a> {
    pub(super) fn objects_related(&mut self, pair: Pair) -> Verdict {
        let Pair { source, target, relation, .. } = pair;
        match (self.get(source), self.get(target)) {
            (Type::Array { element: from, readonly: a }, Type::Array { element: to, readonly: b }) => {
                Ok((b || !a) && self.related(from, to, relation)?)
            }
            (_, Type::Array { .. } | Type::Tuple { .. }) => self.lists_related(source, target, relation),
            _ if let Some(verdict) = self.arguments_related(source, target, relation)? => Ok(verdict),
            (_, Type::Instance { symbol, .. }) if self.is_builtin(symbol, "Object") => Ok(true),
            (_, Type::Instance { symbol, .. }) if self.is_builtin(symbol, "Function") => {
                Ok(self.members(source).is_callable() || self.members_related(pair)?)
            }
            _ if self.is_generic(target) => Ok(false),
            // The members of a list or a primitive would cost the whole standard library.
            _ if relation == Relation::Assignable && self.is_empty_literal(target) => Ok(true),
            _ => self.members_related(pair),
        }
    }

    pub(super) fn members_related(&mut self, Pair { source, target, relation, is_part }: Pair) -> Verdict {
        let (offered, wanted) = (self.members(source), self.members(target));
        if let Some(&error) = wanted.errors.first().or(offered.errors.first()).filter(|_| !wanted.is_empty()) {
            return Err(error);
        }
        let is_literal = |ty| matches!(self.get(ty), Type::Record { is_literal: true, .. });
        let wants_optional =
            relation == Relation::Subtype && !is_literal(source) && !matches!(self.get(source), Type::Tuple { .. });
        // An object literal has no other properties than it shows.
        if relation == Relation::Subtype
            && is_literal(target)
            && offered.properties.iter().any(|one| wanted.get(one.key).is_none() && one.ty != TypeId::NEVER)
        {
            return Ok(false);
        }
        // Missing properties are found before any type is compared: that is cheap, and settles most pairs.
        let mut pairs = Vec::new();
        for property in wanted.properties {
            match offered.get(property.key).or_else(|| self.universal_property(offered, property.key)) {
                Some(found) if found.optional && !property.optional => return Ok(false),
                Some(found)
                    if (!found.is_public || !property.is_public) && !self.shares_origin(found, property, source) =>
                {
                    return Ok(false);
                }
                Some(found) => pairs.push((found, property)),
                None if property.optional && !wants_optional => {}
                None => return Ok(false),
            }
        }
        if !is_part && pairs.is_empty() && self.fails_weak_type_check(source, target) {
            return Ok(false);
        }
        Ok(pairs.into_iter().try_all(|(found, property)| self.property_related(found, property, relation))?
            && self.signatures_related(offered.calls, wanted.calls, relation)?
            && self.signatures_related(offered.constructs, wanted.constructs, relation)?
            && wanted.indexes.iter().try_all(|index| self.index_related(source, index, wanted, relation))?)
    }

    /// Whether `found`, a property of `owner`, is the declaration `wanted` or overrides it.
    fn shares_origin(&mut self, found: &Property<'a>, wanted: &Property<'a>, owner: TypeId) -> bool {
        found.site == wanted.site
            || self.members(owner).bases.iter().any(|&base| {
                self.members(base).get(wanted.key).is_some_and(|inherited| self.shares_origin(inherited, wanted, base))
            })
    }

    fn property_related(&mut self, found: &Property<'a>, wanted: &Property<'a>, relation: Relation) -> Verdict {
        if found.ty == wanted.ty {
            return Ok(true);
        }
        let to = if self.checks.exact_optional_properties { self.force(wanted.ty) } else { self.read_type(wanted) };
        self.related(found.ty, to, relation)
    }

    /// A type whose properties are all optional refuses one that has properties, but none of those.
    pub(super) fn fails_weak_type_check(&mut self, source: TypeId, target: TypeId) -> bool {
        let wanted = self.members(target);
        if wanted.properties.is_empty()
            || !wanted.indexes.is_empty()
            || wanted.is_callable()
            || wanted.properties.iter().any(|one| !one.optional)
        {
            return false;
        }
        let offered = self.members(source);
        (!offered.properties.is_empty() || offered.is_callable())
            && offered.properties.iter().all(|one| wanted.get(one.key).is_none())
    }

    /// Whether an object literal in `source` has a property that its place in `target` does not know.
    /// The compiler has `hasExcessProperties`.
    pub(in crate::types) fn has_excess_property(&mut self, source: TypeId, target: TypeId) -> bool {
        let Type::Record { properties, is_literal: true, .. } = self.kind(source) else { return false };
        let mut places = Vec::new();
        for leaf in self.leaves(target) {
            if self.is_primitive(leaf) || self.kind(leaf).is_nullish() {
                continue;
            }
            let is_open = self.is_generic(leaf)
                || matches!(self.kind(leaf), Type::Instance { symbol, .. } if self.is_builtin(symbol, "Object"));
            places.push(self.members(leaf));
            if is_open || places.last().is_some_and(|members| members.is_empty()) {
                return false;
            }
        }
        properties.iter().any(|property| {
            let key = self.key_type(property);
            let wanted = places.iter().filter_map(|members| {
                members.get(property.key).map(|one| one.ty).or_else(|| self.index_value(members, key))
            });
            let wanted: Vec<_> = wanted.collect();
            let inner = self.union(wanted.iter().copied());
            wanted.is_empty() || self.has_excess_property(property.ty, inner)
        })
    }

    /// `{ kind: "a" | "b" }` fits `{ kind: "a" } | { kind: "b" }`.
    pub(super) fn discriminated_related(&mut self, source: TypeId, targets: &[TypeId], relation: Relation) -> Verdict {
        let is_object = |kind: Type<'_>| kind.is_object() || matches!(kind, Type::Intersection(_));
        if !is_object(self.get(source)) || matches!(self.get(source), Type::Array { .. }) {
            return Ok(false);
        }
        let objects: Vec<_> = targets.iter().copied().filter(|&target| is_object(self.kind(target))).collect();
        if objects.len() < 2 {
            return Ok(false);
        }
        let members = self.members(source);
        let mut variants = vec![members.properties.to_vec()];
        for (index, property) in
            members.properties.iter().enumerate().filter(|(_, property)| property.kind != PropertyKind::Method)
        {
            let read = self.discriminates(property.key, &objects).then(|| self.read_type(property));
            let choices = read.map(|read| self.leaves(read)).unwrap_or_default();
            if choices.len() > 1 {
                if variants.len() * choices.len() > DISCRIMINANT_COMBINATIONS {
                    return Ok(false);
                }
                let with = |variant: &Vec<Property<'a>>, ty| {
                    [&variant[..index], &[Property { ty, optional: false, ..*property }], &variant[index + 1..]]
                        .concat()
                };
                variants =
                    variants.iter().flat_map(|variant| choices.iter().map(move |&ty| with(variant, ty))).collect();
            }
        }
        Ok(variants.len() > 1
            && variants.iter().try_all(|properties| {
                let variant = match self.get(source) {
                    Type::Tuple { elements, readonly } if fixed_start(elements) == elements.len() => {
                        let elements: Vec<_> = elements
                            .iter()
                            .zip(properties)
                            .map(|(&element, property)| Element { ty: property.ty, ..element })
                            .collect();
                        self.tuple(&elements, readonly)
                    }
                    _ => self.record(properties, members.indexes),
                };
                objects.iter().try_any(|&object| self.related(variant, object, relation))
            })?)
    }

    fn index_related(&mut self, source: TypeId, index: &Index, wanted: &Members<'a>, relation: Relation) -> Verdict {
        let takes_strings = wanted.indexes.iter().any(|other| self.resolve(other.key) == TypeId::STRING);
        if takes_strings && self.primitive_of(source).is_none() && self.resolve(index.value) == TypeId::ANY {
            return Ok(true);
        }
        if let (Type::Mapped { node, env }, true) = (self.get(source), takes_strings && self.is_generic(source)) {
            let key = self.mapped_key(node, env);
            let template = self.mapped_thunk(node, env, key, false);
            return self.related(template, index.value, relation);
        }
        let offered = self.members(source);
        match self.index_value(offered, index.key) {
            Some(value) if !matches!(self.get(source), Type::Intersection(_)) => {
                self.related(value, index.value, relation)
            }
            Some(value) if self.related(value, index.value, relation)? => Ok(true),
            _ => Ok(self.has_implicit_index(source)
                && self
                    .covered_values(offered, index.key)
                    .into_iter()
                    .try_all(|value| self.related(value, index.value, relation))?),
        }
    }
}
