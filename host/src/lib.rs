//! Script C and C++ libraries from Lua.

mod runtime;
