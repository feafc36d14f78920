//! Tests of the built command and of the library. Most are driven by the files under `fixtures`.

mod cache;
mod cases;
#[cfg(target_os = "linux")]
mod clones;
mod commands;
mod diff;
mod files;
#[cfg(unix)]
mod git;
mod incremental;
mod library;
#[cfg(target_os = "linux")]
mod limits;
#[cfg(target_os = "linux")]
mod machine;
mod mutation;
mod openapi;
mod properties;
mod repository;
mod samples;
mod support;
mod transcripts;
#[cfg(unix)]
mod watch;
mod yarn;
