//! Text to declarations.

pub mod ast;
pub mod parser;
