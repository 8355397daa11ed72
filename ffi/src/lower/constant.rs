//! Constants: macros, enumerators and `%constant`.

use std::collections::btree_map::Entry;

use super::function::{Implementation, Shape};
use super::lowering::{Context, Lowering};
use super::select::{Kind, Subject, without_spaces};
use crate::glue::Target;
use crate::model::{Constant, Export, IntegerKind, Namespace, Property, Type, TypeId, Value};
use crate::semantics::{Declared, DeclaredEnum, DeclaredKind, Found, FunctionRef};
use crate::syntax::ast::{self, ExpressionKind, UnaryOperator};
use crate::syntax::{Location, Symbol};

/// A macro. It is evaluated last, as it may mention what is declared after it.
pub struct PendingMacro {
    context: Context,
    lua_name: String,
    value: ast::Expression,
    doc: Option<String>,
    location: Location,
    is_from_header: bool,
}

impl Lowering<'_> {
    pub fn define(&mut self, context: &Context, define: &ast::Define, location: Location) {
        let name = self.text(define.name).to_owned();
        let subject = Subject { has_value: true, ..Subject::new(context, &name, Kind::Constant, location) };
        // A macro named as a keyword is more likely a piece of syntax than a constant, so it draws no warning.
        let is_wanted = !self.is_importing
            && (self.in_header
                || !crate::model::is_lua_keyword(&name)
                || self.sema.evaluate(context.scope, &define.value).is_ok());
        let Some(lua_name) = is_wanted.then(|| self.lua_name(&subject)).flatten() else { return };
        let doc = self.documentation(&subject, define.doc.as_deref());
        self.macros.push(PendingMacro {
            context: context.clone(),
            lua_name,
            value: define.value.clone(),
            doc,
            location,
            is_from_header: self.in_header,
        });
    }

    /// The last definition of a name stands. In a header it also hides a declaration, as it does from C.
    pub fn export_macros(&mut self) {
        for PendingMacro { context, lua_name, value, doc, location, is_from_header } in
            std::mem::take(&mut self.macros).into_iter().rev()
        {
            if !is_from_header && self.interface.exports.contains_key(&lua_name) {
                continue;
            }
            let export = self.function_alias(&context, &value).or_else(|| {
                let value = self.macro_value(&context, &value)?;
                Some(Export::Constant(Constant { value, place: self.place(location), doc, ..Constant::default() }))
            });
            let Some(export) = export else { continue };
            match self.interface.exports.entry(lua_name) {
                Entry::Vacant(entry) => _ = entry.insert(export),
                Entry::Occupied(mut entry) => match (entry.get(), &export) {
                    (Export::Constant(known), Export::Constant(restated)) if known.value == restated.value => {}
                    _ => _ = entry.insert(export),
                },
            }
        }
    }

    fn macro_value(&mut self, context: &Context, expression: &ast::Expression) -> Option<Value> {
        let constant = self.sema.evaluate(context.scope, expression).ok()?;
        // A comparison is an integer in C, and SWIG keeps it one in C++.
        Some(match self.sema.value(&constant) {
            Value::Bool(truth) => Value::Integer(truth.into()),
            value => self.ended_at_nul(value, constant.ty),
        })
    }

    /// The functions that `value` names, if Lua has them.
    fn function_alias(&mut self, context: &Context, value: &ast::Expression) -> Option<Export> {
        let entities = self.named_functions(context, value)?;
        let ids: Vec<_> = entities.iter().filter_map(|entity| Some(self.exported.get(entity)?.first()?.1)).collect();
        (!ids.is_empty()).then_some(Export::Functions(ids))
    }

    fn named_functions(&mut self, context: &Context, value: &ast::Expression) -> Option<Vec<FunctionRef>> {
        let ExpressionKind::Name(name) = &*value.kind else { return None };
        let Found::Functions(entities) = self.sema.lookup(context.scope, name)? else { return None };
        Some(entities)
    }

    /// `next` is what the same declaration declares with it: as for a struct, a typedef gives it its Lua name.
    pub fn enumeration(
        &mut self,
        context: &Context,
        declared: &Declared,
        definition: &DeclaredEnum,
        next: Option<&Declared>,
    ) {
        let name = definition.name.map_or("", |name| self.text(name)).to_owned();
        let shown = match next.map(|next| &next.kind) {
            Some(DeclaredKind::Typedef { name, ty, .. })
                if definition.is_scoped && *self.sema.types.resolve(*ty) == Type::Enum(definition.id) =>
            {
                self.text(*name).to_owned()
            }
            _ => name.clone(),
        };
        let subject = Subject::new(context, &shown, Kind::Enum, declared.location);
        let lua_prefix = match definition.is_scoped {
            true => self.lua_name(&subject).map(|name| format!("{name}_")),
            false => (name.is_empty() || !self.is_ignored(&subject)).then(String::new),
        };
        let Some(lua_prefix) = lua_prefix else { return };
        let qualified = self.sema.qualify(context.scope, &name);
        let key = without_spaces(&qualified);
        let ty = Some(self.sema.types.strip(definition.ty)).filter(|_| self.in_header && self.is_cxx());
        let mut table = Namespace::new();
        for enumerator in &definition.enumerators {
            let item_name = self.text(enumerator.name).to_owned();
            let item = Subject {
                parent_enum: Some(&key),
                ..Subject::new(context, &item_name, Kind::Enumerator, enumerator.location)
            };
            let Some(own_name) = self.lua_name(&item) else { continue };
            let lua_name = [lua_prefix.as_str(), &own_name].concat();
            let mut export = match &enumerator.value {
                // SWIG gives these as characters. A header's values are the compiler's.
                Ok(Value::Integer(code)) if enumerator.is_character && !self.in_header => {
                    self.known_constant(&item, Value::Bytes(vec![*code as u8]), enumerator.doc.as_deref())
                }
                Ok(value) => self.known_constant(&item, value.clone(), enumerator.doc.as_deref()),
                Err(_) => {
                    let scope = if definition.is_scoped {
                        format!("{qualified}::")
                    } else {
                        self.sema.qualify(context.scope, "")
                    };
                    let ty = self.sema.types.intern(Type::Integer(IntegerKind::LongLong));
                    self.compiled_constant(
                        &item,
                        ty,
                        &format!("(long long){}{item_name}", if self.is_cxx() { &scope } else { "" }),
                    )
                }
            };
            if let Export::Constant(constant) = &mut export {
                constant.enumeration = ty;
            }
            if ty.is_some() && !shown.is_empty() {
                let typed = match &export {
                    Export::Constant(it) => Export::Constant(Constant { keeps_type: true, doc: None, ..it.clone() }),
                    other => other.clone(),
                };
                table.insert(own_name, typed);
            }
            // C has no class scope.
            let outside = (context.class.is_some() && !self.is_cxx()).then(|| context.outside_class());
            let context = outside.as_ref().unwrap_or(context);
            self.export(&Subject { context, location: enumerator.location, ..subject }, lua_name, export);
        }
        self.export_enum_table(context, shown, table);
    }

    /// As SWIG gives a string constant, if the interface is lenient.
    pub fn ended_at_nul(&self, value: Value, ty: TypeId) -> Value {
        match value {
            Value::Bytes(text) if self.interface.is_lenient && *self.sema.types.resolve(ty) != Type::Char => {
                Value::Bytes(text.into_iter().take_while(|byte| *byte != 0).collect())
            }
            _ => value,
        }
    }

    pub fn known_constant(&mut self, subject: &Subject, value: Value, doc: Option<&str>) -> Export {
        let (place, doc) = (self.place(subject.location), self.documentation(subject, doc));
        Export::Constant(Constant {
            value,
            place,
            doc,
            is_read_only: subject.kind == Kind::Variable,
            ..Constant::default()
        })
    }

    /// A constant that only the compiler can evaluate.
    fn compiled_constant(&mut self, subject: &Subject, ty: TypeId, expression: &str) -> Export {
        let code = self.c_code(subject.context, expression, subject.location);
        let shape = Shape::new(subject.name.to_owned(), Vec::new(), ty, Implementation::Compiled(Target::Value(code)));
        let getter = self.build(subject, &Shape { is_accessor: true, ..shape }, subject.name)[0];
        Export::Property(Property { getter, setter: None })
    }

    pub fn constant_directive(
        &mut self,
        context: &Context,
        name: Symbol,
        ty: Option<&ast::Type>,
        value: Option<&ast::Initializer>,
        doc: Option<&str>,
        location: Location,
    ) {
        let text = self.text(name).to_owned();
        let ty = ty.and_then(|ty| self.directive_type(context, ty, location));
        let subject = Subject { ty, has_value: true, ..Subject::new(context, &text, Kind::Constant, location) };
        let Some(lua_name) = self.lua_name(&subject) else { return };
        let itself = ast::Expression::new(ExpressionKind::Name(ast::Name::plain(name)), location);
        let (expression, source) = value.map_or((&itself, text.as_str()), |value| (&value.value, &value.text));

        let evaluated = self.sema.evaluate(context.scope, expression);
        let converted = match ty {
            Some(ty) => evaluated.and_then(|constant| self.sema.convert(constant, ty)),
            None => evaluated,
        };
        let export = match converted {
            Ok(constant) => {
                let value = match self.sema.value(&constant) {
                    Value::Bool(truth) if self.interface.is_lenient && ty.is_some() => Value::Integer(truth.into()),
                    value => self.ended_at_nul(value, constant.ty),
                };
                self.known_constant(&subject, value, doc)
            }
            Err(_) => self.function_constant(&subject, ty, expression).unwrap_or_else(|| {
                let ty = ty.unwrap_or_else(|| self.sema.types.intern(Type::Integer(IntegerKind::LongLong)));
                self.compiled_constant(&subject, ty, source)
            }),
        };
        self.export(&subject, lua_name, export);
    }

    /// A constant that points at a function needs no compiler: a bound function is accepted as its pointer.
    fn function_constant(&mut self, subject: &Subject, ty: Option<TypeId>, value: &ast::Expression) -> Option<Export> {
        let value = match &*value.kind {
            ExpressionKind::Unary(UnaryOperator::AddressOf, operand) => operand,
            _ => value,
        };
        let [entity] = self.named_functions(subject.context, value)?[..] else { return None };
        let declared = self.sema.declared_function(entity);
        let DeclaredKind::Function(function) = &declared.kind else { return None };
        let types = &self.sema.types;
        let is_function =
            ty.is_none_or(|ty| matches!(types.resolve(types.pointee(ty).unwrap_or(ty)), Type::Function(_)));
        if function.written.kind.has_this() || !is_function {
            return None;
        }
        let shape = Shape { is_accessor: true, ..self.entity_shape(&declared, function) };
        Some(Export::Functions(self.build(subject, &shape, subject.name)))
    }
}
