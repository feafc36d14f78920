//! Inference: finds candidates for free parameters by laying a type over a pattern. It serves `infer` and calls alike.

use rustc_hash::FxHashSet;

use crate::syntax::MappedType;
use crate::types::operators::fixed_start;
use crate::types::operators::homomorphic_param;
use crate::types::*;

/// How many conditional types deep a pattern's branches are looked into; a recursive one has no end.
const CONDITIONALS_ENTERED: usize = 3;

/// A candidate found in a surer way replaces all that were found in a less sure one.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Sureness {
    Direct,
    /// The parameter stands bare beside other possibilities.
    Bare,
    ThroughMappedType,
    None,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Flow {
    is_contravariant: bool,
    /// Inside a method's parameters, where the direction does not count.
    is_bivariant: bool,
    is_top_level: bool,
    sureness: Sureness,
}

impl Flow {
    const START: Self =
        Self { is_contravariant: false, is_bivariant: false, is_top_level: true, sureness: Sureness::Direct };

    fn inside(self) -> Self {
        Self { is_top_level: false, ..self }
    }

    fn reversed(self) -> Self {
        Self { is_contravariant: !self.is_contravariant, ..self.inside() }
    }

    fn at_most(self, sureness: Sureness) -> Self {
        Self { sureness: self.sureness.max(sureness), ..self }
    }
}

#[derive(Clone)]
pub(in crate::types) struct Slot {
    pub param: TypeId,
    pub lower: Vec<TypeId>,
    pub upper: Vec<TypeId>,
    /// Every candidate was a whole argument.
    pub is_top_level: bool,
    /// A callback's parameter is typed with it, after which `fixed` stands.
    pub is_fixing: bool,
    pub fixed: Option<TypeId>,
    /// What the call's place expects it to be. It may mention the parameters of a call around it.
    pub expected: Option<TypeId>,
    sureness: Sureness,
}

#[derive(Clone)]
pub(in crate::types) struct Inference {
    pub slots: Vec<Slot>,
    visited: FxHashSet<(TypeId, TypeId, Flow)>,
    open: Vec<(TypeId, TypeId)>,
    /// Counts the times that a parameter was reached.
    hits: usize,
}

impl Slot {
    pub fn has_candidates(&self) -> bool {
        !self.lower.is_empty() || !self.upper.is_empty()
    }
}

impl Inference {
    pub fn new(params: &[TypeId]) -> Self {
        let slot = |&param| Slot {
            param,
            lower: Vec::new(),
            upper: Vec::new(),
            is_top_level: true,
            is_fixing: false,
            fixed: None,
            expected: None,
            sureness: Sureness::None,
        };
        Self { slots: params.iter().map(slot).collect(), visited: FxHashSet::default(), open: Vec::new(), hits: 0 }
    }

    fn has_slot(&self, ty: TypeId) -> bool {
        self.slots.iter().any(|slot| slot.param == ty)
    }

    fn offer(&mut self, param: TypeId, candidate: TypeId, flow: Flow) {
        self.hits += 1;
        let Some(slot) = self.slots.iter_mut().find(|slot| slot.param == param && flow.sureness <= slot.sureness)
        else {
            return;
        };
        if flow.sureness < slot.sureness {
            *slot = Slot { lower: Vec::new(), upper: Vec::new(), is_top_level: true, sureness: flow.sureness, ..*slot };
        }
        slot.is_top_level &= flow.is_top_level;
        let candidates = if flow.is_contravariant && !flow.is_bivariant { &mut slot.upper } else { &mut slot.lower };
        if !candidates.contains(&candidate) {
            candidates.push(candidate);
        }
    }
}

impl<'a> Evaluator<'a> {
    pub(in crate::types) fn infer(&mut self, inference: &mut Inference, source: TypeId, pattern: TypeId) {
        self.infer_in(inference, source, pattern, Flow::START);
    }

    /// For `infer`, candidates add up: to a union, or in contravariant places to an intersection.
    pub(in crate::types) fn combine_for_conditional(&mut self, slot: &Slot) -> Option<TypeId> {
        match (&slot.lower[..], &slot.upper[..]) {
            ([], []) => None,
            ([], [only]) => Some(*only),
            ([], upper) => Some(self.intersection(upper)),
            (lower, _) => Some(self.union(lower.iter().copied())),
        }
    }

    fn infer_in(&mut self, inference: &mut Inference, source: TypeId, pattern: TypeId, flow: Flow) {
        if self.has_params(pattern)
            && let Err(error) = self.deeper(|this| this.match_pattern(inference, source, pattern, flow))
        {
            self.tainted.get_or_insert(error);
        }
    }

