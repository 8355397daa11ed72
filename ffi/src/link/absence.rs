//! Why a symbol that an interface declares is not among a library's exports.

use cpp_demangle::DemangleOptions;
use rustc_hash::FxHashMap;

use super::dynamic::Dynamic;

/// `ns::f(int)` for a mangled name, and any other as it is.
pub fn demangle(symbol: &str) -> String {
    const STRING: &str = "std::__cxx11::basic_string<char, std::char_traits<char>, std::allocator<char> >";
    demangle_with(symbol, &DemangleOptions::new())
        .map_or_else(|| symbol.to_owned(), |name| name.replace(STRING, "std::string"))
}

fn demangle_with(symbol: &str, options: &DemangleOptions) -> Option<String> {
    cpp_demangle::Symbol::new(symbol).ok().filter(|_| symbol.starts_with("_Z"))?.demangle_with_options(options).ok()
}

/// `ns::f`, with no parameters and no ABI tag.
fn plain_name(symbol: &str) -> String {
    let name = demangle_with(symbol, &DemangleOptions::new().no_params().no_return_type());
    name.map_or_else(|| symbol.to_owned(), |name| name.replace("[abi:cxx11]", ""))
}

/// What a library has besides the names that it exports. Reading it is slow, so it is kept for all of `rhost check`.
#[derive(Debug)]
pub(super) struct NearMisses {
    exported_by_plain_name: FxHashMap<String, String>,
    unexported: Vec<String>,
}

impl NearMisses {
    pub fn read(path: &std::path::Path) -> Self {
        let exported = Dynamic::read(path);
        let mut unexported: Vec<_> = Dynamic::read_unexported(path).definitions().map(str::to_owned).collect();
        unexported.sort();
        let exported_by_plain_name = exported.definitions().map(|name| (plain_name(name), name.to_owned())).collect();
        Self { exported_by_plain_name, unexported }
    }

    pub fn has_unexported(&self, symbol: &str) -> bool {
        self.unexported.binary_search_by(|name| name.as_str().cmp(symbol)).is_ok()
    }

    /// The rest of a sentence that starts with the library's name.
    pub fn explain(&self, symbol: &str) -> Option<String> {
        const HIDDEN: &str = "has it, but does not export it: it is static, or has hidden visibility";
        if self.has_unexported(symbol) {
            return Some(HIDDEN.to_owned());
        }
        let other = self.exported_by_plain_name.get(&plain_name(symbol))?;
        let (wanted, found) = (demangle(symbol), demangle(other));
        Some(match (symbol.starts_with("_Z"), other.starts_with("_Z")) {
            (false, _) => format!(
                "has the C++ function {found}, mangled as {other}: read the interface with --c++, or define it as extern \"C\""
            ),
            (true, false) => format!("has the C function {found}: declare it as extern \"C\", or leave out --c++"),
            (true, true) if symbol.contains("cxx11") && !other.contains("cxx11") => {
                format!("has {found}, so it was built with _GLIBCXX_USE_CXX11_ABI=0, which is not supported")
            }
            (true, true) => format!("has {found}, but the interface declares {wanted}"),
        })
    }
}
