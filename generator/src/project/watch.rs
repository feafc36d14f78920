//! Watch mode. An event only says that it is worth looking: a round runs if some answer of the last one has changed.
//!
//! So a burst of events, an overflow of their queue and our own writes need no handling of their own.

use std::collections::BTreeSet;
use std::path::PathBuf;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::time::{Duration, Instant};

use camino::{Utf8Path, Utf8PathBuf};
use notify::event::ModifyKind;
use notify::{EventKind, RecommendedWatcher, RecursiveMode, Watcher};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Outcome;
use crate::diagnostics::{Code, Diagnostic};
use crate::sources::{Disk, Probe, Sources, folder_of, follow_links, link_target};

/// A save is over once this long has passed without an event.
const QUIET: Duration = Duration::from_millis(8);
/// A steady stream of events does not put off a round for longer than this.
const LONGEST_WAIT: Duration = Duration::from_millis(250);
const POLL_INTERVAL: Duration = Duration::from_millis(250);
/// macOS allows some twenty watches, but does not count those inside a recursive one. It reports whole trees anyway.
const MODE: RecursiveMode =
    if cfg!(target_os = "macos") { RecursiveMode::Recursive } else { RecursiveMode::NonRecursive };

enum Message {
    Event(notify::Result<notify::Event>),
    Stop,
}

/// Folders are watched, not files: a watch on a file ends when an editor saves by renaming. All paths here are free of
/// links, since the system has one watch for a folder, by whatever names it goes.
#[derive(Default)]
struct Interests {
    /// Each step on the way to a path that was asked about, the links among them too.
    paths: FxHashSet<PathBuf>,
    /// The folders in which any new name may matter.
    listed: FxHashSet<PathBuf>,
    folders: FxHashSet<Utf8PathBuf>,
}

impl Interests {
    fn of(outcome: &Outcome) -> Self {
        // Every step that was taken, with its target if it is a link.
        let mut steps = FxHashMap::<String, Option<Utf8PathBuf>>::default();
        let mut trace = |path: &Utf8Path| {
            follow_links(path, |step| steps.entry(step.to_string()).or_insert_with(|| link_target(step)).clone())
        };
        outcome.probes.keys().filter_map(Probe::path).for_each(|path| _ = trace(path));
        let listed: Vec<_> = outcome.folders.iter().filter_map(|folder| trace(folder)).collect();
        // A link that leads nowhere matches no glob, until its target comes back.
        let entries = listed.iter().flat_map(|folder| folder.read_dir_utf8().into_iter().flatten().flatten());
        let links = entries.filter(|entry| entry.file_type().is_ok_and(|kind| kind.is_symlink()));
        links.for_each(|link| _ = trace(link.path()));
        Self {
            folders: steps
                .keys()
                .map(|step| folder_of(step.as_str().into()).to_owned())
                .chain(listed.clone())
                .collect(),
            paths: steps.into_keys().map(PathBuf::from).collect(),
            listed: listed.into_iter().map(PathBuf::from).collect(),
        }
    }

    fn cover(&self, event: &notify::Event) -> bool {
        let is_ours =
            |path: &PathBuf| path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b".gen-schemas-"));
        let matters = |path: &PathBuf| {
            self.paths.contains(path)
                || (path.parent().is_some_and(|folder| self.listed.contains(folder)) && !is_ours(path))
        };
        event.need_rescan() || event.paths.iter().any(matters)
    }
}

struct Watches {
    /// `None` with `--poll`.
    watcher: Option<RecommendedWatcher>,
    watched: FxHashSet<Utf8PathBuf>,
    interests: Interests,
    messages: Receiver<Message>,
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
        for folder in self.watched.extract_if(|folder| !self.interests.folders.contains(folder)) {
            let _ = watcher.unwatch(folder.as_std_path());
        }
        let mut has_new = false;
        // Outer folders first, for `MODE`.
        for folder in BTreeSet::from_iter(&self.interests.folders) {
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
        Ok(has_new)
    }

    /// A folder that was removed or renamed takes its watch along, and those below it.
    fn forget_replaced(&mut self, event: &notify::Event) {
        let is_structural =
            matches!(event.kind, EventKind::Create(_) | EventKind::Remove(_) | EventKind::Modify(ModifyKind::Name(_)));
        let is_replaced = |folder: &Utf8PathBuf| {
            event.need_rescan() || (is_structural && event.paths.iter().any(|path| folder.starts_with(path)))
        };
        for folder in self.watched.extract_if(is_replaced) {
            self.watcher.iter_mut().for_each(|watcher| _ = watcher.unwatch(folder.as_std_path()));
        }
    }

    /// Waits until it is worth looking again. Returns `false` on Ctrl-C.
    fn wait(&mut self) -> bool {
        let mut first_event: Option<Instant> = None;
        let mut deadline = self.watcher.is_none().then(|| Instant::now() + POLL_INTERVAL);
        loop {
            let timeout = deadline.map_or(Duration::MAX, |deadline| deadline.saturating_duration_since(Instant::now()));
            match self.messages.recv_timeout(timeout) {
                Ok(Message::Stop) | Err(RecvTimeoutError::Disconnected) => return false,
                Err(RecvTimeoutError::Timeout) => return true,
                Ok(Message::Event(Ok(event))) if !self.interests.cover(&event) => {}
                Ok(Message::Event(event)) => {
                    event.iter().for_each(|event| self.forget_replaced(event));
                    let first = *first_event.get_or_insert_with(Instant::now);
                    deadline = Some((Instant::now() + QUIET).min(first + LONGEST_WAIT));
                }
            }
        }
    }
}

/// Calls `round` now and after each change, until Ctrl-C.
pub fn watch(poll: bool, mut round: impl FnMut(&Sources) -> Outcome) -> Result<(), Diagnostic> {
    let (sender, messages) = mpsc::channel();
    let stop = sender.clone();
    // A program that embeds us may have its own handler; then that one ends the process.
    let _ = ctrlc::set_handler(move || _ = stop.send(Message::Stop));
    let events = sender.clone();
    let config = notify::Config::default().with_event_kinds(notify::EventKindMask::CORE);
    let watcher = (!poll).then(|| RecommendedWatcher::new(move |event| _ = events.send(Message::Event(event)), config));
    let watcher = watcher.transpose().map_err(|error| cannot_watch(&error))?;
    let mut watches = Watches { watcher, watched: FxHashSet::default(), interests: Interests::default(), messages };
    let mut last: Option<Outcome> = None;
    loop {
        let sources = Sources::new(Disk);
        let is_current = |last: &&mut Outcome| {
            sources.quietly(|| last.probes.iter().all(|(probe, answer)| sources.answer(probe) == *answer))
        };
        match last.as_mut().filter(is_current) {
            // A new, empty folder changes no answer, but must be watched.
            Some(last) => last.folders = sources.listed_folders(),
            None => last = Some(round(&sources)),
        }
        drop(sources);
        watches.interests = last.as_ref().map(Interests::of).unwrap_or_default();
        if !watches.update()? && !watches.wait() {
            return Ok(());
        }
    }
}
