//! The members of a union: listed, filtered, and mapped without losing how they were written.

use rustc_hash::{FxBuildHasher, FxHashSet};

use crate::types::*;

/// Up to this many, a list is searched instead of hashed.
const FEW: usize = 16;

impl<'a> Evaluator<'a> {
    /// The members of a union, none for `never`, and any other type by itself.
    pub fn leaves(&mut self, ty: TypeId) -> Vec<TypeId> {
        match self.kind(ty) {
            Type::Union(members) => members.to_vec(),
            Type::Never => Vec::new(),
            _ => vec![ty],
        }
    }

    pub fn includes(&mut self, ty: TypeId, member: TypeId) -> bool {
        match self.kind(ty) {
            Type::Union(members) => members.iter().any(|&leaf| self.resolve(leaf) == member),
            _ => self.resolve(ty) == member,
        }
    }

    pub fn filter(&mut self, ty: TypeId, mut keep: impl FnMut(&mut Self, TypeId) -> bool) -> TypeId {
        self.map_union(ty, &mut |this, leaf| if keep(this, leaf) { leaf } else { TypeId::NEVER })
    }

    /// Like `filter`, and an error where the test fails.
    pub(in crate::types) fn try_filter(
        &mut self,
        ty: TypeId,
        mut keep: impl FnMut(&mut Self, TypeId) -> Verdict,
    ) -> TypeId {
        self.map_union(ty, &mut |this, leaf| if or_error!(keep(this, leaf)) { leaf } else { TypeId::NEVER })
    }

    pub fn without_undefined(&mut self, ty: TypeId) -> TypeId {
        if let Some(&known) = self.queries.defined.get(&ty) {
            return known;
        }
        if !self.includes(ty, TypeId::UNDEFINED) {
            return ty;
        }
        let defined = self.filter(ty, |this, leaf| this.resolve(leaf) != TypeId::UNDEFINED);
        if self.budget.aborted.is_none() {
            self.queries.defined.insert(ty, defined);
        }
        defined
    }

    pub(in crate::types) fn or_undefined(&mut self, ty: TypeId) -> TypeId {
        match self.get(ty) {
            Type::Documented { doc, role, inner } => {
                let inner = self.or_undefined(inner);
                self.documented(Some(doc), role, inner)
            }
            _ => self.union([ty, TypeId::UNDEFINED]),
        }
    }

    pub(in crate::types) fn non_nullish(&mut self, ty: TypeId) -> TypeId {
        self.map_union(ty, &mut |this, leaf| match this.kind(leaf) {
            Type::Unknown => TypeId::EMPTY_OBJECT,
            kind if kind.is_nullish() => TypeId::NEVER,
            _ => leaf,
        })
    }

    /// The union of what `map` makes of each member. A named union whose members all come back unchanged keeps its name.
    /// The compiler has `mapType`.
    pub(in crate::types) fn map_union(&mut self, ty: TypeId, map: Mapper<'_, 'a>) -> TypeId {
        let members = match self.kind(ty) {
            Type::Union(members) => members,
            Type::Never => return TypeId::NEVER,
            _ => return map(self, ty),
        };
        self.map_some_members(ty, members, map)
    }

    /// `map_union`, where the union's other members come to `never`. Its cost does not grow with those.
    pub(in crate::types) fn map_some_members(&mut self, ty: TypeId, members: &[TypeId], map: Mapper<'_, 'a>) -> TypeId {
        let is_partial = !matches!(self.kind(ty), Type::Union(all) if all.len() == members.len());
        let by_leaf = FxHashMap::with_capacity_and_hasher(members.len(), FxBuildHasher);
        let mut images = Images { by_leaf, is_partial, rebuilt: FxHashMap::default() };
        let mut is_unchanged = !is_partial;
        for &leaf in members {
            let image = map(self, leaf);
            if let Some(error) = self.budget.aborted {
                return error;
            }
            is_unchanged &= image == leaf;
            images.by_leaf.insert(self.resolve(leaf), (image != leaf).then_some(image));
        }
        if is_unchanged { ty } else { self.rebuild(ty, &mut images).0 }
    }

