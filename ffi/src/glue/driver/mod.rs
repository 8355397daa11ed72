//! Drivers: the author's typemaps, `%exception` and `%contract`, run around a call that rhost makes.
//!
//! The order is SWIG's: `arginit`, `default`, each `in` that takes no input, each `checkfn`, `in`, `check`, the call,
//! `out`, `argout`, `freearg`, `newfree`, `ret`. Whatever has no C code is left to rhost, through the hooks of
//! `rhost_bindings.h`.

mod cleanup;
mod inputs;
mod quiet;

use std::fmt::Write;

use self::cleanup::{Freearg, note_frees_by_hand};
use super::expand::{Expander, Operand, Variables};
use super::frame::{Frame, Variable};
use super::local::hoist;
use super::naming::{exception_variables, symbol_name};
use super::piece::is_reference;
use super::spelling::spell;
use super::text::mentions;
use super::{Builder, Contract, Match, Scope, Typemap, Wrapping, Writer, contract};
use crate::model::{CustomInput, Driver, Function, PieceId, Role, Transfer, Type, TypeId, Types};

/// Where a `typecheck` that gives no precedence is tried.
const LAST_PRECEDENCE: u32 = 10_000;

impl Builder {
    /// Gives `function`, whose built-in roles are settled, its driver, and a custom role to each parameter that an `in`
    /// or `default` typemap fills in. A typemap that cannot be expanded makes the function unavailable.
    pub fn drive(&mut self, scope: &mut dyn Scope, function: &mut Function, wrapping: &Wrapping) {
        assign_roles(function, wrapping);
        for found in wrapping.matches.iter().filter(|found| found.method == "typecheck") {
            let operands = operands(function, wrapping, found);
            if let Some(Role::Custom(custom)) = function.params.get_mut(found.first).map(|param| &mut param.role) {
                custom.typecheck = Some(self.typecheck(scope, &found.typemap, operands));
            }
        }
        let writer = self.writer(Some(function.place));
        let mut expander = Expander::new(self, scope, &writer);
        expander.call = "RHOST_CALL";
        let source = Generator::new(expander, function, wrapping).generate();
        if wrapping.newfree.is_some() && is_text(scope, function.result.ty) {
            function.result.transfer = Transfer::None;
        }
        let has_freearg = wrapping.matches.iter().any(|found| found.method == "freearg");
        let only_catches = self.is_cxx && only_catches(wrapping);
        match source {
            Ok((source, is_quiet)) => {
                let (is_light, piece) = (!mentions(&source, "rhost_from_lua"), self.add(source));
                function.driver = Some(Box::new(Driver { piece, has_freearg, only_catches, is_light, is_quiet }))
            }
            Err(problem) => _ = function.unavailable.get_or_insert(problem),
        }
    }

    fn typecheck(&mut self, scope: &mut dyn Scope, typemap: &Typemap, mut operands: Vec<Operand>) -> (PieceId, u32) {
        let mut writer = self.writer(None);
        let name = writer.name("typecheck");
        operands.iter_mut().take(1).for_each(|first| first.expression = "_v".to_owned());
        let variables = Variables::new(operands).with("input", "rhost_input");
        let code = Expander::new(self, scope, &writer).standalone(typemap, &variables);
        writer.line(&format!("static int {name}(lua_State *L, int rhost_input) {{ int _v = 0; {code} return _v; }}"));
        let precedence = typemap.attribute("precedence").and_then(|text| text.trim().parse().ok());
        (self.add(writer.finish(&name)), precedence.unwrap_or(LAST_PRECEDENCE))
    }
}

/// Whether all the code is handlers: `throws` typemaps, or an `%exception` of the form `try { $action } catch ...`.
fn only_catches(wrapping: &Wrapping) -> bool {
    let Wrapping { matches, out, newfree, ret, contracts, exception, .. } = wrapping;
    let has_steps = matches.iter().any(|found| found.method != "typecheck") || !contracts.is_empty();
    !has_steps
        && [out, newfree, ret].iter().all(|typemap| typemap.is_none())
        && exception.as_ref().is_none_or(|code| is_try_block(&code.text))
}

