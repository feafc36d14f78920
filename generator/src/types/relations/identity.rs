//! The identity relation. Users reach it through `IsEqual`, which compares two conditional types that are deferred.

use super::Relation;
use crate::types::*;

impl<'a> Evaluator<'a> {
    pub(in crate::types) fn identical(&mut self, a: TypeId, b: TypeId) -> bool {
        self.related(a, b, Relation::Identical)
    }

    fn all_identical(&mut self, a: &[TypeId], b: &[TypeId]) -> bool {
        a.len() == b.len() && a.iter().zip(b).all(|(&a, &b)| self.identical(a, b))
    }

    fn same_elements(&mut self, a: &[Element<'a>], b: &[Element<'a>]) -> bool {
        a.len() == b.len()
            && a.iter().zip(b).all(|(&a, &b)| {
                let read = |this: &mut Self, one: Element<'a>| {
                    if one.kind == ElementKind::Optional { this.element_read(one) } else { one.ty }
                };
                let (x, y) = (read(self, a), read(self, b));
                a.kind == b.kind && self.identical(x, y)
            })
    }

    pub(in crate::types) fn same_structure(&mut self, a: TypeId, b: TypeId) -> bool {
        match (self.get(a), self.get(b)) {
            (Type::Union(x), Type::Union(y)) | (Type::Intersection(x), Type::Intersection(y)) => {
                let mut covers = |x: &[TypeId], y: &[TypeId]| {
                    x.iter().all(|one| y.contains(one) || y.iter().any(|&other| self.identical(*one, other)))
                };
                covers(x, y) && covers(y, x)
            }
            (Type::Keyof(x), Type::Keyof(y)) => self.identical(x, y),
            (Type::Cased(p, x), Type::Cased(q, y)) => p == q && self.identical(x, y),
            (Type::Indexed(x, i), Type::Indexed(y, j)) => self.all_identical(&[x, i], &[y, j]),
            (Type::Template { texts: p, holes: x }, Type::Template { texts: q, holes: y }) => {
                p == q && self.all_identical(x, y)
            }
            (Type::Conditional { .. }, Type::Conditional { .. }) => {
                self.conditionals_related(a, b, Relation::Identical)
            }
            (Type::Array { .. } | Type::Tuple { .. }, _) | (_, Type::Array { .. } | Type::Tuple { .. }) => self
                .as_elements(a)
                .zip(self.as_elements(b))
                .is_some_and(|((x, p), (y, q))| p == q && self.same_elements(x, y)),
            (x, y) if x.is_object() && y.is_object() => {
                self.erase(a) == self.erase(b)
                    || (!self.is_generic(a) && !self.is_generic(b) && self.same_members(a, b))
            }
            _ => false,
        }
    }

    fn same_members(&mut self, a: TypeId, b: TypeId) -> bool {
        let (a, b) = (self.members(a), self.members(b));
        let shape = |members: &Members<'_>| {
            [members.properties.len(), members.indexes.len(), members.calls.len(), members.constructs.len()]
        };
        if let Some(&error) = a.errors.first().or(b.errors.first()) {
            self.tainted.get_or_insert(error);
        }
        shape(a) == shape(b)
            && a.properties.iter().all(|x| {
                b.get(x.key).is_some_and(|y| {
                    (x.optional, x.readonly, x.is_public) == (y.optional, y.readonly, y.is_public) && {
                        let (x, y) = (self.read_type(x), self.read_type(y));
                        self.identical(x, y)
                    }
                })
            })
            && a.indexes.iter().all(|x| {
                b.indexes
                    .iter()
                    .any(|y| x.readonly == y.readonly && self.all_identical(&[x.key, x.value], &[y.key, y.value]))
            })
            && a.calls
                .iter()
                .chain(a.constructs)
                .zip(b.calls.iter().chain(b.constructs))
                .all(|(x, y)| self.same_signature(x, y))
    }

    fn same_signature(&mut self, a: &Signature<'a>, b: &Signature<'a>) -> bool {
        a.type_params.len() == b.type_params.len() && {
            let a = self.instantiate_signature(a, b.type_params);
            let (x, y) = (self.parameter_elements(&a), self.parameter_elements(b));
            self.same_elements(&x, &y) && self.identical(a.returns, b.returns)
        }
    }

    /// Two deferred conditional types are related only if they test for the identical type.
    pub(in crate::types) fn conditionals_related(&mut self, a: TypeId, b: TypeId, relation: Relation) -> bool {
        let (Type::Conditional { node: x, env: from }, Type::Conditional { node: y, env: to }) =
            (self.get(a), self.get(b))
        else {
            return false;
        };
        let (infers, to) = self.open_params(to, y.file, &y.infers);
        let from = self.bind_params(from, x.file, &x.infers, &infers);
        let [p, q] = [(x, from), (y, to)].map(|(node, env)| {
            let syntax = node.syntax;
            [&syntax.extends, &syntax.check, &syntax.then, &syntax.otherwise]
                .map(|part| self.lazy(Thunk::Node(node.with(part), env)))
        });
        x.infers.len() == y.infers.len()
            && self.identical(p[0], q[0])
            && (self.related(p[1], q[1], relation) || self.related(q[1], p[1], relation))
            && self.related(p[2], q[2], relation)
            && self.related(p[3], q[3], relation)
    }
}
