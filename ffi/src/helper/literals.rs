//! Leaves the bodies of unused literal operators out of a precompiled header.
//!
//! gcc instantiates whatever a header's inline functions use at the end of every compilation, precompiled or not. A
//! literal operator often uses a library's whole parser, and no script can call one. So it is reduced to its
//! declaration, unless anything else in the headers could use it.

use std::ops::Range;

use memchr::memmem;

/// Where a literal operator is named: `operator""_suffix`.
struct Mention<'a> {
    start: usize,
    suffix: &'a [u8],
    end: usize,
}

fn is_word(byte: &u8) -> bool {
    byte.is_ascii_alphanumeric() || *byte == b'_' || *byte >= 0x80
}

/// `preprocessed` is what `-E -dD` gave. The result is a header of the same meaning, if it has less in it.
pub(super) fn without_unused(preprocessed: &[u8]) -> Option<Vec<u8>> {
    let mentions = mentions(preprocessed);
    let bodies = mentions.iter().filter(|it| !is_used(preprocessed, it.suffix, &mentions));
    let bodies: Vec<Range<usize>> = bodies.filter_map(|mention| body(preprocessed, mention)).collect();
    if bodies.is_empty() {
        return None;
    }
    let mut text = preprocessed.to_vec();
    for body in bodies {
        let lines = text[body.clone()].split_mut(|byte| *byte == b'\n');
        lines.filter(|line| !line.starts_with(b"#")).for_each(|line| line.fill(b' '));
        text[body.start] = b';';
    }
    Some(with_macros_last(&text))
}

fn mentions(text: &[u8]) -> Vec<Mention<'_>> {
    let mention = |start: usize| {
        let rest = text[start + "operator".len()..].trim_ascii_start().strip_prefix(b"\"\"")?.trim_ascii_start();
        let suffix = &rest[..rest.iter().take_while(|byte| is_word(byte)).count()];
        // The others are the standard library's, whose later headers may use them.
        suffix.starts_with(b"_").then(|| Mention { start, suffix, end: text.len() - rest.len() + suffix.len() })
    };
    memmem::find_iter(text, "operator").filter_map(mention).collect()
}

/// Whether a literal has the suffix, a macro could paste it on, or the operator is called by its name.
fn is_used(text: &[u8], suffix: &[u8], mentions: &[Mention]) -> bool {
    let ends = memmem::find_iter(text, suffix).map(|start| (start, start + suffix.len()));
    ends.filter(|(_, end)| !text.get(*end).is_some_and(is_word)).any(|(start, end)| {
        if let Some(mention) = mentions.iter().find(|mention| mention.end == end) {
            return !text[end..].trim_ascii_start().starts_with(b";") && body(text, mention).is_none();
        }
        let stem = text[..start].iter().rev().take_while(|byte| is_word(byte) || **byte == b'.').count();
        let is_number = text[start - stem..].iter().find(|byte| **byte != b'.').is_some_and(u8::is_ascii_digit);
        stem == 0 || is_number
    })
}

/// The braces and what is between them, if this is the definition of an ordinary inline function.
fn body(text: &[u8], mention: &Mention) -> Option<Range<usize>> {
    let first = text[..mention.start].iter().rposition(|byte| b";{}".contains(byte)).map_or(0, |at| at + 1);
    let open = mention.end + text[mention.end..].iter().position(|byte| b";{}".contains(byte))?;
    let code = || text[first..open].split(|byte| *byte == b'\n').filter(|line| !line.starts_with(b"#"));
    let has = |word: &str| code().flat_map(|line| line.split(|byte| !is_word(byte))).any(|it| it == word.as_bytes());
    let is_in_macro = text[..mention.start].rsplit(|byte| *byte == b'\n').next()?.starts_with(b"#");
    let is_special = ["constexpr", "consteval", "auto", "template", "static", "try"].into_iter().any(has);
    if text[open] != b'{' || !has("inline") || is_special || is_in_macro {
        return None;
    }
    let (mut depth, mut at) = (0, open);
    loop {
        match *text.get(at)? {
            b'{' => depth += 1,
            b'}' if depth == 1 => return Some(open..at + 1),
            b'}' => depth -= 1,
            // A raw string, a digit separator or a prefix: not worth telling apart.
            b'"' | b'\'' if is_word(&text[at - 1]) => return None,
            quote @ (b'"' | b'\'') => {
                at += 1;
                while *text.get(at)? != quote {
                    at += 1 + usize::from(text[at] == b'\\');
                }
            }
            _ => {}
        }
        at += 1;
    }
}

/// The code has been expanded already, so only what follows the header may see the macros. Those that the compiler and
/// its command line define will be there again.
fn with_macros_last(text: &[u8]) -> Vec<u8> {
    let (mut code, mut macros, mut is_predefined) = (Vec::with_capacity(text.len()), Vec::new(), false);
    for line in text.split_inclusive(|byte| *byte == b'\n') {
        if line.starts_with(b"# ") {
            is_predefined = line.split(|byte| *byte == b'"').nth(1).is_some_and(|file| {
                [&b"<built-in>"[..], b"<command-line>"].contains(&file) || file.ends_with(b"/stdc-predef.h")
            });
        }
        match line.starts_with(b"#define ") || line.starts_with(b"#undef ") {
            _ if is_predefined => {}
            true => {
                macros.extend(line);
                code.push(b'\n');
            }
            false => code.extend(line),
        }
    }
    // The header may have taken back one of those, to use its name.
    let undefined = macros.split_inclusive(|byte| *byte == b'\n').filter(|line| line.starts_with(b"#undef "));
    undefined.chain([&code[..], &macros[..]]).collect::<Vec<_>>().concat()
}

#[cfg(test)]
mod tests {
    use super::*;

    const OPERATOR: &str =
        "inline Doc operator \"\" _doc(const char *s, size_t n) { if (*s == '}') { f(\"\\\"{\"); } }\n";

    fn lean(text: &str) -> Option<String> {
        without_unused(text.as_bytes()).map(|lean| String::from_utf8(lean).unwrap())
    }

    #[test]
    fn an_unused_body_goes_and_macros_come_last() {
        let text = format!("#define A A + 1\n{OPERATOR}using n::operator\"\"_doc; void to_doc(int = A + 1);\n");
        let words: Vec<_> = lean(&text).unwrap().split_whitespace().map(str::to_owned).collect();
        assert_eq!(
            words.join(" "),
            "inline Doc operator \"\" _doc(const char *s, size_t n) ; \
             using n::operator\"\"_doc; void to_doc(int = A + 1); #define A A + 1"
        );
    }

    #[test]
    fn any_use_keeps_it() {
        for usage in
            ["\"x\"_doc", "'x'_doc", "1.5e3_doc", ".5_doc", "#define D(x) x ## _doc", "operator\"\"_doc(s, 1);"]
        {
            assert_eq!(lean(&format!("{OPERATOR}{usage}\n")), None, "{usage}");
        }
        assert_eq!(lean(&format!("constexpr {OPERATOR}")), None);
    }
}
