//! `%contract`: conditions on a function's arguments and its result.

use super::text::{quote, rename, solid_tokens, split};
use super::{Code, Writer};

/// The assertions of one clause, `require` or `ensure`. `value_of` gives the expression for a name.
pub(super) fn assertions(
    writer: &Writer,
    contract: &Code,
    clause: &str,
    value_of: &dyn Fn(&str) -> Option<String>,
) -> String {
    let text = contract.compilable();
    let body = text.trim().strip_prefix('{').and_then(|rest| rest.strip_suffix('}')).unwrap_or(&text);
    let (mut current, mut code) = ("", String::new());
    for mut condition in split(body, ";", false) {
        while let [label, colon] = solid_tokens(condition).take(2).collect::<Vec<_>>()[..] {
            if colon.text != ":" {
                break;
            }
            (current, condition) = (label.text, &condition[colon.end()..]);
        }
        let Some(first) = solid_tokens(condition).next().filter(|_| current == clause) else { continue };
        let condition = &condition[first.start..];
        let shown: String = solid_tokens(condition).map(|token| token.text).collect();
        let message = quote(&format!("Contract violation: {clause}: ({shown})"));
        code += &writer.position(contract, text[..text.find(condition).unwrap_or(0)].matches('\n').count());
        code += &format!("SWIG_contract_assert(({}\n), {message});\n", rename(condition, value_of));
    }
    code
}
