//! The preprocessor's limits. `docs/limits.md` lists them for users.

/// The size of one file, in bytes.
pub const FILE_SIZE: u64 = 64 << 20;
/// Files open inside one another.
pub const INCLUDE_DEPTH: usize = 200;
/// Readings of files in one pass.
pub const INCLUDES: usize = 100_000;
/// Tokens in the output.
pub const TOKENS: usize = 16 << 20;
/// Macro calls inside the arguments of macro calls, and operators inside one another in `#if`.
pub const NESTING: usize = 200;
/// Parameters of one macro.
pub const PARAMETERS: usize = 1024;
/// Tokens that macros may produce, on top of [`EXPANSION_PER_BYTE`].
pub const EXPANSION: usize = 4 << 20;
/// Further tokens that macros may produce for each byte of source.
pub const EXPANSION_PER_BYTE: usize = 4;
/// Tokens that finding the value of one `#define` may always produce.
pub const DEFINE_EXPANSION: usize = 256;
/// Tokens that all of them share, for those that need more.
pub const DEFINE_POOL: usize = 1 << 20;
/// Tokens that one of them may take from that pool.
pub const LARGE_DEFINE_EXPANSION: usize = 64 << 10;
/// Diagnostics of each severity from one pass.
pub const DIAGNOSTICS: usize = 100;
