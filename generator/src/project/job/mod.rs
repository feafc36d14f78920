//! One program, evaluated for some of its types.

mod partial;
mod scans;

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::sync::{Arc, OnceLock};

use camino::Utf8PathBuf;
use indexmap::IndexSet;
use serde::Serialize;

use super::Placed;
use super::modules::GeneratedFiles;
use crate::diagnostics::{Code, Diagnostic, Location, catching_bugs, did_you_mean, display_path};
use crate::module::{self, Module};
use crate::program::{Arena, Layer, Program, Root, ScanStart, ScanSummary, Setup, split_given_name};
use crate::samples::{Validator, check_examples, check_meta_schema};
use crate::schema::{
    Builder, Document, Expose, Files, Functions, Graph, Hook, JsDoc, Links, NodeId, Options, Places, has_tag,
    hiding_rule, inexpressible, render_linked, render_text,
};
use crate::sources::{
    FileSet, Resolver, Sources, digest_of, folder_of, is_component, is_in_package, is_javascript, is_typescript, join,
};
use crate::syntax::ParseCache;
use crate::types::Evaluator;
use crate::types::expand::{Expansion, expand};
use partial::Reuse;
pub use partial::{Choice, Plan, Trace};
pub use scans::{Scan, Scans};

/// What the jobs of one run share.
#[derive(Clone, Copy)]
pub struct Workspace<'w> {
    pub sources: &'w Sources,
    pub parses: &'w ParseCache,
    pub hook: Option<&'w Hook>,
}

#[derive(Clone, Serialize)]
pub struct Job {
    /// The folder that paths are relative to.
    pub base: Utf8PathBuf,
    pub roots: Vec<Placed>,
    pub types: Vec<Placed>,
    pub tsconfig: Option<Placed>,
    pub options: Options,
    /// The overrides that deserve a warning if no type uses them.
    pub own_overrides: BTreeMap<String, Location>,
    /// On the peer's command line, `*` also stands for the root files' functions.
    pub star_takes_functions: bool,
    /// There, too, inputs have the peer's [fallbacks](super::fallbacks).
    pub has_fallbacks: bool,
    /// The file for the code that checks its types.
    pub module: Option<Placed>,
    pub generated: GeneratedFiles,
}

/// The schemas of a job's types, before they are divided into files.
pub struct Built {
    graph: Arc<Graph>,
    pub roots: Vec<(String, NodeId)>,
    pub warnings: Vec<Diagnostic>,
    files: OnceLock<Files>,
}

/// The same, before the last checks.
struct Nodes {
    graph: Graph,
    roots: Vec<(String, NodeId)>,
    unused_overrides: Vec<String>,
    override_users: Vec<String>,
}

impl Built {
    /// The schema of some roots as a value.
    pub fn document(
        &self,
        roots: &[(String, NodeId)],
        options: &Options,
        links: Option<&Links<'_>>,
    ) -> Result<Document, Diagnostic> {
        let document = render_linked(&self.graph, roots, options, links);
        if let Some(error) = document.warnings.iter().find(|report| report.is_error()) {
            return Err(error.clone());
        }
        if self.graph.has_foreign_parts {
            check_meta_schema(&document.schema, options.dialect)?;
        }
        Ok(document)
    }

    /// The same as text, with its warnings. `None` where it holds JSON of the user's, which must be checked as a value;
    /// what we spell ourselves is valid by construction, and the tests hold us to that.
    pub fn plain_text(
        &self,
        roots: &[(String, NodeId)],
        options: &Options,
        links: Option<&Links<'_>>,
    ) -> Option<(String, Vec<Diagnostic>)> {
        (!self.graph.has_foreign_parts && !options.dialect.features().is_for_tools)
            .then(|| render_text(&self.graph, roots, options, links))
    }

