//! An interface's declarations, matched with the truth.

use rhost_ffi::model::{DefaultValue, IntegerKind, Standard, Type, TypeSpec, Value};
use rhost_ffi::semantics::*;
use rhost_ffi::syntax::parser::Dialect;

use crate::reading::{self, Language};

/// One line for each name that the interface declares.
fn describe(language: Language, truth: &str, interface: &str) -> Vec<String> {
    read(language, truth, interface, |semantics, all| all.iter().filter_map(|one| line(semantics, one)).collect())
}

fn read<T>(language: Language, truth: &str, interface: &str, look: impl FnOnce(&mut Semantics, &[Declared]) -> T) -> T {
    let mut session = reading::session(language);
    let truth = reading::parse(&mut session, truth, Dialect::Truth);
    let interface = reading::parse(&mut session, interface, Dialect::Interface);
    let mut semantics = Semantics::new(&mut session, false);
    semantics.analyse(&truth);
    let declared = reading::declare_all(&mut semantics, &interface);
    look(&mut semantics, &declared)
}

fn line(semantics: &mut Semantics, declared: &Declared) -> Option<String> {
    let spell = |semantics: &mut Semantics, ty| {
        let canonical = semantics.canonical(ty);
        semantics.types.spell(canonical)
    };
    Some(match &declared.kind {
        DeclaredKind::Record(record) => match &semantics.types[record.id] {
            rhost_ffi::model::Record { name, layout: Some(layout), .. } => format!("{name}: {} bytes", layout.size),
            opaque => format!("{}: {}", opaque.name, opaque.opaque_reason.as_ref().unwrap()),
        },
        DeclaredKind::Field(field) => match &field.field {
            Ok(found) => format!("{} at {}", spell(semantics, found.ty), found.offset),
            Err(_) => format!("no place for {}", semantics.session.text(field.name)),
        },
        DeclaredKind::Function(function) => {
            let signature = semantics.function(function.entity).prototype.signature.clone();
            let ty = semantics.types.intern(Type::Function(signature));
            let symbol = semantics.function_symbol(function.entity).unwrap_or("internal".to_owned());
            match semantics.dispatch(function.entity) {
                Dispatch::Direct => format!("{symbol}: {}", spell(semantics, ty)),
                dispatch => format!("{symbol}: {dispatch:?}"),
            }
        }
        DeclaredKind::Variable(variable) => {
            let ty = semantics.variable(variable.entity).ty;
            format!("{}: {}", semantics.variable_symbol(variable.entity).unwrap_or_default(), spell(semantics, ty))
        }
        DeclaredKind::Enum(definition) => {
            format!("{:?}", definition.enumerators.iter().map(|it| it.value.clone().unwrap()).collect::<Vec<_>>())
        }
        DeclaredKind::Unresolved { name, reason } => format!("{name}: {reason}"),
        DeclaredKind::Typedef { .. } | DeclaredKind::Directive(_) | DeclaredKind::Template(_) => return None,
    })
}

#[test]
fn a_partial_struct_has_its_true_fields() {
    let truth = "typedef struct node { long hidden; union { short a; struct { char b, c; } in; }; double d; } Node;
                 #define last in.c";
    let interface = "typedef struct { float d; int a; char last; int absent; } Node;";
    let expected = ["node: 24 bytes", "double at 16", "short at 8", "char at 9", "no place for absent"];
    assert_eq!(describe(Language::C, truth, interface), expected);
}

#[test]
fn a_nested_anonymous_struct_is_found_through_its_field() {
    let lines =
        describe(Language::C, "struct S { int a; struct { int x, y; } p; };", "struct S { struct { int y; } p; };");
    assert_eq!(lines, ["S: 12 bytes", ": 8 bytes", "int at 4", "anonymous struct at 4"]);
}

#[test]
fn true_typedefs_prototypes_and_symbols_win() {
    let truth = "typedef long count; count total(count, ...); int old(void) __asm__(\"new\");
                 int open64(const char *); \n#define open open64\n extern short table[4]; static int own(void) { return 0; }";
    let interface =
        "typedef int count; int total(int); int old(); int open(char *); int table[]; int own(); count only(size_t);";
    let expected = [
        "total: long (long, ...)",
        "new: int (void)",
        "open64: int (const char *)",
        "table: short[4]",
        "internal: int (void)",
        "only: long (unsigned long)",
    ];
    assert_eq!(describe(Language::C, truth, interface), expected);
}

