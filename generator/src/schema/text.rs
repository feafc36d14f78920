//! A schema as text, byte for byte as JavaScript would print it.

use std::cmp::Ordering;

use serde_json::Value;

use super::Options;
use crate::sources::surrogates::STAND_IN_LEAD;
use crate::types::{number_text, quoted};

/// JavaScript compares strings by UTF-16 units, which differs from bytes only beyond ASCII.
pub fn js_order(a: &str, b: &str) -> Ordering {
    let shared = a.bytes().zip(b.bytes()).take_while(|(x, y)| x == y).count();
    match (a.as_bytes().get(shared), b.as_bytes().get(shared)) {
        (Some(0x80..), Some(0x80..)) => a.encode_utf16().cmp(b.encode_utf16()),
        (x, y) => x.cmp(&y),
    }
}

/// JavaScript keeps such keys of an object before all others, in rising order.
fn array_index(key: &str) -> Option<u32> {
    key.parse().ok().filter(|index: &u32| index.to_string() == key)
}

/// It has no line break at its end, as the peer's files have none.
pub fn to_text(schema: &Value, options: &Options) -> String {
    print(schema, 0, options, None)
}

/// A definition, indented for its place in the document.
pub fn definition_text(definition: &Value, options: &Options) -> String {
    print(definition, options.dialect.definitions_path().len() + 1, options, None)
}

/// A document whose definitions are strings from [`definition_text`].
pub fn with_printed_definitions(document: &Value, options: &Options) -> String {
    print(
        document,
        0,
        options,
        Some(options.dialect.definitions_path().iter().fold(document, |outer, key| &outer[key])),
    )
}

fn print(value: &Value, depth: usize, options: &Options, printed: Option<&Value>) -> String {
    let texts = printed.and_then(Value::as_object).into_iter().flatten();
    let capacity = 1024 + texts.map(|(name, text)| name.len() + text.as_str().map_or(0, str::len) + 16).sum::<usize>();
    let mut writer = Writer { out: String::with_capacity(capacity), options, printed };
    writer.value(value, depth);
    writer.out
}

struct Writer<'o> {
    out: String,
    options: &'o Options,
    /// The object whose values are text that is printed already.
    printed: Option<&'o Value>,
}

impl Writer<'_> {
    fn new_line(&mut self, depth: usize) {
        if !self.options.minify {
            const MARGIN: &str = "\n                                ";
            let (first, more) = (MARGIN.len().min(1 + 2 * depth), depth.saturating_sub(MARGIN.len() / 2));
            self.out += &MARGIN[..first];
            (0..more).for_each(|_| self.out += "  ");
        }
    }

    fn string(&mut self, text: &str) {
        // No early exit, so that the loop is vectorised.
        let is_rare = |byte| ((byte < b' ') & (byte != b'\n')) | (byte == STAND_IN_LEAD);
        if text.bytes().fold(false, |found, byte| found | is_rare(byte)) {
            return self.out += &quoted(text);
        }
        self.out.push('"');
        let mut from = 0;
        for at in memchr::memchr3_iter(b'"', b'\\', b'\n', text.as_bytes()) {
            self.out.extend([&text[from..at], "\\", if text.as_bytes()[at] == b'\n' { "n" } else { &text[at..=at] }]);
            from = at + 1;
        }
        self.out += &text[from..];
        self.out.push('"');
    }

    fn list<T>(&mut self, [open, close]: [char; 2], items: &[T], depth: usize, write: impl Fn(&mut Self, &T)) {
        self.out.push(open);
        for (index, item) in items.iter().enumerate() {
            if index > 0 {
                self.out.push(',');
            }
            self.new_line(depth + 1);
            write(self, item);
        }
        if !items.is_empty() {
            self.new_line(depth);
        }
        self.out.push(close);
    }

    fn value(&mut self, value: &Value, depth: usize) {
        match value {
            Value::String(text) => self.string(text),
            Value::Number(number) => self.out += &number_text(number.as_f64().unwrap_or_default()),
            Value::Bool(flag) => self.out += if *flag { "true" } else { "false" },
            Value::Null => self.out += "null",
            Value::Array(items) => self.list(['[', ']'], items, depth, |this, item| this.value(item, depth + 1)),
            Value::Object(entries) => {
                let is_printed = self.printed.is_some_and(|printed| std::ptr::eq(printed, value));
                let mut entries: Vec<_> = entries.iter().collect();
                if self.options.keeps_order() {
                    entries.sort_by_key(|(key, _)| array_index(key).unwrap_or(u32::MAX));
                } else {
                    entries.sort_unstable_by(|(a, _), (b, _)| js_order(a, b));
                }
                self.list(['{', '}'], &entries, depth, |this, (key, item)| {
                    this.string(key);
                    this.out += if this.options.minify { ":" } else { ": " };
                    match item {
                        Value::String(text) if is_printed => this.out += text,
                        _ => this.value(item, depth + 1),
                    }
                });
            }
        }
    }
}
