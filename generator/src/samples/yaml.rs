//! YAML 1.2 with the core schema and merge keys, as located values.

use std::borrow::Cow;

use rustc_hash::FxHashMap;
use saphyr_parser::{Event, Parser, ScalarStyle, Tag};
use serde_json::Value;

use crate::diagnostics::Span;
use crate::diagnostics::limits::{DATA_DEPTH, YAML_ALIAS_VALUES};
use crate::sources::json::{Entry, Located, LocatedKind, Malformed, parsed_number};
use crate::sources::surrogates::read_escape;

/// A sequence or mapping that has not ended yet. A mapping's keys and values alternate.
struct Open {
    start: usize,
    anchor: usize,
    items: Vec<Located>,
    /// The places among `items` of each `<<` that is a merge key, if it is a key.
    merges: Vec<usize>,
}

/// The name of one of YAML's own tags, however it is written; `!` is the empty name.
fn tag_name(tag: Option<&Tag>, span: Span) -> Result<Option<String>, Malformed> {
    let Some(whole) = tag.map(|tag| format!("{}{}", tag.handle, tag.suffix)) else { return Ok(None) };
    match whole.strip_prefix("tag:yaml.org,2002:").or((whole == "!").then_some("")) {
        Some(name) => Ok(Some(name.to_owned())),
        None => Err(Malformed::new(format!("the tag `{whole}` has no meaning in JSON"), span)),
    }
}

fn misfit(tag: &str, span: Span) -> Malformed {
    Malformed::new(format!("this is not a valid `!!{tag}`"), span)
}

/// The text for the parser, which refuses the surrogate escapes that JSON has, so those are read here. It counts
/// characters, so the offset in `text` of each comes with it, unless they are the same.
fn prepared(text: &str) -> (Cow<'_, str>, Vec<u32>) {
    let has_escapes = text.contains("\\ud") || text.contains("\\uD");
    if !has_escapes {
        let offsets = text.char_indices().map(|(at, _)| at as u32);
        return (text.into(), if text.is_ascii() { Vec::new() } else { offsets.collect() });
    }
    // An escape is one only between double quotes. A first pass finds those, with harmless escapes in their place.
    let masked = text.replace("\\ud", "\\ue").replace("\\uD", "\\ue");
    let mut quoted = (Parser::new_from_str(&masked).map_while(Result::ok))
        .filter(|(event, _)| matches!(event, Event::Scalar(_, ScalarStyle::DoubleQuoted, ..)))
        .map(|(_, marks)| marks.start.index()..marks.end.index())
        .peekable();
    let (mut readable, mut offsets, mut resume, mut is_escaped) = (String::new(), Vec::new(), 0, false);
    for (index, (at, c)) in text.char_indices().enumerate() {
        while quoted.next_if(|range| range.end <= index).is_some() {}
        if at < resume {
            continue;
        }
        let starts_escape = c == '\\' && !is_escaped && quoted.peek().is_some_and(|range| range.contains(&index));
        let surrogate = read_escape(&text[at..]).filter(|(c, _)| starts_escape && c.len_utf16() == 2);
        is_escaped = starts_escape && surrogate.is_none();
        resume = at + surrogate.map_or(0, |(_, length)| length);
        readable.push(surrogate.map_or(c, |(c, _)| c));
        offsets.push(at as u32);
    }
    (readable.into(), offsets)
}

