//! A stack of layers, and how it goes round a program.

use std::any::{TypeId, type_name};
use std::cell;
use std::fmt;
use std::rc::Rc;

use super::handle::{Handle, installed};
use super::layer::{DynamicLayer, Show};
use super::layout::{Control, Description, LAYOUT, LayerBase, Layout, Place, without_modules};
use super::output::write;
use crate::prelude::*;
use crate::stage::{
    Binding, BoxedMeta, Function, Meta, NextCell, Phrase, Scope, Stage, bind_name, with_cells,
};
use crate::syntax::{Diagnostic, Span};
use crate::target::Cell;

/// A choice of layers for any dynamic monad, which a term can hold.
///
/// A `Vec` of [`Effect`](super::Effect)s is one. Implement it for a stack that has keys, or layers of your own.
pub trait Stack: Value {
    /// The layers.
    fn layers<D: LayerBase>(&self) -> Layers<D>;
}

/// A stack of layers over the dynamic monad `D`, the top one first.
pub struct Layers<D: LayerBase>(Vec<Rc<dyn Erased<D>>>);

/// A [`DynamicLayer`] for one monad, with its type forgotten.
pub(super) trait Erased<D: LayerBase> {
    fn description(&self) -> Description;
    fn start(&self, place: Rc<Place>, at: Span) -> Phrase<D>;
    fn handle(&self, place: Rc<Place>, at: Span, body: Phrase<D>) -> Phrase<D>;
    fn answer(&self, place: Rc<Place>, at: Span, body: Phrase<D>) -> Phrase<D>;
    fn show(&self, place: Rc<Place>, at: Span, inner: Show<D>) -> Show<D>;
    fn finish(&self, place: Rc<Place>, at: Span) -> Phrase<D>;
}

impl<L: DynamicLayer, D: LayerBase> Erased<D> for L {
    fn description(&self) -> Description {
        Description {
            identity: TypeId::of::<L>(),
            name: type_name::<L>(),
            words: L::WORDS,
            control: L::CONTROL,
            #[cfg(feature = "cli")]
            outlives_phrase: L::OUTLIVES_PHRASE,
        }
    }

    fn start(&self, place: Rc<Place>, at: Span) -> Phrase<D> {
        DynamicLayer::start(self, Handle::new(place, at))
    }

    fn handle(&self, place: Rc<Place>, at: Span, body: Phrase<D>) -> Phrase<D> {
        DynamicLayer::handle(self, Handle::new(place, at), body)
    }

    fn answer(&self, place: Rc<Place>, at: Span, body: Phrase<D>) -> Phrase<D> {
        DynamicLayer::answer(self, Handle::new(place, at), body)
    }

    fn show(&self, place: Rc<Place>, at: Span, inner: Show<D>) -> Show<D> {
        DynamicLayer::show(self, Handle::new(place, at), inner)
    }

    fn finish(&self, place: Rc<Place>, at: Span) -> Phrase<D> {
        DynamicLayer::finish(self, Handle::new(place, at))
    }
}

impl<D: LayerBase> Layers<D> {
    /// The stack of no layers.
    pub fn new() -> Self {
        Self(Vec::new())
    }

    /// This stack, with `layer` listed after the others.
    #[must_use]
    pub fn with(mut self, layer: impl DynamicLayer) -> Self {
        self.0.push(Rc::new(layer));
        self
    }

    /// Runs `body`, which is the whole program, with these layers. Its value is that of the first answer,
    /// or the word 0 if there is none, whatever the body's type. An exception that nothing catches is a fault.
    ///
    /// The layers take cells of the main program. If one [captures](Control::Captures), the body becomes a
    /// function, under one [`delimit`](crate::stage::Continuations::delimit). The program is rejected if a
    /// layer is listed twice, or if this is inside a function, a subroutine or another stack.
    pub fn run<S>(self, body: impl Meta<S>, at: Span) -> impl Meta<S>
    where
        S: Stage<Dynamic = D> + HasEnv<Scope<S>> + HasEnv<NextCell> + HasExcept<Diagnostic>,
    {
        self.install(body.boxed(), None, at)
    }

    /// As [`run`](Self::run), but a command that writes a line with the whole answer, as
    /// [`stack!`](crate::stack) gives it: `[Ok(1), Err(2)]`, for one. `show` writes a value of the body.
    pub fn report<S>(self, body: impl Meta<S>, show: Show<D>, at: Span) -> impl Meta<S>
    where
        S: Stage<Dynamic = D> + HasEnv<Scope<S>> + HasEnv<NextCell> + HasExcept<Diagnostic>,
    {
        self.install(body.boxed(), Some(show), at)
    }

