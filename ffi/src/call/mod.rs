//! The `call` stage.
