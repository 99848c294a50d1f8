//! A running `z3`, which ends when this process does, however that ends.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::thread;
use std::time::{Duration, Instant};

/// A longer line of the solver's is cut, since it is no answer.
const LONGEST_LINE: u64 = 1 << 20;

/// Threads write and read its pipes, so that a solver that hangs holds nothing up.
pub(super) struct Process {
    child: Child,
    input: Sender<String>,
    output: Receiver<String>,
    watchdog: Option<Child>,
}

/// Why there is no answer.
pub(super) enum Silence {
    Late,
    /// It has ended or is talking nonsense, as this says.
    Failed(String),
}

impl Silence {
    pub(super) fn unexpected(answer: &str) -> Self {
        let shown = &answer[..answer.floor_char_boundary(200)];
        Self::Failed(format!("it answered `{}`", shown.escape_debug()))
    }
}

impl Process {
    /// Starts a solver that ends itself soon after `lifetime`, whatever it is doing.
    pub(super) fn start(lifetime: Duration) -> io::Result<Self> {
        let mut command = Command::new("z3");
        command
            .args(["-smt2", "-in", "-v:0", "-memory:2048"])
            .arg(format!("-T:{}", lifetime.as_secs() + 3))
            .stdin(Stdio::piped())
            .stdout(Stdio::piped());
        // `z3` may be a script that starts the solver, so a whole group is ended.
        #[cfg(unix)]
        std::os::unix::process::CommandExt::process_group(&mut command, 0);
        let mut child = command.spawn()?;
        let pipes = child.stdin.take().zip(child.stdout.take());
        let ((input, commands), (lines, output)) =
            (mpsc::channel::<String>(), mpsc::sync_channel(1024));
        let process = Self {
            watchdog: watchdog(&child),
            child,
            input,
            output,
        };
        let (mut writer, reader) = pipes.ok_or(io::ErrorKind::BrokenPipe)?;
        thread::Builder::new().spawn(move || {
            commands
                .iter()
                .try_for_each(|text| writer.write_all(text.as_bytes()))
        })?;
        thread::Builder::new().spawn(move || {
            let (mut reader, mut line) = (BufReader::new(reader), Vec::new());
            while reader
                .by_ref()
                .take(LONGEST_LINE)
                .read_until(b'\n', &mut line)
                .is_ok_and(|length| length > 0)
                && lines
                    .send(String::from_utf8_lossy(&line).trim().to_owned())
                    .is_ok()
            {
                line.clear();
            }
        })?;
        Ok(process)
    }

    /// If the solver has gone, the next [`line`](Self::line) says so.
    pub(super) fn tell(&self, commands: String) {
        let _ = self.input.send(commands);
    }

    pub(super) fn line(&mut self, deadline: Instant) -> Result<String, Silence> {
        let time = deadline
            .checked_duration_since(Instant::now())
            .ok_or(Silence::Late)?;
        self.output.recv_timeout(time).map_err(|error| match error {
            RecvTimeoutError::Timeout => Silence::Late,
            RecvTimeoutError::Disconnected => Silence::Failed(self.ending()),
        })
    }

    /// Ends it, unless it has ended, and says how it did.
    fn ending(&mut self) -> String {
        // Waiting closes the watchdog's input. The solver is reaped last, so its number is not reused.
        if let Some(mut watchdog) = self.watchdog.take() {
            let _ = watchdog.wait();
        }
        let _ = self.child.kill();
        match self.child.wait() {
            Ok(status) => format!("it crashed or ended with no answer ({status})"),
            Err(_) => "it crashed or ended with no answer".to_owned(),
        }
    }
}

/// A process that kills the solver's group when its standard input closes.
///
/// A busy solver does not notice that its own input has closed, and no handler here can run on
/// SIGKILL. The system closes this pipe in every case. Without a shell, the solver's time limit is left.
#[cfg(unix)]
fn watchdog(solver: &Child) -> Option<Child> {
    use std::os::unix::process::CommandExt;

    Command::new("/bin/sh")
        .args([
            "-c",
            r#"read -r line; kill -s KILL -- "-$0""#,
            &solver.id().to_string(),
        ])
        .stdin(Stdio::piped())
        .stdout(Stdio::null())
        .stderr(Stdio::null())
        // A signal from the terminal goes to this process's whole group.
        .process_group(0)
        .spawn()
        .ok()
}

#[cfg(not(unix))]
fn watchdog(_: &Child) -> Option<Child> {
    None
}

impl Drop for Process {
    fn drop(&mut self) {
        self.ending();
    }
}
