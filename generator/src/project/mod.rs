//! From `schemas.toml` to files: config, cache, writing, checking and watching. This is the only stage that writes.

mod against;
mod config;
mod cross_refs;
mod edits;
mod fallbacks;
mod git;
mod job;
mod module_schemas;
mod modules;
#[cfg(test)]
mod platform_tests;
mod quoting;
mod round;
mod signals;
mod streams;
#[cfg(feature = "cli")]
mod watch;
mod write;

use camino::Utf8PathBuf;

use crate::diagnostics::{Code, Diagnostic};
pub use against::Revision;
pub use config::{Config, Entry, Placed, config_reference, config_schema, find_config, init};
pub use git::{Caller, Index, annotation_base, install_hook, shell_quoted};
pub use job::{Job, Scans, Workspace};
pub use quoting::hint_quoted;
pub use round::outputs::{self, make_one, write_beside_inputs};
pub use round::{Mode, Outcome, RoundOptions, Session, write_depfile};
pub use signals::handle_signals;
pub use streams::{open_stream, write_stream};
#[cfg(feature = "cli")]
pub use watch::{Trigger, watch};
pub use write::write_files;

pub fn current_folder() -> Result<Utf8PathBuf, Diagnostic> {
    let folder = std::env::current_dir().map_err(|error| error.to_string());
    let folder =
        folder.and_then(|folder| Utf8PathBuf::from_path_buf(folder).map_err(|_| "its path is not UTF-8".to_owned()));
    // On Windows, this spells the drive as every other path does.
    let folder = folder.map(|folder| crate::sources::join("".into(), folder));
    folder.map_err(|why| Diagnostic::new(Code::Usage, format!("cannot work in the current folder: {why}")))
}