#[test]
fn true_enumerators_and_macros_give_values() {
    let lines = describe(
        Language::C,
        "enum e { A = 4, B, C };\n#define D 9\n#define N 3",
        "enum e { C, A }; enum { D, E }; char s[N];",
    );
    assert_eq!(lines, ["[Integer(6), Integer(4)]", "[Integer(9), Integer(10)]", "s: char[3]"]);
}

#[test]
fn a_layout_is_never_guessed() {
    let interface =
        "struct A { Unknown u; int i; }; struct B { int i[COUNT]; }; struct Handle {}; struct C { struct A a; };";
    let lines = describe(Language::C, "struct Handle;", interface);
    let expected = [
        "A: in its member 'u', 'Unknown' is not declared",
        "B: in its member 'i', 'COUNT' is not declared",
        "Handle: only the interface defines it, and gives no member",
        "C: in its member 'a', the layout of 'A' is not known",
    ];
    assert_eq!(lines.iter().filter(|line| !line.starts_with("no place")).collect::<Vec<_>>(), expected);
}

#[test]
fn the_interface_fills_in_what_a_missing_header_left_unknown() {
    let lines = describe(
        Language::C,
        "real half(real x);",
        "typedef float real; real half(real); Late *make(); struct Late { int i; };",
    );
    assert_eq!(lines, ["half: float (float)", "make: Late *(void)", "Late: 4 bytes", "int at 0"]);
}

#[test]
fn a_partial_class_has_its_true_slots_and_overloads() {
    let truth = "struct Base { virtual void first(); int inherited; };
                 struct Shape : Base { virtual ~Shape(); virtual int area() const; void move(long, int = 0); void move(const char *); };";
    let interface = "struct Shape { int area(); void move(int); void move(char *); void first(); int inherited; };";
    let expected = [
        "Shape: 16 bytes",
        "_ZNK5Shape4areaEv: Virtual { slot: 3 }",
        "_ZN5Shape4moveEli: void (long, int)",
        "_ZN5Shape4moveEPKc: void (const char *)",
        "_ZN4Base5firstEv: Virtual { slot: 0 }",
        "int at 8",
    ];
    assert_eq!(describe(Language::Cxx, truth, interface), expected);
}

#[test]
fn an_opaque_class_keeps_its_methods() {
    let interface =
        "struct A { virtual void f(); std::random_device r; }; struct B : Unseen { virtual void g(); void h(); };";
    let expected = [
        "A: in its member 'r', 'std::random_device' is not declared",
        "_ZN1A1fEv: Virtual { slot: 0 }",
        "no place for r",
        "B: of its base, 'Unseen' is not declared",
        "_ZN1B1gEv: Unknown",
        "_ZN1B1hEv: void (void)",
    ];
    assert_eq!(describe(Language::Cxx, "", interface), expected);
}

#[test]
fn a_specialization_that_only_a_compiler_can_choose_gives_no_layout() {
    let truth = "template <class T, class = void> struct S { char c; };
                 template <class T> struct S<T, std::enable_if_t<std::is_trivial<T>::value>> { long l; };
                 template <bool B> struct ByValue { char c; }; template <> struct ByValue<true> { long l; };
                 template <class T> struct ByType { char c; }; template <> struct ByType<signed char> { long l; };";
    for member in ["S<int>", "ByValue<std::is_trivial<int>::value>", "ByType<std::make_signed<char>::type>"] {
        let lines = describe(Language::Cxx, truth, &format!("struct Holder {{ {member} s; }};"));
        assert!(lines[0].starts_with("Holder: in its member 's', only a compiler can choose among"), "{lines:?}");
    }
}

#[test]
fn an_interface_may_redeclare_a_standard_template() {
    let interface = "namespace std { template <class E> class vector { public: void push_back(const E &); size_type size() const; }; }
                     %template(Sizes) std::vector<size_t>;";
    read(Language::Cxx, "", interface, |semantics, all| {
        let all: Vec<_> = all.iter().filter(|it| !matches!(it.kind, DeclaredKind::Template(_))).collect();
        let (DeclaredKind::Record(record), DeclaredKind::Function(push)) = (&all[0].kind, &all[1].kind) else {
            panic!()
        };
        let element = semantics.types.intern(Type::Integer(IntegerKind::UnsignedLong));
        assert_eq!(semantics.types[record.id].standard, Some(Standard::Vector(element)));
        assert_eq!(semantics.types.spell(push.written.params[0].ty), "const size_t &");
        assert_eq!(line(semantics, all[0]).unwrap(), "std::vector<unsigned long>: 24 bytes");
        assert_eq!(line(semantics, all[2]).unwrap(), "_ZNKSt6vectorImSaImEE4sizeEv: unsigned long (void)");
    });
}

