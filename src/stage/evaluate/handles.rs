//! What an object of the heap may stand for, but cannot hold: the code of a function.
//!
//! The [`Interpreter`](super::Interpreter) makes new code whenever control reaches a function, so the
//! entries that no object names are dropped at each collection.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::Evaluating;
use crate::stage::routine::Definition;
use crate::target::heap::{HANDLE, Heap, Tracer};

/// About what the code of a small function takes.
const CODE_BYTES: usize = 1 << 10;

pub(super) struct Handles<M: Evaluating> {
    entries: Vec<Option<Rc<Definition<M>>>>,
    vacant: Vec<u32>,
    by_identity: FxHashMap<usize, u32>,
}

impl<M: Evaluating> Handles<M> {
    pub(super) fn new() -> Self {
        Self {
            entries: Vec::new(),
            vacant: Vec::new(),
            by_identity: FxHashMap::default(),
        }
    }

    #[cfg(feature = "cli")]
    pub(super) fn is_empty(&self) -> bool {
        self.entries.len() == self.vacant.len()
    }

    /// The word that stands for `definition`.
    pub(super) fn of_function(&mut self, definition: Rc<Definition<M>>, heap: &mut Heap) -> i64 {
        let index = *self
            .by_identity
            .entry(definition.identity())
            .or_insert_with(|| {
                heap.charge(CODE_BYTES);
                let index = self.vacant.pop().unwrap_or_else(|| {
                    self.entries.push(None);
                    self.entries.len() as u32 - 1
                });
                self.entries[index as usize] = Some(definition);
                index
            });
        HANDLE | i64::from(index)
    }

    #[inline]
    pub(super) fn function(&self, word: i64) -> Option<&Rc<Definition<M>>> {
        self.entries
            .get(usize::try_from(word ^ HANDLE).ok()?)?
            .as_ref()
    }

    /// Drops the entries that the collector has not met. Every other root must have been traced.
    pub(super) fn keep_those_met(&mut self, tracer: &mut Tracer<'_>) {
        let mut is_met = vec![false; self.entries.len()];
        while let Some(index) = tracer.next_handle() {
            if let Some(is_met) = is_met.get_mut(index as usize) {
                *is_met = true;
            }
        }
        for (index, (entry, is_met)) in (0..).zip(self.entries.iter_mut().zip(is_met)) {
            if let Some(definition) = entry.take_if(|_| !is_met) {
                self.by_identity.remove(&definition.identity());
                self.vacant.push(index);
            }
        }
    }
}

impl<M: Evaluating> Clone for Handles<M> {
    fn clone(&self) -> Self {
        Self {
            entries: self.entries.clone(),
            vacant: self.vacant.clone(),
            by_identity: self.by_identity.clone(),
        }
    }
}
