//! The search for a string: a few likely ones first, and then a walk through the patterns' automata, side by side.

use std::cell::{Cell, OnceCell, RefCell};
use std::collections::BTreeSet;
use std::rc::Rc;

use indexmap::IndexMap;
use rustc_hash::{FxHashMap, FxHashSet};
use serde_json::{Value, json};

use super::patterns::{Automaton, CharSet, State};
use super::{Answer, Miss, Rules, Solver, Witness, formats};
use crate::diagnostics::limits::{DIFF_STEPS, WITNESS_SIZE};
use crate::diff::terms::Rule;
use crate::samples::{Compiled, compile};
use crate::sources::regex::Regex;

/// Between them, these are in no format, and meet what lookahead commonly asks for.
const LIKELY: [&str; 7] = ["a", "", "b", "0", "A", "Aa1!Aa1!Aa1!", " \\{(%"];
/// Likely strings are no longer than this.
const SHORT: usize = 2_000;
/// The strings that we make up repeat one letter, on which backtracking may take twice as long for each one more.
const SAFE_TO_BACKTRACK: usize = 16;

struct Matcher {
    regex: Regex,
    automaton: OnceCell<Option<Rc<Automaton>>>,
}

/// Patterns and formats, each compiled once.
#[derive(Default)]
pub struct Texts {
    patterns: FxHashMap<String, Matcher>,
    /// By pattern, the examples that the schemas give beside it.
    examples: FxHashMap<String, Vec<String>>,
    formats: RefCell<FxHashMap<String, Option<Compiled>>>,
    /// A match ran out of budget, so nothing that the solver found to be impossible is proven.
    pub is_over_budget: Cell<bool>,
}

impl Texts {
    /// Fails with the reason why it is no regular expression.
    pub fn add_pattern<'e>(&mut self, source: &str, examples: impl Iterator<Item = &'e str>) -> Result<(), String> {
        if !self.patterns.contains_key(source) {
            self.patterns.insert(source.to_owned(), Matcher { regex: Regex::new(source)?, automaton: OnceCell::new() });
        }
        self.examples.entry(source.to_owned()).or_default().extend(examples.map(str::to_owned));
        Ok(())
    }

    fn automaton(&self, source: &str) -> Option<Rc<Automaton>> {
        let Matcher { regex, automaton } = &self.patterns[source];
        automaton.get_or_init(|| Automaton::new(regex).map(Rc::new)).clone()
    }

    pub fn matches(&self, source: &str, text: &str) -> bool {
        let verdict = self.patterns[source].regex.is_match(text);
        self.is_over_budget.set(self.is_over_budget.get() || verdict.is_err());
        verdict.unwrap_or(false)
    }

    /// For a string that we made up. `None` where the answer takes too long.
    pub fn try_on(&self, text: &str, rule: &Rule) -> Option<bool> {
        let Rule::Pattern(source) = rule else { return Some(self.meets(text, rule)) };
        let regex = &self.patterns[source].regex;
        let may_be_slow = text.len() > SAFE_TO_BACKTRACK
            && regex.has_backreference()
            && [")*", ")+", "){"].iter().any(|repeated_group| source.contains(repeated_group))
            && !self.examples.values().flatten().any(|example| example == text);
        if may_be_slow { None } else { regex.is_match(text).ok() }
    }

    pub fn meets(&self, text: &str, rule: &Rule) -> bool {
        match rule {
            Rule::Pattern(source) => self.matches(source, text),
            Rule::Format(name) => {
                let mut formats = self.formats.borrow_mut();
                let compiled = || compile(&json!({ "format": name }), jsonschema::Draft::Draft202012).ok();
                let validator = formats.entry(name.clone()).or_insert_with(compiled);
                validator.as_ref().is_none_or(|validator| validator.is_valid(&text.into()))
            }
            _ => meets_length(text.chars().count(), rule).unwrap_or(true),
        }
    }
}

/// `None` for a rule that is not about length.
fn meets_length(length: usize, rule: &Rule) -> Option<bool> {
    match rule {
        Rule::AtLeast(_, least) => Some(length as u64 >= *least),
        Rule::AtMost(_, most) => Some(length as u64 <= *most),
        _ => None,
    }
}

struct Question<'q> {
    solver: &'q Solver,
    own: Vec<&'q Rule>,
    /// Without the rules that follow from `own`.
    rivals: Vec<Vec<&'q Rule>>,
    taken: BTreeSet<&'q str>,
}

