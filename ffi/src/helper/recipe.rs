//! What all the units of one interface are compiled with.

use std::fs;
use std::io;
use std::path::{Path, PathBuf};
use std::process::Command;

use super::cache::digest;
use super::compiler::Compiler;
use super::elf;
use super::unit::Access;
use crate::model::Helper;

macro_rules! headers {
    ($($name:literal),*) => { [$(($name, include_str!(concat!("../../library/glue/", $name)))),*] };
}

const HEADERS: &[(&str, &str)] = &headers![
    "lua.h",
    "rhost_bindings.h",
    "rhost_containers.h",
    "rhost_cxx.h",
    "rhost_helper.h",
    "rhost_instance.h",
    "swig_arrays.h",
    "swig_runtime.h"
];
/// All that these declare is in `lua.h`.
const EMPTY_HEADERS: [&str; 4] = ["lauxlib.h", "lua.hpp", "luaconf.h", "lualib.h"];
pub(super) const PREFIX_FILE: &str = "rhost_prefix.h";

/// Raise this when the same inputs should give another unit.
const REVISION: u32 = 1;

/// With a section for each function and variable, the object file shows what each piece can reach.
const FLAGS: [&str; 8] = [
    "-fPIC",
    "-w",
    "-pthread",
    "-fexceptions",
    "-fno-strict-aliasing",
    "-ffunction-sections",
    "-fdata-sections",
    "-fdiagnostics-color=never",
];
/// A plain `inline` function gets a symbol, and what older compilers only warned about stays a warning.
const C_FLAGS: [&str; 5] = [
    "-O2",
    "-fgnu89-inline",
    "-Wno-implicit-function-declaration",
    "-Wno-incompatible-pointer-types",
    "-Wno-int-conversion",
];
/// A script waits for this, and `-O2` takes half as long again on templates.
const CXX_FLAGS: [&str; 1] = ["-O1"];
/// Where each token of a macro came from is a tenth of a precompiled header.
const GCC_CXX_FLAGS: [&str; 1] = ["-ftrack-macro-expansion=0"];
/// Another unit may read or write a `static` variable that this one does not. Collecting garbage only costs time.
const GCC_FLAGS: [&str; 3] =
    ["-fno-ipa-reference", "-fno-ipa-reference-addressable", "--param=ggc-min-heapsize=524288"];
/// Only the comments on its debugging data say which of C's local `static` variables is which.
const GCC_C_FLAGS: [&str; 3] = ["-g", "-dA", "-fno-var-tracking"];
/// clang has no other way to leave `static` variables as they are.
const CLANG_FLAGS: [&str; 1] = ["-O0"];

pub(super) struct Recipe {
    pub compiler: Compiler,
    prefix: String,
    /// gcc checks no access at all after a header that was precompiled without. Only a `.i` file's code may need that.
    pub prefix_access: Access,
    pub has_literal_operators: bool,
    standard: Option<String>,
    defines: Vec<String>,
    pub libraries: Vec<PathBuf>,
    include_folders: Vec<PathBuf>,
    /// The folders that a header may be known relative to: each of the interface's headers', then the include folders.
    pub anchors: Vec<PathBuf>,
    /// A hash of all that is known before compiling, and of no path. The headers that the prefix includes are checked
    /// through [`Dependencies`](super::dependencies::Dependencies).
    pub key: String,
}

