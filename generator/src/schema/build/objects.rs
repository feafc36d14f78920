//! Objects and intersections.

use super::*;
use crate::schema::graph::{Object, Others, PatternField};
use crate::types::{Index, Key, Members, Property, PropertyKind};

/// What a type of the standard library is in JSON.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Builtin {
    Formatted(&'static str),
    Same(TypeId),
    Function,
    /// A collection or a host object, and its name.
    Opaque(SymbolId),
}

impl<'a> Builder<'_, 'a> {
    /// What `ty` is, if it is or extends something of the standard library that is no plain data.
    pub(super) fn builtin(&mut self, ty: TypeId) -> Option<Builtin> {
        let symbol = match self.evaluator.kind(ty) {
            Type::Instance { symbol, .. } => symbol,
            // A deep helper maps the methods of a `Date` too, and the result is still a date.
            Type::Mapped { node, env } => {
                let source = self.evaluator.whole_source(node, env).and_then(|source| self.builtin(source))?;
                // Once none of a host object's members is required, plain data fits it.
                let is_data = matches!(source, Builtin::Opaque(_))
                    && self.evaluator.members(ty).properties.iter().all(|property| property.optional);
                return (!is_data).then_some(source);
            }
            _ => return None,
        };
        if !self.is_standard(symbol) {
            let members = self.evaluator.members(ty);
            let bases = if members.errors.is_empty() { members.bases } else { &[] };
            return bases
                .iter()
                .find_map(|&base| self.builtin(base))
                .filter(|builtin| !matches!(builtin, Builtin::Same(_)));
        }
        Some(match self.evaluator.symbol_name(symbol) {
            "Date" => Builtin::Formatted("date-time"),
            "RegExp" => Builtin::Formatted("regex"),
            "URL" => Builtin::Formatted("uri"),
            "String" => Builtin::Same(TypeId::STRING),
            "Number" | "BigInt" => Builtin::Same(TypeId::NUMBER),
            "Boolean" => Builtin::Same(TypeId::BOOLEAN),
            "ArrayLike" => Builtin::Same(self.evaluator.array_like(ty)?),
            "Object" => Builtin::Same(TypeId::OBJECT),
            "Function" | "CallableFunction" | "NewableFunction" => Builtin::Function,
            "Promise" | "PromiseLike" => return None,
            // Dictionaries such as `RequestInit`, and `Error`, have no methods.
            _ if self.has_behaviour(symbol, ty) => Builtin::Opaque(symbol),
            _ => return None,
        })
    }

    fn has_behaviour(&mut self, symbol: SymbolId, ty: TypeId) -> bool {
        let members = self.evaluator.members(ty);
        let name = self.evaluator.symbol_name(symbol);
        name.contains("ArrayBuffer") || members.properties.iter().any(|property| property.kind == PropertyKind::Method)
    }

    /// The member that makes an intersection a branded primitive.
    pub(super) fn primitive_part(&mut self, parts: &[TypeId]) -> Option<TypeId> {
        if parts.iter().any(|&part| self.evaluator.as_elements(part).is_some()) {
            return None;
        }
        let mut primitives = parts
            .iter()
            .copied()
            .filter(|&part| !self.evaluator.kind(part).is_object() && self.evaluator.resolve(part) != TypeId::OBJECT);
        primitives.next().filter(|_| primitives.next().is_none())
    }

    pub(super) fn intersection(&mut self, ty: TypeId, parts: &[TypeId]) -> Shape {
        if self.is_absent(ty) {
            return Shape::Never;
        }
        // What is intersected with a primitive, a list or a date is a brand, unless it is one of those too.
        let is_whole = |this: &mut Self, part| {
            let resolved = this.evaluator.resolve(part);
            !(this.evaluator.get(resolved).is_object() || resolved == TypeId::OBJECT)
                || this.evaluator.list_base(part).is_some()
                || this.builtin(part).is_some_and(|builtin| builtin != Builtin::Same(TypeId::OBJECT))
                || this.is_given_under_any_name(part)
        };
        let wholes: Vec<_> = parts.iter().copied().filter(|&part| is_whole(self, part)).collect();
        if wholes.is_empty() {
            return self.object_like(ty);
        }
        Shape::AllOf(wholes.into_iter().map(|part| self.node(part)).collect())
    }

    /// An override that makes something other than an object of a type must also hold where the type is branded.
    fn is_given_under_any_name(&mut self, ty: TypeId) -> bool {
        let mut current = Some(ty);
        while let Some(ty) = current {
            if self.given(ty).is_some_and(|schema| schema.get("type").is_some_and(|name| name != "object")) {
                return true;
            }
            current = self.evaluator.step(ty);
        }
        false
    }

    pub(super) fn same_as(&mut self, ty: TypeId) -> Shape {
        Shape::AllOf(vec![self.node(ty)])
    }

    pub(super) fn object_like(&mut self, ty: TypeId) -> Shape {
        if self.evaluator.is_generic(ty) {
            self.report_free_parameter(ty);
            return Shape::Never;
        }
        let builtin = self.builtin(ty);
        // The members of a `Date` do not matter, and would cost a scan of the whole program.
        if let Some(Builtin::Formatted(format)) = builtin.filter(|_| self.json_form(ty).is_none()) {
            return Shape::Text { keyword: "format", value: format.to_owned(), written: self.evaluator.brief(ty) };
        }
        let members = self.evaluator.members(ty);
        for &error in members.errors {
            self.report(error);
        }
        if let Some(form) = self.json_form(ty) {
            return self.in_json_form(form);
        }
        match builtin {
            Some(Builtin::Same(other)) => return self.same_as(other),
            Some(Builtin::Opaque(symbol)) => return self.opaque(ty, symbol),
            Some(Builtin::Function) => return self.function(members),
            Some(Builtin::Formatted(_)) | None => {}
        }
        if let Some(list) = self.evaluator.list_base(ty) {
            return self.same_as(list);
        }
        if self.is_function(ty) {
            return self.function(members);
        }
        if members.get(Key::Name("then")).is_some_and(|then| then.kind == PropertyKind::Method && !then.optional) {
            let promised = self.evaluator.awaited(ty);
            return self.same_as(promised);
        }
        self.object(ty)
    }

    pub(super) fn object(&mut self, ty: TypeId) -> Shape {
        let members = self.evaluator.members(ty);
        for &error in members.errors {
            self.report(error);
        }
        let parts = if let Type::Intersection(parts) = self.evaluator.kind(ty) { parts } else { &[] };
        let is_merged = !parts.is_empty() || !members.bases.is_empty();
        let mut object = Object::default();
        if self.options.additional_properties {
            object.others = Others::Anything;
        }
        for index in members.indexes {
            self.add_index(index, members, is_merged, &mut object);
        }
        let indexed: Vec<_> =
            parts.iter().map(|&part| self.evaluator.members(part)).filter(|part| !part.indexes.is_empty()).collect();
        object.fields.reserve(members.properties.len());
        for property in members.properties {
            let Key::Name(name) = property.key else { continue };
            self.property = Some((name, property.site));
            if self.is_data(property) {
                let ty = self.within_indexes(property, &indexed);
                let is_open = object.others != Others::Refused || !object.patterns.is_empty();
                object.fields.extend(self.field(name, Property { ty, ..*property }, is_open));
            }
        }
        self.property = None;
        object.merge = (is_merged || !members.implemented.is_empty()).then(|| self.merge(ty, &object.fields));
        Shape::Object(object)
    }

    /// In an intersection, a property must also fit the index signatures of the members that do not declare it.
    fn within_indexes(&mut self, property: &Property<'a>, indexed: &[&'a Members<'a>]) -> TypeId {
        indexed
            .iter()
            .filter(|members| members.get(property.key).is_none())
            .fold(property.ty, |ty, members| self.evaluator.under_indexes(ty, property, members))
    }

    fn add_index(&mut self, index: &Index, members: &Members<'a>, is_merged: bool, object: &mut Object) {
        let key = match self.evaluator.kind(index.key) {
            Type::Intersection(parts) => self.primitive_part(parts).unwrap_or(TypeId::STRING),
            _ => index.key,
        };
        let key = self.evaluator.resolve(key);
        let value = match self.evaluator.get(index.value) {
            // The `undefined` that a mapped type's `?` adds says only that a key may be absent.
            Type::Union(&[value, TypeId::UNDEFINED]) if self.evaluator.is_mapped_value(value) => value,
            _ => index.value,
        };
        let pattern = match self.evaluator.primitive_of(key) {
            _ if key == TypeId::STRING => {
                let value = self.peel(value);
                let is_anything = value == TypeId::ANY || (value == TypeId::UNKNOWN && is_merged);
                object.others = if is_anything { Others::Anything } else { Others::Typed(self.node(value)) };
                (object.keys, object.others_site) =
                    (self.key_tags(index.key).or_else(|| self.key_annotations(index.key)), index.site);
                return;
            }
            Some(TypeId::NUMBER) => pattern::NUMERIC_KEY.to_owned(),
            Some(TypeId::STRING) => self.template_pattern(key),
            _ => return,
        };
        // `Record<string | number, T>` says no more than `Record<string, T>`.
        let general = members.indexes.iter().find(|other| self.evaluator.resolve(other.key) == TypeId::STRING);
        if general.is_none_or(|general| self.evaluator.erase(general.value) != self.evaluator.erase(index.value)) {
            let value = general.map_or(value, |general| self.evaluator.narrowed_to(value, general.value));
            object.patterns.push(PatternField { pattern, node: self.node(value), site: index.site });
        }
    }
}
