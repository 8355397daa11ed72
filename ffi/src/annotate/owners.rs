//! Which results and outputs the script owns, and what they need.

use super::Guess;
use super::destructors::Destructors;
use super::evidence::{Library, Subject, has_any};
use crate::model::{RecordId, Transfer, Type, TypeId};

pub const MAKING: &[&str] = &["new", "create", "alloc", "dup", "duplicate", "copy", "clone", "open"];
/// These make an object if it comes through an output, where no chain of calls would return it.
const FILLING: &[&str] = &["init", "lookup", "load", "parse", "prepare", "compile", "connect", "from"];
const LENDING: &[&str] =
    &["get", "peek", "default", "current", "static", "ref", "reference", "next", "find", "set", "is"];
const SAYS_LENT: &[&str] = &[
    "owned by",
    "not be freed",
    "not free",
    "not need to free",
    "n't free",
    "never free",
    "borrow",
    "valid until",
    "transfer none",
    "no need to free",
    "not have to free",
    "not be released",
    "belongs to",
    "not be deallocated",
];
const SAYS_GIVEN: &[&str] = &[
    "must be freed",
    "must free",
    "should be freed",
    "should free",
    "responsible for free",
    "free it with",
    "free with",
    "freed with",
    "freed by the caller",
    "freed by the user",
    "newly allocated",
    "newly-allocated",
    "must be released",
    "transfer full",
    "must be closed",
];

/// The result, or the parameter with this index.
type Site = Option<usize>;

pub fn guess(library: &Library, destructors: &Destructors, subject: &Subject) -> Vec<Guess> {
    let result =
        Some(&subject.function.result).filter(|result| result.transfer == Transfer::None).map(|it| (None, it.ty));
    let outputs =
        subject.params().filter(|&(index, _)| super::parameters::gives_pointer(library, subject, index).is_some());
    let outputs = outputs.filter_map(|(index, param)| Some((Some(index), library.types.pointee(param.ty)?)));
    let mut guesses = Vec::new();
    for (site, pointer) in result.into_iter().chain(outputs) {
        match library.writable(pointer).map(|object| library.types.resolve(object)) {
            Some(&Type::Record(record)) => guesses.extend(object(library, destructors, subject, site, record)),
            Some(Type::Char) => guesses.extend(string(library, subject, site)),
            _ => {}
        }
    }
    guesses
}

/// Whether the comment gives the pointer away or lends it, and in which words.
fn verdict(subject: &Subject) -> Option<(bool, String)> {
    let said =
        subject.says(SAYS_LENT).map(|phrase| (false, phrase)).or(subject.says(SAYS_GIVEN).map(|phrase| (true, phrase)));
    said.map(|(is_given, phrase)| (is_given, format!("the comment says \"{phrase}\"")))
}

fn is_sure_output(library: &Library, subject: &Subject, site: Site) -> bool {
    site.is_none_or(|index| {
        super::parameters::gives_pointer(library, subject, index).is_some_and(|(is_sure, _)| is_sure)
    })
}