    fn match_pattern(&mut self, inference: &mut Inference, source: TypeId, written: TypeId, flow: Flow) {
        let (source, written) = (self.force(source), self.force(written));
        if self.match_aliases(inference, source, written, flow) {
            return;
        }
        let pattern = self.resolve(written);
        if inference.has_slot(pattern) {
            return inference.offer(pattern, source, flow);
        }
        let reduced = self.reduce(source);
        match (self.get(reduced), self.get(pattern)) {
            _ if !self.has_params(pattern) => {}
            (Type::Error(_), _) => _ = self.tainted.get_or_insert(reduced),
            (_, Type::Union(members)) => self.match_union(inference, source, members, flow),
            (_, Type::Intersection(parts)) => {
                // What the source shares with the pattern, such as a brand, is no part of a parameter.
                let offered = if let Type::Intersection(offered) = self.get(reduced) { offered } else { &[] };
                let rest: Vec<_> = offered
                    .iter()
                    .copied()
                    .filter(|&one| !parts.iter().any(|&part| self.identical(one, part)))
                    .collect();
                let source =
                    if rest.is_empty() || rest.len() == offered.len() { source } else { self.intersection(&rest) };
                parts.iter().for_each(|&part| self.infer_in(inference, source, part, flow));
            }
            (Type::Conditional { node: a, env: from }, Type::Conditional { node: b, env: to }) => {
                let parts = |node: &'a crate::syntax::ConditionalType| {
                    [&node.check, &node.extends, &node.then, &node.otherwise]
                };
                for (x, y) in parts(a.syntax).into_iter().zip(parts(b.syntax)).take(if a == b { 2 } else { 4 }) {
                    let (x, y) = (self.eval(a.with(x), from), self.eval(b.with(y), to));
                    self.infer_in(inference, x, y, flow.inside());
                }
            }
            (_, Type::Conditional { node, env }) => {
                let nesting = inference
                    .open
                    .iter()
                    .filter(|(_, open)| matches!(self.get(*open), Type::Conditional { .. }))
                    .count();
                if nesting < CONDITIONALS_ENTERED && inference.visited.insert((reduced, pattern, flow)) {
                    inference.open.push((reduced, pattern));
                    let env = self.open_params(env, node.file, &node.infers).1;
                    for branch in [&node.syntax.then, &node.syntax.otherwise] {
                        let branch = self.eval(node.with(branch), env);
                        self.infer_in(inference, source, branch, flow.at_most(Sureness::Bare));
                    }
                    inference.open.pop();
                }
            }
            (Type::Union(members), _) => {
                members.iter().for_each(|&member| self.infer_in(inference, member, pattern, flow))
            }
            (Type::Keyof(x), Type::Keyof(y)) => self.infer_in(inference, x, y, flow.reversed()),
            (Type::Cased(_, x), Type::Cased(_, y)) => self.infer_in(inference, x, y, flow.inside()),
            (Type::Indexed(x, i), Type::Indexed(y, j)) => {
                [(x, y), (i, j)].into_iter().for_each(|(a, b)| self.infer_in(inference, a, b, flow.inside()))
            }
            (_, Type::Template { texts, holes }) => {
                self.match_template(inference, reduced, texts, holes, flow.inside())
            }
            (_, kind) if kind.is_object() => {
                if !inference.visited.insert((reduced, pattern, flow)) {
                    inference.hits += 1;
                } else if !self.keeps_growing(&inference.open, reduced, pattern) {
                    inference.open.push((reduced, pattern));
                    self.match_object(inference, source, pattern, flow.inside());
                    inference.open.pop();
                }
            }
            _ => {}
        }
    }

    /// Two instances of one alias are matched by their arguments, whatever the alias computes.
    fn match_aliases(&mut self, inference: &mut Inference, source: TypeId, pattern: TypeId, flow: Flow) -> bool {
        let pattern = self.without_docs(pattern, &mut Vec::new());
        let Type::Named { symbol, arguments: wanted, .. } = self.get(pattern) else {
            return matches!(self.get(pattern), Type::NoInfer(_));
        };
        if self.is_builtin(symbol, "NoInfer") {
            return true;
        }
        let Some(body) = self.alias_body(symbol) else { return false };
        // The compiler forgets an alias once it has been worked out to some other type.
        let is_function = matches!(&body.kind, crate::syntax::TypeKind::Object(object) if object.members.iter().any(|one| matches!(one.key, crate::syntax::Key::None)));
        if is_function
            || matches!(
                body.kind,
                crate::syntax::TypeKind::Conditional(_)
                    | crate::syntax::TypeKind::Indexed(_)
                    | crate::syntax::TypeKind::Template(_)
            )
        {
            return false;
        }
        let mut current = Some(source);
        self.resolve(source);
        while let Some(ty) = current.filter(|_| !self.kind_is_error(source)) {
            if let Type::Named { symbol: same, arguments, .. } = self.get(ty)
                && same == symbol
                && arguments.len() >= wanted.len()
            {
                arguments.iter().zip(wanted).for_each(|(&a, &b)| self.infer_in(inference, a, b, flow.inside()));
                return true;
            }
            current = self.step(ty);
        }
        false
    }

    fn kind_is_error(&mut self, ty: TypeId) -> bool {
        matches!(self.kind(ty), Type::Error(_))
    }

    fn match_union(&mut self, inference: &mut Inference, source: TypeId, patterns: &[TypeId], flow: Flow) {
        let (bare, shaped): (Vec<_>, Vec<_>) =
            patterns.iter().copied().partition(|&pattern| inference.has_slot(self.resolve(pattern)));
        let (generic, plain): (Vec<_>, Vec<_>) = shaped.into_iter().partition(|&pattern| self.mentions_params(pattern));
        let unclaimed = self.filter(source, |this, leaf| {
            let resolved = this.resolve(leaf);
            !plain.iter().any(|&pattern| {
                this.identical(leaf, pattern)
                    || (this.get(resolved).is_unit() && this.primitive_of(resolved) == Some(this.resolve(pattern)))
            })
        });
        let unmatched = self.filter(unclaimed, |this, leaf| {
            let hits = inference.hits;
            let resolved = this.resolve(leaf);
            let is_kin = |this: &mut Self, pattern| {
                let pattern = this.resolve(pattern);
                this.head_of(pattern).is_some() && this.head_of(pattern) == this.head_of(resolved)
            };
            let kin: Vec<_> = generic.iter().copied().filter(|&pattern| is_kin(this, pattern)).collect();
            if kin.is_empty() { &generic } else { &kin }
                .iter()
                .for_each(|&pattern| this.infer_in(inference, leaf, pattern, flow));
            inference.hits == hits
        });
        match bare[..] {
            [only] if unmatched != TypeId::NEVER => self.infer_in(inference, unmatched, only, flow),
            _ => {
                let rest = if unclaimed == TypeId::NEVER { source } else { unclaimed };
                bare.iter().for_each(|&pattern| self.infer_in(inference, rest, pattern, flow.at_most(Sureness::Bare)));
            }
        }
    }

    fn match_template(
        &mut self,
        inference: &mut Inference,
        source: TypeId,
        texts: &[&str],
        holes: &[TypeId],
        flow: Flow,
    ) {
        let no_match = || texts.iter().all(|text| text.is_empty()).then(|| vec![TypeId::NEVER; holes.len()]);
        for (mut part, &hole) in
            self.split_by_template(source, texts).or_else(no_match).into_iter().flatten().zip(holes)
        {
            if let (Type::Literal(Literal::String(text)), Some(constraint)) = (self.get(part), self.constraint(hole)) {
                part = self.parse_as(text, constraint).unwrap_or(part);
            }
            self.infer_in(inference, part, hole, flow);
        }
    }

    fn match_object(&mut self, inference: &mut Inference, source: TypeId, pattern: TypeId, flow: Flow) {
        let source =
            if matches!(self.kind(source), Type::Param { .. }) { self.base_constraint(source) } else { source };
        match (self.kind(source), self.get(pattern)) {
            (Type::Instance { symbol, env: from }, Type::Instance { symbol: same, env: to }) if symbol == same => {
                let (file, params) = self.type_params_of(symbol);
                for &id in params {
                    let is_input = self.type_param(file, id).is_some_and(|param| param.is_in && !param.is_out);
                    let (a, b) = (self.argument(from, file, id), self.argument(to, file, id));
                    self.infer_in(inference, a, b, if is_input { flow.reversed() } else { flow });
                }
            }
            (_, Type::Mapped { node, env }) if node.rename.is_none() && self.is_generic(pattern) => {
                self.match_mapped(inference, source, node, env, flow)
            }
            (_, Type::Array { .. } | Type::Tuple { .. }) => {
                let parts = if let Type::Intersection(parts) = self.kind(source) {
                    parts
                } else {
                    std::slice::from_ref(&source)
                };
                let lists: Vec<_> = parts.iter().filter_map(|&part| self.list_base(part)).collect();
                match (self.get(pattern), lists.first().and_then(|&list| self.as_elements(list))) {
                    (Type::Array { .. }, None) if matches!(self.kind(source), Type::Instance { symbol, .. } if self.is_builtin(symbol, "Iterable")) =>
                    {
                        self.match_members(inference, source, pattern, flow);
                    }
                    (Type::Tuple { elements, .. }, Some((from, _))) => {
                        self.match_elements(inference, from, elements, flow)
                    }
                    (Type::Array { element, .. }, Some(_)) if let Some(offered) = self.element_type(source) => {
                        self.infer_in(inference, offered, element, flow)
                    }
                    _ => {}
                }
            }
            _ => self.match_members(inference, source, pattern, flow),
        }
    }

    fn match_elements(&mut self, inference: &mut Inference, from: &[Element<'a>], to: &[Element<'a>], flow: Flow) {
        if from.len() == to.len()
            && from.iter().zip(to).all(|(a, b)| a.kind == b.kind || (!a.is_variable() && !b.is_variable()))
        {
            return from.iter().zip(to).for_each(|(a, b)| self.infer_in(inference, a.ty, b.ty, flow));
        }
        let fixed_end =
            |elements: &[Element<'a>]| elements.iter().rev().take_while(|element| !element.is_variable()).count();
        let start = fixed_start(from).min(fixed_start(to));
        let end = if fixed_start(to) == to.len() { 0 } else { fixed_end(&from[start..]).min(fixed_end(to)) };
        let ends = from[..start].iter().zip(to).chain(from.iter().rev().zip(to.iter().rev()).take(end));
        ends.for_each(|(a, b)| self.infer_in(inference, a.ty, b.ty, flow));
        match (&from[start..from.len() - end], &to[start..to.len() - end]) {
            ([rest], middle) if rest.kind == ElementKind::Rest => {
                for wanted in middle {
                    let offered = if wanted.kind == ElementKind::Spread { self.array(rest.ty) } else { rest.ty };
                    self.infer_in(inference, offered, wanted.ty, flow);
                }
            }
            (middle, [wanted]) if wanted.is_variable() => {
                let offered = if wanted.kind == ElementKind::Spread {
                    self.tuple(middle, false)
                } else {
                    self.elements_union(middle)
                };
                self.infer_in(inference, offered, wanted.ty, flow);
            }
            // `[...infer Head extends [X, Y], ...Z[]]` is split by the constraint's length.
            (middle, [first, second]) if first.is_variable() && second.is_variable() => {
                let mut length_of = |element: &Element<'a>| {
                    let constraint = self.constraint(element.ty).filter(|_| element.kind == ElementKind::Spread)?;
                    self.as_elements(constraint)
                        .map(|(elements, _)| elements)
                        .filter(|all| fixed_start(all) == all.len())
                        .map(<[_]>::len)
                };
                let split = length_of(first).or_else(|| middle.len().checked_sub(length_of(second)?));
                if let Some((head, tail)) = split.and_then(|split| middle.split_at_checked(split)) {
                    self.match_elements(inference, head, &[*first], flow);
                    self.match_elements(inference, tail, &[*second], flow);
                }
            }
            _ => {}
        }
    }

    fn match_members(&mut self, inference: &mut Inference, source: TypeId, pattern: TypeId, flow: Flow) {
        let (offered, wanted) = (self.members(source), self.members(pattern));
        let lacks = |a: &Members<'a>, b: &Members<'a>| {
            b.properties.iter().any(|property| !property.optional && a.get(property.key).is_none())
        };
        if lacks(offered, wanted) && lacks(wanted, offered) && !offered.is_callable() {
            return;
        }
        for property in wanted.properties {
            if let Some(found) = offered.get(property.key).filter(|_| self.has_params(property.ty)) {
                let (from, to) = (self.read_type(found), self.read_type(property));
                self.infer_in(inference, from, to, flow);
            }
        }
        for (from, to) in [(offered.calls, wanted.calls), (offered.constructs, wanted.constructs)] {
            // Overloads pair up from the last.
            for (source, target) in from.iter().rev().chain(from.first().into_iter().cycle()).zip(to.iter().rev()) {
                self.match_signature(inference, source, target, flow);
            }
        }
        for index in wanted.indexes {
            let implicit = |this: &mut Self| {
                let values = this.covered_values(offered, index.key);
                (!values.is_empty() && this.has_implicit_index(source)).then(|| this.union(values))
            };
            if let Some(value) = self.index_value(offered, index.key).or_else(|| implicit(self)) {
                self.infer_in(inference, value, index.value, flow);
            }
        }
    }

    fn match_signature(
        &mut self,
        inference: &mut Inference,
        source: &Signature<'a>,
        target: &Signature<'a>,
        flow: Flow,
    ) {
        let source = self.base_signature(source);
        let target = self.erased_signature(target);
        let backwards = Flow { is_bivariant: flow.is_bivariant || target.is_method, ..flow.reversed() };
        if let Some((from, to)) = source.this.zip(target.this) {
            self.infer_in(inference, from, to, backwards);
        }
        if target.params.iter().any(|param| self.has_params(param.ty)) {
            let (from, to) = (self.parameter_elements(&source), self.parameter_elements(&target));
            self.match_parameters(inference, &from, &to, backwards);
        }
        let (from, to) = source.predicate.zip(target.predicate).unwrap_or((source.returns, target.returns));
        self.infer_in(inference, from, to, flow);
    }

    /// Infers from the types of arguments to a parameter list.
    pub(in crate::types) fn infer_parameters(
        &mut self,
        inference: &mut Inference,
        given: &[Element<'a>],
        taken: &[Element<'a>],
    ) {
        self.match_parameters(inference, given, taken, Flow::START);
    }

    fn match_parameters(&mut self, inference: &mut Inference, from: &[Element<'a>], to: &[Element<'a>], flow: Flow) {
        let fixed = fixed_start(to);
        for position in 0..fixed {
            if let Some((offered, wanted)) = self.element_at(from, position).zip(self.element_at(to, position)) {
                self.infer_in(inference, offered, wanted, flow);
            }
        }
        if fixed < to.len() {
            let (offered, wanted) = (self.elements_from(from, fixed), self.elements_from(to, fixed));
            self.infer_in(inference, offered, wanted, flow);
        }
    }

    fn match_mapped(
        &mut self,
        inference: &mut Inference,
        source: TypeId,
        node: Node<'a, MappedType>,
        env: Env,
        flow: Flow,
    ) {
        let flow = flow.at_most(Sureness::ThroughMappedType);
        let operand =
            homomorphic_param(&node).map(|id| self.argument(env, node.file, id)).map(|operand| self.resolve(operand));
        if let Some(operand) = operand.filter(|&operand| inference.has_slot(operand)) {
            let original = self.unmap(source, node, env, operand);
            return inference.offer(operand, original, flow);
        }
        if let Some(operand) = operand {
            return self.infer_in(inference, source, operand, flow);
        }
        let (keys, wanted) = (self.keyof(source), self.eval(node.with(&node.syntax.keys), env));
        self.infer_in(inference, keys, wanted, flow);
        let members = self.members(source);
        let values = members
            .properties
            .iter()
            .map(|property| property.ty)
            .chain(members.indexes.iter().map(|index| index.value));
        let (values, template) = (self.union(values), self.mapped_thunk(node, env, wanted, false));
        self.infer_in(inference, values, template, flow);
    }

    /// The type that a homomorphic mapped type over `operand` would turn into `source`.
    fn unmap(&mut self, source: TypeId, node: Node<'a, MappedType>, env: Env, operand: TypeId) -> TypeId {
        let key = self.intern(Type::Param { file: node.file, id: node.key, env });
        let (template, original) = (self.mapped_thunk(node, env, key, false), self.indexed(operand, key));
        let unmap_value = |this: &mut Self, value| {
            let mut inner = Inference::new(&[original]);
            this.infer(&mut inner, value, template);
            this.combine_for_conditional(&inner.slots[0]).unwrap_or(TypeId::UNKNOWN)
        };
        if let Some((elements, readonly)) = self.as_elements(source) {
            let elements: Vec<_> =
                elements.iter().map(|&element| Element { ty: unmap_value(self, element.ty), ..element }).collect();
            return self.tuple(&elements, readonly);
        }
        if !self.kind(source).is_object() && !matches!(self.kind(source), Type::Intersection(_)) {
            return source;
        }
        let members = self.members(source);
        let property = |&property: &Property<'a>| Property {
            ty: unmap_value(self, property.ty),
            optional: property.optional && node.optional != Some(true),
            readonly: property.readonly && node.readonly != Some(true),
            ..property
        };
        let properties: Vec<_> = members.properties.iter().map(property).collect();
        let indexes: Vec<_> =
            members.indexes.iter().map(|&index| Index { value: unmap_value(self, index.value), ..index }).collect();
        self.record(&properties, &indexes)
    }
}
