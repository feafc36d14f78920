//! One entry's share of a round: makes the outputs that are out of date, and no others.

use std::sync::Mutex;

use camino::Utf8PathBuf;
use xxhash_rust::xxh3::xxh3_64;

use super::cache::{Cache, Product, Record, answered, merged};
use super::staleness::{Cause, Staleness, identity_of};
use super::uses::Uses;
use super::{RoundOptions, outputs};
use crate::diagnostics::{Diagnostic, side_by_side};
use crate::program::Origin;
use crate::project::Entry;
use crate::project::job::{Built, Choice, Plan, Trace, Workspace};
use crate::schema::NodeId;
use crate::sources::{Probe, digest_of, join};

const OUTPUTS_WORTH_A_THREAD: usize = 2;

/// Some of an entry's roots, evaluated.
pub struct Evaluated {
    pub built: Built,
    /// The positions of its roots among all of the entry's, in order.
    pub positions: Vec<usize>,
}

impl Evaluated {
    pub fn roots(&self, wanted: std::ops::Range<usize>) -> Option<&[(String, NodeId)]> {
        let from = self.positions.partition_point(|&position| position < wanted.start);
        let found = from..from + wanted.len();
        self.positions.get(found.clone())?.iter().copied().eq(wanted).then(|| &self.built.roots[found])
    }
}

pub struct Made {
    pub key: u64,
    /// `None` where the cache's record holds.
    pub renewed: Option<Record>,
    pub evaluated: Option<Evaluated>,
    /// The texts that were made, each with the position of its product.
    pub texts: Vec<(usize, String)>,
}

impl Made {
    pub fn record<'m>(&'m self, cache: &'m Cache) -> &'m Record {
        self.renewed.as_ref().unwrap_or_else(|| &cache.records[&self.key])
    }
}

pub struct Failed {
    pub diagnostics: Vec<Diagnostic>,
    pub inputs: Vec<(Probe, u64)>,
}

pub struct Attempt {
    pub result: Result<Made, Failed>,
    /// Each output that was made, and why.
    pub remade: Vec<(Utf8PathBuf, String)>,
}

/// One build, with the questions that it asked.
struct Build {
    result: Result<(Built, Trace), Vec<Diagnostic>>,
    inputs: Vec<(Probe, u64)>,
}

/// `workspace.sources` must not be recording.
pub fn make(entry: &Entry, cache: &Cache, workspace: Workspace<'_>, options: &RoundOptions<'_>) -> Attempt {
    let key = digest_of(&serde_json::to_string(&(&entry.job, &entry.out)).ok());
    let old = cache.records.get(&key).map(|record| Staleness::of(record, workspace.sources));
    if old.as_ref().is_some_and(|old| old.is_current() && (old.record.is_exact || !options.wants_exact_inputs)) {
        return Attempt {
            result: Ok(Made { key, renewed: None, evaluated: None, texts: Vec::new() }),
            remade: Vec::new(),
        };
    }
    options.on_progress.inspect(|tell| tell(&entry.out.text));
    let maker = Maker { entry, key, workspace, options, old: old.as_ref() };
    maker.make().unwrap_or_else(|failed| {
        let cause = old.as_ref().map_or(Cause::Unknown, Staleness::any_cause).text(workspace.sources);
        Attempt { result: Err(failed), remade: vec![(join(&entry.job.base, &entry.out.text), cause)] }
    })
}

struct Maker<'m> {
    entry: &'m Entry,
    key: u64,
    workspace: Workspace<'m>,
    options: &'m RoundOptions<'m>,
    old: Option<&'m Staleness<'m>>,
}

impl<'m> Maker<'m> {
    fn build(&self, plan: Plan<'_>) -> Build {
        let sources = self.workspace.sources.recording_apart();
        let result = self.entry.job.build_traced(Workspace { sources: &sources, ..self.workspace }, plan);
        Build { result, inputs: answered(self.workspace.sources, sources.take_probes()) }
    }

    /// The roots of the outputs that are stale, and those that must repeat their warnings.
    fn wanted(&self, old: &Staleness<'_>, origins: &[Origin]) -> Vec<bool> {
        let mut wanted: Vec<_> = origins.iter().map(old.warners()).collect();
        for group in outputs::groups(self.entry, origins.len()) {
            let origins = &origins[group.clone()];
            if old.spared(&self.path(origins), origins).is_err() {
                wanted[group].fill(true);
            }
        }
        wanted
    }

