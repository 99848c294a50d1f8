//! How a program meets the prover.

use std::rc::Rc;

use super::proof::{Demands, Proof};
use super::prover::Prover;
use super::symbolic::{Staged, Symbolic};
use super::verdict::ProveError;
use crate::block::Semantics;
use crate::program::Program;
use crate::stage::Staging;
use crate::syntax::Diagnostic;
use crate::target::Sort;

/// A language that has a meaning in the prover's monad, as any does that keeps to the library's capabilities.
pub trait Provable: Semantics<Staging<Symbolic>> {}
impl<L: Semantics<Staging<Symbolic>>> Provable for L {}

/// Makes a program with its contracts, where the one that runs has none.
type Annotate = Box<dyn Fn() -> Result<Program, Diagnostic>>;

/// What the prover needs of a program, with its language erased.
struct Claim {
    stage: fn(&Program) -> Result<Staged, Diagnostic>,
    annotate: Option<Annotate>,
    logical_sort: Sort,
    has_promises: bool,
}

impl Program {
    /// The same program, able to be [proved](Self::prove). `L` is the language that it was made from. A grammar
    /// with [assertions](crate::grammar::Grammar::assertions) does this for the programs that it loads.
    #[must_use]
    pub fn provable<L: Provable>(self) -> Self {
        self.claiming::<L>(Sort::Integer, true)
    }

    pub(crate) fn claiming<L: Provable>(self, logical_sort: Sort, has_promises: bool) -> Self {
        self.with_claim(Claim {
            stage: Staged::of::<L>,
            annotate: None,
            logical_sort,
            has_promises,
        })
    }

    /// It is proved as the program of `L` that `annotate` makes, which must never fault.
    pub(crate) fn under_contract<L: Provable>(
        self,
        annotate: impl Fn() -> Result<Self, Diagnostic> + 'static,
        has_promises: bool,
    ) -> Self {
        self.with_claim(Claim {
            stage: Staged::of::<L>,
            annotate: Some(Box::new(annotate)),
            logical_sort: Sort::Integer,
            has_promises,
        })
    }

    fn with_claim(mut self, claim: Claim) -> Self {
        self.claim = Some(Rc::new(claim));
        self
    }

    fn claim(&self) -> Option<&Claim> {
        self.claim.as_ref()?.downcast_ref()
    }

    pub(crate) fn is_provable(&self) -> bool {
        self.claim().is_some()
    }

    /// Whether it has an assertion or a contract, as far as is known.
    pub(crate) fn has_promises(&self) -> bool {
        self.claim().is_some_and(|claim| claim.has_promises)
    }

    /// Proves or refutes that, from every starting state that meets its precondition, it keeps its promises. It
    /// needs `z3` on `PATH`, and returns within about 2 s of the time-out.
    ///
    /// ```no_run
    /// use metacomp::lang::Lang;
    /// use metacomp::prove::{Demands, Verdict};
    ///
    /// let text = "{{ X = m }} Y := 0; while X <> 0 do X := X - 1; Y := Y + 1 end {{ Y = m }}";
    /// let proof = Lang::Imp.load(text, &Default::default())?.prove(&Demands::default())?;
    /// assert_eq!(proof.verdict, Verdict::Proved);
    /// assert!(proof.invariants[0].condition.starts_with("X + Y = m"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// If it is not [`provable`](Self::provable), an equation's static part throws for the prover's monad, or
    /// the solver cannot be started. A solver that fails later gives the verdict `Undecided`.
    pub fn prove(&self, demands: &Demands) -> Result<Proof, ProveError> {
        let claim = self.claim().ok_or(ProveError::NotProvable)?;
        let annotated = claim
            .annotate
            .as_ref()
            .map(|annotate| annotate())
            .transpose()?;
        let demands = if annotated.is_some() {
            demands.clone().no_faults()
        } else {
            demands.clone()
        };
        let program = annotated.as_ref().unwrap_or(self);
        Prover::new(
            program,
            (claim.stage)(program)?,
            claim.logical_sort,
            &demands,
        )
        .map(Prover::prove)
    }
}
