//! Layers, and the monads that are stacks of them.

use std::any::TypeId;
use std::ops::Deref;

use super::{Choices, Comp, Context, Interrupt, Never, Rollback, Suspension, Value};

/// A stack of layers. Only [`stack!`](crate::stack) and [`Local`](super::Local) implement this; a value
/// holds the layers' contents.
pub trait Monad: Sized + 'static {
    /// Whether any layer captures continuations.
    const CAPTURES: bool;

    /// [`CAPTURES`](Self::CAPTURES) as a type, which has no values if the stack is known to capture nothing.
    #[doc(hidden)]
    type Suspension: Suspension;

    /// Whether any layer has a control effect.
    #[doc(hidden)]
    const __INTERRUPTS: bool = true;

    /// Whether loops call [`between_turns`](Self::between_turns).
    #[doc(hidden)]
    const PAUSES: bool = false;

    /// How many [`Local`](super::Local) layers lie on the declared stack.
    #[doc(hidden)]
    const LOCAL_LAYERS: u64 = 0;

    /// The slots that are [`Always`](super::Always) rolled back.
    #[doc(hidden)]
    type SavedEnvironments: Value;
    #[doc(hidden)]
    fn save_environments(&self) -> Self::SavedEnvironments;
    #[doc(hidden)]
    fn restore_environments(&mut self, saved: Self::SavedEnvironments);

    /// A clone, which the stack's struct need not derive.
    #[doc(hidden)]
    fn clone_layers(&self) -> Self;

    /// The layers as they were declared, the top one first.
    const LAYERS: &[&str] = &[];

    /// What the layers make of a result of type `A`: an exception layer makes a `Result` of it.
    type Answer<A: Value>: Value;

    /// Puts the handler of each layer around `body`, the top layer's innermost.
    fn handle<A: Value>(body: impl Comp<Self, A>) -> impl Comp<Self, Self::Answer<A>>;

    #[doc(hidden)]
    fn between_turns(_context: &mut Context<Self>) -> Interrupt {
        unreachable!("called only if `PAUSES`")
    }

    /// Runs `comp`, starting from these layers.
    ///
    /// # Panics
    /// If a layer's handler does not stop its own control effect.
    #[inline]
    fn run<A: Value>(self, comp: impl Comp<Self, A>) -> Finished<Self, Self::Answer<A>> {
        let mut context = Context::new(self);
        let Ok(value) = Self::handle(comp).step(&mut context) else {
            panic!(
                "the handler of one of {:?} let its own control effect escape",
                Self::LAYERS
            )
        };
        Finished {
            value,
            layers: context.take_layers(),
        }
    }
}

/// The result of [`Monad::run`]. The layers' fields can be read from it directly.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Finished<M, A> {
    /// What the computation returned.
    pub value: A,
    /// What the layers hold at the end.
    pub layers: M,
}

impl<M, A> Deref for Finished<M, A> {
    type Target = M;

    fn deref(&self) -> &M {
        &self.layers
    }
}

/// A monad transformer: what it adds to the context, and the handler that gives its effect meaning.
///
/// Its operations are functions with the bound `M: Has<TheLayer>`, so they need no lifting. They
/// reach the slot through [`primitive`](super::primitive). To change the flow of control, a layer is
/// also [`Aborting`](super::Aborting) or [`Suspending`](super::Suspending).
///
/// ```
/// use metacomp::monad::{ByOrder, Context, Layer, primitive};
/// use metacomp::prelude::*;
///
/// enum Names {}
///
/// impl Layer for Names {
///     type Slot = u32;
///     type Rollback = ByOrder;
///     type Answer<A: Value> = A;
///
///     fn handle<M: Has<Self>, A: Value>(body: impl Comp<M, A>) -> impl Comp<M, A> {
///         body
///     }
/// }
///
/// fn fresh<M: Has<Names>>() -> impl Comp<M, String> {
///     primitive(|context: &mut Context<M>| {
///         *context.slot::<Names>() += 1;
///         Ok(format!("x{}", context.slot::<Names>()))
///     })
/// }
///
/// stack! { struct App { Nondet, used: Names } }
/// assert_eq!(App { used: 0 }.run(or(fresh(), fresh())).value, ["x1", "x2"]);
/// ```
pub trait Layer: Sized + 'static {
    /// What the layer holds while a computation runs, or `()`.
    type Slot: Value;

    /// Whether the control effects of layers listed before this one roll its slot back. Those of
    /// layers listed after it always do.
    type Rollback: Rollback;

    /// What the handler makes of a result of type `A`.
    type Answer<A: Value>: Value;

    /// Whether the layer captures continuations. Stacks with no such layer have no code for it.
    const CAPTURES: bool = false;

    /// Whether the layer is a base monad, which `stack!` accepts only in the last place.
    const BASE: bool = false;

    /// False for a layer that is known to have no control effect.
    #[doc(hidden)]
    const __INTERRUPTS: bool = true;

    /// Whether this base wants [`between_turns`](Self::between_turns) called by every loop.
    #[doc(hidden)]
    const PAUSES: bool = false;

    /// Handles the layer's effect in `body`. A layer that only has a slot returns `body`.
    fn handle<M: Has<Self>, A: Value>(body: impl Comp<M, A>) -> impl Comp<M, Self::Answer<A>>;

    #[doc(hidden)]
    fn between_turns<M: Has<Self>>(_context: &mut Context<M>) -> Interrupt {
        unreachable!("called only if `PAUSES`")
    }
}

/// The stack contains the layer `L`. Only [`stack!`](crate::stack) implements this.
#[diagnostic::on_unimplemented(
    message = "the stack `{Self}` has no `{L}` layer",
    label = "this needs `{L}`",
    note = "add the layer to the `stack!`, or the bound `Has<{L}>` to generic code"
)]
pub trait Has<L: Layer>: Monad {
    /// What [`Context::save`] keeps.
    type Saved: Value;

    #[doc(hidden)]
    fn slot(&mut self) -> &mut L::Slot;
    #[doc(hidden)]
    fn save(&self, choices: &Choices) -> Self::Saved;
    #[doc(hidden)]
    fn restore(&mut self, choices: &mut Choices, saved: Self::Saved);
    /// Whether `layer` is listed after `L`.
    #[doc(hidden)]
    fn is_above(&self, layer: TypeId) -> bool;
    /// How many local layers there are up to and with `L`, which tells it from an `L` that it hides.
    #[doc(hidden)]
    #[inline]
    fn local_depth(&self) -> u64 {
        0
    }
}

mod sealed {
    #[diagnostic::on_unimplemented(
        message = "this layer holds a `{Self}`, so it needs a field name",
        label = "write `name: Layer`"
    )]
    pub trait Empty: Default {}
    impl Empty for () {}
}

/// The slot of a layer without a field. It has no size, so nothing is allocated.
#[inline]
pub fn empty_slot<'a, S: sealed::Empty + 'a>() -> &'a mut S {
    Box::leak(Box::default())
}

/// The monad with no effects.
#[doc(alias = "Id")]
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Identity;

impl Monad for Identity {
    const CAPTURES: bool = false;
    const __INTERRUPTS: bool = false;
    type Suspension = Never;
    type SavedEnvironments = ();
    type Answer<A: Value> = A;

    fn save_environments(&self) {}

    fn restore_environments(&mut self, (): ()) {}

    fn clone_layers(&self) -> Self {
        Self
    }

    fn handle<A: Value>(body: impl Comp<Self, A>) -> impl Comp<Self, A> {
        body
    }
}
