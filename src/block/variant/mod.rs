//! Other equations for the blocks Exp, Bool and ControlFlow, with the same meaning.

mod constant_folding;
mod optimizing;
mod pass_separated;

pub use constant_folding::ConstantFolding;
pub use optimizing::Optimizing;
pub use pass_separated::PassSeparated;

use super::prelude::*;
use super::{Bool, ControlFlow, Exp};
use crate::stage::{Choice, Choices};

/// Whichever variant the program's [`Choices`] select.
#[derive(Debug)]
pub enum Chosen {}

impl<S: FullStage, L: Semantics<S>> Variant<Exp<L>, S> for Chosen {
    fn meaning(node: Exp<L>, at: Span) -> impl Meta<S> {
        mdo! {
            choices <- ask::<Choices>();
            if choices.has(Choice::ConstantFolding) {
                ConstantFolding::meaning(node, at)
            } else {
                Unfolded::meaning(node, at)
            }
        }
    }
}

/// [`Chosen`] for expressions, apart from constant folding.
enum Unfolded {}

impl<S: FullStage, L: Semantics<S>> Variant<Exp<L>, S> for Unfolded {
    fn meaning(node: Exp<L>, at: Span) -> impl Meta<S> {
        mdo! {
            choices <- ask::<Choices>();
            if choices.has(Choice::Optimizing) { Optimizing::meaning(node, at) } else { separated_if_chosen(node, at) }
        }
    }
}

impl<S: FullStage, L: Semantics<S>> Variant<Bool<L>, S> for Chosen {
    fn meaning(node: Bool<L>, at: Span) -> impl Meta<S> {
        separated_if_chosen(node, at)
    }
}

impl<S: FullStage, L: Semantics<S>> Variant<ControlFlow<L>, S> for Chosen {
    fn meaning(node: ControlFlow<L>, at: Span) -> impl Meta<S> {
        separated_if_chosen(node, at)
    }
}

fn separated_if_chosen<S: FullStage, Node: Equations<S> + Value>(
    node: Node,
    at: Span,
) -> impl Meta<S>
where
    PassSeparated: Variant<Node, S>,
{
    mdo! {
        choices <- ask::<Choices>();
        if choices.has(Choice::PassSeparated) { PassSeparated::meaning(node, at).boxed() } else { node.meaning(at) }
    }
}
