//! The `spinodal` command.

fn main() -> std::process::ExitCode {
    spinodal::run_command(std::env::args_os()).into()
}
