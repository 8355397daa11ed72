//! A docstring or Doxygen comment, split into its parts. Whatever is no known command stays as it was written.

/// The commands that only start a paragraph.
const SILENT_COMMANDS: &[&str] = &["brief", "short", "details", "par", "code", "endcode", "verbatim", "endverbatim"];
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
    pub fn parse(source: Option<&str>) -> Comment {
        let mut comment = Comment::default();
        let mut part = Part::Text;
        for line in unindent(source.unwrap_or_default()) {
            for piece in split_at_tags(&line) {
                part = comment.add(&without_styles(piece), part);
            }
        }
        comment.text = comment.text.trim().to_owned();
        comment
    }

    /// All of a comment that is not a function's.
    pub fn plain(source: Option<&str>) -> String {
        let Comment { text, params, result } = Comment::parse(source);
        let params = params.into_iter().map(|(name, about)| format!("{name}: {about}"));
        let result = (!result.is_empty()).then(|| format!("Returns: {result}"));
        [text].into_iter().chain(params).chain(result).collect::<Vec<_>>().join("\n").trim().to_owned()
    }

    pub fn param(&self, name: &str) -> &str {
        let entry = self.params.iter().find(|(names, _)| names.split(',').any(|listed| listed == name));
        entry.map_or("", |(_, about)| about)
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
            ("return" | "returns" | "result" | "retval", _) => (Part::Result, rest.to_owned()),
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
fn unindent(source: &str) -> Vec<String> {
    let clean = |line: &str| line.replace(char::is_control, " ");
    let lines: Vec<String> = source.replace("\r\n", "\n").split(['\n', '\r']).map(clean).collect();
    let indent = |line: &String| line.len() - line.trim_start_matches(' ').len();
    let shared = lines.iter().skip(1).filter(|line| !line.trim().is_empty()).map(indent).min().unwrap_or(0);
    lines.iter().map(|line| line[shared.min(indent(line))..].to_owned()).collect()
}

/// The name of the command that starts `text`, and what follows it.
fn command(text: &str) -> Option<(&str, &str)> {
    let text = text.strip_prefix(['@', '\\'])?;
    let (name, rest) = text.split_at(text.find(|c: char| !c.is_ascii_alphabetic()).unwrap_or(text.len()));
    (rest.is_empty() || rest.starts_with([' ', '[', ':'])).then(|| (name, rest.trim_start_matches([' ', ':'])))
}

/// A one-line comment has its `@param` and `@return` in the middle.
fn split_at_tags(line: &str) -> Vec<&str> {
    let is_tag = |&start: &usize| {
        let is_inside = line[..start].ends_with(' ') && !line[..start].trim_end().is_empty();
        is_inside && matches!(command(&line[start..]), Some(("param" | "return" | "returns", _)))
    };
    let starts: Vec<usize> = line.match_indices(['@', '\\']).map(|(start, _)| start).filter(is_tag).collect();
    let bounds = [&[0], &starts[..], &[line.len()]].concat();
    bounds.windows(2).map(|pair| &line[pair[0]..pair[1]]).collect()
}

fn without_styles(line: &str) -> String {
    let is_style = |word: &str| word.strip_prefix(['@', '\\']).is_some_and(|name| STYLE_COMMANDS.contains(&name));
    line.split(' ').filter(|word| !is_style(word)).collect::<Vec<_>>().join(" ")
}
