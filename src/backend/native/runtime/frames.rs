//! Finds the roots on the machine's stack.
//!
//! A frame pointer points at the caller's frame pointer, which the return address follows. That address
//! tells which words of the caller's frame are roots.

use std::ops::Range;
use std::ptr;

use cranelift_codegen::{Context, ir};
use rustc_hash::FxHashMap;

use crate::target::heap::Tracer;

/// Above these bits a return address may have a signature.
const ADDRESS_BITS: usize = usize::MAX >> if usize::BITS >= 64 { 17 } else { 0 };

/// Words of a frame, by how far below its frame pointer they are.
type Words = Vec<Range<u32>>;

/// For each return address, the words that hold roots during the call.
#[derive(Default)]
pub(in super::super) struct FrameMaps(FxHashMap<usize, Words>);

impl FrameMaps {
    pub(in super::super) const ARE_SUPPORTED: bool = cfg!(any(
        target_arch = "x86_64",
        target_arch = "aarch64",
        target_arch = "riscv64"
    ));

    /// For each call in the function that was just compiled, where it returns to, and its roots:
    /// those of its stack map, and all of the `records`.
    pub(in super::super) fn of_function(
        context: &Context,
        records: &[ir::StackSlot],
    ) -> Vec<(u32, Words)> {
        let Some(code) = context.compiled_code().map(|compiled| &compiled.buffer) else {
            return Vec::new();
        };
        let Some(layout) = code.frame_layout() else {
            return Vec::new();
        };
        let words = |offset: u32, bytes: u32| {
            let farthest = (layout.frame_to_fp_offset - offset) / 8;
            farthest + 1 - bytes / 8..farthest + 1
        };
        let mut always = Words::new();
        for &record in records {
            let bytes = context.func.sized_stack_slots[record].size;
            always.extend((bytes > 0).then(|| words(layout.stackslots[record].offset, bytes)));
        }
        let mut calls: FxHashMap<u32, Words> = code
            .call_sites()
            .map(|call| (call.ret_addr, always.clone()))
            .collect();
        for (back, _, map) in code.user_stack_maps() {
            let homes = map.entries().map(|(_, offset)| words(offset, 8));
            calls
                .entry(*back)
                .or_insert_with(|| always.clone())
                .extend(homes);
        }
        calls
            .into_iter()
            .filter(|(_, words)| !words.is_empty())
            .collect()
    }

    /// Adds the calls of the function whose code is at `start`.
    pub(in super::super) fn add(&mut self, start: usize, calls: Vec<(u32, Words)>) {
        for (back, words) in calls {
            self.0.insert((start + back as usize) & ADDRESS_BITS, words);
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
