//! Where a stack keeps its words, and the one rule for which of them a control effect rolls back.

use std::any::{TypeId, type_name};
use std::rc::Rc;

use crate::stage::{
    Arithmetic, Bits, Branching, Continuations, Exceptions, Faults, Floats, Heap, HostCalls, Jumps,
    Printing, Store,
};
use crate::target::Cell;

/// The capabilities that layers are written over. The dynamic monad of every
/// [`ValueStage`](crate::stage::ValueStage) has them.
pub trait LayerBase:
    Arithmetic
    + Store
    + Branching
    + Printing
    + Exceptions
    + Jumps
    + Floats
    + Bits
    + Heap
    + Continuations
    + HostCalls
    + Faults
{
}

impl<D> LayerBase for D where
    D: Arithmetic
        + Store
        + Branching
        + Printing
        + Exceptions
        + Jumps
        + Floats
        + Bits
        + Heap
        + Continuations
        + HostCalls
        + Faults
{
}

/// How a layer's operations move control.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Control {
    /// They return to where they stand, and roll nothing back.
    Returns,
    /// They may leave for code that encloses them, as an exception does.
    Escapes,
    /// They may enter code again, so the program runs with continuations.
    Captures,
}

/// Which other layers roll a word back.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Restored {
    /// Those listed after its own, as for a state.
    ByOrder,
    /// All of them, as for an environment.
    Always,
    /// Those listed after its own that [capture](Control::Captures). It is a variable of the layer's
    /// handler, which their continuations include and their `catch`es do not: the answers of a search.
    WithHandler,
}

/// What is known statically of a kind of layer.
#[derive(Clone, Copy)]
pub(super) struct Description {
    pub(super) identity: TypeId,
    pub(super) name: &'static str,
    pub(super) words: &'static [Restored],
    pub(super) control: Control,
    #[cfg(feature = "cli")]
    pub(super) outlives_phrase: bool,
}

/// A layer's place in a stack.
pub(super) struct Place {
    pub(super) identity: TypeId,
    pub(super) cells: Vec<Cell>,
    /// The cells of other layers that its effects roll back.
    pub(super) restores: Vec<Cell>,
    /// Whether another layer's effects roll back a cell of this one.
    pub(super) is_rolled_back: bool,
}

/// The places of a stack's layers, the top one first.
pub(super) struct Layout(pub(super) Vec<Rc<Place>>);

impl Layout {
    /// Gives the layers the cells from `first` on.
    pub(super) fn new(layers: &[Description], first: Cell) -> Self {
        let mut places = Vec::new();
        let mut next = first;
        for layer in layers {
            let count = layer.words.len() as u32;
            places.push(Place {
                identity: layer.identity,
                cells: (0..count).map(|word| next.after(word)).collect(),
                restores: Vec::new(),
                is_rolled_back: false,
            });
            next = next.after(count);
        }
        for (jumper, Description { control, .. }) in layers.iter().enumerate() {
            for (owner, Description { words, .. }) in layers.iter().enumerate() {
                for (word, &restored) in words.iter().enumerate() {
                    if owner != jumper && rolls_back(*control, restored, owner < jumper) {
                        let cell = places[owner].cells[word];
                        places[jumper].restores.push(cell);
                        places[owner].is_rolled_back = true;
                    }
                }
            }
        }
        Self(places.into_iter().map(Rc::new).collect())
    }

    pub(super) fn place_of(&self, layer: TypeId) -> Option<Rc<Place>> {
        self.0.iter().find(|place| place.identity == layer).cloned()
    }

    pub(super) fn cells(&self) -> Vec<Cell> {
        let cells = self.0.iter().flat_map(|place| &place.cells);
        cells.copied().collect()
    }
}

fn rolls_back(control: Control, word: Restored, is_listed_before: bool) -> bool {
    match (control, word) {
        (Control::Returns, _) | (Control::Escapes, Restored::WithHandler) => false,
        (_, Restored::Always) => true,
        (_, Restored::ByOrder | Restored::WithHandler) => is_listed_before,
    }
}

/// The name under which the [`Layout`] is in scope.
pub(super) const LAYOUT: &str = " layers";

/// A type's name as it is written, with no modules.
pub(super) fn short_name<T>() -> String {
    without_modules(type_name::<T>())
}

pub(super) fn without_modules(name: &str) -> String {
    let mut short = String::new();
    for piece in name.split_inclusive(['<', '(', '[', '&', ' ', ',']) {
        short.push_str(piece.rsplit("::").next().unwrap_or(piece));
    }
    short
}
