//! What the clauses of a `switch` leave of a type, and whether they cover all of it.

use std::ops::Range;

use super::conditions::{boolean_literal, string_literal};
use super::*;
use crate::syntax::Switch;

/// Whether the clauses are entered when no `case` matches.
fn has_default(switch: &Switch, clauses: &Range<usize>) -> bool {
    clauses.is_empty() || switch.cases[clauses.clone()].iter().any(Option::is_none)
}

/// The values of the cases outside these clauses.
fn other_cases(switch: &Switch, clauses: Range<usize>) -> impl Iterator<Item = &Expr> {
    switch.cases[..clauses.start].iter().chain(&switch.cases[clauses.end..]).flatten().map(|case| &**case)
}

impl<'a> Evaluator<'a> {
    pub(super) fn narrow_by_switch(
        &mut self,
        query: &Query<'a>,
        ty: TypeId,
        switch: Node<'a, Switch>,
        clauses: Range<usize>,
    ) -> TypeId {
        let (subject, is_default) = (switch.with(&*switch.syntax.subject), has_default(&switch, &clauses));
        if boolean_literal(&subject) == Some(true) {
            return self.narrow_by_tests(query, ty, switch, clauses);
        }
        if let ExprKind::Unary("typeof", operand) = &subject.syntax.kind {
            let mut names = switch.cases[clauses.clone()].iter().flatten().map(|case| string_literal(case));
            if self.matches(query.path, subject.with(operand)) {
                return self.narrow_by_type_names(ty, &switch, clauses);
            }
            let is_defined = !is_default && names.all(|name| name != Some("undefined"));
            return self.narrow_subject(query, ty, subject.with(operand), is_defined, &mut |_, ty| ty);
        }
        let is_defined = !is_default && self.chain_contains(query.path, subject) && {
            let entered = &self.case_types(switch, query.env)[clauses.clone()];
            entered.iter().all(|&case| self.resolve(case) != TypeId::UNDEFINED)
        };
        self.narrow_subject(query, ty, subject, is_defined, &mut |this, ty| {
            let cases = this.case_types(switch, query.env);
            this.narrow_by_cases(ty, &cases, clauses.clone(), is_default)
        })
    }

    /// With `never` for `default`.
    fn case_types(&mut self, switch: Node<'a, Switch>, env: Env) -> Vec<TypeId> {
        let mut types = Vec::new();
        for case in &switch.syntax.cases {
            let ty = case.as_ref().map_or(TypeId::NEVER, |case| self.type_of(switch.with(case), env, None));
            types.push(self.regular(ty));
        }
        types
    }

    /// `narrowTypeBySwitchOnDiscriminant`.
    fn narrow_by_cases(&mut self, ty: TypeId, cases: &[TypeId], clauses: Range<usize>, is_default: bool) -> TypeId {
        if let Some(&error) = cases.iter().find(|&&case| matches!(self.kind(case), Type::Error(_))) {
            return self.unknown_narrowing(ty, error);
        }
        if self.resolve(ty) == TypeId::UNKNOWN && !is_default {
            let grounds: Option<Vec<_>> = cases[clauses].iter().map(|&case| self.ground_type(case)).collect();
            return grounds.map_or(ty, |grounds| self.union(grounds));
        }
        let entered = self.union(cases[clauses].iter().copied());
        let matching = self.filter(ty, |this, leaf| this.overlaps(leaf, entered));
        let matching = self.with_literals_of(matching, entered);
        if !is_default {
            return matching;
        }
        let listed: Vec<_> = cases.iter().map(|&case| self.resolve(case)).collect();
        let unlisted = self.filter(ty, |this, leaf| {
            let Some(unit) = this.unit_of(leaf) else { return true };
            !listed.iter().any(|&case| case == unit || (this.get(case).is_unit() && this.overlaps(case, unit)))
        });
        let either = self.union([matching, unlisted]);
        self.as_part_of(either, ty)
    }

    /// `switch (typeof value)`.
    fn narrow_by_type_names(&mut self, ty: TypeId, switch: &Switch, clauses: Range<usize>) -> TypeId {
        if switch.cases.iter().flatten().any(|case| string_literal(case).is_none()) {
            return ty;
        }
        if has_default(switch, &clauses) {
            let names: Vec<_> = other_cases(switch, clauses).filter_map(string_literal).collect();
            return self.filter(ty, |this, leaf| this.may_be_none_of(leaf, &names));
        }
        let names = switch.cases[clauses].iter().flatten().filter_map(|case| string_literal(case));
        let parts: Vec<_> = names.map(|name| self.narrow_by_type_name(ty, name, true)).collect();
        let all = self.union(parts);
        self.as_part_of(all, ty)
    }

    fn may_be_none_of(&mut self, ty: TypeId, names: &[&str]) -> bool {
        names.iter().all(|name| self.has_facts(ty, Facts::of_typeof(name).others()))
    }

    /// `switch (true)`, whose cases are conditions.
    fn narrow_by_tests(
        &mut self,
        query: &Query<'a>,
        mut ty: TypeId,
        switch: Node<'a, Switch>,
        clauses: Range<usize>,
    ) -> TypeId {
        let cases = &switch.syntax.cases;
        for test in cases[..clauses.start].iter().flatten() {
            ty = self.narrow(query, ty, switch.with(test), false);
        }
        if has_default(&switch, &clauses) {
            for test in cases[clauses.end..].iter().flatten() {
                ty = self.narrow(query, ty, switch.with(test), false);
            }
            return ty;
        }
        let parts: Vec<_> =
            cases[clauses].iter().flatten().map(|test| self.narrow(query, ty, switch.with(test), true)).collect();
        let all = self.union(parts);
        self.as_part_of(all, ty)
    }

    /// `isExhaustiveSwitchStatement`.
    pub(super) fn is_exhaustive(&mut self, switch: Node<'a, Switch>, env: Env) -> bool {
        if let Some(&known) = self.flow.exhaustive.get(&(switch, env)) {
            return known;
        }
        // In a loop, the subject's type may depend on the answer.
        self.flow.exhaustive.insert((switch, env), false);
        match self.deeper(|this| this.outside_loops(|this| this.covers_subject(switch, env))) {
            Ok(covers) => self.flow.exhaustive.insert((switch, env), covers),
            Err(_) => self.flow.exhaustive.remove(&(switch, env)),
        };
        self.flow.exhaustive.get(&(switch, env)) == Some(&true)
    }

    fn covers_subject(&mut self, switch: Node<'a, Switch>, env: Env) -> bool {
        if let ExprKind::Unary("typeof", operand) = &switch.syntax.subject.kind {
            let names: Vec<_> = other_cases(&switch, 0..0).filter_map(string_literal).collect();
            let ty = self.type_of(switch.with(operand), env, None);
            let ty = self.base_constraint(ty);
            let covered = names.iter().fold(Facts::NONE, |all, name| all | Facts::of_typeof(name));
            return covered.others() == Facts::NONE
                || self.leaves(ty).into_iter().all(|leaf| !self.may_be_none_of(leaf, &names));
        }
        let ty = self.type_of(switch.with(&switch.syntax.subject), env, None);
        let ty = self.base_constraint(ty);
        let cases: Vec<_> = self.case_types(switch, env).into_iter().map(|case| self.resolve(case)).collect();
        let values = self.resolved_leaves(ty);
        !values.is_empty()
            && cases.iter().all(|&case| self.get(case).is_unit())
            && values.iter().all(|one| cases.contains(one))
    }
}