pub fn find(solver: &Solver, own: &Rules, rivals: &[Rules], taken: &[Value]) -> Answer {
    let (least, most) = own.sizes();
    let follows = |rule: &&Rule| match rule {
        Rule::AtLeast(_, size) => *size <= least,
        Rule::AtMost(_, size) => *size >= most,
        Rule::Format(wide) => own.iter().any(|own| matches!(own, Rule::Format(own) if formats::is_within(own, wide))),
        _ => false,
    };
    let outline = |rule: &Rule| if let Rule::Format(format) = rule { formats::outline(format) } else { None };
    let outlines: Vec<_> = own.iter().filter_map(outline).map(|pattern| Rule::Pattern(pattern.to_owned())).collect();
    let question = Question {
        solver,
        own: own.iter().chain(&outlines).collect(),
        rivals: rivals.iter().map(|rival| rival.iter().filter(|rule| !follows(rule)).collect()).collect(),
        taken: taken.iter().filter_map(Value::as_str).collect(),
    };
    if least > most || question.rivals.iter().any(Vec::is_empty) {
        return Err(Miss::Empty);
    }
    let likely = question.likely().find(|text| question.is_answer(text));
    let has_patterns = question.rules().any(|rule| matches!(rule, Rule::Pattern(_)));
    let text = likely.map_or_else(|| if has_patterns { question.by_automata() } else { question.by_length() }, Ok)?;
    Ok(Witness::Scalar(text.into()))
}

/// All strings that lead to one position have the same future.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Position {
    states: Vec<State>,
    /// It stops growing past the last length that a rule names.
    length: usize,
    /// The string so far, for as long as a taken one starts with it.
    prefix: Option<String>,
}

