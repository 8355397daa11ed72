//! The `rhost` crate's own tests, on the Lua that the features choose.

extern crate rhost_any_lua as rhost;

#[path = "../../host/tests/embedding/main.rs"]
mod embedding;
