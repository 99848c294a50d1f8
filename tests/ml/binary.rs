//! Builds `examples/ml`, which Cargo does not do for a test or a benchmark that is run alone.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::LazyLock;

/// The example's executable, built in the profile and the folder of the running one.
pub static ML: LazyLock<PathBuf> = LazyLock::new(|| {
    let running = std::env::current_exe().expect("the running executable");
    let profile = running.ancestors().nth(2).expect("the profile's folder");
    let mut cargo = Command::new(env!("CARGO"));
    cargo.args([
        "build",
        "--quiet",
        "--offline",
        "--example",
        "ml",
        "--target-dir",
    ]);
    cargo.arg(profile.parent().expect("the target folder"));
    cargo.args(profile.ends_with("release").then_some("--release"));
    let status = cargo.current_dir(env!("CARGO_MANIFEST_DIR")).status();
    assert!(
        status.expect("cargo starts").success(),
        "the example builds"
    );
    profile
        .join("examples/ml")
        .with_extension(std::env::consts::EXE_EXTENSION)
});

/// The `.ml` files of a folder, in order.
pub fn programs_in(folder: impl AsRef<Path>) -> Vec<PathBuf> {
    let entries = std::fs::read_dir(folder).expect("a folder");
    let mut paths: Vec<_> = entries
        .map(|entry| entry.expect("an entry").path())
        .collect();
    paths.retain(|path| path.extension().is_some_and(|extension| extension == "ml"));
    paths.sort();
    paths
}
