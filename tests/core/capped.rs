//! The command under a cap of 2 GB on address space.
#![cfg(target_os = "linux")]

use metacomp::program::Mode;
use metacomp::syntax::MAX_SOURCE_BYTES;

use crate::support::Ran;

fn capped(arguments: &str, input: &str) -> Ran {
    let mut command = assert_cmd::Command::new("sh");
    let script = format!("ulimit -v 1953125 && exec \"$0\" {arguments}");
    command.args(["-c", &script, env!("CARGO_BIN_EXE_metacomp")]);
    command.write_stdin(input).output().unwrap().into()
}

#[test]
#[ignore = "slow without optimisation: run with --release"]
fn endless_recursion_is_a_depth_fault_that_keeps_the_output() {
    let deep_body = format!(
        "letrec f = {}f{} in f",
        "(1 + ".repeat(1000),
        ")".repeat(1000)
    );
    let through_variables =
        "letrec down(n) = if n < 0 then 0 else new a in a := n; a + down(a + 1) end in down(0)";
    for text in [&deep_body, through_variables] {
        for mode in Mode::ALL {
            for with in ["", "--with pass-separated"] {
                let ran = capped(
                    &format!("run - --mode {mode} {with} --max-depth 1000000000"),
                    &format!("print 7; {text}"),
                );
                assert_eq!(
                    (ran.status, ran.stdout.as_str()),
                    (3, "7\n"),
                    "{mode} {with}: {}",
                    ran.stderr
                );
                assert!(ran.stderr.contains("depth limit"), "{}", ran.stderr);
            }
        }
    }
}

fn largest(start: &str, piece: &str, end: &str) -> (String, usize) {
    let count = (MAX_SOURCE_BYTES - start.len() - end.len()) / piece.len();
    ([start, &piece.repeat(count), end].concat(), count)
}

#[test]
#[ignore = "slow without optimisation: run with --release"]
fn the_largest_file_of_statements_runs() {
    let (text, count) = largest("new x in\n", "x := x + 1;\n", "x");
    let ran = capped("run -", &text);
    assert_eq!(
        (ran.status, ran.stdout),
        (0, format!("{count}\n")),
        "{}",
        ran.stderr
    );
}

#[test]
#[ignore = "slow without optimisation: run with --release"]
fn what_does_not_fit_is_refused_with_the_limit() {
    let (statements, sum) = (
        largest("new x in\n", "x := x + 1;\n", "x").0,
        largest("", "1+", "1").0,
    );
    // The last is small enough for the heap, and too deep for the stack.
    let deep = "1+".repeat(6_000_000) + "1";
    for (arguments, text) in [
        ("compile - --json", &statements),
        ("run - --json", &sum),
        ("check - --json", &deep),
    ] {
        let ran = capped(arguments, text);
        assert_eq!(ran.status, 1, "{arguments}: {}", ran.stderr);
        assert!(
            ran.stderr.starts_with("error: <stdin>: ") && ran.stderr.contains("limit of 1907 MiB"),
            "{}",
            ran.stderr
        );
        let object: serde_json::Value = serde_json::from_str(&ran.stdout).unwrap();
        assert_eq!(object["status"], "rejected");
    }
}
