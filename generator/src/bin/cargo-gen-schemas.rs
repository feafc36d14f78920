//! The command, as `cargo gen-schemas`.

mod allocator;

fn main() -> std::process::ExitCode {
    allocator::prepare();
    // Cargo passes the subcommand's name first.
    let mut arguments = std::env::args_os().skip(1).peekable();
    arguments.next_if(|first| first == "gen-schemas");
    gen_schemas::run_command("cargo gen-schemas", arguments)
}
