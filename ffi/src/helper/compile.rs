//! One build of a helper: compile, leave out the pieces that fail, link.

use std::collections::BTreeMap;
use std::fs;
use std::io;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use super::cache::digest;
use super::compiler::Compiler;
use super::dependencies::Dependencies;
use super::{Error, elf, messages};
use crate::model::{BuiltHelper, Helper, Import, PieceId};

macro_rules! headers {
    ($($name:literal),*) => { [$(($name, include_str!(concat!("../../library/glue/", $name)))),*] };
}

const HEADERS: [(&str, &str); 6] =
    headers!["lua.h", "rhost_bindings.h", "rhost_cxx.h", "rhost_helper.h", "swig_arrays.h", "swig_runtime.h"];
/// All that these declare is in `lua.h`.
const EMPTY_HEADERS: [&str; 4] = ["lauxlib.h", "lua.hpp", "luaconf.h", "lualib.h"];

/// With a section for each function and variable, the object file shows what each piece can reach.
const FLAGS: [&str; 9] = [
    "-O2",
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
const C_FLAGS: [&str; 4] =
    ["-fgnu89-inline", "-Wno-implicit-function-declaration", "-Wno-incompatible-pointer-types", "-Wno-int-conversion"];
/// The interface has already decided what may be used, and glue must name private types and protected constructors.
const CXX_FLAGS: [&str; 2] = ["-std=gnu++17", "-fno-access-control"];
/// The interface's own definitions win over any of the same name in the process, and its imports stay writable
/// so that the application's symbols can be supplied.
const LINK_FLAGS: [&str; 4] = ["-shared", "-pthread", "-Wl,-Bsymbolic,-z,norelro,--no-demangle", "-lm"];

/// A library with no soname is recorded by the path that the linker was given. The loader reads this one as "beside
/// the helper", where a link to the library is put, so a helper does not depend on where its libraries were.
const LIBRARY_FOLDER: &str = "$ORIGIN";

/// Links each library into `folder`, and gives the links' names.
pub(super) fn link_libraries(folder: &Path, libraries: &[PathBuf]) -> io::Result<Vec<String>> {
    let link = |(at, library): (usize, &PathBuf)| {
        let name = format!("bound{at}.so");
        match std::os::unix::fs::symlink(std::path::absolute(library)?, folder.join(&name)) {
            Err(error) if error.kind() != io::ErrorKind::AlreadyExists => Err(error),
            _ => Ok(name),
        }
    };
    libraries.iter().enumerate().map(link).collect()
}

pub(super) struct Job<'a> {
    helper: &'a Helper,
    compiler: &'a Compiler,
    libraries: Vec<PathBuf>,
    pub include_folders: Vec<PathBuf>,
}

impl<'a> Job<'a> {
    pub fn new(helper: &'a Helper, compiler: &'a Compiler, libraries: &[PathBuf]) -> io::Result<Job<'a>> {
        let folders = helper.include_folders.iter().map(|folder| Path::new(".").join(folder));
        let include_folders = folders.map(std::path::absolute).collect::<io::Result<_>>()?;
        let libraries = libraries.iter().map(std::path::absolute).collect::<io::Result<_>>()?;
        Ok(Job { helper, compiler, libraries, include_folders })
    }

    /// A hash of all that is known before compiling. The headers are checked through [`Dependencies`].
    pub fn key(&self) -> String {
        let Helper { begin, blocks, pieces, defines, .. } = self.helper;
        let target = (env!("CARGO_PKG_VERSION"), std::env::consts::ARCH, FLAGS, C_FLAGS, CXX_FLAGS, LINK_FLAGS);
        let settings =
            format!("{:?}", (target, self.compiler.settings(), defines, &self.libraries, &self.include_folders));
        let texts = [&settings, begin, blocks].into_iter().chain(pieces).map(String::as_str);
        digest(texts.chain(HEADERS.map(|(_, text)| text)).map(str::as_bytes))
    }

    /// Builds in `folder`. There are no dependencies if one changed meanwhile.
    pub fn run(&self, folder: &Path) -> Result<(BuiltHelper, Option<Dependencies>), Error> {
        let started = SystemTime::now();
        for (name, text) in HEADERS.into_iter().chain(EMPTY_HEADERS.map(|name| (name, ""))) {
            fs::write(folder.join(name), text)?;
        }
        let mut build = Build { job: self, folder, failures: BTreeMap::new(), uses_old_standard: false };
        let (mut library, mut imports) = build.until_linked()?;
        let weakened = elf::weaken_imports(&mut library)?;
        imports.retain(|import| weakened.contains(&import.symbol));
        let rule = fs::read(folder.join("helper.d")).ok();
        let dependencies = rule.and_then(|rule| Dependencies::of(&rule, folder, &self.include_folders, started));
        Ok((
            BuiltHelper { library, failures: build.failures.into_iter().collect(), imports, ..BuiltHelper::default() },
            dependencies,
        ))
    }
}

struct Build<'a> {
    job: &'a Job<'a>,
    folder: &'a Path,
    failures: BTreeMap<PieceId, String>,
    uses_old_standard: bool,
}

