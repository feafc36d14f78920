//! The library's entry points.

mod attempt;
mod diff;
mod internals;
mod modules;
mod parsed_files;
mod scanners;

use std::collections::BTreeMap;

use camino::{Utf8Path, Utf8PathBuf};
use schemars::Schema;
use schemars::transform::Transform;

use crate::diagnostics::{Diagnostic, Error, MessageFormat, Style, on_large_stack, render};
use crate::project::outputs::{self, Output, Transforms};
use crate::project::{Config, Job, Outcome, RoundOptions, Scans, Session, Workspace, current_folder, find_config};
use crate::samples::Validator;
use crate::schema::{Hook, Options, TypeInfo};
use crate::sources::{Disk, Memory, Sources, join};
use crate::types::expand::Expansion;
pub use attempt::{Attempt, Inputs};
pub use diff::{diff, diff_files};
pub use internals::{resolved_imports, schema_accepts};
pub use modules::{Module, ModuleFile};
pub use parsed_files::ParsedFiles;
pub use scanners::compare_scanners;

/// A schema, with the warnings that came with it.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Generated {
    /// The schema, after any transforms.
    pub schema: Schema,
    /// Its text, byte for byte as the command writes it.
    pub text: String,
    /// The file that a config names for it.
    pub path: Option<Utf8PathBuf>,
    /// What the command would warn about.
    pub warnings: Vec<Diagnostic>,
}

impl Generated {
    fn new(output: Output, shared_warnings: &[Diagnostic]) -> Self {
        let path = Some(output.path).filter(|path| !path.as_str().is_empty());
        Self {
            schema: output.schema.unwrap_or_default(),
            text: output.text,
            path,
            warnings: [shared_warnings, &output.warnings].concat(),
        }
    }
}

#[derive(Default)]
struct Extensions {
    hook: Option<Box<Hook>>,
    transforms: Transforms,
    parsed_files: ParsedFiles,
}

impl Extensions {
    /// Runs `work` where deep input cannot overflow the caller's stack.
    fn run<T: Send>(
        &self,
        memory: BTreeMap<Utf8PathBuf, String>,
        work: impl FnOnce(Workspace<'_>) -> Result<T, Vec<Diagnostic>> + Send,
    ) -> Result<T, Error> {
        let result = on_large_stack(|| {
            let sources = Sources::new(Memory(memory));
            self.parsed_files.lend(|parses| work(Workspace { sources: &sources, parses, hook: self.hook.as_deref() }))
        });
        result?.map_err(Error)
    }
}

macro_rules! extension_methods {
    () => {
        /// Shows each evaluated type to `hook`, which may return the schema that stands for it.
        ///
        /// A named type is shown with its name first; if the hook passes, the type behind the name is shown too.
        #[must_use]
        pub fn hook(mut self, hook: impl Fn(&TypeInfo) -> Option<Schema> + Send + Sync + 'static) -> Self {
            self.extensions.hook = Some(Box::new(hook));
            self
        }

        /// Adds a step that each finished schema goes through. Validation uses the schema from before these steps.
        #[must_use]
        pub fn transform(self, transform: impl Transform + Send + 'static) -> Self {
            self.extensions
                .transforms
                .lock()
                .unwrap_or_else(std::sync::PoisonError::into_inner)
                .push(Box::new(transform));
            self
        }
    };
}

/// Makes schemas from TypeScript files, or from sources in memory. Relative paths start at the current folder.
///
/// Each call sees the files as they are then, and parses only those that have changed since the last.
#[derive(Default)]
pub struct Generator {
    roots: Vec<String>,
    memory: BTreeMap<Utf8PathBuf, String>,
    folder: Option<Utf8PathBuf>,
    tsconfig: Option<String>,
    star_takes_functions: bool,
    options: Options,
    extensions: Extensions,
}

impl Generator {
    /// For the types of the files that these paths or globs match.
    pub fn from_paths(globs: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { roots: globs.into_iter().map(Into::into).collect(), ..Self::default() }
    }

