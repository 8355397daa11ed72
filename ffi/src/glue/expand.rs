//! Expands a typemap: its locals, its special variables, `$descriptor(...)` and `$typemap(...)`.

use super::descriptors::mangle;
use super::local::{Local, merge_redeclared};
use super::spelling::{assignable, declare, spell, spell_as_written};
use super::text::{is_word_byte, parenthesized, quote, rename, split};
use super::{Builder, Code, Scope, Typemap, Writer};
use crate::model::{Type, TypeId, Types};

/// How deep `$typemap` may nest, and how often one piece may use it.
const MAX_DEPTH: usize = 32;
const MAX_EXPANSIONS: usize = 10_000;

/// What `$1`, `$2` and so on stand for.
#[derive(Clone, Debug)]
pub(super) struct Operand {
    pub expression: String,
    pub name: String,
    /// As the interface declares it.
    pub declared: TypeId,
    /// As the compiler knows it.
    pub actual: TypeId,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Variables {
    operands: Vec<Operand>,
    /// By name, without the `$`. The last of a name stands.
    named: Vec<(String, String)>,
}

impl Variables {
    pub fn new(operands: Vec<Operand>) -> Variables {
        Variables { operands, named: Vec::new() }
    }

    pub fn with(mut self, name: &str, value: &str) -> Variables {
        self.named.push((name.to_owned(), value.to_owned()));
        self
    }

    pub fn with_operands(&self, operands: Vec<Operand>) -> Variables {
        Variables { operands, named: self.named.clone() }
    }

    fn get(&self, name: &str) -> Option<&str> {
        self.named.iter().rev().find(|(key, _)| key == name).map(|(_, value)| value.as_str())
    }
}

impl Builder {
    /// A fragment belongs to no function, so of the special variables it has only `$descriptor(...)` and `$typemap(...)`.
    pub fn expand_fragment(&mut self, scope: &mut dyn Scope, code: Code) -> Code {
        if !code.text.contains('$') {
            return code;
        }
        let writer = self.writer(None);
        let mut expander = Expander::new(self, scope, &writer);
        let text = expander.code(&code, &Variables::default(), false);
        let error = expander.problem.map(|problem| format!("#error {}\n", quote(&problem)));
        Code { text: error.unwrap_or_else(|| super::spelling::unmark(scope.types(), &text)), ..code }
    }
}

/// Expands the typemaps of one piece, and collects their locals.
pub(super) struct Expander<'a> {
    pub builder: &'a mut Builder,
    pub scope: &'a mut dyn Scope,
    pub writer: &'a Writer,
    pub locals: Vec<Local>,
    /// The first thing that could not be expanded.
    pub problem: Option<String>,
    /// An expression for the `rhost_call *` that keeps converted values alive.
    pub call: &'static str,
    depth: usize,
    expansions: usize,
}