fn is_try_block(code: &str) -> bool {
    /// What follows the braces that `code` starts with. Braces in a literal or comment could mislead it.
    fn after_block(code: &str) -> Option<&str> {
        let mut depth = 0;
        let end = code.match_indices(['{', '}']).find(|(_, mark)| {
            depth += if *mark == "{" { 1 } else { -1 };
            depth <= 0
        })?;
        code.get(end.0 + 1..)
    }
    let has_quoted_brace = code.split('"').skip(1).step_by(2).any(|text| text.contains(['{', '}']));
    if has_quoted_brace || ["'", "#", "//", "/*", "\\\""].iter().any(|mark| code.contains(mark)) {
        return false;
    }
    let code: String = code.split_whitespace().collect();
    let inner = code.strip_prefix('{').and_then(|rest| rest.strip_suffix('}')).unwrap_or(&code);
    let mut rest = ["try{$action}", "try{$action;}"].iter().find_map(|start| inner.strip_prefix(start));
    while let Some(handler) = rest.filter(|rest| rest.starts_with("catch(")) {
        rest = after_block(handler);
    }
    rest.is_some_and(|rest| matches!(rest, "" | ";")) && inner.matches("$action").count() == 1
}

fn is_text(scope: &mut dyn Scope, ty: TypeId) -> bool {
    let types = scope.types();
    matches!(types.resolve(ty), Type::Pointer(pointee) if *types.resolve(*pointee) == Type::Char)
}

fn assign_roles(function: &mut Function, wrapping: &Wrapping) {
    let custom = |inputs, is_optional| Role::Custom(Box::new(CustomInput { inputs, is_optional, typecheck: None }));
    for found in wrapping.matches.iter().filter(|found| found.method == "in") {
        let inputs = found.typemap.attribute("numinputs").and_then(|text| text.trim().parse::<u8>().ok()).unwrap_or(1);
        let is_optional = found.count == 1 && function.params.get(found.first).is_some_and(|it| it.default.is_some());
        for (at, param) in function.params.iter_mut().skip(found.first).take(found.count).enumerate() {
            param.role = custom(if at == 0 { inputs.into() } else { 0 }, is_optional);
            param.default.take_if(|_| !is_optional);
        }
    }
    for found in wrapping.matches.iter().filter(|found| found.method == "default") {
        match function.params.get_mut(found.first).map(|param| &mut param.role) {
            Some(Role::Custom(custom)) => custom.is_optional = true,
            Some(role @ Role::Value) => *role = custom(1, true),
            _ => {}
        }
    }
}

/// SWIG numbers the arguments from 1, and a constructor's object is not one of them.
fn argument_number(function: &Function, at: usize) -> usize {
    at + usize::from(!is_constructor(function))
}

pub(super) fn is_constructor(function: &Function) -> bool {
    function.params.first().is_some_and(|first| first.role == Role::Construct)
}

fn operands(function: &Function, wrapping: &Wrapping, found: &Match) -> Vec<Operand> {
    (found.first..function.params.len()).take(found.count).map(|at| operand(function, wrapping, at)).collect()
}

fn operand(function: &Function, wrapping: &Wrapping, at: usize) -> Operand {
    let (param, expression) = (&function.params[at], format!("arg{}", argument_number(function, at)));
    let declared = wrapping.declared.get(at).copied().unwrap_or(param.ty);
    Operand { name: param.name.clone().unwrap_or_else(|| expression.clone()), expression, declared, actual: param.ty }
}

/// The class of a value that has no known layout, and so travels as the pointer or reference `actual`.
fn boxed_class(types: &Types, declared: TypeId, actual: TypeId) -> Option<TypeId> {
    let class = types.as_record(declared).filter(|&class| types[class].layout.is_none())?;
    let is_moved = matches!(types.resolve(actual), Type::RvalueReference(_));
    types
        .pointee(actual)
        .filter(|&object| !is_moved && types.as_record(object) == Some(class))
        .map(|it| types.strip(it))
}

/// As the author's code is to see it.
fn unboxed(types: &Types, operand: Operand) -> Operand {
    Operand { actual: boxed_class(types, operand.declared, operand.actual).unwrap_or(operand.actual), ..operand }
}

struct Generator<'a> {
    expander: Expander<'a>,
    function: &'a Function,
    wrapping: &'a Wrapping,
    /// The variables that all of the function's code shares.
    common: Variables,
    arguments: Vec<Variable>,
    result: Option<Variable>,
    /// What deletes a boxed result that Lua is not given.
    deletion: String,
}

