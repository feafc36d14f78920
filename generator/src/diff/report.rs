//! Changes as reports: one for each cause, however many schemas hold a copy of it.

use std::sync::Arc;

use camino::{Utf8Path, Utf8PathBuf};
use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxHashSet;

use super::words::{Difference, listed};
use super::{Change, Direction, Document, Place, Scope, Siblings, Verdict, compare};
use crate::diagnostics::{Code, Diagnostic, Location, SourceText, abbreviate, count};
use crate::sources::{Sources, surrogates};

/// Characters of a witness that a report shows to people.
const WITNESS_SHOWN: usize = 600;

/// What a change to a schema means for existing data.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Comparison {
    /// An error for each break, with its [witness](Diagnostic::witness). A warning for each break that the config allows,
    /// and for each change of which we cannot tell.
    pub reports: Vec<Diagnostic>,
    /// The changes that break nothing, in words.
    pub compatible: Vec<String>,
    /// The outputs that the revision does not have, so that there was nothing to compare them with.
    pub uncommitted: Vec<Utf8PathBuf>,
}

impl Comparison {
    /// Whether there is a break that is not allowed.
    pub fn is_breaking(&self) -> bool {
        self.reports.iter().any(Diagnostic::is_error)
    }

    /// All of it in a line, such as "1 break; 2 compatible changes".
    pub fn summary(&self) -> String {
        let with = |code| self.reports.iter().filter(|report| report.kind() == code).count();
        let parts = [
            (with(Code::BreakingChange), "break", ""),
            (with(Code::AllowedBreak), "allowed break", ""),
            (with(Code::CannotTell), "change", " of which we cannot tell"),
            (self.compatible.len(), "compatible change", ""),
            (self.uncommitted.len(), "schema", " not committed there"),
        ];
        let parts =
            parts.iter().filter(|(number, ..)| *number > 0).map(|(number, noun, rest)| count(*number, noun) + rest);
        match parts.collect::<Vec<_>>().join("; ") {
            parts if parts.is_empty() => "no change".to_owned(),
            parts if self.reports.is_empty() => format!("no break; {parts}"),
            parts => parts,
        }
    }
}

/// The TypeScript that causes a change at a place, given the way to it: the cause, and the declaration behind it, if any.
pub type Locator<'l> = &'l dyn Fn(&Place, &[Place]) -> Vec<Location>;

/// Where some changes come from.
pub struct Source<'s> {
    pub old: &'s Document,
    pub new: Option<&'s Document>,
    /// Without it, reports point into the new schema.
    pub typescript: Option<Locator<'s>>,
    /// Where a config asks for the schema, which is all that is left of a removed root.
    pub configured: Option<&'s Location>,
    pub allows_breaks: bool,
}

/// What the changes with one cause have in common, besides their words.
#[derive(PartialEq, Eq, Hash)]
enum Cause {
    /// A declaration, or a part that it lacks.
    Declared(Option<Location>, String),
    /// Generators copy an inherited property into each type. The copies have one name and one description.
    Described(String, String),
}

struct Group {
    report: Diagnostic,
    subjects: IndexSet<String>,
}

/// Collects the changes of any number of schemas.
#[derive(Default)]
pub struct Findings {
    /// By code, cause and predicate. Compatible changes have no code.
    groups: IndexMap<(Option<Code>, Cause, String), Group>,
}

impl Source<'_> {
    fn labels(&self, change: &Change) -> (Vec<Location>, Option<Location>) {
        let in_schema = |document: &Document, place: &Place| {
            document.locate(&format!("{}/{}", place.pointer, place.keyword)).or_else(|| document.locate(&place.pointer))
        };
        let is_missing = change.difference == Difference::Missing;
        let new = match (self.typescript, self.new) {
            _ if is_missing && change.is_narrowing => Vec::from_iter(self.configured.cloned()),
            (_, None) => Vec::new(),
            (Some(locate), _) => locate(&change.new, &change.way),
            (None, Some(new)) => Vec::from_iter(in_schema(new, &change.new)),
        };
        let has_old = change.is_narrowing || !is_missing;
        (new, in_schema(self.old, &change.old).filter(|_| has_old))
    }

    fn cause(&self, change: &Change, declaration: Option<&Location>) -> Cause {
        let description = |document: Option<&Document>, place: &Place| {
            let schema = document?.at(&place.pointer).filter(|_| place.undeclared.is_empty())?;
            let (_, path) = place.name_and_path();
            let key = path.rfind('.').map(|start| path[start..].to_owned())?;
            Some(Cause::Described(key, schema.json.get("description")?.as_str()?.to_owned()))
        };
        let is_known = self.typescript.is_some() && declaration.is_some() && change.new.undeclared.is_empty();
        let copied = || description(self.new, &change.new).or_else(|| description(Some(self.old), &change.old));
        let part = if declaration.is_some() { change.new.undeclared.clone() } else { change.new.subject() };
        if is_known { None } else { copied() }.unwrap_or(Cause::Declared(declaration.cloned(), part))
    }
}

