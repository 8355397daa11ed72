//! The pieces that give a symbol to one function, variable or operation on a class.

use std::fmt::Write;

use super::bodies::NamedBody;
use super::expand::{Expander, Operand, Variables};
use super::naming::body_variables;
use super::spelling::{declare, parameter_list, spell};
use super::text::{is_identifier, solid_tokens};
use super::{Body, Builder, Code, PureMethod, Scope, SpecialMember, Target, Typemap, Writer};
use crate::model::{Function, PieceId, Role, Type, TypeId, Types};

impl Builder {
    /// A function with exactly the C signature of `function`.
    pub fn function(&mut self, scope: &mut dyn Scope, function: &Function, target: Target) -> PieceId {
        self.function_in(self.writer(Some(function.place)), scope, function, target)
    }

    /// One with the signature of `boxed`, which has a reference where `function` takes an object, and a pointer to a
    /// new one where it returns one.
    pub fn boxing_function(
        &mut self,
        scope: &mut dyn Scope,
        function: &Function,
        boxed: &Function,
        target: Target,
    ) -> PieceId {
        let (mut writer, types) = (self.writer(Some(function.place)), &*scope.types());
        let params = boxed.params.iter().enumerate().map(|(at, param)| declare(types, param.ty, &argument(at)));
        let name = writer.name("adapter") + &parameter_list(params.collect(), false);
        let made = types.pointee(boxed.result.ty).filter(|_| boxed.result.ty != function.result.ty);
        let making = made.map_or(String::new(), |object| format!("new {}", spell(types, object)));
        let before = format!("static {} {{ return {making}(", declare(types, boxed.result.ty, &name));
        writer.adapter = Some((before, format!("({})); }}", arguments(types, boxed, 0, true).join(", "))));
        self.function_in(writer, scope, function, target)
    }

    fn function_in(
        &mut self,
        mut writer: Writer,
        scope: &mut dyn Scope,
        function: &Function,
        target: Target,
    ) -> PieceId {
        let statements = match target {
            Target::Call(name) if function.variadic.is_some() => {
                return self.add(writer.finish(&variadic_address(scope.types(), function, &name, self.is_cxx)));
            }
            Target::Body(body) => return self.body(scope, function, &body, writer),
            Target::ConstructAbstract(methods) => return self.stub(scope.types(), function, &methods, writer),
            Target::SetVariable(name, Some(typemap)) => self.store(scope, function, &name, &typemap, &writer),
            Target::SetField(name, Some(typemap)) => {
                let field = member(scope.types(), function, &name);
                self.store(scope, function, &field, &typemap, &writer)
            }
            Target::Value(code) => {
                let expression = format!("({}\n)", writer.located(&code));
                give_back(scope.types(), function.result.ty, &expression)
            }
            other => {
                if let (Target::Call(name) | Target::CallWith(name, _), false) = (&other, self.is_cxx) {
                    require_declaration(&mut writer, name);
                }
                self.layout_check(scope.types(), function) + &statements(scope.types(), function, &other, self.is_cxx)
            }
        };
        self.define(scope.types(), function, &statements, writer)
    }

    /// rhost works out the layout of a template's instance itself, and a mistake there must not become a wild write.
    fn layout_check(&self, types: &Types, function: &Function) -> String {
        let made =
            function.params.first().filter(|first| first.role == Role::Construct).and_then(|it| types.pointee(it.ty));
        let checked = made
            .into_iter()
            .chain([function.result.ty])
            .filter(|&ty| self.plan.is_instance && types.as_record(ty).is_some());
        let check = |ty| {
            let (size, name) = (types.layout(ty)?.size, spell(types, ty));
            Some(format!("static_assert(sizeof({name}) == {size}, \"rhost has the layout of this class wrong\"); "))
        };
        checked.filter_map(check).collect()
    }

    /// The address of a variable, static member or `%native` function.
    pub fn address(&mut self, name: &str) -> PieceId {
        let address = if self.is_cxx { format!("__builtin_addressof({name})") } else { format!("&{name}") };
        self.add(self.writer(None).finish(&address))
    }

