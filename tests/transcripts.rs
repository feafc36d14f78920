//! Snapshots of what the command prints. Each file in `fixtures/transcripts` ends in its transcript, whose `$` lines are
//! run by a shell. With `UPDATE=1`, the files are rewritten.

#![cfg(unix)]

use std::fs;

use crate::support::{PROGRAM, Sandbox, files_under, for_each_fixture, repository, split_files};

const HEADING: &str = "\n//// transcript\n";

#[test]
fn each_transcript_is_what_the_command_prints() {
    for_each_fixture("transcripts", |path, text| {
        let (files, expected) = text.split_once(HEADING).unwrap();
        let sandbox = Sandbox::new(split_files(files));
        let replay = |script: &str| {
            let run = sandbox.shell(&script.replace("gen-schemas", &format!("'{PROGRAM}'")));
            let printed =
                format!("$ {script}\n{}{}(exit status {})\n\n", run.stdout, run.messages(), run.status.unwrap());
            printed.lines().map(|line| line.trim_end().to_owned() + "\n").collect::<String>()
        };
        let found = expected
            .lines()
            .filter_map(|line| line.strip_prefix("$ "))
            .map(replay)
            .collect::<String>()
            .trim_end()
            .to_owned()
            + "\n";
        if std::env::var_os("UPDATE").is_some() {
            fs::write(path, format!("{files}{HEADING}{found}")).unwrap();
            return Vec::new();
        }
        if found == expected { Vec::new() } else { vec![format!("the transcript is now\n{found}")] }
    });
}

#[test]
fn every_code_has_a_snapshot() {
    // These two need a fault that no input causes: see `machine` and `library`.
    const ELSEWHERE: [&str; 2] = ["watch", "internal"];
    let transcripts: String = files_under(&repository().join("fixtures/transcripts"))
        .iter()
        .map(|path| fs::read_to_string(path).unwrap())
        .collect();
    let page = Sandbox::new([]).run("reference codes").stdout;
    let codes: Vec<_> = page.lines().filter_map(|line| line.strip_prefix("| `")?.split('`').next()).collect();
    let missing: Vec<_> = codes.into_iter().filter(|code| !transcripts.contains(&format!("[{code}]\n"))).collect();
    assert_eq!(missing, ELSEWHERE);
}
