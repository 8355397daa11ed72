//! rhost's own directives: `%param`, `%raises`, `%wrap`, and the gathering of those for types.
//!
//! They are gathered before the walk, so they may stand on either side of the declarations that they name.

use std::mem::discriminant;
use std::rc::Rc;

use super::function::{Attribute, Frame, Shape};
use super::lowering::{Context, Lowering};
use super::select::{Kind, Selections, Subject, pattern_of};
use super::type_annotation::TypeAnnotation;
use crate::model::{Function, FunctionId, Raises, Remark, Type, Types};
use crate::semantics::Semantics;
use crate::syntax::ast::{self, Directive, Item, ItemKind, Which};
use crate::syntax::{Location, MacroKind};

#[derive(Default)]
pub struct Annotations {
    selections: Selections<usize>,
    all: Vec<Annotation>,
    pub destructors: Vec<Destructor>,
    pub of_types: Vec<TypeAnnotation>,
}

impl Annotations {
    pub fn has_params(&self) -> bool {
        self.all.iter().any(|annotation| matches!(*annotation.directive, Directive::Param { .. }))
    }

    pub fn selects(&self, sema: &mut Semantics, subject: &Subject) -> bool {
        !self.selections.all(sema, subject).is_empty()
    }

    pub fn mark_used(&mut self, index: usize) {
        self.all[index].is_used = true;
    }

    pub fn is_misfit(&self, id: FunctionId) -> bool {
        self.all.iter().any(|annotation| annotation.misfits.contains(&id))
    }
}

struct Annotation {
    directive: Rc<Directive>,
    location: Location,
    target: ast::Target,
    is_pattern: bool,
    /// Of a `%param`.
    attributes: Result<Rc<[Attribute]>, String>,
    is_used: bool,
    /// The functions that it names but that lack its parameter. That is a fault unless an overload has it.
    misfits: Vec<FunctionId>,
}

pub struct Destructor {
    pub function: FunctionId,
    pub ty: ast::TypeTarget,
    pub context: Context,
    pub location: Location,
}

/// What one `%param` says of a function.
pub struct Annotated {
    /// Absent for the result.
    pub site: Option<usize>,
    pub attributes: Rc<[Attribute]>,
    /// For a pattern: what to give [`Annotations::mark_used`] if it fits.
    pub pattern: Option<usize>,
}

/// Whether a pattern's `%raises` is for this function: its condition must test `result` as what it is.
fn suits_result(types: &Types, condition: &str, function: &Function) -> bool {
    let words: Vec<&str> = condition.split(|c: char| !c.is_alphanumeric() && c != '_').collect();
    let has_number = words.iter().any(|word| word.starts_with(|c: char| c.is_ascii_digit()));
    let tests_nil = words.contains(&"nil") || condition.trim() == "not result";
    match types.resolve(function.result.ty) {
        _ if !words.contains(&"result") => true,
        Type::Integer(_) | Type::Enum(_) | Type::Float(_) => !words.contains(&"nil"),
        Type::Pointer(_) => tests_nil,
        Type::Bool => !has_number && !words.contains(&"nil") && !condition.contains(['<', '>']),
        _ => false,
    }
}

