//! What a library user's hook is told about each type.

use crate::syntax::jsdoc;
use crate::types::{Evaluator, Type, TypeId};

pub type Hook = dyn Fn(&TypeInfo) -> Option<schemars::Schema> + Send + Sync;

/// What kind of type a [`TypeInfo`] describes, once its names are looked through.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum TypeKind {
    /// It can be called.
    Function,
    /// It can be called with `new`.
    Constructor,
    /// An array or a tuple.
    List,
    /// Any other object type, or an intersection.
    Object,
    /// A union, `boolean` and enums included.
    Union,
    /// A primitive, a literal, `any`, `unknown` or `never`.
    Simple,
    /// It could not be evaluated. Unless the hook gives its schema, it is an error.
    Unresolved,
}

/// A parameter of a function or a constructor.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Parameter {
    /// Its name.
    pub name: String,
    /// Its type, as TypeScript on one line.
    pub type_text: String,
    /// Whether it may be left out.
    pub optional: bool,
}

/// An evaluated type, as a hook sees it.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct TypeInfo {
    /// The name that it was referred to by, without arguments: `Api.Order`.
    pub name: Option<String>,
    /// What kind of type it is.
    pub kind: TypeKind,
    /// The type as TypeScript on one line, cut where it is long.
    pub text: String,
    /// The description in its declaration's JSDoc.
    pub description: Option<String>,
    /// The tags in that JSDoc: each name without its `@`, and its text.
    pub tags: Vec<(String, String)>,
    /// For a function or a constructor, the parameters of its first signature.
    pub parameters: Vec<Parameter>,
    /// For a function or a constructor, the type of its result.
    pub returns: Option<String>,
}

impl TypeInfo {
    pub(super) fn of(evaluator: &mut Evaluator<'_>, ty: TypeId) -> Self {
        let symbol = if let Type::Named { symbol, .. } = evaluator.get(ty) { Some(symbol) } else { None };
        let doc = symbol.and_then(|symbol| evaluator.symbol_doc(symbol));
        let doc = doc.map(|doc| jsdoc::parse(&evaluator.source(doc.site.file).text, doc.site.span)).unwrap_or_default();
        let members = evaluator.kind(ty).is_object().then(|| evaluator.members(ty));
        let (call, construct) =
            members.map_or((None, None), |members| (members.calls.first(), members.constructs.first()));
        let kind = match evaluator.kind(ty) {
            _ if call.is_some() => TypeKind::Function,
            _ if construct.is_some() => TypeKind::Constructor,
            Type::Array { .. } | Type::Tuple { .. } => TypeKind::List,
            Type::Union(_) => TypeKind::Union,
            Type::Error(_) => TypeKind::Unresolved,
            kind if kind.is_object() || matches!(kind, Type::Intersection(_)) => TypeKind::Object,
            _ => TypeKind::Simple,
        };
        let signature = call.or(construct);
        let parameters = signature.iter().flat_map(|signature| signature.params);
        let parameters = parameters.map(|param| Parameter {
            name: param.name.to_owned(),
            type_text: evaluator.brief(param.ty),
            optional: param.optional || param.rest,
        });
        Self {
            parameters: parameters.collect(),
            name: symbol.map(|symbol| evaluator.qualified_name(symbol)),
            kind,
            text: evaluator.brief(ty),
            description: Some(doc.description).filter(|description| !description.is_empty()),
            tags: doc.tags.into_iter().map(|tag| (tag.name.to_owned(), tag.text)).collect(),
            returns: signature.map(|signature| evaluator.brief(signature.returns)),
        }
    }
}
