//! What the command prints, and the exit status that follows from it.

use std::cell::Cell;
use std::io::{self, IsTerminal, Write};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

use camino::Utf8PathBuf;

use crate::diagnostics::{
    Code, Diagnostic, MessageFormat, Style, annotation, count, display_path, printable, relative_path, render,
};
use crate::project::{Outcome, annotation_base, current_folder, write_stream};

/// A run that is over sooner shows no progress.
const PROGRESS_DELAY: Duration = Duration::from_millis(300);
/// More files than this are counted, not named.
const FILES_NAMED: usize = 3;

pub struct Console {
    format: MessageFormat,
    style: Style,
    annotation_base: Option<Utf8PathBuf>,
    deny_warnings: bool,
    status: Cell<u8>,
}

impl Console {
    pub fn new(format: MessageFormat, deny_warnings: bool) -> Self {
        let is_set = |name| std::env::var_os(name).is_some_and(|value| !value.is_empty() && value != "0");
        // A console of Windows shows escape codes as text until it is told otherwise.
        let is_capable = io::stderr().is_terminal()
            && std::env::var_os("TERM").is_none_or(|term| term != "dumb")
            && (anstyle_query::windows::enable_ansi_colors() != Some(false) || is_set("TERM"));
        let has_colour = std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
            && (is_capable || is_set("CLICOLOR_FORCE"));
        let folder = (format == MessageFormat::Github).then(current_folder).and_then(Result::ok);
        Self {
            format,
            style: if has_colour { Style::Colour } else { Style::Plain },
            annotation_base: folder.map(|folder| annotation_base(&folder)),
            deny_warnings,
            status: Cell::new(0),
        }
    }

    pub fn status(&self) -> u8 {
        self.status.get()
    }

    pub fn reset_status(&self) {
        self.status.set(0);
    }

    pub fn report<'d>(&self, diagnostics: impl IntoIterator<Item = &'d Diagnostic>) {
        for diagnostic in diagnostics {
            self.status.set(self.status().max(diagnostic.kind().exit_status()).max(self.deny_warnings.into()));
            let text = match &self.annotation_base {
                Some(base) => annotation(diagnostic, &|path| relative_path(path, base)),
                None => render(diagnostic, self.format, self.style),
            };
            let _ = write_stream(io::stderr(), &text);
        }
    }

    /// A line for people. With `--message-format json`, every line is a report.
    pub fn say(&self, line: &str) {
        // A name in the line may hold a line break. GitHub's runner takes a line that starts with `::` for a command,
        // and also one that has `##[` anywhere.
        let line = printable(line).replace('\n', "␊");
        let line = match self.format {
            MessageFormat::Human => line,
            MessageFormat::Github => line.replace("##[", "## ["),
            MessageFormat::Json => return,
        };
        let _ = write_stream(io::stderr(), &(line + "\n"));
    }

    /// Advice that is no warning.
    pub fn note(&self, text: &str) {
        self.say(&format!("note: {text}"));
    }

    pub fn print(&self, parts: &[&str]) -> Result<(), Diagnostic> {
        for part in parts {
            write_stream(io::stdout().lock(), part)
                .map_err(|error| Diagnostic::new(Code::Unwritable, format!("cannot write to stdout: {error}")))?;
        }
        Ok(())
    }

    /// Runs `work`, which is given a function to tell what it is doing. A terminal shows that once the run takes long.
    pub fn with_progress<T>(&self, work: impl FnOnce(&(dyn Fn(&str) + Sync)) -> T) -> T {
        if self.format != MessageFormat::Human || !io::stderr().is_terminal() {
            return work(&|_| {});
        }
        let (sender, steps) = mpsc::channel();
        std::thread::scope(|scope| {
            scope.spawn(move || show_progress(&steps));
            let tell = move |step: &str| _ = sender.send(printable(step));
            work(&tell)
        })
    }

    /// For `--verbose`.
    pub fn explain_work(&self, outcome: &Outcome) {
        for (out, why) in &outcome.rebuilt {
            self.say(&format!("made {}: {why}", display_path(out)));
        }
        self.say(&format!("checked {} of {}", outcome.samples_checked, count(outcome.samples, "sample")));
    }

    pub fn summarize(&self, outcome: &Outcome, elapsed: Duration) {
        let errors = outcome.diagnostics.iter().filter(|diagnostic| diagnostic.is_error()).count();
        let warnings = outcome.diagnostics.len() - errors;
        let stale = outcome.diagnostics.iter().filter(|diagnostic| matches!(diagnostic.kind(), Code::Stale)).count()
            - outcome.leftovers;
        let has_failed = outcome.outputs.is_empty()
            || outcome.diagnostics.iter().any(|one| matches!(one.kind(), Code::Unwritable | Code::OutputClash));
        let mut parts = vec![match &outcome.written[..] {
            [] if has_failed => "nothing written".to_owned(),
            [] if stale > 0 => format!("{stale} of {} stale", count(outcome.outputs.len(), "schema")),
            [] => format!("{} up to date", count(outcome.outputs.len(), "schema")),
            written => format!("wrote {}", named_or_counted(written)),
        }];
        if !outcome.removed.is_empty() {
            parts.push(format!("removed {}", named_or_counted(&outcome.removed)));
        }
        let counts =
            [(outcome.leftovers, "leftover"), (outcome.samples, "sample"), (errors, "error"), (warnings, "warning")];
        parts.extend(counts.into_iter().filter(|(number, _)| *number > 0).map(|(number, noun)| count(number, noun)));
        self.say(&format!("{} in {} ms", parts.join("; "), elapsed.as_millis().max(1)));
    }
}

fn named_or_counted(schemas: &[Utf8PathBuf]) -> String {
    if schemas.len() > FILES_NAMED {
        return count(schemas.len(), "schema");
    }
    schemas.iter().map(|path| display_path(path)).collect::<Vec<_>>().join(", ")
}

fn show_progress(steps: &mpsc::Receiver<String>) {
    let (start, mut step, mut is_shown) = (Instant::now(), "reading".to_owned(), false);
    loop {
        match steps.recv_timeout(PROGRESS_DELAY / 3) {
            Ok(next) => step = format!("making {}", crate::diagnostics::abbreviate(&next, 50)),
            Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => break,
        }
        if start.elapsed() > PROGRESS_DELAY {
            is_shown = write!(io::stderr(), "\r\x1b[K{step} ({:.1} s)", start.elapsed().as_secs_f32()).is_ok();
        }
    }
    if is_shown {
        let _ = write!(io::stderr(), "\r\x1b[K");
    }
}
