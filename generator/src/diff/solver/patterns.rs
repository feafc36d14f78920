//! JavaScript's regular expressions as automata, so that they can be compared. Lookaround and backreferences have none.

use std::cell::RefCell;

use regex_automata::hybrid::LazyStateID;
use regex_automata::hybrid::dfa::{Cache, DFA};
use regex_automata::nfa::thompson;
use regex_automata::util::start;
use regex_automata::{Anchored, MatchKind};
use regex_syntax::hir::{Class, Dot, Hir, HirKind, Look, Repetition};

use crate::sources::regex::Regex;

/// Bytes that one automaton may take.
const CAPACITY: usize = 16 << 20;

pub type State = LazyStateID;
/// Characters, as sorted ranges.
pub type CharSet = Vec<(char, char)>;

pub struct Automaton {
    dfa: DFA,
    cache: RefCell<Cache>,
    /// Characters that are in the same ones of these sets lead to the same states.
    pub sets: Vec<CharSet>,
}

/// Each method gives `None` once the automaton has outgrown its capacity.
impl Automaton {
    pub fn new(regex: &Regex) -> Option<Self> {
        let anything =
            Hir::repetition(Repetition { min: 0, max: None, greedy: true, sub: Box::new(Hir::dot(Dot::AnyChar)) });
        let hir = Hir::concat(vec![anything.clone(), regex.hir()?, anything, Hir::look(Look::End)]);
        let nfa_config =
            thompson::Config::new().nfa_size_limit(Some(CAPACITY)).which_captures(thompson::WhichCaptures::None);
        let nfa = thompson::Compiler::new().configure(nfa_config).build_from_hir(&hir).ok()?;
        // Clearing the cache would void the states that a search holds.
        let config =
            DFA::config().match_kind(MatchKind::All).cache_capacity(CAPACITY).minimum_cache_clear_count(Some(0));
        let dfa = DFA::builder().configure(config).build_from_nfa(nfa).ok()?;
        let mut sets = vec![vec![('0', '9'), ('A', 'Z'), ('_', '_'), ('a', 'z')]];
        collect_sets(&hir, &mut sets);
        Some(Self { cache: RefCell::new(dfa.create_cache()), dfa, sets })
    }

    pub fn start(&self) -> Option<State> {
        self.dfa.start_state(&mut self.cache.borrow_mut(), &start::Config::new().anchored(Anchored::Yes)).ok()
    }

    pub fn next(&self, state: State, c: char) -> Option<State> {
        let cache = &mut self.cache.borrow_mut();
        c.encode_utf8(&mut [0; 4]).bytes().try_fold(state, |state, byte| self.dfa.next_state(cache, state, byte).ok())
    }

    pub fn accepts(&self, state: State) -> Option<bool> {
        Some(self.dfa.next_eoi_state(&mut self.cache.borrow_mut(), state).ok()?.is_match())
    }
}

fn collect_sets(hir: &Hir, sets: &mut Vec<CharSet>) {
    match hir.kind() {
        HirKind::Literal(bytes) => sets.extend(String::from_utf8_lossy(&bytes.0).chars().map(|c| vec![(c, c)])),
        HirKind::Class(Class::Unicode(class)) => {
            sets.push(class.iter().map(|range| (range.start(), range.end())).collect())
        }
        kind => kind.subs().iter().for_each(|inner| collect_sets(inner, sets)),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn automaton(pattern: &str) -> Option<Automaton> {
        Automaton::new(&Regex::new(pattern).unwrap())
    }

    #[test]
    fn an_automaton_finds_its_pattern_anywhere_in_a_text() {
        for (pattern, text, expected) in
            [("b+", "abc", true), ("^b", "ab", false), (r"\d$", "é1", true), ("[]", "", false)]
        {
            let automaton = automaton(pattern).unwrap();
            let end = text.chars().try_fold(automaton.start().unwrap(), |state, c| automaton.next(state, c));
            assert_eq!(automaton.accepts(end.unwrap()), Some(expected), "{pattern}");
        }
    }

    #[test]
    fn what_is_not_regular_has_no_automaton() {
        for pattern in ["(?=a)", "(?<!a)b", r"(a)\1", r"(?<n>a)\k<n>"] {
            assert!(automaton(pattern).is_none(), "{pattern}");
        }
    }
}
