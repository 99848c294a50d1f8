//! The compilation semantics `C[-]` (the thesis's A.3, corrected). Imp and Block are as in `S[-]`.

use crate::block::prelude::*;
use crate::block::{Bool, ControlFlow, Exp};
use crate::target::Cell;

/// `C[-]`: every intermediate value goes through a temporary, and control flow through labels, a
/// code store and `callcc`.
#[derive(Debug)]
pub enum PassSeparated {}

/// Runs `code` and keeps its value in a new cell.
pub(super) fn hold<D: Store>(cell: Cell, code: Phrase<D>) -> impl Comp<D, ()> {
    mdo! { i <- code; D::alloc(cell); D::write(cell, i) }
}

/// Holds the operands in the next two cells, and applies `operation` to those.
fn both<S, D, L, C>(
    left: Term<L>,
    right: Term<L>,
    operation: impl FnOnce(D::Value, D::Value) -> C + Value,
) -> impl Meta<S>
where
    S: Stage<Dynamic = D> + HasEnv<NextCell>,
    D: Store,
    L: Semantics<S>,
    C: Comp<D, D::Value>,
{
    mdo! {
        NextCell(a) <- ask::<NextCell>();
        let b = a.after(1);
        left <- with_cells(2, meaning(left));
        right <- with_cells(2, meaning(right));
        dynamic {
            hold(a, left); hold(b, right);
            i <- D::read(a); j <- D::read(b);
            v <- operation(i, j);
            D::free(a); D::free(b);
            pure(v)
        }
    }
}

impl<S, D, L> Variant<Exp<L>, S> for PassSeparated
where
    S: Stage<Dynamic = D> + HasEnv<NextCell>,
    D: Arithmetic + Store,
    L: Semantics<S>,
{
    fn meaning(node: Exp<L>, at: Span) -> impl Meta<S> {
        mdo! {
            match node {
                Exp::Literal(number) => dynamic { D::known(number) },
                Exp::Negate(operand) => {
                    NextCell(a) <- ask::<NextCell>();
                    operand <- with_cells(1, meaning(operand));
                    dynamic { hold(a, operand); i <- D::read(a); v <- D::negate(i, at); D::free(a); pure(v) }
                }
                Exp::Binary(operator, left, right) => both(left, right, move |i, j| D::binary(operator, i, j, at)),
            }
        }
    }
}

impl<S, D, L> Variant<Bool<L>, S> for PassSeparated
where
    S: Stage<Dynamic = D> + HasEnv<NextCell>,
    D: Arithmetic + Store + Branching,
    L: Semantics<S>,
{
    fn meaning(node: Bool<L>, at: Span) -> impl Meta<S> {
        mdo! {
            match node {
                Bool::Compare(comparison, left, right) => both(left, right, move |i, j| D::compare(comparison, i, j)),
                connective => connective.meaning(at),
            }
        }
    }
}

impl<S, D, L> Variant<ControlFlow<L>, S> for PassSeparated
where
    S: Stage<Dynamic = D> + HasState<NextLabel>,
    D: Branching + Jumps,
    L: Semantics<S>,
{
    fn meaning(node: ControlFlow<L>, at: Span) -> impl Meta<S> {
        mdo! {
            match node {
                ControlFlow::IfThen(test, body) => {
                    (exit, then) <- zip(fresh_label(), fresh_label());
                    test <- meaning(test);
                    body <- meaning(body);
                    dynamic {
                        D::callcc(move |k| mdo! {
                            D::update_code(exit, D::throw(k, D::constant(0)));
                            D::update_code(then, mdo! { body; D::jump(exit) });
                            D::branch(test, D::jump(then), D::jump(exit))
                        })
                    }
                }
                ControlFlow::IfElse(test, yes, no) => {
                    (then, otherwise) <- zip(fresh_label(), fresh_label());
                    test <- meaning(test);
                    yes <- meaning(yes);
                    no <- meaning(no);
                    dynamic {
                        D::callcc(move |k| mdo! {
                            D::update_code(then, mdo! { v <- yes; D::throw(k, v) });
                            D::update_code(otherwise, mdo! { v <- no; D::throw(k, v) });
                            D::branch(test, D::jump(then), D::jump(otherwise))
                        })
                    }
                }
                ControlFlow::While(test, body) => {
                    ((exit, turn), head) <- zip(zip(fresh_label(), fresh_label()), fresh_label());
                    test <- meaning(test);
                    body <- meaning(body);
                    dynamic {
                        D::callcc(move |k| mdo! {
                            D::update_code(exit, D::throw(k, D::constant(0)));
                            D::update_code(turn, mdo! { D::tick(at); body; D::jump(head) });
                            D::update_code(head, mdo! { D::branch(test, D::jump(turn), D::skip()); D::jump(exit) });
                            D::jump(head)
                        })
                    }
                }
            }
        }
    }
}
