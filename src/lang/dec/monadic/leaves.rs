//! The surface language's external functions, as the blocks' own operations, which every dynamic monad has.

use std::rc::Rc;

use super::lower::{Leaves, Structure};
use crate::block::{Block, Bool, Exp, Imp, Term};
use crate::lang::dec::external::Import;
use crate::lang::dec::standard::Standard;
use crate::syntax::Span;

pub(super) fn standard<L: Structure + From<Exp<L>> + From<Bool<L>>>() -> Leaves<L> {
    Leaves {
        value: |value, at| Term::new(Exp::Literal(value.word()), at),
        external: operation,
    }
}

fn operation<L: Structure + From<Exp<L>> + From<Bool<L>>>(
    import: &Rc<Import>,
    arguments: Vec<Term<L>>,
    at: Span,
) -> Term<L> {
    let argument = |index: usize| arguments[index].clone();
    match import
        .standard
        .as_ref()
        .expect("the parser makes only standard external functions")
    {
        Standard::Binary(operator) => {
            Term::new(Exp::Binary(*operator, argument(0), argument(1)), at)
        }
        Standard::Compare(comparison) => {
            Term::new(Bool::Compare(*comparison, argument(0), argument(1)), at)
        }
        Standard::Negate => Term::new(Exp::Negate(argument(0)), at),
        Standard::Not => Term::new(Bool::Not(argument(0)), at),
        Standard::Read(cell) => Term::new(Block::Name(cell.name.clone()), at),
        Standard::Write(cell) => Term::new(Imp::Assign(cell.name.clone(), argument(0)), at),
        Standard::Discard => argument(0),
    }
}
