//! Rewrites a unit's assembly so that it can use another unit's variables in place of its own.
//!
//! No linker can do this: a `static` variable has no symbol to resolve, and code reaches it at a fixed distance. So
//! each use is made to fetch the address from a word, and the unit gets a table of those words, which the loader
//! redirects. A function whose address is taken is treated alike, so that it compares equal. The initializers get a
//! switch, as they must run in only one unit.
//!
//! The variables of inline functions and templates need none of this: the system's loader shares them, with the bound
//! libraries too. What cannot be redirected (a thread's variables, an operand of inline assembly, anything on another
//! processor) is *private*, and is listed with no word, so that a second copy is refused and never used.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;

use rustc_hash::{FxHashMap, FxHashSet};

use super::recipe::binding_names;

/// The table, of [`Entry`](super::family::Entry).
pub(super) const TABLE_SYMBOL: &str = "rhost_shared";
/// The text in a unit whose last character says whether its initializers and finalizers run.
pub(super) const SWITCH: [&str; 2] = ["rhost:initializers=0", "rhost:initializers=1"];

const CAN_REWRITE: bool = cfg!(target_arch = "x86_64");

#[derive(Default)]
pub(super) struct Shared {
    pub assembly: Vec<u8>,
    pub guards: Vec<String>,
    /// The variables that the system's loader shares.
    pub unique: Vec<String>,
    pub has_private_state: bool,
    pub is_permanent: bool,
}

struct Symbol {
    /// The same in every unit.
    name: String,
    is_function: bool,
}

pub(super) fn rewrite(assembly: &[u8]) -> Shared {
    // A character for each byte, since inline assembly may be in any encoding.
    let text = match std::str::from_utf8(assembly) {
        Ok(text) if text.is_ascii() => text.to_owned(),
        _ => assembly.iter().copied().map(char::from).collect(),
    };
    let mut shared = Shared::default();
    let symbols = survey(&text, &mut shared);
    let mut rewriter = Rewriter::new(&symbols);
    text.lines().for_each(|line| rewriter.line(line));
    shared.has_private_state = !rewriter.private.is_empty();
    shared.is_permanent |= shared.has_private_state;
    shared.assembly = match rewriter.finish() {
        out if out.is_ascii() => out.into_bytes(),
        out => out.chars().map(|character| character as u8).collect(),
    };
    shared
}

/// What the unit defines that another may too.
fn survey<'a>(text: &'a str, shared: &mut Shared) -> FxHashMap<&'a str, Symbol> {
    let (mut defined, mut hidden) = (Vec::new(), FxHashSet::default());
    for line in text.lines().filter_map(|line| line.strip_prefix("\t.")) {
        match line.split_once('\t').map(|(directive, rest)| (directive, rest.split_once(',').unwrap_or((rest, "")))) {
            Some(("type", (symbol, kind))) => defined.push((symbol, kind)),
            Some(("comm", (symbol, _))) => defined.push((symbol, "object")),
            Some(("hidden", (symbol, _))) => _ = hidden.insert(symbol),
            _ => {}
        }
    }
    let (places, bindings) = (local_places(text), FxHashSet::from_iter(binding_names()));
    let mut symbols = FxHashMap::default();
    for (symbol, kind) in defined {
        if symbol.starts_with("_ZGV") && !symbol.starts_with("_ZGVZ") {
            shared.guards.push(symbol.to_owned());
        }
        let is_unique = kind.contains("unique") && !hidden.contains(symbol);
        shared.is_permanent |= is_unique;
        shared.unique.extend(is_unique.then(|| symbol.to_owned()));
        let plain = symbol.trim_start_matches("_ZL").trim_start_matches(|digit: char| digit.is_ascii_digit());
        let is_glue = symbol.contains("rhost_") && plain != "rhost_types" || bindings.contains(plain);
        let is_compilers =
            ["_ZTV", "_ZTI", "_ZTS", "_ZTT", "_ZTC", "DW.ref.", "."].iter().any(|it| symbol.starts_with(it));
        let is_numbered = symbol.rsplit_once('.').is_some_and(|(_, end)| end.bytes().all(|it| it.is_ascii_digit()));
        let name = if is_numbered { places.get(symbol).cloned() } else { Some(symbol.to_owned()) };
        if let Some(name) = name.filter(|_| !(is_unique || is_glue || is_compilers)) {
            symbols.insert(symbol, Symbol { name, is_function: kind.contains("function") });
        }
    }
    symbols
}

