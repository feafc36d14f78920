//! What becomes of a value's type in a place that keeps it: literals widen, and the objects of a union are aligned.

use crate::diagnostics::limits::SUBTYPE_CANDIDATES;
use crate::types::declarations::MembersBuilder;
use crate::types::relations::Relation;
use crate::types::*;

impl<'a> Evaluator<'a> {
    /// `ty` with each literal that came from an expression replaced by `replace`'s result.
    fn map_fresh(&mut self, written: TypeId, replace: fn(&mut Self, TypeId) -> TypeId) -> TypeId {
        let ty = self.force(written);
        match self.get(ty) {
            Type::Fresh(literal) => replace(self, literal),
            Type::Union(members) => {
                let members: Vec<_> = members.iter().map(|&member| self.map_fresh(member, replace)).collect();
                self.union(members)
            }
            Type::Documented { doc, role, inner } => {
                let inner = self.map_fresh(inner, replace);
                self.documented(Some(doc), role, inner)
            }
            _ => ty,
        }
    }

    /// The type of a mutable place that is given this value (`getWidenedLiteralType`).
    pub(in crate::types) fn widen_literals(&mut self, ty: TypeId) -> TypeId {
        let ty = self.force(ty);
        let Type::Union(members) = self.get(ty) else { return self.map_fresh(ty, Self::base_of_literal) };
        // A literal that the union also has from a type does not widen.
        let (fresh, others): (Vec<_>, Vec<_>) =
            members.iter().partition(|&&one| matches!(self.get(one), Type::Fresh(_)));
        let mut stated = Vec::new();
        for other in others.into_iter().filter(|_| !fresh.is_empty()) {
            let widened = self.widen_literals(other);
            stated.extend(self.leaves(widened).into_iter().map(|leaf| self.resolve(leaf)));
        }
        let widen = |&member: &TypeId| match self.get(member) {
            Type::Fresh(literal) if self.get(literal).is_unit() && stated.contains(&literal) => literal,
            _ => self.map_fresh(member, Self::base_of_literal),
        };
        let members: Vec<_> = members.iter().map(widen).collect();
        self.union(members)
    }

    fn base_of_literal(&mut self, literal: TypeId) -> TypeId {
        match self.get(literal) {
            Type::EnumMember { symbol, .. } => {
                self.program.symbol(symbol).parent.map_or(literal, |parent| self.named(parent, &[], Env::EMPTY, None))
            }
            _ => self.primitive_of(literal).unwrap_or(literal),
        }
    }

    /// `ty` with every literal widened, wherever it came from (`getBaseTypeOfLiteralType`).
    pub(in crate::types) fn base_of_literals(&mut self, ty: TypeId) -> TypeId {
        self.map_union(ty, &mut |this, leaf| match this.resolve(leaf) {
            resolved if this.get(resolved).is_unit() || matches!(this.get(resolved), Type::Template { .. }) => {
                this.base_of_literal(resolved)
            }
            _ => leaf,
        })
    }

    /// `ty` with literals that no longer widen (`getRegularTypeOfLiteralType`).
    pub(in crate::types) fn regular(&mut self, ty: TypeId) -> TypeId {
        self.map_fresh(ty, |_, literal| literal)
    }

    /// `ty` with its object literals made ordinary objects. In a union, each gets the keys that only the others have,
    /// as optional and without a value (`getWidenedType`).
    pub(in crate::types) fn widen_objects(&mut self, ty: TypeId) -> TypeId {
        self.widen_among(ty, &[])
    }

