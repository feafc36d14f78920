//! Watch mode. An event only says that it is worth looking: a round runs if some answer of the last one has changed.
//!
//! So a burst of events, an overflow of their queue and our own writes need no handling of their own. The answers are kept
//! between rounds, but for those about the files that events name; after any other event, all are asked again.

mod interests;
mod trees;

use std::convert::Infallible;
use std::ops::Range;
use std::path::PathBuf;
use std::sync::mpsc::{self, Receiver};
use std::time::{Duration, Instant};

use camino::Utf8PathBuf;
use notify::event::{AccessKind, ModifyKind, RenameMode};
use notify::{EventKind, RecommendedWatcher, RecursiveMode, Watcher};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Outcome;
use crate::diagnostics::{Code, Diagnostic};
use crate::sources::{Disk, Probe, Sources};
use interests::{Interests, StillValid, Touch, digest_of_questions};
use trees::Polled;

/// A save is over once this long has passed without an event.
const QUIET: Duration = Duration::from_millis(8);
/// The same, where the one file that was touched has been closed or renamed into place.
const QUIET_AFTER_ONE_FILE: Duration = Duration::from_millis(1);
/// A steady stream of events does not put off a round for longer than this.
const LONGEST_WAIT: Duration = Duration::from_millis(250);
const POLL_INTERVAL: Duration = Duration::from_millis(250);
/// No event tells that a full disk has room again. The pause before a failed write is retried doubles within this range.
const RETRY_PAUSES: Range<Duration> = Duration::from_millis(250)..Duration::from_secs(4);
const WATCHES_TREES: bool = cfg!(any(windows, target_os = "macos"));
const MODE: RecursiveMode = if WATCHES_TREES { RecursiveMode::Recursive } else { RecursiveMode::NonRecursive };

/// Why a round runs.
#[derive(Clone, Copy, PartialEq)]
pub enum Trigger {
    Change,
    /// No input has changed, but the last round could not write.
    Retry,
}

struct Watches {
    /// `None` with `--poll`.
    watcher: Option<RecommendedWatcher>,
    watched: FxHashSet<Utf8PathBuf>,
    polled: Polled,
    interests: Interests,
    events: Receiver<notify::Result<notify::Event>>,
}

/// What events have told since the last look.
#[derive(Default)]
struct Burst {
    touched: FxHashMap<PathBuf, Touch>,
    /// The paths that were asked about, each with whether its writer is done.
    inputs: FxHashMap<PathBuf, bool>,
    /// Events were lost, or there are none to go by.
    needs_rescan: bool,
}

fn is_structural(event: &notify::Event) -> bool {
    matches!(event.kind, EventKind::Create(_) | EventKind::Remove(_) | EventKind::Modify(ModifyKind::Name(_)))
}

impl Burst {
    fn add(&mut self, event: &notify::Event, interests: &Interests) {
        self.needs_rescan |= event.need_rescan();
        for path in event.paths.iter().filter(|path| interests.cover(path)) {
            let touch = self.touched.entry(path.clone()).or_default();
            if is_structural(event) {
                *touch = Touch::Name;
            }
            let is_done = match event.kind {
                EventKind::Access(AccessKind::Close(_)) | EventKind::Modify(ModifyKind::Name(RenameMode::To)) => true,
                EventKind::Modify(ModifyKind::Name(RenameMode::Both) | ModifyKind::Metadata(_)) => continue,
                _ => false,
            };
            if interests.is_asked_about(path) {
                self.inputs.insert(path.clone(), is_done);
            }
        }
    }

    fn quiet(&self) -> Duration {
        let is_one_save = self.inputs.len() == 1 && self.inputs.values().all(|&is_done| is_done);
        if is_one_save && !self.needs_rescan { QUIET_AFTER_ONE_FILE } else { QUIET }
    }
}

fn cannot_watch(error: &notify::Error) -> Diagnostic {
    let help =
        "use `--poll`, or on Linux raise `fs.inotify.max_user_watches` and `fs.inotify.max_user_instances` with sysctl";
    let cause = if matches!(error.kind, notify::ErrorKind::MaxFilesWatch) {
        "the system's limit on watches is reached".to_owned()
    } else {
        error.to_string()
    };
    Diagnostic::new(Code::Watch, format!("cannot watch the files: {cause}")).with_help(help.to_owned())
}

impl Watches {
    /// Brings the watches in line with the interests. Returns whether any is new: a change before it began went unseen.
    fn update(&mut self) -> Result<bool, Diagnostic> {
        let Some(watcher) = &mut self.watcher else { return Ok(false) };
        let wanted = if WATCHES_TREES { &self.interests.trees } else { &self.interests.folders };
        // The root of a tree may be another folder now.
        let starts_anew = self.polled.has_changed();
        for folder in self.watched.extract_if(|folder| starts_anew || !wanted.contains(folder)) {
            let _ = watcher.unwatch(folder.as_std_path());
        }
        let mut has_new = false;
        for folder in wanted {
            if self.watched.contains(folder) || !folder.is_dir() {
                continue;
            }
            match watcher.watch(folder.as_std_path(), MODE) {
                Ok(()) => has_new |= self.watched.insert(folder.clone()),
                Err(error) if matches!(error.kind, notify::ErrorKind::MaxFilesWatch) => {
                    return Err(cannot_watch(&error));
                }
                // It has just gone, or it is a folder above the project that we may not read.
                Err(_) => {}
            }
        }
        if WATCHES_TREES {
            let polled = Polled::new(&self.watched, &self.interests.paths, &self.interests.listed);
            has_new |= polled.adds_to(&self.polled) || starts_anew;
            self.polled = polled;
        }
        Ok(has_new)
    }

