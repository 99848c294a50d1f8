//! The dynamic monad that does not compute but writes down what it would do, as TargetLang.
//!
//! Its values are constants or temporaries, and nothing writes a temporary but the operation that
//! made it. So a value survives whatever a block does while holding it. [`simplify`] then removes
//! the temporaries that were not needed, and [`layout`] gives cells to the rest.

mod abandon;
mod builder;
mod control;
mod copies;
mod edges;
mod graph;
mod layout;
mod operations;
mod simplify;
mod values;

use self::builder::Builder;
use super::{Dynamic, Phrase};
use crate::prelude::*;
use crate::syntax::Span;
use crate::target::{Instruction, Interface, Operand, Place, Rhs, Target};

/// Control has left for good, so what follows is not written down.
#[derive(Clone, Debug)]
pub struct Left;

stack! {
    /// The dynamic monad of compilation: its values are operands, and its effects emit TargetLang.
    pub struct Residualizer {
        Except<Left>,
        #[doc(hidden)]
        builder: State<Builder>,
    }
}

impl Dynamic for Residualizer {
    type Value = Operand;

    fn constant(number: i64) -> Operand {
        Operand::Constant(number)
    }

    fn located(code: Phrase<Self>, at: Span) -> Phrase<Self> {
        let locate = |at| modify(move |builder: &mut Builder| builder.locate(at));
        bind(zip(locate(at), code), move |(outer, value)| {
            map(locate(outer), move |_| value)
        })
        .boxed()
    }
}

impl Residualizer {
    /// The TargetLang that does what `code` does, as the program with this interface.
    pub fn residualize(code: Phrase<Self>, interface: &Interface) -> Target {
        let ending = interface.result.map(|_| Place::Acc);
        let mut builder = Self::routine(Builder::new(interface), code, ending, Instruction::Halt);
        while let Some(body) = builder.start_next_routine() {
            builder = Self::routine(builder, body, Some(Place::Sbrs), Instruction::Return);
        }
        let mut graph = builder.graph;
        abandon::write_abandons(&mut graph, builder.ledger);
        let mut orders = simplify::simplify(&mut graph);
        if graph.has_marks {
            control::lower(&mut graph);
            orders = graph.orders();
        }
        let (code, places) = layout::lay_out(graph, &orders);
        Target {
            places,
            ..Target::new(interface.clone(), code)
        }
    }

    fn routine(
        builder: Builder,
        body: Phrase<Self>,
        result: Option<Place>,
        last: Instruction,
    ) -> Builder {
        let finished = Self { builder }.run(body);
        let mut builder = finished.layers.builder;
        if let Ok(value) = finished.value {
            result
                .into_iter()
                .for_each(|place| builder.emit(Instruction::Assign(place, Rhs::Simple(value))));
            builder.emit(last);
        }
        builder
    }
}
