//! Looks at a file before the loader does. The loader's messages mislead, and a file that was cut short crashes it.

use std::fs::{self, File};
use std::io::Read;
use std::path::Path;

use object::read::elf::{FileHeader, ProgramHeader};
use object::{Endianness, ReadCache, elf};

#[cfg(target_pointer_width = "64")]
type Header = elf::FileHeader64<Endianness>;
#[cfg(target_pointer_width = "32")]
type Header = elf::FileHeader32<Endianness>;

/// How much of a file is read to tell what it is. A linker script fits.
const SAMPLE_SIZE: u64 = 4096;

const PROCESSORS: [(u16, &str); 8] = [
    (3, "x86"),
    (21, "powerpc64"),
    (22, "s390x"),
    (40, "arm"),
    (62, "x86_64"),
    (183, "aarch64"),
    (243, "riscv64"),
    (258, "loongarch64"),
];

pub enum Contents {
    Library,
    /// A linker script, as `libm.so` is, with the first shared library that it names.
    Script(String),
}

/// What the file is, or why it cannot be loaded.
pub fn inspect(path: &Path) -> Result<Contents, String> {
    let metadata = fs::metadata(path).map_err(|cause| cause.to_string())?;
    if !metadata.is_file() {
        return Err(format!(
            "it is {}, not a shared library",
            if metadata.is_dir() { "a folder" } else { "a device or pipe" }
        ));
    }
    let file = File::open(path).map_err(|cause| cause.to_string())?;
    let mut sample = Vec::new();
    (&file).take(SAMPLE_SIZE).read_to_end(&mut sample).map_err(|cause| cause.to_string())?;
    match &sample[..] {
        [0x7f, b'E', b'L', b'F', ..] => check_elf(file, &sample, metadata.len()).map(|()| Contents::Library),
        [] => Err("it is empty, not a shared library".into()),
        _ if sample.starts_with(b"!<arch>") => Err("it is a static archive, not a shared library".into()),
        _ => script_target(&sample).map(Contents::Script).ok_or_else(|| "it is not a shared library".into()),
    }
}

fn check_elf(file: File, sample: &[u8], size: u64) -> Result<(), String> {
    let damaged = || "it is cut short or damaged".to_owned();
    let field = |offset: usize| Some(u16::from_ne_bytes(*sample.get(offset..)?.first_chunk()?));
    let (kind, machine) = field(16).zip(field(18)).ok_or_else(damaged)?;
    let processor =
        PROCESSORS.iter().find(|(number, _)| *number == machine).map_or("another processor", |(_, name)| name);
    let ours = std::env::consts::ARCH;
    if processor != ours && PROCESSORS.iter().any(|(_, name)| *name == ours) {
        return Err(format!("it has the wrong architecture: it is built for {processor}, and this process is {ours}"));
    }
    let bits = 32 * u32::from(sample[4]);
    if bits != usize::BITS {
        return Err(format!(
            "it has the wrong architecture: it is {bits}-bit, and this process is {}-bit",
            usize::BITS
        ));
    }
    match kind {
        1 => return Err("it is an object file, not a shared library".into()),
        2 => return Err("it is a program, not a shared library".into()),
        _ => {}
    }
    loaded_size(file).filter(|&needed| needed <= size).map(drop).ok_or_else(damaged)
}

/// How much of the file the loader will map.
fn loaded_size(file: File) -> Option<u64> {
    let data = ReadCache::new(file);
    let header = Header::parse(&data).ok()?;
    let endian = header.endian().ok()?;
    let ranges = header.program_headers(endian, &data).ok()?.iter().map(|segment| segment.file_range(endian));
    ranges.map(|(offset, size)| offset.saturating_add(size)).max()
}

fn script_target(sample: &[u8]) -> Option<String> {
    let text = std::str::from_utf8(sample).ok()?;
    let inputs = &text[text.find("GROUP").or_else(|| text.find("INPUT"))?..];
    let mut words = inputs.split(|c: char| c.is_whitespace() || matches!(c, '(' | ')' | ','));
    words
        .find(|word| word.contains(".so") || word.starts_with("-l"))
        .map(|word| word.trim_start_matches("-l").to_owned())
}
