//! A name that a module lacks is nil, so that a script can test for one. This says so when it was more likely a slip.

use std::cell::{Cell, RefCell};

use rhost_ffi::model::{Export, Namespace};

use super::{Vm, nearest};

/// Each miss that is examined costs a pass over the module's names, and may keep a warning.
const MOST_EXAMINED: usize = 100;

#[derive(Default)]
pub(super) struct Misses {
    last: RefCell<Option<Miss>>,
    examined: Cell<usize>,
}

struct Miss {
    place: Option<String>,
    holder: String,
    name: String,
    among: &'static Namespace,
}

impl Vm {
    /// Warns if the name is one slip from a constant's: a comparison with nil is only false.
    #[cold]
    pub fn note_miss(self, holder: &str, name: &str, among: &'static Namespace) {
        let (misses, place) = (&self.runtime.misses, self.script_place());
        let looks_constant = name.len() > 3 && !name.contains(char::is_lowercase);
        if looks_constant && misses.examined.replace(misses.examined.get() + 1) < MOST_EXAMINED {
            // `VERSION_2` beside `VERSION_1` is a test for a feature.
            let letters = |name: &str| name.replace(|character: char| character.is_ascii_digit(), "");
            let is_slip = |known: &str| {
                known.len().abs_diff(name.len()) <= 1
                    && strsim::osa_distance(known, name) == 1
                    && letters(known) != letters(name)
            };
            if let Some((known, _)) =
                among.iter().find(|(known, export)| matches!(export, Export::Constant(_)) && is_slip(known))
            {
                let start = place.as_ref().map(|place| format!("{place}: ")).unwrap_or_default();
                self.warn_once(format!("{start}{holder} has no '{name}', so it is nil; did you mean '{known}'?"));
            }
        }
        misses.last.replace(Some(Miss { place, holder: holder.to_owned(), name: name.to_owned(), among }));
    }

    /// What to add to an error at `place` that complains of a nil.
    pub(super) fn explain_nil(self, place: &str) -> Option<String> {
        let last = self.runtime.misses.last.borrow();
        let Miss { holder, name, among, .. } = last.as_ref().filter(|miss| miss.place.as_deref() == Some(place))?;
        let known = nearest(name, among.keys().map(String::as_str))?;
        Some(format!("; {holder} has no '{name}'; did you mean '{known}'?"))
    }
}
