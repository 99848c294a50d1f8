//! What a layer tells the stack about itself.

use std::rc::Rc;

use super::handle::Handle;
use super::layout::{Control, LayerBase, Restored};
use crate::prelude::*;
use crate::stage::{Dynamic, Phrase};

/// The command that writes a value, with no line end.
pub type Show<D> = Rc<dyn Fn(<D as Dynamic>::Value) -> Phrase<D>>;

/// A layer of the dynamic monad. Its operations are functions of a [`Handle`] on it.
///
/// A program with layers is these steps. Every layer [starts](Self::start). The body runs inside the layers'
/// [handlers](Self::handle), of which the top layer's is the innermost. Every layer
/// [finishes](Self::finish). Only the body and the handlers may use control effects.
///
/// ```
/// use metacomp::block::prelude::*;
/// use metacomp::stage::layers::{DynamicLayer, Handle, LayerBase, Restored};
///
/// /// A supply of numbers, from 0.
/// struct Supply;
///
/// impl DynamicLayer for Supply {
///     const WORDS: &[Restored] = &[Restored::ByOrder];
/// }
///
/// fn fresh<D: LayerBase>(supply: Handle<Supply, D>) -> impl Comp<D, D::Value> {
///     mdo! {
///         number <- supply.read(0);
///         next <- D::binary(Operator::Add, number.clone(), D::constant(1), supply.at());
///         supply.write(0, next);
///         pure(number)
///     }
/// }
/// ```
pub trait DynamicLayer: Sized + 'static {
    /// The words that it keeps, each with what rolls it back. They start as 0.
    ///
    /// Rolling back a reference does not undo changes to its object, so keep to objects that never change.
    const WORDS: &[Restored] = &[];

    /// How its operations move control.
    const CONTROL: Control = Control::Returns;

    /// Whether the REPL keeps its words for the next phrase. If not, the layer starts anew for each, which
    /// suits words that [`handle`](Self::handle) or [`finish`](Self::finish) use up.
    const OUTLIVES_PHRASE: bool = true;

    /// The command that gives its words their first values.
    fn start<D: LayerBase>(&self, _own: Handle<Self, D>) -> Phrase<D> {
        D::skip().boxed()
    }

    /// What it wraps round the program, when that is [run](super::Layers::run) for one value.
    fn handle<D: LayerBase>(&self, _own: Handle<Self, D>, body: Phrase<D>) -> Phrase<D> {
        body
    }

    /// What it wraps round the program, when the whole answer is [reported](super::Layers::report). It may
    /// give another value than `body` does, such as a list of them.
    fn answer<D: LayerBase>(&self, own: Handle<Self, D>, body: Phrase<D>) -> Phrase<D> {
        self.handle(own, body)
    }

    /// How to write what [`answer`](Self::answer) gives, if `inner` writes what its body does.
    fn show<D: LayerBase>(&self, _own: Handle<Self, D>, inner: Show<D>) -> Show<D> {
        inner
    }

    /// The command that runs when every handler has returned, so that nothing can roll it back.
    fn finish<D: LayerBase>(&self, _own: Handle<Self, D>) -> Phrase<D> {
        D::skip().boxed()
    }
}
