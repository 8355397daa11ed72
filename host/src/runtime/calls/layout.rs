//! Working out a function's frame, and the lowest level that can call it.
//!
//! ```text
//! | the convention's frame | cells, stand-ins and strings | copies of text, below the full level |
//! ```

use std::mem::MaybeUninit;

use rhost_ffi::call::Convention;
use rhost_ffi::model::{Direction, Driver, Role};

use super::input::Input;
use super::plan::{Blank, Output, Plan, Sequel, Target};
use super::returned::{Converted, Returned, may_point_into_loan};
use super::run::Level;
use super::step::{Step, is_consumed_handle};
use super::{Callable, Parameter, raises};
use crate::runtime::lua::Vm;
use crate::runtime::types::{Container, Kind, Memory, is_sanitized};
use crate::runtime::values::Number;

const FRAME_BYTES: usize = 512;
pub(super) const TEXT_COPY_BYTES: usize = 256;
/// The last has as much again after it, for C that takes a string for a buffer.
const MAX_TEXT_COPIES: usize = 3;
const MAX_OUTPUTS: usize = 4;
/// Where a text result that must be freed waits to become a Lua string. By then C has no use for those bytes.
pub(super) const TEXT_RESULT: usize = FRAME_BYTES + MAX_TEXT_COPIES * TEXT_COPY_BYTES;
/// With the outputs and the result, within what a C function may push.
const MAX_DEFAULTS: usize = 8;

/// The memory of a call below the full level.
#[repr(C, align(16))]
pub(super) struct Room(MaybeUninit<[u8; TEXT_RESULT + TEXT_COPY_BYTES]>);

impl Room {
    #[inline(always)]
    pub fn new() -> Room {
        Room(MaybeUninit::uninit())
    }

    #[inline(always)]
    pub fn frame(&mut self) -> Memory {
        Memory::new(self.0.as_mut_ptr())
    }
}

/// Hands out the bytes that follow the arguments.
pub(super) struct Spare {
    end: usize,
    limit: usize,
    text_copies: usize,
    /// Nothing that the call gives could point into what it is lent.
    pub may_lend: bool,
    /// Nor could any object keep that.
    pub may_copy: bool,
}

impl Spare {
    pub fn take(&mut self, bytes: usize) -> Option<usize> {
        let start = self.end;
        (start + bytes <= self.limit).then(|| self.end += bytes.next_multiple_of(8)).map(|()| start)
    }

    /// For something that C is lent.
    pub fn for_loan(&mut self, bytes: usize) -> Option<usize> {
        if self.may_lend { self.take(bytes) } else { None }
    }

    /// Under a sanitizer a copy is a block of its own, so that an overflow is seen.
    pub fn for_text_copy(&mut self) -> Option<usize> {
        let is_possible = self.may_copy && self.text_copies < MAX_TEXT_COPIES && !is_sanitized();
        is_possible.then(|| self.text_copies += 1).map(|()| FRAME_BYTES + (self.text_copies - 1) * TEXT_COPY_BYTES)
    }
}

/// What the parameters come to, before the level is chosen.
#[derive(Default)]
struct Draft {
    blanks: Vec<Blank>,
    outputs: Vec<Output>,
    strings: Vec<usize>,
    /// The positions of the counts that steps fill in.
    counts: Vec<usize>,
    /// The offset of the pointer through which an object is made.
    object_pointer: Option<usize>,
    /// Some parameter has no step.
    is_unusual: bool,
}

