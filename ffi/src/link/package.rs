//! Asks pkg-config what a package needs.

use std::path::PathBuf;
use std::process::Command;

use super::search::has_archive;
use super::{Candidate, LinkError};

/// What pkg-config says about a package.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Package {
    /// Its libraries, each as [`Library::open`](super::Library::open) takes it.
    pub libraries: Vec<String>,
    /// Where to look for them and their dependencies first: the folders of `-L` and of the run path.
    pub library_dirs: Vec<PathBuf>,
    /// Where its headers are.
    pub include_dirs: Vec<PathBuf>,
    /// Its macros, as `NAME` or `NAME=VALUE`.
    pub defines: Vec<String>,
}

impl Package {
    /// Finds its shared libraries. One that is only a static archive is passed over, as the others have it inside
    /// them, unless it is the first: the package's own.
    pub fn find_libraries(&self, extra_dirs: &[PathBuf]) -> Result<Vec<Candidate>, LinkError> {
        let (folders, mut found) = ([extra_dirs, &self.library_dirs].concat(), Vec::new());
        for name in &self.libraries {
            match Candidate::find(name, &folders) {
                Err(LinkError::NotFound { .. }) if name.ends_with(".a") || has_archive(name, &folders) => {
                    if *name == self.libraries[0] && !name.starts_with("gcc") {
                        let search = "it is installed only as a static archive, which cannot be loaded".to_owned();
                        return Err(LinkError::NotFound { name: name.clone(), search });
                    }
                    tracing::debug!(name, "passed over a static library");
                }
                other => found.push(other?),
            }
        }
        Ok(found)
    }
}

/// Runs `$PKG_CONFIG`, or else `pkg-config`, for the package `name`.
pub fn pkg_config(name: &str) -> Result<Package, LinkError> {
    let fail = |reason: String| LinkError::Package { name: name.to_owned(), reason };
    if name.is_empty() || name.starts_with('-') {
        return Err(fail("that is not the name of a package".into()));
    }
    let program = std::env::var_os("PKG_CONFIG").filter(|name| !name.is_empty()).unwrap_or_else(|| "pkg-config".into());
    let output = Command::new(&program).args(["--print-errors", "--cflags", "--libs", name]).output();
    let output = output.map_err(|cause| fail(format!("cannot run `{}`: {cause}", program.display())))?;
    if !output.status.success() {
        let message = String::from_utf8_lossy(&output.stderr).trim().to_owned();
        return Err(fail(if message.is_empty() {
            format!("pkg-config ended with {}", output.status)
        } else {
            message
        }));
    }
    let flags = String::from_utf8_lossy(&output.stdout);
    tracing::debug!(name, flags = flags.trim(), "asked pkg-config");
    shlex::split(&flags)
        .map(read_flags)
        .ok_or_else(|| fail(format!("cannot read pkg-config's answer `{}`", flags.trim())))
}

fn read_flags(flags: Vec<String>) -> Package {
    let mut package = Package::default();
    let unwrap = |flag: String| match flag.strip_prefix("-Wl,") {
        Some(list) => list.split(',').map(str::to_owned).collect(),
        None => Vec::from_iter((flag != "-Xlinker").then_some(flag)),
    };
    let mut flags = flags.into_iter().flat_map(unwrap);
    while let Some(flag) = flags.next() {
        let option = ["-isystem", "-idirafter", "-I", "-L", "-D", "-l", "-rpath-link", "-rpath", "--rpath", "-R"]
            .into_iter()
            .find(|option| flag.starts_with(option));
        let Some(option) = option else {
            if flag == "-pthread" {
                package.defines.push("_REENTRANT".into());
            } else if !flag.starts_with('-') && flag.contains(".so") {
                package.libraries.push(flag);
            }
            continue;
        };
        let attached = Some(flag[option.len()..].to_owned()).filter(|value| !value.is_empty());
        let Some(value) = attached.or_else(|| flags.next()) else { break };
        match option {
            "-l" => package.libraries.push(value.trim_start_matches(':').to_owned()),
            "-L" => package.library_dirs.push(value.into()),
            "-rpath-link" | "-rpath" | "--rpath" | "-R" => {
                package.library_dirs.extend(std::env::split_paths(value.trim_start_matches('=')));
            }
            "-D" => package.defines.push(value),
            _ => package.include_dirs.push(value.into()),
        }
    }
    package
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn flags_are_sorted_by_kind() {
        let flags = r"-I/opt/a\ b -isystem /opt/c -DX=1 -pthread -O2 -L /opt/lib -lz -l:libq.so.2 /opt/libr.so -Wl,-z,now -Wl,-rpath,/x:/y -Wl,-rpath=/z";
        let expected = Package {
            libraries: vec!["z".into(), "libq.so.2".into(), "/opt/libr.so".into()],
            library_dirs: ["/opt/lib", "/x", "/y", "/z"].map(Into::into).into(),
            include_dirs: vec!["/opt/a b".into(), "/opt/c".into()],
            defines: vec!["X=1".into(), "_REENTRANT".into()],
        };
        assert_eq!(read_flags(shlex::split(flags).unwrap()), expected);
    }
}
