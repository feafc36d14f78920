//! Lowers oxc's tree of a pattern to ours, in which every character, class and escape is a set.

use oxc_allocator::Allocator;
use oxc_regular_expression::ast::{
    BoundaryAssertionKind, CharacterClass, CharacterClassContents, CharacterClassEscapeKind, Disjunction,
    LookAroundAssertionKind, Modifier, Term, UnicodePropertyEscape,
};
use oxc_regular_expression::visit::{Visit, walk};
use oxc_regular_expression::{LiteralParser, Options, ast};
use regex_syntax::hir::{Class, ClassUnicode, ClassUnicodeRange, HirKind, Look};

use super::{Direction, Mode, Node};
use crate::diagnostics::limits::PATTERN_DEPTH;
use crate::sources::text::surrogates::{from_code, surrogate_of};

const DIGIT: &[(u32, u32)] = &[(0x30, 0x39)];
const WORD: &[(u32, u32)] = &[(0x30, 0x39), (0x41, 0x5a), (0x5f, 0x5f), (0x61, 0x7a)];
const LINE_BREAK: &[(u32, u32)] = &[(0xa, 0xa), (0xd, 0xd), (0x2028, 0x2029)];
#[rustfmt::skip]
const SPACE: &[(u32, u32)] = &[
    (0x9, 0xd), (0x20, 0x20), (0xa0, 0xa0), (0x1680, 0x1680), (0x2000, 0x200a), (0x2028, 0x2029), (0x202f, 0x202f),
    (0x205f, 0x205f), (0x3000, 0x3000), (0xfeff, 0xfeff),
];
const SURROGATES: (u32, u32) = (0xd800, 0xdfff);

pub fn parse(source: &str, mode: Mode) -> Result<Node, String> {
    if depth(source) > PATTERN_DEPTH {
        return Err(format!("groups nest deeper than the limit of {PATTERN_DEPTH}"));
    }
    let escaped = |c| surrogate_of(c).map_or_else(|| c.to_string(), |unit| format!("\\u{unit:x}"));
    let (source, allocator) = (source.chars().map(escaped).collect::<String>(), Allocator::default());
    let parser = LiteralParser::new(&allocator, &source, (mode == Mode::Unicode).then_some("u"), Options::default());
    let pattern =
        parser.parse().map_err(|error| error.message.trim_start_matches("Invalid regular expression: ").to_owned())?;
    let mut lowering = Lowering::default();
    lowering.visit_pattern(&pattern);
    lowering.choice(&pattern.body, Modifier::empty())
}

/// How deep the groups nest. oxc recurses into each, without a limit.
fn depth(source: &str) -> usize {
    let (mut characters, mut is_in_class, mut open, mut deepest) = (source.chars(), false, 0_usize, 0);
    while let Some(c) = characters.next() {
        match c {
            '\\' => _ = characters.next(),
            '[' | ']' => is_in_class = c == '[',
            '(' if !is_in_class => open += 1,
            ')' if !is_in_class => open = open.saturating_sub(1),
            _ => {}
        }
        deepest = deepest.max(open);
    }
    deepest
}

#[derive(Default)]
struct Lowering {
    /// Of all capturing groups, since a reference may come before its group.
    names: Vec<Option<String>>,
    groups_lowered: usize,
}

impl<'a> Visit<'a> for Lowering {
    fn visit_capturing_group(&mut self, group: &ast::CapturingGroup<'a>) {
        self.names.push(group.name.as_ref().map(ToString::to_string));
        walk::walk_capturing_group(self, group);
    }
}

impl Lowering {
    fn choice(&mut self, disjunction: &Disjunction<'_>, flags: Modifier) -> Result<Node, String> {
        let mut choices = Vec::new();
        for alternative in &disjunction.body {
            let terms = alternative.body.iter().map(|term| self.term(term, flags));
            choices.push(Node::Sequence(terms.collect::<Result<_, _>>()?));
        }
        Ok(Node::Choice(choices))
    }

