//! The `rhost` command.

// Debug builds keep glibc's allocator, which valgrind can see into.
#[cfg(not(debug_assertions))]
mod allocator;

fn main() -> std::process::ExitCode {
    rhost::cli::main()
}