    pub fn places(&self, roots: &[(String, NodeId)], options: &Options, links: Option<&Links<'_>>) -> Places<'_> {
        Places::new(&self.graph, roots, options, links)
    }

    /// The files under `cross-refs`. All of the job's roots must have been built.
    pub fn files(&self, options: &Options) -> &Files {
        self.files.get_or_init(|| Files::new(&self.graph, &self.roots, options))
    }

    pub fn module(&self, options: &Options, path: &camino::Utf8Path) -> Result<Module, Vec<Diagnostic>> {
        module::generate(&self.graph, &self.roots, options, path)
    }

    pub fn validator(&self, roots: Vec<(String, NodeId)>, options: &Options) -> Result<Validator, Diagnostic> {
        Validator::new(self.graph.clone(), roots, options)
    }
}

impl Job {
    pub fn new(
        base: Utf8PathBuf,
        roots: impl IntoIterator<Item = String>,
        types: impl IntoIterator<Item = String>,
    ) -> Self {
        Self {
            base,
            roots: roots.into_iter().map(Placed::from).collect(),
            types: types.into_iter().map(Placed::from).collect(),
            tsconfig: None,
            options: Options::default(),
            own_overrides: BTreeMap::new(),
            star_takes_functions: false,
            has_fallbacks: false,
            module: None,
            generated: GeneratedFiles::default(),
        }
    }

    pub(super) fn root_files(&self, sources: &Sources) -> Result<Vec<Utf8PathBuf>, Vec<Diagnostic>> {
        let exclusions: Vec<_> =
            self.roots.iter().map(|root| &root.text).filter(|glob| glob.starts_with('!')).collect();
        let (mut files, mut errors) = (IndexSet::new(), Vec::new());
        for root in self.roots.iter().filter(|root| !root.text.starts_with('!')) {
            let path = join(&self.base, &root.text);
            let glob = if sources.is_folder(&path) { format!("{}/**/*", root.text) } else { root.text.clone() };
            let found = sources.matches(&FileSet::of_globs(&self.base, exclusions.iter().copied().chain([&glob])));
            let found: Vec<_> = found.iter().filter(|file| !self.generated.paths().contains(*file)).cloned().collect();
            let is_typed = |file: &Utf8PathBuf| is_typescript(&file.as_str().to_ascii_lowercase());
            // JavaScript that stands beside TypeScript is most often its output, so it must be asked for.
            let ending = root.text.rsplit_once('.').map_or("", |(_, ending)| ending);
            let takes_scripts = ending.contains("js") || !found.iter().any(is_typed);
            let takes_components = ending.contains("vue") || ending.contains("svelte");
            let mut found = found
                .iter()
                .filter(|file| {
                    is_typed(file)
                        || (takes_scripts && is_javascript(file.as_str()))
                        || (takes_components && is_component(file.as_str()))
                })
                .peekable();
            if found.peek().is_none() {
                let siblings = sources.matches(&FileSet::of_globs(folder_of(&path), ["*"]));
                let meant = path
                    .file_name()
                    .and_then(|name| did_you_mean(name, siblings.iter().filter_map(|sibling| sibling.file_name())));
                let help = meant.or_else(|| {
                    root.at.as_ref().map(|config| format!("paths are relative to {}", display_path(config.path())))
                });
                errors.push(
                    Diagnostic::new(Code::NoMatch, format!("no TypeScript file matches `{}`", root.text))
                        .at(root.at.clone(), "")
                        .with_help(help),
                );
            }
            // An import reaches a linked package by its real path, and one file must not become two modules.
            files.extend(found.map(|file| if is_in_package(file) { sources.real_path(file) } else { file.clone() }));
        }
        if errors.is_empty() { Ok(files.into_iter().collect()) } else { Err(errors) }
    }

