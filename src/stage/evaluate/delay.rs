//! What makes the [`Interpreter`] one: a subterm's static part waits until control reaches it.

use super::Interpreter;
use crate::monad::{Context, Step};
use crate::prelude::*;
use crate::stage::{Meta, NextCell, NextLabel, Phrase, Scope, Stage};
use crate::syntax::Span;

impl Stage for Interpreter {
    type Dynamic = Self;

    fn subterm(equation: impl Meta<Self>, _: Span) -> impl Meta<Self> {
        mdo! {
            scope <- ask::<Scope<Self>>();
            next_cell <- ask::<NextCell>();
            dynamic { Delayed(local(move |_| scope, local(move |_| next_cell, equation))) }
        }
    }
}

/// `unquote` of a metacomputation. Every level of a deep recursion holds several, so its static part
/// runs out of line, in a stack frame that is gone by the time the dynamic part starts.
#[derive(Clone)]
struct Delayed<Static>(Static);

#[inline(never)]
fn static_part(
    meta: &impl Meta<Interpreter>,
    context: &mut Context<Interpreter>,
) -> Step<Phrase<Interpreter>> {
    meta.step_shared(context)
}

/// Gives back the labels that the subterm took, or a loop would take new ones on every turn.
#[inline]
fn dynamic_part(
    code: Phrase<Interpreter>,
    labels: NextLabel,
    context: &mut Context<Interpreter>,
) -> Step<i64> {
    bind(code, move |value| map(put(labels), move |()| value)).step(context)
}

impl<Static: Meta<Interpreter>> Comp<Interpreter, i64> for Delayed<Static> {
    fn step(self, context: &mut Context<Interpreter>) -> Step<i64> {
        self.step_shared(context)
    }

    #[inline]
    fn step_shared(&self, context: &mut Context<Interpreter>) -> Step<i64> {
        let labels = *context.slot::<State<NextLabel>>();
        match static_part(&self.0, context) {
            Ok(code) => dynamic_part(code, labels, context),
            Err(interrupt) => Err(context.then(interrupt, move |code, context| {
                dynamic_part(code, labels, context)
            })),
        }
    }
}
