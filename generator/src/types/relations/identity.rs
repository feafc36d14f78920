//! The identity relation. Users reach it through `IsEqual`, which compares two conditional types that wait.

use super::*;

impl<'a> Evaluator<'a> {
    pub(in crate::types) fn identical(&mut self, a: TypeId, b: TypeId) -> Verdict {
        self.related(a, b, Relation::Identical)
    }

    /// Whether two references to one generic are sure to have identical arguments.
    pub fn has_identical_arguments(&mut self, a: TypeId, b: TypeId) -> bool {
        let (Type::Named { arguments: x, outer: p, .. }, Type::Named { arguments: y, outer: q, .. }) =
            (self.get(a), self.get(b))
        else {
            return false;
        };
        p == q && self.speculate(|this| this.all_identical(x, y)) == Some(Ok(true))
    }

    fn all_identical(&mut self, a: &[TypeId], b: &[TypeId]) -> Verdict {
        Ok(a.len() == b.len() && a.iter().zip(b).try_all(|(&a, &b)| self.identical(a, b))?)
    }

    fn same_elements(&mut self, a: &[Element<'a>], b: &[Element<'a>]) -> Verdict {
        let mut same = |(&a, &b): (&Element<'a>, &Element<'a>)| {
            let [x, y] =
                [a, b].map(|one| if one.kind == ElementKind::Optional { self.element_read(one) } else { one.ty });
            Ok(a.kind == b.kind && self.identical(x, y)?)
        };
        Ok(a.len() == b.len() && a.iter().zip(b).try_all(&mut same)?)
    }

    pub(super) fn same_structure(&mut self, a: TypeId, b: TypeId) -> Verdict {
        Ok(match (self.get(a), self.get(b)) {
            (Type::Union(x), Type::Union(y)) | (Type::Intersection(x), Type::Intersection(y)) => {
                let mut covers = |x: &[TypeId], y: &[TypeId]| {
                    x.iter()
                        .try_all(|one| Ok(y.contains(one) || y.iter().try_any(|&other| self.identical(*one, other))?))
                };
                covers(x, y)? && covers(y, x)?
            }
            (Type::Keyof(x), Type::Keyof(y)) => self.identical(x, y)?,
            (Type::Cased(p, x), Type::Cased(q, y)) => p == q && self.identical(x, y)?,
            (Type::Indexed(x, i), Type::Indexed(y, j)) => self.all_identical(&[x, i], &[y, j])?,
            (Type::Template { texts: p, holes: x }, Type::Template { texts: q, holes: y }) => {
                p == q && self.all_identical(x, y)?
            }
            (Type::Conditional { .. }, Type::Conditional { .. }) => {
                self.conditionals_related(a, b, Relation::Identical)?
            }
            (Type::Array { .. } | Type::Tuple { .. }, _) | (_, Type::Array { .. } | Type::Tuple { .. }) => {
                let both = self.as_elements(a).zip(self.as_elements(b));
                both.into_iter().try_any(|((x, p), (y, q))| Ok(p == q && self.same_elements(x, y)?))?
            }
            (x, y) if !x.is_object() || !y.is_object() => false,
            _ if self.erase(a) == self.erase(b) => true,
            (Type::Mapped { node: x, env: from }, Type::Mapped { node: y, env: to })
                if self.is_generic(a) && self.is_generic(b) =>
            {
                self.mapped_types_related((x, from), (y, to), Relation::Identical)?
            }
            _ => !self.is_generic(a) && !self.is_generic(b) && self.same_members(a, b)?,
        })
    }

    fn same_members(&mut self, a: TypeId, b: TypeId) -> Verdict {
        let (a, b) = (self.members(a), self.members(b));
        let shape = |members: &Members<'_>| {
            [members.properties.len(), members.indexes.len(), members.calls.len(), members.constructs.len()]
        };
        if let Some(&error) = a.errors.first().or(b.errors.first()) {
            return Err(error);
        }
        let marks = |one: &Property<'_>| (one.optional, one.readonly, one.is_public);
        let counterpart = |x: &Property<'a>| b.get(x.key).filter(|y| marks(x) == marks(y));
        Ok(shape(a) == shape(b)
            && a.properties.iter().all(|x| counterpart(x).is_some())
            && a.properties.iter().filter_map(|x| Some([x, counterpart(x)?])).try_all(|both| {
                let [x, y] =
                    both.map(|one| if self.checks.exact_optional_properties { one.ty } else { self.read_type(one) });
                self.identical(x, y)
            })?
            && a.indexes.iter().try_all(|x| {
                b.indexes.iter().try_any(|y| {
                    Ok(x.readonly == y.readonly && self.all_identical(&[x.key, x.value], &[y.key, y.value])?)
                })
            })?
            && a.calls
                .iter()
                .chain(a.constructs)
                .zip(b.calls.iter().chain(b.constructs))
                .try_all(|(x, y)| self.same_signature(x, y))?)
    }

    fn same_signature(&mut self, a: &Signature<'a>, b: &Signature<'a>) -> Verdict {
        if a.type_params.len() != b.type_params.len() {
            return Ok(false);
        }
        let a = self.instantiate_signature(a, b.type_params);
        let (x, y) = (self.parameter_elements(&a), self.parameter_elements(b));
        let results = [&a, b].map(|one| one.predicate.unwrap_or(one.returns));
        Ok(self.same_elements(&x, &y)?
            && a.predicate.is_some() == b.predicate.is_some()
            && self.identical(results[0], results[1])?)
    }
}
