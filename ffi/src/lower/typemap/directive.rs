//! `%typemap`, `%apply` and `%clear`.

use std::rc::Rc;

use super::key::{self, ANY_ENUM, ANY_TYPE, Key};
use super::{Part, Typemap};
use crate::glue;
use crate::lower::lowering::{Context, Lowering};
use crate::lower::select::{Kind, Subject};
use crate::model::{Type, TypeId};
use crate::syntax::ast::{self, Pattern, Tag, TypeKind, TypemapAction};

/// The type that a pattern's pointers, references and arrays lead to.
fn leaf(mut ty: &ast::Type) -> &TypeKind {
    loop {
        ty = match &*ty.kind {
            TypeKind::Pointer(inner) | TypeKind::Reference(inner) | TypeKind::RvalueReference(inner) => inner,
            TypeKind::Array { element, .. } => element,
            kind => return kind,
        };
    }
}

impl Lowering<'_> {
    fn pattern_key(&mut self, context: &Context, param: &ast::Param) -> Option<(TypeId, Key)> {
        let ty = self.directive_type(context, &param.ty, param.location)?;
        let mut key = Key::of(&self.sema.types, ty);
        if matches!(leaf(&param.ty), TypeKind::Elaborated(Tag::Enum, name) if self.spell(name) == ANY_TYPE) {
            key.base = ANY_ENUM.to_owned();
        } else if key.base.ends_with(ANY_TYPE) {
            key.base = ANY_TYPE.to_owned();
        }
        Some((ty, key))
    }

    fn pattern(&mut self, context: &Context, pattern: &Pattern) -> Option<Vec<Part>> {
        let part = |param: &ast::Param| {
            let (_, key) = self.pattern_key(context, param)?;
            // `T List<T>::first` names a member of each instance.
            let name = param.name.map(|name| match self.text(name) {
                text if text.contains('<') => self.c_code(context, text, param.location).text,
                text => text.to_owned(),
            });
            Some((self.typemaps.intern(key), name.map(|name| self.sema.session.intern(&name))))
        };
        pattern.params.iter().map(part).collect()
    }

    fn spell_pattern(&self, pattern: &Pattern) -> String {
        let words = &self.sema.session.interner;
        let spell = |param: &ast::Param| param.ty.declare(param.name.map_or("", |name| words.text(name)), words);
        match pattern.params.iter().map(spell).collect::<Vec<_>>().as_slice() {
            [only] => only.clone(),
            several => format!("({})", several.join(", ")),
        }
    }

    /// Every typemap that is defined for `source`, or failing that for what its typedef stands for.
    fn typemaps_of(&mut self, context: &Context, source: &Pattern) -> Vec<(String, Rc<Typemap>)> {
        let Some(mut parts) = self.pattern(context, source) else { return Vec::new() };
        let Some((ty, key)) = source.params.first().and_then(|first| self.pattern_key(context, first)) else {
            return Vec::new();
        };
        let (named, defaults) = key::candidates(&self.sema.types, ty);
        let enums = defaults.into_iter().filter(|key| key.base == ANY_ENUM);
        for key in [key].into_iter().chain(named).chain(enums) {
            parts[0].0 = self.typemaps.intern(key);
            let methods = self.typemaps.methods.keys();
            let found: Vec<_> =
                methods.filter_map(|method| Some((method.clone(), self.typemaps.get(method, &parts)?))).collect();
            if !found.is_empty() {
                return found;
            }
        }
        Vec::new()
    }

    /// The pattern `target`, if it can take the typemaps of `source`.
    fn target_pattern(&mut self, context: &Context, source: &Pattern, target: &Pattern) -> Option<Vec<Part>> {
        if source.params.len() != target.params.len() {
            let (source_text, target_text) = (self.spell_pattern(source), self.spell_pattern(target));
            let message = format!("`{source_text}` and `{target_text}` have different numbers of parameters");
            self.sema.session.error("typemap", target.location, message);
            return None;
        }
        self.pattern(context, target)
    }

    pub fn apply_typemaps(&mut self, context: &Context, source: &Pattern, targets: &[Pattern]) {
        let typemaps = self.typemaps_of(context, source);
        if typemaps.is_empty() {
            self.report_no_typemaps(context, source);
        }
        for target in targets {
            let Some(parts) = self.target_pattern(context, source, target) else { continue };
            for (method, typemap) in &typemaps {
                self.typemaps.set(method, &parts, Some(typemap.clone()));
            }
        }
    }

    fn report_no_typemaps(&mut self, context: &Context, source: &Pattern) {
        let pattern = self.spell_pattern(source);
        let is_from_library = ["INPUT", "OUTPUT", "INOUT"].iter().any(|name| pattern.contains(name));
        let hint = if is_from_library { "; is `%include <typemaps.i>` missing?" } else { "" };
        let subject = Subject::new(context, "", Kind::Constant, source.location);
        self.warn_about(&subject, 453, "no-typemap", format!("no typemap is defined for `{pattern}`{hint}"));
    }

    pub fn clear_typemaps(&mut self, context: &Context, patterns: &[Pattern]) {
        let methods: Vec<String> = self.typemaps.methods.keys().cloned().collect();
        for pattern in patterns {
            let Some(parts) = self.pattern(context, pattern) else { continue };
            methods.iter().for_each(|method| self.typemaps.set(method, &parts, None));
        }
    }

    pub fn typemap_directive(&mut self, context: &Context, directive: &ast::Typemap) {
        for pattern in &directive.patterns {
            let (parts, typemap) = match &directive.action {
                TypemapAction::Delete => (self.pattern(context, pattern), None),
                TypemapAction::Define(code) => {
                    (self.pattern(context, pattern), self.new_typemap(context, directive, pattern, code).map(Rc::new))
                }
                TypemapAction::Copy(source) => {
                    let typemaps = self.typemaps_of(context, source);
                    if typemaps.is_empty() {
                        self.report_no_typemaps(context, source);
                    }
                    let copied = typemaps.into_iter().find(|(method, _)| *method == directive.method);
                    (self.target_pattern(context, source, pattern), copied.map(|(_, typemap)| typemap))
                }
            };
            self.typemaps.set(&directive.method, &parts.unwrap_or_default(), typemap);
        }
    }

    fn new_typemap(
        &mut self,
        context: &Context,
        directive: &ast::Typemap,
        pattern: &Pattern,
        code: &ast::Code,
    ) -> Option<Typemap> {
        let (ty, key) = self.pattern_key(context, pattern.params.first()?)?;
        let text = |text: &str| self.c_code(context, text, pattern.location).text;
        let setting = |setting: &ast::Setting| (setting.name.clone(), text(setting.value.as_deref().unwrap_or("1")));
        let mut body = glue::Typemap {
            code: self.c_block(context, code),
            locals: pattern.locals.iter().map(|local| text(&local.text)).collect(),
            attributes: directive.attributes.iter().map(setting).collect(),
        };
        if body.attribute("noblock").is_some_and(|value| value != "0") {
            body.code = self.c_code(context, &code.text, code.location);
        }

        let role = body.attribute("role").and_then(|role| self.parse_role(context, role, pattern.location));
        self.typemaps.has_custom |= role.is_none();
        let is_generic = key.base == ANY_TYPE || key.base == ANY_ENUM;
        let is_pointer = matches!(self.sema.types[ty], Type::Pointer(_) | Type::Array { .. });
        let is_any_pointer = is_pointer && (key.base == ANY_TYPE || key.base == "void");
        Some(Typemap { code: Rc::new(body), role, source: (!is_generic).then_some(ty), is_any_pointer })
    }
}
