//! The headers that a build read, and whether they are still what it saw.

use std::ffi::OsString;
use std::fs;
use std::os::unix::ffi::OsStringExt;
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};

use super::cache::digest;

/// How many parts of a header's path may have been written in its `#include`.
const MAX_INCLUDE_PARTS: usize = 3;
/// A file's time comes from a coarser clock than ours.
const CLOCK_TICK: Duration = Duration::from_millis(10);

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Dependencies {
    headers: Vec<Header>,
    fingerprint: String,
}

/// A header is known by its path within one of the recipe's anchors, if it has one, so that a project may move.
#[derive(Clone, Debug, Serialize, Deserialize)]
struct Header {
    anchor: Option<usize>,
    path: OsString,
}

impl Header {
    fn new(path: &Path, anchors: &[PathBuf]) -> Header {
        let anchors = anchors.iter().enumerate().filter(|(_, anchor)| anchor.parent().is_some());
        let within = anchors.filter_map(|(at, anchor)| Some((Some(at), path.strip_prefix(anchor).ok()?)));
        let (anchor, path) = within.min_by_key(|(_, rest)| rest.as_os_str().len()).unwrap_or((None, path));
        Header { anchor, path: path.into() }
    }

    fn locate(&self, anchors: &[PathBuf]) -> Option<PathBuf> {
        self.anchor.map_or(Some(PathBuf::from(&self.path)), |at| Some(anchors.get(at)?.join(&self.path)))
    }
}

impl Dependencies {
    /// From the make rule that the compiler wrote. Absent if a header changed after the compiler may have read it.
    pub fn of(rule: &[u8], workspace: &Path, anchors: &[PathBuf], started: SystemTime) -> Option<Dependencies> {
        let paths: Vec<PathBuf> = prerequisites(rule).into_iter().filter(|path| !path.starts_with(workspace)).collect();
        let headers: Vec<Header> = paths.iter().map(|path| Header::new(path, anchors)).collect();
        let fingerprint = fingerprint(&headers, anchors)?;
        let during = started..SystemTime::now() + CLOCK_TICK;
        let is_settled =
            |header| fs::metadata(header).and_then(|file| file.modified()).is_ok_and(|at| !during.contains(&at));
        paths.iter().all(is_settled).then_some(Dependencies { headers, fingerprint })
    }

    pub fn are_unchanged(&self, anchors: &[PathBuf]) -> bool {
        fingerprint(&self.headers, anchors).is_some_and(|now| now == self.fingerprint)
    }

    pub fn fingerprint(&self) -> &str {
        &self.fingerprint
    }
}

/// Covers each header's contents, and whether another file in an include folder could now be found in its place.
fn fingerprint(headers: &[Header], anchors: &[PathBuf]) -> Option<String> {
    let paths: Vec<PathBuf> = headers.iter().map(|header| header.locate(anchors)).collect::<Option<_>>()?;
    let known: FxHashSet<&Path> = paths.iter().map(PathBuf::as_path).collect();
    let mut parts = Vec::new();
    for path in &paths {
        parts.push(fs::read(path).ok()?);
        let names: Vec<_> = path.iter().skip(1).collect();
        let endings =
            (1..=names.len().min(MAX_INCLUDE_PARTS)).map(|count| PathBuf::from_iter(&names[names.len() - count..]));
        let rivals = endings.flat_map(|ending| anchors.iter().map(move |folder| folder.join(&ending)));
        let present = rivals.enumerate().filter(|(_, rival)| rival.is_file() && !known.contains(rival.as_path()));
        parts.push(present.flat_map(|(at, _)| at.to_le_bytes()).collect());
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
