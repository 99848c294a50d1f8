//! Moving a run between the stack with a local layer and the stack without it.
//!
//! The layers are moved to a new context and back. A guard moves them back on a panic too, since a
//! `bracket` on the way out releases in the old context.

use super::{Holder, Local};
use crate::monad::{Context, Layer, Monad};

struct Inside<'a, L: Layer, M: Monad, H: Holder<L, M>> {
    outer: &'a mut Context<M>,
    inner: Context<Local<L, M, H>>,
    holder: &'a mut Option<H>,
}

impl<L: Layer, M: Monad, H: Holder<L, M>> Drop for Inside<'_, L, M, H> {
    #[inline]
    fn drop(&mut self) {
        let Local { holder, outer, .. } = self.inner.take_layers();
        self.outer.take_back(outer, &mut self.inner);
        *self.holder = Some(holder);
    }
}

/// Runs `action` with `holder` on top of the stack, and gives the holder back.
#[inline]
pub(super) fn inside<L: Layer, M: Monad, H: Holder<L, M>, T>(
    holder: H,
    outer: &mut Context<M>,
    action: impl FnOnce(&mut Context<Local<L, M, H>>) -> T,
) -> (T, H) {
    let layers = Local::new(holder, outer.take_layers());
    let mut holder = None;
    let result = {
        let mut guard = Inside {
            inner: outer.hand_over(layers),
            outer,
            holder: &mut holder,
        };
        action(&mut guard.inner)
    };
    (result, holder.expect("the guard has put it back"))
}

struct Outside<'a, L: Layer, M: Monad, H: Holder<L, M>> {
    inner: &'a mut Context<Local<L, M, H>>,
    outer: Context<M>,
    holder: Option<H>,
}

impl<L: Layer, M: Monad, H: Holder<L, M>> Drop for Outside<'_, L, M, H> {
    #[inline]
    fn drop(&mut self) {
        if let Some(holder) = self.holder.take() {
            let outer = self.outer.take_layers();
            self.inner
                .take_back(Local::new(holder, outer), &mut self.outer);
        }
    }
}

/// Runs `action` with the local layer put aside.
#[inline]
pub(super) fn outside<L: Layer, M: Monad, H: Holder<L, M>, T>(
    inner: &mut Context<Local<L, M, H>>,
    action: impl FnOnce(&mut Context<M>) -> T,
) -> T {
    let Local { holder, outer, .. } = inner.take_layers();
    let mut guard = Outside {
        outer: inner.hand_over(outer),
        inner,
        holder: Some(holder),
    };
    action(&mut guard.outer)
}
