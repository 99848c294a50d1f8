//! The dynamic monads whose values are numbers: one for staged code, one that is also static.

mod at_once;
mod call;
mod control;
mod delay;
mod flow;
mod handles;
mod monitoring;
mod moved;
#[cfg(feature = "cli")]
mod objects;
mod operations;
mod values;

use std::collections::BTreeMap;
use std::rc::Rc;

pub use self::at_once::stage_at_once;
use self::control::Delimiter;
use self::delay::Recent;
use self::handles::Handles;
use self::moved::Moved;
#[cfg(feature = "cli")]
pub(crate) use self::objects::Objects;
use self::values::Application;
use super::routine::Definition;
use super::{Annotation, Choices, Dynamic, Meta, NextCell, NextLabel, Phrase, Scope, unquote};
use crate::monad::{Context, Step};
use crate::prelude::*;
use crate::syntax::{Diagnostic, Span, Symbol};
use crate::target::{
    Fault, FaultKind, Host, Interface, Label, Mark, Memory, Outcome, Promise, Settings, Tag,
};

stack! {
    /// The thesis's `Dynam`: continuations, a code store and a store. Staged code runs in it.
    pub struct Evaluator {
        Cont,
        Except<Raised>,
        Except<Fault>,
        #[doc(hidden)]
        machine: State<Machine<Evaluator>>,
        #[doc(hidden)]
        host: State<Host>,
    }
}

stack! {
    /// `Static + Dynam` in one monad. A subterm's static part runs whenever control reaches it.
    ///
    /// A language with static layers of its own is the exception: all of its static part runs first.
    pub struct Interpreter {
        #[doc(hidden)]
        scope: Env<Scope<Interpreter>>,
        #[doc(hidden)]
        next_cell: Env<NextCell>,
        #[doc(hidden)]
        choices: Env<Choices>,
        Cont,
        Except<Raised>,
        Except<Fault>,
        Except<Diagnostic>,
        #[doc(hidden)]
        next_label: State<NextLabel>,
        #[doc(hidden)]
        recent: State<Recent>,
        #[doc(hidden)]
        machine: State<Machine<Interpreter>>,
        #[doc(hidden)]
        host: State<Host>,
    }
}

/// A stack with the layers that evaluation needs. It gets every capability.
pub trait Evaluating:
    HasCont + HasExcept<Raised> + HasExcept<Fault> + HasState<Machine<Self>> + HasState<Host>
{
    /// Both at once, for an allocation, which needs the heap and the roots.
    fn parts(&mut self) -> (&mut Machine<Self>, &mut Host);

    /// The supply of labels, if they are taken while the program runs.
    fn next_label(&mut self) -> Option<&mut NextLabel> {
        None
    }
}

impl Evaluating for Evaluator {
    #[inline]
    fn parts(&mut self) -> (&mut Machine<Self>, &mut Host) {
        (&mut self.machine, &mut self.host)
    }
}

impl Evaluating for Interpreter {
    #[inline]
    fn parts(&mut self) -> (&mut Machine<Self>, &mut Host) {
        (&mut self.machine, &mut self.host)
    }

    fn next_label(&mut self) -> Option<&mut NextLabel> {
        Some(&mut self.next_label)
    }
}

impl<M: Evaluating> Dynamic for M {
    type Value = i64;

    #[inline]
    fn constant(number: i64) -> i64 {
        number
    }

    fn assert_that(condition: Phrase<M>, at: Span) -> impl Comp<M, ()> {
        monitoring::check(Promise::Assertion, condition, at)
    }

    fn logical_variable(name: Symbol) -> impl Comp<M, i64> {
        monitoring::logical_variable(name)
    }

    fn __annotated(note: Annotation, code: Phrase<M>, at: Span) -> Phrase<M> {
        monitoring::annotated(note, code, at)
    }
}

/// An exception of the running program.
#[derive(Clone, Debug)]
pub struct Raised {
    tag: Tag,
    value: i64,
    at: Span,
}

/// Code in the code store.
struct Segment<M: Evaluating> {
    entry: Continuation<M, bool>,
    /// What its activation held when it was stored, which is all that it can have in its variables.
    held: Vec<i64>,
    /// When it was stored. A jump to it abandons the newer cells.
    made: Mark,
}

impl<M: Evaluating> Clone for Segment<M> {
    fn clone(&self) -> Self {
        Self {
            entry: self.entry.clone(),
            held: self.held.clone(),
            made: self.made,
        }
    }
}

