//! The macros that exist before any file is read: the target's, the command line's, and those that are computed.

use std::sync::Arc;

use super::library;
use super::macros::Macro;
use super::search::Request;
use super::state::{FrameKind, Preprocessor};
use super::substitute::stringify;
use crate::syntax::{FileRole, SourceFile, Token, TokenKind, sym};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Builtin {
    File,
    FileName,
    Line,
    Counter,
    IncludeLevel,
    HasInclude,
    HasIncludeNext,
    HasAttribute,
    HasStandardAttribute,
    HasIntrinsic,
}

const BUILTINS: [(&str, Builtin); 11] = [
    ("__FILE__", Builtin::File),
    ("__FILE_NAME__", Builtin::FileName),
    ("__LINE__", Builtin::Line),
    ("__COUNTER__", Builtin::Counter),
    ("__INCLUDE_LEVEL__", Builtin::IncludeLevel),
    ("__has_include", Builtin::HasInclude),
    ("__has_include_next", Builtin::HasIncludeNext),
    ("__has_attribute", Builtin::HasAttribute),
    ("__has_c_attribute", Builtin::HasStandardAttribute),
    ("__has_cpp_attribute", Builtin::HasStandardAttribute),
    ("__has_builtin", Builtin::HasIntrinsic),
];

const ATTRIBUTES: &str = "abi_tag access alias aligned alloc_align alloc_size always_inline artificial assume_aligned \
    cleanup cold common const constructor copy deprecated designated_init destructor error externally_visible \
    fallthrough flatten format format_arg gnu_inline hot ifunc leaf malloc may_alias mode ms_abi no_instrument_function \
    no_sanitize no_sanitize_address no_sanitize_thread no_sanitize_undefined noclone nocommon noinline noipa nonnull \
    nonstring noplt noreturn nothrow optimize packed pure retain returns_nonnull returns_twice section sentinel symver \
    sysv_abi target tls_model transparent_union unavailable unused used vector_size visibility warn_unused_result \
    warning weak weakref";

const STANDARD_ATTRIBUTES: [(&str, &str); 8] = [
    ("deprecated", "201309"),
    ("fallthrough", "201603"),
    ("likely", "201803"),
    ("maybe_unused", "201603"),
    ("no_unique_address", "201803"),
    ("nodiscard", "201907"),
    ("noreturn", "200809"),
    ("unlikely", "201803"),
];

const BUILTIN_FUNCTIONS: &str = "add_overflow alloca assume_aligned bswap16 bswap32 bswap64 choose_expr clz clzl clzll \
    constant_p ctz ctzl ctzll dynamic_object_size expect ffs frame_address huge_val huge_valf inf inff isinf isnan \
    memcmp memcpy memset mul_overflow nan nanf object_size offsetof popcount popcountl popcountll prefetch \
    return_address strlen sub_overflow trap types_compatible_p unreachable";

