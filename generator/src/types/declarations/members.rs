//! The members of any type.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use crate::types::*;

/// Above this many properties, a sorted index pays off.
const FEW_PROPERTIES: usize = 12;

#[derive(Clone, Copy)]
pub(in crate::types) struct InProgress;

#[derive(Default)]
pub(in crate::types) struct MembersBuilder<'a> {
    pub properties: IndexMap<Key<'a>, Property<'a>, FxBuildHasher>,
    pub indexes: Vec<Index>,
    pub calls: Vec<Signature<'a>>,
    pub constructs: Vec<Signature<'a>>,
    pub bases: Vec<TypeId>,
    pub implemented: Vec<TypeId>,
    pub errors: Vec<TypeId>,
    pub uses_this: bool,
}

impl<'a> MembersBuilder<'a> {
    pub fn get(&self, key: Key<'a>) -> Option<&Property<'a>> {
        self.properties.get(&key)
    }

    pub fn get_mut(&mut self, key: Key<'a>) -> Option<&mut Property<'a>> {
        self.properties.get_mut(&key)
    }

    /// The first property of a name stays.
    pub fn add(&mut self, property: Property<'a>) {
        self.properties.entry(property.key).or_insert(property);
    }

    pub fn add_all(&mut self, properties: &[Property<'a>]) {
        self.properties.reserve(properties.len());
        for &property in properties {
            self.add(property);
        }
    }

    /// Adds what is not there yet.
    pub fn inherit(&mut self, members: &Members<'a>) {
        self.add_all(members.properties);
        for index in members.indexes {
            if self.indexes.iter().all(|own| own.key != index.key) {
                self.indexes.push(*index);
            }
        }
        self.inherit_signatures(members);
    }

    fn inherit_signatures(&mut self, members: &Members<'a>) {
        self.calls.extend(members.calls);
        self.constructs.extend(members.constructs);
        self.errors.extend(members.errors);
        self.uses_this |= members.uses_this;
    }
}

impl<'a> Evaluator<'a> {
    /// For a primitive, those of its wrapper object; for a union, those that all its members have.
    /// The compiler has `resolveStructuredTypeMembers`.
    pub fn members(&mut self, ty: TypeId) -> &'a Members<'a> {
        let ty = self.resolve(ty);
        self.members_with_this(ty, ty)
    }

    /// The members of `ty` as a part of `this`, which extends it or is an intersection with it.
    pub(super) fn members_within(&mut self, ty: TypeId, this: TypeId) -> &'a Members<'a> {
        let ty = self.resolve(ty);
        let plain = self.members_with_this(ty, ty);
        if plain.uses_this { self.members_with_this(ty, this) } else { plain }
    }

    fn members_with_this(&mut self, ty: TypeId, this: TypeId) -> &'a Members<'a> {
        let failure = match self.declarations.members.get(&(ty, this)).copied() {
            Some(Ok(known)) => return known,
            Some(Err(InProgress)) => self.circular(ty),
            None => {
                self.declarations.members.insert((ty, this), Err(InProgress));
                let mut built = MembersBuilder::default();
                match self.deeper(|evaluator| evaluator.build_members(ty, this, &mut built)) {
                    Ok(()) => {
                        let members = self.finish_members(built);
                        self.declarations.members.insert((ty, this), Ok(members));
                        return members;
                    }
                    Err(error) => {
                        self.declarations.members.remove(&(ty, this));
                        error
                    }
                }
            }
        };
        self.finish_members(MembersBuilder { errors: vec![failure], ..MembersBuilder::default() })
    }

    fn finish_members(&mut self, mut built: MembersBuilder<'a>) -> &'a Members<'a> {
        let bump = &self.program.arena.bump;
        let properties: &[Property<'a>] = bump.alloc_slice_fill_iter(built.properties.into_values());
        let indexed = if properties.len() > FEW_PROPERTIES { properties.len() } else { 0 };
        let by_key = bump.alloc_slice_fill_with(indexed, |at| (properties[at].key.digest(), at as u32));
        by_key.sort_unstable_by_key(|(digest, _)| *digest);
        self.budget.work += properties.len() as u64 + 2;
        dedup(&mut built.errors);
        bump.alloc(Members {
            properties,
            by_key,
            indexes: self.alloc(&built.indexes),
            calls: self.alloc(&built.calls),
            constructs: self.alloc(&built.constructs),
            bases: self.alloc(&built.bases),
            implemented: self.alloc(&built.implemented),
            errors: self.alloc(&built.errors),
            uses_this: built.uses_this,
        })
    }

    fn build_members(&mut self, ty: TypeId, this: TypeId, built: &mut MembersBuilder<'a>) {
        match self.get(ty) {
            Type::Error(_) => built.errors.push(ty),
            Type::Instance { symbol, env } => self.instance_members(symbol, env, this, built),
            Type::Static { symbol, env } => self.static_members(symbol, env, built),
            Type::Mapped { node, env } => self.mapped_members(node, env, built),
            Type::Shape { node, env } => {
                self.add_declared(node.file, &node.syntax.members, env, false, built);
                for signature in &mut built.constructs {
                    signature.is_abstract = node.is_abstract;
                }
            }
            Type::Function { overloads, env, is_method } => {
                let runs =
                    overloads.chunk_by(|a, b| self.program.whole_file(a.file) == self.program.whole_file(b.file));
                for (declaration, run) in Vec::from_iter(runs).into_iter().enumerate() {
                    let declaration = declaration.min(usize::from(u8::MAX - 1)) as u8;
                    built.calls.extend(run.iter().map(|&function| Signature {
                        is_method,
                        declaration,
                        ..self.signature(function, env)
                    }));
                }
            }
            Type::Signed { signature, constructs: true, .. } => built.constructs.push(*signature),
            Type::Signed { signature, .. } => built.calls.push(*signature),
            Type::Record { properties, indexes, .. } => {
                built.inherit(&Members { properties, indexes, ..Members::default() })
            }
            Type::Applied { generic, arguments } => {
                built.inherit(self.members(generic));
                for signatures in [&mut built.calls, &mut built.constructs] {
                    *signatures = signatures
                        .iter()
                        .filter_map(|signature| self.apply_type_arguments(signature, arguments))
                        .collect();
                }
            }
            Type::Array { element, readonly } => self.array_members(element, readonly, this, built),
            Type::Tuple { elements, readonly } => {
                for (index, element) in elements[..fixed_start(elements)].iter().enumerate() {
                    let key = Key::Name(self.alloc_str(&index.to_string()));
                    built.add(Property {
                        optional: element.kind == ElementKind::Optional,
                        readonly,
                        ..Property::new(key, element.ty)
                    });
                }
                built.add(Property::new(Key::Name("length"), self.tuple_length(elements)));
                let element = self.elements_union(elements);
                self.array_members(element, readonly, this, built);
            }
            Type::Intersection(parts) => self.intersection_members(parts, this, built),
            Type::Union(members) => self.union_members(members, built),
            _ => {
                let apparent = match self.primitive_of(ty) {
                    Some(TypeId::STRING) => self.builtin("String", &[]),
                    Some(TypeId::NUMBER) => self.builtin("Number", &[]),
                    Some(TypeId::BOOLEAN) => self.builtin("Boolean", &[]),
                    Some(TypeId::BIGINT) => self.builtin("BigInt", &[]),
                    Some(_) => self.builtin("Symbol", &[]),
                    None if self.is_generic(ty) => self.base_constraint(ty),
                    None => return,
                };
                if self.resolve(apparent) != ty {
                    built.inherit(self.members_within(apparent, this));
                }
            }
        }
    }

    fn array_members(&mut self, element: TypeId, readonly: bool, this: TypeId, built: &mut MembersBuilder<'a>) {
        if let Some(symbol) = self.program.builtin(if readonly { "ReadonlyArray" } else { "Array" }) {
            let env = self.instance_env(symbol, &[element], Env::EMPTY);
            let instance = self.intern(Type::Instance { symbol, env });
            built.inherit(self.members_with_this(instance, this));
        }
    }

    fn met(&mut self, first: TypeId, second: TypeId) -> TypeId {
        let mut all =
            if let Type::Lazy(Thunk::Meet(earlier)) = self.get(first) { earlier.to_vec() } else { vec![first] };
        if all.contains(&second) {
            return first;
        }
        all.push(second);
        let all = self.alloc(&all);
        self.lazy(Thunk::Meet(all))
    }

    fn intersection_members(&mut self, parts: &[TypeId], this: TypeId, built: &mut MembersBuilder<'a>) {
        let mut mixins = Vec::new();
        for &part in parts {
            let members = self.members_within(part, this);
            built.properties.reserve(members.properties.len());
            for property in members.properties {
                let Some(earlier) = built.get_mut(property.key) else {
                    built.add(*property);
                    continue;
                };
                earlier.ty = self.met(earlier.ty, property.ty);
                earlier.optional &= property.optional;
                earlier.readonly &= property.readonly;
            }
            for index in members.indexes {
                match built.indexes.iter_mut().find(|earlier| self.resolve(earlier.key) == self.resolve(index.key)) {
                    Some(earlier) => earlier.value = self.met(earlier.value, index.value),
                    None => built.indexes.push(*index),
                }
            }
            if let [only] = members.constructs
                && self.is_mixin(only)
            {
                mixins.push(only.returns);
            }
            built.inherit_signatures(members);
        }
        // A mixin's constructor takes anything, and adds its instance type to what the others make.
        if built.constructs.len() > 1 && !mixins.is_empty() {
            let (first, all) = (built.constructs[0], std::mem::take(&mut built.constructs));
            built.constructs.extend(all.into_iter().filter(|signature| !self.is_mixin(signature)));
            if built.constructs.is_empty() {
                built.constructs.push(first);
            }
            for signature in &mut built.constructs {
                signature.returns = mixins.iter().fold(signature.returns, |made, &more| self.met(made, more));
            }
        }
    }

    fn union_members(&mut self, members: &[TypeId], built: &mut MembersBuilder<'a>) {
        let possible: Vec<_> = members.iter().copied().filter(|&member| self.reduce(member) != TypeId::NEVER).collect();
        let all: Vec<_> = possible.into_iter().map(|member| self.members(member)).collect();
        built.errors.extend(all.iter().flat_map(|members| members.errors));
        let mut seen = rustc_hash::FxHashSet::default();
        for property in all.iter().flat_map(|members| members.properties).filter(|property| seen.insert(property.key)) {
            let key = self.key_type(property);
            // A property that one member voids and another does not is the other's.
            let live =
                all.iter().filter_map(|members| members.get(property.key)).find(|one| !self.is_voided_property(one));
            let mut common = *live.unwrap_or(property);
            let types: Option<Vec<_>> = all
                .iter()
                .map(|members| match members.get(property.key) {
                    Some(same) => {
                        (common.optional, common.readonly) =
                            (common.optional || same.optional, common.readonly || same.readonly);
                        Some(same.ty)
                    }
                    None => self.index_value(members, key),
                })
                .collect();
            if let Some(types) = types {
                built.add(Property { ty: self.union(types), ..common });
            }
        }
        for index in all.first().map_or(&[][..], |first| first.indexes) {
            let values: Option<Vec<_>> = all
                .iter()
                .map(|members| Some(members.indexes.iter().find(|other| other.key == index.key)?.value))
                .collect();
            built.indexes.extend(values.map(|values| Index { value: self.union(values), ..*index }));
        }
    }
}
