//! Template literal types as regular expressions.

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

/// An anchored pattern for a resolved template or case intrinsic.
pub fn of_template(evaluator: &mut Evaluator<'_>, ty: TypeId) -> String {
    format!("^{}$", fragment(evaluator, ty))
}

fn fragment(evaluator: &mut Evaluator<'_>, ty: TypeId) -> String {
    match evaluator.kind(ty) {
        Type::Number => NUMBER.to_owned(),
        Type::BigInt => BIGINT.to_owned(),
        Type::EnumMember { value, .. } => fragment(evaluator, value),
        Type::Intersection(parts) => {
            let primitive = parts.iter().copied().find(|&part| !evaluator.kind(part).is_object());
            fragment(evaluator, primitive.unwrap_or(TypeId::STRING))
        }
        // Only ASCII letters are told apart: `\p{…}` is not read by every validator.
        Type::Cased(case, inner) => match (case, fragment(evaluator, inner)) {
            (_, inner) if inner != ANY_TEXT => inner,
            (Case::Uppercase, _) => "[^a-z]*".to_owned(),
            (Case::Lowercase, _) => "[^A-Z]*".to_owned(),
            (Case::Capitalize, _) => format!("(?:[^a-z]{ANY_TEXT})?"),
            (Case::Uncapitalize, _) => format!("(?:[^A-Z]{ANY_TEXT})?"),
        },
        Type::Template { texts, holes } => {
            let mut pattern = escape(texts[0]);
            for (index, (&hole, after)) in holes.iter().zip(&texts[1..]).enumerate() {
                // The compiler gives a hole that touches the next one exactly one character.
                let takes_one = after.is_empty() && index + 1 < holes.len();
                pattern += &match fragment(evaluator, hole).as_str() {
                    NUMBER if takes_one => r"[\d\s]".to_owned(),
                    BIGINT if takes_one => r"\d".to_owned(),
                    ANY_TEXT if takes_one => r"[\s\S]".to_owned(),
                    fragment => fragment.to_owned(),
                };
                pattern += &escape(after);
            }
            pattern
        }
        _ => evaluator.text_of(ty).map_or_else(|| ANY_TEXT.to_owned(), |text| escape(&text)),
    }
}
