//! How the objects of a class are constructed, copied, assigned and destroyed.

use std::rc::Rc;

use super::record::{DataMember, State};
use super::{FunctionEntity, FunctionKind, FunctionRef, Semantics};
use crate::model::IntegerKind::{Char16, Char32, WideChar};
use crate::model::{RecordId, RecordKind, Standard, Type, TypeId};
use crate::syntax::ast::Access;

#[derive(Clone, Debug)]
pub struct ClassFacts {
    pub is_abstract: bool,
    pub is_final: bool,
    /// Any at all, which hides the implicit default constructor.
    pub has_declared_constructor: bool,
    /// It has its default constructor through `using Base::Base`.
    pub inherits_default_constructor: bool,
    /// A virtual function is defined out of line, so the library that defines it also exports the vtable.
    pub has_key_function: bool,
    /// With no arguments.
    pub construct: SpecialMember,
    pub copy: SpecialMember,
    pub assign: SpecialMember,
    pub destroy: SpecialMember,
    /// Declared, or implicit and virtual.
    pub destructor: Option<FunctionRef>,
    /// The true facts are still being worked out.
    is_pending: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub struct SpecialMember {
    pub how: How,
    pub access: Access,
}

#[derive(Clone, Debug, PartialEq)]
pub enum How {
    Trivial,
    /// It does nothing of its own but store constants, and each base and member is trivial, memberwise or exported.
    Memberwise,
    /// It is defined out of line, under this symbol.
    Exported(String),
    /// Only a compiler can make it, though a library may happen to export this symbol.
    Compiled(Option<String>),
    /// Deleted or unknown, with the reason.
    Unavailable(String),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Operation {
    Construct,
    Copy,
    Move,
    Assign,
    MoveAssign,
    Destroy,
}

impl Operation {
    fn name(self) -> &'static str {
        match self {
            Operation::Construct => "default constructor",
            Operation::Copy => "copy constructor",
            Operation::Move => "move constructor",
            Operation::Assign => "copy assignment",
            Operation::MoveAssign => "move assignment",
            Operation::Destroy => "destructor",
        }
    }
}

impl ClassFacts {
    fn member(&self, operation: Operation) -> &SpecialMember {
        match operation {
            Operation::Construct => &self.construct,
            Operation::Copy | Operation::Move => &self.copy,
            Operation::Assign | Operation::MoveAssign => &self.assign,
            Operation::Destroy => &self.destroy,
        }
    }
}

fn is_provided(function: &FunctionEntity) -> bool {
    !function.is_defaulted && !function.is_deleted
}

impl Semantics<'_> {
    /// Which special member the function is, if any.
    pub(super) fn operation_of(&self, function: FunctionRef) -> Option<Operation> {
        let entity = self.function(function);
        let prototype = &entity.prototype;
        let is_constructor = prototype.kind == FunctionKind::Constructor;
        let optional_from = |first: usize| prototype.params.iter().skip(first).all(|param| param.default.is_some());
        if prototype.kind == FunctionKind::Destructor {
            return Some(Operation::Destroy);
        } else if is_constructor && optional_from(0) {
            return Some(Operation::Construct);
        } else if !(is_constructor || self.text(prototype.name) == "operator=") || !optional_from(1) {
            return None;
        }
        let first = prototype.params.first()?.ty;
        let is_own = |ty| self.types.as_record(ty) == entity.owner;
        match *self.types.resolve(first) {
            Type::Reference(class) if is_own(class) => {
                Some(if is_constructor { Operation::Copy } else { Operation::Assign })
            }
            Type::RvalueReference(class) if is_own(class) => {
                Some(if is_constructor { Operation::Move } else { Operation::MoveAssign })
            }
            _ => (!is_constructor && is_own(first)).then_some(Operation::Assign),
        }
    }

    /// The declared member, preferring the one that takes a const object.
    pub(super) fn declared_special(&self, record: RecordId, operation: Operation) -> Option<FunctionRef> {
        let found = self.info(record).methods.iter().copied().filter(|&it| self.operation_of(it) == Some(operation));
        found.min_by_key(|&function| {
            let source = self.function(function).prototype.params.first().and_then(|it| self.types.pointee(it.ty));
            source.is_some_and(|source| !self.types.is_const(source))
        })
    }

