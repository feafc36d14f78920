//! The walk over an array or a tuple.

use super::*;
use crate::types::operators::{fixed_end, fixed_start};

impl<'a> Evaluator<'a> {
    pub(super) fn match_list(
        &mut self,
        inference: &mut Inference,
        source: TypeId,
        pattern: TypeId,
        flow: Flow,
    ) -> Inferred {
        let parts =
            if let Type::Intersection(parts) = self.kind(source) { parts } else { std::slice::from_ref(&source) };
        let list = parts.iter().find_map(|&part| self.list_base(part)).and_then(|list| self.as_elements(list));
        match (self.get(pattern), list) {
            (Type::Tuple { elements, .. }, Some((from, _))) => self.match_elements(inference, from, elements, flow),
            (Type::Array { element, .. }, Some(_)) if let Some(offered) = self.element_type(source) => {
                self.infer_in(inference, offered, element, flow)
            }
            // What the place of a call expects may be less than a list, such as an `Iterable`.
            (_, None) if matches!(self.kind(source), Type::Instance { .. }) && !inference.is_of_conditional => {
                self.match_members(inference, source, pattern, flow)
            }
            _ => Ok(()),
        }
    }

    fn match_elements(
        &mut self,
        inference: &mut Inference,
        from: &[Element<'a>],
        to: &[Element<'a>],
        flow: Flow,
    ) -> Inferred {
        let mut pairwise = |this: &mut Self, (a, b): (&Element<'a>, &Element<'a>)| {
            let [a, b] = [a, b].map(|one| {
                if one.kind == ElementKind::Optional && !this.checks.exact_optional_properties {
                    this.element_read(*one)
                } else {
                    one.ty
                }
            });
            this.infer_in(inference, a, b, flow)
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
                self.infer_in(inference, offered, wanted.ty, flow)
            }),
            (middle, [wanted]) if wanted.kind == ElementKind::Spread => {
                let offered = self.tuple(middle, false);
                // An optional element at the end may have taken one that was meant for the spread.
                let is_doubtful = to.last().is_some_and(|last| last.kind == ElementKind::Optional);
                self.infer_in(
                    inference,
                    offered,
                    wanted.ty,
                    if is_doubtful { flow.weakened(Priority::BARE) } else { flow },
                )
            }
            (middle @ [_, ..], [wanted]) if wanted.kind == ElementKind::Rest => {
                let offered = self.elements_union(middle);
                self.infer_in(inference, offered, wanted.ty, flow)
            }
            (middle, [first, second]) if first.is_variable() && second.is_variable() => {
                let split = self
                    .spread_length(inference, first)
                    .or_else(|| middle.len().checked_sub(self.spread_length(inference, second)?));
                let Some((head, tail)) = split.and_then(|split| middle.split_at_checked(split)) else { return Ok(()) };
                self.match_elements(inference, head, &[*first], flow)?;
                self.match_elements(inference, tail, &[*second], flow)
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
