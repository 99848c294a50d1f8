//! Checking many generated programs, and shrinking the first that fails.

use std::fmt;
use std::rc::Rc;

use proptest::strategy::{Strategy, ValueTree};
use proptest::test_runner::{Config, RngAlgorithm, TestRng, TestRunner};

use super::watch::Visits;
use super::{Coverage, Disagreement, Readings, Sample, restart};
use crate::stage::inlining_refused;
use crate::syntax::Span;
use crate::target::{FaultKind, Outcome, Settings};

/// How many subterms a run may enter for each unit of fuel.
const STEPS_PER_FUEL: u64 = 100;

/// How many smaller programs are tried.
const SHRINKING_LIMIT: usize = 10_000;

/// How many programs to check, from which seed, and within which limits.
///
/// ```
/// use metacomp::{lang::{Lang, Options}, verify::Trials};
///
/// let report = Lang::Src.verify(&Options::default(), &Trials::default().cases(20).seed(7));
/// assert!(report.passed(), "{report}");
/// ```
#[derive(Clone)]
pub struct Trials {
    cases: u64,
    seed: u64,
    fuel: u64,
    max_depth: usize,
    progress: Option<Rc<dyn Fn(u64)>>,
}

/// 256 cases from seed 0, with 200 units of fuel and a depth limit of 24.
impl Default for Trials {
    fn default() -> Self {
        Self {
            cases: 256,
            seed: 0,
            fuel: 200,
            max_depth: 24,
            progress: None,
        }
    }
}

/// What became of one program.
pub(crate) enum Verdict<F> {
    /// Every check gave this outcome.
    Agreed(Box<Outcome>, Visits),
    TooLong,
    #[cfg_attr(not(feature = "lang"), expect(dead_code))]
    Inapplicable,
    Rejected(String),
    Failed(F),
}

impl<F> Verdict<F> {
    /// For a program that does not load. One that only inlines to too much code is not ill formed.
    pub(super) fn unloaded(reason: String) -> Self {
        if reason.starts_with(&inlining_refused(Span::default()).message) {
            Self::TooLong
        } else {
            Self::Rejected(reason)
        }
    }
}

impl Trials {
    /// Checks this many programs.
    #[must_use]
    pub fn cases(self, cases: u64) -> Self {
        Self { cases, ..self }
    }

    /// The same seed gives the same programs.
    #[must_use]
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Allows each run this many loop iterations and calls.
    #[must_use]
    pub fn fuel(self, fuel: u64) -> Self {
        Self { fuel, ..self }
    }

    /// Allows each run this many calls in progress.
    #[must_use]
    pub fn max_depth(self, max_depth: usize) -> Self {
        Self { max_depth, ..self }
    }

    /// Calls `progress` after each program, with the number checked so far.
    #[must_use]
    pub fn on_progress(self, progress: impl Fn(u64) + 'static) -> Self {
        Self {
            progress: Some(Rc::new(progress)),
            ..self
        }
    }

    /// Compares the readings that `load` gives to each of the `samples`. Each program is also
    /// left by a jump from where it holds the most cells, and started again.
    pub fn compare<E: fmt::Display>(
        &self,
        samples: impl Strategy<Value = Sample>,
        load: impl Fn(&Sample) -> Result<Readings, E>,
    ) -> Report {
        self.search(&samples, &|sample| match load(sample) {
            Ok(readings) => self.judge(&readings),
            Err(error) => Verdict::unloaded(error.to_string()),
        })
    }

    pub(crate) fn settings(&self) -> Settings {
        // Generated programs are too short to fill the heap, so nothing else would try the collector.
        Settings::default()
            .fuel(self.fuel)
            .max_depth(self.max_depth)
            .collecting_always()
    }

    pub(super) fn steps(&self) -> u64 {
        self.fuel.saturating_add(10).saturating_mul(STEPS_PER_FUEL)
    }

    pub(super) fn runner(&self) -> TestRunner {
        let seed = self.seed.to_le_bytes().repeat(4);
        let config = Config {
            max_local_rejects: u32::MAX,
            ..Config::default()
        };
        TestRunner::new_with_rng(config, TestRng::from_seed(RngAlgorithm::ChaCha, &seed))
    }

    fn judge(&self, readings: &Readings) -> Verdict<Box<Disagreement>> {
        let settings = self.settings();
        let Some(visits) = Visits::of(&readings.program, &settings, self.steps()) else {
            return Verdict::TooLong;
        };
        let compared = readings.compare_within(&settings, visits.allowance());
        let restart = |outcome| {
            restart::compare(&readings.program, &settings, self.steps()).map(|()| outcome)
        };
        match compared.and_then(restart) {
            Ok(outcome) => Verdict::Agreed(Box::new(outcome), visits),
            Err(disagreement) => Verdict::Failed(disagreement),
        }
    }

    pub(crate) fn search<F>(
        &self,
        samples: &impl Strategy<Value = Sample>,
        judge: &dyn Fn(&Sample) -> Verdict<F>,
    ) -> Report<F> {
        let mut runner = self.runner();
        let mut report = Report::new(self.seed);
        for case in 1..=self.cases {
            match samples.new_tree(&mut runner) {
                Err(reason) => report.reject(reason.to_string()),
                Ok(mut tree) => {
                    let sample = tree.current();
                    if let Some(failure) = report.count(&sample, judge(&sample)) {
                        let found = Counterexample {
                            sample,
                            case,
                            failure,
                        };
                        report.counterexample = Some(shrink(&mut tree, found, judge));
                        break;
                    }
                }
            }
            self.progress.iter().for_each(|progress| progress(case));
        }
        report
    }
}

