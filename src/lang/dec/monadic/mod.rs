//! The monadic translation (equation 97): DEC's meaning is that of the shared blocks.

mod foreign;
mod hosted;
mod lower;

use std::rc::Rc;

use super::external::Import;
use super::standard::Standard;
use super::{Cells, Prog, Value};
use crate::block::{Block, Bool, Exp, Imp, Term};
use crate::stage::Choices;
use crate::syntax::Span;
use lower::{Leaves, Structure, lower};

/// The translation of a program of the surface language, and the variants to read it with. Its
/// external functions become the blocks' own operations, which every dynamic monad has.
pub(super) fn lower_standard<L: Structure + From<Exp<L>> + From<Bool<L>>>(
    program: &Prog<Cells>,
) -> (Term<L>, Choices) {
    let value = |value: &Value, at| Term::new(Exp::Literal(value.word()), at);
    lower(
        program,
        Leaves {
            value,
            external: standard,
        },
    )
}

fn standard<L: Structure + From<Exp<L>> + From<Bool<L>>>(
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
