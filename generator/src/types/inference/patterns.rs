//! The walk over a pattern that is no object type: parameters, unions, intersections, templates and what waits.

use super::*;
use crate::diagnostics::limits::{CONDITIONALS_ENTERED, GROWING_INSTANCES};
use crate::syntax::{ConditionalType, TypeKind};
use crate::types::relations::Variance;

impl<'a> Evaluator<'a> {
    /// One step of the walk, by the form of the pattern.
    pub(super) fn infer_from_types(
        &mut self,
        inference: &mut Inference,
        source: TypeId,
        written: TypeId,
        at: Position,
    ) -> Inferred {
        let (source, written) = (self.force(source), self.force(written));
        if !self.has_params(written) || self.infer_from_alias(inference, source, written, at)? {
            return Ok(());
        }
        let pattern = self.resolve(written);
        if let Some(slot) = inference.slot_of(pattern) {
            if !self.is_pending(source) {
                inference.offer(slot, source, at);
            }
            return Ok(());
        }
        let (reduced, pattern) = (self.reduce(source), self.simplified(pattern));
        match (self.get(reduced), self.get(pattern)) {
            _ if !self.has_params(pattern) || reduced == TypeId::PENDING => Ok(()),
            (Type::Error(_), _) => Err(reduced),
            _ if inference.slot_of(pattern).is_some() => self.infer_in(inference, source, pattern, at),
            (_, Type::Union(members)) => self.infer_to_union(inference, source, members, at),
            (_, Type::Intersection(parts)) => self.infer_to_intersection(inference, source, parts, at),
            (Type::Keyof(x), Type::Keyof(y)) => self.infer_in(inference, x, y, at.reversed()),
            (_, Type::Keyof(operand)) => match self.object_with_keys(source) {
                Some(object) => {
                    self.infer_in(inference, object, operand, at.reversed().weakened(Priority::LITERAL_KEY))
                }
                None => Ok(()),
            },
            (Type::Cased(p, x), Type::Cased(q, y)) if p == q => self.infer_in(inference, x, y, at.inside()),
            (Type::Indexed(x, i), Type::Indexed(y, j)) => {
                [(x, y), (i, j)].into_iter().try_for_each(|(a, b)| self.infer_in(inference, a, b, at.inside()))
            }
            (_, Type::Conditional { node, env }) => {
                self.invoke_once(inference, reduced, pattern, at, |this, inference| {
                    this.infer_to_conditional(inference, source, node, env, at)
                })
            }
            (Type::Union(members), _) => {
                members.iter().try_for_each(|&member| self.infer_in(inference, member, pattern, at))
            }
            (_, Type::Template { texts, holes }) => {
                self.infer_to_template(inference, reduced, texts, holes, at.inside())
            }
            (_, kind) if kind.is_object() => self.invoke_once(inference, reduced, pattern, at, |this, inference| {
                this.infer_from_object(inference, source, pattern, at.inside())
            }),
            _ => Ok(()),
        }
    }

    /// Walks a pair unless it has been walked, or is one more instance of two generics that grow without end.
    fn invoke_once(
        &mut self,
        inference: &mut Inference,
        source: TypeId,
        pattern: TypeId,
        at: Position,
        walk: impl FnOnce(&mut Self, &mut Inference) -> Inferred,
    ) -> Inferred {
        let key = (source, pattern, at);
        if let Some(&priority) = inference.visited.get(&key) {
            inference.best = inference.best.min(priority);
            return Ok(());
        }
        if self.is_deeply_nested(&inference.open, source, pattern, GROWING_INSTANCES - 1) {
            return Ok(());
        }
        inference.visited.insert(key, Priority::NONE);
        inference.open.push((source, pattern));
        let outer = std::mem::replace(&mut inference.best, Priority::NONE);
        let walked = walk(self, inference);
        inference.visited.insert(key, inference.best);
        inference.best = inference.best.min(outer);
        inference.open.pop();
        walked
    }

