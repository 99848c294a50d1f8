//! A phrase of a program that has a stack of dynamic layers round it.
//!
//! The stack is spine, and its words are cells that are saved like any others. But the run is cut short before
//! the stack ends, and what a handler made on the spine would be lost when the heap is put in place. So the
//! handlers go round the phrase instead of the program, and the layers finish where the phrase does.

use std::rc::Rc;

use super::{Phase, Run, finish};
use crate::monad::{Context, primitive};
use crate::prelude::*;
use crate::stage::layers::Installed;
use crate::stage::{Evaluator, Phrase};
use crate::syntax::Span;
use crate::target::{Cell, Fault};

pub(super) type Stack = Rc<Installed<Evaluator>>;

/// The stack round a phrase, and the code of the phrase's pieces.
pub(super) struct Layered {
    pub(super) stack: Stack,
    pub(super) pieces: Vec<(Span, Phrase<Evaluator>)>,
}

impl Run {
    /// Notes that the phrase is inside `stack`.
    pub(super) fn enter(&self, stack: Stack) {
        stack.take_handlers();
        let pieces = Vec::new();
        let mut layered = self.layered.borrow_mut();
        layered.get_or_insert(Layered { stack, pieces });
    }

    /// The stack round the phrase, until the run ends.
    pub(super) fn stack(&self) -> Option<Stack> {
        let layered = self.layered.borrow();
        layered.as_ref().map(|layered| layered.stack.clone())
    }

    pub(super) fn layer_names(&self) -> Vec<String> {
        self.stack().map(|stack| stack.names()).unwrap_or_default()
    }

    /// Why the phrase cannot be run with its layers, if it cannot.
    pub(super) fn objection_to_layers(&self) -> Option<&'static str> {
        let earlier = self.earlier.borrow();
        if self.stack().is_some_and(|stack| stack.reports()) {
            Some("the REPL cannot report every answer: put `Run` round the program, not `Report`")
        } else if self.declares_stack.get() {
            Some("a stack of layers cannot be declared in the REPL")
        } else if !earlier.cells.is_empty() && earlier.layers != self.layer_names() {
            Some("this phrase has other layers than the earlier ones")
        } else {
            None
        }
    }

    /// Whether `stack`, whose body is at `body`, was put round the program and not typed in the phrase.
    /// Then it starts where its body does, or has the place of the whole text.
    pub(super) fn is_round_program(&self, stack: &Stack, body: Span) -> bool {
        let root = stack.at.range();
        root.start == body.range().start || root.end >= self.resumption.phrase.end
    }
}

/// The code to stand for each piece. The first that is reached runs them all, since they are statements in a
/// row, and a handler must go round the whole phrase.
pub(super) fn handled(next: Cell, run: Rc<Run>) -> Phrase<Evaluator> {
    primitive(move |context: &mut Context<Evaluator>| {
        let layered = run.layered.borrow();
        let Some(Layered { stack, pieces }) = &*layered else {
            return throw(Fault::other(super::GOES_BACK)).step(context);
        };
        let (stack, mut pieces) = (stack.clone(), pieces.clone());
        drop(layered);
        pieces.sort_by_key(|(at, _)| *at);
        pieces.dedup_by_key(|(at, _)| *at);
        let codes: Vec<Phrase<Evaluator>> = pieces.into_iter().map(|(_, code)| code).collect();
        let last = |values: Vec<i64>| values.last().copied().unwrap_or_default();
        let phrase = stack.handling(map(sequence(codes), last).boxed());

        run.restore(context)?;
        let is_declaration = run.resumption.body.is_some();
        run.phase.set(if is_declaration {
            Phase::Declaring
        } else {
            Phase::Running
        });
        let run = run.clone();
        let end = move |value: i64| {
            if !is_declaration {
                return finish(Some(value), next, run).boxed();
            }
            // A declaration that reaches its body ends there, inside the handlers.
            let lost = Fault::other("this declaration has no answer, so it is not kept");
            bind(finish_layers(&run), move |_| throw(lost)).boxed()
        };
        bind(stack.restarting(), move |_| bind(phrase, end)).step(context)
    })
    .boxed()
}

/// Finishes the layers. A run that has ended has none, so entering its continuation writes nothing again.
pub(super) fn finish_layers(run: &Run) -> Phrase<Evaluator> {
    match run.stack() {
        Some(stack) => stack.finishing(),
        None => pure(0).boxed(),
    }
}
