//! Sees that a library was built with a sanitizer, and finds that sanitizer's runtime.
//!
//! GCC links a library to the runtime, and clang leaves that to the program. Most runtimes must be in the process from
//! its start, and end it if they are loaded later, so such a library is refused until then.

use std::path::{Path, PathBuf};

use libloading::os::unix::RTLD_GLOBAL;

use super::LinkError;
use super::dynamic::Dynamic;
use super::image::Image;
use super::library::{load, symbol};
use super::linker::PROCESS;
use super::search::locate;
use crate::syntax::preprocess::multiarch;

struct Sanitizer {
    name: &'static str,
    /// What the symbols that instrumented code uses start with, and one that the runtime has.
    prefix: &'static str,
    witness: &'static str,
    /// The runtime's names, for GCC and for clang.
    runtimes: [&'static str; 2],
    must_be_first: bool,
}

/// clang's runtimes for the first ones include the last.
const SANITIZERS: [Sanitizer; 4] = [
    Sanitizer {
        name: "AddressSanitizer",
        prefix: "__asan_",
        witness: "__asan_init",
        runtimes: ["asan", "asan"],
        must_be_first: true,
    },
    Sanitizer {
        name: "ThreadSanitizer",
        prefix: "__tsan_",
        witness: "__tsan_init",
        runtimes: ["tsan", "tsan"],
        must_be_first: true,
    },
    Sanitizer {
        name: "LeakSanitizer",
        prefix: "__lsan_init",
        witness: "__lsan_do_leak_check",
        runtimes: ["lsan", "lsan"],
        must_be_first: true,
    },
    Sanitizer {
        name: "UndefinedBehaviorSanitizer",
        prefix: "__ubsan_handle_",
        witness: "__ubsan_handle_add_overflow",
        runtimes: ["ubsan", "ubsan_standalone"],
        must_be_first: false,
    },
];

/// Whether a file is a sanitizer's runtime.
pub fn is_sanitizer_runtime(file: &Path) -> bool {
    let name = file.file_name().and_then(|name| name.to_str()).unwrap_or_default();
    SANITIZERS.iter().any(|sanitizer| sanitizer.is_runtime(name))
}

/// Loads the runtimes that the files of the library at `path` need, or says which one it is too late for.
pub(super) fn prepare(path: &Path, files: &[Dynamic]) -> Result<(), LinkError> {
    let unusable = |reason| LinkError::Unusable { path: path.to_owned(), reason };
    for (sanitizer, file) in SANITIZERS.iter().flat_map(|sanitizer| files.iter().map(move |file| (sanitizer, file))) {
        let linked = file.needed.iter().find(|name| sanitizer.is_runtime(name));
        let mut imports = file.symbols.iter().filter(|symbol| !symbol.is_defined && !symbol.is_weak);
        if linked.is_none() && !imports.any(|symbol| symbol.name.starts_with(sanitizer.prefix)) {
            continue;
        }
        let is_loaded = |name: &String| Image::find(|image| image.path().ends_with(name)).is_some();
        if symbol(&PROCESS, sanitizer.witness).is_some() && linked.is_none_or(is_loaded) {
            continue;
        }
        let runtime = sanitizer.locate(linked, file).ok_or_else(|| {
            unusable(format!("it was built with {}, whose shared runtime is not installed", sanitizer.name))
        })?;
        if sanitizer.must_be_first {
            // A preloaded one may go by another of its names.
            let is_runtime = |image: &Image| image.path().canonicalize().ok() == runtime.canonicalize().ok();
            if symbol(&PROCESS, sanitizer.witness).is_some() && Image::find(is_runtime).is_some() {
                continue;
            }
            return Err(LinkError::NeedsRuntime { path: path.to_owned(), sanitizer: sanitizer.name, runtime });
        }
        load(&runtime, RTLD_GLOBAL).map_err(unusable)?;
    }
    Ok(())
}

impl Sanitizer {
    fn is_runtime(&self, file_name: &str) -> bool {
        let [gcc, clang] = self.runtimes;
        file_name.strip_prefix("lib").and_then(|name| name.strip_prefix(gcc)).is_some_and(|end| end.starts_with(".so"))
            || file_name.strip_prefix("libclang_rt.").is_some_and(|name| name.starts_with(clang))
    }

    fn locate(&self, linked: Option<&String>, file: &Dynamic) -> Option<PathBuf> {
        let [gcc, clang] = self.runtimes;
        let version = file.comment.split_once("clang version ").map(|(_, rest)| rest);
        let version = version.and_then(|rest| rest.split(|c: char| !c.is_ascii_digit() && c != '.').next());
        let of_clang = version.and_then(|version| locate_for_clang(clang, version));
        match linked {
            Some(name) => locate(name, &file.run_path).ok().or(of_clang),
            None if version.is_some() => of_clang,
            None => locate(gcc, &[]).ok(),
        }
    }
}

fn locate_for_clang(runtime: &str, version: &str) -> Option<PathBuf> {
    let (major, architecture) = (version.split('.').next()?, std::env::consts::ARCH);
    let triple = |vendor| multiarch().replacen('-', &format!("-{vendor}-"), 1);
    let files = [
        format!("linux/libclang_rt.{runtime}-{architecture}.so"),
        format!("{}/libclang_rt.{runtime}.so", triple("pc")),
        format!("{}/libclang_rt.{runtime}.so", triple("unknown")),
    ];
    let roots = [&format!("/usr/lib/llvm-{major}/lib"), "/usr/lib", "/usr/lib64", "/usr/local/lib"];
    let folders =
        roots.into_iter().flat_map(|root| [version, major].map(|version| format!("{root}/clang/{version}/lib")));
    folders.flat_map(|folder| files.clone().map(|file| Path::new(&folder).join(file))).find(|path| path.is_file())
}
