//! The transformers agree with the textbook ones on generated programs.

mod local;
mod naive;
mod program;

use metacomp::prelude::*;
use naive::{Naive, Term, Transformer};
use proptest::prop_assert_eq;
use proptest::strategy::Strategy;
use proptest::test_runner::{Config, RngAlgorithm, TestRng, TestRunner};

type Answers = Vec<Result<i64, i64>>;

/// The state and the log are here if no error or choice can drop them.
#[derive(Debug, Default, PartialEq)]
struct Outcome {
    answers: Answers,
    state: Option<i64>,
    log: Option<Vec<i64>>,
}

impl Outcome {
    /// Takes the result of a naive run apart, the bottom layer's wrapping first.
    fn read(&mut self, order: &[Transformer], result: Term, is_global: bool) {
        let Some((bottom, upper)) = order.split_last() else {
            return self.answers.push(Ok(result.int()));
        };
        match bottom {
            Transformer::Env | Transformer::Cont => self.read(upper, result, is_global),
            Transformer::State => {
                self.state = is_global.then(|| result.split().1.int());
                self.read(upper, result.split().0, is_global);
            }
            Transformer::Writer => {
                self.log = is_global.then(|| result.split().1.list());
                self.read(upper, result.split().0, is_global);
            }
            Transformer::Except => match result.side() {
                Ok(value) => self.read(upper, value, false),
                Err(error) => self.answers.push(Err(error.int())),
            },
            Transformer::Nondet => {
                if let Term::Pair(cell) = result {
                    self.read(upper, cell.0.clone(), false);
                    self.read(order, cell.1.clone(), false);
                }
            }
        }
    }
}

trait Flatten {
    fn flatten(self) -> Answers;
}

impl Flatten for Answers {
    fn flatten(self) -> Answers {
        self
    }
}

impl Flatten for Result<Vec<i64>, i64> {
    fn flatten(self) -> Answers {
        self.map_or_else(
            |error| vec![Err(error)],
            |answers| answers.into_iter().map(Ok).collect(),
        )
    }
}

fn agree(order: &'static [Transformer], run: fn(&program::Program) -> (Answers, i64, Vec<i64>)) {
    agree_on(
        order,
        500,
        program::programs(order),
        |program| program::naive(Naive(order), program, 0, &[]),
        |program| run(program),
    );
}

fn agree_on<Programs: Strategy>(
    order: &'static [Transformer],
    cases: u32,
    programs: Programs,
    naive: impl Fn(&Programs::Value) -> Term,
    run: impl Fn(&Programs::Value) -> (Answers, i64, Vec<i64>),
) {
    let config = Config {
        cases,
        failure_persistence: None,
        ..Config::default()
    };
    let mut runner =
        TestRunner::new_with_rng(config, TestRng::deterministic_rng(RngAlgorithm::XorShift));
    let verdict = runner.run(&programs, |program| {
        let mut expected = Outcome::default();
        // The naive transformers make no tail calls.
        stacker::maybe_grow(128 << 20, 256 << 20, || {
            expected.read(order, Naive(order).run(naive(&program)), true);
        });
        let (answers, state, log) = run(&program);
        let found = Outcome {
            answers,
            state: expected.state.and(Some(state)),
            log: expected.log.as_ref().and(Some(log)),
        };
        prop_assert_eq!(found, expected);
        Ok(())
    });
    verdict.unwrap_or_else(|error| panic!("{error}"));
}

macro_rules! orders {
    ($($test:ident { $($($field:ident)?: $layer:ident $(<$held:ty>)?),* })*) => {$(
        #[test]
        fn $test() {
            stack! { struct Order { $($($field:)? $layer $(<$held>)?),* } }
            agree(&[$(Transformer::$layer),*], |program| {
                let start = Order { state: 0, env: 0, log: Log::new() };
                let finished = start.run(program::fast(program, 0, Vec::new()));
                (Flatten::flatten(finished.value), finished.layers.state, finished.layers.log.contents())
            });
        }
    )*};
}

// Named by the layers' initials, the top one first; X is `Except`.
orders! {
    sewxnc { state: State<i64>, env: Env<i64>, log: Writer<Vec<i64>>, :Except<i64>, :Nondet, :Cont }
    wsnxec { log: Writer<Vec<i64>>, state: State<i64>, :Nondet, :Except<i64>, env: Env<i64>, :Cont }
    xnwsec { :Except<i64>, :Nondet, log: Writer<Vec<i64>>, state: State<i64>, env: Env<i64>, :Cont }
    nxecsw { :Nondet, :Except<i64>, env: Env<i64>, :Cont, state: State<i64>, log: Writer<Vec<i64>> }
    xwecns { :Except<i64>, log: Writer<Vec<i64>>, env: Env<i64>, :Cont, :Nondet, state: State<i64> }
    exsnwc { env: Env<i64>, :Except<i64>, state: State<i64>, :Nondet, log: Writer<Vec<i64>>, :Cont }
    cswnxe { :Cont, state: State<i64>, log: Writer<Vec<i64>>, :Nondet, :Except<i64>, env: Env<i64> }
    nscxew { :Nondet, state: State<i64>, :Cont, :Except<i64>, env: Env<i64>, log: Writer<Vec<i64>> }
    wxescn { log: Writer<Vec<i64>>, :Except<i64>, env: Env<i64>, state: State<i64>, :Cont, :Nondet }
    snewxc { state: State<i64>, :Nondet, env: Env<i64>, log: Writer<Vec<i64>>, :Except<i64>, :Cont }
    ecxnws { env: Env<i64>, :Cont, :Except<i64>, :Nondet, log: Writer<Vec<i64>>, state: State<i64> }
    xswnec { :Except<i64>, state: State<i64>, log: Writer<Vec<i64>>, :Nondet, env: Env<i64>, :Cont }
}
