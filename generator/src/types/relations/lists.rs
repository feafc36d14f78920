//! Comparing arrays and tuples.

use super::*;

impl Evaluator<'_> {
    pub(super) fn lists_related(&mut self, source: TypeId, target: TypeId, relation: Relation) -> Verdict {
        let offered = self.list_base(source).and_then(|list| self.as_elements(list));
        let Some(((from, from_readonly), (to, to_readonly))) = offered.zip(self.as_elements(target)) else {
            return Ok(false);
        };
        let (fixed_from, fixed_to) = (fixed_start(from), fixed_start(to));
        let is_bounded = fixed_to == to.len();
        if (from_readonly && !to_readonly)
            || min_length(from) < min_length(to)
            || (is_bounded && (fixed_from < from.len() || from.len() > to.len()))
        {
            return Ok(false);
        }
        let fixed_end = fixed_end(to);
        from.iter().enumerate().try_all(|(index, &element)| {
            let position =
                if index < fixed_to { index } else { to.len() - 1 - (from.len() - 1 - index).min(fixed_end) };
            let wanted = to[position];
            match (element.kind, wanted.kind) {
                (ElementKind::Spread, ElementKind::Spread) => self.related(element.ty, wanted.ty, relation),
                (_, ElementKind::Spread) => Ok(false),
                (kind, ElementKind::Required) if kind != ElementKind::Required => Ok(false),
                _ => {
                    // A rest in the source also fills all that comes after it in the target.
                    let last =
                        if element.is_variable() && index < fixed_to { to.len() - fixed_end } else { position + 1 };
                    let read = |this: &mut Self, one: Element<'_>| match one.kind {
                        ElementKind::Optional if !this.checks.exact_optional_properties => {
                            this.union([one.ty, TypeId::UNDEFINED])
                        }
                        ElementKind::Spread => this.indexed(one.ty, TypeId::NUMBER),
                        _ => one.ty,
                    };
                    let offered = read(self, element);
                    to[position..last].iter().try_all(|&wanted| {
                        let wanted = read(self, wanted);
                        self.related(offered, wanted, relation)
                    })
                }
            }
        })
    }
}
