//! What a module needs beyond the schema: where a type can be imported from, and how it differs from its JSON.

use super::json_forms::JsonForm;
use super::objects::Builtin;
use super::*;
use crate::schema::graph::{Difference, Export, Field, Instance};
use crate::types::{Key, Property};

impl<'a> Builder<'_, 'a> {
    /// Call it after the last root.
    pub fn add_origins(&mut self) {
        if self.diagnostics.iter().any(Diagnostic::is_error) {
            return;
        }
        for Visit { ty, node, .. } in self.visits.clone() {
            if let Type::Named { symbol, arguments: [], .. } = self.evaluator.get(ty)
                && self
                    .evaluator
                    .declaration_site(symbol)
                    .is_some_and(|site| !self.evaluator.is_standard_file(site.file))
                && let Some((file, name)) = self.evaluator.program().exported_as(symbol)
            {
                self.graph.exports.insert(node, Export { file, name });
            }
            let difference = self.difference(ty, node);
            if difference.is_lossy || difference.instance.is_some() {
                self.graph.differences.insert(node, difference);
            }
        }
    }

    /// Only for the type itself. What has a node of its own inside it has its own answer.
    fn difference(&mut self, ty: TypeId, node: NodeId) -> Difference {
        let plain = |is_lossy| Difference { instance: None, is_lossy };
        match (self.evaluator.get(ty), &self.graph[node].shape) {
            (Type::Named { .. }, _) => return plain(self.has_no_json_value(ty)),
            (Type::Array { element, .. }, _) => return plain(self.has_no_json_value(element)),
            (Type::Tuple { elements, .. }, _) => {
                let has_tail = elements.iter().rev().skip(1).any(|element| element.is_variable());
                return plain(has_tail || elements.iter().any(|element| self.has_no_json_value(element.ty)));
            }
            // A brand says nothing about the value.
            (Type::Intersection(_), Shape::AllOf(_) | Shape::Annotated(..)) => {
                return plain(self.json_form(ty).is_some());
            }
            (_, Shape::Given(_) | Shape::Never) => return plain(false),
            _ => {}
        }
        // An instance of a subclass is made as one of its base.
        let is_subclass = !matches!(self.evaluator.kind(ty), Type::Instance { symbol, .. } if self.is_standard(symbol));
        let (instance, is_lossy) = match (self.json_form(ty), self.builtin(ty)) {
            (Some(JsonForm::Converted(_)), _) => return plain(true),
            (Some(JsonForm::Set(element)), _) => (Instance::Set, self.has_no_json_value(element)),
            (Some(JsonForm::Map(entries)), _) => {
                let members = self.evaluator.members(entries);
                let has_numbers = members.properties.iter().all(|property| property.is_numeric)
                    && members.indexes.iter().all(|index| {
                        let key = self.evaluator.resolve(index.key);
                        self.evaluator.primitive_of(key) == Some(TypeId::NUMBER)
                    });
                (if has_numbers { Instance::NumberMap } else { Instance::Map }, self.lacks_members(entries, node))
            }
            (None, Some(Builtin::Formatted("date-time"))) => (Instance::Date, false),
            (None, Some(Builtin::Formatted("uri"))) => (Instance::Url, false),
            (None, Some(Builtin::Formatted(_))) => (Instance::RegExp, false),
            (None, Some(Builtin::Same(_))) => return plain(false),
            (None, _) => return plain(self.lacks_members(ty, node)),
        };
        Difference { instance: Some(instance), is_lossy: is_lossy || is_subclass }
    }

    /// Whether the type, or a member of it as a union, is one whose schema stands for other values than its own.
    fn has_no_json_value(&mut self, ty: TypeId) -> bool {
        self.evaluator.leaves(ty).into_iter().any(|leaf| match self.evaluator.kind(leaf) {
            Type::BigInt | Type::Literal(Literal::BigInt(_)) | Type::Void | Type::Symbol | Type::UniqueSymbol(_) => {
                true
            }
            Type::Instance { symbol, .. } => {
                ["Promise", "PromiseLike"].iter().any(|name| self.evaluator.is_builtin(symbol, name))
            }
            Type::Intersection(parts) => parts.iter().any(|&part| self.has_no_json_value(part)),
            _ => false,
        })
    }

    /// Whether a value that fits the object's node may lack something that the type has.
    fn lacks_members(&mut self, ty: TypeId, node: NodeId) -> bool {
        let Shape::Object(object) = &self.graph[node].shape else { return true };
        let fields: FxHashMap<_, _> = object.fields.iter().map(|field| (field.name.clone(), field.clone())).collect();
        let members = self.evaluator.members(ty);
        let field_of =
            |property: &Property<'a>| if let Key::Name(name) = property.key { fields.get(name) } else { None };
        members.is_callable()
            || members.indexes.iter().any(|index| self.has_no_json_value(index.value))
            || members.properties.iter().any(|property| self.lacks_member(property, field_of(property)))
    }

    fn lacks_member(&mut self, property: &Property<'a>, field: Option<&Field>) -> bool {
        let Some(field) = field else { return !property.optional };
        let may_be_absent = !field.required || field.is_null_when_absent;
        self.has_no_json_value(property.ty)
            || (may_be_absent
                && !property.optional
                && !self.evaluator.includes(property.ty, TypeId::UNDEFINED)
                && !matches!(self.evaluator.kind(property.ty), Type::Any | Type::Unknown))
    }
}
