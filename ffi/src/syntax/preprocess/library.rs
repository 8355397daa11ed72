//! The files that are built into rhost, and which of them stands in for a compiler's or C++'s own header.

use std::borrow::Cow;

/// Every file under `library/`, by its path there, in order of path.
static FILES: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/library.rs"));

/// The built-in declarations of the C++ standard library.
pub const STANDARD_LIBRARY: &str = "cxx/std.h";

const CXX_HEADERS: &str = "algorithm any array atomic barrier bit bitset charconv chrono codecvt compare complex \
    concepts condition_variable coroutine deque exception execution expected filesystem format forward_list fstream \
    functional future initializer_list iomanip ios iosfwd iostream istream iterator latch limits list locale map memory \
    memory_resource mutex new numbers numeric optional ostream print queue random ranges ratio regex scoped_allocator \
    semaphore set shared_mutex source_location span spanstream sstream stack stacktrace stdexcept stop_token streambuf \
    string string_view syncstream system_error thread tuple type_traits typeindex typeinfo unordered_map unordered_set \
    utility valarray variant vector version ccomplex ciso646 cstdalign cstdbool ctgmath cxxabi.h bits/c++config.h \
    bits/stdc++.h bits/allocator.h bits/basic_string.h bits/char_traits.h bits/exception.h bits/functexcept.h \
    bits/functional_hash.h bits/move.h bits/shared_ptr.h bits/stringfwd.h bits/unique_ptr.h ext/atomicity.h \
    ext/stdio_filebuf.h ext/stdio_sync_filebuf.h";

const CXX_FOLDERS: [&str; 3] = ["experimental/", "ext/", "tr1/"];

/// The C headers that C++ also offers as `<cname>`.
const C_HEADERS: &str = "assert ctype errno fenv float inttypes limits locale math setjmp signal stdarg stddef stdint stdio stdlib string \
    time uchar wchar wctype";

/// The macros of `math.h` that `<cmath>` replaces with functions, so that a library may use their names.
const MATH_MACROS: &str = "fpclassify isfinite isinf isnan isnormal signbit isgreater isgreaterequal isless islessequal \
    islessgreater isunordered";

/// The headers that define a macro by which a library tells that their type exists, from C++17 on.
const FEATURES: [(&str, &str); 6] = [
    ("any", "any 201606L"),
    ("cstddef", "byte 201603L"),
    ("filesystem", "filesystem 201703L"),
    ("optional", "optional 201606L"),
    ("string string_view", "string_view 201803L"),
    ("variant", "variant 202102L"),
];

/// The text of the file at `path` in the library.
pub fn file(path: &str) -> Option<&'static str> {
    FILES.binary_search_by_key(&path, |&(path, _)| path).ok().map(|index| FILES[index].1)
}

/// How diagnostics name the file at `path`.
pub fn display_name(path: &str) -> String {
    format!("<rhost>/{path}")
}

/// The path and text of the built-in file that an include of `name` gives. `rhost/PATH` names any of them.
pub fn find(name: &str, swig: bool, cxx: bool) -> Option<(String, Cow<'static, str>)> {
    let at = |path: String| file(&path).map(|text| (path, Cow::Borrowed(text)));
    if let Some(path) = name.strip_prefix("rhost/") {
        return at(path.to_owned());
    }
    // SWIG keeps some of its library in a folder for the language.
    let name = name.strip_prefix("lua/").filter(|name| swig && name.ends_with(".i")).unwrap_or(name);
    let folders = [("swig", swig), ("cxx", cxx), ("c", true)];
    let found =
        folders.into_iter().filter(|&(_, applies)| applies).find_map(|(folder, _)| at(format!("{folder}/{name}")));
    match found {
        None if name.ends_with("intrin.h") && !name.contains('/') => at("c/immintrin.h".into()),
        None if cxx && !swig => standard_header(name),
        found => found,
    }
}

/// A header of the C++ library: the C header that it wraps, if any, and then the built-in declarations.
fn standard_header(name: &str) -> Option<(String, Cow<'static, str>)> {
    let is_in = |list: &str, name: &str| list.split(' ').any(|known| known == name);
    let wrapped = name.strip_prefix('c').filter(|stem| is_in(C_HEADERS, stem));
    let is_extension = CXX_FOLDERS.iter().any(|folder| name.starts_with(folder)) && !name.ends_with(".h")
        || name.starts_with("bits/stl_");
    if wrapped.is_none() && !is_in(CXX_HEADERS, name) && !is_extension {
        return None;
    }
    let mut text = String::from("#pragma once\n");
    text.extend(wrapped.map(|stem| format!("#include <{stem}.h>\n")));
    text.extend(MATH_MACROS.split(' ').filter(|_| name == "cmath").map(|name| format!("#undef {name}\n")));
    let features = FEATURES.iter().filter(|(headers, _)| name == "version" || is_in(headers, name));
    text.extend(features.map(|(_, it)| format!("#if __cplusplus >= 201703L\n#define __cpp_lib_{it}\n#endif\n")));
    text.extend(file(STANDARD_LIBRARY).map(|_| format!("#include <rhost/{STANDARD_LIBRARY}>\n")));
    Some((format!("cxx/{name}"), Cow::Owned(text)))
}