impl<'a> Generator<'a> {
    fn new(expander: Expander<'a>, function: &'a Function, wrapping: &'a Wrapping) -> Generator<'a> {
        let (types, is_cxx) = (expander.scope.types(), expander.builder.is_cxx);
        let mut arguments = Vec::new();
        for (at, param) in function.params.iter().enumerate() {
            let (operand, is_custom) = (operand(function, wrapping, at), matches!(param.role, Role::Custom(_)));
            arguments.push(match boxed_class(types, operand.declared, param.ty) {
                Some(class) => Variable::boxed(types, operand.expression, at, class, is_custom),
                None => Variable::new(types, operand.expression, at, param.ty, is_cxx, is_custom),
            });
        }
        let (slot, ty) = match is_constructor(function) {
            true => (0, function.params[0].ty),
            false => (function.params.len(), function.result.ty),
        };
        let has_result = *types.resolve(ty) != Type::Void;
        let boxed = wrapping.declared_result.and_then(|declared| boxed_class(types, declared, ty));
        let result = has_result.then(|| match boxed {
            Some(class) => Variable::boxed(types, "result".to_owned(), slot, class, false),
            None if wrapping.exception.is_none() => Variable::new(types, "result".to_owned(), slot, ty, is_cxx, false),
            None => Variable::new(types, "result".to_owned(), slot, ty, is_cxx, false).awaited(types, ty),
        });
        let is_owned =
            is_constructor(function) || boxed.is_none() && matches!(function.result.transfer, Transfer::Owned(_));
        let common = Variables::default()
            .with("symname", &symbol_name(function, wrapping))
            .with("result", "result")
            .with("isvoid", if has_result { "0" } else { "1" })
            .with("owner", if is_owned { "1" } else { "0" })
            .with("cleanup", "");
        Generator { expander, function, wrapping, common, arguments, result, deletion: String::new() }
    }

    /// The source, and whether it is [`quiet`].
    fn generate(mut self) -> Result<(String, bool), String> {
        let before = self.before_call();
        let argument_locals = self.expander.locals.len();
        let after = [self.call(), self.push_result(), self.push_outputs()].concat();
        let cleanups: Vec<Freearg> = (0..self.function.params.len()).filter_map(|at| self.freearg(at)).collect();
        let freearg: String = cleanups.iter().map(|cleanup| cleanup.code.as_str()).collect();
        let last = self.after_results() + &self.deletion;
        if let Some(problem) = self.expander.problem {
            return Err(problem);
        }
        let (before, hoisted) = hoist(&before, |name| mentions(&freearg, name));
        let mut frame = Frame { variables: self.arguments, locals: hoisted, is_cxx: self.expander.builder.is_cxx };
        let mut definitions = String::new();
        for (at, local) in self.expander.locals.into_iter().enumerate() {
            match !local.is_static() && (at < argument_locals || mentions(&freearg, &local.name)) {
                true => frame.locals.push(local),
                false => definitions += &local.definition(),
            }
        }
        match self.result {
            Some(result) if result.is_plain() && !mentions(&freearg, "result") => definitions += &result.definition(),
            result => frame.variables.extend(result),
        }
        let steps = note_frees_by_hand(&[frame.initializers(), definitions, before, after].concat(), &freearg);
        let locals: Vec<&str> = frame.locals.iter().map(|local| local.name.as_str()).collect();
        let early: String = cleanups.iter().map(|cleanup| cleanup.after_early_end(&locals)).collect();
        let last = freearg + &last;
        let is_quiet = [&frame.members(), &steps, &last].iter().all(|code| quiet::is_quiet(code));
        Ok((assemble(self.expander.writer.clone(), &frame, &steps, &last, &early), is_quiet))
    }

    fn find(&self, method: &str, at: usize) -> Option<&'a Match> {
        self.wrapping.matches.iter().find(|found| found.method == method && found.first == at)
    }

