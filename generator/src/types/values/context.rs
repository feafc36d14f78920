//! What the place of an expression expects of it, and the calls whose type arguments are being inferred around it.

use super::*;
use crate::types::inference::Inference;

/// It decides whether literals widen, whether arrays are tuples, and what a callback's parameters are.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Expected {
    pub(super) ty: Option<TypeId>,
    /// Inside `as const`, or an argument for a `const` type parameter.
    pub(super) is_const: bool,
    /// The type is only the shape of a destructuring.
    pub(super) is_pattern: bool,
    pub(super) call: CallContext,
}

/// The generic call whose type parameters an expected type may mention.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(super) enum CallContext {
    #[default]
    None,
    /// By its position among the open calls.
    Open(usize),
    /// As it stood when a callback was typed, whose result is worked out later.
    Snapshot { known: Env, from_result: Env },
}

pub(super) struct OpenCall {
    pub inference: Inference,
    /// What the call's own place suggests for its type parameters.
    pub from_result: Env,
    pub returns: TypeId,
    /// In the first pass, callbacks and generic functions wait for what the other arguments say.
    pub is_first_pass: bool,
    pub has_waited: bool,
    /// The type parameters of generic arguments, which the function that the call returns takes over.
    pub carried: Vec<TypeId>,
}

impl Expected {
    pub(in crate::types) fn of(ty: TypeId) -> Option<Self> {
        Some(Self { ty: Some(ty), ..Self::default() })
    }

    /// For a fallback, which is expected to be like the value that it stands in for if the place says nothing.
    pub(super) fn or_like(outer: Option<Self>, value: TypeId) -> Option<Self> {
        outer.filter(|outer| outer.ty.is_some() && !outer.is_pattern).or(Self::of(value))
    }

    /// For a part of the value.
    pub(super) fn part(outer: Option<Self>, ty: Option<TypeId>, is_const: bool) -> Option<Self> {
        Some(Self { ty, is_const, ..outer.unwrap_or_default() })
    }

    pub(super) fn open_call(this: Option<Self>) -> Option<usize> {
        if let CallContext::Open(index) = this?.call { Some(index) } else { None }
    }
}

impl<'a> Evaluator<'a> {
    /// Lends out the inference of an open call. What is evaluated meanwhile sees only snapshots of it.
    pub(super) fn with_inference<T>(&mut self, call: usize, work: impl FnOnce(&mut Self, &mut Inference) -> T) -> T {
        let mut inference = std::mem::replace(&mut self.values.open[call].inference, Inference::new(&[]));
        let result = work(self, &mut inference);
        self.values.open[call].inference = inference;
        result
    }

    /// Whether an expression must wait for the second pass over the arguments. Its type is then [`TypeId::PENDING`].
    pub(super) fn waits_for_second_pass(&mut self, expected: Option<Expected>) -> bool {
        let call =
            Expected::open_call(expected).map(|call| &mut self.values.open[call]).filter(|call| call.is_first_pass);
        call.map(|call| call.has_waited = true).is_some()
    }

    /// What is known of the call's type arguments, with [`TypeId::PENDING`] for the rest, and what its place suggests.
    pub(super) fn snapshot(&mut self, call: CallContext) -> (Env, Env) {
        match call {
            CallContext::None => (Env::EMPTY, Env::EMPTY),
            CallContext::Snapshot { known, from_result } => (known, from_result),
            CallContext::Open(call) => {
                let known =
                    self.with_inference(call, |this, inference| this.known_arguments(inference, Some(TypeId::PENDING)));
                (known, self.values.open[call].from_result)
            }
        }
    }

    /// `ty` with the values that the call's type parameters have by now. With `fixes`, they keep them for good.
    pub(super) fn as_inferred(&mut self, ty: TypeId, call: CallContext, fixes: bool) -> TypeId {
        match call {
            CallContext::None => ty,
            CallContext::Open(call) => {
                self.with_inference(call, |this, inference| this.with_chosen(inference, ty, fixes))
            }
            CallContext::Snapshot { known, .. } => {
                let (ty, rest) =
                    (self.instantiate(ty, known), self.substitution(&[TypeId::PENDING], &[TypeId::UNKNOWN]));
                self.instantiate(ty, rest)
            }
        }
    }

