//! `%expose`, and the macros that a header gives to Lua.
//!
//! An exposed header is read with the rest of the truth, before the interface. Its declarations are lowered once the
//! interface has been walked, so that a directive applies to them from either side of the `%expose`. Only a `%clear`
//! brings that forward, as it ends what `%apply` began.

use rustc_hash::FxHashMap;

use super::lowering::{Context, Lowering};
use super::select::{Kind, Subject};
use super::walk::Deferred;
use crate::model::{Export, Macro};
use crate::syntax::ast::{Code, Define, Item, ItemKind};
use crate::syntax::preprocess::MacroTable;
use crate::syntax::{Location, MacroKind, Symbol};

#[derive(Default)]
pub struct Exposed {
    waiting: Deferred,
    /// The walk has met an `%expose`, and has not yet lowered what is waiting.
    is_due: bool,
    is_reading: bool,
    /// The macro that is another name for each function, as `mpz_init` is for `__gmpz_init`.
    aliases: FxHashMap<Symbol, Symbol>,
    /// The function-like macros that directives for functions name.
    pub annotated: Vec<String>,
    pub table: Option<MacroTable>,
}

impl<'a> Lowering<'a> {
    pub fn read_truth(&mut self) {
        let unit = self.unit;
        if unit.macros.exposed.is_empty() {
            return self.sema.analyse(&unit.truth);
        }
        let mut waiting = Deferred::new();
        self.exposed.is_reading = true;
        self.as_header(|this| this.walk(&Context::global(), &unit.truth, &mut waiting));
        let aliases = self.header_defines().into_iter().rev();
        let aliases = aliases.filter_map(|(define, _)| Some((define.value.as_identifier()?, define.name))).collect();
        self.exposed = Exposed { waiting, aliases, ..Exposed::default() };
    }

    pub fn as_header(&mut self, read: impl FnOnce(&mut Self)) {
        let outer = std::mem::replace(&mut self.in_header, true);
        self.sema.set_header(true);
        let plan = std::mem::take(&mut self.glue.plan);
        read(self);
        self.glue.plan = plan;
        self.sema.set_header(outer);
        self.in_header = outer;
    }

    /// Whether the walk is over the truth, and has nothing to lower later for `item`.
    pub fn is_only_true(&self, item: &Item) -> bool {
        self.exposed.is_reading && (matches!(item.kind, ItemKind::Define(_)) || !self.is_exposed(item.location))
    }

    fn is_exposed(&self, location: Location) -> bool {
        let file = || self.sema.session.sources.file_of(location);
        self.unit.is_header || file().is_some_and(|file| self.unit.macros.exposed.contains(&file))
    }

    pub fn expose(&mut self, context: &Context, line: &Code) {
        self.exposed.is_due |= !self.is_importing;
        self.insert(context, "header", line);
    }

    pub fn lower_exposed(&mut self) {
        if !std::mem::take(&mut self.exposed.is_due) {
            return;
        }
        self.as_header(|this| {
            for (context, declared) in std::mem::take(&mut this.exposed.waiting) {
                this.declarations(&context, &declared);
            }
            for name in std::mem::take(&mut this.exposed.annotated) {
                this.export_forwarding_macro(&name);
            }
            for (define, location) in this.header_defines() {
                this.define(&Context::global(), define, location);
            }
        });
    }

    /// The object-like macros of the headers that Lua sees, if they are expressions.
    pub fn header_defines(&self) -> Vec<(&'a Define, Location)> {
        let items = if self.unit.is_header { &self.unit.items } else { &self.unit.truth };
        let define = |item: &'a Item| match &item.kind {
            ItemKind::Define(define) if self.is_exposed(item.location) => Some((&**define, item.location)),
            _ => None,
        };
        items.iter().filter_map(define).collect()
    }

    /// The name by which a directive is more likely to know the header's function `name`.
    pub fn alias_of(&self, name: Symbol) -> Option<String> {
        self.exposed.aliases.get(&name).map(|&alias| self.text(alias).to_owned())
    }

    /// Lists the headers' macros that have become neither a constant nor another name for something.
    pub fn export_other_macros(&mut self) {
        self.interface.has_headers = self.unit.is_header || !self.unit.macros.exposed.is_empty();
        let (macros, context) = (&self.unit.macros, Context::global());
        let docs: FxHashMap<_, _> = macros.macro_docs.iter().copied().collect();
        self.as_header(|this| {
            for &(symbol, location) in &macros.defined {
                // A function that no library has leaves its name to the macro.
                let is_taken = |this: &Self, name: &str| match this.interface.exports.get(name) {
                    Some(Export::Functions(_)) => macros.macro_kind(symbol) != Some(MacroKind::Function),
                    other => other.is_some(),
                };
                if is_taken(this, this.text(symbol)) || !this.is_exposed(location) {
                    continue;
                }
                let name = this.text(symbol).to_owned();
                let subject = Subject::new(&context, &name, Kind::Constant, location);
                let Some(lua_name) = this.lua_name(&subject).filter(|name| !is_taken(this, name)) else { continue };
                let comment = docs.get(&symbol).map(|&comment| this.sema.session.doc_text(comment));
                let (doc, place) = (this.documentation(&subject, comment.as_deref()), this.place(location));
                this.interface.macros.exports.insert(lua_name, Macro { name, place, doc });
            }
        });
        if !self.interface.macros.exports.is_empty() {
            self.interface.macros.definitions.clone_from(&macros.definitions);
        }
    }
}
