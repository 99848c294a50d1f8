//! The objects that one run leaves for the next, as the phrases of a REPL do.

use std::fmt;

use super::handles::Handles;
use super::{Evaluating, Evaluator};
use crate::monad::Context;
use crate::target::heap::Heap;

/// A copy of the heap, with the code of its closures.
pub(crate) struct Objects {
    heap: Heap,
    handles: Handles<Evaluator>,
}

impl Objects {
    pub(crate) fn of(context: &mut Context<Evaluator>) -> Self {
        let (machine, host) = context.layers_mut().parts();
        Self {
            heap: host.heap.clone(),
            handles: machine.handles.clone(),
        }
    }

    /// Gives them to a run that has allocated nothing yet. It keeps those that `roots` reach.
    pub(crate) fn install(&self, roots: &[i64], context: &mut Context<Evaluator>) {
        let (machine, host) = context.layers_mut().parts();
        host.heap = self.heap.clone();
        machine.handles = self.handles.clone();
        for &root in roots {
            machine.memory.hold(root);
        }
    }
}

impl fmt::Debug for Objects {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("Objects(..)")
    }
}
