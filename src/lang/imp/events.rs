//! What an Imp program asks of the world, and the handler that answers from a memory.

use std::sync::Arc;

use rpds::RedBlackTreeMap;

use crate::effect::itree::{Event, Handler, HasInteract, trigger};
use crate::events;
use crate::prelude::*;
use crate::syntax::Symbol;

/// Asks for a variable's value. An answer beyond `i64::MAX` is an overflow.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Read(pub Symbol);

/// Gives a variable a value.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Write(pub Symbol, pub u64);

/// Prints a line.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Print(pub Arc<str>);

impl Event for Read {
    type Answer = u64;
}

impl Event for Write {
    type Answer = ();
}

impl Event for Print {
    type Answer = ();
}

events! {
    /// Every event of an Imp program.
    #[doc(alias = "MemE", alias = "PrintE")]
    #[derive(Clone, Debug, PartialEq, Eq)]
    pub enum Events { Read, Write, Print }
}

/// The values of the variables that have been set. Cloning it is cheap.
#[doc(alias = "mem")]
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Memory(RedBlackTreeMap<Symbol, u64>);

impl Memory {
    /// The variable's value, if it has been set.
    pub fn get(&self, name: &str) -> Option<u64> {
        self.0.get(name).copied()
    }

    /// This memory, with one variable set.
    #[must_use]
    pub fn with(&self, name: impl Into<Symbol>, value: u64) -> Self {
        Self(self.0.insert(name.into(), value))
    }

    /// The variables that have been set, in name order.
    pub fn iter(&self) -> impl Iterator<Item = (&str, u64)> {
        self.0.iter().map(|(name, value)| (&**name, *value))
    }
}

/// Answers [`Read`] and [`Write`] from a [`Memory`], where an unset variable is 0, and passes
/// [`Print`] on.
#[doc(alias = "handle_Mem")]
#[derive(Clone, Copy, Debug, Default)]
pub struct InMemory;

impl<M: HasState<Memory>> Handler<Read, M> for InMemory {
    fn handle(&self, Read(name): Read) -> impl Comp<M, u64> {
        gets(move |memory: &Memory| memory.get(&name).unwrap_or(0))
    }
}

impl<M: HasState<Memory>> Handler<Write, M> for InMemory {
    fn handle(&self, Write(name, value): Write) -> impl Comp<M, ()> {
        modify(move |memory: &mut Memory| memory.0.insert_mut(name, value))
    }
}

impl<M: HasInteract<Print>> Handler<Print, M> for InMemory {
    fn handle(&self, event: Print) -> impl Comp<M, ()> {
        trigger::<Print, Print, M>(event)
    }
}
