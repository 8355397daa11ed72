//! Warnings for the calls that resolve, and may not be the ones that the script meant.

use super::{Callable, Parameter};
use crate::runtime::lua::Vm;
use crate::runtime::types::Ty;
use crate::runtime::values::rank;

/// The arguments are the whole stack.
pub(super) fn warn(vm: Vm, candidates: &[&'static Callable], chosen: &'static Callable) {
    let rivals = || candidates.iter().copied().filter(|rival| rival.parameters(vm).accepts_count(vm.top()));
    let lost = chosen.parameters(vm).list.iter().filter_map(|taken| lost_enumerator(vm, taken, rivals()));
    let found = chosen.parameters(vm).list.iter().filter_map(|taken| unmeant_enumerator(vm, taken, rivals()));
    let namesake = rivals().find(|rival| is_namesake(vm, chosen, rival)).map(|rival| {
        format!("is {}, and not {}: call one through its namespace's table", chosen.function.name, rival.function.name)
    });
    for doubt in lost.chain(found).chain(namesake) {
        vm.warn_once(format!("{}: {} {doubt}", vm.script_place().unwrap_or_default(), chosen.name()));
    }
}

fn value_type(parameter: &Parameter) -> Ty {
    parameter.element.as_pointer().map_or(parameter.element, |pointer| pointer.target)
}

/// An integer cannot say that it was an enumerator, and an overload for numbers would take it in silence.
fn lost_enumerator(vm: Vm, taken: &Parameter, rivals: impl Iterator<Item = &'static Callable>) -> Option<String> {
    let is_enum = value_type(taken).as_integer().is_some_and(|integer| integer.enumeration.is_some());
    let number = vm.value(taken.argument.filter(|_| !is_enum)?).as_integer()?;
    let others = rivals.flat_map(|rival| &rival.parameters(vm).list).filter(|other| other.argument == taken.argument);
    let ty = others.map(value_type).find(|ty| vm.has_read_enumerator(ty, Some(number)))?;
    let enumeration = ty.as_integer()?.enumeration?;
    let (enumerator, _) = enumeration.enumerators.iter().find(|(_, value)| *value == number)?;
    let (name, table) = (&enumeration.name, enumeration.name.rsplit("::").next()?);
    Some(format!(
        "takes {number} as a number; for the overload that takes a {name}, write {table}.{enumerator} or rhost.cast(\"{name}\", n)"
    ))
}

/// C++ would not take a number for an enumerator, and would convert it to the class that another overload has there.
fn unmeant_enumerator(vm: Vm, taken: &Parameter, rivals: impl Iterator<Item = &'static Callable>) -> Option<String> {
    let enumeration = value_type(taken).as_integer()?.enumeration.filter(|_| !vm.has_met_enum(value_type(taken)))?;
    let (argument, number) = (taken.argument?, vm.value(taken.argument?).as_integer()?);
    let others = rivals.flat_map(|rival| &rival.parameters(vm).list).filter(|other| other.argument == taken.argument);
    let converts = |other: &&Parameter| {
        value_type(other).as_record().is_some()
            && vm.tidily(|| rank(vm, other.element, argument)).is_ok_and(|cost| cost.is_some())
    };
    let class = value_type(others.into_iter().find(converts)?).name();
    Some(format!(
        "takes {number} as a {}; for the overload that takes a {class}, write rhost.type \"{class}\" ({number})",
        enumeration.name
    ))
}

/// Whether two functions of a header differ only in their namespaces, which the module has flattened.
fn is_namesake(vm: Vm, one: &'static Callable, other: &'static Callable) -> bool {
    let types = |function: &'static Callable| function.parameters(vm).list.iter().map(|it| std::ptr::from_ref(it.ty));
    let is_plain = |it: &Callable| !it.function.is_method && it.function.generic.is_none();
    let [own, others] = [one, other].map(|it| it.function.name.rsplit("::").next());
    one.module.is_some_and(|module| !module.interface().scopes.is_empty())
        && is_plain(one)
        && is_plain(other)
        && one.function.name != other.function.name
        && own == others
        && types(one).eq(types(other))
}
