//! The helper, built by the real compiler.

use std::ffi::{c_int, c_void};
use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::path::PathBuf;
use std::process::Command;
use std::ptr::NonNull;

use tempfile::TempDir;

use super::compiler::Compiler;
use super::*;
use crate::glue::{Builder, Code, Found, Scope, Section, Target};
use crate::model::{Function, Helper, IntegerKind, PieceId, Place, Type, TypeId, Types};

impl Scope for Types {
    fn types(&mut self) -> &mut Types {
        self
    }

    fn parse_type(&mut self, _: &str) -> Option<TypeId> {
        None
    }

    fn find_typemap(&mut self, _: &str, _: &str) -> Option<Found> {
        None
    }
}

/// A folder with a compiler that counts its runs.
struct Bench {
    folder: TempDir,
    compiler: Compiler,
    options: Options,
}

impl Bench {
    fn new(is_cxx: bool) -> Bench {
        let folder = tempfile::Builder::new().prefix("a $b #").tempdir().unwrap();
        let script = folder.path().join("compiler.sh");
        fs::write(&script, format!("echo >>\"$0.runs\"; exec {} \"$@\"", if is_cxx { "c++" } else { "cc" })).unwrap();
        let (program, arguments) = ("sh".to_owned(), vec![script.to_str().unwrap().to_owned()]);
        let compiler = Compiler { is_cxx, program, arguments, flags: Vec::new(), link_flags: Vec::new() };
        let options =
            Options { may_compile: true, libraries: Vec::new(), cache_folder: Some(folder.path().join("cache")) };
        Bench { folder, compiler, options }
    }

    fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    fn runs(&self) -> usize {
        fs::read(self.path("compiler.sh.runs")).map_or(0, |lines| lines.len())
    }

    /// `block` starts at line 10 of `case.i`. Piece `n` is `int callees[n](void)`, declared at line 100 + n.
    fn helper(&self, block: &str, callees: &[&str]) -> Helper {
        let mut interface =
            Interface { is_cxx: self.compiler.is_cxx, files: vec!["case.i".into()], ..Interface::default() };
        let mut builder = Builder::new(interface.is_cxx);
        builder.block(Section::Header, Code { text: block.to_owned(), file: "case.i".to_owned(), line: 10 });
        for (line, callee) in (100..).zip(callees) {
            let mut function = Function { place: Place { file: 0, line }, ..Function::default() };
            function.result.ty = interface.types.intern(Type::Integer(IntegerKind::Int));
            builder.function(&mut interface.types, &function, Target::Call(callee.to_string()));
        }
        let folders = ["first", "."].map(|name| self.path(name).to_str().unwrap().to_owned());
        builder.finish(&mut interface, folders.into(), Vec::new());
        interface.helper.unwrap()
    }

    fn load(&self, helper: &Helper) -> Result<Library, Error> {
        let interface =
            Interface { is_cxx: self.compiler.is_cxx, helper: Some(helper.clone()), ..Interface::default() };
        // SAFETY: the tests' code is harmless.
        unsafe { Library::with_compiler(&interface, &self.options, Some(self.compiler.clone())) }
    }

    fn bind(&mut self, source: &str) {
        fs::write(self.path("lib.c"), source).unwrap();
        let mut command = Command::new("cc");
        assert!(
            command
                .current_dir(&self.folder)
                .args(["-shared", "-fPIC", "lib.c", "-o", "lib.so"])
                .status()
                .unwrap()
                .success()
        );
        self.options.libraries = vec![self.path("lib.so")];
    }

    fn cached(&self, extension: &str) -> Vec<PathBuf> {
        let paths = fs::read_dir(self.path("cache/helpers")).unwrap().map(|entry| entry.unwrap().path());
        paths
            .filter(|path| path.extension().is_some_and(|found| found.to_str().unwrap().starts_with(extension)))
            .collect()
    }
}

fn call(library: &Library, piece: u32) -> Result<c_int, String> {
    let address = library.piece(PieceId(piece)).map_err(|error| error.to_string())?;
    // SAFETY: every piece of these tests has this type.
    Ok(unsafe { std::mem::transmute::<NonNull<c_void>, extern "C" fn() -> c_int>(address) }())
}

#[track_caller]
fn assert_fails(outcome: Result<c_int, String>, words: &[&str]) {
    let message = outcome.unwrap_err();
    assert!(words.iter().all(|word| message.contains(word)) && !message.contains("rhost_piece"), "{message}");
}

