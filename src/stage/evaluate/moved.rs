//! The calls that a capture has moved out of the store, as lists that continuations share.
//!
//! An activation is copied back when control reaches it. So a capture moves only those that have been
//! made or copied back since the last one.

use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::{Evaluating, Machine, Segment};
use crate::target::heap::Tracer;
use crate::target::{Label, Mark, MovedRecord};

/// About what a moved call takes beside its words, with the pending work of its equations.
const CALL_BYTES: usize = 256;

struct Activation<M: Evaluating> {
    record: MovedRecord,
    code: Vec<(Label, Segment<M>)>,
    callers: Moved<M>,
}

/// Calls of functions, innermost first.
pub(super) struct Moved<M: Evaluating> {
    innermost: Option<Rc<Activation<M>>>,
    count: usize,
}

impl<M: Evaluating> Moved<M> {
    pub(super) const NONE: Self = Self {
        innermost: None,
        count: 0,
    };
}

impl<M: Evaluating> Clone for Moved<M> {
    fn clone(&self) -> Self {
        Self {
            innermost: self.innermost.clone(),
            count: self.count,
        }
    }
}

/// A loop, since a list is as long as a recursion was deep.
impl<M: Evaluating> Drop for Moved<M> {
    fn drop(&mut self) {
        while let Some(mut unshared) = self.innermost.take().and_then(Rc::into_inner) {
            self.innermost = unshared.callers.innermost.take();
        }
    }
}

/// The moved calls that one collection has traced.
#[derive(Default)]
pub(super) struct Traced {
    addresses: FxHashSet<usize>,
    pub(super) bytes: usize,
}

impl Traced {
    pub(super) fn trace<M: Evaluating>(&mut self, mut calls: &Moved<M>, tracer: &mut Tracer<'_>) {
        while let Some(activation) = &calls.innermost
            && self.addresses.insert(Rc::as_ptr(activation).addr())
        {
            tracer.trace_all(activation.record.words());
            for (_, segment) in &activation.code {
                tracer.trace_all(segment.held.iter().copied());
            }
            self.bytes += CALL_BYTES + activation.record.bytes();
            calls = &activation.callers;
        }
    }
}

impl<M: Evaluating> Machine<M> {
    /// This moment. Its depth counts the moved calls too, so it is the same whenever the activation runs.
    #[inline]
    pub(super) fn mark(&self) -> Mark {
        let mut mark = self.memory.mark();
        mark.depth += self.moved.count;
        mark
    }

    /// Frees the activations and cells that are newer than `mark`.
    #[inline]
    pub(super) fn unwind(&mut self, mut mark: Mark) {
        if self.moved.count >= mark.depth.max(1) {
            self.skip_to(mark.depth);
        }
        mark.depth -= self.moved.count;
        self.memory.unwind(mark);
        self.forget_code();
    }

    #[cold]
    fn skip_to(&mut self, depth: usize) {
        let mut calls = self.moved.clone();
        while let Some(activation) = calls.innermost.as_ref().filter(|_| calls.count > depth) {
            calls = activation.callers.clone();
        }
        self.replace_calls(&calls);
    }

    /// Ends the current activation, which is a function's. Its caller then holds its `result`.
    #[inline]
    pub(super) fn leave_function(&mut self, result: i64) -> i64 {
        if self.moved.count == 0 || self.memory.depth() > 1 {
            return self.leave(result);
        }
        self.replace_calls(&self.moved.clone());
        self.memory.hold(result)
    }

    /// Moves every call out of the store. Gives all the moved calls, and the bytes that it added to them.
    pub(super) fn move_calls(&mut self) -> (Moved<M>, usize) {
        let mut activations = Vec::with_capacity(self.memory.depth());
        while self.memory.depth() > 0 {
            let code = self.code.split_off(&(self.memory.depth(), Label(0)));
            let code = code.into_iter().map(|((_, label), code)| (label, code));
            activations.push((self.memory.move_out(), code.collect()));
        }
        let (mut callers, mut bytes) = (self.moved.clone(), 0);
        for (record, code) in activations.into_iter().rev() {
            bytes += CALL_BYTES + record.bytes();
            callers = Moved {
                count: callers.count + 1,
                innermost: Some(Rc::new(Activation {
                    record,
                    code,
                    callers,
                })),
            };
        }
        (callers, bytes)
    }

    /// Drops every call in progress. Then the innermost of `calls` runs, at depth 1, and the rest wait.
    #[inline(never)]
    pub(super) fn replace_calls(&mut self, calls: &Moved<M>) {
        while self.memory.depth() > 0 {
            self.memory.leave();
        }
        self.forget_code();
        self.moved = Moved::NONE;
        if let Some(activation) = &calls.innermost {
            self.memory.move_in(&activation.record);
            for (label, segment) in &activation.code {
                self.code.insert((1, *label), segment.clone());
            }
            self.moved = activation.callers.clone();
        }
    }
}
