//! Writes the counts of libraries built with `--coverage`, which they do by themselves only when the process exits.

use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use object::{Object, ObjectSymbol, ReadCache};
use rhost_ffi::link::Image;

/// What GCC's and clang's runtimes run at exit. Each library has its own, which it does not export.
const WRITERS: [&str; 3] = ["__gcov_exit", "llvm_writeout_files", "__llvm_profile_write_file"];

static IS_DISOWNED: AtomicBool = AtomicBool::new(false);

/// For a forked process, whose counts are mostly its parent's.
pub fn disown() {
    IS_DISOWNED.store(true, Relaxed);
}

/// For a process that will not exit normally. The counts are added to the files, so this must be its last act.
pub fn save() {
    let is_installed = |image: &Image| ["/lib", "/usr/lib"].iter().any(|folder| image.path().starts_with(folder));
    for image in Image::all().iter().filter(|image| !IS_DISOWNED.load(Relaxed) && !is_installed(image)) {
        for offset in writers(image).unwrap_or_default() {
            // SAFETY: the file that is loaded there has this function, which takes nothing.
            unsafe { std::mem::transmute::<usize, extern "C" fn()>(image.bias + offset)() };
        }
    }
}

fn writers(image: &Image) -> Option<Vec<usize>> {
    let data = ReadCache::new(std::fs::File::open(image.path()).ok()?);
    let file = object::File::parse(&data).ok()?;
    // Whole, as the cache would make a system call for each name.
    let names = object::ObjectSection::data(&file.section_by_name(".strtab")?).ok()?;
    let has_writer =
        names.split(|&byte| byte == 0).any(|name| WRITERS.iter().any(|writer| name.ends_with(writer.as_bytes())));
    let symbols = has_writer.then(|| file.symbols())?.filter(|symbol| symbol.is_definition());
    let found = symbols.filter(|symbol| symbol.name().is_ok_and(|name| WRITERS.contains(&name)));
    Some(found.map(|symbol| symbol.address() as usize).collect())
}
