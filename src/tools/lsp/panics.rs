//! Keeps a panic in a language's code from ending the server.

use std::panic::{self, AssertUnwindSafe};

/// What `work` gives, or a sentence about its panic. It must leave nothing half changed, which holds of
/// work that only reads a document.
pub fn contained<T>(work: impl FnOnce() -> T) -> Result<T, String> {
    panic::catch_unwind(AssertUnwindSafe(work)).map_err(|payload| {
        let formatted = payload.downcast_ref::<String>().map(String::as_str);
        let message = formatted.or_else(|| payload.downcast_ref::<&str>().copied());
        format!(
            "the language's implementation panicked: {}",
            message.unwrap_or("it gave no message")
        )
    })
}
