//! The blocks for functions and data, in their default syntax.

mod data;
mod functions;
mod generated;
mod large;
mod own;
mod rejected;
mod syntax;

use std::any::TypeId;
use std::marker::PhantomData;

use metacomp::block::prelude::*;
use metacomp::block::{
    Array, Block, Bool, CallByName, CallByNeed, Console, ControlFlow, Exp, Float, Imp, Lambda,
    Lazy, Let, Output, PassSeparated, Procedure, Reference, Text, Tuple,
};
use metacomp::grammar::Grammar;
use metacomp::lang::Options;
use metacomp::program::Program;
use metacomp::stage::{Interpreter, ValueStage};
use metacomp::target::{Outcome, Settings};

use crate::support::agreed_collecting;

/// Tells which mode runs it, as no right block does.
#[derive(Clone)]
pub struct IsInterpreted<L>(PhantomData<L>);

impl<L> Typed for IsInterpreted<L> {
    fn check(&self, _: &mut Checker, _: Span) -> Checked {
        Ok(Type::Boolean)
    }
}

impl<S: Stage, L> Equations<S> for IsInterpreted<L> {
    fn meaning(self, _: Span) -> impl Meta<S> {
        boost(pure(
            (TypeId::of::<S>() == TypeId::of::<Interpreter>()).into(),
        ))
    }
}

language! {
    pub struct Strict: ValueStage {
        Exp, Bool, Imp, Block, ControlFlow, Output, Procedure,
        Lambda, Let, Lazy, Tuple, Array, Reference, Text, Float, Console, IsInterpreted,
    }
}

language! {
    /// Its branches are jumps to labels, which a function must keep apart from its caller's.
    pub struct Named: ValueStage {
        Exp, Bool, Imp, Block, ControlFlow => PassSeparated, Output, Tuple, Reference,
        Lambda => CallByName, Let => CallByName,
    }
}

language! {
    pub struct Needed: ValueStage {
        Exp, Bool, Imp, Block, ControlFlow, Output, Tuple, Reference,
        Lambda => CallByNeed, Let => CallByNeed,
    }
}

/// What all three have.
fn functional<L>() -> Grammar<L>
where
    L: From<Exp<L>> + From<Bool<L>> + From<Imp<L>> + From<Block<L>> + From<ControlFlow<L>>,
    L: From<Output<L>>
        + From<Lambda<L>>
        + From<Let<L>>
        + From<Tuple<L>>
        + From<Reference<L>>
        + 'static,
{
    let imperative = Grammar::default().exp().bool().imp().block().control_flow();
    imperative.output().lambda().let_in().tuple().reference()
}

fn grammar() -> Grammar<Strict> {
    functional().lazy().array().text().float().console()
}

#[track_caller]
fn load(text: &str) -> Program {
    grammar().load(text, &Options::default()).unwrap()
}

#[track_caller]
fn outcome(text: &str) -> Outcome {
    agreed_collecting(&load(text), &Settings::default())
}

#[track_caller]
fn assert_outputs(cases: &[(&str, &str)]) {
    for (text, expected) in cases {
        let outcome = outcome(text);
        assert_eq!(
            (&outcome.fault, outcome.to_string().as_str()),
            (&None, *expected),
            "{text}"
        );
    }
}
