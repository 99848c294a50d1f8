//! The executable of `examples/lox`, and its programs.

#[path = "../common/example.rs"]
mod example;

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::LazyLock;

pub static LOX: LazyLock<PathBuf> = LazyLock::new(|| example::built("lox"));

/// The `.lox` files of a folder, in order.
pub fn programs_in(folder: impl AsRef<Path>) -> Vec<PathBuf> {
    example::files_in(folder.as_ref(), "lox")
}

/// The book's implementation in C: `CLOX`, or else `clox` if it is on the path.
pub fn clox() -> Option<PathBuf> {
    std::env::var_os("CLOX").map(PathBuf::from).or_else(|| {
        let started = Command::new("clox").stdin(Stdio::null()).output();
        started.is_ok().then(|| "clox".into())
    })
}

/// The `test` folder of the book's repository.
pub fn book() -> Option<PathBuf> {
    std::env::var_os("LOX_TESTS").map(PathBuf::from)
}
