//! Diagnostics as text for people, as JSON lines for tools, and as GitHub annotations.

use std::fmt::Display;

use camino::Utf8Path;
use miette::{
    GraphicalReportHandler, GraphicalTheme, LabeledSpan, MietteError, MietteSpanContents, SourceSpan, SpanContents,
};
use serde_json::json;

use super::{Diagnostic, Location, display_path};

/// miette takes one source for a report. Ours lays the excerpts end to end, this far apart.
const EXCERPT_STRIDE: usize = 1 << 16;

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
pub enum MessageFormat {
    #[default]
    Human,
    Json,
    Github,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Style {
    Plain,
    Colour,
}

/// The report, with a line break at its end.
pub fn render(diagnostic: &Diagnostic, format: MessageFormat, style: Style) -> String {
    match format {
        MessageFormat::Human => human(diagnostic, style),
        MessageFormat::Json => format!("{}\n", json(diagnostic)),
        MessageFormat::Github => annotation(diagnostic, &display_path),
    }
}

/// `text` with placeholders for the characters that control a terminal or reorder what it shows.
pub fn printable(text: &str) -> String {
    text.chars()
        .map(|c| match c {
            '\n' | '\t' => c,
            '\0'..='\x1f' => char::from_u32(0x2400 + c as u32).unwrap_or('\u{fffd}'),
            _ if is_terminal_control(c) => '\u{fffd}',
            _ => c,
        })
        .collect()
}

fn is_terminal_control(c: char) -> bool {
    matches!(c, '\x7f'..='\u{9f}' | '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

fn human(diagnostic: &Diagnostic, style: Style) -> String {
    let theme = if style == Style::Colour { GraphicalTheme::unicode() } else { GraphicalTheme::unicode_nocolor() };
    let handler = GraphicalReportHandler::new_themed(theme).with_links(false).with_wrap_lines(false);
    let mut text = String::new();
    if handler.render_report(&mut text, diagnostic).is_err() {
        text = format!("{}: {diagnostic}\n", diagnostic.code());
    }
    // miette leaves a blank line under the code; ours goes between reports.
    format!("{}\n\n", text.replacen("\n\n", "\n", 1).trim_end())
}

fn severity_name(diagnostic: &Diagnostic) -> &'static str {
    if diagnostic.is_error() { "error" } else { "warning" }
}

fn end_column(location: &Location) -> usize {
    location.column() + location.excerpt.get(location.marked.clone()).map_or(0, |marked| marked.chars().count())
}

fn json(diagnostic: &Diagnostic) -> String {
    let labels = diagnostic.0.labels.iter().map(|(at, label)| {
        json!({
            "file": display_path(at.path()), "line": at.line(), "column": at.column(),
            "endColumn": end_column(at), "label": label,
        })
    });
    let record = json!({
        "code": diagnostic.code(), "severity": severity_name(diagnostic), "message": diagnostic.message(),
        "labels": labels.collect::<Vec<_>>(), "help": diagnostic.0.help,
    });
    let mut record = record.to_string();
    if let Some(path) = &diagnostic.0.path {
        record.pop();
        record += &format!(",\"path\":{path}}}");
    }
    if let Some((root, witness)) = &diagnostic.0.witness {
        record.pop();
        record += &format!(",\"root\":{},\"witness\":{witness}}}", json!(Some(root).filter(|root| !root.is_empty())));
    }
    // Escapes keep a witness the value that it is, which the placeholders would not.
    let escaped = |c: char| match c {
        _ if is_terminal_control(c) => format!("\\u{:04x}", c as u32),
        _ => c.to_string(),
    };
    record.chars().map(escaped).collect()
}

/// A workflow command for GitHub, in which `name_of` names the files.
pub fn annotation(diagnostic: &Diagnostic, name_of: &dyn Fn(&Utf8Path) -> String) -> String {
    let data = |text: &str| printable(text).replace('%', "%25").replace('\n', "%0A");
    let property = |text: &str| data(text).replace(':', "%3A").replace(',', "%2C");
    let place = diagnostic.locations().next().map_or_else(String::new, |at| {
        let file = property(&name_of(at.path()));
        format!("file={file},line={},col={},endColumn={},", at.line(), at.column(), end_column(at))
    });
    let mut lines = vec![diagnostic.message().to_owned()];
    for (at, label) in diagnostic.0.labels.iter().skip(1) {
        lines.push(format!("{}:{}:{}: {label}", name_of(at.path()), at.line(), at.column()));
    }
    lines.extend(diagnostic.0.help.clone());
    format!("::{} {place}title={}::{}\n", severity_name(diagnostic), diagnostic.code(), data(&lines.join("\n")))
}

impl miette::Diagnostic for Diagnostic {
    fn code(&self) -> Option<Box<dyn Display + '_>> {
        Some(Box::new(format!("{}[{}]", severity_name(self), self.code())))
    }

    fn severity(&self) -> Option<miette::Severity> {
        Some(if self.is_error() { miette::Severity::Error } else { miette::Severity::Warning })
    }

    fn help(&self) -> Option<Box<dyn Display + '_>> {
        self.0.help.as_deref().map(|help| Box::new(printable(help)) as Box<dyn Display>)
    }

    fn source_code(&self) -> Option<&dyn miette::SourceCode> {
        Some(&*self.0)
    }

    fn labels(&self) -> Option<Box<dyn Iterator<Item = LabeledSpan> + '_>> {
        Some(Box::new(self.0.labels.iter().enumerate().map(|(index, (at, label))| {
            let start = index * EXCERPT_STRIDE + at.marked.start;
            LabeledSpan::new((!label.is_empty()).then(|| printable(label)), start, at.marked.len())
        })))
    }
}

impl miette::SourceCode for super::Details {
    fn read_span<'a>(
        &'a self,
        span: &SourceSpan,
        _: usize,
        _: usize,
    ) -> Result<Box<dyn SpanContents<'a> + 'a>, MietteError> {
        let index = span.offset() / EXCERPT_STRIDE;
        // Refusing a span across two excerpts keeps miette from merging them.
        let (at, _) =
            self.labels.get(index).filter(|_| span.len() < EXCERPT_STRIDE / 2).ok_or(MietteError::OutOfBounds)?;
        let span = (index * EXCERPT_STRIDE, at.excerpt.len()).into();
        let name = printable(&display_path(at.path()));
        let (line, column) = (at.line().saturating_sub(1), at.column().saturating_sub(1));
        Ok(Box::new(MietteSpanContents::new_named(name, at.excerpt.as_bytes(), span, line, column, 1)))
    }
}
