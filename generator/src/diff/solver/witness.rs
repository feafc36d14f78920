//! A JSON value whose parts are shared, since each answer is built from others.

use std::rc::Rc;

use serde_json::Value;

use super::Miss;
use crate::diagnostics::limits::{WITNESS_DEPTH, WITNESS_SIZE};

#[derive(Clone)]
pub enum Witness {
    Scalar(Value),
    Array(Rc<[Witness]>),
    Object(Rc<[(String, Witness)]>),
}

impl Witness {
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
