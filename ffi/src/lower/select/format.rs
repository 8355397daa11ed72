//! The formats of `%rename`: `%s`, and `%(function)s` with SWIG's functions.

use fancy_regex::{Captures, Regex};

/// A new name, which may depend on the old one.
#[derive(Debug)]
pub struct Format {
    parts: Vec<Part>,
}

#[derive(Debug)]
enum Part {
    Text(String),
    Name(fn(&str) -> String),
    Strip(String),
    StripEnd(String),
    Replace(Pattern, String),
}

impl Format {
    pub fn parse(mut text: &str) -> Result<Format, String> {
        let mut parts = Vec::new();
        while let Some((before, after)) = text.split_once('%') {
            parts.push(Part::Text(before.to_owned()));
            if let Some(rest) = after.strip_prefix('s') {
                parts.push(Part::Name(str::to_owned));
                text = rest;
                continue;
            }
            let unclosed = || format!("`%{after}` is neither `%s` nor `%(function)s`");
            let inside = after.strip_prefix('(').ok_or_else(unclosed)?;
            let end =
                if inside.starts_with("regex:") { inside.find("/)s").map(|at| at + 1) } else { inside.find(")s") };
            let (function, rest) = inside.split_at(end.ok_or_else(unclosed)?);
            parts.push(Part::parse(function)?);
            text = &rest[2..];
        }
        parts.push(Part::Text(text.to_owned()));
        Ok(Format { parts })
    }

    /// False if it is only a regular expression, and that does not match.
    pub fn fits(&self, name: &str) -> bool {
        self.parts.iter().any(|part| match part {
            Part::Text(text) => !text.is_empty(),
            Part::Replace(pattern, _) => pattern.captures(name).is_some(),
            _ => true,
        }) || self.parts.len() == 1
    }

    pub fn apply(&self, name: &str) -> String {
        let apply = |part: &Part| match part {
            Part::Text(text) => text.clone(),
            Part::Name(function) => function(name),
            Part::Strip(prefix) => name.strip_prefix(prefix).unwrap_or(name).to_owned(),
            Part::StripEnd(suffix) => name.strip_suffix(suffix).unwrap_or(name).to_owned(),
            Part::Replace(pattern, replacement) => match pattern.captures(name) {
                Some(captures) => substitute(replacement, &captures),
                None => name.to_owned(),
            },
        };
        self.parts.iter().map(apply).collect()
    }
}

pub fn apply_format(format: &str, name: &str) -> Option<String> {
    Format::parse(format).ok().map(|format| format.apply(name))
}

impl Part {
    fn parse(text: &str) -> Result<Part, String> {
        let (function, argument) = text.split_once(':').unwrap_or((text, ""));
        let bracketed = || argument.trim_start_matches('[').trim_end_matches(']').to_owned();
        Ok(match function {
            "uppercase" | "upper" => Part::Name(str::to_uppercase),
            "lowercase" | "lower" => Part::Name(str::to_lowercase),
            "title" => Part::Name(|name| with_first(&name.to_lowercase(), char::to_ascii_uppercase)),
            "firstuppercase" => Part::Name(|name| with_first(name, char::to_ascii_uppercase)),
            "firstlowercase" => Part::Name(|name| with_first(name, char::to_ascii_lowercase)),
            "camelcase" | "ctitle" => Part::Name(camel_case),
            "lowercamelcase" | "lctitle" => Part::Name(|name| with_first(&camel_case(name), char::to_ascii_lowercase)),
            "undercase" | "utitle" => Part::Name(under_case),
            "schemify" => Part::Name(|name| name.replace('_', "-")),
            "strip" => Part::Strip(bracketed()),
            "rstrip" => Part::StripEnd(bracketed()),
            "regex" => {
                let inside = argument.strip_prefix('/').and_then(|rest| rest.strip_suffix('/'));
                let (pattern, replacement) = inside
                    .and_then(|inside| inside.rsplit_once('/'))
                    .ok_or("`regex` needs the form `regex:/pattern/replacement/`")?;
                Part::Replace(Pattern::compile(pattern)?, replacement.to_owned())
            }
            _ => return Err(format!("`{function}` is not a format function")),
        })
    }
}

/// A regular expression as SWIG's PCRE has them, with backreferences and lookaround.
#[derive(Debug)]
pub struct Pattern(Regex);

