//! The `helper` stage.
