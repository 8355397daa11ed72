//! The `rhost` command.

fn main() -> std::process::ExitCode {
    rhost::cli::main()
}
