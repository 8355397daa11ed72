//! Notices the macros that give libstdc++'s classes other layouts than the built-in declarations have.

use super::state::Preprocessor;

const CHANGED_BY_OLD_ABI: &str = "basic_string list basic_stringstream basic_istringstream basic_ostringstream";
const CHANGED_BY_DEBUG_MODE: &str = "vector deque list forward_list bitset map multimap set multiset \
    unordered_map unordered_multimap unordered_set unordered_multiset";

impl Preprocessor<'_> {
    /// Fills [`Session::changed_layouts`](crate::syntax::Session::changed_layouts), at the end of the input.
    pub(super) fn note_changed_layouts(&mut self) {
        let body = |name| {
            let definition = self.macros.get(self.macros.find(self.session.interner.get(name)?)?);
            Some(&self.macros.bodies[definition.body.clone()])
        };
        let is_old =
            matches!(body("_GLIBCXX_USE_CXX11_ABI"), Some([only]) if self.session.text(only.token.symbol) == "0");
        let causes = [
            (is_old, "_GLIBCXX_USE_CXX11_ABI=0", CHANGED_BY_OLD_ABI),
            (body("_GLIBCXX_DEBUG").is_some(), "_GLIBCXX_DEBUG", CHANGED_BY_DEBUG_MODE),
        ];
        for (_, cause, templates) in causes.into_iter().filter(|(applies, ..)| *applies) {
            self.session.changed_layouts.extend(templates.split(' ').map(|name| (format!("std::{name}"), cause)));
        }
    }
}
