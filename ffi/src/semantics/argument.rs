//! Template arguments: reading them, expanding packs, adding defaults, and spelling them.

use super::constant::Datum;
use super::lookup::Want;
use super::scope::Binding;
use super::template::{Argument, Form, PLACEHOLDER_MARK, TemplateId, binding_of, spread};
use super::{Constant, Context, ScopeId, Semantics};
use crate::model::Type;
use crate::syntax::Location;
use crate::syntax::ast::{Expression, ExpressionKind, TemplateArgument, TemplateParam, TemplateParamKind, TypeKind};

const MAX_ARGUMENTS: usize = 1024;

impl Semantics<'_> {
    /// Reads `pattern...` once for each element of the packs that it names.
    pub(super) fn expand<T>(&mut self, mut read: impl FnMut(&mut Self) -> Result<T, String>) -> Result<Vec<T>, String> {
        let mut elements = Vec::new();
        loop {
            let context = Context { pack_index: Some(elements.len()), pack_length: None, ..self.context };
            match self.in_context(context, |this| (read(this), this.context.pack_length)) {
                (_, Some(length)) if elements.len() >= length => return Ok(elements),
                (element, Some(_)) => elements.push(element?),
                (element, None) => return element.and(Err("there is no pack to expand".to_owned())),
            }
        }
    }

    /// What a pack stands for where it is named.
    pub(super) fn pack_element(&mut self, pack: Vec<Argument>) -> Result<Binding, String> {
        let Some(index) = self.context.pack_index else { return Ok(Binding::Argument(Argument::Pack(pack))) };
        self.context.pack_length = Some(pack.len());
        pack.into_iter().nth(index).map(binding_of).ok_or_else(|| "the packs differ in length".to_owned())
    }

    /// As written, with packs spread out.
    pub(super) fn resolve_arguments(
        &mut self,
        scope: ScopeId,
        written: &[TemplateArgument],
    ) -> Result<Vec<Argument>, String> {
        let mut arguments = Vec::with_capacity(written.len());
        for argument in written {
            match argument {
                TemplateArgument::Expansion(pattern) => {
                    arguments.extend(self.expand(|this| this.resolve_argument(scope, pattern))?)
                }
                _ => arguments.push(self.resolve_argument(scope, argument)?),
            }
        }
        if arguments.len() > MAX_ARGUMENTS {
            return Err(format!("a template has more than {MAX_ARGUMENTS} arguments"));
        }
        Ok(arguments)
    }

    /// `f(N)` reads as a function type, and is a call unless `f` is a type.
    fn as_call(&mut self, scope: ScopeId, written: &TemplateArgument) -> Option<Expression> {
        let TemplateArgument::Type(ty) = written else { return None };
        let signature = ty.as_function()?;
        let callee = signature.result.as_name()?;
        let expression = |kind| Expression::new(kind, Location::NONE);
        let params = signature.params.iter().map(|param| &param.ty);
        if let Some(name) = callee.as_identifier().filter(|&name| self.text(name).starts_with("__is_")) {
            return Some(expression(ExpressionKind::TypeTrait(name, params.cloned().collect())));
        }
        let Binding::Functions(_) = self.find(scope, callee, Want::Any).ok()? else { return None };
        let arguments = params.map(|param| Some(expression(ExpressionKind::Name(param.as_name()?.clone()))));
        Some(expression(ExpressionKind::Call(
            expression(ExpressionKind::Name(callee.clone())),
            arguments.collect::<Option<_>>()?,
        )))
    }

    fn resolve_argument(&mut self, scope: ScopeId, written: &TemplateArgument) -> Result<Argument, String> {
        let call = self.as_call(scope, written).map(TemplateArgument::Value);
        let written = call.as_ref().unwrap_or(written);
        let name = match written {
            TemplateArgument::Type(ty) => ty.as_name(),
            TemplateArgument::Value(value) => {
                if let ExpressionKind::Name(name) = &*value.kind {
                    Some(name)
                } else {
                    None
                }
            }
            TemplateArgument::Expansion(_) => return Err("a pack cannot be expanded here".to_owned()),
        };
        let value = match (name.map(|name| (name, self.find(scope, name, Want::Any))), written) {
            (Some((_, Ok(Binding::Type(ty)))), _) => return Ok(Argument::Type(ty)),
            (Some((_, Ok(Binding::Template(template)))), _) => return Ok(Argument::Template(template)),
            (Some((_, Ok(Binding::Argument(argument)))), _) => return Ok(argument),
            (Some((_, Ok(Binding::Constant(constant)))), _) => Ok(constant),
            (Some((name, Ok(_))), _) => self.evaluate_name(scope, name),
            (_, TemplateArgument::Value(value)) => self.evaluate(scope, value),
            (name, TemplateArgument::Type(ty)) => {
                match name.and_then(|(it, _)| self.evaluate_macro(it.as_identifier()?)) {
                    Some(Ok(constant)) => Ok(constant),
                    _ => return self.resolve_type(scope, ty).map(Argument::Type),
                }
            }
            (_, TemplateArgument::Expansion(_)) => Err(String::new()),
        };
        match value {
            Ok(Constant { ty, datum: Datum::Integer(value) }) => Ok(Argument::Value(ty, value)),
            Err(reason) if self.context.is_probing => Err(reason),
            _ => Ok(Argument::Text(written.spell(&self.session.interner))),
        }
    }

    /// The declarations that give the template's parameters, the compiler's first.
    fn primary_forms(&self, template: TemplateId) -> Vec<Form> {
        let mut forms: Vec<Form> =
            self.template(template).forms.iter().filter(|it| it.pattern.is_none()).cloned().collect();
        forms.sort_by_key(|form| !form.is_true);
        forms
    }

    /// One argument for each parameter: defaults are added, values are converted, and a pack takes the rest.
    pub(super) fn fill_arguments(
        &mut self,
        template: TemplateId,
        given: Vec<Argument>,
    ) -> Result<Vec<Argument>, String> {
        let Some(primary) = self.primary_forms(template).into_iter().next() else { return Ok(given) };
        let mut given = given.into_iter();
        let mut filled = Vec::new();
        for param in &primary.written.params {
            let argument = if param.is_pack {
                let pack = given.by_ref().map(|argument| self.fit_argument(&primary, param, &filled, argument));
                Argument::Pack(pack.collect::<Result<_, _>>()?)
            } else if let Some(argument) = given.next() {
                self.fit_argument(&primary, param, &filled, argument)?
            } else {
                self.default_argument(template, &filled)?
            };
            filled.push(argument);
        }
        match given.next() {
            Some(_) => Err(format!("'{}' is given too many template arguments", self.template_name(template))),
            None => Ok(filled),
        }
    }

    /// The default for the parameter that follows those with the `earlier` arguments.
    pub(super) fn default_argument(&mut self, template: TemplateId, earlier: &[Argument]) -> Result<Argument, String> {
        for form in self.primary_forms(template) {
            if let Some(param @ TemplateParam { default: Some(default), .. }) = form.written.params.get(earlier.len()) {
                let scope = self.bind(form.scope, &form.written.params, earlier);
                let argument = self.resolve_argument(scope, default)?;
                return self.fit_argument(&form, param, earlier, argument);
            }
        }
        Err(format!("'{}' is given too few template arguments", self.template_name(template)))
    }

    fn fit_argument(
        &mut self,
        form: &Form,
        param: &TemplateParam,
        earlier: &[Argument],
        argument: Argument,
    ) -> Result<Argument, String> {
        match (&param.kind, &argument) {
            (TemplateParamKind::Value(ty), &Argument::Value(from, value)) if !matches!(*ty.kind, TypeKind::Auto) => {
                let scope = self.bind(form.scope, &form.written.params, earlier);
                let ty = match self.resolve_type(scope, ty) {
                    // It is an `enable_if`, which the author of a `%template` knows to hold.
                    Err(_) if !self.in_header && form.declarator().is_some() => return Ok(argument),
                    resolved => resolved?,
                };
                let converted = self.convert(Constant { ty: from, datum: Datum::Integer(value) }, ty)?;
                Ok(converted.as_integer().map_or(argument, |value| Argument::Value(ty, value)))
            }
            (TemplateParamKind::Value(_), &Argument::Type(ty)) => Ok(Argument::Text(self.types.spell(ty))),
            (TemplateParamKind::Template(_), &Argument::Type(ty)) => {
                Ok(self.as_template(&Binding::Type(ty)).map_or(argument, Argument::Template))
            }
            (TemplateParamKind::Type, Argument::Value(..) | Argument::Template(_)) => {
                Err(format!("'{}' is not a type", self.spell_arguments(&[argument])))
            }
            _ => Ok(argument),
        }
    }

    pub(super) fn canonical_arguments(&mut self, arguments: &[Argument]) -> Vec<Argument> {
        let canonical = |argument: &Argument| match *argument {
            Argument::Type(ty) => Argument::Type(self.canonical(ty)),
            Argument::Value(ty, value) => Argument::Value(self.bare(ty), value),
            Argument::Pack(ref pack) => Argument::Pack(self.canonical_arguments(pack)),
            _ => argument.clone(),
        };
        arguments.iter().map(canonical).collect()
    }

    /// As source text, separated by commas.
    pub(super) fn spell_arguments(&self, arguments: &[Argument]) -> String {
        let spell = |argument: &Argument| match *argument {
            Argument::Type(ty) => self.source(ty, "").unwrap_or_else(|| self.types.spell(ty)),
            Argument::Value(ty, value) => match self.types.resolve(ty) {
                Type::Bool => (value != 0).to_string(),
                Type::Enum(_) => format!("({}){value}", self.types.spell(self.types.strip(ty))),
                Type::Pointer(_) | Type::MemberPointer { .. } | Type::NullPointer => "nullptr".to_owned(),
                _ => value.to_string(),
            },
            Argument::Template(template) => self.template_name(template),
            Argument::Pack(ref pack) => self.spell_arguments(pack),
            Argument::Parameter(index) => format!("{PLACEHOLDER_MARK}{index}"),
            Argument::Text(ref text) => text.clone(),
        };
        spread(arguments).iter().map(spell).collect::<Vec<_>>().join(", ")
    }
}
