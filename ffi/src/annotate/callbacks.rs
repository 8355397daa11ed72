//! Which callbacks get bytes with a count, and so perhaps with no NUL after them.

use rustc_hash::FxHashSet;

use super::Guess;
use super::evidence::Library;
use crate::model::{Type, TypeId};

/// All are doubtful, as the model has only the types of a typedef's parameters.
pub fn guesses(library: &Library) -> Vec<Guess> {
    let mut seen = FxHashSet::default();
    let taken = library.functions.iter().flat_map(|subject| &subject.function.params).map(|param| param.ty);
    let types = taken.map(|ty| library.types.pointee(ty).filter(|_| typedef_name(library, ty).is_none()).unwrap_or(ty));
    types.filter(|&ty| seen.insert(ty)).flat_map(|ty| guess(library, ty)).flatten().collect()
}

fn typedef_name<'a>(library: &Library<'a>, ty: TypeId) -> Option<&'a str> {
    library.interface.spellings(ty).find_map(|ty| match &library.types[ty] {
        Type::Alias { name, .. } => Some(name.as_str()),
        _ => None,
    })
}

fn guess(library: &Library, ty: TypeId) -> Option<Vec<Guess>> {
    let (types, name) = (library.types, typedef_name(library, ty)?);
    let Type::Function(signature) = types.resolve(types.pointee(ty).unwrap_or(ty)) else { return None };
    let counted = signature.params.windows(2).zip(1..).filter_map(|(pair, position)| {
        let element = types.pointee(pair[0]).filter(|&it| types.is_const(it) && library.is_bytes(it))?;
        let bytes = if matches!(types.resolve(element), Type::Integer(_)) { "bytes, " } else { "" };
        let directive = format!("%param({position}, {bytes}length=${}) {name};", position + 1);
        library.is_integer(pair[1]).then(|| Guess::new(directive, "the number after it may be its length", false))
    });
    Some(counted.collect())
}
