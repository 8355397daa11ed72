//! Adds "did you mean" to Lua's own errors about a nil value.
//!
//! A module gives `nil` for a name that it lacks, so that a script can test for one. The error comes later, from Lua.

use mlua::{Lua, Table, Value};

use crate::runtime;

/// Amends the first line of an error such as `attempt to call a nil value (field 'x')`.
pub(crate) fn add_suggestion(lua: &Lua, message: &mut String) {
    let line = message.lines().next().unwrap_or_default();
    let culprit = line.rsplit_once(" a nil value (").and_then(|(_, rest)| rest.strip_suffix("')")?.split_once(" '"));
    let nearest = match culprit {
        Some(("global", name)) => nearest_key(&lua.globals(), name).or_else(|| runtime::suggest(lua, name)),
        Some(("field", name)) => runtime::suggest(lua, name).or_else(|| nearest_in_library(lua, name)),
        Some(("method", name)) => runtime::suggest(lua, name),
        _ => None,
    };
    if let Some(nearest) = nearest {
        message.insert_str(line.len(), &format!("; did you mean '{nearest}'?"));
    }
}

fn nearest_in_library(lua: &Lua, misspelt: &str) -> Option<String> {
    let library: Table = lua.named_registry_value::<Table>("_LOADED").ok()?.raw_get("rhost").ok()?;
    Some(format!("rhost.{}", nearest_key(&library, misspelt)?))
}

/// The key that is at most one slip away for every four letters or part of four.
pub(crate) fn nearest_key(table: &Table, misspelt: &str) -> Option<String> {
    let keys = table.pairs::<Value, Value>().flatten().filter_map(|(key, _)| Some(key.as_string()?.to_string_lossy()));
    let most_slips = misspelt.len().div_ceil(4).min(3).min(misspelt.len().saturating_sub(2));
    let candidates = keys.filter(|key| key.len().abs_diff(misspelt.len()) <= most_slips);
    let ranked = candidates.map(|key| (strsim::osa_distance(&key, misspelt), key));
    ranked.filter(|(slips, _)| (1..=most_slips).contains(slips)).min().map(|(_, key)| key)
}
