//! The crate's one error type.

use std::fmt;
use std::sync::Arc;

/// A result whose error is [`Error`].
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why reading an interface, binding a library or running a script failed. It is `Send + Sync`.
///
/// `{}` prints the message, and `{:#}` adds the Lua traceback. [`source`](std::error::Error::source) is the error that
/// a Rust closure gave to [`mlua::Error::external`], the `io::Error` of a file that cannot be read, or the
/// [`mlua::Error`] of a failed conversion.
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
    source: Option<Arc<dyn std::error::Error + Send + Sync>>,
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
        Self { kind, message: message.to_string().trim_end().to_owned(), traceback: None, source: None }
    }

    pub(crate) fn with_source(self, source: impl std::error::Error + Send + Sync + 'static) -> Self {
        Self { source: Some(Arc::new(source)), ..self }
    }

    /// The same place in the script, with another cause.
    pub(crate) fn caused_by(self, cause: Self) -> Self {
        Self { traceback: self.traceback, source: self.source, ..cause }
    }

    /// What the error is about.
    ///
    /// ```
    /// let error = rhost::Host::new()?.run_file("absent.lua").unwrap_err();
    /// assert_eq!(error.kind(), rhost::ErrorKind::Io);
    /// # Ok::<(), rhost::Error>(())
    /// ```
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// The Lua calls that led to the error, if a script was running.
    ///
    /// ```
    /// let error = rhost::Host::new()?.eval::<()>("local function fail() error() end fail()").unwrap_err();
    /// assert!(error.traceback().is_some_and(|calls| calls.contains("'fail'")));
    /// # Ok::<(), rhost::Error>(())
    /// ```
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
            mlua::Error::WithContext { context, cause } => {
                let error = Self::from_lua(cause);
                Self { message: format!("{context}: {error}"), ..error }
            }
            other if let Some(own) = other.downcast_ref::<Self>() => own.clone(),
            mlua::Error::ExternalError(source) => {
                Self { source: Some(Arc::clone(source)), ..Self::new(ErrorKind::Script, source) }
            }
            other => Self::new(ErrorKind::Script, other).with_source(other.clone()),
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

impl std::error::Error for Error {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        Some(self.source.as_deref()?)
    }
}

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
