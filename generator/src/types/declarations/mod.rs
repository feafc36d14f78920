//! From syntax to types. Enter by `eval` for an annotation, `named` and `builtin` for a declared type, `members` for
//! what a type has, `signature` for a function, and `constant` for a constant expression.

mod annotations;
mod arguments;
mod comments;
mod enums;
mod interfaces;
mod members;
mod named;
mod signatures;

use super::*;
pub(super) use annotations::{is_closed, keyword_type};
pub(super) use members::MembersBuilder;

#[derive(Default)]
pub(super) struct Declarations<'a> {
    /// By a type, and the type that `this` stands for in it.
    members: FxHashMap<(TypeId, TypeId), Result<&'a Members<'a>, members::InProgress>>,
    /// References with written arguments, whose constraints are checked once evaluation is over.
    unchecked: Vec<(Node<'a, Reference>, TypeId)>,
}
