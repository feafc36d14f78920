//! The limits of an evaluation: how deep it goes, how much it does, and how it gives up.

use super::*;
use crate::diagnostics::limits::{EVALUATION_DEPTH, WORK};

#[derive(Default)]
pub(super) struct Budget {
    /// While this error is set, evaluation unwinds and nothing is cached.
    pub aborted: Option<TypeId>,
    /// Set while evaluating only in the hope of finding two types equal; a cycle is then no fault of the user's.
    pub is_speculating: bool,
    /// The declaration being evaluated, for faults that have no better place.
    pub site: Option<Site>,
    pub work: u64,
    depth: u32,
}

impl Evaluator<'_> {
    /// Gives the next root type a full budget of work.
    pub fn start_root(&mut self, site: Option<Site>) {
        (self.budget.work, self.budget.site) = (0, site);
    }

    /// Counts work that a later stage does for the current root.
    pub fn spend(&mut self, work: u64) {
        self.budget.work += work;
    }

    /// Gives up on everything that is being evaluated.
    pub(super) fn past_limit(&mut self, what: String) -> TypeId {
        if let Some(error) = self.budget.aborted {
            return error;
        }
        let error = self.error(Fault::new(Code::Limit, what, self.budget.site));
        self.budget.aborted = (self.budget.depth > 0).then_some(error);
        error
    }

    /// Runs `evaluate` one level deeper. Every recursion of the evaluator passes through here.
    pub(super) fn deeper<T>(&mut self, evaluate: impl FnOnce(&mut Self) -> T) -> Result<T, TypeId> {
        if let Some(error) = self.budget.aborted {
            return Err(error);
        }
        if self.budget.depth >= EVALUATION_DEPTH {
            return Err(self.past_limit(format!(
                "this type is evaluated more than {EVALUATION_DEPTH} levels deep, and may be endless"
            )));
        }
        if self.budget.work > WORK + self.program.bytes_loaded() as u64 / 2 {
            return Err(self.past_limit(format!(
                "this type takes more than the limit of {WORK} steps to evaluate, and may be endless"
            )));
        }
        self.budget.depth += 1;
        self.budget.work += 1;
        let result = evaluate(self);
        self.budget.depth -= 1;
        let aborted = if self.budget.depth == 0 { self.budget.aborted.take() } else { self.budget.aborted };
        aborted.map_or(Ok(result), Err)
    }

    pub(super) fn deeper_type(&mut self, evaluate: impl FnOnce(&mut Self) -> TypeId) -> TypeId {
        self.deeper(evaluate).unwrap_or_else(|error| error)
    }

    /// Runs `evaluate`, and gives `None`, with nothing cached, if that meets a cycle or a limit.
    pub(super) fn speculate<T>(&mut self, evaluate: impl FnOnce(&mut Self) -> T) -> Option<T> {
        if self.budget.aborted.is_some() {
            return None;
        }
        let was_speculating = std::mem::replace(&mut self.budget.is_speculating, true);
        let result = self.deeper(evaluate);
        (self.budget.is_speculating, self.budget.aborted) = (was_speculating, None);
        result.ok()
    }

    pub(super) fn try_deeper<T>(&mut self, evaluate: impl FnOnce(&mut Self) -> Result<T, TypeId>) -> Result<T, TypeId> {
        self.deeper(evaluate)?
    }
}