    fn install<S>(self, body: BoxedMeta<S>, show: Option<Show<D>>, at: Span) -> impl Meta<S>
    where
        S: Stage<Dynamic = D> + HasEnv<Scope<S>> + HasEnv<NextCell> + HasExcept<Diagnostic>,
    {
        mdo! {
            NextCell(first) <- ask::<NextCell>();
            is_nested <- asks(|scope: &Scope<S>| installed(scope).is_some());
            stack <- or_throw(Installed::new(self, first, is_nested, show, at));
            let (count, captures) = (stack.layout.cells().len() as u32, stack.captures);
            let body = bind_name(LAYOUT.into(), Binding::Hidden(stack.layout.clone()), body);
            let body = bind_name(STACK.into(), Binding::Hidden(stack.clone()), body);
            let handlers = stack.clone();
            let handled = move |body| if handlers.handles_program.get() { handlers.handling(body) } else { body };
            let body = map(body, handled).boxed();
            let body = if captures { delimited(body, at).boxed() } else { body };
            body <- with_cells(count, body);
            pure(stack.enclosing(body))
        }
    }
}

fn delimited<S, D: LayerBase>(body: BoxedMeta<S>, at: Span) -> impl Meta<S>
where
    S: Stage<Dynamic = D> + HasEnv<NextCell>,
{
    mdo! {
        function <- Function::define(0, body);
        dynamic { closure <- D::closure(function, Vec::new(), at); D::delimit(closure, at) }
    }
}

/// The name under which the [`Installed`] stack is in scope, for the tools.
const STACK: &str = " stack";

/// A stack that has its cells.
pub(crate) struct Installed<D: LayerBase> {
    layers: Layers<D>,
    layout: Rc<Layout>,
    captures: bool,
    /// How to write the body's value, if the answer is to be reported.
    pub(super) show: Option<Show<D>>,
    /// Whether the handlers go round the program. The REPL puts them round its phrase instead.
    pub(super) handles_program: cell::Cell<bool>,
    pub(crate) at: Span,
}

impl<D: LayerBase> Installed<D> {
    fn new(
        layers: Layers<D>,
        first: Cell,
        is_nested: bool,
        show: Option<Show<D>>,
        at: Span,
    ) -> Result<Rc<Self>, Diagnostic> {
        if is_nested || first.level != 0 {
            let message = "a stack of layers must be round the whole program";
            return Err(Diagnostic::new(message, at));
        }
        let listed: Vec<Description> = layers.0.iter().map(|layer| layer.description()).collect();
        for (index, layer) in listed.iter().enumerate() {
            // By name, since an exception's tag is made of it.
            if listed[..index].iter().any(|other| other.name == layer.name) {
                let name = without_modules(layer.name);
                let message = format!("the layer `{name}` is in the stack twice");
                return Err(Diagnostic::new(message, at).with_help("give one of them a key"));
            }
        }
        let captures = |layer: &Description| layer.control == Control::Captures;
        Ok(Rc::new(Self {
            layers,
            layout: Rc::new(Layout::new(&listed, first)),
            captures: listed.iter().any(captures),
            show,
            handles_program: cell::Cell::new(true),
            at,
        }))
    }

    /// The stack round the code that has this scope.
    pub(crate) fn of<S: Stage<Dynamic = D>>(scope: &Scope<S>) -> Option<Rc<Self>> {
        match scope.get(&STACK.into())? {
            Binding::Hidden(stack) => stack.downcast().ok(),
            _ => None,
        }
    }

    /// The names of its layers, the top one first.
    pub(crate) fn names(&self) -> Vec<String> {
        let names = self.layers.0.iter().map(|layer| layer.description().name);
        names.map(without_modules).collect()
    }

    pub(super) fn placed(&self) -> impl Iterator<Item = (&Rc<dyn Erased<D>>, Rc<Place>)> {
        self.layers.0.iter().zip(self.layout.0.iter().cloned())
    }

    pub(crate) fn handling(&self, mut body: Phrase<D>) -> Phrase<D> {
        for (layer, place) in self.placed() {
            body = match self.show {
                None => layer.handle(place, self.at, body),
                Some(_) => layer.answer(place, self.at, body),
            };
        }
        body
    }

    /// The main program's part: all that no continuation includes.
    fn enclosing(&self, body: Phrase<D>) -> Phrase<D> {
        let (cells, at) = (self.layout.cells(), self.at);
        let (mut starts, mut finishes, mut show) = (Vec::new(), Vec::new(), self.show.clone());
        for (layer, place) in self.placed() {
            starts.push(layer.start(place.clone(), at));
            finishes.push(layer.finish(place.clone(), at));
            show = show.map(|inner| layer.show(place, at, inner));
        }
        mdo! {
            for_each(cells.clone(), D::alloc);
            sequence(starts);
            answer <- body;
            sequence(finishes);
            value <- match show {
                None => pure(answer),
                Some(show) => { show(answer); write::<D>("\n", at) }
            };
            for_each(cells.into_iter().rev(), D::free);
            pure(value)
        }
        .boxed()
    }
}

impl<D: LayerBase> Default for Layers<D> {
    fn default() -> Self {
        Self::new()
    }
}

impl<D: LayerBase> Clone for Layers<D> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<D: LayerBase> fmt::Debug for Layers<D> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let names = self.0.iter().map(|layer| layer.description().name);
        formatter.debug_list().entries(names).finish()
    }
}
