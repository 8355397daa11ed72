//! One run of a case, and what the runs share so that nothing is compiled twice: libraries, and rhost's cache.

use std::collections::HashMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::{Arc, LazyLock, Mutex, OnceLock};

use crate::support::{RHOST, Scratch, entries, run};
use crate::{name, topic};

/// It starts empty, so that nothing of an earlier rhost's making can hide a fault. A later process removes it.
static SHARED: LazyLock<PathBuf> = LazyLock::new(|| {
    let all = Path::new(env!("CARGO_TARGET_TMPDIR")).join("cases");
    let own = all.join(std::process::id().to_string());
    fs::create_dir_all(&all).unwrap();
    for folder in entries(&all) {
        if folder == own || !Path::new("/proc").join(name(&folder)).exists() {
            let _ = fs::remove_dir_all(folder);
        }
    }
    fs::create_dir_all(own.join("cache")).unwrap();
    own
});

/// What is done once for a case, by the first test that needs it. After a failure the next test tries again.
#[derive(Default)]
struct Progress {
    library: OnceLock<Option<PathBuf>>,
    plain_run: OnceLock<()>,
}

fn progress(folder: &Path) -> Arc<Progress> {
    static ALL: LazyLock<Mutex<HashMap<PathBuf, Arc<Progress>>>> = LazyLock::new(Mutex::default);
    Arc::clone(ALL.lock().unwrap().entry(folder.to_owned()).or_default())
}

fn build_library(folder: &Path) -> Option<PathBuf> {
    let source = ["lib.cpp", "lib.c"].into_iter().find(|source| folder.join(source).exists())?;
    let kept = SHARED.join(format!("{}-{}.so", topic(folder), name(folder)));
    fs::copy(Scratch::copy_of(folder).build(source, "libcase.so"), &kept).unwrap();
    Some(kept)
}

/// Runs the case as it is, unless a test has. The cache then has all that it compiles.
pub fn pass_plainly(folder: &Path) {
    progress(folder).plain_run.get_or_init(|| {
        let case = Case::fresh(folder);
        case.expect_pass(case.0.command(RHOST).args(case.arguments()).env_remove("RHOST_CALL"));
    });
}

/// A copy of a case and its library, for one run.
pub struct Case(pub Scratch);

impl Case {
    pub fn fresh(folder: &Path) -> Self {
        let case = Self(Scratch::copy_of(folder));
        if let Some(library) = progress(folder).library.get_or_init(|| build_library(folder)) {
            fs::copy(library, case.0.path("libcase.so")).unwrap();
        }
        if !case.has("cold") {
            std::os::unix::fs::symlink(SHARED.join("cache"), case.0.path(".cache")).unwrap();
        }
        case
    }

    /// Has the script start with this statement. Its lines keep their numbers.
    pub fn starting_with(self, statement: &str) -> Self {
        let script = fs::read(self.0.path("run.lua")).unwrap();
        self.0.write("run.lua", [statement.as_bytes(), b"; ", &script].concat());
        self
    }

    pub fn has(&self, file: &str) -> bool {
        self.0.path(file).exists()
    }

    pub fn words(&self, file: &str) -> Vec<String> {
        self.0.read(file).unwrap_or_default().split_whitespace().map(String::from).collect()
    }

    pub fn arguments(&self) -> Vec<String> {
        let mut arguments = vec!["run".into(), "run.lua".into()];
        for (flag, file) in [("--bind", "libcase.so"), ("--iface", "case.i")] {
            if self.has(file) {
                arguments.extend([flag.into(), file.into()]);
            }
        }
        arguments.extend(self.words("flags"));
        arguments
    }

    pub fn expect_pass(&self, command: &mut Command) {
        let finished = run(command).success();
        if let Some(expected) = self.0.read("expected.txt") {
            assert!(finished.stdout == expected, "expected:\n{expected}\nprinted:\n{}", finished.stdout);
        }
    }
}
