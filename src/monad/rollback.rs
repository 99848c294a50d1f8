//! What a control effect puts back: the rules that `stack!` applies to each layer.

use super::{Choices, Value};

/// When a layer's slot is rolled back: [`ByOrder`] or [`Always`].
pub trait Rollback: sealed::Sealed {
    /// What the effects of higher layers keep of the slot.
    #[doc(hidden)]
    type Kept<S: Value>: Value;
    #[doc(hidden)]
    fn keep<S: Value>(slot: &S) -> Self::Kept<S>;
    #[doc(hidden)]
    fn restore<S: Value>(_slot: &mut S, _kept: Self::Kept<S>) {}

    /// What the effects of lower layers keep of the untried alternatives.
    #[doc(hidden)]
    type Pending: Value;
    #[doc(hidden)]
    fn keep_pending(choices: &Choices) -> Self::Pending;
    #[doc(hidden)]
    fn restore_pending(_choices: &mut Choices, _kept: Self::Pending) {}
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
    type Pending = ();
    fn keep<S: Value>(_: &S) {}
    #[inline]
    fn keep_pending(_: &Choices) {}
}

/// Every control effect rolls the slot back, as for an environment.
#[derive(Debug)]
pub enum Always {}

impl Rollback for Always {
    type Kept<S: Value> = S;
    type Pending = ();
    #[inline]
    fn keep<S: Value>(slot: &S) -> S {
        slot.clone()
    }
    #[inline]
    fn restore<S: Value>(slot: &mut S, kept: S) {
        *slot = kept;
    }
    #[inline]
    fn keep_pending(_: &Choices) {}
}

/// [`ByOrder`] for nondeterminism, whose alternatives live in the context so that it needs no field.
#[derive(Debug)]
pub enum Branching {}

impl Rollback for Branching {
    type Kept<S: Value> = ();
    type Pending = Choices;
    fn keep<S: Value>(_: &S) {}
    #[inline]
    fn keep_pending(choices: &Choices) -> Choices {
        choices.clone()
    }
    #[inline]
    fn restore_pending(choices: &mut Choices, kept: Choices) {
        *choices = kept;
    }
}