    pub fn special_member(&mut self, scope: &mut dyn Scope, class: TypeId, member: SpecialMember) -> PieceId {
        let mut writer = self.writer(None);
        let (class_name, name) = (writer.name("class"), writer.name("function"));
        let source = format!(", const {class_name} *rhost_source");
        let (source, statement) = match member {
            SpecialMember::Construct => ("", format!("::new ((void *)rhost_self) {class_name}()")),
            SpecialMember::Copy => {
                (&*source, format!("::new ((void *)rhost_self) {class_name}(rhost_copied(*rhost_source))"))
            }
            SpecialMember::Assign => (&*source, "*rhost_self = *rhost_source".to_owned()),
            SpecialMember::Destroy => ("", format!("rhost_self->~{class_name}()")),
        };
        writer.line(&format!("typedef {};", declare(scope.types(), class, &class_name)));
        writer.line(&format!("static void {name}({class_name} *rhost_self{source}) {{ {statement}; }}"));
        // SWIG copies nothing unless it is told to, so a copy that cannot compile is no fault of the interface's.
        let outer = self.plan;
        self.plan.group = outer.group.filter(|_| source.is_empty());
        let piece = self.add(writer.finish(&name));
        self.plan = outer;
        piece
    }

    /// A `Base *f(Derived *)`.
    pub fn upcast(&mut self, scope: &mut dyn Scope, derived: TypeId, base: TypeId) -> PieceId {
        let mut writer = self.writer(None);
        let name = writer.name("function");
        let (derived, base) = (spell(scope.types(), derived), spell(scope.types(), base));
        writer.line(&format!("static {base} *{name}({derived} *rhost_self) {{ return rhost_self; }}"));
        self.add(writer.finish(&name))
    }

    /// A `To *f(From *)` from the code of `%types(From = To)`, which is given a `void *` as `$from`.
    pub fn conversion(&mut self, code: &Code) -> PieceId {
        let mut writer = self.writer(None);
        let (name, code) = (writer.name("function"), writer.located(code).replace("$from", "rhost_from"));
        writer.line(&format!(
            "static void *{name}(void *rhost_from) {{ int rhost_is_new, *newmemory = &rhost_is_new; {code}"
        ));
        writer.line("}");
        self.add(writer.finish(&name))
    }

    /// A `size_t[2]` with the type's size and alignment.
    pub fn measure(&mut self, scope: &mut dyn Scope, ty: TypeId) -> PieceId {
        let mut writer = self.writer(None);
        let (name, ty) = (writer.name("measure"), spell(scope.types(), ty));
        writer.line(&format!("static const size_t {name}[2] = {{sizeof({ty}), __alignof__({ty})}};"));
        self.add(writer.finish(&name))
    }

    /// A `lua_CFunction` that runs a `varout` typemap (no arguments, one result) or a `varin` one (one argument) on the
    /// variable `name`.
    pub fn variable_typemap(&mut self, scope: &mut dyn Scope, name: &str, ty: TypeId, typemap: &Typemap) -> PieceId {
        let mut writer = self.writer(None);
        let function = writer.name("function");
        let short_name = name.rsplit("::").next().unwrap_or(name);
        let operand = Operand { expression: name.to_owned(), name: short_name.to_owned(), declared: ty, actual: ty };
        let variables = Variables::new(vec![operand]).with("input", "1").with("symname", short_name);
        let code = Expander::new(self, scope, &writer).standalone(typemap, &variables);
        writer.line(&format!("static int {function}(lua_State *L) {{ int SWIG_arg = 0; {{{code}"));
        writer.line("} return SWIG_arg; fail: return lua_error(L); }");
        self.add(writer.finish(&function))
    }

    fn define(&mut self, types: &Types, function: &Function, statements: &str, mut writer: Writer) -> PieceId {
        let name = writer.name("function");
        let params = function.params.iter().enumerate().map(|(at, param)| declare(types, param.ty, &argument(at)));
        let head = declare(types, function.result.ty, &format!("{name}{}", parameter_list(params.collect(), false)));
        writer.line(&format!("static {head} {{ {statements} }}"));
        self.add(writer.finish(&name))
    }

    /// `memberin` and `globalin`, whose `$input` is the C value.
    fn store(
        &mut self,
        scope: &mut dyn Scope,
        function: &Function,
        target: &str,
        typemap: &Typemap,
        writer: &Writer,
    ) -> String {
        let name = target.rsplit(['>', '.', ':']).next().unwrap_or(target).to_owned();
        let actual = function.params.last().map_or(TypeId::VOID, |param| param.ty);
        let declared =
            field_type(scope.types(), function, &name).unwrap_or_else(|| with_length(scope.types(), function));
        let mut input = argument(function.params.len().saturating_sub(1));
        if is_reference(scope.types(), actual) && scope.types().strip(declared) == scope.types().strip(actual) {
            input = format!("(&{input})");
        }
        let operand = Operand { expression: target.to_owned(), name: name.clone(), declared, actual: declared };
        let variables = Variables::new(vec![operand]).with("input", &input).with("symname", &name);
        let variables = variables.with("self", &self_pointer(scope.types(), function));
        Expander::new(self, scope, writer).standalone(typemap, &variables)
    }

