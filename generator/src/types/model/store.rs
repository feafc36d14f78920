//! Interning of types and environments.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

use super::FIXED_TYPES;
use crate::program::FileId;
use crate::syntax::{self, Captures, TypeParamId};
use crate::types::*;

pub(in crate::types) type Bindings<'a> = &'a [(TypeId, TypeId)];

/// For the constants of [`Env`]. All that matters of the bindings is that no other environment has them.
const FIXED_ENVS: [Bindings<'static>; 5] = [
    &[],
    &[(TypeId::ANY, TypeId::ANY)],
    &[(TypeId::ANY, TypeId::UNKNOWN)],
    &[(TypeId::ANY, TypeId::NEVER)],
    &[(TypeId::ANY, TypeId::VOID)],
];

/// What is known of a type or an environment from its parts alone.
#[derive(Clone, Copy, Default)]
struct Summary {
    has_params: bool,
    is_pending: bool,
    holds_literal_object: bool,
    depth: u16,
}

#[derive(Clone, Copy, Default)]
pub(in crate::types) enum Progress {
    #[default]
    NotStarted,
    Started,
    Done(TypeId),
}

#[derive(Default)]
pub(in crate::types) struct Entry {
    summary: Summary,
    pub stepped: Progress,
    pub resolved: Progress,
    pub forced: Option<TypeId>,
}

pub(in crate::types) struct Store<'a> {
    types: IndexSet<Type<'a>, FxBuildHasher>,
    entries: Vec<Entry>,
    envs: IndexSet<Bindings<'a>, FxBuildHasher>,
    env_summaries: Vec<Summary>,
    /// The constraints that no declaration states: of the keys of mapped types, and of `this`.
    pub(super) constraints: FxHashMap<TypeId, TypeId>,
    /// Types without their provenance, by how many levels of arguments that reaches.
    pub(super) erased: FxHashMap<(TypeId, u8), TypeId>,
}

impl Store<'_> {
    pub fn new() -> Self {
        let entry = |ty: &Type<'_>| Entry {
            summary: Summary {
                has_params: matches!(ty, Type::Param { .. }),
                is_pending: *ty == FIXED_TYPES[TypeId::PENDING.0 as usize],
                ..Summary::default()
            },
            ..Entry::default()
        };
        Self {
            types: FIXED_TYPES.iter().copied().collect(),
            entries: FIXED_TYPES.iter().map(entry).collect(),
            envs: FIXED_ENVS.into_iter().collect(),
            env_summaries: vec![Summary::default(); FIXED_ENVS.len()],
            constraints: FxHashMap::default(),
            erased: FxHashMap::default(),
        }
    }

    pub fn entry(&mut self, ty: TypeId) -> &mut Entry {
        &mut self.entries[ty.0 as usize]
    }

    fn sum(&self, parts: impl IntoIterator<Item = TypeId>, env: Env) -> Summary {
        parts.into_iter().map(|part| self.entries[part.0 as usize].summary).fold(
            self.env_summaries[env.0 as usize],
            |a, b| Summary {
                has_params: a.has_params || b.has_params,
                is_pending: a.is_pending || b.is_pending,
                holds_literal_object: a.holds_literal_object || b.holds_literal_object,
                depth: a.depth.max(b.depth),
            },
        )
    }

    fn summarize(&self, ty: Type<'_>) -> Summary {
        let around = |inner: Summary| Summary { depth: inner.depth.saturating_add(1), ..inner };
        let all = |parts: &[TypeId]| self.sum(parts.iter().copied(), Env::EMPTY);
        match ty {
            Type::Param { env: Env::EMPTY, .. } => Summary { has_params: true, ..Summary::default() },
            Type::Param { env, .. } => Summary { has_params: true, is_pending: false, ..around(self.sum([], env)) },
            Type::Lazy(Thunk::ReverseMapped { value, .. }) => {
                let value = all(&[value]);
                Summary { has_params: value.has_params && !value.is_pending, depth: value.depth, ..Summary::default() }
            }
            Type::Signed { signature, is_closed: false, .. } => {
                Summary { holds_literal_object: false, ..around(self.sum(signature.parts(), Env::EMPTY)) }
            }
            Type::Union(parts)
            | Type::Intersection(parts)
            | Type::Template { holes: parts, .. }
            | Type::Lazy(Thunk::Meet(parts)) => all(parts),
            Type::Documented { inner, .. } | Type::Fresh(inner) | Type::NoInfer(inner) | Type::Cased(_, inner) => {
                all(&[inner])
            }
            Type::Array { element: inner, .. } | Type::Keyof(inner) => around(all(&[inner])),
            Type::Indexed(object, key) => around(all(&[object, key])),
            Type::Tuple { elements, .. } => around(self.sum(elements.iter().map(|element| element.ty), Env::EMPTY)),
            Type::Named { arguments, outer, .. } => {
                Summary { holds_literal_object: false, ..around(self.sum(arguments.iter().copied(), outer)) }
            }
            Type::Applied { generic, arguments } => {
                around(self.sum(arguments.iter().copied().chain([generic]), Env::EMPTY))
            }
            Type::Record { properties, indexes, is_literal } => {
                let parts = properties.iter().map(|one| one.ty).chain(indexes.iter().map(|one| one.value));
                Summary { holds_literal_object: is_literal, ..around(self.sum(parts, Env::EMPTY)) }
            }
            Type::Instance { env, .. }
            | Type::Shape { env, .. }
            | Type::Mapped { env, .. }
            | Type::Function { env, .. }
            | Type::Static { env, .. }
            | Type::Conditional { env, .. } => around(self.sum([], env)),
            Type::Lazy(
                Thunk::Node(_, env)
                | Thunk::Initialized { env, .. }
                | Thunk::Constructed { env, .. }
                | Thunk::Returned(_, env)
                | Thunk::Value(_, env)
                | Thunk::MappedValue { env, .. },
            ) => self.sum([], env),
            _ => Summary::default(),
        }
    }
}

