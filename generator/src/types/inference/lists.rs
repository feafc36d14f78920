//! The walk over an array or a tuple.

use super::*;

impl<'a> Evaluator<'a> {
    pub(super) fn infer_to_list(
        &mut self,
        inference: &mut Inference,
        source: TypeId,
        pattern: TypeId,
        at: Position,
    ) -> Inferred {
        let parts =
            if let Type::Intersection(parts) = self.kind(source) { parts } else { std::slice::from_ref(&source) };
        let list = parts.iter().find_map(|&part| self.list_base(part)).and_then(|list| self.as_elements(list));
        match (self.get(pattern), list) {
            (Type::Tuple { elements, .. }, Some((from, _))) => self.infer_to_tuple(inference, from, elements, at),
            (Type::Array { element, .. }, Some(_)) if let Some(offered) = self.element_type(source) => {
                self.infer_in(inference, offered, element, at)
            }
            // What the place of a call expects may be less than a list, such as an `Iterable`.
            (_, None) if matches!(self.kind(source), Type::Instance { .. }) && !inference.is_of_conditional => {
                self.infer_from_members(inference, source, pattern, at)
            }
            _ => Ok(()),
        }
    }

    fn infer_to_tuple(
        &mut self,
        inference: &mut Inference,
        from: &[Element<'a>],
        to: &[Element<'a>],
        at: Position,
    ) -> Inferred {
        let mut pairwise = |this: &mut Self, (a, b): (&Element<'a>, &Element<'a>)| {
            let [a, b] = [a, b].map(|one| {
                if one.kind == ElementKind::Optional && !this.checks.exact_optional_properties {
                    this.element_read(*one)
                } else {
                    one.ty
                }
            });
            this.infer_in(inference, a, b, at)
        };
        if from.len() == to.len()
            && from.iter().zip(to).all(|(a, b)| a.kind == b.kind || (!a.is_variable() && !b.is_variable()))
        {
            return from.iter().zip(to).try_for_each(|pair| pairwise(self, pair));
        }
        let start = fixed_start(from).min(fixed_start(to));
        let end = from[start..].iter().rev().take(fixed_end(to)).take_while(|one| !one.is_variable()).count();
        let mut ends = from[..start].iter().zip(to).chain(from.iter().rev().zip(to.iter().rev()).take(end));
        ends.try_for_each(|pair| pairwise(self, pair))?;
        match (&from[start..from.len() - end], &to[start..to.len() - end]) {
            ([rest], middle) if rest.kind == ElementKind::Rest => middle.iter().try_for_each(|wanted| {
                let offered = if wanted.kind == ElementKind::Spread { self.array(rest.ty) } else { rest.ty };
                self.infer_in(inference, offered, wanted.ty, at)
            }),
            (middle, [wanted]) if wanted.kind == ElementKind::Spread => {
                let offered = self.tuple(middle, false);
                // An optional element at the end may have taken one that was meant for the spread.
                let is_doubtful = to.last().is_some_and(|last| last.kind == ElementKind::Optional);
                let at = if is_doubtful { at.weakened(Priority::NAKED) } else { at };
                self.infer_in(inference, offered, wanted.ty, at)
            }
            (middle @ [_, ..], [wanted]) if wanted.kind == ElementKind::Rest => {
                let offered = self.elements_union(middle);
                self.infer_in(inference, offered, wanted.ty, at)
            }
            (middle, [first, second]) if first.is_variable() && second.is_variable() => {
                let split = self
                    .spread_length(inference, first)
                    .or_else(|| middle.len().checked_sub(self.spread_length(inference, second)?));
                let Some((head, tail)) = split.and_then(|split| middle.split_at_checked(split)) else { return Ok(()) };
                self.infer_to_tuple(inference, head, &[*first], at)?;
                self.infer_to_tuple(inference, tail, &[*second], at)
            }
            _ => Ok(()),
        }
    }

    /// How many elements a spread parameter takes: as many as a call gives it, or as its constraint has.
    fn spread_length(&mut self, inference: &Inference, element: &Element<'a>) -> Option<usize> {
        let param = Some(self.resolve(element.ty)).filter(|_| element.kind == ElementKind::Spread)?;
        inference.slot_of(param).and_then(|slot| inference.slots[slot].arity).or_else(|| {
            let constraint = self.constraint(param)?;
            self.as_elements(constraint).filter(|(all, _)| fixed_start(all) == all.len()).map(|(all, _)| all.len())
        })
    }
}
