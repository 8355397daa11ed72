//! Instances: what a template, a deduced `auto` or a statement macro comes to, for the types of one call.
//!
//! The compiler builds one function for the one expression, and says what type it has. The front end then makes a
//! small [`Interface`] of that function, which is bound like any other. Its records are the header's by name. That
//! interface is cached as a descriptor, so a warm start reads no header again and runs no compiler.

mod notes;

use serde_bytes::ByteBuf;

pub use crate::glue::{Argument, Request};
pub use crate::lower::INSTANCE_NAME;

use crate::descriptor;
use crate::glue::{C_PROBE, PIECES_PER_INSTANCE};
use crate::helper::{Error, Library};
use crate::lower::{Compiled, Headers};
use crate::model::{Export, FunctionId, Helper, Interface, PieceId, PiecePlan, TypeId};
use crate::semantics::words;

/// What an instance's result is called when it is what a Lua function returned: the address of an [`Answer`].
pub const PASSED_BACK: &str = "rhost_passed_back";

/// `rhost_answer` in `rhost_instance.h`. A Lua function that is given to a template is called with the address of one
/// before its own arguments.
#[repr(C)]
pub struct Answer {
    pub kind: AnswerKind,
    pub integer: i64,
    pub real: f64,
    /// From `malloc`.
    pub text: *mut u8,
    pub length: usize,
}

#[repr(i64)]
#[derive(Clone, Copy)]
pub enum AnswerKind {
    Nil,
    Boolean,
    Integer,
    Real,
    String,
}

/// An interface that is bound out of scripts' sight, and its code.
pub struct Instance {
    pub interface: Interface,
    pub library: Library,
}

impl Instance {
    pub fn function(&self) -> Option<FunctionId> {
        match self.interface.exports.get(INSTANCE_NAME)? {
            Export::Functions(ids) => ids.first().copied(),
            _ => None,
        }
    }

    pub fn ty(&self) -> Option<TypeId> {
        self.interface.type_names.get(INSTANCE_NAME).copied()
    }
}

/// The function for a call. `name` is what people know it by.
pub fn function(library: &Library, request: &Request, name: &str) -> Result<Instance, Error> {
    let library = &library.joined_with(&request.headers);
    // The headers' paths may change, and the library stands for their contents.
    let key = format!("{:?}", Request { headers: Vec::new(), ..request.clone() });
    obtain(library, &key, name, || {
        let (root, is_cxx) = library.root();
        let compiled = if is_cxx { compile_cxx(library, request, name) } else { compile_c(library, request, name) }?;
        if needs_headers(request, &compiled) {
            return with_headers(library, |headers| headers.function(&compiled));
        }
        let bare = Helper { defines: root.defines.clone(), standard: root.standard.clone(), ..Helper::default() };
        Headers::read(&bare, is_cxx).function(&compiled).map_err(Error)
    })
}

/// A C++ type that the interface does not have, or has only the outside of. It needs the headers, and no compiler.
pub fn type_named(library: &Library, name: &str) -> Result<Instance, Error> {
    obtain(library, &format!("type {name}"), name, || with_headers(library, |headers| headers.type_named(name)))
}

fn with_headers(
    library: &Library,
    lower: impl FnOnce(&mut Headers) -> Result<Interface, String>,
) -> Result<Interface, Error> {
    let (root, is_cxx) = library.root();
    library.with_kept(|| Headers::read(root, is_cxx), lower).map_err(Error)
}

/// Many instances take only objects, which the runtime knows by name, and plain values, and give a plain value.
fn needs_headers(request: &Request, compiled: &Compiled) -> bool {
    const PLAIN: [&str; 13] = [
        "void", "bool", "char", "short", "int", "long", "signed", "unsigned", "float", "double", "const", "std",
        "string",
    ];
    let is_plain = |text: &str| words(text).all(|word| PLAIN.contains(&word));
    let is_known = |(argument, text): (&Argument, &String)| match argument {
        Argument::Object(class) => !class.contains("std::") && !class.ends_with(')'),
        _ => is_plain(text),
    };
    !(is_plain(&compiled.result) && request.arguments.iter().zip(&compiled.params).all(is_known))
}

fn obtain(
    library: &Library,
    key: &str,
    subject: &str,
    make: impl FnOnce() -> Result<Interface, Error>,
) -> Result<Instance, Error> {
    let bytes = library.remember(key, || Ok(ByteBuf::from(descriptor::encode(&descriptor::pruned(make()?)))))?;
    let mut interface =
        descriptor::decode(&bytes).map_err(|cause| Error(format!("its instance cannot be read: {cause}")))?;
    let library = library.for_instance(interface.helper.clone().unwrap_or_default(), subject);
    // Whatever takes one of its classes later needs these.
    interface.helper.get_or_insert_default().headers.clone_from(&library.root().0.headers);
    Ok(Instance { interface, library })
}

fn described(request: &Request, name: &str, source: String, result: String) -> Compiled {
    Compiled {
        name: name.to_owned(),
        source,
        pieces: 0..1,
        params: request.arguments.iter().map(Argument::parameter).collect(),
        is_method: request.has_object(),
        objects: (0..)
            .zip(&request.arguments)
            .filter(|(_, it)| !matches!(it, Argument::Exact(_) | Argument::Function))
            .map(|(at, _)| at)
            .collect(),
        result,
        result_expression: String::new(),
        layout: None,
    }
}

fn compile_c(library: &Library, request: &Request, name: &str) -> Result<Compiled, Error> {
    let prototype = library.prototype(&request.c_probe(), C_PROBE, name)?;
    let result =
        prototype.trim_start_matches("extern ").trim_end_matches(';').replacen(&format!("{C_PROBE} (void)"), "", 1);
    Ok(described(request, name, request.c_source(result.trim()), result.trim().to_owned()))
}

fn compile_cxx(library: &Library, request: &Request, name: &str) -> Result<Compiled, Error> {
    let source = request.cxx_source();
    let alone = Helper {
        pieces: vec![source.clone()],
        plans: vec![PiecePlan { group: 1, is_instance: true }],
        ..Helper::default()
    };
    let position = request.companions().1;
    let notes = notes::read(&library.for_instance(alone, name).bytes_with(PieceId(0))?, position);
    let result = request.result_name().or(notes.result.clone());
    let result = result.ok_or_else(|| Error("the compiler does not say what type it has".to_owned()))?;
    let mut compiled = Compiled {
        pieces: position * PIECES_PER_INSTANCE..(position + 1) * PIECES_PER_INSTANCE,
        layout: notes.layout,
        result_expression: request.result_type(),
        ..described(request, name, source, result)
    };
    if compiled.result == PASSED_BACK {
        (compiled.name, compiled.result, compiled.layout) = (PASSED_BACK.to_owned(), "unsigned long".to_owned(), None);
    }
    if compiled.result.contains("rhost_reply") {
        let advice = "give it a type, as in rhost.cast(\"int (*)(int)\", f)";
        return Err(Error(format!("its result's type depends on what the Lua function returns: {advice}")));
    }
    for (at, _) in request.arguments.iter().enumerate().filter(|(_, argument)| **argument == Argument::Function) {
        compiled.params[at] = notes.callback(at).map_err(Error)?;
    }
    Ok(compiled)
}
