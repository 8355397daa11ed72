//! The crate's one error type.

use std::fmt;

/// A result whose error is [`Error`].
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why reading an interface, binding a library or running a script failed. It is `Send + Sync`.
///
/// `{}` prints the message, and `{:#}` adds the Lua traceback.
///
/// ```
/// let error = rhost::Host::new()?.eval::<()>("error('no fuel')").unwrap_err();
/// assert_eq!(error.kind(), rhost::ErrorKind::Script);
/// assert_eq!(error.to_string(), "eval:1: no fuel");
/// assert!(error.traceback().unwrap().contains("in main chunk"));
/// # Ok::<(), rhost::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Error {
    kind: ErrorKind,
    pub(crate) message: String,
    traceback: Option<String>,
}

/// What an [`Error`] is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A script's file cannot be read.
    Io,
    /// An interface is missing or wrong.
    Interface,
    /// A library or a pkg-config package cannot be found or loaded.
    Library,
    /// A script does not compile or raised an error, or a value cannot be converted.
    Script,
    /// A script ran past [`Builder::time_limit`](crate::Builder::time_limit).
    TimeLimit,
    /// A script ran out of memory, or past [`Builder::memory_limit`](crate::Builder::memory_limit).
    MemoryLimit,
}

const TRACEBACK: &str = "stack traceback:\n";

impl Error {
    pub(crate) fn new(kind: ErrorKind, message: impl fmt::Display) -> Self {
        Self { kind, message: message.to_string().trim_end().to_owned(), traceback: None }
    }

    /// The same place in the script, with another cause.
    pub(crate) fn caused_by(self, cause: Self) -> Self {
        Self { traceback: self.traceback, ..cause }
    }

    /// What the error is about.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// The Lua calls that led to the error, if a script was running.
    pub fn traceback(&self) -> Option<&str> {
        self.traceback.as_deref()
    }

    /// Splits the text that mlua's message handler makes.
    fn from_raised(text: &str) -> Self {
        let Some((message, frames)) = text.rsplit_once(&format!("\n{TRACEBACK}")) else {
            return Self::new(ErrorKind::Script, text);
        };
        // The first frame is the handler's own.
        let frames = frames.split_once('\n').map_or(frames, |(_, rest)| rest);
        Self { traceback: Some(format!("{TRACEBACK}{frames}")), ..Self::new(ErrorKind::Script, message) }
    }

    fn from_lua(error: &mlua::Error) -> Self {
        match error {
            mlua::Error::RuntimeError(text) => Self::from_raised(text),
            mlua::Error::SyntaxError { message, .. } => Self::new(ErrorKind::Script, message),
            mlua::Error::MemoryError(message) => Self::new(ErrorKind::MemoryLimit, message),
            mlua::Error::CallbackError { traceback, cause } => {
                let mut error = Self::from_lua(cause);
                error.traceback.get_or_insert_with(|| traceback.clone());
                error
            }
            other => other.downcast_ref::<Self>().cloned().unwrap_or_else(|| Self::new(ErrorKind::Script, other)),
        }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.traceback {
            Some(traceback) if formatter.alternate() => write!(formatter, "{}\n{traceback}", self.message),
            _ => formatter.write_str(&self.message),
        }
    }
}

impl std::error::Error for Error {}

impl From<mlua::Error> for Error {
    fn from(error: mlua::Error) -> Self {
        Self::from_lua(&error)
    }
}

impl From<Error> for mlua::Error {
    fn from(error: Error) -> Self {
        mlua::Error::external(error)
    }
}
