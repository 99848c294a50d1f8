//! A language with types of its own, and one with a checker of its own.

use metacomp::block::prelude::*;
use metacomp::block::{Exp, Output};
use metacomp::grammar::{Grammar, Level};
use metacomp::lang::Options;
use metacomp::program::Program;
use metacomp::target::{Interface, Settings, Sort};
use metacomp::verify::{Production, Productions, Readings, Trials};

use crate::support::agreed;

/// `lit e`, which is whether `e` is odd, and `box e`, which hides a value.
#[derive(Clone)]
enum Lamp<L> {
    Lit(Term<L>),
    Boxed(Term<L>),
}

fn lamp() -> Type {
    Type::own("lamp", [], Sort::Boolean)
}

impl<L: Language> Typed for Lamp<L> {
    fn check(&self, checker: &mut Checker, _: Span) -> Checked {
        match self {
            Self::Lit(number) => checker.expect(number, Type::Integer).and(Ok(lamp())),
            Self::Boxed(inner) => Ok(Type::own("box", [checker.check(inner)?], None)),
        }
    }
}

impl<S: Stage<Dynamic = D>, D: Arithmetic, L: Semantics<S>> Equations<S> for Lamp<L> {
    fn meaning(self, at: Span) -> impl Meta<S> {
        mdo! {
            match self {
                Self::Boxed(inner) => meaning(inner),
                Self::Lit(number) => {
                    number <- meaning(number);
                    dynamic {
                        i <- number;
                        rest <- D::binary(Operator::Remainder, i, D::constant(2), at);
                        D::compare(Comparison::NotEqual, rest, D::constant(0))
                    }
                }
            }
        }
    }
}

language! { struct Lamps { Exp, Output, Lamp } }

fn grammar() -> Grammar<Lamps> {
    Grammar::default()
        .exp()
        .output()
        .prefix("lit", Level::Unary, |parser| {
            parser.term(Level::Unary).map(Lamp::Lit)
        })
        .prefix("box", Level::Unary, |parser| {
            parser.term(Level::Unary).map(Lamp::Boxed)
        })
}

#[test]
fn a_value_of_an_own_type_is_shown_as_the_type_says() {
    for (text, shown) in [
        ("lit 3", "true\n"),
        ("print lit 4", "false\n"),
        ("box 1", ""),
    ] {
        let program = grammar().load(text, &Options::default()).unwrap();
        assert_eq!(agreed(&program, &Settings::default()).to_string(), shown);
    }
}

#[test]
fn errors_name_an_own_type() {
    let error = |text: &str| {
        grammar()
            .load(text, &Options::default())
            .unwrap_err()
            .to_string()
    };
    assert_eq!(
        error("1 + lit 1"),
        "expected an integer, found a value of type `lamp`"
    );
    assert_eq!(
        error("print box box lit 1"),
        "expected an integer or a boolean, found a value of type `box(box(lamp))`"
    );
    let deep = error(&format!("-{}1", "box ".repeat(19_000)));
    assert_eq!(deep.matches("box(").count(), 19_000);
}

#[test]
fn programs_of_an_own_type_are_generated() {
    let lamps = [
        Production::new("lit e", lamp(), "lit $int:9"),
        Production::new("lit 1", lamp(), "lit 1"),
        Production::new("print", Type::Command, "print $lamp"),
        Production::new("print 0", Type::Command, "print 0"),
    ];
    let programs = Productions::default().exp().block("Lamp", lamps);
    let report = Trials::default()
        .cases(30)
        .compare(programs.results([Type::Command]), |sample| {
            let program = grammar().load(sample.text(), &sample.into());
            program.map(|program| Readings::of(&program))
        });
    assert!(report.passed(), "{report}");
    assert!(
        report
            .coverage
            .iter()
            .any(|(_, name, tally)| name == "lit e" && tally.ran > 0)
    );
}

#[test]
fn an_own_checker_tells_the_blocks_what_it_found() {
    let term = grammar().parse("print 1").unwrap();
    let Some(Output::<Lamps>::Print(value)) = term.get() else {
        panic!("not a `print`");
    };
    value.assume_type(Type::Boolean);
    let program = Program::prechecked(term, Interface::default(), Default::default()).unwrap();
    assert_eq!(agreed(&program, &Settings::default()).printed, ["true"]);
}
