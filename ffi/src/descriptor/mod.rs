//! An [`Interface`] as a file, which loads with no headers present. `docs/descriptor.md` gives the format.
//!
//! The model is written by position, which is compact and quick to read. Its structs take defaults for the fields that
//! an older file lacks, so the model may grow at the end of any struct, and by new variants, under a new [`VERSION`].

mod ids;
mod prune;
mod validate;

use std::fs::{self, Permissions};
use std::io::{self, Write};
use std::os::unix::fs::PermissionsExt;
use std::path::Path;

use rmpv::ValueRef;
use serde::Deserialize;

pub use prune::pruned;

use crate::model::Interface;
use crate::syntax::preprocess::multiarch;

/// The version of the format that this release writes. It reads this one and all earlier ones.
pub const VERSION: u64 = 2;

const MAGIC: &str = "rhost interface";

/// How deep arrays and maps may nest. Only namespaces nest without bound.
const DEEPEST_VALUE: usize = 128;

/// Why a descriptor was refused.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum DescriptorError {
    /// It does not start as a descriptor does.
    #[error("it is not a compiled interface")]
    NotDescriptor,
    /// It ends too soon.
    #[error("it is cut short; compile the interface again")]
    Truncated,
    /// Its bytes are not those that were written, or they describe an interface that cannot be.
    #[error("it is corrupt ({0}); compile the interface again")]
    Corrupt(String),
    /// A later release wrote it, in this version of the format.
    #[error(
        "it has format version {0}, which is newer than this rhost's {VERSION}; upgrade rhost or compile the interface again"
    )]
    Newer(u64),
    /// Its layouts and symbols are another platform's.
    #[error("it was compiled for the target {0}, and this is {here}; compile the interface again here", here = multiarch())]
    OtherTarget(String),
}

/// Whether `bytes` start as a descriptor of any version does.
pub fn is_descriptor(bytes: &[u8]) -> bool {
    bytes.len() >= MAGIC.len() + 2 && starts_like_descriptor(bytes)
}

/// An array of up to fifteen values whose first is [`MAGIC`], as far as `bytes` go.
fn starts_like_descriptor(bytes: &[u8]) -> bool {
    let string = [0xa0 + MAGIC.len() as u8].into_iter().chain(MAGIC.bytes());
    matches!(bytes, [0x90..=0x9f, rest @ ..] if rest.iter().zip(string).all(|(found, expected)| *found == expected))
}

/// The descriptor of `interface`. The same interface always gives the same bytes.
pub fn encode(interface: &Interface) -> Vec<u8> {
    seal(&rmp_serde::to_vec(interface).expect("every part of the model has a MessagePack form"))
}

/// Puts the envelope round a model that is already MessagePack.
pub fn seal(model: &[u8]) -> Vec<u8> {
    let (target, writer) = (multiarch(), concat!("rhost ", env!("CARGO_PKG_VERSION")));
    let checksum = checksum(&target, writer, model);
    let envelope = [MAGIC.into(), VERSION.into(), target.as_str().into(), writer.into(), checksum.into(), model.into()];
    let mut bytes = Vec::new();
    rmpv::encode::write_value_ref(&mut bytes, &ValueRef::Array(envelope.into())).expect("a vector takes any write");
    bytes
}

/// Reads a descriptor, and checks that the interface in it is sound.
pub fn decode(bytes: &[u8]) -> Result<Interface, DescriptorError> {
    let mut deserializer = rmp_serde::Deserializer::from_read_ref(unseal(bytes)?);
    deserializer.set_max_depth(DEEPEST_VALUE);
    let interface =
        Interface::deserialize(&mut deserializer).map_err(|cause| DescriptorError::Corrupt(cause.to_string()))?;
    validate::check(&interface).map_err(DescriptorError::Corrupt)?;
    Ok(interface)
}

/// Checks the envelope, and returns the model inside it.
fn unseal(bytes: &[u8]) -> Result<&[u8], DescriptorError> {
    if !starts_like_descriptor(bytes) {
        return Err(DescriptorError::NotDescriptor);
    }
    let corrupt = |cause: &str| DescriptorError::Corrupt(cause.to_owned());
    let mut rest = bytes.get(MAGIC.len() + 2..).ok_or(DescriptorError::Truncated)?;
    // The version is judged before the rest is read, as a later one may lay that out differently.
    match next_value(&mut rest)?.as_u64() {
        Some(1..=VERSION) => {}
        Some(version) if version > VERSION => return Err(DescriptorError::Newer(version)),
        _ => return Err(corrupt("it has no valid version")),
    }
    let values = [next_value(&mut rest)?, next_value(&mut rest)?, next_value(&mut rest)?, next_value(&mut rest)?];
    let [ValueRef::String(target), ValueRef::String(writer), ValueRef::Integer(stored), ValueRef::Binary(model)] =
        values
    else {
        return Err(corrupt("its header is malformed"));
    };
    let (target, writer) = (target.as_str().unwrap_or_default(), writer.as_str().unwrap_or_default());
    if bytes[0] != 0x96 || !rest.is_empty() {
        return Err(corrupt("its length is not what its header says"));
    }
    if stored.as_u64() != Some(checksum(target, writer, model).into()) {
        return Err(corrupt("its checksum does not match"));
    }
    if target != multiarch() {
        return Err(DescriptorError::OtherTarget(target.escape_debug().to_string()));
    }
    Ok(model)
}

fn next_value<'a>(rest: &mut &'a [u8]) -> Result<ValueRef<'a>, DescriptorError> {
    rmpv::decode::read_value_ref_with_max_depth(rest, 4).map_err(|cause| match cause.kind() {
        io::ErrorKind::UnexpectedEof => DescriptorError::Truncated,
        _ => DescriptorError::Corrupt("its header is malformed".into()),
    })
}

fn checksum(target: &str, writer: &str, model: &[u8]) -> u32 {
    let mut hasher = crc32fast::Hasher::new();
    for part in [target.as_bytes(), writer.as_bytes(), model] {
        hasher.update(part);
    }
    hasher.finalize()
}

/// Writes the descriptor of `interface` to `path`, which holds either the old file or the whole new one at any time.
pub fn write(interface: &Interface, path: &Path) -> io::Result<()> {
    let bytes = encode(interface);
    let old = fs::metadata(path).ok();
    if old.as_ref().is_some_and(|old| !old.is_file()) {
        // A pipe or a device, such as standard output, must not be replaced.
        return fs::write(path, bytes);
    }
    // Following a symbolic link keeps it a link.
    let path = fs::canonicalize(path).or_else(|_| std::path::absolute(path))?;
    let folder = path.parent().unwrap_or(&path);
    fs::metadata(folder)?;
    let mut file = tempfile::Builder::new().permissions(Permissions::from_mode(0o666)).tempfile_in(folder)?;
    if let Some(old) = old {
        file.as_file().set_permissions(old.permissions())?;
    }
    file.write_all(&bytes)?;
    file.as_file().sync_all()?;
    file.persist(&path)?;
    Ok(())
}
