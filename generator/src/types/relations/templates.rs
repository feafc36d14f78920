//! Matching a string type against a template literal type.

use crate::types::*;

/// The value of `+text` in JavaScript, where that is finite and `text` is not empty.
fn parse_number(text: &str) -> Option<f64> {
    let digits = text.trim();
    let radix = match digits.get(..2) {
        Some("0x" | "0X") => 16,
        Some("0o" | "0O") => 8,
        Some("0b" | "0B") => 2,
        _ if digits.is_empty() => return (!text.is_empty()).then_some(0.0),
        _ => return digits.parse().ok().filter(|value: &f64| value.is_finite()),
    };
    digits[2..]
        .chars()
        .try_fold(0.0, |value, digit| Some(value * f64::from(radix) + f64::from(digit.to_digit(radix)?)))
        .filter(|_| digits.len() > 2)
}

fn is_bigint(text: &str) -> bool {
    let digits = text.strip_prefix('-').unwrap_or(text);
    let is_decimal = !digits.is_empty()
        && digits.bytes().all(|byte| byte.is_ascii_digit())
        && (digits == "0" || !digits.starts_with('0'));
    is_decimal
        || (digits.starts_with('0')
            && digits[1..].starts_with(['x', 'X', 'o', 'O', 'b', 'B'])
            && digits == digits.trim()
            && parse_number(digits).is_some())
}

impl<'a> Evaluator<'a> {
    /// What stands in each hole where `source` is read as a template with these texts.
    ///
    /// As in the compiler there is no backtracking: a hole ends where its text first appears, and a hole that touches
    /// the next takes one character (`inferTypesFromTemplateLiteralType`).
    pub(in crate::types) fn split_by_template(&mut self, source: TypeId, targets: &[&str]) -> Option<Vec<TypeId>> {
        let (mut texts, holes) = match self.kind(source) {
            Type::Literal(Literal::String(text)) => (vec![text], &[][..]),
            Type::Template { texts, holes } if texts == targets => return Some(holes.to_vec()),
            Type::Template { texts, holes } => (texts.to_vec(), holes),
            Type::EnumMember { value, .. } => return self.split_by_template(value, targets),
            _ => return None,
        };
        let last = texts.len() - 1;
        texts[0] = texts[0].strip_prefix(targets[0])?;
        texts[last] = texts[last].strip_suffix(targets[targets.len() - 1])?;
        let mut cut = |(from, start): (usize, usize), (to, end): (usize, usize)| {
            if from == to {
                return self.intern(Type::Literal(Literal::String(&texts[from][start..end])));
            }
            let mut parts = texts[from..=to].to_vec();
            (parts[0], parts[to - from]) = (&texts[from][start..], &texts[to][..end]);
            self.template(&parts, &holes[from..to])
        };
        let mut found = Vec::new();
        let mut at = (0, 0);
        for delimiter in &targets[1..targets.len() - 1] {
            let end = if delimiter.is_empty() {
                let next = texts[at.0][at.1..].chars().next();
                next.map(|next| (at.0, at.1 + next.len_utf8())).or((at.0 < last).then_some((at.0 + 1, 0)))?
            } else {
                (at.0..=last).find_map(|index| {
                    let start = if index == at.0 { at.1 } else { 0 };
                    Some((index, start + texts[index][start..].find(delimiter)?))
                })?
            };
            found.push(cut(at, end));
            at = (end.0, end.1 + delimiter.len());
        }
        found.push(cut(at, (last, texts[last].len())));
        Some(found)
    }

    /// Whether `source` is assignable to a resolved template or case intrinsic.
    pub(in crate::types) fn fits_template(&mut self, source: TypeId, target: TypeId) -> Verdict {
        match self.get(target) {
            Type::Template { texts, holes } => {
                let split = self.split_by_template(source, texts);
                split
                    .into_iter()
                    .try_any(|parts| parts.into_iter().zip(holes).try_all(|(part, &hole)| self.fits_hole(part, hole)))
            }
            Type::Cased(case, inner) => Ok(self.primitive_of(source) == Some(TypeId::STRING)
                && self.cased(case, source) == source
                && self.fits_hole(source, inner)?),
            _ => Ok(false),
        }
    }

    fn fits_hole(&mut self, part: TypeId, hole: TypeId) -> Verdict {
        Ok(match (self.kind(part), self.kind(hole)) {
            (_, Type::String | Type::Any) => true,
            (_, Type::Intersection(all)) => {
                all.iter().try_all(|&one| Ok(self.kind(one).is_object() || self.fits_hole(part, one)?))?
            }
            (Type::Literal(Literal::String(text)), Type::Number) => parse_number(text).is_some(),
            (Type::Literal(Literal::String(text)), Type::BigInt) => is_bigint(text),
            (Type::Template { texts: ["", ""], holes: &[inner] }, _) => {
                self.assignable(inner, hole)? || self.assignable(part, hole)?
            }
            _ => self.assignable(part, hole)?,
        })
    }

    /// The member of `constraint` that reads as `text`, for `${infer N extends number}` and its like.
    pub(in crate::types) fn parse_as(&mut self, text: &str, constraint: TypeId) -> Option<TypeId> {
        let leaves = self.leaves(constraint);
        if leaves.iter().any(|&leaf| matches!(self.kind(leaf), Type::String | Type::Any | Type::Unknown)) {
            return None;
        }
        leaves.into_iter().find_map(|leaf| match self.kind(leaf) {
            Type::Number => {
                parse_number(text).map(|value| if number_text(value) == text { self.number(value) } else { leaf })
            }
            Type::BigInt if is_bigint(text) => {
                let digits = self.alloc_str(text);
                Some(self.intern(Type::Literal(Literal::BigInt(digits))))
            }
            _ => (self.text_of(leaf)? == text).then_some(leaf),
        })
    }
}