    /// The members of the expected union, one by one, or a parameter without a constraint would swallow the others.
    /// Where one is a type parameter of the call, what the call's own place suggests for it counts too.
    fn expected_members(&mut self, expected: Option<Expected>) -> Vec<TypeId> {
        let Some(Expected { ty: Some(ty), call, .. }) = expected else { return Vec::new() };
        let from_result = match call {
            CallContext::None => Env::EMPTY,
            CallContext::Open(call) => self.values.open[call].from_result,
            CallContext::Snapshot { from_result, .. } => from_result,
        };
        let mut members = self.written_members(ty);
        for member in members.clone().into_iter().filter(|_| from_result != Env::EMPTY) {
            if self.kind(member).is_deferred() {
                let suggested = self.instantiate(member, from_result);
                let has_both = self.includes(suggested, TypeId::TRUE) && self.includes(suggested, TypeId::FALSE);
                let suggested = self.leaves(suggested).into_iter();
                members.extend(
                    suggested
                        .filter(|&leaf| !(has_both && matches!(self.kind(leaf), Type::Literal(Literal::Boolean(_))))),
                );
            }
        }
        members
    }

    /// The types that a place expects, with type parameters replaced by their constraints and intersections taken apart.
    pub(super) fn alternatives(&mut self, expected: Option<Expected>) -> Vec<TypeId> {
        let mut found = Vec::new();
        for member in self.expected_members(expected) {
            let constraint = self.base_constraint(member);
            for leaf in self.written_members(constraint) {
                match self.kind(leaf) {
                    Type::Intersection(parts) => found.extend(parts),
                    _ => found.push(leaf),
                }
            }
        }
        found
    }

    /// Whether the place tells literals of the given primitive apart, so that one keeps its literal type there.
    pub(super) fn wants_literal(&mut self, expected: Option<Expected>, primitive: TypeId) -> bool {
        self.expected_members(expected).into_iter().any(|member| self.is_literal_context(member, primitive))
    }

    fn is_literal_context(&mut self, wanted: TypeId, primitive: TypeId) -> bool {
        let wanted = self.resolve(wanted);
        match self.get(wanted) {
            Type::Union(parts) | Type::Intersection(parts) => {
                parts.iter().any(|&part| self.is_literal_context(part, primitive))
            }
            Type::Keyof(_) => primitive == TypeId::STRING,
            kind if kind.is_deferred() => {
                let constraint = self.base_constraint(wanted);
                self.written_members(constraint).into_iter().any(|leaf| {
                    self.includes(leaf, primitive)
                        || (!self.is_generic(leaf) && self.is_literal_context(leaf, primitive))
                })
            }
            _ => wanted != primitive && self.primitive_of(wanted) == Some(primitive),
        }
    }

    /// The type of a property or an element that is given a value of type `ty` (`checkExpressionForMutableLocation`).
    pub(super) fn place_literal(&mut self, ty: TypeId, expected: Option<Expected>) -> TypeId {
        let widened = self.widen_literals(ty);
        if widened != ty && (self.is_const(expected) || self.keeps_literal(ty, expected)) {
            self.regular(ty)
        } else {
            widened
        }
    }

    pub(super) fn keeps_literal(&mut self, ty: TypeId, expected: Option<Expected>) -> bool {
        let mut primitives: Vec<_> = self.leaves(ty).into_iter().map(|leaf| self.resolve(leaf)).collect();
        primitives = primitives.into_iter().filter_map(|leaf| self.primitive_of(leaf)).collect();
        dedup(&mut primitives);
        primitives.into_iter().any(|primitive| self.wants_literal(expected, primitive))
    }

    pub(super) fn is_const(&mut self, expected: Option<Expected>) -> bool {
        expected.is_some_and(|expected| expected.is_const || expected.ty.is_some_and(|ty| self.is_const_param(ty)))
    }

    /// What the alternatives expect at a property or an element.
    pub(super) fn expected_at(&mut self, alternatives: &[TypeId], key: TypeId) -> Option<TypeId> {
        let part = |&object: &TypeId| match self.kind(object) {
            Type::Mapped { node, env } if self.is_generic(object) => Some(self.mapped_thunk(node, env, key, false)),
            Type::Tuple { elements, .. } if let Some(position) = self.numeric_value(key) => {
                self.element_at(elements, position as usize)
            }
            Type::Instance { symbol, env } if self.is_builtin(symbol, "Iterable") => {
                self.instance_arguments(symbol, env).first().copied()
            }
            Type::Array { .. } | Type::Tuple { .. } if self.numeric_value(key).is_none() => None,
            kind if kind.is_object() => self.try_indexed(object, key).ok(),
            _ => None,
        };
        let parts: Vec<_> = alternatives.iter().filter_map(part).collect();
        (!parts.is_empty()).then(|| self.union(parts))
    }
}