impl Build<'_> {
    /// Each round that fails leaves out at least one more piece.
    fn until_linked(&mut self) -> Result<(Vec<u8>, Vec<Import>), Error> {
        loop {
            let all = (0..self.job.helper.pieces.len() as u32).map(PieceId);
            let pieces: Vec<PieceId> = all.filter(|piece| !self.failures.contains_key(piece)).collect();
            if let Err(printed) = self.compile(&pieces, false)? {
                self.blame_compiling(&pieces, &printed)?;
                continue;
            }
            let imports = elf::imports(&fs::read(self.folder.join("helper.o"))?)?;
            match self.link()? {
                Ok(()) => return Ok((fs::read(self.folder.join("helper.so"))?, imports)),
                Err(printed) => self.blame_linking(&imports, &printed)?,
            }
        }
    }

    fn compile(&self, pieces: &[PieceId], only_checks: bool) -> Result<Result<(), String>, Error> {
        let Job { helper, compiler, include_folders, .. } = self.job;
        let mut text = format!("{}\n#include \"rhost_helper.h\"\n{}", helper.begin, helper.blocks);
        text.extend(pieces.iter().map(|piece| helper.pieces[piece.index()].as_str()));
        let source = self.folder.join(if compiler.is_cxx { "helper.cpp" } else { "helper.c" });
        fs::write(&source, text)?;
        let mut command = compiler.command();
        command.args(FLAGS).args(if compiler.is_cxx { &CXX_FLAGS[..] } else { &C_FLAGS[..] });
        command.args(self.uses_old_standard.then_some("-std=gnu++14")).args(&compiler.flags).arg("-fno-lto");
        for folder in std::iter::once(self.folder).chain(include_folders.iter().map(PathBuf::as_path)) {
            command.arg("-I").arg(folder);
        }
        command.args(helper.defines.iter().filter(|define| !define.is_empty()).map(|define| format!("-D{define}")));
        if only_checks {
            command.arg("-fsyntax-only");
        } else {
            command.args(["-c", "-MD", "-MT", "helper", "-MF"]).arg(self.folder.join("helper.d"));
            command.arg("-o").arg(self.folder.join("helper.o"));
        }
        compiler.run(command.arg(source))
    }

    fn link(&self) -> Result<Result<(), String>, Error> {
        let (compiler, links) = (self.job.compiler, self.folder.join(LIBRARY_FOLDER));
        fs::create_dir_all(&links)?;
        let names = link_libraries(&links, &self.job.libraries)?;
        let mut command = compiler.command();
        command.current_dir(self.folder).args(["-o", "helper.so", "helper.o", "-Wl,--no-as-needed"]);
        command.args(names.iter().map(|name| format!("{LIBRARY_FOLDER}/{name}")));
        compiler.run(command.args(LINK_FLAGS).args(&compiler.link_flags))
    }

    fn blame_compiling(&mut self, pieces: &[PieceId], printed: &str) -> Result<(), Error> {
        if printed.contains("dynamic exception specification") && !self.uses_old_standard {
            self.uses_old_standard = true;
            return Ok(());
        }
        let (mut blamed, has_unplaced) = messages::by_piece(printed);
        blamed.retain(|piece, _| pieces.contains(piece));
        if (has_unplaced || blamed.is_empty())
            && let Err(printed) = self.compile(&[], true)?
        {
            return Err(broken("compile", &printed));
        }
        if blamed.is_empty() {
            blamed.extend([self.bisect(pieces, printed)?]);
        }
        self.failures.extend(blamed);
        Ok(())
    }

    /// The first piece that fails, when the messages name none.
    fn bisect(&self, pieces: &[PieceId], printed: &str) -> Result<(PieceId, String), Error> {
        if pieces.is_empty() || self.compile(&[], false)?.is_err() {
            return Err(broken("compile", printed));
        }
        let (mut good, mut bad, mut message) = (0, pieces.len(), printed.to_owned());
        while bad - good > 1 {
            let middle = good.midpoint(bad);
            match self.compile(&pieces[..middle], false)? {
                Ok(()) => good = middle,
                Err(printed) => (bad, message) = (middle, printed),
            }
        }
        Ok((pieces[good], messages::tidy(&message)))
    }

    /// The linker refuses only an undefined symbol that must be in the helper itself: a hidden or `static` one.
    fn blame_linking(&mut self, imports: &[Import], printed: &str) -> Result<(), Error> {
        let before = self.failures.len();
        let words = printed.split(|character: char| !character.is_alphanumeric() && character != '_');
        let complaints = printed.lines().filter(|line| line.contains("undefined") || line.contains("isn't defined"));
        let complaints: String = complaints.collect();
        for word in words.filter(|word| !word.is_empty() && complaints.contains(word)) {
            let Some(import) = imports.iter().find(|import| import.symbol == word) else { continue };
            self.failures.extend(import.users.iter().map(|piece| (*piece, messages::undefined(word))));
        }
        if self.failures.len() > before { Ok(()) } else { Err(broken("link", printed)) }
    }
}

fn broken(step: &str, printed: &str) -> Error {
    Error(format!("the interface's code does not {step}:\n{}", messages::tidy(printed)))
}
