//! Computations whose type is erased.

use std::fmt;
use std::rc::Rc;

use super::comp::steps_not_last;
use super::{Comp, Context, Monad, Step, Tail, Value, drop_deep};

type Erased<M, A> = Rc<dyn Fn(&mut Context<M>, Tail) -> Step<A>>;

/// A computation behind a pointer, cheap to clone. Made by [`Comp::boxed`].
///
/// Running or dropping one grows the native stack as needed, so they may nest to any depth. A call of
/// one that is the last thing that another does takes no memory.
#[must_use = "a computation does nothing until it is run"]
pub struct Boxed<M: Monad, A: Value>(
    /// `None` only while it is being dropped.
    Option<Erased<M, A>>,
);

impl<M: Monad, A: Value> Boxed<M, A> {
    pub(super) fn new(comp: impl Comp<M, A>) -> Self {
        Self(Some(Rc::new(move |context, tail| {
            comp.step_shared_last(context, tail)
        })))
    }

    #[cold]
    #[inline(never)]
    fn step_elsewhere(&self, context: &mut Context<M>, tail: Tail) -> Step<A> {
        let this = self.clone();
        tail.elsewhere(move |context, tail| this.step_last(context, tail), context)
    }

    #[inline(never)]
    fn drop_last(&mut self) {
        drop_deep(self.0.take());
    }
}

impl<M: Monad, A: Value> Comp<M, A> for Boxed<M, A> {
    steps_not_last!(A);

    #[inline]
    fn step_last(self, context: &mut Context<M>, tail: Tail) -> Step<A> {
        self.step_shared_last(context, tail)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn step_shared_last(&self, context: &mut Context<M>, tail: Tail) -> Step<A> {
        match &self.0 {
            Some(comp) if tail.has_room(context) => tail.call(&**comp, context),
            _ => self.step_elsewhere(context, tail),
        }
    }

    fn boxed(self) -> Self {
        self
    }
}

impl<M: Monad, A: Value> Clone for Boxed<M, A> {
    #[inline]
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<M: Monad, A: Value> Drop for Boxed<M, A> {
    #[inline]
    fn drop(&mut self) {
        if self
            .0
            .as_ref()
            .is_some_and(|comp| Rc::strong_count(comp) == 1)
        {
            self.drop_last();
        }
    }
}

impl<M: Monad, A: Value> fmt::Debug for Boxed<M, A> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("Boxed(..)")
    }
}
