//! Compares the schemas that a config gives now with those that were committed at a git revision.

use std::cell::{LazyCell, OnceCell};
use std::collections::BTreeMap;
use std::sync::Arc;

use camino::{Utf8Path, Utf8PathBuf};
use rustc_hash::FxHashSet;

use super::config::TYPE_PLACEHOLDER;
use super::edits::Edits;
use super::job::{Built, Scans, Workspace};
use super::module_schemas::{ModuleSchemas, with_outs};
use super::outputs::{self, Transforms};
use super::{Config, Entry, Index};
use crate::diagnostics::{Code, Diagnostic, Location, SourceText, display_path};
use crate::diff::{Change, Comparison, Direction, Document, Findings, Place, Scope, Siblings, Source, Store, compare};
use crate::schema::{NodeId, Places, Trace, path_name};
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
    places: OnceCell<Places<'c>>,
}

type Currents<'c> = BTreeMap<Utf8PathBuf, Current<'c>>;

/// The files that a committed schema may refer to.
struct OldFiles<'f> {
    revision: &'f Revision,
    sources: &'f Sources,
    config: &'f Config,
}

impl Store for OldFiles<'_> {
    fn read(&self, path: &Utf8Path) -> Option<Result<Arc<SourceText>, Diagnostic>> {
        self.revision.files.is_committed(path).then(|| self.revision.read(path).map(Arc::new))
    }

    fn beside(&self, path: &Utf8Path) -> Vec<Utf8PathBuf> {
        let entries = self.config.entries.iter().filter(|entry| entry.type_of(path).is_some());
        let outputs = entries.flat_map(|entry| entry.files_that_fit_out(self.sources)).map(|(path, _)| path);
        outputs.chain(self.sources.beside(path)).collect()
    }
}

/// The files that a current schema may refer to. An output counts as the sources give it, not as it was last written.
struct NewFiles<'f, 'c> {
    currents: &'f Currents<'c>,
    sources: &'f Sources,
}

impl Store for NewFiles<'_, '_> {
    fn read(&self, path: &Utf8Path) -> Option<Result<Arc<SourceText>, Diagnostic>> {
        self.currents.get(path).map(|current| Ok(current.source.clone())).or_else(|| Store::read(self.sources, path))
    }

    fn beside(&self, path: &Utf8Path) -> Vec<Utf8PathBuf> {
        let entry = self.currents.get(path).map(|current| current.entry);
        let is_near = |other: &&Utf8PathBuf| {
            other.parent() == path.parent() || entry.is_some_and(|entry| entry.type_of(other).is_some())
        };
        self.currents.keys().filter(is_near).cloned().chain(self.sources.beside(path)).collect()
    }
}

impl Revision {
    /// For the repository around `path`.
    pub fn open(path: &Utf8Path, name: &str) -> Result<Self, Diagnostic> {
        Ok(Self { name: name.to_owned(), files: Index::of_revision(path, name)? })
    }

    fn read(&self, path: &Utf8Path) -> Result<SourceText, Diagnostic> {
        let bytes = self.files.read_output(path).map_err(|error| unreadable(path, &error).with_code(Code::Git))?;
        decode(&self.label(path), bytes).map_err(|error| error.with_code(Code::NotASchema))
    }

    /// What reports call a file of the revision.
    fn label(&self, path: &Utf8Path) -> Utf8PathBuf {
        format!("{}:{}", self.name, display_path(path)).into()
    }

