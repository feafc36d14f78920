//! From `schemas.toml` to files: config, cache, writing, checking and watching. This is the only stage that writes.

mod api;
mod cache;
mod config;
mod depfile;
mod git;
mod hook;
mod init;
mod job;
mod outputs;
mod round;
mod sample_sets;
mod settings;
mod watch;
mod write;

use camino::Utf8PathBuf;

use crate::diagnostics::{Code, Diagnostic};
pub use api::{Generated, Generator, Project, build_script};
pub use config::{Config, Entry, Placed, find_config};
pub use depfile::write_depfile;
pub use git::Index;
pub use hook::{install_hook, shell_quoted};
pub use init::init;
pub use job::{Job, Workspace};
pub use outputs::{make_one, write_beside_inputs};
pub use round::{Outcome, RoundOptions, Session};
pub use settings::{config_reference, config_schema};
pub use watch::watch;
pub use write::write_files;

pub fn current_folder() -> Result<Utf8PathBuf, Diagnostic> {
    let folder = std::env::current_dir().map_err(|error| error.to_string());
    let folder =
        folder.and_then(|folder| Utf8PathBuf::from_path_buf(folder).map_err(|_| "its path is not UTF-8".to_owned()));
    folder.map_err(|why| Diagnostic::new(Code::Usage, format!("cannot work in the current folder: {why}")))
}
