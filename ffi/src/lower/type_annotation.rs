//! `%field` and `%convert`, which apply once every type is known.

use std::rc::Rc;

use super::lowering::{Context, Lowering};
use super::select::matches_pattern;
use crate::model::{FieldArray, FieldLength, Form, Member, RecordId, Type, TypeId, Value, VisibleField};
use crate::syntax::ast::{Directive, Expression, ExpressionKind, ParamAttribute, TypeTarget};
use crate::syntax::{Location, Symbol};

pub struct TypeAnnotation {
    pub directive: Rc<Directive>,
    pub context: Context,
    pub location: Location,
    pub is_imported: bool,
}

impl Lowering<'_> {
    /// The types that a directive names. A pattern gives them in the order of their declarations.
    pub fn targeted_types(&mut self, context: &Context, target: &TypeTarget, location: Location) -> Vec<TypeId> {
        let mut types: Vec<TypeId> = match target {
            TypeTarget::Type(ty) => self.directive_type(context, ty, location).into_iter().collect(),
            TypeTarget::Pattern(pattern) => {
                self.sema.named_types().filter(|(name, _)| matches_pattern(pattern, name)).map(|(_, ty)| ty).collect()
            }
        };
        types.sort_unstable();
        types.dedup();
        types
    }

    pub fn annotate_types(&mut self) {
        for annotation in std::mem::take(&mut self.annotations.of_types) {
            let TypeAnnotation { directive, context, location, is_imported } = &annotation;
            let (word, target) = match &**directive {
                Directive::Field { ty, .. } => ("%field", ty),
                Directive::Convert { ty, .. } => ("%convert", ty),
                _ => continue,
            };
            let types = self.targeted_types(context, target, *location);
            let outcomes: Vec<_> = types.into_iter().map(|ty| self.annotate_type(&annotation, ty)).collect();
            let reason = match (target, outcomes.first()) {
                _ if *is_imported || outcomes.iter().any(Result::is_ok) => continue,
                (TypeTarget::Pattern(pattern), _) => format!("it fits no type named like `{pattern}`"),
                (_, Some(Err(reason))) => reason.clone(),
                _ => continue,
            };
            self.report_unused(*location, format!("{word} matches nothing: {reason}"));
        }
    }

    fn annotate_type(&mut self, annotation: &TypeAnnotation, ty: TypeId) -> Result<(), String> {
        let types = &self.sema.types;
        if types.as_record(ty).is_some_and(|it| self.sema.is_undeclared(it) && !self.classes.contains_key(&it)) {
            return Err(format!("there is no type `{}`", types.spell(ty)));
        }
        match &*annotation.directive {
            Directive::Field { path, attributes, .. } => self.annotate_field(&annotation.context, ty, path, attributes),
            Directive::Convert { form, .. } => self.convert_type(ty, *form),
            _ => Ok(()),
        }
    }

    fn convert_type(&mut self, ty: TypeId, word: Symbol) -> Result<(), String> {
        let types = &self.sema.types;
        let is_integer = |ty| matches!(types.resolve(ty), Type::Integer(_) | Type::Enum(_) | Type::Char | Type::Bool);
        let is_byte = |ty| is_integer(ty) && types.layout(ty).is_some_and(|layout| layout.size == 1);
        let form = match self.text(word) {
            "boolean" if is_integer(ty) => Form::Boolean,
            "boolean" => return Err(format!("`{}` is not an integer", types.spell(ty))),
            "text" if is_byte(types.pointee(ty).unwrap_or(ty)) => Form::Text,
            "text" => return Err(format!("`{}` is neither a byte nor a pointer to bytes", types.spell(ty))),
            other => return Err(format!("`{other}` is not a form; they are boolean and text")),
        };
        self.interface.typedefs.entry(ty).or_default().form = form;
        Ok(())
    }

    /// A field by its C name, and its place among the members.
    fn visible_field(&self, record: RecordId, name: Symbol) -> Option<(usize, &VisibleField)> {
        let (members, name) = (&self.classes.get(&record)?.class.members, self.text(name));
        let declared = self.sema.types[record].fields.iter().find(|field| field.name.as_deref() == Some(name));
        let fields = || {
            members.iter().enumerate().filter_map(|(index, (known, member))| match member {
                Member::Field(field) => Some((index, known, field)),
                _ => None,
            })
        };
        // It may have been renamed.
        let is_declared =
            |field: &VisibleField| declared.is_some_and(|it| (it.offset, it.ty) == (field.offset, field.ty));
        let found = fields().find(|(_, known, _)| *known == name).or_else(|| fields().find(|it| is_declared(it.2)));
        found.map(|(index, _, field)| (index, field))
    }

    fn annotate_field(
        &mut self,
        context: &Context,
        ty: TypeId,
        path: &[Symbol],
        attributes: &[ParamAttribute],
    ) -> Result<(), String> {
        let types = &self.sema.types;
        let (mut inner, mut found) = (types.pointee(ty).unwrap_or(ty), None);
        for &name in path {
            let absent = || format!("Lua has no field `{}` in `{}`", self.text(name), types.spell(inner));
            let record = types.as_record(inner).ok_or_else(absent)?;
            let (index, field) = self.visible_field(record, name).ok_or_else(absent)?;
            (inner, found) = (field.ty, Some((record, index, field.clone())));
        }
        let Some((record, index, mut field)) = found else { return Ok(()) };
        let element = match *types.resolve(field.ty) {
            Type::Pointer(element) | Type::Array { element, .. } => Some(element),
            _ => None,
        };
        let kind = element.map(|element| types.resolve(element));
        let (is_callback, is_text) =
            (matches!(kind, Some(Type::Function(_))), matches!(kind, Some(Type::Char | Type::Void)));
        let stride = element.and_then(|element| types.layout(element)).map(|it| it.size).or(is_text.then_some(1));
        let what = format!("`{}` is `{}`", path.last().map_or("", |&name| self.text(name)), types.spell(field.ty));

        for attribute in attributes {
            let mut array = field.array.unwrap_or(FieldArray { is_bytes: is_text, ..FieldArray::default() });
            match (self.text(attribute.name), &attribute.value) {
                ("unwinds", None) if is_callback => {
                    field.unwinds = true;
                    continue;
                }
                ("unwinds", None) => return Err(format!("{what}, which is not a callback")),
                ("length", Some(_)) | ("terminated" | "bytes", None) if stride.is_none() => {
                    return Err(format!("{what}, which cannot be an array"));
                }
                ("length", Some(count)) => array.length = self.field_length(context, record, count)?,
                ("terminated", None) => array.length = FieldLength::Terminator,
                ("bytes", None) if stride == Some(1) => array.is_bytes = true,
                ("bytes", None) => return Err(format!("{what}, whose elements are not bytes")),
                _ => return Err("its attributes are length=N, terminated, bytes and unwinds".to_owned()),
            }
            field.array = Some(array);
        }
        self.state(record).class.members[index].1 = Member::Field(field);
        Ok(())
    }

    /// `count` is a constant, or a field beside the array, which may be written with the same path.
    fn field_length(&mut self, context: &Context, record: RecordId, count: &Expression) -> Result<FieldLength, String> {
        let text = count.spell(&self.sema.session.interner);
        let name =
            if let ExpressionKind::Member { member, .. } = *count.kind { Some(member) } else { count.as_identifier() };
        if let Some((_, &VisibleField { ty, offset, bits, .. })) =
            name.and_then(|name| self.visible_field(record, name))
        {
            return match self.sema.types.resolve(ty) {
                Type::Integer(kind) if kind.size() <= 8 => Ok(FieldLength::Field { ty, offset, bits }),
                Type::Enum(_) | Type::Char => Ok(FieldLength::Field { ty, offset, bits }),
                _ => Err(format!("the count `{text}` is `{}`, which is not an integer", self.sema.types.spell(ty))),
            };
        }
        match self.sema.evaluate(context.scope, count).map(|constant| self.sema.value(&constant)) {
            Ok(Value::Integer(count @ 0..)) => Ok(FieldLength::Constant(count as u64)),
            _ => Err(format!("`{text}` is neither a field beside it nor a count")),
        }
    }
}
