//! Faults of the machine give one clear message, and keep the old output whole.

use std::io::Read;
use std::os::fd::OwnedFd;
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::os::unix::net::UnixStream;
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::Stdio;

use crate::support::{CONFIG, PROGRAM, Run, Sandbox, files_under};

const NOBODY: u32 = 65_534;

fn wide_type(key: &str) -> String {
    format!("export type Root = {{ {} }};", (0..5000).map(|number| format!("{key}{number}: 1;")).collect::<String>())
}

/// A project whose output is stale, and that output.
fn stale_project() -> (Sandbox, String) {
    let sandbox = Sandbox::new([("schemas.toml", CONFIG), ("main.ts", &wide_type("old"))]);
    sandbox.run("--no-cache").expect(0, &[]);
    sandbox.write("main.ts", wide_type("new"));
    let old = sandbox.read("out/root.json");
    (sandbox, old)
}

fn set_mode(sandbox: &Sandbox, name: &str, mode: u32) {
    std::fs::set_permissions(sandbox.path.join(name), PermissionsExt::from_mode(mode)).unwrap();
}

/// Permissions do not bind root.
fn run_unprivileged(sandbox: &Sandbox) -> Run {
    if sandbox.path.metadata().unwrap().uid() != 0 {
        return sandbox.run("");
    }
    set_mode(sandbox, ".", 0o755);
    // The build folder may be closed to other users. A copy by `cp` leaves no handle open in this process.
    sandbox.shell("cp \"$0\" program").expect(0, &[]);
    sandbox.command("./program").uid(NOBODY).gid(NOBODY).output().unwrap().into()
}

#[test]
fn a_write_that_runs_out_of_room_changes_nothing() {
    let (sandbox, old) = stale_project();
    sandbox
        .shell("trap '' XFSZ; ulimit -f 64; exec \"$0\"")
        .expect(1, &["cannot write out/root.json: File too large", "1 error"]);
    assert_eq!(sandbox.read("out/root.json"), old);
    assert_eq!(files_under(&sandbox.path.join("out")).len(), 1);
    sandbox.shell("\"$0\" -p main.ts > /dev/full").expect(1, &["cannot write to stdout: No space left"]);
}

#[test]
fn a_kill_in_the_middle_of_a_write_leaves_the_old_schema() {
    let (sandbox, old) = stale_project();
    assert_eq!(sandbox.shell("ulimit -c 0; ulimit -f 64; exec \"$0\"").status, None);
    assert_eq!(sandbox.read("out/root.json"), old);
    assert_eq!(files_under(&sandbox.path.join("out")).len(), 2);
    // The next run clears the temporary file, even if it has nothing to write.
    sandbox.write("main.ts", wide_type("old"));
    sandbox.run("").expect(0, &["up to date"]);
    assert_eq!(files_under(&sandbox.path.join("out")).len(), 1);
}

#[test]
fn a_reader_never_sees_half_a_schema_while_runs_race() {
    let (sandbox, old) = stale_project();
    sandbox.write("other.ts", wide_type("other"));
    let start =
        |source| sandbox.command(PROGRAM).args(["-p", source, "-t", "Root", "-o", "out/root.json"]).spawn().unwrap();
    let mut children: Vec<_> = ["main.ts", "other.ts"].into_iter().cycle().take(8).map(start).collect();
    while children.iter_mut().any(|child| child.try_wait().unwrap().is_none()) {
        assert!(sandbox.json("out/root.json").is_object());
    }
    assert!(children.iter_mut().all(|child| child.wait().unwrap().success()));
    assert_ne!(sandbox.read("out/root.json"), old);
}

