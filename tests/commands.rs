//! What no transcript can show: other programs' view of the command.

use crate::support::{CONFIG, Run, Sandbox};

#[test]
fn cargo_runs_it_as_a_subcommand() {
    let sandbox = Sandbox::new([("schemas.toml", CONFIG), ("main.ts", "export type Root = 1;")]);
    let output = sandbox.command(env!("CARGO_BIN_EXE_cargo-gen-schemas")).args(["gen-schemas", "--check"]).output();
    Run::from(output.unwrap()).expect(1, &["run `cargo gen-schemas`"]);
}

#[test]
fn help_and_completions_name_the_options() {
    for arguments in ["--help", "completions bash", "completions zsh", "completions fish", "completions powershell"] {
        assert!(Sandbox::new([]).run(arguments).expect(0, &[]).stdout.contains("no-top-ref"), "{arguments}");
    }
}

#[test]
#[cfg(unix)]
fn colour_is_for_terminals_only() {
    let has_colour = |variables: &str| Sandbox::new([]).shell(&format!("{variables} \"$0\"")).stderr.contains('\x1b');
    assert_eq!(["", "CLICOLOR_FORCE=1", "CLICOLOR_FORCE=1 NO_COLOR=1"].map(has_colour), [false, true, false]);
}
