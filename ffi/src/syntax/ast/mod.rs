//! Declarations as written.
