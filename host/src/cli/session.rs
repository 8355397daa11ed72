//! The one host of an `rhost` process, set up to behave as the `lua` command does.

use std::alloc::{self, Layout};
use std::cell::Cell;
use std::ffi::c_void;
use std::io::Write;
use std::os::unix::ffi::OsStrExt;
use std::path::Path;
use std::sync::{Arc, Mutex};

use mlua::{Function, Lua, Table, Value, ffi};
use rhost_ffi::model;

use super::options::Bindings;
use super::preload::{self, Restart};
use super::{allocator, coroutines, crash, sanitizer};
use crate::inputs::Source;
use crate::{Host, Result, binder, runtime};

pub struct Session {
    pub host: Host,
    /// Lua's globals and libraries, copied before any module or script could replace one.
    pristine: Table,
    /// mlua's allocator and its data, put back before closing so that mlua frees the data.
    allocator: (ffi::lua_Alloc, *mut c_void),
}

impl Session {
    /// Starts the VM, with modules to be found beside `script`, and crashes to be reported.
    pub fn new(bindings: &Bindings, script: Option<&Path>, track_origins: bool) -> Result<Self> {
        // SAFETY: mlua's concern is `debug` and C modules. The user's own script may call any C code anyway.
        let lua = unsafe { Lua::unsafe_new() };
        coroutines::track(&lua)?;
        crash::install();
        print_warnings_on_request(&lua);
        let multiarch = format!("{}-linux-gnu", std::env::consts::ARCH);
        let search_in: Function = lua.load(include_str!("session.lua")).set_name("=rhost.session").call(multiarch)?;
        if let Some(folder) = script.and_then(Path::parent) {
            let folder = if folder.as_os_str().is_empty() { Path::new(".") } else { folder };
            search_in.call::<()>(lua.create_string(folder.as_os_str().as_bytes())?)?;
        }

        let pristine = copy_globals(&lua)?;
        // SAFETY: the command's own closures hold nothing that is tied to a thread.
        let mut builder = unsafe { Host::builder().allow_compiler(!bindings.no_cc).thread_callbacks(true) };
        (builder.track_origins, builder.shared_inputs) = (track_origins, bindings.inputs());
        let host = builder.attach(lua)?;
        coroutines::track_callbacks(host.lua())?;
        let allocator = use_plain_allocator(host.lua())?;
        Ok(Self { host, pristine, allocator })
    }

    /// Makes the modules that the command line names, and hands `warn` each one's warnings.
    pub fn bind(&self, bindings: &Bindings, mut warn: impl FnMut(&str)) -> Result<()> {
        let inputs = bindings.inputs().resolve()?;
        let linker = inputs.link()?;
        if let policy @ Restart::Command(_) = &mut *preload::policy() {
            *policy = Restart::Never;
        }
        for file in &bindings.interfaces {
            let interface = inputs.read(&Source::File(file.clone()))?;
            interface.users_warnings.iter().for_each(|warning| warn(warning));
            binder::make_module(self.host.lua(), interface, linker.clone())?;
        }
        Ok(())
    }

    /// A hint, if libraries were named and neither the command line nor a script has made a module of them.
    pub fn missing_interface(&self, bindings: &Bindings) -> Option<&'static str> {
        let has_libraries = !bindings.libraries.is_empty() || !bindings.packages.is_empty();
        (has_libraries && binder::interfaces(self.host.lua()).is_empty())
            .then_some("hint: a library makes no module by itself; name its header or interface with --iface")
    }

    /// Compiles Lua code of the command's own. It gets globals that no script can change, so it must not call
    /// strings' methods, which come from the `string` table that scripts have.
    pub fn load_own(&self, name: &str, source: &str) -> mlua::Result<Function> {
        let chunk = self.host.lua().load(source).set_name(format!("=rhost.{name}"));
        chunk.set_environment(self.pristine.clone()).into_function()
    }

    /// A function that gives any value as readable text.
    pub fn value_printer(&self) -> mlua::Result<Function> {
        let lua = self.host.lua();
        let help: Function = self.load_own("show", "return require('rhost').help")?.call(())?;
        let describe =
            lua.create_function(move |lua, value| Ok(signatures(&help, &value).or_else(|| describe(lua, &value))))?;
        self.load_own("show", include_str!("show.lua"))?.call(describe)
    }
}

