//! A header's macros, worked out from an [`Interface`] when a script uses one.
//!
//! A macro has no types until it has arguments, so there are two steps. [`Reader::outline`] expands it with a
//! placeholder for each parameter, and tells what sort of thing it is and how it uses them. [`Reader::plan`] expands it
//! for arguments of given types, and checks it as a compiler would. That gives a tree of [`Node`]s in which every
//! conversion is written out, or else the code for a compiler to build.

mod arithmetic;
mod builtins;
mod calls;
mod initializer;
mod operators;
mod outline;
mod places;
mod plan;
mod planner;
mod spelled;
mod types;

use rustc_hash::FxHashMap;

pub use arithmetic::{Arithmetic, Builtin, Operator};
pub use outline::{Kind, Outline, Parameter, Usage};
pub use plan::*;

use crate::model::{Export, FunctionId, IntegerKind, Interface, Namespace, TypeId, Types, Value, VariableId};
use crate::syntax::parser::{MacroBody, parse_macro_body};
use crate::syntax::preprocess::MacroTable;
use crate::syntax::{Options, Session, Token};

/// What a C name stands for.
#[derive(Clone)]
enum Named<'a> {
    Functions(Vec<FunctionId>),
    Variable(VariableId),
    /// A variable that a function reads.
    Property(FunctionId),
    Enumerator(i64, IntegerKind),
    Constant(&'a Value),
}

pub struct Reader<'a> {
    interface: &'a Interface,
    /// The interface's types, and after them those that only macros write.
    types: Types,
    session: Session,
    table: MacroTable,
    names: FxHashMap<&'a str, Named<'a>>,
}

impl<'a> Reader<'a> {
    pub fn new(interface: &'a Interface) -> Reader<'a> {
        let mut session = Session::new(Options { cxx: interface.is_cxx, ..Options::default() });
        let table = MacroTable::load(&mut session, &interface.macros.definitions);
        session.diagnostics.clear();
        let mut names = FxHashMap::default();
        collect_names(interface, &interface.exports, &mut names);
        for definition in interface.types.enums() {
            for (name, value) in &definition.enumerators {
                let kind = if i32::try_from(*value).is_ok() { IntegerKind::Int } else { definition.underlying };
                let known = names.entry(name).or_insert(Named::Enumerator(*value, kind));
                if matches!(known, Named::Constant(Value::Integer(same)) if same == value) {
                    *known = Named::Enumerator(*value, kind);
                }
            }
        }
        Reader { interface, types: interface.types.clone(), session, table, names }
    }

    /// The table for the ids in outlines and plans. It starts as the interface's does.
    pub fn types(&self) -> &Types {
        &self.types
    }

    /// For making the types of [`Argument`]s.
    pub fn types_mut(&mut self) -> &mut Types {
        &mut self.types
    }

    /// The type that the macro `name` stands for, if it is one.
    pub fn type_of_macro(&mut self, name: &str) -> Option<TypeId> {
        match self.outline(name).ok()?.kind {
            Kind::Type(ty) => Some(ty),
            _ => None,
        }
    }

    fn expand(&mut self, text: &str) -> Result<Vec<Token>, String> {
        self.table.expand(&mut self.session, text)
    }

    fn parse(&mut self, tokens: &[Token]) -> Result<MacroBody, Option<u32>> {
        let (interface, names) = (self.interface, &self.names);
        let is_type = |name: &str| {
            !names.contains_key(name) && (interface.type_names.contains_key(name) || types::is_standard(name))
        };
        parse_macro_body(&mut self.session, tokens, &is_type)
    }
}

fn collect_names<'a>(interface: &'a Interface, namespace: &'a Namespace, names: &mut FxHashMap<&'a str, Named<'a>>) {
    for (lua_name, export) in namespace {
        match export {
            Export::Functions(ids) => {
                for &id in ids {
                    let known = names.entry(&interface.function(id).name).or_insert(Named::Functions(Vec::new()));
                    match known {
                        Named::Functions(ids) if ids.contains(&id) => {}
                        Named::Functions(ids) => ids.push(id),
                        _ => *known = Named::Functions(vec![id]),
                    }
                }
            }
            Export::Variable(id) => _ = names.insert(&interface.variable(*id).name, Named::Variable(*id)),
            Export::Property(it) => _ = names.insert(&interface.function(it.getter).name, Named::Property(it.getter)),
            Export::Constant(constant) => _ = names.entry(lua_name).or_insert(Named::Constant(&constant.value)),
            _ => {}
        }
    }
}
