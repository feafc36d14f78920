//! The lowered tree: declarations, types, and as much of expressions as their types depend on.

mod flow;

use std::sync::Arc;

use compact_str::CompactString;
use rustc_hash::FxHashMap;

use crate::diagnostics::{Diagnostic, SourceText, Span};
use crate::sources::ImportStyle;
pub use flow::*;

pub type Name = CompactString;

macro_rules! indexes {
    ($($(#[$doc:meta])* $name:ident)*) => {$(
        $(#[$doc])*
        #[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub struct $name(pub u32);
    )*};
}

indexes! {
    /// Into [`Module::scopes`].
    ScopeId
    /// Into [`Module::locals`].
    LocalId
    /// Into [`Module::type_params`].
    TypeParamId
    /// Into [`Module::functions`].
    FunctionId
}

impl ScopeId {
    pub const TOP: Self = Self(0);
}

impl TypeParamId {
    /// The `this` type, which classes and interfaces take like a hidden parameter.
    pub const THIS: Self = Self(u32::MAX);
}

#[derive(Debug, Default)]
pub struct Module {
    /// The file's top level, then its namespaces and enums. Names in these may merge with other files'.
    pub scopes: Vec<Scope>,
    /// The declarations of each name inside a function, which oxc has bound already.
    pub locals: Vec<Vec<Declaration>>,
    pub type_params: Vec<TypeParam>,
    pub functions: Vec<Function>,
    pub flow: FlowGraph,
    /// By the offset of its specifier, how each import is written that is not a plain one.
    pub import_styles: FxHashMap<u32, ImportStyle>,
    /// The text that was parsed in the file's place: a part of it, or a huge file without its `blocks`.
    /// All spans are of that text.
    pub rewritten: Option<Arc<SourceText>>,
    pub blocks: Option<super::blocks::Blocks>,
    /// By the start of a class member's span.
    pub fields: FxHashMap<u32, FieldDetails>,
    /// A file without imports and exports is a script: its declarations are global.
    pub is_module: bool,
    pub is_javascript: bool,
    /// Nothing of the file could be read; `errors` says why.
    pub is_broken: bool,
    pub errors: Vec<Diagnostic>,
}

impl Module {
    pub fn broken(errors: Vec<Diagnostic>) -> Self {
        Self { scopes: vec![Scope::default()], is_module: true, is_broken: true, errors, ..Self::default() }
    }
}

#[derive(Debug, Default)]
pub struct Scope {
    pub parent: Option<ScopeId>,
    pub declarations: Vec<Declaration>,
    pub star_exports: Vec<Ident>,
}

#[derive(Debug, Clone)]
pub struct Ident {
    pub name: Name,
    pub span: Span,
}

/// The name under which `export =` is filed.
pub const EXPORT_ASSIGNMENT: &str = "export=";
/// The specifier by which a CommonJS file reads its own exports.
pub const OWN_MODULE: &str = "\0";
pub const ANONYMOUS_CLASS: &str = "Anonymous";
/// The name under which `import.meta` is narrowed.
pub const IMPORT_META: &str = "import.meta";

#[derive(Debug)]
pub struct Declaration {
    pub id: Ident,
    pub doc: Option<Span>,
    pub export: Export,
    pub kind: DeclarationKind,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Export {
    No,
    /// By `export`, or by standing in an ambient context that exports everything.
    Yes,
    Default,
    /// `export { a as b }`: other modules see the name, this one does not.
    Only,
}

#[derive(Debug)]
pub enum DeclarationKind {
    Alias {
        type_params: Box<[TypeParamId]>,
        body: TypeNode,
    },
    Interface(Box<Interface>),
    Enum(ScopeId),
    /// Its value is `offset` more than that of the member `after`, or than zero.
    EnumMember {
        value: Option<Box<Expr>>,
        after: Option<Name>,
        offset: u32,
    },
    Namespace(ScopeId),
    /// `declare module "name"`; the shorthand form has no body.
    AmbientModule(Option<ScopeId>),
    Global(ScopeId),
    /// `export as namespace Name`.
    GlobalAlias,
    Variable(Box<Variable>),
    Parameter(FunctionId, usize),
    Function(FunctionId),
    /// One at the top of a file, with its comment. Types seldom need it, so it is [read](super::parse_part) on demand.
    UnreadFunction(Span),
    Import {
        from: Box<Ident>,
        what: Imported,
    },
    /// Another name for a path: `import A = B.C`, `export { a }`, `export default a`.
    Link(Box<Path>),
}

impl DeclarationKind {
    pub fn is_function(&self) -> bool {
        matches!(self, Self::Function(_) | Self::UnreadFunction(_))
    }
}

#[derive(Debug)]
pub enum Imported {
    Named(Box<Ident>),
    Namespace,
}

#[derive(Debug)]
pub struct Variable {
    pub kind: VariableKind,
    /// It is only declared, and has its value from elsewhere.
    pub is_ambient: bool,
    /// For a name in a pattern, the hidden variable that holds what the pattern takes apart.
    pub whole: Option<LocalId>,
    pub annotation: Option<TypeNode>,
    pub value: Option<Arc<Expr>>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum VariableKind {
    Const,
    Let,
    Var,
    /// A name in a parameter's pattern, or that of a `catch`.
    Parameter,
}

impl Variable {
    pub fn constant(value: Expr) -> Self {
        let value = Some(Arc::new(value));
        Self { kind: VariableKind::Const, is_ambient: false, whole: None, annotation: None, value }
    }

    /// `declare const name: annotation`.
    pub fn declared(annotation: TypeNode) -> Self {
        Self { kind: VariableKind::Const, is_ambient: true, whole: None, annotation: Some(annotation), value: None }
    }

    pub fn is_const(&self) -> bool {
        self.kind == VariableKind::Const
    }
}

/// An interface or a class.
#[derive(Debug)]
pub struct Interface {
    pub type_params: Box<[TypeParamId]>,
    /// An interface's `extends`, or a class's `implements`.
    pub supertypes: Box<[TypeNode]>,
    pub members: Box<[Member]>,
    /// The offset of its `{`.
    pub body_start: u32,
    pub uses_this: bool,
    pub class: Option<Class>,
}

#[derive(Debug)]
pub struct Class {
    pub base: Option<(Expr, Box<[TypeNode]>)>,
    pub constructors: Box<[FunctionId]>,
    pub statics: Box<[Member]>,
    pub is_abstract: bool,
}

#[derive(Debug)]
pub struct Member {
    pub span: Span,
    pub doc: Option<Span>,
    pub key: Key,
    pub optional: bool,
    pub readonly: bool,
    pub is_public: bool,
    pub kind: MemberKind,
}

/// What a class says about a field or an accessor beside its type.
#[derive(Debug, Default)]
pub struct FieldDetails {
    pub initial: Option<Expr>,
    pub decorators: Box<[Decorator]>,
    pub is_write_only: bool,
}

#[derive(Debug)]
pub struct Decorator {
    pub span: Span,
    pub callee: Expr,
    pub arguments: Box<[Expr]>,
}

#[derive(Debug)]
pub enum Key {
    /// Call, construct and index signatures have none.
    None,
    Name(Name),
    Number(f64),
    Computed(Box<Expr>),
}

#[derive(Debug)]
pub enum MemberKind {
    Typed(TypeNode),
    Initialized(Box<Expr>),
    /// A class field with no type and no initialiser, which this constructor assigns.
    Constructed(FunctionId),
    /// One that no constructor assigns either.
    Untyped,
    /// A constructor's parameter that is also a field.
    Parameter(FunctionId, usize),
    Method(FunctionId),
    Getter(FunctionId),
    Setter(FunctionId),
    Call(FunctionId),
    Construct(FunctionId),
    Index(Box<[TypeNode; 2]>),
    /// In an object literal.
    Spread(Box<Expr>),
}

#[derive(Debug, Default)]
pub struct TypeParam {
    pub name: Name,
    pub span: Span,
    pub constraint: Option<TypeNode>,
    pub default: Option<TypeNode>,
    pub is_const: bool,
    pub is_in: bool,
    pub is_out: bool,
    /// The parameters that are declared in one list with this one, itself included.
    pub siblings: Box<[TypeParamId]>,
}

#[derive(Debug, Default)]
pub struct Function {
    pub span: Span,
    /// The comment of a declared function or a constructor, whose `@param` tags describe the parameters.
    pub doc: Option<Span>,
    /// The comment of the method or the call signature that it is. Only a tool is described by that.
    pub method_doc: Option<Span>,
    pub type_params: Box<[TypeParamId]>,
    pub this: Option<TypeNode>,
    pub params: Box<[Param]>,
    /// The list with its parentheses.
    pub params_span: Span,
    pub returns: Option<TypeNode>,
    /// The annotation with its `:` or `=>`.
    pub returns_span: Option<Span>,
    pub predicate: Option<Box<Predicate>>,
    /// Lowered only where a type depends on it.
    pub body: Option<Box<Body>>,
    /// An implementation is hidden by the overloads before it.
    pub is_implementation: bool,
    pub is_async: bool,
    pub is_generator: bool,
    pub is_expression: bool,
    /// It is no arrow function, and its body mentions `this`.
    pub uses_own_this: bool,
}

impl Function {
    /// A parameter's own comment, or else its `@param` tag.
    pub fn param_doc(&self, source: &str, index: usize) -> Option<Span> {
        let param = self.params.get(index)?;
        param.doc.or_else(|| super::jsdoc::param_tag(source, self.doc?, &param.name))
    }
}

/// `x is T`, `asserts x is T` or `asserts x`.
#[derive(Debug)]
pub struct Predicate {
    pub subject: Subject,
    pub asserts: bool,
    pub ty: Option<TypeNode>,
}

/// What a type predicate speaks of.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Subject {
    This,
    Parameter(u16),
}

#[derive(Debug, Default)]
pub struct Body {
    pub returned: Vec<Arc<Expr>>,
    pub yielded: Vec<Arc<Expr>>,
    pub has_bare_return: bool,
    pub start: FlowId,
    pub last_return: FlowId,
    /// After the last statement. In a constructor, each `return` leads here too.
    pub end: FlowId,
    /// Where its only result is a test: the nodes at which that is false, and true.
    pub outcomes: Option<[FlowId; 2]>,
}

#[derive(Debug)]
pub struct Param {
    /// `None` for a pattern, and for a name that nothing refers to.
    pub local: Option<LocalId>,
    pub name: Name,
    pub span: Span,
    pub doc: Option<Span>,
    pub annotation: Option<TypeNode>,
    pub default: Option<Box<Expr>>,
    /// What its destructuring says of it, where nothing else does.
    pub pattern: Option<Box<TypeNode>>,
    pub optional: bool,
    pub rest: bool,
}

#[derive(Debug)]
pub struct TypeNode {
    pub span: Span,
    pub kind: TypeKind,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Keyword {
    Any,
    Unknown,
    Never,
    Void,
    Undefined,
    Null,
    String,
    Number,
    BigInt,
    Boolean,
    Symbol,
    Object,
    Intrinsic,
}

#[derive(Debug, Clone)]
pub enum Literal {
    String(Name),
    Number(f64),
    Boolean(bool),
    BigInt(Box<str>),
}

/// The outer type parameters that a node mentions; `None` where a local value or type may bring in any of them.
pub type Captures = Option<Box<[TypeParamId]>>;

#[derive(Debug)]
pub enum TypeKind {
    Keyword(Keyword),
    Literal(Literal),
    /// A type parameter, `this`, or the declaration `infer T`.
    Parameter(TypeParamId),
    Reference(Box<Reference>),
    Typeof(Box<Reference>, FlowId),
    Array {
        element: Box<TypeNode>,
        readonly: bool,
    },
    Tuple {
        elements: Box<[TupleElement]>,
        readonly: bool,
    },
    Union(Box<[TypeNode]>),
    Intersection(Box<[TypeNode]>),
    Object(Box<ObjectType>),
    Mapped(Box<MappedType>),
    Conditional(Box<ConditionalType>),
    Keyof(Box<TypeNode>),
    Indexed(Box<[TypeNode; 2]>),
    Template(Box<(Vec<Name>, Vec<TypeNode>)>),
    UniqueSymbol,
    Unsupported(Unsupported),
}

#[derive(Debug, Clone, Copy)]
pub enum Unsupported {
    TooDeep,
    /// A JSDoc type with a syntax error here.
    UnreadableComment,
    /// Completes "cannot evaluate …".
    Construct(&'static str),
}

#[derive(Debug)]
pub struct Reference {
    pub path: Path,
    pub arguments: Box<[TypeNode]>,
}

#[derive(Debug)]
pub struct Path {
    pub head: Head,
    pub first: Ident,
    pub rest: Box<[Ident]>,
}

/// Where a path's first name is found.
#[derive(Debug, Clone, Copy)]
pub enum Head {
    Scope(ScopeId),
    Local(LocalId),
    /// `import("name")`.
    Import,
    This,
}

#[derive(Debug)]
pub struct TupleElement {
    pub label: Option<Name>,
    pub ty: TypeNode,
    pub optional: bool,
    pub rest: bool,
}

/// An object type; a function or constructor type is one with a single signature.
#[derive(Debug)]
pub struct ObjectType {
    pub span: Span,
    pub members: Box<[Member]>,
    pub captures: Captures,
    /// Where it is the whole of a generic alias, the parameters of that.
    pub alias_params: Box<[TypeParamId]>,
    pub is_abstract: bool,
}

#[derive(Debug)]
pub struct MappedType {
    pub span: Span,
    pub key: TypeParamId,
    pub keys: TypeNode,
    /// `keys` is `keyof T`, in the first branch of `keyof T extends …`. There the compiler takes it for another type.
    pub has_tested_keys: bool,
    pub rename: Option<TypeNode>,
    pub value: Option<TypeNode>,
    /// `Some(true)` adds the modifier and `Some(false)` removes it.
    pub optional: Option<bool>,
    pub readonly: Option<bool>,
    pub captures: Captures,
}

#[derive(Debug)]
pub struct ConditionalType {
    pub span: Span,
    pub check: TypeNode,
    pub extends: TypeNode,
    pub then: TypeNode,
    pub otherwise: TypeNode,
    pub infers: Box<[TypeParamId]>,
    pub captures: Captures,
}

#[derive(Debug)]
pub struct Expr {
    pub span: Span,
    pub kind: ExprKind,
}

#[derive(Debug)]
pub enum ExprKind {
    Literal(Literal),
    /// An expression whose type is this keyword whatever its operands are.
    Of(Keyword),
    RegExp,
    Template(Vec<Name>, Vec<Expr>),
    /// A reference, with the place in the flow that it stands at.
    Name(Box<Path>, FlowId),
    Super,
    ImportMeta,
    /// A JSX element or fragment in this scope.
    Jsx(ScopeId),
    Array(Box<[Expr]>),
    Spread(Arc<Expr>),
    Object(Box<[Member]>),
    Function(FunctionId),
    Member {
        object: Arc<Expr>,
        key: Box<Expr>,
        /// It has a `?.`, or follows one in its chain.
        optional: bool,
        flow: FlowId,
    },
    /// What a destructuring's `...rest` gets: the object without these keys, or the array from an index on.
    Rest {
        object: Arc<Expr>,
        without: Box<[Name]>,
        from: Option<usize>,
    },
    /// What a destructuring takes from a list at this position.
    Nth(Arc<Expr>, usize, FlowId),
    /// A value that is destructured, with the shape of the pattern as a type.
    Destructured(Arc<Expr>, Box<TypeNode>),
    /// A destructured value, and its default.
    Defaulted([Arc<Expr>; 2]),
    /// `import("name")`.
    Import(Box<Path>),
    /// An element of what a `for … of` goes through.
    Element(Arc<Expr>),
    /// A key of what a `for … in` goes through.
    KeyIn(Arc<Expr>),
    Call(Arc<Call>),
    Instantiate(Arc<Expr>, Box<[TypeNode]>),
    As(Box<TypeNode>),
    AsConst(Arc<Expr>),
    Satisfies(Arc<Expr>, Box<TypeNode>),
    NonNull(Arc<Expr>),
    Await(Arc<Expr>),
    /// Operators are spelt as in the source. Operands are shared with the flow graph.
    Unary(&'static str, Arc<Expr>),
    Binary(&'static str, [Arc<Expr>; 2]),
    /// All that is assigned to a property which only those assignments declare.
    Assigned {
        values: Box<[Arc<Expr>]>,
        /// Only methods assign to it, so it may not be there yet, or be that of the base class.
        is_late: bool,
    },
    /// The branches of `?:`.
    Either([Arc<Expr>; 2]),
    Unsupported(Unsupported),
}

impl Expr {
    pub fn is_empty_array(&self) -> bool {
        matches!(&self.kind, ExprKind::Array(items) if items.is_empty())
    }

    /// Whether a `?.` in it may skip what follows.
    pub fn is_optional_chain(&self) -> bool {
        match &self.kind {
            ExprKind::Member { optional, .. } => *optional,
            ExprKind::Call(call) => call.optional,
            _ => false,
        }
    }
}

#[derive(Debug)]
pub struct Call {
    pub callee: Arc<Expr>,
    pub type_arguments: Box<[TypeNode]>,
    pub arguments: Box<[Expr]>,
    pub is_new: bool,
    /// A tagged template, whose texts are a first argument.
    pub is_tagged: bool,
    pub optional: bool,
}