    /// The outputs that were committed, each with the types that are known to be its roots. The config of the time says
    /// which they are, so that a type or a whole `[[schema]]` cannot be dropped unnoticed.
    fn outputs<'c>(
        &self,
        sources: &Sources,
        old_config: &'c Config,
        currents: &Currents<'_>,
    ) -> BTreeMap<Utf8PathBuf, (Vec<String>, &'c Entry)> {
        let (mut outputs, parses) = (BTreeMap::new(), ParseCache::default());
        for entry in old_config.entries.iter().filter(|entry| !entry.out.text.is_empty()) {
            let (job, listed) = (&entry.job, entry.type_names().map(str::to_owned));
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
        let (written_config, config) = (config, &with_outs(config));
        let scans = Scans::uncached(workspace.sources);
        let builts = config.entries.iter().map(|entry| entry.job.build_sharing(workspace, Some(&scans)));
        let builts = builts.collect::<Result<Vec<_>, _>>()?;
        let mut currents = BTreeMap::new();
        for (entry, built) in config.entries.iter().zip(&builts) {
            for roots in outputs::roots_by_file(entry, built) {
                let output = outputs::make_for(entry, built, roots, transforms).map_err(|error| vec![error])?;
                let source = Arc::new(SourceText::new(&output.path, output.text));
                currents.insert(output.path, Current { entry, built, roots, source, places: OnceCell::new() });
            }
        }
        let old_sources = Sources::new(self.files.clone()).unrecorded();
        let old_config = config.path.as_ref().and_then(|path| Config::load(&old_sources, path).ok());
        let old_config = old_config.as_ref().unwrap_or(written_config);
        let old_workspace = Workspace { sources: &old_sources, parses: &ParseCache::default(), ..workspace };
        let old_modules = ModuleSchemas::generate(old_config, old_workspace, transforms, &self.name);
        let old_files = OldFiles { revision: self, sources: &old_sources, config: old_config };
        let new_files = NewFiles { currents: &currents, sources: workspace.sources };
        let (old_siblings, new_siblings) = (Siblings::new(&old_files), Siblings::new(&new_files));
        let mut committed_roots = self.outputs(&old_sources, old_config, &currents);
        for (path, current) in currents.iter().filter(|(path, _)| self.files.is_committed(path)) {
            committed_roots.entry(path.clone()).or_insert_with(|| (Vec::from_iter(current.only_name()), current.entry));
        }
        for (path, schema) in &old_modules.by_path {
            committed_roots.insert(path.clone(), (vec![schema.root.clone()], &old_config.entries[schema.entry]));
        }
        let new_outputs: Vec<_> = currents.iter().filter(|(path, _)| !committed_roots.contains_key(*path)).collect();
        let (mut findings, edits) = (Findings::default(), Edits::new(&self.files, workspace.sources));
        for (path, (listed, old_entry)) in &committed_roots {
            let source = match old_modules.by_path.get(path) {
                Some(schema) => SourceText::new(self.label(path), schema.text.as_str()),
                None => self.read(path).map_err(|error| vec![error])?,
            };
            let current = currents.get(path);
            let has_same_text = current.is_some_and(|current| current.source.text == source.text);
            let old = match Document::parse(Arc::new(source)) {
                Err(_) if has_same_text => continue,
                parsed => parsed?.with_siblings(path, &old_siblings, None)?,
            };
            let is_unchanged = |(path, text)| matches!(new_files.read(path), Some(Ok(new)) if new.text == text);
            if has_same_text && old.files().skip(1).all(is_unchanged) {
                continue;
            }
            let only_name = listed.first().filter(|name| listed.len() == 1 && *name != "*");
            let old = old.named(only_name.cloned());
            let would_write = || config.entries.iter().find(|entry| entry.type_of(path).is_some());
            let entry = current.map(|current| current.entry).or_else(would_write);
            // An output whose whole `[[schema]]` is gone goes by what all others say.
            let allows_breaks = entry
                .map_or_else(|| config.entries.iter().all(|entry| entry.allows_breaks), |entry| entry.allows_breaks);
            let committed = Committed {
                edits: &edits,
                currents: &currents,
                siblings: &new_siblings,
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
        comparison.reports.extend(old_modules.warnings);
        comparison.uncommitted = new_outputs.into_iter().map(|(path, _)| path.clone()).collect();
        Ok(comparison)
    }
}

impl<'c> Current<'c> {
    fn places(&self) -> &Places<'c> {
        let Self { entry, built, roots, .. } = *self;
        self.places.get_or_init(|| built.places(roots, &entry.job.options, entry.links(built, roots).as_ref()))
    }

    fn only_name(&self) -> Option<String> {
        if let [(name, _)] = self.roots { Some(name.clone()) } else { None }
    }

    fn has(&self, root: &str) -> bool {
        self.roots.iter().any(|(name, _)| crate::diff::is_same_name(name, root))
    }
}

/// A committed schema, and how changes from it are judged.
struct Committed<'f, 'c> {
    currents: &'f Currents<'c>,
    siblings: &'f Siblings<'f>,
    edits: &'f Edits<'f>,
    document: &'f Document,
    listed: &'f [String],
    direction: Direction,
    allows_breaks: bool,
    configured: Option<&'f Location>,
}

impl Committed<'_, '_> {
    /// Adds the changes of all roots, or of `only` one, to `findings`. Returns the removed roots that have only moved.
    fn compare(
        &self,
        current: Option<&Current<'_>>,
        only: Option<&str>,
        findings: &mut Findings,
        has_moved: impl Fn(&str) -> bool,
    ) -> Result<Vec<String>, Vec<Diagnostic>> {
        let Self { currents, siblings, edits, document: old, listed, direction, allows_breaks, configured } = *self;
        let parse = |current: &Current<'_>| {
            let new = Document::parse(current.source.clone())?.named(current.only_name());
            new.with_siblings(&current.source.path, siblings, Some(old))
        };
        let new = current.map(parse).transpose()?;
        let names: Vec<_> = current.iter().flat_map(|current| current.roots).map(|(name, _)| name.clone()).collect();
        let scope = only.map_or(Scope::Roots { now: &names, listed }, Scope::Only);
        let mut changes = compare(old, new.as_ref(), scope, direction).map_err(|error| vec![error])?;
        let is_move = |change: &mut Change| change.removed_root().is_some_and(|root| has_moved(&root));
        let moved = changes.extract_if(.., is_move).filter_map(|change| change.removed_root()).collect();
        let locate = |place: &Place, way: &[Place]| {
            let Some(new) = &new else { return Vec::new() };
            let trace = |place: &Place| {
                currents.get(new.path_of(place)).map_or_else(Trace::default, |file| new.trace(place, file.places()))
            };
            edits.cause(trace(place), way.iter().map(trace))
        };
        findings
            .add(&changes, &Source { old, new: new.as_ref(), typescript: Some(&locate), configured, allows_breaks });
        Ok(moved)
    }
}
