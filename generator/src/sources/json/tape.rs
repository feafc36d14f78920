//! A JSON value as one flat list of tokens, as in simdjson. It takes 16 bytes for each key and value, and borrows its text.

use std::borrow::Cow;

use rustc_hash::FxHashMap;
use serde_json::{Number, Value};

use super::{Entry, Located, LocatedKind, parsed_number};
use crate::diagnostics::Span;

/// An object with more keys is searched through a sorted index.
const FEW_KEYS: usize = 16;

#[derive(Default)]
pub struct Tape<'t> {
    text: &'t str,
    /// In the order of the text. An object's token is followed by a key, its value, the next key, and so on.
    tokens: Vec<(Token, Span)>,
    strings: Vec<Cow<'t, str>>,
    numbers: Vec<Number>,
    /// For each object with many keys, their positions in the order of their names.
    sorted_keys: FxHashMap<u32, Box<[u32]>>,
}

#[derive(Clone, Copy)]
pub(super) enum Token {
    Null,
    Bool(bool),
    /// These two stand in the text, the string without an escape.
    Number,
    String,
    /// These two have their position in `numbers` or `strings`.
    StoredNumber(u32),
    StoredString(u32),
    /// These two have the position of the first token past their contents.
    Array(u32),
    Object(u32),
}

/// A value or a key on a tape.
#[derive(Clone, Copy)]
pub struct Cursor<'t> {
    tape: &'t Tape<'t>,
    at: u32,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Null,
    Bool(bool),
    Number,
    String,
    Array,
    Object,
}

impl<'t> Tape<'t> {
    pub(super) fn new(text: &'t str, most_tokens: usize) -> Self {
        Self { text, tokens: Vec::with_capacity(most_tokens), ..Self::default() }
    }

    /// For a value that comes from no file.
    pub fn of_value(value: &'t Value) -> Self {
        let mut tape = Self::default();
        tape.add_value(value, Span::default());
        tape
    }

    pub fn of_located(value: &'t Located) -> Self {
        let mut tape = Self::default();
        tape.add_located(value);
        tape
    }

    pub fn of_string(text: &'t str) -> Self {
        let mut tape = Self::default();
        tape.push_string(text.into(), Span::default());
        tape
    }

    pub fn root(&self) -> Cursor<'_> {
        Cursor { tape: self, at: 0 }
    }

    /// Returns its position.
    pub(super) fn push(&mut self, token: Token, span: Span) -> u32 {
        self.tokens.push((token, span));
        self.tokens.len() as u32 - 1
    }

    pub(super) fn push_string(&mut self, string: Cow<'t, str>, span: Span) {
        self.push(Token::StoredString(self.strings.len() as u32), span);
        self.strings.push(string);
    }

    /// Ends the array or object that was pushed at `at`, which has `length` items or keys.
    pub(super) fn close(&mut self, at: u32, length: usize, span: Span) {
        let (end, (token, own_span)) = (self.tokens.len() as u32, &mut self.tokens[at as usize]);
        *own_span = span;
        if let Token::Array(own_end) | Token::Object(own_end) = token {
            *own_end = end;
        }
        if length > FEW_KEYS && matches!(token, Token::Object(_)) {
            let mut keys: Box<[_]> = Cursor { tape: self, at }.members().map(|(key, _)| key.at).collect();
            keys.sort_by_key(|&at| Cursor { tape: self, at }.name());
            self.sorted_keys.insert(at, keys);
        }
    }

    fn add_value(&mut self, value: &'t Value, span: Span) {
        match value {
            Value::Null => _ = self.push(Token::Null, span),
            Value::Bool(flag) => _ = self.push(Token::Bool(*flag), span),
            Value::Number(number) => {
                self.push(Token::StoredNumber(self.numbers.len() as u32), span);
                self.numbers.push(number.clone());
            }
            Value::String(text) => self.push_string(text.into(), span),
            Value::Array(items) => {
                let at = self.push(Token::Array(0), span);
                for item in items {
                    self.add_value(item, span);
                }
                self.close(at, items.len(), span);
            }
            Value::Object(members) => {
                let at = self.push(Token::Object(0), span);
                for (key, value) in members {
                    self.push_string(key.into(), span);
                    self.add_value(value, span);
                }
                self.close(at, members.len(), span);
            }
        }
    }

    fn add_located(&mut self, value: &'t Located) {
        let at = match &value.kind {
            LocatedKind::Scalar(scalar) => return self.add_value(scalar, value.span),
            LocatedKind::Array(_) => self.push(Token::Array(0), value.span),
            LocatedKind::Object(_) => self.push(Token::Object(0), value.span),
        };
        for item in value.items() {
            self.add_located(item);
        }
        for entry in value.entries() {
            self.push_string(entry.key.as_str().into(), entry.key_span);
            self.add_located(&entry.value);
        }
        self.close(at, value.entries().len(), value.span);
    }
}

/// Two cursors are equal if they are at one place.
impl PartialEq for Cursor<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.address() == other.address()
    }
}

impl<'t> Cursor<'t> {
    fn token(self) -> Token {
        self.tape.tokens[self.at as usize].0
    }

    pub fn span(self) -> Span {
        self.tape.tokens[self.at as usize].1
    }

    /// Tells it from every other value that exists now.
    pub fn address(self) -> usize {
        std::ptr::from_ref(&self.tape.tokens[self.at as usize]).addr()
    }

    fn end(self) -> u32 {
        if let Token::Array(end) | Token::Object(end) = self.token() { end } else { self.at + 1 }
    }

