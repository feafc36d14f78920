//! The command.

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    gen_schemas::run_command("gen-schemas", std::env::args_os().skip(1))
}
