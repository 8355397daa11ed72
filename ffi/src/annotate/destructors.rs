//! Which function ends each type's objects, and which only cleans up a struct that is the caller's.

use std::collections::BTreeMap;

use super::Guess;
use super::evidence::{Library, Subject};
use crate::model::{RecordId, Type};

/// The likelier first.
const FREEING: &[&str] = &["unref", "decref", "destroy", "free", "delete", "finalize", "release", "close"];
const CLEANING: &[&str] =
    &["dispose", "cleanup", "deinit", "fini", "end", "unset", "clear", "delete", "destroy", "free"];
const STARTING: &[&str] = &["init", "initialize"];

pub struct Destructor<'l, 'a> {
    pub subject: &'l Subject<'a>,
    verb: &'static str,
    /// Why it may be something else.
    pub doubt: Option<&'static str>,
    /// Its name is the type's and a verb.
    is_plain: bool,
}

/// The candidates for each record that some function gives out, the likeliest first.
pub struct Destructors<'l, 'a>(BTreeMap<RecordId, Vec<Destructor<'l, 'a>>>);

/// The words of `subject`'s name that are neither `verb` nor, run together, in the type's name.
fn other_words(library: &Library, record: RecordId, subject: &Subject, verb: &str) -> usize {
    let name: String = library.type_words(record).into_iter().collect::<Vec<_>>().join(" ");
    subject.words.iter().skip(1).filter(|word| *word != verb && !name.contains(word.as_str())).count()
}

fn takes_only(library: &Library, subject: &Subject) -> bool {
    let result = library.types.resolve(subject.function.result.ty);
    subject.function.params.len() == 1 && subject.function.variadic.is_none() && !matches!(result, Type::Pointer(_))
}

impl<'l, 'a> Destructors<'l, 'a> {
    pub fn find(library: &'l Library<'a>) -> Self {
        let mut found = BTreeMap::new();
        for subject in &library.functions {
            let outputs = subject.function.params.iter().filter_map(|param| library.writable(param.ty));
            for record in outputs
                .chain([subject.function.result.ty])
                .filter_map(|ty| library.types.as_record(library.writable(ty)?))
            {
                found.entry(record).or_insert_with(|| candidates(library, record));
            }
        }
        found.retain(|_, all| !all.is_empty());
        Destructors(found)
    }

    pub fn of_type(&self, record: RecordId) -> Option<&Destructor<'l, 'a>> {
        self.0.get(&record)?.first()
    }

    /// The destructor for what `maker` makes, and whether that is the type's own. `reader_new` goes with `reader_free`.
    pub fn of_maker(&self, record: RecordId, maker: &Subject) -> Option<(&Destructor<'l, 'a>, bool)> {
        let all = self.0.get(&record)?;
        let usual = all.first()?;
        let is_nearer = |it: &&Destructor| {
            it.verb == usual.verb && it.subject.shared_words(maker) > usual.subject.shared_words(maker)
        };
        let nearer = all.iter().filter(is_nearer).max_by_key(|it| it.subject.shared_words(maker));
        Some(nearer.map_or((usual, usual.is_plain || all.len() == 1), |nearer| (nearer, false)))
    }

    pub fn guesses(&self, library: &Library) -> Vec<Guess> {
        let mut guesses = Vec::new();
        for all in self.0.values().filter(|all| all[0].is_plain || all.len() == 1) {
            let Destructor { subject, verb, doubt, .. } = &all[0];
            let object = library.types.pointee(subject.function.params[0].ty).unwrap_or_default();
            let name = library.types.spell(object);
            let directive = format!("%destructor({}) {};", subject.name, name.trim_start_matches("const "));
            let reason =
                format!("`{verb}` of one object{}", doubt.map(|doubt| format!(", but {doubt}")).unwrap_or_default());
            guesses.push(Guess::new(directive, reason, doubt.is_none()));
        }
        guesses.extend(library.functions.iter().filter_map(|subject| self.cleanup(library, subject)));
        guesses
    }

    /// `parser_init(Parser *)` with `parser_cleanup(Parser *)`.
    fn cleanup(&self, library: &Library, starter: &Subject) -> Option<Guess> {
        let verb = starter.word_among(STARTING)?;
        let record = library.types.as_record(library.writable(starter.function.params.first()?.ty)?)?;
        let own = self.of_type(record).filter(|it| it.doubt.is_none()).map(|it| it.subject.name);
        let stem = starter.words.iter().position(|word| word.starts_with(verb))?;
        let is_paired = |it: &&Subject| {
            takes_only(library, it)
                && Some(it.name) != own
                && it.words.len() == stem + 1
                && it.shared_words(starter) == stem
        };
        let paired: Vec<_> = library.methods(record).filter(is_paired).filter(|_| library.is_open(record)).collect();
        let cleaner = CLEANING.iter().find_map(|verb| paired.iter().find(|it| it.ends_with(&[verb])))?;
        let directive = format!("%param({}, cleanup={}) {};", starter.which(0), cleaner.name, starter.name);
        let is_sure =
            !self.0.contains_key(&record) && starter.ends_with(STARTING) && !cleaner.ends_with(&["clear", "free"]);
        Some(Guess::new(directive, format!("`{verb}` of the caller's struct, with a function that ends it"), is_sure))
    }
}

fn candidates<'l, 'a>(library: &'l Library<'a>, record: RecordId) -> Vec<Destructor<'l, 'a>> {
    let types = library.types;
    let is_linked = types[record].fields.iter().any(|field| library.types.record_behind(field.ty) == Some(record));
    let is_floating = library.methods(record).any(|it| it.word_among(&["sink", "floating"]).is_some());
    let is_started = library.methods(record).any(|it| it.ends_with(STARTING));
    let is_made = library.functions.iter().any(|it| {
        it.word_among(super::owners::MAKING).is_some()
            && (library.types.record_behind(it.function.result.ty) == Some(record)
                || it.function.params.iter().any(|param| {
                    types.pointee(param.ty).and_then(|it| library.types.record_behind(it)) == Some(record)
                }))
    });
    let mut all = Vec::new();
    for subject in library.methods(record).filter(|subject| takes_only(library, subject)) {
        let Some(verb) =
            subject.word_among(FREEING).filter(|_| subject.word_among(&["is", "get", "can", "has", "set"]).is_none())
        else {
            continue;
        };
        let others = other_words(library, record, subject, verb);
        let is_named_last = subject.ends_with(&[verb]);
        let doubts = [
            (others > 0 && !is_named_last, "its name says more"),
            (is_floating, "a new reference may be a floating one, which a container takes over"),
            (is_linked, "the objects are linked, so it may free others too"),
            (library.is_open(record) && !is_made, "nothing is named as making one, so it may leave the struct itself"),
            (
                library.is_open(record) && is_started && !matches!(verb, "free" | "unref"),
                "the caller can start one too, so it may leave the struct itself",
            ),
            (
                matches!(verb, "delete" | "release") && *types.resolve(subject.function.result.ty) != Type::Void,
                "it may delete what the object stands for",
            ),
        ];
        let doubt = doubts.into_iter().find(|(applies, _)| *applies).map(|(_, doubt)| doubt);
        if others == 0 || is_named_last || subject.words.len() <= 3 {
            all.push(Destructor { subject, verb, doubt, is_plain: others == 0 });
        }
    }
    let words = library.type_words(record);
    all.sort_by_key(|it| {
        let strangers = it.subject.words.iter().filter(|word| !words.contains(*word)).count();
        (!it.is_plain, FREEING.iter().position(|verb| *verb == it.verb), strangers, it.subject.name.len())
    });
    all
}
