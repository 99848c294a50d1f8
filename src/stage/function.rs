//! The code of a closure, as the static part makes it.

use std::fmt;
use std::rc::Rc;

use super::routine::Definition;
use super::{Action, Dynamic, Meta, NextCell, Phrase, Stage, Store};
use crate::prelude::*;
use crate::target::{Cell, Shape};

/// The code that [`Functions::closure`](super::Functions::closure) makes a value of.
///
/// Its body runs in an activation record of its own, and sees no other but the main program's. So whatever
/// else it needs, it must capture.
pub struct Function<D: Dynamic> {
    pub(super) definition: Rc<Definition<D>>,
    body: Phrase<D>,
}

impl<D: Dynamic> Function<D> {
    /// The cell in which a function's body finds the closure that was called.
    pub const CLOSURE: Cell = Cell {
        level: 1,
        offset: 0,
    };

    /// The cell in which it finds an argument, from 0.
    pub fn parameter(index: u32) -> Cell {
        Self::CLOSURE.after(1 + index)
    }

    /// Makes a function of `arity` arguments. The body's [`NextCell`] is the one after theirs.
    pub fn define<S: Stage<Dynamic = D> + HasEnv<NextCell>>(
        arity: u32,
        body: impl Meta<S>,
    ) -> impl Comp<S, Self> {
        let body = local(move |_| NextCell(Self::parameter(arity)), body);
        map(body, move |body| Self::with_body(arity, body))
    }

    /// Makes a function that has no static part, such as a piece of a language's run-time support. `body` is
    /// given the closure and the `arity` arguments.
    ///
    /// ```
    /// use metacomp::block::prelude::*;
    /// use metacomp::stage::{Action, Function, ValueMachine};
    ///
    /// /// The closure `fun x -> x + n`.
    /// fn adder<D: ValueMachine>(n: D::Value, at: Span) -> impl Action<D> {
    ///     let add = Function::<D>::of(1, move |closure, x| mdo! {
    ///         n <- D::captured(closure, 0);
    ///         D::binary(Operator::Add, x[0].clone(), n, at)
    ///     });
    ///     D::closure(add, vec![n], at)
    /// }
    /// ```
    pub fn of<C: Action<D>>(
        arity: u32,
        body: impl FnOnce(D::Value, Vec<D::Value>) -> C + Value,
    ) -> Self
    where
        D: Store,
    {
        let arguments = traverse((0..arity).map(Self::parameter), D::read);
        let entered = zip(D::read(Self::CLOSURE), arguments);
        Self::with_body(
            arity,
            bind(entered, |(closure, arguments)| body(closure, arguments)).boxed(),
        )
    }

    fn with_body(arity: u32, body: Phrase<D>) -> Self {
        let shape = Shape {
            level: 1,
            values: 1 + arity,
            routines: 0,
        };
        Self {
            definition: Definition::of(shape, body.clone()),
            body,
        }
    }

    /// How many arguments it takes.
    pub fn arity(&self) -> u32 {
        self.definition.shape.values - 1
    }

    /// The code to run for a call, for a dynamic monad of your own.
    pub fn body(&self) -> Phrase<D> {
        self.body.clone()
    }

    /// A number that tells it from the other live functions.
    pub fn identity(&self) -> usize {
        self.definition.identity()
    }
}

impl<D: Dynamic> Clone for Function<D> {
    fn clone(&self) -> Self {
        Self {
            definition: self.definition.clone(),
            body: self.body.clone(),
        }
    }
}

impl<D: Dynamic> fmt::Debug for Function<D> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("Function(..)")
    }
}
