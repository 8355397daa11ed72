//! Which pointers are outputs, and which are arrays with a count beside them.

use super::Guess;
use super::evidence::{Library, Subject, has_any};
use crate::model::{Type, TypeId};

const COUNTS: &[&str] = &["len", "length", "size", "count", "num", "n", "nbytes", "sz", "nmemb"];
const ASKING: &[&str] = &["get", "query", "extents", "peek", "lookup", "info"];
const SAYS_OUT: &[&str] = &[
    "[out]",
    "will be stored",
    "to store",
    "will be set",
    "is stored",
    "receive",
    "output",
    "will contain",
    "will be written",
    "out ",
];

fn is_plural(words: &[String]) -> bool {
    let is_plural = |word: &String| {
        word.ends_with("list")
            || word.ends_with('s') && !["ss", "us", "is", "os", "flags"].iter().any(|end| word.ends_with(end))
    };
    words.iter().rfind(|word| *word != "out").is_some_and(is_plural)
        || has_any(words, &["array", "argv", "vector", "buf", "buffer"])
}

fn is_count_name(words: &[String]) -> bool {
    let is_joined = |word: &String| ["len", "size"].iter().any(|end| word.ends_with(end));
    has_any(words, COUNTS) || words.last().is_some_and(is_joined)
}

/// Why a parameter is surely an output, if its name or the comment says so.
fn named_output(subject: &Subject, index: usize) -> Option<&'static str> {
    let words = subject.param_words(index);
    let is_both = has_any(&words, &["inout", "in"]) || subject.about(index).contains("in/out");
    let is_said = SAYS_OUT.iter().any(|phrase| subject.about(index).contains(phrase));
    match () {
        _ if is_both => None,
        _ if has_any(&words, &["out", "result", "ret", "return"]) => Some("its name says so"),
        _ => is_said.then_some("the comment says so"),
    }
}

/// For a `T **` through which C may give one pointer: whether that is sure, and why.
pub fn gives_pointer(library: &Library, subject: &Subject, index: usize) -> Option<(bool, &'static str)> {
    let param = &subject.function.params[index];
    let object = library.types.pointee(library.writable(param.ty)?)?;
    let words = subject.param_words(index);
    let is_record = library.types.as_record(object).is_some();
    let changes = subject
        .word_among(&["free", "clear", "destroy", "unref", "take", "steal", "prefix", "swap", "replace", "unlock"]);
    if counted_by(library, subject, index).is_some()
        || changes.is_some()
        || (is_plural(&words) && index > 0 && named_output(subject, index).is_none())
    {
        return None;
    }
    let has_status = *library.types.resolve(subject.function.result.ty) != Type::Void;
    match named_output(subject, index) {
        _ if library.types.pointee(object).is_some() => Some((false, "it points to a pointer, which may be an array")),
        None if is_plural(&words) => None,
        Some(reason) if !is_plural(&words) || is_record => Some((true, reason)),
        _ if is_record && has_any(&words, &["error", "err"]) => {
            Some((index + 1 == subject.function.params.len(), "it is where an error goes"))
        }
        _ if is_record => Some((
            has_status && !library.is_open(library.types.as_record(object)?),
            "it points to a pointer to an object",
        )),
        _ if is_plural(&words) || !library.is_bytes(object) => None,
        _ => Some((false, "it points to a pointer")),
    }
}

/// The parameter beside `index` that seems to count it, and whether their names agree.
fn counted_by(library: &Library, subject: &Subject, index: usize) -> Option<(usize, bool)> {
    let (params, words) = (&subject.function.params, subject.param_words(index));
    let element = library.types.pointee(params[index].ty)?;
    let is_array = library.is_bytes(element) || is_plural(&words) || has_any(&words, &["data"]);
    if !is_array || (library.types.layout(element).is_none() && !library.is_bytes(element)) {
        return None;
    }
    let stem = |word: &String| word.trim_end_matches('s').to_owned();
    let counts = |other: usize| {
        let (ty, names) = (params.get(other)?.ty, subject.param_words(other));
        let subjects: Vec<_> = names.iter().filter(|name| !COUNTS.contains(&name.as_str())).collect();
        let is_own = |name: &&String| {
            words.iter().any(|word| stem(name) == stem(word) || COUNTS.iter().any(|it| **name == format!("{word}{it}")))
        };
        let is_related = !subjects.is_empty() && subjects.iter().all(is_own);
        // A string's bare `count` is as likely a count of something else.
        let is_other =
            names == ["count"] && library.is_bytes(element) && !has_any(&words, &["buf", "buffer", "data", "bytes"]);
        let is_bare = subjects.is_empty() && !is_other;
        let is_taken = other < index
            && other > 0
            && library.types.pointee(params[other - 1].ty).is_some_and(|it| library.is_bytes(it));
        let is_size = library.types.spell(ty) == "size_t";
        let is_count = library.is_integer(ty) && if names.is_empty() { is_size } else { is_count_name(&names) };
        (is_count && !is_taken && (is_related || other > index)).then_some((other, is_related || is_bare))
    };
    counts(index + 1).or_else(|| counts(index.checked_sub(1)?))
}

