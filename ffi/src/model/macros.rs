//! A header's macros that are not constants. They stay text until one is used: see [`crate::macros`].

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::Place;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Macros {
    /// A `#define` line for every macro that is in force at the end of the headers, as one may use any other.
    pub definitions: String,
    /// By Lua name. An [`Export`](super::Export) of the same name comes first.
    pub exports: BTreeMap<String, Macro>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Macro {
    /// The C name.
    pub name: String,
    pub place: Place,
    pub doc: Option<String>,
}
