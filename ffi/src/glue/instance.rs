//! The source of one instance: an expression, with arguments of given types.
//!
//! Lua's values do not say whether an object is meant as a reference or as a pointer, nor a string as a `std::string`
//! or as a literal. So an instance lists the readings in order of likelihood, and the compiler takes the first that is
//! well formed, all in one compilation.

use std::fmt::Write;

use super::PIECE_PREFIX;
use crate::model::{Usage, WalkPart};

/// Where the compiler is told that an instance stands.
pub const INSTANCE_FILE: &str = "<instance>";
/// Is in the source of every C++ instance.
pub const INSTANCE_MARK: &str = "#include \"rhost_instance.h\"\n";
/// The function whose prototype gives the type of a C instance.
pub const C_PROBE: &str = "rhost_result_type";

/// In C++: the instance; the same with a result made by `new`; and that result's `delete`.
pub const PIECES_PER_INSTANCE: usize = 3;
const INTEGERS: &str = "std::vector<int>";
/// What encloses the type of a range in that of its cursor.
const CURSOR: [&str; 2] = ["rhost_cursor<", " >"];

/// A call that is to be compiled. Types are source text that rhost has spelled, never a script's own words.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Request {
    pub usage: Usage,
    pub template_arguments: Vec<String>,
    pub arguments: Vec<Argument>,
    /// A reference to a number or a string that can be written stays one, as any function's does. Otherwise it is a value.
    pub keeps_references: bool,
    /// Other modules' headers, which declare some of the types.
    pub headers: Vec<String>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Argument {
    /// Of exactly this type.
    Exact(String),
    /// Of this type, else an enumerator.
    Integer(String),
    /// A `double`, else a `float`.
    Float,
    /// A `std::string`, else a `const char *`.
    Text,
    /// A value of this type that rhost makes for the call. It goes by reference, as a result may point at it.
    Temporary(String),
    /// A vector of this type that stands for a table, else a pointer to its elements.
    List(String),
    /// An object of this type, else a pointer to it.
    Object(String),
    /// A pointer to this type, else what it points at.
    Pointer(String),
    /// A Lua function.
    Function,
}

/// One way to read a call's arguments.
#[derive(Default, PartialEq)]
struct Reading {
    /// Those that take their other reading.
    others: Vec<usize>,
    /// The function that objects go through, to be temporaries.
    as_temporary: Option<&'static str>,
    /// The type that all numbers have.
    as_number: Option<&'static str>,
    /// A list of integers is one of bytes.
    has_bytes: bool,
}

impl Argument {
    /// The type of the instance's parameter. `__typeof__` lets any type take a declarator after it.
    pub fn parameter(&self) -> String {
        let whole = |ty: &str| if ty.ends_with([')', ']']) { format!("__typeof__({ty})") } else { ty.to_owned() };
        match self {
            Argument::Exact(ty) => whole(ty),
            Argument::Text => "const std::string &".to_owned(),
            Argument::Float => "const double &".to_owned(),
            Argument::Integer(ty) | Argument::Temporary(ty) => format!("const {ty} &"),
            Argument::Object(ty) | Argument::List(ty) => format!("{} &", whole(ty)),
            Argument::Pointer(ty) => format!("{} *", whole(ty)),
            Argument::Function => "unsigned long".to_owned(),
        }
    }

