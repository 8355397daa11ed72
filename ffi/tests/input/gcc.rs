//! GCC is the judge of what a header preprocesses to.

use std::process::Command;

use rhost_ffi::syntax::{Input, Options};

use crate::support::{Folder, Run, header};

/// What `gcc -E` makes of `source`, without its own headers' text and the pragmas that it passes on.
fn preprocess_with_gcc(source: &str) -> Option<String> {
    let folder = Folder::with(&[("test.c", source)]);
    let output = Command::new("gcc").args(["-E", "-w", "-std=gnu17"]).arg(folder.path("test.c")).output().unwrap();
    let mut is_compilers = false;
    let is_kept = |line: &&str| {
        let is_marker = line.starts_with("# ");
        is_compilers = if is_marker { line.contains("/lib/gcc/") } else { is_compilers };
        !is_compilers && !is_marker && !line.trim_start().starts_with("#pragma")
    };
    let text = String::from_utf8_lossy(&output.stdout).lines().filter(is_kept).collect::<Vec<_>>().join("\n");
    output.status.success().then_some(text)
}

#[track_caller]
fn assert_same(source: &str, expected: &str) {
    let (ours, theirs) = (header(source), header(format!("#undef linux\n#undef unix\n{expected}")));
    assert_eq!(ours.rendered(), "", "{source}");
    let (ours, theirs) = (ours.words(), theirs.words());
    let same = ours.iter().zip(&theirs).take_while(|(one, other)| one == other).count();
    let near =
        |words: &[&str]| words.iter().skip(same.saturating_sub(10)).take(30).copied().collect::<Vec<_>>().join(" ");
    assert!(ours == theirs, "{source}\nrhost: {}\n  gcc: {}", near(&ours), near(&theirs));
}

#[track_caller]
pub fn assert_agrees(source: &str) {
    assert_same(source, &preprocess_with_gcc(source).expect("gcc refuses the source"));
}

fn assert_headers_agree(prefix: &str, names: &str) {
    assert_agrees(&names.split(' ').fold(prefix.to_owned(), |source, name| source + &format!("#include <{name}.h>\n")));
}

#[test]
fn the_c_library() {
    let names = "stdio stdlib string math complex pthread signal wchar inttypes limits sys/stat sys/socket netdb fcntl";
    assert_headers_agree("", names);
    assert_headers_agree("#define _GNU_SOURCE\n#define _FILE_OFFSET_BITS 64\n", names);
}

#[test]
#[ignore = "needs the -dev packages of zlib, sqlite3, png, curl and expat"]
fn common_libraries() {
    assert_headers_agree("", "zlib sqlite3 png curl/curl expat");
}

#[test]
fn freestanding_headers_have_the_compilers_values() {
    let source = "#include <limits.h>\n#include <float.h>\n#include <stdint.h>\n#include <stdbool.h>\n";
    let names = "CHAR_BIT CHAR_MIN CHAR_MAX UCHAR_MAX SHRT_MIN USHRT_MAX INT_MIN UINT_MAX LONG_MIN ULONG_MAX LLONG_MIN \
        ULLONG_MAX MB_LEN_MAX PATH_MAX SIZE_MAX WCHAR_MIN FLT_DIG DBL_MANT_DIG LDBL_MANT_DIG DBL_MIN_EXP LDBL_MIN_10_EXP \
        FLT_MAX FLT_MIN FLT_EPSILON FLT_TRUE_MIN DBL_MAX DBL_MIN DBL_EPSILON DBL_TRUE_MIN LDBL_MAX LDBL_EPSILON \
        DECIMAL_DIG true __INT_FAST16_MAX__ __UINT_LEAST32_MAX__ __SIZEOF_LONG_DOUBLE__ __BIGGEST_ALIGNMENT__";
    let mut program = source.to_owned();
    for name in names.split(' ') {
        let run = header(format!("{source}@{name}"));
        let value = run.clean().split_once('@').unwrap().1.to_owned();
        program += &format!("_Static_assert(({value}) == {name} && sizeof({value}) == sizeof({name}), \"{name}\");\n");
    }
    let folder = Folder::with(&[("test.c", &program)]);
    assert!(Command::new("gcc").arg("-fsyntax-only").arg(folder.path("test.c")).status().unwrap().success());
}

