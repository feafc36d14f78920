//! The ways to make a type from others, each deferred while its operand is generic. Its entry points:
//!
//! - `union`, `normalize_union`: `A | B`.
//! - `intersection`, `meet`, `reduce`: `A & B`.
//! - `tuple`: `[A, ...B]`.
//! - `template`, `cased`: template literal types, and `Uppercase` and its like.
//! - `keyof`: `keyof T`.
//! - `indexed`, `try_indexed`, `apparent_member`, `simplified`: `T[K]`.
//! - `mapped`, `mapped_members`, `mapped_thunk`, `mapped_value`: `{ [K in Keys]: V }`.
//! - `conditional`, `implied_constraint`: `T extends U ? X : Y`.

mod conditional;
mod discriminants;
mod intersection;
mod keys;
mod mapped;
mod template;
mod tuple;
mod union;

use super::*;

#[derive(Default)]
pub(super) struct Operators<'a> {
    /// Unions and intersections, without what their discriminants rule out.
    reduced: FxHashMap<TypeId, TypeId>,
    by_discriminant: FxHashMap<(TypeId, Key<'a>), std::rc::Rc<discriminants::ByDiscriminant>>,
}
