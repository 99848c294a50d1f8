//! What the C compiler is given: its command, and no literal that C99 does not promise.
#![cfg(unix)]

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::path::Path;
use std::process::{Command, Output};

fn metacomp(folder: &Path) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_metacomp"));
    command.current_dir(folder);
    command
}

#[track_caller]
fn build_and_run(folder: &Path, compiler: &str, file: &str) -> Output {
    let built = metacomp(folder)
        .args(["compile", file, "--emit", "exe"])
        .env("CC", compiler)
        .output()
        .unwrap();
    assert!(
        built.status.success(),
        "{compiler}: {}",
        String::from_utf8_lossy(&built.stderr)
    );
    let output = Command::new(folder.join("a.out")).output().unwrap();
    fs::remove_file(folder.join("a.out")).unwrap();
    output
}

#[test]
#[ignore = "needs cc"]
fn the_compiler_may_be_a_command_with_arguments() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("p.src"), "6 * 7").unwrap();
    let [spaced, primed] = ["my cc", "o'cc"].map(|name| {
        let path = folder.path().join(name);
        fs::write(&path, "#!/bin/sh\nexec cc \"$@\"\n").unwrap();
        fs::set_permissions(&path, fs::Permissions::from_mode(0o755)).unwrap();
        path.display().to_string()
    });
    for compiler in [
        "env cc",
        "env 'A=b c' cc -O1",
        &spaced,
        &format!("env \"{spaced}\" -g"),
        &format!("{primed} -g"),
    ] {
        assert_eq!(
            build_and_run(folder.path(), compiler, "p.src").stdout,
            b"42\n"
        );
    }
}

#[test]
#[ignore = "needs cc"]
fn long_texts_and_names_make_no_long_literal() {
    const STRICT: &str = "cc -std=c99 -pedantic -Wall -Wextra -Werror -Werror=overlength-strings";
    let folder = tempfile::tempdir().unwrap();
    let (name, text) = ("é'".repeat(2000), r#"é'??/\"\\\n"#.repeat(1000));
    let edges = [4095, 4096]
        .map(|length| format!("print \"{}\";", "a".repeat(length)))
        .concat();
    for (file, program) in [
        ("p.imp", format!("{edges} print \"{text}\"; {name} := 1")),
        ("p.dec", format!("state {name}: int = 1; !{name} + 1")),
        ("fault.dec", format!("state {name}: int = 0; 1 / !{name}")),
    ] {
        fs::write(folder.path().join(file), program).unwrap();
        let expected = metacomp(folder.path())
            .args(["run", file])
            .output()
            .unwrap();
        assert_ne!(expected.status.code(), Some(1));
        assert_eq!(build_and_run(folder.path(), STRICT, file), expected);
    }
}

#[test]
#[ignore = "needs cc"]
fn a_long_report_of_a_fault_makes_no_long_literal() {
    use metacomp::lang::Lang;

    let folder = tempfile::tempdir().unwrap();
    let target = Lang::Src
        .load("1 / 0", &Default::default())
        .unwrap()
        .compile()
        .unwrap();
    let padding = "x".repeat(5000);
    let report =
        |fault: &metacomp::syntax::Diagnostic| format!("{padding}{}{padding}", fault.message);
    let text = metacomp::backend::to_c(&target, &Default::default(), report).unwrap();
    fs::write(folder.path().join("p.c"), text).unwrap();
    let strict = ["-std=c99", "-pedantic", "-Werror", "-pthread", "p.c"];
    assert!(
        Command::new("cc")
            .args(strict)
            .current_dir(&folder)
            .status()
            .unwrap()
            .success()
    );
    let output = Command::new(folder.path().join("a.out")).output().unwrap();
    assert_eq!(
        output.stderr,
        format!("{padding}division by zero{padding}\n").as_bytes()
    );
}
