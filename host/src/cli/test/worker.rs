//! The process that runs a test file. `runner.lua` does the running, and this gives it its tools.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read};
use std::os::fd::{AsFd, AsRawFd};
use std::os::unix::net::UnixStream;
use std::path::Path;
use std::process::ExitCode;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use mlua::{Function, Lua, LuaString, Table};

use super::protocol::{self, CUT_OFF, Event, Job, Step, Verdict};
use super::{heap, toolkit, watch, without_own_frames};
use crate::cli::options::TestOptions;
use crate::cli::preload::{self, Restart};
use crate::cli::session::Session;
use crate::cli::{crash, flush_c_streams, io_error, logging};
use crate::script::Script;
use crate::suggestion::add_suggestion;
use crate::{Error, Result};

pub fn run(options: &TestOptions, verbose: bool) -> Result<ExitCode> {
    logging::start(verbose, capture_stderr());
    let (supervisor, job) = Supervisor::connect().map_err(io_error("reach the test supervisor"))?;
    let supervisor = Arc::new(supervisor);
    let asker = Arc::clone(&supervisor);
    *preload::policy() = Restart::Worker(Box::new(move |runtime| asker.tell(&Event::NeedsRuntime(runtime.into()))));
    let session = Session::new(&options.bindings, Some(Path::new(&job.file)), options.leaks)?;
    crash::report_to_supervisor(supervisor.channel.as_raw_fd());
    // Before any module is bound, as one may be named `os`.
    let runner = Runner::load(&session, options)?;
    let warn = |text: &str| supervisor.tell(&Event::Warning(text.to_owned()));
    let watched = if options.c_leaks { heap::watch().map_err(str::to_owned) } else { Ok(()) };
    if let Err(problem) =
        watched.and_then(|()| session.bind(&options.bindings, warn).map_err(|error| format!("{error:#}")))
    {
        supervisor.tell(&Event::Unusable(problem));
        return Ok(ExitCode::FAILURE);
    }

    let lua = session.host.lua();
    supervisor.begin("(loading)");
    if let Err(error) = runner.run(lua, &supervisor, &job, options) {
        supervisor.tell(&Event::End(Verdict::Failed(format!("{error:#}"))));
    }
    options.watch.then(|| supervisor.tell_used_files(lua));
    session.missing_interface(&options.bindings).filter(|_| !options.list).into_iter().for_each(warn);
    options.leaks.then(|| toolkit::untracked_headers(lua)).flatten().iter().for_each(|text| warn(text));
    supervisor.begin("(closing)");
    drop(session);
    supervisor.tell(&Event::Finished);
    Ok(ExitCode::SUCCESS)
}

/// Sends stderr where stdout goes, which is to the supervisor, and returns the stream that it was.
fn capture_stderr() -> Option<File> {
    let original = io::stderr().as_fd().try_clone_to_owned();
    // SAFETY: Rust keeps both descriptors open.
    unsafe { libc::dup2(libc::STDOUT_FILENO, libc::STDERR_FILENO) };
    original.ok().map(File::from)
}

/// `runner.lua`, and the table that it describes as `rhost.Worker`.
struct Runner {
    chunk: Function,
    worker: Table,
}

impl Runner {
    fn load(session: &Session, options: &TestOptions) -> mlua::Result<Self> {
        // `os.exit` fails the test, and the report must see the script that called it.
        session.load_own("test", "function _G.os.exit(code) return os.exit(code, false) end")?.call::<()>(())?;
        let worker = toolkit::make(session, options)?;
        Ok(Self { chunk: session.load_own("test.runner", include_str!("runner.lua"))?, worker })
    }

    fn run(self, lua: &Lua, supervisor: &Arc<Supervisor>, job: &Job, options: &TestOptions) -> Result<()> {
        let Self { chunk, worker } = self;
        add_tellers(lua, &worker, supervisor, options.watch)?;
        worker.set("lines", &job.lines[..])?;
        worker.set("only_lists", options.list)?;
        worker.set("file", Script::read(Path::new(&job.file))?.compile(lua, true)?)?;
        worker.set("filter", options.filter.as_deref())?;
        worker.set("begun", lua.create_table_from(job.begun.iter().map(|key| (key.as_str(), true)))?)?;
        let (shard, shards) = options.shard.map_or((0, 1), |shard| (shard.index, shard.count));
        let is_in_shard = {
            let position = job.position;
            move |_: &Lua, rank: usize| Ok((position + rank) % shards == shard)
        };
        worker.set("is_in_shard", lua.create_function(is_in_shard)?)?;
        chunk.call(worker).map_err(Error::from)
    }
}

fn add_tellers(lua: &Lua, tools: &Table, supervisor: &Arc<Supervisor>, is_watched: bool) -> mlua::Result<()> {
    let listener = Arc::clone(supervisor);
    let matching = move |lua: &Lua, count| {
        // Now too, as a test may end the process.
        is_watched.then(|| listener.tell_used_files(lua));
        listener.tell(&Event::Matching(count));
        Ok(())
    };
    tools.set("matching", lua.create_function(matching)?)?;
    let listener = Arc::clone(supervisor);
    tools.set("is_stopping", lua.create_function(move |_, ()| Ok(listener.is_stopping.load(Relaxed)))?)?;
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
    tools.set("fail", supervisor.teller(lua, fail)?)
}

struct Supervisor {
    channel: UnixStream,
    worker: u32,
    is_stopping: AtomicBool,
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
        Ok((
            Self { channel, worker: std::process::id(), is_stopping: AtomicBool::new(false) },
            serde_json::from_str(&line)?,
        ))
    }

    fn begin(&self, name: &str) {
        self.tell(&Event::Begin(Step { name: name.into(), ..Step::default() }));
    }

    fn tell_used_files(&self, lua: &Lua) {
        let files = watch::used_files(lua).into_iter().map(|path| (path.clone().into(), watch::stamp(&path)));
        self.tell(&Event::Used(files.collect()));
    }

    fn tell(&self, event: &Event) {
        flush_c_streams();
        if let Event::Begin(step) = event {
            tracing::debug!(name = step.name, "step begins");
        }
        // SAFETY: ends the process, which has no one to report to.
        let leave = |status| unsafe { libc::_exit(status) };
        // A copy that a test forked must not go on to run the other tests.
        if std::process::id() != self.worker {
            leave(1);
        }
        let mut answer = [0];
        if protocol::send(&self.channel, event).and_then(|()| (&self.channel).read_exact(&mut answer)).is_err() {
            leave(CUT_OFF);
        }
        self.is_stopping.store(answer == [protocol::STOP], Relaxed);
    }

    /// A Lua function that sends the event made from its arguments.
    fn teller<A: mlua::FromLuaMulti>(
        self: &Arc<Self>,
        lua: &Lua,
        event: impl Fn(A) -> Event + 'static,
    ) -> mlua::Result<Function> {
        let supervisor = Arc::clone(self);
        lua.create_function(move |_, arguments| {
            supervisor.tell(&event(arguments));
            Ok(())
        })
    }
}
