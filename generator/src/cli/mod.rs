//! The command: arguments, progress and exit status.

mod arguments;
mod console;
mod diff;
mod invocation;
mod other_tool;

use std::ffi::OsString;
use std::process::ExitCode;
use std::time::Instant;

use camino::{Utf8Path, Utf8PathBuf};
use clap::{CommandFactory, Parser};
use indexmap::IndexSet;

use crate::diagnostics::{
    Code, Diagnostic, MessageFormat, catching_bugs, count, display_path, on_large_stack, reference_page,
};
use crate::project::{
    self, Config, Entry, Index, Job, Mode, Outcome, Revision, RoundOptions, Session, Trigger, Workspace, find_config,
    hint_quoted,
};
use crate::samples::{DataFormat, Validator};
use crate::schema::Options;
use crate::sources::{Disk, FileSet, Sources, decode, join, unreadable};
use crate::syntax::ParseCache;
use arguments::{Arguments, Command, Inputs, Shape};
use console::Console;

/// Runs the command, as the whole job of the process.
///
/// `name` is what users type to call it, such as `cargo xtask gen-schemas`: it is shown in advice, and the pre-commit
/// hook runs it. `arguments` are those that follow the name.
///
/// ```no_run
/// // In an xtask's `main`, once the first argument is known to be `gen-schemas`:
/// let status = gen_schemas::run_command("cargo xtask gen-schemas", std::env::args_os().skip(2));
/// ```
pub fn run_command(name: &str, arguments: impl IntoIterator<Item = impl Into<OsString>>) -> ExitCode {
    let name = invocation::typed_name(name);
    let words: Vec<_> = [OsString::from(name)].into_iter().chain(arguments.into_iter().map(Into::into)).collect();
    // A panic is shown as a report; `RUST_BACKTRACE` adds the usual message.
    if std::env::var_os("RUST_BACKTRACE").is_none() {
        std::panic::set_hook(Box::new(|_| {}));
    }
    project::handle_signals();
    let status = on_large_stack(|| run(name, words));
    ExitCode::from(status.unwrap_or_else(|error| {
        Console::new(MessageFormat::Human, false).report([&error]);
        1
    }))
}

fn run(name: &str, words: Vec<OsString>) -> u8 {
    let arguments = match Arguments::try_parse_from(&words) {
        Ok(arguments) => arguments,
        Err(error) => {
            let words: Vec<_> = words[1..].iter().map(|word| word.to_string_lossy().into_owned()).collect();
            match other_tool::misdirected(name, &words).filter(|_| error.use_stderr()) {
                Some(advice) => Console::new(MessageFormat::Human, false).report([&advice]),
                None => _ = error.print(),
            }
            return if error.use_stderr() { 2 } else { 0 };
        }
    };
    let console = Console::new(arguments.message_format, arguments.deny_warnings);
    let call = || Call { name, arguments: &arguments, console: &console, folder: project::current_folder()? }.run();
    if let Err(Failure(errors)) = catching_bugs(|| "this run".to_owned(), call).unwrap_or_else(|bug| Err(bug.into())) {
        console.report(&errors);
    }
    console.status()
}

struct Failure(Vec<Diagnostic>);

impl From<Diagnostic> for Failure {
    fn from(error: Diagnostic) -> Self {
        Self(vec![error])
    }
}

impl From<Vec<Diagnostic>> for Failure {
    fn from(errors: Vec<Diagnostic>) -> Self {
        Self(errors)
    }
}

fn usage(message: &str) -> Failure {
    Diagnostic::new(Code::Usage, message).into()
}

/// For a call that keeps no cache. The process is about to end, so what was parsed is not freed.
fn workspace() -> Workspace<'static> {
    Workspace {
        sources: Box::leak(Box::new(Sources::new(Disk).unrecorded())),
        parses: Box::leak(Box::<ParseCache>::default()),
        hook: None,
    }
}

/// The reports for the file at `path`, or else for stdin.
fn check_file(
    validator: &Validator,
    path: Option<&Utf8Path>,
    format: Option<DataFormat>,
) -> Result<Vec<Diagnostic>, Diagnostic> {
    let name = path.unwrap_or("<stdin>".into());
    let (format, unreadable) = (format.or(DataFormat::of(name)), |error| unreadable(name, &error));
    let mut stream = project::open_stream(path).map_err(unreadable)?;
    if format == Some(DataFormat::Jsonl) {
        return Ok(validator.check_lines(name, &mut stream));
    }
    let size = path.and_then(|path| path.metadata().ok()).map_or(0, |file| file.len());
    Ok(validator.check(&decode(name, Disk::read_all(stream, size).map_err(unreadable)?)?, format))
}

struct Call<'c> {
    name: &'c str,
    arguments: &'c Arguments,
    console: &'c Console,
    folder: Utf8PathBuf,
}

