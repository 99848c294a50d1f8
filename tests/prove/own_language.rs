//! A language from outside the library, whose blocks say nothing for the prover.

use std::sync::atomic::{AtomicBool, Ordering};

use metacomp::block::prelude::*;
use metacomp::block::{Assertion, Block, Bool, ControlFlow, Exp, Imp};
use metacomp::grammar::{Grammar, Level};
use metacomp::prove::{Obstacle, Proof, ProveError, Verdict};
use metacomp::stage::{Bits, Heap, HostCalls, ValueStage, count_up};
use metacomp::target::{BitOperator, HostFunction};

use crate::support::{assert_proved, changed, declaring, demands, refutation};

static IS_LAUNCHED: AtomicBool = AtomicBool::new(false);

static LAUNCH: HostFunction = HostFunction::new("launch", 0, |_, _| {
    IS_LAUNCHED.store(true, Ordering::Relaxed);
    Ok(0)
});

#[derive(Clone)]
enum Own<L> {
    /// `for i to n do c end`, from 0 and without `n`.
    For(Symbol, Term<L>, Term<L>),
    /// `do c until b`, made of jumps.
    Until(Term<L>, Term<L>),
    Boxed(Term<L>),
    Flipped(Term<L>),
    Launch,
}

impl<L: Language> Typed for Own<L> {
    fn check(&self, checker: &mut Checker, _: Span) -> Checked {
        match self {
            Self::For(name, bound, body) => {
                checker.expect(bound, Type::Integer)?;
                checker.with(name, Type::Integer, |checker| {
                    checker.expect(body, Type::Command)
                })
            }
            Self::Until(body, test) => checker
                .expect(test, Type::Boolean)
                .and(checker.expect(body, Type::Command)),
            Self::Boxed(operand) | Self::Flipped(operand) => checker.expect(operand, Type::Integer),
            Self::Launch => Ok(Type::Command),
        }
    }
}

impl<S, D, L> Equations<S> for Own<L>
where
    S: ValueStage<Dynamic = D>,
    D: Arithmetic + Store + Branching + Jumps + Heap + Bits + HostCalls,
    L: Semantics<S>,
{
    fn meaning(self, at: Span) -> impl Meta<S> {
        mdo! {
            match self {
                Self::For(name, bound, body) => {
                    NextCell(cell) <- ask::<NextCell>();
                    bound <- meaning(bound);
                    body <- with_cells(1, bind_name(name, Binding::Variable(cell), meaning(body)));
                    dynamic {
                        n <- bound;
                        D::alloc(cell);
                        count_up::<D, _>(cell, D::constant(0), n, at, move |_| map(body, drop));
                        D::free(cell);
                        D::skip()
                    }
                }
                Self::Until(body, test) => {
                    head <- fresh_label();
                    body <- meaning(body);
                    test <- meaning(test);
                    dynamic {
                        D::callcc(move |k| mdo! {
                            D::update_code(head, mdo! { D::tick(at); body; D::branch(test, D::throw(k, D::constant(0)), D::skip()); D::jump(head) });
                            D::jump(head)
                        })
                    }
                }
                Self::Boxed(operand) => {
                    operand <- meaning(operand);
                    dynamic { i <- operand; object <- D::record(vec![i], at); D::word(object, 0) }
                }
                Self::Flipped(operand) => {
                    operand <- meaning(operand);
                    dynamic { i <- operand; D::bits(BitOperator::Xor, i, D::constant(1)) }
                }
                Self::Launch => dynamic { D::call_host(&LAUNCH, Vec::new(), at) },
            }
        }
    }
}

language! {
    struct Blocks: ValueStage { Exp, Imp, Block, Bool, ControlFlow, Own, Assertion }
    static { State<u32> }
}

fn plain() -> Grammar<Blocks> {
    let grammar = Grammar::default().exp().imp().block().bool().control_flow();
    grammar
        .keywords(["to", "until"])
        .prefix("for", Level::Atom, |parser| {
            let (name, _) = (parser.name()?, parser.expect("to")?);
            Ok(Own::For(
                name,
                parser.phrase_until("do")?,
                parser.phrase_until("end")?,
            ))
        })
        .prefix("loop", Level::Statement, |parser| {
            Ok(Own::Until(
                parser.phrase_until("until")?,
                parser.term(Level::Or)?,
            ))
        })
        .prefix("boxed", Level::Unary, |parser| {
            parser.term(Level::Unary).map(Own::Boxed)
        })
        .prefix("flipped", Level::Unary, |parser| {
            parser.term(Level::Unary).map(Own::Flipped)
        })
        .prefix("launch", Level::Atom, |_| Ok(Own::Launch))
}

fn prove(text: &str) -> Proof {
    let program = plain().assertions().load(text, &declaring("n r")).unwrap();
    program.prove(&demands()).unwrap()
}