    /// Whether the class's own functions keep it from being a POD.
    pub(super) fn has_provided_special_member(&self, record: RecordId) -> bool {
        let info = self.info(record);
        info.has_constructor_template
            || info.methods.iter().any(|&method| {
                let entity = self.function(method);
                match entity.prototype.kind {
                    FunctionKind::Constructor => is_provided(entity) || entity.is_explicit,
                    _ => {
                        is_provided(entity)
                            && matches!(self.operation_of(method), Some(Operation::Assign | Operation::Destroy))
                    }
                }
            })
    }

    pub(super) fn is_passed_by_address(&self, record: RecordId) -> bool {
        let declared = |operation| self.declared_special(record, operation).map(|function| self.function(function));
        let (copy, relocate) = (declared(Operation::Copy), declared(Operation::Move));
        let can_copy = match copy {
            Some(copy) => !copy.is_deleted,
            None => relocate.is_none() && declared(Operation::MoveAssign).is_none(),
        };
        let info = self.info(record);
        let members = info.members.iter().filter_map(|member| self.held_record(member.ty));
        let mut parts = info.bases.iter().map(|base| base.record).chain(members);
        self.is_dynamic(record)
            || !(can_copy || relocate.is_some_and(|relocate| !relocate.is_deleted))
            || [copy, relocate, declared(Operation::Destroy)].into_iter().flatten().any(is_provided)
            || parts.any(|part| self.types[part].passed_by_address)
    }

    pub fn public_methods(&self, record: RecordId) -> Vec<FunctionRef> {
        let is_public =
            |it: &FunctionRef| self.function(*it).access == Access::Public && !self.function(*it).is_deleted;
        self.info(record).methods.iter().copied().filter(is_public).collect()
    }

    pub fn class_facts(&mut self, record: RecordId) -> ClassFacts {
        ClassFacts::clone(&self.facts(record))
    }

    pub(super) fn facts(&mut self, record: RecordId) -> Rc<ClassFacts> {
        self.complete_record(record);
        if let Some(facts) = &self.info(record).facts {
            return Rc::clone(facts);
        }
        let is_defined = self.info(record).state == State::Defined;
        if is_defined {
            // A class that holds itself finds this, and so ends the search.
            let pending = ClassFacts { is_pending: true, ..self.unknown_facts(record, "it holds itself") };
            self.info_mut(record).facts = Some(Rc::new(pending));
        }
        let facts = match is_defined {
            true => self.nested_by(2, |this| Ok(this.derive_facts(record))),
            false => Err(self.why_no_layout(self.info(record).ty)),
        };
        let facts = Rc::new(facts.unwrap_or_else(|reason| self.unknown_facts(record, &reason)));
        self.info_mut(record).facts = is_defined.then(|| Rc::clone(&facts));
        facts
    }

    fn unknown_facts(&self, record: RecordId, reason: &str) -> ClassFacts {
        // The compiler knows the classes that rhost has not seen or could not instantiate.
        let is_known = self.is_cxx
            && (self.is_undeclared(record)
                || self.types[record].opaque_reason.is_some() && self.info(record).state == State::Declared
                || self.is_in_std(self.info(record).scope));
        let how = if is_known { How::Compiled(None) } else { How::Unavailable(reason.to_owned()) };
        let member = SpecialMember { how, access: Access::Public };
        ClassFacts {
            is_abstract: false,
            is_final: false,
            has_declared_constructor: false,
            inherits_default_constructor: false,
            has_key_function: false,
            construct: member.clone(),
            copy: member.clone(),
            assign: member.clone(),
            destroy: member,
            destructor: None,
            is_pending: false,
        }
    }

    fn derive_facts(&mut self, record: RecordId) -> ClassFacts {
        let sources = self.info(record).constructor_sources.clone();
        let inherits_default_constructor = self.declared_special(record, Operation::Construct).is_none()
            && sources.into_iter().any(|base| self.facts(base).construct.access == Access::Public);
        let info = self.info(record);
        let methods = || info.methods.iter().map(|&method| self.function(method));
        let has_declared_constructor =
            info.has_constructor_template || methods().any(|method| method.prototype.kind == FunctionKind::Constructor);
        ClassFacts {
            is_abstract: self.is_abstract(record),
            is_final: info.is_final,
            is_pending: false,
            has_declared_constructor,
            inherits_default_constructor,
            has_key_function: methods().any(|it| it.is_virtual && !it.is_pure && !it.is_inline && !it.is_deleted),
            destructor: self.declared_special(record, Operation::Destroy),
            construct: self.special_member(
                record,
                Operation::Construct,
                has_declared_constructor && !inherits_default_constructor,
            ),
            copy: self.special_member(record, Operation::Copy, false),
            assign: self.special_member(record, Operation::Assign, false),
            destroy: self.special_member(record, Operation::Destroy, false),
        }
    }

