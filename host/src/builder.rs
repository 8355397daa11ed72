//! A host's limits and permissions.

use std::time::Duration;

use mlua::Lua;

use crate::inputs::Inputs;
use crate::limits::{self, Clock};
use crate::script_binding::bind_function;
use crate::{Error, ErrorKind, Host, Result, runtime};

/// Marks a VM. A second host could not change the first one's permissions, so it is refused.
pub(crate) struct HasHost;

/// Sets a [`Host`]'s limits and permissions. One builder can make any number of hosts.
///
/// ```
/// use std::time::Duration;
///
/// let host = rhost::Host::builder()
///     .restricted(true)
///     .memory_limit(16 << 20)
///     .time_limit(Duration::from_secs(5))
///     .build()?;
/// assert_eq!(host.eval::<i64>("6 * 7")?, 42);
/// # Ok::<(), rhost::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Builder {
    memory_limit: Option<usize>,
    time_limit: Option<Duration>,
    restricted: bool,
    allow_compiler: bool,
    allow_thread_callbacks: bool,
    /// Remember where each object was made, for `rhost test --leaks`.
    pub(crate) track_origins: bool,
    /// The command line's libraries, folders and macros, which `rhost.bind` falls back on.
    pub(crate) shared_inputs: Inputs,
}

impl Builder {
    /// Limits the bytes that the VM holds, with the structs and arrays that scripts make. What a bound library
    /// allocates is not counted.
    ///
    /// ```
    /// let host = rhost::Host::builder().memory_limit(1 << 20).build()?;
    /// let error = host.eval::<String>("('x'):rep(2 << 20)").unwrap_err();
    /// assert_eq!(error.kind(), rhost::ErrorKind::MemoryLimit);
    /// # Ok::<(), rhost::Error>(())
    /// ```
    pub fn memory_limit(mut self, bytes: usize) -> Self {
        self.memory_limit = Some(bytes);
        self
    }

    /// Limits the wall-clock time of each [`Host`] call that runs a script. `pcall`, coroutines and finalizers do not
    /// escape it. A C function, Lua's own pattern matching included, is not interrupted: the script stops after it.
    ///
    /// The limit changes the whole VM, which must have Lua's `coroutine` library:
    ///
    /// - It takes Lua's one hook, which slows Lua code. Setting another through mlua turns the limit off.
    /// - It removes `debug.sethook`, and replaces `xpcall`, `setmetatable` and `coroutine.create`, `wrap` and `close`.
    ///   Code that kept the originals before [`Builder::attach`] can escape through them.
    /// - A table's `__gc` runs in a coroutine, under the limit even between the host's calls.
    ///
    /// ```
    /// let host = rhost::Host::builder().time_limit(std::time::Duration::from_millis(20)).build()?;
    /// let error = host.eval::<()>("while true do end").unwrap_err();
    /// assert_eq!(error.kind(), rhost::ErrorKind::TimeLimit);
    /// # Ok::<(), rhost::Error>(())
    /// ```
    pub fn time_limit(mut self, limit: Duration) -> Self {
        self.time_limit = Some(limit);
        self
    }

    /// Lets scripts reach only the modules that they are given: no `io`, `os`, `debug`, files, binary chunks,
    /// C modules, `rhost.bind`, or casts and views of unknown size.
    ///
    /// A bound library is trusted code. A script can do whatever the library's functions can.
    ///
    /// ```
    /// let host = rhost::Host::builder().restricted(true).build()?;
    /// assert!(host.eval::<bool>("io == nil and not pcall(require, 'os')")?);
    /// # Ok::<(), rhost::Error>(())
    /// ```
    pub fn restricted(mut self, restricted: bool) -> Self {
        self.restricted = restricted;
        self
    }

    /// Lets rhost start the system's compiler for code inside an interface, such as `%inline` functions. Without
    /// this, using a declaration that needs such code is an error.
    ///
    /// ```
    /// let host = rhost::Host::builder().allow_compiler(true).build()?;
    /// host.bind(rhost::Binding::from_source("%module m\n%inline %{ int twice(int x) { return 2 * x; } %}"))?;
    /// assert_eq!(host.eval::<i64>("m.twice(21)")?, 42);
    /// # Ok::<(), rhost::Error>(())
    /// ```
    pub fn allow_compiler(mut self, allow: bool) -> Self {
        self.allow_compiler = allow;
        self
    }

