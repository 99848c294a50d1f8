//! The layers that a language puts on top of the static stack, with `static { .. }` in `language!`.
//!
//! They are data, found by their types. So two languages that declare the same layer share it when
//! `verify` runs an equation of one among the equations of the other.

use std::any::TypeId;
use std::fmt;

use super::slots::Slots;
use crate::monad::{Abort, Key, Layer, Parcel};
use crate::prelude::*;
use crate::syntax::{Diagnostic, Span};

/// A layer that a language may declare.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be a static layer of a language",
    note = "use `State`, `Env`, `Writer` or `Except`"
)]
pub trait OwnLayer: Layer<Slot: Default> {
    /// Whether its slot is kept in the scope, and so goes wherever the names go.
    const IS_LEXICAL: bool = false;

    /// What its errors reject a program with, if it has errors.
    const REJECTION: Option<Rejection> = None;
}

/// Makes a diagnostic of an abort's payload.
#[derive(Clone, Copy)]
pub struct Rejection(fn(Parcel) -> Diagnostic);

impl<K: Key<Held: Default>> OwnLayer for State<K> {}

impl<K: Key<Held: Monoid>> OwnLayer for Writer<K> {}

impl<K: Key<Held: Default>> OwnLayer for Env<K> {
    const IS_LEXICAL: bool = true;
}

impl<E: Value + Into<Diagnostic>> OwnLayer for Except<E> {
    const REJECTION: Option<Rejection> = Some(Rejection(|error| error.unpack::<E>().into()));
}

/// An entry of a language's `static { .. }`.
#[derive(Clone, Copy)]
pub struct DeclaredLayer {
    name: &'static str,
    layer: TypeId,
    rejection: Option<Rejection>,
}

impl DeclaredLayer {
    /// The layer `L`, which was written as `name`.
    pub const fn of<L: OwnLayer>(name: &'static str) -> Self {
        Self {
            name,
            layer: TypeId::of::<L>(),
            rejection: L::REJECTION,
        }
    }
}

/// The layers that a static part has met, and the contents of those that are not lexical.
#[derive(Clone, Default)]
pub struct OwnLayers {
    /// The top one first.
    declared: Vec<DeclaredLayer>,
    pub(super) slots: Slots,
    /// The innermost subterm that the error in flight has left.
    pub(super) thrown_at: Option<Span>,
    /// Whether an equation that has these layers is running.
    pub(super) is_in_use: bool,
}

impl OwnLayers {
    /// Adds those of `layers` that are new, below the others.
    pub(super) fn declare(&mut self, layers: &[DeclaredLayer]) {
        for entry in layers {
            if depth(&self.declared, entry.layer) == self.declared.len() {
                self.declared.push(*entry);
            }
        }
    }

    /// Their names, the top one first.
    pub(crate) fn names(&self) -> impl Iterator<Item = &'static str> {
        self.declared.iter().map(|entry| entry.name)
    }

    /// What the writer `K` was told, if it is declared.
    pub(crate) fn log<K: Key<Held: Monoid>>(&self) -> Option<K::Held> {
        self.find(TypeId::of::<Writer<K>>())?;
        let log = self.slots.get::<Writer<K>>();
        Some(log.map_or_else(Monoid::empty, Log::contents))
    }

    fn find(&self, layer: TypeId) -> Option<&DeclaredLayer> {
        self.declared.get(depth(&self.declared, layer))
    }

    pub(super) fn is_above(&self, upper: TypeId, lower: TypeId) -> bool {
        is_above(&self.declared, upper, lower)
    }

    /// What a control effect of `layer` rolls back: the slots above it.
    pub(super) fn save(&self, layer: TypeId) -> Slots {
        self.slots.select(|other| self.is_above(other, layer))
    }

    pub(super) fn restore(&mut self, layer: TypeId, saved: Slots) {
        self.slots
            .put_back(|other| is_above(&self.declared, other, layer), saved);
    }

    /// Makes an error of a language's own into the diagnostic that rejects the program. One without a
    /// place gets that of the subterm that threw it.
    pub(super) fn as_diagnostic(&self, abort: Abort) -> Abort {
        let Some(Rejection(describe)) = self.find(abort.layer).and_then(|entry| entry.rejection)
        else {
            return abort;
        };
        let mut error = describe(abort.payload);
        error.at = error.at.or(self.thrown_at);
        Abort {
            layer: TypeId::of::<Except<Diagnostic>>(),
            payload: Parcel::pack(error),
            ..abort
        }
    }
}

impl fmt::Debug for OwnLayers {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_list().entries(self.names()).finish()
    }
}

/// How many of the declared layers lie above `layer`: all of them, if it is not one.
fn depth(declared: &[DeclaredLayer], layer: TypeId) -> usize {
    let position = declared.iter().position(|entry| entry.layer == layer);
    position.unwrap_or(declared.len())
}

fn is_above(declared: &[DeclaredLayer], upper: TypeId, lower: TypeId) -> bool {
    depth(declared, upper) < depth(declared, lower)
}
