//! Calling a generic function: a template, a deduced `auto`, a macro that is no expression.
//!
//! Such a function has no plan. Each call works out its arguments' C types, and finds or makes the *instance* for them:
//! an ordinary function in a module of its own, which no script sees. That is then called with the same stack, less the
//! template arguments. A failure is remembered as an instance is, so nothing is compiled twice.

mod argument;
mod headers;
mod reply;
mod spelling;

use std::cell::RefCell;
use std::ffi::c_int;

use rhost_ffi::instance::{PASSED_BACK, Request};
use rhost_ffi::model::{Function, Generic, Param, Usage, Variadic};
use rustc_hash::FxHashMap;

use self::argument::{Passed, Shape};
use super::choices::{Key, is_told_by_outline};
use super::{Callable, Next, glue};
use crate::runtime::lua::{Fault, Index, Result, Value, Vm};
use crate::runtime::objects::Handle;
use crate::runtime::types::{Module, Qualified, Ty};
use crate::runtime::values::{DYNAMIC, Scratch, rank, without_conversions};

/// What a generic overload costs: more than any that takes the arguments as they are, and less than a conversion.
const TEMPLATE: u32 = 1 << 20;
const FALLBACK: u32 = 1 << 22;
/// For an argument that only the compiler might convert.
const MISFIT: u32 = 1 << 17;

type Instances = FxHashMap<(*const Callable, Shape), std::result::Result<&'static Callable, String>>;

#[derive(Default)]
pub(crate) struct Generics {
    instances: RefCell<Instances>,
    /// By the identity of a table that lasts as long as the state.
    types: RefCell<FxHashMap<usize, Qualified>>,
    /// Those that no header declares.
    improvised: RefCell<FxHashMap<(*const Module, Usage), &'static Callable>>,
    replies: reply::Replies,
}

impl Vm {
    /// From now on the table, which must never be collected, stands for the type.
    pub fn let_stand_for(self, table: Value, ty: Qualified) {
        self.calls().generics.types.borrow_mut().insert(table.identity(), ty);
    }

    pub fn type_behind(self, value: Value) -> Option<Qualified> {
        value.is_table().then(|| self.calls().generics.types.borrow().get(&value.identity()).copied())?
    }

