//! Parses JSON, JSON Lines and YAML files into values that know their place in the text.

use camino::Utf8Path;

use super::reports::path_text;
use super::yaml;
use crate::diagnostics::limits::REPORTS_PER_FILE;
use crate::diagnostics::{Code, Diagnostic, SourceText, Span, abbreviate, display_path};
use crate::sources::json::{self, Cursor, Flavour, Kind, Located, Malformed, Tape};
use crate::types::quoted;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
pub enum DataFormat {
    Json,
    Jsonc,
    Jsonl,
    Yaml,
}

impl DataFormat {
    pub fn of(path: &Utf8Path) -> Option<Self> {
        match path.extension()?.to_ascii_lowercase().as_str() {
            "json" => Some(Self::Json),
            "jsonc" => Some(Self::Jsonc),
            "jsonl" | "ndjson" => Some(Self::Jsonl),
            "yaml" | "yml" => Some(Self::Yaml),
            _ => None,
        }
    }

    /// For stdin and unknown extensions: JSON Lines if the first line is a whole value and more follow.
    fn detect(text: &str) -> Self {
        let text = text.trim();
        match text.split_once('\n') {
            Some((first, _))
                if matches!(parse_json(first, Flavour::Strict), Ok(Some(_)))
                    && !text[first.len()..].trim_start().starts_with('/') =>
            {
                Self::Jsonl
            }
            _ if text.is_empty() || text.starts_with(['{', '[', '/']) => Self::Jsonc,
            _ => Self::Yaml,
        }
    }
}

fn parse_json(text: &str, flavour: Flavour) -> Result<Option<Tape<'_>>, Malformed> {
    json::parse_to_tape(text, Span::new(0, text.len()), flavour)
}

/// Shows `visit` each value as it is parsed, so that only one line of JSON Lines is in memory.
fn parse_each(text: &str, format: DataFormat, mut visit: impl FnMut(Cursor<'_>)) -> Result<(), Malformed> {
    if format == DataFormat::Yaml {
        for document in yaml::parse(text)? {
            visit(Tape::of_located(&document).root());
        }
        return Ok(());
    }
    let flavour = if format == DataFormat::Jsonc { Flavour::Jsonc } else { Flavour::Strict };
    let mut start = 0;
    for part in text.splitn(if format == DataFormat::Jsonl { usize::MAX } else { 1 }, '\n') {
        if let Some(tape) = json::parse_to_tape(text, Span::new(start, start + part.len()), flavour)? {
            visit(tape.root());
        }
        start += part.len() + 1;
    }
    Ok(())
}

/// The values of a file: one for JSON, one a line for JSON Lines, one a document for YAML.
pub fn read(source: &SourceText, format: Option<DataFormat>) -> Result<Vec<Located>, Vec<Diagnostic>> {
    let mut values = Vec::new();
    for_each_value(source, format, |value| values.push(value.to_located()))?;
    Ok(values)
}

/// The same, one value at a time. After an error, what `visit` has seen does not count.
pub fn for_each_value(
    source: &SourceText,
    format: Option<DataFormat>,
    mut visit: impl FnMut(Cursor<'_>),
) -> Result<(), Vec<Diagnostic>> {
    let format = format.unwrap_or_else(|| DataFormat::detect(&source.text));
    let (mut duplicates, mut is_empty) = (Vec::new(), true);
    let parsed = parse_each(&source.text, format, |value| {
        is_empty = false;
        find_duplicates(source, value, &mut duplicates);
        if duplicates.is_empty() {
            visit(value);
        }
    });
    match parsed {
        Err(fault) => Err(vec![malformed(source, format, fault)]),
        Ok(()) if is_empty => {
            Err(vec![malformed(source, format, Malformed::new("there is no value", Span::default()))])
        }
        Ok(()) if duplicates.is_empty() => Ok(()),
        Ok(()) => Err(duplicates),
    }
}

fn malformed(source: &SourceText, format: DataFormat, fault: Malformed) -> Diagnostic {
    let (code, verdict) = match format {
        _ if fault.is_limit => (Code::Limit, "too big to check"),
        DataFormat::Yaml => (Code::MalformedData, "not valid YAML"),
        _ => (Code::MalformedData, "not valid JSON"),
    };
    let is_commented = format == DataFormat::Json && matches!(parse_json(&source.text, Flavour::Jsonc), Ok(Some(_)));
    let help = is_commented.then(|| "comments and trailing commas are read in files named `.jsonc`".to_owned());
    let error = Diagnostic::new(code, format!("{} is {verdict}", display_path(&source.path)));
    error.at(source.locate(fault.span), fault.message).with_help(help)
}

fn find_duplicates(source: &SourceText, value: Cursor<'_>, reports: &mut Vec<Diagnostic>) {
    let objects = value.descendants().filter(|inner| inner.kind() == Kind::Object);
    let mut repeated: Vec<_> = objects.flat_map(Cursor::repeated_keys).collect();
    repeated.sort_by_cached_key(|(key, _)| key.address());
    for (key, first) in repeated.into_iter().take(REPORTS_PER_FILE - reports.len()) {
        let message = format!("the key {} appears twice in one object", abbreviate(&quoted(key.name()), 60));
        reports.push(
            Diagnostic::new(Code::DuplicateKey, message)
                .at(source.locate(key.span()), "again here")
                .at(source.locate(first.span()), "first here")
                .with_help("remove one: parsers disagree on which value wins".to_owned())
                .with_path(path_text(key.path())),
        );
    }
}
