//! From C text to an executable, by the system's C compiler.

use std::io::{self, Write};
use std::path::Path;
use std::process::{Command, Stdio};

/// The best level that does not take minutes on so many bytes.
fn optimization_for(bytes: usize) -> &'static str {
    match bytes >> 20 {
        0..2 => "-O2",
        2..6 => "-O1",
        _ => "-O0",
    }
}

/// Compiles and links the C program `text` to the file `output`, with the library of `math.h`.
///
/// The compiler is the command in the environment variable `CC`, or else `cc`. It may have
/// arguments, quoted as in a shell: `ccache gcc`, `"/opt/my tools/cc" -O1`.
///
/// # Errors
/// [`io::ErrorKind::NotFound`] if there is no compiler. If it fails, the error holds its messages.
pub fn build_executable(text: &str, output: &Path) -> io::Result<()> {
    let words = command_words(&std::env::var("CC").unwrap_or_default());
    let (compiler, arguments) = words
        .split_first()
        .map_or(("cc", &[][..]), |(first, rest)| (first, rest));
    let mut command = Command::new(compiler);
    // The first words may be a wrapper and its options, so ours come after them all.
    command.args(arguments);
    if !arguments.iter().any(|word| word.starts_with("-O")) {
        command.arg(optimization_for(text.len()));
    }
    command
        .args(["-pthread", "-x", "c", "-", "-o"])
        .arg(Path::new(".").join(output))
        .arg("-lm");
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

/// The words of a command. The path of a file needs no quotes, whatever characters it has.
fn command_words(command: &str) -> Vec<String> {
    let is_file = |path: &str| path.contains(std::path::is_separator) && Path::new(path).is_file();
    if is_file(command) {
        return vec![command.to_owned()];
    }
    let plain: Vec<_> = command.split_whitespace().map(str::to_owned).collect();
    let is_plain = plain
        .first()
        .is_some_and(|first| first.contains(['\\', '\'', '"']) && is_file(first));
    shlex::split(command).filter(|_| !is_plain).unwrap_or(plain)
}
