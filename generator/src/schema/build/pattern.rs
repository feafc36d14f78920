//! Template literal types as regular expressions.

use crate::sources::regex::Regex;
use crate::types::{Case, Evaluator, Type, TypeId};

/// What `${number}` takes: any text that JavaScript turns into a finite number.
const NUMBER: &str =
    r"(?:\s*(?:[+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?|0[xX][\da-fA-F]+|0[oO][0-7]+|0[bB][01]+)\s*|\s+)";
const BIGINT: &str = r"-?(?:0|[1-9]\d*|0[xX][\da-fA-F]+|0[oO][0-7]+|0[bB][01]+)";
const ANY_TEXT: &str = r"[\s\S]*";
/// The keys of a `number` index signature: numbers as JavaScript prints them.
pub const NUMERIC_KEY: &str = r"^-?(?:0|[1-9]\d*)(?:\.\d*[1-9])?(?:e[+-]\d+)?$";

pub fn escape(text: &str) -> String {
    let escaped = |c: char| match c {
        '\n' => r"\n".to_owned(),
        '\r' => r"\r".to_owned(),
        _ if r"\^$.*+?()[]{}|".contains(c) => format!(r"\{c}"),
        _ => c.to_string(),
    };
    text.chars().map(escaped).collect()
}

pub struct Pattern {
    pub text: String,
    /// It accepts strings that the type refuses.
    pub is_loose: bool,
}

/// An anchored pattern for a resolved template or case intrinsic.
pub fn of_template(evaluator: &mut Evaluator<'_>, ty: TypeId) -> Pattern {
    let mut is_loose = false;
    Pattern { text: format!("^{}$", fragment(evaluator, ty, &mut is_loose)), is_loose }
}

fn fragment(evaluator: &mut Evaluator<'_>, ty: TypeId, is_loose: &mut bool) -> String {
    match evaluator.kind(ty) {
        Type::Number => NUMBER.to_owned(),
        Type::BigInt => BIGINT.to_owned(),
        Type::EnumMember { value, .. } => fragment(evaluator, value, is_loose),
        Type::Intersection(parts) => {
            let primitives: Vec<_> = parts.iter().copied().filter(|&part| !evaluator.kind(part).is_object()).collect();
            *is_loose |= primitives.len() > 1;
            fragment(evaluator, primitives.first().copied().unwrap_or(TypeId::STRING), is_loose)
        }
        // Only ASCII letters are told apart: `\p{…}` is not read by every validator.
        Type::Cased(case, inner) => {
            *is_loose = true;
            match (case, fragment(evaluator, inner, is_loose)) {
                (_, inner) if inner != ANY_TEXT => inner,
                (Case::Uppercase, _) => "[^a-z]*".to_owned(),
                (Case::Lowercase, _) => "[^A-Z]*".to_owned(),
                (Case::Capitalize, _) => format!("(?:[^a-z]{ANY_TEXT})?"),
                (Case::Uncapitalize, _) => format!("(?:[^A-Z]{ANY_TEXT})?"),
            }
        }
        Type::Template { texts, holes } => {
            let fragments: Vec<_> = holes.iter().map(|&hole| fragment(evaluator, hole, is_loose)).collect();
            let mut pattern = escape(texts[0]);
            for (index, (fragment, after)) in fragments.iter().zip(&texts[1..]).enumerate() {
                pattern += &match (fragment.as_str(), after.is_empty()) {
                    _ if index + 1 == holes.len() => fragment.clone(),
                    // The compiler gives a hole that touches the next one exactly one character.
                    (NUMBER, true) => r"[\d\s]".to_owned(),
                    (BIGINT, true) => r"\d".to_owned(),
                    (ANY_TEXT, true) => r"[\s\S]".to_owned(),
                    // Where all that follows takes any text, it makes no difference where this hole ends.
                    _ if after.is_empty() || fragments[index..].iter().all(|one| one == ANY_TEXT) => fragment.clone(),
                    _ => ending_at_first(fragment, after),
                };
                pattern += &escape(after);
            }
            pattern
        }
        _ => evaluator.text_of(ty).map_or_else(|| ANY_TEXT.to_owned(), |text| escape(&text)),
    }
}

/// One of our fragments, changed so that `separator` starts nowhere in what it matches: the compiler ends a hole there.
fn ending_at_first(fragment: &str, separator: &str) -> String {
    let can_match = |atom: &str, c: char| Regex::new(atom).is_ok_and(|atom| atom.is_match(&c.to_string()) == Ok(true));
    let mut characters = separator.chars();
    let (Some(first), is_single) = (characters.next(), characters.next().is_none()) else { return fragment.to_owned() };
    let (mut pattern, mut rest) = (String::new(), fragment);
    while let Some(next) = rest.chars().next() {
        let length = match next {
            '[' => rest.find(']').map_or(1, |end| end + 1),
            '\\' | '(' => rest.len().min(if next == '(' { "(?:".len() } else { 2 }),
            _ => next.len_utf8(),
        };
        let (atom, after) = rest.split_at(length);
        let in_class = escape(&first.to_string()).replace('-', r"\-");
        // A lookahead is the last resort, because some validators have none.
        pattern += &match atom {
            _ if "()|*+?".contains(next) || !can_match(atom, first) => atom.to_owned(),
            r"[\s\S]" if is_single => format!("[^{in_class}]"),
            r"\s" if is_single => format!(r"[^\S{in_class}]"),
            "[+-]" if is_single => if first == '+' { "-" } else { r"\+" }.to_owned(),
            r"\." | "-" if is_single => r"[^\s\S]".to_owned(),
            _ if is_single && atom.starts_with("[^") => format!("[^{in_class}{}", &atom[2..]),
            _ => format!("(?:(?!{}){atom})", escape(separator)),
        };
        rest = after;
    }
    pattern
}