    /// The argument as an expression over the parameter `name` of type `ty`.
    fn reading(&self, at: usize, name: &str, ty: &str, reading: &Reading) -> String {
        match (self, reading.others.contains(&at)) {
            (Argument::Integer(_) | Argument::Float, _) if let Some(ty) = reading.as_number => {
                format!("rhost_number<{ty}>({name})")
            }
            (Argument::List(ty), _) if reading.has_bytes && ty == INTEGERS => format!("rhost_as_bytes({name})"),
            (Argument::Integer(_), true) => format!("rhost_enumerate({name})"),
            (Argument::Text, true) => format!("{name}.c_str()"),
            (Argument::Object(_), true) => format!("__builtin_addressof({name})"),
            (Argument::Pointer(_), true) => format!("(*{name})"),
            (Argument::List(_), true) => format!("rhost_elements({name}).data()"),
            // A string is never moved from, as its text may be Lua's own.
            (Argument::Integer(_) | Argument::Float | Argument::Temporary(_), _) => format!("rhost_temporary({name})"),
            (Argument::Function, _) => format!("rhost_call_back<{at}>({name})"),
            (Argument::Object(_), _) if let Some(function) = reading.as_temporary => format!("{function}({name})"),
            _ => format!("static_cast<{ty} &&>({name})"),
        }
    }
}

impl Request {
    /// The expression, over these texts for the arguments.
    pub fn expression(&self, arguments: &[String]) -> String {
        let types = match self.template_arguments.is_empty() {
            true => String::new(),
            false => format!(" <{}>", self.template_arguments.join(", ")),
        };
        let (first, rest) = arguments.split_first().map_or(("", &[][..]), |(first, rest)| (first.as_str(), rest));
        match &self.usage {
            Usage::Call(name) => format!("{name}{types}({})", arguments.join(", ")),
            Usage::Method(name) if types.is_empty() => format!("{first}.{name}({})", rest.join(", ")),
            Usage::Method(name) => format!("{first}.template {name}{types}({})", rest.join(", ")),
            Usage::Field(name) => format!("{first}.{name}"),
            Usage::Value(name) => format!("{name}{types}"),
            Usage::Operator(symbol) if rest.is_empty() => format!("{symbol} {first}"),
            Usage::Operator(symbol) => format!("{first} {symbol} {}", rest.join(", ")),
            Usage::Walk { part: WalkPart::Start, .. } => format!("rhost_walk({first})"),
            Usage::Walk { part: WalkPart::Step, .. } => format!("{first}.step()"),
            Usage::Walk { part: WalkPart::Element, has_keys: false } => format!("{first}.element()"),
            Usage::Walk { part: WalkPart::Element, has_keys: true } => format!("{first}.mapped()"),
            Usage::Walk { part: WalkPart::Key, .. } => format!("{first}.key()"),
            // From the last, so that `$1` is not found in `$10`.
            Usage::Code(code) => {
                let numbered = arguments.iter().enumerate().rev();
                numbered.fold(code.clone(), |code, (at, argument)| code.replace(&format!("${at}"), argument))
            }
        }
    }

    pub fn has_object(&self) -> bool {
        match self.usage {
            Usage::Walk { part, .. } => part != WalkPart::Start,
            _ => matches!(self.usage, Usage::Method(_) | Usage::Field(_)),
        }
    }

    /// The name that the result must have, where the compiler's own for it would not lead back to the same source.
    pub fn result_name(&self) -> Option<String> {
        match (&self.usage, &self.arguments[..]) {
            (Usage::Walk { part: WalkPart::Start, .. }, [Argument::Object(range)]) => Some(CURSOR.join(range)),
            _ => None,
        }
    }

    /// The requests that have one source, and this one's position among them.
    pub fn companions(&self) -> (Vec<Request>, usize) {
        let (Usage::Walk { part, has_keys }, [Argument::Object(class)]) = (&self.usage, &self.arguments[..]) else {
            return (vec![self.clone()], 0);
        };
        let range = class.strip_prefix(CURSOR[0]).and_then(|rest| rest.strip_suffix(CURSOR[1])).unwrap_or(class);
        let request = |part| Request {
            usage: Usage::Walk { part, has_keys: *has_keys },
            arguments: vec![Argument::Exact(match part {
                WalkPart::Start => Argument::Object(range.to_owned()).parameter(),
                _ => Argument::Object(CURSOR.join(range)).parameter(),
            })],
            ..self.clone()
        };
        let parts = [WalkPart::Start, WalkPart::Step, WalkPart::Element].into_iter();
        (parts.chain(has_keys.then_some(WalkPart::Key)).map(request).collect(), *part as usize)
    }

