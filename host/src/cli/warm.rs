//! `rhost compile --warm`: runs a script, to learn which instances a descriptor must carry.

use std::path::Path;
use std::sync::Arc;

use mlua::Function;
use rhost_ffi::helper::Journal;
use rhost_ffi::model;

use super::options::Bindings;
use super::session::Session;
use crate::inputs::Resolved;
use crate::script::Script;
use crate::{Interface, Result, binder};

/// Calls the script. `os.exit` ends only that, since the descriptor is still to be written.
const RUNNER: &str = r#"
local script, globals = ...
local success = {}
globals.os.exit = function(code)
  error((code == nil or code == true or code == 0) and success or "the script exited with a failure", 0)
end
local is_done, problem = xpcall(script, function(it) return it == success and it or debug.traceback(it, 2) end)
if not is_done and problem ~= success then error(problem, 0) end
"#;

pub fn add_instances(
    model: &mut model::Interface,
    script: &Path,
    bindings: &Bindings,
    inputs: &Resolved,
) -> Result<()> {
    let journal = model.helper.as_ref().map(Journal::open);
    let session = Session::new(bindings, Some(script), false)?;
    let lua = session.host.lua();
    binder::make_module(lua, Interface::of(Arc::new(model.clone())), inputs.link()?)?;
    let code: Function = Script::read(script)?.compile(lua, true)?;
    lua.globals().set("arg", lua.create_table_from([(0, script.to_string_lossy())])?)?;
    session.load_own("warm", RUNNER)?.call::<()>((code, lua.globals()))?;
    // Destructors are compiled too, and run when the state closes.
    drop(session);
    if let Some((journal, helper)) = journal.zip(model.helper.as_mut()) {
        journal.close(helper);
    }
    Ok(())
}
