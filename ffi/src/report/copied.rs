//! Doxygen's `@copydoc`, `@copybrief` and `@copydetails`.

use super::comment::{command, unindent};
use crate::model::{Export, Interface};

/// For one comment, with the copies inside its copies. It also ends a cycle.
const MOST_COPIES: usize = 8;

/// A comment's lines, with each of these commands replaced by what it names. An unknown name becomes a `@see`.
pub(super) fn lines(interface: &Interface, source: &str) -> Vec<String> {
    expand(interface, source, &mut 0)
}

fn expand(interface: &Interface, source: &str, copies: &mut usize) -> Vec<String> {
    let mut lines = Vec::new();
    for line in unindent(source) {
        let Some((kind @ ("copydoc" | "copybrief" | "copydetails"), target)) = command(line.trim_start()) else {
            lines.push(line);
            continue;
        };
        let name = target.split(['(', ' ']).next().unwrap_or_default().trim_end_matches('.');
        let Some(original) = comment_of(interface, name).filter(|_| *copies < MOST_COPIES) else {
            lines.push(format!("@see {target}"));
            continue;
        };
        *copies += 1;
        let mut brief = expand(interface, original, copies);
        let is_break = |line: &String| line.trim().is_empty() || command(line.trim_start()).is_some();
        let details = brief.split_off(brief.iter().skip(1).position(is_break).map_or(brief.len(), |index| index + 1));
        lines.extend(brief.into_iter().filter(|_| kind != "copydetails"));
        lines.extend(details.into_iter().filter(|_| kind != "copybrief"));
        // What follows must not continue the copy's last `@param`.
        lines.push(String::new());
    }
    lines
}

/// The comment on what C or C++ calls `name`, which may leave its scopes out.
fn comment_of<'a>(interface: &'a Interface, name: &str) -> Option<&'a str> {
    let functions = interface.functions.iter().map(|function| (&function.name, &function.doc));
    let variables = interface.variables.iter().map(|variable| (&variable.name, &variable.doc));
    let classes = interface.classes.values().map(|class| (&class.name, &class.doc));
    let constants = interface.exports.iter().filter_map(|(name, export)| match export {
        Export::Constant(constant) => Some((name, &constant.doc)),
        _ => None,
    });
    let all = functions.chain(variables).chain(classes).chain(constants);
    let all = all.filter_map(|(known, comment)| Some((known.as_str(), comment.as_deref()?)));
    let is_inside = |known: &str| known.strip_suffix(name).is_some_and(|scope| scope.ends_with("::"));
    let found =
        all.clone().find(|(known, _)| *known == name).or_else(|| all.clone().find(|(known, _)| is_inside(known)));
    found.map(|(_, comment)| comment)
}