    pub fn tsconfig_path(&self, sources: &Sources, roots: &[Utf8PathBuf]) -> Result<Option<Utf8PathBuf>, Diagnostic> {
        if let Some(named) = &self.tsconfig {
            let path = join(&self.base, &named.text);
            let missing = || {
                Diagnostic::new(Code::Tsconfig, format!("{} does not exist", display_path(&path)))
                    .at(named.at.clone(), "")
            };
            return sources.kind(&path).map(|_| Some(path.clone())).ok_or_else(missing);
        }
        let near_root = roots.first().filter(|root| !is_in_package(root)).map(|root| folder_of(root));
        let has_typescript = roots.first().is_some_and(|root| !is_javascript(root.as_str()));
        let names = if has_typescript { &["tsconfig.json"][..] } else { &["tsconfig.json", "jsconfig.json"] };
        let found = near_root
            .into_iter()
            .chain([self.base.as_path()])
            .flat_map(|folder| folder.ancestors())
            .flat_map(|folder| names.iter().map(|name| folder.join(name)))
            .find(|path| sources.is_file(path));
        if found.is_none() && roots.is_empty() {
            return Err(Diagnostic::new(Code::NoMatch, "there are no source files to read")
                .with_help("name them with `-p` or `roots`, or add a tsconfig.json".to_owned()));
        }
        Ok(found)
    }

    fn find_roots(&self, evaluator: &mut Evaluator<'_>, errors: &mut Vec<Diagnostic>) -> Vec<Root> {
        let mut roots = Vec::new();
        for wanted in &self.types {
            let (found, faults) = if wanted.text == "*" {
                let with_functions = self.star_takes_functions && self.options.functions == Functions::Comment;
                let (mut all, faults) = evaluator.all_roots(self.options.expose == Expose::All, with_functions);
                let skips_internal = self.options.js_doc != JsDoc::None && self.options.expose != Expose::All;
                all.retain(|root| {
                    let is_internal =
                        skips_internal && has_tag(evaluator, evaluator.symbol_doc(root.symbol), "internal");
                    !is_internal && !evaluator.is_voided_symbol(root.symbol)
                });
                if self.options.unstable {
                    evaluator.sort_as_met(&mut all);
                }
                if all.is_empty() && faults.is_empty() && !self.star_takes_functions {
                    errors.push(
                        Diagnostic::new(Code::UnknownRoot, "the root files export no non-generic type")
                            .at(wanted.at.clone(), ""),
                    );
                }
                (all, faults)
            } else {
                evaluator
                    .find_root(&wanted.text, &self.base)
                    .map_or_else(|fault| (Vec::new(), vec![fault]), |root| (vec![root], Vec::new()))
            };
            roots.extend(found);
            let placed = |error: Diagnostic| {
                if error.kind() == Code::UnknownRoot { error.at(wanted.at.clone(), "") } else { error }
            };
            errors.extend(faults.iter().flat_map(|fault| evaluator.diagnostics(fault)).map(placed));
        }
        let mut seen = IndexSet::new();
        roots.retain(|root| seen.insert((root.name.clone(), root.symbol)));
        for (name, wanted) in self.given_names() {
            if roots.iter().filter(|root| root.name == name).count() > 1 {
                let clash = Diagnostic::new(Code::OutputClash, format!("two types would be called `{name}`"));
                errors.push(clash.at(wanted.at.clone(), "").with_help("choose another name before the `=`".to_owned()));
            }
        }
        roots
    }

    /// The name of each type that is written as `Name=Expression`.
    pub fn given_names(&self) -> impl Iterator<Item = (&str, &Placed)> {
        self.types.iter().filter_map(|wanted| Some((split_given_name(&wanted.text)?.0, wanted)))
    }

