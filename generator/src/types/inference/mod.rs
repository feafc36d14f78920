//! Inference of type arguments, for `infer` and for calls. Its entry points:
//!
//! - `infer`, `infer_with`, `infer_parameters`: collect candidates in an [`Inference`].
//! - `combined_candidates`, `chosen_arguments`, `known_arguments`, `with_chosen`: read the result.
//! - `instantiate_for`: both, for one signature against another.
//! - `reverse_mapped_type`: the type that a mapped type was applied to.

mod choice;
mod lists;
mod mapped;
mod patterns;
mod structures;

use rustc_hash::FxHashSet;

use crate::types::*;

/// `Err` holds the error type that inference ran into.
pub(super) type Inferred = Result<(), TypeId>;

/// How a candidate was found, as a set of weaknesses. One with a lower priority replaces all that have a higher one.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Priority(u8);

impl Priority {
    pub const DIRECT: Self = Self(0);
    /// The parameter stands bare beside other possibilities.
    const NAKED: Self = Self(1);
    /// By undoing a mapped type.
    const HOMOMORPHIC: Self = Self(2);
    /// The same, of a value whose callbacks have not been typed yet.
    const PARTIAL_HOMOMORPHIC: Self = Self(4);
    /// From the keys of what is laid over a mapped type.
    const KEYS: Self = Self(8);
    const CONTRAVARIANT_BRANCH: Self = Self(16);
    /// From what the place of a call expects.
    pub const RESULT: Self = Self(32);
    /// From a literal that is laid over `keyof T`.
    const LITERAL_KEY: Self = Self(64);
    const NONE: Self = Self(u8::MAX);

    fn and(self, more: Self) -> Self {
        Self(self.0 | more.0)
    }

    /// Whether such candidates add up, where otherwise the widest is chosen.
    fn combines(self) -> bool {
        self.0 & Self::KEYS.and(Self::RESULT).and(Self::LITERAL_KEY).0 != 0
    }
}

/// Where in a pattern the walk is.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Position {
    is_contravariant: bool,
    /// Inside a method's parameters, where the direction does not count.
    is_bivariant: bool,
    is_top_level: bool,
    priority: Priority,
}

impl Position {
    fn start(priority: Priority) -> Self {
        Self { is_contravariant: false, is_bivariant: false, is_top_level: true, priority }
    }

    fn inside(self) -> Self {
        Self { is_top_level: false, ..self }
    }

    fn reversed(self) -> Self {
        Self { is_contravariant: !self.is_contravariant, ..self.inside() }
    }

    fn weakened(self, by: Priority) -> Self {
        Self { priority: self.priority.and(by), ..self }
    }
}

#[derive(Clone)]
pub(super) struct Slot {
    pub param: TypeId,
    /// The candidates that must fit it, and those that it must fit.
    lower: Vec<TypeId>,
    upper: Vec<TypeId>,
    priority: Priority,
    /// Every candidate was a whole argument.
    is_top_level: bool,
    /// A callback's parameter has been typed with it, so it takes no more candidates.
    is_fixed: bool,
    /// What the candidates come to, until another is found.
    chosen: Option<TypeId>,
    /// For the type of a rest parameter, how many arguments it stands for.
    pub arity: Option<usize>,
    /// It is the whole type of a parameter that was given an argument.
    pub is_parameter: bool,
}

#[derive(Clone)]
pub(super) struct Inference {
    pub slots: Vec<Slot>,
    /// The result of the signature whose parameters these are.
    returns: Option<TypeId>,
    /// For `infer`, a type parameter in the source is not replaced by its constraint.
    is_of_conditional: bool,
    /// The whole pattern of a conditional type, whose form may constrain its parameters.
    pub pattern: Option<TypeId>,
    /// The call is taken to compile, so a candidate that is a whole argument must fit its constraint.
    pub trusts_arguments: bool,
    /// Set once a candidate has been given up for its constraint.
    pub has_fallen_back: bool,
    keeps_candidates: bool,
    /// With the best priority that each pair gave.
    visited: FxHashMap<(TypeId, TypeId, Position), Priority>,
    open: Vec<(TypeId, TypeId)>,
    /// The best priority of a candidate in the part of the pattern that is being walked.
    best: Priority,
    /// The slots whose values are being chosen; a constraint may lead back to them.
    choosing: FxHashSet<usize>,
}

impl Slot {
    fn new(param: TypeId) -> Self {
        Self {
            param,
            lower: Vec::new(),
            upper: Vec::new(),
            priority: Priority::NONE,
            is_top_level: true,
            is_fixed: false,
            chosen: None,
            arity: None,
            is_parameter: false,
        }
    }

    pub fn has_candidates(&self) -> bool {
        !self.lower.is_empty() || !self.upper.is_empty()
    }
}

