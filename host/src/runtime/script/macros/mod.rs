//! A header's macros, as a script uses them.
//!
//! The first use with given types of arguments has [`rhost_ffi::macros`] plan the macro for those. `program` joins that
//! plan to the runtime's types and functions, and `numbers`, `run` and `pointers` carry it out.

mod numbers;
mod pointers;
mod program;
mod run;

use std::cell::{OnceCell, RefCell};
use std::ffi::c_int;
use std::rc::Rc;

use rhost_ffi::macros::{Argument, Kind, Outline, Refusal, Usage};
use rhost_ffi::model::{self, Macro};
use rustc_hash::FxHashMap;

use self::program::Program;
use super::library::type_argument;
use super::module::{Origin, Scope, class_table};
use super::name_cache::NameCache;
use crate::runtime::calls::Callable;
use crate::runtime::lua::{Fault, Index, Registered, Result, Value, ValueKind, Vm};
use crate::runtime::objects::Handle;
use crate::runtime::types::{Module, Qualified, Ty};

/// How many lists of argument types one macro remembers.
const MAX_PROGRAMS: usize = 64;

#[derive(Default)]
pub(super) struct Macros {
    bound: RefCell<FxHashMap<*const Macro, &'static Bound>>,
    /// Those that are read as variables are.
    live: NameCache<&'static Bound>,
    /// The Lua function for each C function that a macro calls.
    functions: RefCell<FxHashMap<*const Callable, Registered>>,
}

struct Bound {
    module: &'static Module,
    /// As the script knows it.
    name: &'static str,
    outline: Outline,
    /// The name and usage of each parameter that a script passes.
    params: Vec<(String, Usage)>,
    /// It is never dropped, so running it takes no count.
    first: OnceCell<(Vec<Shape>, Rc<Program>)>,
    programs: RefCell<Vec<(Vec<Shape>, Rc<Program>)>>,
    /// This one assigns its argument to the macro.
    is_setter: bool,
    /// The Lua function for that, if the macro is an lvalue.
    setter: OnceCell<Option<Registered>>,
}

/// All that a plan depends on in one argument.
#[derive(PartialEq)]
enum Shape {
    Plain(ValueKind),
    Integer,
    /// The type's number, whether it is const, and its length where `sizeof` may ask.
    Handle(usize, bool, Option<usize>),
    Text(Vec<u8>),
}

/// A macro that a module has, and that no export of it hides.
#[derive(Clone, Copy)]
pub(super) struct Found {
    module: &'static Module,
    name: &'static str,
    source: &'static Macro,
}

impl Found {
    pub fn in_module(module: &'static Module, name: &str) -> Option<Found> {
        let exports = &module.interface().macros.exports;
        let (name, source) =
            exports.get_key_value(name).or_else(|| exports.get_key_value(&model::keyword_name(name)?))?;
        Some(Found { module, name, source })
    }

    fn bind(self, vm: Vm) -> Result<&'static Bound> {
        let (Found { module, name, source }, known) = (self, &vm.script().macros.bound);
        if let Some(bound) = known.borrow().get(&std::ptr::from_ref(source)) {
            return Ok(bound);
        }
        let outline = module.macro_reader().outline(&source.name).map_err(|reason| {
            format!("the macro {name} ({}) is unavailable: {reason}", module.interface().describe_place(source.place))
        })?;
        let passed = outline.params.iter().filter(|param| param.usage != Usage::Hidden);
        let params = passed.map(|param| (param.name.clone(), param.usage)).collect();
        let bound = vm.runtime.keep(Bound::new(module, name, outline, params));
        known.borrow_mut().insert(source, bound);
        Ok(bound)
    }

    /// Whether reading it runs nothing, so that `pairs` may.
    pub fn is_inert(self, vm: Vm) -> bool {
        self.bind(vm).is_ok_and(|bound| bound.outline.kind != Kind::Value)
    }

    pub fn is_usable(self, vm: Vm) -> bool {
        self.bind(vm).is_ok()
    }

    /// Pushes what the name gives, and returns whether that never changes. If it may, the stack is cleared first.
    pub fn push(self, vm: Vm, scope: &Scope, key: Value) -> Result<bool> {
        let bound = self.bind(vm)?;
        match bound.outline.kind {
            Kind::Function => {
                vm.push_function(move |vm| bound.call(vm))?;
                Origin::Macro { module: self.module, source: self.source, name: self.name }.attach(vm, vm.peek())?;
            }
            Kind::Type(ty) => match vm.import_macro_type(self.module, ty).ty.as_record() {
                Some(record) if record.class().is_some() => _ = vm.push(class_table(vm, record.source())?)?,
                _ => _ = vm.push(&*self.source.name)?,
            },
            Kind::Value | Kind::Literal => {
                vm.script().macros.live.set(scope, key, bound)?;
                bound.push_value(vm)?;
            }
        }
        Ok(matches!(bound.outline.kind, Kind::Function | Kind::Type(_)))
    }

    /// Assigns the value at `index`, unless the macro is no lvalue.
    pub fn assign(self, vm: Vm, index: Index) -> Result<bool> {
        let Some(bound) = self.bind(vm).ok().filter(|it| matches!(it.outline.kind, Kind::Value | Kind::Literal)) else {
            return Ok(false);
        };
        bound.setter(vm)?.map_or(Ok(false), |setter| vm.call_with(setter, &[vm.value(index)], 0).map(|()| true))
    }
}

