//! JSON forms that an option gives a type: what its `toJSON` returns, and collections as objects and arrays.

use super::objects::Builtin;
use super::*;
use crate::types::Key;

#[derive(Clone, Copy)]
pub(super) enum JsonForm {
    /// What `toJSON` returns.
    Converted(TypeId),
    /// An object type with the same entries.
    Map(TypeId),
    /// The type of the elements.
    Set(TypeId),
}

impl Builder<'_, '_> {
    pub(super) fn json_form(&mut self, ty: TypeId) -> Option<JsonForm> {
        self.converted(ty).map(JsonForm::Converted).or_else(|| self.collection(ty))
    }

    fn converted(&mut self, ty: TypeId) -> Option<TypeId> {
        if !self.options.reads(Reading::ToJson) {
            return None;
        }
        let method = self.evaluator.members(ty).get(Key::Name("toJSON")).filter(|method| !method.optional)?;
        // The format of a date or a URL says more than the `string` that its own method returns.
        let is_standard = method.site.is_none_or(|site| self.evaluator.is_standard_file(site.file));
        if is_standard && matches!(self.builtin(ty), Some(Builtin::Formatted(_))) {
            return None;
        }
        let members = self.evaluator.members(method.ty);
        members.errors.first().copied().or(members.calls.first().map(|signature| signature.returns))
    }

    fn collection(&mut self, ty: TypeId) -> Option<JsonForm> {
        if !self.options.reads(Reading::Collections) || !matches!(self.builtin(ty), Some(Builtin::Opaque(_))) {
            return None;
        }
        match self.evaluator.kind(ty) {
            Type::Instance { symbol, env } if self.is_standard(symbol) => {
                match (self.evaluator.symbol_name(symbol), &self.evaluator.instance_arguments(symbol, env)[..]) {
                    ("Set" | "ReadonlySet", &[element]) => Some(JsonForm::Set(element)),
                    ("Map" | "ReadonlyMap", &[key, value]) => self.evaluator.dictionary(key, value).map(JsonForm::Map),
                    _ => None,
                }
            }
            Type::Mapped { node, env } => {
                self.evaluator.whole_source(node, env).and_then(|source| self.collection(source))
            }
            _ => self.evaluator.members(ty).bases.iter().find_map(|&base| self.collection(base)),
        }
    }

    pub(super) fn in_json_form(&mut self, form: JsonForm) -> Shape {
        match form {
            JsonForm::Map(entries) => self.object(entries),
            JsonForm::Set(element) => {
                let list = Shape::Array(self.node(element));
                Shape::Annotated(self.add(list), Arc::new(Annotations::of("uniqueItems", true.into(), None)))
            }
            JsonForm::Converted(result) => {
                let leaves = self.evaluator.leaves(result);
                if !leaves.iter().any(|&leaf| self.converted(leaf).is_some()) {
                    return self.same_as(result);
                }
                // `JSON.stringify` does not ask the result for its `toJSON` again.
                let as_it_is = |leaf| match self.converted(leaf) {
                    Some(_) => {
                        let object = self.object(leaf);
                        self.add(object)
                    }
                    None => self.node(leaf),
                };
                Shape::AnyOf(leaves.into_iter().map(as_it_is).collect())
            }
        }
    }
}