impl Inference {
    pub fn new(params: &[TypeId]) -> Self {
        Self {
            slots: params.iter().copied().map(Slot::new).collect(),
            returns: None,
            is_of_conditional: false,
            pattern: None,
            trusts_arguments: false,
            has_fallen_back: false,
            keeps_candidates: false,
            visited: FxHashMap::default(),
            open: Vec::new(),
            best: Priority::NONE,
            choosing: FxHashSet::default(),
        }
    }

    pub fn of_signature(signature: &Signature<'_>) -> Self {
        Self { returns: Some(signature.predicate.unwrap_or(signature.returns)), ..Self::new(signature.type_params) }
    }

    pub fn of_conditional(params: &[TypeId]) -> Self {
        Self { is_of_conditional: true, ..Self::new(params) }
    }

    /// From now on, no candidate is given up for its constraint.
    pub fn keep_candidates(&mut self) {
        self.keeps_candidates = true;
        for slot in &mut self.slots {
            slot.chosen = None;
        }
    }

    pub fn params(&self) -> Vec<TypeId> {
        self.slots.iter().map(|slot| slot.param).collect()
    }

    fn slot_of(&self, ty: TypeId) -> Option<usize> {
        self.slots.iter().position(|slot| slot.param == ty)
    }

    /// Takes the other's candidates, unless both have some for one parameter.
    pub fn adopt(&mut self, other: Self) -> bool {
        let found = || other.slots.iter().enumerate().filter(|(_, slot)| slot.has_candidates());
        let fits = found().count() > 0 && found().all(|(index, _)| !self.slots[index].has_candidates());
        for (index, slot) in found().filter(|_| fits) {
            self.slots[index] = slot.clone();
        }
        fits
    }

    fn offer(&mut self, index: usize, candidate: TypeId, at: Position) {
        self.best = self.best.min(at.priority);
        let slot = &mut self.slots[index];
        if slot.is_fixed || at.priority > slot.priority {
            return;
        }
        if at.priority < slot.priority {
            *slot = Slot {
                priority: at.priority,
                arity: slot.arity,
                is_parameter: slot.is_parameter,
                ..Slot::new(slot.param)
            };
        }
        slot.is_top_level &= at.is_top_level || at.priority >= Priority::RESULT;
        let candidates = if at.is_contravariant && !at.is_bivariant { &mut slot.upper } else { &mut slot.lower };
        if !candidates.contains(&candidate) {
            candidates.push(candidate);
        }
        for slot in self.slots.iter_mut().filter(|slot| !slot.is_fixed) {
            slot.chosen = None;
        }
    }
}

impl<'a> Evaluator<'a> {
    /// Lays `source` over `pattern`, and notes what stands where the pattern has a parameter of `inference`.
    /// The compiler has `inferTypes`.
    pub(super) fn infer(&mut self, inference: &mut Inference, source: TypeId, pattern: TypeId) -> Inferred {
        self.infer_with(inference, source, pattern, Priority::DIRECT)
    }

    pub(super) fn infer_with(
        &mut self,
        inference: &mut Inference,
        source: TypeId,
        pattern: TypeId,
        priority: Priority,
    ) -> Inferred {
        inference.visited.clear();
        self.infer_in(inference, source, pattern, Position::start(priority))
    }

    /// From the types of arguments to a list of parameters; `backwards`, from one list of parameters to another.
    pub(super) fn infer_parameters(
        &mut self,
        inference: &mut Inference,
        from: &[Element<'a>],
        to: &[Element<'a>],
        backwards: bool,
    ) -> Inferred {
        inference.visited.clear();
        let at = Position { is_contravariant: backwards, ..Position::start(Priority::DIRECT) };
        self.infer_from_params(inference, from, to, at)
    }

    fn infer_in(&mut self, inference: &mut Inference, source: TypeId, pattern: TypeId, at: Position) -> Inferred {
        if !self.has_params(pattern) {
            return Ok(());
        }
        self.try_deeper(|this| this.infer_from_types(inference, source, pattern, at))
    }

    /// A generic signature with the type arguments that make it serve as `wanted` (`instantiateSignatureInContextOf`).
    pub(super) fn instantiate_for(
        &mut self,
        generic: &Signature<'a>,
        wanted: &Signature<'a>,
        uses_result: bool,
    ) -> Result<Signature<'a>, TypeId> {
        if generic.type_params.is_empty() {
            return Ok(*generic);
        }
        let mut inference = Inference::of_signature(generic);
        let (from, to) = (self.parameter_elements(wanted), self.parameter_elements(generic));
        self.infer_parameters(&mut inference, &from, &to, false)?;
        if uses_result {
            let (from, to) = wanted.predicate.zip(generic.predicate).unwrap_or((wanted.returns, generic.returns));
            self.infer_with(&mut inference, from, to, Priority::RESULT)?;
        }
        let values = self.chosen_arguments(&mut inference);
        Ok(self.instantiate_signature(generic, &values))
    }
}
