//! Expressions that are thrifty with temporaries: the thesis's section 3.3, as metacomputations.

use super::pass_separated::hold;
use crate::block::Exp;
use crate::block::prelude::*;
use crate::target::Cell;

/// Like [`PassSeparated`](super::PassSeparated), but only an operand that has an operation in it
/// takes a temporary, and it takes the first that is free once its value is ready.
#[derive(Debug)]
pub enum Optimizing {}

/// The code of an operand, and the temporary that it leaves its value in, if it needs one.
fn operand<S, D, L>(term: Term<L>) -> impl Comp<S, (Code<S>, Option<Cell>)>
where
    S: Stage<Dynamic = D> + HasEnv<NextCell>,
    D: Store,
    L: Semantics<S>,
{
    let is_compound = matches!(term.get::<Exp<L>>(), Some(Exp::Negate(_) | Exp::Binary(..)));
    mdo! {
        NextCell(a) <- ask::<NextCell>();
        code <- meaning(term);
        code <- if is_compound { dynamic { hold(a, code); D::read(a) } } else { pure(code) };
        pure((code, is_compound.then_some(a)))
    }
}

impl<S, D, L> Variant<Exp<L>, S> for Optimizing
where
    S: Stage<Dynamic = D> + HasEnv<NextCell>,
    D: Arithmetic + Store,
    L: Semantics<S>,
{
    fn meaning(node: Exp<L>, at: Span) -> impl Meta<S> {
        mdo! {
            match node {
                Exp::Literal(number) => dynamic { D::known(number) },
                Exp::Negate(term) => {
                    (code, a) <- operand(term);
                    dynamic { i <- code; v <- D::negate(i, at); for_each(a, D::free); pure(v) }
                }
                Exp::Binary(operator, left, right) => {
                    (left, a) <- operand(left);
                    (right, b) <- with_cells(a.is_some().into(), operand(right));
                    dynamic {
                        i <- left; j <- right;
                        v <- D::binary(operator, i, j, at);
                        for_each(a.into_iter().chain(b), D::free);
                        pure(v)
                    }
                }
            }
        }
    }
}
