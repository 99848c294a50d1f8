//! Nondeterminism: a computation has any number of answers, found depth first.
//!
//! [`run`](crate::monad::Monad::run) collects all of them. [`answers`] finds them one at a time, and
//! [`first_answers`] stops early inside a computation, so a search may be infinite.
//!
//! Each alternative starts from the layers listed before this one as they were at the choice, and
//! the search leaves those as it found them. The layers listed after it see every branch in turn.
//!
//! The untried alternatives are rolled back like any other layer's contents. So an error of an
//! [`Except`](super::except::Except) listed before this one ends one branch, and an error of one
//! listed after it also drops the alternatives made since the `catch`.
//!
//! # Laws
//! ```text
//! or(fail(), m)  =  m  =  or(m, fail())
//! or(or(l, m), n)      =  or(l, or(m, n))
//! bind(fail(), k)      =  fail()
//! bind(or(m, n), k)    =  or(bind(m, k), bind(n, k))
//! ```
//!
//! # Example
//! ```
//! use metacomp::prelude::*;
//!
//! stack! { struct Search { Nondet } }
//! let triangles = mdo! {
//!     c: u32 <- choose(1..);
//!     b <- choose(1..c);
//!     a <- choose(1..b);
//!     guard(a * a + b * b == c * c);
//!     pure((a, b, c))
//! };
//! let first: Vec<_> = answers(Search {}, triangles).take(2).collect();
//! assert_eq!(first, [(3, 4, 5), (6, 8, 10)]);
//! ```

mod lazy;

use std::any::TypeId;
use std::mem;

pub use lazy::{Answers, answers};

use super::writer::Rope;
use crate::mdo;
use crate::monad::{
    Branching, Choices, Comp, Context, Has, Interrupt, Items, Layer, Parcel, Signal, Step, Value,
    bind, primitive,
};

/// The nondeterminism transformer. A run returns a `Vec` of the answers.
#[doc(alias = "ListT", alias = "LogicT")]
#[derive(Debug)]
pub enum Nondet {}

impl Layer for Nondet {
    type Slot = ();
    type Rollback = Branching;
    type Answer<A: Value> = Vec<A>;
    const CAPTURES: bool = true;

    #[inline]
    fn handle<M: Has<Self>, A: Value>(body: impl Comp<M, A>) -> impl Comp<M, Vec<A>> {
        all_answers(body)
    }
}

/// The stack has the [`Nondet`] layer.
#[diagnostic::on_unimplemented(message = "the stack `{Self}` has no `Nondet` layer")]
pub trait HasNondet: Has<Nondet> {}
impl<M: Has<Nondet>> HasNondet for M {}

/// Returns each of `items` in turn. They are taken as they are needed, so there may be no end to them.
///
/// The iterator is read once. While a clone of this computation is kept, such as a
/// [`Boxed`](crate::monad::Boxed) one, so are the items that were read, unless they come from a range of
/// integers. Call `choose` inside [`defer`](crate::monad::defer) to make them anew each time.
#[inline]
pub fn choose<M: HasNondet, I: IntoIterator<IntoIter: 'static, Item: Value>>(
    items: I,
) -> impl Comp<M, I::Item> {
    let items = Items::new(items.into_iter());
    primitive(move |context: &mut Context<M>| {
        context.choices.push(items);
        Err(context.capture::<Nondet>(Parcel::Unit, true))
    })
}

#[inline]
fn backtrack<M: HasNondet>(context: &mut Context<M>) -> Interrupt {
    context.raise(Signal::Fail {
        layer: TypeId::of::<Nondet>(),
    })
}

/// Has no answer.
#[doc(alias = "mzero", alias = "empty")]
#[inline]
pub fn fail<M: HasNondet, A: Value>() -> impl Comp<M, A> {
    primitive(|context| Err(backtrack(context)))
}

/// Fails unless `condition` holds.
#[inline]
pub fn guard<M: HasNondet>(condition: bool) -> impl Comp<M, ()> {
    primitive(move |context| {
        if condition {
            Ok(())
        } else {
            Err(backtrack(context))
        }
    })
}

/// The answers of `first`, then those of `second`.
#[doc(alias = "mplus")]
#[inline]
pub fn or<M: HasNondet, A: Value>(
    first: impl Comp<M, A>,
    second: impl Comp<M, A>,
) -> impl Comp<M, A> {
    mdo! {
        side: usize <- choose(0..2);
        if side == 0 { first } else { second }
    }
}

