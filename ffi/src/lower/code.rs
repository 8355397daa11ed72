//! Passes the interface's own code on: C to the glue builder, Lua to the module.

use std::borrow::Cow;

use super::lowering::{Context, Lowering};
use super::select::{Kind, Subject};
use super::typemap::Matcher;
use crate::glue::{self, Section, Target};
use crate::model::{Address, Callee, Export, Function, LuaCode, PieceId};
use crate::semantics::ScopeId;
use crate::syntax::ast::{self, Delimiter};
use crate::syntax::{Location, Symbol, preprocess};

fn section_named(name: &str) -> Option<Section> {
    match name {
        "begin" => Some(Section::Begin),
        "runtime" => Some(Section::Runtime),
        // The built-in library keeps `library` for code that is no part of the truth.
        "header" | "library" => Some(Section::Header),
        "wrapper" => Some(Section::Wrapper),
        "init" => Some(Section::Init),
        _ => None,
    }
}

/// Replaces each word for which `replacement` has a text, outside string and character literals.
pub fn replace_words<'a>(text: &str, replacement: impl Fn(&str) -> Option<&'a str>) -> String {
    map_parts(text, |part| replacement(part).map_or_else(|| part.to_owned().into(), Cow::Borrowed))
}

/// Joins what `map` gives for each word, literal and other character.
fn map_parts<'a>(text: &str, map: impl Fn(&str) -> Cow<'a, str>) -> String {
    let is_word = |c: char| c.is_alphanumeric() || c == '_' || c == '$';
    let mut replaced = String::with_capacity(text.len());
    let mut rest = text;
    while let Some(first) = rest.chars().next() {
        let length = match first {
            '"' | '\'' => literal_length(rest, first),
            _ if is_word(first) => {
                rest.char_indices().skip(1).find(|&(_, c)| !is_word(c) || c == '$').map_or(rest.len(), |(end, _)| end)
            }
            _ => first.len_utf8(),
        };
        let (part, after) = rest.split_at(length);
        replaced += &map(part);
        rest = after;
    }
    replaced
}

/// As [`replace_words`], but as SWIG has it for a template's parameters: in strings too, such as `"Box<T> *"`.
fn replace_everywhere<'a>(text: &str, replacement: impl Fn(&str) -> Option<&'a str>) -> String {
    let in_string = |literal: &str| {
        let plain = |word: &str| replacement(word).filter(|text| !text.contains(['"', '\\']));
        let (first, escaped) = literal[1..].split_once('\\').map_or((&literal[1..], None), |(a, b)| (a, Some(b)));
        let rest = escaped.into_iter().flat_map(|rest| rest.split('\\')).map(|part| {
            let (escape, after) = part.split_at(part.chars().next().map_or(0, char::len_utf8));
            format!("\\{escape}{}", replace_words(after, plain))
        });
        format!("\"{}{}", replace_words(first, plain), rest.collect::<String>())
    };
    map_parts(text, |part| match part.starts_with('"') {
        true => in_string(part).into(),
        false => replacement(part).map_or_else(|| part.to_owned().into(), Cow::Borrowed),
    })
}

/// A quote that its line does not close stands alone, as an apostrophe in a comment does.
fn literal_length(text: &str, quote: char) -> usize {
    let mut is_escaped = false;
    for (index, c) in text.char_indices().skip(1).take_while(|&(_, c)| c != '\n') {
        if c == quote && !is_escaped {
            return index + 1;
        }
        is_escaped = c == '\\' && !is_escaped;
    }
    1
}

