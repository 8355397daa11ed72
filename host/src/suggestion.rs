//! Adds "did you mean" to Lua's own errors about a nil value.
//!
//! A module gives `nil` for a name that it lacks, so that a script can test for one. The error comes later, from Lua.

use mlua::Lua;

use crate::runtime;

/// Amends the first line of an error such as `attempt to call a nil value (field 'x')`.
pub(crate) fn add_suggestion(lua: &Lua, message: &mut String) {
    let line = message.lines().next().unwrap_or_default();
    let Some((_, culprit)) = line.rsplit_once(" a nil value (") else { return };
    let name = ["field '", "global '"].iter().find_map(|kind| culprit.strip_prefix(kind)?.strip_suffix("')"));
    if let Some(nearest) = name.and_then(|name| runtime::suggest(lua, name)) {
        message.insert_str(line.len(), &format!("; did you mean '{nearest}'?"));
    }
}
