//! From C text to an executable, by the system's C compiler.

use std::io::{self, Write};
use std::path::Path;
use std::process::{Command, Stdio};

/// Longer text is not optimised: that would take minutes.
const MAX_OPTIMIZED_BYTES: usize = 2 << 20;

/// Compiles and links the C program `text` to the file `output`.
///
/// The compiler is the command in the environment variable `CC`, or else `cc`.
///
/// # Errors
/// [`io::ErrorKind::NotFound`] if there is no compiler. If it fails, the error holds its messages.
pub fn build_executable(text: &str, output: &Path) -> io::Result<()> {
    let chosen = std::env::var("CC").unwrap_or_default();
    let mut words = chosen.split_whitespace();
    let compiler = words.next().unwrap_or("cc");
    let mut command = Command::new(compiler);
    command
        .arg(if text.len() <= MAX_OPTIMIZED_BYTES {
            "-O2"
        } else {
            "-O0"
        })
        .args(words);
    command
        .args(["-pthread", "-x", "c", "-", "-o"])
        .arg(Path::new(".").join(output));
    let started = command
        .stdin(Stdio::piped())
        .stdout(Stdio::null())
        .stderr(Stdio::piped())
        .spawn();
    let mut child = started.map_err(|error| {
        let message = match error.kind() {
            io::ErrorKind::NotFound => {
                format!("there is no C compiler `{compiler}`: install one, or name one in CC")
            }
            _ => format!("cannot run the C compiler `{compiler}`: {error}"),
        };
        io::Error::new(error.kind(), message)
    })?;
    let input = child.stdin.take();
    let finished = std::thread::scope(|scope| {
        // If the compiler stops reading, its status says why.
        scope.spawn(|| input.map(|mut input| input.write_all(text.as_bytes())));
        child.wait_with_output()
    })?;
    if finished.status.success() {
        return Ok(());
    }
    let messages = String::from_utf8_lossy(&finished.stderr);
    Err(io::Error::other(
        format!("`{compiler}` failed ({})\n{messages}", finished.status).trim_end(),
    ))
}
