//! The residualizer must be right for any block. These hold values and leave in ways that the
//! library's own blocks never do.

use metacomp::block::prelude::*;
use metacomp::block::{Block, Bool, Chosen, ControlFlow, Exp, Imp, Output, Procedure};
use metacomp::lang::src::{Grammar, Level};
use metacomp::stage::{Choice, Routine, Staging};
use metacomp::target::{Call, Cell, FaultKind, Interface, Outcome, Settings, Shape};

use crate::support::{agreed, options};

/// `name a, b end`, with two integer operands.
#[derive(Clone)]
struct Trick<L>(&'static str, Term<L>, Term<L>);

const TRICKS: [&str; 7] = [
    "hold", "spin", "capture", "escape", "foreign", "rescue", "toss",
];

impl<L: Language> Typed for Trick<L> {
    fn check(&self, checker: &mut Checker, _: Span) -> Checked {
        checker.expect(&self.1, Type::Integer)?;
        checker.expect(&self.2, Type::Integer)
    }
}

impl<S: FullStage, L: Semantics<S>> Equations<S> for Trick<L> {
    fn meaning(self, at: Span) -> impl Meta<S> {
        let Self(name, first, second) = self;
        mdo! {
            NextCell(cell) <- ask::<NextCell>();
            first <- meaning(first);
            second <- meaning(second);
            pure(trick(name, first, second, cell, at))
        }
    }
}

/// Calls `body` as a subroutine that is made at run time, so that it can hold run-time values.
fn called<D: Procedures>(body: Phrase<D>, next: Cell, at: Span) -> impl Comp<D, D::Value> {
    let shape = Shape {
        level: next.level + 1,
        values: 0,
        routines: 0,
    };
    let call = bind(Routine::define(shape, |_| pure(body)), move |callee| {
        pure(
            D::call(Call {
                callee,
                values: Vec::new(),
                routines: Vec::new(),
                at,
            })
            .boxed(),
        )
    });
    Staging::<D>::stage(call, &Interface::default(), Default::default()).unwrap()
}

fn trick<D>(name: &str, a: Phrase<D>, b: Phrase<D>, next: Cell, at: Span) -> Phrase<D>
where
    D: Arithmetic + Branching + Procedures + Exceptions + Jumps,
{
    let add = move |i, j| D::binary(Operator::Add, i, j, at);
    match name {
        // Repeats `b` while it is less than the one value of `a`, which the loop's head uses last.
        "hold" => mdo! {
            i <- a;
            D::repeat_while(mdo! { j <- b; D::compare(Comparison::Less, j, i) }, D::skip(), at)
        }
        .boxed(),
        // A loop whose test is a value from before it.
        "spin" => mdo! {
            i <- a;
            truth <- D::compare(Comparison::Less, D::constant(0), i);
            D::repeat_while(pure(truth), b, at)
        }
        .boxed(),
        "capture" => mdo! { i <- a; called(add(i, i).boxed(), next, at); j <- b; k <- called(pure(i).boxed(), next, at); add(j, k) }.boxed(),
        // Leaves a handler by a continuation, after which it must not catch.
        "escape" => mdo! {
            D::callcc(move |k| D::catch("toss", mdo! { i <- a; D::throw(k, i) }, |_| D::known(-1)));
            b
        }
        .boxed(),
        "foreign" => D::callcc(move |k| called(D::throw(k, D::constant(1)).boxed(), next, at)).boxed(),
        // The value of `a` is used only by the handler.
        "rescue" => mdo! { i <- a; D::catch("toss", b, move |j| add(i, j)) }.boxed(),
        _ => mdo! { a; j <- b; D::raise("toss", j, at) }.boxed(),
    }
}

language! {
    struct Tricky { Exp, Imp, Block, Bool, ControlFlow => Chosen, Output, Procedure, Trick }
}

#[track_caller]
fn run(text: &str) -> Outcome {
    let grammar = TRICKS
        .into_iter()
        .fold(Grammar::<Tricky>::src(), |grammar, name| {
            grammar.prefix(name, Level::Atom, move |parser| {
                Ok(Trick(
                    name,
                    parser.phrase_until(",")?,
                    parser.phrase_until("end")?,
                ))
            })
        });
    let settings = Settings::default().fuel(50);
    let run = |choices| agreed(&grammar.load(text, &options(choices)).unwrap(), &settings);
    let outcome = run(&[Choice::ByValue]);
    assert_eq!(run(&[Choice::ByValue, Choice::PassSeparated]), outcome);
    outcome
}

#[track_caller]
fn assert_value(text: &str, expected: i64) {
    let outcome = run(text);
    assert_eq!(
        (outcome.fault, outcome.value),
        (None, Some(expected.into()))
    );
}

#[test]
fn a_value_survives_a_store_a_branch_and_a_recursive_call() {
    assert_value(
        "new x in x := 1; x + (if x = 1 then x := 10; x * 2 else 0 end) + x",
        31,
    );
    assert_value(
        "letrec f(n) = if n = 0 then 0 else n * n + f(n - 1) + n * n end in f(3)",
        28,
    );
}

#[test]
fn a_value_survives_the_turns_of_a_loop() {
    assert_value(
        "new x in x := 2; hold x * 3, (x := x + 1; (x * 1 + x * 0) + (x * 0 + x * 0)) end + x",
        6,
    );
    let spinning = run("new x in x := 1; spin x, (x := x * 0 + x * 0; print x; 0) end");
    assert_eq!(
        (spinning.printed.len(), spinning.fault.unwrap().kind),
        (50, FaultKind::OutOfFuel)
    );
}

#[test]
fn a_value_survives_in_a_subroutine_that_holds_it() {
    assert_value(
        "new x in x := 3; capture x * 2, (x := 0; (x + 1) * (x + 2) + (x + 3) * (x + 4)) end",
        20,
    );
}

#[test]
fn a_value_survives_until_a_handler_needs_it() {
    assert_value(
        "new x in x := 2; rescue x * 50, (x + 1) * (x + 2) + toss (x + 3) * (x + 4), x * x end end",
        104,
    );
    assert_value(
        "letrec f(n) = if n = 0 then toss 0, 7 end else n + f(n - 1) end in rescue 100, f(5) end",
        107,
    );
}

#[test]
fn an_exception_frees_the_cells_that_it_leaves() {
    let text = "new i in new sum in
                while i < 3 do i := i + 1; sum := sum + rescue 0, new a in a := a + i; while true do print toss 0, a end end; 0 end end;
                sum";
    assert_value(text, 6);
}

#[test]
fn a_continuation_removes_the_handlers_that_it_leaves() {
    assert_value("rescue 10, escape 1, toss 0, 5 end end end", 15);
    assert_eq!(
        run("escape 1, toss 0, 5 end end").fault.unwrap().kind,
        FaultKind::Unhandled("toss")
    );
}

#[test]
fn a_continuation_cannot_leave_its_activation() {
    assert!(
        run("foreign 0, 0 end")
            .fault
            .unwrap()
            .to_string()
            .contains("another activation")
    );
}
