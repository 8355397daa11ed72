//! The `descriptor` stage.
