//! Options, exit statuses and the streams.

use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};

use metacomp::program::Mode;

use crate::support::{Ran, metacomp};

#[test]
fn output_is_lines_then_the_value_then_variables_in_name_order() {
    let ran = metacomp(
        "run - --set b=2 --set a=1 --set b=-3",
        "print a; print a < b; a := 7; a > b",
    );
    assert_eq!(
        (ran.status, ran.stdout.as_str(), ran.stderr.as_str()),
        (0, "1\nfalse\ntrue\na = 7\nb = -3\n", "")
    );
}

#[test]
fn a_fault_keeps_the_output_and_marks_its_place_in_every_mode() {
    let expected = "error: division by zero\n --> <stdin>:2:11\n  |\n2 | print 1 + 2 / x\n  |           ^^^^^\n";
    for mode in Mode::ALL {
        let ran = metacomp(
            &format!("run - --set x=0 --mode {mode}"),
            "print 5;\nprint 1 + 2 / x",
        );
        assert_eq!(
            (ran.status, ran.stdout.as_str(), ran.stderr.as_str()),
            (3, "5\n", expected),
            "{mode}"
        );
    }
}

#[test]
fn fuel_counts_iterations_and_calls() {
    let program =
        "letopen f(x) = x in letclosed g(x) = x in new i in while i < 3 do i := f(g(i)) + 1 end; i";
    for mode in Mode::ALL {
        assert_eq!(
            metacomp(&format!("run - --fuel 9 --mode {mode}"), program).stdout,
            "3\n"
        );
        let ran = metacomp(&format!("run - --fuel 8 --mode {mode}"), program);
        assert_eq!(ran.status, 3);
        assert!(ran.stderr.contains("out of fuel"), "{}", ran.stderr);
    }
}

#[test]
fn json_describes_success_faults_and_rejections() {
    let ok = metacomp("run - --json --set x=2", "print x; x = 2");
    let expected =
        r#"{"status":"ok","printed":["2"],"value":true,"variables":{"x":2},"fault":null}"#;
    assert_eq!((ok.status, ok.stdout.trim_end()), (0, expected));

    let fault = metacomp("run - --json", "print 1; 1 % 0");
    let expected = r#"{"status":"fault","printed":["1"],"value":null,"variables":{},"fault":{"kind":"division-by-zero","message":"division by zero","line":1,"column":10}}"#;
    assert_eq!((fault.status, fault.stdout.trim_end()), (3, expected));

    let rejected = metacomp("check - --json", "1 + true");
    let expected = r#"{"status":"rejected","errors":[{"message":"expected an integer, found a boolean","line":1,"column":5,"help":null}]}"#;
    assert_eq!((rejected.status, rejected.stdout.trim_end()), (1, expected));
}

#[test]
fn bad_usage_is_status_2_and_an_unreadable_file_is_1() {
    for arguments in [
        "",
        "run",
        "run - --mode fast",
        "run - --set x",
        "run - --set x=1.5",
        "run - --set x=true",
        "run - --set while=1",
        "run - --set x=9223372036854775808",
        "run - --fuel -1",
        "run - --with nothing",
        "run Cargo.toml",
    ] {
        let ran = metacomp(arguments, "1");
        assert_eq!((ran.status, ran.stdout.as_str()), (2, ""), "{arguments}");
    }
    for arguments in ["run missing.src", "check tests --lang src"] {
        let ran = metacomp(arguments, "");
        assert_eq!(ran.status, 1);
        assert!(
            ran.stderr.contains("cannot read the file"),
            "{}",
            ran.stderr
        );
    }
}

#[test]
fn check_does_not_run_the_program() {
    let ran = metacomp("check -", "print 1 / 0");
    assert_eq!(
        (ran.status, ran.stdout.as_str(), ran.stderr.as_str()),
        (0, "", "")
    );
}

#[test]
fn compile_writes_a_file_but_never_over_its_source() {
    let folder = tempfile::tempdir().unwrap();
    let (source, listing) = (
        folder.path().join("answer.SRC"),
        folder.path().join("answer.txt"),
    );
    std::fs::write(&source, "6 * 7").unwrap();
    let compile = |output: &std::path::Path| {
        let mut command = Command::new(env!("CARGO_BIN_EXE_metacomp"));
        Ran::from(
            command
                .arg("compile")
                .arg(&source)
                .arg("-o")
                .arg(output)
                .output()
                .unwrap(),
        )
        .status
    };
    assert_eq!(compile(&listing), 0);
    assert_eq!(
        std::fs::read_to_string(&listing).unwrap(),
        "    Acc := #6*#7\n    halt\n"
    );
    assert_eq!(compile(&source), 2);
    assert_eq!(std::fs::read_to_string(&source).unwrap(), "6 * 7");
}

#[test]
fn a_closed_pipe_ends_an_endless_program_quietly() {
    for mode in Mode::ALL {
        let mut command = Command::new(env!("CARGO_BIN_EXE_metacomp"));
        command
            .args(["run", "-", "--mode", mode.name()])
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped());
        let mut child = command.spawn().unwrap();
        std::io::Write::write_all(
            &mut child.stdin.take().unwrap(),
            b"while true do print 1 end",
        )
        .unwrap();
        assert_eq!(
            BufReader::new(child.stdout.take().unwrap())
                .lines()
                .next()
                .unwrap()
                .unwrap(),
            "1"
        );
        let ran = Ran::from(child.wait_with_output().unwrap());
        assert_eq!((ran.status, ran.stderr.as_str()), (0, ""), "{mode}");
    }
}
