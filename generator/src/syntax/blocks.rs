//! In a large file, large blocks of members are left out of the parse until they are needed: the object types of
//! properties, and in a package the bodies of interfaces.
//!
//! A scanner proposes the blocks. The parse of the rest must then show that each belongs to a top-level declaration
//! without type parameters, so that it sees no names but its file's. If not, all is parsed.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::parse;
use super::tree::*;
use crate::diagnostics::{SourceText, Span};
use crate::sources::scanner::{Scanner, is_word};
use crate::sources::{Laziness, is_in_package, laziness};

/// A smaller file is parsed in a few milliseconds.
const HUGE_FILE_BYTES: usize = 256 * 1024;
/// Most of a package's interfaces are never needed, so there it pays sooner.
const LARGE_PACKAGE_FILE_BYTES: usize = 32 * 1024;
/// Each level of blocks reads its text once more, so deeper ones are parsed whole.
const LEVELS: u8 = 4;
/// The end of a line is not looked for beyond this many bytes.
const LONGEST_LINE: usize = 200;

#[derive(Debug, Clone, Copy, PartialEq)]
enum BlockKind {
    PropertyType,
    InterfaceBody,
}

impl BlockKind {
    /// A smaller block costs less to parse than to set aside. An interface is the less likely one to be needed.
    fn least_bytes(self) -> usize {
        match self {
            Self::PropertyType => 400,
            Self::InterfaceBody => 100,
        }
    }

    /// What makes a declaration of the block.
    fn prefix(self) -> &'static str {
        match self {
            Self::PropertyType => "type Block=",
            Self::InterfaceBody => "interface Block",
        }
    }
}

/// With its braces.
type Block = (Span, BlockKind);

/// What a module's text lacks.
#[derive(Debug)]
pub struct Blocks {
    whole: Arc<SourceText>,
    /// How many blocks stand around these.
    level: u8,
    /// By the offset of the `{}` that stands for it, each block.
    spans: FxHashMap<u32, Block>,
}

impl Blocks {
    /// The block that the `{}` at `offset` stands for, if any, as a module with one declaration: an alias or an interface.
    pub fn parse(&self, offset: u32) -> Option<Module> {
        let (span, kind) = *self.spans.get(&offset)?;
        let mut scanner = Scanner::new(&self.whole.text, span.start as usize);
        scanner.next();
        let mut inner = Vec::new();
        if self.level + 1 < LEVELS && is_large(self.whole.text.len(), HUGE_FILE_BYTES) {
            find_in_members(&self.whole.text, &mut scanner, &mut inner);
        }
        let part = Part { whole: &self.whole, level: self.level + 1, prefix: kind.prefix(), span };
        let module = part.parse_without(&inner);
        Some(if has_only_sound_blocks(&module) { module } else { part.parse_without(&[]) })
    }
}

fn is_large(bytes: usize, threshold: usize) -> bool {
    bytes >= threshold || laziness() == Laziness::Always
}

/// `None` where the file is better parsed whole.
pub(super) fn parse_huge(source: &Arc<SourceText>) -> Option<Module> {
    let least = if is_in_package(&source.path) { LARGE_PACKAGE_FILE_BYTES } else { HUGE_FILE_BYTES };
    if is_large(source.text.len(), least) { parse_without_blocks(source) } else { None }
}

/// Holds the scanner against the parser: where a file parses, so must each block that is left out of it.
pub fn compare_blocks(source: &Arc<SourceText>) -> Result<(), String> {
    let Some(outer) = parse_without_blocks(source).filter(|_| parse(source).errors.is_empty()) else { return Ok(()) };
    let mut modules = vec![outer];
    while let Some(Module { blocks: Some(blocks), errors, scopes, .. }) = modules.pop() {
        if let Some(error) = errors.first() {
            return Err(format!("a block does not parse on its own: {}", error.message()));
        }
        if blocks.level > 0 && scopes[0].declarations.len() != 1 {
            return Err("a block goes on past the end of its type".to_owned());
        }
        modules.extend(blocks.spans.keys().filter_map(|&offset| blocks.parse(offset)));
    }
    Ok(())
}

fn parse_without_blocks(source: &Arc<SourceText>) -> Option<Module> {
    let text = &source.text;
    if !source.path.as_str().ends_with("ts") {
        return None;
    }
    // A user must hear of a syntax error in an interface at once.
    let takes_bodies = is_in_package(&source.path) || laziness() == Laziness::Always;
    let (mut scanner, mut before, mut blocks) = (Scanner::new(text, 0), [""; 3], Vec::new());
    let mut has_only_names_since_extends = false;
    while let Some(token) = scanner.next() {
        let opens_body = token == "{" && (before[1] == "interface" || has_only_names_since_extends);
        has_only_names_since_extends = (before[1] == "interface" && token == "extends")
            || (has_only_names_since_extends && (matches!(token, "," | ".") || token.bytes().all(is_word)));
        match (before, token) {
            _ if opens_body
                && takes_bodies
                && let Some(body) = leave_body(text, &mut scanner) =>
            {
                let kind = BlockKind::InterfaceBody;
                if is_worth_leaving_out(text, body, kind) {
                    blocks.push((body, kind));
                }
            }
            ([_, "interface", _] | ["type", _, "="], "{") => find_in_members(text, &mut scanner, &mut blocks),
            (_, "{") => scanner.leave_block(),
            _ => {}
        }
        before = [before[1], before[2], token];
    }
    if blocks.is_empty() || !scanner.is_exact() {
        return None;
    }
    let all = Part { whole: source, level: 0, prefix: "", span: Span::new(0, text.len()) };
    Some(all.parse_without(&blocks)).filter(has_only_sound_blocks)
}

