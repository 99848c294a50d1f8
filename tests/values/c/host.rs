//! Host functions, input and output, and a language's own faults.

use std::fs::{self, File};
use std::io::{Read, Write};
use std::process::{Command, Stdio};

use metacomp::backend::to_c;
use metacomp::program::Mode;
use metacomp::syntax::Span;
use metacomp::target::{
    HostFunction, Instruction, Interface, Listing, Operation, Perform, Settings, Target,
};

use super::{one_of, writes};
use crate::raw::load;
use crate::support::{Executable, SANITIZED, finished, seen};

#[test]
fn a_host_function_needs_a_body_in_c() {
    static ONLY_RUST: HostFunction = HostFunction::new("only_rust", 0, |_, _| Ok(0));
    let at = Span::new(3..5);
    let call = Perform::new(None, Operation::Host(&ONLY_RUST), Vec::new(), at);
    let target = Target::new(
        Interface::default(),
        Listing(vec![Instruction::Perform(call.into())]),
    );
    let error = to_c(&target, &Settings::default(), |_| String::new()).unwrap_err();
    assert!(error.to_string().contains("`only_rust` has no body in C"));
    assert_eq!(error.at, Some(at));
}

#[test]
#[ignore = "needs cc"]
fn texts_are_data_and_a_host_function_keeps_its_objects() {
    let (odd, long) = ("*/ ??/ %s \\ \0 é\n", "é'".repeat(2000));
    writes(
        &format!(
            "(let p (record 7) (do (write (twice (twice \"{odd}\"))) (write \"\") (write (twice \"{long}\")) (print (load p 0))))"
        ),
        &(odd.repeat(4) + &long.repeat(2) + "7\n"),
    );
}

#[test]
#[ignore = "needs cc"]
fn own_faults_have_their_message_place_and_status() {
    let long = format!("(fault 1 \"{} {{}}\" k)", "x".repeat(5000));
    let cases = [
        ("(fault 70 \"{} of {}, not {} %n\0.\" 1 (- k 2))", 70),
        ("(fault 255 \"{{}}{\" -9223372036854775808 k)", 255),
        ("(do (write \"so far\") (fault 0 \"\"))", 0),
        ("(twice \"\")", 9),
        ("(words -1 0)", 3),
        ("(tail 0)", 3),
        (
            "(apply (closure () () (tail (closure () () (raise 1)))))",
            3,
        ),
        (&long, 1),
    ];
    let program = load(&one_of(&cases.map(|(text, _)| text)));
    for flags in ["-O2", SANITIZED] {
        let built = Executable::build(&program, &Settings::default(), flags);
        for (k, (_, status)) in (0..).zip(cases) {
            let settings = Settings::default().input(std::io::Cursor::new([k]));
            let expected = program.run(Mode::Interpret, &settings);
            assert_eq!(built.run(&[k]), seen(&expected));
            assert_eq!(expected.fault.unwrap().status(), status);
        }
    }
}

#[test]
#[ignore = "needs cc"]
fn input_is_read_to_its_end() {
    let program = load(
        "(let c (read) (let sum 0 (do (while (>= c 0) (do (set sum (+ sum c)) (set c (read)))) (print sum) (print (read)))))",
    );
    let built = Executable::build(&program, &Settings::default(), SANITIZED);
    assert_eq!(built.run(&[]).1, "0\n-1\n");
    assert_eq!(built.run(&[1, 255, 0, 4].repeat(10_000)).1, "2600000\n-1\n");
    let folder = File::open(built.path().parent().unwrap()).unwrap();
    let (status, _, complaint) = finished(Command::new(built.path()).stdin(folder));
    assert_eq!(status, Some(3));
    assert!(
        complaint.starts_with("[cannot read the input: "),
        "{complaint}"
    );
}

#[test]
#[cfg(target_os = "linux")]
#[ignore = "needs cc"]
fn output_that_cannot_be_written_ends_the_program() {
    let built = Executable::build(&load("(while 1 (writeint 1))"), &Settings::default(), "-O0");
    let full = File::options().write(true).open("/dev/full").unwrap();
    let (status, _, complaint) = finished(Command::new(built.path()).stdout(full));
    assert_eq!(status, Some(3));
    assert!(
        complaint.starts_with("error: cannot write the output"),
        "{complaint}"
    );
    let (_, unread) = std::io::pipe().unwrap();
    let quiet = (Some(0), String::new(), String::new());
    assert_eq!(finished(Command::new(built.path()).stdout(unread)), quiet);
}

#[test]
#[cfg(target_os = "linux")]
#[ignore = "needs cc"]
fn a_prompt_comes_before_its_read_and_memory_stays_flat() {
    let program = load(
        "(do (apply (closure (n p) () (if n (do (store p 0 (record n n)) (tail self (- n 1) p)) 0)) 100000000 (words 1 0))
             (write \"?\") (print (read)))",
    );
    let built = Executable::build(&program, &Settings::default(), "-O2");
    let mut command = Command::new(built.path());
    let mut child = command
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    child.stdout.as_mut().unwrap().read_exact(&mut [0]).unwrap();
    let status = fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap();
    child.stdin.take().unwrap().write_all(b"A").unwrap();
    assert_eq!(child.wait_with_output().unwrap().stdout, b"65\n");
    let peak = status
        .lines()
        .find_map(|line| line.strip_prefix("VmHWM:"))
        .unwrap();
    let kilobytes: usize = peak.trim_end_matches("kB").trim().parse().unwrap();
    assert!(kilobytes < 16 << 10, "{peak}");
}
