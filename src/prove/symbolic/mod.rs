//! The dynamic monad whose values are formulas. One run of it covers every starting state.
//!
//! It runs a language's own equations and knows only capabilities. The run has one [`State`](state::State),
//! whose path says which values of the unknowns lead to it. A test with no known result runs both branches
//! and merges their states, so formulas grow with the program and not with its paths. Whatever must hold is
//! noted as a [`Duty`], and assumed from there on.
//!
//! | to learn how it reads | see |
//! |---|---|
//! | a branch, an exception, a jump | `control` |
//! | a loop: cut at an invariant, or unrolled | `loops` |
//! | a call: cut at a contract, or followed | `calls` |
//! | an assertion | `conditions` |

mod calls;
mod capabilities;
mod conditions;
mod control;
mod exploration;
mod findings;
mod forgetting;
mod limits;
mod loops;
mod path;
#[cfg(test)]
pub(crate) mod planted;
mod state;
mod unmodelled;

use std::ops::{Deref, DerefMut};
use std::rc::Rc;

pub(super) use self::exploration::{Approach, Exploration, Unrolling};
pub(super) use self::findings::{Changing, Duty, Unexplained};

use super::logic::Word;
use crate::block::prelude::*;
use crate::monad::{Context, primitive};
use crate::program::Program;
use crate::stage::{BoxedMeta, Staging};
use crate::target::Cell;

/// No run goes on from here: the path is dead, has left for elsewhere, or is not followed.
#[derive(Clone, Debug)]
pub struct Ended;

stack! {
    /// The prover's dynamic monad. It has every capability of the library, and is named only to give it one of
    /// your own.
    pub struct Symbolic {
        Except<Ended>,
        #[doc(hidden)]
        exploration: State<Exploration>,
    }
}

/// A subterm, each time that it is staged.
pub(super) struct Place {
    pub(super) at: Span,
    scope: Scope<Staging<Symbolic>>,
}

impl Place {
    /// The variables that it sees, in the order of their cells.
    fn names(&self) -> Vec<(String, Cell)> {
        let mut cells = self.scope.cells();
        cells.sort_by_key(|(_, cell)| (cell.level, cell.offset));
        // A translation tells the names that it makes apart by what follows a `#`, and hides one that starts so.
        let written = |name: &str| name.split('#').next().unwrap_or_default().to_owned();
        cells
            .into_iter()
            .map(|(name, cell)| (written(&name), cell))
            .filter(|(name, _)| !name.is_empty())
            .collect()
    }
}

/// A program after its static part.
pub(super) struct Staged {
    code: Phrase<Symbolic>,
    /// Where its text starts.
    start: usize,
}

impl Staged {
    /// Each subterm's code tells the run where it is, and which names it sees.
    pub(super) fn of<L: Semantics<Staging<Symbolic>>>(
        program: &Program,
    ) -> Result<Self, Diagnostic> {
        let watch = |at, equation: BoxedMeta<Staging<Symbolic>>| {
            let placed = move |(scope, code): (_, Phrase<Symbolic>)| {
                let place = Rc::new(Place { at, scope });
                steer(move |run| {
                    let outer = run.place.replace(place);
                    let value = run.follow(&code);
                    run.place = outer;
                    value
                })
                .boxed()
            };
            map(zip(ask::<Scope<Staging<Symbolic>>>(), equation), placed).boxed()
        };
        let (code, start) = program.watched_code::<L, Symbolic>(Rc::new(watch))?;
        Ok(Self { code, start })
    }

    pub(super) fn explore(&self, mut exploration: Exploration) -> Exploration {
        exploration.text_start = self.start;
        let mut exploration = Symbolic { exploration }
            .run(self.code.clone())
            .layers
            .exploration;
        exploration.finish();
        exploration
    }
}

/// An exploration that can run code. Its methods give `None` where no run goes on, and then leave a state
/// that means nothing.
struct Run<'a>(&'a mut Context<Symbolic>);

impl Run<'_> {
    fn follow(&mut self, code: &Phrase<Symbolic>) -> Option<Word> {
        attempt::<Ended, _, _>(code.clone()).step(self.0).ok()?.ok()
    }
}

impl Deref for Run<'_> {
    type Target = Exploration;

    fn deref(&self) -> &Exploration {
        &self.0.layers().exploration
    }
}

impl DerefMut for Run<'_> {
    fn deref_mut(&mut self) -> &mut Exploration {
        &mut self.0.layers_mut().exploration
    }
}

/// A capability, as a function of the run.
fn steer<A: Value>(
    action: impl FnOnce(&mut Run<'_>) -> Option<A> + Value,
) -> impl Comp<Symbolic, A> {
    primitive(
        move |context: &mut Context<Symbolic>| match action(&mut Run(context)) {
            Some(result) => Ok(result),
            None => throw(Ended).step(context),
        },
    )
}
