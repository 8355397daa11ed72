//! The command line's grammar.

use std::ffi::OsString;
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::Duration;

use clap::{Args, Parser, Subcommand, ValueEnum, ValueHint};

use crate::inputs::Inputs;

/// Script C and C++ libraries from Lua, straight from their headers or SWIG interfaces.
#[derive(Parser)]
#[command(name = "rhost", version)]
pub struct CommandLine {
    #[command(subcommand)]
    pub command: Command,
    /// Log searches, binds, calls and ownership changes to stderr (RHOST_LOG takes a finer filter)
    #[arg(short, long, global = true, overrides_with = "verbose")]
    pub verbose: bool,
}

#[derive(Subcommand)]
pub enum Command {
    /// Run a Lua script
    Run {
        /// The script, or - to read it from stdin
        #[arg(required_unless_present = "code")]
        script: Option<PathBuf>,
        /// Run this Lua code, before any script
        #[arg(short = 'e', value_name = "CODE", allow_hyphen_values = true)]
        code: Vec<OsString>,
        #[command(flatten)]
        bindings: Bindings,
        /// What the script gets in `arg` and `...`
        #[arg(last = true, value_name = "ARG", help_heading = None)]
        arguments: Vec<OsString>,
    },
    /// Evaluate Lua line by line
    Repl {
        /// Run this Lua code first
        #[arg(short = 'e', value_name = "CODE", allow_hyphen_values = true)]
        code: Vec<OsString>,
        #[command(flatten)]
        bindings: Bindings,
    },
    /// Run the tests in *_test.lua and *_spec.lua files
    Test(TestOptions),
    /// List what an interface binds, and why the rest cannot be used
    Check {
        #[command(flatten)]
        subject: Subject,
        #[arg(long, value_enum, default_value_t = CheckFormat::Text)]
        format: CheckFormat,
        /// Include the declarations of the headers that the library's own include
        #[arg(long)]
        all: bool,
    },
    /// Save an interface as one file that loads with no headers and no compiler
    Compile {
        #[command(flatten)]
        subject: Subject,
        /// The file to write
        #[arg(short, long, value_name = "FILE.rhi")]
        output: PathBuf,
        /// Run this script, and store the instances of templates and macros that it uses
        #[arg(long, value_name = "SCRIPT")]
        warm: Vec<PathBuf>,
    },
    /// Print the documentation of an interface, as Lua sees it
    Doc {
        #[command(flatten)]
        subject: Subject,
        #[arg(long, value_enum, default_value_t = DocFormat::Markdown)]
        format: DocFormat,
        /// Include the declarations of the headers that the library's own include
        #[arg(long)]
        all: bool,
    },
    /// Print a draft interface for a header, with guesses at ownership, outputs, lengths and errors
    Annotate {
        #[command(flatten)]
        subject: Subject,
    },
    /// Print a completion script for a shell
    Completions { shell: clap_complete::Shell },
}

impl Command {
    pub fn subject(&mut self) -> Option<&mut Subject> {
        match self {
            Self::Check { subject, .. } | Self::Compile { subject, .. } | Self::Doc { subject, .. } => Some(subject),
            Self::Annotate { subject } => Some(subject),
            _ => None,
        }
    }

    pub fn bindings(&mut self) -> Option<&mut Bindings> {
        match self {
            Self::Run { bindings, .. } | Self::Repl { bindings, .. } => Some(bindings),
            Self::Test(options) => Some(&mut options.bindings),
            other => other.subject().map(|subject| &mut subject.bindings),
        }
    }
}

/// The interface that a command is about.
#[derive(Args)]
pub struct Subject {
    /// A SWIG interface, a header or a compiled interface [default: those of --iface]
    #[arg(value_name = "IFACE")]
    pub interface: Option<PathBuf>,
    #[command(flatten)]
    pub bindings: Bindings,
}

