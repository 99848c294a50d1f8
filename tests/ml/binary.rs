//! The executable of `examples/ml`, and its programs.

#[path = "../common/example.rs"]
mod example;

use std::path::{Path, PathBuf};
use std::sync::LazyLock;

pub static ML: LazyLock<PathBuf> = LazyLock::new(|| example::built("ml"));

/// The `.ml` files of a folder, in order.
pub fn programs_in(folder: impl AsRef<Path>) -> Vec<PathBuf> {
    example::files_in(folder.as_ref(), "ml")
}
