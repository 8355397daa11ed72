//! Writes the C or C++ source of the helper library: the author's blocks, and the least glue that gives each piece of
//! them an address.
//!
//! Every piece is a separate text, which is compiled when it is first used. The text relies on the headers
//! in `library/glue`.

mod bodies;
mod contract;
mod descriptors;
mod driver;
mod expand;
mod frame;
mod instance;
mod local;
mod naming;
mod piece;
mod request;
mod spelling;
mod text;
mod writer;

use std::fmt::Write;

use rustc_hash::{FxHashMap, FxHashSet};

pub use instance::{Argument, C_PROBE, INSTANCE_FILE, INSTANCE_MARK, PIECES_PER_INSTANCE, Request};
pub use request::*;
pub use writer::{PIECE_PREFIX, PIECE_SEPARATOR};

use crate::model::{Helper, Interface, PieceId, PiecePlan, Place};
use descriptors::Descriptors;
use spelling::Marks;
use text::quote;
use writer::Writer;

/// The headers of the standard types that an interface may use without including them.
const STANDARD_HEADERS: &[(&str, &[&str])] = &[
    ("string", &["string", "basic_string", "wstring"]),
    ("string_view", &["string_view", "basic_string_view"]),
    ("sstream", &["ostringstream", "basic_ostringstream", "basic_istringstream", "basic_stringstream"]),
    ("fstream", &["basic_ofstream", "basic_ifstream", "basic_fstream"]),
    ("vector", &["vector"]),
    ("array", &["array"]),
    ("deque", &["deque"]),
    ("map", &["map"]),
    ("complex", &["complex"]),
    ("memory", &["unique_ptr", "shared_ptr", "auto_ptr", "weak_ptr"]),
    ("stdexcept", &["out_of_range", "runtime_error", "logic_error", "invalid_argument"]),
];

/// Collects the code of one interface. Asking for a piece compiles nothing.
#[derive(Default)]
pub struct Builder {
    is_cxx: bool,
    /// The text of each [`Section`].
    sections: [String; 5],
    includes: Vec<String>,
    /// Those not yet emitted are present.
    fragments: FxHashMap<String, Option<Fragment>>,
    pieces: Vec<String>,
    plans: Vec<PiecePlan>,
    /// What the next piece's plan starts from.
    pub plan: Planning,
    pub has_literal_operators: bool,
    bodies: bodies::Bodies,
    descriptors: Descriptors,
}

/// When the pieces that are being asked for will be compiled.
#[derive(Clone, Copy, Debug, Default)]
pub struct Planning {
    /// The group that they join. With none, each is compiled alone.
    pub group: Option<u32>,
    pub is_instance: bool,
}

impl Planning {
    /// With the interface's own code, which SWIG too compiles as a whole.
    pub const OWN: Planning = Planning { group: Some(0), is_instance: false };
}

impl Builder {
    pub fn new(is_cxx: bool) -> Builder {
        Builder { is_cxx, ..Builder::default() }
    }

    /// Starts a group, for pieces that are never used apart. Gives the plan to restore after the last of them.
    pub fn begin_group(&mut self) -> Planning {
        let group = Planning { group: Some(self.pieces.len() as u32 + 1), ..self.plan };
        std::mem::replace(&mut self.plan, group)
    }

    /// Takes `count` pieces that are already written, in one text, as the first.
    pub fn adopt(&mut self, source: String, count: usize) {
        let outer = self.begin_group();
        self.add(source);
        (1..count).for_each(|_| _ = self.add(String::new()));
        self.plan = outer;
    }

    /// Adds one of the author's blocks.
    pub fn block(&mut self, section: Section, code: Code) {
        if !code.text.trim().is_empty() {
            let file = quote(&code.file.replace('\0', ""));
            _ = write!(self.sections[section as usize], "\n#line {} {file}\n{}\n", code.line.max(1), code.compilable());
        }
    }

    /// Includes a header that declares pieces and that no block includes. Repeats are ignored.
    pub fn include(&mut self, path: &str) {
        if !self.includes.iter().any(|known| known == path) {
            self.includes.push(path.to_owned());
        }
    }

    /// The first definition of a name stands.
    pub fn define_fragment(&mut self, name: &str, fragment: Fragment) {
        self.fragments.entry(name.to_owned()).or_insert(Some(fragment));
    }

    /// Emits a fragment, once. Typemaps do this for their own.
    pub fn use_fragment(&mut self, name: &str) {
        let mut waiting = Vec::from_iter(self.take_fragment(name));
        while let Some(mut fragment) = waiting.pop() {
            if fragment.requires.is_empty() {
                self.block(fragment.section, fragment.code);
                continue;
            }
            let required = self.take_fragment(&fragment.requires.remove(0));
            waiting.push(fragment);
            waiting.extend(required);
        }
    }

    fn take_fragment(&mut self, name: &str) -> Option<Fragment> {
        match self.fragments.get_mut(name) {
            Some(fragment) => fragment.take(),
            // SWIG's library has a fragment for each standard header, named as it is included.
            None if name.starts_with('<') && name.ends_with('>') && !name.contains('\n') => {
                self.fragments.insert(name.to_owned(), None);
                let code = Code { text: format!("#include {name}"), file: "<generated>".to_owned(), line: 1 };
                Some(Fragment { code, ..Fragment::default() })
            }
            None => None,
        }
    }

