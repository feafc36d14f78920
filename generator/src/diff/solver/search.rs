//! The search that arrays and objects share: narrow a sketch of the value until it breaks a rule of every rival.

use std::cell::Cell;

use super::{Answer, Miss, Patience, Rules, Solver};
use crate::diagnostics::limits::DIFF_STEPS;
use crate::diff::terms::Rule;

/// Up to this many rivals, each step looks for the one with the fewest ways out. With more, only the first does.
const RIVALS_WEIGHED: usize = 32;
/// Ways out are counted no further than this.
const WAYS_COUNTED: usize = 3;

/// A set of values that is known part by part.
pub trait Sketch: Sized {
    /// Whether it is plain that all of its values break the rule.
    fn breaks(&self, rule: &Rule) -> bool;
    /// Narrower sketches that break the rule. If any value will do, a value of one of these will.
    fn ways_out<'s>(&'s self, rule: &'s Rule) -> Box<dyn Iterator<Item = Self> + 's>;
    fn finish(&self) -> Answer;
}

struct Search<'s> {
    solver: &'s Solver,
    steps_left: Cell<usize>,
    patience: Patience,
}

pub fn escape(solver: &Solver, sketch: &impl Sketch, rivals: &[Rules]) -> Answer {
    let search = Search { solver, steps_left: Cell::new(DIFF_STEPS + rivals.len()), patience: Patience::new() };
    search.step(sketch, &rivals.iter().collect::<Vec<_>>(), true)
}

fn ways_out<'s, S: Sketch>(sketch: &'s S, rival: &'s Rules) -> impl Iterator<Item = S> + 's {
    // What a value lacks is quicker to try than what it holds, and keeps it small.
    let is_about_parts = |rule: &&Rule| matches!(rule, Rule::Fields(_) | Rule::Items { .. });
    let rules = rival.iter().filter(move |rule| !is_about_parts(rule)).chain(rival.iter().filter(is_about_parts));
    rules.flat_map(|rule| sketch.ways_out(rule))
}

impl Search<'_> {
    fn step(&self, sketch: &impl Sketch, rivals: &[&Rules], is_first: bool) -> Answer {
        self.solver.spend(rivals.len())?;
        let mut rivals: Vec<_> =
            rivals.iter().copied().filter(|rival| !rival.iter().any(|rule| sketch.breaks(rule))).collect();
        if rivals.len() > 1 && (is_first || rivals.len() <= RIVALS_WEIGHED) {
            // One rival that holds the whole sketch spares the questions about the others.
            if rivals.iter().any(|rival| ways_out(sketch, rival).next().is_none()) {
                return Err(Miss::Empty);
            }
            rivals.sort_by_cached_key(|rival| ways_out(sketch, rival).take(WAYS_COUNTED).count());
        }
        let Some((rival, others)) = rivals.split_first() else { return sketch.finish() };
        let mut is_cut_short = false;
        let has_steps = |_: &_| {
            is_cut_short = self.steps_left.get() == 0;
            self.steps_left.update(|steps| steps.saturating_sub(1));
            !is_cut_short
        };
        let ways = ways_out(sketch, rival).take_while(has_steps);
        let answer =
            self.patience.first_found(ways.map(|narrower| self.solver.nested(|| self.step(&narrower, others, false))));
        if is_cut_short { Err(Miss::limit()) } else { answer }
    }
}
