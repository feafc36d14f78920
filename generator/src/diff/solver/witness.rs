//! A JSON value whose parts are shared, since each answer is built from others.

use std::rc::Rc;

use serde_json::Value;

use super::Miss;
use crate::diagnostics::limits::{WITNESS_DEPTH, WITNESS_SIZE};
use crate::schema::graph::JsonType;

#[derive(Clone)]
pub enum Witness {
    Scalar(Value),
    Array(Rc<[Witness]>),
    /// Sorted by key.
    Object(Rc<[(String, Witness)]>),
}

/// The list without each of its parts, and then with each part in its `smaller` forms.
fn reduced<'p, T: Clone, Smaller: Iterator<Item = T>>(
    parts: &'p [T],
    smaller: impl Fn(&'p T) -> Smaller,
) -> impl Iterator<Item = Rc<[T]>> {
    let with =
        |at: usize, part: Option<T>| parts[..at].iter().cloned().chain(part).chain(parts[at + 1..].to_vec()).collect();
    let inner =
        parts.iter().enumerate().flat_map(move |(at, part)| smaller(part).map(move |part| with(at, Some(part))));
    (0..parts.len()).map(move |at| with(at, None)).chain(inner)
}

impl Witness {
    pub fn kind(&self) -> JsonType {
        match self {
            Self::Scalar(value) => JsonType::of(value),
            Self::Array(_) => JsonType::Array,
            Self::Object(_) => JsonType::Object,
        }
    }

    /// The values that lack one property or item of this one, at any depth. The outermost go first.
    pub fn with_a_part_less(&self) -> Box<dyn Iterator<Item = Self> + '_> {
        match self {
            Self::Scalar(_) => Box::new(std::iter::empty()),
            Self::Array(items) => Box::new(reduced(items, Self::with_a_part_less).map(Self::Array)),
            Self::Object(entries) => Box::new(
                reduced(entries, |(key, value)| value.with_a_part_less().map(|value| (key.clone(), value)))
                    .map(Self::Object),
            ),
        }
    }

    /// Fails for one that is too large or too deep to be of use.
    pub fn to_value(&self) -> Result<Value, Miss> {
        self.written_out(WITNESS_DEPTH, &mut { WITNESS_SIZE }).ok_or_else(Miss::limit)
    }

    fn written_out(&self, levels: usize, room: &mut usize) -> Option<Value> {
        *room = room.checked_sub(1)?;
        let mut part = |part: &Self| part.written_out(levels.checked_sub(1)?, room);
        match self {
            Self::Array(items) => items.iter().map(part).collect(),
            Self::Object(entries) => entries.iter().map(|(key, value)| Some((key.clone(), part(value)?))).collect(),
            Self::Scalar(value) => {
                *room = room.checked_sub(value.as_str().map_or(0, str::len))?;
                Some(value.clone())
            }
        }
    }
}