    /// Sets the helper of an interface that is otherwise complete, if it has any piece, generic function, macro or `%init`.
    pub fn finish(mut self, interface: &mut Interface, include_folders: Vec<String>, defines: Vec<String>) {
        self.plan = Planning::OWN;
        let init = self.init();
        let has_templates = interface.functions.iter().any(|function| function.generic.is_some())
            || !interface.macros.exports.is_empty()
            || interface.classes.values().any(|class| class.is_deferred);
        if self.pieces.is_empty() && !has_templates {
            return;
        }
        self.descriptors.add_mentioned(interface, self.sections.iter().chain(&self.pieces).map(String::as_str));
        let table = self.descriptors.table(&mut interface.types);
        let marks = Marks::new(interface);
        let [begin, runtime, header, wrapper, _] = &self.sections;
        let name = format!("#define SWIG_name {}\n", quote(&interface.name.replace('\0', "")));
        let includes: String = self.includes.iter().map(|path| include_directive(path)).collect();
        let mut blocks = [runtime, header, &includes, wrapper].map(String::as_str).concat();
        self.bodies.share(&marks, &mut blocks, &mut self.pieces);
        let pieces: Vec<String> = self.pieces.iter().map(|piece| marks.resolve(piece)).collect();
        let standard =
            if self.is_cxx { standard_includes(pieces.iter().chain([begin, &blocks])) } else { String::new() };
        interface.helper = Some(Helper {
            begin: feature_macros(header) + begin,
            blocks: [name, table, standard, blocks].concat(),
            pieces,
            init,
            include_folders,
            defines,
            plans: self.plans,
            headers: self.includes,
            has_literal_operators: self.has_literal_operators,
            ..Helper::default()
        });
    }

    fn init(&mut self) -> Option<PieceId> {
        let code = std::mem::take(&mut self.sections[Section::Init as usize]);
        if code.is_empty() {
            return None;
        }
        let mut writer = self.writer(None);
        let (user, function) = (writer.name("init"), writer.name("function"));
        writer.line(&format!("static void {user}(lua_State *L) {{{code}}}"));
        writer.line(&format!("static int {function}(lua_State *L) {{ {user}(L); return 0; }}"));
        Some(self.add(writer.finish(&function)))
    }

    /// For the next piece.
    fn writer(&self, place: Option<Place>) -> Writer {
        Writer::new(PieceId(self.pieces.len() as u32), place)
    }

    fn add(&mut self, source: String) -> PieceId {
        let id = PieceId(self.pieces.len() as u32);
        let Planning { group, is_instance } = self.plan;
        self.plans.push(PiecePlan { group: group.unwrap_or(id.0 + 1), is_instance });
        self.pieces.push(source);
        id
    }
}

impl Code {
    /// Without NULs, which are marks, and with the `%#` that hides a directive from SWIG made plain.
    fn compilable(&self) -> String {
        let plain = |line: &str| match line.trim_start().starts_with("%#") {
            true => line.replacen("%#", "#", 1),
            false => line.to_owned(),
        };
        self.text.replace('\0', " ").split_inclusive('\n').map(plain).collect()
    }
}

/// A header's name has no escapes, so one that cannot be written is an error.
pub fn include_directive(path: &str) -> String {
    match path.contains(['"', '\n', '\r', '\0']) {
        true => format!("\n#error {}\n", quote(&format!("cannot include {}", path.replace('\0', "")))),
        false => format!("\n#include \"{path}\"\n"),
    }
}

/// The directives for the standard headers that `source` needs and that `blocks` lacks.
pub fn missing_standard_headers(source: &str, blocks: &str) -> String {
    let needed = standard_includes([&source.to_owned()].into_iter());
    needed.split_inclusive('\n').filter(|line| !blocks.contains(line)).collect()
}

fn standard_includes<'a>(texts: impl Iterator<Item = &'a String>) -> String {
    let word = |rest: &'a str| &rest[..rest.bytes().take_while(|byte| text::is_word_byte(*byte)).count()];
    let used: FxHashSet<&str> = texts.flat_map(|text| text.split("std::").skip(1).map(word)).collect();
    let needed = STANDARD_HEADERS.iter().filter(|(_, names)| names.iter().any(|name| used.contains(name)));
    needed.map(|(header, _)| format!("#include <{header}>\n")).collect()
}

/// `_GNU_SOURCE` and its kin work only before the first system header, and rhost's own headers come before the blocks.
fn feature_macros(blocks: &str) -> String {
    let lines = blocks.lines().map(str::trim).take_while(|line| !line.starts_with("#i"));
    let is_feature = |name: &str| name.starts_with('_') && (name.ends_with("_SOURCE") || name.ends_with("_BITS"));
    let defines = lines
        .filter(|line| line.strip_prefix("#define ").and_then(|rest| rest.split(' ').next()).is_some_and(is_feature));
    defines.map(|line| format!("{line}\n")).collect()
}
