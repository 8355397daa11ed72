//! An error on its way out to Lua.

use std::fmt::Display;

use rhost_ffi::call::cxx::Exception;

use super::{Index, Value, Vm, Yield};

pub(crate) type Result<T> = std::result::Result<T, Fault>;

/// Longer strings are cut when an error quotes them.
const LONGEST_QUOTE: usize = 40;
/// The middle of a longer path is left out.
const LONGEST_PATH: usize = 120;

pub(crate) struct Fault(Box<Cause>);

enum Cause {
    /// `path` leads from the outermost table to the value at fault.
    Message { path: String, text: String },
    /// A Lua error value, which waits at this index: code that passes a fault on leaves the stack alone.
    Raised(Index),
    /// No error: the interface's C code yields.
    Yield(Yield),
}

impl Fault {
    #[cold]
    pub fn new(text: impl Into<String>) -> Fault {
        Fault(Box::new(Cause::Message { path: String::new(), text: text.into() }))
    }

    #[cold]
    pub fn raised(index: Index) -> Fault {
        Fault(Box::new(Cause::Raised(index)))
    }

    #[cold]
    pub fn yielding(request: Yield) -> Fault {
        Fault(Box::new(Cause::Yield(request)))
    }

    #[cold]
    pub fn expected(wanted: impl Display, got: Value) -> Fault {
        Fault::new(format!("expected {wanted}, got {}", describe(got)))
    }

    /// A C++ exception that came out of the function `name`.
    #[cold]
    pub fn thrown(name: &str, exception: &Exception) -> Fault {
        let what = exception.what().map_or(String::new(), |what| format!(": {what}"));
        Fault::new(format!("{name}: C++ exception {}{what}", exception.type_name()))
    }

    pub fn is_raised(&self) -> bool {
        matches!(*self.0, Cause::Raised(_))
    }

    /// The fault is in element `index`, counted from 0, of a table.
    #[cold]
    pub fn in_element(self, index: usize) -> Fault {
        self.inside(&format!("[{}]", index + 1))
    }

    #[cold]
    pub fn in_field(self, name: &str) -> Fault {
        self.inside(&format!(".{name}"))
    }

    fn inside(mut self, step: &str) -> Fault {
        if let Cause::Message { path, .. } = &mut *self.0 {
            path.insert_str(0, step);
        }
        self
    }

    /// Says what was being done, and ends the path.
    #[cold]
    pub fn context(mut self, context: impl Display) -> Fault {
        if let Cause::Message { path, text } = &mut *self.0 {
            *text = match std::mem::take(path) {
                path if path.is_empty() => format!("{context}: {text}"),
                path => format!("{context} at {}: {text}", shorten(&path)),
            };
        }
        self
    }

    /// The message, for a log or another message.
    pub fn text(&self, vm: Vm) -> String {
        match &*self.0 {
            Cause::Message { path, text } if path.is_empty() => text.clone(),
            Cause::Message { path, text } => format!("at {}: {text}", shorten(path)),
            Cause::Yield(_) => "the interface's code cannot yield here".to_owned(),
            Cause::Raised(index) => match vm.value(*index).as_bytes() {
                Some(bytes) => String::from_utf8_lossy(bytes).into_owned(),
                None => format!("an error of type {}", vm.value(*index).type_name()),
            },
        }
    }

    #[cold]
    #[inline(never)]
    pub fn push_unless_yielding(self, vm: Vm) -> Option<Yield> {
        if let Cause::Yield(request) = *self.0 {
            return Some(request);
        }
        self.push(vm);
        None
    }

    /// Leaves the error value on top of the stack. If memory has run out, that error takes its place.
    #[cold]
    #[inline(never)]
    pub fn push(self, vm: Vm) {
        let pushed = match *self.0 {
            Cause::Raised(index) if index == vm.top() => return,
            Cause::Raised(index) => vm.push(vm.value(index)),
            Cause::Message { .. } | Cause::Yield(_) => match vm.script_place() {
                Some(place) => {
                    let text = self.text(vm);
                    let hint = text.contains("nil").then(|| vm.explain_nil(&place)).flatten();
                    vm.push(&*format!("{place}: {text}{}", hint.unwrap_or_default()))
                }
                None => vm.push(&*self.text(vm)),
            },
        };
        if pushed.is_err_and(|fault| !fault.is_raised()) {
            // The stack is full and cannot grow, so the top value makes way.
            vm.pop();
            let _ = vm.push(vm.runtime.no_memory.get().copied());
        }
    }
}

impl From<String> for Fault {
    fn from(text: String) -> Fault {
        Fault::new(text)
    }
}

fn shorten(path: &str) -> String {
    let characters: Vec<char> = path.chars().collect();
    if characters.len() <= LONGEST_PATH {
        return path.to_owned();
    }
    let (head, tail) = (&characters[..LONGEST_PATH / 2], &characters[characters.len() - LONGEST_PATH / 2..]);
    format!("{} ... {}", String::from_iter(head), String::from_iter(tail))
}

/// A value as an error names it: `number 256`, `string "abc"`, `table`, `Shelf *`.
pub(crate) fn describe(value: Value) -> String {
    if let Some(name) = (value.vm.runtime.name_of)(value) {
        name
    } else if let Some(integer) = value.as_integer() {
        format!("number {integer}")
    } else if let Some(float) = value.as_float() {
        format!("number {float:?}")
    } else if let Some(bytes) = value.as_bytes() {
        let quote = String::from_utf8_lossy(&bytes[..bytes.len().min(LONGEST_QUOTE)]);
        format!("string {quote:?}{}", if bytes.len() > LONGEST_QUOTE { "..." } else { "" })
    } else {
        value.type_name().to_owned()
    }
}

/// A value among a call's arguments or results: `256`, `"abc"`, `true`, `table`, `Shelf *`.
pub(crate) fn describe_briefly(value: Value) -> String {
    let text = value.as_boolean().map_or_else(|| describe(value), |flag| flag.to_string());
    text.strip_prefix("number ").or_else(|| text.strip_prefix("string ")).unwrap_or(&text).to_owned()
}

/// The candidate that `misspelt` is most likely a slip for.
pub(crate) fn nearest<'a>(misspelt: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let (wanted, tolerance) = (misspelt.to_lowercase(), misspelt.len().div_ceil(4).min(3));
    candidates
        .into_iter()
        .filter(|candidate| candidate.len().abs_diff(misspelt.len()) <= tolerance && *candidate != misspelt)
        .map(|candidate| (strsim::damerau_levenshtein(&wanted, &candidate.to_lowercase()), candidate))
        .filter(|(distance, _)| *distance <= tolerance && *distance < misspelt.len())
        .min()
        .map(|(_, candidate)| candidate)
}

/// `; did you mean 'x'?`, or nothing.
pub(crate) fn suggestion<'a>(misspelt: &str, candidates: impl IntoIterator<Item = &'a str>) -> String {
    nearest(misspelt, candidates).map_or(String::new(), |name| format!("; did you mean '{name}'?"))
}