impl Lowering<'_> {
    pub fn gather_annotations(&mut self, context: &Context, items: &[Item]) {
        for item in items {
            match &item.kind {
                ItemKind::Namespace(namespace) => {
                    let inner = self.enter_namespace(context, namespace);
                    self.gather_annotations(&inner, &namespace.items);
                }
                ItemKind::Linkage { items, .. } => self.gather_annotations(context, items),
                ItemKind::Directive(directive) => self.gather_annotation(context, directive, item.location),
                _ => self.sema.foresee(context.scope, item),
            }
        }
    }

    pub fn gather_annotation(&mut self, context: &Context, directive: &Rc<Directive>, location: Location) {
        let (target, attributes) = match &**directive {
            Directive::Import { items, .. } => {
                let outer = std::mem::replace(&mut self.is_importing, true);
                self.gather_annotations(context, items);
                self.is_importing = outer;
                return;
            }
            Directive::Extend { name: Some(name), .. } => return self.extensions.ahead.note(context, name, directive),
            Directive::Destructor { function, ty } => {
                let function = self.releaser(context.scope, function, location);
                let destructor = Destructor { function, ty: ty.clone(), context: context.clone(), location };
                return self.annotations.destructors.push(destructor);
            }
            Directive::Field { .. } | Directive::Convert { .. } => {
                let (directive, context, is_imported) = (directive.clone(), context.clone(), self.is_importing);
                return self.annotations.of_types.push(TypeAnnotation { directive, context, location, is_imported });
            }
            Directive::Param { attributes, target, .. } => (target, attributes.as_slice()),
            Directive::Raises { target, .. } | Directive::Wrap { target, .. } => (target, [].as_slice()),
            _ => return,
        };
        let attributes: Result<Rc<[Attribute]>, String> =
            attributes.iter().map(|attribute| self.public_attribute(context, attribute)).collect();
        let attributes = attributes.map_err(|reason| self.contradiction(location, "", &reason));
        let selector = self.pattern_selector(context, Some(target));
        self.annotations.selections.add(selector, self.annotations.all.len());
        self.annotations.all.push(Annotation {
            directive: directive.clone(),
            location,
            target: target.clone(),
            is_pattern: pattern_of(target).is_some(),
            attributes,
            // An imported module's functions are not lowered here.
            is_used: self.is_importing,
            misfits: Vec::new(),
        });
    }

    /// Applies `%raises` and `%wrap` to `function`, and gives what `%param` says of it.
    pub fn annotate(
        &mut self,
        id: FunctionId,
        subject: &Subject,
        shape: &Shape,
        function: &mut Function,
    ) -> Result<Vec<Annotated>, String> {
        let mut indices: Vec<usize> =
            self.annotations.selections.all(&mut self.sema, subject).into_iter().copied().collect();
        indices.sort_unstable();
        let mut annotated = Vec::new();
        for &index in &indices {
            let all = &self.annotations.all;
            let Annotation { ref directive, location, is_pattern, .. } = all[index];
            let directive = directive.clone();
            let is_alike = |other: &Annotation| discriminant(&*other.directive) == discriminant(&*directive);
            let is_overridden = is_pattern && indices.iter().any(|&it| !all[it].is_pattern && is_alike(&all[it]));
            match &*directive {
                Directive::Param { which, .. } => {
                    let frame = Frame { params: &function.params, first: shape.first() };
                    let site = match *which {
                        Which::Name(name) => frame.index_of(self.text(name)).map(Some),
                        Which::Position(position) => frame.index_at(position.into()).map(Some),
                        Which::Return => Some(shape.constructs_in_place().then_some(0)),
                    };
                    let (attributes, pattern) = (all[index].attributes.clone(), is_pattern.then_some(index));
                    annotated
                        .extend(site.map(|site| attributes.map(|attributes| Annotated { site, attributes, pattern })));
                    if site.is_none() && !is_pattern {
                        self.annotations.all[index].misfits.push(id);
                    }
                    if site.is_none() || is_pattern {
                        continue;
                    }
                }
                // It is the typedef of a callback.
                _ if subject.kind == Kind::Constant => continue,
                _ if is_overridden => {}
                Directive::Raises { condition, .. }
                    if is_pattern && !suits_result(&self.sema.types, &condition.text, function) =>
                {
                    continue;
                }
                Directive::Raises { condition, message, .. } => {
                    let message = message.as_ref().map(|message| message.text.to_string());
                    function.raises.push(Raises {
                        condition: condition.text.to_string(),
                        message,
                        place: self.place(location),
                    });
                }
                Directive::Wrap { code, .. } => function.wrap = Some(self.lua_code(code)),
                _ => {}
            }
            self.annotations.mark_used(index);
        }
        annotated.into_iter().collect()
    }

    /// Why a directive for functions might find none at `target`.
    pub fn absence(&self, target: &ast::Target) -> String {
        let (name, identifier) = (self.spell(&target.name), target.name.as_identifier());
        match pattern_of(target) {
            Some(pattern) => format!("it fits no function named like `{pattern}`"),
            None if identifier.is_some_and(|name| self.is_macro(name, MacroKind::Function)) => {
                format!(
                    "Lua has no function `{name}`; this macro does more than pass its arguments on, so name the function that it calls"
                )
            }
            None => format!("Lua has no function `{name}`"),
        }
    }

    /// Reports a directive that cannot be followed, and gives the reason to show when `function` is used.
    pub fn contradiction(&mut self, location: Location, function: &str, reason: &str) -> String {
        let message =
            if function.is_empty() { reason.to_owned() } else { format!("this does not fit `{function}`: {reason}") };
        self.warn("annotation", location, message);
        let place = self.place(location);
        format!("{}: {reason}", self.interface.describe_place(place))
    }

    pub fn report_unused(&mut self, location: Location, message: String) {
        self.report_unused_as("unused-annotation", location, message);
    }

    pub fn report_unused_as(&mut self, code: &'static str, location: Location, message: String) {
        let place = self.place(location);
        self.interface.unused_annotations.push(Remark { place, message: message.clone() });
        self.warn(code, location, message);
    }

    pub fn report_unused_annotations(&mut self) {
        for annotation in std::mem::take(&mut self.annotations.all).into_iter().filter(|annotation| !annotation.is_used)
        {
            let (target, location) = (self.spell(&annotation.target.name), annotation.location);
            let (word, parameter) = match &*annotation.directive {
                Directive::Param { which: Which::Name(name), .. } => ("%param", format!("`{}`", self.text(*name))),
                Directive::Param { which: Which::Position(position), .. } => ("%param", position.to_string()),
                Directive::Param { .. } => ("%param", String::new()),
                Directive::Raises { .. } => ("%raises", String::new()),
                _ => ("%wrap", String::new()),
            };
            if annotation.misfits.is_empty() {
                self.report_unused(location, format!("{word} matches nothing: {}", self.absence(&annotation.target)));
                continue;
            }
            let message = format!("%param matches nothing: `{target}` has no parameter {parameter}");
            let place = self.place(location);
            let reason = format!("{}: {message}", self.interface.describe_place(place));
            annotation.misfits.iter().for_each(|&id| self.function_mut(id).unavailable = Some(reason.clone()));
            self.report_unused(location, message);
        }
    }
}
