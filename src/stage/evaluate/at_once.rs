//! How the [`Interpreter`] reads a language that has static layers of its own.
//!
//! What such an equation does can depend on every equation before it, also on one that control never
//! reaches. So no static part is put off: all run once, in order, as in the other modes.

use std::rc::Rc;

use super::Interpreter;
use super::delay::counted;
use crate::monad::{Context, Step, primitive};
use crate::prelude::*;
use crate::stage::staging::{Budget, Watcher};
use crate::stage::{BoxedMeta, Phrase, Staging};
use crate::syntax::Span;

/// Runs the whole static part of a term, from the interpreter's variables, cells and labels.
pub fn stage_at_once(
    equation: impl FnOnce(&mut Context<Staging<Interpreter>>) -> Step<Phrase<Interpreter>> + Value,
    context: &mut Context<Interpreter>,
) -> Step<Phrase<Interpreter>> {
    let interpreter = context.layers();
    let staging = Staging {
        scope: interpreter.scope.variables(),
        next_cell: interpreter.next_cell,
        choices: interpreter.choices,
        watcher: Watcher(Some(Rc::new(counting_visits))),
        next_label: interpreter.next_label,
        budget: Budget::unlimited(),
    };
    let finished = staging.run(primitive(equation));
    context.layers_mut().next_label = finished.layers.next_label;
    or_throw(finished.value).step(context)
}

/// A trial run gives up after so many visits to subterms, as it does for any other language.
fn counting_visits(
    _: Span,
    equation: BoxedMeta<Staging<Interpreter>>,
) -> BoxedMeta<Staging<Interpreter>> {
    map(equation, counted).boxed()
}
