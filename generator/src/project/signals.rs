//! Ctrl-C and SIGTERM end the command at once, but wait until no temporary file exists.

use std::ffi::c_int;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicBool, AtomicI32, AtomicUsize};

/// The signal that has come, or 0.
static RECEIVED: AtomicI32 = AtomicI32::new(0);
/// How many [`DeferSignals`] exist.
static DEFERRING: AtomicUsize = AtomicUsize::new(0);
static IS_WATCHING: AtomicBool = AtomicBool::new(false);

/// While it exists, a signal is only noted. Dropping it then ends the process.
pub struct DeferSignals(());

impl DeferSignals {
    pub fn new() -> Self {
        DEFERRING.fetch_add(1, SeqCst);
        Self(())
    }

    pub fn is_interrupted(&self) -> bool {
        RECEIVED.load(SeqCst) != 0
    }
}

impl Drop for DeferSignals {
    fn drop(&mut self) {
        if DEFERRING.fetch_sub(1, SeqCst) == 1 && self.is_interrupted() {
            end_process();
        }
    }
}

fn end_process() {
    let signal = RECEIVED.load(SeqCst);
    // SAFETY: these calls take no pointers, and each is allowed in a signal handler.
    unsafe {
        if IS_WATCHING.load(SeqCst) {
            libc::_exit(0);
        }
        // A shell stops its script only if the signal itself has ended us.
        libc::signal(signal, libc::SIG_DFL);
        libc::raise(signal);
    }
}

extern "C" fn on_signal(signal: c_int) {
    RECEIVED.store(signal, SeqCst);
    if DEFERRING.load(SeqCst) == 0 {
        end_process();
    }
}

/// Handles `signal` if its disposition is among `replaceable`. A program that embeds us may have a handler of its own.
fn handle(signal: c_int, replaceable: &[libc::sighandler_t]) {
    let ours = on_signal as extern "C" fn(c_int) as libc::sighandler_t;
    // SAFETY: `on_signal` touches only atomics, `sigaction` is plain data, and what is put back came from the system.
    unsafe {
        #[cfg(unix)]
        {
            let mut current: libc::sigaction = std::mem::zeroed();
            if libc::sigaction(signal, std::ptr::null(), &mut current) == 0
                && replaceable.contains(&current.sa_sigaction)
            {
                libc::signal(signal, ours);
            }
        }
        #[cfg(not(unix))]
        {
            let previous = libc::signal(signal, ours);
            if !replaceable.contains(&previous) {
                libc::signal(signal, previous);
            }
        }
    }
}

/// For the command; the libraries leave signals to their caller. An ignored signal stays ignored, as under `nohup`.
pub fn handle_signals() {
    handle(libc::SIGINT, &[libc::SIG_DFL]);
    handle(libc::SIGTERM, &[libc::SIG_DFL]);
    #[cfg(unix)]
    handle(libc::SIGHUP, &[libc::SIG_DFL]);
}

/// A signal is the normal end of watch mode, so the exit status is 0.
pub fn exit_on_signals() {
    IS_WATCHING.store(true, SeqCst);
    // A script starts its background jobs with SIGINT ignored, and may still send it to stop the watcher.
    handle(libc::SIGINT, &[libc::SIG_DFL, libc::SIG_IGN]);
}

/// The npm package's launcher passes signals on, but it cannot when it is killed outright. On Windows, Node sees to that.
#[cfg(unix)]
pub fn end_with_launcher() {
    let Some(launcher) = std::env::var("GEN_SCHEMAS_LAUNCHER").ok().and_then(|id| id.parse::<u32>().ok()) else {
        return;
    };
    std::thread::spawn(move || {
        // An orphan gets another parent.
        while std::os::unix::process::parent_id() == launcher {
            std::thread::sleep(std::time::Duration::from_millis(500));
        }
        on_signal(libc::SIGTERM);
    });
}