impl Plan {
    /// Lays out the arguments and the result, and returns the lowest level that can make the call.
    pub(super) fn lay_out(&mut self, vm: Vm, callable: &Callable, convention: &Convention) -> Level {
        let parameters = self.parameters;
        let given = parameters.list.iter().filter(|it| it.model.is_output()).chain([&parameters.result]);
        let may_lend = !parameters.gives_pointers && !given.into_iter().any(|it| may_point_into_loan(it.element));
        let mut spare = Spare {
            end: convention.frame_size().next_multiple_of(16),
            limit: if callable.function.variadic.is_some() { 0 } else { FRAME_BYTES },
            text_copies: 0,
            may_lend,
            may_copy: may_lend && !self.keeping.is_needed,
        };
        let mut draft = Draft { object_pointer: convention.result_pointer(), ..Draft::default() };
        for (position, parameter) in parameters.list.iter().enumerate() {
            self.lay_out_parameter(vm, (position, parameter), convention, &mut spare, &mut draft);
        }
        // Each count must come from exactly one string.
        let counts = (0..parameters.list.len()).filter(|position| parameters.list[*position].model.role == Role::Count);
        draft.counts.sort_unstable();
        draft.is_unusual |= !counts.eq(draft.counts.iter().copied());
        draft.is_unusual |= parameters.list.iter().any(|parameter| !parameter.model.needs.is_empty());
        let returned = Returned::of(vm, parameters, draft.object_pointer, &mut spare);
        self.frame_size = spare.end;

        let consumed = parameters.list.iter().find(|parameter| is_consumed_handle(parameter));
        let driver = callable.function.driver.as_deref().filter(|it| !(it.only_catches && consumed.is_none()));
        let has_loans = self.steps().any(Step::is_loan);
        let has_cleanup = parameters.list.iter().any(|it| it.model.cleanup.is_some() || it.model.ends_cleanup);
        let needs_full = draft.is_unusual
            || callable.function.variadic.is_some()
            || self.is_traced
            || self.has_landing
            || has_cleanup
            || has_loans && !may_lend
            || parameters.list.iter().filter(|parameter| is_consumed_handle(parameter)).count() > 1
            || !self.has_driver_ready(vm, callable);
        let fits = spare.end <= FRAME_BYTES
            && draft.outputs.len() <= MAX_OUTPUTS
            && (parameters.accepted - parameters.required) as usize <= MAX_DEFAULTS;
        let Some(mut returned) = returned.filter(|_| fits && !needs_full) else { return Level::Full };
        let needs = &parameters.result.model.needs;
        let needed = needs.iter().map(|position| {
            parameters.list.get(*position as usize).filter(|it| it.model.role == Role::Value)?.argument
        });
        let Some(needed) =
            needed.collect::<Option<Box<[_]>>>().filter(|it| it.is_empty() || driver.is_none() && consumed.is_none())
        else {
            return Level::Full;
        };
        let has_temporaries = draft.object_pointer.is_some() || !draft.strings.is_empty();
        let is_light = |driver: &Driver| driver.is_light && !callable.is_lenient();
        if driver.is_some_and(|driver| !is_light(driver) || has_temporaries || consumed.is_some()) {
            return Level::Full;
        }

        (returned.offset, returned.is_float) = (convention.result(), convention.returns_float());
        if let (Converted::String(cell), Some(pointer)) = (returned.converted, draft.object_pointer) {
            draft.blanks.push(Blank { pointer, cell });
        }
        self.is_simple = convention.is_simple();
        self.is_test = returned.is_boolean() && driver.is_none();
        self.needs_preparing = matches!(returned.converted, Converted::Object { .. }) || !draft.strings.is_empty();
        self.passing = raises::passing_results(vm, &self.raises, &returned);
        self.consumed = consumed.and_then(|parameter| parameter.argument).unwrap_or(0);
        self.sequel =
            match (self.raises.is_empty() && draft.strings.is_empty() && needed.is_empty(), self.keeping.is_needed) {
                (true, false) => Sequel::Never,
                (true, true) if self.keeping.is_idle_without_relations() => Sequel::IfRelated,
                _ => Sequel::Perhaps,
            };
        if let (Target::Code(code), None) = (self.target, consumed) {
            self.code = code;
        }
        let has_values = draft.object_pointer.is_some()
            || self.steps().any(|step| matches!(step, Step::Struct(_) | Step::StringView | Step::Counted { .. }))
            || !matches!(parameters.result.ty.kind, Kind::Void | Kind::Integer(_) | Kind::Float(_) | Kind::Pointer(_));
        (self.returned, self.blanks, self.needed) = (returned, draft.blanks.into(), needed);
        (self.outputs, self.strings) = (draft.outputs.into(), draft.strings.into());
        match driver {
            Some(driver) => Level::Driven { is_quiet: driver.is_quiet },
            None if has_values || has_temporaries || !self.is_simple || !self.outputs.is_empty() => Level::Values,
            None if self.code.is_null() || self.sequel != Sequel::Never => Level::Handles,
            None if self.steps().any(Step::is_for_handles) => Level::Handles,
            None => Level::Bare { may_throw: self.may_throw },
        }
    }

    fn steps(&self) -> impl Iterator<Item = &Step> {
        self.inputs.iter().map(|input| &input.step)
    }

    /// If it cannot be built, the full level says why.
    fn has_driver_ready(&self, vm: Vm, callable: &Callable) -> bool {
        let Some(driver) = &callable.function.driver else { return true };
        let find = || callable.module.and_then(|module| module.pieces.address(vm, module, driver.piece).ok());
        let code = (driver.only_catches || driver.is_light).then(find).flatten();
        code.inspect(|code| self.driver.set(*code)).is_some()
    }

    fn lay_out_parameter(
        &mut self,
        vm: Vm,
        (position, parameter): (usize, &'static Parameter),
        convention: &Convention,
        spare: &mut Spare,
        draft: &mut Draft,
    ) {
        let (role, number, offset) =
            (&parameter.model.role, Number::of(parameter.element), convention.offset(position));
        draft.is_unusual |= parameter.model.is_output() && vm.is_contested(parameter.element);
        if matches!(role, Role::Custom(_)) && (parameter.is_lasting || parameter.model.is_scoped) {
            draft.is_unusual = true;
        }
        let Some(first) = parameter.argument.map(|argument| argument as usize - 1) else {
            let is_string = matches!(parameter.element.container(vm), Some(Container::String)) && spare.may_copy;
            let size = if is_string { Some(parameter.element.size()) } else { number.map(|_| 8) };
            match role {
                Role::Cell(Direction::Out) if let Some(cell) = size.and_then(|size| spare.take(size)) => {
                    draft.blanks.push(Blank { pointer: offset, cell });
                    draft.strings.extend(is_string.then_some(cell));
                    draft.outputs.push(Output { position, cell, number });
                }
                Role::Construct if draft.object_pointer.is_none() => draft.object_pointer = Some(offset),
                Role::Custom(_) | Role::Count => {}
                _ => draft.is_unusual = true,
            }
            return;
        };
        let Some(inputs) = self.inputs.get_mut(first..first + parameter.model.inputs() as usize) else {
            draft.is_unusual = true;
            return;
        };
        for input in inputs {
            let default = (*role == Role::Value).then(|| parameter.constant_default(vm)).flatten();
            let counted = Step::counted(parameter, &self.parameters.list, convention);
            draft.counts.extend(counted.as_ref().map(|(_, count)| *count));
            *input =
                Input::new(counted.map_or_else(|| Step::of(vm, parameter, spare), |(step, _)| step), offset, default);
            if let Step::OwnString(cell) | Step::Cell(_, cell) = input.step {
                draft.strings.extend(matches!(input.step, Step::OwnString(_)).then_some(cell));
                draft.outputs.extend(parameter.model.is_output().then_some(Output { position, cell, number }));
            }
            draft.is_unusual |= matches!(input.step, Step::None);
        }
    }
}
