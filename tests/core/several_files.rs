//! `check` and `fmt` on several files, and what `fmt --write` keeps of each.

use std::fs;
use std::path::Path;
use std::process::Command;

use serde_json::Value;
use tempfile::TempDir;

use crate::support::Ran;

fn folder() -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in [
        ("bad.src", "1 +"),
        ("a.imp", "X:=1"),
        ("b.dec", "1=1;2"),
        ("c.txt", "1"),
    ] {
        fs::write(folder.path().join(name), text).unwrap();
    }
    folder
}

fn run_in(folder: &Path, program: &str, arguments: &str) -> Ran {
    let mut command = Command::new(program);
    command
        .args(arguments.split_whitespace())
        .current_dir(folder)
        .output()
        .unwrap()
        .into()
}

fn metacomp_in(folder: &TempDir, arguments: &str) -> Ran {
    run_in(folder.path(), env!("CARGO_BIN_EXE_metacomp"), arguments)
}

fn read(folder: &TempDir, name: &str) -> String {
    fs::read_to_string(folder.path().join(name)).unwrap()
}

#[test]
fn check_goes_on_after_a_failure_and_ends_with_the_worst_status() {
    let folder = folder();
    assert_eq!(metacomp_in(&folder, "check a.imp b.dec").status, 0);
    assert_eq!(metacomp_in(&folder, "check c.txt bad.src a.imp").status, 2);
    assert_eq!(metacomp_in(&folder, "check - -").status, 2);
    let ran = metacomp_in(&folder, "check bad.src gone.src b.dec - a.imp --json");
    let object: Value = serde_json::from_str(&ran.stdout).unwrap();
    assert_eq!(
        (ran.status, object["status"].as_str()),
        (1, Some("rejected"))
    );
    let summary = |file: &Value| {
        let count = |key| file[key].as_array().map_or(0, Vec::len);
        format!(
            "{} {} {} {}",
            file["file"],
            file["status"],
            count("errors"),
            count("warnings")
        )
        .replace('"', "")
    };
    assert_eq!(
        Vec::from_iter(object["files"].as_array().unwrap().iter().map(summary)),
        [
            "bad.src rejected 1 0",
            "gone.src rejected 1 0",
            "b.dec ok 0 1",
            "<stdin> rejected 1 0",
            "a.imp ok 0 0"
        ]
    );
}

#[test]
fn fmt_goes_on_after_a_failure() {
    let folder = folder();
    assert_eq!(
        metacomp_in(&folder, "fmt a.imp b.dec").stdout,
        "X := 1\n1 = 1;\n2\n"
    );
    let unformatted = metacomp_in(&folder, "fmt --check a.imp b.dec");
    assert_eq!(
        (unformatted.status, &*unformatted.stderr),
        (1, "a.imp is not formatted\nb.dec is not formatted\n")
    );
    assert_eq!(
        metacomp_in(&folder, "fmt --write a.imp bad.src b.dec").status,
        1
    );
    assert_eq!(
        [read(&folder, "a.imp"), read(&folder, "b.dec")],
        ["X := 1\n", "1 = 1;\n2\n"]
    );
}

#[test]
fn write_keeps_hard_links() {
    let folder = folder();
    fs::write(folder.path().join("a.imp"), "X    :=    1").unwrap();
    fs::hard_link(folder.path().join("a.imp"), folder.path().join("link")).unwrap();
    assert_eq!(metacomp_in(&folder, "fmt --write a.imp").status, 0);
    assert_eq!(read(&folder, "link"), "X := 1\n");
}

#[test]
#[ignore = "needs setfacl"]
fn write_keeps_the_acl_and_takes_none_from_the_folder() {
    let folder = folder();
    for arguments in ["-m u:1234:rw,g::- a.imp", "-d -m u:4321:rwx ."] {
        assert_eq!(run_in(folder.path(), "setfacl", arguments).status, 0);
    }
    let lists = || run_in(folder.path(), "getfacl", "-n a.imp b.dec").stdout;
    let before = lists();
    assert!(before.contains("user:1234:rw-"));
    assert_eq!(metacomp_in(&folder, "fmt --write a.imp b.dec").status, 0);
    assert_eq!(
        (lists(), read(&folder, "a.imp")),
        (before, "X := 1\n".into())
    );
}

#[test]
#[ignore = "needs prlimit"]
fn a_file_too_large_for_the_memory_is_refused_with_the_limit_named() {
    let folder = folder();
    let sum = format!("1{}", "+1".repeat(1 << 20));
    let little = format!("declarations variable x : integer = 0 in x := {sum}");
    for (name, text, command) in [
        ("big.src", &sum, "fmt"),
        ("big.dec", &sum, "fmt"),
        ("big.little", &little, "opt"),
    ] {
        fs::write(folder.path().join(name), text).unwrap();
        let arguments = format!(
            "--as=500000000 {} {command} {name}",
            env!("CARGO_BIN_EXE_metacomp")
        );
        let ran = run_in(folder.path(), "prlimit", &arguments);
        assert!(
            ran.status == 1 && ran.stderr.contains("limit on this process's memory"),
            "{}",
            ran.stderr
        );
    }
}
