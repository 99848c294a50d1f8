//! What `stack!` needs to know of a layer. The set of borrowing layers is closed.

use super::{Comp, Has};

/// A monad transformer: what it adds to the context, and the handler that gives its effect meaning.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a layer of a borrowing stack",
    note = "those are the `State`, `Env`, `Writer`, `Except`, `Escape` and `Io` of `metacomp::borrowing`",
    note = "a layer that can resume a computation twice needs the `stack!` of `metacomp::prelude`"
)]
pub trait Layer: Sized {
    /// What the layer holds while a computation runs, or `()`.
    type Slot;

    /// `Control` or `Plain`, which decides whether the layers before it are rolled back.
    type Effect;

    /// What its control effect carries to the handler.
    type Raised;

    /// What the handler makes of a result of type `A`.
    type Answer<A>;

    /// Handles the layer's effect in `body`. A layer that only has a slot returns `body`.
    fn handle<M: Has<Self>, A>(body: impl Comp<M, A>) -> impl Comp<M, Self::Answer<A>>;
}

/// A layer that may have others listed after it.
#[diagnostic::on_unimplemented(message = "`{Self}` can only be a base: list it last")]
pub trait Transformer {}

/// Compiles if `L` may have others listed after it.
#[inline]
pub fn is_transformer<L: Transformer>() {}
