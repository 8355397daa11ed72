//! The findings of `rhost check`: what is bound, what is not and why, and what deserves a second look.

use std::fmt;

use rustc_hash::FxHashSet;
use serde::Serialize;

use super::help::member_path;
use super::lua_type::LuaType;
use super::signature::{declaration, declared, signature};
use crate::model::{
    Callee, Export, Form, Function, FunctionId, Interface, Member, Namespace, Param, Place, Property, RecordId, Role,
    Transfer, Type, VariableId,
};

/// Something that only the bound libraries can show to be usable.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Subject {
    Function(FunctionId),
    Variable(VariableId),
}

/// `Display` gives the report as text, and `Serialize` as data.
#[derive(Clone, Debug, Default, Serialize)]
pub struct Check {
    pub module: String,
    /// Every declaration that Lua sees, an entry for each overload.
    pub declarations: Vec<Entry>,
    pub unused_annotations: Vec<Finding>,
    /// Pointers that functions return with nothing said about who frees them.
    pub unowned_results: Vec<Finding>,
    /// Those that are not constants. Many are only pieces of syntax, so one that cannot be used is no fault.
    pub macros: Vec<Entry>,
}

#[derive(Clone, Debug, Serialize)]
pub struct Entry {
    /// As a script writes it, without the module: `open`, `Ship:name`.
    pub name: String,
    pub kind: Kind,
    pub signature: Option<String>,
    /// A function as the header has it.
    pub declaration: Option<String>,
    /// A template or the like. Whether a call compiles is known only when it is made.
    #[serde(rename = "template")]
    pub is_compiled_at_call: bool,
    pub file: String,
    pub line: u32,
    /// Why it cannot be used.
    pub problem: Option<String>,
    /// The library declares it, and not a header that the library's includes.
    pub own: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Kind {
    Function,
    Method,
    Constructor,
    Variable,
    Field,
    Constant,
    Class,
    Macro,
    /// One that could not be read as any of the others.
    Declaration,
}

#[derive(Clone, Debug, Serialize)]
pub struct Finding {
    pub file: String,
    pub line: u32,
    pub message: String,
    /// As for an [`Entry`].
    pub own: bool,
}

/// Goes through every export. `probe` gives the reason why a function or variable cannot be used, such as a missing
/// symbol; it is not asked about one that the interface itself rules out.
pub fn check(interface: &Interface, probe: &mut dyn FnMut(Subject) -> Result<(), String>) -> Check {
    let report = Check { module: interface.dotted_name(), ..Check::default() };
    let mut walk = Walk { interface, probe, report, classes: FxHashSet::default(), functions: FxHashSet::default() };
    walk.namespace(&interface.exports, "");
    let unused = interface.unused_annotations.iter().map(|remark| walk.finding(remark.place, remark.message.clone()));
    let unused_annotations = unused.collect();
    let declarations = std::mem::take(&mut walk.report.declarations);
    for shown in super::macros::shown(interface) {
        let signature = shown.outline.is_ok().then(|| shown.usage(interface));
        walk.add(shown.name, Kind::Macro, shown.source.place, shown.outline.err()).signature = signature;
    }
    Check { unused_annotations, declarations, macros: walk.report.declarations, ..walk.report }
}

struct Walk<'a> {
    interface: &'a Interface,
    probe: &'a mut dyn FnMut(Subject) -> Result<(), String>,
    report: Check,
    classes: FxHashSet<RecordId>,
    /// Those whose results have been looked at: one function may have several names.
    functions: FxHashSet<FunctionId>,
}