    fn covering(&self, method: &str, at: usize) -> Option<&'a Match> {
        let covers = |found: &&Match| found.method == method && (found.first..found.first + found.count).contains(&at);
        self.wrapping.matches.iter().find(covers)
    }

    /// The index on Lua's stack of a parameter's first argument.
    fn input(&self, at: usize) -> u32 {
        1 + self.function.params.iter().take(at).map(|param| param.inputs()).sum::<u32>()
    }

    fn variables(&mut self, at: usize, operands: Vec<Operand>) -> Variables {
        let (input, transfer) = (self.input(at).to_string(), self.function.params[at].transfer);
        let is_taken = matches!(transfer, Transfer::Disowned | Transfer::Consumed);
        let operands = operands.into_iter().map(|operand| unboxed(self.expander.scope.types(), operand)).collect();
        let variables = self.common.with_operands(operands).with("input", &input).with("arg", &input);
        let variables = variables.with("argnum", &argument_number(self.function, at).to_string());
        variables.with("disown", if is_taken { "SWIG_POINTER_DISOWN" } else { "0" })
    }

    /// The parameter's typemap, unless the script leaves it to a default argument.
    fn expand(&mut self, method: &str, at: usize) -> Option<String> {
        let found = self.find(method, at)?;
        let variables = self.variables(at, operands(self.function, self.wrapping, found));
        let code = self.expander.typemap(&found.typemap, &variables);
        let param = &self.function.params[at];
        let is_skippable = param.default.is_some() && param.inputs() > 0 && self.find("default", at).is_none();
        let is_guarded = is_skippable && matches!(param.role, Role::Custom(_)) && !matches!(method, "in" | "arginit");
        Some(if is_guarded { format!("if (RHOST_GIVEN({})) {{{code}}}", self.input(at)) } else { code })
    }

    fn each(&mut self, method: &str) -> String {
        (0..self.function.params.len()).filter_map(|at| self.expand(method, at)).collect()
    }

    fn contracts(&mut self, clause: &str) -> String {
        let (function, wrapping, types) = (self.function, self.wrapping, &*self.expander.scope.types());
        let hidden = usize::from(function.is_method || is_constructor(function));
        let value_of = |contract: &Contract, name: &str| {
            let own = contract.parameter_names.iter().position(|known| known.as_deref() == Some(name));
            let declared = || function.params.iter().position(|param| param.name.as_deref() == Some(name));
            let (variable, ty) =
                match own.map(|at| at + hidden).filter(|at| *at < function.params.len()).or_else(declared) {
                    Some(at) => (operand(function, wrapping, at).expression, function.params[at].ty),
                    None if function.name.rsplit("::").next() == Some(name) => {
                        ("result".to_owned(), function.result.ty)
                    }
                    None => return None,
                };
            Some(if is_reference(types, ty) { format!("(*{variable})") } else { variable })
        };
        let assertions =
            |it: &Contract| contract::assertions(self.expander.writer, &it.code, clause, &|name| value_of(it, name));
        wrapping.contracts.iter().map(assertions).collect()
    }

    fn call(&mut self) -> String {
        let mut action: String = self.arguments.iter().map(Variable::write).collect();
        _ = write!(
            action,
            "rhost_invoke(L, RHOST_CALL); {}",
            self.result.as_ref().map_or(String::new(), Variable::read)
        );
        let handlers = self.handlers();
        action = if handlers.is_empty() { format!("{{ {action} }}") } else { format!("try {{ {action} }}{handlers}") };
        if let Some(exception) = &self.wrapping.exception {
            let types = self.expander.scope.types();
            let variables = exception_variables(self.common.clone(), types, self.function, self.wrapping);
            action = self.expander.code(exception, &variables.with("action", &action).with("function", &action), true);
        }
        action + &self.contracts("ensure")
    }

    /// As in SWIG, a declared exception is dealt with before `%exception` can see it.
    fn handlers(&mut self) -> String {
        let mut handlers = String::new();
        let catch = |types: &Types, ty: TypeId| {
            let thrown = types.pointee(ty).filter(|_| is_reference(types, ty)).unwrap_or(ty);
            format!(" catch (__typeof__({}) &_e) ", spell(types, thrown))
        };
        for (ty, typemap) in &self.wrapping.throws {
            let operand = Operand { expression: "_e".to_owned(), name: "_e".to_owned(), declared: *ty, actual: *ty };
            let code = self.expander.typemap(typemap, &self.common.with_operands(vec![operand]));
            _ = write!(handlers, "{}{{{code}}}", catch(self.expander.scope.types(), *ty));
        }
        for ty in
            self.wrapping.reported.iter().filter(|_| self.wrapping.exception.is_some() || self.wrapping.catches_all)
        {
            handlers += &(catch(self.expander.scope.types(), *ty) + "RHOST_PASS_ON");
        }
        if self.wrapping.catches_all {
            handlers += " catch (...) SWIG_exception(SWIG_RuntimeError, \"unknown exception\")";
        }
        handlers
    }

    fn expand_on_result(&mut self, typemap: &Typemap) -> String {
        let actual = if is_constructor(self.function) { self.function.params[0].ty } else { self.function.result.ty };
        let declared = self.wrapping.declared_result.filter(|_| !is_constructor(self.function)).unwrap_or(actual);
        let operand = Operand { expression: "result".to_owned(), name: self.function.name.clone(), declared, actual };
        let operand = unboxed(self.expander.scope.types(), operand);
        self.expander.typemap(typemap, &self.common.with_operands(vec![operand]))
    }

    fn push_result(&mut self) -> String {
        match (&self.wrapping.out, &self.result) {
            _ if is_constructor(self.function) => String::new(),
            (Some(typemap), result) => {
                let (declared, actual) = (self.wrapping.declared_result.unwrap_or_default(), self.function.result.ty);
                let boxed = boxed_class(self.expander.scope.types(), declared, actual).and(result.as_ref());
                let deletion = boxed.map_or(String::new(), Variable::deletion);
                self.deletion.push_str(&deletion);
                self.expand_on_result(typemap)
            }
            (None, Some(result)) => {
                let given = result.write() + "SWIG_arg += rhost_push_result(L, RHOST_CALL);";
                let Some(is_stand_in) = result.is_stand_in() else { return given };
                let variables = Variables::default().with("1", "result");
                let copied = self.expander.built_in("out", self.function.result.ty, &variables);
                format!("if ({is_stand_in}) {copied} else {{ {given} }}")
            }
            (None, None) => String::new(),
        }
    }

    fn push_outputs(&mut self) -> String {
        let mut code = String::new();
        for (at, param) in self.function.params.iter().enumerate() {
            code += &self.expand("argout", at).unwrap_or_default();
            if param.is_output() && self.covering("argout", at).is_none() {
                _ = write!(code, "SWIG_arg += rhost_push_output(L, RHOST_CALL, {at});");
            }
        }
        code
    }

    fn after_results(&mut self) -> String {
        let result = &self.function.result;
        let is_left_to_us = self.wrapping.out.is_some() && is_text(self.expander.scope, result.ty);
        let newfree = match (&self.wrapping.newfree, result.transfer) {
            (Some(typemap), _) => self.expand_on_result(typemap),
            (None, Transfer::Owned(None)) if is_left_to_us => "free(result);".to_owned(),
            (None, Transfer::Owned(_)) if is_left_to_us && self.expander.builder.is_cxx => {
                "delete[] result;".to_owned()
            }
            _ => String::new(),
        };
        newfree + &self.wrapping.ret.as_ref().map_or(String::new(), |typemap| self.expand_on_result(typemap))
    }
}

