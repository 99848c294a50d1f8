//! hours: sums of working time, in which a time is not a number.

use std::process::ExitCode;

use metacomp::block::prelude::*;
use metacomp::block::{Assertion, Block, Bool, ControlFlow, Exp, Imp, Output};
use metacomp::frontend::{Analysis, Frontend, LoadError, Options};
use metacomp::grammar::{Comment, Grammar, Level, TokenClass};
use metacomp::program::Program;
use metacomp::syntax::Layout;
use metacomp::target::Sort;
use metacomp::verify::proptest::strategy::{BoxedStrategy, Strategy};
use metacomp::verify::{Production, Productions, Sample};

/// A time is held and shown as its minutes.
fn time() -> Type {
    Type::own("time", [], Sort::Integer)
}

#[derive(Clone)]
enum Time<L> {
    Minutes(i64),
    Binary(Operator, Term<L>, Term<L>),
    Greater(Term<L>, Term<L>),
    Let(Symbol, Term<L>, Term<L>),
}

impl<L: Language> Typed for Time<L> {
    fn check(&self, checker: &mut Checker, at: Span) -> Checked {
        use Operator::{Add, Divide, Multiply, Subtract};
        match self {
            Self::Minutes(_) => Ok(time()),
            Self::Binary(operator, left, right) => {
                let (left, right) = (checker.check(left)?, checker.check(right)?);
                let are_alike = left == right && (left == time() || left == Type::Integer);
                match operator {
                    Add | Subtract if are_alike => Ok(left),
                    Divide if are_alike => Ok(Type::Integer),
                    Multiply if left == Type::Integer && (are_alike || right == time()) => {
                        Ok(right)
                    }
                    _ => {
                        let (left, right) = (left.described(), right.described());
                        let message =
                            format!("`{}` cannot join {left} and {right}", operator.symbol());
                        Err(Diagnostic::new(message, at))
                    }
                }
            }
            Self::Greater(left, right) => {
                checker.expect(left, time())?;
                checker.expect(right, time()).and(Ok(Type::Boolean))
            }
            Self::Let(name, value, body) => {
                let declared = checker.check(value)?;
                checker.with(name, declared, |checker| checker.tail(body))
            }
        }
    }
}

impl<S, D, L> Equations<S> for Time<L>
where
    S: FullStage<Dynamic = D>,
    D: Arithmetic + Branching + Store,
    L: Semantics<S>,
{
    fn meaning(self, at: Span) -> impl Meta<S> {
        mdo! {
            match self {
                Self::Minutes(minutes) => dynamic { D::known(minutes) },
                Self::Binary(operator, left, right) => Exp::Binary(operator, left, right).meaning(at),
                Self::Greater(left, right) => Bool::Compare(Comparison::Greater, left, right).meaning(at),
                Self::Let(name, value, body) => {
                    NextCell(cell) <- ask::<NextCell>();
                    value <- meaning(value);
                    body <- with_cells(1, bind_name(name, Binding::Variable(cell), meaning(body)));
                    dynamic { v <- value; D::alloc(cell); D::write(cell, v); result <- body; D::free(cell); pure(result) }
                }
            }
        }
    }
}

language! { struct Blocks { Time, Exp, Block, Imp, ControlFlow, Output, Assertion } }

/// The length of the `90min` or `2h` that `text` starts with.
fn time_token(text: &str) -> Option<usize> {
    let digits = text.bytes().take_while(u8::is_ascii_digit).count();
    let unit = ["h", "min"]
        .into_iter()
        .find(|unit| text[digits..].starts_with(unit))?;
    (digits > 0).then_some(digits + unit.len())
}

fn time_literal(token: &str, at: Span) -> Result<Time<Blocks>, Diagnostic> {
    let scale = if token.ends_with('h') { 60 } else { 1 };
    let count = token.trim_end_matches(char::is_alphabetic).parse::<i64>();
    let minutes = count.ok().and_then(|count| count.checked_mul(scale));
    minutes
        .map(Time::Minutes)
        .ok_or(Diagnostic::new("this time is too long", at))
}

fn grammar() -> Grammar<Blocks> {
    let binary = |operator| move |left, right| Time::Binary(operator, left, right);
    Grammar::default()
        .control_flow()
        .output()
        .assertions()
        .comments([Comment::line("#")])
        .separator(";", Imp::sequence)
        .integers(|number| Exp::Literal(number).into())
        .names(Block::Name)
        .literal(TokenClass::Number, time_token, time_literal)
        .infix(">", Level::Comparison, Time::Greater)
        .infix("+", Level::Sum, binary(Operator::Add))
        .infix("-", Level::Sum, binary(Operator::Subtract))
        .infix("*", Level::Product, binary(Operator::Multiply))
        .infix("/", Level::Product, binary(Operator::Divide))
        .keywords(["in"])
        .prefix("let", Level::Statement, |parser| {
            let (name, _) = (parser.name()?, parser.expect("=")?);
            Ok(Time::Let(
                name,
                parser.phrase_until("in")?,
                parser.phrase()?,
            ))
        })
}

fn programs() -> Productions {
    let productions = [
        Production::new("number", Type::Integer, "$number"),
        Production::new("hours", time(), "2h"),
        Production::new("minutes", time(), "45min"),
        Production::new("time + time", time(), "($time + $time)"),
        Production::new("number * time", time(), "($int * $time)"),
        Production::new("time / time", Type::Integer, "($time / $time)"),
        Production::new("if", None, "if $time > $time then $same else $same end"),
        Production::new("let", None, "(let t = $time in print t; $same)"),
    ];
    Productions::default()
        .block("Time", productions)
        .results([time(), Type::Integer])
}

struct Hours;

impl Frontend for Hours {
    fn name(&self) -> &str {
        "hours"
    }

    fn load(&self, text: &str, options: &Options) -> Result<Program, LoadError> {
        grammar().load(text, options)
    }

    fn format(&self, text: &str, layout: Layout) -> Result<String, Diagnostic> {
        grammar().format(text, layout)
    }

    fn analyse(&self, text: &str, options: &Options) -> Analysis {
        grammar().analyse(text, options)
    }

    fn samples(&self, _: &Options) -> Result<BoxedStrategy<Sample>, LoadError> {
        Ok(programs().boxed())
    }
}

fn main() -> ExitCode {
    metacomp::cli::main(&[&Hours])
}
