//! `rhost.toml`: the bindings and test options of a project, for a command line that gives no binding.

use std::fs::File;
use std::io::{self, Read};
use std::num::NonZeroUsize;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::ValueEnum;
use serde::de::{self, Deserialize, Deserializer};

use super::io_error;
use super::options::{self, Bindings, Command, Shard, TestFormat, TestOptions};
use crate::{Error, ErrorKind, Result};

const NAME: &str = "rhost.toml";
const LARGEST: u64 = 1 << 20;

#[derive(Default, serde::Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub struct Config {
    bind: List,
    iface: List,
    include: List,
    define: List,
    pkg: List,
    cxx: bool,
    std: Option<String>,
    module: Option<String>,
    include_all: bool,
    lenient: bool,
    test: Test,
}

#[derive(Default, serde::Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case", expecting = "a table of the options of `rhost test`")]
struct Test {
    paths: List,
    filter: Option<String>,
    #[serde(deserialize_with = "timeout")]
    timeout: Option<Duration>,
    jobs: Option<NonZeroUsize>,
    #[serde(deserialize_with = "shard")]
    shard: Option<Shard>,
    leaks: bool,
    #[serde(alias = "c_leaks")]
    c_leaks: bool,
    #[serde(alias = "fail_fast")]
    fail_fast: bool,
    list: bool,
    watch: bool,
    #[serde(deserialize_with = "format")]
    format: Option<TestFormat>,
}

/// Fills in what the command line leaves out. `warn` gets a reason to pass the file over.
pub fn apply(command: &mut Command, warn: impl Fn(&str)) -> Result<()> {
    let is_unbound = command.bindings().is_some_and(|bindings| bindings.is_empty());
    let Some(path) = is_unbound.then(find).flatten() else { return Ok(()) };
    let Some(text) = read_if_owned(&path).map_err(io_error(format!("read {}", path.display())))? else {
        warn(&format!("warning: {} is ignored, as another user owns it", path.display()));
        return Ok(());
    };
    let config = Config::parse(&text, &path)?;
    let folder = path.parent().unwrap_or(Path::new(""));
    let has_interface = command.subject().is_some_and(|subject| subject.interface.is_some());
    if let Some(bindings) = command.bindings() {
        config.fill_bindings(bindings, folder);
        bindings.interfaces.retain(|_| !has_interface);
    }
    if let Command::Test(options) = command {
        config.test.fill(options, folder);
    }
    Ok(())
}

/// The nearest one, as a path from the current folder, so that the paths made from it stay short.
pub fn find() -> Option<PathBuf> {
    let levels = std::env::current_dir().ok()?.ancestors().count();
    (0..levels).map(|level| PathBuf::from("../".repeat(level) + NAME)).find(|path| path.is_file())
}

/// The file names code to load, so one that somebody else put in a shared folder must not apply.
fn read_if_owned(path: &Path) -> io::Result<Option<Vec<u8>>> {
    // SAFETY: `geteuid` has no preconditions.
    let user = unsafe { libc::geteuid() };
    if path.symlink_metadata()?.uid() != user {
        return Ok(None);
    }
    let (file, mut text) = (File::open(path)?, Vec::new());
    if file.metadata()?.uid() != user {
        return Ok(None);
    }
    if file.take(LARGEST + 1).read_to_end(&mut text)? as u64 > LARGEST {
        return Err(io::Error::other("it is larger than the limit of 1 MiB"));
    }
    Ok(Some(text))
}

impl Config {
    pub fn parse(bytes: &[u8], path: &Path) -> Result<Self> {
        let mistake = |offset: usize, message: &str| {
            let number = bytes.iter().take(offset).filter(|&&byte| byte == b'\n').count();
            let line = String::from_utf8_lossy(bytes.split(|&byte| byte == b'\n').nth(number).unwrap_or_default());
            let line = line.trim().replace(char::is_control, " ");
            Error::new(ErrorKind::Io, format!("{}:{}: {}\n  {line}", path.display(), number + 1, message.trim()))
        };
        let text = str::from_utf8(bytes).map_err(|error| mistake(error.valid_up_to(), "this is not UTF-8"))?;
        toml::from_str(text).map_err(|error| mistake(error.span().map_or(0, |span| span.start), error.message()))
    }

