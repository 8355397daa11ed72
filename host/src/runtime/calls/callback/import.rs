//! A Lua function in place of a C function that the bound libraries import, for `rhost.mock`.
//!
//! It must be able to pass a call on unchanged. So pointers are plain addresses here, with no ownership and no identity,
//! the real function has none of the interface's roles, and `errno` goes through.

use std::cell::{Cell, RefCell};
use std::ffi::c_int;
use std::ptr::NonNull;

use rhost_ffi::call::{Closure, Handler};
use rhost_ffi::link::{Library, Replacement};
use rhost_ffi::model::{Callee, Form, Function, IntegerKind, Param, Type, Variadic};

use super::{Reply, Signature};
use crate::runtime::calls::{Callable, Parameters, full};
use crate::runtime::lua::{Entrance, Fault, Registered, Result, Value, Vm, errno};
use crate::runtime::objects::{Disposal, Handle, Object, State, View};
use crate::runtime::types::{Memory, Module, Ty};
use crate::runtime::values;

/// The `...` of each of these is at most one integer or pointer, which is passed on as a last argument.
const WITH_ONE_MORE: [&str; 7] = ["open", "open64", "openat", "openat64", "fcntl", "fcntl64", "ioctl"];

/// The identity and the C address of each argument that became a string.
type Strings = Vec<Option<(usize, Memory)>>;

pub(crate) struct Import {
    symbol: &'static str,
    real: Memory,
    real_callable: &'static Callable,
    params: Vec<Ty>,
    result: Ty,
    signature: &'static Signature,
    /// An object whose value is the Lua function, and which keeps what that returns.
    keeper: Registered,
    /// For each running call.
    strings: RefCell<Vec<Strings>>,
    code: Cell<Memory>,
    replacement: RefCell<Option<Replacement>>,
}

/// The name under which a library exports the function, if it is one that a library can.
pub(crate) fn symbol_of(function: &Function) -> Option<&str> {
    if let Callee::Direct(address) = &function.callee { address.exported.as_deref() } else { None }
}

impl Import {
    pub fn new(module: &'static Module, function: &'static Function, stand_in: Value) -> Result<&'static Import> {
        let vm = stand_in.vm;
        let symbol = symbol_of(function).ok_or_else(|| Fault::new("it is not a function that a library exports"))?;
        let real = [module].into_iter().chain(vm.types().modules()).find_map(|module| module.find_symbol(symbol));
        let real = real.ok_or_else(|| module.linker.describe_absence(symbol))?;

        // C may write to a `char *`, or free it.
        let plain = |param: &Param| match module.ctype(vm, param.ty) {
            ty if ty.as_pointer().is_some_and(|to| to.text.is_some() && !to.is_const) => {
                vm.formed_type(ty, Form::Handle)
            }
            ty => ty,
        };
        let named = function.variadic.map_or(usize::MAX, |variadic| variadic.named as usize);
        let (mut params, result) =
            (Vec::from_iter(function.params.iter().take(named).map(plain)), plain(&function.result));
        let model = vm.runtime.keep(Function {
            name: function.name.clone(),
            params: vec![Param::default(); params.len()],
            variadic: function.variadic.map(|known| Variadic { is_open: true, ..known }),
            ..Function::default()
        });
        let real_callable = Callable::new(vm, None, model, &model.name);
        real_callable.parameters.set(Some(vm.runtime.keep(Parameters::new(vm, model, &params, result))));
        if function.variadic.is_some() && WITH_ONE_MORE.contains(&symbol) {
            params.push(vm.basic_type(&Type::Integer(IntegerKind::Long)));
        }

