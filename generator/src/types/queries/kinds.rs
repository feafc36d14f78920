//! What kind of type a type is, and what a literal says.

use crate::types::*;

impl<'a> Evaluator<'a> {
    /// What two types have in common if they may differ in provenance alone, or are instances of one generic.
    pub(in crate::types) fn head_of(&self, resolved: TypeId) -> Option<(usize, Option<Site>)> {
        match self.get(resolved) {
            Type::Array { .. } => Some((0, None)),
            Type::Intersection(_) => Some((1, None)),
            Type::Tuple { elements, .. } => Some((2 + elements.len(), None)),
            Type::Instance { env, .. }
            | Type::Shape { env, .. }
            | Type::Mapped { env, .. }
            | Type::Function { env, .. }
                if env != Env::EMPTY =>
            {
                Some((0, self.site_of(resolved)))
            }
            _ => None,
        }
    }

    /// `string`, `number`, `bigint`, `boolean` or `symbol`, for a resolved type that is one of those or a part of one.
    pub fn primitive_of(&self, resolved: TypeId) -> Option<TypeId> {
        match self.get(resolved) {
            Type::String | Type::Literal(Literal::String(_)) | Type::Template { .. } | Type::Cased(..) => {
                Some(TypeId::STRING)
            }
            Type::Number | Type::Literal(Literal::Number(_)) => Some(TypeId::NUMBER),
            Type::BigInt | Type::Literal(Literal::BigInt(_)) => Some(TypeId::BIGINT),
            Type::Literal(Literal::Boolean(_)) => Some(TypeId::BOOLEAN),
            Type::Symbol | Type::UniqueSymbol(_) => Some(TypeId::SYMBOL),
            Type::EnumMember { value, .. } => self.primitive_of(value),
            _ => None,
        }
    }

    pub(in crate::types) fn is_primitive(&mut self, ty: TypeId) -> bool {
        let resolved = self.resolve(ty);
        self.primitive_of(resolved).is_some()
    }

    /// Whether a resolved type is `{}`.
    pub(in crate::types) fn is_empty_literal(&self, resolved: TypeId) -> bool {
        resolved == TypeId::EMPTY_OBJECT
            || matches!(self.get(resolved), Type::Shape { node, .. } if node.members.is_empty())
    }

    /// `{}`, which a primitive fits too (`isEmptyAnonymousObjectType`).
    pub(in crate::types) fn is_empty_object(&mut self, ty: TypeId) -> bool {
        match self.kind(ty) {
            Type::Record { properties: [], indexes: [], .. } => true,
            Type::Shape { node, .. } => node.members.is_empty(),
            _ => false,
        }
    }

    /// How a unit type reads inside a template.
    pub fn text_of(&mut self, ty: TypeId) -> Option<String> {
        match self.kind(ty) {
            Type::Literal(Literal::String(text) | Literal::BigInt(text)) => Some(text.to_owned()),
            Type::Literal(Literal::Number(bits)) => Some(number_text(f64::from_bits(bits))),
            Type::Literal(Literal::Boolean(flag)) => Some(flag.to_string()),
            Type::EnumMember { value, .. } => self.text_of(value),
            Type::Null => Some("null".to_owned()),
            Type::Undefined => Some("undefined".to_owned()),
            _ => None,
        }
    }

    pub(in crate::types) fn numeric_value(&mut self, ty: TypeId) -> Option<f64> {
        match self.kind(ty) {
            Type::Literal(Literal::Number(bits)) => Some(f64::from_bits(bits)),
            Type::EnumMember { value, .. } => self.numeric_value(value),
            _ => None,
        }
    }

    pub(in crate::types) fn has_primitive_constraint(&mut self, constraint: TypeId) -> bool {
        let constraint = if matches!(self.kind(constraint), Type::Conditional { .. }) {
            self.constraint(constraint).unwrap_or(constraint)
        } else {
            constraint
        };
        let resolved = self.resolve(constraint);
        match self.get(resolved) {
            Type::Union(parts) | Type::Intersection(parts) => {
                parts.iter().any(|&part| self.deeper(|this| this.has_primitive_constraint(part)) == Ok(true))
            }
            kind => kind.is_nullish() || matches!(kind, Type::Keyof(_)) || self.primitive_of(resolved).is_some(),
        }
    }

    pub(in crate::types) fn is_const_param(&mut self, ty: TypeId) -> bool {
        let inside = |this: &mut Self, inner| this.deeper(|this| this.is_const_param(inner)) == Ok(true);
        self.has_params(ty)
            && self.written_members(ty).into_iter().any(|leaf| match self.kind(leaf) {
                Type::Param { file, id, .. } => self.type_param(file, id).is_some_and(|param| param.is_const),
                Type::Indexed(object, _) => inside(self, object),
                Type::Intersection(parts) => parts.iter().any(|&part| inside(self, part)),
                Type::Conditional { .. } => {
                    let base = self.constraints_of(leaf);
                    base.into_iter()
                        .any(|branch| !matches!(self.kind(branch), Type::Conditional { .. }) && inside(self, branch))
                }
                Type::Mapped { node, env } => homomorphic_param(&node).is_some_and(|param| {
                    let source = self.argument(env, node.file, param);
                    inside(self, source)
                }),
                Type::Tuple { elements, .. } => {
                    elements.iter().any(|element| element.kind == ElementKind::Spread && inside(self, element.ty))
                }
                _ => false,
            })
    }

    /// Whether an instance is of the other's class, or of one that extends it.
    pub(in crate::types) fn derives_from(&mut self, source: TypeId, target: TypeId) -> bool {
        matches!((self.kind(source), self.kind(target)), (Type::Instance { symbol, .. }, Type::Instance { symbol: same, .. }) if symbol == same)
            || self
                .members(source)
                .bases
                .iter()
                .any(|&base| self.deeper(|this| this.derives_from(base, target)) == Ok(true))
    }

    /// What `await` gives (`getAwaitedType`).
    pub fn awaited(&mut self, ty: TypeId) -> TypeId {
        let awaited = self.builtin("Awaited", &[ty]);
        self.step(awaited).unwrap_or(awaited)
    }

    /// The branches of a conditional type that waits, and those of the conditional types that they are.
    fn constraints_of(&mut self, conditional: TypeId) -> Vec<TypeId> {
        let mut branches = vec![conditional];
        for _ in 0..crate::diagnostics::limits::CONSTRAINT_STEPS {
            let opened = |&branch: &TypeId| match self.kind(branch) {
                Type::Conditional { .. } => {
                    self.constraint(branch).map_or_else(Vec::new, |both| self.written_members(both))
                }
                _ => vec![branch],
            };
            branches = branches.iter().flat_map(opened).collect();
            dedup(&mut branches);
        }
        branches
    }
}
