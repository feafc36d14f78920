//! JSON that borrows its strings. The renderer makes it several times quicker than it could a [`Value`].

use std::hash::{Hash, Hasher};

use serde_json::{Map, Number, Value};

use super::JsonType;

#[derive(Clone, PartialEq)]
pub enum Json<'g> {
    Null,
    Bool(bool),
    Number(Number),
    String(&'g str),
    Array(Vec<Json<'g>>),
    Object(JsonMap<'g>),
}

pub type Entry<'g> = (&'g str, Json<'g>);

/// An object, with its keys in the order in which they came. Keys are searched one by one: a schema has few keywords.
#[derive(Clone, Default)]
pub struct JsonMap<'g>(Vec<Entry<'g>>);

impl<'g> JsonMap<'g> {
    pub fn of<const N: usize>(entries: [Entry<'g>; N]) -> Self {
        /// Most schemas get a description, and some one more keyword.
        const ROOM: usize = 2;
        let mut all = Vec::with_capacity(N + ROOM);
        all.extend(entries);
        Self(all)
    }

    pub fn of_distinct(entries: Vec<Entry<'g>>) -> Self {
        Self(entries)
    }

    pub fn entries(&self) -> &[Entry<'g>] {
        &self.0
    }

    pub fn entries_mut(&mut self) -> &mut [Entry<'g>] {
        &mut self.0
    }

    fn position(&self, key: &str) -> Option<usize> {
        self.0.iter().position(|(own, _)| *own == key)
    }

    pub fn has(&self, key: &str) -> bool {
        self.position(key).is_some()
    }

    pub fn get(&self, key: &str) -> Option<&Json<'g>> {
        self.position(key).map(|at| &self.0[at].1)
    }

    pub fn get_mut(&mut self, key: &str) -> Option<&mut Json<'g>> {
        self.position(key).map(|at| &mut self.0[at].1)
    }

    /// A key that is there already keeps its position.
    pub fn set(&mut self, key: &'g str, value: impl Into<Json<'g>>) {
        match self.get_mut(key) {
            Some(earlier) => *earlier = value.into(),
            None => self.0.push((key, value.into())),
        }
    }

    pub fn set_at(&mut self, position: usize, key: &'g str, value: impl Into<Json<'g>>) {
        self.remove(key);
        self.0.insert(position, (key, value.into()));
    }

    pub fn remove(&mut self, key: &str) -> Option<Json<'g>> {
        self.position(key).map(|at| self.0.remove(at).1)
    }

    /// Adds `null` to the values that a schema lists, if it lists any.
    pub fn add_null_value(&mut self) {
        if let Some(only) = self.remove("const") {
            self.set("enum", Json::list([only]));
        }
        if let Some(Json::Array(values)) = self.get_mut("enum")
            && !values.contains(&Json::Null)
        {
            values.push(Json::Null);
        }
    }

    pub fn to_map(&self) -> Map<String, Value> {
        self.0.iter().map(|(key, value)| ((*key).to_owned(), value.to_value())).collect()
    }
}

/// The order of the keys makes no difference.
impl PartialEq for JsonMap<'_> {
    fn eq(&self, other: &Self) -> bool {
        let is_shared = |((key, value), (same, beside)): (&Entry<'_>, &Entry<'_>)| match key == same {
            true => value == beside,
            false => other.get(key) == Some(value),
        };
        self.0.len() == other.0.len() && self.0.iter().zip(&other.0).all(is_shared)
    }
}

impl<'g> Extend<Entry<'g>> for JsonMap<'g> {
    fn extend<I: IntoIterator<Item = Entry<'g>>>(&mut self, entries: I) {
        for (key, value) in entries {
            self.set(key, value);
        }
    }
}

impl<'g> IntoIterator for JsonMap<'g> {
    type Item = Entry<'g>;
    type IntoIter = std::vec::IntoIter<Entry<'g>>;

    fn into_iter(self) -> Self::IntoIter {
        self.0.into_iter()
    }
}

