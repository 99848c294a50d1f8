//! A language whose declarations have the form `.. in body`.

use metacomp::block::prelude::*;
use metacomp::block::{Block, Exp, Output};
use metacomp::frontend::{Frontend, LoadError, Options};
use metacomp::grammar::{Grammar, Level, Parser};
use metacomp::program::Program;
use metacomp::syntax::Layout;
use metacomp::target::{Line, Sort};

#[derive(Clone)]
enum Lengths<L> {
    /// `metres e`
    Metres(Term<L>),
    /// `share x = e in body`: `x` is a cell with `100 / e`, which is printed.
    Share(Symbol, Term<L>, Term<L>),
    /// `alias x = e in body`: `x` stands for `e`.
    Alias(Symbol, Term<L>, Term<L>),
}

fn metres() -> Type {
    Type::own("metres", [], Sort::Integer)
}

impl<L: Language> Typed for Lengths<L> {
    fn check(&self, checker: &mut Checker, _: Span) -> Checked {
        match self {
            Self::Metres(number) => checker.expect(number, Type::Integer).and(Ok(metres())),
            Self::Share(name, value, body) | Self::Alias(name, value, body) => {
                let found = checker.check(value)?;
                checker.with(name, found, |checker| checker.check(body))
            }
        }
    }
}

impl<S, D, L> Equations<S> for Lengths<L>
where
    S: FullStage<Dynamic = D>,
    D: Arithmetic + Store + Printing,
    L: Semantics<S>,
{
    fn meaning(self, at: Span) -> impl Meta<S> {
        mdo! {
            match self {
                Self::Metres(number) => meaning(number),
                Self::Share(name, value, body) => {
                    NextCell(cell) <- ask::<NextCell>();
                    value <- meaning(value);
                    body <- with_cells(1, bind_name(name, Binding::Variable(cell), meaning(body)));
                    dynamic {
                        parts <- value;
                        share <- D::binary(Operator::Divide, D::constant(100), parts, at);
                        D::alloc(cell);
                        D::write(cell, share);
                        D::print(Line::Number(share));
                        result <- body;
                        D::free(cell);
                        pure(result)
                    }
                }
                Self::Alias(name, value, body) => {
                    scope <- ask::<Scope<S>>();
                    let binding = Binding::phrase(move |_| local(move |_| scope, meaning(value)));
                    bind_name(name, binding, meaning(body))
                }
            }
        }
    }
}

language! { struct Survey { Exp, Block, Output, Lengths } }

type Declare = fn(Symbol, Term<Survey>, Term<Survey>) -> Lengths<Survey>;

/// The body is one operand, so it does not reach as far right as it can.
fn declaration(
    parser: &mut Parser<'_, Survey>,
    declare: Declare,
) -> Result<Lengths<Survey>, Diagnostic> {
    let name = parser.name()?;
    parser.expect("=")?;
    let value = parser.phrase_until("in")?;
    Ok(declare(name, value, parser.term(Level::Unary)?))
}

fn grammar() -> Grammar<Survey> {
    Grammar::default()
        .exp()
        .block()
        .output()
        .prefix("metres", Level::Unary, |parser| {
            parser.term(Level::Unary).map(Lengths::Metres)
        })
        .prefix("share", Level::Statement, |parser| {
            declaration(parser, Lengths::Share)
        })
        .prefix("alias", Level::Statement, |parser| {
            declaration(parser, Lengths::Alias)
        })
}

pub struct SurveyFrontend;

impl Frontend for SurveyFrontend {
    fn name(&self) -> &str {
        "survey"
    }

    fn load(&self, text: &str, options: &Options) -> Result<Program, LoadError> {
        grammar().load(text, options)
    }

    fn format(&self, text: &str, layout: Layout) -> Result<String, Diagnostic> {
        grammar().format(text, layout)
    }
}
