//! The `rhost` command.

mod hooks;

#[global_allocator]
static ALLOCATOR: rhost::cli::Allocator = rhost::cli::Allocator;

#[used]
#[unsafe(link_section = ".init_array")]
static CHOOSE_ALLOCATOR: extern "C" fn() = rhost::cli::Allocator::choose;

fn main() -> std::process::ExitCode {
    rhost::cli::main()
}
