//! The children of a term of Src.

use std::rc::Rc;

use crate::block::{Assertion, Block, Bool, ControlFlow, Exp, Imp, Output, Procedure, Term};
use crate::lang::src::Src;

/// The root of `term`, with `change` applied to each child, from the left. What `run` skips is no child.
pub(super) fn map_children(
    term: &Term<Src>,
    change: &mut dyn FnMut(&Term<Src>) -> Term<Src>,
) -> Src {
    let mut map = |children: &mut [&mut Term<Src>]| {
        children
            .iter_mut()
            .for_each(|child| **child = change(child))
    };
    if let Some(mut node) = term.get::<Exp<Src>>().cloned() {
        match &mut node {
            Exp::Literal(_) => {}
            Exp::Negate(operand) => map(&mut [operand]),
            Exp::Binary(_, left, right) => map(&mut [left, right]),
        }
        node.into()
    } else if let Some(mut node) = term.get::<Bool<Src>>().cloned() {
        match &mut node {
            Bool::Literal(_) => {}
            Bool::Not(operand) => map(&mut [operand]),
            Bool::Compare(_, left, right) | Bool::And(left, right) | Bool::Or(left, right) => {
                map(&mut [left, right])
            }
        }
        node.into()
    } else if let Some(mut node) = term.get::<Imp<Src>>().cloned() {
        match &mut node {
            Imp::Skip => {}
            Imp::Assign(_, value) => map(&mut [value]),
            Imp::Sequence(first, second) => map(&mut [first, second]),
        }
        node.into()
    } else if let Some(mut node) = term.get::<ControlFlow<Src>>().cloned() {
        match &mut node {
            ControlFlow::IfThen(test, body) | ControlFlow::While(test, body) => {
                map(&mut [test, body])
            }
            ControlFlow::IfElse(test, yes, no) => map(&mut [test, yes, no]),
        }
        node.into()
    } else if let Some(mut node) = term.get::<Procedure<Src>>().cloned() {
        match &mut node {
            Procedure::Let(_, value, body) => map(&mut [value, body]),
            Procedure::Declare(declaration, rest) => {
                map(&mut [&mut Rc::make_mut(declaration).body, rest])
            }
            Procedure::Call(_, arguments) => {
                map(&mut Rc::make_mut(arguments).iter_mut().collect::<Vec<_>>())
            }
        }
        node.into()
    } else if let Some(mut node) = term.get::<Assertion<Src>>().cloned() {
        if let Assertion::Before(_, phrase) | Assertion::After(phrase, _) = &mut node {
            map(&mut [phrase]);
        }
        node.into()
    } else if let Some(Block::<Src>::New(name, body)) = term.get() {
        Block::New(name.clone(), change(body)).into()
    } else if let Some(Output::<Src>::Print(value)) = term.get() {
        Output::Print(change(value)).into()
    } else {
        term.node().clone()
    }
}