    fn special_member(&mut self, record: RecordId, operation: Operation, is_hidden: bool) -> SpecialMember {
        let declared = self.declared_special(record, operation);
        let access = declared.map_or(Access::Public, |function| self.function(function).access);
        let lacks =
            |this: &Self| How::Unavailable(format!("'{}' has no {}", this.types[record].name, operation.name()));
        let is_copy = matches!(operation, Operation::Copy | Operation::Assign);
        let moves = [Operation::Move, Operation::MoveAssign];
        let how = match declared {
            Some(function) if self.function(function).is_deleted => lacks(self),
            _ if self.is_built_in(record) => self.built_in(record, operation),
            _ if let Some(how) = self.by_vocabulary(record, operation) => how,
            Some(function) if !self.function(function).is_defaulted => self.provided(record, operation, function),
            None if is_hidden => lacks(self),
            None if is_copy && moves.iter().any(|&it| self.declared_special(record, it).is_some()) => lacks(self),
            _ => self.implicit(record, operation),
        };
        SpecialMember { how, access }
    }

    /// Whether rhost itself does the work of this standard class's special members.
    fn is_built_in(&self, record: RecordId) -> bool {
        use Standard::*;
        let record = &self.types[record];
        matches!(record.standard, Some(String | Vector(_) | BitVector | UniquePtr(_) | SharedPtr(_)))
            || record.is_weak_pointer()
            || record.is_sharing_base()
    }

    fn built_in(&mut self, record: RecordId, operation: Operation) -> How {
        let (element, needed) = match (self.types[record].standard, operation) {
            (Some(Standard::Vector(element)), Operation::Copy | Operation::Assign) => (element, Operation::Copy),
            (Some(Standard::Vector(element) | Standard::UniquePtr(element)), Operation::Destroy) => {
                (element, operation)
            }
            _ => return How::Memberwise,
        };
        let Some(element) = self.held_record(element) else { return How::Memberwise };
        let is_pending = self.info(element).facts.as_ref().is_some_and(|facts| facts.is_pending);
        match &self.facts(element).member(needed).how {
            _ if is_pending => How::Memberwise,
            How::Compiled(_) => How::Compiled(None),
            How::Unavailable(reason) if needed == Operation::Copy => How::Unavailable(reason.clone()),
            How::Unavailable(_) => How::Compiled(None),
            _ => How::Memberwise,
        }
    }

    /// For the classes that the runtime knows by their [`Vocabulary`](crate::model::Vocabulary).
    fn by_vocabulary(&mut self, record: RecordId, operation: Operation) -> Option<How> {
        let is_standard = self.types[record].name.starts_with("std::") && self.types[record].layout.is_some();
        let (template, mut held) = is_standard.then(|| self.template_of(record)).flatten()?;
        let is_wide = |ty: &TypeId| matches!(self.types.resolve(*ty), Type::Integer(WideChar | Char16 | Char32));
        match template.as_str() {
            "std::function" => return Some(How::Memberwise),
            "std::basic_string" if held.first().is_some_and(is_wide) && !self.types[record].name.contains(',') => {
                return Some(How::Memberwise);
            }
            "std::tuple" => return Some(self.implicit(record, operation)),
            "std::optional" if operation == Operation::Construct => return Some(How::Trivial),
            "std::variant" if operation == Operation::Construct => held.truncate(1),
            "std::optional" | "std::variant" => {}
            _ => return None,
        }
        // One value is assigned over another by destroying it and copying.
        let needed =
            if operation == Operation::Assign { &[Operation::Copy, Operation::Destroy][..] } else { &[operation] };
        let mut how = How::Trivial;
        for class in held.into_iter().filter_map(|ty| self.held_record(ty)).collect::<Vec<_>>() {
            let facts = self.facts(class);
            for member in needed.iter().map(|&operation| facts.member(operation)) {
                match &member.how {
                    How::Unavailable(_) => return Some(member.how.clone()),
                    How::Trivial => {}
                    _ => how = How::Memberwise,
                }
            }
        }
        Some(how)
    }

