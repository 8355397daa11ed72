//! `--c-leaks`: which blocks the libraries have allocated, and where.
//!
//! The heap watcher, or a sanitizer, tells of every allocation in the process. One is a library's if it is made during a
//! script's call into C, or by a thread of the library's. What the C library keeps for itself, such as its time zones,
//! is no leak: it is told by being reachable from that library's own variables.

use std::collections::BTreeMap;
use std::ffi::{CStr, c_void};
use std::ops::{ControlFlow, Range};
use std::ptr::{NonNull, null_mut};
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};

use rhost_ffi::link::{Image, is_sanitizer_runtime};

use crate::cli::stack::{self, Location, Start};
use crate::cli::{allocator, sanitizer};
use crate::runtime;

pub const WATCHER: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/heap_watcher.so"));

const MOST_FRAMES: usize = 16;
const MOST_PLACES: usize = 10;
/// What these allocate is held from a thread's own storage or from another block of libc's, or by `rhost.exception`.
const KEEPERS: [&str; 8] =
    ["__cxa_", "_IO_file_doallocate", "dl", "_dl_", "pthread_", "strerror", "strsignal", "__tls_get_addr"];

#[derive(Clone)]
struct Block {
    size: usize,
    /// It was made since [`begin`].
    is_new: bool,
    frames: Vec<usize>,
    /// The C function that the script called, and the script's line.
    call: Option<(&'static str, String)>,
}

/// Where the code is that is not a library's.
struct Surroundings {
    program: Range<usize>,
    watcher: Range<usize>,
    runtime: Vec<Range<usize>>,
    main_thread: libc::pthread_t,
}

static BLOCKS: Mutex<BTreeMap<usize, Block>> = Mutex::new(BTreeMap::new());
static SURROUNDINGS: OnceLock<Surroundings> = OnceLock::new();

fn blocks() -> MutexGuard<'static, BTreeMap<usize, Block>> {
    BLOCKS.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Starts to follow the heap, or says why that cannot be done.
pub fn watch() -> Result<(), &'static str> {
    type Install = extern "C" fn(extern "C" fn(*mut c_void, usize), extern "C" fn(*mut c_void)) -> i32;
    extern "C" fn on_malloc(new: *mut c_void, size: usize) {
        on_change(null_mut(), new, size);
    }
    extern "C" fn on_free(old: *mut c_void) {
        on_change(old, null_mut(), 0);
    }

    let (hook, install) = (
        sanitizer::function(c"rhost_on_heap_change"),
        sanitizer::function(c"__sanitizer_install_malloc_and_free_hooks"),
    );
    let watcher = hook.or(install).and_then(|inside| Image::containing(inside.addr().get()));
    let watcher =
        watcher.ok_or("--c-leaks cannot preload its library; it needs /proc, and memory files that can be run")?;
    if sanitizer::is_heap_watched() && !is_sanitizer_runtime(watcher.path()) {
        return Err("--c-leaks cannot see past valgrind's allocator; use valgrind's own --leak-check=full");
    }
    SURROUNDINGS.get_or_init(|| Surroundings {
        program: Image::find(Image::is_program).map_or(0..0, |image| image.span()),
        watcher: watcher.span(),
        runtime: Image::all().iter().filter(|image| image.is_language_runtime()).map(Image::span).collect(),
        // SAFETY: `pthread_self` has no preconditions.
        main_thread: unsafe { libc::pthread_self() },
    });
    // SAFETY: the variable and the function have these types, and no other thread exists yet.
    unsafe {
        match (hook, install) {
            (Some(hook), _) => hook.cast().write(on_change as extern "C" fn(_, _, _)),
            (_, install) => {
                _ = install.map(|install| std::mem::transmute::<NonNull<c_void>, Install>(install)(on_malloc, on_free))
            }
        }
    }
    Ok(())
}

extern "C" fn on_change(old: *mut c_void, new: *mut c_void, size: usize) {
    if allocator::is_own_request() {
        return;
    }
    // SAFETY: the pointer is this thread's `errno`, which the allocator's caller may read.
    let errno = unsafe { *libc::__errno_location() };
    // A block that grows is still the block that it was.
    let block = if old.is_null() { describe_new_block() } else { blocks().remove(&hide(old.addr())) };
    if let Some(block) = block.filter(|_| !new.is_null()) {
        blocks().insert(hide(new.addr()), Block { size, ..block });
    }
    // SAFETY: as above.
    unsafe { *libc::__errno_location() = errno };
}

/// Keeps the order of addresses, and keeps LeakSanitizer from taking them for pointers. It is its own inverse.
fn hide(address: usize) -> usize {
    address ^ (1 << (usize::BITS - 1))
}

