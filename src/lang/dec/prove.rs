//! Proofs of a script's contracts.

use std::time::Duration;

use super::monadic::lower_with_contracts;
use super::script::Script;
use crate::lang::src::Src;
use crate::program::Program;
use crate::prove::{Demands, ProveError, Verdict};

impl Script {
    /// Proves or refutes that, from every state that meets `requires`, it does not fault, every `ensures` holds, and
    /// every function keeps its contract. [`Program::prove`] gives the whole account.
    ///
    /// # Errors
    /// If the solver cannot be started.
    pub fn prove(&self, timeout: Duration) -> Result<Verdict, ProveError> {
        Ok(self
            .program()?
            .prove(&Demands::default().timeout(timeout))?
            .verdict)
    }

    /// The `program` that runs has no contracts, so the prover is given another.
    pub(super) fn provable(&self, program: Program) -> Program {
        let script = self.clone();
        let annotate = move || {
            let (term, choices) =
                lower_with_contracts(script.syntax(), &script.contract, &script.specified);
            Program::prechecked(term, script.interface().clone(), choices)
        };
        program.under_contract::<Src>(
            annotate,
            !(self.contract.is_empty() && self.specified.is_empty()),
        )
    }
}