/// `freearg` stands twice: at the start of `last`, where SWIG has it, and in a function for when the steps end early.
fn assemble(mut writer: Writer, frame: &Frame, steps: &str, last: &str, freearg: &str) -> String {
    let [layout, run, clean, driver] = ["frame", "steps", "cleanup", "driver"].map(|part| writer.name(part));
    let head =
        format!("(lua_State *L, void *rhost_data) {{ struct {layout} *rhost_frame = (struct {layout} *)rhost_data;");
    let (freearg, last) = (frame.reach(freearg), frame.reach(last));
    writer.line(&format!("struct {layout} {{ rhost_state rhost; lua_State *L;{} }};", frame.members()));
    writer.line(&format!("static int {run}{head} int SWIG_arg = 0; {{ {}", frame.reach(steps)));
    writer.line(&format!("rhost_frame->rhost.is_clean = 1; {last} return SWIG_arg; }}"));
    writer.line("fail: rhost_frame->rhost.has_failed = 1; return lua_error(L); }");
    let cleanup = if freearg.is_empty() { "0" } else { &clean };
    if !freearg.is_empty() {
        writer.line(&format!("static int {clean}{head} int SWIG_arg = 0; {{{freearg}}} return 0;"));
        writer.line("fail: return lua_error(L); }");
    }
    writer.line(&format!(
        "static int {driver}(lua_State *L, rhost_call *call, int given, unsigned refused) {{ \
         struct {layout} frame = {{{{call, given, refused}}, L}}; \
         return rhost_drive(L, &frame.rhost, &frame, {run}, {cleanup}); }}"
    ));
    writer.finish(&driver)
}