#[test]
fn a_read_only_folder_and_an_unreadable_file_are_named() {
    let (sandbox, old) = stale_project();
    set_mode(&sandbox, "out", 0o555);
    run_unprivileged(&sandbox).expect(1, &["cannot write out/root.json: Permission denied", "1 error"]);
    set_mode(&sandbox, "out", 0o777);
    set_mode(&sandbox, "main.ts", 0o000);
    run_unprivileged(&sandbox).expect(1, &["cannot read main.ts: Permission denied", "1 error"]);
    assert_eq!(sandbox.read("out/root.json"), old);
}

#[test]
fn a_file_that_vanishes_during_the_run_is_named() {
    let sandbox = Sandbox::new([("main.ts", "export type Root = 1;"), ("b.json", "1")]);
    // The command has listed `*.json` by the time that it opens the pipe.
    let script = "mkfifo a; \"$0\" validate -p main.ts -t Root a '*.json' & { rm b.json; echo 1; } > a; wait $!";
    sandbox.shell(script).expect(1, &["cannot read b.json: No such file", "1 of 2 files fit"]);
}

#[test]
fn a_closed_pipe_gives_no_message() {
    let (sandbox, _) = stale_project();
    assert_eq!(sandbox.shell("{ \"$0\" -p main.ts; echo $? >&2; } | true").stderr, "0\n");
}

#[test]
fn running_out_of_watches_names_the_limit() {
    let (sandbox, _) = stale_project();
    // Each C library has its own words for the error.
    let cause = std::io::Error::from_raw_os_error(libc::EMFILE);
    let expected = format!(
        "error[watch]\n  × cannot watch the files: {cause}\n  help: use `--poll`, or on Linux raise \
         `fs.inotify.max_user_watches` and `fs.inotify.max_user_instances` with sysctl\n\n"
    );
    assert_eq!(sandbox.shell("ulimit -n 4; exec \"$0\" --watch").expect(1, &[]).stderr, expected);
}

#[test]
fn a_signal_during_the_writes_leaves_no_temporary_file() {
    let source: String = (0..3000).map(|number| format!("export type T{number} = 1;")).collect();
    let config = "[[schema]]\nroots = [\"main.ts\"]\nout = \"out/{type}.json\"";
    let sandbox = Sandbox::new([("schemas.toml", config), ("main.ts", &source)]);
    let mut child = sandbox.command(PROGRAM).stderr(Stdio::null()).spawn().unwrap();
    while !sandbox.path.join("out").exists() {
        std::thread::yield_now();
    }
    sandbox.shell(&format!("kill -TERM {}", child.id()));
    let status = child.wait().unwrap();
    assert!(status.signal() == Some(15) || status.success());
    let files = files_under(&sandbox.path.join("out"));
    assert!(files.iter().all(|file| file.extension() == Some("json")) && [0, 3000].contains(&files.len()));
}

#[test]
fn a_non_blocking_stdout_gets_the_whole_schema() {
    let (sandbox, _) = stale_project();
    sandbox.write("main.ts", wide_type(&"long".repeat(50)));
    let (mut reader, writer) = UnixStream::pair().unwrap();
    writer.set_nonblocking(true).unwrap();
    let mut child = sandbox.command(PROGRAM).args(["-p", "main.ts"]).stdout(OwnedFd::from(writer)).spawn().unwrap();
    let mut text = Vec::<u8>::new();
    // Small reads keep the buffer full.
    let mut piece = [0; 16];
    while let length @ 1.. = reader.read(&mut piece).unwrap() {
        text.extend(&piece[..length]);
    }
    assert!(child.wait().unwrap().success());
    assert!(text == sandbox.run("-p main.ts").stdout.as_bytes());
}

#[test]
fn a_name_cannot_start_a_workflow_command() {
    let sandbox = Sandbox::new([("main.ts", "export type Root = 1;")]);
    sandbox.write("schemas.toml", CONFIG.replace("out/root", "a\\n::error::b ##[error]c"));
    let said = sandbox.run("--verbose --message-format github").expect(0, &["wrote a␊::error::b"]).stderr;
    assert!(!said.contains("\n::") && !said.contains("##["));
}
