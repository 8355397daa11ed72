//! System headers bind as they are: their functions, integer macros and struct sizes are compared with gcc's.
//!
//! `RHOST_HEADERS="a.h b.h"` puts other headers in place of the C library's.

#![cfg(feature = "cli")]

mod support;

use std::collections::{BTreeMap, BTreeSet};
use std::ffi::CString;
use std::path::{Path, PathBuf};

use support::{Scratch, check_each, run};

/// The types that a prototype may have and still be left unbound.
const UNPASSABLE: &[&str] = &["va_list", "_Float128", "__float128", "_Float16", "__int128", "__m128", "__vector"];

/// Reads `facts.lua`, and prints each fact that rhost disagrees with.
const COMPARE: &str = r#"
local rhost = require "rhost"
local m = rhost.bind { lib = arg[1], iface = "subject.h" }
local function compare(what, want, read)
  local _, got = pcall(read)
  if type(got) == "string" and #got == 1 then got = string.unpack("b", got) end
  if type(got) == "boolean" then got = got and 1 or 0 end
  if got ~= want then print(("%s: gcc has %d, rhost has %s"):format(what, want, got)) end
end
function macro(name, value) compare(name, value, function() return m[name] end) end
function layout(name, size, align)
  compare("the size of " .. name, size, function() return rhost.sizeof(name) end)
  compare("the alignment of " .. name, align, function() return rhost.alignof(name) end)
end
dofile "facts.lua"
"#;

#[test]
fn the_c_librarys_headers_agree_with_gcc() {
    let chosen = std::env::var("RHOST_HEADERS");
    let headers = chosen.as_deref().unwrap_or("math.h stdio.h pthread.h sys/stat.h").split_whitespace();
    check_each(&headers.map(PathBuf::from).collect::<Vec<_>>(), |header| {
        let facts = agrees_with_gcc(header, "libm.so.6");
        assert!(facts > 50 || chosen.is_ok(), "only {facts} facts were compared");
    });
}

#[test]
#[ignore = "needs zlib1g-dev, libsqlite3-dev, libpng-dev, libcurl4-openssl-dev and libexpat1-dev"]
fn libraries_headers_agree_with_gcc() {
    let libraries = BTreeMap::from([
        ("zlib.h", "libz.so"),
        ("sqlite3.h", "libsqlite3.so"),
        ("png.h", "libpng.so"),
        ("curl/curl.h", "libcurl.so"),
        ("expat.h", "libexpat.so"),
    ]);
    check_each(&libraries.keys().map(PathBuf::from).collect::<Vec<_>>(), |header| {
        let facts = agrees_with_gcc(header, libraries[header.to_str().unwrap()]);
        assert!(facts > 200, "only {facts} facts were compared");
    });
}

/// Panics with every difference, or gives the number of facts compared.
fn agrees_with_gcc(header: &Path, library: &str) -> usize {
    let include = format!("#include <{}>\n", header.display());
    let scratch = Scratch::with(&[("subject.h", &include), ("compare.lua", COMPARE)]);
    let facts = gcc_facts(&scratch);
    scratch.write("facts.lua", &facts);
    let compared = scratch.rhost(&format!("run compare.lua --no-cc -- {library}")).success();
    let prototypes = exported_prototypes(&scratch, library);
    let differences = compared.stdout + &compared.stderr + &unbound_functions(&scratch, library, &prototypes);
    assert!(differences.is_empty(), "{}:\n{differences}", header.display());
    facts.lines().count() + prototypes.len()
}

fn gcc(scratch: &Scratch, arguments: &str) -> support::Finished {
    run(scratch.command("gcc").env("LC_ALL", "C").args(["-w", "-xc"]).args(arguments.split(' ')))
}

fn is_word(character: char) -> bool {
    character.is_ascii_alphanumeric() || character == '_'
}

