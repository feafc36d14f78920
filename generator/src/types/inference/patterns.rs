//! The walk over a pattern that is no object type: parameters, unions, intersections, templates and what waits.

use super::*;
use crate::diagnostics::limits::{CONDITIONALS_ENTERED, GROWING_INSTANCES};
use crate::syntax::{ConditionalType, TypeKind};
use crate::types::relations::Variance;

impl<'a> Evaluator<'a> {
    /// One step of the walk, by the form of the pattern.
    pub(super) fn match_pattern(
        &mut self,
        inference: &mut Inference,
        source: TypeId,
        written: TypeId,
        flow: Flow,
    ) -> Inferred {
        let (source, written) = (self.force(source), self.force(written));
        if !self.has_params(written) || self.match_aliases(inference, source, written, flow)? {
            return Ok(());
        }
        let pattern = self.resolve(written);
        if let Some(slot) = inference.slot_of(pattern) {
            if !self.is_pending(source) {
                inference.offer(slot, source, flow);
            }
            return Ok(());
        }
        let (reduced, pattern) = (self.reduce(source), self.simplified(pattern));
        match (self.get(reduced), self.get(pattern)) {
            _ if !self.has_params(pattern) || reduced == TypeId::PENDING => Ok(()),
            (Type::Error(_), _) => Err(reduced),
            _ if inference.slot_of(pattern).is_some() => self.infer_in(inference, source, pattern, flow),
            (_, Type::Union(members)) => self.match_union(inference, source, members, flow),
            (_, Type::Intersection(parts)) => self.match_intersection(inference, source, parts, flow),
            (Type::Keyof(x), Type::Keyof(y)) => self.infer_in(inference, x, y, flow.reversed()),
            (_, Type::Keyof(operand)) => match self.object_with_keys(source) {
                Some(object) => {
                    self.infer_in(inference, object, operand, flow.reversed().weakened(Priority::LITERAL_KEY))
                }
                None => Ok(()),
            },
            (Type::Cased(p, x), Type::Cased(q, y)) if p == q => self.infer_in(inference, x, y, flow.inside()),
            (Type::Indexed(x, i), Type::Indexed(y, j)) => {
                [(x, y), (i, j)].into_iter().try_for_each(|(a, b)| self.infer_in(inference, a, b, flow.inside()))
            }
            (_, Type::Conditional { node, env }) => self.once(inference, reduced, pattern, flow, |this, inference| {
                this.match_conditional(inference, source, node, env, flow)
            }),
            (Type::Union(members), _) => {
                members.iter().try_for_each(|&member| self.infer_in(inference, member, pattern, flow))
            }
            (_, Type::Template { texts, holes }) => {
                self.match_template(inference, reduced, texts, holes, flow.inside())
            }
            (_, kind) if kind.is_object() => self.once(inference, reduced, pattern, flow, |this, inference| {
                this.match_object(inference, source, pattern, flow.inside())
            }),
            _ => Ok(()),
        }
    }

