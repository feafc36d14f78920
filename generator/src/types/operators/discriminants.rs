//! Finds the members of a large union by their discriminant, so that `Extract<U, { kind: K }>` need not try them all.

use std::rc::Rc;

use crate::syntax::{ConditionalType, Keyword, TypeKind, TypeParamId};
use crate::types::*;

/// A smaller union is as quickly tried member by member.
const LARGE_UNION: usize = 16;

/// The positions of a union's members, by one literal of a property.
#[derive(Default)]
pub(super) struct ByDiscriminant {
    by_value: FxHashMap<TypeId, Vec<usize>>,
    /// Those of which the property tells nothing.
    others: Vec<usize>,
}

impl<'a> Evaluator<'a> {
    /// The members of `check` that may take the first branch, where the second is `never`. `None` stands for all.
    pub(super) fn possible_members(
        &mut self,
        node: Node<'a, ConditionalType>,
        env: Env,
        param: TypeParamId,
        check: TypeId,
    ) -> Option<Vec<TypeId>> {
        if !matches!(node.otherwise.kind, TypeKind::Keyword(Keyword::Never)) {
            return None;
        }
        let union = self.resolve(check);
        let Type::Union(members) = self.get(union) else { return None };
        if members.len() < LARGE_UNION || self.has_params(union) {
            return None;
        }
        let positions = self.speculate(|this| {
            // With these free, a literal in the pattern is the same for every member.
            let open = this.open_params(env, node.file, &[&[param], &node.infers[..]].concat()).1;
            let pattern = this.eval(node.with(&node.syntax.extends), open);
            if !matches!(this.kind(pattern), Type::Shape { .. } | Type::Mapped { .. }) || this.is_generic(pattern) {
                return None;
            }
            let mut required = this.members(pattern).properties.iter().filter(|property| !property.optional);
            let (key, values) = required.find_map(|one| Some((one.key, this.literal_values(one.ty)?)))?;
            let index = this.by_discriminant(union, members, key);
            let mut positions = index.others.clone();
            positions.extend(values.iter().filter_map(|value| index.by_value.get(value)).flatten());
            positions.sort_unstable();
            positions.dedup();
            Some(positions)
        })??;
        Some(positions.into_iter().map(|position| members[position]).collect())
    }

    /// The values of a type that is made of literals and enum members.
    fn literal_values(&mut self, ty: TypeId) -> Option<Vec<TypeId>> {
        let leaves = self.leaves(ty);
        let value = |leaf| match self.kind(leaf) {
            Type::Literal(_) => Some(self.resolve(leaf)),
            Type::EnumMember { value, .. } => (value != TypeId::NUMBER).then_some(value),
            _ => None,
        };
        leaves.into_iter().map(value).collect()
    }

    fn by_discriminant(&mut self, union: TypeId, members: &[TypeId], key: Key<'a>) -> Rc<ByDiscriminant> {
        if let Some(known) = self.operators.by_discriminant.get(&(union, key)) {
            return known.clone();
        }
        let mut index = ByDiscriminant::default();
        for (position, &member) in members.iter().enumerate() {
            let own = self.members(member);
            let property = own.get(key).filter(|_| own.errors.is_empty() && !self.is_voided(member));
            // To fit, a member must have only wanted values, so any one of them finds it.
            match property.and_then(|property| self.literal_values(property.ty)?.first().copied()) {
                Some(value) => index.by_value.entry(value).or_default().push(position),
                None => index.others.push(position),
            }
        }
        let index = Rc::new(index);
        if self.budget.aborted.is_none() {
            self.operators.by_discriminant.insert((union, key), index.clone());
        }
        index
    }
}
