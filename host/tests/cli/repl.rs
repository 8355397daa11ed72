//! `rhost repl`, through a real terminal and through a pipe.

use std::fs::File;
use std::io::{Read, Write};
use std::os::fd::{AsRawFd, FromRawFd};
use std::os::unix::process::CommandExt;
use std::process::Child;
use std::ptr::null_mut;

use crate::support::{PATIENCE, RHOST, Scratch, run_with_input, wait};
use crate::{ROUGH, with_library};

struct Terminal {
    child: Child,
    keyboard_and_screen: File,
    /// Printed, and not yet matched by `expect`.
    unread: String,
}

impl Terminal {
    fn start(scratch: &Scratch) -> Self {
        let (mut ours, mut theirs) = (0, 0);
        let mut size = libc::winsize { ws_row: 40, ws_col: 200, ws_xpixel: 0, ws_ypixel: 0 };
        // SAFETY: `openpty` gives two new descriptors.
        let [ours, theirs] = unsafe {
            assert_eq!(libc::openpty(&mut ours, &mut theirs, null_mut(), null_mut(), &raw mut size), 0);
            [ours, theirs].map(|descriptor| File::from_raw_fd(descriptor))
        };
        // Unlike the originals, clones are not inherited by other tests' children.
        let clone = |file: &File| file.try_clone().unwrap();
        let mut command = scratch.command(RHOST);
        command.arg("repl").args(ROUGH.split(' ')).env("TERM", "xterm");
        command.stdin(clone(&theirs)).stdout(clone(&theirs)).stderr(clone(&theirs));
        // SAFETY: these calls are async-signal-safe. They make the terminal the child's own, so that Ctrl-C reaches it.
        unsafe {
            command.pre_exec(|| {
                libc::setsid();
                libc::ioctl(0, libc::TIOCSCTTY, 0);
                libc::signal(libc::SIGINT, libc::SIG_DFL);
                Ok(())
            })
        };
        let child = command.spawn().unwrap();
        let mut terminal = Self { child, keyboard_and_screen: clone(&ours), unread: String::new() };
        terminal.expect("> ");
        terminal
    }

    fn press(&mut self, keys: &str) -> &mut Self {
        self.keyboard_and_screen.write_all(keys.as_bytes()).unwrap();
        self
    }

    #[track_caller]
    fn expect(&mut self, text: &str) -> &mut Self {
        while !self.unread.contains(text) {
            let mut entry = libc::pollfd { fd: self.keyboard_and_screen.as_raw_fd(), events: libc::POLLIN, revents: 0 };
            // SAFETY: there is one entry.
            let is_ready = unsafe { libc::poll(&mut entry, 1, PATIENCE.as_millis() as i32 / 10) } == 1;
            let mut bytes = [0; 4096];
            let count = if is_ready { self.keyboard_and_screen.read(&mut bytes).unwrap_or(0) } else { 0 };
            assert!(count > 0, "{text:?} did not come after {:?}", self.unread);
            self.unread += &String::from_utf8_lossy(&bytes[..count]);
        }
        self.unread.drain(..self.unread.find(text).unwrap() + text.len());
        self
    }

    /// Presses the keys and Enter, and waits for the answer and the next prompt.
    #[track_caller]
    fn enter(&mut self, keys: &str, answer: &str) -> &mut Self {
        self.press(keys).press("\r").expect("\n").expect(answer).expect("> ")
    }

    fn leave(&mut self) {
        self.press("\x04");
        assert!(wait(&mut self.child).success());
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        let _ = self.child.kill();
    }
}

#[test]
fn it_evaluates_continues_and_survives_errors() {
    let scratch = with_library(&[]);
    let mut terminal = Terminal::start(&scratch);
    terminal.enter("rough.add(40, 2)", "42").enter("rough.add(1)", "add");
    terminal.enter("function triple(x)", ">").enter("return 3 * x end", "").enter("triple(111)", "333");
    terminal.enter("rough.Point { x = 3, y = 4 }", "y = 4").enter("rhost.array('int', { 7, 8 })", "7, 8");
    terminal.enter("rough", "{ Point, add, close_all,");
    terminal.enter("door = rough.door_open(5)", "").leave();
    terminal.expect("closed 5");
}

#[test]
fn tab_completes_globals_module_names_and_fields() {
    let scratch = with_library(&[]);
    let mut terminal = Terminal::start(&scratch);
    terminal.enter("1 + rou\t.ad\t(100, 22)", "123");
    terminal.enter("place = { corner = rough.Point { x = 77 } }", "");
    terminal.press("place.cor\t.\t\t").expect("x  y").enter("x", "77");
    terminal.press("rough.door_\t\t").expect("door_close  door_open").press("\x15").leave();
}

#[test]
fn output_with_no_final_newline_is_wrapped_off_the_prompts_line() {
    let scratch = with_library(&[]);
    let kept = format!("42{}\r", " ".repeat(200));
    Terminal::start(&scratch).enter("rough.say(tostring(6 * 7))", &kept).enter("do io.write(6 * 7) end", &kept).leave();
}

#[test]
fn history_outlasts_the_session() {
    let scratch = with_library(&[]);
    Terminal::start(&scratch).enter("1000 + 234", "1234").leave();
    Terminal::start(&scratch).enter("\x1b[A", "1234").leave();
}

#[test]
fn ctrl_c_drops_the_entry_or_stops_it() {
    let scratch = with_library(&[]);
    let mut terminal = Terminal::start(&scratch);
    terminal.enter("if true then", ">").press("\x03").expect("\n").expect("> ").enter("5 * 5", "25");
    for _ in 0..2 {
        terminal
            .press("print(7 * 7) while true do end\r")
            .expect("49")
            .press("\x03")
            .expect("interrupted")
            .expect("> ");
    }
    terminal.leave();
}

#[test]
fn it_reads_from_a_pipe() {
    let input = "t = { 1, 'a', k = {} }\nt\n1 +\n2, nil, 'text', '\\0'\nerror 'oops'\nif\n";
    let scratch = Scratch::new();
    let finished = run_with_input(scratch.command(RHOST).arg("repl").env("TERM", "xterm"), input).success();
    assert_eq!(finished.stdout, "{ 1, \"a\", k = {} }\n3\tnil\ttext\t\"\\0\"\n");
    finished.stderr_has(&["stdin:1: oops", "near <eof>"]);
    assert!(!scratch.path(".state").exists());
}

#[test]
fn locals_last_and_functions_explain_themselves() {
    let input = "local n = 1\nlocal function bump() n = n + 1 end\nn = 10\nbump()\nlocal k <const> = 5\nn + k\n\
        rough.add\nhelp(rough.add)\nhelp\n_G.n\n";
    let scratch = with_library(&[]);
    let finished = run_with_input(scratch.command(RHOST).arg("repl").args(ROUGH.split(' ')), input).success();
    finished.stdout_has(&[
        "16\nfunction add(a: integer, b: integer) -> integer\n",
        "Declared as",
        "help(x)",
        "\nnil\n",
    ]);
}
