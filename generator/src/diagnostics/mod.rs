//! Errors and warnings as data. A [`Diagnostic`] carries its own excerpts, so it can be stored and shown later.

mod codes;
mod guarded;
pub mod limits;
mod location;
mod render;
mod suggest;
mod threads;

use std::fmt;

use serde::{Deserialize, Serialize};

pub use codes::{Code, Severity, reference_page};
pub use guarded::{catching_bugs, on_large_stack};
pub use location::{Location, SourceText, Span, display_path, relative_path};
pub use render::{MessageFormat, Style, annotation, printable, render};
pub use suggest::{did_you_mean, nearest};
pub use threads::{side_by_side, thread_count};

/// One error or warning, with the places that it is about.
#[derive(Debug, Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Diagnostic(Box<Details>);

#[derive(Debug, Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
struct Details {
    code: Code,
    message: String,
    labels: Vec<(Location, String)>,
    help: Option<String>,
    /// The name of a root, and a value of it as JSON text.
    witness: Option<(String, String)>,
    /// For a fault in data, the keys and indices that lead to it, as JSON text.
    path: Option<String>,
}

impl Diagnostic {
    pub(crate) fn new(code: Code, message: impl Into<String>) -> Self {
        Self(Box::new(Details {
            code,
            message: message.into(),
            labels: Vec::new(),
            help: None,
            witness: None,
            path: None,
        }))
    }

    pub(crate) fn too_many_errors() -> Self {
        Self::new(Code::Limit, format!("stopped at the limit of {} errors", limits::SOURCE_ERRORS))
    }

    /// Adds a place. The first one is the diagnostic's own.
    pub(crate) fn at(mut self, location: impl Into<Option<Location>>, label: impl Into<String>) -> Self {
        self.0.labels.extend(location.into().map(|location| (location, label.into())));
        self
    }

    /// Adds a line of help.
    pub(crate) fn with_help(mut self, help: impl Into<Option<String>>) -> Self {
        self.0.help = match (self.0.help.take(), help.into()) {
            (Some(first), Some(second)) => Some(format!("{first}\n{second}")),
            (first, second) => first.or(second),
        };
        self
    }

    pub(crate) fn with_witness(mut self, root: &str, json: String) -> Self {
        self.0.witness = Some((root.to_owned(), json));
        self
    }

    /// For a report about a part of the file `path`, which starts `lines` further down.
    pub(crate) fn moved_down(mut self, path: &camino::Utf8Path, lines: isize) -> Self {
        for (at, _) in self.0.labels.iter_mut().filter(|(at, _)| at.path() == path) {
            at.line = at.line.saturating_add_signed(lines);
        }
        self
    }

    /// Keeps a path that it has.
    pub(crate) fn with_path(mut self, json: String) -> Self {
        self.0.path.get_or_insert(json);
        self
    }

    pub(crate) fn with_code(mut self, code: Code) -> Self {
        self.0.code = code;
        self
    }

    pub(crate) fn kind(&self) -> Code {
        self.0.code
    }

    /// The stable code, such as `unknown-name`.
    pub fn code(&self) -> &'static str {
        self.0.code.name()
    }

    /// Whether this is an error and not a warning.
    pub fn is_error(&self) -> bool {
        self.0.code.severity() == Severity::Error
    }

    /// What is wrong, in one line.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// For a break that a comparison found, a whole document that only one of the two schemas accepts. One with a
    /// lone surrogate, which a `Value` cannot hold, is only in [`Self::to_json`].
    pub fn witness(&self) -> Option<serde_json::Value> {
        serde_json::from_str(&self.0.witness.as_ref()?.1).ok()
    }

    /// For a fault in data, the keys (strings) and indices (numbers) that lead to the wrong, missing or unknown member.
    /// One with a lone surrogate, which a `Value` cannot hold, is only in [`Self::to_json`].
    pub fn path(&self) -> Option<Vec<serde_json::Value>> {
        serde_json::from_str(self.0.path.as_ref()?).ok()
    }

    /// The places involved; the first is where the fault is.
    pub fn locations(&self) -> impl Iterator<Item = &Location> {
        self.0.labels.iter().map(|(location, _)| location)
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&printable(&self.0.message))
    }
}

impl std::error::Error for Diagnostic {}

/// Everything that went wrong in one call. It holds at least one error.
#[derive(Clone)]
pub struct Error(pub(crate) Vec<Diagnostic>);

impl Error {
    /// The errors, and the warnings found beside them.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.0
    }
}

impl From<Diagnostic> for Error {
    fn from(diagnostic: Diagnostic) -> Self {
        Self(vec![diagnostic])
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "gen-schemas found {}", count(self.0.iter().filter(|d| d.is_error()).count(), "error"))
    }
}

/// Shows the full reports, because `unwrap` and `main` print errors this way.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "{self}")?;
        for diagnostic in &self.0 {
            f.write_str(&render(diagnostic, MessageFormat::Human, Style::Plain))?;
        }
        Ok(())
    }
}

impl std::error::Error for Error {}

impl miette::Diagnostic for Error {
    fn related(&self) -> Option<Box<dyn Iterator<Item = &dyn miette::Diagnostic> + '_>> {
        Some(Box::new(self.0.iter().map(|diagnostic| diagnostic as &dyn miette::Diagnostic)))
    }
}

/// "1 error", "2 errors".
pub fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

/// `text`, cut to about `limit` characters.
pub fn abbreviate(text: &str, limit: usize) -> String {
    match text.char_indices().nth(limit) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.to_owned(),
    }
}
