//! The generators for ControlFlow (Fig 3.12) and for output.

use super::generating::{Generate, Generation, generate};
use super::producer::{IntProducer, as_operand};
use crate::block::output::line_for;
use crate::block::prelude::*;
use crate::block::{ControlFlow, Output};
use crate::target::Instruction::{Alloc, EndLabel, Jump, Print, Segment, Tick};
use crate::target::{Cell, Label, Line, Listing, Operand, Place, Rhs};

impl<L: Language> Generate for ControlFlow<L> {
    fn generate(self, at: Span) -> Generation {
        match self {
            Self::IfThen(test, body) => if_then(generate(test), generate(body)),
            Self::IfElse(test, yes, no) => conditional(generate(test), generate(yes), generate(no)),
            Self::While(test, body) => repeat_while(generate(test), generate(body), at),
        }
    }
}

fn if_then(test: Generation, body: Generation) -> Generation {
    mdo! {
        (exit, then) <- zip(fresh_label(), fresh_label());
        test <- test;
        body <- body;
        let code = Listing(vec![Segment(then, body.discarded().then([Jump(exit)]))]).then(test.branching(then, exit));
        pure(IntProducer::command(Listing(vec![EndLabel(exit, code)])))
    }
    .boxed()
}

fn repeat_while(test: Generation, body: Generation, at: Span) -> Generation {
    mdo! {
        ((exit, turn), head) <- zip(zip(fresh_label(), fresh_label()), fresh_label());
        test <- test;
        body <- body;
        let body = Listing(vec![Tick(at)]).then(body.discarded()).then([Jump(head)]);
        let code = Listing(vec![Segment(turn, body), Segment(head, test.branching(turn, exit)), Jump(head)]);
        pure(IntProducer::command(Listing(vec![EndLabel(exit, code)])))
    }
    .boxed()
}

/// Both branches leave their value in the next free cell.
pub(super) fn conditional(test: Generation, yes: Generation, no: Generation) -> Generation {
    mdo! {
        NextCell(result) <- ask::<NextCell>();
        ((exit, then), otherwise) <- zip(zip(fresh_label(), fresh_label()), fresh_label());
        (test, (yes, no)) <- with_cells(1, zip(test, zip(yes, no)));
        pure(joined(test, [(then, yes), (otherwise, no)], exit, result))
    }
    .boxed()
}

fn joined(
    test: IntProducer,
    branches: [(Label, IntProducer); 2],
    exit: Label,
    result: Cell,
) -> IntProducer {
    let is_command = branches
        .iter()
        .all(|(_, branch)| branch.rhs == Rhs::Simple(Operand::Constant(0)));
    let test = test.branching(branches[0].0, branches[1].0);
    let segments = branches.map(|(label, branch)| {
        let code = if is_command {
            branch.discarded()
        } else {
            branch.assigned_to(Place::Cell(result))
        };
        Segment(label, code.then([Jump(exit)]))
    });
    let code = EndLabel(exit, Listing::from_iter(segments).then(test));
    if is_command {
        IntProducer::command(Listing(vec![code]))
    } else {
        IntProducer::in_cell(Listing(vec![Alloc(result), code]), result)
    }
}

impl<L: Language> Generate for Output<L> {
    fn generate(self, _: Span) -> Generation {
        match self {
            Self::Print(value) => print(line_for(&value), generate(value)),
            Self::PrintText(text) => {
                pure(IntProducer::command(Listing(vec![Print(Line::Text(text))]))).boxed()
            }
        }
    }
}

fn print(line: fn(Operand) -> Line<Operand>, value: Generation) -> Generation {
    mdo! {
        NextCell(cell) <- ask::<NextCell>();
        value <- value;
        let (mut value, operand) = as_operand(value, cell, true);
        value.code.0.push(Print(line(operand)));
        pure(IntProducer::command(value.discarded()))
    }
    .boxed()
}