pub fn guess(library: &Library, subject: &Subject) -> Vec<Guess> {
    let mut guesses = Vec::new();
    for (index, param) in subject.params() {
        let Some(element) = library.types.pointee(param.ty) else { continue };
        let found = match (counted_by(library, subject, index), gives_pointer(library, subject, index)) {
            (Some((count, agrees)), _) => array(library, subject, index, element, count, agrees),
            (_, Some((is_sure, reason))) => Some(("out".to_owned(), reason, is_sure)),
            _ => number(library, subject, index),
        };
        guesses.extend(found.map(|(attributes, reason, is_sure)| {
            Guess::new(format!("%param({}, {attributes}) {};", subject.which(index), subject.name), reason, is_sure)
        }));
    }
    guesses
}

/// Attributes, the reason for them, and whether they are sure.
type Found = Option<(String, &'static str, bool)>;

fn array(library: &Library, subject: &Subject, index: usize, element: TypeId, count: usize, agrees: bool) -> Found {
    let (params, name) = (&subject.function.params, subject.reference(count));
    let bytes = if library.is_bytes(element) && matches!(library.types.resolve(element), Type::Integer(_)) {
        "bytes, "
    } else {
        ""
    };
    let has_second_count = count > index
        && params.get(count + 1).is_some_and(|it| library.is_integer(it.ty))
        && is_count_name(&subject.param_words(count + 1));
    let is_shared =
        index > 0 && count > index && params[index - 1].ty == params[index].ty && library.is_bytes(element) && !agrees;
    let is_limit = has_any(&subject.param_words(count), &["max"])
        || subject.param_words(count) == ["n"] && library.is_bytes(element);
    let is_kept = subject.word_among(&["static", "memory", "take", "nocopy", "input", "iter"]).is_some()
        || (subject.word_among(&["open", "new", "init", "create", "set"]).is_some()
            && *library.types.resolve(element) != Type::Char);
    let has_elements = *library.types.resolve(element) == Type::Void
        && subject.word_among(&["array", "vals", "items", "vector"]).is_some();
    let is_sure = agrees && !has_elements && !has_second_count && !is_shared && !is_limit;
    let gives_count = library.is_integer(subject.function.result.ty)
        && library.types.spell(subject.function.result.ty).contains("size");
    Some(match () {
        _ if library.types.is_const(element) && is_kept => {
            (format!("{bytes}length={name}"), "a count is beside it, but C may keep the pointer", false)
        }
        _ if library.types.is_const(element) => {
            (format!("{bytes}length={name}"), "it is const, and a count is beside it", is_sure)
        }
        _ if gives_count && subject.word_among(&["read", "recv"]).is_some() => (
            format!("out, {bytes}length=return, capacity={name}"),
            "it reads into a buffer, and returns a size",
            is_sure,
        ),
        _ if *library.types.resolve(element) == Type::Char => {
            (format!("out, terminated, capacity={name}"), "C may write a string there", false)
        }
        _ if library.is_bytes(element) => {
            (format!("out, {bytes}length={name}"), "a count is beside it, and C may write there", false)
        }
        _ => (format!("length={name}"), "a count is beside it, but C may write there", false),
    })
}

fn number(library: &Library, subject: &Subject, index: usize) -> Found {
    let (params, words) = (&subject.function.params, subject.param_words(index));
    let value = library.writable(params[index].ty).filter(|_| params[index].declared_length.is_none())?;
    let is_number =
        matches!(library.types.resolve(value), Type::Integer(_) | Type::Float(_) | Type::Enum(_) | Type::Bool);
    if !is_number || library.is_bytes(value) || subject.word_among(&["atomic"]).is_some() {
        return None;
    }
    // The size of a buffer that the caller gives goes in as well as out.
    let before = index.checked_sub(1).and_then(|before| library.writable(params[before].ty));
    let is_room = is_count_name(&words) && before.is_some_and(|it| library.is_bytes(it));
    Some(match (named_output(subject, index), subject.word_among(ASKING)) {
        _ if is_room => ("inout".to_owned(), "it may be the room in the buffer before it", false),
        _ if is_plural(&words) && !is_count_name(&words) => {
            ("out".to_owned(), "it points to a number, but its name is a plural", false)
        }
        (Some(reason), _) => ("out".to_owned(), reason, true),
        (_, Some(_)) => ("out".to_owned(), "it points to a number, and the function's name asks for something", true),
        _ => ("out".to_owned(), "it points to a number, which C may also read", false),
    })
}
