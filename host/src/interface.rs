//! A parsed interface.

use std::fmt;
use std::sync::Arc;

use rhost_ffi::{descriptor, lower, model};

use crate::{Error, ErrorKind, Result};

/// An interface that has been read, from [`Binding::read`](crate::Binding::read). It is immutable, `Send + Sync` and
/// cheap to clone, so one can serve many hosts on many threads.
///
/// ```
/// let interface = rhost::Binding::from_source("%module c\nint abs(int x);").read()?;
/// assert_eq!(interface.name(), "c");
/// assert!(interface.warnings().is_empty());
///
/// let worker = std::thread::spawn(move || {
///     let host = rhost::Host::new()?;
///     host.bind(&interface)?;
///     host.eval::<i32>("c.abs(-3)")
/// });
/// assert_eq!(worker.join().unwrap()?, 3);
/// # Ok::<(), rhost::Error>(())
/// ```
#[derive(Clone)]
pub struct Interface {
    pub(crate) model: Arc<model::Interface>,
    warnings: Arc<[String]>,
    /// Those to give each time that it is bound.
    pub(crate) users_warnings: Arc<[String]>,
}

impl Interface {
    /// With no warnings.
    pub(crate) fn of(model: Arc<model::Interface>) -> Self {
        Self { model, warnings: Arc::default(), users_warnings: Arc::default() }
    }

    pub(crate) fn parse(request: &lower::Request) -> Result<Self> {
        let outcome = lower::read(request);
        let for_users = outcome.diagnostics.iter().filter(|message| !message.is_for_author);
        let users_warnings = for_users.map(|message| message.text.clone()).collect();
        let messages: Vec<_> = outcome.diagnostics.into_iter().map(|message| message.text).collect();
        match outcome.interface {
            Some(model) => Ok(Self { model: Arc::new(model), warnings: messages.into(), users_warnings }),
            None => Err(Error::new(ErrorKind::Interface, messages.join("\n"))),
        }
    }

    /// `name` stands for the bytes in an error.
    pub(crate) fn decode(bytes: &[u8], name: impl fmt::Display) -> Result<Self> {
        match descriptor::decode(bytes) {
            Ok(model) => Ok(Self::of(Arc::new(model))),
            Err(error) => Err(Error::new(ErrorKind::Interface, format!("cannot load {name}: {error}"))),
        }
    }

    /// The module's name, as `require` takes it.
    ///
    /// ```
    /// let interface = rhost::Binding::from_source(r#"%module(package="app") audio"#).read()?;
    /// assert_eq!(interface.name(), "app.audio");
    /// # Ok::<(), rhost::Error>(())
    /// ```
    pub fn name(&self) -> String {
        self.model.dotted_name()
    }

    /// What was doubtful in the text, each with its place and source line.
    ///
    /// ```
    /// let interface = rhost::Binding::from_source("%module m\n%{\n#include <absent.h>\n%}\nint f(void);").read()?;
    /// assert!(interface.warnings()[0].contains("absent.h"));
    /// # Ok::<(), rhost::Error>(())
    /// ```
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// The bytes for [`Binding::from_compiled`](crate::Binding::from_compiled). Unlike `rhost compile`, this starts
    /// no compiler: code inside the interface stays as source.
    ///
    /// ```
    /// let bytes = rhost::Binding::from_source("%module c\nint abs(int x);").read()?.to_bytes();
    /// assert_eq!(rhost::Binding::from_compiled(bytes).read()?.name(), "c");
    /// # Ok::<(), rhost::Error>(())
    /// ```
    pub fn to_bytes(&self) -> Vec<u8> {
        descriptor::encode(&self.model)
    }
}

impl fmt::Debug for Interface {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Interface").field("name", &self.name()).finish_non_exhaustive()
    }
}