impl<'q> Question<'q> {
    fn rules(&self) -> impl Iterator<Item = &'q Rule> {
        self.own.iter().chain(self.rivals.iter().flatten()).copied()
    }

    fn is_answer(&self, text: &str) -> bool {
        let verdict = |rule: &&Rule| self.solver.texts.try_on(text, rule);
        !self.taken.contains(text)
            && self.own.iter().all(|rule| verdict(rule) == Some(true))
            && self.rivals.iter().all(|rival| rival.iter().any(|rule| verdict(rule) == Some(false)))
    }

    /// Whether there may be an answer among the strings that get these verdicts. `None` is a verdict that is not known.
    fn may_hold(&self, verdict: impl Fn(&Rule) -> Option<bool>) -> bool {
        self.own.iter().all(|rule| verdict(rule) != Some(false))
            && !self.rivals.iter().any(|rival| rival.iter().all(|rule| verdict(rule) == Some(true)))
    }

    /// The lengths at which some rule's verdict changes.
    fn lengths(&self) -> BTreeSet<usize> {
        let changes = self.rules().filter_map(|rule| match rule {
            Rule::AtLeast(_, least) => Some(*least),
            Rule::AtMost(_, most) => Some(most.saturating_add(1)),
            _ => None,
        });
        changes.map(|length| usize::try_from(length).unwrap_or(usize::MAX)).chain([0, 1]).collect()
    }

    fn likely(&self) -> impl Iterator<Item = String> {
        let for_rule = |rule: &&Rule| match rule {
            Rule::Format(format) => {
                let lengths = self.lengths().into_iter().filter(|length| *length <= SHORT);
                lengths.flat_map(|length| formats::samples(format, length)).collect()
            }
            Rule::Pattern(source) => self.solver.texts.examples.get(source).cloned().unwrap_or_default(),
            _ => Vec::new(),
        };
        self.own.iter().flat_map(for_rule).chain(LIKELY.map(str::to_owned))
    }

    fn doubt(&self) -> Miss {
        let is_irregular =
            |rule: &Rule| matches!(rule, Rule::Pattern(source) if self.solver.texts.automaton(source).is_none());
        Miss::Unknown(match self.rules().any(is_irregular) {
            true => "a pattern with lookaround or a backreference cannot be compared".into(),
            false => "no string was found that tells the formats and patterns apart".into(),
        })
    }

    fn by_length(&self) -> Result<String, Miss> {
        let mut miss = Miss::Empty;
        for length in self.lengths().into_iter().filter(|&length| self.may_hold(|rule| meets_length(length, rule))) {
            if length >= WITNESS_SIZE {
                return Err(Miss::limit());
            }
            let lasts = ('a'..='z').chain('0'..='9').chain(['(', ' ']).chain('\u{4e00}'..).take(self.taken.len() + 38);
            let mut texts =
                lasts.map(|last| std::iter::repeat_n('a', length).chain([last]).skip(1).collect::<String>());
            if let Some(text) = texts.find(|text| self.is_answer(text)) {
                return Ok(text);
            }
            // The empty string is the only one of its length.
            if length > 0 {
                miss = self.doubt();
            }
        }
        Err(miss)
    }

    /// One character for each way in which the automata and the taken strings can treat one.
    fn alphabet<'a>(&self, automata: impl Iterator<Item = &'a Rc<Automaton>>) -> Vec<char> {
        let singles = self.taken.iter().flat_map(|text| text.chars()).map(|c| vec![(c, c)]);
        let sets: BTreeSet<CharSet> = automata.flat_map(|automaton| automaton.sets.clone()).chain(singles).collect();
        let edges = sets.iter().flatten().flat_map(|&(first, last)| [Some(first), (last..=char::MAX).nth(1)]).flatten();
        let holds = |set: &CharSet, c| {
            set.get(set.partition_point(|(_, last)| *last < c)).is_some_and(|(first, _)| *first <= c)
        };
        let mut seen = FxHashSet::default();
        let readable_first = ('a'..='z').chain('0'..='9').chain('A'..='Z').chain('!'..='~').chain([' ']).chain(edges);
        readable_first
            .chain(['\0'])
            .filter(|&c| seen.insert(sets.iter().map(|set| holds(set, c)).collect::<Vec<_>>()))
            .collect()
    }

    /// Breadth first, so the answer is a shortest one.
    fn by_automata(&self) -> Result<String, Miss> {
        let automata: IndexMap<_, _> = self
            .rules()
            .filter_map(|rule| {
                if let Rule::Pattern(source) = rule { Some((rule, self.solver.texts.automaton(source)?)) } else { None }
            })
            .collect();
        let alphabet = self.alphabet(automata.values());
        let longest = self.lengths().last().copied().unwrap_or(0);
        let is_prefix =
            |text: &String| self.taken.range(text.as_str()..).next().is_some_and(|taken| taken.starts_with(text));
        let states =
            automata.values().map(|automaton| automaton.start()).collect::<Option<_>>().ok_or_else(Miss::limit)?;
        // Each position, with the one before it and the character between them.
        let mut reached = IndexMap::from([(Position { states, length: 0, prefix: Some(String::new()) }, None)]);
        let mut miss = Miss::Empty;
        for at in 0..DIFF_STEPS {
            let Some(position) = reached.get_index(at).map(|(position, _)| position.clone()) else { return Err(miss) };
            self.solver.spend(1 + alphabet.len() / 8)?;
            let walkers = || automata.values().zip(position.states.iter().copied());
            let accepts: Vec<_> = walkers().map(|(automaton, state)| automaton.accepts(state)).collect();
            let verdict =
                |rule: &Rule| meets_length(position.length, rule).or_else(|| accepts[automata.get_index_of(&rule)?]);
            if self.may_hold(verdict) && position.prefix.as_ref().is_none_or(|text| !self.taken.contains(text.as_str()))
            {
                let steps = std::iter::successors(reached[at], |&(before, _): &(usize, char)| reached[before]);
                let text: String = steps.map(|(_, c)| c).collect::<Vec<_>>().into_iter().rev().collect();
                self.solver.spend(text.len() / 8)?;
                if self.is_answer(&text) {
                    return Ok(text);
                }
                miss = self.doubt();
            }
            let is_hopeless = |rule: &&Rule| match rule {
                Rule::AtMost(_, most) => position.length as u64 >= *most,
                _ => automata.get_index_of(rule).is_some_and(|index| position.states[index].is_dead()),
            };
            for &c in if self.own.iter().any(is_hopeless) { &[][..] } else { &alphabet } {
                let states = walkers().map(|(automaton, state)| automaton.next(state, c)).collect::<Option<_>>();
                let next = Position {
                    states: states.ok_or_else(Miss::limit)?,
                    length: longest.min(position.length + 1),
                    prefix: position.prefix.as_ref().map(|text| format!("{text}{c}")).filter(is_prefix),
                };
                reached.entry(next).or_insert(Some((at, c)));
            }
        }
        Err(Miss::limit())
    }
}
