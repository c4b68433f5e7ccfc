//! The `cophase` command.

fn main() -> std::process::ExitCode {
    cophase::run_command(std::env::args_os()).into()
}
