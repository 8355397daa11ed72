//! The part of Markdown that an author's text may use: code, emphasis, lists and web links.
//!
//! Everything else is escaped. Each piece of markup that is kept is also closed, so no text can reach past its own end.

/// A line of an author's text, or the lines of a fenced block.
enum Block<'a> {
    Line(&'a str),
    Code { language: &'a str, lines: Vec<&'a str> },
}

/// The run of backticks or tildes with which a line opens a block of code, and the code's language.
pub(super) fn opening_fence(line: &str) -> Option<(&str, &str)> {
    let line = line.trim();
    let mark = line.chars().next().filter(|mark| matches!(mark, '`' | '~'))?;
    let (fence, rest) = line.split_at(line.len() - line.trim_start_matches(mark).len());
    (fence.len() >= 3 && !rest.contains(mark)).then(|| (fence, language(rest)))
}

pub(super) fn closes(fence: &str, line: &str) -> bool {
    opening_fence(line).is_some_and(|(closer, _)| closer.starts_with(fence) && closer == line.trim())
}

/// `c`, from `c` or from Doxygen's `{.c}`.
pub(super) fn language(label: &str) -> &str {
    let name = label.trim_matches([' ', '{', '.', '}']);
    if name.chars().all(|c| c.is_ascii_alphanumeric() || c == '+') { name } else { "" }
}

/// The fence is longer than any run of backticks in the code, so the code cannot end it.
pub(super) fn fenced(language: &str, code: &str) -> String {
    let longest = code.split(|c| c != '`').map(str::len).max().unwrap_or(0);
    let fence = "`".repeat(longest.max(2) + 1);
    format!("{fence}{language}\n{code}\n{fence}")
}

fn blocks(text: &str) -> impl Iterator<Item = Block<'_>> {
    let mut lines = text.lines();
    std::iter::from_fn(move || {
        let line = lines.next()?;
        let Some((fence, language)) = opening_fence(line) else { return Some(Block::Line(line)) };
        Some(Block::Code { language, lines: lines.by_ref().take_while(|line| !closes(fence, line)).collect() })
    })
}

/// For a terminal: code is indented, not fenced.
pub(super) fn plain(text: &str) -> String {
    let lines = blocks(text).flat_map(|block| match block {
        Block::Line(line) => vec![line.to_owned()],
        Block::Code { lines, .. } => lines.iter().map(|line| format!("    {line}").trim_end().to_owned()).collect(),
    });
    lines.collect::<Vec<_>>().join("\n")
}

/// Lines of Markdown.
pub(super) fn markdown(text: &str) -> String {
    // Where the outermost open list starts. Only inside one is indentation kept: elsewhere it would make code.
    let mut list_margin = None;
    let render = |block| match block {
        Block::Code { language, lines } => {
            list_margin = None;
            fenced(language, &lines.join("\n"))
        }
        Block::Line(line) if line.trim().is_empty() => String::new(),
        Block::Line(line) => {
            let (indent, item) = (line.len() - line.trim_start().len(), list_item(line));
            list_margin = list_margin.filter(|margin| indent > *margin).or(item.as_ref().map(|_| indent));
            let indent = " ".repeat(list_margin.map_or(0, |margin| indent - margin));
            match item {
                Some((marker, rest)) => format!("{indent}{marker} {}", inline(rest)),
                None => indent + &inline(line),
            }
        }
    };
    blocks(text).map(render).collect::<Vec<_>>().join("\n")
}

/// The marker to write, and the item's text. Bullets are stars, so that they do not join the list of parameters.
pub(super) fn list_item(line: &str) -> Option<(&str, &str)> {
    let (marker, rest) = line.trim().split_once(' ')?;
    let is_number = |digits: &str| (1..=9).contains(&digits.len()) && digits.bytes().all(|byte| byte.is_ascii_digit());
    match marker {
        "-" | "+" | "*" => Some(("*", rest)),
        "-#" => Some(("1.", rest)),
        _ => marker.strip_suffix(['.', ')']).is_some_and(is_number).then_some((marker, rest)),
    }
}

/// One line of Markdown that starts no block.
pub(super) fn inline(text: &str) -> String {
    write_line(text, true)
}

/// One line of Markdown that shows `text` as it is.
pub(super) fn escape(text: &str) -> String {
    write_line(text, false)
}

fn write_line(text: &str, keeps_spans: bool) -> String {
    let text = text.replace(char::is_control, " ");
    let text = text.trim();
    let digits = text.bytes().take_while(u8::is_ascii_digit).count();
    let (mut line, mut index) = (String::new(), 0);
    while let Some(character) = text[index..].chars().next() {
        let (before, rest) = (text[..index].chars().next_back(), &text[index..]);
        if let Some((markup, length)) = keeps_spans.then(|| span(before, rest)).flatten() {
            line += &markup;
            index += length;
            continue;
        }
        let is_markup = match character {
            '\\' | '`' | '*' | '[' | ']' | '<' | '>' | '#' | '|' | '&' | '~' | '$' => true,
            '_' => !(before.is_some_and(char::is_alphanumeric) && rest[1..].starts_with(char::is_alphanumeric)),
            '-' | '+' | '=' | '@' => index == 0,
            '.' | ')' => digits > 0 && index == digits,
            _ => false,
        };
        line.extend(is_markup.then_some('\\'));
        line.push(character);
        index += character.len_utf8();
    }
    line
}

/// The Markdown for a whole span at the start of `text`, and how many bytes it took.
fn span(before: Option<char>, text: &str) -> Option<(String, usize)> {
    let verbatim = |length| (text[..length].to_owned(), length);
    let starts_word = before.is_none_or(|before| before == ' ' || before == '(');
    match text.chars().next()? {
        '`' if before != Some('`') => code_span(text).map(verbatim),
        mark @ ('*' | '_') if starts_word => emphasis(mark, text),
        '[' if before != Some('!') => link(text),
        _ => None,
    }
}

/// Its length: it ends at the next run of as many backticks.
fn code_span(text: &str) -> Option<usize> {
    let run = |from: usize| text[from..].bytes().take_while(|byte| *byte == b'`').count();
    let (opener, mut end) = (run(0), run(0));
    loop {
        let start = end + text[end..].find('`')?;
        end = start + run(start);
        if end - start == opener {
            return Some(end);
        }
    }
}

/// It must hug whole words, so `*p = *q` is none. Nor is `__name__`, which in C is a name.
fn emphasis(mark: char, text: &str) -> Option<(String, usize)> {
    let (opener, rest) = text.split_at(text.len() - text.trim_start_matches(mark).len());
    let (inside, closer) = rest.split_at(rest.find(mark)?);
    let after = closer.strip_prefix(opener)?;
    let hugs = inside.trim() == inside && !after.starts_with(|next: char| next.is_alphanumeric() || next == mark);
    let is_known = matches!(opener, "*" | "**" | "***" | "_");
    (hugs && is_known).then(|| (format!("{opener}{}{opener}", inline(inside)), text.len() - after.len()))
}

fn link(text: &str) -> Option<(String, usize)> {
    let (label, rest) = text[1..].split_at(text[1..].find(['[', ']'])?);
    let (address, after) = rest.strip_prefix("](")?.split_once(')')?;
    let is_web = address.starts_with("https://") || address.starts_with("http://");
    let is_plain = address.chars().all(|c| c.is_ascii_alphanumeric() || ":/.-_~?=&%#+".contains(c));
    (is_web && is_plain).then(|| (format!("[{}]({address})", inline(label)), text.len() - after.len()))
}
