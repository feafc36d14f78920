//! Parses JSON, JSON Lines and YAML files into values that know their place in the text.

use camino::Utf8Path;
use rustc_hash::FxHashMap;

use super::yaml;
use crate::diagnostics::limits::REPORTS_PER_FILE;
use crate::diagnostics::{Code, Diagnostic, SourceText, Span, abbreviate, display_path};
use crate::sources::json::{self, Flavour, Located, Malformed};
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

fn parse_json(text: &str, flavour: Flavour) -> Result<Option<Located>, Malformed> {
    json::parse(text, Span::new(0, text.len()), flavour)
}

fn parse_lines(text: &str) -> Result<Vec<Located>, Malformed> {
    let mut start = 0;
    let lines = text.split('\n').map(|line| {
        start += line.len() + 1;
        Span::new(start - 1 - line.len(), start - 1)
    });
    lines.filter_map(|line| json::parse(text, line, Flavour::Strict).transpose()).collect()
}

/// The values of a file: one for JSON, one a line for JSON Lines, one a document for YAML.
pub fn read(source: &SourceText, format: Option<DataFormat>) -> Result<Vec<Located>, Vec<Diagnostic>> {
    let text = source.text.as_str();
    let format = format.unwrap_or_else(|| DataFormat::detect(text));
    let parsed = match format {
        DataFormat::Json => parse_json(text, Flavour::Strict).map(Vec::from_iter),
        DataFormat::Jsonc => parse_json(text, Flavour::Jsonc).map(Vec::from_iter),
        DataFormat::Jsonl => parse_lines(text),
        DataFormat::Yaml => yaml::parse(text),
    };
    let parsed = parsed.and_then(|values| {
        if values.is_empty() { Err(Malformed::new("there is no value", Span::default())) } else { Ok(values) }
    });
    let values = parsed.map_err(|malformed| {
        let language = if format == DataFormat::Yaml { "YAML" } else { "JSON" };
        let (code, verdict) = if malformed.is_limit {
            (Code::Limit, "too big to check".to_owned())
        } else {
            (Code::MalformedData, format!("not valid {language}"))
        };
        let is_commented = format == DataFormat::Json && matches!(parse_json(text, Flavour::Jsonc), Ok(Some(_)));
        let help = is_commented.then(|| "comments and trailing commas are read in files named `.jsonc`".to_owned());
        let error = Diagnostic::new(code, format!("{} is {verdict}", display_path(&source.path)));
        vec![error.at(source.locate(malformed.span), malformed.message).with_help(help)]
    })?;
    let mut duplicates = Vec::new();
    for value in &values {
        find_duplicates(source, value, &mut duplicates);
    }
    if duplicates.is_empty() { Ok(values) } else { Err(duplicates) }
}

fn find_duplicates(source: &SourceText, value: &Located, reports: &mut Vec<Diagnostic>) {
    let mut seen = FxHashMap::default();
    for entry in value.entries() {
        if let Some(first) =
            seen.insert(entry.key.as_str(), entry.key_span).filter(|_| reports.len() < REPORTS_PER_FILE)
        {
            reports.push(
                Diagnostic::new(
                    Code::DuplicateKey,
                    format!("the key {} stands twice in one object", abbreviate(&quoted(&entry.key), 60)),
                )
                .at(source.locate(entry.key_span), "again here")
                .at(source.locate(first), "first here")
                .with_help("remove one: readers disagree on which counts".to_owned()),
            );
        }
        find_duplicates(source, &entry.value, reports);
    }
    for item in value.items() {
        find_duplicates(source, item, reports);
    }
}