#[test]
fn the_cxx_library_is_not_read() {
    let folder = Folder::with(&[("a.hpp", "#include <vector>\n#include <cstdio>\n#include <string>\nEOF")]);
    let run = Run::new(Input::File(folder.path("a.hpp")), Options { cxx: true, ..Options::default() });
    assert!(run.clean().ends_with("( - 1 )"));
    let names: Vec<&str> = run.output.files.iter().map(|&id| run.session.sources.file(id).name.as_str()).collect();
    assert!(names.iter().all(|name| !name.contains("/c++/")));
    assert_eq!(names.iter().filter(|name| name.ends_with("cxx/std.h")).count(), 1);
}

/// Macros that call, paste and quote one another at random.
fn random_macros(random: &mut fastrand::Rng) -> String {
    fn body(random: &mut fastrand::Rng, parameters: &[&str], depth: usize) -> String {
        let part = |random: &mut fastrand::Rng| {
            let word = |random: &mut fastrand::Rng| {
                *random.choice(&[parameters, &["A", "B", "F", "G", "V", "q"]].concat()).unwrap()
            };
            let inner = |random: &mut fastrand::Rng| body(random, parameters, depth + 1);
            match random.usize(if depth < 2 { 0..9 } else { 0..4 }) {
                0 if !parameters.is_empty() => format!("#{}", random.choice(parameters).unwrap()),
                1 if !parameters.is_empty() => format!("{} ## {}", word(random), word(random)),
                4 => format!("F({})", inner(random)),
                5 => format!("G({},{})", inner(random), inner(random)),
                6 => format!("V({},{})", inner(random), inner(random)),
                7 => format!("({})", inner(random)),
                _ => word(random).to_owned(),
            }
        };
        (0..random.usize(0..4)).map(|_| part(random)).collect::<Vec<_>>().join(" ")
    }
    let heads: [(&str, &[&str]); 5] =
        [("A", &[]), ("B", &[]), ("F(x)", &["x"]), ("G(x,y)", &["x", "y"]), ("V(x,...)", &["x", "__VA_ARGS__"])];
    let definitions: String =
        heads.iter().map(|(head, names)| format!("#define {head} {}\n", body(random, names, 1))).collect();
    definitions + &(0..4).map(|_| body(random, &[], 0) + ";\n").collect::<String>()
}

#[test]
fn random_macros_expand_alike() {
    let mut random = fastrand::Rng::with_seed(7);
    let mut compared = 0;
    for _ in 0..150 {
        let source = random_macros(&mut random);
        match preprocess_with_gcc(&source) {
            // The spaces inside a quoted expansion are not specified.
            Some(expected) => {
                assert_eq!(header(&source).clean().replace(' ', ""), expected.replace([' ', '\n'], ""), "{source}");
                compared += 1;
            }
            None => assert!(header(&source).session.has_errors(), "{source}"),
        }
    }
    assert!(compared > 50);
}

#[test]
fn random_conditions_hold_alike() {
    fn expression(random: &mut fastrand::Rng, depth: usize) -> String {
        let pick = |random: &mut fastrand::Rng, list: &'static str| {
            random.choice(list.split(' ').collect::<Vec<_>>()).unwrap()
        };
        let inner = |random: &mut fastrand::Rng| expression(random, depth + 1);
        match random.usize(if depth < 4 { 0..8 } else { 0..1 }) {
            0 => pick(
                random,
                r"0 1 2 7u 63 64 010 0b11 0xffffffffffffffff 9223372036854775807L 'a' '\377' '\n' L'é' 'ab' X",
            )
            .into(),
            1 => format!("{} {}", pick(random, "- ~ ! +"), inner(random)),
            2 => format!("({} ? {} : {})", inner(random), inner(random), inner(random)),
            3 => format!("({} {} (({}) | 1))", inner(random), pick(random, "/ %"), inner(random)),
            _ => format!(
                "{} {} {}",
                inner(random),
                pick(random, "+ - * << >> < > <= >= == != & | ^ && ||"),
                inner(random)
            ),
        }
    }
    let mut random = fastrand::Rng::with_seed(11);
    let condition = |index| format!("#if ({}) > 1\nyes{index}\n#else\nno{index}\n#endif\n", expression(&mut random, 0));
    assert_agrees(&(0..1000).map(condition).collect::<String>());
}
