//! Observations (the thesis's section 4.2): computations that only look, and return a truth value.
//!
//! A specification written with them names no stack, so it can be checked in any that has its effects.
//!
//! ```
//! use metacomp::{prelude::*, verify::observe::across};
//!
//! fn doubling_grows<M: HasState<u32>>() -> impl Comp<M, bool> {
//!     across(get::<u32>(), modify(|n: &mut u32| *n *= 2), |before, after| before < after)
//! }
//! stack! { struct Plain { count: State<u32> } }
//! stack! { struct Jumping { Cont, count: State<u32> } }
//!
//! assert!(Plain { count: 3 }.run(doubling_grows()).value);
//! assert!(!Jumping { count: 0 }.run(doubling_grows()).value);
//! ```

use std::fmt;

use crate::prelude::*;
use crate::stage::{Evaluator, Interpreter, Machine};
use crate::target::{Cell, Label};

/// A stack whose store and code store can be looked at. Both methods must be [`innocent`].
pub trait Observable: Monad {
    /// The allocated cells of the current activation record, in order: the store's shape. Those that
    /// a jump has [abandoned](crate::stage::Jumps) are not among them.
    fn allocated() -> impl Comp<Self, Vec<Cell>>;

    /// The labels that have code in the current activation, in order.
    fn defined() -> impl Comp<Self, Vec<Label>>;
}

macro_rules! observable {
    ($($stack:ty),*) => {$(
        impl Observable for $stack {
            fn allocated() -> impl Comp<Self, Vec<Cell>> {
                gets(Machine::<Self>::allocated)
            }

            fn defined() -> impl Comp<Self, Vec<Label>> {
                gets(Machine::<Self>::defined)
            }
        }
    )*};
}
observable!(Evaluator, Interpreter);

/// `FreshLoc(a)`: no cell from `first` on is allocated (Definition 20).
#[doc(alias = "FreshLoc")]
pub fn fresh_loc<M: Observable>(first: Cell) -> impl Comp<M, bool> {
    map(M::allocated(), move |cells| {
        cells.iter().all(|&cell| cell < first)
    })
}

/// `FreshLabel(L)`: no label from `first` on has code (Definition 21).
#[doc(alias = "FreshLabel")]
pub fn fresh_label<M: Observable>(first: Label) -> impl Comp<M, bool> {
    map(M::defined(), move |labels| {
        labels.iter().all(|&label| label < first)
    })
}

/// `Obs(θ, u, v)`: `yes` if the observation holds, otherwise `no` (Definition 22).
#[doc(alias = "Obs")]
pub fn obs<M: Monad, A: Value>(
    observation: impl Comp<M, bool>,
    yes: impl Comp<M, A>,
    no: impl Comp<M, A>,
) -> impl Comp<M, A> {
    mdo! { holds <- observation; if holds { yes } else { no } }
}

/// `θ₁ AND θ₂`
#[doc(alias = "AND")]
pub fn and<M: Monad>(first: impl Comp<M, bool>, second: impl Comp<M, bool>) -> impl Comp<M, bool> {
    map(zip(first, second), |(first, second)| first && second)
}

/// `θ₁ ⇒ θ₂`
pub fn implies<M: Monad>(
    premise: impl Comp<M, bool>,
    conclusion: impl Comp<M, bool>,
) -> impl Comp<M, bool> {
    map(zip(premise, conclusion), |(premise, conclusion)| {
        !premise || conclusion
    })
}

/// Runs `command`, and returns whether `relation` holds of the `snapshot`s before and after it
/// (Equation 4.3).
pub fn across<M: Monad, S: Value, A: Value>(
    snapshot: impl Comp<M, S>,
    command: impl Comp<M, A>,
    relation: impl FnOnce(S, S) -> bool + Value,
) -> impl Comp<M, bool> {
    map(
        zip(zip(snapshot.clone(), command), snapshot),
        |((before, _), after)| relation(before, after),
    )
}

/// Checks Definition 18 for one `other` computation: running `subject` before it or after it
/// changes nothing. `run` runs a computation and returns all that can be seen of it. Call this in a
/// property, over generated computations and starting states.
///
/// ```
/// use metacomp::{prelude::*, verify::observe::innocent};
///
/// stack! { struct Counter { count: State<u32> } }
/// let run = |code: Boxed<Counter, u32>| {
///     let finished = Counter { count: 1 }.run(code);
///     (finished.value, finished.layers.count)
/// };
/// assert!(innocent(get::<u32>(), get::<u32>(), run).is_ok());
/// assert!(innocent(put(2_u32), get::<u32>(), run).is_err());
/// ```
///
/// # Errors
/// If `subject` makes a difference.
pub fn innocent<M: Monad, A: Value, B: Value, Seen: PartialEq>(
    subject: impl Comp<M, A>,
    other: impl Comp<M, B>,
    run: impl Fn(Boxed<M, B>) -> Seen,
) -> Result<(), NotInnocent<Seen>> {
    let (subject, other) = (subject.boxed(), other.boxed());
    let before = map(zip(subject.clone(), other.clone()), |(_, value)| value).boxed();
    let after = map(zip(other.clone(), subject), |(value, _)| value).boxed();
    let without = run(other);
    match [before, after]
        .into_iter()
        .map(&run)
        .find(|with| *with != without)
    {
        None => Ok(()),
        Some(with) => Err(NotInnocent { without, with }),
    }
}

/// The difference that a computation made.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct NotInnocent<Seen> {
    /// What was seen without it.
    pub without: Seen,
    /// What was seen with it.
    pub with: Seen,
}

impl<Seen: fmt::Debug> fmt::Display for NotInnocent<Seen> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            formatter,
            "the computation is not innocent: it turns {:?} into {:?}",
            self.without, self.with
        )
    }
}

impl<Seen: fmt::Debug> std::error::Error for NotInnocent<Seen> {}
