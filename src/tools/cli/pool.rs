//! Small blocks for one thread, by size, from one region of memory.
//!
//! Compiling makes and frees millions of them, and the system's allocator took a third of its time to merge and
//! split them. The crates that do better need a C compiler.
//!
//! The first thread to ask owns the pool. A block that another thread frees is lost, which the size of the
//! region bounds.
#![allow(unsafe_code)]

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::ptr::null_mut;
use std::sync::atomic::{AtomicBool, AtomicPtr, Ordering::Relaxed};

/// Sizes are rounded up to this, and blocks are aligned to it.
const GRAIN: usize = 16;
const SIZES: usize = 64;
/// Blocks of one size are cut from so many bytes at a time, so that neighbours stay near.
const RUN_BYTES: usize = 1 << 14;
/// Only addresses, until they are used. What the pool frees serves no other size, so it stays small.
const REGION_BYTES: usize = if usize::BITS >= 64 { 1 << 27 } else { 1 << 24 };

static IS_CLAIMED: AtomicBool = AtomicBool::new(false);
static REGION: AtomicPtr<u8> = AtomicPtr::new(null_mut());

/// Memory that nothing uses, and how many bytes it has.
type Spare = Cell<(*mut u8, usize)>;

struct Pool {
    /// By size, the newest freed block. Its first word is the one before.
    freed: [Cell<*mut u8>; SIZES],
    runs: [Spare; SIZES],
    rest: Spare,
}

thread_local! {
    // It has no destructor, so using it never allocates or fails.
    static POOL: Pool = const {
        Pool {
            freed: [const { Cell::new(null_mut()) }; SIZES],
            runs: [const { Cell::new((null_mut(), 0)) }; SIZES],
            rest: Cell::new((null_mut(), 0)),
        }
    };
}

#[inline]
fn class_of(layout: Layout) -> usize {
    layout.size().wrapping_sub(1) / GRAIN
}

#[inline]
fn cut(spare: &Spare, bytes: usize) -> Option<*mut u8> {
    let (start, length) = spare.get();
    spare.set((start.wrapping_add(bytes), length.checked_sub(bytes)?));
    Some(start)
}

impl Pool {
    #[inline(never)]
    fn cut_from_new_run(&self, size: usize, may_reserve: fn() -> bool) -> Option<*mut u8> {
        if !IS_CLAIMED.load(Relaxed) && !IS_CLAIMED.swap(true, Relaxed) && may_reserve() {
            let layout = Layout::from_size_align(REGION_BYTES, GRAIN).ok()?;
            // SAFETY: its size is not 0.
            let region = unsafe { System.alloc(layout) };
            if !region.is_null() {
                REGION.store(region, Relaxed);
                self.rest.set((region, REGION_BYTES));
            }
        }
        self.runs[size].set((cut(&self.rest, RUN_BYTES)?, RUN_BYTES));
        cut(&self.runs[size], (size + 1) * GRAIN)
    }
}

/// A block that fits `layout`, if the pool has one. `may_reserve` is asked once, before the region is made.
#[inline]
pub(super) fn take(layout: Layout, may_reserve: fn() -> bool) -> Option<*mut u8> {
    let size = class_of(layout);
    if size >= SIZES || layout.align() > GRAIN {
        return None;
    }
    POOL.with(|pool| {
        let block = pool.freed[size].get();
        if block.is_null() {
            return cut(&pool.runs[size], (size + 1) * GRAIN)
                .or_else(|| pool.cut_from_new_run(size, may_reserve));
        }
        // SAFETY: `give_back` wrote this word, and nothing has used the block since.
        pool.freed[size].set(unsafe { block.cast::<*mut u8>().read() });
        Some(block)
    })
}

/// Cuts no more runs for this thread.
pub(super) fn stop_growing() {
    POOL.with(|pool| pool.rest.update(|(start, _)| (start, 0)));
}

/// Whether [`take`] gave the block. Whoever has one got it after the region was noted, and so sees that.
#[inline]
pub(super) fn holds(block: *mut u8) -> bool {
    let region = REGION.load(Relaxed);
    !region.is_null() && block.addr().wrapping_sub(region.addr()) < REGION_BYTES
}

/// Whether a block of the pool's for one layout serves for the other.
#[inline]
pub(super) fn are_alike(old: Layout, new: Layout) -> bool {
    class_of(old) == class_of(new)
}

/// # Safety
/// [`take`] gave `block` for `layout` or one like it, and nothing uses it again.
#[inline]
pub(super) unsafe fn give_back(block: *mut u8, layout: Layout) {
    POOL.with(|pool| {
        let is_owner = !pool.rest.get().0.is_null();
        if let Some(freed) = pool.freed.get(class_of(layout)).filter(|_| is_owner) {
            // SAFETY: a block is aligned for a pointer, and has room for one.
            unsafe { block.cast::<*mut u8>().write(freed.replace(block)) };
        }
    });
}
