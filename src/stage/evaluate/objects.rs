//! A copy of the heap, by which the REPL carries objects from one run to the next.

use std::fmt;

use super::Evaluator;
use super::handles::Handles;
use crate::monad::Context;
use crate::target::heap::Heap;

/// The objects of a run, and the code of its closures.
pub(crate) struct Objects {
    heap: Heap,
    handles: Handles<Evaluator>,
}

impl Objects {
    pub(crate) fn of(context: &Context<Evaluator>) -> Self {
        let Evaluator { machine, host } = context.layers();
        Self {
            heap: host.heap.clone(),
            handles: machine.handles.clone(),
        }
    }

    /// Puts a copy in place of the run's own, and holds `roots`. No other reference may be used afterwards.
    pub(crate) fn install(
        &self,
        roots: impl Iterator<Item = i64>,
        context: &mut Context<Evaluator>,
    ) {
        let Evaluator { machine, host } = context.layers_mut();
        (host.heap, machine.handles) = (self.heap.clone(), self.handles.clone());
        for word in roots {
            machine.memory.hold(word);
        }
    }

    pub(crate) fn has_code(&self) -> bool {
        !self.handles.is_empty()
    }
}

impl fmt::Debug for Objects {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Objects").finish_non_exhaustive()
    }
}