    /// A function of any arguments, for an expression that only the compiler can judge. It is a method unless it is a call.
    pub fn improvise(self, module: &'static Module, usage: Usage, name: &str) -> &'static Callable {
        let mut known = self.calls().generics.improvised.borrow_mut();
        known.entry((module, usage.clone())).or_insert_with(|| {
            let is_method = !matches!(usage, Usage::Call(_));
            let function = Function {
                name: name.to_owned(),
                is_method,
                params: vec![Param::default(); usize::from(is_method)],
                variadic: Some(Variadic { named: is_method.into(), is_open: true, printf_format: None }),
                generic: Some(Box::new(Generic { usage, ..Generic::default() })),
                ..Function::default()
            };
            Callable::new(self, Some(module), self.runtime.keep(function), name)
        })
    }
}

/// The stack indices of the template arguments: those after the object that are types, or the template's constants.
fn template_arguments(vm: Vm, function: &Function, generic: &Generic) -> std::ops::Range<Index> {
    let first = 1 + Index::from(function.is_method);
    let is_argument = |index: Index| {
        let value = vm.value(index);
        let is_constant = value.as_integer().is_some() || value.as_boolean().is_some();
        vm.type_behind(value).is_some() || is_constant && generic.constants.contains(&((index - first) as u32))
    };
    let takes_any = matches!(generic.usage, Usage::Call(_) | Usage::Method(_) | Usage::Value(_));
    first..(first..=vm.top()).find(|&index| !takes_any || !is_argument(index)).unwrap_or(first.max(vm.top() + 1))
}

/// Each other argument's stack index, with its parameter's type if that is declared.
fn arguments(
    vm: Vm,
    callable: &'static Callable,
    skipped: std::ops::Range<Index>,
) -> impl Iterator<Item = (Index, Option<Ty>)> {
    let declared = callable.parameters(vm).list.iter().map(|parameter| Some(parameter.ty).filter(|ty| !ty.is_void()));
    (1..=vm.top()).filter(move |index| !skipped.contains(index)).zip(declared.chain(std::iter::repeat(None)))
}

/// Whether C++ might convert to this type something that rhost does not.
fn is_class(ty: Ty) -> bool {
    ty.as_pointer().filter(|pointer| pointer.is_reference()).map_or(ty, |pointer| pointer.target).as_record().is_some()
}

/// As an overload. Only the count and the declared parameters are judged; the rest is the compiler's to say.
pub(super) fn cost(vm: Vm, callable: &'static Callable, generic: &Generic) -> Result<Option<u32>> {
    let skipped = template_arguments(vm, callable.function, generic);
    if !callable.parameters(vm).accepts_count(vm.top() - skipped.len() as Index) {
        return Ok(None);
    }
    let mut total = 0u32;
    for (index, declared) in arguments(vm, callable, skipped) {
        let is_object = index == 1 && callable.function.is_method;
        total += match declared.map(|ty| rank(vm, ty, index).map(|rank| (ty, rank))).transpose()? {
            None => 0,
            Some((_, Some(rank))) => rank.min(MISFIT / 2),
            Some((ty, None)) if is_class(ty) && !is_object => MISFIT,
            Some(_) => return Ok(None),
        };
    }
    Ok(Some(if generic.is_fallback { FALLBACK } else { TEMPLATE } + total.min(TEMPLATE - 1)))
}

/// What a call with some arguments comes to.
#[derive(Clone, Copy)]
pub(super) struct Instance {
    callable: &'static Callable,
    /// How many of them are template arguments.
    skipped: Index,
    /// Nothing is done around its call.
    is_plain: bool,
}

#[inline(always)]
pub(super) fn start(vm: Vm, callable: &'static Callable) -> Result<Next> {
    let known = callable.instances.get().and_then(|known| known.get(vm, Key::of_arguments(vm)?));
    let instance = known.map_or_else(|| find(vm, callable), Ok)?;
    (0..instance.skipped).for_each(|_| vm.remove(1 + Index::from(callable.function.is_method)));
    if instance.is_plain {
        Ok(Next::Call(instance.callable))
    } else {
        call(vm, callable, instance.callable).map(Next::Results)
    }
}

#[inline(never)]
fn find(vm: Vm, callable: &'static Callable) -> Result<Instance> {
    let (Some(generic), Some(module)) = (&callable.function.generic, callable.module) else {
        return Err(callable.unavailable("it is not a template"));
    };
    let skipped = template_arguments(vm, callable.function, generic);
    let shape = Shape::of(vm, callable, generic, skipped.clone()).map_err(|fault| fault.context(callable.name))?;
    let outline = settled_outline(vm, callable, skipped.clone())?;
    for ((index, _), passed) in arguments(vm, callable, skipped.clone()).zip(&shape.arguments) {
        matches!(passed, Passed::Function).then(|| reply::adapt(vm, index)).transpose()?;
    }
    let key = (std::ptr::from_ref(callable), shape);
    let known = vm.calls().generics.instances.borrow().get(&key).cloned();
    let found = known.unwrap_or_else(|| {
        let made = instantiate(vm, callable, module, &key.1.request(module, generic), &key.1.describe());
        vm.calls().generics.instances.borrow_mut().insert(key, made.clone());
        made
    })?;
    let is_plain = found.function.result.needs.is_empty()
        && found.function.name != PASSED_BACK
        && !(callable.function.is_method && gives_object_reference(vm, found));
    let instance = Instance { callable: found, skipped: skipped.len() as Index, is_plain };
    if let Some(outline) = outline {
        callable.instances.get_or_init(Box::default).set(vm, outline, instance);
    }
    Ok(instance)
}

/// Nothing if other arguments of the same outline could have another [`Shape`].
fn settled_outline(vm: Vm, callable: &'static Callable, skipped: std::ops::Range<Index>) -> Result<Option<Key>> {
    let mut is_settled = skipped.clone().all(|index| vm.value(index).is_table());
    for ((index, declared), parameter) in arguments(vm, callable, skipped).zip(&callable.parameters(vm).list) {
        if let Some(ty) = declared.filter(|_| is_settled) {
            let is_direct = without_conversions(vm, || rank(vm, ty, index))?.is_some_and(|cost| cost < DYNAMIC);
            is_settled = is_direct && is_told_by_outline(parameter, vm.value(index));
        }
    }
    Ok(Key::of_arguments(vm).filter(|_| is_settled))
}

#[inline(never)]
fn call(vm: Vm, callable: &'static Callable, instance: &'static Callable) -> Result<c_int> {
    make_lasting(vm, instance)?;
    let results = instance.call(vm)?;
    if instance.function.name == PASSED_BACK {
        reply::take_back(vm)?;
    } else if results == 1 && callable.function.is_method && gives_object_reference(vm, instance) {
        tie_to_container(vm)?;
    }
    Ok(results)
}

fn gives_object_reference(vm: Vm, instance: &'static Callable) -> bool {
    instance.parameters(vm).result.ty.as_pointer().is_some_and(|it| it.is_reference() && it.target.is_object())
}

/// A standard container's method that gives a reference, as `at` and `front` do, gives an element that may be erased.
fn tie_to_container(vm: Vm) -> Result<()> {
    let (Some(container), Some(result)) = (Handle::of(vm.value(1)), Handle::of(vm.peek())) else { return Ok(()) };
    let is_element = container.view.ty.as_collection(vm).is_some_and(|it| std::ptr::eq(it.element, result.view.ty));
    if is_element && result.view.ty.is_object() { result.object().lie_in_container(container) } else { Ok(()) }
}

#[cold]
fn instantiate(
    vm: Vm,
    callable: &'static Callable,
    module: &'static Module,
    request: &Request,
    list: &str,
) -> std::result::Result<&'static Callable, String> {
    let explain = |reason: String| format!("{}{list}: {reason}", callable.name);
    let (module, id) = glue::instantiate(vm, module, request, callable.function).map_err(explain)?;
    let instance = Callable::new(vm, Some(module), module.interface().function(id), callable.name);
    instance.probe(vm).map_err(explain).map(|()| instance)
}

/// A result that rhost cannot look into may refer to any argument, so each becomes an object that it can keep.
fn make_lasting(vm: Vm, instance: &'static Callable) -> Result<()> {
    for parameter in
        instance.function.result.needs.iter().filter_map(|&at| instance.parameters(vm).list.get(at as usize))
    {
        if let Some((index, pointer)) = parameter.argument.zip(parameter.ty.as_pointer())
            && Handle::of(vm.value(index)).is_none()
        {
            Scratch::lasting(vm)
                .push_value(pointer.target, Some(index))
                .map_err(|fault: Fault| fault.context(instance.name))?;
            vm.replace(index);
        }
    }
    Ok(())
}