impl Pattern {
    pub fn compile(text: &str) -> Result<Pattern, String> {
        Regex::new(text).map(Pattern).map_err(|error| format!("bad regular expression `{text}`: {error}"))
    }

    /// One that backtracks past the crate's limit does not match.
    pub fn captures<'a>(&self, text: &'a str) -> Option<Captures<'a, str>> {
        self.0.captures(text).ok()?
    }
}

fn with_first(name: &str, change: fn(&char) -> char) -> String {
    name.chars().enumerate().map(|(index, c)| if index == 0 { change(&c) } else { c }).collect()
}

fn camel_case(name: &str) -> String {
    name.split('_').map(|word| with_first(word, char::to_ascii_uppercase)).collect()
}

/// `getFloat2` gives `get_float2`, and `as2D` gives `as_2d`.
fn under_case(name: &str) -> String {
    let mut result = String::new();
    let mut previous = '_';
    let mut chars = name.chars().peekable();
    while let Some(c) = chars.next() {
        let starts_number = c.is_ascii_digit() && previous.is_ascii_alphabetic() && chars.peek().is_some();
        if starts_number || (c.is_ascii_uppercase() && previous.is_ascii_lowercase()) {
            result.push('_');
        }
        result.push(c.to_ascii_lowercase());
        previous = c;
    }
    result
}

/// Expands `\1`, with Perl's `\u`, `\l`, `\U`, `\L` and `\E`.
fn substitute(replacement: &str, captures: &Captures<str>) -> String {
    let mut result = String::new();
    let (mut once, mut lasting) = (None, None);
    let mut chars = replacement.chars();
    while let Some(c) = chars.next() {
        let literal;
        let text = match (c, if c == '\\' { chars.next() } else { None }) {
            (_, Some(mode @ ('u' | 'l'))) => {
                once = Some(mode == 'u');
                continue;
            }
            (_, Some(mode @ ('U' | 'L' | 'E'))) => {
                lasting = (mode != 'E').then_some(mode == 'U');
                continue;
            }
            (_, Some(digit @ '0'..='9')) => {
                captures.get(digit as usize - '0' as usize).map_or("", |group| group.as_str())
            }
            (c, escaped) => {
                literal = escaped.unwrap_or(c).to_string();
                &literal
            }
        };
        result.extend(text.chars().map(|c| match once.take().or(lasting) {
            Some(true) => c.to_ascii_uppercase(),
            Some(false) => c.to_ascii_lowercase(),
            None => c,
        }));
    }
    result
}

#[cfg(test)]
mod tests {
    use super::Format;

    #[test]
    fn each_function_gives_what_swig_gives() {
        let cases = [
            ("my_%s_x", "a", "my_a_x"),
            ("%(upper)s", "Print", "PRINT"),
            ("%(title)s", "pRINT", "Print"),
            ("%(firstlowercase)s", "PrintIt", "printIt"),
            ("%(camelcase)s", "print_it", "PrintIt"),
            ("%(lowercamelcase)s", "print_it", "printIt"),
            ("%(undercase)s", "PrintIt", "print_it"),
            ("%(undercase)s", "asFloat2", "as_float2"),
            ("%(undercase)s", "get2D", "get_2d"),
            ("%(strip:[wx])s", "wxPrint", "Print"),
            ("%(rstrip:[Cls])s", "PrintCls", "Print"),
            (r"%(regex:/^(Set|Get)(.*)/\l\2_\U\1\E!/)s", "GetValue", "value_GET!"),
            (r"%(regex:/^(?!wxEVT)wx(.*)/\1/)s", "wxEVT_PAINT", "wxEVT_PAINT"),
            (r"%(regex:/wx(?!EVT)(.*)/\1/)s", "wxEVT_PAINT", "wxEVT_PAINT"),
            (r"%(regex:/wx(?!EVT)(.*)/\1/)s", "wxFrame", "Frame"),
            (r"%(regex:/^(.+)_\1$/\1/)s", "tick_tick", "tick"),
        ];
        for (format, name, expected) in cases {
            assert_eq!(Format::parse(format).unwrap().apply(name), expected, "{format}");
        }
    }

    #[test]
    fn a_malformed_format_is_refused() {
        for format in ["%d", "%(upper", "%(shout)s", "%(regex:/(/x/)s"] {
            assert!(Format::parse(format).is_err(), "{format}");
        }
    }
}