    fn readings(&self) -> Vec<Reading> {
        let first = usize::from(self.has_object());
        let all = |test: fn(&Argument) -> bool| -> Vec<usize> {
            (first..self.arguments.len()).filter(|&at| test(&self.arguments[at])).collect()
        };
        let (objects, pointers) =
            (all(|it| matches!(it, Argument::Object(_))), all(|it| matches!(it, Argument::Pointer(_))));
        let (texts, integers) = (all(|it| *it == Argument::Text), all(|it| matches!(it, Argument::Integer(_))));
        let mut readings = vec![Vec::new(), texts.clone(), pointers, all(|it| matches!(it, Argument::List(_)))];
        // Pointers have operators of their own, and integers too.
        if !matches!(self.usage, Usage::Operator(_) | Usage::Code(_)) {
            readings.extend([objects.clone(), [&objects[..], &texts].concat()]);
            readings.extend(objects.into_iter().chain(integers).map(|at| vec![at]));
        }
        let mut distinct = vec![Reading::default()];
        let has_objects = self.arguments.iter().skip(first).any(|it| matches!(it, Argument::Object(_)));
        let as_temporary = |function| Reading { as_temporary: Some(function), ..Reading::default() };
        distinct.extend(["rhost_spent", "rhost_moved"].into_iter().filter(|_| has_objects).map(as_temporary));
        for reading in readings.into_iter().map(|others| Reading { others, ..Reading::default() }) {
            if !distinct.contains(&reading) {
                distinct.push(reading);
            }
        }
        // Lua has no literal for the `float` that a `Vector<float>` is multiplied by.
        let has = |test: fn(&Argument) -> bool| self.arguments.iter().any(test);
        let (has_integers, has_floats) =
            (has(|it| matches!(it, Argument::Integer(_))), has(|it| *it == Argument::Float));
        // An index stays an integer.
        let is_arithmetic = has_objects && !matches!(&self.usage, Usage::Code(_));
        let numbers = [has_integers.then_some("double"), (has_integers || has_floats).then_some("float")];
        let numbers = numbers.into_iter().flatten().filter(|_| is_arithmetic);
        distinct.extend(numbers.map(|ty| Reading { as_number: Some(ty), ..Reading::default() }));
        let has_integer_list = has(|it| matches!(it, Argument::List(ty) if ty == INTEGERS));
        distinct.extend(has_integer_list.then(|| Reading { has_bytes: true, ..Reading::default() }));
        distinct
    }

    fn read(&self, reading: &Reading, name: impl Fn(usize) -> String, type_prefix: &str) -> String {
        let arguments = self.arguments.iter().enumerate().map(|(at, argument)| match (argument, &self.usage) {
            (Argument::Exact(_), Usage::Code(_)) => name(at),
            _ if at == 0 && self.has_object() => {
                argument.reading(at, &name(at), &format!("{type_prefix}0"), &Reading::default())
            }
            _ => argument.reading(at, &name(at), &format!("{type_prefix}{at}"), reading),
        });
        self.expression(&arguments.collect::<Vec<_>>())
    }

    /// The type of the result, for an instance whose result has no name.
    pub fn result_type(&self) -> String {
        let named = |at: usize| format!("rhost_named<{}>()", self.arguments[at].parameter());
        let arguments = self
            .arguments
            .iter()
            .enumerate()
            .map(|(at, it)| it.reading(at, &named(at), &it.parameter(), &Reading::default()));
        format!("std::decay_t<decltype({})>", self.expression(&arguments.collect::<Vec<_>>()))
    }

    /// The pieces of all its [`companions`](Self::companions).
    pub fn cxx_source(&self) -> String {
        let head = format!("#define RHOST_KEEPS_REFERENCES {}\n{INSTANCE_MARK}", self.keeps_references);
        self.companions().0.iter().enumerate().fold(head, |source, (at, request)| source + &request.cxx_pieces(at))
    }

