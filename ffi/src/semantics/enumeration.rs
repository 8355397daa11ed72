//! Enums: their values, and the underlying types that GCC gives them.

use std::rc::Rc;

use super::attribute::integer_of_size;
use super::constant::{Datum, fits};
use super::declare::Naming;
use super::lookup::Want;
use super::scope::{Binding, ScopeKind};
use super::{Constant, DeclaredEnum, DeclaredEnumerator, ScopeId, Semantics};
use crate::model::{Enum, EnumId, IntegerKind, Type, TypeId, Value};
use crate::syntax::Symbol;
use crate::syntax::ast::{self, Encoding, ExpressionKind};

#[derive(Debug)]
pub(super) struct EnumInfo {
    /// Of its enumerators.
    pub scope: ScopeId,
    /// Its tag, else the first typedef name.
    pub name: Option<Symbol>,
    pub has_tag: bool,
    is_defined: bool,
    /// Its values all fit an `int`, and in C++ that is what it is promoted to.
    pub promotes_to_int: bool,
}

type Evaluated = Result<Constant, Rc<str>>;

impl Semantics<'_> {
    /// An enum that is named before its definition, if it has one.
    pub(super) fn forward_enum(&mut self, name: Symbol) -> TypeId {
        if let Some(&known) = self.forward_enums.get(&name) {
            return known;
        }
        let id = self.new_enum(ScopeId::GLOBAL, Some(name), true);
        let ty = self.intern(Type::Enum(id));
        self.forward_enums.insert(name, ty);
        ty
    }

    fn new_enum(&mut self, home: ScopeId, name: Option<Symbol>, has_tag: bool) -> EnumId {
        let qualified = name.map(|name| self.qualify(home, self.text(name))).unwrap_or_default();
        let id = self.types.add_enum(Enum { name: qualified, ..Enum::default() });
        let scope = self.new_scope(home, ScopeKind::Enum(id));
        self.enums.insert(id, EnumInfo { scope, name, has_tag, is_defined: false, promotes_to_int: false });
        id
    }

    /// The enum that an earlier declaration has made of this one, else a new one.
    fn enum_for(&mut self, home: ScopeId, written: &ast::Enum, naming: Naming) -> EnumId {
        let tag = written.name.as_ref().and_then(|name| name.last.identifier());
        let as_enum = |ty: TypeId| if let Type::Enum(id) = *self.types.resolve(ty) { Some(id) } else { None };
        let by_tag = tag.and_then(|tag| {
            let forward = self.forward_enums.get(&tag).filter(|_| home == ScopeId::GLOBAL);
            self.tag_in(home, tag).and_then(as_enum).or_else(|| as_enum(*forward?))
        });
        let by_enumerator = || {
            let first = written.enumerators.as_ref().filter(|_| tag.is_none())?.first()?;
            if let Binding::Enumerator(id, _) = self.declared_in(home, first.name)? { Some(*id) } else { None }
        };
        let known = by_tag.or_else(|| as_enum(naming.known?)).or_else(by_enumerator);
        let known = known.filter(|id| self.enums.contains_key(id));
        let id = known.unwrap_or_else(|| self.new_enum(home, tag.or(naming.typedef_name), tag.is_some()));
        if let Some(tag) = tag {
            let ty = self.intern(Type::Enum(id));
            self.tags.insert((home, tag), ty);
        }
        id
    }

    pub(super) fn define_enum(
        &mut self,
        scope: ScopeId,
        written: &ast::Enum,
        naming: Naming,
    ) -> Result<DeclaredEnum, String> {
        let within = written.name.as_ref().map(|name| self.qualifier(scope, name, Want::Tag)).transpose()?.flatten();
        let home = within.unwrap_or_else(|| self.home_of_types(scope));
        let id = self.enum_for(home, written, naming);
        let is_first = !self.enums[&id].is_defined;
        let fixed = match &written.underlying {
            Some(underlying) if is_first => {
                let underlying = self.resolve_type(scope, underlying)?;
                let refusal = || format!("'{}' is not an integer type", self.types.spell(underlying));
                Some(self.integer_kind(underlying).ok_or_else(refusal)?)
            }
            _ => (written.is_scoped && is_first).then_some(IntegerKind::Int),
        };
        if let Some(kind) = fixed {
            self.types[id].underlying = kind;
        }

        let listed = written.enumerators.as_deref().unwrap_or_default();
        let outer = (!written.is_scoped).then_some(home);
        let values = self.define_enumerators(scope, id, outer, listed, fixed);
        if is_first && written.enumerators.is_some() {
            self.finish_enum(id, outer, written, &values, fixed);
        }
        let exposed = listed.iter().zip(values).filter(|_| self.context.is_exposed);
        let enumerators = exposed.map(|(enumerator, value)| DeclaredEnumerator {
            name: enumerator.name,
            value: value
                .map(|it| Value::Integer(it.as_integer().unwrap_or_default() as i64))
                .map_err(|it| it.to_string()),
            is_character: enumerator.value.as_ref().is_some_and(|value| {
                matches!(*value.kind, ExpressionKind::Character { encoding: Encoding::Plain, is_multiple: false, .. })
            }),
            location: enumerator.location,
            doc: enumerator.doc.clone(),
        });
        let enumerators = enumerators.collect();
        let name = written.name.as_ref().and_then(|name| name.last.identifier()).or(naming.typedef_name);
        Ok(DeclaredEnum { name, id, ty: self.intern(Type::Enum(id)), is_scoped: written.is_scoped, enumerators })
    }

    /// `outer` is the scope that the enumerators of an unscoped enum also belong to.
    fn define_enumerators(
        &mut self,
        scope: ScopeId,
        id: EnumId,
        outer: Option<ScopeId>,
        listed: &[ast::Enumerator],
        fixed: Option<IntegerKind>,
    ) -> Vec<Evaluated> {
        let own = self.enums[&id].scope;
        let inside = if outer.is_some() && self.scope(own).parent == self.home_of_types(scope) {
            scope
        } else {
            self.view_of(own, scope)
        };
        let mut values: Vec<Evaluated> = Vec::with_capacity(listed.len());
        for enumerator in listed {
            let value = self.true_enumerator(outer.unwrap_or(own), enumerator.name).unwrap_or_else(|| {
                let value = match (&enumerator.value, values.last()) {
                    _ if self.is_unread(enumerator.name) => Err(Rc::from("its true definition could not be read")),
                    (Some(expression), _) => self.evaluate(inside, expression).map_err(Rc::from),
                    (None, Some(previous)) => previous.clone().map(|previous| self.successor(&previous)),
                    (None, None) => Ok(self.integer_constant(0, IntegerKind::Int)),
                };
                let value = value.and_then(|value| self.as_enumerator(value, fixed));
                self.bind_enumerator(id, outer, enumerator.name, value.clone());
                value
            });
            values.push(value);
        }
        values
    }

    /// The value that the compiler already has for this name.
    fn true_enumerator(&mut self, scope: ScopeId, name: Symbol) -> Option<Evaluated> {
        let constant = match self.evaluate_macro(name) {
            Some(Ok(constant)) => constant,
            _ => match self.names.get(&(self.true_home(scope, name), name))? {
                Binding::Enumerator(_, value) => value.clone().ok()?,
                Binding::Variable(variable) => self.variable(*variable).constant.clone()?,
                _ => return None,
            },
        };
        constant.as_integer().map(|_| Ok(constant))
    }

    fn successor(&mut self, previous: &Constant) -> Constant {
        let value = previous.as_integer().unwrap_or_default().wrapping_add(1);
        let kinds = self.integer_kind(previous.ty).into_iter().chain([IntegerKind::Long, IntegerKind::UnsignedLong]);
        let kind = kinds.into_iter().find(|&kind| fits(value, kind)).unwrap_or(IntegerKind::Int128);
        self.integer_constant(value, kind)
    }

    /// Gives an enumerator the type that it has until the closing brace.
    fn as_enumerator(&mut self, constant: Constant, fixed: Option<IntegerKind>) -> Evaluated {
        let (value, kind) = constant.as_integer().zip(self.integer_kind(constant.ty)).ok_or("it is not an integer")?;
        let is_int = !self.is_cxx && fits(value, IntegerKind::Int);
        Ok(self.integer_constant(value, fixed.unwrap_or(if is_int { IntegerKind::Int } else { kind })))
    }

    fn bind_enumerator(&mut self, id: EnumId, outer: Option<ScopeId>, name: Symbol, value: Evaluated) {
        let own = (self.is_cxx || outer.is_none()).then(|| self.enums[&id].scope);
        for scope in own.into_iter().chain(outer) {
            self.names.insert((scope, name), Binding::Enumerator(id, value.clone()));
        }
    }

    fn finish_enum(
        &mut self,
        id: EnumId,
        outer: Option<ScopeId>,
        written: &ast::Enum,
        values: &[Evaluated],
        fixed: Option<IntegerKind>,
    ) {
        let named = written.enumerators.iter().flatten().zip(values);
        let known: Vec<(Symbol, i128)> =
            named.filter_map(|(it, value)| Some((it.name, value.as_ref().ok()?.as_integer()?))).collect();
        let holds_all = |kind: IntegerKind| known.iter().all(|&(_, value)| fits(value, kind));
        let is_signed = known.len() < values.len() || known.iter().any(|&(_, value)| value < 0);
        let mode = written.attributes.iter().find_map(|attribute| self.integer_mode(attribute));
        let smallest = mode.unwrap_or(if self.has_attribute(&written.attributes, "packed") { 1 } else { 4 });
        let mut kinds = [1, 2, 4, 8]
            .into_iter()
            .filter(|&size| size >= smallest)
            .filter_map(|size| integer_of_size(size, is_signed));
        let underlying = fixed.or_else(|| kinds.find(|&kind| holds_all(kind))).unwrap_or(IntegerKind::Long);

        let promotes_to_int = self.is_cxx && fixed.is_none() && holds_all(IntegerKind::Int);
        self.enums.entry(id).and_modify(|info| (info.is_defined, info.promotes_to_int) = (true, promotes_to_int));
        self.types[id].underlying = underlying;
        self.types[id].enumerators =
            known.iter().map(|&(name, value)| (self.text(name).to_owned(), value as i64)).collect();
        let ty = self.intern(Type::Enum(id));
        for (name, value) in known {
            if self.is_cxx || !fits(value, IntegerKind::Int) {
                self.bind_enumerator(id, outer, name, Ok(Constant { ty, datum: Datum::Integer(value) }));
            }
        }
    }
}
