//! From syntax to types: annotations, references, and the members and signatures that declarations give.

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
