//! A schema as text, byte for byte as JavaScript would print it.

use std::cmp::Ordering;
use std::ops::Range;

use rustc_hash::FxHashMap;

use super::{Entry, Json};
use crate::sources::surrogates::STAND_IN_LEAD;
use crate::types::{number_text, quoted};

const LONG_STRING_BYTES: usize = 48;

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

#[derive(Clone, Copy)]
pub struct TextStyle {
    pub minify: bool,
    /// Otherwise keys are sorted.
    pub keeps_order: bool,
}

/// The text has no line break at its end, as the peer's files have none.
pub fn print(document: Json<'_>, style: TextStyle) -> String {
    let mut writer =
        Writer { out: String::with_capacity(usual_length(&document, 0)), printed: FxHashMap::default(), style };
    writer.value(document, 0);
    writer.out
}

/// A little more than the text takes, unless its strings are full of escapes. Growing would copy it.
fn usual_length(value: &Json<'_>, depth: usize) -> usize {
    let line = 2 * depth + 4;
    line + match value {
        Json::String(text) => text.len() + text.len() / 16 + 2,
        Json::Array(items) => line + items.iter().map(|item| usual_length(item, depth + 1)).sum::<usize>(),
        Json::Object(object) => {
            let entry = |(key, item): &Entry<'_>| key.len() + 4 + usual_length(item, depth + 1);
            line + object.entries().iter().map(entry).sum::<usize>()
        }
        _ => 8,
    }
}

struct Writer {
    out: String,
    /// By its address, where a long string stands already. A description is repeated wherever its property is inherited.
    printed: FxHashMap<*const str, Range<usize>>,
    style: TextStyle,
}

impl Writer {
    fn new_line(&mut self, depth: usize) {
        if !self.style.minify {
            const MARGIN: &str = "\n                                ";
            let (first, more) = (MARGIN.len().min(1 + 2 * depth), depth.saturating_sub(MARGIN.len() / 2));
            self.out += &MARGIN[..first];
            self.out.extend(std::iter::repeat_n("  ", more));
        }
    }

    fn string(&mut self, text: &str) {
        const IS_SPECIAL: [bool; 256] = {
            let (mut table, mut byte) = ([false; 256], 0);
            while byte < 256 {
                table[byte] = matches!(byte as u8, ..b' ' | b'"' | b'\\' | STAND_IN_LEAD);
                byte += 1;
            }
            table
        };
        if text.bytes().any(|byte| IS_SPECIAL[byte as usize]) {
            return self.out += &quoted(text);
        }
        self.out.push('"');
        self.out += text;
        self.out.push('"');
    }

    fn long_string(&mut self, text: &str) {
        if let Some(range) = self.printed.get(&std::ptr::from_ref(text)) {
            return self.out.extend_from_within(range.clone());
        }
        let start = self.out.len();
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
        self.printed.insert(text, start..self.out.len());
    }

    fn list<T>(
        &mut self,
        [open, close]: [char; 2],
        items: impl IntoIterator<Item = T>,
        depth: usize,
        write: impl Fn(&mut Self, T),
    ) {
        self.out.push(open);
        let mut is_empty = true;
        for item in items {
            if !std::mem::take(&mut is_empty) {
                self.out.push(',');
            }
            self.new_line(depth + 1);
            write(self, item);
        }
        if !is_empty {
            self.new_line(depth);
        }
        self.out.push(close);
    }

    fn value(&mut self, value: Json<'_>, depth: usize) {
        match value {
            Json::String(text) if text.len() >= LONG_STRING_BYTES => self.long_string(text),
            Json::String(text) => self.string(text),
            Json::Number(number) => self.out += &number_text(number.as_f64().unwrap_or_default()),
            Json::Bool(flag) => self.out += if flag { "true" } else { "false" },
            Json::Null => self.out += "null",
            Json::Array(items) => self.list(['[', ']'], items, depth, |this, item| this.value(item, depth + 1)),
            Json::Object(mut object) => {
                if self.style.keeps_order {
                    object.entries_mut().sort_by_key(|(key, _)| array_index(key).unwrap_or(u32::MAX));
                } else {
                    object.entries_mut().sort_unstable_by(|(a, _), (b, _)| js_order(a, b));
                }
                self.list(['{', '}'], object, depth, |this, (key, item)| {
                    this.string(key);
                    this.out += if this.style.minify { ":" } else { ": " };
                    this.value(item, depth + 1);
                });
            }
        }
    }
}