impl<'a> Evaluator<'a> {
    /// What `ty` is as it stands, which may be a wrapper. It evaluates nothing.
    pub fn get(&self, ty: TypeId) -> Type<'a> {
        self.store.types[ty.0 as usize]
    }

    /// The one id of `ty`. It is not normalised: unions, intersections and tuples come from their own builders.
    pub(in crate::types) fn intern(&mut self, ty: Type<'a>) -> TypeId {
        let (index, is_new) = self.store.types.insert_full(ty);
        if is_new {
            self.budget.work += 1;
            let summary = self.store.summarize(ty);
            self.store.entries.push(Entry { summary, ..Entry::default() });
        }
        TypeId(index as u32)
    }

    /// Counts as work by its size, so that the budget of work bounds memory too.
    pub(in crate::types) fn alloc<T: Copy>(&mut self, items: &[T]) -> &'a [T] {
        self.budget.work += size_of_val(items) as u64 / 96;
        self.program.arena.bump.alloc_slice_copy(items)
    }

    pub(in crate::types) fn alloc_str(&mut self, text: &str) -> &'a str {
        self.budget.work += text.len() as u64 / 96;
        self.program.arena.bump.alloc_str(text)
    }

    /// Whether a type parameter may be free somewhere in `ty`.
    pub fn has_params(&self, ty: TypeId) -> bool {
        self.store.entries[ty.0 as usize].summary.has_params
    }

    /// Whether `ty` holds [`TypeId::PENDING`].
    pub(in crate::types) fn is_pending(&self, ty: TypeId) -> bool {
        self.store.entries[ty.0 as usize].summary.is_pending
    }

    /// Whether `ty` is the type of an object literal, or a union or a list of such.
    pub(in crate::types) fn holds_literal_object(&self, ty: TypeId) -> bool {
        self.store.entries[ty.0 as usize].summary.holds_literal_object
    }

    /// How deeply type arguments nest in `ty`. It grows without end in a generic that never settles.
    pub fn argument_depth(&self, ty: TypeId) -> u16 {
        self.store.entries[ty.0 as usize].summary.depth
    }

    pub(in crate::types) fn string(&mut self, text: &str) -> TypeId {
        let text = self.alloc_str(text);
        self.intern(Type::Literal(Literal::String(text)))
    }

    pub(in crate::types) fn number(&mut self, value: f64) -> TypeId {
        // Adding zero turns -0 into 0.
        self.intern(Type::Literal(Literal::Number((value + 0.0).to_bits())))
    }

    pub(in crate::types) fn literal(&mut self, literal: &'a syntax::Literal) -> TypeId {
        self.intern(Type::Literal(match literal {
            syntax::Literal::String(text) => Literal::String(text),
            syntax::Literal::Number(value) => Literal::Number((value + 0.0).to_bits()),
            syntax::Literal::Boolean(flag) => Literal::Boolean(*flag),
            syntax::Literal::BigInt(digits) => Literal::BigInt(digits),
        }))
    }

    pub(in crate::types) fn array(&mut self, element: TypeId) -> TypeId {
        self.intern(Type::Array { element, readonly: false })
    }

    pub(in crate::types) fn record(&mut self, properties: &[Property<'a>], indexes: &[Index]) -> TypeId {
        self.object_of(properties, indexes, false)
    }

    pub(in crate::types) fn object_of(
        &mut self,
        properties: &[Property<'a>],
        indexes: &[Index],
        is_literal: bool,
    ) -> TypeId {
        let record = Type::Record { properties: self.alloc(properties), indexes: self.alloc(indexes), is_literal };
        self.intern(record)
    }

    pub(in crate::types) fn lazy(&mut self, thunk: Thunk<'a>) -> TypeId {
        self.intern(Type::Lazy(thunk))
    }

    pub(in crate::types) fn documented(&mut self, doc: Option<Doc<'a>>, role: Role, inner: TypeId) -> TypeId {
        match doc {
            Some(doc)
                if inner != TypeId::NEVER
                    && !matches!(self.get(inner), Type::Documented { doc: same, .. } if same == doc) =>
            {
                self.intern(Type::Documented { doc, role, inner })
            }
            _ => inner,
        }
    }

    pub(in crate::types) fn bindings(&self, env: Env) -> Bindings<'a> {
        self.store.envs[env.0 as usize]
    }

    pub(in crate::types) fn bound(&self, env: Env, key: TypeId) -> Option<TypeId> {
        self.bindings(env).iter().find(|(bound, _)| *bound == key).map(|(_, value)| *value)
    }

    /// Where a key stands twice, the first one counts.
    pub(in crate::types) fn env(&mut self, bindings: impl IntoIterator<Item = (TypeId, TypeId)>) -> Env {
        let mut bindings: SmallVec<[_; 8]> = bindings.into_iter().collect();
        bindings.sort_by_key(|(key, _)| *key);
        bindings.dedup_by_key(|(key, _)| *key);
        if let Some(known) = self.store.envs.get_index_of(&bindings[..]) {
            return Env(known as u32);
        }
        let summary = self.store.sum(bindings.iter().map(|(_, value)| *value), Env::EMPTY);
        self.store.env_summaries.push(Summary { holds_literal_object: false, ..summary });
        self.budget.work += 1;
        let bindings = self.alloc(&bindings);
        Env(self.store.envs.insert_full(bindings).0 as u32)
    }

    pub(in crate::types) fn bind(&mut self, env: Env, more: impl IntoIterator<Item = (TypeId, TypeId)>) -> Env {
        self.env(more.into_iter().chain(self.bindings(env).iter().copied()))
    }

    /// The key of a declared type parameter in an environment.
    pub(in crate::types) fn param_key(&mut self, file: FileId, id: TypeParamId) -> TypeId {
        if id == TypeParamId::THIS { TypeId::THIS } else { self.intern(Type::Param { file, id, env: Env::EMPTY }) }
    }

    pub(in crate::types) fn bind_params(
        &mut self,
        env: Env,
        file: FileId,
        params: &[TypeParamId],
        values: &[TypeId],
    ) -> Env {
        let bindings: SmallVec<[_; 8]> =
            params.iter().zip(values).map(|(&id, &value)| (self.param_key(file, id), value)).collect();
        self.bind(env, bindings)
    }

    /// Brings `params` into scope as free parameters.
    pub(in crate::types) fn open_params(
        &mut self,
        env: Env,
        file: FileId,
        params: &[TypeParamId],
    ) -> (Vec<TypeId>, Env) {
        if params.is_empty() {
            return (Vec::new(), env);
        }
        let free: Vec<_> = params.iter().map(|&id| self.intern(Type::Param { file, id, env })).collect();
        let env = self.bind_params(env, file, params, &free);
        (free, env)
    }

    /// `env` with only what a node mentions, so that unrelated arguments do not make two types of one.
    pub(in crate::types) fn captured(&mut self, env: Env, file: FileId, captures: &Captures) -> Env {
        match captures.as_deref() {
            None => env,
            Some([]) => Env::EMPTY,
            Some(params) => {
                let is_captured = |key| match self.get(key) {
                    Type::Param { file: owner, id, .. } => {
                        (owner == file || id == TypeParamId::THIS) && params.contains(&id)
                    }
                    _ => false,
                };
                let kept: SmallVec<[_; 8]> =
                    self.bindings(env).iter().copied().filter(|(key, _)| is_captured(*key)).collect();
                if kept.len() == self.bindings(env).len() { env } else { self.env(kept) }
            }
        }
    }
}
