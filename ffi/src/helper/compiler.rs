//! Finds and runs the system's compiler.

use std::env;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use super::Error;

/// These change which headers are found.
const SEARCH_VARIABLES: [&str; 3] = ["CPATH", "C_INCLUDE_PATH", "CPLUS_INCLUDE_PATH"];

#[derive(Clone, Debug)]
pub(super) struct Compiler {
    pub is_cxx: bool,
    pub program: String,
    /// The rest of `$CC`, as in `ccache gcc`.
    pub arguments: Vec<String>,
    pub flags: Vec<String>,
    pub link_flags: Vec<String>,
}

impl Compiler {
    pub fn from_environment(is_cxx: bool) -> Result<Compiler, Error> {
        let (variable, flags, default) = if is_cxx { ("CXX", "CXXFLAGS", "c++") } else { ("CC", "CFLAGS", "cc") };
        let mut arguments = match env::var(variable) {
            Ok(path) if Path::new(&path).is_file() => vec![path],
            _ => words(variable)?,
        };
        let program = if arguments.is_empty() { default.to_owned() } else { arguments.remove(0) };
        let flags = [words("CPPFLAGS")?, words(flags)?].concat();
        Ok(Compiler { is_cxx, program, arguments, flags, link_flags: words("LDFLAGS")? })
    }

    /// What affects the output, the compiler itself aside.
    pub fn settings(&self) -> String {
        format!("{:?}", (self.is_cxx, &self.flags, &self.link_flags, SEARCH_VARIABLES.map(env::var_os)))
    }

    /// Changes when the compiler does. Absent if it is not installed.
    pub fn identity(&self) -> Option<String> {
        let path = self.path()?.canonicalize().ok()?;
        let file = path.metadata().ok()?;
        Some(format!("{:?}", (&path, &self.arguments, file.size(), file.mtime())))
    }

    /// clang lacks some of gcc's options. It is told by its name, since asking would start it.
    pub fn is_clang(&self) -> bool {
        let real = self.path().and_then(|path| path.canonicalize().ok());
        let mut words = real.iter().map(PathBuf::as_path).chain(self.arguments.iter().map(Path::new));
        words.any(|word| word.file_name().is_some_and(|name| name.to_string_lossy().contains("clang")))
    }

    fn path(&self) -> Option<PathBuf> {
        if self.program.contains('/') {
            return std::path::absolute(&self.program).ok();
        }
        find_program(&self.program)
    }

    /// The default linker spends most of a small link in reading libstdc++'s symbols, and gold a third as long.
    pub fn quick_linker(&self) -> Option<&'static str> {
        let is_ours_to_choose = self.is_cxx && self.link_flags.is_empty();
        (is_ours_to_choose && find_program("ld.gold").is_some()).then_some("-fuse-ld=gold")
    }

    pub fn command(&self) -> Command {
        let mut command = Command::new(self.path().unwrap_or_else(|| self.program.clone().into()));
        // Its messages are read to learn which piece failed.
        command.args(&self.arguments).env("LC_ALL", "C").stdin(Stdio::null());
        command
    }

    /// The inner error is what the compiler printed.
    pub fn run(&self, command: &mut Command) -> Result<Result<(), String>, Error> {
        tracing::debug!(?command, "running the compiler");
        let (language, variable) = if self.is_cxx { ("C++", "CXX") } else { ("C", "CC") };
        let refusal = |cause: String| {
            Error(format!(
                "it needs the {language} compiler, and `{}` {cause} (${variable} names another)",
                self.program
            ))
        };
        let output = command.output().map_err(|cause| refusal(format!("cannot be run: {cause}")))?;
        let printed = String::from_utf8_lossy(&output.stderr);
        if !output.status.success() {
            tracing::debug!("the compiler said:\n{printed}");
        }
        match output.status.code() {
            Some(0) => Ok(Ok(())),
            Some(_) if printed.contains("error") => Ok(Err(printed.into_owned())),
            _ => Err(refusal(format!("failed with {} {}", output.status, printed.trim()).trim_end().to_owned())),
        }
    }
}

fn find_program(name: &str) -> Option<PathBuf> {
    let folders = env::var_os("PATH").unwrap_or_else(|| "/usr/bin:/bin".into());
    let is_program = |path: &PathBuf| path.metadata().is_ok_and(|file| file.is_file() && file.mode() & 0o111 != 0);
    std::path::absolute(env::split_paths(&folders).map(|folder| folder.join(name)).find(is_program)?).ok()
}

fn words(variable: &str) -> Result<Vec<String>, Error> {
    let value = env::var(variable).unwrap_or_default();
    shlex::split(&value).ok_or_else(|| Error(format!("${variable} has a quote that is never closed: {value}")))
}