        let signature = Signature::new(vm, &params, result)?;
        vm.push_token(
            View::new(Memory::new(model), vm.basic_type(&Type::Void)),
            Disposal::custom(|_| {}),
            0,
            stand_in,
        )?;
        let (keeper, code) = (vm.pop_for_ever()?, Memory::NULL.into());
        let (strings, replacement) = (RefCell::default(), RefCell::default());
        let import = vm.runtime.keep(Import {
            symbol,
            real,
            real_callable,
            params,
            result,
            signature,
            keeper,
            strings,
            code,
            replacement,
        });
        let handler = StandIn { entrance: Entrance::new(vm), reply: signature.reply.clone(), real, import };
        let closure = Closure::new(signature.reply.convention.clone(), Box::new(handler))?;
        import.code.set(Memory::new(closure.code()));
        // A library may copy the address, and call it at any time.
        vm.runtime.crossings.keep_for_c(Box::new(closure));
        Ok(import)
    }

    /// Sends the calls of the libraries that are bound now to the Lua function, or back to the real one.
    pub fn switch(&self, vm: Vm, is_on: bool) -> Result<()> {
        self.replacement.take();
        let address = |code: Memory| NonNull::new(code.as_ptr());
        let Some((real, code)) = address(self.real).zip(address(self.code.get())).filter(|_| is_on) else {
            return Ok(());
        };
        let mut libraries: Vec<Library> = Vec::new();
        for library in vm.types().modules().iter().flat_map(|module| module.linker.libraries()) {
            libraries.extend((!libraries.contains(library)).then(|| library.clone()));
        }
        // SAFETY: the closure has the declared type, and is never freed.
        self.replacement.replace(Some(unsafe { Replacement::new(&libraries, self.symbol, real, code) }?));
        Ok(())
    }

    /// Takes the whole stack as arguments. A string that C gave goes back as C's own pointer, which a result may lie in.
    pub fn call_real(&self, vm: Vm) -> Result<c_int> {
        let strings = self.strings.borrow().last().cloned().unwrap_or_default();
        for ((index, string), ty) in (1..=vm.top()).zip(strings).zip(&self.params) {
            if let Some((_, address)) = string.filter(|(identity, _)| vm.value(index).identity() == *identity) {
                push_address(vm, ty, address)?;
                vm.replace(index);
            }
        }
        full::call_code(vm, self.real_callable, self.real)
    }

    fn call_stand_in(&self, vm: Vm, frame: Memory) -> Result<()> {
        let keeper = Object::of(vm.value(vm.push(self.keeper)?)).ok_or_else(|| Fault::new("the mock is gone"))?;
        let (function, mut strings) = (keeper.push_main_value()?.index, Vec::new());
        for (index, &ty) in self.params.iter().enumerate() {
            let place = frame.at(self.signature.reply.convention.offset(index));
            match ty.as_pointer().filter(|pointer| pointer.text.is_none() && !pointer.is_reference()) {
                Some(_) => push_address(vm, ty, place.read())?,
                None => values::push_argument(vm, ty, place)?,
            }
            let is_string = ty.as_text().is_some() && vm.peek().as_bytes().is_some();
            strings.push(is_string.then(|| (vm.peek().identity(), place.read())));
        }
        self.strings.borrow_mut().push(strings);
        let outcome = vm.call(function, Some(1));
        self.strings.borrow_mut().pop();
        outcome?;

        let borrowed = Handle::of(vm.peek()).filter(|handle| handle.object().state() == State::Borrowed);
        let address = borrowed.zip(self.result.as_pointer()).map(|(handle, pointer)| handle.address_as(vm, pointer));
        match address.transpose()?.flatten() {
            // Keeping its handle would hide a leak of it.
            Some(address) => frame.at(self.signature.reply.convention.result()).write(address),
            None if self.result.is_void() => {}
            None => {
                self.signature.give_result(vm, function, frame, keeper).map_err(|fault| fault.context("bad result"))?
            }
        }
        Ok(())
    }
}

fn push_address(vm: Vm, ty: Ty, address: Memory) -> Result<()> {
    match ty.as_pointer().filter(|_| !address.is_null()) {
        Some(pointer) => {
            vm.push_unlisted(View { is_const: pointer.is_const, ..View::new(address, pointer.target) }).map(drop)
        }
        None => vm.push_nil(),
    }
}

struct StandIn {
    entrance: Entrance,
    reply: Reply,
    real: Memory,
    /// It is the runtime's, and is used only once inside it.
    import: &'static Import,
}

impl Handler for StandIn {
    fn handle(&self, frame: *mut u8) {
        let (mut code, mut has_result) = (errno(), false);
        let has_run = self.entrance.enter(|vm| {
            vm.runtime.errno.set(code);
            let outcome = self.import.call_stand_in(vm, Memory::new(frame));
            (code, has_result) = (vm.runtime.errno.get(), outcome.is_ok());
            outcome.map_err(|fault| fault.context(format_args!("the mock of {}", self.import.real_callable.name())))
        });
        // SAFETY: the pointer is this thread's `errno`, and the frame is that of a call of the real function.
        unsafe {
            *libc::__errno_location() = code;
            if !has_run {
                return self.reply.convention.call(self.real.as_ptr(), frame);
            }
        }
        if !has_result {
            self.reply.give_nothing(Memory::new(frame));
        }
    }
}
