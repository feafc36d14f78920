//! The end of a round: writes the outputs and removes the leftovers, or under `--check` reports both.

use camino::Utf8Path;
use xxhash_rust::xxh3::xxh3_64;

use super::cache::CachedOutput;
use super::entry::Updated;
use super::{Mode, Round, leftovers, outputs};
use crate::diagnostics::{Code, Diagnostic, count, display_path};
use crate::project::write::{clear_temporary_files, is_stream, remove_file};
use crate::project::{Config, Entry, write_files};
use crate::sources::{Probe, folder_of, is_javascript, is_typescript};

/// An output whose file does not hold its text.
struct Stale<'s> {
    entry: &'s Entry,
    path: &'s Utf8Path,
    text: &'s str,
    on_disk: Option<Vec<u8>>,
}

impl Round<'_> {
    pub(super) fn emit(&mut self, config: &Config, entries: &[Updated]) {
        let mut stale = Vec::new();
        for (entry, updated) in config.entries.iter().zip(entries) {
            let mut rebuilt = updated.rebuilt.iter().peekable();
            for CachedOutput { path, digest, .. } in &updated.record(self.cache).outputs {
                let text = rebuilt.next_if(|rebuilt| rebuilt.path == *path).map(|rebuilt| rebuilt.text.as_str());
                if let Some(text) = text.filter(|_| is_stream(path)) {
                    stale.push(Stale { entry, path, text, on_disk: None });
                    continue;
                }
                self.outcome.probes.insert(Probe::Output(path.clone()), *digest);
                let Some(text) = text else { continue };
                let on_disk = self.workspace.sources.read_output(path);
                if on_disk.as_deref() != Some(text.as_bytes()) {
                    stale.push(Stale { entry, path, text, on_disk });
                }
            }
        }
        match self.options.mode {
            Mode::Write => self.write(&stale),
            _ => self.report(&stale),
        }
        // A command line names only some of the files in its folder.
        if config.path.is_some() {
            self.prune(config);
        }
    }

    fn write(&mut self, stale: &[Stale<'_>]) {
        for output in &self.outcome.outputs {
            clear_temporary_files(folder_of(output));
        }
        if let Err(error) = write_files(stale.iter().map(|output| (output.path, output.text))) {
            self.outcome.diagnostics.insert(error);
            return self.expect_unchanged(stale);
        }
        self.outcome.written.extend(stale.iter().map(|output| output.path.to_owned()));
        self.outcome.notes.extend(stale.iter().filter_map(|output| misleading_name(&output.entry.out.text)));
    }

    fn report(&mut self, stale: &[Stale<'_>]) {
        for Stale { entry, path, text, on_disk } in stale {
            let fix = self.options.mode.fix_for(path).unwrap_or_default();
            self.outcome.diagnostics.insert(outputs::stale(entry, path, on_disk.as_deref(), text, &fix));
        }
        self.expect_unchanged(stale);
    }

    /// These files were not written, so watch mode must not take their old content for a change.
    fn expect_unchanged(&mut self, stale: &[Stale<'_>]) {
        for output in stale.iter().filter(|output| !is_stream(output.path)) {
            let digest = output.on_disk.as_deref().map_or(0, xxh3_64);
            self.outcome.probes.insert(Probe::Output(output.path.to_owned()), digest);
        }
    }

    fn prune(&mut self, config: &Config) {
        if self.outcome.diagnostics.iter().any(|report| report.is_error() && report.kind() != Code::Stale) {
            return;
        }
        let mut kept = Vec::new();
        for (path, entry) in leftovers::find(self.workspace.sources, config, &self.outcome) {
            if !entry.prunes {
                kept.push(path);
            } else if let Some(fix) = self.options.mode.fix_for(&path) {
                let message = format!("{} is left over from a type that is gone", display_path(&path));
                self.outcome
                    .diagnostics
                    .insert(Diagnostic::new(Code::Stale, message).with_help(format!("run `{fix}`")));
                self.outcome.leftovers += 1;
            } else {
                match remove_file(&path, &entry.out_folder()) {
                    Ok(()) => self.outcome.removed.push(path),
                    Err(error) => _ = self.outcome.diagnostics.insert(error),
                }
            }
        }
        let subject = match &kept[..] {
            [] => return,
            [only] => format!("{} is left over from a type that is gone", display_path(only)),
            [first, rest @ ..] => {
                format!(
                    "{} and {} are left over from types that are gone",
                    display_path(first),
                    count(rest.len(), "more file")
                )
            }
        };
        self.outcome.notes.insert(format!("{subject}; `prune = true` removes such files"));
    }
}

/// A note for an `out` whose extension promises something else than JSON.
fn misleading_name(out: &str) -> Option<String> {
    let name = out.to_ascii_lowercase();
    if is_typescript(&name) || is_javascript(&name) {
        Some(format!(
            "{out} will contain JSON, despite its extension; for code, use `--module` or `module` in schemas.toml"
        ))
    } else if [".yaml", ".yml", ".toml"].iter().any(|extension| name.ends_with(extension)) {
        Some(format!("{out} will contain JSON, despite its extension"))
    } else {
        None
    }
}