/// `_G` in the copy is still the real table.
fn copy_globals(lua: &Lua) -> mlua::Result<Table> {
    let copy = |table: &Table| lua.create_table_from(table.pairs::<Value, Value>().flatten());
    let globals = copy(&lua.globals())?;
    for library in ["coroutine", "debug", "io", "math", "os", "package", "string", "table", "utf8"] {
        globals.set(library, copy(&globals.get(library)?)?)?;
    }
    Ok(globals)
}

/// How a script calls a bound function, a line for each overload: the lines of its help that are not indented.
fn signatures(help: &Function, value: &Value) -> Option<String> {
    let text: String = help.call(value.as_function()?).ok()?;
    let usages = text.lines().filter(|line| !line.is_empty() && !line.starts_with(' '));
    Some(usages.map(|usage| format!("function {usage}")).collect::<Vec<_>>().join("\n"))
}

/// A handle's contents. A module or a class is a table that fills as it is used, so its names say more.
fn describe(lua: &Lua, value: &mlua::Value) -> Option<String> {
    const MOST_NAMES: usize = 100;
    runtime::describe(lua, value).or_else(|| {
        let mut names = runtime::names(lua, value);
        names.sort();
        if names.len() > MOST_NAMES {
            let more = names.drain(MOST_NAMES..).len();
            names.push(format!("... {more} more"));
        }
        (!names.is_empty()).then(|| format!("{{ {} }}", names.join(", ")))
    })
}

impl Drop for Session {
    fn drop(&mut self) {
        /// The process is about to end, and freeing a large header piece by piece would only delay that. A leak checker would mind.
        static LEFT_TO_EXIT: Mutex<Vec<Arc<model::Interface>>> = Mutex::new(Vec::new());
        if let (false, Ok(mut left)) = (allocator::uses_libc(), LEFT_TO_EXIT.lock()) {
            *left = binder::interfaces(self.host.lua());
        }
        sanitizer::keep_libraries_loaded();
        // SAFETY: both allocators end in Rust's, with one alignment.
        unsafe { ffi::lua_setallocf(self.host.lua().state(), self.allocator.0, self.allocator.1) };
    }
}

/// Swaps in a plain allocator. mlua's keeps accounts that the command has no use for, and aborts the process when
/// memory runs out, where Lua would raise an error.
fn use_plain_allocator(lua: &Lua) -> mlua::Result<(ffi::lua_Alloc, *mut c_void)> {
    unsafe extern "C" fn allocate(_: *mut c_void, block: *mut c_void, old_size: usize, size: usize) -> *mut c_void {
        let layout = |size| Layout::from_size_align(size, ffi::SYS_MIN_ALIGN).ok();
        // SAFETY: Lua gives the size of each block, which this or mlua's allocator made with that alignment.
        unsafe {
            match (layout(old_size).filter(|_| !block.is_null()), layout(size)) {
                (Some(old), _) if size == 0 => alloc::dealloc(block.cast(), old),
                (Some(old), Some(_)) => return alloc::realloc(block.cast(), old, size).cast(),
                (None, Some(new)) if size > 0 => return alloc::alloc(new).cast(),
                _ => {}
            }
        }
        std::ptr::null_mut()
    }

    // With no limit, mlua assumes that allocations cannot fail, and leaves them unprotected.
    lua.set_memory_limit(usize::MAX)?;
    let mut data = std::ptr::null_mut();
    // SAFETY: the blocks made so far came from Rust's allocator too.
    unsafe {
        let previous = ffi::lua_getallocf(lua.state(), &mut data);
        ffi::lua_setallocf(lua.state(), allocate, std::ptr::null_mut());
        Ok((previous, data))
    }
}

/// `warn("@on")` turns warnings on, as in the `lua` command.
fn print_warnings_on_request(lua: &Lua) {
    let (is_on, is_mid_line) = (Cell::new(false), Cell::new(false));
    lua.set_warning_function(move |_, text, has_more| {
        let is_first = !is_mid_line.replace(has_more);
        match text {
            "@on" | "@off" if is_first && !has_more => is_on.set(text == "@on"),
            _ if !is_on.get() || (is_first && !has_more && text.starts_with('@')) => {}
            _ => {
                let (start, end) = (if is_first { "Lua warning: " } else { "" }, if has_more { "" } else { "\n" });
                // There is nowhere to report that stderr is closed.
                let _ = write!(std::io::stderr(), "{start}{text}{end}");
            }
        }
        Ok(())
    });
}
