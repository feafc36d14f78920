//! The command.

mod allocator;

fn main() -> std::process::ExitCode {
    allocator::prepare();
    gen_schemas::run_command("gen-schemas", std::env::args_os().skip(1))
}
