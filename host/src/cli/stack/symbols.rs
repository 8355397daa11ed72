//! Finds the function, file and line of an instruction, in a library's symbols and debug information.

use std::borrow::Cow;
use std::path::{Path, PathBuf};

use addr2line::gimli::{self, EndianSlice, NativeEndian};
use object::{CompressionFormat, Object, ObjectSection, ObjectSymbol, SymbolKind};
use rhost_ffi::link::{demangle, is_language_runtime, is_sanitizer_runtime};

/// One function's part in a frame. Inlining gives a frame several.
#[derive(Clone, Default)]
pub struct Call {
    pub function: Option<String>,
    /// `file:line`.
    pub place: Option<String>,
}

/// Whether a file is the toolchain's, whose insides are of no interest.
pub fn is_toolchain(file: &Path) -> bool {
    is_language_runtime(file) || is_sanitizer_runtime(file)
}

/// For each offset, at least one call, innermost first.
pub fn look_up(path: &Path, offsets: &[u64]) -> Vec<Vec<Call>> {
    let bytes = std::fs::read(path).unwrap_or_default();
    let Ok(library) = object::File::parse(&*bytes) else { return vec![vec![Call::default()]; offsets.len()] };
    let separate = debug_file(path, &library).and_then(|file| std::fs::read(file).ok()).unwrap_or_default();
    let separate = object::File::parse(&*separate).ok();
    let detailed = separate.as_ref().unwrap_or(&library);

    let load = |id: gimli::SectionId| Ok::<_, ()>(section(detailed, id.name()).unwrap_or_default());
    let sections = (!is_toolchain(path)).then(|| gimli::DwarfSections::load(load).ok()).flatten();
    let dwarf = sections.as_ref().map(|sections| sections.borrow(|bytes| EndianSlice::new(bytes, NativeEndian)));
    let context = dwarf.and_then(|dwarf| addr2line::Context::from_dwarf(dwarf).ok());

    let calls_at = |&offset: &u64| {
        let mut calls = context.as_ref().and_then(|context| calls_in_dwarf(context, offset)).unwrap_or_default();
        let mut outermost = calls.pop().unwrap_or_default();
        outermost.function = outermost
            .function
            .or_else(|| symbol_at(library.dynamic_symbols(), offset).or_else(|| symbol_at(detailed.symbols(), offset)));
        calls.push(outermost);
        calls
    };
    offsets.iter().map(calls_at).collect()
}

/// Where distributions and `objcopy --add-gnu-debuglink` put what they strip.
fn debug_file(path: &Path, library: &object::File) -> Option<PathBuf> {
    if library.section_by_name(".debug_info").is_some() {
        return None;
    }
    let by_id = library.build_id().ok().flatten().and_then(<[u8]>::split_first).map(|(first, rest)| {
        let rest: String = rest.iter().map(|byte| format!("{byte:02x}")).collect();
        PathBuf::from(format!("/usr/lib/debug/.build-id/{first:02x}/{rest}.debug"))
    });
    let link = library.gnu_debuglink().ok().flatten().map(|(name, _)| String::from_utf8_lossy(name).into_owned());
    let beside =
        link.into_iter().flat_map(|name| [path.with_file_name(&name), path.with_file_name(".debug").join(name)]);
    by_id.into_iter().chain(beside).find(|file| file != path && file.is_file())
}

fn section<'a>(file: &object::File<'a>, name: &str) -> Option<Cow<'a, [u8]>> {
    let stored = file.section_by_name(name)?.compressed_data().ok()?;
    match stored.format {
        CompressionFormat::None => Some(stored.data.into()),
        CompressionFormat::Zlib => {
            let size = stored.uncompressed_size as usize;
            miniz_oxide::inflate::decompress_to_vec_zlib_with_limit(stored.data, size).ok().map(Cow::Owned)
        }
        _ => None,
    }
}

fn calls_in_dwarf(context: &addr2line::Context<EndianSlice<NativeEndian>>, offset: u64) -> Option<Vec<Call>> {
    let (mut frames, mut calls) = (context.find_frames(offset).skip_all_loads().ok()?, Vec::new());
    let here = std::env::current_dir().unwrap_or_default();
    while let Ok(Some(frame)) = frames.next() {
        let function = frame.function.and_then(|name| Some(demangle(&name.raw_name().ok()?)));
        let place = frame.location.and_then(|location| {
            let file = Path::new(location.file?);
            Some(format!("{}:{}", file.strip_prefix(&here).unwrap_or(file).display(), location.line?))
        });
        calls.push(Call { function, place });
    }
    Some(calls)
}

/// Of several names for one function, the plainest.
fn symbol_at<'a>(symbols: impl Iterator<Item = impl ObjectSymbol<'a>>, offset: u64) -> Option<String> {
    let covering = symbols
        .filter(|symbol| symbol.kind() == SymbolKind::Text && offset.wrapping_sub(symbol.address()) < symbol.size());
    let names = covering.filter_map(|symbol| symbol.name().ok());
    // GCC names the pieces of `f` as `f.part.0` and `f.cold`.
    names.filter_map(|name| name.split('.').next()).min_by_key(|name| name.len()).map(demangle)
}