    /// What a type must have for these literals to be among its keys.
    fn object_with_keys(&mut self, keys: TypeId) -> Option<TypeId> {
        if self.resolve(keys) == TypeId::STRING {
            let index = Index { key: TypeId::STRING, value: TypeId::EMPTY_OBJECT, readonly: false, site: None };
            return Some(self.record(&[], &[index]));
        }
        let kinds: Vec<_> = self.leaves(keys).into_iter().map(|leaf| self.kind(leaf)).collect();
        let property = |kind: &Type<'a>| match kind {
            Type::Literal(Literal::String(name)) => Some(Property::new(Key::Name(name), TypeId::ANY)),
            _ => None,
        };
        let properties: Vec<_> = kinds.iter().filter_map(property).collect();
        (!kinds.is_empty() && kinds.iter().all(|kind| kind.is_unit())).then(|| self.record(&properties, &[]))
    }

    /// Two instances of one alias are matched by their arguments, whatever the alias computes.
    fn infer_from_alias(
        &mut self,
        inference: &mut Inference,
        source: TypeId,
        pattern: TypeId,
        at: Position,
    ) -> Result<bool, TypeId> {
        let mut patterns = Vec::new();
        let mut current = Some(pattern);
        let (resolved_source, resolved_pattern) = (self.resolve(source), self.resolve(pattern));
        while let Some(ty) = current.filter(|_| !self.is_error(resolved_pattern)) {
            match self.get(ty) {
                Type::NoInfer(_) => return Ok(true),
                Type::Named { symbol, arguments, .. } if self.keeps_its_name(symbol, resolved_source) => {
                    patterns.push((symbol, arguments))
                }
                _ => {}
            }
            current = self.step(ty);
        }
        let mut current = Some(source).filter(|_| !patterns.is_empty() && !self.is_error(resolved_source));
        while let Some(ty) = current {
            if let Type::Named { symbol, arguments, .. } = self.get(ty)
                && let Some((_, wanted)) =
                    patterns.iter().find(|(same, wanted)| *same == symbol && arguments.len() >= wanted.len())
            {
                arguments.iter().zip(*wanted).try_for_each(|(&a, &b)| self.infer_in(inference, a, b, at.inside()))?;
                return Ok(true);
            }
            current = self.step(ty);
        }
        Ok(false)
    }

    /// The compiler forgets an alias once it has been worked out to some other type. Object types go by their variance.
    fn keeps_its_name(&self, symbol: SymbolId, resolved: TypeId) -> bool {
        self.alias_body(symbol).is_some_and(|body| {
            matches!(
                body.kind,
                TypeKind::Union(_)
                    | TypeKind::Intersection(_)
                    | TypeKind::Mapped(_)
                    | TypeKind::Tuple { .. }
                    | TypeKind::Array { .. }
            ) || matches!(self.get(resolved), Type::Conditional { node, .. } if node.file == body.file && node.span == body.span)
        })
    }

    /// Two instances of one generic, by their arguments. Returns whether that is what they are.
    pub(super) fn infer_from_type_args(
        &mut self,
        inference: &mut Inference,
        source: TypeId,
        pattern: TypeId,
        at: Position,
    ) -> Result<bool, TypeId> {
        let Some(pairs) = self.paired_arguments(source, pattern) else { return Ok(false) };
        for (index, (a, b)) in pairs.into_iter().enumerate() {
            if self.mentions_params(b) {
                let is_input = self.variance(pattern, index) == Some(Variance::Contravariant);
                self.infer_in(inference, a, b, if is_input { at.reversed() } else { at })?;
            }
        }
        Ok(true)
    }

    /// Takes the pairs that `matches` out of both lists, after inferring from them.
    fn infer_from_matching(
        &mut self,
        inference: &mut Inference,
        [sources, patterns]: [&mut Vec<TypeId>; 2],
        at: Position,
        matches: fn(&mut Self, TypeId, TypeId) -> Verdict,
    ) -> Inferred {
        let mut matched = (FxHashSet::default(), FxHashSet::default());
        for &pattern in patterns.iter() {
            for &source in sources.iter() {
                let (a, b) = (self.resolve(source), self.resolve(pattern));
                if matches(self, a, b)? {
                    self.infer_in(inference, source, pattern, at)?;
                    matched.0.insert(source);
                    matched.1.insert(pattern);
                }
            }
        }
        sources.retain(|source| !matched.0.contains(source));
        patterns.retain(|pattern| !matched.1.contains(pattern));
        Ok(())
    }

    /// The same type. Structure is compared only where neither side could be the other by inference.
    fn is_same_member(&mut self, source: TypeId, pattern: TypeId) -> Verdict {
        Ok(source == pattern
            || (!self.has_params(pattern) && self.get(source).is_object() && self.identical(source, pattern)?))
    }

    fn infer_to_union(
        &mut self,
        inference: &mut Inference,
        source: TypeId,
        members: &[TypeId],
        at: Position,
    ) -> Inferred {
        let (mut sources, mut patterns) = (self.leaves(source), members.to_vec());
        if sources.is_empty() {
            sources.push(TypeId::NEVER);
        }
        self.infer_from_matching(inference, [&mut sources, &mut patterns], at, |this, source, pattern| {
            let is_literal_of = matches!(pattern, TypeId::STRING | TypeId::NUMBER)
                && this.get(source).is_unit()
                && this.primitive_of(source) == Some(pattern);
            Ok(is_literal_of || this.is_same_member(source, pattern)?)
        })?;
        self.infer_from_matching(inference, [&mut sources, &mut patterns], at, |this, source, pattern| {
            let head = this.head_of(source).filter(|_| {
                matches!(
                    this.get(source),
                    Type::Instance { .. } | Type::Shape { .. } | Type::Mapped { .. } | Type::Array { .. }
                )
            });
            Ok(head.is_some() && head == this.head_of(pattern))
        })?;
        if sources.is_empty() {
            // All is accounted for, so what is left of the pattern learns something only for want of better.
            return patterns
                .iter()
                .try_for_each(|&pattern| self.infer_in(inference, source, pattern, at.weakened(Priority::NAKED)));
        }
        let rest = self.filter(source, |_, leaf| sources.contains(&leaf));
        let (bare, shaped): (Vec<_>, Vec<_>) =
            patterns.into_iter().partition(|&pattern| inference.slot_of(self.resolve(pattern)).is_some());
        let mut matched = FxHashSet::default();
        for &pattern in &shaped {
            for &member in &sources {
                let outer = std::mem::replace(&mut inference.best, Priority::NONE);
                self.infer_in(inference, member, pattern, at)?;
                if inference.best == at.priority {
                    matched.insert(member);
                }
                inference.best = inference.best.min(outer);
            }
        }
        match bare[..] {
            [only] if matched.len() < sources.len() => {
                let unmatched = self.filter(rest, |_, leaf| !matched.contains(&leaf));
                self.infer_in(inference, unmatched, only, at)
            }
            _ => bare
                .iter()
                .try_for_each(|&pattern| self.infer_in(inference, rest, pattern, at.weakened(Priority::NAKED))),
        }
    }

    fn infer_to_intersection(
        &mut self,
        inference: &mut Inference,
        mut source: TypeId,
        parts: &[TypeId],
        at: Position,
    ) -> Inferred {
        let mut patterns = parts.to_vec();
        // What the source shares with the pattern, such as a brand, is no part of a parameter.
        let mut sources = match self.kind(source) {
            _ if !parts.iter().any(|&part| self.is_generic(part)) => Vec::new(),
            Type::Intersection(offered) => offered.to_vec(),
            Type::Union(_) => Vec::new(),
            _ => vec![source],
        };
        let count = sources.len();
        self.infer_from_matching(inference, [&mut sources, &mut patterns], at, Self::is_same_member)?;
        match sources.len() {
            left if left == count => {}
            0 => return Ok(()),
            _ => source = self.intersection(&sources),
        }
        let (bare, shaped): (Vec<_>, Vec<_>) =
            patterns.into_iter().partition(|&pattern| inference.slot_of(self.resolve(pattern)).is_some());
        let is_alone = shaped.is_empty() && bare.len() == 1;
        shaped.into_iter().try_for_each(|pattern| self.infer_in(inference, source, pattern, at))?;
        match bare[..] {
            [only] => self.infer_in(inference, source, only, if is_alone { at } else { at.weakened(Priority::NAKED) }),
            _ => Ok(()),
        }
    }

    fn infer_to_conditional(
        &mut self,
        inference: &mut Inference,
        source: TypeId,
        node: Node<'a, ConditionalType>,
        env: Env,
        at: Position,
    ) -> Inferred {
        let parts = |node: &'a ConditionalType| [&node.check, &node.extends, &node.then, &node.otherwise];
        if let Type::Conditional { node: other, env: from } = self.kind(source) {
            for (x, y) in
                parts(other.syntax).into_iter().zip(parts(node.syntax)).take(if other == node { 2 } else { 4 })
            {
                let (x, y) = (self.eval(other.with(x), from), self.eval(node.with(y), env));
                self.infer_in(inference, x, y, at.inside())?;
            }
            return Ok(());
        }
        let is_same = |(_, open): &&(TypeId, TypeId)| matches!(self.get(*open), Type::Conditional { node: same, .. } if same == node);
        if inference.open.iter().filter(is_same).count() > CONDITIONALS_ENTERED {
            return Ok(());
        }
        let env = self.open_params(env, node.file, &node.infers).1;
        let at = if inference.open.len() > CONDITIONALS_ENTERED { at.inside() } else { at };
        let at = if at.is_contravariant { at.weakened(Priority::CONTRAVARIANT_BRANCH) } else { at };
        parts(node.syntax)[2..].iter().try_for_each(|&branch| {
            let branch = self.eval(node.with(branch), env);
            let is_bare = inference.slot_of(self.resolve(branch)).is_some();
            self.infer_in(inference, source, branch, if is_bare { at.weakened(Priority::NAKED) } else { at })
        })
    }

    fn infer_to_template(
        &mut self,
        inference: &mut Inference,
        source: TypeId,
        texts: &[&str],
        holes: &[TypeId],
        at: Position,
    ) -> Inferred {
        let no_match = || texts.iter().all(|text| text.is_empty()).then(|| vec![TypeId::NEVER; holes.len()]);
        for (mut part, &hole) in
            self.split_by_template(source, texts).or_else(no_match).into_iter().flatten().zip(holes)
        {
            if let Type::Literal(Literal::String(text)) = self.get(part)
                && let Some(constraint) =
                    self.constraint(hole).or_else(|| self.implied_constraint(inference.pattern?, hole))
            {
                let constraint = self.base_constraint(constraint);
                part = self.parse_as(text, constraint).unwrap_or(part);
            }
            self.infer_in(inference, part, hole, at)?;
        }
        Ok(())
    }
}