    fn fill_bindings(&self, bindings: &mut Bindings, folder: &Path) {
        // A name that is not in the folder is left for the loader's path, or the include path.
        let beside = |name: &String| Some(folder.join(name)).filter(|path| path.is_file());
        let library = |name: &String| match name.contains('/') {
            true => folder.join(name),
            false => beside(name).filter(|_| name.contains(".so")).unwrap_or_else(|| name.into()),
        };
        bindings.libraries = self.bind.0.iter().map(library).collect();
        bindings.interfaces = self.iface.0.iter().map(|name| beside(name).unwrap_or_else(|| name.into())).collect();
        bindings.include_dirs = self.include.0.iter().map(|name| folder.join(name)).collect();
        // Includes are looked for in the current folder, which the file's own stands for.
        bindings.include_dirs.extend(Some(folder.to_owned()).filter(|folder| !folder.as_os_str().is_empty()));
        bindings.defines.clone_from(&self.define.0);
        bindings.packages.clone_from(&self.pkg.0);
        bindings.cxx = self.cxx;
        bindings.standard.clone_from(&self.std);
        bindings.module.clone_from(&self.module);
        bindings.include_all = self.include_all;
        bindings.lenient |= self.lenient;
    }
}

impl Test {
    fn fill(self, options: &mut TestOptions, folder: &Path) {
        if options.paths.is_empty() {
            options.paths = self.paths.0.iter().map(|path| folder.join(path)).collect();
        }
        options.filter = options.filter.take().or(self.filter);
        options.timeout = options.timeout.or(self.timeout);
        options.jobs = options.jobs.or(self.jobs);
        options.shard = options.shard.or(self.shard);
        options.format = options.format.or(self.format);
        options.leaks |= self.leaks;
        options.c_leaks |= self.c_leaks;
        options.fail_fast |= self.fail_fast;
        options.list |= self.list;
        options.watch |= self.watch;
    }
}

/// One string, or a list of them.
#[derive(Default)]
struct List(Vec<String>);

impl<'de> Deserialize<'de> for List {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        input.deserialize_any(List::default())
    }
}

impl<'de> de::Visitor<'de> for List {
    type Value = List;

    fn expecting(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.write_str("a string or a list of strings")
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<List, E> {
        Ok(List(vec![text.to_owned()]))
    }

    fn visit_seq<A: de::SeqAccess<'de>>(self, items: A) -> Result<List, A::Error> {
        Vec::deserialize(de::value::SeqAccessDeserializer::new(items)).map(List)
    }
}

fn timeout<'de, D: Deserializer<'de>>(input: D) -> Result<Option<Duration>, D::Error> {
    let text = f64::deserialize(input).map(|seconds| seconds.to_string()).unwrap_or_default();
    options::seconds(&text).map(Some).map_err(de::Error::custom)
}

fn shard<'de, D: Deserializer<'de>>(input: D) -> Result<Option<Shard>, D::Error> {
    options::shard(&String::deserialize(input)?).map(Some).map_err(de::Error::custom)
}

fn format<'de, D: Deserializer<'de>>(input: D) -> Result<Option<TestFormat>, D::Error> {
    TestFormat::from_str(&String::deserialize(input)?, false).map(Some).map_err(|_| {
        let known = TestFormat::value_variants().iter().filter_map(ValueEnum::to_possible_value);
        let known: Vec<_> = known.map(|value| format!("`{}`", value.get_name())).collect();
        de::Error::custom(format!("expected one of {}", known.join(", ")))
    })
}