    fn body(&mut self, scope: &mut dyn Scope, function: &Function, body: &Body, mut writer: Writer) -> PieceId {
        let variables = body_variables(scope.types(), function, body);
        let code = Expander::new(self, scope, &writer).code(&body.code, &variables, true);
        let types = scope.types();
        let is_first_of_name = body.omitted.is_empty() && !self.bodies.0.contains_key(&body.name);
        let name = if is_first_of_name && is_identifier(&body.name) { body.name.clone() } else { writer.name("body") };
        let mut params = Vec::new();
        for (at, param) in function.params.iter().enumerate() {
            params.push(match types.pointee(param.ty) {
                Some(class) if at == 0 && (body.has_self || function.is_method) => declare(types, class, "*self"),
                _ => declare(types, param.ty, &param.name.clone().unwrap_or_else(|| argument(at))),
            });
        }
        let list = parameter_list(params, function.variadic.is_some());
        writer.line(&format!("static {}", declare(types, function.result.ty, &format!("{name}{list}"))));
        let prototype = format!("{};\n", writer.text());
        writer.line("{");
        for (name, ty, default) in body.omitted.iter().filter(|(name, ..)| !name.is_empty()) {
            writer.line(&format!("{} = {default};", declare(types, *ty, name)));
        }
        writer.line(&format!("{{{code}}}}}"));
        if name == body.name {
            let (piece, definition) = (PieceId(self.pieces.len() as u32), writer.text().to_owned());
            self.bodies.0.insert(name.clone(), NamedBody { piece, prototype, definition });
        }
        self.add(writer.finish(&name))
    }

    /// An abstract class is constructed as a subclass of the same layout, whose vtable the runtime then replaces.
    fn stub(&mut self, types: &Types, function: &Function, methods: &[PureMethod], mut writer: Writer) -> PieceId {
        let (base, stub) = (writer.name("class"), writer.name("stub"));
        let params = function.params.iter().enumerate().skip(1);
        let params = params.map(|(at, param)| declare(types, param.ty, &argument(at))).collect();
        let arguments = arguments(types, function, 1, true).join(", ");
        let mut members = format!("{stub}{} : {base}({arguments}) {{}}", parameter_list(params, false));
        for method in methods {
            let Type::Function(signature) = types.resolve(method.signature) else { continue };
            let params = parameter_list(signature.params.iter().map(|ty| spell(types, *ty)).collect(), false);
            let (name, qualifier) = (&method.name, if signature.is_const { "const" } else { "" });
            let result = if is_conversion(name) { String::new() } else { spell(types, signature.result) };
            let result = if result.contains('(') { format!("__typeof__({result})") } else { result };
            _ = write!(
                members,
                " {result} {name}{params} {qualifier} {} noexcept {{ abort(); }}",
                method.ref_qualifier
            );
        }
        writer.line(&format!("typedef {} {base};", class_name(types, function)));
        writer.line(&format!("struct {stub} : {base} {{ {members} }};"));
        self.define(types, function, &format!("::new ((void *){}) {stub}({arguments});", argument(0)), writer)
    }
}

fn is_conversion(name: &str) -> bool {
    name.strip_prefix("operator ").is_some_and(|rest| rest.starts_with(|first: char| first.is_alphabetic()))
}

fn statements(types: &Types, function: &Function, target: &Target, is_cxx: bool) -> String {
    let list = |from| arguments(types, function, from, is_cxx).join(", ");
    let result = function.result.ty;
    match target {
        Target::Call(name) => give_back(types, result, &format!("{name}({})", list(0))),
        Target::CallWith(name, defaults) => {
            let all = [arguments(types, function, 0, is_cxx), defaults.clone()].concat().join(", ");
            give_back(types, result, &format!("{name}({all})"))
        }
        Target::Method(name) => give_back(types, result, &format!("{}({})", member(types, function, name), list(1))),
        Target::Construct => {
            format!("::new ((void *){}) {}({});", self_pointer(types, function), class_name(types, function), list(1))
        }
        Target::New => format!("return new {}({});", spell(types, types.pointee(result).unwrap_or(result)), list(0)),
        Target::Delete => format!("delete {};", self_pointer(types, function)),
        Target::GetField(name) => match types.resolve(result) {
            Type::Pointer(_) => give_back(types, result, &format!("rhost_locate({})", member(types, function, name))),
            _ => give_back(types, result, &member(types, function, name)),
        },
        Target::SetField(name, _) => assignment(types, function, &member(types, function, name)),
        Target::SetVariable(name, _) => assignment(types, function, name),
        Target::Body(_) | Target::ConstructAbstract(_) | Target::Value(_) => String::new(),
    }
}

