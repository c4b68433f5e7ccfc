//! The `cophase` command.

#[cfg(any(target_os = "linux", windows))]
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    cophase::run_command(std::env::args_os()).into()
}