    fn term(&mut self, term: &Term<'_>, flags: Modifier) -> Result<Node, String> {
        let ignores_case = flags.contains(Modifier::I);
        let set = |set| Node::Set(folded(set, flags));
        Ok(match term {
            Term::Character(c) => set(set_of(&[(c.value, c.value)])),
            Term::Dot(_) => {
                Node::Set(negated_if(true, set_of(if flags.contains(Modifier::S) { &[] } else { LINE_BREAK })))
            }
            Term::CharacterClassEscape(escape) => Node::Set(class_escape(escape.kind)),
            Term::UnicodePropertyEscape(escape) => set(property(escape)?),
            Term::CharacterClass(class) => Node::Set(negated_if(class.negative, folded(members(class)?, flags))),
            Term::BoundaryAssertion(assertion) => Node::Assert(match assertion.kind {
                BoundaryAssertionKind::Start if flags.contains(Modifier::M) => Look::StartLF,
                BoundaryAssertionKind::End if flags.contains(Modifier::M) => Look::EndLF,
                BoundaryAssertionKind::Start => Look::Start,
                BoundaryAssertionKind::End => Look::End,
                BoundaryAssertionKind::Boundary => Look::WordAscii,
                BoundaryAssertionKind::NegativeBoundary => Look::WordAsciiNegate,
            }),
            Term::LookAroundAssertion(assertion) => {
                let (direction, is_negated) = match assertion.kind {
                    LookAroundAssertionKind::Lookahead => (Direction::Forward, false),
                    LookAroundAssertionKind::NegativeLookahead => (Direction::Forward, true),
                    LookAroundAssertionKind::Lookbehind => (Direction::Backward, false),
                    LookAroundAssertionKind::NegativeLookbehind => (Direction::Backward, true),
                };
                Node::Lookaround { body: Box::new(self.choice(&assertion.body, flags)?), direction, is_negated }
            }
            // No text is as long as the counts that do not fit.
            Term::Quantifier(quantifier) => Node::Repeat {
                body: Box::new(self.term(&quantifier.body, flags)?),
                min: quantifier.min.try_into().unwrap_or(u32::MAX),
                max: quantifier.max.filter(|&max| max < i32::MAX as u64).map(|max| max as u32),
                is_greedy: quantifier.greedy,
            },
            Term::CapturingGroup(group) => {
                self.groups_lowered += 1;
                Node::Capture(self.groups_lowered - 1, Box::new(self.choice(&group.body, flags)?))
            }
            Term::IgnoreGroup(group) => {
                let flags =
                    group.modifiers.as_ref().map_or(flags, |change| (flags | change.enabling) - change.disabling);
                self.choice(&group.body, flags)?
            }
            Term::IndexedReference(reference) => {
                Node::Backreference { groups: vec![reference.index as usize - 1], ignores_case }
            }
            Term::NamedReference(reference) => {
                let has_name = |group: &usize| self.names[*group].as_deref() == Some(reference.name.as_str());
                Node::Backreference { groups: (0..self.names.len()).filter(has_name).collect(), ignores_case }
            }
        })
    }
}

fn members(class: &CharacterClass<'_>) -> Result<ClassUnicode, String> {
    let mut ranges = Vec::new();
    for member in &class.body {
        let set = match member {
            CharacterClassContents::Character(c) => set_of(&[(c.value, c.value)]),
            CharacterClassContents::CharacterClassRange(range) => set_of(&[(range.min.value, range.max.value)]),
            CharacterClassContents::CharacterClassEscape(escape) => class_escape(escape.kind),
            CharacterClassContents::UnicodePropertyEscape(escape) => property(escape)?,
            _ => return Err("JSON Schema has no equivalent of the flag `v`".to_owned()),
        };
        ranges.extend(set.iter());
    }
    Ok(ClassUnicode::new(ranges))
}

fn class_escape(kind: CharacterClassEscapeKind) -> ClassUnicode {
    use CharacterClassEscapeKind::{D, NegativeD, NegativeS, NegativeW, S, W};
    let ranges = match kind {
        D | NegativeD => DIGIT,
        S | NegativeS => SPACE,
        W | NegativeW => WORD,
    };
    negated_if(matches!(kind, NegativeD | NegativeS | NegativeW), set_of(ranges))
}

/// `\p{…}`, from the tables of the regex crate.
fn property(escape: &UnicodePropertyEscape<'_>) -> Result<ClassUnicode, String> {
    let name = escape.value.as_ref().map_or(escape.name.to_string(), |value| format!("{}={value}", escape.name));
    let value = name.rsplit('=').next().unwrap_or_default();
    // Those tables have no surrogates, and take their stand-ins for private characters.
    let mut set = match regex_syntax::parse(&format!(r"\p{{{name}}}")).map(regex_syntax::hir::Hir::into_kind) {
        _ if matches!(value, "Cs" | "Surrogate") => ClassUnicode::empty(),
        Ok(HirKind::Class(Class::Unicode(set))) => set,
        Ok(HirKind::Literal(only)) => {
            ClassUnicode::new(String::from_utf8_lossy(&only.0).chars().map(|c| ClassUnicodeRange::new(c, c)))
        }
        _ => return Err(format!("the property `{name}` is not supported")),
    };
    match value {
        "Cs" | "Surrogate" | "C" | "Other" | "Any" | "Assigned" => set.union(&set_of(&[SURROGATES])),
        _ => set.difference(&set_of(&[SURROGATES])),
    }
    Ok(negated_if(escape.negative, set))
}

fn negated_if(is_negated: bool, mut set: ClassUnicode) -> ClassUnicode {
    if is_negated {
        set.negate();
    }
    set
}

fn folded(mut set: ClassUnicode, flags: Modifier) -> ClassUnicode {
    if flags.contains(Modifier::I) {
        set.case_fold_simple();
    }
    set
}

/// These ranges of code points, with the surrogates replaced by their stand-ins.
fn set_of(ranges: &[(u32, u32)]) -> ClassUnicode {
    let (first_stand_in, last_stand_in) = (from_code(SURROGATES.0) as u32, from_code(SURROGATES.1) as u32);
    let parts =
        [(0, SURROGATES.0 - 1), SURROGATES, (SURROGATES.1 + 1, first_stand_in - 1), (last_stand_in + 1, u32::MAX)];
    let mut found = Vec::new();
    for &(first, last) in ranges {
        for (low, high) in parts.map(|(low, high)| (low.max(first), high.min(last))) {
            if low <= high {
                found.push(ClassUnicodeRange::new(from_code(low), from_code(high)));
            }
        }
    }
    ClassUnicode::new(found)
}