#[test]
fn pieces_share_static_state_and_fail_alone() {
    let bench = Bench::new(false);
    let block = "static int count;\nstatic int up(void) { return ++count; }\n#define DOWN() --count\n\
                 int absent(void); extern int lost; __attribute__((visibility(\"hidden\"))) int hidden(void);\n\
                 static int indirect(void) { return absent(); }\nstatic int reads(void) { return lost; }\n\
                 int y0(void) { return 7; }";
    let helper = bench.helper(block, &["up", "undeclared", "DOWN", "indirect", "reads", "hidden", "y0"]);
    let library = bench.load(&helper).unwrap();
    assert_eq!([0, 0, 2, 6].map(|piece| call(&library, piece).unwrap()), [1, 2, 1, 7]);
    assert_fails(call(&library, 1), &["case.i:101", "undeclared"]);
    assert_fails(call(&library, 3), &["`absent`"]);
    assert_fails(call(&library, 4), &["`lost`"]);
    assert_fails(call(&library, 5), &["`hidden`"]);
}

#[test]
fn a_template_member_that_does_not_instantiate_fails_alone() {
    let bench = Bench::new(true);
    let block = "template <class T> struct Box {\nstatic int good() { return sizeof(T); }\nstatic int bad() { return T::no; }\n\
                 static int via() { return bad(); } };\nint gone() = delete;\nnamespace n { int absent(); }";
    let helper = bench.helper(block, &["Box<char>::bad", "Box<char>::good", "Box<char>::via", "gone", "n::absent"]);
    let library = bench.load(&helper).unwrap();
    assert_eq!(call(&library, 1), Ok(1));
    assert_fails(call(&library, 0), &["case.i:12"]);
    assert_fails(call(&library, 2), &["case.i:12"]);
    assert_fails(call(&library, 3), &["deleted"]);
    assert_fails(call(&library, 4), &["`n::absent()`"]);
}

#[test]
fn an_error_in_a_block_gives_its_line() {
    let bench = Bench::new(false);
    let library = bench.load(&bench.helper("\n\nint one(void) { return oops; }", &["one", "one"])).unwrap();
    (0..2).for_each(|piece| assert_fails(call(&library, piece), &["case.i:12", "oops"]));
}

#[test]
fn an_initializer_that_needs_a_missing_symbol_never_runs() {
    let bench = Bench::new(true);
    let helper = bench.helper("int absent(); int first = absent(); int one() { return 1; }", &["one"]);
    assert_fails(call(&bench.load(&helper).unwrap(), 0), &["`absent()`"]);
}

#[test]
fn the_cache_follows_the_headers() {
    let bench = Bench::new(false);
    let helper = bench.helper("#include \"value.h\"", &["VALUE"]);
    let value_and_runs = || (call(&bench.load(&helper).unwrap(), 0).unwrap(), bench.runs());
    fs::write(bench.path("value.h"), "#define VALUE() 1").unwrap();
    assert_eq!([value_and_runs(), value_and_runs()], [(1, 2), (1, 2)]);
    fs::write(bench.path("value.h"), "#define VALUE() 2").unwrap();
    assert_eq!(value_and_runs(), (2, 4));
    fs::create_dir(bench.path("first")).unwrap();
    fs::write(bench.path("first/value.h"), "#define VALUE() 3").unwrap();
    assert_eq!([value_and_runs(), value_and_runs()], [(3, 6), (3, 6)]);
    assert_eq!(fs::metadata(bench.path("cache")).unwrap().permissions().mode() & 0o777, 0o700);
}

#[test]
fn a_warm_start_needs_no_compiler() {
    let mut bench = Bench::new(false);
    let helper = bench.helper("#define ONE() 1", &["ONE"]);
    call(&bench.load(&helper).unwrap(), 0).unwrap();
    for program in ["no-such-compiler", "false"] {
        bench.compiler.program = program.to_owned();
        assert_eq!(call(&bench.load(&helper).unwrap(), 0), Ok(1));
        let other = bench.load(&bench.helper("#define ONE() 2", &["ONE"])).unwrap();
        assert_fails(call(&other, 0), &[program, "$CC"]);
    }
}

#[test]
fn a_damaged_entry_is_replaced() {
    let bench = Bench::new(false);
    let helper = bench.helper("#define ONE() 1", &["ONE"]);
    call(&bench.load(&helper).unwrap(), 0).unwrap();
    for entry in bench.cached("entry") {
        let mut bytes = fs::read(&entry).unwrap();
        let middle = bytes.len() / 2;
        bytes[middle] ^= 1;
        fs::write(&entry, bytes).unwrap();
    }
    assert_eq!((call(&bench.load(&helper).unwrap(), 0), bench.runs()), (Ok(1), 4));
}

#[test]
fn builds_at_once_compile_once() {
    let bench = Bench::new(false);
    let helper = bench.helper("#define ONE() 1", &["ONE"]);
    std::thread::scope(|threads| {
        for _ in 0..6 {
            threads.spawn(|| assert_eq!(call(&bench.load(&helper).unwrap(), 0), Ok(1)));
        }
    });
    assert_eq!(bench.runs(), 2);
}

