//! Compares the schemas that a config gives now with those that were committed at a git revision.

use std::cell::{LazyCell, OnceCell};
use std::collections::BTreeMap;
use std::sync::Arc;

use camino::{Utf8Path, Utf8PathBuf};
use rustc_hash::FxHashSet;

use super::config::TYPE_PLACEHOLDER;
use super::edits::Edits;
use super::job::{Built, Workspace};
use super::outputs::{self, Transforms};
use super::{Config, Entry, Index};
use crate::diagnostics::{Code, Diagnostic, Location, SourceText, display_path};
use crate::diff::{Change, Comparison, Direction, Document, Findings, Place, Scope, Source, compare};
use crate::schema::{NodeId, path_name};
use crate::sources::{FileSystem, Sources, decode, unreadable};
use crate::syntax::ParseCache;

/// The repository's files at a revision.
pub struct Revision {
    name: String,
    files: Index,
}

/// A schema as the sources give it now.
struct Current<'c> {
    entry: &'c Entry,
    built: &'c Built,
    roots: &'c [(String, NodeId)],
    source: Arc<SourceText>,
}

impl Revision {
    /// For the repository around `path`.
    pub fn open(path: &Utf8Path, name: &str) -> Result<Self, Diagnostic> {
        Ok(Self { name: name.to_owned(), files: Index::of_revision(path, name)? })
    }

    fn read(&self, path: &Utf8Path) -> Result<SourceText, Diagnostic> {
        let bytes = self.files.read_output(path).map_err(|error| unreadable(path, &error).with_code(Code::Git))?;
        let name = format!("{}:{}", self.name, display_path(path));
        decode(name.as_str().into(), bytes).map_err(|error| error.with_code(Code::NotASchema))
    }

    /// The outputs that were committed, each with the types that are known to be its roots. The config of the time says
    /// which they are, so that a type or a whole `[[schema]]` cannot be dropped unnoticed.
    fn outputs<'c>(
        &self,
        sources: &Sources,
        old_config: &'c Config,
        currents: &BTreeMap<Utf8PathBuf, Current<'_>>,
    ) -> BTreeMap<Utf8PathBuf, (Vec<String>, &'c Entry)> {
        let (mut outputs, parses) = (BTreeMap::new(), ParseCache::default());
        for entry in &old_config.entries {
            let (job, listed) = (&entry.job, entry.job.types.iter().map(|wanted| wanted.text.clone()));
            if !entry.out.text.contains(TYPE_PLACEHOLDER) {
                outputs.insert(outputs::path_for(entry, None), (listed.collect(), entry));
            } else if job.types.iter().all(|wanted| wanted.text != "*") {
                outputs.extend(listed.map(|name| (outputs::path_for(entry, Some(&name)), (vec![name], entry))));
            } else {
                // The folder may hold other files than ours, and leftovers of types that were gone even then.
                let old_types = LazyCell::new(|| {
                    let names = job.type_names(Workspace { sources, parses: &parses, hook: None }).ok()?;
                    Some(names.iter().map(|name| path_name(name)).collect::<FxHashSet<_>>())
                });
                for (path, name) in entry.files_that_fit_out(sources) {
                    let is_output = currents.contains_key(&path)
                        || (self.is_schema_of(&path, &name, job.options.top_ref)
                            && old_types.as_ref().is_none_or(|names| names.contains(&name)));
                    if is_output {
                        outputs.entry(path).or_insert((vec![name], entry));
                    }
                }
            }
        }
        outputs.retain(|path, _| self.files.is_committed(path));
        outputs
    }

    fn is_schema_of(&self, path: &Utf8Path, name: &str, has_top_ref: bool) -> bool {
        let document = self.read(path).ok().and_then(|source| Document::parse(Arc::new(source)).ok());
        document.is_some_and(|document| document.is_generated_for(name, has_top_ref))
    }

    /// `direction` overrides that of each entry.
    pub fn compare(
        &self,
        config: &Config,
        workspace: Workspace<'_>,
        transforms: Option<&Transforms>,
        direction: Option<Direction>,
    ) -> Result<Comparison, Vec<Diagnostic>> {
        let builts = config.entries.iter().map(|entry| entry.job.build(workspace)).collect::<Result<Vec<_>, _>>()?;
        let mut currents = BTreeMap::new();
        for (entry, built) in config.entries.iter().zip(&builts) {
            let is_per_type = entry.out.text.contains(TYPE_PLACEHOLDER);
            for (at, output) in outputs::make(entry, built, transforms).enumerate() {
                let output = output.map_err(|error| vec![error])?;
                let roots = if is_per_type { &built.roots[at..=at] } else { &built.roots };
                let source = Arc::new(SourceText::new(&output.path, output.text));
                currents.insert(output.path, Current { entry, built, roots, source });
            }
        }
        let old_sources = Sources::new(self.files.clone()).unrecorded();
        let old_config = config.path.as_ref().and_then(|path| Config::load(&old_sources, path).ok());
        let mut committed_roots = self.outputs(&old_sources, old_config.as_ref().unwrap_or(config), &currents);
        for (path, current) in currents.iter().filter(|(path, _)| self.files.is_committed(path)) {
            committed_roots.entry(path.clone()).or_insert_with(|| (Vec::from_iter(current.only_name()), current.entry));
        }
        let new_outputs: Vec<_> = currents.iter().filter(|(path, _)| !committed_roots.contains_key(*path)).collect();
        let (mut findings, edits) = (Findings::default(), Edits::new(&self.files, workspace.sources));
        for (path, (listed, old_entry)) in &committed_roots {
            let (source, current) = (self.read(path).map_err(|error| vec![error])?, currents.get(path));
            if current.is_some_and(|current| current.source.text == source.text) {
                continue;
            }
            let only_name = listed.first().filter(|name| listed.len() == 1 && *name != "*");
            let old = Document::parse(Arc::new(source))?.named(only_name.cloned());
            let would_write = || config.entries.iter().find(|entry| entry.type_of(path).is_some());
            let entry = current.map(|current| current.entry).or_else(would_write);
            // An output whose whole `[[schema]]` is gone goes by what all others say.
            let allows_breaks = entry
                .map_or_else(|| config.entries.iter().all(|entry| entry.allows_breaks), |entry| entry.allows_breaks);
            let committed = Committed {
                edits: &edits,
                document: &old,
                listed,
                direction: direction.unwrap_or(entry.unwrap_or(old_entry).direction),
                allows_breaks,
                configured: entry.and_then(|entry| entry.out.at.as_ref()),
            };
            // A root that has moved to a new file is compared with that.
            let new_home = |root: &str| new_outputs.iter().map(|(_, new)| *new).find(|new| new.has(root));
            for root in committed.compare(current, None, &mut findings, |root| new_home(root).is_some())? {
                committed.compare(new_home(&root), Some(&root), &mut findings, |_| false)?;
            }
        }
        let mut comparison = findings.finish();
        comparison.uncommitted = new_outputs.into_iter().map(|(path, _)| path.clone()).collect();
        Ok(comparison)
    }
}

