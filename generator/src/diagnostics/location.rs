//! Places in files, and the excerpts that show them.

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use camino::{Utf8Path, Utf8PathBuf};
use serde::{Deserialize, Serialize};

use super::printable;

/// Bytes of a long line that are shown on each side of a span's start.
const EXCERPT_REACH: usize = 100;

/// A range of bytes in a text.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Span {
    pub start: u32,
    pub end: u32,
}

impl Span {
    pub fn new(start: usize, end: usize) -> Self {
        Self { start: start as u32, end: end as u32 }
    }

    pub fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }
}

type Anchors = Vec<(usize, usize)>;

/// A decoded input file.
#[derive(Debug)]
pub struct SourceText {
    pub path: Utf8PathBuf,
    pub text: String,
    line_starts: OnceLock<Vec<usize>>,
    /// For a text that was made from a file: that file, and offsets here with those that they stand for there.
    origin: Option<(Arc<SourceText>, Anchors)>,
}

impl SourceText {
    pub fn new(path: impl Into<Utf8PathBuf>, text: impl Into<String>) -> Self {
        Self { path: path.into(), text: text.into(), line_starts: OnceLock::new(), origin: None }
    }

    /// A text whose places are reported in `original`. Each piece comes with the offset that it stands for there.
    pub fn derived<'p>(original: &Arc<Self>, pieces: impl IntoIterator<Item = (usize, &'p str)>) -> Self {
        let (mut text, mut anchors) = (String::new(), Vec::new());
        for (offset, piece) in pieces {
            anchors.push((text.len(), offset));
            text += piece;
        }
        Self { origin: Some((original.clone(), anchors)), ..Self::new(&original.path, text) }
    }

    /// Some parts of `original`, one after the other.
    pub fn excerpt(original: &Arc<Self>, parts: &[Span]) -> Self {
        Self::derived(original, parts.iter().map(|&part| (part.start as usize, original.slice(part))))
    }

    pub fn slice(&self, span: Span) -> &str {
        self.text.get(span.range()).unwrap_or_default()
    }

    pub fn locate(&self, span: Span) -> Location {
        if let Some((original, anchors)) = &self.origin {
            let Range { start, end } = span.range();
            let (here, there) =
                anchors[..anchors.partition_point(|(here, _)| *here <= start)].last().copied().unwrap_or_default();
            return original.locate(Span::new(there + start - here, there + end - here));
        }
        let text = &self.text;
        let line_starts = self.line_starts.get_or_init(|| {
            std::iter::once(0).chain(memchr::memchr_iter(b'\n', text.as_bytes()).map(|at| at + 1)).collect()
        });
        let start = text.floor_char_boundary(span.start as usize);
        let line = line_starts.partition_point(|&at| at <= start);
        let line_start = line_starts[line - 1];
        let line_end = line_starts.get(line).map_or(text.len(), |next| next - 1);
        let from = text.floor_char_boundary(start.saturating_sub(EXCERPT_REACH).max(line_start));
        let to = text.floor_char_boundary((start + EXCERPT_REACH).min(line_end));
        let end = text.floor_char_boundary((span.end as usize).clamp(start, to));
        let before = format!("{}{}", if from > line_start { "…" } else { "" }, printable(&text[from..start]));
        let marked = printable(&text[start..end]);
        let after = printable(&text[end..to]);
        Location {
            path: self.path.clone(),
            line,
            column: text[line_start..start].chars().count() + 1,
            marked: before.len()..before.len() + marked.len(),
            excerpt: format!("{before}{marked}{after}{}\n", if to < line_end { "…" } else { "" }),
        }
    }
}

/// A place in a file.
#[derive(Debug, Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Location {
    path: Utf8PathBuf,
    pub(super) line: usize,
    column: usize,
    /// The span's first line, or the part of it around the span, made safe to print.
    pub(super) excerpt: String,
    pub(super) marked: Range<usize>,
}

impl Location {
    /// The file.
    pub fn path(&self) -> &Utf8Path {
        &self.path
    }

    /// The line, counted from 1.
    pub fn line(&self) -> usize {
        self.line
    }

    /// The column in characters, counted from 1.
    pub fn column(&self) -> usize {
        self.column
    }
}

/// The way from the folder `base` to `path`, with `/` on every system.
pub fn relative_path(path: &Utf8Path, base: &Utf8Path) -> String {
    let shared = path.components().zip(base.components()).take_while(|(a, b)| a == b).count();
    if shared == 0 {
        return path.as_str().to_owned();
    }
    let up = base.components().skip(shared).map(|_| "..");
    let steps: Vec<&str> = up.chain(path.components().skip(shared).map(|step| step.as_str())).collect();
    if steps.is_empty() { ".".to_owned() } else { steps.join("/") }
}

/// `path` as messages show it: relative to the current folder.
pub fn display_path(path: &Utf8Path) -> String {
    match std::env::current_dir().ok().and_then(|folder| Utf8PathBuf::from_path_buf(folder).ok()) {
        Some(folder) => relative_path(path, &folder),
        None => path.to_string(),
    }
}
