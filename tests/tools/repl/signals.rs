//! Ctrl-C as a signal, to a REPL on a pipe.

use std::io::{self, Write};
use std::process::{Command, Stdio};

use rustix::process::{Pid, Signal, kill_process};

use super::watched::Watched;

fn start(arguments: &[&str]) -> Watched {
    let (reader, writer) = io::pipe().unwrap();
    let child = Command::new(env!("CARGO_BIN_EXE_metacomp"))
        .arg("repl")
        .args(arguments)
        .stdin(Stdio::piped())
        .stdout(writer.try_clone().unwrap())
        .stderr(writer)
        .spawn();
    Watched::new(child.unwrap(), reader)
}

fn send(repl: &mut Watched, lines: &str) {
    let input = repl.child.stdin.as_mut().unwrap();
    input.write_all(lines.as_bytes()).unwrap();
}

/// `lines` print 777 and then never end. Afterwards `x` is 1.
fn interrupt(arguments: &[&str], lines: &str) {
    let mut repl = start(arguments);
    send(&mut repl, lines);
    repl.expect("777\n");
    kill_process(Pid::from_child(&repl.child), Signal::INT).unwrap();
    repl.expect("error: interrupted");
    send(&mut repl, "x + 1000\n");
    repl.expect("\n1001\n");
    drop(repl.child.stdin.take());
    assert_eq!(repl.child.wait().unwrap().code(), Some(0));
}

#[test]
fn ctrl_c_stops_a_loop() {
    let lines = "new x\nx := 1\nx := 2; print 777; while true do skip end\n";
    interrupt(&[], lines);
    let lines = "x := 1\nx := 2; print \"777\"; while true do skip end\n";
    interrupt(&["--lang", "imp"], lines);
}

#[test]
fn ctrl_c_stops_a_declaration() {
    let lines = "let x = 1\nlet x = (print 777; while true do skip end; 2)\n";
    interrupt(&["--with", "by-value"], lines);
}

#[test]
fn ctrl_c_stops_a_chain_of_arguments_that_spends_no_fuel() {
    let chain =
        "letrec f(k: value intexp, n) = if k = 0 then print 777; n else f(k - 1, n + n) end";
    interrupt(
        &["--fuel", "100"],
        &format!("let x = 1\n{chain}\nf(80, 0)\n"),
    );
}