/// Runs `body` as a search of its own, and returns its answers.
#[doc(alias = "observeAll", alias = "findall")]
#[inline]
pub fn all_answers<M: HasNondet, A: Value>(body: impl Comp<M, A>) -> impl Comp<M, Vec<A>> {
    first_answers(usize::MAX, body)
}

/// Runs `body` as a search of its own until it has `wanted` answers, and drops the other alternatives.
///
/// An error or a jump that leaves `body` ends this search, whatever the order of the layers. A
/// continuation captured inside holds the search as it was then.
#[doc(alias = "observeMany")]
#[inline]
pub fn first_answers<M: HasNondet, A: Value>(
    wanted: usize,
    body: impl Comp<M, A>,
) -> impl Comp<M, Vec<A>> {
    primitive(move |context: &mut Context<M>| {
        if wanted == 0 {
            return Ok(Vec::new());
        }
        let search = Search {
            found: Rope::default(),
            wanted,
            start: Some(context.save::<Nondet>()),
        };
        search.run(body, context)
    })
}

/// The first answer of `body`, with the layers as its branch left them. Fails if there is none.
///
/// The other alternatives of `body` are dropped, also when an error or a jump leaves it.
///
/// ```
/// use metacomp::prelude::*;
///
/// stack! { struct Parser { position: State<usize>, Nondet } }
/// let longest = mdo! { once(bind(choose([3_usize, 2, 1]), put)); get::<usize>() };
/// assert_eq!(Parser { position: 0 }.run(longest).value, [3]);
/// ```
#[doc(alias = "cut")]
#[inline]
pub fn once<M: HasNondet, A: Value>(body: impl Comp<M, A>) -> impl Comp<M, A> {
    let found = primitive(move |context: &mut Context<M>| {
        let search = Search {
            found: Rope::default(),
            wanted: 1,
            start: None,
        };
        search.run(body, context)
    });
    bind(found, only_answer)
}

#[inline]
fn only_answer<M: HasNondet, A: Value>(mut found: Vec<A>) -> impl Comp<M, A> {
    primitive(move |context| found.pop().ok_or_else(|| backtrack(context)))
}

#[derive(Clone)]
struct Search<A: Value, Saved> {
    found: Rope<Vec<A>>,
    wanted: usize,
    /// What to roll back to when the search ends.
    start: Option<Saved>,
}

impl<A: Value, Saved: Value> Search<A, Saved> {
    #[inline]
    fn run<M: Has<Nondet, Saved = Saved>>(
        self,
        body: impl Comp<M, A>,
        context: &mut Context<M>,
    ) -> Step<Vec<A>> {
        let outer = mem::replace(&mut context.choices, Choices::NONE);
        self.drive(outer, body.step(context).map(Parcel::pack), context)
    }

    /// Tries alternatives until there are none, or another layer takes over. `outer` belongs to the
    /// enclosing search.
    fn drive<M: Has<Nondet, Saved = Saved>>(
        mut self,
        outer: Choices,
        mut outcome: Step<Parcel>,
        context: &mut Context<M>,
    ) -> Step<Vec<A>> {
        loop {
            match &mut outcome {
                Ok(answer) => {
                    self.found
                        .end()
                        .push(mem::replace(answer, Parcel::Unit).unpack());
                    self.wanted -= 1;
                    if self.wanted == 0 {
                        break;
                    }
                }
                Err(_) if context.take_failure() => {}
                Err(_) => match context.take_signal::<Nondet>() {
                    Some(_) => {
                        let frames = context.take_captured();
                        context.choices.attach(frames);
                    }
                    None => {
                        self.give_way(outer, context);
                        return outcome.map(|_| Vec::new());
                    }
                },
            }
            if !context.try_alternatives(&mut outcome) {
                break;
            }
        }
        context.choices = outer;
        if let Some(start) = self.start {
            context.restore::<Nondet>(start);
        }
        Ok(self.found.into_contents())
    }

    /// Lets another layer's effect pass, and joins its continuation if it captures one.
    #[cold]
    fn give_way<M: Has<Nondet, Saved = Saved>>(self, outer: Choices, context: &mut Context<M>) {
        let untried = mem::replace(&mut context.choices, outer);
        context.enclose(move |inner, outcome, context| {
            let outer = mem::replace(&mut context.choices, untried);
            self.drive(outer, inner.resume(outcome, context), context)
                .map(Parcel::pack)
        });
    }
}
