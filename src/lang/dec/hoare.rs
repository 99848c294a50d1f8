//! The Hoare logic of the DEC paper's section 6, over any host state.

use std::fmt;
use std::rc::Rc;

use super::syntax::Environment;
use super::{Exp, Node, Prog, QFun, QValue, Steps, Value, World};
use crate::monad::deeper;
use crate::syntax::Deep;
use crate::target::{Fault, Settings};

/// `{{ P }} program {{ Q }}`: from a state where `P` holds, the program gives a value and a state
/// where `Q` holds. `Q` also sees the starting state, in place of logical variables.
///
/// ```
/// use metacomp::lang::dec::{Exp, External, Triple};
///
/// let halve = External::new("halve", |number: &mut u8| std::mem::replace(number, *number / 2));
/// let triple = Triple::new(
///     |number: &u8| *number > 0,
///     Exp::modify(halve, &[]),
///     |result, before, after| result.get() == Some(before) && after < before,
/// );
/// assert!((0..=255).all(|number| triple.check(&number).is_ok() && triple.derive(&number)));
/// ```
#[derive(Clone)]
pub struct Triple<W> {
    precondition: Rc<dyn Fn(&W) -> bool>,
    program: Prog<W>,
    postcondition: Relation<W>,
}

type Relation<W> = Rc<dyn Fn(&Value, &W, &W) -> bool>;

/// Why a [`Triple`] was not confirmed.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Violation<W> {
    /// The postcondition does not hold after a run.
    Postcondition {
        /// The state that the run started from.
        before: W,
        /// Its value.
        result: Value,
        /// The state that it ended in.
        after: W,
    },
    /// The run from this state faults.
    Fault(W, Fault),
    /// No generated state met the precondition, so nothing was checked.
    Untested,
}

impl<W: fmt::Debug> fmt::Display for Violation<W> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Postcondition {
                before,
                result,
                after,
            } => {
                write!(
                    formatter,
                    "the postcondition fails: from {before:?} the result is {result:?}, in {after:?}"
                )
            }
            Self::Fault(before, fault) => {
                write!(formatter, "from {before:?} the run faults: {fault}")
            }
            Self::Untested => formatter.write_str("no generated state meets the precondition"),
        }
    }
}

impl<W: fmt::Debug> std::error::Error for Violation<W> {}

impl<W: World> Triple<W> {
    /// The triple whose `postcondition` takes the result, the state before and the state after.
    pub fn new(
        precondition: impl Fn(&W) -> bool + 'static,
        program: impl Into<Prog<W>>,
        postcondition: impl Fn(&Value, &W, &W) -> bool + 'static,
    ) -> Self {
        Self {
            precondition: Rc::new(precondition),
            program: program.into(),
            postcondition: Rc::new(postcondition),
        }
    }

    /// Checks it in one state by its definition, running the small steps. Returns whether the state
    /// meets the precondition.
    ///
    /// # Errors
    /// If it does, and the run faults or the postcondition fails.
    pub fn check(&self, state: &W) -> Result<bool, Violation<W>> {
        if !(self.precondition)(state) {
            return Ok(false);
        }
        match Steps::new(&self.program, state.clone(), &Settings::default()).finish() {
            Ok((result, after)) if (self.postcondition)(&result, state, &after) => Ok(true),
            Ok((result, after)) => Err(Violation::Postcondition {
                before: state.clone(),
                result,
                after,
            }),
            Err(fault) => Err(Violation::Fault(state.clone(), fault)),
        }
    }

    /// Whether the logic derives it in one state: the rule of consequence, on the
    /// [`weakest_precondition`](Prog::weakest_precondition). It takes no small step.
    pub fn derive(&self, state: &W) -> bool {
        let (postcondition, before) = (self.postcondition.clone(), state.clone());
        let weakest = self
            .program
            .weakest_precondition(move |result, after| postcondition(result, &before, after));
        !(self.precondition)(state) || weakest(state)
    }

    /// [`check`](Self::check)s it in `cases` generated states, and returns how many of them met the
    /// precondition. The same seed gives the same states.
    ///
    /// # Errors
    /// A violation, shrunk; or that no state met the precondition.
    #[cfg(feature = "verify")]
    pub fn check_generated(
        &self,
        states: &impl proptest::strategy::Strategy<Value = W>,
        cases: u32,
        seed: u64,
    ) -> Result<u32, Violation<W>>
    where
        W: fmt::Debug,
    {
        use proptest::test_runner::{Config, RngSeed, TestCaseError, TestError, TestRunner};

        let config = Config {
            cases,
            rng_seed: RngSeed::Fixed(seed),
            failure_persistence: None,
            ..Config::default()
        };
        let met = std::cell::Cell::new(0);
        let tested = TestRunner::new(config).run(states, |state| {
            let meets = self
                .check(&state)
                .map_err(|_| TestCaseError::fail("violated"))?;
            met.set(met.get() + u32::from(meets));
            Ok(())
        });
        if let Err(TestError::Fail(_, smallest)) = &tested {
            self.check(smallest)?;
        }
        if tested.is_ok() && met.get() > 0 {
            Ok(met.get())
        } else {
            Err(Violation::Untested)
        }
    }
}