    /// `siblings` are the properties of the literals that stand in the same place as `ty`.
    fn widen_among(&mut self, ty: TypeId, siblings: &[&'a [Property<'a>]]) -> TypeId {
        if !self.holds_literal_object(ty) {
            return ty;
        }
        match self.get(ty) {
            Type::Union(members) => {
                let siblings = if siblings.is_empty() { self.literals_in(members) } else { siblings.to_vec() };
                let members: Vec<_> = members.iter().map(|&member| self.widen_among(member, &siblings)).collect();
                self.union(members)
            }
            Type::Record { properties, indexes, is_literal: true } => {
                let mut built = MembersBuilder::default();
                for property in properties {
                    let is_nested = siblings.len() > 1 && self.holds_literal_object(property.ty);
                    let beside = siblings
                        .iter()
                        .filter(|_| is_nested)
                        .filter_map(|other| other.iter().find(|one| one.key == property.key));
                    let beside = self.literals_in(&beside.map(|one| one.ty).collect::<Vec<_>>());
                    built.add(Property { ty: self.widen_among(property.ty, &beside), ..*property });
                }
                for other in siblings.iter().copied().flatten().filter(|_| indexes.is_empty()) {
                    built.add(Property { optional: true, ..Property::new(other.key, TypeId::NEVER) });
                }
                let indexes: Vec<_> =
                    indexes.iter().map(|&index| Index { value: self.widen_objects(index.value), ..index }).collect();
                self.record(&built.properties.into_values().collect::<Vec<_>>(), &indexes)
            }
            Type::Documented { .. } => self.map_parts(ty, &mut |this, part| this.widen_among(part, siblings)),
            _ => self.map_parts(ty, &mut |this, part| this.widen_objects(part)),
        }
    }

    fn literals_in(&self, types: &[TypeId]) -> Vec<&'a [Property<'a>]> {
        let literals = |&ty: &TypeId| match self.get(ty) {
            Type::Record { properties, is_literal: true, .. } => vec![properties],
            Type::Union(members) => self.literals_in(members),
            Type::Documented { inner, .. } => self.literals_in(&[inner]),
            _ => Vec::new(),
        };
        types.iter().flat_map(literals).collect()
    }

    /// The union of several values' types, without the objects that are subtypes of others (`UnionReduction.Subtype`).
    pub(in crate::types) fn union_of_subtypes(&mut self, types: Vec<TypeId>) -> TypeId {
        let all = self.union(types);
        let Type::Union(members) = self.get(all) else { return all };
        let mut shapes = rustc_hash::FxHashSet::default();
        let distinct: Vec<_> =
            members.iter().copied().filter(|&member| shapes.insert(self.shape_of_value(member))).collect();
        let all = self.union(distinct);
        let mut objects = self.leaves(all);
        objects.retain(|&leaf| {
            self.kind(leaf).is_object() || matches!(self.kind(leaf), Type::Intersection(_) | Type::Object)
        });
        if objects.is_empty() || objects.len() > SUBTYPE_CANDIDATES {
            return all;
        }
        let mut dropped = Vec::new();
        for source in self.leaves(all).into_iter().rev() {
            let others: Vec<_> =
                objects.iter().copied().filter(|other| *other != source && !dropped.contains(other)).collect();
            // A comparison that cannot be made leaves both members, which hold the same values.
            let is_covered =
                |this: &mut Self| others.iter().try_any(|&target| this.is_redundant_subtype(source, target));
            if self.speculate(is_covered) == Some(Ok(true)) {
                dropped.push(source);
            }
        }
        self.filter(all, |_, leaf| !dropped.contains(&leaf))
    }

    fn is_redundant_subtype(&mut self, source: TypeId, target: TypeId) -> Verdict {
        let is_class =
            |this: &mut Self, ty| matches!(this.kind(ty), Type::Instance { symbol, .. } if this.is_class(symbol));
        let is_empty =
            self.kind(target).is_object() && self.as_elements(target).is_none() && self.members(target).is_empty();
        if is_empty && self.members(source).is_empty() != is_empty && self.holds_literal_object(target) {
            return Ok(false);
        }
        if self.resolve(target) == TypeId::OBJECT && self.is_empty_object(source) {
            return Ok(false);
        }
        if is_class(self, source) && is_class(self, target) && !self.derives_from(source, target) {
            return Ok(false);
        }
        Ok(self.related(source, target, Relation::Subtype)? && !self.has_excess_property(source, target))
    }

    /// The type without the places that its properties were written at.
    fn shape_of_value(&mut self, ty: TypeId) -> TypeId {
        let stripped = match self.get(ty) {
            Type::Record { properties, indexes, .. } => {
                let mut properties: Vec<_> =
                    properties.iter().map(|&property| Property { site: None, doc: None, ..property }).collect();
                properties.sort_by_key(|property| property.key);
                self.record(&properties, indexes)
            }
            Type::Array { .. } | Type::Tuple { .. } | Type::Union(_) => ty,
            _ => return ty,
        };
        self.map_parts(stripped, &mut |this, part| this.shape_of_value(part))
    }
}
