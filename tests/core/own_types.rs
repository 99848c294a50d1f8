//! A language with types of its own, and one with a checker of its own.

use std::rc::Rc;

use metacomp::block::prelude::*;
use metacomp::block::{Block, Declaration, Exp, Imp, Linkage, Output, Procedure};
use metacomp::grammar::{Grammar, Level};
use metacomp::lang::Options;
use metacomp::program::Program;
use metacomp::target::{Interface, Settings, Sort};
use metacomp::verify::{Production, Productions, Readings, Trials};

use crate::support::agreed;

/// `lit e` is whether `e` is odd, `box e` hides a value, and `var x = e in p` declares a variable of any type.
#[derive(Clone)]
enum Lamp<L> {
    Lit(Term<L>),
    Boxed(Term<L>),
    Var(Symbol, Term<L>, Term<L>),
}

fn lamp() -> Type {
    Type::own("lamp", [], Sort::Boolean)
}

impl<L: Language> Typed for Lamp<L> {
    fn check(&self, checker: &mut Checker, _: Span) -> Checked {
        match self {
            Self::Lit(number) => checker.expect(number, Type::Integer).and(Ok(lamp())),
            Self::Boxed(inner) => Ok(Type::own("box", [checker.check(inner)?], None)),
            Self::Var(name, value, body) => {
                let declared = checker.check(value)?.variable();
                checker.with(name, declared, |checker| checker.tail(body))
            }
        }
    }
}

impl<S: FullStage<Dynamic = D>, D: Arithmetic + Store, L: Semantics<S>> Equations<S> for Lamp<L> {
    fn meaning(self, at: Span) -> impl Meta<S> {
        mdo! {
            match self {
                Self::Boxed(inner) => meaning(inner),
                Self::Var(name, value, body) => {
                    NextCell(cell) <- ask::<NextCell>();
                    value <- meaning(value);
                    body <- with_cells(1, bind_name(name, Binding::Variable(cell), meaning(body)));
                    dynamic { v <- value; D::alloc(cell); D::write(cell, v); result <- body; D::free(cell); pure(result) }
                }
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

language! { struct Lamps { Exp, Imp, Block, Output, Procedure, Lamp } }

fn grammar() -> Grammar<Lamps> {
    Grammar::default()
        .exp()
        .imp()
        .block()
        .output()
        .procedures()
        .prefix("$", Level::Unary, |parser| {
            parser.term(Level::Unary).map(Lamp::Lit)
        })
        .prefix("var", Level::Statement, |parser| {
            let (name, _) = (parser.name()?, parser.expect("=")?);
            Ok(Lamp::Var(
                name,
                parser.phrase_until("in")?,
                parser.phrase()?,
            ))
        })
        // `proc value x = p in p` declares `f`, of one lamp that passes as the word says.
        .prefix("proc", Level::Statement, |parser| {
            let passed = match &*parser.name()? {
                "value" => lamp().by_value(),
                "variable" => lamp().variable(),
                _ => lamp(),
            };
            let (parameters, _) = (vec![(parser.name()?, passed)], parser.expect("=")?);
            let declaration = Declaration {
                linkage: Linkage::Closed,
                name: "f".into(),
                parameters,
                result: Type::Command,
                body: parser.phrase_until("in")?,
            };
            Ok(Procedure::Declare(Rc::new(declaration), parser.phrase()?))
        })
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
fn an_own_type_has_variables_and_passes_in_every_way() {
    for (text, printed) in [
        ("var x = lit 1 in x := lit 2; print x", "false"),
        (
            "proc name x = print x; print x in f(print 7; lit 1)",
            "7 true 7 true",
        ),
        (
            "proc value x = print x; print x in f(print 7; lit 1)",
            "7 true true",
        ),
        (
            "proc variable x = x := lit 1 in var y = lit 0 in f(y); print y",
            "true",
        ),
    ] {
        let program = grammar().load(text, &Options::default()).unwrap();
        assert_eq!(
            agreed(&program, &Settings::default()).printed.join(" "),
            printed
        );
    }
}

#[test]
fn a_type_that_an_error_hides_causes_no_more() {
    let errors = grammar().load(
        "var x = q in var y = x in x := lit 1; y := box 1; print -y; -lit 0",
        &Options::default(),
    );
    let errors = errors.unwrap_err().to_string();
    assert_eq!(errors.lines().count(), 2, "{errors}");
    assert!(errors.starts_with("`q` is not declared") && errors.ends_with("`lamp`"));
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
    assert_eq!(
        error("proc variable x = skip in new y in f(y)"),
        "expected a variable of type `lamp`, found a variable"
    );
    let deep = error(&format!("-{}1", "box ".repeat(19_000)));
    assert_eq!(deep.matches("box(").count(), 19_000);
}

#[test]
fn programs_of_an_own_type_are_generated() {
    let lamps = [
        Production::new("lit e", lamp(), "lit $int:9"),
        Production::new("lit 1", lamp(), "$$1"),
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
