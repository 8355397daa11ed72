//! Where a function's code is.

use super::releaser::ARRAY_DELETER;
use super::{Implementation, Receiver, Shape};
use crate::glue::{Target, Wrapping};
use crate::lower::lowering::{Context, Lowering};
use crate::lower::select::Subject;
use crate::model::{Address, Callee, Function, Intrinsic, Transfer};
use crate::semantics::{DeclaredFunction, Dispatch, FunctionKind, FunctionRef};
use crate::syntax::{FileRole, Location, MacroKind, Symbol};

fn intrinsic_named(name: &str) -> Option<Intrinsic> {
    use Intrinsic::*;
    Some(match name {
        "new" => New,
        "duplicate" => Duplicate,
        "delete" => Delete,
        "load" => Load,
        "store" => Store,
        "cast" => Cast,
        "allocate" => Allocate,
        "reallocate" => Reallocate,
        "read_bytes" => ReadBytes,
        "write_bytes" => WriteBytes,
        "size" => Size,
        "is_empty" => IsEmpty,
        "capacity" => Capacity,
        "max_size" => MaxSize,
        "get" => Get,
        "set" => Set,
        "front" => Front,
        "back" => Back,
        "fill" => Fill,
        "push_back" => PushBack,
        "pop_back" => PopBack,
        "clear" => Clear,
        "reserve" => Reserve,
        "resize" => Resize,
        "new_sized" => NewSized,
        "text" => Text,
        _ => return None,
    })
}

fn needs_driver(wrapping: &Wrapping) -> bool {
    !(wrapping.matches.is_empty() && wrapping.throws.is_empty() && wrapping.contracts.is_empty())
        || [&wrapping.out, &wrapping.newfree, &wrapping.ret].iter().any(|typemap| typemap.is_some())
        || wrapping.exception.is_some()
        || wrapping.catches_all
}

