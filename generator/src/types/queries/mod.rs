//! Small questions about a type, which every folder may ask. Each file is about one kind of type.

mod comments;
mod facts;
mod kinds;
mod lists;
mod nodes;
mod properties;
mod signatures;
mod symbols;
mod unions;

use super::{FxHashMap, TypeId};
pub(super) use facts::Facts;
pub(super) use lists::{fixed_end, fixed_start, min_length};
pub(super) use nodes::{homomorphic_param, is_closed, keyword_type};
pub(super) use symbols::declared_params;
pub(super) use unions::dedup;

#[derive(Default)]
pub(super) struct Queries {
    /// Unions, without their `undefined`.
    defined: FxHashMap<TypeId, TypeId>,
    /// For a union as written and a resolved leaf, the positions of the members that hold the leaf.
    holders: FxHashMap<TypeId, FxHashMap<TypeId, Vec<usize>>>,
    /// `Object` and `CallableFunction`.
    universal: [Option<TypeId>; 2],
}