    /// Walks a pair unless it has been walked, or is one more instance of two generics that grow without end.
    fn once(
        &mut self,
        inference: &mut Inference,
        source: TypeId,
        pattern: TypeId,
        flow: Flow,
        walk: impl FnOnce(&mut Self, &mut Inference) -> Inferred,
    ) -> Inferred {
        let key = (source, pattern, flow);
        if let Some(&priority) = inference.visited.get(&key) {
            inference.best = inference.best.min(priority);
            return Ok(());
        }
        if self.keeps_growing(&inference.open, source, pattern, GROWING_INSTANCES - 1) {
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
            return Some(self.record(
                &[],
                &[Index { key: TypeId::STRING, value: TypeId::EMPTY_OBJECT, readonly: false, site: None }],
            ));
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
    fn match_aliases(
        &mut self,
        inference: &mut Inference,
        source: TypeId,
        pattern: TypeId,
        flow: Flow,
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
                arguments.iter().zip(*wanted).try_for_each(|(&a, &b)| self.infer_in(inference, a, b, flow.inside()))?;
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
    pub(super) fn match_arguments(
        &mut self,
        inference: &mut Inference,
        source: TypeId,
        pattern: TypeId,
        flow: Flow,
    ) -> Result<bool, TypeId> {
        let Some(pairs) = self.paired_arguments(source, pattern) else { return Ok(false) };
        for (index, (a, b)) in pairs.into_iter().enumerate() {
            if self.mentions_params(b) {
                let is_input = self.variance(pattern, index) == Some(Variance::Contravariant);
                self.infer_in(inference, a, b, if is_input { flow.reversed() } else { flow })?;
            }
        }
        Ok(true)
    }

    /// Takes the pairs that `matches` out of both lists, after inferring from them.
    fn match_off(
        &mut self,
        inference: &mut Inference,
        [sources, patterns]: [&mut Vec<TypeId>; 2],
        flow: Flow,
        matches: fn(&mut Self, TypeId, TypeId) -> Verdict,
    ) -> Inferred {
        let mut matched = (FxHashSet::default(), FxHashSet::default());
        for &pattern in patterns.iter() {
            for &source in sources.iter() {
                let (a, b) = (self.resolve(source), self.resolve(pattern));
                if matches(self, a, b)? {
                    self.infer_in(inference, source, pattern, flow)?;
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

    fn match_union(&mut self, inference: &mut Inference, source: TypeId, members: &[TypeId], flow: Flow) -> Inferred {
        let (mut sources, mut patterns) = (self.leaves(source), members.to_vec());
        sources.extend(sources.is_empty().then_some(TypeId::NEVER));
        self.match_off(inference, [&mut sources, &mut patterns], flow, |this, source, pattern| {
            let is_literal_of = matches!(pattern, TypeId::STRING | TypeId::NUMBER)
                && this.get(source).is_unit()
                && this.primitive_of(source) == Some(pattern);
            Ok(is_literal_of || this.is_same_member(source, pattern)?)
        })?;
        self.match_off(inference, [&mut sources, &mut patterns], flow, |this, source, pattern| {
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
                .try_for_each(|&pattern| self.infer_in(inference, source, pattern, flow.weakened(Priority::BARE)));
        }
        let rest = self.filter(source, |_, leaf| sources.contains(&leaf));
        let (bare, shaped): (Vec<_>, Vec<_>) =
            patterns.into_iter().partition(|&pattern| inference.slot_of(self.resolve(pattern)).is_some());
        let mut matched = FxHashSet::default();
        for &pattern in &shaped {
            for &member in &sources {
                let outer = std::mem::replace(&mut inference.best, Priority::NONE);
                self.infer_in(inference, member, pattern, flow)?;
                matched.extend((inference.best == flow.priority).then_some(member));
                inference.best = inference.best.min(outer);
            }
        }
        match bare[..] {
            [only] if matched.len() < sources.len() => {
                let unmatched = self.filter(rest, |_, leaf| !matched.contains(&leaf));
                self.infer_in(inference, unmatched, only, flow)
            }
            _ => bare
                .iter()
                .try_for_each(|&pattern| self.infer_in(inference, rest, pattern, flow.weakened(Priority::BARE))),
        }
    }

    fn match_intersection(
        &mut self,
        inference: &mut Inference,
        mut source: TypeId,
        parts: &[TypeId],
        flow: Flow,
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
        self.match_off(inference, [&mut sources, &mut patterns], flow, Self::is_same_member)?;
        match sources.len() {
            left if left == count => {}
            0 => return Ok(()),
            _ => source = self.intersection(&sources),
        }
        let (bare, shaped): (Vec<_>, Vec<_>) =
            patterns.into_iter().partition(|&pattern| inference.slot_of(self.resolve(pattern)).is_some());
        let is_alone = shaped.is_empty() && bare.len() == 1;
        shaped.into_iter().try_for_each(|pattern| self.infer_in(inference, source, pattern, flow))?;
        match bare[..] {
            [only] => {
                self.infer_in(inference, source, only, if is_alone { flow } else { flow.weakened(Priority::BARE) })
            }
            _ => Ok(()),
        }
    }

    fn match_conditional(
        &mut self,
        inference: &mut Inference,
        source: TypeId,
        node: Node<'a, ConditionalType>,
        env: Env,
        flow: Flow,
    ) -> Inferred {
        let parts = |node: &'a ConditionalType| [&node.check, &node.extends, &node.then, &node.otherwise];
        if let Type::Conditional { node: other, env: from } = self.kind(source) {
            for (x, y) in
                parts(other.syntax).into_iter().zip(parts(node.syntax)).take(if other == node { 2 } else { 4 })
            {
                let (x, y) = (self.eval(other.with(x), from), self.eval(node.with(y), env));
                self.infer_in(inference, x, y, flow.inside())?;
            }
            return Ok(());
        }
        let is_same = |(_, open): &&(TypeId, TypeId)| matches!(self.get(*open), Type::Conditional { node: same, .. } if same == node);
        if inference.open.iter().filter(is_same).count() > CONDITIONALS_ENTERED {
            return Ok(());
        }
        let env = self.open_params(env, node.file, &node.infers).1;
        let flow = if inference.open.len() > CONDITIONALS_ENTERED { flow.inside() } else { flow };
        let flow = if flow.is_contravariant { flow.weakened(Priority::CONTRAVARIANT_BRANCH) } else { flow };
        parts(node.syntax)[2..].iter().try_for_each(|&branch| {
            let branch = self.eval(node.with(branch), env);
            let is_bare = inference.slot_of(self.resolve(branch)).is_some();
            self.infer_in(inference, source, branch, if is_bare { flow.weakened(Priority::BARE) } else { flow })
        })
    }

    fn match_template(
        &mut self,
        inference: &mut Inference,
        source: TypeId,
        texts: &[&str],
        holes: &[TypeId],
        flow: Flow,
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
            self.infer_in(inference, part, hole, flow)?;
        }
        Ok(())
    }
}