/// gcc numbers C's local `static` variables anew in each unit, so they are named by where they are declared.
fn local_places(text: &str) -> FxHashMap<&str, String> {
    let (mut places, mut repeats) = (FxHashMap::default(), FxHashMap::<String, u32>::default());
    let (mut place, mut is_address) = (String::new(), false);
    for line in text.find(".debug_info").map_or("", |start| &text[start..]).lines() {
        let (data, comment) = line.split_once('#').unwrap_or((line, ""));
        let operand =
            data.split_whitespace().nth(1).unwrap_or_default().trim_end_matches("@dtpoff,").trim_end_matches("@dtpoff");
        match comment.trim() {
            "" if is_address && !place.is_empty() && !places.contains_key(operand) => {
                let name = format!("{}{place}", operand.split('.').next().unwrap_or_default());
                let repeat = repeats.entry(name.clone()).or_default();
                *repeat += 1;
                places.insert(operand, format!("{name}:{repeat}"));
            }
            start if start.starts_with("(DIE") => place.clear(),
            file if file.starts_with("DW_AT_decl_file") => {
                let name = file.trim_end_matches(')').rsplit(['/', '(', ' ']).next().unwrap_or_default();
                place.extend([':'].into_iter().chain(name.chars().filter(char::is_ascii_alphanumeric)));
            }
            // A value that many entries have in common is only in the comment.
            number if number.starts_with("DW_AT_decl_") => {
                let digits = if operand.is_empty() { number.rsplit('(').next().unwrap_or_default() } else { operand };
                _ = write!(place, ":{}", integer(digits.trim_end_matches(')')).unwrap_or_default());
            }
            _ => {}
        }
        is_address = matches!(comment.trim(), "DW_OP_addr" | "DW_OP_const8u");
    }
    places
}

fn integer(text: &str) -> Option<i64> {
    text.strip_prefix("0x").map_or_else(|| text.parse().ok(), |digits| i64::from_str_radix(digits, 16).ok())
}

struct Rewriter<'a> {
    symbols: &'a FxHashMap<&'a str, Symbol>,
    out: String,
    section: &'a str,
    is_inline_assembly: bool,
    /// The number of each symbol's word.
    slots: BTreeMap<&'a str, usize>,
    /// The addresses in initialized data: the symbol, and the whole expression.
    words: Vec<(&'a str, &'a str)>,
    private: BTreeSet<&'a str>,
    initializers: Vec<&'a str>,
}