    /// Lets libraries call Lua functions from their own threads, while the script is in a C call or in
    /// `rhost.poll`. Without this, such a callback returns zero and is reported as an error.
    ///
    /// ```
    /// extern "C" fn on_a_thread(callback: extern "C" fn() -> i32) -> i32 {
    ///     std::thread::spawn(move || callback()).join().unwrap()
    /// }
    ///
    /// let binding = rhost::Binding::from_source("%module app\nint on_a_thread(int (*callback)(void));");
    /// // SAFETY: the VM is given no Rust closure or userdata.
    /// let host = unsafe { rhost::Host::builder().thread_callbacks(true) }.build()?;
    /// // SAFETY: `on_a_thread` has the type that the interface declares.
    /// host.bind(unsafe { binding.symbol("on_a_thread", on_a_thread as *const std::ffi::c_void) })?;
    /// assert_eq!(host.eval::<i32>("app.on_a_thread(function() return 7 end)")?, 7);
    /// # Ok::<(), rhost::Error>(())
    /// ```
    ///
    /// # Safety
    /// One thread at a time runs Lua, but it may be any thread, and it may call or drop whatever the VM holds. So every
    /// closure, userdata and other Rust value that is given to a host of this builder must be sound to use on another
    /// thread. It is if it is `Send`, or holds nothing else but handles of this same VM.
    pub unsafe fn thread_callbacks(mut self, allow: bool) -> Self {
        self.allow_thread_callbacks = allow;
        self
    }

    /// The same as [`Builder::thread_callbacks`], whose conditions apply although this is not marked `unsafe`.
    #[deprecated(note = "it can run a closure that is not `Send` on another thread; use the unsafe `thread_callbacks`")]
    pub fn allow_thread_callbacks(self, allow: bool) -> Self {
        Self { allow_thread_callbacks: allow, ..self }
    }

    /// Makes a host with a VM of its own.
    ///
    /// ```
    /// let builder = rhost::Host::builder().memory_limit(1 << 20);
    /// let (first, second) = (builder.build()?, builder.build()?);
    /// first.eval::<()>("secret = 1")?;
    /// assert!(second.eval::<bool>("secret == nil")?);
    /// # Ok::<(), rhost::Error>(())
    /// ```
    pub fn build(&self) -> Result<Host> {
        // SAFETY: mlua's concern is `debug` and C modules. A host that is not restricted calls any C code anyway.
        let lua = unsafe { Lua::unsafe_new() };
        limits::cap_at_physical_memory(&lua)?;
        self.attach(lua)
    }

    /// Makes a host in an existing VM. Limits and restrictions apply to the whole VM.
    ///
    /// After a failure the VM has no host, and can be attached again. Restrictions that were applied to it stay.
    ///
    /// ```
    /// let lua = rhost::mlua::Lua::new();
    /// let _host = rhost::Host::builder().restricted(true).attach(lua.clone())?;
    /// assert!(!lua.globals().contains_key("io")?);
    /// # Ok::<(), rhost::Error>(())
    /// ```
    pub fn attach(&self, lua: Lua) -> Result<Host> {
        if lua.app_data_ref::<HasHost>().is_some() {
            return Err(Error::new(ErrorKind::Script, "this Lua state already has a host"));
        }
        // The runtime cannot be set up twice, so it must not run into the application's own memory limit halfway.
        let own_limit = lua.set_memory_limit(0);
        if let (Err(error), Some(_)) = (&own_limit, self.memory_limit) {
            return Err(error.clone().into());
        }
        let clock = self.install(&lua);
        match (self.memory_limit, own_limit) {
            (Some(bytes), _) if clock.is_ok() => limits::limit_memory(&lua, bytes)?,
            (_, Ok(bytes)) => _ = lua.set_memory_limit(bytes)?,
            _ => {}
        }
        let clock = clock?;
        lua.set_app_data(HasHost);
        Ok(Host { lua, clock, restricted: self.restricted })
    }

    /// The runtime comes last: it keeps its first options, and the steps before it fail in a VM that lacks something.
    fn install(&self, lua: &Lua) -> mlua::Result<Option<*const Clock>> {
        let bind = bind_function(lua, self.restricted, self.shared_inputs.clone())?;
        let clock = self.time_limit.map(|limit| Clock::install(lua, limit)).transpose()?;
        if self.restricted {
            limits::restrict(lua)?;
        }
        let options = runtime::Options {
            restricted: self.restricted,
            allow_compiler: self.allow_compiler,
            thread_callbacks: self.allow_thread_callbacks,
            track_origins: self.track_origins,
        };
        runtime::install(lua, options)?.raw_set("bind", bind)?;
        Ok(clock)
    }
}
