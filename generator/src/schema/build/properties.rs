//! One property of an object: whether it is data, whether it is required, and what the code around it adds.

use super::*;
use crate::diagnostics::Code;
use crate::schema::graph::Field;
use crate::types::{Constant, Property, PropertyKind};

impl<'a> Builder<'_, 'a> {
    pub(super) fn is_data(&mut self, property: &Property<'a>) -> bool {
        if !property.is_public || self.evaluator.is_voided_property(property) {
            return false;
        }
        match property.kind {
            PropertyKind::Field => !self.is_validator_mark(property),
            PropertyKind::Accessor => self.options.reads(Reading::ClassMembers) && self.evaluator.has_getter(property),
            PropertyKind::Untyped => {
                let warning = Diagnostic::new(Code::NoJsonForm, "this field has no type")
                    .with_help("give it a type annotation".to_owned());
                self.diagnostics.insert(warning.at(self.use_location(), "left out of the schema"));
                false
            }
            PropertyKind::Method => false,
        }
    }

    pub(super) fn field(&mut self, name: &str, property: Property<'a>, is_open: bool) -> Option<Field> {
        // `JSON.stringify` leaves a getter out, and other serialisers put it in.
        let required = !property.optional && property.kind != PropertyKind::Accessor;
        let mut field = Field {
            name: name.to_owned(),
            node: NodeId(0),
            required,
            is_null_when_absent: false,
            is_required_by_decorator: false,
            site: property.site,
        };
        let mut ty = property.ty;
        if !self.is_replaced_by_ref(ty) && self.evaluator.includes(ty, TypeId::UNDEFINED) {
            field.required = false;
            let is_written_so = self.evaluator.resolve(ty) == TypeId::UNDEFINED && !self.evaluator.is_mapped_value(ty);
            ty = if is_written_so { ty } else { self.without_undefined(ty) };
        } else if let Some(rest) = self.without_absorbed_undefined(ty) {
            // `Required` cannot take it out of such a union, so there it says nothing.
            field.required &= self.evaluator.is_mapped_value(ty);
            ty = rest;
        }
        let requires_all = self.options.dialect.features().requires_every_property;
        if self.is_absent(ty) || (requires_all && self.evaluator.resolve(ty) == TypeId::UNDEFINED) {
            // A required `never` leaves no value that fits, and an optional one must not fall to an index signature.
            let is_never = self.evaluator.reduce(ty) == TypeId::NEVER;
            return (is_never && (field.required || (is_open && !requires_all)))
                .then(|| Field { node: self.node(TypeId::NEVER), ..field });
        }
        field.node = self.node(ty);
        if !self.options.with.is_empty() {
            self.add_readings(&property, &mut field);
        }
        if requires_all && !std::mem::replace(&mut field.required, true) {
            field.is_null_when_absent = true;
            field.node = self.noted(field.node, Annotations { nullable: true, ..Annotations::default() });
        }
        Some(field)
    }

    /// A member of the union that has a definition stays a reference to it, even if it holds the `undefined`.
    fn without_undefined(&mut self, ty: TypeId) -> TypeId {
        let mut docs = Vec::new();
        let bare = self.evaluator.without_docs(ty, &mut docs);
        let Type::Union(members) = self.evaluator.get(bare) else { return self.evaluator.without_undefined(ty) };
        let mut stays = |member| {
            matches!(self.evaluator.get(member), Type::Named { symbol, .. } if self.is_exposed(symbol))
                && self.evaluator.includes(member, TypeId::UNDEFINED)
        };
        let staying: Vec<_> = members.iter().copied().filter(|&member| stays(member)).collect();
        if staying.is_empty() {
            return self.evaluator.without_undefined(ty);
        }
        let kept = |&member: &TypeId| {
            if staying.contains(&member) { member } else { self.evaluator.without_undefined(member) }
        };
        let members: Vec<_> = members.iter().map(kept).collect();
        let union = self.evaluator.union(members);
        self.evaluator.with_docs(union, docs)
    }

    /// `any | undefined` is `any` for the compiler, but the `undefined` that is written there would still be spelt.
    fn without_absorbed_undefined(&mut self, ty: TypeId) -> Option<TypeId> {
        if self.is_replaced_by_ref(ty) || !matches!(self.evaluator.kind(ty), Type::Any | Type::Unknown) {
            return None;
        }
        let mut docs = Vec::new();
        let bare = self.evaluator.without_docs(ty, &mut docs);
        let Type::Union(members) = self.evaluator.get(bare) else { return None };
        let rest = self.evaluator.union(members.iter().copied().filter(|&member| member != TypeId::UNDEFINED));
        (rest != bare).then(|| self.evaluator.with_docs(rest, docs))
    }

    fn add_readings(&mut self, property: &Property<'a>, field: &mut Field) {
        let written = self.annotation_of(property.ty);
        field.node = self.with_literal_comments(field.node, written);
        if self.options.reads(Reading::Validators) {
            self.add_decorators(property, field);
        }
        // The property's own tags win over its code.
        let tags = property.doc.and_then(|doc| self.annotations_of(doc)).unwrap_or_default();
        let mut notes = Annotations::default();
        if self.options.reads(Reading::ClassMembers)
            && tags.get("default").is_none()
            && let Some(value) = self.evaluator.initial_value(property).and_then(|value| self.json_of(&value))
        {
            notes.set("default", value, property.site);
        }
        if self.options.reads(Reading::ReadOnly) && property.readonly && tags.get("readOnly").is_none() {
            notes.set("readOnly", true.into(), property.site);
        }
        field.node = self.noted(field.node, notes);
    }

    /// `None` where any part of the constant is unknown, or has no JSON form.
    pub(super) fn json_of(&self, constant: &Constant<'a>) -> Option<Value> {
        match constant {
            Constant::Scalar(literal) => self.json_value(*literal),
            Constant::List(items) => items.iter().map(|item| self.json_of(item)).collect(),
            Constant::Entries(entries) => {
                entries.iter().map(|(key, value)| Some((*key, self.json_of(value)?))).collect()
            }
            Constant::RegExp(_) | Constant::Unknown => None,
        }
    }
}
