//! One unit from source: compile to assembly, make its state shareable, link.

use std::cell::Cell;
use std::fs;
use std::io;
use std::path::{Path, PathBuf};
use std::process::Command;

use super::recipe::{PREFIX_FILE, Recipe};
use super::{Error, elf, literals, sharing};
use crate::model::{BuiltHelper, Import};

/// The loader compares the path a word at a time, past the end of a short one, and valgrind reports that.
const BESIDE_ITSELF: &str = "-Wl,-rpath,$ORIGIN/./././././././././././././.";
/// The interface's own definitions win over any of the same name in the process, and addresses stay writable so that
/// the application's symbols and other units' variables can be supplied. The object file is kept, to be read.
const LINK_FLAGS: [&str; 6] =
    ["-shared", "-pthread", "-save-temps=obj", "-Wl,-Bsymbolic,-z,norelro,--no-demangle", BESIDE_ITSELF, "-lm"];

/// gcc spends most of its time on a precompiled header in waiting for memory from `malloc`, which huge pages cut.
const MALLOC_SETTINGS: (&str, &str) =
    ("GLIBC_TUNABLES", "glibc.malloc.hugetlb=1:glibc.malloc.top_pad=33554432:glibc.malloc.mxfast=0");

/// A library with no soname is recorded by the name that the linker was given. So it is linked under this one, which
/// is replaced when the unit is loaded, and a unit does not depend on where its libraries were.
pub(super) const LIBRARY_MARK: &str = "rhost-00000000000000000000000000000000";

/// In what a compiler of C++17 says of a `throw` list.
pub(super) const OLD_STANDARD_SIGN: &str = "dynamic exception specification";

/// Links each library into `folder` as `{stem}N.so`, and gives the links' names.
pub(super) fn link_libraries(folder: &Path, stem: &str, libraries: &[PathBuf]) -> io::Result<Vec<String>> {
    let link = |(at, library): (usize, &PathBuf)| {
        let name = format!("{stem}{at}.so");
        match std::os::unix::fs::symlink(std::path::absolute(library)?, folder.join(&name)) {
            Err(error) if error.kind() != io::ErrorKind::AlreadyExists => Err(error),
            _ => Ok(name),
        }
    };
    libraries.iter().enumerate().map(link).collect()
}

/// The outer error is a compiler that cannot be run, and the inner one is what it said of the code.
pub(super) type Attempt<T, Refusal = String> = Result<Result<T, Refusal>, Error>;

/// Whether code may name what is private.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Access {
    /// The interface has already decided what may be used, and glue must name private types and protected constructors.
    Unchecked,
    /// The compiler chooses what an instance calls, so it must choose as it would for anyone.
    Checked,
}

pub(super) struct LinkFailure {
    pub printed: String,
    pub imports: Vec<Import>,
}

/// A furnished folder to build in.
pub(super) struct Workshop<'a> {
    pub recipe: &'a Recipe,
    pub folder: &'a Path,
    /// The prefix has `throw` lists, which C++17 refuses.
    pub uses_old_standard: &'a Cell<bool>,
}