#[test]
fn special_members_need_a_compiler_only_for_inline_code() {
    let header = "struct Exported { Exported(); ~Exported(); };
                  struct Holder { std::string s; std::vector<Holder> all; Exported e; virtual ~Holder() {} };
                  struct Inline { Inline() : i(1) {} int i; };
                  struct Initialized { int i = 1; };
                  int next(); struct Computed { int i = next(); };";
    let found = read(Language::Cxx, header, header, |semantics, all| {
        let classes = all
            .iter()
            .filter_map(|it| if let DeclaredKind::Record(record) = &it.kind { Some(record.id) } else { None });
        classes
            .map(|class| semantics.class_facts(class))
            .map(|it| (it.construct.how, it.destroy.how))
            .collect::<Vec<_>>()
    });
    let expected = [
        (How::Exported("_ZN8ExportedC1Ev".into()), How::Exported("_ZN8ExportedD1Ev".into())),
        (How::Memberwise, How::Memberwise),
        (How::Compiled(Some("_ZN6InlineC1Ev".into())), How::Trivial),
        (How::Memberwise, How::Trivial),
        (How::Compiled(None), How::Trivial),
    ];
    assert_eq!(found, expected);
}

#[test]
fn default_arguments_are_evaluated_where_they_can_be() {
    let interface = "struct S { void f(double a = N, const std::string &b = \"x\", S c = S(), int *d = NULL, int e = g()); enum { N = 2 }; };";
    let found = read(Language::Cxx, "", interface, |semantics, all| {
        let DeclaredKind::Function(function) = &all[1].kind else { panic!() };
        let params = function.written.params.iter();
        params
            .map(|it| semantics.default_value(all[1].scope, &it.default.as_ref().unwrap().value, it.ty))
            .collect::<Vec<_>>()
    });
    let constant = |value| Some(DefaultValue::Constant(value));
    let text = constant(Value::Bytes(b"x".to_vec()));
    assert_eq!(found, [constant(Value::Float(2.0)), text, Some(DefaultValue::Empty), constant(Value::Null), None]);
}

#[test]
fn attributes_come_from_the_truth() {
    let truth = "void end(void *); void *log_to(char *, int, const char *, ...)
                 __attribute__((nonnull(1), __format__(__printf__, 3, 4), malloc(end, 1)));";
    read(Language::C, truth, "void *log_to(char *, int, char *, ...);", |semantics, all| {
        let DeclaredKind::Function(function) = &all[0].kind else { panic!() };
        let attributes = &semantics.function(function.entity).attributes;
        assert_eq!((&attributes.nonnull[..], attributes.printf_format), (&[0][..], Some(2)));
        assert_eq!(semantics.function_name(attributes.deallocators[0].0), "end");
    });
}

#[test]
fn scripts_name_types_as_the_interface_lists_them() {
    let mut session = reading::session(Language::Cxx);
    let text = "struct stat {}; int stat(); namespace n { enum E {}; typedef int T; } std::map<unsigned long, std::vector<std::string>> *m;";
    let items = reading::parse(&mut session, text, Dialect::Header);
    let mut semantics = Semantics::new(&mut session, true);
    reading::declare_all(&mut semantics, &items);
    let (_, names) = semantics.finish();
    for text in
        ["struct  stat", "stat", "enum n::E", "::n::T", "std::string", "std::map<size_t,std::vector<std::string> >"]
    {
        let Ok(TypeSpec::Named(name)) = type_spec(text) else { panic!("{text} is {:?}", type_spec(text)) };
        assert!(names.contains_key(&name), "{name}");
    }
}

#[test]
fn type_specs_follow_the_declarator_grammar() {
    let byte = || Box::new(TypeSpec::Basic(Type::Integer(IntegerKind::UnsignedChar)));
    let text = TypeSpec::Pointer(Box::new(TypeSpec::Const(byte())));
    assert_eq!(type_spec("const uint8_t *[2 * 2]"), Ok(TypeSpec::Array(Box::new(text), Some(4))));
    let function = TypeSpec::Function { result: byte(), params: vec![TypeSpec::Pointer(byte())], is_variadic: true };
    assert_eq!(type_spec("unsigned char (*)(uint8_t[], ...)"), Ok(TypeSpec::Pointer(Box::new(function))));
    assert_eq!(type_spec("int[-1]"), Err("-1 is not a valid size".to_owned()));
    assert!(type_spec("int int int").is_err() && type_spec("").is_err() && type_spec("struct { int i; }").is_err());
}
