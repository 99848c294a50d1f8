//! A language whose declarations are statements, and that has static state.

use std::rc::Rc;

use metacomp::block::prelude::*;
use metacomp::block::{Block, Declaration, Exp, Imp, Linkage, Output, Procedure};
use metacomp::frontend::{Frontend, LoadError, Options};
use metacomp::grammar::{Comment, Grammar, Level, Parser};
use metacomp::program::Program;
use metacomp::syntax::Layout;

#[derive(Clone, Default)]
struct Issued(i64);

#[derive(Clone)]
enum Sales<L> {
    /// `serial`: each in the text is the next number, up to 9.
    Serial,
    /// `var x = e; body`: `x` is a cell that starts at `e`, which may not be 0.
    Var(Symbol, Term<L>, Term<L>),
}

impl<L: Language> Typed for Sales<L> {
    fn check(&self, checker: &mut Checker, _: Span) -> Checked {
        match self {
            Self::Serial => Ok(Type::Integer),
            Self::Var(name, value, body) => {
                checker.expect(value, Type::Integer)?;
                checker.with(name, Type::Variable, |checker| checker.tail(body))
            }
        }
    }
}

impl<S, D, L> Equations<S> for Sales<L>
where
    S: FullStage<Dynamic = D> + HasState<Issued>,
    D: Arithmetic + Store,
    L: Semantics<S>,
{
    fn meaning(self, at: Span) -> impl Meta<S> {
        mdo! {
            match self {
                Self::Serial => {
                    Issued(last) <- get::<Issued>();
                    put(Issued(last + 1));
                    if last == 9 { throw(Diagnostic::new("sold out", at)) } else { boost(pure(last + 1)) }
                }
                Self::Var(name, value, body) => {
                    NextCell(cell) <- ask::<NextCell>();
                    value <- meaning(value);
                    body <- with_cells(1, bind_name(name, Binding::Variable(cell), meaning(body)));
                    dynamic {
                        first <- value;
                        // It faults if it is replayed with the result of a statement.
                        D::binary(Operator::Divide, D::constant(1), first.clone(), at);
                        D::alloc(cell);
                        D::write(cell, first);
                        result <- body;
                        D::free(cell);
                        pure(result)
                    }
                }
            }
        }
    }
}

language! {
    struct Till { Sales, Exp, Imp, Block, Output, Procedure }
    static { State<Issued> }
}

/// `fn f { e } body`
fn function(parser: &mut Parser<'_, Till>) -> Result<Procedure<Till>, Diagnostic> {
    let name = parser.name()?;
    parser.expect("{")?;
    let declaration = Declaration {
        linkage: Linkage::Closed,
        name,
        parameters: Vec::new(),
        result: Type::Integer,
        body: parser.phrase_until("}")?,
    };
    Ok(Procedure::Declare(Rc::new(declaration), parser.phrase()?))
}

/// The language, with `;` after each statement or between two.
#[derive(Clone, Copy)]
pub enum Tills {
    Terminated,
    Separated,
}

impl Tills {
    fn grammar(self) -> Grammar<Till> {
        let grammar = match self {
            Self::Terminated => Grammar::default().terminator(";", Imp::sequence),
            Self::Separated => Grammar::default().separator(";", Imp::sequence),
        };
        grammar
            .comments([Comment::line("#"), Comment::block("/*", "*/")])
            .integers(|number| Till::from(Exp::Literal(number)))
            .names(|name| Till::from(Block::Name(name)))
            .infix("+", Level::Sum, |left, right| {
                Exp::Binary(Operator::Add, left, right)
            })
            .after_name("=", Level::Statement, |name, parser| {
                Ok(Imp::Assign(name, parser.term(Level::Sum)?))
            })
            .prefix("serial", Level::Atom, |_| Ok(Sales::Serial))
            .prefix("show", Level::Statement, |parser| {
                parser.term(Level::Sum).map(Output::Print)
            })
            .prefix("{", Level::Statement, |parser| {
                Ok(Imp::Sequence(
                    parser.phrase_until("}")?,
                    Term::unplaced(Imp::Skip),
                ))
            })
            .prefix("fn", Level::Statement, function)
            .prefix("var", Level::Statement, |parser| {
                let name = parser.name()?;
                parser.expect("=")?;
                let value = parser.term(Level::Sum)?;
                parser.expect(";")?;
                Ok(Sales::Var(name, value, parser.phrase()?))
            })
    }
}

impl Frontend for Tills {
    fn name(&self) -> &str {
        match self {
            Self::Terminated => "terminated",
            Self::Separated => "separated",
        }
    }

    fn load(&self, text: &str, options: &Options) -> Result<Program, LoadError> {
        self.grammar().load(text, options)
    }

    fn format(&self, text: &str, layout: Layout) -> Result<String, Diagnostic> {
        self.grammar().format(text, layout)
    }
}