    /// A folder that was removed or renamed takes its watch along, and those below it.
    fn forget_replaced(&mut self, event: &notify::Event) {
        let Some(watcher) = &mut self.watcher else { return };
        let is_replaced = |folder: &Utf8PathBuf| {
            event.need_rescan() || (is_structural(event) && event.paths.iter().any(|path| folder.starts_with(path)))
        };
        for folder in self.watched.extract_if(is_replaced) {
            let _ = watcher.unwatch(folder.as_std_path());
        }
    }

    /// Waits until it is worth looking again. A retry is due at `retry_at`.
    fn wait(&mut self, retry_at: Option<Instant>) -> Burst {
        let mut burst = Burst { needs_rescan: self.watcher.is_none(), ..Burst::default() };
        let mut first_event: Option<Instant> = None;
        let mut deadline = self.watcher.is_none().then(|| Instant::now() + POLL_INTERVAL).or(retry_at);
        loop {
            let timeout = deadline.map_or(Duration::MAX, |deadline| deadline.saturating_duration_since(Instant::now()));
            let polls_first = WATCHES_TREES && timeout > POLL_INTERVAL;
            match self.events.recv_timeout(if polls_first { POLL_INTERVAL } else { timeout }) {
                Err(_) if polls_first && !self.polled.has_changed() => continue,
                Err(_) if polls_first => burst.needs_rescan = true,
                Err(_) => return burst,
                Ok(Err(_)) => burst.needs_rescan = true,
                Ok(Ok(event)) => {
                    if !event.need_rescan() && !event.paths.iter().any(|path| self.interests.cover(path)) {
                        continue;
                    }
                    self.forget_replaced(&event);
                    burst.add(&event, &self.interests);
                }
            }
            let first = *first_event.get_or_insert_with(Instant::now);
            deadline = Some((Instant::now() + burst.quiet()).min(first + LONGEST_WAIT));
        }
    }
}

/// Whether the answers of `last` hold: those about globs and the `doubted` paths, or else all.
fn is_current(last: &Outcome, sources: &Sources, doubted: Option<FxHashSet<&str>>) -> bool {
    let is_sure = |probe: &Probe| {
        probe.path().zip(doubted.as_ref()).is_some_and(|(path, doubted)| !doubted.contains(path.as_str()))
    };
    sources.quietly(|| last.probes.iter().all(|(probe, answer)| is_sure(probe) || sources.confirms(probe, *answer)))
}

/// Calls `round` now and after each change, until a signal ends the process.
pub fn watch(poll: bool, mut round: impl FnMut(&Sources, Trigger) -> Outcome) -> Result<Infallible, Diagnostic> {
    super::signals::exit_on_signals();
    #[cfg(unix)]
    super::signals::end_with_launcher();
    // This sender outlives the loop, so that waiting works without a watcher too.
    let (sender, events) = mpsc::channel();
    let config =
        notify::Config::default().with_event_kinds(notify::EventKindMask::CORE | notify::EventKindMask::ACCESS_CLOSE);
    let watcher = (!poll).then(|| RecommendedWatcher::new(sender.clone(), config));
    let watcher = watcher.transpose().map_err(|error| cannot_watch(&error))?;
    let mut watches = Watches {
        watcher,
        watched: FxHashSet::default(),
        polled: Polled::default(),
        interests: Interests::default(),
        events,
    };
    let (mut sources, mut still_valid, mut burst) = (Sources::new(Disk), StillValid::Nothing, Burst::default());
    let mut last: Option<Outcome> = None;
    let (mut retry_at, mut pause) = (None, RETRY_PAUSES.start);
    loop {
        let doubted = burst.touched.keys().flat_map(|path| watches.interests.names_of(path));
        let doubted = (still_valid != StillValid::Nothing).then(|| doubted.map(|path| path.as_str()).collect());
        let unchanged = last.take().filter(|last| is_current(last, &sources, doubted));
        let trigger = if unchanged.is_some() { Trigger::Retry } else { Trigger::Change };
        let outcome = match unchanged.filter(|_| retry_at.is_none_or(|due| Instant::now() < due)) {
            // A new, empty folder changes no answer, but must be watched.
            Some(last) => Outcome { folders: sources.listed_folders(), ..last },
            None => {
                let outcome = round(&sources, trigger);
                sources.forget_all_but(outcome.probes.keys());
                pause = if trigger == Trigger::Retry { (pause * 2).min(RETRY_PAUSES.end) } else { RETRY_PAUSES.start };
                retry_at = outcome.has_failed_to_write().then(|| Instant::now() + pause);
                outcome
            }
        };
        if still_valid == StillValid::Nothing || watches.interests.digest != digest_of_questions(&outcome) {
            watches.interests = Interests::of(&outcome);
        }
        last = Some(outcome);
        still_valid = if watches.update()? {
            StillValid::Nothing
        } else if still_valid == StillValid::DoubtfulMatches {
            sources.forget_matches();
            StillValid::AllButTheFiles
        } else {
            burst = watches.wait(retry_at);
            if burst.needs_rescan { StillValid::Nothing } else { watches.interests.forget(&sources, &burst.touched) }
        };
        if still_valid == StillValid::Nothing {
            sources = Sources::new(Disk);
        }
    }
}
