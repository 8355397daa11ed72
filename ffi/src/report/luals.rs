//! A module's definitions for the Lua language server.

use std::collections::BTreeSet;
use std::fmt::Write;

use rustc_hash::FxHashSet;

use super::comment::Comment;
use super::help::{property_type, visible_bases};
use super::lua_type::{LuaType, has_class, literal, quote};
use super::markup;
use super::signature::{Signature, Slot};
use crate::model::{Class, EnumId, Export, FunctionId, Interface, Member, Namespace, RecordId, is_lua_keyword};

/// The metamethods that the server can be told of, without their underscores.
const OPERATORS: &[&str] =
    &["add", "sub", "mul", "div", "mod", "pow", "unm", "band", "bor", "bxor", "bnot", "shl", "shr", "concat", "len"];

/// The definitions file. It is valid Lua, and nothing that the interface's author wrote becomes code or an annotation.
pub fn luals(interface: &Interface) -> String {
    let module = type_word(&interface.dotted_name());
    let mut file = File {
        interface,
        module,
        text: String::new(),
        shown: FxHashSet::default(),
        methods: interface.methods(),
        enums: BTreeSet::new(),
    };
    file.line(format!("---@meta {}\n", file.module));
    file.comment(&Comment::plain(interface, interface.doc.as_deref()));
    file.line(format!("---@class {}\nlocal M = {{}}", file.module));
    for (&record, class) in interface.classes.iter().filter(|&(&record, _)| has_class(interface, record)) {
        file.object(record, class);
    }
    file.namespace(&interface.exports, "M");
    file.macros();
    file.enum_aliases();
    if interface.package.is_none() {
        file.line(format!("\n{} = M", field_path("_G", &global_name(&interface.name))));
    }
    file.line("\nreturn M".to_owned());
    file.text
}

/// The name of a module's global, which a script can write even if the module is `glib-object`.
pub fn global_name(module: &str) -> String {
    match module.replace(|c: char| !c.is_ascii_alphanumeric(), "_") {
        name if is_identifier(&name) => name,
        name if is_lua_keyword(&name) => name + "_",
        name => format!("_{name}"),
    }
}

fn is_identifier(name: &str) -> bool {
    let starts_well = name.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_');
    starts_well && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_') && !is_lua_keyword(name)
}

fn field_path(table: &str, name: &str) -> String {
    if is_identifier(name) { format!("{table}.{name}") } else { format!("{table}[{}]", quote(name.as_bytes())) }
}

fn type_word(name: &str) -> String {
    name.replace(|c: char| !c.is_ascii_alphanumeric() && c != '.', "_")
}

fn param_name(name: &str) -> String {
    let name = name.replace(|c: char| !c.is_ascii_alphanumeric(), "_");
    if is_identifier(&name) && name != "self" { name } else { format!("_{name}") }
}

/// What follows the type in an annotation.
fn remark(text: &str) -> String {
    if text.is_empty() { String::new() } else { format!(" # {}", markup::inline(text)) }
}

struct File<'a> {
    interface: &'a Interface,
    /// The prefix of its type names.
    module: String,
    text: String,
    shown: FxHashSet<RecordId>,
    methods: crate::model::Methods<'a>,
    /// Those that an argument takes, and so need an alias.
    enums: BTreeSet<EnumId>,
}

