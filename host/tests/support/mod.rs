//! What the integration tests share: scratch folders, C builds and runs of the `rhost` binary.

// Each test binary uses a part of this module.
#![allow(dead_code)]

use std::fs;
use std::io::{Read, Seek, Write};
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, ExitStatus};
use std::sync::Mutex;
use std::time::{Duration, Instant};

/// The binary under test.
#[cfg(feature = "cli")]
pub const RHOST: &str = env!("CARGO_BIN_EXE_rhost");

/// Turns a hang into a failure. Far above what any test takes.
pub const PATIENCE: Duration = Duration::from_secs(300);

/// A path in the repository.
pub fn repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap().join(path)
}

/// What a folder holds, sorted.
pub fn entries(folder: &Path) -> Vec<PathBuf> {
    let listing = fs::read_dir(folder).unwrap_or_else(|error| panic!("{}: {error}", folder.display()));
    let mut paths: Vec<_> = listing.map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    paths
}

/// A temporary folder in which commands run.
pub struct Scratch(tempfile::TempDir);

impl Scratch {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    /// A folder that holds these files, given as name and text.
    pub fn with(files: &[(&str, &str)]) -> Self {
        let scratch = Self::new();
        for (name, text) in files {
            scratch.write(name, text);
        }
        scratch
    }

    pub fn copy_of(folder: &Path) -> Self {
        let scratch = Self::new();
        copy_folder(folder, scratch.0.path());
        scratch
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, bytes: impl AsRef<[u8]>) -> PathBuf {
        let path = self.path(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(&path, bytes).unwrap();
        path
    }

    /// The text of a file, if there is one.
    pub fn read(&self, name: &str) -> Option<String> {
        fs::read(self.path(name)).ok().map(|bytes| String::from_utf8_lossy(&bytes).into_owned())
    }

    /// Builds a `.c` or `.cpp` file into a shared library.
    pub fn build(&self, source: &str, library: &str) -> PathBuf {
        let mut compiler = self.command(if source.ends_with(".cpp") { "g++" } else { "gcc" });
        if source.ends_with(".cpp") {
            compiler.arg("-std=c++17");
        }
        run(compiler.args(["-O1", "-shared", "-fPIC", "-pthread", source, "-o", library])).success();
        self.path(library)
    }

    /// Builds `NAME.c` or `NAME.cpp` into `libNAME.so`, and ignores any other file.
    pub fn build_if_source(&self, file: &str) {
        if let Some(stem) = file.strip_suffix(".c").or_else(|| file.strip_suffix(".cpp")) {
            self.build(file, &format!("lib{stem}.so"));
        }
    }

    /// A command that runs here, and keeps its caches and history here too.
    pub fn command(&self, program: &str) -> Command {
        let mut command = Command::new(program);
        command.current_dir(self.0.path());
        command.env("XDG_CACHE_HOME", self.path(".cache")).env("XDG_STATE_HOME", self.path(".state"));
        command.env("LUA_PATH", format!("{};;", repository("tests/cases/?.lua").display()));
        #[cfg(feature = "cli")]
        command.env("RHOST", RHOST);
        command.env_remove("RHOST_LOG").env_remove("RHOST_CACHE");
        command
    }

    /// Runs `rhost` with arguments that are separated by spaces.
    #[cfg(feature = "cli")]
    pub fn rhost(&self, arguments: &str) -> Finished {
        run(self.command(RHOST).args(arguments.split_whitespace()))
    }
}

fn copy_folder(from: &Path, to: &Path) {
    fs::create_dir_all(to).unwrap();
    for path in entries(from) {
        let target = to.join(path.file_name().unwrap());
        if path.is_dir() {
            copy_folder(&path, &target);
        } else {
            fs::copy(&path, &target).unwrap();
        }
    }
}

/// A command that has ended.
pub struct Finished {
    pub command: String,
    pub status: ExitStatus,
    pub stdout: String,
    pub stderr: String,
}

impl Finished {
    #[track_caller]
    pub fn success(self) -> Self {
        self.code(0)
    }

    #[track_caller]
    pub fn code(self, code: i32) -> Self {
        let Self { command, status, stdout, stderr } = &self;
        assert!(status.code() == Some(code), "{command} ended with {status}, not {code}\n{stdout}{stderr}");
        self
    }

    #[track_caller]
    pub fn stdout_has(self, parts: &[&str]) -> Self {
        assert_has(&self.stdout, parts);
        self
    }

    #[track_caller]
    pub fn stderr_has(self, parts: &[&str]) -> Self {
        assert_has(&self.stderr, parts);
        self
    }
}

#[track_caller]
pub fn assert_has(text: &str, parts: &[&str]) {
    for part in parts {
        assert!(text.contains(part), "{part:?} is not in:\n{text}");
    }
}

pub fn run(command: &mut Command) -> Finished {
    run_with_input(command, "")
}

pub fn run_with_input(command: &mut Command, input: impl AsRef<[u8]>) -> Finished {
    let [mut stdin, stdout, stderr] = [(); 3].map(|()| tempfile::tempfile().unwrap());
    stdin.write_all(input.as_ref()).unwrap();
    stdin.rewind().unwrap();
    command.stdin(stdin).stdout(stdout.try_clone().unwrap()).stderr(stderr.try_clone().unwrap()).process_group(0);
    let words = std::iter::once(command.get_program()).chain(command.get_args());
    let shown = format!("`{}`", words.map(|word| word.to_string_lossy()).collect::<Vec<_>>().join(" "));
    let status = wait(&mut command.spawn().unwrap_or_else(|error| panic!("cannot start {shown}: {error}")));
    let [stdout, stderr] = [stdout, stderr].map(|mut file| {
        let mut bytes = Vec::new();
        file.rewind().and_then(|()| file.read_to_end(&mut bytes)).unwrap();
        String::from_utf8_lossy(&bytes).into_owned()
    });
    Finished { command: shown, status, stdout, stderr }
}

/// Waits for a child, and kills it if it hangs.
pub fn wait(child: &mut Child) -> ExitStatus {
    let start = Instant::now();
    loop {
        if let Some(status) = child.try_wait().unwrap() {
            return status;
        }
        if start.elapsed() > PATIENCE {
            child.kill().unwrap();
        }
        std::thread::sleep(Duration::from_millis(5));
    }
}

/// Checks every folder or file on all cores, and fails at the end with the names of those that panicked.
pub fn check_each(paths: &[PathBuf], check: impl Fn(&Path) + Sync) {
    let (queue, failed) = (Mutex::new(paths.iter()), Mutex::new(Vec::new()));
    let next = || queue.lock().unwrap().next();
    std::thread::scope(|scope| {
        for _ in 0..std::thread::available_parallelism().map_or(1, usize::from) {
            scope.spawn(|| {
                while let Some(path) = next() {
                    let name = path.file_name().unwrap().to_string_lossy().into_owned();
                    // A panic's message names its thread, and so the item.
                    let thread = std::thread::Builder::new().name(name.clone());
                    if std::thread::scope(|item| thread.spawn_scoped(item, || check(path)).unwrap().join().is_err()) {
                        failed.lock().unwrap().push(name);
                    }
                }
            });
        }
    });
    let failed = failed.into_inner().unwrap();
    assert!(failed.is_empty(), "{} of {} failed: {}", failed.len(), paths.len(), failed.join(" "));
}