impl Current<'_> {
    fn only_name(&self) -> Option<String> {
        if let [(name, _)] = self.roots { Some(name.clone()) } else { None }
    }

    fn has(&self, root: &str) -> bool {
        self.roots.iter().any(|(name, _)| crate::diff::is_same_name(name, root))
    }
}

/// A committed schema, and how changes from it are judged.
struct Committed<'f> {
    edits: &'f Edits<'f>,
    document: &'f Document,
    listed: &'f [String],
    direction: Direction,
    allows_breaks: bool,
    configured: Option<&'f Location>,
}

impl Committed<'_> {
    /// Adds the changes of all roots, or of `only` one, to `findings`. Returns the removed roots that have only moved.
    fn compare(
        &self,
        current: Option<&Current<'_>>,
        only: Option<&str>,
        findings: &mut Findings,
        has_moved: impl Fn(&str) -> bool,
    ) -> Result<Vec<String>, Vec<Diagnostic>> {
        let Self { edits, document: old, listed, direction, allows_breaks, configured } = *self;
        let parse =
            |current: &Current<'_>| Document::parse(current.source.clone()).map(|new| new.named(current.only_name()));
        let new = current.map(parse).transpose()?;
        let names: Vec<_> = current.iter().flat_map(|current| current.roots).map(|(name, _)| name.clone()).collect();
        let scope = only.map_or(Scope::Roots { now: &names, listed }, Scope::Only);
        let mut changes = compare(old, new.as_ref(), scope, direction).map_err(|error| vec![error])?;
        let is_move = |change: &mut Change| change.removed_root().is_some_and(|root| has_moved(&root));
        let moved = changes.extract_if(.., is_move).filter_map(|change| change.removed_root()).collect();
        let places = OnceCell::new();
        let locate = |place: &Place, way: &[Place]| {
            let Some((current, new)) = current.zip(new.as_ref()) else { return Vec::new() };
            let places = places.get_or_init(|| current.built.places(current.roots, &current.entry.job.options));
            edits.cause(new.trace(place, places), way.iter().map(|outer| new.trace(outer, places)))
        };
        findings
            .add(&changes, &Source { old, new: new.as_ref(), typescript: Some(&locate), configured, allows_breaks });
        Ok(moved)
    }
}
