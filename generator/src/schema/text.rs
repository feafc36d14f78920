//! A schema as text, byte for byte as JavaScript would print it.

use std::cmp::Ordering;

use serde_json::Value;

use super::Options;
use crate::types::number_text;

/// JavaScript compares strings by UTF-16 units, which differs from bytes only beyond ASCII.
pub fn js_order(a: &str, b: &str) -> Ordering {
    let shared = a.bytes().zip(b.bytes()).take_while(|(x, y)| x == y).count();
    match (a.as_bytes().get(shared), b.as_bytes().get(shared)) {
        (Some(0x80..), Some(0x80..)) => a.encode_utf16().cmp(b.encode_utf16()),
        (x, y) => x.cmp(&y),
    }
}

/// It has no line break at its end, as the peer's files have none.
pub fn to_text(schema: &Value, options: &Options) -> String {
    let mut writer = Writer { out: Vec::new(), options };
    writer.value(schema, 0);
    String::from_utf8(writer.out).unwrap_or_default()
}

struct Writer<'o> {
    out: Vec<u8>,
    options: &'o Options,
}

impl Writer<'_> {
    fn new_line(&mut self, depth: usize) {
        if !self.options.minify {
            self.out.push(b'\n');
            self.out.resize(self.out.len() + 2 * depth, b' ');
        }
    }

    fn string(&mut self, text: &str) {
        let _ = serde_json::to_writer(&mut self.out, text);
    }

    fn list<T>(&mut self, [open, close]: [u8; 2], items: &[T], depth: usize, write: impl Fn(&mut Self, &T)) {
        self.out.push(open);
        for (index, item) in items.iter().enumerate() {
            if index > 0 {
                self.out.push(b',');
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
            Value::Number(number) => self.out.extend(number_text(number.as_f64().unwrap_or_default()).bytes()),
            Value::Null | Value::Bool(_) => _ = serde_json::to_writer(&mut self.out, value),
            Value::Array(items) => self.list(*b"[]", items, depth, |this, item| this.value(item, depth + 1)),
            Value::Object(entries) => {
                let mut entries: Vec<_> = entries.iter().collect();
                if !self.options.unstable {
                    entries.sort_unstable_by(|(a, _), (b, _)| js_order(a, b));
                }
                self.list(*b"{}", &entries, depth, |this, (key, item)| {
                    this.string(key);
                    this.out.extend_from_slice(if this.options.minify { b":" } else { b": " });
                    this.value(item, depth + 1);
                });
            }
        }
    }
}
