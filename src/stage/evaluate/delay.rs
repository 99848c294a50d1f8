//! What makes the [`Interpreter`] one: a subterm's static part waits until control reaches it.

use std::mem;

use super::{Evaluating, Interpreter, fail, machine};
use crate::monad::{Context, Step, primitive};
use crate::prelude::*;
use crate::stage::{BoxedMeta, Meta, NextCell, NextLabel, Phrase, Scope, Stage};
use crate::syntax::Span;
use crate::target::Fault;

impl Stage for Interpreter {
    type Dynamic = Self;

    #[inline]
    fn subterm(equation: impl Meta<Self>, _: Span) -> impl Meta<Self> {
        primitive(move |context: &mut Context<Self>| {
            let Self {
                scope,
                next_cell,
                recent,
                ..
            } = context.layers();
            if recent.is_at_once {
                return stage_now(equation.boxed(), context);
            }
            Ok(Delayed {
                scope: scope.clone(),
                next_cell: *next_cell,
                equation,
            }
            .boxed())
        })
    }

    fn at_once(meta: impl Meta<Self>) -> impl Meta<Self> {
        primitive(move |context: &mut Context<Self>| {
            let was_at_once = context.layers_mut().recent.set_at_once(true);
            let code = meta.step(context);
            context.layers_mut().recent.set_at_once(was_at_once);
            code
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

/// A subterm's code, which counts a visit as a delayed subterm does.
#[cold]
#[inline(never)]
fn stage_now(
    equation: BoxedMeta<Interpreter>,
    context: &mut Context<Interpreter>,
) -> Step<Phrase<Interpreter>> {
    map(equation, counted).step(context)
}

pub(super) fn counted(code: Phrase<Interpreter>) -> Phrase<Interpreter> {
    bind(primitive(visit), |()| code).boxed()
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
    if recent.is_at_once {
        return Ok(delayed);
    }
    recent.entries[Recent::place(identity)] = Some(Entry {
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
pub struct Recent {
    /// Empty while nothing is to be delayed, so that finding one needs no test of that.
    entries: Entries,
    /// What `entries` was before the last change of `is_at_once`.
    set_aside: Option<Entries>,
    is_at_once: bool,
}

type Entries = Box<[Option<Entry>; Recent::SIZE]>;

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
        Self {
            entries: Self::no_entries(),
            set_aside: None,
            is_at_once: false,
        }
    }

    fn no_entries() -> Entries {
        Box::new([const { None }; Self::SIZE])
    }

    /// Returns what it was.
    fn set_at_once(&mut self, is_at_once: bool) -> bool {
        if is_at_once != self.is_at_once {
            let other = self.set_aside.get_or_insert_with(Self::no_entries);
            mem::swap(&mut self.entries, other);
        }
        mem::replace(&mut self.is_at_once, is_at_once)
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
        let entry = self.entries[Self::place(identity)].as_ref()?;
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
fn visit(context: &mut Context<Interpreter>) -> Step<()> {
    let visits = &mut machine(context).visits_left;
    match visits.checked_sub(1) {
        Some(left) => *visits = left,
        None => return go_on_or_stop(context),
    }
    Ok(())
}

#[cold]
#[inline(never)]
fn go_on_or_stop(context: &mut Context<Interpreter>) -> Step<()> {
    let (machine, host) = context.layers_mut().parts();
    if host.heap.is_used() && machine.spare_visits > 0 {
        machine.visits_left = mem::take(&mut machine.spare_visits);
        return Ok(());
    }
    fail(Fault::endless(), context)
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
