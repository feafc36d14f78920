//! Intersections: multiplied out over unions, simplified among primitives, and reduced to `never` by discriminants.

use rustc_hash::FxHashSet;

use crate::diagnostics::limits::UNION_MEMBERS;
use crate::types::*;

impl<'a> Evaluator<'a> {
    /// `A & B`, multiplied out over unions (`getIntersectionType`).
    pub fn intersection(&mut self, operands: &[TypeId]) -> TypeId {
        self.deeper_type(|this| this.multiply_out(operands, false))
    }

    /// `is_incidental`: nobody wrote these types side by side, so none of them is meant as a brand of another.
    fn multiply_out(&mut self, operands: &[TypeId], is_incidental: bool) -> TypeId {
        let mut factors: Vec<TypeId> = Vec::with_capacity(operands.len());
        let (mut has_any, mut has_union) = (false, false);
        for &operand in operands {
            match self.kind(operand) {
                Type::Never => return TypeId::NEVER,
                Type::Error(_) => return self.resolve(operand),
                Type::Any => has_any = true,
                Type::Unknown => {}
                kind => {
                    has_union |= matches!(kind, Type::Union(_));
                    factors.push(operand);
                }
            }
        }
        if has_any {
            return TypeId::ANY;
        }
        if factors.is_empty() || (!has_union && !is_incidental) {
            return self.simplify(&factors);
        }
        self.drop_supersets(&mut factors);
        let is_incidental = is_incidental || factors.iter().any(|&factor| self.mixes_sorts(factor));
        let size = factors.iter().fold(1_usize, |size, &factor| size.saturating_mul(self.leaves(factor).len()));
        let mut product = factors[0];
        for &factor in &factors[1..] {
            if let Some(common) = self.common_units(product, factor) {
                product = common;
            } else if size > UNION_MEMBERS {
                return self.past_limit(format!("this intersection expands to more than {UNION_MEMBERS} members"));
            } else {
                product = self.map_union(product, &mut |this, left| {
                    this.map_union(factor, &mut |this, right| {
                        let is_empty =
                            is_incidental && (this.can_never_be(left, right) || this.can_never_be(right, left));
                        if is_empty { TypeId::NEVER } else { this.simplify(&[left, right]) }
                    })
                });
            }
        }
        product
    }

    /// Whether values of the type are primitives or lists, whatever it is branded with.
    fn is_primitive_or_list(&mut self, ty: TypeId) -> bool {
        let resolved = self.resolve(ty);
        match self.get(resolved) {
            Type::Intersection(parts) => parts.iter().any(|&part| self.is_primitive_or_list(part)),
            kind => matches!(kind, Type::Array { .. } | Type::Tuple { .. }) || self.primitive_of(resolved).is_some(),
        }
    }

    fn mixes_sorts(&mut self, ty: TypeId) -> bool {
        let present: Vec<_> = self.leaves(ty).into_iter().filter(|&leaf| !self.kind(leaf).is_nullish()).collect();
        let plain = present.iter().filter(|&&leaf| self.is_primitive_or_list(leaf)).count();
        plain > 0 && plain < present.len()
    }

