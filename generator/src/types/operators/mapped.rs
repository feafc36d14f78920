//! Mapped types.

use crate::syntax::{MappedType, TypeKind, TypeNode, TypeParamId};
use crate::types::declarations::MembersBuilder;
use crate::types::*;

/// Whether `ty` is a `T[K]`, with the mapped type's own key as `K`.
fn is_member_at_key(node: &MappedType, ty: &TypeNode) -> bool {
    matches!(&ty.kind, TypeKind::Indexed(parts) if matches!(parts[1].kind, TypeKind::Parameter(id) if id == node.key))
}

/// Whether `ty` may come to the `T[K]`, or to what a helper makes of it.
fn yields_member(node: &MappedType, ty: &TypeNode) -> bool {
    let yields = |inner| yields_member(node, inner);
    match &ty.kind {
        TypeKind::Union(parts) | TypeKind::Intersection(parts) => parts.iter().any(yields),
        TypeKind::Reference(reference) => reference.arguments.iter().any(yields),
        TypeKind::Conditional(choice) => yields(&choice.then) || yields(&choice.otherwise),
        _ => is_member_at_key(node, ty),
    }
}

/// The `T[K]` of a mapped type whose value is `T[K]["a"]["b"]`.
fn projected_member(node: &MappedType) -> Option<&TypeNode> {
    std::iter::successors(node.value.as_ref(), |ty| match &ty.kind {
        TypeKind::Indexed(parts) => Some(&parts[0]),
        _ => None,
    })
    .skip(1)
    .find(|ty| is_member_at_key(node, ty))
}

impl<'a> Evaluator<'a> {
    /// One over the keys of a parameter keeps primitives and lists, and takes unions apart. Members are made later.
    /// The compiler has `instantiateMappedType`.
    pub(in crate::types) fn mapped(&mut self, node: Node<'a, MappedType>, env: Env) -> TypeId {
        let env = self.captured(env, node.file, &node.captures);
        let Some(param) = homomorphic_param(&node) else { return self.intern(Type::Mapped { node, env }) };
        let source = self.argument(env, node.file, param);
        let mut docs = Vec::new();
        let bare = self.without_docs(source, &mut docs);
        let mapped = self.map_union(bare, &mut |this, leaf| this.map_one(node, env, param, leaf));
        // The value keeps its sort, so what a property's comment says about it still holds.
        self.with_docs(mapped, docs)
    }

    fn map_one(&mut self, node: Node<'a, MappedType>, outer: Env, param: TypeParamId, source: TypeId) -> TypeId {
        let env = self.bind_params(outer, node.file, &[param], &[source]);
        let reduced = self.reduce(source);
        let keeps_lists = node.rename.is_none();
        match self.get(reduced) {
            Type::Never | Type::Error(_) => reduced,
            kind if kind.is_nullish() || reduced == TypeId::OBJECT || self.primitive_of(reduced).is_some() => source,
            // The compiler maps the wrapper object's methods, which leaves a type that only the primitive fits.
            Type::Intersection(parts) if keeps_lists && parts.iter().any(|&part| self.is_primitive(part)) => source,
            Type::Array { readonly, .. } if keeps_lists => {
                let mut element = self.mapped_thunk(node, env, TypeId::NUMBER, node.optional == Some(false));
                if node.optional == Some(true) {
                    element = self.union([element, TypeId::UNDEFINED]);
                }
                self.intern(Type::Array { element, readonly: node.readonly.unwrap_or(readonly) })
            }
            Type::Tuple { elements, readonly } if keeps_lists => {
                let fixed = fixed_start(elements);
                let element = |(index, &element): (usize, &Element<'a>)| {
                    let strip = node.optional == Some(false) && element.kind == ElementKind::Optional;
                    let ty = if index < fixed {
                        let key = self.string(&index.to_string());
                        self.mapped_thunk(node, env, key, strip)
                    } else if element.kind == ElementKind::Spread {
                        self.map_one(node, outer, param, element.ty)
                    } else {
                        let list = self.array(element.ty);
                        let env = self.bind_params(outer, node.file, &[param], &[list]);
                        self.mapped_thunk(node, env, TypeId::NUMBER, strip)
                    };
                    let kind = match (element.kind, node.optional) {
                        (ElementKind::Required, Some(true)) => ElementKind::Optional,
                        (ElementKind::Optional, Some(false)) => ElementKind::Required,
                        (kind, _) => kind,
                    };
                    Element { ty, kind, ..element }
                };
                let elements: Vec<_> = elements.iter().enumerate().map(element).collect();
                self.tuple(&elements, node.readonly.unwrap_or(readonly))
            }
            Type::Intersection(parts) if keeps_lists && parts.iter().all(|&part| self.as_elements(part).is_some()) => {
                let parts: Vec<_> = parts.iter().map(|&part| self.map_one(node, outer, param, part)).collect();
                self.intersection(&parts)
            }
            _ => self.intern(Type::Mapped { node, env }),
        }
    }

    pub(in crate::types) fn mapped_thunk(
        &mut self,
        node: Node<'a, MappedType>,
        env: Env,
        key: TypeId,
        strip_undefined: bool,
    ) -> TypeId {
        let env = self.bind_params(env, node.file, &[node.key], &[key]);
        self.lazy(Thunk::MappedValue { node, env, strip_undefined })
    }