/// C would call an undeclared function as if it returned `int`; naming it makes that an error.
fn require_declaration(writer: &mut Writer, name: &str) {
    if is_identifier(name) {
        writer.line(&format!("#ifndef {name}"));
        writer.line(&format!("typedef __typeof__({name}) {};\n#endif", writer.name("declared")));
    }
}

/// Variable arguments cannot be passed on, so the piece is the function itself.
fn variadic_address(types: &Types, function: &Function, name: &str, is_cxx: bool) -> String {
    if !is_cxx {
        return name.to_owned();
    }
    let named = function.variadic.map_or(0, |variadic| variadic.named as usize);
    let params = function.params.iter().take(named).map(|param| spell(types, param.ty));
    let params: Vec<String> = params.chain(["...".to_owned()]).collect();
    format!("static_cast<{}>({name})", declare(types, function.result.ty, &format!("(*)({})", params.join(", "))))
}

fn assignment(types: &Types, function: &Function, target: &str) -> String {
    let last = function.params.len().saturating_sub(1);
    let value = argument(last);
    match function.params.last().map(|param| types.resolve(param.ty)) {
        Some(Type::Pointer(text)) if *types.resolve(*text) == Type::Char => {
            format!("rhost_store_text({target}, {value});")
        }
        Some(Type::Pointer(_)) => format!("rhost_store({target}, {value});"),
        // The value is spelled as an integer.
        Some(Type::Enum(id)) if types[*id].name.is_empty() => format!("{target} = (__typeof__({target})){value};"),
        _ => format!("{target} = {value};"),
    }
}

fn give_back(types: &Types, result: TypeId, expression: &str) -> String {
    match types.resolve(result) {
        Type::Void => format!("{expression};"),
        Type::Record(_) | Type::Reference(_) | Type::Unsupported { .. } => format!("return {expression};"),
        _ => format!("return ({})({expression});", spell(types, result)),
    }
}

fn argument(at: usize) -> String {
    format!("rhost_arg{at}")
}

/// In C++ a value is passed on as an rvalue: that moves it, and tells `f(int)` from `f(int &)`.
fn arguments(types: &Types, function: &Function, from: usize, is_cxx: bool) -> Vec<String> {
    let pass = |(at, ty): (usize, TypeId)| match types.resolve(ty) {
        Type::Record(_) if is_cxx => format!("rhost_pass({})", argument(at)),
        Type::Pointer(code) if is_cxx && matches!(types.resolve(*code), Type::Function(_)) => {
            format!("rhost_pass_function({})", argument(at))
        }
        Type::Reference(_) => argument(at),
        _ if is_cxx => format!("static_cast<decltype({0}) &&>({0})", argument(at)),
        _ => argument(at),
    };
    function.params.iter().map(|param| param.ty).enumerate().skip(from).map(pass).collect()
}

pub(super) fn is_reference(types: &Types, ty: TypeId) -> bool {
    matches!(types.resolve(ty), Type::Reference(_) | Type::RvalueReference(_))
}

fn self_pointer(types: &Types, function: &Function) -> String {
    match function.params.first() {
        Some(first) if is_reference(types, first.ty) => format!("__builtin_addressof({})", argument(0)),
        _ => argument(0),
    }
}

fn member(types: &Types, function: &Function, name: &str) -> String {
    match function.params.first().map(|first| types.resolve(first.ty)) {
        Some(Type::RvalueReference(_)) => format!("static_cast<decltype({0})>({0}).{name}", argument(0)),
        Some(Type::Reference(_)) => format!("{}.{name}", argument(0)),
        _ => format!("{}->{name}", argument(0)),
    }
}

fn class_name(types: &Types, function: &Function) -> String {
    spell(types, function.params.first().and_then(|first| types.pointee(first.ty)).unwrap_or_default())
}

fn field_type(types: &Types, setter: &Function, name: &str) -> Option<TypeId> {
    let [object, _] = &setter.params[..] else { return None };
    let record = &types[types.record_behind(object.ty)?];
    record.fields.iter().find(|field| field.name.as_deref() == Some(name)).map(|field| field.ty)
}

/// The type of a setter's value, as an array if it was declared as one.
fn with_length(types: &mut Types, setter: &Function) -> TypeId {
    let Some(value) = setter.params.last() else { return TypeId::VOID };
    match (types.pointee(value.ty), value.declared_length) {
        (Some(element), Some(length)) => types.intern(Type::Array { element, length: Some(length) }),
        _ => value.ty,
    }
}

pub(super) fn is_braced(code: &str) -> bool {
    solid_tokens(code).next().is_some_and(|first| first.text == "{")
}
