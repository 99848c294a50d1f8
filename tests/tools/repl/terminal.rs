//! The REPL on a pseudo-terminal.

use std::ffi::OsStr;
use std::fs::File;
use std::io::Write;
use std::os::unix::ffi::OsStrExt;
use std::process::Command;

use rustix::fs::{Mode, OFlags, open};
use rustix::io::{FdFlags, fcntl_setfd};
use rustix::pty::{OpenptFlags, grantpt, openpt, ptsname, unlockpt};
use rustix::termios::{Winsize, tcsetwinsize};

use super::watched::Watched;

const UP: &str = "\x1b[A";
const LEFT: &str = "\x1b[D";
const CTRL_C: &str = "\x03";
const CTRL_D: &str = "\x04";

struct Terminal {
    keyboard: File,
    screen: Watched,
}

impl Terminal {
    fn start(mut command: Command) -> Self {
        let master = openpt(OpenptFlags::RDWR | OpenptFlags::NOCTTY).unwrap();
        fcntl_setfd(&master, FdFlags::CLOEXEC).unwrap();
        grantpt(&master).unwrap();
        unlockpt(&master).unwrap();
        let name = ptsname(&master, Vec::new()).unwrap();
        let flags = OFlags::RDWR | OFlags::NOCTTY | OFlags::CLOEXEC;
        let device = open(OsStr::from_bytes(name.as_bytes()), flags, Mode::empty());
        let device = File::from(device.unwrap());
        let size = Winsize {
            ws_row: 24,
            ws_col: 80,
            ws_xpixel: 0,
            ws_ypixel: 0,
        };
        tcsetwinsize(&device, size).unwrap();
        let child = command
            .arg("repl")
            .env("TERM", "xterm")
            .env("NO_COLOR", "1")
            .stdin(device.try_clone().unwrap())
            .stdout(device.try_clone().unwrap())
            .stderr(device)
            .spawn();
        let keyboard = File::from(master);
        let screen = Watched::new(child.unwrap(), keyboard.try_clone().unwrap());
        let mut terminal = Self { keyboard, screen };
        terminal.screen.expect("src> ");
        terminal
    }

    fn plain() -> Self {
        Self::start(Command::new(env!("CARGO_BIN_EXE_metacomp")))
    }

    /// Presses keys, and waits for each of the texts in turn.
    #[track_caller]
    fn press(&mut self, keys: &str, shown: &[&str]) {
        self.keyboard.write_all(keys.as_bytes()).unwrap();
        for text in shown {
            self.screen.expect(text);
        }
    }

    fn leave(mut self) {
        self.press(CTRL_D, &["\n"]);
        assert_eq!(self.screen.child.wait().unwrap().code(), Some(0));
    }
}

#[test]
fn the_up_arrow_recalls_a_line_to_edit() {
    let mut terminal = Terminal::plain();
    terminal.press("6 * 7\r", &["42\r\n", "src> "]);
    terminal.press(&format!("{UP}{LEFT}1\r"), &["102\r\n", "src> "]);
    terminal.leave();
}

#[test]
fn ctrl_c_at_the_prompt_drops_the_pending_lines() {
    let mut terminal = Terminal::plain();
    terminal.press("1000 +\r", &["   | "]);
    terminal.press(CTRL_C, &["src> "]);
    terminal.press("5 * 5\r", &["25\r\n", "src> "]);
    terminal.leave();
}

#[test]
fn lines_that_are_pasted_or_typed_ahead_all_run() {
    let mut terminal = Terminal::plain();
    let pasted = "\x1b[200~new x\rx := 6\rx * 7\x1b[201~\r";
    terminal.press(pasted, &["42\r\n", "src> "]);
    terminal.press("x * 8\rx * 9\r", &["48\r\n", "54\r\n", "src> "]);
    terminal.leave();
}

/// The key makes a signal only on a controlling terminal, which util-linux's `setsid` arranges.
#[test]
#[cfg(target_os = "linux")]
fn the_ctrl_c_key_stops_a_run() {
    let mut command = Command::new("setsid");
    command.args(["--ctty", env!("CARGO_BIN_EXE_metacomp")]);
    let mut terminal = Terminal::start(command);
    terminal.press("print 6 * 7; while true do skip end\r", &["42\r\n"]);
    terminal.press(CTRL_C, &["interrupted", "src> "]);
    terminal.press("5 * 5\r", &["25\r\n", "src> "]);
    terminal.leave();
}
