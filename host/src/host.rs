//! A Lua VM that can call C.

use std::fmt;
use std::path::Path;

use mlua::chunk::ChunkMode;
use mlua::{FromLuaMulti, Function, IntoLuaMulti, Lua, MaybeSend, MultiValue, ObjectLike, Table, Value};

use crate::limits::Clock;
use crate::script::Script;
use crate::suggestion::add_suggestion;
use crate::{Binding, Builder, Error, ErrorKind, Result, binder, runtime};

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
    ///
    /// ```
    /// let host = rhost::Host::new()?;
    /// assert_eq!(host.eval::<String>("_VERSION")?, "Lua 5.4");
    /// # Ok::<(), rhost::Error>(())
    /// ```
    pub fn new() -> Result<Self> {
        Self::builder().build()
    }

    /// Starts a host with limits or permissions.
    ///
    /// ```
    /// let host = rhost::Host::builder().restricted(true).build()?;
    /// assert!(host.eval::<bool>("os == nil")?);
    /// # Ok::<(), rhost::Error>(())
    /// ```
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

    /// Loads a binding's libraries, and returns its module, which is also a global and what `require` gives.
    ///
    /// A declaration that cannot be bound, such as one whose symbol is missing, is an error only when it is used.
    /// Warnings are `tracing` events; [`Interface::warnings`](crate::Interface::warnings) has them too.
    ///
    /// ```
    /// let host = rhost::Host::new()?;
    /// host.bind(rhost::Binding::from_source("%module m\ndouble hypot(double, double);").library("m"))?;
    /// assert_eq!(host.eval::<f64>("m.hypot(3, 4)")?, 5.0);
    /// # Ok::<(), rhost::Error>(())
    /// ```
    pub fn bind(&self, binding: impl Into<Binding>) -> Result<Table> {
        binder::bind(&self.lua, binding.into())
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

    /// Calls the Lua function at a global name, or at a path such as `app.handle`, with MessagePack values.
    ///
    /// The reply is its result: `Nil` if it has none, and an array if it has several. Tables, C structs and C arrays
    /// convert as they do for `rhost.pack`.
    ///
    /// ```
    /// use rhost::rmpv::Value;
    ///
    /// let host = rhost::Host::new()?;
    /// host.eval::<()>("function handle(request) return { total = request.price * 2 } end")?;
    /// let reply = host.call("handle", &[Value::Map(vec![("price".into(), 21.into())])])?;
    /// assert_eq!(reply["total"], Value::from(42));
    /// # Ok::<(), rhost::Error>(())
    /// ```
    pub fn call(&self, name: &str, arguments: &[rmpv::Value]) -> Result<rmpv::Value> {
        self.with_limits(|lua| {
            let arguments = arguments.iter().map(|argument| runtime::from_msgpack(lua, argument));
            let arguments = arguments.collect::<mlua::Result<MultiValue>>()?;
            let results: MultiValue = match find(lua.globals(), name)? {
                Value::Function(function) => function.call(arguments)?,
                Value::Table(callable) => callable.call(arguments)?,
                Value::UserData(callable) => callable.call(arguments)?,
                other => {
                    return Err(mlua::Error::runtime(format!("cannot call '{name}': it is {}", other.type_name())));
                }
            };
            let results = results.into_iter().map(|result| runtime::to_msgpack(lua, result));
            let mut results = results.collect::<mlua::Result<Vec<_>>>()?;
            Ok(if results.len() > 1 { rmpv::Value::Array(results) } else { results.pop().unwrap_or(rmpv::Value::Nil) })
        })
    }

    /// Makes a Rust closure a Lua function, at a global name or at a path such as `app.log`, as [`Host::call`] takes
    /// it. Tables that the path lacks are made.
    ///
    /// ```
    /// let host = rhost::Host::new()?;
    /// host.set_function("app.shout", |text: String| Ok(text.to_uppercase()))?;
    /// assert_eq!(host.eval::<String>("app.shout 'hello'")?, "HELLO");
    /// # Ok::<(), rhost::Error>(())
    /// ```
    ///
    /// Its error is raised in the script. If the script does not catch it, it is the source of the host's error:
    ///
    /// ```
    /// use std::error::Error;
    /// use std::num::ParseIntError;
    ///
    /// let host = rhost::Host::new()?;
    /// host.set_function("parse", |text: String| text.parse::<i64>().map_err(rhost::mlua::Error::external))?;
    /// let error = host.eval::<i64>("parse 'ten'").unwrap_err();
    /// assert!(error.source().is_some_and(|source| source.is::<ParseIntError>()));
    /// # Ok::<(), rhost::Error>(())
    /// ```
    pub fn set_function<A: FromLuaMulti, R: IntoLuaMulti>(
        &self,
        name: &str,
        function: impl Fn(A) -> mlua::Result<R> + MaybeSend + 'static,
    ) -> Result<()> {
        self.with_limits(|lua| store(lua, name, lua.create_function(move |_, arguments| function(arguments))?))
    }

    /// The VM, for anything that mlua can do. Lua code that you run through it has no time limit, unless you use
    /// [`Host::with_limits`].
    ///
    /// ```
    /// let host = rhost::Host::new()?;
    /// host.lua().globals().set("sizes", [3, 4])?;
    /// assert_eq!(host.eval::<i64>("sizes[1] * sizes[2]")?, 12);
    /// # Ok::<(), rhost::Error>(())
    /// ```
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
        let _running = self.clock().filter(|clock| clock.start()).map(StopOnDrop);
        let mut result = action(&self.lua).map_err(Error::from);
        if let Err(error) = &mut result {
            add_suggestion(&self.lua, &mut error.message);
        }
        let Some(clock) = self.clock().filter(|clock| clock.is_late()) else { return result };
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

/// The value at a path such as `shelf.first`. It is nil if any part is.
pub(crate) fn find(start: Table, path: &str) -> mlua::Result<Value> {
    path.split('.').try_fold(Value::Table(start), |holder, name| match holder {
        Value::Table(table) => table.get(name),
        Value::UserData(handle) => handle.get(name),
        _ => Ok(Value::Nil),
    })
}

/// Puts a function where [`find`] looks for it.
fn store(lua: &Lua, path: &str, function: Function) -> mlua::Result<()> {
    let set = |holder: &Value, name: &str, value: Value| match holder {
        Value::Table(table) => table.set(name, value),
        Value::UserData(handle) => handle.set(name, value),
        other => Err(mlua::Error::runtime(format!("cannot set '{path}': a part of it is {}", other.type_name()))),
    };
    let (mut holder, mut start) = (Value::Table(lua.globals()), 0);
    for (dot, _) in path.match_indices('.') {
        let mut inner = find(lua.globals(), &path[..dot])?;
        if inner.is_nil() {
            inner = Value::Table(lua.create_table()?);
            set(&holder, &path[start..dot], inner.clone())?;
        }
        (holder, start) = (inner, dot + 1);
    }
    set(&holder, &path[start..], Value::Function(function))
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
