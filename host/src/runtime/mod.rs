//! The bridge between Lua and C values.
