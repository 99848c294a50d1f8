//! A language's own binding forms and lambdas, made of the public pieces, beside a static layer of its own.

use metacomp::block::prelude::*;
use metacomp::block::{Block, Exp, Imp, Lambda, Let};
use metacomp::grammar::{Grammar, Level};
use metacomp::program::Program;
use metacomp::stage::{Closure, Function, Functions, Heap, Usage, ValueStage, bind_value};
use metacomp::target::{Interface, Settings, Sort};
use metacomp::verify::{Readings, Sample, Trials, proptest::strategy::Just};

use crate::support::agreed_collecting;

#[derive(Clone, Default)]
struct Depth(i64);

#[derive(Clone)]
enum Own<L> {
    /// `var x = e in p`: a variable that closures share.
    Var(Symbol, Term<L>, Term<L>),
    /// `method e do p`: a function of no arguments whose closure has the value of `e`, which is `this` in `p`.
    Method(Term<L>, Term<L>),
    This,
    /// `deeper p`, in which `depth` is one more.
    Deeper(Term<L>),
    Depth,
}

impl<L> Typed for Own<L> {
    fn check(&self, _: &mut Checker, _: Span) -> Checked {
        unreachable!("the language is prechecked")
    }
}

impl<S, D, L> Equations<S> for Own<L>
where
    S: ValueStage<Dynamic = D> + HasEnv<Depth>,
    D: Store + Heap + Functions,
    L: Semantics<S>,
{
    fn meaning(self, at: Span) -> impl Meta<S> {
        mdo! {
            match self {
                Self::Var(name, value, body) => {
                    let boxed = Usage::read_by(|cell, _| D::load(cell, D::constant(0)))
                        .assigned_by(|cell, v, _| D::store(cell, D::constant(0), v));
                    value <- meaning(value);
                    cell <- dynamic { v <- value; D::record(vec![v], at) };
                    bind_value(name, boxed, cell, meaning(body))
                }
                Self::Method(receiver, body) => {
                    let this = Binding::held(Function::<D>::CLOSURE, Usage::read_by(|closure, _| D::captured(closure, 0)));
                    receiver <- meaning(receiver);
                    closure <- Closure::define(0, 1, bind_name("this".into(), this, meaning(body.in_tail_position())));
                    dynamic { r <- receiver; closure.make(vec![r], at) }
                }
                Self::This => { this <- lookup("this".into(), at); this.read(at) }
                Self::Deeper(body) => local(|depth: &Depth| Depth(depth.0 + 1), meaning(body)),
                Self::Depth => boost(asks(|depth: &Depth| depth.0)),
            }
        }
    }
}

language! { struct Objects: ValueStage { Exp, Imp, Block, Lambda, Let, Own } static { Env<Depth> } }

fn load(text: &str) -> Result<Program, Diagnostic> {
    let grammar = Grammar::<Objects>::default()
        .exp()
        .imp()
        .block()
        .lambda()
        .let_in()
        .keywords(["do"])
        .prefix("var", Level::Statement, |parser| {
            let name = parser.name()?;
            parser.expect("=")?;
            Ok(Own::Var(name, parser.phrase_until("in")?, parser.phrase()?))
        })
        .prefix("method", Level::Statement, |parser| {
            Ok(Own::Method(parser.phrase_until("do")?, parser.phrase()?))
        })
        .prefix("this", Level::Atom, |_| Ok(Own::This))
        .prefix("deeper", Level::Statement, |parser| {
            parser.phrase().map(Own::Deeper)
        })
        .prefix("depth", Level::Atom, |_| Ok(Own::Depth));
    let interface = Interface::new(Vec::new(), Some(Sort::Integer));
    Program::prechecked(grammar.parse(text)?, interface, Default::default())
}

#[test]
fn own_forms_capture_and_are_captured() {
    for (text, expected) in [
        (
            "let add = (var n = 1 in fun (k) -> (fun () -> n := n + k)(); n) in add(10) + add(100)",
            "122\n",
        ),
        ("let k = 5 in (method 30 do fun () -> this + k)()()", "35\n"),
        (
            "let f = (deeper fun () -> deeper fun () -> depth) in (deeper deeper deeper f()()) * 10 + depth",
            "20\n",
        ),
    ] {
        let program = load(text).unwrap();
        assert_eq!(
            agreed_collecting(&program, &Settings::default()).to_string(),
            expected,
            "{text}"
        );
        // Trials watch each subterm, which takes the scope to another stage and back.
        let report = Trials::default()
            .cases(1)
            .compare(Just(Sample::new(text)), |_| {
                Ok::<_, Diagnostic>(Readings::of(&program))
            });
        assert!(report.passed(), "{report}");
    }
}

#[test]
fn a_prechecked_program_is_rejected_by_its_static_part() {
    for (text, message) in [
        (
            "let a = 1 in fun () -> a := 2",
            "this assigns to what is not a variable",
        ),
        ("fun () -> fun () -> a", "`a` is not declared"),
    ] {
        assert_eq!(load(text).unwrap_err().message, message);
    }
}
