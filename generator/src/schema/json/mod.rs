//! JSON Schema as data: its keywords, the translation between its drafts, and its text. Nothing here knows TypeScript.

mod borrowed;
pub mod keywords;
mod text;
mod upgrade;

use serde_json::{Map, Value};

pub use borrowed::{Entry, Json, JsonMap};
pub use keywords::Draft;
pub use text::{TextStyle, js_order, print};
pub use upgrade::{BOUNDS, add_rule, add_to_all_of, allow_null, upgrade};

/// A schema that is an object.
pub type Schema = Map<String, Value>;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum JsonType {
    Null,
    Boolean,
    Number,
    String,
    Array,
    Object,
}

impl JsonType {
    pub const ALL: [Self; 6] = [Self::Null, Self::Boolean, Self::Number, Self::String, Self::Array, Self::Object];

    pub fn of(value: &Value) -> Self {
        match value {
            Value::Null => Self::Null,
            Value::Bool(_) => Self::Boolean,
            Value::Number(_) => Self::Number,
            Value::String(_) => Self::String,
            Value::Array(_) => Self::Array,
            Value::Object(_) => Self::Object,
        }
    }

    /// The type that the value of a `type` keyword names. An integer is a number.
    pub fn named(name: &Value) -> Option<Self> {
        let name = if name == "integer" { "number" } else { name.as_str()? };
        Self::ALL.into_iter().find(|kind| kind.name() == name)
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Null => "null",
            Self::Boolean => "boolean",
            Self::Number => "number",
            Self::String => "string",
            Self::Array => "array",
            Self::Object => "object",
        }
    }
}