/// A call of `macro` or `layout` for each integer macro and each struct, printed by a program that gcc built.
fn gcc_facts(scratch: &Scratch) -> String {
    let macros = object_macros(scratch).into_iter().map(|name| {
        let print = format!(r#"__builtin_printf("macro('{name}', 0x%llx)\n", (long long)({name}));"#);
        format!("{{ enum {{ is_integer_constant = (({name}) | 0) == 0 }}; {print} }}")
    });
    let layouts = record_names(scratch).into_iter().map(|name| {
        format!(r#"{{ __builtin_printf("layout('{name}', %zu, %zu)\n", sizeof(*({name} *)0), __alignof__({name})); }}"#)
    });
    let mut probes: Vec<_> = macros.chain(layouts).collect();
    // The probes that gcc refuses are of things that are no integers or no types.
    loop {
        let functions =
            probes.iter().enumerate().map(|(index, probe)| format!("static void probe_{index}(void) {probe}\n"));
        let calls: String = (0..probes.len()).map(|index| format!("probe_{index}();")).collect();
        let program = format!(
            "#include \"subject.h\"\n{}#undef main\nint main(void) {{ {calls} }}\n",
            functions.collect::<String>()
        );
        scratch.write("facts.c", program);
        let built = gcc(scratch, "-fno-diagnostics-show-caret facts.c -o facts");
        if built.status.success() {
            return run(&mut scratch.command("./facts")).success().stdout;
        }
        let index_of = |part: &str| part.split('\'').next()?.parse::<usize>().ok();
        let refused: BTreeSet<_> = built.stderr.split("In function 'probe_").filter_map(index_of).collect();
        let count = probes.len();
        probes = (0..).zip(probes).filter(|(index, _)| !refused.contains(index)).map(|(_, probe)| probe).collect();
        assert!(probes.len() < count, "{}", built.stderr);
    }
}

/// The object-like macros that the header defines, leaving out those of the headers that come with gcc.
fn object_macros(scratch: &Scratch) -> BTreeSet<String> {
    let listing = gcc(scratch, "-E -dD subject.h").success().stdout;
    let (mut names, mut is_compilers) = (BTreeSet::new(), true);
    for line in listing.lines() {
        let words: Vec<_> = line.split_whitespace().collect();
        match words[..] {
            ["#", _, file, ..] => {
                is_compilers = file.starts_with("\"<") || file.contains("/gcc/") || file.contains("stdc-predef")
            }
            ["#define", name, _, ..] if !is_compilers && name.chars().all(is_word) && is_probed(line) => {
                names.insert(name.to_owned());
            }
            ["#undef", name] => _ = names.remove(name),
            _ => {}
        }
    }
    names
}

/// Statements would derail gcc's reading of the other probes, and `__LINE__` has no one value.
fn is_probed(definition: &str) -> bool {
    !definition.contains([';', '{', '}']) && !definition.contains("__LINE__")
}

/// The tags of the structs and unions that are defined, and each word between a `}` and a `;`, which may be a typedef.
fn record_names(scratch: &Scratch) -> BTreeSet<String> {
    let text =
        gcc(scratch, "-E -P subject.h").success().stdout.replace('{', " { ").replace('}', " } ").replace(';', " ; ");
    let words: Vec<_> = text.split_whitespace().collect();
    let name = |window: &[&str]| match *window {
        [keyword @ ("struct" | "union"), tag, "{"] if tag.chars().all(is_word) => Some(format!("{keyword} {tag}")),
        ["}", name, ";"] if name.chars().all(is_word) => Some(name.to_owned()),
        _ => None,
    };
    words.windows(3).filter_map(name).collect()
}

/// The prototype, by name, of each function that the header declares and the library or libc exports.
fn exported_prototypes(scratch: &Scratch, library: &str) -> BTreeMap<String, String> {
    gcc(scratch, "-fsyntax-only -aux-info prototypes subject.h").success();
    let library = CString::new(library).unwrap();
    // SAFETY: the name is a C string, and these libraries may be loaded into any process.
    let handle = unsafe { libc::dlopen(library.as_ptr(), libc::RTLD_LAZY) };
    assert!(!handle.is_null(), "cannot load {library:?}");
    let is_exported = |name: &str| {
        let name = CString::new(name).unwrap();
        // SAFETY: the handle is open, and the name is a C string.
        !unsafe { libc::dlsym(handle, name.as_ptr()) }.is_null()
    };
    let entry = |line: &str| {
        let prototype = line.split_once("*/ extern ")?.1;
        let (parameters, _) = prototype.match_indices(" (").find(|(at, _)| !prototype[at + 2..].starts_with('*'))?;
        let name = prototype[..parameters].rsplit(|character| !is_word(character)).next()?;
        is_exported(name).then(|| (name.to_owned(), prototype.to_owned()))
    };
    scratch.read("prototypes").unwrap().lines().filter_map(entry).collect()
}

/// A line for each function with passable types that `rhost check` does not list as bound.
fn unbound_functions(scratch: &Scratch, library: &str, prototypes: &BTreeMap<String, String>) -> String {
    let checked = scratch.rhost(&format!("check subject.h --bind {library} --no-cc --format json"));
    let report: serde_json::Value = serde_json::from_str(&checked.stdout).expect(&checked.stderr);
    let entries = report["declarations"].as_array().unwrap().iter();
    let problems: BTreeMap<_, _> =
        entries.map(|entry| (entry["name"].as_str().unwrap(), entry["problem"].as_str())).collect();
    let passable = prototypes.iter().filter(|(_, prototype)| !UNPASSABLE.iter().any(|ty| prototype.contains(ty)));
    let complaint = |(name, prototype): (&String, &String)| {
        let problem = problems.get(name.as_str()).unwrap_or(&Some("it is not listed"));
        problem.map(|problem| format!("{prototype} {problem}\n"))
    };
    passable.filter_map(complaint).collect()
}
