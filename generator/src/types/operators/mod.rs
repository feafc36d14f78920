//! The ways to make a type from others, each deferred while its operand is generic. Enter by `union`, `intersection`,
//! `tuple`, `template`, `keyof`, `indexed`, `mapped` or `conditional`; take a union apart with `leaves` or `map_union`.

mod conditional;
mod discriminants;
mod intersection;
mod keys;
mod mapped;
mod template;
mod tuple;
mod union;

use super::*;
pub(super) use mapped::homomorphic_param;
pub(super) use tuple::{fixed_end, fixed_start, min_length};
pub(super) use union::dedup;

#[derive(Default)]
pub(super) struct Operators<'a> {
    /// Unions and intersections, without what their discriminants rule out.
    reduced: FxHashMap<TypeId, TypeId>,
    /// Unions, without their `undefined`.
    defined: FxHashMap<TypeId, TypeId>,
    by_discriminant: FxHashMap<(TypeId, Key<'a>), std::rc::Rc<discriminants::ByDiscriminant>>,
    /// For a union as written and a resolved leaf, the positions of the members that hold the leaf.
    holders: FxHashMap<TypeId, FxHashMap<TypeId, Vec<usize>>>,
    /// `Object` and `CallableFunction`.
    universal: [Option<TypeId>; 2],
}
