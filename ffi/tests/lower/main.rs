//! What interfaces lower to, and what is said of faulty ones. The cases in `tests/cases` run the results.

mod diagnostics;
mod helper_use;
mod matching;

use rhost_ffi::lower::{self, Input, Outcome, Request};
use rhost_ffi::model::{Export, Function, Interface};

fn outcome(text: &str, is_cxx: bool) -> Outcome {
    let input = Input::Text { name: "case.i".to_owned(), text: text.to_owned() };
    lower::read(&Request { is_cxx, ..Request::new(input) })
}

/// The interface, which must draw no diagnostic.
fn clean(text: &str, is_cxx: bool) -> Interface {
    let outcome = outcome(text, is_cxx);
    assert_eq!(outcome.diagnostics, [], "{text}");
    outcome.interface.unwrap()
}

fn function<'a>(interface: &'a Interface, name: &str) -> &'a Function {
    match interface.exports.get(name) {
        Some(Export::Functions(ids)) => interface.function(ids[0]),
        other => panic!("`{name}` is {other:?}"),
    }
}