impl File<'_> {
    fn line(&mut self, line: String) {
        _ = writeln!(self.text, "{line}");
    }

    fn comment(&mut self, text: &str) {
        for line in markup::markdown(text).lines() {
            // The server knows nothing of fences, and would read such a line of code as an annotation.
            let guard = if line.trim_start().starts_with(['@', '|']) { "\\" } else { "" };
            self.line(format!("--- {guard}{line}").trim_end().to_owned());
        }
    }

    fn class_name(&self, record: RecordId) -> String {
        format!("{}.{}", self.module, type_word(&self.interface.classes[&record].name))
    }

    fn type_of(&self, ty: &LuaType) -> String {
        match ty {
            LuaType::Plain(name) => (*name).to_owned(),
            LuaType::Enum(_) => "integer".to_owned(),
            LuaType::Object(record) => self.class_name(*record),
            LuaType::Handle(_) => "userdata".to_owned(),
            LuaType::List(element) => format!("{}[]", self.type_of(element)),
            LuaType::Function { params, result } => {
                let param = |(index, ty)| format!("arg{}: {}", index + 1_usize, self.type_of(ty));
                let params: Vec<_> = params.iter().enumerate().map(param).collect();
                let result = result.as_ref().map(|result| format!(": {}", self.type_of(result))).unwrap_or_default();
                format!("(fun({}){result})", params.join(", "))
            }
        }
    }

    /// An argument accepts more than a result gives.
    fn argument_type(&mut self, slot: &Slot) -> String {
        let others = match slot.ty {
            LuaType::Object(_) => "|table",
            LuaType::Handle(_) => "|table|string",
            LuaType::Function { .. } => "|userdata",
            _ if slot.accepts_nil => "|userdata",
            _ => "",
        };
        let nil = if slot.accepts_nil && !slot.is_optional { "|nil" } else { "" };
        format!("{}{others}{nil}", self.with_enumerator_names(&slot.ty))
    }

    fn with_enumerator_names(&mut self, ty: &LuaType) -> String {
        match ty {
            LuaType::Enum(id) => {
                self.enums.insert(*id);
                self.enum_name(*id)
            }
            LuaType::List(element) => format!("{}[]", self.with_enumerator_names(element)),
            _ => self.type_of(ty),
        }
    }

    /// An enum with no name goes by its first enumerator.
    fn enum_name(&self, id: EnumId) -> String {
        let definition = &self.interface.types[id];
        let first = definition.enumerators.first().filter(|_| definition.name.is_empty());
        format!("{}.{}.enum", self.module, type_word(first.map_or(&definition.name, |(name, _)| name)))
    }

    fn enum_aliases(&mut self) {
        for id in std::mem::take(&mut self.enums) {
            let names = self.interface.types[id].enumerators.iter();
            let names: String = names.map(|(name, _)| format!("|{}", quote(name.as_bytes()))).collect();
            self.line(format!("\n---@alias {} integer{names}", self.enum_name(id)));
        }
    }

    fn namespace(&mut self, namespace: &Namespace, table: &str) {
        for (name, export) in namespace {
            let path = field_path(table, name);
            match export {
                Export::Functions(overloads) => self.functions(overloads, &path, None),
                Export::Variable(id) => {
                    let variable = self.interface.variable(*id);
                    let ty = LuaType::of(self.interface, variable.ty, variable.form);
                    self.value(&path, &ty, None, variable.doc.as_deref());
                }
                Export::Constant(constant) => {
                    let ty = LuaType::of_value(&constant.value);
                    self.value(&path, &ty, literal(&constant.value), constant.doc.as_deref());
                }
                Export::Property(property) => {
                    let doc = self.interface.function(property.getter).doc.as_deref();
                    self.value(&path, &property_type(self.interface, *property), None, doc);
                }
                Export::Class(record) if has_class(self.interface, *record) => self.class(*record, &path),
                Export::Namespace(inner) => {
                    self.line(format!("\n{path} = {{}}"));
                    self.namespace(inner, &path);
                }
                Export::Class(_) | Export::Unavailable(_) => {}
            }
        }
    }

    fn macros(&mut self) {
        for shown in super::macros::shown(self.interface).iter().filter(|shown| shown.outline.is_ok()) {
            let (path, doc) = (field_path("M", shown.name), shown.source.doc.as_deref());
            let Some(params) = shown.params() else {
                self.value(&path, &LuaType::ANY, None, doc);
                continue;
            };
            let names: Vec<_> =
                params.into_iter().map(|name| if name == "..." { name.to_owned() } else { param_name(name) }).collect();
            self.line(String::new());
            self.comment(&Comment::plain(self.interface, doc));
            self.line(format!("---@return any\n{path} = function({}) end", names.join(", ")));
        }
    }

    fn value(&mut self, path: &str, ty: &LuaType, value: Option<String>, doc: Option<&str>) {
        self.line(String::new());
        self.comment(&Comment::plain(self.interface, doc));
        self.line(format!("---@type {}\n{path} = {}", self.type_of(ty), value.as_deref().unwrap_or("nil")));
    }

    /// The server takes several definitions of one function as its overloads. `object` is a method's class.
    fn functions(&mut self, overloads: &[FunctionId], path: &str, object: Option<RecordId>) {
        let functions = overloads.iter().map(|&id| self.interface.function(id));
        for function in functions.filter(|function| function.unavailable.is_none()).collect::<Vec<_>>() {
            let signature = Signature::of(self.interface, function);
            self.line(String::new());
            self.comment(&signature.text);
            let mut names = Vec::new();
            if let Some(record) = object {
                self.line(format!("---@param self {}", self.class_name(record)));
                names.push("self".to_owned());
            }
            for slot in &signature.params {
                let (name, mark) = (param_name(&slot.name), if slot.is_optional { "?" } else { "" });
                let ty = self.argument_type(slot);
                self.line(format!("---@param {name}{mark} {ty}{}", remark(&slot.about)));
                names.push(name);
            }
            if signature.is_variadic {
                self.line("---@param ... any".to_owned());
                names.push("...".to_owned());
            }
            for slot in &signature.results {
                let name = if slot.name.is_empty() { String::new() } else { format!(" {}", param_name(&slot.name)) };
                self.line(format!("---@return {}{name}{}", self.type_of(&slot.ty), remark(&slot.about)));
            }
            let names = names.join(", ");
            self.line(match path.contains('[') {
                true => format!("{path} = function({names}) end"),
                false => format!("function {path}({names}) end"),
            });
        }
    }

    /// The type of a class's objects. Each is in a block, as Lua allows only 200 locals.
    fn object(&mut self, record: RecordId, class: &Class) {
        let bases: Vec<_> = visible_bases(self.interface, record).map(|base| self.class_name(base)).collect();
        self.line("\ndo".to_owned());
        self.comment(&Comment::plain(self.interface, class.doc.as_deref()));
        let colon = if bases.is_empty() { "" } else { ": " };
        self.line(format!("---@class {}{colon}{}", self.class_name(record), bases.join(", ")));
        for (name, member) in &class.members {
            self.member_annotation(name, member);
        }
        self.line("local object = {}".to_owned());
        for (name, member) in &class.members {
            if let Member::Methods(overloads) = member {
                self.functions(overloads, &field_path("object", name), Some(record));
            }
        }
        for (name, (export, _)) in self.methods.remove(&record).unwrap_or_default() {
            if let Some(Export::Functions(overloads)) = self.interface.exports.get(export)
                && class.members.iter().all(|(known, _)| known != name)
            {
                self.functions(overloads, &field_path("object", name), None);
            }
        }
        self.line("end".to_owned());
    }

    fn member_annotation(&mut self, name: &str, member: &Member) {
        let (ty, doc) = match member {
            Member::Field(field) => (LuaType::of(self.interface, field.ty, field.form), &field.doc),
            Member::Property(property) => {
                (property_type(self.interface, *property), &self.interface.function(property.getter).doc)
            }
            Member::Methods(overloads) => return self.operators(name, overloads),
            Member::Unavailable(_) => return,
        };
        // The server would read these names as the field's visibility.
        let is_plain = is_identifier(name) && !matches!(name, "private" | "protected" | "public" | "package");
        let key = if is_plain { name.to_owned() } else { format!("[{}]", quote(name.as_bytes())) };
        self.line(format!(
            "---@field {key} {}{}",
            self.type_of(&ty),
            remark(&Comment::plain(self.interface, doc.as_deref()))
        ));
    }

    fn operators(&mut self, name: &str, overloads: &[FunctionId]) {
        let Some(operator) = name.strip_prefix("__").filter(|name| OPERATORS.contains(name)) else { return };
        for &id in overloads {
            let signature = Signature::of(self.interface, self.interface.function(id));
            let operand = signature.params.first().map(|slot| format!("({})", self.type_of(&slot.ty)));
            let result = signature.results.first().map_or(&LuaType::ANY, |slot| &slot.ty);
            self.line(format!("---@operator {operator}{}: {}", operand.unwrap_or_default(), self.type_of(result)));
        }
    }

    /// The table that constructs a class's objects and holds its static members.
    fn class(&mut self, record: RecordId, path: &str) {
        let (class, name) = (&self.interface.classes[&record], self.class_name(record));
        self.line(String::new());
        if !self.shown.insert(record) {
            return self.line(format!("---@type {name}.class\n{path} = nil"));
        }
        self.comment(&Comment::plain(self.interface, class.doc.as_deref()));
        self.line(format!("---@class {name}.class"));
        for &id in &class.constructors {
            let signature = Signature::of(self.interface, self.interface.function(id));
            let param = |slot: &Slot| {
                format!(
                    "{}{}: {}",
                    param_name(&slot.name),
                    if slot.is_optional { "?" } else { "" },
                    self.argument_type(slot)
                )
            };
            let params: Vec<_> = signature.params.iter().map(param).collect();
            self.line(format!("---@overload fun({}): {name}", params.join(", ")));
        }
        if class.has_implicit_constructors {
            self.line(format!("---@overload fun(fields?: {name}|table): {name}"));
        }
        self.line(format!("{path} = {{}}"));
        self.namespace(&class.statics, path);
    }
}