pub fn parse(text: &str) -> Result<Vec<Located>, Malformed> {
    let is_forbidden = |c: char| c < ' ' && !matches!(c, '\t' | '\n');
    if let Some(at) = text.find(is_forbidden) {
        return Err(Malformed::new("a control character must be escaped", Span::new(at, at + 1)));
    }
    let (readable, offsets) = prepared(text);
    let offset = |marker: saphyr_parser::Marker| match offsets.is_empty() {
        true => marker.index().min(text.len()),
        false => offsets.get(marker.index()).map_or(text.len(), |&at| at as usize),
    };
    let (mut documents, mut open, mut anchors, mut copied) =
        (Vec::new(), Vec::<Open>::new(), FxHashMap::<usize, Located>::default(), 0);
    for event in Parser::new_from_str(&readable) {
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
            Event::SequenceStart(anchor, ref tag) | Event::MappingStart(anchor, ref tag) => {
                let is_list = matches!(event, Event::SequenceStart(..));
                match (tag_name(tag.as_deref(), span)?.as_deref(), is_list) {
                    (None | Some(""), _) | (Some("seq" | "omap" | "pairs"), true) | (Some("map" | "set"), false) => {}
                    (Some(other), _) => return Err(misfit(other, span)),
                }
                open.push(Open { start: span.start as usize, anchor, items: Vec::new(), merges: Vec::new() });
                continue;
            }
            Event::SequenceEnd | Event::MappingEnd => {
                let Some(Open { start, anchor, items, merges }) = open.pop() else { continue };
                let kind =
                    if event == Event::SequenceEnd { LocatedKind::Array(items) } else { mapping(items, &merges)? };
                (Located { span: Span::new(start, span.end as usize), kind }, anchor)
            }
            Event::Scalar(content, style, anchor, tag) => {
                let tag = tag_name(tag.as_deref(), span)?.or_else(|| (style != ScalarStyle::Plain).then(String::new));
                if let (Some(parent), "<<", None | Some("merge")) = (open.last_mut(), &*content, tag.as_deref()) {
                    parent.merges.push(parent.items.len());
                }
                (Located { span, kind: LocatedKind::Scalar(scalar(&content, tag.as_deref(), span)?) }, anchor)
            }
            Event::Alias(anchor) => {
                let original = anchors.get(&anchor).ok_or_else(|| {
                    Malformed::new("an alias must come after the end of its anchor, in the same document", span)
                })?;
                if count_copy(original)? + open.len() > DATA_DEPTH {
                    return Err(Malformed::too_deep(span));
                }
                (original.clone(), 0)
            }
            Event::DocumentEnd => {
                anchors.clear();
                continue;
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

fn mapping(items: Vec<Located>, merges: &[usize]) -> Result<LocatedKind, Malformed> {
    let (mut entries, mut merged, mut items) = (Vec::new(), None, items.into_iter().enumerate());
    while let (Some((place, key)), Some((_, value))) = (items.next(), items.next()) {
        match key.kind {
            _ if merges.binary_search(&place).is_ok() => {
                if merged.replace(entries_to_merge(value)?).is_some() {
                    return Err(Malformed::new("a mapping has one `<<` at most: write `<<: [*a, *b]`", key.span));
                }
            }
            LocatedKind::Scalar(Value::String(name)) => entries.push(Entry { key: name, key_span: key.span, value }),
            LocatedKind::Scalar(other) => entries.push(Entry { key: other.to_string(), key_span: key.span, value }),
            _ => return Err(Malformed::new("JSON has no keys that are lists or mappings", key.span)),
        }
    }
    let merged = merged.unwrap_or_default();
    let mut keys: rustc_hash::FxHashSet<_> =
        entries.iter().filter(|_| !merged.is_empty()).map(|entry| entry.key.clone()).collect();
    entries.extend(merged.into_iter().filter(|entry| keys.insert(entry.key.clone())));
    Ok(LocatedKind::Object(entries))
}

/// The entries that the value of `<<` offers. The first with a key wins.
fn entries_to_merge(value: Located) -> Result<Vec<Entry>, Malformed> {
    let mappings = if let LocatedKind::Array(items) = value.kind { items } else { vec![value] };
    let entries = mappings.into_iter().map(|mapping| match mapping.kind {
        LocatedKind::Object(entries) => Ok(entries),
        _ => Err(Malformed::new("`<<` takes a mapping or a list of mappings, such as `*name`", mapping.span)),
    });
    Ok(entries.collect::<Result<Vec<_>, _>>()?.into_iter().flatten().collect())
}

/// Without a tag, a scalar is of the first of the core schema's types whose form it has.
fn scalar(text: &str, tag: Option<&str>, span: Span) -> Result<Value, Malformed> {
    let may_be = |name| tag.is_none_or(|tag| tag == name);
    let unsigned = text.strip_prefix(['-', '+']).unwrap_or(text);
    let in_radix = |digits: Option<&str>, radix: u32| {
        let mut digits = digits.filter(|digits| !digits.is_empty())?.chars();
        digits.try_fold(0.0, |sum, digit| Some(sum * f64::from(radix) + f64::from(digit.to_digit(radix)?)))
    };
    let decimal = text.parse().ok().filter(|_| unsigned.starts_with(|c: char| c.is_ascii_digit() || c == '.'));
    let integer = decimal.filter(|_| unsigned.bytes().all(|byte| byte.is_ascii_digit()));
    let integer =
        integer.or_else(|| in_radix(text.strip_prefix("0x"), 16)).or_else(|| in_radix(text.strip_prefix("0o"), 8));
    let is_not_finite = matches!(unsigned, ".inf" | ".Inf" | ".INF") || matches!(text, ".nan" | ".NaN" | ".NAN");
    match text {
        "" | "~" | "null" | "Null" | "NULL" if may_be("null") => Ok(Value::Null),
        "true" | "True" | "TRUE" if may_be("bool") => Ok(true.into()),
        "false" | "False" | "FALSE" if may_be("bool") => Ok(false.into()),
        _ if let Some(number) = integer.filter(|_| may_be("int")).or(decimal.filter(|_| may_be("float"))) => {
            Ok(parsed_number(number))
        }
        _ if is_not_finite && may_be("float") => Err(Malformed::new("JSON has no such number", span)),
        _ => match tag {
            // JSON holds bytes and dates as text.
            None | Some("" | "str" | "merge" | "binary" | "timestamp") => Ok(text.into()),
            Some(other) => Err(misfit(other, span)),
        },
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn tags_numbers_and_merge_keys_are_those_of_the_specification() {
        let cases = [
            (
                "[!!str 1, ! 1, !!int '0x1f', !!float '1', !!bool 'true', !!null '']",
                json!(["1", "1", 31, 1, true, null]),
            ),
            ("[!<tag:yaml.org,2002:int> '1', ! [], !!map {}, !!str , '~']", json!([1, [], {}, "", "~"])),
            ("%TAG !e! tag:yaml.org,2002:\n--- !e!str 1", json!("1")),
            ("[017, 0o17, +1, 1., .5, 1e3, 0x10000000000000000]", json!([17, 15, 1, 1, 0.5, 1000, 2_f64.powi(64)])),
            (
                "[0x+1, -0x1, 0o8, 1_000, 0b1, -.nan, inf, yes, .]",
                json!(["0x+1", "-0x1", "0o8", "1_000", "0b1", "-.nan", "inf", "yes", "."]),
            ),
            ("{ <<: [{ a: 1, b: 1 }, { b: 2, c: 2 }], a: 0 }", json!({ "a": 0, "b": 1, "c": 2 })),
            ("{ '<<': { a: 1 }, b: <<, !!merge '<<': { c: 1 } }", json!({ "<<": { "a": 1 }, "b": "<<", "c": 1 })),
            (r#"[é, "\ud83d\ude00\\ud83d", \ud83d]"#, json!(["é", "😀\\ud83d", "\\ud83d"])),
        ];
        for (text, expected) in cases {
            assert_eq!(parse(text).unwrap()[0].to_value(), expected, "{text}");
        }
        let malformed = [
            "!!int 1.5",
            "!!float 0x1",
            "!!bool yes",
            "!!null 0",
            "!!seq a",
            "!!str []",
            "!!seq {}",
            "!str 1",
            "-.inf",
            "<<: a",
            "<<:",
            "<<: [{}, 1]",
            "<<: [[{}]]",
            "{ <<: {}, <<: {} }",
            "a\x01",
            "&a 1\n---\n*a",
        ];
        malformed.iter().for_each(|text| assert!(parse(text).is_err(), "{text}"));
    }
}