impl Findings {
    pub fn add(&mut self, changes: &[Change], source: &Source<'_>) {
        // A property that changes its type is one change, though it also accepts something new.
        let is_reported = |change: &&Change| !matches!(change.verdict, Verdict::Compatible);
        let spot = |change: &Change| change.new.clone().at_keyword("");
        let reported: FxHashSet<_> = changes.iter().filter(is_reported).map(spot).collect();
        let is_covered = |change: &Change| {
            reported.contains(&spot(change)) || (change.difference == Difference::Other && !reported.is_empty())
        };
        for change in changes.iter().filter(|change| is_reported(change) || !is_covered(change)) {
            let (subject, predicate) = (change.new.subject(), change.difference.predicate(change.is_narrowing));
            let code = match change.verdict {
                Verdict::Break { .. } if source.allows_breaks => Some(Code::AllowedBreak),
                Verdict::Break { .. } => Some(Code::BreakingChange),
                Verdict::Unknown(_) => Some(Code::CannotTell),
                Verdict::Compatible => None,
            };
            let (new, old) = source.labels(change);
            let key = (
                code,
                source.cause(change, new.last().filter(|_| change.difference != Difference::Missing)),
                predicate.clone(),
            );
            let group = self.groups.entry(key).or_insert_with(|| {
                let mut report = report(change, code.unwrap_or(Code::CannotTell), &format!("{subject} {predicate}"));
                let is_shown =
                    source.typescript.is_none() || new.is_empty() || change.difference == Difference::Missing;
                for (location, label) in new.into_iter().zip(["now", "declared here"]) {
                    report = report.at(location, label);
                }
                Group { report: report.at(old.filter(|_| is_shown), "before"), subjects: IndexSet::new() }
            });
            group.subjects.insert(subject);
        }
    }

    pub fn finish(self) -> Comparison {
        let mut comparison = Comparison::default();
        for ((code, ..), Group { report, subjects }) in self.groups {
            let others =
                (subjects.len() > 1).then(|| format!("likewise {}", listed(subjects.into_iter().skip(1), ", ")));
            match (code, others) {
                (Some(_), others) => comparison.reports.push(report.with_help(others)),
                (None, Some(others)) => comparison.compatible.push(format!("{}; {others}", report.message())),
                (None, None) => comparison.compatible.push(report.message().to_owned()),
            }
        }
        comparison
    }
}

fn report(change: &Change, code: Code, words: &str) -> Diagnostic {
    match &change.verdict {
        Verdict::Break { root, witness: Some(witness) } => {
            let what = if root.is_empty() { "value".to_owned() } else { format!("`{root}`") };
            let fate = if change.is_narrowing {
                "was valid before, and is rejected now"
            } else {
                "is valid now, and was rejected before"
            };
            let witness = surrogates::escaped(witness.to_string());
            let help = format!("this {what} {fate}: {}", abbreviate(&witness, WITNESS_SHOWN));
            Diagnostic::new(code, words).with_help(help).with_witness(root, witness)
        }
        Verdict::Unknown(why) => {
            Diagnostic::new(code, format!("cannot tell whether data breaks: {words}")).with_help(why.clone())
        }
        _ => Diagnostic::new(code, words),
    }
}

pub fn compare_files(
    sources: &Sources,
    old: &Utf8Path,
    new: &Utf8Path,
    direction: Direction,
) -> Result<Comparison, Vec<Diagnostic>> {
    let read =
        |path| sources.read(path).map(|input| input.source).map_err(|error| vec![error.with_code(Code::NotASchema)]);
    let (old_source, new_source, siblings) = (read(old)?, read(new)?, Siblings::new(sources));
    let old = Document::parse(old_source)?.with_siblings(old, &siblings, None)?;
    let new = Document::parse(new_source)?.with_siblings(new, &siblings, Some(&old))?;
    compare_documents(&old, &new, direction)
}

/// Compares two schemas that nothing else is known of.
pub fn compare_texts(
    old: Arc<SourceText>,
    new: Arc<SourceText>,
    direction: Direction,
) -> Result<Comparison, Vec<Diagnostic>> {
    compare_documents(&Document::parse(old)?, &Document::parse(new)?, direction)
}

fn compare_documents(old: &Document, new: &Document, direction: Direction) -> Result<Comparison, Vec<Diagnostic>> {
    let changes = compare(old, Some(new), Scope::Unknown, direction).map_err(|error| vec![error])?;
    let mut findings = Findings::default();
    findings.add(&changes, &Source { old, new: Some(new), typescript: None, configured: None, allows_breaks: false });
    Ok(findings.finish())
}