impl Recipe {
    pub fn new(helper: &Helper, compiler: Compiler, libraries: &[PathBuf]) -> io::Result<Recipe> {
        let folders = helper.include_folders.iter().map(|folder| Path::new(".").join(folder));
        let include_folders: Vec<PathBuf> = folders.map(std::path::absolute).collect::<io::Result<_>>()?;
        let libraries: Vec<PathBuf> = libraries.iter().map(std::path::absolute).collect::<io::Result<_>>()?;
        let prefix = format!("{}\n#include \"rhost_helper.h\"\n{}", helper.begin, helper.blocks);
        let header_folders = helper.headers.iter().filter_map(|header| Some(Path::new(header).parent()?.to_owned()));
        let anchors = header_folders.chain(include_folders.iter().cloned()).collect();

        let prefix_access = if helper.group(0).is_empty() { Access::Checked } else { Access::Unchecked };
        let sonames: Vec<_> = libraries.iter().map(|library| elf::soname(library)).collect();
        let target = (env!("CARGO_PKG_VERSION"), REVISION, prefix_access, std::env::consts::ARCH, compiler.settings());
        let settings = format!("{:?}", (target, &helper.standard, &helper.defines, sonames, include_folders.len()));
        let pathless = helper.headers.iter().fold(prefix.clone(), |text, header| text.replace(header, ""));
        let contents: Vec<Vec<u8>> = helper.headers.iter().map(|header| fs::read(header).unwrap_or_default()).collect();
        let texts = [settings, source_key(&pathless)];
        let texts = texts.iter().map(String::as_str).chain(HEADERS.iter().map(|(_, text)| *text));
        let key = digest(texts.map(str::as_bytes).chain(contents.iter().map(Vec::as_slice)));

        let (standard, defines) = (helper.standard.clone(), helper.defines.clone());
        let has_literal_operators = helper.has_literal_operators;
        Ok(Recipe {
            compiler,
            prefix,
            prefix_access,
            has_literal_operators,
            standard,
            defines,
            libraries,
            include_folders,
            anchors,
            key,
        })
    }

    /// Puts the prefix and rhost's own headers in a folder to build in.
    pub fn furnish(&self, folder: &Path) -> io::Result<()> {
        let empty = EMPTY_HEADERS.map(|name| (name, ""));
        let mut files = HEADERS.iter().copied().chain(empty).chain([(PREFIX_FILE, self.prefix.as_str())]);
        files.try_for_each(|(name, text)| fs::write(folder.join(name), text))
    }

    /// The compiler with the flags of every compilation in `folder`.
    pub fn command(&self, folder: &Path, uses_old_standard: bool) -> Command {
        let compiler = &self.compiler;
        let mut command = compiler.command();
        command.args(FLAGS);
        if compiler.is_cxx {
            let standard = self.standard.as_deref().unwrap_or(if uses_old_standard { "gnu++14" } else { "gnu++17" });
            command.args(CXX_FLAGS).arg(format!("-std={standard}"));
        } else {
            command.args(C_FLAGS).args(self.standard.iter().map(|standard| format!("-std={standard}")));
        }
        command.args(&compiler.flags).arg("-fno-lto").args(cfg!(target_arch = "x86_64").then_some("-masm=att"));
        match compiler.is_clang() {
            true => command.args(CLANG_FLAGS),
            false if compiler.is_cxx => command.args(GCC_FLAGS).args(GCC_CXX_FLAGS),
            false => command.args(GCC_FLAGS).args(GCC_C_FLAGS),
        };
        for folder in std::iter::once(folder).chain(self.include_folders.iter().map(PathBuf::as_path)) {
            command.arg("-I").arg(folder);
        }
        command.args(self.defines.iter().filter(|define| !define.is_empty()).map(|define| format!("-D{define}")));
        command
    }
}

/// A hash of source text, without the file names in its `#line` directives: those change with the current folder.
pub(super) fn source_key(source: &str) -> String {
    fn nameless(line: &str) -> &str {
        if line.starts_with("#line ") { line.split('"').next().unwrap_or(line) } else { line }
    }
    digest(source.split('\n').map(nameless).map(str::as_bytes))
}

/// The names in `rhost_bindings.h`.
pub(super) fn binding_names() -> impl Iterator<Item = &'static str> {
    let lines = include_str!("../../library/glue/rhost_bindings.h").lines();
    lines.filter_map(|line| Some(line.strip_prefix("RHOST_BIND(")?.split(',').nth(1)?.trim()))
}
