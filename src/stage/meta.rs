//! The static monad, and the operations that cross between the two stages.

use super::{
    Arithmetic, Branching, Choices, Dynamic, Exceptions, Jumps, NextCell, NextLabel, Printing,
    Procedures, Scope, Store,
};
use crate::prelude::*;
use crate::syntax::{Diagnostic, Span};

/// The monad of a program's compile time.
#[doc(alias = "Static")]
pub trait Stage: Monad {
    /// The monad of the computations that this one produces.
    type Dynamic: Dynamic;

    /// The meaning of the subterm at a place, given its equation. A stage that interprets puts the
    /// equation off until control reaches the subterm.
    fn subterm(equation: impl Meta<Self>, _at: Span) -> impl Meta<Self> {
        equation
    }

    /// Runs `meta` with no subterm put off, so that every name in it has been looked up when it returns.
    /// A stage whose [`subterm`](Self::subterm) puts equations off must implement this.
    fn at_once(meta: impl Meta<Self>) -> impl Meta<Self> {
        meta
    }

    /// [`subterm`](Self::subterm), for the term whose address is `identity`.
    #[doc(hidden)]
    #[inline]
    fn __subterm(equation: impl Meta<Self>, at: Span, _identity: usize) -> impl Meta<Self> {
        Self::subterm(equation, at)
    }
}

/// A stage with what the block for procedures needs, which is less than a [`FullStage`].
pub trait ProcedureStage:
    Stage<Dynamic: Store + Branching + Procedures>
    + HasEnv<Scope<Self>>
    + HasEnv<NextCell>
    + HasEnv<Choices>
    + HasExcept<Diagnostic>
{
}

impl<S> ProcedureStage for S where
    S: Stage<Dynamic: Store + Branching + Procedures>
        + HasEnv<Scope<Self>>
        + HasEnv<NextCell>
        + HasEnv<Choices>
        + HasExcept<Diagnostic>
{
}

/// A stage with every static effect and every capability that the library's blocks use.
pub trait FullStage:
    Stage<Dynamic: Arithmetic + Store + Branching + Printing + Procedures + Exceptions + Jumps>
    + HasEnv<Scope<Self>>
    + HasEnv<NextCell>
    + HasEnv<Choices>
    + HasState<NextLabel>
    + HasExcept<Diagnostic>
{
}

impl<S> FullStage for S where
    S: Stage<Dynamic: Arithmetic + Store + Branching + Printing + Procedures + Exceptions + Jumps>
        + HasEnv<Scope<Self>>
        + HasEnv<NextCell>
        + HasEnv<Choices>
        + HasState<NextLabel>
        + HasExcept<Diagnostic>
{
}

/// What a phrase does at run time, in the dynamic monad `D`.
pub type Phrase<D> = Boxed<D, <D as Dynamic>::Value>;

/// A dynamic computation that gives a value: a [`Phrase`] that is not boxed. A helper of equations returns
/// `impl Action<D>`.
pub trait Action<D: Dynamic>: Comp<D, D::Value> {}
impl<D: Dynamic, C: Comp<D, D::Value>> Action<D> for C {}

/// The dynamic part of a metacomputation of the stage `S`.
pub type Code<S> = Phrase<<S as Stage>::Dynamic>;

/// A metacomputation: a static computation that returns [`Code`].
pub trait Meta<S: Stage>: Comp<S, Code<S>> {}
impl<S: Stage, C: Comp<S, Code<S>>> Meta<S> for C {}

/// A metacomputation whose type is erased.
pub type BoxedMeta<S> = Boxed<S, Code<S>>;

/// Ends the static part, with `code` as the dynamic one. This is `dynamic { .. }` in [`mdo!`].
///
/// The dynamic part cannot use a static effect:
///
/// ```compile_fail,E0277
/// use metacomp::{prelude::*, stage::*};
///
/// fn too_late<S: FullStage<Dynamic = D>, D: Store>() -> impl Meta<S> {
///     mdo! { dynamic { NextCell(cell) <- ask::<NextCell>(); D::read(cell) } }
/// }
/// ```
/// ```
/// use metacomp::{prelude::*, stage::*};
///
/// fn in_time<S: FullStage<Dynamic = D>, D: Store>() -> impl Meta<S> {
///     mdo! { NextCell(cell) <- ask::<NextCell>(); dynamic { D::read(cell) } }
/// }
/// ```
#[inline]
pub fn dynamic<S: Stage, A: Value>(
    code: impl Comp<S::Dynamic, A>,
) -> impl Comp<S, Boxed<S::Dynamic, A>> {
    pure(code.boxed())
}

/// Runs both parts of a metacomputation, in a monad that is both stages (Definition 24).
#[inline]
pub fn unquote<M: Stage<Dynamic = M>, A: Value>(
    meta: impl Comp<M, Boxed<M, A>>,
) -> impl Comp<M, A> {
    join(meta)
}

/// Computes a number statically, and makes it the result of the dynamic part.
#[inline]
pub fn boost<S: Stage>(number: impl Comp<S, i64>) -> impl Meta<S> {
    bind(number, |number| dynamic(S::Dynamic::known(number)))
}
