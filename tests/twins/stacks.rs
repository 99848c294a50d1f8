//! The operations of the generated blocks: as plain functions, and in each stack.

use crate::trace::{Event, Tracked, checked, record};

/// How many operations of a run may answer in two ways.
const FLIPS: u32 = 5;

fn effect(number: i64) -> Result<i64, i64> {
    record(Event::Effect(number));
    checked((3 * number + 1) % 50)
}

pub mod plain {
    use std::cell::Cell;

    use super::*;

    thread_local! {
        /// The answers of this run's flips, the first in the highest bit, and how many it has made.
        static SCRIPT: Cell<(u32, u32)> = const { Cell::new((0, FLIPS)) };
    }

    pub fn op(number: i64) -> Result<i64, i64> {
        let (answers, made) = SCRIPT.get();
        SCRIPT.set((answers, FLIPS.min(made + 1)));
        let flip = made < FLIPS && answers >> (FLIPS - 1 - made) & 1 == 1;
        effect(number + i64::from(flip))
    }

    pub fn consume(value: Tracked) -> Result<i64, i64> {
        op(value.finish())
    }

    pub fn pass(value: Tracked) -> Result<Tracked, i64> {
        op(0).map(|_| value)
    }

    pub fn is_small(number: i64) -> Result<bool, i64> {
        op(number).map(|_| number < 2)
    }

    /// The result for each way that the flips can go, by running `twin` from its start each time.
    pub fn branches(twin: fn() -> Result<i64, i64>) -> Vec<Result<i64, i64>> {
        let (mut results, mut answers) = (Vec::new(), 0);
        while answers < 1 << FLIPS {
            SCRIPT.set((answers, 0));
            results.push(twin());
            answers += 1 << (FLIPS - SCRIPT.get().1);
        }
        SCRIPT.set((0, FLIPS));
        results
    }
}

pub mod owned {
    use metacomp::monad::{ByOrder, Delimited, Layer, Suspending, delimit, suspend};
    use metacomp::prelude::*;
    pub use metacomp::prelude::{Comp, Monad};

    use super::*;

    pub trait Stack: HasExcept<i64> {
        fn flip() -> impl Comp<Self, i64>;
    }

    stack! { pub struct Direct { Except<i64> } }

    impl Stack for Direct {
        fn flip() -> impl Comp<Self, i64> {
            pure(0)
        }
    }

    /// Takes the continuation, and resumes it once.
    pub enum Pause {}

    impl Suspending for Pause {
        type Request = ();
        type Reply = i64;
    }

    impl Layer for Pause {
        type Slot = ();
        type Rollback = ByOrder;
        type Answer<A: Value> = A;
        const CAPTURES: bool = true;

        fn handle<M: Has<Self>, A: Value>(body: impl Comp<M, A>) -> impl Comp<M, A> {
            mdo! {
                mut stopped <- delimit::<Self, M, A>(body);
                loop {
                    match stopped {
                        Delimited::Done(value) => break value,
                        Delimited::Suspended((), rest) => {
                            next <- delimit::<Self, M, A>(rest.resume(0));
                            stopped = next;
                        }
                    }
                }
            }
        }
    }

    stack! { pub struct Resuming { Except<i64>, Pause } }

    impl Stack for Resuming {
        fn flip() -> impl Comp<Self, i64> {
            suspend::<Pause, Self>(())
        }
    }

    stack! { pub struct Branching { Except<i64>, flips: State<u32>, Nondet } }

    impl Stack for Branching {
        fn flip() -> impl Comp<Self, i64> {
            let count = modify(|flips: &mut u32| std::mem::replace(flips, *flips + 1));
            bind(count, |made| choose(0..1 + i64::from(made < FLIPS)))
        }
    }

    pub fn op<M: Stack>(number: i64) -> impl Comp<M, i64> {
        bind(M::flip(), move |flip| or_throw(effect(number + flip)))
    }

    pub fn consume<M: Stack>(value: Tracked) -> impl Comp<M, i64> {
        op(value.finish())
    }

    pub fn pass<M: Stack>(value: Tracked) -> impl Comp<M, Tracked> {
        map(op(0), |_| value)
    }

    pub fn is_small<M: Stack>(number: i64) -> impl Comp<M, bool> {
        map(op(number), move |_| number < 2)
    }
}

pub mod borrowing {
    pub use metacomp::borrowing::prelude::Monad;
    use metacomp::borrowing::prelude::*;

    use super::*;

    stack! { pub struct Lending { Except<i64> } }

    pub fn op(number: i64) -> impl Comp<Lending, i64> {
        defer(move || or_throw(effect(number)))
    }

    pub fn consume(value: Tracked) -> impl Comp<Lending, i64> {
        op(value.finish())
    }

    pub fn pass(value: Tracked) -> impl Comp<Lending, Tracked> {
        map(op(0), |_| value)
    }

    pub fn is_small(number: i64) -> impl Comp<Lending, bool> {
        map(op(number), move |_| number < 2)
    }
}