/// As [`Found::push`], for a live macro that has lately been read under this key.
#[inline]
pub(super) fn push_recent(vm: Vm, scope: &Scope, key: Value) -> Option<Result<c_int>> {
    vm.script().macros.live.get(scope, key).map(|bound| bound.push_value(vm).map(|()| 1))
}

impl Bound {
    fn new(module: &'static Module, name: &'static str, outline: Outline, params: Vec<(String, Usage)>) -> Bound {
        Bound {
            module,
            name,
            outline,
            params,
            first: OnceCell::new(),
            programs: RefCell::default(),
            is_setter: false,
            setter: OnceCell::new(),
        }
    }

    fn setter(&self, vm: Vm) -> Result<Option<Registered>> {
        if let Some(known) = self.setter.get() {
            return Ok(*known);
        }
        let trial = self.module.macro_reader().plan_assignment(&self.outline, Argument::Nil);
        let make = || {
            let plain = Bound::new(self.module, self.name, self.outline.clone(), vec![(String::new(), Usage::Value)]);
            let setter = vm.runtime.keep(Bound { is_setter: true, ..plain });
            vm.push_function(move |vm| setter.call(vm)).and_then(|_| vm.pop_for_ever())
        };
        let setter = matches!(trial, Ok(_) | Err(Refusal::Expected(..))).then(make).transpose()?;
        Ok(*self.setter.get_or_init(|| setter))
    }

    fn push_value(&'static self, vm: Vm) -> Result<()> {
        vm.truncate(0);
        match self.call(vm)? {
            0 => vm.push_nil()?,
            results => vm.truncate(vm.top() - results + 1),
        }
        Ok(())
    }

    fn usage(&self, position: usize) -> Usage {
        self.params.get(position).map_or(Usage::Value, |param| param.1)
    }

    /// Takes the whole stack as arguments.
    #[inline(always)]
    fn call(&'static self, vm: Vm) -> Result<c_int> {
        match self.first.get() {
            Some((shapes, program)) if self.all_fit(vm, shapes) => program.run(vm, self),
            _ => self.call_other(vm),
        }
    }

    #[inline(always)]
    fn all_fit(&self, vm: Vm, shapes: &[Shape]) -> bool {
        if !vm.has_top(shapes.len() as Index) {
            return false;
        }
        for (position, shape) in shapes.iter().enumerate() {
            // SAFETY: just checked, and looking at an argument leaves the stack as it is.
            if !self.fits(shape, unsafe { vm.present_value(position as Index + 1) }, position) {
                return false;
            }
        }
        true
    }

    #[inline(never)]
    fn call_other(&'static self, vm: Vm) -> Result<c_int> {
        let known = self.programs.borrow().iter().find(|(shapes, _)| self.all_fit(vm, shapes)).map(|it| it.1.clone());
        known.map_or_else(|| self.plan(vm), Ok)?.run(vm, self)
    }

    /// Whether the value has this shape. The usual ones need not be made.
    #[inline(always)]
    fn fits(&self, shape: &Shape, value: Value, position: usize) -> bool {
        match *shape {
            Shape::Integer => value.as_integer().is_some(),
            Shape::Plain(ValueKind::String) => value.as_bytes().is_some(),
            Shape::Plain(ValueKind::Number) => value.as_float().is_some(),
            Shape::Handle(number, is_const, None) if self.usage(position) == Usage::Value => {
                Handle::of(value).is_some_and(|it| (it.view.ty.number, it.view.is_const) == (number, is_const))
            }
            _ => self.has_shape(shape, value.vm, position),
        }
    }

    #[inline(never)]
    fn has_shape(&self, shape: &Shape, vm: Vm, position: usize) -> bool {
        *shape == shape_of(vm.value(position as Index + 1), self.usage(position))
    }

