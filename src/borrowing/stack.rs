//! The monads that are stacks of layers, and the macro that declares one.

use super::layer::Layer;
use super::{Comp, Context};
use crate::monad::{Finished, Identity};

/// A stack of layers that never resumes a computation twice. Only [`stack!`](super::stack!)
/// implements this; a value holds the layers' contents.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a borrowing stack",
    note = "declare it with the `stack!` of `metacomp::borrowing`"
)]
pub trait Monad: Sized {
    /// The layers as they were declared, the top one first.
    const LAYERS: &'static [&'static str] = &[];

    /// What the layers make of a result of type `A`: an exception layer makes a `Result` of it.
    type Answer<A>;

    /// For each layer, a place for what its control effect carries.
    #[doc(hidden)]
    type Raised: Default;

    /// For each layer, what the running handlers would roll it back to.
    #[doc(hidden)]
    type Marks: Default;

    /// Puts the handler of each layer around `body`, the top layer's innermost.
    #[doc(hidden)]
    fn handle<A>(body: impl Comp<Self, A>) -> impl Comp<Self, Self::Answer<A>>;

    /// Runs `comp`, starting from these layers.
    ///
    /// # Panics
    /// If a [`primitive`](super::primitive) returns an [`Interrupt`](super::Interrupt) of another run.
    #[inline]
    fn run<A>(self, comp: impl Comp<Self, A>) -> Finished<Self, Self::Answer<A>> {
        let mut context = Context::new(self);
        let Ok(value) = Self::handle(comp).step(&mut context) else {
            panic!("none of {:?} raised this interrupt", Self::LAYERS)
        };
        Finished {
            value,
            layers: context.take_layers(),
        }
    }
}

/// The stack contains the layer `L`. Only [`stack!`](super::stack!) implements this.
#[diagnostic::on_unimplemented(
    message = "the stack `{Self}` has no `{L}` layer",
    label = "this needs `{L}`",
    note = "add the layer to the `stack!`, or the bound `Has<{L}>` to generic code"
)]
pub trait Has<L: Layer>: Monad {
    #[doc(hidden)]
    fn slot(&mut self) -> &mut L::Slot;
    #[doc(hidden)]
    fn raised(raised: &mut Self::Raised) -> &mut Option<L::Raised>;
    /// Saves what the control effect of `L` rolls back. Called only for a layer that has one.
    #[doc(hidden)]
    fn mark(&self, marks: &mut Self::Marks);
    /// Drops what the last `mark` saved, or goes back to it.
    #[doc(hidden)]
    fn unmark(&mut self, marks: &mut Self::Marks, roll_back: bool);
}

impl Monad for Identity {
    type Answer<A> = A;
    type Raised = ();
    type Marks = ();

    #[inline]
    fn handle<A>(body: impl Comp<Self, A>) -> impl Comp<Self, A> {
        body
    }
}

/// Spells a type so that it counts as a use of `Parameters`.
pub trait Mentioning<Parameters> {
    /// `Self`.
    type Itself;
}

impl<T, Parameters> Mentioning<Parameters> for T {
    type Itself = T;
}

/// Declares a borrowing monad as a list of layers, in the way of the owned [`stack!`](crate::stack).
///
/// What the layers hold may borrow. Only a state that is listed before an `Except` or an `Escape`,
/// which rolls it back, must be `Clone`.
///
/// ```
/// use metacomp::borrowing::prelude::*;
///
/// stack! { struct Split<'a> { Except<&'a str>, words: State<&'a mut Vec<String>> } }
///
/// let (text, mut words) = (String::from("one two 3"), Vec::new());
/// let split = for_each(text.split(' '), |word| {
///     let keep = modify(|words: &mut &mut Vec<String>| words.push(word.to_owned()));
///     bind(when(word == "3", throw(word)), |()| keep)
/// });
/// assert_eq!(Split { words: &mut words }.run(split).value, Err("3"));
/// ```
#[doc(hidden)]
#[macro_export]
macro_rules! __borrowing_stack {
    ($($declaration:tt)*) => {
        $crate::borrowing::__support::borrowing_stack! { [$crate] $($declaration)* }
    };
}