    pub(in crate::types) fn mapped_value(
        &mut self,
        node: Node<'a, MappedType>,
        env: Env,
        strip_undefined: bool,
    ) -> TypeId {
        let mut value = node.syntax.value.as_ref().map_or(TypeId::ANY, |value| self.eval(node.with(value), env));
        // A package's `T[K]["output"]` stands for the member `T[K]`: it takes that comment, not the package's own.
        if let Some(member) = projected_member(node.syntax).filter(|_| !self.is_own_file(node.file)) {
            let (mut docs, member) = (Vec::new(), self.eval(node.with(member), env));
            self.without_docs(member, &mut docs);
            value = self.without_docs(value, &mut docs);
            docs.retain(|(doc, _)| self.is_own_file(doc.site.file));
            value = self.with_docs(value, docs);
        }
        if strip_undefined { self.without_undefined(value) } else { value }
    }

    /// The type whose modifiers carry over: the `T` of `[K in keyof T]`, or of `[P in K]` with `K extends keyof T`.
    /// The compiler has `getModifiersTypeFromMappedType`.
    fn modifiers_source(&mut self, node: Node<'a, MappedType>, env: Env) -> Option<TypeId> {
        let keys: &'a TypeNode = match node.syntax.keys.kind {
            TypeKind::Parameter(id) => self.type_param(node.file, id)?.syntax.constraint.as_ref()?,
            _ => &node.syntax.keys,
        };
        let TypeKind::Keyof(operand) = &keys.kind else { return None };
        Some(self.eval(node.with(operand), env))
    }

    pub(in crate::types) fn mapped_members(
        &mut self,
        node: Node<'a, MappedType>,
        env: Env,
        built: &mut MembersBuilder<'a>,
    ) {
        let source = self.modifiers_source(node, env);
        let original = source.map(|source| self.members(source));
        let mut keys = Vec::new();
        match source.zip(original).filter(|_| matches!(node.keys.kind, TypeKind::Keyof(_))) {
            Some((source, _)) if self.resolve(source) == TypeId::ANY => keys.push(TypeId::STRING),
            Some((_, original)) => {
                built.errors.extend(original.errors);
                let public = original.properties.iter().filter(|property| property.is_public);
                keys.extend(public.map(|property| self.key_type(property)));
                keys.extend(original.indexes.iter().map(|index| index.key));
            }
            None => {
                let written = self.eval(node.with(&node.syntax.keys), env);
                keys = self.leaves(written);
            }
        }
        for key in keys {
            let names = match &node.syntax.rename {
                Some(rename) => {
                    let env = self.bind_params(env, node.file, &[node.key], &[key]);
                    let renamed = self.eval(node.with(rename), env);
                    self.leaves(renamed)
                }
                None => vec![key],
            };
            let model = self.as_key(key).zip(original).and_then(|((key, _), original)| original.get(key));
            for name in names {
                self.add_mapped_member(node, env, (key, name), model, built);
            }
        }
    }

    fn add_mapped_member(
        &mut self,
        node: Node<'a, MappedType>,
        env: Env,
        (key, name): (TypeId, TypeId),
        model: Option<&Property<'a>>,
        built: &mut MembersBuilder<'a>,
    ) {
        let site = model.and_then(|model| model.site).or(Some(node.at(node.span)));
        let was_optional = model.is_some_and(|model| model.optional);
        let strip = was_optional && node.optional == Some(false) && !self.checks.exact_optional_properties;
        if let Some((property_key, is_numeric)) = self.as_key(name) {
            // Keys that are renamed to one name are all that name's key.
            let earlier = built.get(property_key).and_then(|earlier| match self.get(earlier.ty) {
                Type::Lazy(Thunk::MappedValue { env, .. }) => Some(env),
                _ => None,
            });
            let earlier_key = earlier.map(|env| self.argument(env, node.file, node.key));
            let key = self.union(earlier_key.into_iter().chain([key]));
            let ty = self.mapped_thunk(node, env, key, strip);
            if let Some(earlier) = built.get_mut(property_key) {
                earlier.ty = ty;
                return;
            }
            // A copy of a method is a method. An accessor stays out of the data only if it is not asked for by name.
            let is_copy = node.value.as_ref().is_some_and(|value| is_member_at_key(&node, value));
            let is_kept = |kind: &PropertyKind| {
                is_copy && (*kind == PropertyKind::Method || matches!(node.keys.kind, TypeKind::Keyof(_)))
            };
            built.add(Property {
                optional: node.optional.unwrap_or(was_optional),
                readonly: node.readonly.unwrap_or(model.is_some_and(|model| model.readonly)),
                is_numeric,
                kind: model.map(|model| model.kind).filter(is_kept).unwrap_or(PropertyKind::Field),
                site,
                doc: model.and_then(|model| model.doc),
                has_voided_owner: model.is_some_and(|model| model.has_voided_owner),
                is_retyped: model.is_some_and(|model| model.is_retyped)
                    || !(is_copy || node.value.as_ref().is_some_and(|value| yields_member(&node, value))),
                ..Property::new(property_key, ty)
            });
        } else if matches!(self.kind(name), Type::Error(_)) {
            built.errors.push(self.resolve(name));
        } else if !self.is_generic(name) && !self.kind(name).is_unit() {
            let mut value = self.mapped_thunk(node, env, key, false);
            if node.optional == Some(true) {
                value = self.union([value, TypeId::UNDEFINED]);
            }
            let key = if self.resolve(name) == TypeId::ANY { TypeId::STRING } else { name };
            let readonly = node.readonly.unwrap_or_else(|| {
                let indexes = self.modifiers_source(node, env).map_or(&[][..], |source| self.members(source).indexes);
                indexes.iter().any(|index| index.readonly && self.index_covers(index.key, key))
            });
            match built.indexes.iter_mut().find(|index| index.key == key) {
                Some(earlier) => earlier.value = self.union([earlier.value, value]),
                None => built.indexes.push(Index { key, value, readonly, site }),
            }
        }
    }
}