fn object(library: &Library, destructors: &Destructors, subject: &Subject, site: Site, record: RecordId) -> Vec<Guess> {
    let Some((destructor, is_usual)) = destructors.of_maker(record, subject) else { return Vec::new() };
    // A word of the type's own name, as `reference` may be, says nothing of the function.
    let own_words = library.type_words(record);
    let verb = |words: &[&'static str]| {
        subject.word_among(&Vec::from_iter(words.iter().copied().filter(|it| !own_words.contains(*it))))
    };
    let takes_same = subject
        .params()
        .any(|(_, param)| library.writable(param.ty).and_then(|it| library.types.as_record(it)) == Some(record));
    let is_error = site.is_some_and(|index| has_any(&subject.param_words(index), &["error", "err"]));
    let making = verb(MAKING).or_else(|| verb(FILLING).filter(|_| site.is_some()));
    let is_alone = subject
        .params()
        .filter(|&(index, _)| super::parameters::gives_pointer(library, subject, index).is_some())
        .count()
        <= 1;
    let (is_sure, reason) = match (verdict(subject), making, verb(LENDING)) {
        _ if is_error => (true, "an error that the call makes".to_owned()),
        (Some((false, _)), None, _) => return Vec::new(),
        (Some((false, said)), Some(verb), _) => (false, format!("`{verb}`, but {said}")),
        (Some((true, said)), ..) => (is_alone, said),
        (_, Some(verb), Some(lending)) => (false, format!("`{verb}`, but also `{lending}`")),
        (_, Some(verb), _)
            if takes_same && site.is_none() && !matches!(verb, "copy" | "dup" | "duplicate" | "clone" | "create") =>
        {
            (false, format!("`{verb}`, but it may give back its argument"))
        }
        (_, Some(verb), _) => (true, format!("`{verb}`")),
        (.., None) if subject.function.is_allocator && site.is_none() => {
            (true, "it has the `malloc` attribute".to_owned())
        }
        (.., None) if site.is_some() || !takes_same => (false, "it gives an object, and nothing says whose".to_owned()),
        _ => return Vec::new(),
    };
    let is_sure = is_sure && destructor.doubt.is_none() && is_sure_output(library, subject, site);
    let is_paired = is_usual || destructor.subject.shared_words(subject) + 1 >= destructor.subject.words.len();
    let (name, which) = (subject.name, site.map_or("return".to_owned(), |index| subject.which(index)));
    let directive = match site {
        None if is_usual => format!("%newobject {name};"),
        _ if is_usual => format!("%param({which}, out, owned) {name};"),
        None => format!("%param(return, owned, free={}) {name};", destructor.subject.name),
        _ => format!("%param({which}, out, owned, free={}) {name};", destructor.subject.name),
    };
    let owned =
        Guess::new(directive, format!("{reason}, and {} ends one", destructor.subject.name), is_sure && is_paired);
    let needs = parent(library, destructors, subject, record).filter(|_| !is_error).map(|(index, is_shown)| {
        let reason = if is_shown {
            "a function of the new object gives that one back"
        } else {
            "it is made from that object, and may point into it"
        };
        Guess::new(
            format!("%param({which}, needs={}) {name};", subject.reference(index)),
            reason,
            owned.is_sure && is_shown,
        )
    });
    [owned].into_iter().chain(needs).collect()
}

/// The argument that a new `record` may depend on, and whether it shows that it holds one.
fn parent(library: &Library, destructors: &Destructors, subject: &Subject, record: RecordId) -> Option<(usize, bool)> {
    let (index, parent) =
        subject.params().find_map(|(index, param)| Some((index, library.types.record_behind(param.ty)?)))?;
    let gives_parent = |it: &Subject| {
        it.function.params.len() == 1 && library.types.record_behind(it.function.result.ty) == Some(parent)
    };
    let may_end_first = parent != record && destructors.of_type(parent).is_some() && !library.is_counted(parent);
    may_end_first.then(|| (index, library.methods(record).any(gives_parent)))
}

fn string(library: &Library, subject: &Subject, site: Site) -> Option<Guess> {
    let is_block = |ty: TypeId| library.types.pointee(ty).is_some_and(|it| *library.types.resolve(it) == Type::Void);
    let is_free = |it: &&Subject| {
        it.words.len() <= 2 && it.ends_with(&["free"]) && matches!(&it.function.params[..], [only] if is_block(only.ty))
    };
    let free =
        library.functions.iter().filter(is_free).max_by_key(|it| it.shared_words(subject)).map_or("free", |it| it.name);
    let takes_buffer = subject
        .params()
        .any(|(_, param)| library.writable(param.ty).is_some_and(|it| *library.types.resolve(it) == Type::Char));
    let (is_sure, reason) =
        match (verdict(subject), subject.word_among(&["dup", "strdup", "new", "alloc", "printf", "string"])) {
            _ if subject.function.is_allocator && site.is_none() => (true, "it has the `malloc` attribute".to_owned()),
            (Some((false, _)), _) => return None,
            _ if takes_buffer => return None,
            (Some((true, said)), _) => (subject.comment.contains(&free.to_lowercase()) && free != "free", said),
            (_, Some(verb)) => (matches!(verb, "dup" | "strdup") && free != "free", format!("`{verb}`")),
            _ => (false, "it is not const".to_owned()),
        };
    let which = site.map_or("return".to_owned(), |index| format!("{}, out", subject.which(index)));
    let is_sure = is_sure && is_sure_output(library, subject, site);
    Some(Guess::new(
        format!("%param({which}, free={free}) {};", subject.name),
        format!("a string, and {reason}"),
        is_sure,
    ))
}
