//! A Lua VM that can call C.

use std::fmt;
use std::path::Path;

use mlua::chunk::ChunkMode;
use mlua::{FromLuaMulti, IntoLuaMulti, Lua};

use crate::limits::Clock;
use crate::script::Script;
use crate::{Builder, Error, ErrorKind, Result};

/// A Lua 5.4 VM whose scripts call C and C++ libraries.
///
/// A host stays on the thread that made it. Dropping it closes the VM, which destroys every object that scripts
/// still own, unless a clone of [`Host::lua`] keeps the VM open.
pub struct Host {
    pub(crate) lua: Lua,
    /// Points into the VM.
    pub(crate) clock: Option<*const Clock>,
    pub(crate) restricted: bool,
}

impl Host {
    /// Makes a host with all of Lua's standard library and no limits. It starts no compiler.
    pub fn new() -> Result<Self> {
        Self::builder().build()
    }

    /// Starts a host with limits or permissions.
    pub fn builder() -> Builder {
        Builder::default()
    }

    /// Adds rhost to an existing VM. A VM takes one host.
    ///
    /// ```
    /// let lua = rhost::mlua::Lua::new();
    /// lua.globals().set("answer", 42)?;
    /// let host = rhost::Host::attach(lua)?;
    /// assert_eq!(host.eval::<i64>("answer")?, 42);
    /// # Ok::<(), rhost::Error>(())
    /// ```
    pub fn attach(lua: Lua) -> Result<Self> {
        Self::builder().attach(lua)
    }

    /// Runs a script file. As with the `lua` command, it may start with a byte-order mark or a `#!` line.
    ///
    /// ```
    /// # let folder = tempfile::tempdir()?;
    /// # let path = folder.path().join("settings.lua");
    /// std::fs::write(&path, "width = 80")?;
    /// let host = rhost::Host::new()?;
    /// host.run_file(&path)?;
    /// assert_eq!(host.eval::<u32>("width")?, 80);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn run_file(&self, path: impl AsRef<Path>) -> Result<()> {
        let script = Script::read(path.as_ref())?;
        self.with_limits(|lua| script.compile(lua, !self.restricted)?.call(()))
    }

    /// Runs Lua statements or an expression, and converts the results.
    ///
    /// ```
    /// let host = rhost::Host::new()?;
    /// let (quotient, rest): (i64, i64) = host.eval("return 17 // 5, 17 % 5")?;
    /// assert_eq!((quotient, rest), (3, 2));
    /// # Ok::<(), rhost::Error>(())
    /// ```
    pub fn eval<R: FromLuaMulti>(&self, source: &str) -> Result<R> {
        self.with_limits(|lua| lua.load(source).set_name("=eval").set_mode(ChunkMode::Text).eval())
    }

    /// Makes a Rust closure a global Lua function. Its error is raised in the script.
    ///
    /// ```
    /// let host = rhost::Host::new()?;
    /// host.set_function("shout", |text: String| Ok(text.to_uppercase()))?;
    /// assert_eq!(host.eval::<String>("shout 'hello'")?, "HELLO");
    /// # Ok::<(), rhost::Error>(())
    /// ```
    pub fn set_function<A: FromLuaMulti, R: IntoLuaMulti>(
        &self,
        name: &str,
        function: impl Fn(A) -> mlua::Result<R> + 'static,
    ) -> Result<()> {
        self.with_limits(|lua| lua.globals().set(name, lua.create_function(move |_, arguments| function(arguments))?))
    }

    /// The VM, for anything that mlua can do. Lua code that you run through it has no time limit, unless you use
    /// [`Host::with_limits`].
    pub fn lua(&self) -> &Lua {
        &self.lua
    }

    /// Uses the VM under the time limit, as the other methods do.
    ///
    /// ```
    /// let host = rhost::Host::builder().time_limit(std::time::Duration::from_secs(5)).build()?;
    /// let double: rhost::mlua::Function = host.eval("function(x) return 2 * x end")?;
    /// assert_eq!(host.with_limits(|_| double.call::<i64>(21))?, 42);
    /// # Ok::<(), rhost::Error>(())
    /// ```
    pub fn with_limits<R>(&self, action: impl FnOnce(&Lua) -> mlua::Result<R>) -> Result<R> {
        let Some(clock) = self.clock() else { return Ok(action(&self.lua)?) };
        let _running = clock.start().then(|| StopOnDrop(clock));
        let result = action(&self.lua).map_err(Error::from);
        if !clock.is_late() {
            return result;
        }
        let late = Error::new(ErrorKind::TimeLimit, format!("the script ran past its time limit of {:?}", clock.limit));
        Err(match result {
            Err(error) => error.caused_by(late),
            Ok(_) => late,
        })
    }

    fn clock(&self) -> Option<&Clock> {
        // SAFETY: the clock lives as long as the VM, which `self` keeps open.
        self.clock.map(|clock| unsafe { &*clock })
    }
}

/// Stops the clock even when a Rust closure panics.
struct StopOnDrop<'a>(&'a Clock);

impl Drop for StopOnDrop<'_> {
    fn drop(&mut self) {
        self.0.stop();
    }
}

impl fmt::Debug for Host {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Host").field("restricted", &self.restricted).finish_non_exhaustive()
    }
}
