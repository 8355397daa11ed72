//! Runs the fenced blocks of `README.md` and `docs/`, in order, in one scratch folder for each page.
//!
//! The words after a fence's language say what to do with it:
//!
//! | Fence | Meaning |
//! | --- | --- |
//! | `c file=NAME`, in any language | Writes the file. `x.c` and `x.cpp` are also built into `libx.so`. |
//! | `lua run FLAGS` | `rhost run - FLAGS` must exit with 0. |
//! | `sh run` | `sh -e` must exit with 0. `rhost`, `scripts/` and `examples/` are at hand. |
//! | `text output` | What the last block that ran must have printed. |
//! | `needs=PACKAGE`, with any of these | Only an ignored test runs the block. |

use std::path::{Path, PathBuf};

use crate::is_selected;
use crate::support::{RHOST, Scratch, check_each, entries, repository, run, run_with_input};

struct Block {
    words: Vec<String>,
    needs_packages: bool,
    text: String,
}

fn blocks(page: &Path) -> Vec<Block> {
    let page = std::fs::read_to_string(page).unwrap();
    let mut lines = page.lines();
    let mut blocks = Vec::new();
    while let Some(fence) = lines.find_map(|line| line.strip_prefix("```")) {
        let (needs, words): (Vec<_>, _) =
            fence.split_whitespace().map(String::from).partition(|word| word.starts_with("needs="));
        let text = lines.by_ref().take_while(|line| *line != "```").flat_map(|line| [line, "\n"]).collect();
        blocks.push(Block { words, needs_packages: !needs.is_empty(), text });
    }
    blocks
}

fn run_page(page: &Path, with_packages: bool) {
    let scratch = Scratch::new();
    for folder in ["scripts", "examples"] {
        std::os::unix::fs::symlink(repository(folder), scratch.path(folder)).unwrap();
    }
    let path = format!("{}:{}", Path::new(RHOST).parent().unwrap().display(), std::env::var("PATH").unwrap());
    let mut printed = None;
    for Block { words, needs_packages, text } in blocks(page) {
        match words.iter().map(String::as_str).collect::<Vec<_>>()[..] {
            _ if needs_packages && !with_packages => printed = None,
            ["lua", "run", ref flags @ ..] => {
                let finished = run_with_input(scratch.command(RHOST).args(["run", "-"]).args(flags), &text);
                assert!(finished.status.success(), "this block failed:\n{text}\n{}", finished.stderr);
                printed = Some(finished.stdout);
            }
            ["sh", "run"] => {
                printed = Some(run(scratch.command("sh").env("PATH", &path).args(["-ec", &text])).success().stdout);
            }
            ["text", "output"] => match printed.take() {
                Some(printed) => assert!(printed == text, "the page shows:\n{text}\nthe block printed:\n{printed}"),
                None => assert!(!with_packages, "no block comes before this output:\n{text}"),
            },
            [_, word] if word.starts_with("file=") => {
                let file = &word["file=".len()..];
                scratch.write(file, text);
                scratch.build_if_source(file);
            }
            [] | [_] => {}
            ref unknown => panic!("unknown fence: {}", unknown.join(" ")),
        }
    }
}

fn pages() -> Vec<PathBuf> {
    let mut pages = entries(&repository("docs"));
    pages.push(repository("README.md"));
    pages.retain(|page| page.exists() && page.extension().is_some_and(|end| end == "md") && is_selected(page));
    pages
}

#[test]
fn examples_run() {
    check_each(&pages(), |page| run_page(page, false));
}

#[test]
#[ignore = "needs the packages that each block names"]
fn examples_with_system_packages_run() {
    let mut pages = pages();
    pages.retain(|page| blocks(page).iter().any(|block| block.needs_packages));
    check_each(&pages, |page| run_page(page, true));
}
