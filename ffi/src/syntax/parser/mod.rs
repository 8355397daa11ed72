//! Tokens to declarations.
