//! What the syntax of a type says by itself.

use crate::syntax::{Head, Keyword, MappedType, TypeKind, TypeNode, TypeParamId};
use crate::types::*;

pub(in crate::types) fn keyword_type(keyword: Keyword) -> TypeId {
    match keyword {
        Keyword::Any | Keyword::Intrinsic => TypeId::ANY,
        Keyword::Unknown => TypeId::UNKNOWN,
        Keyword::Never => TypeId::NEVER,
        Keyword::Void => TypeId::VOID,
        Keyword::Undefined => TypeId::UNDEFINED,
        Keyword::Null => TypeId::NULL,
        Keyword::String => TypeId::STRING,
        Keyword::Number => TypeId::NUMBER,
        Keyword::BigInt => TypeId::BIGINT,
        Keyword::Boolean => TypeId::BOOLEAN,
        Keyword::Symbol => TypeId::SYMBOL,
        Keyword::Object => TypeId::OBJECT,
    }
}

/// Whether the node surely means the same in every environment.
pub(in crate::types) fn is_closed(node: &TypeNode) -> bool {
    let is_free = |captures: &crate::syntax::Captures| captures.as_deref() == Some(&[]);
    match &node.kind {
        TypeKind::Keyword(_) | TypeKind::Literal(_) => true,
        TypeKind::Reference(reference) | TypeKind::Typeof(reference, _) => {
            matches!(reference.path.head, Head::Scope(_) | Head::Import) && reference.arguments.iter().all(is_closed)
        }
        TypeKind::Union(members) | TypeKind::Intersection(members) => members.iter().all(is_closed),
        TypeKind::Indexed(parts) => parts.iter().all(is_closed),
        TypeKind::Array { element: inner, .. } | TypeKind::Keyof(inner) => is_closed(inner),
        TypeKind::Tuple { elements, .. } => elements.iter().all(|element| is_closed(&element.ty)),
        TypeKind::Object(object) => is_free(&object.captures),
        _ => false,
    }
}

/// The `T` of `[K in keyof T]`, where it is a type parameter (`getHomomorphicTypeVariable`).
pub(in crate::types) fn homomorphic_param(node: &MappedType) -> Option<TypeParamId> {
    match &node.keys.kind {
        TypeKind::Keyof(operand) if let TypeKind::Parameter(id) = operand.kind => (!node.has_tested_keys).then_some(id),
        _ => None,
    }
}
