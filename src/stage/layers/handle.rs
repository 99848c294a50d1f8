//! What an equation holds of a layer: its words, and the means to roll other layers back.

use std::any::TypeId;
use std::fmt;
use std::marker::PhantomData;
use std::rc::Rc;

use super::layer::DynamicLayer;
use super::layout::{Control, LAYOUT, LayerBase, Layout, Place, short_name};
use crate::prelude::*;
use crate::stage::{Binding, Phrase, Scope, Stage};
use crate::syntax::{Diagnostic, Span};
use crate::target::Cell;

/// The layer `L` of the program's stack, for dynamic code in the monad `D`. [`layer`] gives one.
///
/// Each of the library's layers adds its operations to these, which are what a layer is written with.
pub struct Handle<L, D> {
    place: Rc<Place>,
    at: Span,
    of: PhantomData<fn(L, D)>,
}

/// The layer `L`, for the equation at a place. If the stack has none, the program is rejected there.
pub fn layer<L: 'static, S>(at: Span) -> impl Comp<S, Handle<L, S::Dynamic>>
where
    S: Stage + HasEnv<Scope<S>> + HasExcept<Diagnostic>,
{
    let find = move |scope: &Scope<S>| {
        let place = installed(scope).and_then(|layout| layout.place_of(TypeId::of::<L>()));
        match place {
            Some(place) => Ok(Handle::new(place, at)),
            None => Err(missing(&short_name::<L>(), at)),
        }
    };
    bind(asks(find), or_throw)
}

pub(super) fn installed<S: Stage>(scope: &Scope<S>) -> Option<Rc<Layout>> {
    match scope.get(&LAYOUT.into())? {
        Binding::Hidden(layout) => layout.downcast().ok(),
        _ => None,
    }
}

fn missing(name: &str, at: Span) -> Diagnostic {
    let message = format!("this needs the layer `{name}`, which the program does not have");
    Diagnostic::new(message, at).with_help("add it to the stack of layers round the program")
}

impl<L, D> Handle<L, D> {
    pub(super) fn new(place: Rc<Place>, at: Span) -> Self {
        Self {
            place,
            at,
            of: PhantomData,
        }
    }

    /// The place of the equation that asked for it, where its faults are reported.
    pub fn at(&self) -> Span {
        self.at
    }

    /// Whether some other layer of the stack may roll this one back.
    pub fn is_rolled_back(&self) -> bool {
        self.place.is_rolled_back
    }
}

impl<L: 'static, D: LayerBase> Handle<L, D> {
    /// One of the layer's [words](super::DynamicLayer::WORDS), from 0.
    ///
    /// # Panics
    /// If it has no such word.
    #[track_caller]
    pub fn read(&self, word: usize) -> impl Comp<D, D::Value> + use<L, D> {
        D::read(self.cell(word))
    }

    /// Changes one of its words.
    ///
    /// # Panics
    /// If it has no such word.
    #[track_caller]
    pub fn write(&self, word: usize, value: D::Value) -> impl Comp<D, ()> + use<L, D> {
        D::write(self.cell(word), value)
    }

    #[track_caller]
    fn cell(&self, word: usize) -> Cell {
        let Some(&cell) = self.place.cells.get(word) else {
            let (name, count) = (short_name::<L>(), self.place.cells.len());
            panic!(
                "the layer `{name}` has no word {word}: its `WORDS` lists {count}, numbered from 0"
            );
        };
        cell
    }

    /// The words of other layers that this one's effects roll back, as they are now. Often there are none,
    /// and then this is no code. A layer that only [returns](super::Control::Returns) never has any.
    pub fn save(&self) -> impl Comp<D, Vec<D::Value>> + use<L, D> {
        traverse(self.place.restores.clone(), D::read)
    }

    /// Puts back what [`save`](Self::save) gave.
    pub fn restore(&self, saved: Vec<D::Value>) -> impl Comp<D, ()> + use<L, D> {
        let words: Vec<_> = self.place.restores.iter().copied().zip(saved).collect();
        for_each(words, |(cell, word)| D::write(cell, word))
    }
}

impl<L: DynamicLayer, D: LayerBase> Handle<L, D> {
    const MUST_CAPTURE: () = assert!(
        matches!(L::CONTROL, Control::Captures),
        "a layer that uses `capture` or `resume` must have `const CONTROL: Control = Control::Captures`"
    );

    /// Runs `body` with the current continuation, which also holds what [`save`](Self::save) gives now.
    ///
    /// This and [`resume`](Self::resume) build only for a layer that [captures](Control::Captures):
    ///
    /// ```compile_fail,E0080
    /// use metacomp::stage::layers::{Handle, StateLayer};
    /// use metacomp::{prelude::*, stage::Evaluator};
    ///
    /// fn checkpoint(own: Handle<StateLayer, Evaluator>) {
    ///     let _ = own.capture(pure);
    /// }
    /// std::hint::black_box(checkpoint as fn(_));
    /// ```
    #[doc(alias = "callcc")]
    pub fn capture<C: Comp<D, D::Value>>(
        &self,
        body: impl FnOnce(D::Value) -> C + Value,
    ) -> Phrase<D> {
        let () = Self::MUST_CAPTURE;
        let (own, at) = (self.clone(), self.at);
        if self.place.restores.is_empty() {
            return D::capture(body, at).boxed();
        }
        let with_saved = move |rest| {
            mdo! {
                saved <- own.save();
                continuation <- D::record([saved, vec![rest]].concat(), at);
                body(continuation)
            }
        };
        D::capture(with_saved, at).boxed()
    }

    /// Spends a unit of fuel, rolls back to this layer's [`capture`](Self::capture) that gave
    /// `continuation`, and makes it return `value`.
    pub fn resume(&self, continuation: D::Value, value: D::Value) -> Phrase<D> {
        let () = Self::MUST_CAPTURE;
        let (own, at) = (self.clone(), self.at);
        let count = self.place.restores.len() as i64;
        if count == 0 {
            return mdo! { D::tick(at); D::resume(continuation, value, at) }.boxed();
        }
        let field = move |index| D::load(continuation, D::constant(index));
        mdo! {
            D::tick(at);
            saved <- traverse(0..count, field.clone());
            own.restore(saved);
            rest <- field(count);
            D::resume(rest, value, at)
        }
        .boxed()
    }
}

impl<L, D> Clone for Handle<L, D> {
    fn clone(&self) -> Self {
        Self::new(self.place.clone(), self.at)
    }
}

impl<L, D> fmt::Debug for Handle<L, D> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "Handle<{}>", short_name::<L>())
    }
}