impl Call<'_> {
    fn run(&self) -> Result<(), Failure> {
        let Self { arguments, console, .. } = self;
        let is_direct = arguments.inputs.is_given()
            || arguments.shape.is_given()
            || !arguments.types.is_empty()
            || arguments.output().is_some()
            || arguments.module.is_some();
        match &arguments.command {
            None if is_direct => return self.one_schema(),
            None => return self.rounds(None),
            Some(_) if is_direct || arguments.watch || arguments.check || arguments.depfile.is_some() => {
                return Err(usage("put the options after the subcommand's name"));
            }
            Some(Command::Validate { name, files, format, inputs, shape }) => {
                self.validate(name, files, *format, inputs, shape)?
            }
            Some(Command::Expand { types, out, inputs }) => self.expand(types, out.as_deref(), inputs)?,
            Some(Command::Diff(arguments)) => self.diff(arguments)?,
            Some(Command::Init { reader }) => {
                let made = project::init(&self.folder, *reader)?;
                let (path, types) = (display_path(&made.path), count(made.types, "type"));
                console.say(&format!("wrote {path} for {types}; now run `{}`", self.name));
                if let Some((package, reader)) = made.proposal {
                    console
                        .say(&format!("to use the schemas with {package}, first turn on `for = \"{reader}\"` there"));
                }
            }
            Some(Command::InstallHook) => {
                let config = self.config_path(workspace().sources)?;
                let (hook, is_new) = project::install_hook(&config, &invocation::for_hook(self.name, &config))?;
                let verb = if is_new { "installed" } else { "already installed:" };
                console.say(&format!("{verb} {}", display_path(&hook)));
            }
            Some(Command::Completions { shell }) => {
                let mut script = Vec::new();
                clap_complete::generate(*shell, &mut Arguments::command(), "gen-schemas", &mut script);
                console.print(&[&String::from_utf8_lossy(&script)])?;
            }
            Some(Command::ConfigSchema) => console.print(&[&project::config_schema()])?,
            Some(Command::Reference { part }) => {
                console.print(&[&if part == "codes" { reference_page() } else { project::config_reference() }])?
            }
        }
        Ok(())
    }

    fn config_path(&self, sources: &Sources) -> Result<Utf8PathBuf, Diagnostic> {
        find_config(sources, &self.folder, self.arguments.config.as_deref())
    }

    /// `direct` stands in for `schemas.toml`.
    fn config(&self, sources: &Sources, direct: Option<&Config>) -> Result<Config, Vec<Diagnostic>> {
        match direct {
            Some(config) => Ok(config.clone()),
            None => Config::load(sources, &self.config_path(sources).map_err(|error| vec![error])?),
        }
    }

    /// The command line of ts-json-schema-generator.
    fn one_schema(&self) -> Result<(), Failure> {
        let arguments = self.arguments;
        if arguments.config.is_some() {
            return Err(usage(
                "`--config` cannot be combined with the flags for one schema; set them as keys in the config",
            ));
        }
        if !arguments.inputs.is_given()
            && let Ok(config) = self.config_path(workspace().sources)
        {
            let config = display_path(&config);
            self.console
                .note(&format!("{config} is ignored, since these flags ask for one schema; set them there as keys"));
        }
        let job = arguments.inputs.job(self.folder.clone(), arguments.type_names(), arguments.shape.options());
        let (job, out) = match &arguments.module {
            Some(path) => (job.with_module(path)?, Some(arguments.output().unwrap_or_default())),
            None => (job, arguments.output()),
        };
        let Some(out) = out else {
            if arguments.watch || arguments.check || arguments.depfile.is_some() {
                return Err(usage("`--watch`, `--check` and `--depfile` need a file: add `-o`"));
            }
            return self.print_schema(&job);
        };
        let entry = Entry::new(job, out.into());
        entry.check_cross_refs()?;
        self.rounds(Some(Config { path: None, entries: vec![entry] }))
    }

    fn print_schema(&self, job: &Job) -> Result<(), Failure> {
        let built = self.console.with_progress(|_| job.build(workspace()))?;
        let output = project::make_one(&built, &built.roots, &job.options, None)?;
        self.console.report(built.warnings.iter().chain(&output.warnings));
        // The blank line is the peer's.
        self.console.print(&[&output.text, "\n\n"])?;
        std::mem::forget((built, output));
        Ok(())
    }

    /// One round, or with `--watch` many. `direct` stands in for `schemas.toml`.
    fn rounds(&self, direct: Option<Config>) -> Result<(), Failure> {
        let arguments = self.arguments;
        let mut session = Session::default();
        let near = join(&self.folder, arguments.config.as_deref().unwrap_or(".".into()));
        let index = arguments.staged.then(|| Index::open(&near)).transpose()?;
        let revision = arguments.against.as_ref().map(|name| Revision::open(&near, name)).transpose()?;
        let (mut last_reports, mut notes_shown) = (IndexSet::new(), IndexSet::new());
        let mut round = |sources: &Sources, trigger: Trigger| {
            let start = Instant::now();
            let outcome =
                catching_bugs(|| "this round".to_owned(), || self.round(&mut session, sources, direct.as_ref()));
            // After a bug, the files that were read so far are still watched.
            let mut outcome = outcome.unwrap_or_else(|bug| Outcome::after_bug(sources, bug));
            if let Some(index) = index.as_ref().filter(|_| outcome.has_errors()) {
                outcome.diagnostics.extend(index.left_out(outcome.probes.keys()));
            }
            // A write that fails again is no news.
            if trigger == Trigger::Retry && outcome.diagnostics == last_reports {
                return outcome;
            }
            last_reports.clone_from(&outcome.diagnostics);
            if arguments.verbose {
                self.console.explain_work(&outcome);
            }
            self.console.report(&outcome.diagnostics);
            for note in &outcome.notes {
                if notes_shown.insert(note.clone()) {
                    self.console.note(note);
                }
            }
            if direct.is_none() || arguments.watch {
                self.console.summarize(&outcome, start.elapsed());
            }
            session.save(sources, &outcome);
            if arguments.watch {
                session.free_garbage();
            }
            outcome
        };
        if arguments.watch {
            if direct.is_none() {
                self.config_path(workspace().sources)?;
            }
            let Err(error) = project::watch(arguments.poll, round);
            self.console.reset_status();
            return Err(error.into());
        }
        let sources = index.clone().map_or_else(|| Sources::new(Disk), Sources::new);
        let outcome = round(&sources, Trigger::Change);
        if let Some(revision) = revision {
            self.check_against(&revision, &outcome, &sources, direct.as_ref())?;
        }
        // Those of the index hold a git process, which must end.
        std::mem::forget((outcome, session, index.is_none().then_some(sources)));
        Ok(())
    }

    fn round(&self, session: &mut Session, sources: &Sources, direct: Option<&Config>) -> Outcome {
        let arguments = self.arguments;
        let command = match (&arguments.config, direct) {
            (_, Some(_)) => format!("{} …", self.name),
            (Some(config), _) if config != "./schemas.toml" => {
                format!("{} --config {}", self.name, hint_quoted(config.as_str()))
            }
            _ => self.name.to_owned(),
        };
        let mode = match arguments {
            Arguments { staged: true, .. } => Mode::CheckStaged(command),
            Arguments { check: true, .. } => Mode::Check(command),
            _ => Mode::Write,
        };
        let mut outcome = self.console.with_progress(|on_progress| {
            let options = RoundOptions {
                mode,
                use_disk_cache: !arguments.no_cache,
                wants_exact_inputs: arguments.staged || arguments.depfile.is_some(),
                on_progress: Some(on_progress),
                ..RoundOptions::default()
            };
            session.run(sources, || self.config(sources, direct), &options)
        });
        if let Some(depfile) = arguments.depfile.as_ref().filter(|_| !outcome.outputs.is_empty()) {
            let has_failed = outcome.has_errors() || (arguments.deny_warnings && !outcome.diagnostics.is_empty());
            outcome.diagnostics.extend(project::write_depfile(&join(&self.folder, depfile), &outcome, has_failed));
        }
        outcome
    }

    fn expand(&self, types: &[String], out: Option<&Utf8Path>, inputs: &Inputs) -> Result<(), Failure> {
        let sources = Sources::new(Disk);
        let expand =
            |job| Job { star_takes_functions: false, ..job }.expand(Workspace { sources: &sources, ..workspace() });
        let config = self.config_path(&sources);
        let text = match !inputs.is_given() && (config.is_ok() || self.arguments.config.is_some()) {
            true => Config::load(&sources, &config?)?.with_job_for(types, expand)?.text,
            false => expand(inputs.job(self.folder.clone(), types.to_vec(), Options::default()))?.text,
        };
        let Some(out) = out.map(|out| join(&self.folder, out)) else { return Ok(self.console.print(&[&text])?) };
        Ok(project::write_beside_inputs(&sources, &out, &text)?)
    }

    fn validate(
        &self,
        name: &str,
        files: &[String],
        format: Option<DataFormat>,
        inputs: &Inputs,
        shape: &Shape,
    ) -> Result<(), Failure> {
        let workspace = workspace();
        let (validator, warnings) = match inputs.is_given() {
            true => inputs.job(self.folder.clone(), vec![name.to_owned()], shape.options()).validator(workspace)?,
            false if shape.is_given() => return Err(usage("without `-p`, the options come from schemas.toml")),
            false => self.config(workspace.sources, None)?.validator(workspace, name)?,
        };
        self.console.report(&warnings);
        // Not every shell expands globs.
        let expand = |file: &String| match workspace.sources.matches(&FileSet::of_globs(&self.folder, [file])) {
            _ if file == "-" => vec![None],
            found if found.is_empty() || join(&self.folder, file).exists() => vec![Some(join(&self.folder, file))],
            found => found.iter().cloned().map(Some).collect(),
        };
        let paths: Vec<_> = if files.is_empty() { vec![None] } else { files.iter().flat_map(expand).collect() };
        let mut refused = 0;
        for path in &paths {
            let reports = check_file(&validator, path.as_deref(), format).unwrap_or_else(|error| vec![error]);
            refused += usize::from(!reports.is_empty());
            self.console.report(&reports);
        }
        self.console.say(&format!("{} of {} fit `{name}`", paths.len() - refused, count(paths.len(), "file")));
        Ok(())
    }
}