    /// For the types of files in memory, given as paths and texts. They may import each other, and files on the disk.
    pub fn from_sources(files: impl IntoIterator<Item = (impl Into<Utf8PathBuf>, impl Into<String>)>) -> Self {
        let memory: BTreeMap<_, _> = files.into_iter().map(|(path, text)| (path.into(), text.into())).collect();
        let roots =
            memory.keys().map(Utf8PathBuf::to_string).filter(|path| crate::sources::is_typescript(path)).collect();
        Self { roots, memory, ..Self::default() }
    }

    /// Lays files in memory over the disk. They are roots only where the paths or globs match them.
    #[must_use]
    pub fn overlay(mut self, files: impl IntoIterator<Item = (impl Into<Utf8PathBuf>, impl Into<String>)>) -> Self {
        self.memory.extend(files.into_iter().map(|(path, text)| (path.into(), text.into())));
        self
    }

    /// Names the folder at which relative paths start.
    #[must_use]
    pub fn folder(self, path: impl Into<Utf8PathBuf>) -> Self {
        Self { folder: Some(path.into()), ..self }
    }

    /// Lets `"*"` stand for the root files' functions too, as it does on the command line.
    #[must_use]
    pub fn star_takes_functions(self) -> Self {
        Self { star_takes_functions: true, ..self }
    }

    /// Shares what is parsed with the other generators that have these `files`.
    #[must_use]
    pub fn parsed_files(mut self, files: ParsedFiles) -> Self {
        self.extensions.parsed_files = files;
        self
    }

    /// Names the tsconfig. Without this, it is the nearest one above the first file.
    #[must_use]
    pub fn tsconfig(self, path: impl Into<String>) -> Self {
        Self { tsconfig: Some(path.into()), ..self }
    }

    /// Changes the options.
    #[must_use]
    pub fn options(mut self, change: impl FnOnce(&mut Options)) -> Self {
        change(&mut self.options);
        self
    }

    extension_methods!();

    fn memory_in(&self, folder: &Utf8Path) -> BTreeMap<Utf8PathBuf, String> {
        self.memory.iter().map(|(path, text)| (join(folder, path), text.clone())).collect()
    }

    fn with_job<T: Send>(
        &self,
        types: &[&str],
        work: impl FnOnce(&Job, Workspace<'_>) -> Result<T, Vec<Diagnostic>> + Send,
    ) -> Result<T, Error> {
        let folder = join(&current_folder()?, self.folder.as_deref().unwrap_or(".".into()));
        let job = Job {
            tsconfig: self.tsconfig.clone().map(Into::into),
            options: self.options.clone(),
            star_takes_functions: self.star_takes_functions,
            ..Job::new(folder, self.roots.clone(), types.iter().map(|&name| name.to_owned()))
        };
        self.extensions.run(self.memory_in(&job.base), |workspace| work(&job, workspace))
    }

    /// One schema for these types; `"*"` stands for every exported one.
    ///
    /// # Errors
    /// Every fault on the way from the types.
    pub fn generate(&self, types: &[&str]) -> Result<Generated, Error> {
        self.with_job(types, |job, workspace| {
            let built = job.build(workspace)?;
            let output = outputs::make_one(&built, &built.roots, &job.options, Some(&self.extensions.transforms))
                .map_err(|error| vec![error])?;
            Ok(Generated::new(output, &built.warnings))
        })
    }

    /// A validator for one type.
    ///
    /// # Errors
    /// Every fault on the way from the type.
    pub fn validator(&self, name: &str) -> Result<Validator, Error> {
        self.with_job(&[name], |job, workspace| job.validator(workspace).map(|(validator, _)| validator))
    }

    /// One type with everything in it worked out, as TypeScript and as a list of members.
    ///
    /// # Errors
    /// Every fault on the way from the type.
    pub fn expand(&self, name: &str) -> Result<Expansion, Error> {
        self.with_job(&[name], Job::expand)
    }
}

/// The schemas of a `schemas.toml`.
pub struct Project {
    config: Utf8PathBuf,
    extensions: Extensions,
}

impl Project {
    /// For the config at `path`. It is read anew by each call.
    pub fn new(path: impl Into<Utf8PathBuf>) -> Self {
        Self { config: path.into(), extensions: Extensions::default() }
    }

