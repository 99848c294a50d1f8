//! What an object of the heap may stand for, but cannot hold: the code of a function, or a continuation.
//!
//! The [`Interpreter`](super::Interpreter) makes new code whenever control reaches a function, so the
//! entries that no object names are dropped at each collection.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::Evaluating;
use super::control::Captured;
use super::moved::{Moved, Traced};
use crate::stage::routine::Definition;
use crate::target::heap::{HANDLE, Heap, Tracer};

/// About what the code of a small function takes.
const CODE_BYTES: usize = 1 << 10;

enum Entry<M: Evaluating> {
    Function(Rc<Definition<M>>),
    Continuation(Captured<M>),
}

impl<M: Evaluating> Clone for Entry<M> {
    fn clone(&self) -> Self {
        match self {
            Self::Function(definition) => Self::Function(definition.clone()),
            Self::Continuation(captured) => Self::Continuation(captured.clone()),
        }
    }
}

pub(super) struct Handles<M: Evaluating> {
    entries: Vec<Option<Entry<M>>>,
    vacant: Vec<u32>,
    by_identity: FxHashMap<usize, u32>,
    /// What the moved calls took that the last collection found.
    pub(super) moved_bytes: usize,
}

impl<M: Evaluating> Handles<M> {
    pub(super) fn new() -> Self {
        Self {
            entries: Vec::new(),
            vacant: Vec::new(),
            by_identity: FxHashMap::default(),
            moved_bytes: 0,
        }
    }

    #[cfg(feature = "cli")]
    pub(super) fn is_empty(&self) -> bool {
        self.entries.len() == self.vacant.len()
    }

    /// The word that stands for `definition`.
    pub(super) fn of_function(&mut self, definition: Rc<Definition<M>>, heap: &mut Heap) -> i64 {
        let identity = definition.identity();
        if let Some(&index) = self.by_identity.get(&identity) {
            return HANDLE | i64::from(index);
        }
        heap.charge(CODE_BYTES);
        let index = self.add(Entry::Function(definition));
        self.by_identity.insert(identity, index);
        HANDLE | i64::from(index)
    }

    /// A new word that stands for `captured`.
    pub(super) fn of_continuation(&mut self, captured: Captured<M>) -> i64 {
        HANDLE | i64::from(self.add(Entry::Continuation(captured)))
    }

    fn add(&mut self, entry: Entry<M>) -> u32 {
        let index = self.vacant.pop().unwrap_or_else(|| {
            self.entries.push(None);
            self.entries.len() as u32 - 1
        });
        self.entries[index as usize] = Some(entry);
        index
    }

    #[inline]
    fn entry(&self, word: i64) -> Option<&Entry<M>> {
        self.entries
            .get(usize::try_from(word ^ HANDLE).ok()?)?
            .as_ref()
    }

    #[inline]
    pub(super) fn function(&self, word: i64) -> Option<&Rc<Definition<M>>> {
        match self.entry(word)? {
            Entry::Function(definition) => Some(definition),
            Entry::Continuation(_) => None,
        }
    }

    pub(super) fn continuation(&self, word: i64) -> Option<&Captured<M>> {
        match self.entry(word)? {
            Entry::Continuation(captured) => Some(captured),
            Entry::Function(_) => None,
        }
    }

    /// Traces the `waiting` calls and those of each continuation that the collector meets. Then drops the
    /// entries that it has not met. Every other root must have been traced.
    pub(super) fn keep_those_met(&mut self, waiting: &Moved<M>, tracer: &mut Tracer<'_>) {
        let mut traced = Traced::default();
        traced.trace(waiting, tracer);
        let mut is_met = vec![false; self.entries.len()];
        while let Some(index) = tracer.next_handle() {
            let Some(Some(entry)) = self.entries.get(index as usize) else {
                continue;
            };
            is_met[index as usize] = true;
            if let Entry::Continuation(captured) = entry {
                traced.trace(&captured.calls, tracer);
            }
        }
        self.moved_bytes = traced.bytes;
        for (index, (entry, is_met)) in (0..).zip(self.entries.iter_mut().zip(is_met)) {
            let Some(dead) = entry.take_if(|_| !is_met) else {
                continue;
            };
            if let Entry::Function(definition) = dead {
                self.by_identity.remove(&definition.identity());
            }
            self.vacant.push(index);
        }
    }
}

impl<M: Evaluating> Clone for Handles<M> {
    fn clone(&self) -> Self {
        Self {
            entries: self.entries.clone(),
            vacant: self.vacant.clone(),
            by_identity: self.by_identity.clone(),
            moved_bytes: self.moved_bytes,
        }
    }
}
