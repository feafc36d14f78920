//! Lets the jsonschema crate read a tape, so that a sample never becomes a `serde_json::Value`, at many times its size.

use std::borrow::Cow;
use std::iter::Map;

use jsonschema::JsonType;
use jsonschema::json::{Array, Json, Node, NodeIdentity, Object, cmp, unique};
use serde_json::{Number, Value};

use crate::sources::digest_of;
use crate::sources::json::{Cursor, Items, Kind, Members, Tape};

pub struct OnTape;

impl Json for OnTape {
    type Node<'t> = Cursor<'t>;
    type PreparedKey = String;
    type StringBuffer = ();

    const ACYCLIC: bool = true;

    fn prepare_key(key: &str) -> String {
        key.to_owned()
    }

    fn with_string_node<T>((): &mut (), string: &str, work: impl FnOnce(Cursor<'_>) -> T) -> T {
        work(Tape::of_string(string).root())
    }
}

impl<'t> Node<'t, OnTape> for Cursor<'t> {
    type Object = Self;
    type Array = Self;
    type Number = Number;

    fn as_object(&self) -> Option<Self> {
        (self.kind() == Kind::Object).then_some(*self)
    }

    fn as_array(&self) -> Option<Self> {
        (self.kind() == Kind::Array).then_some(*self)
    }

    fn as_string(&self) -> Option<Cow<'t, str>> {
        self.as_str().map(Cow::Borrowed)
    }

    fn as_number(&self) -> Option<Number> {
        Cursor::as_number(*self)
    }

    fn as_boolean(&self) -> Option<bool> {
        if let Kind::Bool(flag) = self.kind() { Some(flag) } else { None }
    }

    fn is_null(&self) -> bool {
        self.kind() == Kind::Null
    }

    fn is_number(&self) -> bool {
        self.kind() == Kind::Number
    }

    fn json_type(&self) -> JsonType {
        match self.kind() {
            Kind::Null => JsonType::Null,
            Kind::Bool(_) => JsonType::Boolean,
            Kind::Number => JsonType::Number,
            Kind::String => JsonType::String,
            Kind::Array => JsonType::Array,
            Kind::Object => JsonType::Object,
        }
    }

    fn equals_value(&self, expected: &Value) -> bool {
        match (expected, self.kind()) {
            (Value::Number(_), Kind::Number) | (Value::Array(_), Kind::Array) | (Value::Object(_), Kind::Object) => {
                cmp::equal(&Cursor::to_value(*self), expected)
            }
            _ => self.is_scalar(expected),
        }
    }

    fn to_value(&self) -> Cow<'t, Value> {
        Cow::Owned(Cursor::to_value(*self))
    }

    fn identity(&self) -> Option<NodeIdentity> {
        Some(NodeIdentity::new(self.address()))
    }
}

impl<'t> Object<'t, OnTape> for Cursor<'t> {
    type Node = Self;
    type MemberName = &'t str;
    type MembersIter = Map<Members<'t>, fn((Self, Self)) -> (&'t str, Self)>;

    fn len(&self) -> usize {
        self.length()
    }

    fn get(&self, key: &String) -> Option<Self> {
        Cursor::get(*self, key)
    }

    fn members(&self) -> Self::MembersIter {
        Cursor::members(*self).map(|(key, value)| (key.name(), value))
    }
}

impl<'t> Array<'t, OnTape> for Cursor<'t> {
    type Node = Self;
    type ElementsIter = Items<'t>;

    fn len(&self) -> usize {
        self.length()
    }

    fn elements(&self) -> Items<'t> {
        self.items()
    }

    /// Only items with the same hash become values.
    fn is_unique(&self) -> bool {
        let mut items: Vec<_> = self.items().map(|item| (hash(item), item)).collect();
        items.sort_unstable_by_key(|(hash, _)| *hash);
        let mut alike = items.chunk_by(|(one, _), (other, _)| one == other).filter(|group| group.len() > 1);
        alike.all(|group| unique::is_unique(&Vec::from_iter(group.iter().map(|(_, item)| Cursor::to_value(*item)))))
    }
}

/// The same for equal values, whatever the order of their keys.
fn hash(value: Cursor<'_>) -> u64 {
    match value.kind() {
        Kind::Null => 0,
        Kind::Bool(flag) => 1 + u64::from(flag),
        // Adding zero turns -0 into 0.
        Kind::Number => {
            value.as_number().and_then(|number| number.as_f64()).map_or(0, |number| (number + 0.0).to_bits())
        }
        Kind::String => digest_of(&value.name()),
        Kind::Array => value.items().fold(3, |sum, item| digest_of(&(sum, hash(item)))),
        Kind::Object => {
            value.members().map(|(key, value)| digest_of(&(key.name(), hash(value)))).fold(4, u64::wrapping_add)
        }
    }
}
