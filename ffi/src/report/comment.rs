//! A docstring or Doxygen comment, split into its parts. Whatever is no known command stays as it was written.
//!
//! Code, however it was marked, comes out as a fenced block.

use std::iter::Peekable;

use super::{copied, markup};
use crate::model::Interface;

/// The commands that only start a paragraph.
const SILENT_COMMANDS: &[&str] = &["brief", "short", "details", "par"];
/// The commands that say what is documented, or where it is filed.
const FILING_COMMANDS: &[&str] = &["fn", "def", "var", "struct", "class", "enum", "union", "typedef", "ingroup"];
/// The commands that only style the next word.
const STYLE_COMMANDS: &[&str] = &["a", "b", "c", "e", "em", "p", "ref"];
/// The commands that start a labelled paragraph.
const LABELS: &[(&str, &str)] = &[
    ("attention", "Attention"),
    ("author", "Author"),
    ("bug", "Bug"),
    ("deprecated", "Deprecated"),
    ("exception", "Throws"),
    ("note", "Note"),
    ("post", "Afterwards"),
    ("pre", "Requires"),
    ("remark", "Remark"),
    ("remarks", "Remarks"),
    ("sa", "See"),
    ("see", "See"),
    ("since", "Since"),
    ("throw", "Throws"),
    ("throws", "Throws"),
    ("todo", "To do"),
    ("tparam", "Template parameter"),
    ("warning", "Warning"),
];

#[derive(Default)]
pub(super) struct Comment {
    /// All that is not about one parameter or the result.
    pub text: String,
    params: Vec<(String, String)>,
    pub result: String,
}

#[derive(Clone, Copy)]
enum Part {
    Text,
    Param(usize),
    Result,
}

impl Comment {
    pub fn parse(interface: &Interface, source: Option<&str>) -> Comment {
        let (mut comment, mut part) = (Comment::default(), Part::Text);
        let expanded = copied::lines(interface, source.unwrap_or_default());
        let mut lines = expanded.iter().map(String::as_str).peekable();
        let (mut follows_blank, mut is_in_list) = (false, false);
        while let Some(mut line) = lines.next() {
            let may_be_indented_code = std::mem::replace(&mut follows_blank, line.trim().is_empty()) && !is_in_list;
            if let Some(code) = marked_by_markdown(line, &mut lines, may_be_indented_code) {
                part = comment.add_code(&code);
                continue;
            }
            is_in_list = markup::list_item(line).is_some() || (is_in_list && (follows_blank || line.starts_with(' ')));
            loop {
                let (piece, rest) = split_at_tag(line);
                (part, line) = match marked_by_doxygen(line, &mut lines) {
                    Some((code, rest)) => (comment.add_code(&code), rest),
                    None => (comment.add(&without_styles(piece), part), rest),
                };
                if line.trim().is_empty() {
                    break;
                }
            }
        }
        comment.text = comment.text.trim().to_owned();
        comment
    }

    /// All of a comment that is not a function's.
    pub fn plain(interface: &Interface, source: Option<&str>) -> String {
        let Comment { text, params, result } = Comment::parse(interface, source);
        let params = params.into_iter().map(|(name, about)| format!("{name}: {about}"));
        let result = (!result.is_empty()).then(|| format!("Returns: {result}"));
        [text].into_iter().chain(params).chain(result).collect::<Vec<_>>().join("\n").trim().to_owned()
    }

    pub fn param(&self, name: &str) -> &str {
        let entry = self.params.iter().find(|(names, _)| names.split(',').any(|listed| listed == name));
        entry.map_or("", |(_, about)| about)
    }

    fn add_code(&mut self, fenced: &str) -> Part {
        self.text.extend([fenced, "\n"]);
        Part::Text
    }

    /// Adds a line that follows one of `part`, and gives the part that it belongs to.
    fn add(&mut self, line: &str, part: Part) -> Part {
        let (name, rest) = command(line.trim_start()).unwrap_or_default();
        let label = LABELS.iter().find(|(known, _)| *known == name);
        let (part, text) = match (name, label) {
            ("param", _) => {
                let rest = rest.strip_prefix('[').and_then(|rest| rest.split_once(']')).map_or(rest, |(_, rest)| rest);
                let (name, about) = rest.trim().split_once(char::is_whitespace).unwrap_or((rest.trim(), ""));
                self.params.push((name.trim_end_matches(':').to_owned(), String::new()));
                (Part::Param(self.params.len() - 1), about.to_owned())
            }
            ("return" | "returns" | "result" | "retval", _) => {
                if !self.result.is_empty() && !self.result.ends_with(['.', ':', ';', ',']) {
                    self.result.push(';');
                }
                let case = rest.split_once(' ').filter(|_| name == "retval");
                (Part::Result, case.map_or(rest.to_owned(), |(value, about)| format!("`{value}`: {}", about.trim())))
            }
            ("li" | "arg", _) => (part, format!("- {rest}")),
            (_, Some((_, label))) => (Part::Text, format!("{label}: {rest}")),
            _ if FILING_COMMANDS.contains(&name) => return Part::Text,
            _ if SILENT_COMMANDS.contains(&name) => (Part::Text, rest.to_owned()),
            _ if line.trim().is_empty() => (Part::Text, String::new()),
            _ => (part, line.to_owned()),
        };
        match part {
            Part::Text if text.is_empty() && self.text.ends_with("\n\n") => {}
            Part::Text => self.text.extend([text.trim_end(), "\n"]),
            Part::Param(index) => append(&mut self.params[index].1, &text),
            Part::Result => append(&mut self.result, &text),
        }
        part
    }
}

