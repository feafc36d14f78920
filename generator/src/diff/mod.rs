//! Tells whether a change to a schema breaks existing data, and proves it with a value.
//!
//! `read` turns both documents into terms, and `solver` finds a value in a term or shows that it has none. `causes` asks
//! it where the sides differ, `judge` has the validator confirm each witness, and `report` words the result.

mod causes;
mod classes;
mod document;
mod file;
mod judge;
mod read;
mod report;
mod roots;
mod siblings;
mod solver;
mod terms;
mod words;

use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::diagnostics::Diagnostic;
use causes::{Finding, Sides, Walk};
pub use document::Document;
use judge::Judge;
pub use report::{Comparison, Findings, Source, compare_files, compare_texts};
use roots::{Candidate, Side};
pub use roots::{Scope, is_same_name};
pub use siblings::{Siblings, Store};
use solver::{Miss, Solver, Texts};
use terms::{Id, Terms, Written};
use words::Difference;
pub use words::Place;

/// Of the places that lead to a change, how many are kept to look for its cause in.
const LONGEST_WAY: usize = 8;

/// Which changes count as breaks.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, schemars::JsonSchema)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Direction {
    /// The new schema rejects a value that the old one accepts, so stored data may become invalid.
    #[default]
    Narrowing,
    /// The new schema accepts a value that the old one rejects, so old clients may fail.
    Widening,
    /// Both kinds of change.
    Both,
}

pub struct Change {
    /// The new schema is the stricter one here.
    is_narrowing: bool,
    difference: Difference,
    old: Place,
    new: Place,
    /// The nearest places of the new schema that lead here.
    way: Vec<Place>,
    verdict: Verdict,
}

enum Verdict {
    /// A root that accepted nothing has no witness to its removal.
    Break {
        root: String,
        witness: Option<Value>,
    },
    Unknown(String),
    Compatible,
}

impl Change {
    /// The name of the root, if the change is its removal.
    pub fn removed_root(&self) -> Option<String> {
        (self.difference == Difference::Missing && self.is_narrowing).then(|| self.old.root_name())
    }
}

/// One document, read.
struct Version<'d> {
    candidates: Vec<Candidate<'d>>,
    ids: Vec<Id>,
    names: FxHashSet<String>,
    judge: Judge<'d>,
    document: &'d Document,
}

impl<'d> Version<'d> {
    fn read(
        document: &'d Document,
        with_definitions: bool,
        written: &mut Written,
        texts: &mut Texts,
    ) -> Result<Self, Diagnostic> {
        let candidates = roots::candidates(document, with_definitions);
        let schemas = || candidates.iter().map(|candidate| candidate.schema.clone());
        Ok(Self {
            ids: read::read(document, schemas(), written, texts)?,
            names: document.names(),
            judge: Judge::new(document, schemas().collect()),
            candidates,
            document,
        })
    }

    fn side(&self) -> Side<'_, 'd> {
        Side { is_collection: self.document.is_collection(), candidates: &self.candidates, ids: &self.ids }
    }

    fn place(&self, root: usize) -> Place {
        Place::new(&self.candidates[root].schema.pointer, &self.candidates[0].name).at_keyword("$ref")
    }
}

/// The changes from `old` to `new`. Without `new`, every root is removed.
pub fn compare(
    old: &Document,
    new: Option<&Document>,
    scope: Scope<'_>,
    direction: Direction,
) -> Result<Vec<Change>, Diagnostic> {
    let (mut written, mut texts) = (Written::default(), Texts::default());
    let by_name = old.is_collection() || new.is_some_and(Document::is_collection);
    let old = Version::read(old, old.is_collection(), &mut written, &mut texts)?;
    let mut new = new.map(|new| Version::read(new, by_name, &mut written, &mut texts)).transpose()?;
    if let Some(top) = new.as_mut().map(|new| &mut new.candidates[0]).filter(|top| !by_name && top.name.is_empty()) {
        top.name.clone_from(&old.candidates[0].name);
    }
    let solver = Solver::new(Terms::new(written), texts);
    let roots = roots::pair_up(&solver.terms, &old.side(), new.as_ref().map(Version::side).as_ref(), scope);
    let missing = |version: &Version<'_>, root: usize, is_narrowing, verdict| Change {
        is_narrowing,
        difference: Difference::Missing,
        old: version.place(root),
        new: version.place(root),
        way: Vec::new(),
        verdict,
    };
    let removal = |&root: &usize| {
        let witness = solver.find(old.ids[root]).and_then(|witness| witness.to_value()).ok();
        let witness = witness.filter(|witness| old.judge.accepts(root, witness) == Ok(true));
        let verdict = Verdict::Break { root: old.candidates[root].name.clone(), witness };
        missing(&old, root, true, if direction == Direction::Widening { Verdict::Compatible } else { verdict })
    };
    let mut changes: Vec<_> = roots.removed.iter().map(removal).collect();
    let Some(new) = &new else { return Ok(changes) };
    changes.extend(roots.added.iter().map(|&root| missing(new, root, false, Verdict::Compatible)));
    let kept = || roots.kept.iter().map(|&(from, to)| Sides { from, to });
    let narrowing = Pass { is_narrowing: true, versions: Sides { from: &old, to: new }, roots: kept().collect() };
    let widening = Pass {
        is_narrowing: false,
        versions: narrowing.versions.swapped(),
        roots: kept().map(Sides::swapped).collect(),
    };
    changes.extend(unread_change(&old, new));
    changes.extend(narrowing.changes(&solver, direction != Direction::Widening));
    changes.extend(widening.changes(&solver, direction != Direction::Narrowing));
    if solver.texts.is_over_budget.get() {
        let verdict = Verdict::Unknown("matching a pattern takes more steps than the limit allows".to_owned());
        changes.push(Change { difference: Difference::Other, old: old.place(0), ..missing(new, 0, true, verdict) });
    }
    Ok(changes)
}