    #[cold]
    fn plan(&'static self, vm: Vm) -> Result<Rc<Program>> {
        let (given, wanted) = (vm.top() as usize, self.params.len());
        if given < wanted || (given > wanted && !self.outline.is_variadic) {
            let names: Vec<_> = self.params.iter().map(|param| param.0.as_str()).collect();
            let (least, plural) =
                (if self.outline.is_variadic { "at least " } else { "" }, if wanted == 1 { "" } else { "s" });
            return Err(format!(
                "{}: expected {least}{wanted} argument{plural} ({}), got {given}",
                self.name,
                names.join(", ")
            )
            .into());
        }
        let values = || (0..given).map(|position| (vm.value(position as Index + 1), self.usage(position)));
        let shapes: Vec<Shape> = values().map(|(value, usage)| shape_of(value, usage)).collect();
        let arguments = values().map(|(value, usage)| self.argument(value, usage)).collect::<Result<Vec<_>>>()?;
        let planned = match &arguments[..] {
            [value] if self.is_setter => self.module.macro_reader().plan_assignment(&self.outline, value.clone()),
            _ => self.module.macro_reader().plan(&self.outline, &arguments),
        };
        let is_lasting = !shapes.iter().any(|shape| matches!(shape, Shape::Text(_) | Shape::Handle(.., Some(_))));
        let plan = planned.map_err(|refusal| self.refuse(vm, &refusal))?;
        let program = Rc::new(Program::new(vm, self, plan, is_lasting).map_err(|fault| fault.context(self.name))?);
        if let Err(later) = self.first.set((shapes, program.clone())) {
            let mut programs = self.programs.borrow_mut();
            programs.truncate(MAX_PROGRAMS - 2);
            programs.push(later);
        }
        Ok(program)
    }

    fn argument(&self, value: Value, usage: Usage) -> Result<Argument> {
        Ok(match shape_of(value, usage) {
            Shape::Integer => Argument::Integer,
            Shape::Plain(ValueKind::Number) => Argument::Float,
            Shape::Plain(ValueKind::Boolean) => Argument::Boolean,
            Shape::Plain(ValueKind::Nil) => Argument::Nil,
            Shape::Plain(ValueKind::String) => Argument::String,
            Shape::Plain(_) => Argument::Other,
            Shape::Text(text) => Argument::Text(text),
            Shape::Handle(_, is_const, length) => {
                let ty: Ty = Handle::of(value).ok_or_else(|| Fault::expected("a handle", value))?.view.ty;
                let element = value.vm.export_macro_type(self.module, Qualified { ty, is_const });
                let array = length.map(|length| model::Type::Array { element, length: Some(length as u64) });
                Argument::Handle(array.map_or(element, |array| self.module.macro_reader().types_mut().intern(array)))
            }
        })
    }

    /// Says which of the macro's arguments a fault is about. An assignment has none.
    #[cold]
    fn blame(&self, position: usize, fault: Fault) -> Fault {
        if self.outline.kind == Kind::Function {
            fault.context(self.bad_argument(position))
        } else {
            fault.context(self.name)
        }
    }

    fn bad_argument(&self, position: usize) -> String {
        let param = self.params.get(position).map(|param| format!(" ({})", param.0)).unwrap_or_default();
        format!("{}: bad argument #{}{param}", self.name, position + 1)
    }

    #[cold]
    fn refuse(&self, vm: Vm, refusal: &Refusal) -> Fault {
        match refusal {
            Refusal::Expected(position, wanted) => {
                self.blame(*position, Fault::expected(wanted, vm.value(*position as Index + 1)))
            }
            Refusal::Unusable(reason) => Fault::new(format!("{}: {reason}", self.name)),
            Refusal::NeedsCompiler => Fault::new(format!("{}: only a compiler can evaluate it", self.name)),
        }
    }
}

fn shape_of(value: Value, usage: Usage) -> Shape {
    if usage != Usage::Value
        && let Some(text) = spelling(value, usage)
    {
        return Shape::Text(text);
    }
    if value.as_integer().is_some() {
        return Shape::Integer;
    }
    match Handle::of(value) {
        Some(Handle { view, .. }) => {
            Shape::Handle(view.ty.number, view.is_const, view.count().filter(|_| usage == Usage::Type))
        }
        None => Shape::Plain(value.kind()),
    }
}

/// The text of an argument that is to be spelled into the macro's body.
#[cold]
fn spelling(value: Value, usage: Usage) -> Option<Vec<u8>> {
    match (value.as_bytes(), value.as_integer()) {
        (Some(bytes), _) => Some(bytes.to_vec()),
        (_, Some(integer)) => (usage != Usage::Type).then(|| integer.to_string().into_bytes()),
        _ if Handle::of(value).is_some() => None,
        _ => type_argument(value.vm, value.index).ok().map(|found| found.ty.name().into_bytes()),
    }
}
