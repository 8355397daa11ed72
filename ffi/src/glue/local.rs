//! The local variables of typemaps.

use super::piece::is_braced;
use super::text::{Kind, Token, solid_tokens, top_level};

/// One declaration, split around its name.
#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Local {
    pub before: String,
    pub name: String,
    pub after: String,
    pub initializer: Option<String>,
}

impl Local {
    pub fn parse(text: &str) -> Option<Local> {
        let equals = top_level(text, true).find(|token| token.text == "=");
        let declaration = equals.map_or(text, |equals| &text[..equals.start]);
        let name = declared_name(declaration)?;
        Some(Local {
            before: text[..name.start].to_owned(),
            name: name.text.to_owned(),
            after: declaration[name.end()..].trim_end().to_owned(),
            initializer: equals.map(|equals| text[equals.end()..].trim().to_owned()),
        })
    }

    /// Without the initializer.
    pub fn declare(&self, name: &str) -> String {
        format!("{} {name}{}", self.before.trim(), self.after)
    }

    pub fn definition(&self) -> String {
        match &self.initializer {
            Some(initializer) => format!("{} = {initializer};", self.declare(&self.name)),
            None => format!("{};", self.declare(&self.name)),
        }
    }

    pub fn is_static(&self) -> bool {
        solid_tokens(&self.before).any(|token| token.text == "static")
    }
}

/// The name in `int (*name)(int)`, else the last word outside brackets.
fn declared_name(declaration: &str) -> Option<Token<'_>> {
    let all: Vec<Token> = solid_tokens(declaration).collect();
    let is_outer = |open: &Token| top_level(declaration, true).any(|token| token.start == open.start);
    let group = all.windows(2).position(|pair| pair[0].text == "(" && pair[1].text == "*" && is_outer(&pair[0]));
    match group {
        Some(open) => all[open..].iter().find(|token| token.kind == Kind::Word && token.text != "const").copied(),
        None => top_level(declaration, true).filter(|token| token.kind == Kind::Word).last(),
    }
}

/// Takes out of code that has no braces the declarations of `wanted` names, leaving their initializers as assignments.
pub(super) fn hoist(code: &str, wanted: impl Fn(&str) -> bool) -> (String, Vec<Local>) {
    let (mut kept, mut hoisted, mut copied, mut start) = (String::new(), Vec::new(), 0, 0);
    let mut in_initializer = false;
    for token in top_level(code, false).take_while(|_| !is_braced(code)) {
        match token.text {
            _ if token.start < start => {}
            "#" => start = code[token.start..].find('\n').map_or(code.len(), |length| token.start + length),
            "=" => in_initializer = true,
            "}" if !in_initializer => start = token.end(),
            ";" => {
                let statement = &code[start..token.start];
                if let Some(local) = simple_declaration(statement).filter(|local| wanted(&local.name)) {
                    kept += &code[copied..start];
                    kept += &assignment(statement, &local);
                    copied = token.start;
                    hoisted.push(Local { initializer: None, ..local });
                }
                (start, in_initializer) = (token.end(), false);
            }
            _ => {}
        }
    }
    (kept + &code[copied..], hoisted)
}

/// Code may declare one of its typemap's `locals` again, and mean it to last. That declaration becomes the local's.
pub(super) fn merge_redeclared(code: &str, locals: &mut [Local]) -> String {
    let braces = code.find('{').zip(code.rfind('}')).filter(|_| is_braced(code));
    let inside = braces.map_or(0..code.len(), |(open, close)| open + 1..close);
    let (rest, redeclared) = hoist(&code[inside.clone()], |name| locals.iter().any(|local| local.name == name));
    for local in locals {
        *local = redeclared.iter().find(|other| other.name == local.name).unwrap_or(local).clone();
    }
    [&code[..inside.start], &rest, &code[inside.end..]].concat()
}

fn simple_declaration(statement: &str) -> Option<Local> {
    let local = Local::parse(statement)?;
    let before: Vec<Token> = top_level(&local.before, true).collect();
    let is_type = |token: &Token| match token.kind {
        Kind::Punctuation => matches!(token.text, "*" | "::" | "<" | ">"),
        _ => !matches!(token.text, "return" | "else" | "goto" | "do" | "delete" | "throw" | "static" | "auto"),
    };
    let starts_as_type = before.first().is_some_and(|first| first.kind != Kind::Punctuation);
    let is_single = top_level(statement, true).all(|token| token.text != ",");
    let is_assignable = local.after.is_empty() || local.initializer.is_none();
    (starts_as_type && before.iter().all(is_type) && is_single && is_assignable).then_some(local)
}

/// Has as many lines as the statement that it replaces.
fn assignment(statement: &str, local: &Local) -> String {
    let text = local.initializer.as_ref().map_or(String::new(), |value| format!(" {} = {value}", local.name));
    "\n".repeat(statement.matches('\n').count() - text.matches('\n').count()) + &text
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_name_is_found_in_any_declarator() {
        for declaration in [
            "short *it = NULL",
            "$*1_ltype it[$1_dim0]",
            "int (*it)(int other)",
            "std::map<int, Thing *> it",
            "std::function<int (*)(int)> it = nullptr",
            "$typemap(kind, int) it",
        ] {
            assert_eq!(Local::parse(declaration).unwrap().name, "it", "{declaration}");
        }
    }

    #[test]
    fn only_wanted_declarations_are_hoisted() {
        let (code, locals) = hoist("int n = 2;\nif (n) { int p; }\nchar *p = make(n, 1); *p = 0;", |name| name == "p");
        assert_eq!(code, "int n = 2;\nif (n) { int p; }\n p = make(n, 1); *p = 0;");
        assert_eq!(locals.iter().map(Local::definition).collect::<Vec<_>>(), ["char * p;"]);
    }
}
