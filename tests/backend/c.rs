//! The C text, built with every warning and with the sanitizers.

use std::process::Command;

use metacomp::backend::{Vm, to_c};
use metacomp::lang::Lang;
use metacomp::program::Mode;
use metacomp::stage::Choices;
use metacomp::syntax::Diagnostic;
use metacomp::target::{Interface, Listing, Outcome, Settings, Sort, Target, Variable};
use metacomp::verify::Productions;
use proptest::strategy::{Strategy, ValueTree};
use proptest::test_runner::TestRunner;
use tempfile::TempDir;

use crate::corpus::{self, COUNTDOWN, EDGES, ENDLESS};
use crate::malformed;
use crate::random::{self, Kind};
use crate::support::compiled;

const SANITIZED: &str = "-fsanitize=address,undefined -fno-sanitize-recover=all";
const OPTIMIZED: &str = "-O2";

/// The exit status, standard output and standard error.
type Seen = (Option<i32>, String, String);

fn report(fault: &Diagnostic) -> String {
    format!("[{}] at {:?}", fault.message, fault.at)
}

fn seen(outcome: &Outcome) -> Seen {
    let complaint = outcome
        .fault
        .as_ref()
        .map(|fault| report(&fault.into()) + "\n");
    (
        Some(if complaint.is_some() { 3 } else { 0 }),
        outcome.to_string(),
        complaint.unwrap_or_default(),
    )
}

struct Built(TempDir);

impl Built {
    fn new(target: &Target, settings: &Settings, flags: &str) -> Self {
        let folder = tempfile::tempdir().unwrap();
        std::fs::write(
            folder.path().join("program.c"),
            to_c(target, settings, report).unwrap(),
        )
        .unwrap();
        let mut cc = Command::new("cc");
        cc.args([
            "-std=c99",
            "-pedantic",
            "-Wall",
            "-Wextra",
            "-Werror",
            "program.c",
        ])
        .args(flags.split(' '));
        let output = cc.current_dir(&folder).output().unwrap();
        assert!(
            output.status.success(),
            "{}",
            String::from_utf8_lossy(&output.stderr)
        );
        Self(folder)
    }

    fn run(&self, arguments: &[&str]) -> Seen {
        let output = Command::new(self.0.path().join("a.out"))
            .args(arguments)
            .output()
            .unwrap();
        (
            output.status.code(),
            String::from_utf8(output.stdout).unwrap(),
            String::from_utf8(output.stderr).unwrap(),
        )
    }
}

#[track_caller]
fn check(target: &Target, settings: &Settings, flags: &str, expected: &Outcome) {
    assert_eq!(
        Built::new(target, settings, flags).run(&[]),
        seen(expected),
        "{flags}\n{target}"
    );
}

/// Alternates between the two ways to build.
fn flags() -> impl Iterator<Item = &'static str> {
    [SANITIZED, OPTIMIZED].into_iter().cycle()
}

#[test]
#[ignore = "needs cc"]
fn the_corpus_runs_as_in_the_reference() {
    for (_, target, settings, _) in corpus::cases() {
        flags()
            .take(2)
            .for_each(|flags| check(&target, &settings, flags, &target.run(&settings)));
    }
}

#[test]
#[ignore = "needs cc"]
fn random_target_code_runs_as_in_the_reference() {
    let kinds = [Kind::Huge; 2].into_iter().chain([Kind::Small; 30]);
    for ((seed, kind), flags) in (0..).zip(kinds).zip(flags()) {
        let target = random::program(seed, kind);
        check(
            &target,
            &random::settings(),
            flags,
            &target.run(&random::settings()),
        );
    }
}

#[test]
#[ignore = "needs cc"]
fn generated_programs_run_as_in_the_interpreter() {
    let (mut runner, settings) = (TestRunner::deterministic(), Settings::default().fuel(100));
    for flags in flags().take(40) {
        let sample = Productions::src(Choices::default())
            .new_tree(&mut runner)
            .unwrap()
            .current();
        let program = Lang::Src.load(sample.text(), &(&sample).into()).unwrap();
        check(
            &program.compile().unwrap(),
            &settings,
            flags,
            &program.run(Mode::Interpret, &settings),
        );
    }
}

