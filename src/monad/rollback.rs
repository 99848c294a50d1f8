//! What a control effect puts back: the rules that `stack!` applies to each layer.

use super::{Choices, Monad, Value};

/// When a layer's slot is rolled back: [`ByOrder`] or [`Always`].
pub trait Rollback: sealed::Sealed {
    #[doc(hidden)]
    const ALWAYS: bool = false;

    /// What the effects of higher layers keep of the slot.
    #[doc(hidden)]
    type Kept<S: Value>: Value;
    #[doc(hidden)]
    fn keep<S: Value>(slot: &S) -> Self::Kept<S>;
    #[doc(hidden)]
    fn restore<S: Value>(_slot: &mut S, _kept: Self::Kept<S>) {}

    /// What the effects of lower layers keep of the untried alternatives.
    #[doc(hidden)]
    type Pending<M: Monad>: Value;
    #[doc(hidden)]
    fn keep_pending<M: Monad>(choices: &Choices<M>) -> Self::Pending<M>;
    #[doc(hidden)]
    fn restore_pending<M: Monad>(_choices: &mut Choices<M>, _kept: Self::Pending<M>) {}
}

mod sealed {
    pub trait Sealed {}
    impl Sealed for super::ByOrder {}
    impl Sealed for super::Always {}
    impl Sealed for super::Branching {}
}

/// Only the control effects of lower layers roll the slot back, as for state.
#[derive(Debug)]
pub enum ByOrder {}

impl Rollback for ByOrder {
    type Kept<S: Value> = ();
    type Pending<M: Monad> = ();
    fn keep<S: Value>(_: &S) {}
    fn keep_pending<M: Monad>(_: &Choices<M>) {}
}

/// Every control effect rolls the slot back, as for an environment.
#[derive(Debug)]
pub enum Always {}

impl Rollback for Always {
    const ALWAYS: bool = true;
    type Kept<S: Value> = S;
    type Pending<M: Monad> = ();
    #[inline]
    fn keep<S: Value>(slot: &S) -> S {
        slot.clone()
    }
    #[inline]
    fn restore<S: Value>(slot: &mut S, kept: S) {
        *slot = kept;
    }
    fn keep_pending<M: Monad>(_: &Choices<M>) {}
}

/// [`ByOrder`] for nondeterminism, whose alternatives live in the context so that it needs no field.
#[derive(Debug)]
pub enum Branching {}

impl Rollback for Branching {
    type Kept<S: Value> = ();
    type Pending<M: Monad> = Choices<M>;
    fn keep<S: Value>(_: &S) {}
    fn keep_pending<M: Monad>(choices: &Choices<M>) -> Choices<M> {
        choices.clone()
    }
    fn restore_pending<M: Monad>(choices: &mut Choices<M>, kept: Choices<M>) {
        *choices = kept;
    }
}