impl<'a> Expander<'a> {
    pub fn new(builder: &'a mut Builder, scope: &'a mut dyn Scope, writer: &'a Writer) -> Expander<'a> {
        Expander { builder, scope, writer, locals: Vec::new(), problem: None, call: "0", depth: 0, expansions: 0 }
    }

    /// The statements of a piece that is this one typemap. A problem becomes the compiler's error.
    pub fn standalone(mut self, typemap: &Typemap, variables: &Variables) -> String {
        let code = self.typemap(typemap, variables);
        match &self.problem {
            Some(problem) => format!("{}#error {}\n", self.writer.position(&typemap.code, 0), quote(problem)),
            None => self.locals.iter().map(Local::definition).chain([code]).collect(),
        }
    }

    pub fn typemap(&mut self, typemap: &Typemap, variables: &Variables) -> String {
        for fragment in typemap.values_of("fragment").flat_map(|list| split(list, ",", true)) {
            self.builder.use_fragment(fragment);
        }
        let mut parsed: Vec<Local> = typemap.locals.iter().filter_map(|text| Local::parse(text)).collect();
        let text = merge_redeclared(&typemap.code.text, &mut parsed);
        let names: Vec<String> = parsed.iter().map(|local| self.local_name(&local.name, variables)).collect();
        let renamed = |text: &str| {
            rename(text, |word| parsed.iter().position(|local| local.name == word).map(|at| names[at].clone()))
        };
        for (local, name) in parsed.iter().zip(&names) {
            let mut expand = |text: String| self.code(&Code { text, ..typemap.code.clone() }, variables, false);
            let (before, after) = (expand(local.before.clone()), expand(renamed(&local.after)));
            let initializer = local.initializer.as_deref().map(renamed).map(expand);
            if self.locals.iter().all(|known| known.name != *name) {
                self.locals.push(Local { before, name: name.clone(), after, initializer });
            }
        }
        self.code(&Code { text: renamed(&text), ..typemap.code.clone() }, variables, true)
    }

    /// As in SWIG, a local takes the number of its argument, so that later typemaps can write `name$argnum`.
    fn local_name(&mut self, name: &str, variables: &Variables) -> String {
        if name.starts_with("_global_") {
            return name.to_owned();
        } else if name.starts_with('$') {
            // `$1_copy` is as unique as the argument that it is named after.
            return self.code(&Code { text: name.to_owned(), ..Code::default() }, variables, false);
        }
        let number = variables.get("argnum").unwrap_or("");
        let mut unique =
            if name.contains("$argnum") { name.replace("$argnum", number) } else { format!("{name}{number}") };
        while self.locals.iter().any(|known| known.name == unique) {
            unique.push('_');
        }
        unique
    }

    /// Substitutes every special variable, in strings too. An unknown one is left for the compiler to find.
    pub fn code(&mut self, code: &Code, variables: &Variables, is_located: bool) -> String {
        let text = code.compilable();
        let mut expanded = if is_located { self.writer.position(code, 0) } else { String::new() };
        let mut rest = text.as_str();
        while let Some(dollar) = rest.find('$') {
            expanded += &rest[..dollar];
            rest = &rest[dollar + 1..];
            let (value, length) = self.substitute(rest, variables).unwrap_or(("$".to_owned(), 0));
            expanded += &value;
            rest = &rest[length..];
            if value.contains('\n') {
                expanded += &self.writer.position(code, text[..text.len() - rest.len()].matches('\n').count());
            }
        }
        expanded + rest + if is_located { "\n" } else { "" }
    }

    /// The value of the variable that `text` starts with, and the length of its name.
    fn substitute(&mut self, text: &str, variables: &Variables) -> Option<(String, usize)> {
        let modifier = usize::from(text.starts_with(['*', '&']));
        let length = modifier + text[modifier..].bytes().take_while(|byte| is_word_byte(*byte)).count();
        let name = &text[..length];
        if let Some(arguments) = parenthesized(&text[length..]).filter(|_| matches!(name, "typemap" | "descriptor")) {
            return Some((self.special_macro(name, arguments, variables), length + arguments.len() + 2));
        }
        // A variable may run into the text after it, as in `temp$argnum_size`.
        let mut ends = (1..=length.min(32)).rev().filter(|end| name.is_char_boundary(*end));
        ends.find_map(|end| Some((self.variable(&name[..end], variables)?, end)))
    }

    fn variable(&mut self, name: &str, variables: &Variables) -> Option<String> {
        if let Some(value) = variables.get(name) {
            return Some(value.to_owned());
        }
        let (modifier, name) = name.split_at(usize::from(name.starts_with(['*', '&'])));
        let digits = name.bytes().take_while(u8::is_ascii_digit).count();
        let (number, attribute) = match digits {
            0 => (1, name),
            _ if digits == name.len() => (name.parse().ok()?, "value"),
            _ => (name[..digits].parse().ok()?, name[digits..].strip_prefix('_')?),
        };
        let operand = variables.operands.get(usize::checked_sub(number, 1)?)?;
        let types = self.scope.types();
        let (declared, actual) = (modify(types, operand.declared, modifier)?, modify(types, operand.actual, modifier)?);
        Some(match attribute {
            "value" if modifier.is_empty() && digits > 0 => operand.expression.clone(),
            "name" => operand.name.clone(),
            "type" => spell_as_written(types, declared),
            "ltype" => {
                let ty = assignable(types, actual);
                spell(types, ty)
            }
            "basetype" => spell_as_written(types, base_type(types, declared)),
            "basemangle" => mangle(types, base_type(types, declared)),
            "mangle" => {
                let ty = assignable(types, declared);
                mangle(types, ty)
            }
            "descriptor" => self.builder.descriptors.of(types, if modifier == "&" { declared } else { actual }),
            "size" => dimensions(types, declared).into_iter().reduce(|product, length| product + "*" + &length)?,
            _ => dimensions(types, declared).get(attribute.strip_prefix("dim")?.parse::<usize>().ok()?)?.clone(),
        })
    }

    fn special_macro(&mut self, name: &str, arguments: &str, variables: &Variables) -> String {
        self.expansions += 1;
        if self.depth == MAX_DEPTH || self.expansions > MAX_EXPANSIONS {
            return self.fail(format!("${name}({arguments}) expands without end"));
        }
        self.depth += 1;
        let value = match name {
            "typemap" => self.nested_typemap(arguments, variables),
            _ => {
                let text = self.type_text(arguments, variables);
                self.scope.parse_type(&text).map(|ty| self.builder.descriptors.of(self.scope.types(), ty))
            }
        };
        self.depth -= 1;
        value.unwrap_or_else(|| self.fail(format!("${name}({arguments}) names no type")))
    }

    fn fail(&mut self, problem: String) -> String {
        self.problem.get_or_insert(problem);
        String::new()
    }

    /// An argument of a special macro, as text that the interface's parser can read.
    fn type_text(&mut self, argument: &str, variables: &Variables) -> String {
        let text = self.code(&Code { text: argument.to_owned(), ..Code::default() }, variables, false);
        super::spelling::unmark(self.scope.types(), &text)
    }

    /// `$typemap(method, pattern, variable=value...)`, which works on the caller's `$1` and `$input`.
    fn nested_typemap(&mut self, arguments: &str, outer: &Variables) -> Option<String> {
        let parts = split(arguments, ",", true);
        let [method, pattern, overrides @ ..] = &parts[..] else { return None };
        let (method, attribute) = method.split_once(':').map_or((*method, None), |(left, right)| (left, Some(right)));
        let pattern = self.type_text(pattern, outer);
        let found = self.scope.find_typemap(method, &pattern)?;
        let operand = |(at, (ty, name)): (usize, &(TypeId, Option<String>))| {
            let (expression, outer_name) = match outer.operands.get(at) {
                Some(operand) => (operand.expression.clone(), operand.name.clone()),
                None => (format!("${}", at + 1), String::new()),
            };
            Operand { expression, name: name.clone().unwrap_or(outer_name), declared: *ty, actual: *ty }
        };
        let mut variables = outer.with_operands(found.params.iter().enumerate().map(operand).collect());
        for (name, value) in overrides.iter().filter_map(|part| part.split_once('=')) {
            let value = self.code(&Code { text: value.trim().to_owned(), ..Code::default() }, outer, false);
            variables = variables.with(name.trim(), &value);
        }
        Some(match (&found.typemap, attribute) {
            (Some(typemap), Some(attribute)) => typemap.attribute(attribute)?.to_owned(),
            (Some(typemap), None) => {
                let code = self.typemap(typemap, &variables);
                // One line may stand inside a string or an expression.
                if typemap.code.text.contains(['\n', '#', '/']) { code } else { without_positions(&code) }
            }
            (None, _) => self.built_in(method, found.params.first()?.0, &variables),
        })
    }

    /// rhost's own conversion, as the code of a typemap.
    pub fn built_in(&mut self, method: &str, ty: TypeId, variables: &Variables) -> String {
        let (is_cxx, call, id) = (self.builder.is_cxx, self.call, ty.0);
        let types = self.scope.types();
        let held = assignable(types, ty);
        let (is_record, cast) = (types.as_record(ty).is_some(), spell(types, held));
        let value = declare(types, held, if is_record { "*rhost_value" } else { "rhost_value" });
        let text = match method {
            _ if *types.resolve(ty) == Type::Void => String::new(),
            "in" | "varin" => format!(
                "{{ {value}; rhost_from_lua(L, RHOST_MODULE, {call}, $input, {id}, &rhost_value); $1 = {}rhost_value; }}",
                if is_record { "*" } else { "" }
            ),
            "out" | "varout" => {
                let definition = match (is_record, is_cxx) {
                    (true, true) => format!("const {cast} &rhost_value = $1"),
                    (true, false) => format!("{cast} rhost_value = $1"),
                    (false, _) => format!("{value} = ({cast})($1)"),
                };
                let owner = variables.get("owner").unwrap_or("0");
                format!("{{ {definition}; rhost_to_lua(L, RHOST_MODULE, {id}, &rhost_value, {owner}); SWIG_arg++; }}")
            }
            "typecheck" => format!("$1 = rhost_matches(L, RHOST_MODULE, $input, {id});"),
            _ => String::new(),
        };
        let first = self.variable("1", variables).unwrap_or_default();
        text.replace("$input", variables.get("input").unwrap_or("$input")).replace("$1", &first)
    }
}

fn without_positions(code: &str) -> String {
    code.lines().filter(|line| !line.starts_with("#line ")).collect::<Vec<_>>().join(" ").trim().to_owned()
}

/// `$*1_type` has one pointer less, and `$&1_type` one more.
fn modify(types: &mut Types, ty: TypeId, modifier: &str) -> Option<TypeId> {
    match (modifier, types.resolve(ty)) {
        ("*", Type::Array { element, .. }) => Some(*element),
        ("*", _) => types.pointee(ty),
        ("&", Type::Reference(_) | Type::RvalueReference(_)) => {
            let pointer = assignable(types, ty);
            Some(types.pointer_to(pointer))
        }
        ("&", _) => Some(types.pointer_to(ty)),
        _ => Some(ty),
    }
}

/// Of an array, its innermost element; of anything else, what all its pointers lead to.
fn base_type(types: &Types, mut ty: TypeId) -> TypeId {
    let is_array = matches!(types.resolve(ty), Type::Array { .. });
    loop {
        ty = match types[ty] {
            Type::Pointer(_) if is_array => return ty,
            Type::Pointer(inner) | Type::Reference(inner) | Type::RvalueReference(inner) => inner,
            Type::Qualified { inner, .. } | Type::Array { element: inner, .. } => inner,
            Type::Alias { target, .. } if matches!(types.resolve(target), Type::Array { .. }) => target,
            _ => return ty,
        };
    }
}

fn dimensions(types: &Types, mut ty: TypeId) -> Vec<String> {
    ty = types.pointee(ty).unwrap_or(ty);
    let mut lengths = Vec::new();
    while let Type::Array { element, length } = *types.resolve(ty) {
        lengths.push(length.map_or(String::new(), |length| length.to_string()));
        ty = element;
    }
    lengths
}
