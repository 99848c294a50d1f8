//! `metacomp compile --emit c` and `--emit exe`.

use std::fs;
use std::io::Read;
use std::path::Path;
use std::process::{Command, Output, Stdio};

use tempfile::TempDir;

fn metacomp(folder: &Path, arguments: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_metacomp"));
    command
        .args(arguments.split_whitespace())
        .current_dir(folder);
    command
}

fn folder_with(name: &str, text: &str) -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join(name), text).unwrap();
    folder
}

#[track_caller]
fn built(folder: &Path, arguments: &str) -> Command {
    let output = metacomp(folder, &format!("compile --emit exe {arguments}"))
        .output()
        .unwrap();
    assert!(
        output.status.success() && output.stderr.is_empty(),
        "{output:?}"
    );
    Command::new(folder.join("a.out"))
}

#[track_caller]
fn assert_refused(output: Output, status: i32, reason: &str) {
    assert_eq!(output.status.code(), Some(status));
    assert!(
        String::from_utf8_lossy(&output.stderr).contains(reason),
        "{output:?}"
    );
}

#[test]
#[ignore = "needs cc"]
fn every_case_gives_what_the_interpreter_does() {
    let entries = |folder: &Path| {
        fs::read_dir(folder)
            .unwrap()
            .map(|entry| entry.unwrap().path())
    };
    let mut compared = 0;
    for path in entries(Path::new("tests/cases")).flat_map(|folder| entries(&folder)) {
        let (name, text) = (
            path.file_name().unwrap().to_str().unwrap(),
            fs::read_to_string(&path).unwrap(),
        );
        if name.ends_with(".out") {
            continue;
        }
        let options = text
            .lines()
            .find_map(|line| line.strip_prefix("// args:"))
            .unwrap_or_default();
        let (folder, arguments) = (folder_with(name, &text), format!("{name} {options}"));
        let expected = metacomp(folder.path(), &format!("run --mode interpret {arguments}"))
            .output()
            .unwrap();
        assert_eq!(
            built(folder.path(), &arguments).output().unwrap(),
            expected,
            "{arguments}"
        );
        compared += 1;
    }
    assert!(compared >= 15);
}

#[test]
#[ignore = "needs cc"]
fn plain_cc_builds_the_c_file_whose_arguments_override_the_defaults() {
    let folder = folder_with("p.src", "print 1;\n100 / x");
    assert!(
        metacomp(folder.path(), "compile p.src --emit c --set x=5 -o p.c")
            .status()
            .unwrap()
            .success()
    );
    assert!(
        Command::new("cc")
            .arg("p.c")
            .current_dir(&folder)
            .status()
            .unwrap()
            .success()
    );
    for (arguments, value) in [(&[][..], 5), (&["x=7"], 7), (&["x=0"], 0)] {
        let expected = metacomp(
            folder.path(),
            &format!("run p.src --mode interpret --set x={value}"),
        )
        .output()
        .unwrap();
        assert_eq!(
            Command::new(folder.path().join("a.out"))
                .args(arguments)
                .output()
                .unwrap(),
            expected
        );
    }
}

#[test]
#[ignore = "needs cc"]
fn a_closed_pipe_ends_the_program_quietly() {
    let folder = folder_with("p.src", "while true do print 1 end");
    let mut child = built(folder.path(), "p.src")
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    child
        .stdout
        .take()
        .unwrap()
        .read_exact(&mut [0; 10])
        .unwrap();
    let output = child.wait_with_output().unwrap();
    assert_eq!(
        (output.status.code(), &output.stderr[..]),
        (Some(0), &[][..])
    );
}

#[test]
fn a_missing_compiler_is_named() {
    let folder = folder_with("p.src", "1");
    let output = metacomp(folder.path(), "compile p.src --emit exe")
        .env("PATH", folder.path())
        .env_remove("CC")
        .output();
    assert_refused(output.unwrap(), 1, "there is no C compiler `cc`");
}

#[test]
fn an_executable_overwrites_neither_the_source_nor_standard_output() {
    let folder = folder_with("a.out", "1");
    let compile = |more| {
        metacomp(
            folder.path(),
            &format!("compile a.out --lang src --emit exe {more}"),
        )
        .output()
        .unwrap()
    };
    assert_refused(compile(""), 2, "would overwrite");
    assert_refused(compile("-o -"), 2, "standard output");
    assert_eq!(
        fs::read_to_string(folder.path().join("a.out")).unwrap(),
        "1"
    );
}