    /// Runs `work` on the job's roots. It notes the type that it is at, for the report of a bug.
    fn evaluate<T>(
        &self,
        workspace: Workspace<'_>,
        reuse: &Reuse<'_>,
        work: impl Fn(&mut Evaluator<'_>, &[Root], &RefCell<String>) -> (Option<T>, Vec<Diagnostic>),
    ) -> Result<(T, Vec<Diagnostic>), Vec<Diagnostic>> {
        let run = |job: &Self| job.evaluate_once(workspace, reuse, &work);
        if self.has_fallbacks { super::fallbacks::run_as_peer(self, workspace.sources, run) } else { run(self) }
    }

    fn evaluate_once<T>(
        &self,
        workspace: Workspace<'_>,
        reuse: &Reuse<'_>,
        work: &impl Fn(&mut Evaluator<'_>, &[Root], &RefCell<String>) -> (Option<T>, Vec<Diagnostic>),
    ) -> Result<(T, Vec<Diagnostic>), Vec<Diagnostic>> {
        let Workspace { sources, parses, .. } = workspace;
        let files = self.root_files(sources)?;
        let tsconfig = self.tsconfig_path(sources, &files).map_err(|error| vec![error])?;
        let entry_scans = reuse.scans.map(|scans| scans::EntryScans { scans, used: &reuse.scans_used });
        let share = entry_scans.as_ref().map(|scans| scans as _);
        let resolver =
            Resolver::new(sources, &self.base, tsconfig.as_deref(), &files, share).map_err(|error| vec![error])?;
        // All that the resolver takes from the roots.
        let of_roots =
            (files.first().map(|first| folder_of(first)), files.iter().any(|file| is_javascript(file.as_str())));
        reuse.settings.set(digest_of(&(&tsconfig, &resolver.config().path, of_roots)));
        let shared_scan = entry_scans.as_ref().map(|scans| {
            let (resolver, files, tsconfig) = (&resolver, &files, tsconfig.as_deref());
            let scan_from = move |start: ScanStart| {
                // A resolver asks each question once, so the scan needs its own for its inputs to be whole.
                scans.summary(start.key(resolver, files), |sources| {
                    let resolver = Resolver::new(sources, &self.base, tsconfig, files, share);
                    ScanSummary::new(sources, &resolver.expect("the same files gave a resolver before"), files, start)
                })
            };
            move |layer: Layer| ScanSummary::of_program(resolver, files, layer, scan_from)
        });
        let setup = Setup {
            sources,
            parses,
            resolver: &resolver,
            roots: &files,
            generated: self.generated.paths(),
            parses_ahead: !reuse.is_partial && !sources.is_warm(),
            shared_scan: shared_scan.as_ref().map(|scan| scan as _),
        };
        let current_type =
            RefCell::new(self.types.iter().map(|wanted| wanted.text.as_str()).collect::<Vec<_>>().join(", "));
        let (result, diagnostics) = catching_bugs(
            || format!("`{}`", current_type.borrow()),
            || {
                let arena = Arena::default();
                let mut evaluator = Evaluator::new(Program::new(&arena, &setup), hiding_rule(&self.options));
                let mut errors = Vec::new();
                let roots = self.find_roots(&mut evaluator, &mut errors);
                let (result, more) = work(&mut evaluator, &roots, &current_type);
                let loose = evaluator.take_loose_reports(|name| self.options.overrides.contains_key(name));
                (result, loose.into_iter().chain(errors).chain(more).collect::<IndexSet<_>>())
            },
        )
        .map_err(|bug| vec![bug])?;
        let diagnostics: Vec<_> = resolver.warnings().cloned().chain(diagnostics).collect();
        match result {
            Some(result) if !diagnostics.iter().any(Diagnostic::is_error) => Ok((result, diagnostics)),
            _ => Err(diagnostics),
        }
    }

    fn add_roots<'r>(
        &self,
        workspace: Workspace<'_>,
        evaluator: &mut Evaluator<'_>,
        roots: impl IntoIterator<Item = &'r Root>,
        current_type: &RefCell<String>,
    ) -> (Nodes, Vec<Diagnostic>) {
        let (mut builder, mut override_users) = (Builder::new(evaluator, &self.options, workspace.hook), Vec::new());
        let mut nodes = Vec::new();
        for root in roots {
            current_type.replace(root.name.clone());
            let used = builder.overrides_used();
            nodes.push((root.name.clone(), builder.add_root(root)));
            if builder.overrides_used() > used {
                override_users.push(root.name.clone());
            }
        }
        if self.module.is_some() {
            builder.add_origins();
        }
        let (mut graph, mut diagnostics, unused_overrides) = builder.finish();
        graph.given_names = self.given_names().map(|(name, _)| name.to_owned()).collect();
        if !diagnostics.iter().any(Diagnostic::is_error) {
            if self.options.allow_schema_key {
                graph.allow_schema_key(&mut nodes);
            }
            diagnostics.extend(inexpressible(&graph, &nodes, &self.options));
        }
        (Nodes { graph, roots: nodes, unused_overrides, override_users }, diagnostics)
    }

    pub fn build(&self, workspace: Workspace<'_>) -> Result<Built, Vec<Diagnostic>> {
        self.build_sharing(workspace, None)
    }

    /// One of several builds, which scan each program once between them.
    pub fn build_sharing(&self, workspace: Workspace<'_>, scans: Option<&Scans<'_>>) -> Result<Built, Vec<Diagnostic>> {
        let reuse = Reuse { scans, ..Reuse::default() };
        let (nodes, warnings) = self.evaluate(workspace, &reuse, |evaluator, roots, current_type| {
            let (nodes, diagnostics) = self.add_roots(workspace, evaluator, roots, current_type);
            (Some(nodes), diagnostics)
        })?;
        Ok(self.finish(nodes, warnings))
    }

    fn finish(&self, Nodes { graph, roots, unused_overrides, .. }: Nodes, mut warnings: Vec<Diagnostic>) -> Built {
        for (name, at) in unused_overrides.iter().filter_map(|name| self.own_overrides.get_key_value(name)) {
            let help = did_you_mean(name, graph.names());
            warnings.push(
                Diagnostic::new(Code::UnusedOverride, format!("no type of this schema is called `{name}`"))
                    .at(at.clone(), "")
                    .with_help(help),
            );
        }
        warnings.extend(check_examples(&graph));
        Built { graph: Arc::new(graph), roots, warnings, files: OnceLock::new() }
    }

    /// The names of the types, with `*` worked out. No schema is built.
    pub fn type_names(&self, workspace: Workspace<'_>) -> Result<Vec<String>, Vec<Diagnostic>> {
        let (names, _) = self.evaluate(workspace, &Reuse::default(), |_, roots, _| {
            (Some(roots.iter().map(|root| root.name.clone()).collect()), Vec::new())
        })?;
        Ok(names)
    }

    /// A validator for the job's types, and their warnings.
    pub fn validator(&self, workspace: Workspace<'_>) -> Result<(Validator, Vec<Diagnostic>), Vec<Diagnostic>> {
        let built = self.build(workspace)?;
        let validator = built.validator(built.roots.clone(), &self.options).map_err(|error| vec![error])?;
        Ok((validator, built.warnings))
    }

    pub fn expand(&self, workspace: Workspace<'_>) -> Result<Expansion, Vec<Diagnostic>> {
        let expanded = self.evaluate(workspace, &Reuse::default(), |evaluator, roots, _| {
            let types: Vec<_> = roots.iter().map(|root| (root.name.clone(), evaluator.root_type(root))).collect();
            let (expansion, errors) = expand(evaluator, &types)
                .map_or_else(|errors| (None, errors), |expansion| (Some(expansion), Vec::new()));
            let mut faults: Vec<_> =
                errors.into_iter().filter_map(|error| Some(evaluator.fault(error)?.0.clone())).collect();
            faults.extend(evaluator.check_arguments());
            (expansion, evaluator.first_diagnostics(&faults))
        });
        expanded.map(|(expansion, _)| expansion)
    }
}
