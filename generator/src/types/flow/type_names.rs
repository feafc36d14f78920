//! Narrowing by `typeof`.

use super::*;

impl<'a> Evaluator<'a> {
    /// What `typeof value === name` leaves, or `!==` (`narrowTypeByLiteralExpression`).
    pub(super) fn narrow_by_type_name(&mut self, ty: TypeId, name: &str, holds: bool) -> TypeId {
        let facts = Facts::of_typeof(name);
        let implied = match name {
            _ if !holds => return self.with_facts(ty, facts.others()),
            "object" | "function" if self.resolve(ty) == TypeId::ANY => return ty,
            "object" => {
                let object = self.narrow_to_sort(ty, TypeId::OBJECT, Facts::OBJECT);
                let null = self.narrow_to_sort(ty, TypeId::NULL, Facts::NULL);
                let both = self.union([object, null]);
                return self.as_part_of(both, ty);
            }
            "function" => self.builtin("Function", &[]),
            "undefined" => TypeId::UNDEFINED,
            _ => Facts::primitive_named(name).unwrap_or(TypeId::OBJECT),
        };
        self.narrow_to_sort(ty, implied, facts)
    }

    /// `narrowTypeByTypeFacts`.
    fn narrow_to_sort(&mut self, ty: TypeId, implied: TypeId, sort: Facts) -> TypeId {
        self.map_union(ty, &mut |this, leaf| {
            let (facts, is_generic) = (this.facts(leaf), this.is_generic(leaf));
            match this.kind(leaf) {
                Type::Error(_) => leaf,
                Type::Void if implied == TypeId::UNDEFINED => implied,
                _ if facts.meets(sort) && !facts.meets(sort.others()) => leaf,
                _ if is_generic && facts.meets(sort) => this.intersection(&[leaf, implied]),
                _ if facts.meets(sort) => implied,
                Type::Object if sort == Facts::FUNCTION => implied,
                // A string fits `{ length: number }`.
                Type::Shape { .. } | Type::Instance { .. }
                    if sort != Facts::OBJECT && this.is_subtype(implied, leaf) =>
                {
                    implied
                }
                _ => TypeId::NEVER,
            }
        })
    }
}
