//! The variables of a driver.
//!
//! A Lua error abandons the C function that raised it, and `freearg` must still see the arguments and locals. So they
//! are members of a struct that the driver's outer function holds, and their names are rewritten to reach it.

use std::fmt::Write;

use super::local::Local;
use super::spelling::{assignable, declare, spell};
use super::text::rename;
use crate::model::{FloatKind, Type, TypeId, Types};

/// How a variable holds the value of its slot.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Storage {
    /// As the slot does.
    Plain,
    /// As the bytes of a C++ object that may have no default constructor.
    Bytes,
    /// As a pointer to the object that rhost made.
    Borrowed,
    /// As `Borrowed`, or else as an object of its own: `%exception` may use a result that the call has not given.
    Awaited,
    /// As a C++ object that a typemap fills in.
    Made { is_by_address: bool },
}

/// An argument or the result.
#[derive(Clone, Debug)]
pub(super) struct Variable {
    pub name: String,
    slot: usize,
    storage: Storage,
    declaration: String,
    /// A C integer type of its size, if the driver can move it to and from its slot with no hook.
    word: Option<&'static str>,
}

fn word_for(ty: &Type) -> Option<&'static str> {
    match ty {
        Type::Pointer(_) | Type::Float(FloatKind::Double) => Some("long long"),
        Type::Bool => Some("unsigned char"),
        Type::Integer(kind) => match (kind.size(), kind.is_signed()) {
            (8, _) => Some("long long"),
            (4, true) => Some("int"),
            (4, false) => Some("unsigned"),
            _ => None,
        },
        _ => None,
    }
}

impl Variable {
    pub fn new(types: &mut Types, name: String, slot: usize, ty: TypeId, is_cxx: bool, is_custom: bool) -> Variable {
        let ty = assignable(types, ty);
        let class = types.as_record(ty).filter(|_| is_cxx);
        let storage = match class.map(|class| types[class].passed_by_address) {
            None => Storage::Plain,
            Some(is_by_address) if is_custom => Storage::Made { is_by_address },
            Some(true) => Storage::Borrowed,
            Some(false) => Storage::Bytes,
        };
        let declaration = match storage {
            Storage::Plain => declare(types, ty, &name),
            Storage::Bytes => format!("rhost_bytes<{}> {name}", spell(types, ty)),
            Storage::Borrowed | Storage::Awaited => format!("{} *{name}", spell(types, ty)),
            Storage::Made { .. } => format!("rhost_holder<{}> {name}", spell(types, ty)),
        };
        Variable { name, slot, storage, declaration, word: word_for(types.resolve(ty)) }
    }

    /// An object of a class with no known layout, whose slot holds its address.
    pub fn boxed(types: &Types, name: String, slot: usize, class: TypeId, is_custom: bool) -> Variable {
        let (storage, declaration) = match is_custom {
            true => (Storage::Made { is_by_address: true }, format!("rhost_holder<{}> {name}", spell(types, class))),
            false => (Storage::Borrowed, format!("{} *{name}", spell(types, class))),
        };
        Variable { name, slot, storage, declaration, word: None }
    }

    /// The statement that deletes a boxed object.
    pub fn deletion(&self) -> String {
        format!("delete rhost_frame->{};", self.name)
    }

    /// The result of a call that may be skipped, or whose exception may be caught.
    pub fn awaited(self, types: &mut Types, ty: TypeId) -> Variable {
        if self.storage != Storage::Borrowed {
            return self;
        }
        let ty = assignable(types, ty);
        let declaration = format!("rhost_awaited<{}> {}", spell(types, ty), self.name);
        Variable { storage: Storage::Awaited, declaration, ..self }
    }

    /// A condition for whether the driver's own code has made the value.
    pub fn is_stand_in(&self) -> Option<String> {
        (self.storage == Storage::Awaited).then(|| format!("rhost_frame->{}.is_stand_in()", self.name))
    }

    pub fn is_plain(&self) -> bool {
        self.storage == Storage::Plain
    }

    /// As a local variable, which only a plain one can be.
    pub fn definition(&self) -> String {
        format!("{}; memset((void *)&{1}, 0, sizeof {1});", self.declaration, self.name)
    }

    pub fn read(&self) -> String {
        let (slot, name) = (self.slot, &self.name);
        match self.storage {
            Storage::Plain if let Some(word) = self.word => format!("RHOST_READ({slot}, {name}, {word});"),
            Storage::Plain => format!("rhost_read(RHOST_CALL, {slot}, (void *)&{name});"),
            Storage::Bytes | Storage::Borrowed | Storage::Awaited => {
                format!("rhost_read(RHOST_CALL, {slot}, &rhost_frame->{name});")
            }
            Storage::Made { .. } => String::new(),
        }
    }

    pub fn write(&self) -> String {
        let (slot, name) = (self.slot, &self.name);
        match self.storage {
            Storage::Plain if let Some(word) = self.word => format!("RHOST_WRITE({slot}, {name}, {word});"),
            Storage::Plain => format!("rhost_write(RHOST_CALL, {slot}, (void *)&{name});"),
            Storage::Bytes => format!("rhost_write(RHOST_CALL, {slot}, &rhost_frame->{name});"),
            Storage::Borrowed | Storage::Awaited => String::new(),
            Storage::Made { is_by_address } => {
                format!("rhost_write_object(RHOST_CALL, {slot}, {name}, {is_by_address});")
            }
        }
    }

    fn expression(&self) -> String {
        match self.storage {
            Storage::Plain | Storage::Made { .. } => format!("rhost_frame->{}", self.name),
            Storage::Bytes | Storage::Borrowed | Storage::Awaited => format!("(*rhost_frame->{})", self.name),
        }
    }
}

pub(super) struct Frame {
    pub variables: Vec<Variable>,
    pub locals: Vec<Local>,
    pub is_cxx: bool,
}

impl Frame {
    pub fn members(&self) -> String {
        let zero = if self.is_cxx { "{}" } else { "" };
        let mut members = String::new();
        for variable in &self.variables {
            _ = write!(members, " {}{zero};", variable.declaration);
        }
        for local in &self.locals {
            match local.initializer {
                Some(_) if self.is_cxx => _ = write!(members, " {}", local.definition()),
                _ => _ = write!(members, " {}{zero};", local.declare(&local.name)),
            }
        }
        members
    }

    /// C has no initializers for members, and cannot assign to an array or a constant.
    pub fn initializers(&self) -> String {
        let mut statements = String::new();
        for local in self.locals.iter().filter(|_| !self.is_cxx) {
            let (Some(value), name) = (&local.initializer, &local.name) else { continue };
            let first = local.declare("rhost_first");
            _ = write!(statements, "{{ {first} = {value}; memcpy((void *)&{name}, &rhost_first, sizeof {name}); }}");
        }
        statements
    }

    /// Makes the names in `code` reach the frame.
    pub fn reach(&self, code: &str) -> String {
        rename(code, |name| match self.variables.iter().find(|variable| variable.name == name) {
            Some(variable) => Some(variable.expression()),
            None => self.locals.iter().any(|local| local.name == name).then(|| format!("rhost_frame->{name}")),
        })
    }
}