    pub fn kind(self) -> Kind {
        match self.token() {
            Token::Null => Kind::Null,
            Token::Bool(flag) => Kind::Bool(flag),
            Token::Number | Token::StoredNumber(_) => Kind::Number,
            Token::String | Token::StoredString(_) => Kind::String,
            Token::Array(_) => Kind::Array,
            Token::Object(_) => Kind::Object,
        }
    }

    pub fn as_str(self) -> Option<&'t str> {
        match self.token() {
            Token::String => Some(&self.tape.text[self.span().start as usize + 1..self.span().end as usize - 1]),
            Token::StoredString(at) => Some(&self.tape.strings[at as usize]),
            _ => None,
        }
    }

    /// For a key.
    pub fn name(self) -> &'t str {
        self.as_str().unwrap_or_default()
    }

    pub fn as_number(self) -> Option<Number> {
        match self.token() {
            Token::Number => parsed_number(self.tape.text[self.span().range()].parse().ok()?).as_number().cloned(),
            Token::StoredNumber(at) => Some(self.tape.numbers[at as usize].clone()),
            _ => None,
        }
    }

    /// Whether it is this string, number, boolean or `null`.
    pub fn is_scalar(self, scalar: &Value) -> bool {
        match scalar {
            Value::Null => self.kind() == Kind::Null,
            Value::Bool(flag) => self.kind() == Kind::Bool(*flag),
            Value::Number(number) => self.as_number().as_ref() == Some(number),
            Value::String(text) => self.as_str() == Some(text),
            Value::Array(_) | Value::Object(_) => false,
        }
    }

    /// Empty unless it is an array.
    pub fn items(self) -> Items<'t> {
        Items { next: Self { at: self.at + 1, ..self }, end: if self.kind() == Kind::Array { self.end() } else { 0 } }
    }

    /// The keys with their values. Empty unless it is an object.
    pub fn members(self) -> Members<'t> {
        Members(Items { end: if self.kind() == Kind::Object { self.end() } else { 0 }, ..self.items() })
    }

    /// How many items or keys it has.
    pub fn length(self) -> usize {
        self.items().count() + self.members().count()
    }

    /// Itself, and every key and value inside it.
    pub fn descendants(self) -> impl ExactSizeIterator<Item = Self> {
        (self.at..self.end()).map(move |at| Self { at, ..self })
    }

    fn sorted_keys(self) -> Option<&'t [u32]> {
        self.tape.sorted_keys.get(&self.at).map(|keys| &**keys)
    }

    pub fn get(self, name: &str) -> Option<Self> {
        let Some(keys) = self.sorted_keys() else {
            return self.members().find(|(key, _)| key.name() == name).map(|(_, value)| value);
        };
        let found = keys.binary_search_by_key(&name, |&at| Self { at, ..self }.name()).ok()?;
        Some(Self { at: keys[found] + 1, ..self })
    }

    /// Each key of this object that repeats an earlier one, with the nearest such.
    pub fn repeated_keys(self) -> Vec<(Self, Self)> {
        if let Some(keys) = self.sorted_keys() {
            let pairs = keys.windows(2).map(|pair| (Self { at: pair[1], ..self }, Self { at: pair[0], ..self }));
            return pairs.filter(|(key, earlier)| key.name() == earlier.name()).collect();
        }
        let keys = || self.members().map(|(key, _)| key);
        let earlier =
            |key: Self| keys().take_while(|other| *other != key).filter(|other| other.name() == key.name()).last();
        keys().filter_map(|key| Some((key, earlier(key)?))).collect()
    }

    /// The keys and indices that lead here from the root. Those of a key lead to its value.
    pub fn path(self) -> Vec<Value> {
        let (mut path, mut outer) = (Vec::new(), self.tape.root());
        while outer.at < self.at {
            let items = outer.items().enumerate().filter(|(_, item)| item.end() > self.at);
            let members = outer.members().filter(|(_, value)| value.end() > self.at);
            let mut steps = items
                .map(|(index, item)| (index.into(), item))
                .chain(members.map(|(key, value)| (key.name().into(), value)));
            let Some((step, inner)) = steps.next() else { break };
            path.push(step);
            outer = inner;
        }
        path
    }

    pub fn to_value(self) -> Value {
        match self.kind() {
            Kind::Null => Value::Null,
            Kind::Bool(flag) => flag.into(),
            Kind::Number => self.as_number().into(),
            Kind::String => self.as_str().into(),
            Kind::Array => self.items().map(Self::to_value).collect(),
            Kind::Object => self.members().map(|(key, value)| (key.name(), value.to_value())).collect(),
        }
    }

    pub fn to_located(self) -> Located {
        let kind = match self.kind() {
            Kind::Array => {
                let mut items = Vec::with_capacity(self.length());
                items.extend(self.items().map(Self::to_located));
                LocatedKind::Array(items)
            }
            Kind::Object => {
                let mut entries = Vec::with_capacity(self.length());
                for (key, value) in self.members() {
                    entries.push(Entry { key: key.name().to_owned(), key_span: key.span(), value: value.to_located() });
                }
                LocatedKind::Object(entries)
            }
            _ => LocatedKind::Scalar(self.to_value()),
        };
        Located { span: self.span(), kind }
    }
}

pub struct Items<'t> {
    next: Cursor<'t>,
    end: u32,
}

impl<'t> Iterator for Items<'t> {
    type Item = Cursor<'t>;

    fn next(&mut self) -> Option<Cursor<'t>> {
        let item = Some(self.next).filter(|item| item.at < self.end)?;
        self.next.at = item.end();
        Some(item)
    }
}

pub struct Members<'t>(Items<'t>);

impl<'t> Iterator for Members<'t> {
    type Item = (Cursor<'t>, Cursor<'t>);

    fn next(&mut self) -> Option<Self::Item> {
        Some((self.0.next()?, self.0.next()?))
    }
}
