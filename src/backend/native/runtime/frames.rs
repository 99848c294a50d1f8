//! Finds the roots on the machine's stack.
//!
//! A frame pointer points at the caller's frame pointer, which the return address follows. That address
//! tells which words of the caller's frame are roots.

use std::ops::Range;
use std::ptr;

use cranelift_codegen::{Final, MachBufferFinalized};
use rustc_hash::FxHashMap;

use crate::target::heap::Tracer;

/// Above these bits a return address may have a signature.
const ADDRESS_BITS: usize = usize::MAX >> if usize::BITS >= 64 { 17 } else { 0 };

/// Words of a frame, by how far below its frame pointer they are.
type Words = Vec<Range<u32>>;

/// A call during which its function's frame has roots.
pub(in super::super) struct CallSite {
    /// Where it returns to, from the start of the function.
    back: u32,
    roots: Words,
}

impl CallSite {
    /// Those of a function whose frame has `frame_bytes` below its pointer. The roots are those of each call's
    /// stack map, and all of the `records`, which are given by their offset in the frame and their size.
    pub(in super::super) fn all(
        code: &MachBufferFinalized<Final>,
        frame_bytes: u32,
        records: impl Iterator<Item = (u32, u32)>,
    ) -> Vec<Self> {
        let words = |(offset, bytes): (u32, u32)| {
            let end = (frame_bytes - offset) / 8 + 1;
            end - bytes / 8..end
        };
        let always: Words = records.filter(|&(_, bytes)| bytes > 0).map(words).collect();
        let calls = code.call_sites().filter(|_| !always.is_empty());
        let mut calls: FxHashMap<u32, Words> =
            calls.map(|call| (call.ret_addr, always.clone())).collect();
        for (back, _, map) in code.user_stack_maps() {
            let homes = map.entries().map(|(_, offset)| words((offset, 8)));
            calls
                .entry(*back)
                .or_insert_with(|| always.clone())
                .extend(homes);
        }
        calls
            .into_iter()
            .map(|(back, roots)| Self { back, roots })
            .collect()
    }
}

/// For each return address, the words that hold roots during the call.
#[derive(Default)]
pub(crate) struct FrameMaps(FxHashMap<usize, Words>);

impl FrameMaps {
    pub(in super::super) const ARE_SUPPORTED: bool = cfg!(any(
        target_arch = "x86_64",
        target_arch = "aarch64",
        target_arch = "riscv64"
    ));

    /// Adds the calls of the function whose code is at `start`.
    pub(in super::super) fn add(&mut self, start: usize, calls: &[CallSite]) {
        for call in calls {
            self.0.insert(
                (start + call.back as usize) & ADDRESS_BITS,
                call.roots.clone(),
            );
        }
    }

    /// Traces the roots of the frames between `frame` and `first`.
    ///
    /// # Safety
    /// Both must be frame pointers of calls in progress, with only frames of the mapped code between them.
    pub(super) unsafe fn trace(
        &self,
        mut frame: *const usize,
        first: usize,
        tracer: &mut Tracer<'_>,
    ) {
        loop {
            // SAFETY: generated code keeps frame pointers, and `frame` is not past the first.
            let [caller, back] = unsafe { frame.cast::<[usize; 2]>().read() };
            if caller == first {
                return;
            }
            frame = ptr::with_exposed_provenance(caller);
            let words = self
                .0
                .get(&(back & ADDRESS_BITS))
                .into_iter()
                .flatten()
                .cloned()
                .flatten();
            // SAFETY: the words are in that frame. A cell that was never written has some old word.
            let read =
                |below: u32| unsafe { frame.cast::<i64>().sub(below as usize).read_volatile() };
            // The frame pointer counts as a word that was read, so that a deep stack is walked less often.
            tracer.trace_all(words.map(read).chain([0]));
        }
    }
}
