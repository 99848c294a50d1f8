//! Layers that are added for a part of a computation.

mod capture;
mod crossing;
mod holder;
mod reach;

use std::fmt;
use std::marker::PhantomData;

pub(crate) use holder::View;
use holder::{Holder, Own};

use super::{Comp, Context, Has, Interrupt, Layer, Monad, Parcel, Rollback, Value, primitive};

/// The stack `M` with one more layer on top, for a part of a computation.
///
/// The bodies of [`run_state`](crate::effect::state::run_state), [`zoom`](crate::effect::state::zoom),
/// [`run_env`](crate::effect::env::run_env), [`run_writer`](crate::effect::writer::run_writer),
/// [`run_except`](crate::effect::except::run_except) and
/// [`map_error`](crate::effect::except::map_error) run in it. It has `L` and every layer of `M`. If `M`
/// has an `L` too, the local one hides it, also where generic code cannot tell that they are the same;
/// [`lift`] reaches the hidden one.
///
/// A continuation that is captured inside holds the layer as it was then, and brings it back each time
/// it is entered.
///
/// `H` is where the layer keeps its contents. Only `zoom` gives it another value than the default.
///
/// ```
/// use metacomp::monad::Local;
/// use metacomp::prelude::*;
///
/// stack! { struct App { step: Env<u32> } }
///
/// fn advance() -> impl Comp<Local<State<u32>, App>, ()> {
///     bind(ask::<u32>(), |step| modify(move |total: &mut u32| *total += step))
/// }
/// assert_eq!(App { step: 2 }.run(run_state(40, advance())).value, ((), 42));
/// ```
///
/// A layer that neither has is an error, as in any stack.
///
/// ```compile_fail,E0277
/// use metacomp::prelude::*;
///
/// Identity.run(run_state(0_u32, put('a')));
/// ```
pub struct Local<L: Layer, M, H = Own<L>> {
    holder: H,
    outer: M,
    layer: PhantomData<fn(L)>,
}

impl<L: Layer, M, H> Local<L, M, H> {
    #[inline]
    fn new(holder: H, outer: M) -> Self {
        Self {
            holder,
            outer,
            layer: PhantomData,
        }
    }
}

impl<L: Layer, M: Monad, H: Holder<L, M>> Monad for Local<L, M, H> {
    const CAPTURES: bool = M::CAPTURES;
    type Suspension = M::Suspension;
    const PAUSES: bool = M::PAUSES;
    const __INTERRUPTS: bool = M::__INTERRUPTS || L::__INTERRUPTS;
    const LOCAL_LAYERS: u64 = M::LOCAL_LAYERS + 1;
    const LAYERS: &[&str] = M::LAYERS;
    type SavedEnvironments = (<L::Rollback as Rollback>::Kept<H>, M::SavedEnvironments);
    type Answer<A: Value> = A;

    #[inline]
    fn save_environments(&self) -> Self::SavedEnvironments {
        (
            L::Rollback::keep(&self.holder),
            self.outer.save_environments(),
        )
    }

    #[inline]
    fn restore_environments(&mut self, (own, outer): Self::SavedEnvironments) {
        L::Rollback::restore(&mut self.holder, own);
        self.outer.restore_environments(outer);
    }

    fn clone_layers(&self) -> Self {
        Self::new(self.holder.clone(), self.outer.clone_layers())
    }

    /// The handlers are in place before such a stack is made.
    fn handle<A: Value>(body: impl Comp<Self, A>) -> impl Comp<Self, A> {
        body
    }

    fn between_turns(context: &mut Context<Self>) -> Interrupt {
        let interrupt = crossing::outside(context, M::between_turns);
        capture::enclose_lifted(None, context);
        interrupt
    }
}

impl<L: Layer, M, H> fmt::Debug for Local<L, M, H> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("Local(..)")
    }
}

/// Runs a computation of the outer stack inside a [`Local`] layer, which it does not see.
///
/// Operations and generic code need no `lift`. It is for a computation or a continuation whose type
/// names the outer stack, and for reaching a layer that the local one hides.
///
/// ```
/// use metacomp::prelude::*;
///
/// stack! { struct App { total: State<u32> } }
/// let both = run_state(1_u32, zip(get::<u32>(), lift(get::<u32>())));
/// assert_eq!(App { total: 2 }.run(both).value, ((1, 2), 1));
/// ```
#[inline]
pub fn lift<L: Layer, M: Monad, H: Holder<L, M>, A: Value>(
    comp: impl Comp<M, A>,
) -> impl Comp<Local<L, M, H>, A> {
    primitive(move |context: &mut Context<Local<L, M, H>>| {
        let outcome = crossing::outside(context, |outer| comp.step(outer));
        if const { M::CAPTURES } && outcome.is_err() {
            capture::enclose_lifted(None, context);
        }
        outcome
    })
}

/// Runs `body` with the layer `L`, and returns its result with the final slot.
#[inline]
pub(crate) fn with_slot<L: Layer, M: Monad, A: Value>(
    slot: L::Slot,
    body: impl Comp<Local<L, M>, A>,
) -> impl Comp<M, (A, L::Slot)> {
    primitive(move |context: &mut Context<M>| {
        let (outcome, holder) = crossing::inside(Own(slot), context, |inner| body.step(inner));
        match outcome {
            Ok(value) => Ok((value, holder.0)),
            Err(interrupt) => {
                if const { M::CAPTURES } {
                    capture::enclose_local::<L, M, _>(holder, pair_with_slot::<L, A>, context);
                }
                Err(interrupt)
            }
        }
    })
}

fn pair_with_slot<L: Layer, A: Value>(value: Parcel, holder: Own<L>) -> Parcel {
    Parcel::pack((value.unpack::<A>(), holder.0))
}

/// Runs `body` with the layer `L`, whose slot is the part of `Whole`'s that `lens` gives.
#[inline]
pub(crate) fn with_view<
    Whole: Layer,
    L: Layer,
    M: Has<Whole>,
    A: Value,
    Lens: Fn(&mut Whole::Slot) -> &mut L::Slot + Value,
>(
    lens: Lens,
    body: impl Comp<Local<L, M, View<Whole, Lens>>, A>,
) -> impl Comp<M, A> {
    let view = View(lens, PhantomData);
    primitive(move |context: &mut Context<M>| {
        let (outcome, view) = crossing::inside(view, context, |inner| body.step(inner));
        if const { M::CAPTURES } && outcome.is_err() {
            capture::enclose_local::<L, M, _>(view, capture::without_slot, context);
        }
        outcome
    })
}