fn describe_new_block() -> Option<Block> {
    let (around, call) = (SURROUNDINGS.get()?, runtime::running_call());
    // SAFETY: `pthread_self` has no preconditions.
    if call.is_none() && unsafe { libc::pthread_self() } == around.main_thread {
        return None;
    }
    let (mut frames, mut has_library) = (Vec::new(), false);
    let visit = |address| {
        let is_own = around.program.contains(&address);
        if !is_own && !around.watcher.contains(&address) {
            has_library |= !around.is_runtime(address);
            frames.push(address);
        }
        // A mock's call of the real function comes from rhost, and the library's line is further out.
        let is_enough = frames.len() == MOST_FRAMES || (is_own && (has_library || call.is_none()));
        if is_enough { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    };
    // SAFETY: the stack is that of a running call.
    unsafe { stack::walk(Start::Caller, visit) };
    while has_library && frames.pop_if(|address| around.is_runtime(*address)).is_some() {}
    let call = call.map(|(function, thread)| {
        let line = stack::lua_frames(thread).find(|frame| frame.currentline > 0).map(|frame| {
            // SAFETY: Lua has filled in a C string.
            format!("{}:{}", unsafe { CStr::from_ptr(frame.short_src.as_ptr()) }.to_string_lossy(), frame.currentline)
        });
        (function, line.unwrap_or_default())
    });
    (has_library || call.is_some()).then_some(Block { size: 0, is_new: true, frames, call })
}

impl Surroundings {
    fn is_runtime(&self, address: usize) -> bool {
        self.runtime.iter().any(|span| span.contains(&address))
    }
}

/// What exists now is not the next test's doing.
pub fn begin() {
    blocks().values_mut().for_each(|block| block.is_new = false);
}

/// Describes the blocks that were made since [`begin`] and are still there.
pub fn leaks() -> Option<String> {
    let new = |blocks: &BTreeMap<usize, Block>| blocks.values().any(|block| block.is_new);
    let mut left = Some(blocks()).filter(|blocks| new(blocks))?.clone();
    drop_runtimes_own(&mut left, SURROUNDINGS.get()?);
    let mut places = BTreeMap::<_, (usize, usize)>::new();
    for block in left.into_values().filter(|block| block.is_new) {
        let (bytes, count) = places.entry((block.frames, block.call)).or_default();
        (*bytes, *count) = (*bytes + block.size, *count + 1);
    }
    let total = places.values().copied().reduce(|one, other| (one.0 + other.0, one.1 + other.1))?;
    let mut places: Vec<_> = places.into_iter().collect();
    places.sort_by_key(|(_, amount)| std::cmp::Reverse(*amount));
    let more = places.split_off(places.len().min(MOST_PLACES)).len();

    let is_library = |address: &usize| SURROUNDINGS.get().is_some_and(|around| !around.is_runtime(*address));
    let shown = |frames: &[usize]| frames.iter().filter(|_| frames.iter().any(is_library)).filter_map(locate).collect();
    let runs: Vec<_> = places.iter().map(|((frames, _), _)| shown(frames)).collect();
    let mut text = format!("leaked {}:", describe_amount(total));
    for (((_, call), amount), lines) in places.iter().zip(stack::describe(&runs)) {
        text += &format!("\n  {} allocated at", describe_amount(*amount));
        let callers = call.iter().flat_map(|(function, line)| [format!("[C]: in function '{function}'"), line.clone()]);
        text.extend(lines.into_iter().chain(callers).map(|line| format!("\n    {line}")));
    }
    if more > 0 {
        text += &format!("\n  ... and at {more} more places");
    }
    Some(text + "\nnote: what a library allocates once and keeps is not counted if `setup` makes it do so")
}

fn describe_amount((bytes, count): (usize, usize)) -> String {
    let plural = |number| if number == 1 { "" } else { "s" };
    format!("{bytes} byte{} in {count} block{}", plural(bytes), plural(count))
}

fn locate(address: &usize) -> Option<Location> {
    Image::containing(*address)
        .map(|image| Location { file: image.path().into(), offset: (address - image.bias) as u64 })
}

/// Removes the blocks that the language's runtime made and can still reach. An open `FILE` stays: it needs closing.
fn drop_runtimes_own(left: &mut BTreeMap<usize, Block>, around: &Surroundings) {
    let is_by_runtime = |block: &Block| block.frames.first().is_some_and(|first| around.is_runtime(*first));
    let is_kept = |block: &Block| {
        block.frames.iter().take_while(|frame| around.is_runtime(**frame)).any(|frame| is_keeper(*frame))
    };
    let mut reached: Vec<_> = left.iter().filter(|(_, block)| is_kept(block)).map(|(start, _)| *start).collect();
    let open_files = sanitizer::function(c"_IO_list_all").map(|list| list.addr().get());
    let variables =
        Image::all().into_iter().filter(Image::is_language_runtime).flat_map(|image| image.data().collect::<Vec<_>>());
    // The allocator has pointers to the ends of blocks, so from here only a block's start counts.
    let held = variables.flat_map(words).filter(|(place, _)| Some(*place) != open_files).map(|(_, word)| hide(word));
    reached.extend(held.filter(|start| left.get(start).is_some_and(is_by_runtime)));

    // The lock keeps other threads from freeing a block while it is read.
    let live = blocks();
    while let Some(start) = reached.pop() {
        let Some(block) = left.remove(&start).and(live.get(&start)) else { continue };
        for (_, word) in words(hide(start)..hide(start) + block.size) {
            let around =
                left.range(..=hide(word)).next_back().filter(|(start, block)| hide(word) - *start < block.size);
            reached.extend(around.filter(|(_, block)| is_by_runtime(block)).map(|(start, _)| *start));
        }
    }
}

/// Each aligned word of mapped memory, with its address.
fn words(memory: Range<usize>) -> impl Iterator<Item = (usize, usize)> {
    let places = (memory.start.next_multiple_of(8)..memory.end.saturating_sub(7)).step_by(8);
    // SAFETY: the callers pass a library's data or a live block.
    places.map(|place| (place, unsafe { (place as *const usize).read_volatile() }))
}

fn is_keeper(address: usize) -> bool {
    // SAFETY: `dladdr` takes any address, and fills in null or the loader's own C strings.
    let [file, function] = unsafe {
        let mut found: libc::Dl_info = std::mem::zeroed();
        libc::dladdr(address as *const c_void, &mut found);
        [found.dli_fname, found.dli_sname]
            .map(|name| if name.is_null() { c"" } else { CStr::from_ptr(name) }.to_string_lossy())
    };
    file.contains("/ld-linux") || KEEPERS.iter().any(|start| function.starts_with(start))
}