impl Lowering<'_> {
    /// C text, with the template parameters of `context` replaced.
    pub fn c_code(&self, context: &Context, text: &str, location: Location) -> glue::Code {
        let position = self.sema.session.sources.position(location);
        let (file, line) = position.map(|position| (position.file.name.clone(), position.line)).unwrap_or_default();
        let argument = |word: &str| context.substitutions.iter().find(|(name, _)| name == word);
        let text = match context.substitutions.is_empty() {
            true => text.to_owned(),
            false => replace_everywhere(text, |word| argument(word).map(|(_, argument)| argument.as_str())),
        };
        glue::Code { text, file, line }
    }

    /// As [`Self::c_code`], with the braces that the code was written in.
    pub fn c_block(&self, context: &Context, code: &ast::Code) -> glue::Code {
        match code.delimiter {
            Delimiter::Braces => {
                // A directive must start its line, so the brace goes on the one above.
                let gap = if code.text.starts_with('#') { "\n" } else { "" };
                let block = self.c_code(context, &format!("{{{gap}{}\n}}", code.text), code.location);
                glue::Code { line: block.line.saturating_sub(gap.len() as u32), ..block }
            }
            _ => self.c_code(context, &code.text, code.location),
        }
    }

    pub fn lua_code(&mut self, code: &ast::Code) -> LuaCode {
        LuaCode { text: code.text.to_string(), place: self.place(code.location) }
    }

    pub fn insert(&mut self, context: &Context, section: &str, code: &ast::Code) {
        let c_section = section_named(section);
        if self.is_importing || (c_section.is_none() && !matches!(section, "lua" | "luacode")) {
            return;
        }
        let mut code = code.clone();
        if code.delimiter == Delimiter::Quotes {
            let Some(file) = preprocess::load(self.sema.session, &code.text, code.location) else { return };
            self.has_unread_code = true;
            let file = self.sema.session.sources.file(file);
            (code.text, code.location) = (file.text.as_ref().into(), file.start());
        }
        if let Some(section) = c_section {
            let code = self.c_code(context, &code.text, code.location);
            self.glue.block(section, code);
        } else {
            let code = self.lua_code(&code);
            self.interface.lua_code.push(code);
        }
    }

    pub fn fragment(&mut self, context: &Context, fragment: &ast::Fragment) {
        let name = self.c_code(context, &fragment.name, Location::NONE).text;
        let Some(code) = &fragment.code else {
            if self.is_importing {
                return;
            }
            self.has_unread_code = true;
            return self.glue.use_fragment(&name);
        };
        let Some(section) = section_named(fragment.section.as_deref().unwrap_or("header")) else { return };
        let lists = fragment.attributes.iter().filter(|setting| setting.name == "fragment");
        let names = lists.filter_map(|setting| setting.value.as_deref()).flat_map(|list| list.split(','));
        let requires = names.map(|name| self.c_code(context, name.trim(), Location::NONE).text).collect();
        let code = self.c_code(context, &code.text, code.location);
        let code = self.with_glue(context.scope, |glue, matcher| glue.expand_fragment(matcher, code));
        self.glue.define_fragment(&name, glue::Fragment { section, code, requires });
    }

    pub fn native(&mut self, context: &Context, lua_name: &str, function: Symbol, location: Location) {
        let name = self.text(function).to_owned();
        let piece = self.unit.has_code.then(|| self.glue.address(&name));
        let callee = Callee::Native(Address { exported: Some(name.clone()), piece, prefers_piece: false });
        let place = self.place(location);
        let id = self.add_function(Function { name, place, callee, ..Function::default() });
        let subject = Subject::new(context, lua_name, Kind::Function, location);
        self.export(&subject, lua_name.to_owned(), Export::Functions(vec![id]));
    }

    pub fn with_glue<T>(&mut self, scope: ScopeId, ask: impl FnOnce(&mut glue::Builder, &mut Matcher) -> T) -> T {
        ask(&mut self.glue, &mut Matcher { sema: &mut self.sema, typemaps: &mut self.typemaps, scope })
    }

    pub fn piece(&mut self, scope: ScopeId, function: &Function, target: Target) -> PieceId {
        self.with_glue(scope, |glue, matcher| glue.function(matcher, function, target))
    }
}

#[cfg(test)]
mod tests {
    use super::replace_words;

    #[test]
    fn only_whole_words_outside_literals_are_replaced() {
        let replaced = replace_words(r#"T TT "T\"T" 'T' $T T// it's T"#, |word| (word == "T").then_some("int"));
        assert_eq!(replaced, r#"int TT "T\"T" 'T' $T int// it's int"#);
    }
}