impl Workshop<'_> {
    /// Where the compiler looks for the prefix, precompiled.
    pub fn precompiled_path(&self) -> PathBuf {
        self.folder.join(format!("{PREFIX_FILE}.gch"))
    }

    pub fn precompile_command(&self) -> Command {
        let mut command = self.recipe.command(self.folder, self.uses_old_standard.get());
        command.args(["-x", if self.recipe.compiler.is_cxx { "c++-header" } else { "c-header" }]);
        command.args(self.access_flag(self.recipe.prefix_access));
        command.envs(std::env::var_os(MALLOC_SETTINGS.0).is_none().then_some(MALLOC_SETTINGS));
        let prefix = self.lean_prefix().unwrap_or_else(|| self.folder.join(PREFIX_FILE));
        command.arg(prefix).arg("-o").arg(self.precompiled_path());
        command
    }

    /// A file that stands for the prefix, and makes each unit cheaper to compile.
    fn lean_prefix(&self) -> Option<PathBuf> {
        // An interface's own code may have literals.
        if !self.recipe.has_literal_operators || self.recipe.prefix_access == Access::Unchecked {
            return None;
        }
        let (path, mut command) =
            (self.folder.join("lean.h"), self.recipe.command(self.folder, self.uses_old_standard.get()));
        command.args(["-E", "-dD", "-x", "c++-header"]).arg(self.folder.join(PREFIX_FILE)).arg("-o").arg(&path);
        self.recipe.compiler.run(&mut command).ok()?.ok()?;
        fs::write(&path, literals::without_unused(&fs::read(&path).ok()?)?).ok().map(|()| path)
    }

    fn access_flag(&self, access: Access) -> Option<&'static str> {
        (self.recipe.compiler.is_cxx && access == Access::Unchecked).then_some("-fno-access-control")
    }

    /// Compiles the prefix and `source` to assembly.
    pub fn compile(&self, source: &str, access: Access) -> Attempt<()> {
        let path = self.folder.join(if self.recipe.compiler.is_cxx { "unit.cpp" } else { "unit.c" });
        fs::write(&path, source)?;
        let mut command = self.recipe.command(self.folder, self.uses_old_standard.get());
        command.args(self.access_flag(access)).arg("-include").arg(self.folder.join(PREFIX_FILE));
        self.ask_for_dependencies(command.arg("-S"));
        match self.recipe.compiler.run(command.arg("-o").arg(self.folder.join("unit.s")).arg(path))? {
            Err(printed) if self.falls_back_to_old_standard(&printed) => self.compile(source, access),
            outcome => Ok(outcome),
        }
    }

    /// Whether this is the first complaint about a `throw` list, from which on the dialect is C++14.
    fn falls_back_to_old_standard(&self, printed: &str) -> bool {
        printed.contains(OLD_STANDARD_SIGN) && !self.uses_old_standard.replace(true)
    }

    /// The prototypes in C `source`, with their types worked out, as gcc's `-aux-info` writes them.
    pub fn prototypes(&self, source: &str) -> Attempt<String> {
        let (path, listing) = (self.folder.join("unit.c"), self.folder.join("unit.prototypes"));
        fs::write(&path, source)?;
        let mut command = self.recipe.command(self.folder, false);
        command.arg("-include").arg(self.folder.join(PREFIX_FILE)).args(["-fsyntax-only", "-aux-info"]).arg(&listing);
        self.ask_for_dependencies(&mut command);
        match self.recipe.compiler.run(command.arg(path))? {
            Ok(()) => Ok(Ok(String::from_utf8_lossy(&fs::read(listing)?).into_owned())),
            Err(printed) => Ok(Err(printed)),
        }
    }

    /// A precompiled header hides the files that it was made from.
    fn ask_for_dependencies(&self, command: &mut Command) {
        if !self.precompiled_path().exists() {
            command.args(["-MD", "-MT", "unit", "-MF"]).arg(self.folder.join("unit.d"));
        }
    }

    /// The make rule that names the headers that were read.
    pub fn dependency_rule(&self) -> Option<Vec<u8>> {
        fs::read(self.folder.join("unit.d")).ok()
    }

    /// Links what was last compiled.
    pub fn link(&self) -> Attempt<BuiltHelper, LinkFailure> {
        let compiler = &self.recipe.compiler;
        let shared = sharing::rewrite(&fs::read(self.folder.join("unit.s"))?);
        fs::write(self.folder.join("shared.s"), &shared.assembly)?;
        let names = link_libraries(self.folder, LIBRARY_MARK, &self.recipe.libraries)?;
        // With `-Bsymbolic`, gold would bind these to the unit's own copies too.
        let unique: String = shared.unique.iter().map(|symbol| format!("\"{symbol}\";")).collect();
        fs::write(self.folder.join("unique.list"), format!("{{ {unique} {}; }};\n", elf::ORIGIN_SYMBOL))?;
        let link = |linker: Option<&str>| {
            let mut command = compiler.command();
            command.current_dir(self.folder).args(["-o", "unit.so", "shared.s", "-L.", "-Wl,--no-as-needed"]);
            command.args(names.iter().map(|name| format!("-l:{name}"))).args(LINK_FLAGS);
            command.args(linker.into_iter().flat_map(|linker| [linker, "-Wl,--dynamic-list=unique.list"]));
            command.args(compiler.flags.iter().all(|flag| !flag.starts_with("-g")).then_some("-Wl,--strip-debug"));
            compiler.run(command.args(&compiler.link_flags))
        };
        // The default linker has the last word: gold is no longer kept up with what libraries may hold.
        let linked = match compiler.quick_linker().map(|quick| link(Some(quick))) {
            Some(Ok(Ok(()))) => Ok(()),
            _ => link(None)?,
        };

        // Its name depends on the compiler's version.
        let mut files = fs::read_dir(self.folder)?.flatten().map(|entry| entry.path());
        let object = files.find(|path| path.extension().is_some_and(|extension| extension == "o"));
        let mut imports = object.map_or(Ok(Vec::new()), |object| elf::imports(&fs::read(object)?))?;
        if let Err(printed) = linked {
            return Ok(Err(LinkFailure { printed, imports }));
        }
        let mut library = fs::read(self.folder.join("unit.so"))?;
        let weakened = elf::weaken_imports(&mut library)?;
        imports.retain(|import| weakened.contains(&import.symbol));
        let sharing::Shared { guards, has_private_state, is_permanent, .. } = shared;
        Ok(Ok(BuiltHelper { library, failures: Vec::new(), imports, guards, has_private_state, is_permanent }))
    }
}

impl LinkFailure {
    /// The linker refuses only an undefined symbol that must be in the unit itself: a hidden or `static` one.
    pub fn culprits(&self) -> impl Iterator<Item = &Import> {
        let complaints =
            self.printed.lines().filter(|line| line.contains("undefined") || line.contains("isn't defined"));
        let words: Vec<&str> =
            complaints.flat_map(|line| line.split(|it: char| !it.is_alphanumeric() && it != '_')).collect();
        self.imports.iter().filter(move |import| words.contains(&import.symbol.as_str()))
    }
}
