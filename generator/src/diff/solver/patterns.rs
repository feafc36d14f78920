//! JavaScript's regular expressions as automata, so that they can be compared. Lookaround and backreferences have none.

use std::cell::RefCell;
use std::iter::Peekable;
use std::str::Chars;

use regex_automata::hybrid::LazyStateID;
use regex_automata::hybrid::dfa::{Cache, DFA};
use regex_automata::nfa::thompson;
use regex_automata::util::start;
use regex_automata::{Anchored, MatchKind};
use regex_syntax::hir::{Class, Hir, HirKind};

/// Bytes that one automaton may take.
const CAPACITY: usize = 16 << 20;
const DIGIT: &str = "0-9";
const WORD: &str = "0-9A-Za-z_";
const SPACE: &str = r"\t-\r \xa0\u1680\u2000-\u200a\u2028\u2029\u202f\u205f\u3000\ufeff";
const EVERYTHING: &str = r"\x00-\x{10ffff}";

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
    pub fn new(pattern: &str) -> Option<Self> {
        let hir = regex_syntax::parse(&format!(r"(?s:.*)(?:{})(?s:.*)\z", translate(pattern)?)).ok()?;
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

    pub fn matches(&self, text: &str) -> Option<bool> {
        self.accepts(text.chars().try_fold(self.start()?, |state, c| self.next(state, c))?)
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

/// What stands in a class, or after a backslash.
enum Atom {
    Char(char),
    Set(String),
}

impl Atom {
    fn spelt(&self) -> String {
        match self {
            Self::Char(c) => format!(r"\x{{{:x}}}", *c as u32),
            Self::Set(set) => set.clone(),
        }
    }
}

/// The pattern in the syntax of the regex crate, in which `\d`, `\s`, `.` and brackets within a class mean other things.
fn translate(pattern: &str) -> Option<String> {
    let (mut rest, mut translated) = (pattern.chars().peekable(), String::new());
    // Without the `u` flag, which such a pattern would not compile with, these are plain letters.
    let has_unicode_escape = [r"\p", r"\P", r"\u{"].iter().any(|escape| pattern.contains(escape));
    if has_unicode_escape && regress::Regex::with_flags(pattern, "u").is_err() {
        return None;
    }
    while let Some(c) = rest.next() {
        translated += &match c {
            '\\' => match rest.next_if(|c| matches!(c, 'b' | 'B')) {
                Some(boundary) => format!(r"(?-u:\{boundary})"),
                None => escape(&mut rest)?.spelt(),
            },
            '[' => class(&mut rest)?,
            '.' => r"[^\n\r\u2028\u2029]".to_owned(),
            '(' => group(&mut rest)?.to_owned(),
            '{' => {
                let counts: String = rest.clone().take_while(|c| c.is_ascii_digit() || *c == ',').collect();
                let is_closed = rest.nth(counts.len()) == Some('}');
                (is_closed && counts.starts_with(|c: char| c.is_ascii_digit())).then(|| format!("{{{counts}}}"))?
            }
            '^' | '$' | ')' | '|' | '*' | '+' | '?' => c.to_string(),
            _ => Atom::Char(c).spelt(),
        };
    }
    Some(translated)
}

fn group(rest: &mut Peekable<Chars<'_>>) -> Option<&'static str> {
    if rest.next_if_eq(&'?').is_some() {
        match (rest.next()?, rest.peek()?) {
            (':', _) => {}
            ('<', next) if !matches!(next, '=' | '!') => _ = rest.find(|c| *c == '>')?,
            _ => return None,
        }
    }
    Some("(?:")
}

fn class(rest: &mut Peekable<Chars<'_>>) -> Option<String> {
    let is_negated = rest.next_if_eq(&'^').is_some();
    let atom = |rest: &mut Peekable<Chars<'_>>| match rest.next()? {
        '\\' => escape(rest),
        c => Some(Atom::Char(c)),
    };
    let mut members = String::new();
    while rest.next_if_eq(&']').is_none() {
        let first = atom(rest)?;
        members += &first.spelt();
        if rest.peek() == Some(&'-') && rest.clone().nth(1) != Some(']') {
            rest.next();
            let last = atom(rest)?;
            members += if matches!((&first, &last), (Atom::Char(_), Atom::Char(_))) { "-" } else { r"\-" };
            members += &last.spelt();
        }
    }
    let (is_negated, members) = if members.is_empty() { (!is_negated, EVERYTHING) } else { (is_negated, &*members) };
    Some(format!("[{}{members}]", if is_negated { "^" } else { "" }))
}

fn escape(rest: &mut Peekable<Chars<'_>>) -> Option<Atom> {
    let set = |members, letter: char| Atom::Set(format!("[{}{members}]", if letter.is_uppercase() { "^" } else { "" }));
    let by_code = |digits: String| char::from_u32(u32::from_str_radix(&digits, 16).ok()?).map(Atom::Char);
    let in_braces = |rest: &mut Peekable<Chars<'_>>| rest.skip(1).take_while(|c| *c != '}').collect::<String>();
    Some(match rest.next()? {
        letter @ ('d' | 'D') => set(DIGIT, letter),
        letter @ ('w' | 'W') => set(WORD, letter),
        letter @ ('s' | 'S') => set(SPACE, letter),
        letter @ ('p' | 'P') => Atom::Set(format!(r"\{letter}{{{}}}", in_braces(rest))),
        'u' if rest.peek() == Some(&'{') => by_code(in_braces(rest))?,
        'u' => by_code(rest.take(4).collect())?,
        'x' => by_code(rest.take(2).collect())?,
        'b' => Atom::Char('\x08'),
        't' => Atom::Char('\t'),
        'n' => Atom::Char('\n'),
        'v' => Atom::Char('\x0b'),
        'f' => Atom::Char('\x0c'),
        'r' => Atom::Char('\r'),
        '0' if rest.peek().is_none_or(|c| !c.is_ascii_digit()) => Atom::Char('\0'),
        c if c.is_ascii_alphanumeric() => return None,
        c => Atom::Char(c),
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_automaton_matches_what_javascript_matches() {
        const PIECES: &[&str] = &[
            "a",
            "b",
            ".",
            r"\d",
            r"\W",
            r"\s",
            r"\S",
            "[a-c]",
            "[^a]",
            "[^]",
            "[]",
            r"[\d-]",
            "[[&&~]",
            r"[\b]",
            r"\b",
            "^",
            "$",
            "|",
            "a*",
            "b+?",
            "(a|1)",
            "(?:ab){1,2}",
            "(?<n>-)?",
            r"\u00e9",
            r"\x41",
            r"\p{L}",
            r"\.",
            " ",
            "#",
            "é",
        ];
        const LETTERS: &[char] =
            &['a', 'b', 'A', '1', '-', ' ', '\n', '.', 'é', '٣', '\u{feff}', '\u{85}', '[', '&', '😀'];
        let (mut rng, mut compared) = (fastrand::Rng::with_seed(1), 0);
        for _ in 0..400 {
            let pattern: String = (0..rng.usize(1..5)).map(|_| PIECES[rng.usize(..PIECES.len())]).collect();
            let Ok(regex) = regress::Regex::with_flags(&pattern, "u") else { continue };
            let automaton = Automaton::new(&pattern).unwrap_or_else(|| panic!("{pattern}"));
            for _ in 0..40 {
                let text: String = (0..rng.usize(..4)).map(|_| LETTERS[rng.usize(..LETTERS.len())]).collect();
                assert_eq!(automaton.matches(&text), Some(regex.find(&text).is_some()), "/{pattern}/ on {text:?}");
                compared += 1;
            }
        }
        assert!(compared > 15_000);
    }

    #[test]
    fn what_is_not_regular_has_no_automaton() {
        for pattern in ["(?=a)", "(?<!a)b", r"(a)\1", r"(?<n>a)\k<n>", "(?i:a)", "a{,2}"] {
            assert!(Automaton::new(pattern).is_none(), "{pattern}");
        }
    }
}