impl<'g> From<&'g Map<String, Value>> for JsonMap<'g> {
    fn from(map: &'g Map<String, Value>) -> Self {
        Self(map.iter().map(|(key, value)| (key.as_str(), value.into())).collect())
    }
}

impl<'g> Json<'g> {
    pub fn list<T: Into<Self>>(items: impl IntoIterator<Item = T>) -> Self {
        Self::Array(items.into_iter().map(Into::into).collect())
    }

    pub fn object<const N: usize>(entries: [Entry<'g>; N]) -> Self {
        Self::Object(JsonMap(entries.into()))
    }

    pub fn get(&self, key: &str) -> Option<&Self> {
        if let Self::Object(entries) = self { entries.get(key) } else { None }
    }

    pub fn as_str(&self) -> Option<&'g str> {
        if let Self::String(text) = self { Some(text) } else { None }
    }

    pub fn as_f64(&self) -> Option<f64> {
        if let Self::Number(number) = self { number.as_f64() } else { None }
    }

    /// An array's items, or else the value itself.
    pub fn as_list(&self) -> &[Self] {
        if let Self::Array(items) = self { items } else { std::slice::from_ref(self) }
    }

    /// The types of the values, each once.
    pub fn kinds(values: &[Self]) -> Vec<JsonType> {
        let mut kinds = Vec::new();
        for kind in values.iter().map(Self::kind) {
            if !kinds.contains(&kind) {
                kinds.push(kind);
            }
        }
        kinds
    }

    pub fn kind(&self) -> JsonType {
        match self {
            Self::Null => JsonType::Null,
            Self::Bool(_) => JsonType::Boolean,
            Self::Number(_) => JsonType::Number,
            Self::String(_) => JsonType::String,
            Self::Array(_) => JsonType::Array,
            Self::Object(_) => JsonType::Object,
        }
    }

    pub fn to_value(&self) -> Value {
        match self {
            Self::Null => Value::Null,
            Self::Bool(flag) => Value::Bool(*flag),
            Self::Number(number) => Value::Number(number.clone()),
            Self::String(text) => (*text).into(),
            Self::Array(items) => items.iter().map(Self::to_value).collect(),
            Self::Object(entries) => entries.to_map().into(),
        }
    }

    /// Unlike equality, it tells two orders of keys apart.
    pub fn hash_in_order(&self, state: &mut impl Hasher) {
        std::mem::discriminant(self).hash(state);
        match self {
            Self::Null => {}
            Self::Bool(flag) => flag.hash(state),
            Self::Number(number) => number.hash(state),
            Self::String(text) => text.hash(state),
            Self::Array(items) => {
                items.len().hash(state);
                for item in items {
                    item.hash_in_order(state);
                }
            }
            Self::Object(JsonMap(entries)) => {
                entries.len().hash(state);
                for (key, value) in entries {
                    key.hash(state);
                    value.hash_in_order(state);
                }
            }
        }
    }
}

impl<'g> From<&'g Value> for Json<'g> {
    fn from(value: &'g Value) -> Self {
        match value {
            Value::Null => Self::Null,
            Value::Bool(flag) => Self::Bool(*flag),
            Value::Number(number) => Self::Number(number.clone()),
            Value::String(text) => Self::String(text),
            Value::Array(items) => Self::list(items),
            Value::Object(entries) => Self::Object(entries.into()),
        }
    }
}

impl<'g> From<&'g str> for Json<'g> {
    fn from(text: &'g str) -> Self {
        Self::String(text)
    }
}

impl From<bool> for Json<'_> {
    fn from(flag: bool) -> Self {
        Self::Bool(flag)
    }
}

impl From<usize> for Json<'_> {
    fn from(count: usize) -> Self {
        Self::Number(count.into())
    }
}

impl<'g> From<JsonMap<'g>> for Json<'g> {
    fn from(entries: JsonMap<'g>) -> Self {
        Self::Object(entries)
    }
}
