//! The last C++ exception, which a script may ask for once it has caught the error.

use std::cell::{Cell, RefCell};
use std::rc::{Rc, Weak};

use rhost_ffi::call::cxx::Exception;
use rhost_ffi::model::Type;

use crate::runtime::lua::{Fault, Immediate, Result, Vm};
use crate::runtime::objects::{Disposal, Object, View};
use crate::runtime::types::Memory;

/// A Lua object owns it, so that it outlives the handles to it and ends before its library's helper does.
#[derive(Default)]
pub(super) struct Thrown {
    last: RefCell<Weak<Exception>>,
    /// On its way to an `%exception`.
    pub unhandled: Cell<Option<Exception>>,
}

impl Thrown {
    /// Of its owner, in the registry.
    fn key(&self) -> Immediate {
        Immediate::light(self)
    }
}

impl Vm {
    #[cold]
    pub(super) fn remember_exception(self, exception: Exception) {
        let (thrown, exception) = (&self.calls().thrown, Rc::new(exception));
        let (view, seen) =
            (View::new(Memory::new(Rc::as_ptr(&exception)), self.basic_type(&Type::Void)), Rc::downgrade(&exception));
        let keep = || {
            let owner = self.push_owned(view, Disposal::custom(move |_| drop(exception)))?;
            owner.make_internal();
            self.raw_set(self.push_registry()?, thrown.key(), owner.value)
        };
        // With no memory for it, there is none, rather than an earlier one.
        let top = self.top();
        thrown.last.replace(if keep().is_ok() { seen } else { Weak::new() });
        self.truncate(top);
    }

    /// Nil if nothing has been thrown.
    pub fn push_last_exception(self) -> Result<()> {
        let thrown = &self.calls().thrown;
        let owner = Object::of(self.push_raw(self.push_registry()?, thrown.key())?);
        let Some((exception, owner)) = thrown.last.borrow().upgrade().zip(owner) else { return self.push_nil() };
        let (name, text) = (exception.type_name(), exception.what().filter(|_| !exception.is_standard()));
        let is_text = name == "std::string" || name.ends_with('*');
        match (self.known_part(&exception.parts()), text) {
            (_, Some(text)) if is_text => self.push(&*text).map(drop),
            (_, Some(text)) if let (Ok(whole), false) = (text.parse(), name == "double") => {
                self.push(Immediate::Integer(whole)).map(drop)
            }
            (_, Some(text)) if let Ok(number) = text.parse() => self.push(Immediate::Float(number)).map(drop),
            (Some(view), _) => self.push_part(View { is_part: true, ..view }, owner).map(drop),
            _ => Err(Fault::new(format!("no module has the type {name}, which was thrown"))),
        }
    }
}
