//! Shows where two long strings differ.

use std::time::Duration;

use similar::TextDiff;

/// Shorter strings are shown whole.
const LONG: usize = 60;
const LONGEST_LINE: usize = 160;
const MOST_LINES: usize = 80;
/// How many bytes are shown on each side of a difference.
const CONTEXT: usize = 24;

/// Nothing if they are the same, or short enough to compare by eye.
pub fn describe(expected: &[u8], actual: &[u8]) -> Option<String> {
    let has_many_lines = |text: &[u8]| text.iter().filter(|&&byte| byte == b'\n').count() > 2;
    let is_long = expected.len().max(actual.len()) > LONG || has_many_lines(expected) || has_many_lines(actual);
    (is_long && expected != actual).then(|| by_lines(expected, actual).unwrap_or_else(|| by_bytes(expected, actual)))
}

fn by_lines(expected: &[u8], actual: &[u8]) -> Option<String> {
    let (expected, actual) = (str::from_utf8(expected).ok()?, str::from_utf8(actual).ok()?);
    if [expected, actual].iter().all(|text| !text.trim_end().contains('\n')) {
        return None;
    }
    let diff = TextDiff::configure().timeout(Duration::from_secs(1)).diff_lines(expected, actual);
    let diff = diff.unified_diff().context_radius(2).header("expected", "got").to_string();
    // A difference at the end of a line must not be invisible.
    let visible = |line: &str| match line.starts_with(['+', '-']) && line.ends_with([' ', '\t', '\r']) && line.len() > 1
    {
        true => format!("{}$", line.replace('\r', "\\r")),
        false => line.to_owned(),
    };
    let mut lines: Vec<_> = diff.split_terminator('\n').map(visible).collect();
    if lines.len() > MOST_LINES {
        lines.splice(MOST_LINES.., [format!("... {} more lines", lines.len() - MOST_LINES)]);
    }
    lines.iter().all(|line| line.len() <= LONGEST_LINE).then(|| lines.join("\n"))
}

fn by_bytes(expected: &[u8], actual: &[u8]) -> String {
    let same = expected.iter().zip(actual).take_while(|(one, other)| one == other).count();
    let start = same.saturating_sub(CONTEXT);
    let excerpt = |text: &[u8], end: usize| {
        format!("{}\"{}", if start > 0 { "..." } else { "" }, text[start..end.min(text.len())].escape_ascii())
    };
    let line = |text: &[u8]| excerpt(text, same + CONTEXT) + if text.len() > same + CONTEXT { "\"..." } else { "\"" };
    let margin = " ".repeat(excerpt(expected, same).len());
    format!("first difference at byte {}:\n- {}\n+ {}\n  {margin}^", same + 1, line(expected), line(actual))
}