    /// Whether no primitive or list of type `plain` is an `object` too. The compiler keeps such a pair as a member that
    /// no value fits; a schema would take it for a branded primitive, and accept values that the compiler refuses.
    fn can_never_be(&mut self, plain: TypeId, object: TypeId) -> bool {
        if self.is_primitive(plain) && self.as_elements(object).is_some() {
            return true;
        }
        if !self.is_primitive_or_list(plain) || self.is_primitive_or_list(object) || self.has_params(object) {
            return false;
        }
        self.speculate(|this| {
            let (offered, wanted) = (this.members(plain), this.members(object));
            // A brand that no data could hold is only a mark.
            let is_data = |this: &mut Self, property: &Property<'a>| {
                let is_mark = |kind| matches!(kind, Type::Never | Type::Undefined | Type::Void | Type::UniqueSymbol(_));
                matches!(property.key, Key::Name(_)) && !is_mark(this.kind(property.ty))
            };
            wanted.indexes.iter().any(|index| this.resolve(index.key) == TypeId::STRING)
                || wanted.properties.iter().any(|property| {
                    !property.optional && offered.get(property.key).is_none() && is_data(this, property)
                })
        }) == Some(true)
    }

    /// Objects are closed, so a union intersected with a subset of itself is that subset.
    fn drop_supersets(&mut self, factors: &mut Vec<TypeId>) {
        let mut sets: Vec<FxHashSet<TypeId>> = Vec::new();
        for &factor in factors.iter() {
            sets.push(self.leaves(factor).into_iter().map(|leaf| self.erase(leaf)).collect());
        }
        for index in (0..factors.len()).rev() {
            if (0..sets.len()).any(|other| other != index && sets[other].is_subset(&sets[index])) {
                sets.remove(index);
                factors.remove(index);
            }
        }
    }

    /// The intersection of two unions of literals, without trying every pair.
    fn common_units(&mut self, left: TypeId, right: TypeId) -> Option<TypeId> {
        let mut units = |ty| {
            let resolved = self.leaves(ty).into_iter().map(|leaf| self.resolve(leaf)).collect::<Vec<_>>();
            resolved
                .into_iter()
                .map(|leaf| matches!(self.get(leaf), Type::Literal(_) | Type::Null | Type::Undefined).then_some(leaf))
                .collect::<Option<FxHashSet<_>>>()
        };
        let allowed = units(left).and_then(|_| units(right))?;
        Some(self.filter(left, |this, leaf| allowed.contains(&this.resolve(leaf))))
    }

    /// The intersection of types that are not unions.
    fn simplify(&mut self, operands: &[TypeId]) -> TypeId {
        let mut parts: Vec<(TypeId, TypeId)> = Vec::new();
        for &operand in operands {
            let flat =
                if let Type::Intersection(inner) = self.kind(operand) { inner } else { std::slice::from_ref(&operand) };
            for &part in flat {
                let resolved = self.resolve(part);
                if self.is_error(resolved) {
                    return resolved;
                }
                let is_same = |this: &mut Self, other| {
                    other == resolved
                        || (this.head_of(other).is_some()
                            && this.head_of(other) == this.head_of(resolved)
                            && this.erase(other) == this.erase(resolved))
                };
                if !parts.iter().any(|&(_, other)| is_same(self, other)) {
                    parts.push((part, resolved));
                }
            }
        }
        for index in (0..parts.len()).rev() {
            let this_part = parts[index].1;
            let others: Vec<_> =
                parts.iter().map(|(_, resolved)| *resolved).filter(|&other| other != this_part).collect();
            if others.iter().any(|&other| self.are_disjoint(this_part, other) || self.are_disjoint(other, this_part)) {
                return TypeId::NEVER;
            }
            if others.iter().any(|&other| self.adds_nothing(this_part, other, operands)) {
                parts.remove(index);
            }
        }
        let parts: Vec<_> = parts.into_iter().map(|(part, _)| part).collect();
        match parts[..] {
            [] => TypeId::UNKNOWN,
            [only] => only,
            // An operand that is an intersection already keeps its name if nothing was added to it.
            _ if let Some(&same) =
                operands.iter().find(|&&operand| self.kind(operand) == Type::Intersection(&parts)) =>
            {
                same
            }
            _ => {
                let parts = self.alloc(&parts);
                self.intern(Type::Intersection(parts))
            }
        }
    }

    fn are_disjoint(&mut self, a: TypeId, b: TypeId) -> bool {
        let (kind_a, kind_b) = (self.get(a), self.get(b));
        match (self.primitive_of(a), self.primitive_of(b)) {
            (Some(x), Some(y)) if x != y => true,
            (Some(_), Some(_)) if kind_a.is_unit() && kind_b.is_unit() => true,
            (Some(_), Some(_)) => {
                kind_a.is_unit()
                    && matches!(kind_b, Type::Template { .. } | Type::Cased(..))
                    && !self.has_params(b)
                    && self.assignable(a, b) == Ok(false)
            }
            (Some(_), None) => kind_b.is_nullish() || b == TypeId::OBJECT,
            _ if kind_a.is_nullish() => {
                kind_b.is_object() || b == TypeId::OBJECT || (a == TypeId::NULL && kind_b.is_nullish())
            }
            _ => false,
        }
    }

    /// Whether `wide & other` is just `other`. The two are known not to be disjoint.
    fn adds_nothing(&mut self, wide: TypeId, other: TypeId, operands: &[TypeId]) -> bool {
        let other_kind = self.get(other);
        match self.get(wide) {
            Type::Void => other == TypeId::UNDEFINED,
            Type::String | Type::Number | Type::BigInt | Type::Symbol => self.primitive_of(other).is_some(),
            Type::Template { .. } | Type::Cased(..) => other_kind.is_unit() && !self.has_params(wide),
            // A written `string & {}` stays, to keep a union from absorbing its literals.
            _ if self.is_empty_literal(wide) => {
                let is_idiom =
                    self.primitive_of(other) == Some(other) && !self.is_standard_type(wide) && operands.len() == 2;
                !is_idiom && (other_kind.is_object() || other == TypeId::OBJECT || self.primitive_of(other).is_some())
            }
            _ => false,
        }
    }

    fn is_standard_type(&self, ty: TypeId) -> bool {
        self.site_of(ty).is_some_and(|site| self.program.is_standard(site.file))
    }

    /// The type of a property that several members of an intersection declare. The first one's comment describes it.
    pub(in crate::types) fn meet(&mut self, types: &[TypeId]) -> TypeId {
        let mut docs = Vec::new();
        let mut bare = Vec::new();
        for (index, &ty) in types.iter().enumerate() {
            let before = docs.len();
            bare.push(self.without_docs(ty, &mut docs));
            if index > 0 {
                for (_, role) in &mut docs[before..] {
                    *role = Role::Secondary;
                }
            }
        }
        let met = self.deeper_type(|this| this.multiply_out(&bare, true));
        self.with_docs(met, docs)
    }

    /// `resolve`, and then without the intersections that a discriminant makes impossible.
    ///
    /// This is apart from `resolve` because it looks at properties, whose types may well name the type at hand.
    /// The compiler has `getReducedType`.
    pub fn reduce(&mut self, ty: TypeId) -> TypeId {
        let resolved = self.resolve(ty);
        let (Type::Union(_) | Type::Intersection(_)) = self.get(resolved) else { return resolved };
        if let Some(&known) = self.operators.reduced.get(&resolved) {
            return known;
        }
        self.operators.reduced.insert(resolved, resolved);
        let reduced = self.deeper(|this| match this.get(resolved) {
            Type::Intersection(parts) if this.has_clashing_discriminant(parts) => TypeId::NEVER,
            Type::Union(members) => {
                let possible: Vec<_> =
                    members.iter().copied().filter(|&member| this.reduce(member) != TypeId::NEVER).collect();
                let union = if possible.len() == members.len() { resolved } else { this.union(possible) };
                this.resolve(union)
            }
            _ => resolved,
        });
        match reduced {
            Ok(reduced) => self.operators.reduced.insert(resolved, reduced),
            Err(_) => self.operators.reduced.remove(&resolved),
        };
        reduced.unwrap_or_else(|error| error)
    }

    fn has_clashing_discriminant(&mut self, parts: &[TypeId]) -> bool {
        let objects: Vec<_> =
            parts.iter().copied().filter(|&part| self.kind(part).is_object() && !self.is_generic(part)).collect();
        if objects.len() < 2 {
            return false;
        }
        let all: Vec<_> = objects.into_iter().map(|part| self.members(part)).collect();
        // The largest member needs no pass of its own: whatever it shares is found from the other side.
        let largest = (0..all.len()).max_by_key(|&index| all[index].properties.len());
        let mut candidates = all
            .iter()
            .enumerate()
            .filter(|(index, _)| Some(*index) != largest)
            .flat_map(|(_, members)| members.properties);
        candidates.any(|property| {
            let shared: Vec<_> = all.iter().filter_map(|members| members.get(property.key)).collect();
            if shared.len() < 2 || shared.iter().all(|one| one.optional) || property.kind == PropertyKind::Method {
                return false;
            }
            let types: Vec<_> = shared.iter().map(|one| self.read_type(one)).collect();
            let is_literal = |this: &mut Self, ty| this.leaves(ty).into_iter().all(|leaf| this.kind(leaf).is_unit());
            types.iter().all(|&ty| self.resolve(ty) != TypeId::NEVER)
                && types.iter().any(|&ty| is_literal(self, ty))
                && {
                    let met = self.intersection(&types);
                    self.resolve(met) == TypeId::NEVER
                }
        })
    }
}