impl<W> fmt::Debug for Triple<W> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{{{{ .. }}}} {} {{{{ .. }}}}", self.program)
    }
}

/// A predicate on a result of type `A` and a state.
struct Post<A, W>(Rc<Deep<Predicate<A, W>>>);
type Predicate<A, W> = Box<dyn Fn(A, W) -> bool>;

impl<A, W> Post<A, W> {
    fn new(holds: impl Fn(A, W) -> bool + 'static) -> Self {
        Self(Rc::new(Deep::new(Box::new(holds))))
    }

    fn holds(&self, result: A, state: W) -> bool {
        deeper(|| (self.0)(result, state))
    }

    fn share(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<W: World> Prog<W> {
    /// The states from which it gives a value and a state that satisfy `postcondition`, by the
    /// logic's rule for each construct. A run that faults or is stuck satisfies nothing.
    pub fn weakest_precondition<Q: Fn(&Value, &W) -> bool + 'static>(
        &self,
        postcondition: Q,
    ) -> impl Fn(&W) -> bool + use<W, Q> {
        let (main, environment) = (
            self.main.clone(),
            Environment::default().under(self.functions(), []),
        );
        let post = Post::new(move |result, state| postcondition(&result, &state));
        move |state| wp(&main, &environment, post.share(), state.clone())
    }
}

/// `wp(e, Q)`, in the state `w`.
fn wp<W: World>(e: &Exp<W>, env: &Environment<W>, q: Post<Value, W>, mut w: W) -> bool {
    let value_of = |quasi: &QValue| match quasi {
        QValue::Value(value) => Some(value.clone()),
        QValue::Var(name) => env.values.get(name).cloned(),
    };
    let inner = env.clone();
    deeper(|| match e.node().clone() {
        // {Q v} val v {Q}
        Node::Val(v) => q.holds(v, w),
        // {Q (ρ x)} return x {Q}
        Node::Return(_, quasi) => value_of(&quasi).is_some_and(|v| q.holds(v, w)),
        // {P} e1 {λ_. R} and {R} e2 {Q} give {P} e1; e2 {Q}
        Node::BindN(e1, e2) => wp(
            &e1,
            env,
            Post::new(move |_, w| wp(&e2, &inner, q.share(), w)),
            w,
        ),
        // {P} e1 {R} and, for all v, {R v} e2 {Q} with x = v give {P} let x = e1 in e2 {Q}
        Node::BindS(x, e1, e2) => wp(
            &e1,
            env,
            Post::new(move |v, w| wp(&e2, &inner.with_value(&x, v), q.share(), w)),
            w,
        ),
        // {P} e {Q} in the larger environments gives {P} bindMS φ ρ e {Q}
        Node::BindMS(functions, values, e) => wp(&e, &env.under(functions, values), q, w),
        // {P} e1 {R}, {R true} e2 {Q} and {R false} e3 {Q} give {P} if e1 then e2 else e3 {Q}
        Node::IfThenElse(e1, e2, e3) => {
            let r = move |v: Value, w| {
                v.get()
                    .is_some_and(|&b| wp(if b { &e2 } else { &e3 }, &inner, q.share(), w))
            };
            wp(&e1, env, Post::new(r), w)
        }
        // {P} es {R} and, for all vs, {R vs} body {Q} give {P} f(es) {Q}. The body is `zero` at fuel
        // 0, and otherwise `succ`, where f has one less. It sees only the function's own names.
        Node::Apply(function, es) => {
            let f = match function {
                QFun::Fun(f) => Some(f),
                QFun::Var(name) => env.functions.get(&name).cloned(),
            };
            let Some(f) = f else { return false };
            let r = move |vs, w| {
                let (functions, values, body) = f.unfold(vs);
                wp(
                    &body,
                    &Environment::default().under(functions, values),
                    q.share(),
                    w,
                )
            };
            wp_parameters(es.into(), Vec::new(), env, Post::new(r), w)
        }
        // {λw. Q (eval xf w vs) (exec xf w vs)} modify xf vs {Q}
        Node::Modify(xf, quasis) => {
            let vs: Option<Vec<_>> = quasis.iter().map(value_of).collect();
            vs.and_then(|vs| xf.call(&mut w, &vs).ok())
                .is_some_and(|v| q.holds(v, w))
        }
    })
}

/// The rule for parameters, from after those that gave `vs`.
fn wp_parameters<W: World>(
    es: Rc<[Exp<W>]>,
    vs: Vec<Value>,
    env: &Environment<W>,
    q: Post<Vec<Value>, W>,
    w: W,
) -> bool {
    let Some(next) = es.get(vs.len()).cloned() else {
        return q.holds(vs, w);
    };
    let inner = env.clone();
    let r = move |v, w| wp_parameters(es.clone(), [&vs[..], &[v]].concat(), &inner, q.share(), w);
    wp(&next, env, Post::new(r), w)
}
