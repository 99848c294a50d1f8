//! A running `z3`, which ends when this process does, however that ends.

use std::fmt::Display;
use std::io::{self, BufRead, BufReader, Write};
use std::process::{Child, ChildStdin, ChildStdout, Command, Stdio};

pub(super) struct Process {
    child: Child,
    input: ChildStdin,
    output: BufReader<ChildStdout>,
    watchdog: Option<Child>,
}

impl Process {
    pub(super) fn start(arguments: &[&str]) -> io::Result<Self> {
        let mut command = Command::new("z3");
        command
            .args(arguments)
            .stdin(Stdio::piped())
            .stdout(Stdio::piped());
        // `z3` may be a script that starts the solver, so a whole group is ended.
        #[cfg(unix)]
        std::os::unix::process::CommandExt::process_group(&mut command, 0);
        let mut child = command.spawn()?;
        let pipes = child.stdin.take().zip(child.stdout.take());
        let (input, output) = pipes.ok_or(io::ErrorKind::BrokenPipe)?;
        let mut process = Self {
            watchdog: watchdog(&child),
            child,
            input,
            output: BufReader::new(output),
        };
        process.tell("(set-option :print-success true)")?;
        process.tell("(set-option :produce-models true)")?;
        Ok(process)
    }

    /// Gives a command that has no answer but success.
    pub(super) fn tell(&mut self, command: impl Display) -> io::Result<()> {
        match self.ask(command)?.as_str() {
            "success" => Ok(()),
            other => Err(unexpected(other)),
        }
    }

    /// Gives a command whose answer is one line.
    pub(super) fn ask(&mut self, command: impl Display) -> io::Result<String> {
        self.input.write_all(format!("{command}\n").as_bytes())?;
        let mut line = String::new();
        self.output.read_line(&mut line)?;
        Ok(line.trim().to_owned())
    }
}

pub(super) fn unexpected(answer: &str) -> io::Error {
    io::Error::other(format!("the solver answered `{answer}`"))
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
        // Waiting closes the watchdog's input. The solver is reaped last, so its number is not reused.
        if let Some(watchdog) = &mut self.watchdog {
            let _ = watchdog.wait();
        }
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}
