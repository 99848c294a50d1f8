//! Block: local variables, and the use of names (the thesis's Fig 4.7).

use super::prelude::*;

/// Block structure.
#[derive(Clone, Debug)]
pub enum Block<L> {
    /// `new x in p`: `x` starts at 0, and lives in the next free cell while `p` runs.
    New(Symbol, Term<L>),
    /// `x`: a variable's value, an argument, or a call of a procedure with no parameters.
    Name(Symbol),
}

impl<L: Language> Typed for Block<L> {
    fn check(&self, checker: &mut Checker, at: Span) -> Checked {
        match self {
            Self::New(name, body) => {
                checker.with(name, Type::Variable, |checker| checker.tail(body))
            }
            Self::Name(name) => checker.check_use::<L>(name, &[], at),
        }
    }

    fn in_tail_position(&self) -> Option<Self> {
        Some(match self {
            Self::New(name, body) => Self::New(name.clone(), body.in_tail_position()),
            Self::Name(_) => return None,
        })
    }
}

impl<S, D, L> Equations<S> for Block<L>
where
    S: Stage<Dynamic = D> + HasEnv<Scope<S>> + HasEnv<NextCell> + HasExcept<Diagnostic>,
    D: Store,
    L: Semantics<S>,
{
    fn meaning(self, at: Span) -> impl Meta<S> {
        mdo! {
            match self {
                Self::New(name, body) => {
                    NextCell(cell) <- ask::<NextCell>();
                    body <- with_cells(1, bind_name(name, Binding::Variable(cell), meaning(body)));
                    dynamic { D::alloc(cell); v <- body; D::free(cell); pure(v) }
                }
                Self::Name(name) => {
                    binding <- lookup(name, at);
                    binding.read(at)
                }
            }
        }
    }
}

/// The name, if `term` is nothing else.
pub(super) fn bare_name<L: Language>(term: &Term<L>) -> Option<&Symbol> {
    if let Some(Block::<L>::Name(name)) = term.get() {
        Some(name)
    } else {
        None
    }
}