#[derive(Args, Default, PartialEq)]
#[command(next_help_heading = "Binding")]
pub struct Bindings {
    /// Load a library: a path, a file name (libfoo.so) or a bare name (z)
    #[arg(long = "bind", value_name = "LIB", value_hint = ValueHint::FilePath)]
    pub libraries: Vec<PathBuf>,
    /// Make a module from a SWIG interface, a header or a compiled interface
    #[arg(long = "iface", value_name = "FILE")]
    pub interfaces: Vec<PathBuf>,
    /// Search this folder for includes
    #[arg(short = 'I', value_name = "DIR", value_hint = ValueHint::DirPath)]
    pub include_dirs: Vec<PathBuf>,
    /// Search this folder for libraries
    #[arg(short = 'L', value_name = "DIR", value_hint = ValueHint::DirPath)]
    pub library_dirs: Vec<PathBuf>,
    /// Define a macro
    #[arg(short = 'D', value_name = "NAME[=VALUE]")]
    pub defines: Vec<String>,
    /// Take libraries, include folders and macros from pkg-config
    #[arg(long = "pkg", value_name = "NAME")]
    pub packages: Vec<String>,
    /// Read interfaces as C++
    #[arg(long = "c++", overrides_with = "cxx")]
    pub cxx: bool,
    /// Read and compile interfaces as this dialect of C++, such as c++20
    #[arg(long = "std", value_name = "DIALECT", overrides_with = "standard")]
    pub standard: Option<String>,
    /// Give the module this name, whatever the interface says (SWIG's -module)
    #[arg(long, value_name = "NAME")]
    pub module: Option<String>,
    /// Take an interface's #include for %include (SWIG's -includeall)
    #[arg(long, overrides_with = "include_all")]
    pub include_all: bool,
    /// Convert values as loosely as SWIG's Lua module does
    #[arg(long, overrides_with = "lenient")]
    pub lenient: bool,
    /// Never start a compiler
    #[arg(long, overrides_with = "no_cc")]
    pub no_cc: bool,
}

impl Bindings {
    /// Whether no flag says what to bind, or how to read it.
    pub fn is_empty(&self) -> bool {
        *self == Self { no_cc: self.no_cc, lenient: self.lenient, ..Self::default() }
    }

    pub fn inputs(&self) -> Inputs {
        Inputs {
            libraries: self.libraries.clone(),
            library_dirs: self.library_dirs.clone(),
            symbols: Vec::new(),
            include_dirs: self.include_dirs.clone(),
            defines: self.defines.clone(),
            packages: self.packages.clone(),
            is_cxx: self.cxx,
            standard: self.standard.clone(),
            module: self.module.clone(),
            includes_all: self.include_all,
            is_lenient: self.lenient,
            restart_with: Some(super::preload::restart_with),
        }
    }
}

#[derive(Args)]
pub struct TestOptions {
    /// Test files, and folders to search; FILE:LINE is the test or block there [default: the current folder]
    #[arg(value_name = "PATH[:LINE]")]
    pub paths: Vec<PathBuf>,
    /// Run only the tests whose full name contains TEXT
    #[arg(long, value_name = "TEXT")]
    pub filter: Option<String>,
    /// Fail a test that takes longer than S seconds [default: 60]
    #[arg(long, value_name = "S", value_parser = seconds)]
    pub timeout: Option<Duration>,
    /// Run N files at once [default: the number of cores]
    #[arg(short, long, value_name = "N")]
    pub jobs: Option<NonZeroUsize>,
    /// Run only part I of N, counted from 1
    #[arg(long, value_name = "I/N", value_parser = shard)]
    pub shard: Option<Shard>,
    /// Fail a test that leaves C objects behind
    #[arg(long)]
    pub leaks: bool,
    /// Fail a test for what the libraries allocated in it and did not free
    #[arg(long)]
    pub c_leaks: bool,
    /// Print the tests, and run none
    #[arg(long)]
    pub list: bool,
    /// Start no more tests once one has failed
    #[arg(long)]
    pub fail_fast: bool,
    /// Run again whenever a test, a library or an interface changes
    #[arg(long)]
    pub watch: bool,
    /// How to print the results [default: pretty]
    #[arg(long, value_enum)]
    pub format: Option<TestFormat>,
    #[command(flatten)]
    pub bindings: Bindings,
}

impl TestOptions {
    pub fn timeout(&self) -> Duration {
        self.timeout.unwrap_or(Duration::from_secs(60))
    }

    pub fn format(&self) -> TestFormat {
        self.format.unwrap_or(TestFormat::Pretty)
    }
}

#[derive(Clone, Copy)]
pub struct Shard {
    /// Counted from 0.
    pub index: usize,
    pub count: usize,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum TestFormat {
    Pretty,
    Tap,
    Junit,
    Json,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum CheckFormat {
    Text,
    Json,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum DocFormat {
    Markdown,
    Luals,
}

pub fn seconds(text: &str) -> Result<Duration, &'static str> {
    let duration = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    duration.filter(|duration| !duration.is_zero()).ok_or("expected a number of seconds above 0")
}

pub fn shard(text: &str) -> Result<Shard, &'static str> {
    match text.split_once('/').map(|(part, count)| (part.parse::<usize>(), count.parse())) {
        Some((Ok(part), Ok(count))) if (1..=count).contains(&part) => Ok(Shard { index: part - 1, count }),
        _ => Err("expected I/N with I from 1 to N, such as 2/4"),
    }
}
