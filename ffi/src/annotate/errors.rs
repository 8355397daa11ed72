//! Which results say that a call has failed.

use super::Guess;
use super::evidence::{Library, Subject, has_any};
use crate::model::{Constant, Export, Type, TypeId, Value, lower_words, words_of};

const SAYS_NEGATIVE: &[&str] =
    &["< 0", "<0", "-1 on", "-1 if", "negative", "or -1", "an error code", "error code on", "error code otherwise"];
/// With these, a result that is not success is often no failure.
const SAYS_ROUTINE: &[&str] =
    &["iterover", "end of", "no more", "callback return", "return value of the callback", "non-zero callback"];

pub fn guesses(library: &Library) -> Vec<Guess> {
    let each: Vec<Guess> = library.functions.iter().filter_map(|subject| guess(library, subject)).collect();
    if each.is_empty() { by_constant(library).into_iter().collect() } else { each }
}

/// With only `PREFIX_OK` to go by, there is one guess for all the functions with that prefix.
fn by_constant(library: &Library) -> Option<Guess> {
    let own = library.interface.exports.iter().filter_map(|(name, export)| match export {
        Export::Constant(Constant { value: Value::Integer(value), place, .. }) if library.interface.is_own(*place) => {
            Some((name, *value))
        }
        _ => None,
    });
    let is_success = |name: &str| matches!(&lower_words(name)[..], [_, last] if last == "ok" || last == "success");
    let (success, _) = own.clone().find(|&(name, value)| value == 0 && is_success(name))?;
    let prefix = lower_words(success).swap_remove(0);
    let negatives = own.filter(|&(name, value)| value < 0 && lower_words(name).first() == Some(&prefix)).count();
    let first = library.functions.iter().find(|it| it.words.first().is_some_and(|word| word.starts_with(&prefix)))?;
    let (condition, start) =
        (if negatives > 1 { "result < 0" } else { "result ~= 0" }, words_of(first.name).first()?.1);
    let directive = format!("%raises(\"{condition}\", \"'failed with ' .. result\") \"{start}*\";");
    Some(Guess::new(directive, format!("{success} is 0, but not every integer result is such a code"), false))
}

fn guess(library: &Library, subject: &Subject) -> Option<Guess> {
    let ty = subject.function.result.ty;
    let returned = Some(subject.section("@return")).filter(|it| !it.is_empty()).unwrap_or(subject.section("returns"));
    let (condition, reason, is_sure) = match library.types.resolve(ty) {
        Type::Enum(id) => {
            let (name, _) = library.types[*id].enumerators.iter().find(|(_, value)| *value == 0)?;
            has_any(&lower_words(name), &["ok", "success", "noerror"]).then_some(())?;
            let asks = subject.ends_with(&["status", "error", "errno", "code"])
                || subject.word_among(&["next", "step", "poll", "iterate", "try"]).is_some();
            let is_status =
                has_any(&lower_words(&library.types.spell(ty)), &["status", "error", "err", "code", "result"]);
            ("result ~= 0", format!("its result is an enum in which 0 is {name}"), !asks && is_status)
        }
        Type::Integer(kind) if kind.is_signed() && library.is_integer(ty) => {
            let phrase = SAYS_NEGATIVE.iter().find(|phrase| returned.contains(**phrase))?;
            let is_routine = SAYS_ROUTINE.iter().any(|it| returned.contains(it))
                || subject.word_among(&["cmp", "compare", "next", "find"]).is_some();
            let says_error = ["error", "fail"].iter().any(|word| returned.contains(word));
            ("result < 0", format!("the comment says \"{phrase}\""), says_error && !is_routine)
        }
        _ => return None,
    };
    let message = describer(library, ty).map_or_else(
        || format!("'{} failed with ' .. result", subject.name),
        |it| format!("{}.{}(result)", library.module, it.name),
    );
    Some(Guess::new(format!("%raises(\"{condition}\", \"{message}\") {};", subject.name), reason, is_sure))
}

/// The function that gives the text for a code of type `ty`.
fn describer<'l, 'a>(library: &'l Library<'a>, ty: TypeId) -> Option<&'l Subject<'a>> {
    let types = library.types;
    library.functions.iter().find(|it| {
        let gives_text = types
            .pointee(it.function.result.ty)
            .is_some_and(|unit| types.is_const(unit) && *types.resolve(unit) == Type::Char);
        let takes_code = matches!(&it.function.params[..], [only] if types.resolve(only.ty) == types.resolve(ty));
        gives_text
            && takes_code
            && (matches!(types.resolve(ty), Type::Enum(_)) || it.word_among(&["strerror", "errstr"]).is_some())
    })
}