    extension_methods!();

    fn load(&self, sources: &Sources, folder: &Utf8Path) -> Result<Config, Vec<Diagnostic>> {
        Config::load(sources, &find_config(sources, folder, Some(&self.config)).map_err(|error| vec![error])?)
    }

    /// The schemas, in memory. Nothing is written, and no sample is checked.
    ///
    /// # Errors
    /// The faults of the config, or of the first schema that has any.
    pub fn generate(&self) -> Result<Vec<Generated>, Error> {
        let folder = current_folder()?;
        self.extensions.run(BTreeMap::new(), |workspace| {
            let (mut schemas, scans) = (Vec::new(), Scans::uncached(workspace.sources));
            for entry in &self.load(workspace.sources, &folder)?.entries {
                let built = entry.job.build_sharing(workspace, Some(&scans))?;
                for output in outputs::make(entry, &built, Some(&self.extensions.transforms)) {
                    schemas.push(Generated::new(output.map_err(|error| vec![error])?, &built.warnings));
                }
            }
            Ok(schemas)
        })
    }

    /// A validator for one of the config's types, with the options of its schema.
    ///
    /// # Errors
    /// The faults of the config, or those on the way from the type.
    pub fn validator(&self, name: &str) -> Result<Validator, Error> {
        let folder = current_folder()?;
        self.extensions.run(BTreeMap::new(), |workspace| {
            self.load(workspace.sources, &folder)?.validator(workspace, name).map(|(validator, _)| validator)
        })
    }

    /// Does what the command does, without its cache: writes the schemas that differ, and checks the samples. Returns
    /// the warnings.
    ///
    /// # Errors
    /// Every fault in the config, the sources, the samples and the writing.
    pub fn write(&self) -> Result<Vec<Diagnostic>, Error> {
        warnings_of(self.round()?)
    }

    fn round(&self) -> Result<Outcome, Diagnostic> {
        let folder = current_folder()?;
        on_large_stack(|| {
            let sources = Sources::new(Disk);
            let options = RoundOptions {
                hook: self.extensions.hook.as_deref(),
                transforms: Some(&self.extensions.transforms),
                ..RoundOptions::default()
            };
            Session::default().run(&sources, || self.load(&sources, &folder), &options)
        })
    }
}

fn warnings_of(outcome: Outcome) -> Result<Vec<Diagnostic>, Error> {
    let has_errors = outcome.has_errors();
    let diagnostics = outcome.diagnostics.into_iter().collect();
    if has_errors { Err(Error(diagnostics)) } else { Ok(diagnostics) }
}

/// For a `build.rs`: writes the schemas of the config at `path`, checks its samples, and tells cargo the inputs and the
/// warnings.
///
/// ```no_run
/// fn main() -> Result<(), gen_schemas::Error> {
///     gen_schemas::build_script("schemas.toml")
/// }
/// ```
///
/// # Errors
/// As for [`Project::write`].
pub fn build_script(path: impl Into<Utf8PathBuf>) -> Result<(), Error> {
    let outcome = Project::new(path).round()?;
    outcome.dependencies().iter().for_each(|input| println!("cargo:rerun-if-changed={input}"));
    for warning in warnings_of(outcome)? {
        render(&warning, MessageFormat::Human, Style::Plain)
            .trim_end()
            .lines()
            .for_each(|line| println!("cargo:warning={line}"));
    }
    Ok(())
}
