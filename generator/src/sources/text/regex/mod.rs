//! Regular expressions with JavaScript's meaning, and without its exponential worst case.
//!
//! oxc parses the pattern. A long text goes to the automata of the regex crate, which are linear and fast. They know
//! neither lookaround nor backreferences and take a while to build, so everything else goes to `backtrack`.

mod backtrack;
mod parse;
#[cfg(test)]
mod tests;

use std::borrow::Cow;
use std::sync::OnceLock;

use regex_automata::meta;
use regex_automata::nfa::thompson::WhichCaptures;
use regex_syntax::hir::{Class, ClassUnicode, Hir, Look, Repetition};

use super::surrogates::{from_code, surrogate_of};
use backtrack::Program;

/// On a text of at most this many bytes, building an automaton takes longer than matching without one.
const SHORT_TEXT: usize = 128;

pub struct Regex {
    tree: Node,
    mode: Mode,
    program: Program,
    automaton: OnceLock<Option<meta::Regex>>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Mode {
    /// With the `u` flag.
    Unicode,
    /// Without it: more escapes are allowed, and an emoji counts as two characters.
    Legacy,
}

/// A match took more than `PATTERN_STEPS`, so its result is unknown.
#[derive(Debug, PartialEq)]
pub struct OverBudget;

enum Node {
    Set(ClassUnicode),
    Sequence(Vec<Node>),
    Choice(Vec<Node>),
    Repeat {
        body: Box<Node>,
        min: u32,
        max: Option<u32>,
        is_greedy: bool,
    },
    Assert(Look),
    Lookaround {
        body: Box<Node>,
        direction: Direction,
        is_negated: bool,
    },
    /// Groups are counted from 0.
    Capture(usize, Box<Node>),
    /// Several groups may share a name.
    Backreference {
        groups: Vec<usize>,
        ignores_case: bool,
    },
}

#[derive(Clone, Copy, PartialEq)]
enum Direction {
    Forward,
    Backward,
}

impl Regex {
    /// With the `u` flag, as in Ajv; or else without it.
    pub fn new(source: &str) -> Result<Self, String> {
        Self::in_mode(source, Mode::Unicode).or_else(|_| Self::in_mode(source, Mode::Legacy))
    }

    /// Fails with the reason why `source` is no regular expression.
    pub fn in_mode(source: &str, mode: Mode) -> Result<Self, String> {
        let tree = parse::parse(source, mode)?;
        Ok(Self { program: Program::new(&tree)?, tree, mode, automaton: OnceLock::new() })
    }

    /// Whether it matches somewhere in `text`.
    pub fn is_match(&self, text: &str) -> Result<bool, OverBudget> {
        let text = if self.mode == Mode::Legacy { as_utf16(text) } else { text.into() };
        if text.len() <= SHORT_TEXT
            && let Ok(verdict) = self.program.is_match(&text)
        {
            return Ok(verdict);
        }
        match self.automaton() {
            // Unlike `is_match`, `find` goes on past an empty match inside a character.
            Some(automaton) => Ok(automaton.find(text.as_ref()).is_some()),
            None => self.program.is_match(&text),
        }
    }

    fn automaton(&self) -> Option<&meta::Regex> {
        let config = meta::Config::new().which_captures(WhichCaptures::Implicit);
        self.automaton.get_or_init(|| meta::Builder::new().configure(config).build_from_hir(&self.hir()?).ok()).as_ref()
    }

    /// Only such a pattern can take exponential time.
    pub fn has_backreference(&self) -> bool {
        self.program.has_backreference
    }

    /// The pattern as the regex crate holds it. `None` where it has lookaround or a backreference.
    pub fn hir(&self) -> Option<Hir> {
        self.tree.hir()
    }
}

impl Node {
    fn hir(&self) -> Option<Hir> {
        Some(match self {
            Self::Set(set) => Hir::class(Class::Unicode(set.clone())),
            Self::Sequence(parts) => Hir::concat(parts.iter().map(Self::hir).collect::<Option<_>>()?),
            Self::Choice(choices) => Hir::alternation(choices.iter().map(Self::hir).collect::<Option<_>>()?),
            &Self::Repeat { ref body, min, max, is_greedy } => {
                Hir::repetition(Repetition { min, max, greedy: is_greedy, sub: Box::new(body.hir()?) })
            }
            // JavaScript knows more line breaks than the regex crate does.
            Self::Assert(Look::StartLF | Look::EndLF) | Self::Lookaround { .. } | Self::Backreference { .. } => {
                return None;
            }
            Self::Assert(look) => Hir::look(*look),
            Self::Capture(_, body) => body.hir()?,
        })
    }
}

/// `text` with one character for each UTF-16 unit.
fn as_utf16(text: &str) -> Cow<'_, str> {
    if text.is_ascii() {
        return text.into();
    }
    let mut units = String::with_capacity(text.len());
    for c in text.chars() {
        match surrogate_of(c) {
            Some(_) => units.push(c),
            None => units.extend(c.encode_utf16(&mut [0; 2]).iter().map(|&unit| from_code(unit.into()))),
        }
    }
    units.into()
}
