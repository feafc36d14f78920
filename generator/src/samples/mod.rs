//! Checks data against a type. The jsonschema crate gives the verdict; `explain` then finds what to tell the user.

mod data;
mod explain;
mod formats;
mod keywords;
mod lines;
mod patterns;
mod reports;
mod representation;
mod verdict;
mod yaml;

use std::sync::Arc;

use camino::Utf8Path;
use serde_json::Value;

use crate::diagnostics::limits::REPORTS_PER_FILE;
use crate::diagnostics::{Code, Diagnostic, Error, SourceText, abbreviate, count, display_path};
use crate::schema::graph::Shape;
use crate::schema::json::Draft;
use crate::schema::json::keywords::walk;
use crate::schema::{Dialect, Graph, NodeId, Options, Purpose, render};
use crate::sources::json::{Cursor, Tape};
pub use data::{DataFormat, read as read_data};
use explain::Explainer;
use patterns::decided;
pub use reports::undecided_message;
pub use verdict::{Compiled, LONGEST_LIST, compile};

/// Checks data against a type. Build it once and use it many times, from any thread.
pub struct Validator {
    graph: Arc<Graph>,
    /// Data must fit one of them.
    roots: Vec<(String, NodeId)>,
    compiled: Compiled,
}

fn draft_of(dialect: Dialect) -> jsonschema::Draft {
    match dialect.features().draft {
        Draft::Four => jsonschema::Draft::Draft4,
        Draft::Seven => jsonschema::Draft::Draft7,
        Draft::Of2019 => jsonschema::Draft::Draft201909,
        Draft::Of2020 => jsonschema::Draft::Draft202012,
    }
}

/// Compiles a schema without the references to other documents. Nothing is fetched, so such a part is not checked.
pub fn compile_offline(mut schema: Value, dialect: Dialect) -> Result<Compiled, Diagnostic> {
    walk(&mut schema, &mut |schema| {
        if schema.get("$ref").and_then(Value::as_str).is_some_and(|target| !target.starts_with('#')) {
            schema.shift_remove("$ref");
        }
    });
    verdict::compile(&schema, draft_of(dialect)).map_err(|error| invalid_schema(&error))
}

fn invalid_schema(error: &jsonschema::ValidationError<'_>) -> Diagnostic {
    Diagnostic::new(
        Code::InvalidSchema,
        format!("the schema is not valid at `{}`: {}", error.instance_path(), abbreviate(&error.to_string(), 200)),
    )
    .with_help("look at `overrides`, and at the tags that hold a schema or a `@ref`".to_owned())
}

/// Checks a schema against its dialect's meta-schema.
pub fn check_meta_schema(schema: &Value, dialect: Dialect) -> Result<(), Diagnostic> {
    let check = |schema| match draft_of(dialect) {
        jsonschema::Draft::Draft4 => jsonschema::draft4::meta::validate(schema),
        jsonschema::Draft::Draft7 => jsonschema::draft7::meta::validate(schema),
        jsonschema::Draft::Draft201909 => jsonschema::draft201909::meta::validate(schema),
        _ => jsonschema::draft202012::meta::validate(schema),
    };
    let components = schema
        .pointer("/components/schemas")
        .and_then(Value::as_object)
        .into_iter()
        .flat_map(|schemas| schemas.values());
    std::iter::once(schema).chain(components).try_for_each(check).map_err(|error| invalid_schema(&error))
}

/// Warnings for each `@default` and `@example` that its own type refuses.
pub fn check_examples(graph: &Graph) -> Vec<Diagnostic> {
    let mut warnings = indexmap::IndexSet::new();
    let mut checks = keywords::Checks::default();
    for &node in &graph.exemplified {
        let Shape::Annotated(_, notes) = &graph[node].shape else { continue };
        let default = notes.get("default").map(|keyword| ("default", &keyword.value, keyword.site));
        let examples = notes.get("examples").into_iter().flat_map(|keyword| {
            let values = keyword.value.as_array().into_iter().flatten().enumerate();
            values.map(|(index, value)| ("example", value, notes.example_sites.get(index).copied().or(keyword.site)))
        });
        for (tag, value, site) in default.into_iter().chain(examples) {
            let tape = Tape::of_value(value);
            let (message, label) = match decided(|| Explainer::new(graph, &mut checks).faults(&[node], tape.root())) {
                Ok(faults) => match faults.list.first() {
                    Some(fault) => {
                        (format!("this `@{tag}` does not match its own type"), reports::message(graph, fault))
                    }
                    None => continue,
                },
                Err(undecided) => (format!("this `@{tag}` may not match its own type"), undecided_message(&undecided)),
            };
            warnings.insert(Diagnostic::new(Code::RefusedExample, message).at(graph.locate(site), label));
        }
    }
    warnings.into_iter().collect()
}