/// An OpenAPI document has schemas outside its components too. They are not compared, but must not change unnoticed.
fn unread_change(old: &Version<'_>, new: &Version<'_>) -> Option<Change> {
    let differs = |pointer: &&str| old.document.schemas_below(pointer) != new.document.schemas_below(pointer);
    let pointer = document::OPENAPI_SECTIONS.into_iter().filter(|_| old.document.is_openapi()).find(differs)?;
    let place = Place::new(&pointer.into(), pointer.rsplit('/').next()?);
    Some(Change {
        is_narrowing: true,
        difference: Difference::Other,
        old: place.clone(),
        new: place,
        way: Vec::new(),
        verdict: Verdict::Unknown("only the named schemas of an OpenAPI document are compared".to_owned()),
    })
}

/// The search for values that one version accepts and the other refuses.
struct Pass<'p, 'd> {
    is_narrowing: bool,
    versions: Sides<&'p Version<'d>>,
    /// Positions among the candidates.
    roots: Vec<Sides<usize>>,
}

impl Pass<'_, '_> {
    fn changes(&self, solver: &Solver, finds_breaks: bool) -> Vec<Change> {
        solver.renew();
        let Sides { from, to } = self.versions;
        let root = |at: &Sides<usize>| {
            (
                Sides { from: from.ids[at.from], to: to.ids[at.to] },
                Sides { from: from.place(at.from), to: to.place(at.to) },
            )
        };
        let walk =
            Walk::new(solver, Sides { from: &from.names, to: &to.names }, &Vec::from_iter(self.roots.iter().map(root)));
        solver.renew();
        let verdict = |finding| if finds_breaks { self.verdict(&walk, finding) } else { Some(Verdict::Compatible) };
        let judged: Vec<_> = walk.findings.iter().filter_map(|finding| Some((finding, verdict(finding)?))).collect();
        // Whatever the walk may have missed, no root that differs goes unreported, and no proven break is only a doubt.
        let silent = walk.unexplained(judged.iter().map(|(finding, _)| *finding));
        let breaks = judged.iter().filter(|(_, verdict)| !matches!(verdict, Verdict::Unknown(_)));
        let unproven = walk.unexplained(breaks.map(|(finding, _)| *finding));
        let is_silent: FxHashSet<_> = silent.iter().map(|finding| &finding.places.from).collect();
        let whole_roots =
            unproven.iter().filter_map(|finding| Some((finding, verdict(finding)?))).filter(|(finding, verdict)| {
                matches!(verdict, Verdict::Break { .. }) || is_silent.contains(&finding.places.from)
            });
        let in_order =
            |places: &Sides<Place>| if self.is_narrowing { places.clone() } else { places.clone().swapped() };
        let change = |places: &Sides<Place>, difference: &Difference, verdict| {
            let Sides { from: old, to: new } = in_order(places);
            Change {
                is_narrowing: self.is_narrowing,
                difference: difference.clone(),
                old,
                new,
                way: Vec::new(),
                verdict,
            }
        };
        let explained = |(finding, verdict): (&Finding, _)| Change {
            way: walk.way_to(finding).take(LONGEST_WAY).map(|places| in_order(places).to).collect(),
            ..change(&finding.places, &finding.difference, verdict)
        };
        let stop = walk.stopped_at.iter().filter(|_| finds_breaks);
        let stop = stop.map(|places| change(places, &Difference::Other, Verdict::Unknown(solver::AT_LIMIT.to_owned())));
        judged.into_iter().chain(whole_roots).map(explained).chain(stop).collect()
    }

    /// `None` for a difference that no whole document shows.
    fn verdict(&self, walk: &Walk<'_>, finding: &Finding) -> Option<Verdict> {
        let (root, witness) = match walk.witness(finding) {
            Ok((root, witness)) => (self.roots[root], witness),
            Err(Miss::Empty) => return None,
            Err(Miss::Unknown(why)) => return Some(Verdict::Unknown(why.to_string())),
        };
        let Sides { from, to } = self.versions;
        Some(match (from.judge.accepts(root.from, &witness), to.judge.accepts(root.to, &witness)) {
            (Ok(true), Ok(false)) => {
                Verdict::Break { root: from.candidates[root.from].name.clone(), witness: Some(witness) }
            }
            (Err(why), _) | (_, Err(why)) => Verdict::Unknown(format!("the validator cannot use the schema: {why}")),
            _ => Verdict::Unknown("no value was found that the validator confirms".to_owned()),
        })
    }
}
