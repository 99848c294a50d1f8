//! The host's side of a run, which generated code and the interpreter share.

use std::any::Any;
use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};
use std::ptr;

use super::super::source::Source;
use super::image::Image;
use crate::target::heap::Tracer;
use crate::target::{Fault, Host};

pub(super) struct Server<'a> {
    pub(super) source: &'a Source,
    pub(super) image: &'a Image,
    pub(super) host: &'a mut Host,
    /// The heap's address, if there is one.
    pub(super) base: usize,
    pub(super) stack: Stack<'a>,
    /// A panic must not unwind through generated code, so it waits here.
    pub(super) outcome: Result<Result<(), Fault>, Box<dyn Any + Send>>,
}

/// The calls in progress, but for the machine code that was entered last.
#[derive(Default)]
pub(super) struct Stack<'a> {
    pub(super) activations: Vec<Activation<'a>>,
    /// Those of all the activations.
    pub(super) registers: Vec<i64>,
    /// Each stretch of machine code's frames that waits for the interpreter: its last and first frame pointers.
    pub(super) stretches: Vec<[usize; 2]>,
}

/// A call that is being interpreted.
pub(super) struct Activation<'a> {
    /// Where its registers start.
    pub(super) base: usize,
    /// Those that are live during the step that it is at.
    pub(super) roots: &'a [usize],
    pub(super) record: Vec<Cell<i64>>,
}

impl Stack<'_> {
    /// Shows the collector the main program's record and what these calls hold.
    pub(super) fn trace(&self, image: &Image, tracer: &mut Tracer<'_>) {
        tracer.trace_all(image.memory.record().iter().map(Cell::get));
        for Activation {
            base,
            roots,
            record,
        } in &self.activations
        {
            let registers = roots.iter().map(|index| self.registers[base + index]);
            tracer.trace_all(registers.chain(record.iter().map(Cell::get)).chain([0]));
        }
        let code = image.code.borrow();
        for &[last, first] in &self.stretches {
            // SAFETY: a stretch is listed only while its frames, which are of this image's code, wait.
            unsafe {
                code.frame_maps
                    .trace(ptr::with_exposed_provenance(last), first, tracer)
            }
        }
    }
}

impl Server<'_> {
    /// What `work` gives, unless the run must stop.
    #[inline]
    pub(super) fn guarded<T>(
        &mut self,
        work: impl FnOnce(&mut Self) -> Result<T, Fault>,
    ) -> Option<T> {
        match panic::catch_unwind(AssertUnwindSafe(|| work(self))) {
            Ok(Ok(result)) => Some(result),
            outcome => {
                self.outcome = outcome.map(|outcome| outcome.map(drop));
                None
            }
        }
    }
}
