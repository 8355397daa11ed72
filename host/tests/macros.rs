//! The function-like macros of system headers, on seeded numbers: whatever gcc makes a constant of, rhost must too.
//!
//! `RHOST_HEADERS="a.h b.h"` puts other headers in place of the C library's, and `RHOST_FLAGS` adds `-I` and `-D` flags.

#![cfg(feature = "cli")]

mod support;

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use support::{Scratch, check_each, run};

const HEADERS: &str =
    "math.h sys/wait.h sys/stat.h sys/param.h sys/ioctl.h sys/socket.h netinet/ip.h elf.h stdint.h syslog.h";
const SAMPLES: usize = 12;

/// Prints a line of Lua for a constant of any arithmetic type.
const SHOW: &str = r#"
#define SHOW(text, call) { \
  static const __auto_type value = call; \
  _Generic(value + 0, float: real, double: real, long double: real, default: whole)(text, value * 1); }
static void real(const char *text, double value) { __builtin_printf("compare(\"%a\", %s)\n", value, text); }
static void whole(const char *text, long long value) { __builtin_printf("compare(0x%llx, %s)\n", value, text); }
"#;

const COMPARE: &str = r#"
local specials = { inf = math.huge, ["-inf"] = -math.huge }
function compare(want, name, ...)
  want = specials[want] or tonumber(want) or "nan"
  local _, got = pcall(function(...) return subject[name](...) end, ...)
  -- C defines neither, and gcc folds some of them without a word.
  local given = " " .. table.concat({ ... }, " ") .. " "
  if tostring(got):find "does not fit the integer" and given:find "%." then return end
  if tostring(got):find "division by zero" and given:find " 0 " then return end
  if type(got) == "string" and #got == 1 then got = string.unpack("b", got) end
  if type(got) == "boolean" then got = got and 1 or 0 end
  if got ~= got then got = "nan" end
  if got ~= want or math.type(got) ~= math.type(want) then
    print(("%s(%s): gcc has %s, rhost has %s"):format(name, table.concat({ ... }, ", "), want, got))
  end
end
dofile "facts.lua"
"#;

#[test]
fn numeric_macros_agree_with_gcc() {
    let chosen = std::env::var("RHOST_HEADERS");
    let headers = chosen.as_deref().unwrap_or(HEADERS).split_whitespace();
    check_each(&headers.map(PathBuf::from).collect::<Vec<_>>(), |header| {
        let count = agrees_with_gcc(header);
        assert!(count > 20 || chosen.is_ok(), "only {count} calls were compared");
    });
}

/// Panics with every difference, or gives the number of calls compared.
fn agrees_with_gcc(header: &Path) -> usize {
    let include = format!("#include <{}>\n", header.display());
    let scratch = Scratch::with(&[("subject.h", &include), ("compare.lua", COMPARE)]);
    let flags = std::env::var("RHOST_FLAGS").unwrap_or_default();
    let facts = gcc_facts(&scratch, &flags, calls(&scratch, &flags));
    scratch.write("facts.lua", &facts);
    let compared = scratch.rhost(&format!("run compare.lua --iface subject.h --no-cc {flags}")).success();
    assert!(compared.stdout.is_empty(), "{}:\n{}", header.display(), compared.stdout);
    let names: BTreeSet<_> = facts.lines().filter_map(|line| line.split('\'').nth(1)).collect();
    println!("{}: {} calls of {names:?}", header.display(), facts.lines().count());
    facts.lines().count()
}

/// Small numbers, bit patterns and floats. In C an integer is a `long`, as it is for rhost.
fn argument(seed: &mut u64, sample: usize) -> (String, &'static str) {
    *seed = seed.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
    let bits = (*seed >> 24) as i64;
    match sample % 6 {
        0 => ((bits % 4).to_string(), "L"),
        1 => ((bits % 32).to_string(), "L"),
        2 => ((bits % 0x10000).to_string(), "L"),
        3 => ((bits % 600 - 300).to_string(), "L"),
        4 => ((bits % (1 << 33)).to_string(), "L"),
        _ => (format!("{:?}", (bits % 2000 - 1000) as f64 / 8.0), ""),
    }
}

/// A use of `SHOW` for each sample of each macro that gcc has and that is not also a function.
fn calls(scratch: &Scratch, flags: &str) -> Vec<String> {
    let checked = scratch.rhost(&format!("check subject.h --all --no-cc --format json {flags}"));
    let report: serde_json::Value = serde_json::from_str(&checked.stdout).expect(&checked.stderr);
    let declared: BTreeSet<_> =
        report["declarations"].as_array().unwrap().iter().map(|it| it["name"].as_str().unwrap()).collect();
    let own = gcc(scratch, "-E -dM /dev/null").success().stdout;
    let listing = gcc(scratch, &format!("-E -dM subject.h {flags}")).success().stdout;
    let mut heads: Vec<_> = listing
        .lines()
        .filter(|line| !own.contains(line))
        .filter_map(|line| line.split(' ').nth(1)?.split_once('('))
        .collect();
    heads.sort_unstable();
    let (mut calls, mut seed) = (Vec::new(), 1);
    for (name, params) in heads.into_iter().filter(|(name, params)| !declared.contains(name) && *params != ")") {
        for sample in 0..SAMPLES {
            let arguments: Vec<_> = params.split(',').map(|_| argument(&mut seed, sample)).collect();
            let in_lua: String = arguments.iter().map(|(digits, _)| format!(", {digits}")).collect();
            let in_c: Vec<_> = arguments.iter().map(|(digits, suffix)| format!("({digits}{suffix})")).collect();
            calls.push(format!("SHOW(\"'{name}'{in_lua}\", ({name}({})))", in_c.join(", ")));
        }
    }
    calls
}

fn gcc(scratch: &Scratch, arguments: &str) -> support::Finished {
    run(scratch.command("gcc").env("LC_ALL", "C").arg("-xc").args(arguments.split_whitespace()))
}

/// gcc refuses the calls that are no constants, take no numbers, or have no defined result.
fn gcc_facts(scratch: &Scratch, flags: &str, mut calls: Vec<String>) -> String {
    loop {
        let functions: String =
            calls.iter().enumerate().map(|(index, call)| format!("static void call_{index}(void) {call}\n")).collect();
        let all: String = (0..calls.len()).map(|index| format!("call_{index}();")).collect();
        let main = format!("#undef main\nint main(void) {{ {all} }}\n");
        scratch.write(
            "facts.c",
            format!("#include \"subject.h\"\n{SHOW}#line 1 \"calls\"\n{functions}#line 1 \"main\"\n{main}"),
        );
        let built = gcc(
            scratch,
            &format!("-Werror -ftrack-macro-expansion=0 -fno-diagnostics-show-caret facts.c -o facts {flags}"),
        );
        if built.status.success() {
            return run(&mut scratch.command("./facts")).success().stdout;
        }
        let line_of = |line: &str| line.strip_prefix("calls:")?.split(':').next()?.parse::<usize>().ok();
        let refused: BTreeSet<_> = built.stderr.lines().filter_map(line_of).collect();
        let count = calls.len();
        calls = (1..).zip(calls).filter(|(line, _)| !refused.contains(line)).map(|(_, call)| call).collect();
        assert!(calls.len() < count, "{}", built.stderr);
    }
}