impl<'a> Rewriter<'a> {
    fn new(symbols: &'a FxHashMap<&'a str, Symbol>) -> Rewriter<'a> {
        let (out, slots, private) = Default::default();
        let (words, initializers) = Default::default();
        Rewriter { symbols, out, section: "", is_inline_assembly: false, slots, words, private, initializers }
    }

    fn line(&mut self, line: &'a str) {
        let statement = line.trim_start();
        let (head, operands) = statement.split_once(['\t', ' ']).unwrap_or((statement, ""));
        let replacement = match head {
            "#APP" | "#NO_APP" => {
                self.is_inline_assembly = head == "#APP";
                None
            }
            ".section" | ".text" | ".data" | ".bss" if !self.is_inline_assembly => {
                self.section = if head == ".section" { operands.trim_start() } else { head };
                None
            }
            ".quad" | ".xword" if !self.is_inline_assembly => self.data(operands.trim()),
            _ if head.starts_with(['.', '#']) || head.ends_with(':') && operands.is_empty() => None,
            _ if !CAN_REWRITE || statement.contains("(%rip)") || statement.contains('@') => self.instruction(statement),
            _ => None,
        };
        self.out += replacement.as_deref().unwrap_or(line);
        self.out.push('\n');
    }

    fn symbol_in(&self, text: &'a str) -> Option<&'a str> {
        let is_separator = |it: char| it.is_ascii() && !it.is_ascii_alphanumeric() && !"_.$%".contains(it);
        let code = text.split('#').next().filter(|_| CAN_REWRITE).unwrap_or(text);
        code.split(is_separator).map(|word| word.trim_start_matches('$')).find(|word| self.symbols.contains_key(word))
    }

    fn data(&mut self, value: &'a str) -> Option<String> {
        if CAN_REWRITE && [".init_array", ".fini_array"].iter().any(|name| self.section.starts_with(name)) {
            self.initializers.push(value);
            return Some(format!("\t.quad .Lrhost_gate{}", self.initializers.len() - 1));
        }
        let is_variable = self.section.starts_with(".data") && !self.section.contains("._ZT");
        let symbol = self.symbol_in(value).filter(|_| is_variable)?;
        self.words.push((symbol, value));
        Some(format!(".Lrhost_word{}: .quad {value}", self.words.len() - 1))
    }

    fn instruction(&mut self, statement: &'a str) -> Option<String> {
        let mnemonic = statement.split(['\t', ' ']).next()?;
        let symbol = self.symbol_in(&statement[mnemonic.len()..])?;
        let code = statement.split('#').next()?.trim_end();
        let redirected =
            (CAN_REWRITE && !self.is_inline_assembly).then(|| self.redirect(mnemonic, code, symbol)).flatten();
        if redirected.is_none() && !self.symbols[symbol].is_function {
            self.private.insert(symbol);
        }
        redirected
    }

    /// The same instruction through the symbol's word. It leaves the flags, other registers and the red zone as they were.
    fn redirect(&mut self, mnemonic: &str, code: &'a str, symbol: &'a str) -> Option<String> {
        let (before, after) = code.split_once("(%rip)")?;
        let (before, address) = before.split_at(before.rfind(['\t', ' ', ',', '*'])? + 1);
        let is_indirect = address.strip_suffix("@GOTPCREL") == Some(symbol);
        let offset = address.replacen(symbol, "0", 1);
        if !is_indirect && (address.contains('@') || offset == address || code.contains("%rsp")) {
            return None;
        }
        let next = self.slots.len();
        let slot = format!(".Lrhost_slot{}(%rip)", self.slots.entry(symbol).or_insert(next));
        let through = |register: &str| format!("\tmovq {slot}, {register}\n\t{before}{offset}({register}){after}");
        let is_load = mnemonic.starts_with("mov") || mnemonic.starts_with("lea");
        Some(match full_register(after.trim_start_matches([',', ' '])).filter(|_| is_load) {
            _ if is_indirect => format!("\t{before}{slot}{after}"),
            Some(destination) => through(&destination),
            None if before.ends_with('*') => through("%r11"),
            None if mnemonic.starts_with("push") => format!(
                "\tpushq %rsi\n\tpushq %rsi\n\tmovq {slot}, %rsi\n\tmovq {offset}(%rsi), %rsi\n\tmovq %rsi, 8(%rsp)\n\tpopq %rsi"
            ),
            None => {
                let others = format!("{}{after}", &before[mnemonic.len()..]);
                let spare = ["si", "di", "bp"].into_iter().find(|name| !others.contains(name))?;
                let used = through(&format!("%r{spare}"));
                format!("\tleaq -128(%rsp), %rsp\n\tpushq %r{spare}\n{used}\n\tpopq %r{spare}\n\tleaq 128(%rsp), %rsp")
            }
        })
    }

    fn finish(mut self) -> String {
        let out = &mut self.out;
        _ = writeln!(out, "\t.section .rodata.rhost_switch,\"a\"\n.Lrhost_switch: .string \"{}\"", SWITCH[1]);
        for (at, function) in self.initializers.iter().enumerate() {
            _ = writeln!(out, "\t.section .text.rhost_gate{at},\"ax\"\n.Lrhost_gate{at}:");
            _ = writeln!(out, "\tcmpb $'1', .Lrhost_switch+{}(%rip)\n\tje {function}\n\tret", SWITCH[1].len() - 1);
        }
        // Each word has a section, so that a piece reaches only the variables that it uses.
        for (symbol, at) in &self.slots {
            _ = writeln!(out, "\t.section .data.rhost_slot{at},\"aw\"\n\t.balign 8\n.Lrhost_slot{at}: .quad {symbol}");
        }
        let slots = self.slots.iter().map(|(symbol, at)| (*symbol, format!(".Lrhost_slot{at}, {symbol}, {symbol}")));
        let words = self.words.iter().enumerate();
        let words = words.map(|(at, (symbol, value))| (*symbol, format!(".Lrhost_word{at}, {symbol}, {value}")));
        let private = self.private.iter().map(|symbol| (*symbol, "0, 0, 0".to_owned()));
        let (mut table, mut names) = (String::new(), String::new());
        for (at, (symbol, fields)) in private.chain(slots).chain(words).enumerate() {
            _ = writeln!(table, "\t.quad .Lrhost_name{at}, {fields}");
            _ = writeln!(names, ".Lrhost_name{at}: .string \"{}\"", self.symbols[symbol].name);
        }
        _ = writeln!(out, "\t.section .data.{TABLE_SYMBOL},\"aw\"\n\t.balign 8\n\t.globl {TABLE_SYMBOL}");
        _ = write!(out, "{TABLE_SYMBOL}:\n{table}\t.quad 0, 0, 0, 0\n\t.section .rodata.rhost_names,\"a\"\n{names}");
        self.out
    }
}

/// The whole of a register that a write to `name` replaces entirely.
fn full_register(name: &str) -> Option<String> {
    match (name.strip_prefix("%e"), name.strip_prefix("%r")) {
        (Some(rest), _) => Some(format!("%r{rest}")),
        (_, Some(rest)) if !rest.ends_with(['b', 'w']) => Some(format!("%r{}", rest.trim_end_matches('d'))),
        _ => None,
    }
}
