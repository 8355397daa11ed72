//! The process that runs a test file. `runner.lua` does the running, and this gives it its tools.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read};
use std::os::fd::{AsFd, AsRawFd};
use std::os::unix::net::UnixStream;
use std::path::Path;
use std::process::ExitCode;
use std::rc::Rc;

use mlua::{Function, Lua, LuaString, Table};

use super::protocol::{self, Event, Job, Step, Verdict};
use super::without_own_frames;
use crate::cli::options::TestOptions;
use crate::cli::session::Session;
use crate::cli::{crash, flush_c_streams, io_error};
use crate::script::Script;
use crate::suggestion::add_suggestion;
use crate::{Error, Result, runtime};

pub fn run(options: &TestOptions) -> Result<ExitCode> {
    let (supervisor, job) = Supervisor::connect().map_err(io_error("reach the test supervisor"))?;
    let supervisor = Rc::new(supervisor);
    let session = Session::new(&options.bindings, Some(Path::new(&job.file)), options.leaks)?;
    crash::report_to_supervisor(supervisor.channel.as_raw_fd());
    let warn = |text: &str| supervisor.tell(&Event::Warning(format!("{text}\n")));
    if let Err(error) = session.bind(&options.bindings, warn) {
        supervisor.tell(&Event::Unusable(format!("{error:#}")));
        return Ok(ExitCode::FAILURE);
    }

    supervisor.begin("(loading)");
    if let Err(error) = run_file(&session, &supervisor, &job, options) {
        supervisor.tell(&Event::End(Verdict::Failed(format!("{error:#}"))));
    }
    supervisor.begin("(closing)");
    drop(session);
    supervisor.tell(&Event::Finished);
    Ok(ExitCode::SUCCESS)
}

fn run_file(session: &Session, supervisor: &Rc<Supervisor>, job: &Job, options: &TestOptions) -> Result<()> {
    let lua = session.host.lua();
    // `os.exit` fails the test, and the report must see the script that called it.
    lua.load("local exit = os.exit; function os.exit(code) return exit(code, false) end")
        .set_name("=rhost.test")
        .exec()?;
    let load = |name: &str, source: &'static str| lua.load(source).set_name(format!("=rhost.test.{name}"));
    let show = session.value_printer()?;
    let differences: Function = load("differences", include_str!("differences.lua")).call(&show)?;
    let assert: Table = load("assert", include_str!("assert.lua")).call((&show, differences))?;

    let worker = tools(lua, supervisor, options.leaks)?;
    worker.set("assert", assert)?;
    worker.set("show", show)?;
    worker.set("file", Script::read(Path::new(&job.file))?.compile(lua, true)?)?;
    worker.set("filter", options.filter.as_deref())?;
    worker.set("begun", lua.create_table_from(job.begun.iter().map(|key| (key.as_str(), true)))?)?;
    let (shard, shards) = options.shard.map_or((0, 1), |shard| (shard.index, shard.count));
    let is_in_shard = {
        let position = job.position;
        move |_: &Lua, rank: usize| Ok((position + rank) % shards == shard)
    };
    worker.set("is_in_shard", lua.create_function(is_in_shard)?)?;
    load("runner", include_str!("runner.lua")).call(worker).map_err(Error::from)
}

/// The functions that `runner.lua` describes as `rhost.Worker`.
fn tools(lua: &Lua, supervisor: &Rc<Supervisor>, check_leaks: bool) -> mlua::Result<Table> {
    let tools = lua.create_table()?;
    tools.set("matching", supervisor.teller(lua, Event::Matching)?)?;
    let begin = |(name, has_more, key, line): (LuaString, bool, Option<String>, Option<u32>)| {
        Event::Begin(Step { name: name.to_string_lossy(), key, line, has_more })
    };
    tools.set("begin", supervisor.teller(lua, begin)?)?;
    tools.set("pass", supervisor.teller(lua, |()| Event::End(Verdict::Passed))?)?;
    let skip = |reason: LuaString| Event::End(Verdict::Pending(reason.to_string_lossy()));
    tools.set("skip", supervisor.teller(lua, skip)?)?;
    let fail = |text: LuaString| Event::End(Verdict::Failed(without_own_frames(text.to_string_lossy().lines())));
    let amend = lua.create_function(|lua, text: LuaString| {
        let mut text = text.to_string_lossy();
        add_suggestion(lua, &mut text);
        Ok(text)
    });
    tools.set("with_suggestion", amend?)?;
    tools.set("fail", supervisor.teller(lua, fail)?)?;
    if check_leaks {
        tools.set(
            "leaks",
            lua.create_function(|lua, ()| Ok(runtime::leaks(lua).iter().map(describe_leak).collect::<Vec<_>>()))?,
        )?;
    }
    Ok(tools)
}

fn describe_leak(leak: &runtime::Leak) -> String {
    let fate = if leak.was_disowned { "was disowned and never destroyed" } else { "is still owned" };
    format!("{} made at {} {fate}", leak.type_name, leak.origin)
}

struct Supervisor {
    channel: UnixStream,
    worker: u32,
}

impl Supervisor {
    /// Takes the channel off stdin, where no test or library must find it, and reads the job.
    fn connect() -> io::Result<(Self, Job)> {
        let channel = UnixStream::from(io::stdin().as_fd().try_clone_to_owned()?);
        let nothing = File::open("/dev/null")?;
        // SAFETY: both descriptors are open.
        unsafe { libc::dup2(nothing.as_raw_fd(), libc::STDIN_FILENO) };
        // SAFETY: sets a flag of this process, so that it does not outlive an interrupted supervisor.
        #[cfg(target_os = "linux")]
        unsafe {
            libc::prctl(libc::PR_SET_PDEATHSIG, libc::SIGKILL)
        };
        let mut line = String::new();
        BufReader::new(&channel).read_line(&mut line)?;
        Ok((Self { channel, worker: std::process::id() }, serde_json::from_str(&line)?))
    }

    fn begin(&self, name: &str) {
        self.tell(&Event::Begin(Step { name: name.into(), ..Step::default() }));
    }

    fn tell(&self, event: &Event) {
        flush_c_streams();
        // A copy that a test forked must not go on to run the other tests.
        let is_heard = std::process::id() == self.worker
            && protocol::send(&self.channel, event).and_then(|()| (&self.channel).read_exact(&mut [0])).is_ok();
        if !is_heard {
            // SAFETY: ends the process, which has no one to report to.
            unsafe { libc::_exit(1) }
        }
    }

    /// A Lua function that sends the event made from its arguments.
    fn teller<A: mlua::FromLuaMulti>(
        self: &Rc<Self>,
        lua: &Lua,
        event: impl Fn(A) -> Event + 'static,
    ) -> mlua::Result<Function> {
        let supervisor = Rc::clone(self);
        lua.create_function(move |_, arguments| {
            supervisor.tell(&event(arguments));
            Ok(())
        })
    }
}
