//! `rhost annotate`: a draft interface, from guesses at what a header does not say.
//!
//! A wrong `owned` frees twice, and a missing one only leaks. So a guess stands only where names, types and comments
//! agree, and is otherwise written as a comment. No text of the header's reaches the draft but its identifiers.

mod callbacks;
mod destructors;
mod errors;
mod evidence;
mod owners;
mod parameters;

use std::fmt::Write;

use crate::model::Interface;
use evidence::Library;

/// One directive, with the reason for it.
struct Guess {
    directive: String,
    reason: String,
    is_sure: bool,
}

impl Guess {
    fn new(directive: String, reason: impl Into<String>, is_sure: bool) -> Guess {
        Guess { directive, reason: reason.into(), is_sure }
    }
}

/// `header` is what `%expose` is to name, with its quotes or angle brackets.
pub fn draft(interface: &Interface, header: &str) -> String {
    let library = Library::new(interface);
    let destructors = destructors::Destructors::find(&library);
    let each = |guess: &dyn Fn(&evidence::Subject) -> Vec<Guess>| library.functions.iter().flat_map(guess).collect();
    let sections: [(&str, Vec<Guess>); 5] = [
        ("Destructors", destructors.guesses(&library)),
        ("What the script owns", each(&|subject| owners::guess(&library, &destructors, subject))),
        ("Outputs and lengths", each(&|subject| parameters::guess(&library, subject))),
        ("Callbacks", callbacks::guesses(&library)),
        ("Errors", errors::guesses(&library)),
    ];
    let mut text = format!(
        "/* A draft by `rhost annotate`. Read each guess against the library's documentation: a wrong owner frees twice.\n   \
         The doubtful ones are commented out. */\n%module {}\n%expose {header}\n",
        library.module
    );
    for (title, guesses) in sections.iter().filter(|(_, guesses)| !guesses.is_empty()) {
        _ = writeln!(text, "\n/* {title} */");
        for Guess { directive, reason, is_sure } in guesses {
            let line = format!("{}{directive}", if *is_sure { "" } else { "// " });
            _ = writeln!(text, "{line:<72} // {reason}");
        }
    }
    text
}