    /// `written` with its leaves replaced, and whether that only took members away.
    fn rebuild(&mut self, written: TypeId, images: &mut Images) -> (TypeId, bool) {
        let resolved = self.resolve(written);
        if !matches!(self.get(resolved), Type::Union(_)) {
            // A leaf that the normal form dropped stays only beside the unchanged member that covers it.
            let covering =
                || images.by_leaf.get(&self.primitive_of(resolved)?).map(|image| image.map(|_| TypeId::NEVER));
            return match images.by_leaf.get(&resolved).copied().or_else(covering) {
                Some(None) => (written, true),
                Some(Some(image)) => (image, image == TypeId::NEVER),
                None => (if resolved == TypeId::NEVER { written } else { TypeId::NEVER }, true),
            };
        }
        if let Some(&known) = images.rebuilt.get(&written) {
            return known;
        }
        let result = if let Type::Union(members) = self.get(written) {
            let holders = images.is_partial.then(|| self.holders(written, members, images));
            let parts = holders.as_deref().unwrap_or(members).iter().map(|&member| self.rebuild(member, images));
            let parts: Vec<_> = parts.collect();
            let is_unchanged = parts.iter().map(|(part, _)| part).eq(members);
            (
                if is_unchanged { written } else { self.union(parts.iter().map(|(part, _)| *part)) },
                parts.iter().all(|(_, is_subset)| *is_subset),
            )
        } else {
            let inner = self.step(written).unwrap_or(resolved);
            match (self.rebuild(inner, images), self.get(written)) {
                ((same, _), _) if same == inner => (written, true),
                ((part, true), Type::Documented { doc, role, .. }) => (self.documented(Some(doc), role, part), true),
                ((part, true), Type::Named { symbol, .. }) => {
                    (self.documented(self.symbol_doc(symbol), Role::Narrowed, part), true)
                }
                (changed, _) => changed,
            }
        };
        images.rebuilt.insert(written, result);
        result
    }

    /// The members of a union as written that hold a leaf which has an image.
    fn holders(&mut self, written: TypeId, members: &[TypeId], images: &Images) -> Vec<TypeId> {
        if !self.queries.holders.contains_key(&written) {
            let mut by_leaf = FxHashMap::<_, Vec<_>>::default();
            for (position, &member) in members.iter().enumerate() {
                for leaf in self.leaves(member) {
                    by_leaf.entry(self.resolve(leaf)).or_default().push(position);
                }
            }
            self.queries.holders.insert(written, by_leaf);
        }
        let by_leaf = &self.queries.holders[&written];
        let mut positions: Vec<_> = images.by_leaf.keys().filter_map(|leaf| by_leaf.get(leaf)).flatten().collect();
        positions.sort_unstable();
        positions.dedup();
        positions.into_iter().map(|&position| members[position]).collect()
    }

    /// Like `leaves`, but `unknown` and `any` do not swallow what stands beside them.
    pub(in crate::types) fn written_members(&mut self, ty: TypeId) -> Vec<TypeId> {
        match self.get(ty) {
            Type::Union(members) => members.iter().flat_map(|&member| self.leaves(member)).collect(),
            _ => self.leaves(ty),
        }
    }
}

struct Images {
    /// By resolved leaf; `None` where it is unchanged.
    by_leaf: FxHashMap<TypeId, Option<TypeId>>,
    /// Most leaves have no entry, and come to `never`.
    is_partial: bool,
    rebuilt: FxHashMap<TypeId, (TypeId, bool)>,
}

/// Keeps the first of each.
pub(in crate::types) fn dedup(types: &mut Vec<TypeId>) {
    if types.len() > FEW {
        let mut seen = FxHashSet::with_capacity_and_hasher(types.len(), FxBuildHasher);
        return types.retain(|ty| seen.insert(*ty));
    }
    for index in (1..types.len()).rev() {
        if types[..index].contains(&types[index]) {
            types.remove(index);
        }
    }
}
