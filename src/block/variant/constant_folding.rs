//! Constant folding (the thesis's Fig 4.6).

use std::any::Any;

use super::Unfolded;
use crate::block::Exp;
use crate::block::language::run_equation;
use crate::block::prelude::*;
use crate::monad::{Context, Step, deeper};

/// Computes constant expressions statically, and gives the rest the equations that the other
/// [`Choices`](crate::stage::Choices) select.
///
/// An operation that would fault is left to run time, where it faults only if it is reached.
#[derive(Debug)]
pub enum ConstantFolding {}

impl<S: FullStage, L: Semantics<S>> Variant<Exp<L>, S> for ConstantFolding {
    fn meaning(node: Exp<L>, at: Span) -> impl Meta<S> {
        mdo! {
            match fold(&node) {
                Exp::Literal(number) => boost(pure(number)),
                folded => Unfolded::meaning(folded, at),
            }
        }
    }
}

/// An expression that has been folded, so that its parts are not folded again at every level.
#[derive(Clone)]
enum Folded<L> {
    Exp(Exp<Self>),
    /// An operand of another block.
    Other(Term<L>),
}

fn fold<L: Language>(node: &Exp<L>) -> Exp<Folded<L>> {
    let operand = |term: &Term<L>| {
        let folded = match term.get::<Exp<L>>() {
            Some(node) => Folded::Exp(deeper(|| fold(node))),
            None => Folded::Other(term.clone()),
        };
        let number = if let Folded::Exp(Exp::Literal(number)) = folded {
            Some(number)
        } else {
            None
        };
        (Term::new(folded, term.span()), number)
    };
    match *node {
        Exp::Literal(number) => Exp::Literal(number),
        Exp::Negate(ref term) => {
            let (term, i) = operand(term);
            i.and_then(i64::checked_neg)
                .map_or(Exp::Negate(term), Exp::Literal)
        }
        Exp::Binary(operator, ref left, ref right) => {
            let ((left, i), (right, j)) = (operand(left), operand(right));
            i.zip(j)
                .and_then(|(i, j)| operator.apply(i, j))
                .map_or(Exp::Binary(operator, left, right), Exp::Literal)
        }
    }
}

impl<L: Language> Language for Folded<L> {
    fn check(&self, _: &mut Checker, _: Span) -> Checked {
        Ok(Type::Integer)
    }

    fn block(&self) -> &dyn Any {
        match self {
            Self::Exp(node) => node,
            Self::Other(term) => term.node().block(),
        }
    }
}

impl<S: FullStage, L: Semantics<S>> Semantics<S> for Folded<L> {
    fn denote(&self, at: Span, context: &mut Context<S>) -> Step<Code<S>> {
        match self {
            Self::Exp(node) => run_equation(node, at, Unfolded::meaning, context),
            Self::Other(term) => term.node().denote(at, context),
        }
    }
}
