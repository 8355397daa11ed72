//! Turns C frames into lines, and puts each run of them above the Lua frame that called it.

use std::collections::BTreeMap;
use std::path::Path;

use rhost_ffi::link::is_sanitizer_runtime;

use super::symbols::{Call, is_toolchain, look_up};
use super::{C_FRAME, Location, MAY_CALL_C};

/// The most lines shown for one run of C frames.
const MOST_LINES: usize = 30;

/// The lines of each run of frames, innermost first.
pub fn describe(runs: &[Vec<Location>]) -> Vec<Vec<String>> {
    let mut offsets = BTreeMap::<&Path, Vec<u64>>::new();
    for frame in runs.iter().flatten() {
        offsets.entry(&frame.file).or_default().push(frame.offset);
    }
    let mut found: BTreeMap<_, _> = offsets.iter().map(|(&file, at)| (file, look_up(file, at).into_iter())).collect();
    let mut describe_run = |run: &Vec<Location>| {
        let mut lines = Vec::new();
        for (index, frame) in run.iter().enumerate() {
            let calls = found.get_mut(&*frame.file).and_then(Iterator::next).unwrap_or_default();
            // Of `abort`'s or `qsort`'s frames, only the one that was called says anything.
            if !is_toolchain(&frame.file) || run.get(index + 1).is_none_or(|caller| !is_toolchain(&caller.file)) {
                lines.extend(calls.into_iter().filter_map(|call| line(frame, call)));
            }
        }
        shorten(&lines)
    };
    runs.iter().map(&mut describe_run).collect()
}

fn line(frame: &Location, call: Call) -> Option<String> {
    let Some(library) = frame.file.file_name().map(|name| name.display()) else {
        return Some(format!("{:#x}: an address that holds no code", frame.offset));
    };
    if is_sanitizer_runtime(&frame.file) {
        let function = call.function?;
        let function = function.trim_start_matches("__interceptor_").trim_start_matches("__asan_mem");
        let function = if ["cpy", "move", "set"].contains(&function) { &format!("mem{function}") } else { function };
        return (!function.starts_with("__")).then(|| format!("{library}: in C function '{function}'"));
    }
    Some(match (call.place, call.function) {
        (Some(place), Some(function)) => format!("{place}: in C function '{function}'"),
        (Some(place), None) => format!("{place}: in ?"),
        (None, Some(function)) => format!("{library}: in C function '{function}'"),
        (None, None) => format!("{library}+{:#x}: in ?", frame.offset),
    })
}

fn shorten(lines: &[String]) -> Vec<String> {
    let once = |same: &[String]| if same.len() > 1 { format!("{} (recursive)", same[0]) } else { same[0].clone() };
    let mut lines: Vec<_> = lines.chunk_by(|one, other| one == other).map(once).collect();
    if lines.len() > MOST_LINES {
        lines.splice(MOST_LINES.., ["...".to_owned()]);
    }
    lines
}

fn parse_frame(line: &str) -> Option<Location> {
    let (offset, file) = line.split_once(' ')?;
    Some(Location { file: file.into(), offset: u64::from_str_radix(offset, 16).ok()? })
}

/// A raw report as people read it.
pub fn render(raw: &str) -> String {
    let (frames, text): (Vec<_>, Vec<_>) = raw.lines().partition(|line| line.starts_with(C_FRAME));
    let frames: Vec<_> = frames.iter().map(|line| parse_frame(&line[C_FRAME.len()..])).collect();
    let mut runs: Vec<Vec<_>> =
        frames.split(Option::is_none).map(|run| run.iter().flatten().cloned().collect()).collect();
    // The C library starts a process between `_start` and `main`, and a thread by itself.
    let is_main_thread = runs.len() > 2 && runs.pop_if(|last| last.is_empty()).is_some();
    if let Some(last) =
        runs.last_mut().filter(|last| is_main_thread || !last.iter().all(|frame| is_toolchain(&frame.file)))
    {
        while last.pop_if(|frame| is_toolchain(&frame.file)).is_some() {}
    }

    let mut lines: Vec<String> = text.into_iter().map(str::to_owned).collect();
    let described = describe(&runs);
    let mut next = lines.iter().position(|line| line == "stack traceback:").map_or(lines.len(), |index| index + 1);
    if next == lines.len() && described.iter().any(|run| !run.is_empty()) {
        lines.pop_if(|line| line == "stack traceback:");
        lines.push("stack traceback:".into());
        next = lines.len();
    }
    for (index, run) in described.iter().enumerate().filter(|(_, run)| !run.is_empty()) {
        let caller = find_caller(&lines[next..], run).map(|offset| next + offset);
        let at = if index == 0 { next } else { caller.unwrap_or(lines.len()) };
        // rhost may itself have called the innermost run, as it does a destructor.
        let callers = lines[at..].iter().filter(|line| line.ends_with(MAY_CALL_C)).count();
        let is_taken = caller == Some(at) && callers >= described[index..].iter().filter(|run| !run.is_empty()).count();
        lines.splice(at..at, run.iter().map(|line| format!("\t{line}")));
        next = at + run.len() + usize::from(is_taken);
    }
    lines.iter().map(|line| line.trim_end_matches(MAY_CALL_C).to_owned() + "\n").collect()
}

/// The first Lua frame that could have called the run, preferring one whose name does not say otherwise.
fn find_caller(lua_frames: &[String], run: &[String]) -> Option<usize> {
    let name = |line: &'_ str| line.split('\'').nth(1).map(str::to_owned);
    let mut callers = (0..lua_frames.len()).filter(|&index| lua_frames[index].ends_with(MAY_CALL_C));
    let called = name(run.last()?);
    callers.clone().find(|&index| name(&lua_frames[index]).is_none_or(|name| Some(name) == called)).or(callers.next())
}

/// Gives files and lines to the stacks in a sanitizer's own report, and drops rhost's frames from them.
pub fn render_sanitizer_frames(output: &str) -> String {
    let program = std::env::current_exe().unwrap_or_default();
    // `#1 0x7f12  (/home/a/libx.so+0x11d2)`, or `(<unknown module>)` where a frame pointer has led it astray.
    let parse = |line: &str| {
        let (start, rest) = line.trim_start().strip_prefix('#')?.split_once("  (")?;
        start.split_once(" 0x").filter(|(number, _)| number.parse::<u32>().is_ok())?;
        let (file, offset) = rest.rsplit_once("+0x").unwrap_or(("", "0"));
        Some(Location { file: file.into(), offset: u64::from_str_radix(offset.split(')').next()?, 16).ok()? })
    };
    let lines: Vec<_> = output.lines().map(|line| (line, parse(line))).collect();
    let groups: Vec<_> = lines.chunk_by(|one, other| one.1.is_some() && other.1.is_some()).collect();
    let is_foreign = |frame: &Location| frame.file != program && frame.file.has_root();
    let run = |group: &&[(&str, Option<Location>)]| {
        group.iter().map_while(|line| line.1.clone().filter(is_foreign)).collect()
    };
    let runs: Vec<Vec<_>> = groups.iter().map(run).collect();
    if runs.iter().all(Vec::is_empty) {
        return output.to_owned();
    }
    let text = |(group, described): (&&[(&str, Option<Location>)], Vec<String>)| match group[0] {
        (line, None) => format!("{line}\n"),
        _ => described.iter().map(|line| format!("    {line}\n")).collect(),
    };
    groups.iter().zip(describe(&runs)).map(text).collect()
}