/// Goes past the body whose `{` has just been passed, unless it is huge. Then its members are better left out one by one.
fn leave_body(text: &str, scanner: &mut Scanner<'_>) -> Option<Span> {
    let start = scanner.offset() - 1;
    if text.len() - start > HUGE_FILE_BYTES {
        let mut ahead = Scanner::new(&text[..text.floor_char_boundary(start + HUGE_FILE_BYTES)], start);
        ahead.next();
        ahead.leave_block();
        ahead.next()?;
    }
    scanner.leave_block();
    Some(Span::new(start, scanner.offset()))
}

/// Goes through the members of the object type whose `{` has just been passed.
fn find_in_members(text: &str, scanner: &mut Scanner<'_>, blocks: &mut Vec<Block>) {
    let (mut before, mut brackets) = (["", "", "", "{"], 0_usize);
    while let Some(mut token) = scanner.next().filter(|&token| token != "}") {
        match token {
            "(" | "[" | "<" => brackets += 1,
            ">" if before[3] == "=" => {}
            ")" | "]" | ">" => brackets = brackets.saturating_sub(1),
            "{" => {
                let (before_key, key) = if before[2] == "?" { (before[0], before[1]) } else { (before[1], before[2]) };
                let is_property = brackets == 0
                    && before[3] == ":"
                    && !matches!(key, ")" | "]")
                    && matches!(before_key, "{" | "}" | ";" | "," | "readonly");
                let start = scanner.offset() - 1;
                scanner.leave_block();
                let block = Span::new(start, scanner.offset());
                if is_property && is_worth_leaving_out(text, block, BlockKind::PropertyType) {
                    blocks.push((block, BlockKind::PropertyType));
                }
                token = "}";
            }
            _ => {}
        }
        before = [before[1], before[2], before[3], token];
    }
}

fn is_worth_leaving_out(text: &str, block: Span, kind: BlockKind) -> bool {
    is_large(block.range().len(), kind.least_bytes()) && reads_the_same_apart(text, block)
}

fn reads_the_same_apart(text: &str, block: Span) -> bool {
    let Some(inside) = text.get(block.range()).filter(|inside| inside.ends_with('}')) else { return false };
    // How a comment of several lines is read depends on the column in which it starts.
    let starts_no_comment = |offset: u32| {
        let rest = &text[offset as usize..];
        let near = &rest[..rest.floor_char_boundary(LONGEST_LINE)];
        near.split_once('\n').is_some_and(|(line, _)| !line.contains("/*"))
    };
    let first_token = Scanner::new(inside, 1).find(|token| !matches!(*token, "readonly" | "+" | "-"));
    // A mapped type may mention `this`, an empty type is special, and `typeof` is narrowed by the code before it.
    !matches!(first_token, Some("[" | "}"))
        && memchr::memmem::find(inside.as_bytes(), b"typeof").is_none()
        && starts_no_comment(block.start)
        && starts_no_comment(block.end)
}

/// Whether the parser takes each `{}` for what the scanner took its block for.
fn has_only_sound_blocks(module: &Module) -> bool {
    let Some(blocks) = &module.blocks else { return false };
    let is_block = |offset, kind| blocks.spans.get(&offset).is_some_and(|block| block.1 == kind);
    let mut confirmed = 0;
    for declaration in &module.scopes[0].declarations {
        let members = match &declaration.kind {
            DeclarationKind::Interface(interface) if interface.type_params.is_empty() => {
                confirmed += usize::from(is_block(interface.body_start, BlockKind::InterfaceBody));
                &interface.members
            }
            DeclarationKind::Alias { type_params, body } if type_params.is_empty() => match leading_object(body) {
                Some(object) => &object.members,
                None => continue,
            },
            _ => continue,
        };
        for member in members {
            if let MemberKind::Typed(ty) = &member.kind
                && leading_object(ty).is_some_and(|object| is_block(object.span.start, BlockKind::PropertyType))
            {
                confirmed += 1;
            }
        }
    }
    module.errors.is_empty() && confirmed == blocks.spans.len()
}

/// The object type with which `{…}`, `{…}[]` or `{…} | null` starts.
fn leading_object(ty: &TypeNode) -> Option<&ObjectType> {
    match &ty.kind {
        TypeKind::Object(object) => Some(object),
        TypeKind::Array { element, .. } => leading_object(element),
        TypeKind::Union(members) | TypeKind::Intersection(members) => leading_object(members.first()?),
        _ => None,
    }
}

/// A stretch of a file, and what to put before it so that it parses.
struct Part<'t> {
    whole: &'t Arc<SourceText>,
    level: u8,
    prefix: &'static str,
    span: Span,
}

impl Part<'_> {
    /// With `{}` for each of the blocks.
    fn parse_without(&self, blocks: &[Block]) -> Module {
        let Self { whole, level, prefix, span } = *self;
        let (mut pieces, mut spans) = (vec![(span.start as usize, prefix)], FxHashMap::default());
        let (mut from, mut length) = (span.start, prefix.len() as u32);
        for &(block, kind) in blocks {
            pieces.push((from as usize, whole.slice(Span { start: from, end: block.start + 1 })));
            length += block.start + 1 - from;
            spans.insert(length - 1, (block, kind));
            from = block.end - 1;
        }
        pieces.push((from as usize, whole.slice(Span { start: from, end: span.end })));
        let text = Arc::new(SourceText::derived(whole, pieces));
        let blocks = Some(Blocks { whole: whole.clone(), level, spans });
        Module { rewritten: Some(text.clone()), blocks, ..parse(&text) }
    }
}