impl Validator {
    pub(crate) fn new(graph: Arc<Graph>, roots: Vec<(String, NodeId)>, options: &Options) -> Result<Self, Diagnostic> {
        let schema = render(&graph, &roots, options, Purpose::Validation).schema;
        let compiled = compile_offline(schema, options.dialect)?;
        Ok(Self { graph, roots, compiled })
    }

    /// Whether the value fits the type. A string on which a pattern runs out of its budget does not.
    pub fn is_valid(&self, value: &Value) -> bool {
        self.compiled.is_valid(value)
    }

    /// Checks the text of a data file. `name` is shown in reports, and its extension says whether the text is JSON, JSON
    /// with comments (`.jsonc`), JSON Lines (`.jsonl`) or YAML.
    ///
    /// # Errors
    /// A report for each fault, with its place in the text and in the TypeScript.
    pub fn validate(&self, name: &str, text: &str) -> Result<(), Error> {
        let source = crate::sources::decode(name.into(), text.into())?;
        let reports = crate::diagnostics::on_large_stack(|| self.check(&source, DataFormat::of(&source.path)))?;
        if reports.is_empty() { Ok(()) } else { Err(Error(reports)) }
    }

    /// The reports for a file whose values must all fit.
    pub(crate) fn check(&self, source: &SourceText, format: Option<DataFormat>) -> Vec<Diagnostic> {
        let mut findings = Findings::default();
        let read = data::for_each_value(source, format, |value| self.check_value(source, value, &mut findings));
        with_paths(read.err().unwrap_or_else(|| findings.into_reports(&source.path)))
    }

    fn check_value(&self, source: &SourceText, value: Cursor<'_>, findings: &mut Findings) {
        // Each further value might take as long.
        if findings.undecided.is_some() {
            return;
        }
        match decided(|| self.compiled.fits(value)) {
            Ok(true) => {}
            Ok(false) => self.explain(source, value, findings),
            Err(undecided) => findings.undecided = Some(reports::undecided(source, value, &undecided)),
        }
    }

    fn explain(&self, source: &SourceText, value: Cursor<'_>, findings: &mut Findings) {
        let roots: Vec<_> = self.roots.iter().map(|(_, root)| *root).collect();
        let faults = match decided(|| Explainer::new(&self.graph, &mut findings.checks).faults(&roots, value)) {
            Ok(faults) => faults,
            Err(undecided) => {
                findings.undecided = Some(reports::undecided(source, value, &undecided));
                return;
            }
        };
        findings.total += (faults.list.len() + faults.dropped).max(1);
        let room = REPORTS_PER_FILE - findings.reports.len();
        findings.reports.extend(faults.list.iter().take(room).map(|fault| reports::report(&self.graph, source, fault)));
        if faults.list.is_empty() && room > 0 {
            findings
                .reports
                .extend(self.compiled.first_error(value).map(|error| reports::unexplained(source, value, &error)));
        }
    }

    /// The reports for a file whose values must all be refused. Being malformed does not count as being refused.
    pub(crate) fn check_refused(&self, source: &SourceText) -> Vec<Diagnostic> {
        let accepted = |value: Cursor<'_>| {
            let names: Vec<_> = self.roots.iter().map(|(name, _)| name.as_str()).collect();
            Diagnostic::new(
                Code::AcceptedSample,
                format!("this invalid sample is accepted by `{}`", abbreviate(&names.join(" | "), 80)),
            )
            .at(source.locate(value.span()), "expected to be rejected")
            .at(self.graph.locate(self.graph[self.roots[0].1].site), "accepted by this type")
            .with_help("tighten the type, or move the file to the valid samples".to_owned())
        };
        let mut reports = Vec::new();
        let read = data::for_each_value(source, DataFormat::of(&source.path), |value| {
            if reports.len() < REPORTS_PER_FILE {
                match decided(|| self.compiled.fits(value)) {
                    Ok(true) => reports.push(accepted(value)),
                    Ok(false) => {}
                    Err(undecided) => reports.push(reports::undecided(source, value, &undecided)),
                }
            }
        });
        read.err().unwrap_or(reports)
    }
}

/// A report about the file as a whole gets the empty path.
fn with_paths(reports: Vec<Diagnostic>) -> Vec<Diagnostic> {
    reports.into_iter().map(|report| report.with_path(reports::path_text(Vec::new()))).collect()
}

/// What is wrong with the values of one file so far.
#[derive(Default)]
struct Findings {
    reports: Vec<Diagnostic>,
    /// With the faults that there was no room to report.
    total: usize,
    undecided: Option<Diagnostic>,
    checks: keywords::Checks,
}

impl Findings {
    fn into_reports(self, path: &Utf8Path) -> Vec<Diagnostic> {
        let Self { mut reports, total, undecided, .. } = self;
        if total > reports.len() {
            let more = count(total - reports.len(), "more error");
            reports.push(Diagnostic::new(Code::WrongValue, format!("{} has {more}", display_path(path))));
        }
        reports.extend(undecided);
        reports
    }
}
