//! In a huge file, the large object types of properties are left out of the parse until they are needed.
//!
//! Only those in top-level declarations without type parameters are, so a block sees no names but its file's.

use std::sync::Arc;

use oxc_span::SourceType;
use rustc_hash::FxHashMap;

use super::{Functions, Module, parse_as};
use crate::diagnostics::{SourceText, Span};
use crate::sources::scanner::Scanner;

/// A smaller file is parsed in a few milliseconds.
const HUGE_FILE_BYTES: usize = 256 * 1024;
/// A smaller block costs less to parse than to set aside.
const LARGE_BLOCK_BYTES: usize = 400;
/// Each level of blocks reads its text once more, so deeper ones are parsed whole.
const LEVELS: u8 = 4;
/// A block is parsed as the body of an alias.
const ALIAS: &str = "type Block=";

/// What a module's text lacks.
#[derive(Debug)]
pub struct Blocks {
    whole: Arc<SourceText>,
    source_type: SourceType,
    /// How many blocks stand around these.
    level: u8,
    /// By the offset of the `{}` that stands for it, each block with its braces.
    spans: FxHashMap<u32, Span>,
}

impl Blocks {
    /// The block that the `{}` at `offset` stands for, if any, as a module whose one declaration is an alias of it.
    pub fn parse(&self, offset: u32) -> Option<Module> {
        let span = *self.spans.get(&offset)?;
        let mut scanner = Scanner::new(&self.whole.text[..span.end as usize], span.start as usize);
        scanner.next();
        let mut inner = Vec::new();
        if self.level + 1 < LEVELS {
            find_in_members(&mut scanner, &mut inner);
        }
        Some(parse_without(&self.whole, (self.source_type, self.level + 1), (ALIAS, span), &inner))
    }
}

/// `None` where the file is better parsed whole.
pub(super) fn parse_huge(source: &Arc<SourceText>, source_type: SourceType) -> Option<Module> {
    if source.text.len() < HUGE_FILE_BYTES || !source.path.as_str().ends_with("ts") {
        return None;
    }
    let (mut scanner, mut before, mut blocks) = (Scanner::new(&source.text, 0), [""; 3], Vec::new());
    while let Some(token) = scanner.next() {
        match (before, token) {
            ([_, "interface", _] | ["type", _, "="], "{") => find_in_members(&mut scanner, &mut blocks),
            (_, "{") => scanner.leave_block(),
            _ => {}
        }
        before = [before[1], before[2], token];
    }
    let all = ("", Span::new(0, source.text.len()));
    (!blocks.is_empty())
        .then(|| parse_without(source, (source_type, 0), all, &blocks))
        .filter(|one| one.errors.is_empty())
}

/// Goes through the members of the object type whose `{` has just been passed.
fn find_in_members(scanner: &mut Scanner<'_>, blocks: &mut Vec<Span>) {
    let (mut before, mut brackets) = (["", "", "", "{"], 0_usize);
    while let Some(mut token) = scanner.next().filter(|&token| token != "}") {
        match token {
            "(" | "[" | "<" => brackets += 1,
            ">" if before[3] == "=" => {}
            ")" | "]" | ">" => brackets = brackets.saturating_sub(1),
            "{" => {
                let member_start = if before[2] == "?" { before[0] } else { before[1] };
                let is_property =
                    brackets == 0 && before[3] == ":" && matches!(member_start, "{" | "}" | ";" | "," | "readonly");
                let (start, mut inside) = (scanner.offset() - 1, scanner.branch());
                scanner.leave_block();
                // A mapped type stays, as it may mention `this`.
                if is_property
                    && scanner.offset() - start >= LARGE_BLOCK_BYTES
                    && scanner.is_after(b'}')
                    && inside.find(|token| !matches!(*token, "readonly" | "+" | "-")) != Some("[")
                {
                    blocks.push(Span::new(start, scanner.offset()));
                }
                token = "}";
            }
            _ => {}
        }
        before = [before[1], before[2], before[3], token];
    }
}

/// Parses `prefix` and a `part` of the text, with `{}` for each of the blocks.
fn parse_without(
    whole: &Arc<SourceText>,
    (source_type, level): (SourceType, u8),
    (prefix, part): (&str, Span),
    blocks: &[Span],
) -> Module {
    let (mut pieces, mut spans) = (vec![(part.start as usize, prefix)], FxHashMap::default());
    let (mut from, mut length) = (part.start, prefix.len() as u32);
    for &block in blocks {
        pieces.push((from as usize, whole.slice(Span { start: from, end: block.start + 1 })));
        length += block.start + 1 - from;
        spans.insert(length - 1, block);
        from = block.end - 1;
    }
    pieces.push((from as usize, whole.slice(Span { start: from, end: part.end })));
    let text = Arc::new(SourceText::derived(whole, pieces));
    let blocks = Some(Blocks { whole: whole.clone(), source_type, level, spans });
    Module { rewritten: Some(text.clone()), blocks, ..parse_as(&text, source_type, Functions::Read) }
}