fn shrink<F>(
    tree: &mut dyn ValueTree<Value = Sample>,
    mut smallest: Counterexample<F>,
    judge: &dyn Fn(&Sample) -> Verdict<F>,
) -> Counterexample<F> {
    let mut failed = true;
    for _ in 0..SHRINKING_LIMIT {
        if !(if failed {
            tree.simplify()
        } else {
            tree.complicate()
        }) {
            break;
        }
        let sample = tree.current();
        failed = false;
        if let Verdict::Failed(failure) = judge(&sample) {
            (smallest.sample, smallest.failure, failed) = (sample, failure, true);
        }
    }
    smallest
}

impl fmt::Debug for Trials {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = formatter.debug_struct("Trials");
        fields
            .field("cases", &self.cases)
            .field("seed", &self.seed)
            .field("fuel", &self.fuel);
        fields
            .field("max_depth", &self.max_depth)
            .finish_non_exhaustive()
    }
}

/// A program that fails, after shrinking.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Counterexample<F> {
    /// The program.
    pub sample: Sample,
    /// Which of the generated programs it was shrunk from, counting from 1.
    pub case: u64,
    /// How it fails.
    pub failure: F,
}

/// What [`Trials`] found. `F` describes a failure.
#[derive(Clone, Debug)]
#[non_exhaustive]
#[must_use = "a report may hold a counterexample"]
pub struct Report<F = Box<Disagreement>> {
    /// The seed that repeats it.
    pub seed: u64,
    /// How many programs passed.
    pub agreed: u64,
    /// How many of those ended in a fault, the same in every reading.
    pub faulted: u64,
    /// How many did not end within the fuel, or inline to too much code. They have not passed.
    pub out_of_fuel: u64,
    /// How many gave the check nothing to test, as when a rewriting rule matches nowhere.
    pub inapplicable: u64,
    /// How many could not be generated or loaded. With any, the trials have not passed.
    pub rejected: u64,
    /// Why the first of those was rejected.
    pub first_rejection: Option<String>,
    /// What the programs that passed did.
    pub coverage: Coverage,
    /// The failure that ended the trials.
    pub counterexample: Option<Counterexample<F>>,
}

impl<F> Report<F> {
    fn new(seed: u64) -> Self {
        Self {
            seed,
            agreed: 0,
            faulted: 0,
            out_of_fuel: 0,
            inapplicable: 0,
            rejected: 0,
            first_rejection: None,
            coverage: Coverage::default(),
            counterexample: None,
        }
    }

    /// Whether no program failed or was rejected, and at least one passed.
    pub fn passed(&self) -> bool {
        self.counterexample.is_none() && self.rejected == 0 && self.agreed > 0
    }

    /// The same report, with its failure as text.
    pub fn described(self) -> Report<String>
    where
        F: fmt::Display,
    {
        Report {
            seed: self.seed,
            agreed: self.agreed,
            faulted: self.faulted,
            out_of_fuel: self.out_of_fuel,
            inapplicable: self.inapplicable,
            rejected: self.rejected,
            first_rejection: self.first_rejection,
            coverage: self.coverage,
            counterexample: self.counterexample.map(|found| Counterexample {
                sample: found.sample,
                case: found.case,
                failure: found.failure.to_string(),
            }),
        }
    }

    fn reject(&mut self, reason: String) {
        self.rejected += 1;
        self.first_rejection.get_or_insert(reason);
    }

    /// Counts the verdict, unless it is a failure.
    fn count(&mut self, sample: &Sample, verdict: Verdict<F>) -> Option<F> {
        match verdict {
            Verdict::Failed(failure) => return Some(failure),
            Verdict::Rejected(reason) => self.reject(format!("{reason}, in\n{sample}")),
            Verdict::TooLong => self.out_of_fuel += 1,
            Verdict::Inapplicable => self.inapplicable += 1,
            Verdict::Agreed(outcome, visits) => match outcome.fault {
                Some(fault) if fault.kind == FaultKind::OutOfFuel => self.out_of_fuel += 1,
                fault => {
                    self.agreed += 1;
                    self.faulted += u64::from(fault.is_some());
                    self.coverage.add(sample, &visits);
                }
            },
        }
        None
    }
}

/// The counterexample, or else the counts.
impl<F: fmt::Display> fmt::Display for Report<F> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self {
            seed,
            agreed,
            faulted,
            out_of_fuel,
            rejected,
            ..
        } = self;
        if let Some(Counterexample {
            sample,
            case,
            failure,
        }) = &self.counterexample
        {
            let size = sample
                .nodes()
                .map(|nodes| format!(" to size {nodes}"))
                .unwrap_or_default();
            writeln!(
                formatter,
                "counterexample: program {case} of seed {seed}, shrunk{size}"
            )?;
            return write!(formatter, "\n{sample}\n\n{failure}");
        }
        write!(
            formatter,
            "seed {seed}: {agreed} agree ({faulted} of them on a fault), "
        )?;
        write!(formatter, "{out_of_fuel} out of fuel, {rejected} rejected")?;
        if self.inapplicable > 0 {
            write!(formatter, ", {} with nothing to test", self.inapplicable)?;
        }
        self.first_rejection
            .iter()
            .try_for_each(|reason| write!(formatter, "\nfirst rejected: {reason}"))
    }
}
