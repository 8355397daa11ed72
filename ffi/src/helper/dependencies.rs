//! The headers that a build read, and whether they are still what it saw.

use std::ffi::OsString;
use std::fs;
use std::os::unix::ffi::OsStringExt;
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use serde::{Deserialize, Serialize};

use super::cache::digest;

/// How many parts of a header's path may have been written in its `#include`.
const MAX_INCLUDE_PARTS: usize = 3;
/// A file's time comes from a coarser clock than ours.
const CLOCK_TICK: Duration = Duration::from_millis(10);

#[derive(Debug, Serialize, Deserialize)]
pub(super) struct Dependencies {
    headers: Vec<OsString>,
    fingerprint: String,
}

impl Dependencies {
    /// From the make rule that the compiler wrote. Absent if a header changed after the compiler may have read it.
    pub fn of(rule: &[u8], workspace: &Path, folders: &[PathBuf], started: SystemTime) -> Option<Dependencies> {
        let paths = prerequisites(rule).into_iter().filter(|path| !path.starts_with(workspace));
        let headers: Vec<OsString> = paths.map(PathBuf::into_os_string).collect();
        let fingerprint = fingerprint(&headers, folders)?;
        let during = started..SystemTime::now() + CLOCK_TICK;
        let is_settled =
            |header| fs::metadata(header).and_then(|file| file.modified()).is_ok_and(|at| !during.contains(&at));
        headers.iter().all(is_settled).then_some(Dependencies { headers, fingerprint })
    }

    pub fn are_unchanged(&self, folders: &[PathBuf]) -> bool {
        fingerprint(&self.headers, folders).is_some_and(|now| now == self.fingerprint)
    }
}

/// Covers each header's contents, and whether a file in an include folder could now be found in its place.
fn fingerprint(headers: &[OsString], folders: &[PathBuf]) -> Option<String> {
    let mut parts = Vec::new();
    for header in headers {
        parts.push(fs::read(header).ok()?);
        let names: Vec<_> = Path::new(header).iter().skip(1).collect();
        let endings =
            (1..=names.len().min(MAX_INCLUDE_PARTS)).map(|count| PathBuf::from_iter(&names[names.len() - count..]));
        let rivals = endings.flat_map(|ending| folders.iter().map(move |folder| folder.join(&ending)));
        parts.push(rivals.map(|rival| u8::from(rival.is_file())).collect());
    }
    Some(digest(parts.iter().map(Vec::as_slice)))
}

fn prerequisites(rule: &[u8]) -> Vec<PathBuf> {
    let (mut words, mut word) = (Vec::new(), Vec::new());
    let mut bytes = rule.iter().copied().chain([b'\n']).peekable();
    while let Some(byte) = bytes.next() {
        match (byte, bytes.peek()) {
            (b'\\', Some(b' ' | b'\t' | b'#')) | (b'$', Some(b'$')) => word.extend(bytes.next()),
            (b'\\', Some(b'\n')) => {}
            (b' ' | b'\t' | b'\n', _) if word.is_empty() => {}
            (b' ' | b'\t' | b'\n', _) => words.push(OsString::from_vec(std::mem::take(&mut word))),
            _ => word.push(byte),
        }
    }
    words.into_iter().skip(1).map(PathBuf::from).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_make_rule_is_unescaped() {
        let found = prerequisites(b"helper: /a\\ b/c.h \\\n /d$$e\\#.h\n");
        assert_eq!(found, [Path::new("/a b/c.h"), Path::new("/d$e#.h")]);
    }
}
