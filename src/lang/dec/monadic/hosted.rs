//! The dynamic monad whose values are any Rust values and whose state is the host's.

use std::any::Any;
use std::cell::RefCell;
use std::rc::Rc;

use super::foreign::{Externals, Foreign};
use super::lower::{Leaves, lower};
use crate::block::prelude::*;
use crate::block::{Block, ControlFlow, Imp, Procedure};
use crate::lang::dec::external::Import;
use crate::lang::dec::{Prog, TypeSystem, Value, World};
use crate::stage::records::{Records, body_of, in_record, store_in_records};
use crate::stage::{Choices, ProcedureStage, Routine, Staging};
use crate::target::{Call, Fault, FaultKind, Interface, Settings};

language! {
    /// DEC with any external functions. It has no arithmetic of its own.
    struct WithHost: ProcedureStage<Dynamic: Externals> { Foreign, Imp, Block, ControlFlow, Procedure }
}

#[derive(Clone)]
struct Limits {
    fuel: u64,
    depth: usize,
    max_depth: usize,
}

type Shared = Rc<RefCell<dyn Any>>;

stack! {
    struct Hosted {
        Except<Fault>,
        records: State<Records<Value>>,
        limits: State<Limits>,
        host: State<Shared>,
    }
}

impl Dynamic for Hosted {
    type Value = Value;

    fn constant(number: i64) -> Value {
        Value::new(number)
    }
}

store_in_records!(Hosted);

impl Externals for Hosted {
    fn embed(value: Value) -> Value {
        value
    }

    fn modify(external: Rc<Import>, arguments: Vec<Value>, at: Span) -> impl Comp<Self, Value> {
        let run = move |host: &Shared| (external.action)(&mut *host.borrow_mut(), &arguments);
        bind(gets(run), move |result| {
            or_throw(result.map_err(|kind| kind.at(at)))
        })
    }
}

impl Branching for Hosted {
    fn branch(
        test: impl Comp<Self, Value>,
        yes: impl Comp<Self, Value>,
        no: impl Comp<Self, Value>,
    ) -> impl Comp<Self, Value> {
        mdo! { truth: Value <- test; if truth.word() != 0 { yes } else { no } }
    }

    fn repeat_while(
        test: impl Comp<Self, Value>,
        body: impl Comp<Self, Value>,
        at: Span,
    ) -> impl Comp<Self, Value> {
        mdo! {
            while map(test, |truth: Value| truth.word() != 0) { Self::tick(at); body; }
            Self::skip()
        }
    }

    fn tick(at: Span) -> impl Comp<Self, ()> {
        let spend = move |limits: &mut Limits| {
            limits
                .fuel
                .checked_sub(1)
                .map(|left| limits.fuel = left)
                .ok_or(FaultKind::OutOfFuel.at(at))
        };
        bind(modify(spend), or_throw)
    }
}

impl Procedures for Hosted {
    fn call(call: Call<Routine<Self>, Phrase<Self>>) -> impl Comp<Self, Value> {
        let (call, at) = (Rc::new(call.clone()), call.at);
        let enter = move |limits: &mut Limits| {
            limits.depth += 1;
            if limits.depth > limits.max_depth {
                Err(FaultKind::DepthLimit(limits.max_depth).at(at))
            } else {
                Ok(())
            }
        };
        mdo! {
            arguments <- sequence(call.values.clone());
            (body, _) <- or_throw(body_of(&call));
            bind(modify(enter), or_throw);
            value <- in_record::<Self>(arguments, body);
            modify(|limits: &mut Limits| limits.depth -= 1);
            pure(value)
        }
    }
}

impl<W: World> Prog<W> {
    /// Runs its monadic translation from `state`, and returns its value and the final state. Of the
    /// settings, only the limits count.
    ///
    /// # Errors
    /// That it has no type in the algorithmic system, a fault of an external function, or a limit.
    pub fn run(&self, state: W, settings: &Settings) -> Result<(Value, W), Fault> {
        self.check(TypeSystem::Algorithmic).map_err(rejected)?;
        let leaves = Leaves {
            value: |value, at| Term::new(Foreign::Val(value.clone()), at),
            external: |external, arguments, at| {
                Term::new(Foreign::Modify(external.clone(), arguments), at)
            },
        };
        let (term, choices) = lower(self, leaves);
        let host = Rc::new(RefCell::new(state));
        let value = evaluate(term, choices, host.clone(), settings)?;
        Ok((value, Rc::unwrap_or_clone(host).into_inner()))
    }
}

fn rejected(error: Diagnostic) -> Fault {
    Fault {
        at: error.at,
        ..Fault::other(error.message)
    }
}

fn evaluate(
    term: Term<WithHost>,
    choices: Choices,
    host: Shared,
    settings: &Settings,
) -> Result<Value, Fault> {
    let code = Staging::<Hosted>::stage(meaning(term), &Interface::default(), choices)
        .map_err(rejected)?;
    let limits = Limits {
        fuel: settings.fuel.unwrap_or(u64::MAX),
        depth: 0,
        max_depth: settings.max_depth,
    };
    // The code is kept until the end, because its subroutines refer to themselves weakly.
    Hosted {
        records: Records::new(Vec::new()),
        limits,
        host,
    }
    .run(code.clone())
    .value
}
