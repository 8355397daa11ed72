//! A run of the compiler that precompiles the prefix, while the first unit is compiled without it.

use std::fs::{self, File};
use std::os::unix::process::CommandExt;
use std::path::PathBuf;
use std::process::{Child, Stdio};

use tempfile::TempDir;

use super::unit::Workshop;

const MESSAGES: &str = "messages";

/// Dropping it stops the compiler.
pub(super) struct Precompiling {
    child: Child,
    /// The dialect that it is for.
    pub uses_old_standard: bool,
    output: PathBuf,
    workspace: TempDir,
    _lock: File,
}

impl Precompiling {
    /// `workshop` is in `workspace`.
    pub fn start(workshop: &Workshop, workspace: TempDir, lock: File) -> Option<Precompiling> {
        let mut command = workshop.precompile_command();
        // It holds none of our pipes, which it might outlive, and its own children can be stopped with it.
        command.stdout(Stdio::null()).stderr(File::create(workspace.path().join(MESSAGES)).ok()?).process_group(0);
        tracing::debug!(?command, "precompiling");
        let (uses_old_standard, output) = (workshop.uses_old_standard.get(), workshop.precompiled_path());
        Some(Precompiling { child: command.spawn().ok()?, uses_old_standard, output, workspace, _lock: lock })
    }

    /// The file, or what the compiler printed. Absent while it is still running.
    pub fn outcome(&mut self, waits: bool) -> Option<Result<PathBuf, String>> {
        let status = if waits { self.child.wait().map(Some) } else { self.child.try_wait() }.transpose()?;
        let printed = || {
            String::from_utf8_lossy(&fs::read(self.workspace.path().join(MESSAGES)).unwrap_or_default()).into_owned()
        };
        Some(if status.is_ok_and(|status| status.success()) { Ok(self.output.clone()) } else { Err(printed()) })
    }
}

impl Drop for Precompiling {
    fn drop(&mut self) {
        if let Ok(None) = self.child.try_wait() {
            // SAFETY: the child has not been waited for, so the group is still the one that it leads.
            unsafe { libc::kill(-(self.child.id() as libc::pid_t), libc::SIGTERM) };
            _ = self.child.wait();
        }
    }
}
