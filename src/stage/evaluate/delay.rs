//! What makes the [`Interpreter`] one: a subterm's static part waits until control reaches it.

use std::convert::Infallible;

use super::{Interpreter, fail, machine};
use crate::monad::{Context, Interrupt, Step, primitive};
use crate::prelude::*;
use crate::stage::{Meta, NextCell, NextLabel, Phrase, Scope, Stage};
use crate::syntax::Span;
use crate::target::Fault;

impl Stage for Interpreter {
    type Dynamic = Self;

    #[inline]
    fn subterm(equation: impl Meta<Self>, _: Span) -> impl Meta<Self> {
        primitive(move |context: &mut Context<Self>| {
            let Self {
                scope, next_cell, ..
            } = context.layers();
            Ok(Delayed {
                scope: scope.clone(),
                next_cell: *next_cell,
                equation,
            }
            .boxed())
        })
    }

    #[inline]
    fn __subterm(equation: impl Meta<Self>, at: Span, identity: usize) -> impl Meta<Self> {
        primitive(move |context: &mut Context<Self>| {
            let Self {
                scope,
                next_cell,
                recent,
                ..
            } = context.layers();
            match recent.find(identity, scope, *next_cell) {
                Some(delayed) => Ok(delayed.clone()),
                None => delay_anew(equation, at, identity, context),
            }
        })
    }
}

#[inline(never)]
fn delay_anew(
    equation: impl Meta<Interpreter>,
    at: Span,
    identity: usize,
    context: &mut Context<Interpreter>,
) -> Step<Phrase<Interpreter>> {
    let delayed = Interpreter::subterm(equation, at).step(context)?;
    let Interpreter {
        scope,
        next_cell,
        recent,
        ..
    } = context.layers_mut();
    recent.0[Recent::place(identity)] = Some(Entry {
        identity,
        scope: scope.clone(),
        next_cell: *next_cell,
        delayed: delayed.clone(),
    });
    Ok(delayed)
}

/// The latest [`Delayed`]s. One is only a term and its environments, so the same three can share an
/// allocation. No equation's result is kept: each runs again whenever control reaches it.
#[derive(Clone)]
pub struct Recent(Box<[Option<Entry>; Recent::SIZE]>);

#[derive(Clone)]
struct Entry {
    /// The term is alive in `delayed`, so no other has its address.
    identity: usize,
    scope: Scope<Interpreter>,
    next_cell: NextCell,
    delayed: Phrase<Interpreter>,
}

impl Recent {
    const SIZE: usize = 512;

    pub(super) fn new() -> Self {
        Self(Box::new([const { None }; Self::SIZE]))
    }

    /// Terms that were made one after another get different places.
    #[inline]
    fn place(identity: usize) -> usize {
        identity / 64 % Self::SIZE
    }

    #[inline]
    fn find(
        &self,
        identity: usize,
        scope: &Scope<Interpreter>,
        next_cell: NextCell,
    ) -> Option<&Phrase<Interpreter>> {
        let entry = self.0[Self::place(identity)].as_ref()?;
        (entry.identity == identity && entry.scope.is(scope) && entry.next_cell == next_cell)
            .then_some(&entry.delayed)
    }
}

/// `unquote` of an equation, in the environments where its subterm stands.
#[derive(Clone)]
struct Delayed<Equation> {
    scope: Scope<Interpreter>,
    next_cell: NextCell,
    equation: Equation,
}

impl<Equation: Meta<Interpreter>> Delayed<Equation> {
    /// The environments last through the dynamic part, so most subterms find theirs in place.
    #[inline(never)]
    fn in_own_environments(&self, context: &mut Context<Interpreter>) -> Step<i64> {
        let (scope, next_cell) = (self.scope.clone(), self.next_cell);
        local(
            move |_| scope,
            local(move |_| next_cell, Unquoted(self.equation.clone())),
        )
        .step(context)
    }
}

impl<Equation: Meta<Interpreter>> Comp<Interpreter, i64> for Delayed<Equation> {
    fn step(self, context: &mut Context<Interpreter>) -> Step<i64> {
        self.step_shared(context)
    }

    #[inline]
    fn step_shared(&self, context: &mut Context<Interpreter>) -> Step<i64> {
        let Interpreter {
            scope, next_cell, ..
        } = context.layers();
        if scope.is(&self.scope) && *next_cell == self.next_cell {
            both_parts(&self.equation, context)
        } else {
            self.in_own_environments(context)
        }
    }
}

#[derive(Clone)]
struct Unquoted<Equation>(Equation);

impl<Equation: Meta<Interpreter>> Comp<Interpreter, i64> for Unquoted<Equation> {
    #[inline]
    fn step(self, context: &mut Context<Interpreter>) -> Step<i64> {
        both_parts(&self.0, context)
    }
}

#[inline(always)]
fn both_parts(equation: &impl Meta<Interpreter>, context: &mut Context<Interpreter>) -> Step<i64> {
    visit(context)?;
    let labels = *context.slot::<State<NextLabel>>();
    match equation.step_shared(context) {
        Ok(code) if labels == *context.slot::<State<NextLabel>>() => code.step_shared(context),
        static_part => giving_back(labels, static_part, context),
    }
}

/// Counts the entry into a subterm, and stops a trial run that has had too many.
#[inline(always)]
pub(super) fn visit(context: &mut Context<Interpreter>) -> Step<()> {
    let visits = &mut machine(context).visits_left;
    match visits.checked_sub(1) {
        Some(left) => *visits = left,
        None => return Err(stopped(context)),
    }
    Ok(())
}

#[cold]
#[inline(never)]
fn stopped(context: &mut Context<Interpreter>) -> Interrupt {
    let Err(interrupt) = fail::<_, Infallible>(Fault::endless(), context);
    interrupt
}

/// The dynamic part, which gives back the labels that the subterm took, or a loop would take new ones
/// on every turn.
#[inline(never)]
fn giving_back(
    labels: NextLabel,
    static_part: Step<Phrase<Interpreter>>,
    context: &mut Context<Interpreter>,
) -> Step<i64> {
    let dynamic_part = move |code: Phrase<Interpreter>, context: &mut Context<Interpreter>| {
        bind(code, move |value| map(put(labels), move |()| value)).step(context)
    };
    match static_part {
        Ok(code) => dynamic_part(code, context),
        Err(interrupt) => Err(context.then(interrupt, dynamic_part)),
    }
}