/// The store and the code store.
pub struct Machine<M: Evaluating> {
    memory: Memory<Rc<Definition<M>>>,
    /// By call depth first: each activation has its own, so that recursion does not overwrite it.
    code: BTreeMap<(usize, Label), Segment<M>>,
    handles: Handles<M>,
    tail_call: Option<Application>,
    /// The calls between the main program and the store's first, which a capture has moved.
    moved: Moved<M>,
    delimiter: Option<Delimiter<M>>,
    /// Whether a `throw` is on its way to its `callcc`, which then abandons the newer cells.
    is_throwing: bool,
    /// How many more subterms the [`Interpreter`] may enter.
    visits_left: u64,
    /// How many more, once, if the program uses the heap: such a one takes several times as long to compile.
    spare_visits: u64,
}

impl<M: Evaluating> Clone for Machine<M> {
    fn clone(&self) -> Self {
        Self {
            memory: self.memory.clone(),
            code: self.code.clone(),
            handles: self.handles.clone(),
            tail_call: self.tail_call.clone(),
            moved: self.moved.clone(),
            delimiter: self.delimiter.clone(),
            ..*self
        }
    }
}

impl<M: Evaluating> Machine<M> {
    fn start(interface: &Interface, settings: &Settings) -> Result<(Self, Host), Fault> {
        let (host, variables) = Host::start(interface, settings)?;
        Ok((
            Self {
                memory: Memory::new(&variables, settings.max_depth),
                code: BTreeMap::new(),
                handles: Handles::new(),
                tail_call: None,
                moved: Moved::NONE,
                delimiter: None,
                is_throwing: false,
                visits_left: settings.visits,
                spare_visits: settings.visits.saturating_mul(2),
            },
            host,
        ))
    }

    fn finish(
        mut self,
        host: Host,
        interface: &Interface,
        answer: Result<Result<i64, Raised>, Fault>,
    ) -> Outcome {
        let value = answer.and_then(|value| {
            value.map_err(|raised| FaultKind::Unhandled(raised.tag).at(raised.at))
        });
        let ending = value.and_then(|value| Ok((value, self.memory.variables(interface)?)));
        host.finish(interface, ending)
    }

    /// The depth of the activation that the display has at `level`.
    pub(crate) fn depth_of(&self, level: u32) -> Option<usize> {
        self.memory.visible(level)
    }

    /// The allocated cells of the current activation.
    #[cfg(feature = "verify")]
    pub(crate) fn allocated(&self) -> Vec<crate::target::Cell> {
        self.memory.allocated()
    }

    /// The labels that have code in the current activation.
    #[cfg(feature = "verify")]
    pub(crate) fn defined(&self) -> Vec<Label> {
        self.code
            .range((self.memory.depth(), Label(0))..)
            .map(|(&(_, label), _)| label)
            .collect()
    }

    /// Ends the current activation, whose caller then holds its `result`.
    #[inline]
    fn leave(&mut self, result: i64) -> i64 {
        self.memory.leave();
        self.forget_code();
        self.memory.hold(result)
    }

    /// Drops the code of activations that have ended.
    #[inline]
    fn forget_code(&mut self) {
        while let Some(newest) = self
            .code
            .last_entry()
            .filter(|entry| entry.key().0 > self.memory.depth())
        {
            newest.remove();
        }
    }
}

#[inline]
fn machine<M: Evaluating>(context: &mut Context<M>) -> &mut Machine<M> {
    context.slot::<State<Machine<M>>>()
}

#[cold]
#[inline(never)]
fn fail<M: Evaluating, A: Value>(fault: Fault, context: &mut Context<M>) -> Step<A> {
    throw(fault).step(context)
}

#[inline]
fn or_fail<M: Evaluating, A: Value>(result: Result<A, Fault>, context: &mut Context<M>) -> Step<A> {
    result.or_else(|fault| fail(fault, context))
}

impl Evaluator {
    /// Runs staged code, as the program with this interface.
    pub fn evaluate(code: Phrase<Self>, interface: &Interface, settings: &Settings) -> Outcome {
        Machine::start(interface, settings).map_or_else(Outcome::from, |(machine, host)| {
            let finished = Self { machine, host }.run(code);
            finished
                .layers
                .machine
                .finish(finished.layers.host, interface, finished.value)
        })
    }
}

impl Interpreter {
    /// Runs both parts of `meta`, as the program with this interface.
    pub fn interpret(
        meta: impl Meta<Self>,
        interface: &Interface,
        choices: Choices,
        settings: &Settings,
    ) -> Outcome {
        Machine::start(interface, settings).map_or_else(Outcome::from, |(machine, host)| {
            let (scope, next_cell) = (Scope::of(interface), NextCell(interface.first_free()));
            let finished = Self {
                scope,
                next_cell,
                choices,
                next_label: NextLabel::default(),
                recent: Recent::new(),
                machine,
                host,
            }
            .run(unquote(meta).boxed());
            let rejected = |error: Diagnostic| Err(Fault::refusal(error));
            finished.layers.machine.finish(
                finished.layers.host,
                interface,
                finished.value.unwrap_or_else(rejected),
            )
        })
    }
}
