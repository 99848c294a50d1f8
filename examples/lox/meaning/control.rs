//! Sequences, choices, loops and `print`. The grammar turns `for` into `while`.

use super::value::*;

#[derive(Clone)]
pub enum Control<L> {
    Sequence(Rc<[Term<L>]>),
    If(Term<L>, Term<L>, Term<L>),
    While(Term<L>, Term<L>),
    And(Term<L>, Term<L>),
    Or(Term<L>, Term<L>),
    Print(Term<L>),
}
impl<L> Typed for Control<L> {}

impl<S: Stage<Dynamic = D>, D: Machine, L: Semantics<S>> Equations<S> for Control<L> {
    fn meaning(self, at: Span) -> impl Meta<S> {
        mdo! { match self {
            Self::Sequence(statements) => {
                statements <- traverse(statements.to_vec(), meaning);
                dynamic { for statement in statements { statement; } D::skip() }
            }
            Self::If(test, yes, no) => {
                test <- meaning(test); yes <- meaning(yes); no <- meaning(no);
                dynamic { v <- test; D::branch(is_truthy(v), yes, no) }
            }
            Self::While(test, body) => {
                test <- meaning(test); body <- meaning(body);
                dynamic { D::repeat_while(bind(test, is_truthy), body, at) }
            }
            Self::And(x, y) => {
                x <- meaning(x); y <- meaning(y); dynamic { a <- x; D::branch(is_truthy(a), y, pure(a)) }
            }
            Self::Or(x, y) => {
                x <- meaning(x); y <- meaning(y); dynamic { a <- x; D::branch(is_truthy(a), pure(a), y) }
            }
            Self::Print(x) => { x <- meaning(x); dynamic { v <- x; f <- D::read(PRINT); D::apply(f, vec![v], at) } }
        } }
    }
}