#[test]
#[ignore = "needs cc"]
fn malformed_code_that_is_not_refused_faults() {
    let settings = Settings::default();
    for (target, _) in malformed::programs() {
        match Vm::compile(&target) {
            Ok(vm) => check(&target, &settings, SANITIZED, &vm.run(&settings)),
            Err(refusal) => assert_eq!(to_c(&target, &settings, report), Err(refusal)),
        }
    }
}

#[test]
#[ignore = "needs cc"]
fn arithmetic_is_exact_at_the_edges_with_and_without_builtins() {
    let text = "if k = 0 then x + y else if k = 1 then x - y else if k = 2 then x * y else \
                if k = 3 then x / y else x % y end end end end";
    let options = ["k", "x", "y"]
        .iter()
        .fold(metacomp::lang::Options::default(), |options, name| {
            options.set(*name, 0)
        });
    let target = Lang::Src.load(text, &options).unwrap().compile().unwrap();
    for flags in [
        "-fsanitize=undefined",
        "-fsanitize=undefined -DPORTABLE_ARITHMETIC",
    ] {
        let built = Built::new(&target, &Settings::default(), flags);
        for (k, (x, y)) in (0..5).flat_map(|k| {
            EDGES
                .iter()
                .flat_map(|&x| EDGES.map(|y| (x, y)))
                .map(move |pair| (k, pair))
        }) {
            let expected = target.run(&Settings::default().set("k", k).set("x", x).set("y", y));
            assert_eq!(
                built.run(&[&format!("k={k}"), &format!("x={x}"), &format!("y={y}")]),
                seen(&expected)
            );
        }
    }
}

#[test]
#[ignore = "needs cc"]
fn deep_recursion_works_and_endless_recursion_is_a_fault() {
    for flags in flags().take(2) {
        let deep =
            Built::new(&compiled(COUNTDOWN), &Settings::default(), flags).run(&["n=1000000"]);
        assert_eq!(
            deep,
            (Some(0), "1000000\nn = 1000000\n".into(), String::new())
        );
        let (endless, settings) = (compiled(ENDLESS), Settings::default());
        check(
            &endless,
            &settings,
            flags,
            &Vm::compile(&endless).unwrap().run(&settings),
        );
    }
}

#[test]
#[ignore = "needs cc and 3 GB of memory"]
fn endless_recursion_is_a_fault_whatever_the_limit_and_the_record() {
    for (target, flags) in [
        (compiled(ENDLESS), OPTIMIZED),
        (corpus::endless_and_wide(), SANITIZED),
    ] {
        let (status, output, complaint) =
            Built::new(&target, &Settings::default().max_depth(usize::MAX), flags).run(&[]);
        assert_eq!((status, &*output), (Some(3), "1\n"));
        assert!(
            complaint.starts_with("[calls nest deeper") && complaint.lines().count() == 1,
            "{complaint}"
        );
    }
}

#[test]
#[ignore = "needs cc"]
fn arguments_are_checked_against_their_sorts_and_names_are_data() {
    let variables = [
        ("int", Sort::Integer),
        ("main", Sort::Natural),
        ("%n\"", Sort::Boolean),
    ];
    let interface = Interface::new(
        variables
            .map(|(name, sort)| Variable::new(name, sort, 0))
            .into(),
        None,
    );
    let built = Built::new(
        &Target::new(interface, Listing::default()),
        &Settings::default().set("main", 4),
        SANITIZED,
    );
    assert_eq!(built.run(&[]).1, "int = 0\nmain = 4\n%n\" = false\n");
    assert_eq!(
        built.run(&["int=−5", " main = +7 ", "%n\"=true"]).1,
        "int = -5\nmain = 7\n%n\" = true\n"
    );
    for bad in [
        "",
        "int",
        "int=",
        "int=-",
        "int=1x",
        "int=true",
        "int=9223372036854775808",
        "main=-1",
        "%n\"=1",
        "in=1",
    ] {
        let (status, output, complaint) = built.run(&[bad]);
        assert_eq!((status, &*output), (Some(2), ""), "{bad}");
        assert!(complaint.starts_with("error: bad argument"), "{complaint}");
    }
}