impl Walk<'_> {
    fn finding(&self, place: Place, message: String) -> Finding {
        Finding {
            file: self.interface.file_of(place).to_owned(),
            line: place.line,
            message,
            own: self.interface.is_own(place),
        }
    }

    fn add(&mut self, name: &str, kind: Kind, place: Place, problem: Option<String>) -> &mut Entry {
        let (file, index) = (self.interface.file_of(place).to_owned(), self.report.declarations.len());
        self.report.declarations.push(Entry {
            name: name.to_owned(),
            kind,
            signature: None,
            declaration: None,
            is_compiled_at_call: false,
            file,
            line: place.line,
            problem,
            own: self.interface.is_own(place),
        });
        &mut self.report.declarations[index]
    }

    fn namespace(&mut self, namespace: &Namespace, prefix: &str) {
        for (name, export) in namespace {
            let name = format!("{prefix}{name}");
            match export {
                Export::Functions(overloads) => self.functions(overloads, &name, Kind::Function),
                Export::Variable(id) => {
                    let problem = (self.probe)(Subject::Variable(*id)).err();
                    self.add(&name, Kind::Variable, self.interface.variable(*id).place, problem);
                }
                Export::Constant(constant) => _ = self.add(&name, Kind::Constant, constant.place, None),
                Export::Property(property) => self.property(*property, &name, Kind::Variable),
                Export::Class(record) => self.class(*record, &name),
                Export::Namespace(inner) => self.namespace(inner, &format!("{name}.")),
                Export::Unavailable(remark) => {
                    _ = self.add(&name, Kind::Declaration, remark.place, Some(remark.message.clone()))
                }
            }
        }
    }

    fn class(&mut self, record: RecordId, name: &str) {
        let Some(class) = self.interface.classes.get(&record).filter(|_| self.classes.insert(record)) else { return };
        self.add(name, Kind::Class, class.place, None);
        self.functions(&class.constructors, name, Kind::Constructor);
        for (member_name, member) in &class.members {
            let path = member_path(name, member_name, member);
            match member {
                Member::Field(_) => _ = self.add(&path, Kind::Field, class.place, None),
                Member::Methods(overloads) => self.functions(overloads, &path, Kind::Method),
                Member::Property(property) => self.property(*property, &path, Kind::Field),
                Member::Unavailable(reason) => {
                    _ = self.add(&path, Kind::Declaration, class.place, Some(reason.clone()))
                }
            }
        }
        self.namespace(&class.statics, &format!("{name}."));
    }

    fn problem(&mut self, id: FunctionId) -> Option<String> {
        let function = self.interface.function(id);
        // Probing one would compile it, and a member of a template need not compile for every instance.
        let is_probed = function.generic.is_none() && !is_instance(self.interface, function);
        function.unavailable.clone().or_else(|| is_probed.then(|| (self.probe)(Subject::Function(id)).err())?)
    }

    fn property(&mut self, property: Property, name: &str, kind: Kind) {
        let problem = self.problem(property.getter).or_else(|| self.problem(property.setter?));
        self.add(name, kind, self.interface.function(property.getter).place, problem);
    }

    fn functions(&mut self, overloads: &[FunctionId], name: &str, kind: Kind) {
        let interface = self.interface;
        for id in declared(interface, overloads) {
            let (function, problem) = (interface.function(id), self.problem(id));
            if problem.is_none() && self.functions.insert(id) {
                self.unowned_results(function, name);
            }
            let entry = self.add(name, kind, function.place, problem);
            entry.signature = Some(signature(interface, function, name));
            entry.declaration = Some(declaration(interface, function));
            entry.is_compiled_at_call = function.generic.is_some() || is_instance(interface, function);
        }
    }

    fn unowned_results(&mut self, function: &Function, name: &str) {
        let types = &self.interface.types;
        let is_unclaimed = |param: &&Param| param.transfer == Transfer::None && param.needs.is_empty();
        let result = Some(&function.result).filter(is_unclaimed).map(|result| (result.ty, "its result".to_owned()));
        let outputs = function.params.iter().filter(|param| param.is_output() && param.role != Role::Construct);
        let outputs = outputs.filter(is_unclaimed).filter_map(|param| {
            let label = param.name.as_ref().map_or("an output".to_owned(), |name| format!("its output `{name}`"));
            Some((types.pointee(param.ty)?, label))
        });
        for (ty, label) in result.into_iter().chain(outputs) {
            // Nobody frees a pointer to const or to code.
            let is_freeable = matches!(*types.resolve(ty), Type::Pointer(pointee) if !types.is_const(pointee))
                && !matches!(LuaType::of(self.interface, ty, Form::Natural), LuaType::Function { .. });
            if is_freeable {
                let message =
                    format!("{name}: {label}, a `{}`, has no stated owner and is never freed", types.spell(ty));
                self.report.unowned_results.push(self.finding(function.place, message));
            }
        }
    }
}

/// Whether the function is a member of a class template's instance, which only a call compiles.
fn is_instance(interface: &Interface, function: &Function) -> bool {
    let piece = if let Callee::Direct(address) = &function.callee { address.piece } else { None };
    piece.zip(interface.helper.as_ref()).is_some_and(|(piece, helper)| helper.plan(piece).is_instance)
}

impl Check {
    pub fn unusable(&self) -> impl Iterator<Item = &Entry> {
        self.declarations.iter().filter(|entry| entry.problem.is_some())
    }
}

impl fmt::Display for Check {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let label = |entry: &Entry| entry.signature.clone().unwrap_or_else(|| entry.name.clone());
        let placed = |finding: &Finding| format!("{}:{}: {}", finding.file, finding.line, finding.message);
        let usable = self.declarations.iter().filter(|entry| entry.problem.is_none());
        let (templates, bound): (Vec<_>, Vec<_>) = usable.partition(|entry| entry.is_compiled_at_call);
        let declared = |entry: &&Entry| format!("{}: {}", entry.name, entry.declaration.as_deref().unwrap_or_default());
        let templates: Vec<_> = templates.iter().map(declared).collect();
        let line = |entry: &&Entry| format!("{:<11} {}", format!("{:?}", entry.kind).to_lowercase(), label(entry));
        let bound: Vec<_> = bound.iter().map(line).collect();
        let problem = |entry: &Entry| {
            format!("{}:{}: {}: {}", entry.file, entry.line, entry.name, entry.problem.as_deref().unwrap_or_default())
        };
        let unusable: Vec<_> = self.unusable().map(problem).collect();
        let sections = [
            ("Not bound", &unusable),
            ("Unused annotations", &self.unused_annotations.iter().map(placed).collect()),
            ("Returned pointers with no stated owner", &self.unowned_results.iter().map(placed).collect()),
            ("Bound", &bound),
            ("Compiled when called", &templates),
            ("Macros", &self.macros.iter().filter(|entry| entry.problem.is_none()).map(label).collect()),
            (
                "Macros that cannot be used",
                &self.macros.iter().filter(|it| it.problem.is_some()).map(problem).collect(),
            ),
        ];
        for (title, lines) in sections.iter().filter(|(_, lines)| !lines.is_empty()) {
            writeln!(out, "{title}:")?;
            lines.iter().try_for_each(|line| writeln!(out, "  {}", line.replace('\n', "\n    ")))?;
            writeln!(out)?;
        }
        let later =
            if templates.is_empty() { String::new() } else { format!(", {} compiled when called", templates.len()) };
        writeln!(out, "{}: {} bound, {} not bound{later}", self.module, bound.len(), unusable.len())
    }
}