    /// The types are arguments of an explicit instantiation, which alone may name a private type.
    fn cxx_pieces(&self, position: usize) -> String {
        let list = |item: &dyn Fn(usize) -> String| (0..self.arguments.len()).map(item).collect::<String>();
        let (mut tests, mut branches) = (String::new(), String::new());
        let (readings, argument) = (self.readings(), |at| format!("rhost_{at}"));
        for (number, reading) in readings.iter().enumerate().filter(|_| readings.len() > 1) {
            let (test, types) = (format!("rhost_fits{number}"), list(&|at| format!(", rhost_A{at}")));
            let (params, tried) =
                (list(&|at| format!(", class rhost_B{at}")), |at| format!("rhost_named<rhost_B{at}>()"));
            let tried = self.read(reading, tried, "rhost_B");
            _ = writeln!(
                tests,
                "template <int{params}, class = decltype(({tried}))> static std::true_type {test}(int);"
            );
            _ = writeln!(tests, "template <int, class...> static std::false_type {test}(long);");
            let used = self.read(reading, argument, "rhost_A");
            _ = writeln!(branches, "if constexpr (decltype({test}<0{types}>(0))::value) RHOST_RETURN({used}); else");
        }
        let params =
            (0..self.arguments.len()).map(|at| format!("rhost_A{at} rhost_{at}")).collect::<Vec<_>>().join(", ");
        let (class, describe) = (format!("rhost_instance{position}"), format!("rhost_describe{position}"));
        let mut source = format!(
            "#line 1 \"{INSTANCE_FILE}\"\nnamespace {{\nrhost_entries {describe}();\ntemplate <int{}> struct {class} {{\n{tests}\
             static decltype(auto) run({params}) {{\n{branches}RHOST_RETURN({});\n}}\n\
             friend rhost_entries {describe}() {{ return rhost_describe<{position}, {class}>(run); }}\n}};\n\
             template struct {class}<0{}>;\n}}\n",
            list(&|at| format!(", class rhost_A{at}")),
            self.read(&Reading::default(), argument, "rhost_A"),
            list(&|at| format!(", {}", self.arguments[at].parameter())),
        );
        for (piece, entry) in (position * PIECES_PER_INSTANCE..).zip(["run", "make", "drop"]) {
            _ = writeln!(source, "RHOST_EXPORT void *{PIECE_PREFIX}{piece}(void) {{ return {describe}().{entry}; }}");
        }
        source
    }

    /// The parameter list of a C instance, and its body as one expression, which is `void` for a statement.
    fn c_parts(&self) -> (String, String) {
        let names: Vec<String> = (0..self.arguments.len()).map(|at| format!("rhost_{at}")).collect();
        let params =
            self.arguments.iter().zip(&names).map(|(argument, name)| format!("{} {name}", argument.parameter()));
        let params = if names.is_empty() { "void".to_owned() } else { params.collect::<Vec<_>>().join(", ") };
        (params, format!("({{ {}; }})", self.expression(&names)))
    }

    /// C cannot name a type in its output, so the compiler is first asked for the prototype of [`C_PROBE`].
    pub fn c_probe(&self) -> String {
        let (params, body) = self.c_parts();
        format!("#line 1 \"{INSTANCE_FILE}\"\nvoid rhost_probe({params}) {{ __typeof__({body}) {C_PROBE}(void); }}\n")
    }

    pub fn c_source(&self, result: &str) -> String {
        let (params, body) = self.c_parts();
        format!(
            "#line 1 \"{INSTANCE_FILE}\"\nstatic __typeof__({result}) rhost_instance({params}) {{ {}{body}; }}\n\
             RHOST_EXPORT void *{PIECE_PREFIX}0(void) {{ return (void *)rhost_instance; }}\n",
            if result == "void" { "" } else { "return " }
        )
    }
}
