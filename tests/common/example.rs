//! Builds an example, which Cargo does not do for a test or a benchmark that is run alone.

use std::path::{Path, PathBuf};
use std::process::Command;

/// The example's executable, built in the profile and the folder of the running one.
pub fn built(example: &str) -> PathBuf {
    let running = std::env::current_exe().expect("the running executable");
    let profile = running.ancestors().nth(2).expect("the profile's folder");
    let mut cargo = Command::new(env!("CARGO"));
    cargo.args(["build", "--quiet", "--offline", "--example", example]);
    cargo.arg("--target-dir");
    cargo.arg(profile.parent().expect("the target folder"));
    cargo.args(profile.ends_with("release").then_some("--release"));
    let status = cargo.current_dir(env!("CARGO_MANIFEST_DIR")).status();
    assert!(
        status.expect("cargo starts").success(),
        "the example builds"
    );
    let executable = profile.join("examples").join(example);
    executable.with_extension(std::env::consts::EXE_EXTENSION)
}

/// The files of a folder that have this extension, in order.
pub fn files_in(folder: &Path, extension: &str) -> Vec<PathBuf> {
    let entries = std::fs::read_dir(folder).unwrap_or_else(|error| panic!("{folder:?}: {error}"));
    let mut paths: Vec<_> = entries
        .map(|entry| entry.expect("an entry").path())
        .collect();
    paths.retain(|path| path.extension().is_some_and(|found| found == extension));
    paths.sort();
    paths
}