    fn provided(&mut self, record: RecordId, operation: Operation, function: FunctionRef) -> How {
        let symbol = self.function_symbol(function);
        let entity = self.function(function);
        let params = &entity.prototype.params;
        let takes_source = matches!(operation, Operation::Copy | Operation::Assign);
        // Default arguments, and an assignment from a copy, need code around the call.
        let is_callable = params.len() == usize::from(takes_source)
            && params.iter().all(|param| self.types.pointee(param.ty).is_some())
            && self.types.as_record(entity.prototype.signature.result).is_none();
        match symbol.filter(|_| is_callable) {
            Some(symbol) if !entity.is_inline && !entity.has_body => How::Exported(symbol),
            symbol if entity.has_empty_body && !takes_source => match self.implicit(record, operation) {
                How::Trivial | How::Memberwise => How::Memberwise,
                _ => How::Compiled(symbol),
            },
            symbol => How::Compiled(symbol),
        }
    }

    /// What the compiler would generate.
    fn implicit(&mut self, record: RecordId, operation: Operation) -> How {
        let info = self.info(record);
        let (bases, members) = (info.bases.clone(), info.members.clone());
        let has_virtual_base = info.hierarchy.as_ref().is_some_and(|it| it.virtual_bases().next().is_some());
        let is_union = self.types[record].kind == RecordKind::Union;
        let mut is_trivial = match operation {
            Operation::Destroy => {
                !self.declared_special(record, operation).is_some_and(|it| self.function(it).is_virtual)
            }
            _ => !self.is_dynamic(record),
        };
        let mut needs_compiler =
            self.is_cxx && (self.types[record].layout.is_none() || self.has_doubtful_slots(record));

        let initial_values =
            if operation == Operation::Construct { self.initial_values(record) } else { Ok(Vec::new()) };
        is_trivial &= initial_values.as_ref().is_ok_and(Vec::is_empty);

        let mut parts: Vec<(RecordId, Access)> = bases.iter().map(|base| (base.record, Access::Protected)).collect();
        for member in members.iter().filter(|_| self.is_cxx) {
            let is_initialized = operation == Operation::Construct && member.has_initializer;
            if is_initialized && initial_values.is_err() {
                needs_compiler = true;
            } else if let Some(obstacle) = self.obstacle(member, operation).filter(|_| !is_initialized) {
                let name = member.name.map_or("", |name| self.text(name));
                return How::Unavailable(format!("the member '{name}' of '{}' is {obstacle}", self.types[record].name));
            } else {
                parts.extend(self.held_record(member.ty).map(|held| (held, Access::Public)));
            }
        }
        for (part, reach) in parts {
            let facts = self.facts(part);
            let member = facts.member(operation);
            match &member.how {
                How::Unavailable(reason) => return How::Unavailable(reason.clone()),
                // The class may be a friend, which only a compiler is told.
                _ if member.access > reach && self.info(part).has_friends => needs_compiler = true,
                _ if member.access > reach => {
                    return How::Unavailable(format!(
                        "the {} of '{}' is not public",
                        operation.name(),
                        self.types[part].name
                    ));
                }
                How::Trivial => {}
                // `std::optional` knows which member is in use.
                _ if is_union && self.is_in_std(self.info(record).scope) => needs_compiler = true,
                _ if is_union => return How::Unavailable("a member of the union is not trivial".to_owned()),
                How::Compiled(_) => needs_compiler = true,
                How::Memberwise | How::Exported(_) => is_trivial = false,
            }
        }
        match is_trivial {
            _ if needs_compiler || has_virtual_base && !is_trivial => How::Compiled(None),
            true => How::Trivial,
            false => How::Memberwise,
        }
    }

    /// What about a member deletes the implicit operation.
    fn obstacle(&self, member: &DataMember, operation: Operation) -> Option<&'static str> {
        let sets_members = matches!(operation, Operation::Construct | Operation::Assign);
        let initializes_itself = operation == Operation::Construct && self.held_record(member.ty).is_some();
        match self.types.resolve(member.ty) {
            Type::Reference(_) | Type::RvalueReference(_) if sets_members => Some("a reference"),
            Type::RvalueReference(_) if operation == Operation::Copy => Some("an rvalue reference"),
            _ => (sets_members && self.types.is_const(member.ty) && !initializes_itself).then_some("const"),
        }
    }
}