#[test]
fn a_cache_that_others_can_write_is_not_used() {
    let bench = Bench::new(false);
    fs::create_dir_all(bench.path("cache/helpers")).unwrap();
    fs::set_permissions(bench.path("cache/helpers"), fs::Permissions::from_mode(0o777)).unwrap();
    assert_eq!(call(&bench.load(&bench.helper("#define ONE() 1", &["ONE"])).unwrap(), 0), Ok(1));
    assert_eq!(fs::read_dir(bench.path("cache/helpers")).unwrap().count(), 0);
}

#[test]
fn a_carried_helper_uses_the_library_that_is_bound_now() {
    let (mut here, mut there) = (Bench::new(false), Bench::new(false));
    here.bind("int answer(void) { return 1; }");
    there.bind("int answer(void) { return 2; }");
    let mut helper = here.helper("int answer(void);", &["answer"]);
    let first = here.load(&helper).unwrap();
    let store = Store::open(&helper, false, &here.options, Some(here.compiler.clone())).unwrap();
    helper.built = Some(store.whole(&helper).unwrap());
    there.options.may_compile = false;
    // SAFETY: the code is harmless.
    let second = unsafe { Library::load(&Interface { helper: Some(helper), ..Interface::default() }, &there.options) };
    assert_eq!((call(&first, 0), call(&second.unwrap(), 0), there.runs()), (Ok(1), Ok(2), 0));
}

#[test]
fn the_application_can_supply_a_missing_symbol() {
    extern "C" fn seven() -> c_int {
        7
    }
    let bench = Bench::new(false);
    let helper = bench.helper("int ours(void), theirs(void);", &["ours", "theirs"]);
    let mut library = bench.load(&helper).unwrap();
    // SAFETY: the function has the declared type.
    unsafe { library.supply(|name| NonNull::new(seven as *mut _).filter(|_| name == "ours")) };
    assert_eq!(call(&library, 0), Ok(7));
    assert_fails(call(&library, 1), &["`theirs`"]);
}

/// Each piece is a unit of its own, and `expected` is what they give when called in the order of `calls`.
#[track_caller]
fn assert_shared(is_cxx: bool, block: &str, callees: &[&str], calls: &[u32], expected: &[c_int]) {
    let bench = Bench::new(is_cxx);
    let library = bench.load(&bench.helper(block, callees)).unwrap();
    assert_eq!(calls.iter().map(|&piece| call(&library, piece).unwrap()).collect::<Vec<_>>(), expected);
}

#[test]
fn every_kind_of_c_variable_exists_once() {
    let block = "static int a, list[4]; int b; static int *at = &list[2]; static double d; static const int tag;\n\
                 static inline int first(void) { static int n; return ++n; }\n\
                 static inline int second(void) { static int n = 50; return ++n; }\n\
                 static int (*hook)(void); static const int *seen;\n\
                 static inline int put(void) { a += 1; b += 2; list[2] += 4; d += 8; hook = first; seen = &tag; return second(); }\n\
                 static inline int get(void) { return a + b + *at + (int)d; }\n\
                 static inline int both(void) { return 100 * first() + second(); }\n\
                 static inline int same(void) { return (hook == first && seen == &tag) * hook(); }";
    assert_shared(false, block, &["put", "get", "both", "same"], &[1, 0, 1, 2, 3, 0, 1], &[0, 51, 15, 152, 2, 53, 30]);
}

#[test]
fn initializers_run_once_and_a_templates_still_run() {
    let block = "#include <string>\nstatic int made; struct Made { Made() { made++; } }; Made one; namespace { std::string s = \"ab\"; }\n\
                 inline int &local() { static int n; return n; }\n\
                 template <class T> struct Of { static std::string name; }; template <class T> std::string Of<T>::name = \"abcde\";\n\
                 inline int grow() { s += 'c'; return ++local(); }\n\
                 inline int look() { return 100 * made + 10 * s.size() + local(); }\n\
                 template <class T> int late() { return 100 * made + 10 * s.size() + Of<T>::name.size(); }";
    assert_shared(true, block, &["grow", "look", "late<int>"], &[0, 1, 2, 1], &[1, 131, 135, 131]);
}

#[test]
fn variables_that_cannot_be_shared_get_one_unit() {
    let block =
        "static __thread int n; static inline int up(void) { return ++n; } static inline int get(void) { return n; }";
    assert_shared(false, block, &["up", "get"], &[0, 0, 1], &[1, 2, 2]);
}

#[test]
fn state_starts_afresh_once_nothing_uses_it() {
    let bench = Bench::new(false);
    let helper = bench.helper("static int n;\n#define UP() ++n\n#define GET() n", &["UP", "GET"]);
    let (first, second) = (bench.load(&helper).unwrap(), bench.load(&helper).unwrap());
    assert_eq!([call(&first, 0), call(&second, 1)], [Ok(1), Ok(1)]);
    drop((first, second));
    let third = bench.load(&helper).unwrap();
    assert_eq!([call(&third, 1), call(&third, 0), call(&third, 1)], [Ok(0), Ok(1), Ok(1)]);
}
