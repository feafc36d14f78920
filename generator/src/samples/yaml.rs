//! YAML 1.2 with the core schema and merge keys, as located values.

use rustc_hash::FxHashMap;
use saphyr_parser::{Event, Parser, ScalarStyle};
use serde_json::Value;

use crate::diagnostics::Span;
use crate::diagnostics::limits::{DATA_DEPTH, YAML_ALIAS_VALUES};
use crate::sources::json::{Entry, Located, LocatedKind, Malformed, number};

/// A sequence or mapping that has not ended yet. A mapping's keys and values alternate.
struct Open {
    start: usize,
    anchor: usize,
    items: Vec<Located>,
}

pub fn parse(text: &str) -> Result<Vec<Located>, Malformed> {
    // The parser counts characters.
    let offsets: Vec<u32> =
        if text.is_ascii() { Vec::new() } else { text.char_indices().map(|(at, _)| at as u32).collect() };
    let offset = |marker: saphyr_parser::Marker| match offsets.is_empty() {
        true => marker.index().min(text.len()),
        false => offsets.get(marker.index()).map_or(text.len(), |&at| at as usize),
    };
    let (mut documents, mut open, mut anchors, mut copied) =
        (Vec::new(), Vec::<Open>::new(), FxHashMap::<usize, Located>::default(), 0);
    for event in Parser::new_from_str(text) {
        let (event, marks) = event.map_err(|error| {
            Malformed::new(error.info(), Span::new(offset(*error.marker()), offset(*error.marker()) + 1))
        })?;
        let span = Span::new(offset(marks.start), offset(marks.end));
        let mut count_copy = |value: &Located| {
            let (size, depth) = extent(value);
            copied += size;
            let message = format!("aliases copy more than the limit of {YAML_ALIAS_VALUES} values");
            if copied > YAML_ALIAS_VALUES { Err(Malformed { message, span, is_limit: true }) } else { Ok(depth) }
        };
        let (value, anchor) = match event {
            Event::SequenceStart(..) | Event::MappingStart(..) if open.len() >= DATA_DEPTH => {
                return Err(Malformed::too_deep(span));
            }
            Event::SequenceStart(anchor, _) | Event::MappingStart(anchor, _) => {
                open.push(Open { start: span.start as usize, anchor, items: Vec::new() });
                continue;
            }
            Event::SequenceEnd | Event::MappingEnd => {
                let Some(Open { start, anchor, items }) = open.pop() else { continue };
                let kind = if event == Event::SequenceEnd { LocatedKind::Array(items) } else { mapping(items)? };
                (Located { span: Span::new(start, span.end as usize), kind }, anchor)
            }
            Event::Scalar(content, style, anchor, tag) => {
                let is_text = style != ScalarStyle::Plain || tag.is_some_and(|tag| tag.suffix == "str");
                let value = if is_text { content.into_owned().into() } else { plain_scalar(&content, span)? };
                (Located { span, kind: LocatedKind::Scalar(value) }, anchor)
            }
            Event::Alias(anchor) => {
                let original = anchors
                    .get(&anchor)
                    .ok_or_else(|| Malformed::new("an alias cannot stand inside its own anchor", span))?;
                if count_copy(original)? + open.len() > DATA_DEPTH {
                    return Err(Malformed::too_deep(span));
                }
                (original.clone(), 0)
            }
            _ => continue,
        };
        if anchor != 0 {
            count_copy(&value)?;
            anchors.insert(anchor, value.clone());
        }
        open.last_mut().map_or(&mut documents, |parent| &mut parent.items).push(value);
    }
    Ok(documents)
}

/// The number of values in `value`, a long text counting as several, and its levels.
fn extent(value: &Located) -> (usize, usize) {
    const BYTES_PER_VALUE: usize = 64;
    let entries = value.entries().iter().map(|entry| (&entry.value, entry.key.len()));
    let own = 1 + value.as_str().map_or(0, str::len) / BYTES_PER_VALUE;
    value.items().iter().map(|item| (item, 0)).chain(entries).fold((own, 0), |(size, depth), (child, key)| {
        let (child_size, child_depth) = extent(child);
        (size + child_size + key / BYTES_PER_VALUE, depth.max(child_depth + 1))
    })
}

fn mapping(items: Vec<Located>) -> Result<LocatedKind, Malformed> {
    let (mut entries, mut merged, mut items) = (Vec::new(), Vec::new(), items.into_iter());
    while let (Some(key), Some(value)) = (items.next(), items.next()) {
        match key.kind {
            LocatedKind::Scalar(Value::String(name)) if name == "<<" => {
                merged.extend(std::iter::once(&value).chain(value.items()).flat_map(Located::entries).cloned());
            }
            LocatedKind::Scalar(Value::String(name)) => entries.push(Entry { key: name, key_span: key.span, value }),
            LocatedKind::Scalar(other) => entries.push(Entry { key: other.to_string(), key_span: key.span, value }),
            _ => return Err(Malformed::new("JSON has no keys that are lists or mappings", key.span)),
        }
    }
    let mut keys: rustc_hash::FxHashSet<_> =
        entries.iter().filter(|_| !merged.is_empty()).map(|entry| entry.key.clone()).collect();
    entries.extend(merged.into_iter().filter(|entry| keys.insert(entry.key.clone())));
    Ok(LocatedKind::Object(entries))
}

fn plain_scalar(text: &str, span: Span) -> Result<Value, Malformed> {
    let unsigned = text.strip_prefix(['-', '+']).unwrap_or(text);
    let in_radix =
        |prefix, radix| u64::from_str_radix(text.strip_prefix(prefix)?, radix).ok().map(|value| value as f64);
    let decimal = || text.parse().ok().filter(|_| unsigned.starts_with(|c: char| c.is_ascii_digit() || c == '.'));
    let value = match text {
        "" | "~" | "null" | "Null" | "NULL" => return Ok(Value::Null),
        "true" | "True" | "TRUE" => return Ok(true.into()),
        "false" | "False" | "FALSE" => return Ok(false.into()),
        _ if matches!(unsigned, ".inf" | ".Inf" | ".INF" | ".nan" | ".NaN" | ".NAN") => Some(f64::NAN),
        _ => in_radix("0x", 16).or_else(|| in_radix("0o", 8)).or_else(decimal),
    };
    value.map_or_else(
        || Ok(text.into()),
        |value| number(value).ok_or_else(|| Malformed::new("JSON has no such number", span)),
    )
}