impl Preprocessor<'_> {
    /// Defines everything that a file may take for granted.
    pub(super) fn predefine(&mut self) {
        for (name, builtin) in BUILTINS {
            let takes_arguments = name.starts_with("__has");
            self.macros.add(Macro {
                name: self.session.intern(name),
                parameters: takes_arguments.then(|| vec![sym::VA_ARGS]),
                variadic: takes_arguments,
                builtin: Some(builtin),
                predefined: true,
                ..Macro::default()
            });
        }
        let language = if self.session.options.cxx { "cxx" } else { "c" };
        let tool: &[&str] = match self.mode {
            _ if self.is_swig() => &["swig"],
            super::state::Mode::Truth => &["gcc", "types", "wrapper"],
            _ => &["gcc", "types"],
        };
        let dialect: &[&str] = match self.session.options.standard.as_deref() {
            Some("gnu++14") => &["cxx14"],
            Some("gnu++20") => &["cxx20"],
            Some("gnu++2b") => &["cxx20", "cxx23"],
            _ => &[],
        };
        for name in [std::env::consts::OS, std::env::consts::ARCH, language].iter().chain(tool).chain(dialect) {
            let path = format!("c/predefined/{name}.h");
            if let Some(text) = library::file(&path) {
                self.read_predefined(library::display_name(&path), text.into());
            }
        }
        for define in self.session.options.defines.clone() {
            let (name, value) = define.split_once('=').unwrap_or((&define, "1"));
            let line = format!("#define {name} {value}").replace(['\n', '\r'], " ");
            self.read_predefined("<command line>".into(), line.into());
        }
    }

    fn read_predefined(&mut self, name: String, text: Arc<str>) {
        let mut file = SourceFile::new(name, text, FileRole::Fragment);
        file.built_in = true;
        self.enter_source(file, None, FrameKind::Predefined);
        self.run();
    }

    /// Defines `SWIGIMPORTED` for the time of an `%import`.
    pub(super) fn mark_imported(&mut self, imported: bool) {
        let name = Token::new(TokenKind::Identifier, self.session.intern("SWIGIMPORTED"), Default::default());
        self.macros.set(name.symbol, None);
        if imported {
            let one = Token::new(TokenKind::Number, self.session.intern("1"), name.location);
            self.define(name, &[name, one], false);
        }
    }

    pub(super) fn expand_builtin(&mut self, builtin: Builtin, name: Token, arguments: &[Token]) -> Token {
        let position = self.session.sources.position(name.location);
        let path = position.map_or("", |position| &position.file.name);
        let (line_shift, renamed) = self.frame.renumbering;
        let text = match (builtin, renamed) {
            (Builtin::File, Some(renamed)) => self.session.text(renamed).to_owned(),
            (Builtin::File, None) => stringify(path),
            (Builtin::FileName, _) => stringify(path.rsplit('/').next().unwrap_or(path)),
            (Builtin::Line, _) => (position.map_or(1, |position| i64::from(position.line)) + line_shift).to_string(),
            (Builtin::Counter, _) => {
                let value = self.counter;
                self.counter += usize::from(!self.expander.speculating);
                value.to_string()
            }
            (Builtin::IncludeLevel, _) => self.outer.len().saturating_sub(1).to_string(),
            (Builtin::HasInclude | Builtin::HasIncludeNext, _) => {
                u8::from(self.has_include(name, arguments, builtin == Builtin::HasIncludeNext)).to_string()
            }
            _ => self.feature_level(builtin, arguments).to_owned(),
        };
        let kind = if text.starts_with('"') { TokenKind::String } else { TokenKind::Number };
        Token { kind, symbol: self.session.intern(&text), ..name }
    }

    fn has_include(&mut self, operator: Token, operand: &[Token], next: bool) -> bool {
        let Some((name, angled)) = self.header_name(operator, operand) else { return false };
        self.find(Request { name: &name, angled, next }).is_ok()
    }

    /// The value of `__has_attribute(...)` and its kin.
    fn feature_level(&mut self, builtin: Builtin, operand: &[Token]) -> &'static str {
        let mut tokens = Vec::new();
        self.expand_into(operand, &mut tokens);
        let words: Vec<&str> = tokens.iter().map(|token| self.session.text(token.symbol).trim_matches('_')).collect();
        let listed = |list: &str, word| if list.split(' ').any(|known| known == word) { "1" } else { "0" };
        match (builtin, &words[..]) {
            (Builtin::HasIntrinsic, [word]) => {
                word.strip_prefix("builtin_").map_or("0", |word| listed(BUILTIN_FUNCTIONS, word))
            }
            (_, ["gnu", "::", word]) => listed(ATTRIBUTES, word),
            (_, [word]) => match STANDARD_ATTRIBUTES.iter().find(|(name, _)| name == word) {
                Some((_, version)) => version,
                None if builtin == Builtin::HasAttribute => listed(ATTRIBUTES, word),
                None => "0",
            },
            _ => "0",
        }
    }
}
