//! Unions, as written and in normal form.

use rustc_hash::{FxBuildHasher, FxHashSet};

use crate::types::*;

impl<'a> Evaluator<'a> {
    /// The union as written. It looks into no member; `resolve` does that.
    pub fn union(&mut self, members: impl IntoIterator<Item = TypeId>) -> TypeId {
        let members = members.into_iter();
        let mut flat = Vec::with_capacity(members.size_hint().0);
        for member in members {
            match self.get(member) {
                Type::Union(inner) => flat.extend_from_slice(inner),
                Type::Never => {}
                _ => flat.push(member),
            }
        }
        dedup(&mut flat);
        self.union_of(&flat)
    }

    fn union_of(&mut self, members: &[TypeId]) -> TypeId {
        match members {
            [] => TypeId::NEVER,
            [only] => *only,
            _ => {
                let members = self.alloc(members);
                self.intern(Type::Union(members))
            }
        }
    }

    /// Flat, without repeats, and without literals that a wider member covers. A member keeps its own wrappers.
    /// The compiler has `getUnionType`.
    pub(in crate::types) fn normalize_union(&mut self, written: &[TypeId]) -> TypeId {
        let mut leaves: Vec<(TypeId, TypeId)> = Vec::with_capacity(written.len());
        for &member in written {
            let resolved = self.resolve(member);
            match self.get(resolved) {
                Type::Union(inner) => leaves.extend(inner.iter().map(|&leaf| (leaf, self.resolve(leaf)))),
                Type::Never => {}
                _ if self.is_dead_end(resolved) => return resolved,
                _ => leaves.push((member, resolved)),
            }
        }
        self.budget.work += leaves.len() as u64 / 4;
        let present = |wanted: TypeId| leaves.iter().any(|(_, resolved)| *resolved == wanted);
        if let Some(top) = [TypeId::ANY, TypeId::UNKNOWN].into_iter().find(|&top| present(top)) {
            return top;
        }
        let primitives: Vec<_> = [TypeId::STRING, TypeId::NUMBER, TypeId::BIGINT, TypeId::SYMBOL]
            .into_iter()
            .filter(|&one| present(one))
            .collect();
        let patterns: Vec<_> = leaves
            .iter()
            .map(|leaf| leaf.1)
            .filter(|&ty| matches!(self.get(ty), Type::Template { .. }) && !self.has_params(ty))
            .collect();
        let mut heads = FxHashMap::default();
        for head in leaves.iter().filter_map(|(_, resolved)| self.head_of(*resolved)) {
            heads.entry(head).and_modify(|is_repeated| *is_repeated = true).or_insert(false);
        }
        let mut seen = FxHashSet::with_capacity_and_hasher(leaves.len(), FxBuildHasher);
        leaves.retain(|&(_, resolved)| {
            let is_covered =
                self.primitive_of(resolved).is_some_and(|base| base != resolved && primitives.contains(&base))
                    || (matches!(self.get(resolved), Type::Literal(Literal::String(_)))
                        && patterns.iter().any(|&pattern| self.fits_template(resolved, pattern) == Ok(true)));
            let may_repeat = self.head_of(resolved).is_some_and(|head| heads[&head]);
            !is_covered && seen.insert(if may_repeat { self.erase(resolved) } else { resolved })
        });
        match leaves[..] {
            [(_, only)] => only,
            _ => self.union_of(&leaves.iter().map(|(leaf, _)| *leaf).collect::<Vec<_>>()),
        }
    }
}