impl Lowering<'_> {
    /// The built-in library marks a function with this. It is refused elsewhere, as an intrinsic trusts its types.
    pub fn expect_intrinsic(&mut self, name: &str, location: Location) {
        let sources = &self.sema.session.sources;
        let used_at = sources.macro_chain(location).next().and_then(|(_, site)| sources.written_position(site));
        let is_built_in = used_at.is_some_and(|position| position.file.built_in);
        self.next_intrinsic = intrinsic_named(name).filter(|_| is_built_in);
        if self.next_intrinsic.is_none() {
            self.sema.session.error("intrinsic", location, "only rhost's own library declares intrinsics");
        }
    }

    pub fn is_macro(&self, name: Symbol, kind: MacroKind) -> bool {
        self.unit.macros.macro_kind(name) == Some(kind)
    }

    /// Whether the compiler may know a name that the truth does not: C++ finds a function that is only roughly as declared.
    pub fn may_have_unseen_names(&self) -> bool {
        self.has_unread_code || (self.is_cxx() && self.unit.has_code)
    }

    /// Whether the interface's code defines the function, so that a library's function of that name is another one.
    pub fn is_defined_here(&self, entity: FunctionRef) -> bool {
        let known = self.sema.function(entity);
        known.has_body && !self.in_header && !(known.is_inline && self.is_in_header(known.location))
    }

    /// Whether this place is in a header rather than in one of the interface's blocks.
    fn is_in_header(&self, location: Location) -> bool {
        let sources = &self.sema.session.sources;
        self.unit.is_header || sources.file_of(location).is_some_and(|file| sources.file(file).role == FileRole::Header)
    }

    /// After `using Base::method` with a private base, only C++ itself may convert the object.
    pub(super) fn reach_through_private_base(
        &mut self,
        context: &Context,
        shape: &mut Shape,
        function: &DeclaredFunction,
    ) {
        let (Some(class), Some(owner)) = (context.class, self.sema.function(function.entity).owner) else { return };
        if shape.receiver == Receiver::Object && !self.derives_publicly(class, owner) {
            shape.params.remove(0);
            self.set_receiver(shape, Receiver::Object, class, function.written.signature.is_const);
            shape.implementation = Implementation::Compiled(Target::Method(self.member_name(function.entity)));
        }
    }

    /// `count` parameters are passed. Unless `is_exact`, the true function has more.
    pub(super) fn assign_callee(
        &mut self,
        subject: &Subject,
        shape: &Shape,
        count: usize,
        is_exact: bool,
        wrapping: &mut Wrapping,
        function: &mut Function,
    ) -> Result<(), String> {
        let is_driven = needs_driver(wrapping);
        let omitted = &shape.params[count..];
        let is_boxing =
            self.has_opaque_value(function) && !matches!(shape.implementation, Implementation::Intrinsic(_, None));
        // Only then may the function's own symbol or slot be called.
        let is_whole = is_exact && omitted.is_empty() && !is_boxing;
        let has_result_code = wrapping.exception.is_some() || !wrapping.contracts.is_empty();
        let target = match &shape.implementation {
            _ if shape.receiver == Receiver::NewObject && self.is_made_by_new(subject, has_result_code) => {
                construct_by_new(function, wrapping);
                Some(Target::New)
            }
            Implementation::Entity { entity, is_friend } => {
                let (callee, needs_piece) = self.entity_callee(*entity, is_whole);
                function.callee = callee;
                needs_piece.then(|| self.entity_target(subject, *entity, *is_friend, shape, count))
            }
            Implementation::Symbol(name) if is_boxing => Some(Target::Call(name.clone())),
            Implementation::Symbol(name) => {
                let is_macro = self
                    .sema
                    .session
                    .interner
                    .get(name)
                    .is_some_and(|name| self.unit.macros.macro_kind(name).is_some());
                let source_name = if name == ARRAY_DELETER { "operator delete[]" } else { name };
                function.callee = Callee::Direct(Address { prefers_piece: is_macro, ..Address::exported(name) });
                (is_macro || self.may_have_unseen_names()).then(|| Target::Call(source_name.to_owned()))
            }
            Implementation::Intrinsic(_, Some(body)) if is_driven || !is_whole => Some(Target::Body(body.clone())),
            Implementation::Intrinsic(intrinsic, _) => {
                function.callee = Callee::Intrinsic(*intrinsic);
                None
            }
            Implementation::Compiled(target) => Some(target.clone()),
        };

        let scope = subject.context.scope;
        if let Some(mut target) = target {
            if let Target::Body(body) = &mut target {
                let text = |param: &crate::semantics::Parameter| {
                    let default = self.c_code(subject.context, &param.default.as_ref()?.text, subject.location).text;
                    Some((self.text(param.name?).to_owned(), param.ty, default))
                };
                body.omitted = omitted.iter().filter_map(text).collect();
            }
            let piece = if is_boxing {
                self.boxing_piece(scope, function, target)
            } else {
                self.piece(scope, function, target)
            };
            if let Callee::Direct(address) = &mut function.callee {
                address.piece = Some(piece);
            }
        }
        if is_driven {
            self.with_glue(scope, |glue, matcher| glue.drive(matcher, function, wrapping));
        }
        Ok(())
    }

    /// The callee without its piece, and whether it needs one.
    fn entity_callee(&mut self, entity: FunctionRef, is_whole: bool) -> (Callee, bool) {
        let dispatch = self.sema.dispatch(entity);
        match dispatch {
            Dispatch::Virtual { slot } if is_whole => return (Callee::Virtual { slot }, false),
            Dispatch::Direct if is_whole => {}
            _ => return (Callee::default(), true),
        }
        let exported = self.sema.function_symbol(entity);
        let known = self.sema.function(entity);
        let is_macro = !known.is_true && self.is_macro(known.prototype.name, MacroKind::Function);
        let is_defined_here = self.is_defined_here(entity);
        // Only a helper is sure to be linked with the standard library.
        let is_standard = !self.in_header && self.sema.is_in_std(known.scope);
        // The interface's prototype may be abridged, and the true one was not understood.
        let is_unread = !known.is_true && self.sema.is_unread(known.prototype.name);
        let is_loose = (!known.is_true || is_standard) && self.may_have_unseen_names() || is_unread;
        let needs_piece = is_macro || is_loose || known.has_body || known.is_inline || exported.is_none();
        (
            Callee::Direct(Address { exported, piece: None, prefers_piece: is_macro || is_defined_here || is_unread }),
            needs_piece,
        )
    }

    fn entity_target(
        &mut self,
        subject: &Subject,
        entity: FunctionRef,
        is_friend: bool,
        shape: &Shape,
        count: usize,
    ) -> Target {
        let known = self.sema.function(entity);
        let true_params = &known.prototype.params;
        let has_defaults = known.is_true
            && true_params
                .get(count - usize::from(known.prototype.kind.has_this()))
                .is_none_or(|param| param.default.is_some());
        match known.prototype.kind {
            FunctionKind::Constructor => self.construction(subject.context.class),
            FunctionKind::Method | FunctionKind::Conversion => Target::Method(self.member_name(entity)),
            _ if is_friend && known.has_body && !shape.params.is_empty() => Target::Call(self.member_name(entity)),
            _ if (has_defaults && self.is_cxx()) || count == shape.params.len() => {
                Target::Call(self.sema.function_name(entity))
            }
            _ => {
                let defaults = shape.params[count..].iter().filter_map(|param| param.default.as_ref());
                Target::CallWith(
                    self.sema.function_name(entity),
                    defaults.map(|default| default.text.to_string()).collect(),
                )
            }
        }
    }
}

/// Turns a constructor that fills rhost's memory into one that returns a new object.
fn construct_by_new(function: &mut Function, wrapping: &mut Wrapping) {
    let memory = function.params.remove(0);
    function.result.ty = memory.ty;
    function.result.transfer = Transfer::Owned(None);
    function.result.needs = memory.needs.iter().filter_map(|index| index.checked_sub(1)).collect();
    wrapping.declared_result = None;
    if !wrapping.declared.is_empty() {
        wrapping.declared.remove(0);
    }
    wrapping.matches.iter_mut().for_each(|found| found.first -= 1);
    function.params.iter_mut().for_each(super::role::drop_first_param);
}
