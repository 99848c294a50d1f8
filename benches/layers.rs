//! What a dynamic layer costs in machine code, against the same program without it.
//!
//! `cargo bench --bench layers`. The target is a ratio of at most 1.1. A number after `--` sets the turns.

use std::time::{Duration, Instant};

use metacomp::backend::Native;
use metacomp::block::layers::{ExceptOp, StateOp, WithLayers};
use metacomp::block::{Block, Bool, ControlFlow, Exp, Imp, prelude::*};
use metacomp::program::Program;
use metacomp::stage::ValueStage;
use metacomp::stage::layers::{Effect, LayerBase};
use metacomp::target::{Outcome, Settings, Sort, Variable};

const TARGET: f64 = 1.1;
const ROUNDS: usize = 9;

/// `try (if test then throw thrown else 0 end) + rest catch e in handler`, written with jumps.
#[derive(Clone)]
struct Jumping<L> {
    test: Term<L>,
    thrown: Term<L>,
    rest: Term<L>,
    handler: Term<L>,
}

impl<L> Typed for Jumping<L> {
    fn check(&self, _: &mut Checker, _: Span) -> Checked {
        Ok(Type::Integer)
    }
}

impl<S: ValueStage<Dynamic = D>, D: LayerBase, L: Semantics<S>> Equations<S> for Jumping<L> {
    fn meaning(self, at: Span) -> impl Meta<S> {
        let Self {
            test,
            thrown,
            rest,
            handler,
        } = self;
        mdo! {
            NextCell(cell) <- ask::<NextCell>();
            test <- meaning(test);
            thrown <- meaning(thrown);
            rest <- meaning(rest);
            handler <- with_cells(1, bind_name("e".into(), Binding::Variable(cell), meaning(handler)));
            dynamic {
                D::callcc(move |done| mdo! {
                    e <- D::callcc(move |rescue| mdo! {
                        i <- D::branch(test, bind(thrown, move |e| D::throw(rescue, e)), D::known(0));
                        j <- rest;
                        sum <- D::binary(Operator::Add, i, j, at);
                        D::throw(done, sum)
                    });
                    D::alloc(cell); D::write(cell, e); v <- handler; D::free(cell); pure(v)
                })
            }
        }
    }
}

language! {
    struct Measured: ValueStage { Exp, Bool, Imp, Block, ControlFlow, StateOp, ExceptOp, WithLayers, Jumping }
}

type Expr = Term<Measured>;

fn number(number: i64) -> Expr {
    Term::unplaced(Exp::Literal(number))
}

fn name(name: &str) -> Expr {
    Term::unplaced(Block::Name(name.into()))
}

fn binary(operator: Operator, left: Expr, right: Expr) -> Expr {
    Term::unplaced(Exp::Binary(operator, left, right))
}

fn assign(name: &str, value: Expr) -> Expr {
    Term::unplaced(Imp::Assign(name.into(), value))
}

fn new(name: &str, body: Expr) -> Expr {
    Term::unplaced(Block::New(name.into(), body))
}

fn less(left: Expr, right: Expr) -> Expr {
    Term::unplaced(Bool::Compare(Comparison::Less, left, right))
}

/// `new i in while i < n do turn; i := i + 1 end; result`
fn counting(turn: Expr, result: Expr) -> Expr {
    let step = assign("i", binary(Operator::Add, name("i"), number(1)));
    let repeat = ControlFlow::While(less(name("i"), name("n")), Imp::sequence(&[turn, step]));
    new("i", Imp::sequence(&[Term::unplaced(repeat), result]))
}

fn under(effect: Effect, body: Expr) -> Expr {
    Term::unplaced(WithLayers::Run(vec![effect], body))
}

/// A state that is read and written on every turn: with the layer, and with a cell.
fn state() -> [Expr; 2] {
    let next = |state| binary(Operator::Subtract, name("i"), state);
    let get = Expr::unplaced(StateOp::Get);
    let put = Term::unplaced(StateOp::Put(next(get.clone())));
    [
        under(Effect::State(0), counting(put, get)),
        new("s", counting(assign("s", next(name("s"))), name("s"))),
    ]
}

/// A `catch` on every turn, whose body throws on one turn in four: with the layer, and with jumps.
fn exceptions() -> [Expr; 2] {
    let (test, thrown, rest) = (
        less(number(2), name("s")),
        name("s"),
        binary(Operator::Add, name("s"), number(1)),
    );
    let handler = binary(Operator::Subtract, name("e"), number(3));
    let throw = Term::unplaced(ExceptOp::Throw(thrown.clone(), Type::Integer));
    let guard = Term::unplaced(ControlFlow::IfElse(test.clone(), throw, number(0)));
    let caught = ExceptOp::Catch(
        binary(Operator::Add, guard, rest.clone()),
        "e".into(),
        handler.clone(),
    );
    let jumping = Jumping {
        test,
        thrown,
        rest,
        handler,
    };
    let looping = |next| new("s", counting(assign("s", next), name("s")));
    [
        under(Effect::Except, looping(Term::unplaced(caught))),
        looping(Term::unplaced(jumping)),
    ]
}

fn compiled(term: Expr) -> Native {
    let variables = vec![Variable::new("n", Sort::Integer, 0)];
    let program = Program::new(term, variables, Default::default()).expect("a valid program");
    Native::compile(&program.compile().expect("target code")).expect("machine code")
}

/// The best time of each. They take turns, so that a noisy moment slows both.
fn best_times(programs: [Expr; 2], turns: i64) -> [Duration; 2] {
    let (programs, settings) = (programs.map(compiled), Settings::default().set("n", turns));
    let mut best = [Duration::MAX; 2];
    for _ in 0..ROUNDS {
        let [layered, plain]: [Outcome; 2] = [0, 1].map(|side| {
            let start = Instant::now();
            let outcome = programs[side].run(&settings);
            best[side] = best[side].min(start.elapsed());
            outcome
        });
        assert_eq!(plain.fault, None);
        assert_eq!(layered, plain);
    }
    best
}

fn main() {
    let turns = std::env::args().find_map(|argument| argument.parse().ok());
    let turns = turns.unwrap_or(200_000_001);
    println!(
        "{:<28}{:>12}{:>12}{:>8}",
        format!("{turns} turns"),
        "layer",
        "without",
        "ratio"
    );
    for (title, programs) in [
        ("state, against a cell", state()),
        ("exception, against a jump", exceptions()),
    ] {
        let [layered, plain] = best_times(programs, turns);
        let ratio = layered.as_secs_f64() / plain.as_secs_f64();
        println!("{title:<28}{layered:>12.1?}{plain:>12.1?}{ratio:>8.2}");
        if ratio > TARGET {
            println!("  that misses the target of {TARGET}");
        }
    }
}
