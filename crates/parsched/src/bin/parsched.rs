//! The `parsched` command.

fn main() -> std::process::ExitCode {
    parsched::run_command(std::env::args_os().collect()).into()
}
