//! Src with a block that uses a state, an environment, a log and an error of the language's own.

use metacomp::block::prelude::*;
use metacomp::block::{Block, Bool, ControlFlow, Exp, Imp, Output, Procedure};
use metacomp::lang::src::{Grammar, Level};

name!(pub Issued: i64; pub Depth: i64; pub Spent: i64);

#[derive(Clone)]
pub struct Forbidden;

impl From<Forbidden> for Diagnostic {
    fn from(_: Forbidden) -> Self {
        Self::unplaced("this is forbidden").with_help("take it out")
    }
}

#[derive(Clone)]
pub enum Ticket<L> {
    /// `ticket`: the next number of a supply. It is logged.
    Take,
    /// `spent`: how many tickets were taken, with those that `otherwise` gave back.
    Spent,
    /// `depth`: how many `deeper`s it is written in.
    Depth,
    /// `deeper e`
    Deeper(Term<L>),
    /// `forbidden`
    Forbidden,
    /// `e otherwise e`: the second, if the first has a `forbidden` in it.
    Otherwise(Term<L>, Term<L>),
}

impl<L: Language> Typed for Ticket<L> {
    fn check(&self, checker: &mut Checker, _: Span) -> Checked {
        match self {
            Self::Deeper(body) => checker.tail(body),
            Self::Otherwise(first, second) => {
                let found = checker.check(first)?;
                checker.expect(second, found)
            }
            _ => Ok(Type::Integer),
        }
    }
}

impl<S, D: Dynamic, L: Semantics<S>> Equations<S> for Ticket<L>
where
    S: Stage<Dynamic = D> + HasState<Issued> + HasState<Spent> + HasEnv<Depth>,
    S: HasWriter<Vec<i64>> + HasExcept<Forbidden>,
{
    fn meaning(self, _: Span) -> impl Meta<S> {
        mdo! {
            match self {
                Self::Take => {
                    number <- Issued::modify(|issued| { *issued += 1; *issued });
                    Spent::modify(|spent| *spent += 1);
                    tell(vec![number]);
                    dynamic { D::known(number) }
                }
                Self::Spent => boost(Spent::get()),
                Self::Depth => boost(Depth::ask()),
                Self::Deeper(body) => Depth::local(|depth| depth + 1, meaning(body)),
                Self::Forbidden => throw(Forbidden),
                Self::Otherwise(first, second) => catch(meaning(first), |Forbidden| meaning(second)),
            }
        }
    }
}

language! {
    pub struct Tickets { Exp, Imp, Block, Bool, ControlFlow, Output, Procedure, Ticket }
    static { Env<Depth>, State<Issued>, Writer<Vec<i64>>, Except<Forbidden>, State<Spent> }
}

pub fn grammar() -> Grammar<Tickets> {
    Grammar::src()
        .prefix("ticket", Level::Atom, |_| Ok(Ticket::Take))
        .prefix("spent", Level::Atom, |_| Ok(Ticket::Spent))
        .prefix("depth", Level::Atom, |_| Ok(Ticket::Depth))
        .prefix("forbidden", Level::Atom, |_| Ok(Ticket::Forbidden))
        .prefix("deeper", Level::Unary, |parser| {
            parser.term(Level::Unary).map(Ticket::Deeper)
        })
        .infix("otherwise", Level::Or, Ticket::Otherwise)
}
