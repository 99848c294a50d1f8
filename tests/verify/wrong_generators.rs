//! Each wrong direct generator is caught in the default number of cases, blamed and shrunk.

use metacomp::block::direct::{Generate, Generation, Generators, IntProducer, generate};
use metacomp::block::prelude::*;
use metacomp::block::{ControlFlow, Exp};
use metacomp::lang::src::Src;
use metacomp::target::Instruction::{EndLabel, Jump, Segment, Tick};
use metacomp::target::{FaultKind, Listing, Operand, Rhs};
use metacomp::verify::{Breach, Counterexample, Trials, Violation};

use crate::support::{assert_blames, assert_passes};
use crate::thesis_error::{as_printed, check};

fn caught<Node: Value>(
    block: &str,
    rule: fn(Node, Span) -> Generation,
) -> Counterexample<Violation> {
    assert_blames(
        check(Generators::standard::<Src>().with(rule), &Trials::default()),
        block,
    )
}

#[test]
fn the_standard_generators_pass() {
    assert_passes(&check(
        Generators::standard::<Src>(),
        &Trials::default().cases(40),
    ));
}

#[test]
fn leq_as_printed() {
    let Breach::Meaning(found) = caught("Bool", as_printed).failure.breach else {
        panic!("another breach")
    };
    assert_eq!(found.readings, ["S[-]", "M[direct]"]);
    assert!(matches!(
        found.outcomes[1].fault.as_ref().unwrap().kind,
        FaultKind::AlreadyAllocated(_)
    ));
}

#[test]
fn leaked_temporary() {
    caught("Exp", |node: Exp<Src>, at| {
        map(node.generate(at), |producer| IntProducer {
            temporaries: Vec::new(),
            ..producer
        })
        .boxed()
    });
}

#[test]
fn operand_read_too_late() {
    caught("Exp", |node: Exp<Src>, at| {
        let Exp::Binary(operator, left, right) = node.clone() else {
            return node.generate(at);
        };
        mdo! {
            NextCell(a) <- ask::<NextCell>();
            (left, right) <- with_cells(1, zip(generate(left), generate(right)));
            match left.rhs {
                Rhs::Simple(i) if left.code.0.is_empty() => {
                    let rhs = Rhs::Binary(operator, i, Operand::Cell(a), at);
                    pure(IntProducer { rhs, ..IntProducer::in_cell(right.held_in(a), a) })
                }
                _ => node.generate(at),
            }
        }
        .boxed()
    });
}

/// Each conditional takes its labels, but its subterms start from the same ones.
#[test]
fn reused_label() {
    caught("ControlFlow", |node: ControlFlow<Src>, at| {
        let ControlFlow::IfThen(test, body) = node else {
            return node.generate(at);
        };
        mdo! {
            labels <- get::<NextLabel>();
            (exit, then) <- zip(fresh_label(), fresh_label());
            put(labels);
            (test, body) <- zip(generate(test), generate(body));
            let code = Listing(vec![Segment(then, body.discarded().then([Jump(exit)]))]).then(test.branching(then, exit));
            pure(IntProducer::command(Listing(vec![EndLabel(exit, code)])))
        }
        .boxed()
    });
}

/// The code loops without spending fuel.
#[test]
fn while_as_printed() {
    let found = caught("ControlFlow", |node: ControlFlow<Src>, at| {
        let ControlFlow::While(test, body) = node else {
            return node.generate(at);
        };
        mdo! {
            (turn, head) <- zip(fresh_label(), fresh_label());
            (test, body) <- zip(generate(test), generate(body));
            let body = Listing(vec![Tick(at)]).then(body.discarded()).then([Jump(head)]);
            pure(IntProducer::command(Listing(vec![Segment(turn, body), Segment(head, test.branching(turn, head)), Jump(head)])))
        }
        .boxed()
    });
    assert_eq!(found.sample.to_string(), "while false do skip end");
}
