//! From syntax to types. Its entry points:
//!
//! - `eval`, `eval_all`, `deferred`, `on_demand`: the type of an annotation, now or later.
//! - `named`, `builtin`, `expand_named`, `instance_env`: a reference to a declared type, and what it stands for.
//! - `members`, `member_key`, `add_property`: the members of a type.
//! - `signature`, `parameter_type`: a function.
//! - `constant`: a constant expression.
//! - `check_arguments`: whether type arguments satisfy their constraints.

mod annotations;
mod arguments;
mod enums;
mod interfaces;
mod javascript;
mod members;
mod named;
mod signatures;

use super::*;
pub(super) use members::MembersBuilder;

#[derive(Default)]
pub(super) struct Declarations<'a> {
    /// By a type, and the type that `this` stands for in it.
    members: FxHashMap<(TypeId, TypeId), Result<&'a Members<'a>, members::InProgress>>,
    /// References with written arguments, whose constraints are checked once evaluation is over.
    unchecked: Vec<(Node<'a, Reference>, TypeId)>,
}
