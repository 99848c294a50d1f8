//! A law kit: property tests for a stack, with your own transformer in it or not.
//!
//! Tell [`Laws`] the stack's operations, and [`check`](Laws::check) builds random programs of them.
//! Both sides of each law run in the middle of such a program, and must end with the same answer
//! and the same layers. Programs pass `i64`s along. The cases are the same on every run.
//!
//! ```
//! use metacomp::prelude::*;
//! use metacomp::verify::laws::Laws;
//!
//! stack! { #[derive(Debug, PartialEq)] struct App { count: State<i64>, Except<i64>, Cont } }
//! let laws = Laws::new(|| App { count: 0 }).state().exceptions().continuations();
//! assert_eq!(laws.check(), Ok(()));
//!
//! let wrong = laws.law("puts commute", |s| {
//!     (mdo! { put(s.a); put(s.b); pure(0) }, mdo! { put(s.b); put(s.a); pure(0) })
//! });
//! assert_eq!(wrong.check().unwrap_err().law, "puts commute");
//! ```

mod program;
mod standard;

use std::fmt::{self, Debug};
use std::rc::Rc;

pub use program::Case;
use program::{Named, Operation, Scope};
use proptest::test_runner::{Config, RngAlgorithm, TestCaseError, TestError, TestRng, TestRunner};

use crate::monad::{Boxed, Comp, Monad, bind, pure};

type Sides<M> = dyn Fn(Case<M>) -> (Boxed<M, i64>, Boxed<M, i64>);

/// A stack, its operations, and the laws that they should obey.
#[must_use = "nothing is tested until `check` is called"]
pub struct Laws<M: Monad> {
    start: Box<dyn Fn() -> M>,
    operations: Vec<Operation<M>>,
    scopes: Vec<Scope<M>>,
    laws: Vec<Named<Sides<M>>>,
    cases: u32,
}

impl<M: Monad> Laws<M> {
    /// The monad laws, for the stack whose runs begin with `start()`.
    pub fn new(start: impl Fn() -> M + 'static) -> Self {
        Self {
            start: Box::new(start),
            operations: Vec::new(),
            scopes: Vec::new(),
            laws: Vec::new(),
            cases: 200,
        }
        .law("a computation can be run again", |s| {
            let comp = s.f(s.a);
            (comp.clone(), comp)
        })
        .law("left unit", |s| (bind(pure(s.a), s.then_f()), s.f(s.a)))
        .law("right unit", |s| (bind(s.f(s.a), pure), s.f(s.a)))
        .law("associativity", |s| {
            let left = bind(bind(s.f(s.a), s.then_g()), s.then_h());
            (left, bind(s.f(s.a), move |x| bind(s.g(x), s.then_h())))
        })
    }

    /// Lets programs call `operation`.
    pub fn operation<C: Comp<M, i64>>(
        mut self,
        name: &'static str,
        operation: impl Fn(i64) -> C + 'static,
    ) -> Self {
        self.operations.push(Named(
            name,
            Rc::new(move |number| operation(number).boxed()),
        ));
        self
    }

    /// Lets programs put `scope` around a part of themselves, as with `local` or `catch`.
    pub fn scope<C: Comp<M, i64>>(
        mut self,
        name: &'static str,
        scope: impl Fn(i64, Boxed<M, i64>) -> C + 'static,
    ) -> Self {
        self.scopes.push(Named(
            name,
            Rc::new(move |number, body| scope(number, body).boxed()),
        ));
        self
    }

    /// Adds the law that the two computations that `sides` makes of any [`Case`] are equal.
    pub fn law<Left: Comp<M, i64>, Right: Comp<M, i64>>(
        mut self,
        name: &'static str,
        sides: impl Fn(Case<M>) -> (Left, Right) + 'static,
    ) -> Self {
        self.laws.push(Named(
            name,
            Rc::new(move |sample| {
                let (left, right) = sides(sample);
                (left.boxed(), right.boxed())
            }),
        ));
        self
    }

    /// Sets how many cases each law is tried on. The default is 200, and the least is 1.
    pub fn cases(self, cases: u32) -> Self {
        Self {
            cases: cases.max(1),
            ..self
        }
    }

    /// Tests the laws in the order they were added.
    ///
    /// # Errors
    /// The first law that fails or panics, with a case made as small as possible.
    pub fn check(&self) -> Result<(), BrokenLaw>
    where
        M: Debug + PartialEq,
        M::Answer<i64>: Debug + PartialEq,
    {
        let cases = program::cases(&self.operations, &self.scopes);
        self.laws.iter().try_for_each(|Named(law, sides)| {
            let config = Config {
                cases: self.cases,
                failure_persistence: None,
                ..Config::default()
            };
            let mut runner = TestRunner::new_with_rng(
                config,
                TestRng::deterministic_rng(RngAlgorithm::XorShift),
            );
            let verdict = runner.run(&cases, |(sample, setting)| {
                let (left, right) = sides(sample);
                let [left, right] =
                    [left, right].map(|side| (self.start)().run(setting.around(side)));
                if left == right {
                    return Ok(());
                }
                Err(TestCaseError::fail(format!(
                    "left:  {left:?}\nright: {right:?}"
                )))
            });
            verdict.map_err(|error| BrokenLaw {
                law,
                counterexample: match error {
                    TestError::Fail(why, (sample, setting)) => {
                        format!("with {sample:?}\nin {setting:?}\n{why}")
                    }
                    TestError::Abort(why) => why.to_string(),
                },
            })
        })
    }
}

impl<M: Monad> Debug for Laws<M> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_tuple("Laws").field(&self.laws).finish()
    }
}

/// A law that does not hold.
#[derive(Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct BrokenLaw {
    /// The law's name.
    pub law: &'static str,
    /// The sample, the program around the law, and how the two runs ended.
    pub counterexample: String,
}

impl fmt::Display for BrokenLaw {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            formatter,
            "the law \"{}\" fails\n{}",
            self.law, self.counterexample
        )
    }
}

/// The same as `Display`, so that `unwrap` is readable.
impl Debug for BrokenLaw {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, formatter)
    }
}

impl std::error::Error for BrokenLaw {}
