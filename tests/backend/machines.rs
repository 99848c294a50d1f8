//! The register machine and machine code, in this process.

use std::cell::RefCell;
use std::collections::BTreeSet;
use std::io;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::rc::Rc;

use metacomp::backend::Native;
use metacomp::lang::Lang;
use metacomp::stage::Choices;
use metacomp::target::{
    Comparison, DEFAULT_MAX_DEPTH, FaultKind, Instruction, Operand, Operator, Outcome, Scalar,
    Settings, Target,
};
use metacomp::verify::{Productions, Trials};

use crate::corpus::{self, COUNTDOWN, EDGES, ENDLESS};
use crate::random::{self, Kind};
use crate::support::{call, cell, compiled, declared, outcomes, print, subroutine, target};

#[track_caller]
fn agreed(target: &Target, settings: &Settings) -> Outcome {
    let expected = target.run(settings);
    assert_eq!(
        outcomes(target, settings),
        [expected.clone(), expected.clone()],
        "{settings:?}\n{target}"
    );
    expected
}

#[test]
fn the_corpus_runs_as_in_the_reference() {
    for (name, target, settings, printed) in corpus::cases() {
        assert_eq!(
            agreed(&target, &settings).printed.join(" "),
            printed,
            "{name}"
        );
    }
}

#[test]
fn arithmetic_is_exact_at_the_edges_with_a_constant_on_either_side() {
    let number = Operand::Cell(cell(0, 0));
    for &operator in Operator::ALL {
        let pairs = EDGES
            .map(Operand::Constant)
            .into_iter()
            .flat_map(|edge| [(number, edge), (edge, number)]);
        for (left, right) in pairs.chain([(number, number)]) {
            let target = corpus::arithmetic(operator, left, right);
            let (vm, native) = (
                metacomp::backend::Vm::compile(&target).unwrap(),
                Native::compile(&target).unwrap(),
            );
            for settings in EDGES.map(|edge| Settings::default().set("n", edge)) {
                let expected = target.run(&settings);
                assert_eq!(
                    [&vm.run(&settings), &native.run(&settings)],
                    [&expected; 2],
                    "{settings:?}\n{target}"
                );
            }
        }
    }
}

#[test]
fn random_target_code_runs_as_in_the_reference() {
    let programs = (0..80).map(|seed| random::program(seed, Kind::Small));
    let programs = programs.chain((0..3).map(|seed| random::program(seed, Kind::Huge)));
    let endings: BTreeSet<_> = programs
        .map(|target| {
            agreed(&target, &random::settings())
                .fault
                .map(|fault| fault.kind.code())
        })
        .collect();
    for ending in [
        None,
        Some("unhandled"),
        Some("out-of-fuel"),
        Some("depth-limit"),
    ] {
        assert!(endings.contains(&ending), "{endings:?}");
    }
}

#[test]
fn generated_programs_run_as_in_the_interpreter() {
    let report = Trials::default()
        .seed(5)
        .cases(40)
        .compare(Productions::src(Choices::default()), |sample| {
            Lang::Src.readings(sample.text(), &sample.into())
        });
    assert!(report.passed(), "{report:?}");
}

#[test]
fn a_subroutine_takes_more_arguments_than_a_return_instruction_can_pop() {
    let values: Vec<_> = (0..8300).map(Operand::Constant).collect();
    let last = subroutine(
        1,
        [1, 8300, 0],
        [print(Operand::Cell(cell(1, 8299))), Instruction::Return],
    );
    let target = target([last, call(declared(1, 0), &values, &[], 2)]);
    assert_eq!(agreed(&target, &Settings::default()).printed, ["8299"]);
}

#[test]
fn a_test_removes_only_the_overflow_checks_that_cannot_fail() {
    for comparison in Comparison::ALL.iter().map(|comparison| comparison.symbol()) {
        for right in ["0", "9223372036854775807", "-9223372036854775807", "n / 2"] {
            for change in ["n + 1", "n - 1", "(n := n * 2; n + 2)", "n % 4 = 0"] {
                let target = compiled(&format!(
                    "if n {comparison} {right} then print {change} else print {change} end"
                ));
                let native = Native::compile(&target).unwrap();
                for settings in EDGES.map(|edge| Settings::default().set("n", edge)) {
                    assert_eq!(
                        native.run(&settings),
                        target.run(&settings),
                        "{settings:?}\n{target}"
                    );
                }
            }
        }
    }
}

#[test]
fn recursion_goes_a_million_deep() {
    for outcome in outcomes(
        &compiled(COUNTDOWN),
        &Settings::default().set("n", 1_000_000),
    ) {
        assert_eq!(outcome.value, Some(Scalar::Integer(1_000_000)));
    }
}

#[test]
fn endless_recursion_reaches_the_default_limit() {
    for outcome in outcomes(&compiled(ENDLESS), &Settings::default()) {
        assert_eq!(
            outcome.fault.unwrap().kind,
            FaultKind::DepthLimit(DEFAULT_MAX_DEPTH)
        );
    }
}

#[test]
#[ignore = "needs 3 GB of memory"]
fn endless_recursion_is_a_fault_whatever_the_limit_and_the_record() {
    for (target, limit) in [
        (compiled(ENDLESS), usize::MAX),
        (corpus::endless_and_wide(), DEFAULT_MAX_DEPTH),
    ] {
        for outcome in outcomes(&target, &Settings::default().max_depth(limit)) {
            assert!(matches!(
                outcome.fault.unwrap().kind,
                FaultKind::DepthLimit(100_000..)
            ));
            assert_eq!(outcome.printed, ["1"]);
        }
    }
}

#[test]
fn machine_code_runs_again_with_other_values_and_limits() {
    let target = compiled(COUNTDOWN);
    let native = Native::compile(&target).unwrap();
    let nine = || Settings::default().set("n", 9);
    for settings in [
        nine(),
        nine().fuel(3),
        nine().max_depth(2),
        Settings::default(),
        nine().max_depth(usize::MAX),
        nine().set("m", 1),
    ] {
        assert_eq!(native.run(&settings), target.run(&settings), "{settings:?}");
    }
}

struct Writer<F>(F);

impl<F: FnMut() -> io::Result<()>> io::Write for Writer<F> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0().map(|()| bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

fn writing(write: impl FnMut() -> io::Result<()> + 'static) -> Settings {
    Settings::default().output(Rc::new(RefCell::new(Writer(write))))
}

#[test]
fn a_writer_may_fail_panic_or_run_the_program() {
    let target = compiled("letclosed show(k): comm = print k in show(1); 2");
    let failing = writing(|| Err(io::ErrorKind::BrokenPipe.into()));
    assert_eq!(
        agreed(&target, &failing).fault.unwrap().kind,
        FaultKind::Output(io::ErrorKind::BrokenPipe)
    );

    let native = Rc::new(Native::compile(&target).unwrap());
    assert!(
        catch_unwind(AssertUnwindSafe(
            || native.run(&writing(|| panic!("the writer's own")))
        ))
        .is_err()
    );
    let inner = native.clone();
    let reentering = writing(move || {
        inner
            .run(&Settings::default())
            .fault
            .map(drop)
            .ok_or(io::ErrorKind::Other.into())
    });
    assert_eq!(native.run(&reentering).value, Some(Scalar::Integer(2)));
}
