//! The `glue` stage.
