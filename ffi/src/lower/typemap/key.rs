//! The patterns that a type matches, in the order that SWIG tries them.
//!
//! A type is tried as written, then with `ANY` for its dimensions, without its template arguments, and without each
//! qualifier. Then one typedef is reduced and the same is tried again. Last come the `SWIGTYPE` defaults, from the most
//! specific. Patterns are compared by name, as one may be written before its type is declared.

use crate::lower::select::{template_name, without_spaces};
use crate::model::{Type, TypeId, Types};
use crate::semantics::ANY_LENGTH;

pub const ANY_TYPE: &str = "SWIGTYPE";
pub const ANY_ENUM: &str = "enum SWIGTYPE";

/// No real type is nested this deep, and the search is quadratic in the depth.
const MAX_STEPS: usize = 32;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Key {
    /// Outermost first.
    steps: Vec<Step>,
    pub base: String,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum Step {
    Pointer,
    Reference,
    RvalueReference,
    MemberPointer,
    Array(Option<u64>),
    Const,
    Volatile,
    /// With its parameters, spelled.
    Function(String),
}

impl Step {
    fn is_qualifier(&self) -> bool {
        matches!(self, Step::Const | Step::Volatile)
    }
}

/// Adds the steps down to the first named type, and gives that.
fn descend(types: &Types, mut ty: TypeId, steps: &mut Vec<Step>) -> TypeId {
    loop {
        let (step, inner) = match &types[ty] {
            Type::Pointer(inner) => (Step::Pointer, *inner),
            Type::Reference(inner) => (Step::Reference, *inner),
            Type::RvalueReference(inner) => (Step::RvalueReference, *inner),
            Type::MemberPointer { pointee, .. } => (Step::MemberPointer, *pointee),
            Type::Array { element, length } => (Step::Array(*length), *element),
            Type::Function(signature) => {
                let params: Vec<String> = signature.params.iter().map(|&param| types.spell(param)).collect();
                (Step::Function(params.join(",") + &signature.qualifiers()), signature.result)
            }
            Type::Qualified { inner, is_const, is_volatile } => {
                for (is_set, step) in [(is_const, Step::Const), (is_volatile, Step::Volatile)] {
                    let present = steps.iter().rev().take_while(|step| step.is_qualifier()).count();
                    let first = steps.len() - present;
                    if *is_set && !steps[first..].contains(&step) {
                        steps.insert(if step == Step::Const { first } else { steps.len() }, step);
                    }
                }
                ty = *inner;
                continue;
            }
            _ => return ty,
        };
        // An array's qualifiers are its elements'.
        let outer = steps.iter().rposition(|step| !step.is_qualifier()).map_or(0, |last| last + 1);
        steps.insert(if matches!(step, Step::Array(_)) { outer } else { steps.len() }, step);
        ty = inner;
    }
}

impl Key {
    pub fn of(types: &Types, ty: TypeId) -> Key {
        let mut steps = Vec::new();
        let leaf = descend(types, ty, &mut steps);
        Key { steps, base: without_spaces(&types.spell(leaf)) }
    }

    fn with_any_lengths(&self) -> Key {
        let any =
            |step: &Step| if let Step::Array(Some(_)) = step { Step::Array(Some(ANY_LENGTH)) } else { step.clone() };
        Key { steps: self.steps.iter().map(any).collect(), base: self.base.clone() }
    }
}

/// The patterns for `ty` that name it or what its typedefs stand for, then the defaults.
pub fn candidates(types: &Types, ty: TypeId) -> (Vec<Key>, Vec<Key>) {
    let mut named = Vec::new();
    let mut steps = Vec::new();
    let mut leaf = descend(types, ty, &mut steps);
    while steps.len() <= MAX_STEPS {
        add_variants(Key { steps: steps.clone(), base: without_spaces(&types.spell(leaf)) }, &mut named);
        let Type::Alias { target, .. } = types[leaf] else { break };
        leaf = descend(types, target, &mut steps);
    }
    named.dedup();
    steps.truncate(MAX_STEPS);
    (named, defaults(steps, matches!(types[leaf], Type::Enum(_))))
}

fn add_variants(mut key: Key, keys: &mut Vec<Key>) {
    loop {
        let template = Key { steps: key.steps.clone(), base: template_name(&key.base).to_owned() };
        keys.extend([key.clone(), key.with_any_lengths(), template]);
        let Some(innermost) = key.steps.iter().rposition(Step::is_qualifier) else { return };
        key.steps.remove(innermost);
    }
}

fn defaults(steps: Vec<Step>, is_enum: bool) -> Vec<Key> {
    let mut key = Key { steps, base: if is_enum { ANY_ENUM } else { ANY_TYPE }.to_owned() }.with_any_lengths();
    let mut keys = Vec::new();
    if is_enum {
        add_variants(key.clone(), &mut keys);
        key.base = ANY_TYPE.to_owned();
    }
    loop {
        keys.push(key.clone());
        match key.steps.pop() {
            Some(Step::Array(Some(_))) => key.steps.push(Step::Array(None)),
            Some(Step::Array(None) | Step::MemberPointer) => key.steps.push(Step::Pointer),
            // A const pointer is a pointer before it is any const value.
            Some(Step::Pointer) if key.steps.len() == 1 && key.steps[0].is_qualifier() => {
                key.steps = vec![Step::Pointer]
            }
            Some(_) => {}
            None => return keys,
        }
    }
}
