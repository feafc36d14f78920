//! Template literal types and the four case intrinsics.

use crate::diagnostics::limits::{STRING_BYTES, UNION_MEMBERS};
use crate::types::*;

impl Case {
    pub fn apply(self, text: &str) -> String {
        let first = text.chars().next().filter(|first| first.len_utf16() == 1).map_or(0, char::len_utf8);
        match self {
            Self::Uppercase => text.to_uppercase(),
            Self::Lowercase => text.to_lowercase(),
            Self::Capitalize => text[..first].to_uppercase() + &text[first..],
            Self::Uncapitalize => text[..first].to_lowercase() + &text[first..],
        }
    }
}

impl<'a> Evaluator<'a> {
    pub(in crate::types) fn template(&mut self, texts: &[&str], holes: &[TypeId]) -> TypeId {
        let choices: Vec<_> = holes.iter().map(|&hole| self.leaves(hole)).collect();
        let size = choices.iter().fold(1_usize, |size, choices| size.saturating_mul(choices.len()));
        if size > UNION_MEMBERS {
            return self.past_limit(format!("this template literal has more than {UNION_MEMBERS} members"));
        }
        let mut members = Vec::with_capacity(size);
        let mut chosen = holes.to_vec();
        for mut rank in 0..size {
            for (hole, choices) in chosen.iter_mut().zip(&choices).rev() {
                *hole = choices[rank % choices.len()];
                rank /= choices.len();
            }
            members.push(self.deeper_type(|this| this.single_template(texts, &chosen)));
            if let Some(&error) = members.last().filter(|&&last| self.is_dead_end(last)) {
                return error;
            }
        }
        self.union(members)
    }

    fn single_template(&mut self, written: &[&str], written_holes: &[TypeId]) -> TypeId {
        let (mut texts, mut holes, mut text) = (Vec::new(), Vec::new(), written[0].to_owned());
        for (&hole, after) in written_holes.iter().zip(&written[1..]) {
            let hole = self.resolve(hole);
            let (inner_texts, inner_holes) = match self.get(hole) {
                Type::Error(_) => return hole,
                Type::Template { texts, holes } => (texts, holes),
                _ if let Some(literal) = self.text_of(hole) => {
                    text += &literal;
                    (&[""][..], &[][..])
                }
                Type::Unknown => (&["", ""][..], &[TypeId::STRING][..]),
                _ => (&["", ""][..], std::slice::from_ref(&hole)),
            };
            text += inner_texts[0];
            for (&inner, after) in inner_holes.iter().zip(&inner_texts[1..]) {
                texts.push(self.alloc_str(&std::mem::replace(&mut text, (*after).to_owned())));
                holes.push(inner);
            }
            text += after;
            if text.len() > STRING_BYTES {
                return self.past_limit(format!("this string is longer than {STRING_BYTES} bytes"));
            }
        }
        if holes.is_empty() {
            return self.string(&text);
        }
        texts.push(self.alloc_str(&text));
        match holes[..] {
            _ if texts.iter().any(|text| !text.is_empty()) => {}
            _ if holes.iter().all(|&hole| hole == TypeId::STRING) => return TypeId::STRING,
            [only] if matches!(self.get(only), Type::Cased(..)) => return only,
            _ => {}
        }
        let template = Type::Template { texts: self.alloc(&texts), holes: self.alloc(&holes) };
        self.intern(template)
    }

    pub(in crate::types) fn cased(&mut self, case: Case, ty: TypeId) -> TypeId {
        let leaves = self.leaves(ty).into_iter().map(|leaf| {
            let leaf = self.resolve(leaf);
            match self.get(leaf) {
                Type::Literal(Literal::String(text)) => self.string(&case.apply(text)),
                Type::EnumMember { value, .. } => self.cased(case, value),
                Type::Template { texts, holes } => self.cased_template(case, texts, holes),
                Type::Cased(same, _) if same == case => leaf,
                Type::Number | Type::BigInt => {
                    let text = self.template(&["", ""], &[leaf]);
                    self.intern(Type::Cased(case, text))
                }
                Type::String | Type::Any | Type::Cased(..) => self.intern(Type::Cased(case, leaf)),
                _ if self.is_generic(leaf) => self.intern(Type::Cased(case, leaf)),
                _ => leaf,
            }
        });
        let leaves: Vec<_> = leaves.collect();
        self.union(leaves)
    }

    fn cased_template(&mut self, case: Case, texts: &[&str], holes: &[TypeId]) -> TypeId {
        let is_whole = matches!(case, Case::Uppercase | Case::Lowercase);
        let text =
            |(index, text): (usize, &&str)| if is_whole || index == 0 { case.apply(text) } else { (*text).to_owned() };
        let cased: Vec<String> = texts.iter().enumerate().map(text).collect();
        let hole = |(index, &hole): (usize, &TypeId)| {
            if is_whole || (index == 0 && texts[0].is_empty()) { self.cased(case, hole) } else { hole }
        };
        let holes: Vec<_> = holes.iter().enumerate().map(hole).collect();
        self.template(&cased.iter().map(String::as_str).collect::<Vec<_>>(), &holes)
    }
}