#[test]
#[ignore = "needs z3"]
fn its_loops_are_proved_with_an_invariant_or_without() {
    for (text, invariant) in [
        (
            "{{ n >= 0 }} r := 0; for i to n do r := r + 3 @ end {{ r = 3 * n }}",
            r"{{ r = 3 * (i + 1) /\ i < n }}",
        ),
        (
            "{{ n > 0 }} new i in r := 0; loop i := i + 1; r := r + 3 @ until i = n {{ r = 3 * n }}",
            "{{ r = 3 * i }}",
        ),
    ] {
        for invariant in [invariant, ""] {
            let text = text.replace('@', invariant);
            let proof = prove(&text);
            assert_proved(&proof, &text);
            assert_eq!(proof.invariants.is_empty(), !invariant.is_empty());
            let wrong = changed(&text, "r + 3", "r + if r = 12 then 4 else 3 end");
            refutation(prove(&wrong), &wrong);
        }
        assert_eq!(
            prove(&text.replace('@', "{{ r >= 0 }}")).verdict,
            Verdict::Undecided(Obstacle::TooWeak)
        );
    }
}

/// The count is read before the assertion, and stored after it.
#[test]
#[ignore = "needs z3"]
fn a_value_that_is_held_across_an_invariant_is_that_of_any_turn() {
    let text = "{{ n >= 0 }} r := 0; for i to n do {{ True }} r := i end {{ r <= 1 }}";
    refutation(prove(text), text);
    let text = "r := 0; while r < n do r := r + (1 {{ True }}) end {{ r <= 2 }}";
    refutation(prove(text), text);
}

#[test]
#[ignore = "needs z3"]
fn the_invariant_of_an_inner_loop_is_not_the_outer_ones() {
    let text = "{{ n >= 0 }} new i in r := 0;
        while i < n do (new j in loop j := j + 1; r := r + 1 {{ 1 <= j /\\ j <= 2 /\\ r = 2 * i + j }} until j >= 2); i := i + 1 end
        {{ r = 2 * n }}";
    let proof = prove(text);
    assert_proved(&proof, text);
    assert_eq!(proof.invariants.len(), 1);
    let wrong = changed(text, "j >= 2", "j >= 3");
    refutation(prove(&wrong), &wrong);
}

#[test]
#[ignore = "needs z3"]
fn what_has_no_model_is_named_and_never_proved() {
    for (command, named, marked) in [
        ("r := boxed 1", "the heap", "boxed 1"),
        ("r := flipped 0", "an operation on bits", "flipped 0"),
        ("launch; r := 1", "the host call `launch`", "launch"),
        (
            "r := 1; while n > 0 do if n = 77 then launch end; n := n - 1 end",
            "the host call `launch`",
            "launch",
        ),
        ("r := 1 {{ boxed r = 1 }}", "the heap", "boxed r"),
    ] {
        let text = format!("{command} {{{{ r = 1 }}}}");
        let proof = prove(&text);
        assert_eq!(
            proof.verdict,
            Verdict::Undecided(Obstacle::Unmodelled),
            "{text}"
        );
        assert_eq!(
            proof.reasons[0].message,
            format!("the prover cannot model {named}")
        );
        assert_eq!(&text[proof.reasons[0].at.unwrap().range()], marked);
    }
    assert!(!IS_LAUNCHED.load(Ordering::Relaxed));
    let unreached = "{{ n > 0 }} if n < 0 then launch end {{ n > 0 }}";
    assert_proved(&prove(unreached), unreached);
    let wrong = "r := boxed 2 {{ r = 1 }}";
    refutation(prove(wrong), wrong);
}

#[test]
fn a_grammar_without_assertions_has_no_prover() {
    let program = plain().load("1", &declaring("")).unwrap();
    assert!(matches!(
        program.prove(&demands()),
        Err(ProveError::NotProvable)
    ));
    let error = plain().parse("skip {{ True }}").unwrap_err();
    assert_eq!(error.message, "assertions are not a part of this language");
}

#[test]
fn braces_and_terminators_keep_their_meaning() {
    let grammar = plain()
        .terminator(";", Imp::sequence)
        .keywords(["}"])
        .prefix("{", Level::Statement, |parser| {
            Ok(Imp::Sequence(
                parser.phrase_until("}")?,
                Term::unplaced(Imp::Skip),
            ))
        });
    let grammar = grammar.assertions();
    let text = "{{ n = m }} { { n := n + 1; {{ n > m }} }} r := n; {{ r = m + 1 }}";
    let formatted = grammar.format(text, Default::default()).unwrap();
    for text in [text, &formatted] {
        let program = grammar.load(text, &declaring("n r")).unwrap();
        assert_eq!(
            program.run_fastest(&Default::default()).to_string(),
            "n = 1\nr = 1\n"
        );
    }
}
