//! When a pointer to one type may stand for a pointer to another.

use rhost_ffi::model::Address;

use super::record::Base;
use super::{Face, Kind, Memory, Module, Ty};
use crate::runtime::lua::Result;
use crate::runtime::lua::Vm;

/// Further than any base class.
const TO_VOID: u32 = 100;

/// Whether the two differ only in ways that cannot change what memory means: `const` inside, `long` for `long long`,
/// an enum for its integer, one `char` type for another.
pub(crate) fn is_same(a: Ty, b: Ty) -> bool {
    let (a, b) = (a.plain(), b.plain());
    std::ptr::eq(a, b)
        || match (&a.kind, &b.kind) {
            (Kind::Integer(x), Kind::Integer(y)) => {
                let enums = [x, y].iter().filter(|integer| integer.enumeration.is_some()).count();
                x.size == y.size
                    && (x.face == Face::Boolean) == (y.face == Face::Boolean)
                    && (enums == 1 || enums == 0 && (x.is_signed == y.is_signed || x.size == 1))
            }
            (Kind::Pointer(x), Kind::Pointer(y)) => is_same(x.target, y.target),
            (Kind::Array(x), Kind::Array(y)) => {
                (x.length == y.length || x.length.is_none() || y.length.is_none()) && is_same(x.element, y.element)
            }
            (Kind::Function(x), Kind::Function(y)) => {
                x.is_variadic == y.is_variadic
                    && x.params.len() == y.params.len()
                    && x.params
                        .iter()
                        .zip(&y.params)
                        .chain([(&x.result, &y.result)])
                        .all(|(x, y)| is_passed_alike(x, y))
            }
            _ => false,
        }
}

/// As C programs cast callbacks: `free` or `strcmp` serves where the parameters are other pointers.
fn is_passed_alike(a: Ty, b: Ty) -> bool {
    match (a.as_pointer(), b.as_pointer()) {
        (Some(x), Some(y)) if x.target.is_void() || y.target.is_void() => true,
        _ => is_same(a, b),
    }
}

/// How many steps lead from `from *` to `to *`; nothing if it does not convert.
pub(crate) fn distance(vm: Vm, from: Ty, to: Ty) -> Option<u32> {
    if is_same(from, to) {
        return Some(0);
    }
    if to.is_void() {
        return Some(TO_VOID);
    }
    let record = from.as_record()?;
    let through_base = public_bases(vm, from).filter_map(|base| distance(vm, base.ty, to)).min();
    let through_alias = || {
        let (module, class) = (record.source().module, record.class()?);
        let mut aliases = class.element.iter().chain(&class.converts_to).map(|id| vm.import_type(module, *id).ty);
        aliases
            .any(|alias| {
                is_same(alias, to)
                    || alias.as_pointer().is_some_and(|p| class.element.is_none() && is_same(p.target, to))
            })
            .then_some(0)
    };
    Some(through_base.or_else(through_alias)? + 1)
}

/// C's own inheritance: how many steps lead from a struct to one that it starts with, or whose fields it starts with.
/// It is no [`distance`], as the two are not one object to C++, to `==` or to ownership.
pub(crate) fn steps_to_start(vm: Vm, from: Ty, to: Ty) -> Option<u32> {
    let in_c = |ty: Ty| ty.as_record().map(|record| record.source().module).filter(|module| !module.interface().is_cxx);
    [in_c(from)?, in_c(to)?].into_iter().filter(|module| module.interface().has_headers).find_map(|module| {
        module.interface().types.steps_to_start(vm.record_in(module, from)?, vm.record_in(module, to)?)
    })
}

fn public_bases(vm: Vm, ty: Ty) -> impl Iterator<Item = &'static Base> {
    ty.as_record().map_or(&[][..], |record| record.bases(vm)).iter().filter(|base| base.model.is_public)
}

/// The base of `from` that is nearest to `to`, unless `from` needs no adjustment.
fn step_toward(vm: Vm, from: Ty, to: Ty) -> Option<&'static Base> {
    if is_same(from, to) || to.is_void() {
        return None;
    }
    let reaching = public_bases(vm, from).filter_map(|base| Some((distance(vm, base.ty, to)?, base)));
    reaching.min_by_key(|(distance, _)| *distance).map(|(_, base)| base)
}

/// The address of the `to` inside the live `from` at `address`. The types must have a [`distance`].
pub(crate) fn upcast(vm: Vm, mut from: Ty, to: Ty, mut address: Memory) -> Result<Memory> {
    while let Some(base) = step_toward(vm, from, to) {
        address = match (base.model.virtual_offset, base.model.offset, base.upcast) {
            (_, _, Some(converter)) => convert(vm, converter, address)?,
            (Some(entry), _, _) => address.shifted(address.read::<Memory>().shifted(entry as isize).read::<isize>()),
            (_, Some(offset), _) => address.at(offset as usize),
            _ => return Err(format!("where {} lies inside {} is unknown", base.ty.name(), from.name()).into()),
        };
        from = base.ty;
    }
    converter(vm, from, to).map_or(Ok(address), |converter| convert(vm, converter, address))
}

/// The interface's own code for a `%types` conversion.
fn converter(vm: Vm, from: Ty, to: Ty) -> Option<(&'static Module, &'static Address)> {
    let record = from.as_record()?;
    let (module, upcasts) = (record.source().module, &record.class()?.upcasts);
    upcasts
        .iter()
        .find(|(target, _)| std::ptr::eq(vm.import_record(module, *target), to))
        .map(|(_, code)| (module, code))
}

fn convert(vm: Vm, (module, code): (&'static Module, &'static Address), address: Memory) -> Result<Memory> {
    let code = module.locate(vm, code)?;
    // SAFETY: the model gives this piece the type `To *f(From *)`.
    Ok(unsafe { std::mem::transmute::<Memory, extern "C" fn(Memory) -> Memory>(code)(address) })
}

/// As `static_cast` from a base to `derived`: the offset of that base inside it.
pub(crate) fn downcast(vm: Vm, base: Ty, mut derived: Ty) -> Result<usize> {
    let mut total = 0;
    while let Some(step) = step_toward(vm, derived, base) {
        let offset = step.model.offset.filter(|_| step.model.virtual_offset.is_none());
        total +=
            offset.ok_or_else(|| format!("{} is not at a fixed place in {}", base.name(), derived.name()))? as usize;
        derived = step.ty;
    }
    match converter(vm, derived, base) {
        Some(_) => Err(format!("only the interface's code converts {} to {}", derived.name(), base.name()).into()),
        None => Ok(total),
    }
}
