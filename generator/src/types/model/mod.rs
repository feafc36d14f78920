//! What a type is. Every value here is `Copy`, and borrows from the arena. `intern` makes a type, `resolve` and `kind`
//! look through its wrappers, and `instantiate` fills in its type parameters.

mod store;
mod substitution;
mod wrappers;

use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;
pub(super) use store::Store;
pub(super) use substitution::Mapper;

use crate::program::{FileId, Node, Site, SymbolId};
use crate::syntax::{ConditionalType, Expr, Function, MappedType, ObjectType, Param, Subject, TypeNode, TypeParamId};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct TypeId(pub(in crate::types) u32);

macro_rules! fixed_types {
    ($($index:literal $name:ident = $ty:expr;)*) => {
        impl TypeId {
            $(pub const $name: Self = Self($index);)*
        }
        const FIXED_TYPES: &[Type<'static>] = &[$($ty),*];
    };
}

fixed_types! {
    0 ANY = Type::Any;
    1 UNKNOWN = Type::Unknown;
    2 NEVER = Type::Never;
    3 VOID = Type::Void;
    4 UNDEFINED = Type::Undefined;
    5 NULL = Type::Null;
    6 STRING = Type::String;
    7 NUMBER = Type::Number;
    8 BIGINT = Type::BigInt;
    9 SYMBOL = Type::Symbol;
    10 OBJECT = Type::Object;
    11 BOOLEAN = Type::Boolean;
    12 TRUE = Type::Literal(Literal::Boolean(true));
    13 FALSE = Type::Literal(Literal::Boolean(false));
    14 THIS = Type::Param { file: FileId(0), id: TypeParamId::THIS, env: Env::EMPTY };
    15 EMPTY_OBJECT = Type::Record { properties: &[], indexes: &[], is_literal: false };
    16 EMPTY_TUPLE = Type::Tuple { elements: &[], readonly: false };
    // What inference has not worked out yet. It fits everything, and no type that holds it is a candidate.
    17 PENDING = Type::Param { file: FileId(0), id: TypeParamId::THIS, env: Env::WIDE_MARKER };
    // Only a key in an `Env`: the instance type of a class's base.
    18 SUPER = Type::Param { file: FileId(0), id: TypeParamId::THIS, env: Env::OTHER_MARKER };
    // Likewise: the instance of the generic class that declares a member, where `this` may be of a subclass.
    19 OWNER = Type::Param { file: FileId(0), id: TypeParamId::THIS, env: Env::NARROW_MARKER };
}

/// What each type parameter in scope stands for. It is interned, and also serves as a substitution.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Env(pub(in crate::types) u32);

impl Env {
    pub const EMPTY: Self = Self(0);
    /// The substitution of `any` for every parameter.
    pub(in crate::types) const ERASE: Self = Self(1);
    /// In the place of a parameter's environment, these make the markers that its variance is measured with. The narrow
    /// one extends the wide one.
    pub(in crate::types) const WIDE_MARKER: Self = Self(2);
    pub(in crate::types) const NARROW_MARKER: Self = Self(3);
    pub(in crate::types) const OTHER_MARKER: Self = Self(4);
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Type<'a> {
    Any,
    Unknown,
    Never,
    Void,
    Undefined,
    Null,
    String,
    Number,
    BigInt,
    Symbol,
    /// The keyword `object`.
    Object,
    /// What could not be evaluated, with the index of its fault. It is not `any`: whatever depends on it is an error too.
    Error(u32),
    Literal(Literal<'a>),
    /// `value` is a literal, or `number` where it is not constant.
    EnumMember {
        symbol: SymbolId,
        value: TypeId,
    },
    UniqueSymbol(Site),
    /// There is one more text than there are holes.
    Template {
        texts: &'a [&'a str],
        holes: &'a [TypeId],
    },
    Cased(Case, TypeId),
    Array {
        element: TypeId,
        readonly: bool,
    },
    Tuple {
        elements: &'a [Element<'a>],
        readonly: bool,
    },
    /// As written, a member may be a name for another union. Once resolved, the members are flat and distinct.
    Union(&'a [TypeId]),
    /// No member is a union or an intersection.
    Intersection(&'a [TypeId]),

    /// An interface, or an instance of a class.
    Instance {
        symbol: SymbolId,
        env: Env,
    },
    /// An object, function or constructor type as written.
    Shape {
        node: Node<'a, ObjectType>,
        env: Env,
    },
    Mapped {
        node: Node<'a, MappedType>,
        env: Env,
    },
    /// A function or a method, by its declarations.
    Function {
        overloads: &'a [Node<'a, Function>],
        env: Env,
        is_method: bool,
    },
    /// An object type that was worked out, such as that of an object literal.
    Record {
        properties: &'a [Property<'a>],
        indexes: &'a [Index],
        /// It is that of a literal which no variable or result has taken yet, so it has no other properties.
        is_literal: bool,
    },
    /// A function or a constructor whose one signature was worked out.
    Signed {
        signature: &'a Signature<'a>,
        constructs: bool,
        /// No type parameter but its own is free in it.
        is_closed: bool,
    },
    /// The value of a class, an enum, a namespace or a module.
    Static {
        symbol: SymbolId,
        env: Env,
    },
    /// A generic function or class that was given its type arguments without being called.
    Applied {
        generic: TypeId,
        arguments: &'a [TypeId],
    },

    /// `env` is the one its constraint is read in, which keeps the parameters of two instances of a method apart.
    Param {
        file: FileId,
        id: TypeParamId,
        env: Env,
    },
    /// Only a key in an [`Env`]: the type that a callback's parameter has from its context.
    Slot(Node<'a, Param>),
    /// Likewise, the union of tuples that all its parameters are taken from.
    RestSlot(Node<'a, Function>),
    /// Likewise, the type that a callback's result is expected to have.
    ReturnSlot(Node<'a, Function>),
    /// The value of such a slot.
    Expectation(super::values::Expected),
    /// These three wait for a free parameter.
    Keyof(TypeId),
    Indexed(TypeId, TypeId),
    Conditional {
        node: Node<'a, ConditionalType>,
        env: Env,
    },

    // The rest are wrappers. They record how a type was written, and `resolve` looks through them.
    Boolean,
    /// A reference to a declared type. `outer` is for one that is declared in a generic function.
    Named {
        symbol: SymbolId,
        arguments: &'a [TypeId],
        outer: Env,
    },
    Documented {
        doc: Doc<'a>,
        role: Role,
        inner: TypeId,
    },
    /// A literal from an expression, which widens where it lands in something mutable.
    Fresh(TypeId),
    NoInfer(TypeId),
    /// `any`, in the place of a name that an installed package lacks.
    Missing(&'a str),
    /// `unknown`, for a type argument of the call at this place that inference found no candidate for.
    Uninferred(Site),
    Lazy(Thunk<'a>),
}

/// A type that has not been worked out yet.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Thunk<'a> {
    Node(Node<'a, TypeNode>, Env),
    /// The type of a field or a parameter that has this initialiser.
    Initialized {
        value: Node<'a, Expr>,
        env: Env,
        widen: bool,
    },
    /// The type of a field that has only what this constructor assigns to it.
    Constructed {
        constructor: Node<'a, Function>,
        key: Key<'a>,
        env: Env,
    },
    Returned(Node<'a, Function>, Env),
    Value(SymbolId, Env),
    /// A mapped type's value, with its key bound in `env`.
    MappedValue {
        node: Node<'a, MappedType>,
        env: Env,
        strip_undefined: bool,
    },
    /// The type of a property that several members of an intersection have.
    Meet(&'a [TypeId]),
    /// What a property was before a mapped type gave it this value. `pattern` is that type's template, and the `T[K]` in it.
    ReverseMapped {
        value: TypeId,
        pattern: [TypeId; 2],
    },
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Literal<'a> {
    String(&'a str),
    /// The bits of the `f64`.
    Number(u64),
    Boolean(bool),
    BigInt(&'a str),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Case {
    Uppercase,
    Lowercase,
    Capitalize,
    Uncapitalize,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Element<'a> {
    pub ty: TypeId,
    pub kind: ElementKind,
    pub label: Option<&'a str>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum ElementKind {
    Required,
    Optional,
    /// Any number of `ty`.
    Rest,
    /// The elements of `ty`. In a finished tuple, `ty` is generic.
    Spread,
}

/// A JSDoc comment, and the others that speak of the same thing.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Doc<'a> {
    pub site: Site,
    /// It is on a member that is overridden, and lends only its description.
    pub is_inherited: bool,
    pub next: Option<&'a Doc<'a>>,
}

impl<'a> Doc<'a> {
    pub fn chain(self) -> impl Iterator<Item = Doc<'a>> {
        std::iter::successors(Some(self), |doc| doc.next.copied())
    }
}

/// How a comment came to a type.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Role {
    /// It is on the property or parameter that has this type.
    Own,
    /// It is on the union that this type is a part of.
    Narrowed,
    /// It is on a second declaration of the property, in an intersection.
    Secondary,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Key<'a> {
    Name(&'a str),
    /// A unique symbol.
    Symbol(TypeId),
}

impl Key<'_> {
    pub(in crate::types) fn digest(self) -> u32 {
        FxBuildHasher.hash_one(self) as u32
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Property<'a> {
    pub key: Key<'a>,
    /// Without the `undefined` that being optional adds.
    pub ty: TypeId,
    pub optional: bool,
    pub readonly: bool,
    pub is_public: bool,
    /// Declared with a number as its name, which `keyof` keeps.
    pub is_numeric: bool,
    /// It is inherited from a type that is to have no values.
    pub has_voided_owner: bool,
    /// A mapped type gave it a type that owes nothing to the one declared at its site.
    pub is_retyped: bool,
    pub kind: PropertyKind,
    pub site: Option<Site>,
    pub doc: Option<Doc<'a>>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum PropertyKind {
    Field,
    Method,
    /// A class's getter or setter, which lives on the prototype.
    Accessor,
    /// A class field whose type is an implicit `any`.
    Untyped,
}

impl<'a> Property<'a> {
    pub fn new(key: Key<'a>, ty: TypeId) -> Self {
        Self {
            key,
            ty,
            optional: false,
            readonly: false,
            is_public: true,
            is_numeric: false,
            has_voided_owner: false,
            is_retyped: false,
            kind: PropertyKind::Field,
            site: None,
            doc: None,
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Index {
    pub key: TypeId,
    pub value: TypeId,
    pub readonly: bool,
    pub site: Option<Site>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Signature<'a> {
    pub type_params: &'a [TypeId],
    pub this: Option<TypeId>,
    pub params: &'a [Parameter<'a>],
    pub returns: TypeId,
    /// The `T` of `x is T`.
    pub predicate: Option<TypeId>,
    /// The `T` of `asserts x is T`.
    pub(in crate::types) asserted: Option<TypeId>,
    /// The `x` of either.
    pub(in crate::types) subject: Subject,
    pub is_method: bool,
    pub is_abstract: bool,
    /// Which of the merged declarations of its interface it stands in. A call tries the later ones first.
    pub(in crate::types) declaration: u8,
    pub node: Option<Node<'a, Function>>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Parameter<'a> {
    pub name: &'a str,
    pub ty: TypeId,
    pub optional: bool,
    pub rest: bool,
}

/// Everything that an object type has, inherited or not.
#[derive(Debug, Clone, Copy, Default)]
pub struct Members<'a> {
    pub properties: &'a [Property<'a>],
    /// Each key's digest with its position in `properties`, sorted; empty where a search from the start is as quick.
    pub(in crate::types) by_key: &'a [(u32, u32)],
    pub indexes: &'a [Index],
    pub calls: &'a [Signature<'a>],
    pub constructs: &'a [Signature<'a>],
    /// The types that an interface or a class extends.
    pub bases: &'a [TypeId],
    pub implemented: &'a [TypeId],
    /// Errors that may hide members, such as that of a base type.
    pub errors: &'a [TypeId],
    pub(in crate::types) uses_this: bool,
}

impl<'a> Members<'a> {
    pub fn get(&self, key: Key<'_>) -> Option<&'a Property<'a>> {
        let properties = self.properties;
        if self.by_key.is_empty() {
            return properties.iter().find(|property| property.key == key);
        }
        let digest = key.digest();
        let alike =
            self.by_key[self.by_key.partition_point(|one| one.0 < digest)..].iter().take_while(|one| one.0 == digest);
        alike.map(|&(_, at)| &properties[at as usize]).find(|property| property.key == key)
    }

    pub fn is_callable(&self) -> bool {
        !self.calls.is_empty() || !self.constructs.is_empty()
    }

    pub fn is_empty(&self) -> bool {
        self.properties.is_empty() && self.indexes.is_empty() && !self.is_callable() && self.errors.is_empty()
    }
}

impl Type<'_> {
    pub fn is_object(self) -> bool {
        matches!(
            self,
            Self::Array { .. }
                | Self::Tuple { .. }
                | Self::Instance { .. }
                | Self::Shape { .. }
                | Self::Mapped { .. }
                | Self::Function { .. }
                | Self::Record { .. }
                | Self::Signed { .. }
                | Self::Static { .. }
                | Self::Applied { .. }
        )
    }

    /// Whether exactly one value has this type.
    pub fn is_unit(self) -> bool {
        matches!(
            self,
            Self::Literal(_) | Self::EnumMember { .. } | Self::UniqueSymbol(_) | Self::Null | Self::Undefined
        )
    }

    /// Whether it is a free type parameter, or an operator that waits for one.
    pub fn is_deferred(self) -> bool {
        matches!(self, Self::Param { .. } | Self::Keyof(_) | Self::Indexed(..) | Self::Conditional { .. })
    }

    pub fn is_nullish(self) -> bool {
        matches!(self, Self::Null | Self::Undefined | Self::Void)
    }
}

/// A number as JavaScript prints it.
pub fn number_text(value: f64) -> String {
    ryu_js::Buffer::new().format(value).to_owned()
}

/// Whether `name` is how JavaScript prints some number, which is what a `number` index signature covers.
pub fn is_numeric_name(name: &str) -> bool {
    name.starts_with(|c: char| c.is_ascii_digit() || c == '-')
        && name.parse().is_ok_and(|value| number_text(value) == name)
}