    fn path(&self, origins: &[Origin]) -> Utf8PathBuf {
        outputs::path_for(self.entry, if let [only] = origins { Some(&only.name) } else { None })
    }

    /// A build that takes from the old record what it can, and whether it did.
    fn build_sparingly(&self) -> (Build, Option<&'m Staleness<'m>>) {
        let Some(old) = self.old.filter(|_| !self.options.wants_exact_inputs) else {
            return (self.build(Plan::default()), None);
        };
        let wants = |origins: &[Origin]| self.wanted(old, origins);
        let choice = old.spares_some().then_some(Choice { surroundings: Some(old.record.surroundings), wants: &wants });
        let (is_partial, scan) = (choice.is_some(), old.take_scan());
        let has_scan = scan.is_some();
        let mut build = self.build(Plan { choice, scan });
        if !is_partial && !has_scan {
            return (build, None);
        }
        // A report is worded for the first root that meets its cause, so only a whole build can word a new one.
        let has_news = |(built, trace): &(Built, Trace)| {
            trace.chosen.len() < trace.origins.len() && built.warnings != old.record.warnings
        };
        if is_partial && build.result.as_ref().map_or(true, has_news) {
            return (self.build(Plan::default()), None);
        }
        let sources = self.workspace.sources;
        build.inputs =
            merged(&old.record.inputs, &old.changed, |probe| has_scan.then(|| sources.answer(probe)), build.inputs);
        (build, Some(old))
    }

    fn make(&self) -> Result<Attempt, Failed> {
        let (Build { result, inputs }, basis) = self.build_sparingly();
        let (built, mut trace) = match result {
            Ok(built) => built,
            Err(diagnostics) => return Err(Failed { diagnostics, inputs }),
        };
        let evaluated = Evaluated { built, positions: std::mem::take(&mut trace.chosen) };
        let origins = &trace.origins;
        let verdict = |group: &std::ops::Range<usize>| match self.old {
            None => Err(Cause::Unknown),
            Some(old) if !trace.was_as_expected && trace.surroundings != old.record.surroundings => {
                Err(old.any_cause())
            }
            Some(old) => old.spared(&self.path(&origins[group.clone()]), &origins[group.clone()]),
        };
        let groups: Vec<_> = outputs::groups(self.entry, origins.len()).map(|group| (verdict(&group), group)).collect();
        let stale: Vec<_> = groups.iter().filter(|(verdict, _)| verdict.is_err()).map(|(_, group)| group).collect();
        let worth = if self.options.is_in_order() { usize::MAX } else { OUTPUTS_WORTH_A_THREAD };
        let mut fresh = side_by_side(&stale, worth, |&group| {
            let roots = evaluated.roots(group.clone()).expect("the roots of a stale output are built");
            let output = outputs::make_for(self.entry, &evaluated.built, roots, self.options.transforms)?;
            let origins = &origins[group.clone()];
            let product = Product {
                path: output.path,
                digest: xxh3_64(output.text.as_bytes()),
                identity: identity_of(origins),
                files: origins.iter().filter_map(|origin| origin.file.clone()).collect(),
                warnings: output.warnings,
            };
            Ok((product, output.text))
        })
        .into_iter();
        let (mut products, mut texts, mut remade) = (Vec::new(), Vec::new(), Vec::new());
        for (verdict, _) in &groups {
            match (verdict, verdict.is_err().then(|| fresh.next()).flatten()) {
                (Err(cause), Some(Ok((product, text)))) => {
                    remade.push((product.path.clone(), cause.text(self.workspace.sources)));
                    texts.push((products.len(), text));
                    products.push(product);
                }
                (_, Some(Err(error))) => return Err(Failed { diagnostics: vec![error], inputs }),
                (spared, _) => products.extend(spared.ok().cloned()),
            }
        }
        let (empty, is_whole) = (Uses::default(), evaluated.positions.len() == origins.len());
        let (uses, edited) =
            basis.filter(|_| !is_whole).map_or((&empty, &[][..]), |old| (&old.record.uses, &old.edited));
        let record = Record {
            inputs,
            is_exact: basis.is_none(),
            products,
            types: origins.iter().map(|origin| origin.name.clone()).collect(),
            warnings: evaluated.built.warnings.clone(),
            override_users: trace.override_users,
            surroundings: trace.surroundings,
            uses: uses.renewed(edited, &trace.imports, &trace.shared),
            scan: Mutex::new(trace.scan),
        };
        Ok(Attempt {
            result: Ok(Made { key: self.key, renewed: Some(record), evaluated: Some(evaluated), texts }),
            remade,
        })
    }
}