fn append(sentence: &mut String, more: &str) {
    *sentence = format!("{sentence} {}", more.trim()).trim().to_owned();
}

/// The lines, without control characters or the indentation that all but the first share.
pub(super) fn unindent(source: &str) -> Vec<String> {
    let clean = |line: &str| line.replace(char::is_control, " ");
    let lines: Vec<String> = source.replace("\r\n", "\n").split(['\n', '\r']).map(clean).collect();
    let indent = |line: &String| line.len() - line.trim_start_matches(' ').len();
    let shared = lines.iter().skip(1).filter(|line| !line.trim().is_empty()).map(indent).min().unwrap_or(0);
    lines.iter().map(|line| line[shared.min(indent(line))..].to_owned()).collect()
}

/// The name of the command that starts `text`, and what follows it.
pub(super) fn command(text: &str) -> Option<(&str, &str)> {
    let text = text.strip_prefix(['@', '\\'])?;
    let (name, rest) = text.split_at(text.find(|c: char| !c.is_ascii_alphabetic()).unwrap_or(text.len()));
    (rest.is_empty() || rest.starts_with([' ', '[', ':', '{'])).then(|| (name, rest.trim_start_matches([' ', ':'])))
}

/// A one-line comment has its `@param`, `@return` and `@code` in the middle. Splits before the first of them.
fn split_at_tag(line: &str) -> (&str, &str) {
    let is_tag = |&start: &usize| {
        let is_inside = line[..start].ends_with(' ') && !line[..start].trim_end().is_empty();
        let name = command(&line[start..]).map(|(name, _)| name);
        is_inside && matches!(name, Some("param" | "return" | "returns" | "retval" | "code" | "verbatim"))
    };
    line.split_at(line.match_indices(['@', '\\']).map(|(start, _)| start).find(is_tag).unwrap_or(line.len()))
}

/// The `@code` or `@verbatim` block that starts `line`, and what follows it on its last line.
fn marked_by_doxygen<'a>(line: &'a str, lines: &mut impl Iterator<Item = &'a str>) -> Option<(String, &'a str)> {
    let (name, rest) = command(line.trim_start()).filter(|(name, _)| matches!(*name, "code" | "verbatim"))?;
    let (label, first) = rest.split_once('}').filter(|_| rest.starts_with("{.")).unwrap_or(("", rest));
    let (ends, mut code, mut after) = ([format!("@end{name}"), format!("\\end{name}")], Vec::new(), "");
    for line in [first.trim_start()].into_iter().chain(lines) {
        let end = ends.iter().find_map(|end| line.split_once(end));
        code.push(end.map_or(line, |(last, _)| last));
        if let Some((_, rest)) = end {
            after = rest.trim_start();
            break;
        }
    }
    Some((fence(markup::language(label), &code), after))
}

/// The fenced or indented block that `line` starts.
fn marked_by_markdown<'a>(
    line: &'a str,
    lines: &mut Peekable<impl Iterator<Item = &'a str>>,
    may_be_indented: bool,
) -> Option<String> {
    if let Some((opener, language)) = markup::opening_fence(line) {
        return Some(fence(language, &lines.take_while(|line| !markup::closes(opener, line)).collect::<Vec<_>>()));
    }
    let is_indented = |line: &&str| line.starts_with("    ") && command(line.trim_start()).is_none();
    if !may_be_indented || !is_indented(&line) || line.trim().is_empty() {
        return None;
    }
    let others = std::iter::from_fn(|| lines.next_if(|line| is_indented(line) || line.trim().is_empty()));
    Some(fence("", &[line].into_iter().chain(others).collect::<Vec<_>>()) + "\n")
}

fn fence(language: &str, code: &[&str]) -> String {
    // `unindent` does not count the first line.
    let code = unindent(&format!("\n{}", code.join("\n"))).join("\n");
    markup::fenced(language, code.trim_start_matches('\n').trim_end())
}

fn without_styles(line: &str) -> String {
    let is_style = |word: &str| word.strip_prefix(['@', '\\']).is_some_and(|name| STYLE_COMMANDS.contains(&name));
    line.split(' ').filter(|word| !is_style(word)).collect::<Vec<_>>().join(" ")
}
