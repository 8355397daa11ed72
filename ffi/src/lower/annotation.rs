//! rhost's own directives: `%param`, `%raises`, `%wrap` and `%destructor`.
//!
//! They are gathered before the walk, so they may stand on either side of the declarations that they name.

use std::rc::Rc;

use super::function::{Attribute, Frame, Shape};
use super::lowering::{Context, Lowering};
use super::select::{Selections, Subject};
use crate::model::{Function, FunctionId, Raises, Remark};
use crate::syntax::Location;
use crate::syntax::ast::{self, Directive, Item, ItemKind, Which};

#[derive(Default)]
pub struct Annotations {
    selections: Selections<usize>,
    all: Vec<Annotation>,
    pub destructors: Vec<Destructor>,
}

struct Annotation {
    directive: Rc<Directive>,
    location: Location,
    target: String,
    /// Of a `%param`.
    attributes: Result<Rc<[Attribute]>, String>,
    is_used: bool,
    /// The functions that it names but that lack its parameter. That is a fault unless an overload has it.
    misfits: Vec<FunctionId>,
}

pub struct Destructor {
    pub function: FunctionId,
    pub ty: ast::Type,
    pub context: Context,
    pub location: Location,
}

/// The attributes for one parameter, or for the result.
pub type Annotated = (Option<usize>, Rc<[Attribute]>);

impl Lowering<'_> {
    pub fn gather_annotations(&mut self, context: &Context, items: &[Item]) {
        for item in items {
            match &item.kind {
                ItemKind::Namespace(namespace) => {
                    let scope = self.sema.enter_namespace(context.scope, namespace);
                    let inner = context.in_namespace(scope, namespace.name.map(|name| self.text(name)));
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
            Directive::Destructor { function, ty } => {
                let function = self.releaser(context.scope, function, location);
                let destructor = Destructor { function, ty: ty.clone(), context: context.clone(), location };
                return self.annotations.destructors.push(destructor);
            }
            Directive::Param { attributes, target, .. } => (target, attributes.as_slice()),
            Directive::Raises { target, .. } | Directive::Wrap { target, .. } => (target, [].as_slice()),
            _ => return,
        };
        let attributes: Result<Rc<[Attribute]>, String> =
            attributes.iter().map(|attribute| self.public_attribute(context, attribute)).collect();
        let attributes = attributes.map_err(|reason| self.contradiction(location, "", &reason));
        let selector = self.selector(context, Some(target));
        self.annotations.selections.add(selector, self.annotations.all.len());
        self.annotations.all.push(Annotation {
            directive: directive.clone(),
            location,
            target: self.spell(&target.name),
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
        for index in indices {
            let (directive, location) =
                (self.annotations.all[index].directive.clone(), self.annotations.all[index].location);
            match &*directive {
                Directive::Raises { condition, message, .. } => {
                    let message = message.as_ref().map(|message| message.text.to_string());
                    function.raises.push(Raises {
                        condition: condition.text.to_string(),
                        message,
                        place: self.place(location),
                    });
                }
                Directive::Wrap { code, .. } => function.wrap = Some(self.lua_code(code)),
                Directive::Param { which, .. } => {
                    let frame = Frame { params: &function.params, first: shape.first() };
                    let site = match *which {
                        Which::Name(name) => frame.index_of(self.text(name)).map(Some),
                        Which::Position(position) => frame.index_at(position.into()).map(Some),
                        Which::Return => Some(shape.constructs_in_place().then_some(0)),
                    };
                    let Some(site) = site else {
                        self.annotations.all[index].misfits.push(id);
                        continue;
                    };
                    annotated.push(self.annotations.all[index].attributes.clone().map(|attributes| (site, attributes)));
                }
                _ => {}
            }
            self.annotations.all[index].is_used = true;
        }
        annotated.into_iter().collect()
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
        let place = self.place(location);
        self.interface.unused_annotations.push(Remark { place, message: message.clone() });
        self.warn("unused-annotation", location, message);
    }

    pub fn report_unused_annotations(&mut self) {
        for annotation in std::mem::take(&mut self.annotations.all).into_iter().filter(|annotation| !annotation.is_used)
        {
            let (target, location) = (&annotation.target, annotation.location);
            let (word, parameter) = match &*annotation.directive {
                Directive::Param { which: Which::Name(name), .. } => ("%param", format!("`{}`", self.text(*name))),
                Directive::Param { which: Which::Position(position), .. } => ("%param", position.to_string()),
                Directive::Param { .. } => ("%param", String::new()),
                Directive::Raises { .. } => ("%raises", String::new()),
                _ => ("%wrap", String::new()),
            };
            if annotation.misfits.is_empty() {
                self.report_unused(location, format!("{word} matches nothing: Lua has no function `{target}`"));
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
