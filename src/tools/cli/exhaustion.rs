//! Ends the command with a message when the system refuses memory. Rust would abort it.
//!
//! Stable Rust has no hook for that, so this wraps the system's allocator. Where a run can do without,
//! as in a deep recursion, the library asks the system first and never gets here.
#![allow(unsafe_code)]

use std::alloc::{GlobalAlloc, Layout, System};
use std::fmt;
use std::io::{self, Write};
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering};

use super::pool;
use super::report::Status;

/// The system's allocator, except that when memory runs out the command says so and exits with status 1.
/// It is also quicker for small blocks, so large programs compile sooner.
///
/// ```
/// #[global_allocator]
/// static ALLOCATOR: metacomp::cli::Allocator = metacomp::cli::Allocator;
/// # fn main() {}
/// ```
#[derive(Clone, Copy, Debug, Default)]
pub struct Allocator;

/// The file that is being worked on, and whether its outcome is wanted as JSON.
static SUBJECT: Mutex<Option<(String, bool)>> = Mutex::new(None);

// SAFETY: a block goes back to whichever of the pool and `System` gave it, with its caller's promises.
unsafe impl GlobalAlloc for Allocator {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // Under a limit on addresses, the pool's would be missed.
        pool::take(layout, || address_space().is_none())
            .unwrap_or_else(|| granted(unsafe { System.alloc(layout) }))
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        granted(unsafe { System.alloc_zeroed(layout) })
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        if !pool::holds(block) {
            return granted(unsafe { System.realloc(block, layout, size) });
        }
        let wanted = unsafe { Layout::from_size_align_unchecked(size, layout.align()) };
        if pool::are_alike(layout, wanted) {
            return block;
        }
        let moved = unsafe { self.alloc(wanted) };
        if !moved.is_null() {
            unsafe {
                moved.copy_from_nonoverlapping(block, size.min(layout.size()));
                pool::give_back(block, layout);
            }
        }
        moved
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        if pool::holds(block) {
            unsafe { pool::give_back(block, layout) }
        } else {
            unsafe { System.dealloc(block, layout) }
        }
    }
}

/// Says which file a refusal would be about.
pub(super) fn working_on(name: &str, json: bool) {
    let subject = Some((name.to_owned(), json));
    // Standard output makes its buffer when it is first named.
    let _ = io::stdout();
    if let Ok(mut current) = SUBJECT.lock() {
        *current = subject;
    }
}

#[inline]
fn granted(block: *mut u8) -> *mut u8 {
    if block.is_null() {
        refuse();
    }
    block
}

/// Returns only if the report itself needs memory, and Rust then aborts.
#[cold]
fn refuse() {
    static IS_REPORTING: AtomicBool = AtomicBool::new(false);
    if IS_REPORTING.swap(true, Ordering::Relaxed) {
        return;
    }
    let subject = SUBJECT.try_lock();
    let subject = subject.as_ref().ok().and_then(|subject| subject.as_ref());
    let (name, json) = subject.map_or(("metacomp", false), |(name, json)| (name.as_str(), *json));
    let _ = writeln!(io::stderr(), "error: {name}: {Reason}");
    if json {
        let _ = writeln!(
            io::stdout(),
            r#"{{"status":"rejected","errors":[{{"message":"{Reason}","line":null,"column":null,"help":null}}]}}"#
        );
    }
    std::process::exit(Status::Rejected.code().into());
}

struct Reason;

impl fmt::Display for Reason {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("this needs more memory than ")?;
        match address_space() {
            Some(bytes) => write!(
                formatter,
                "the limit of {} MiB on address space (`ulimit -v`)",
                bytes >> 20
            ),
            None => formatter.write_str("the system allows"),
        }
    }
}

fn address_space() -> Option<u64> {
    #[cfg(all(unix, not(target_os = "openbsd")))]
    return rustix::process::getrlimit(rustix::process::Resource::As).current;
    #[cfg(not(all(unix, not(target_os = "openbsd"))))]
    None
}
