//! The `semantics` stage.
