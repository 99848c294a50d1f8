//! The base for real input and output.
//!
//! What has been done to the world cannot be rolled back, so [`Io`] is accepted only as the last
//! layer. An action runs each time control reaches it, also when a continuation is entered again.
//!
//! Failures are returned, not thrown: follow an action with [`or_throw`](super::except::or_throw)
//! to make one an exception.
//!
//! # Example
//! ```
//! use metacomp::effect::io::{self, IoError};
//! use metacomp::prelude::*;
//!
//! stack! { struct Tool { Except<IoError>, Io } }
//! let read = bind(io::try_perform(|| std::fs::read_to_string("no such file")), or_throw);
//! assert_eq!(Tool {}.run(read).value.unwrap_err().kind(), std::io::ErrorKind::NotFound);
//! ```

use std::io::{self, Write};
use std::sync::Arc;

use crate::monad::{ByOrder, Comp, Has, Layer, Value, primitive};

/// The base monad of real input and output.
#[doc(alias = "IO")]
#[derive(Debug)]
pub enum Io {}

impl Layer for Io {
    type Slot = ();
    type Rollback = ByOrder;
    type Answer<A: Value> = A;
    const __INTERRUPTS: bool = false;
    const BASE: bool = true;

    #[inline]
    fn handle<M: Has<Self>, A: Value>(body: impl Comp<M, A>) -> impl Comp<M, A> {
        body
    }
}

/// The stack stands on [`Io`].
#[diagnostic::on_unimplemented(message = "the stack `{Self}` has no `Io` layer")]
pub trait HasIo: Has<Io> {}
impl<M: Has<Io>> HasIo for M {}

/// An I/O error, shared so that it can be cloned.
pub type IoError = Arc<io::Error>;

/// Runs `action` when control reaches it.
#[doc(alias = "liftIO")]
#[inline]
pub fn perform<M: HasIo, A: Value>(action: impl FnOnce() -> A + Value) -> impl Comp<M, A> {
    primitive(move |_| Ok(action()))
}

/// [`perform`] for an action that may fail.
#[inline]
pub fn try_perform<M: HasIo, A: Value>(
    action: impl FnOnce() -> io::Result<A> + Value,
) -> impl Comp<M, Result<A, IoError>> {
    perform(move || action().map_err(Arc::new))
}

/// Writes `line` and a newline to standard output.
pub fn write_line<M: HasIo>(line: String) -> impl Comp<M, Result<(), IoError>> {
    try_perform(move || writeln!(io::stdout(), "{line}"))
}

/// Reads a line from standard input, without its ending. Returns `None` at the end of the input.
pub fn read_line<M: HasIo>() -> impl Comp<M, Result<Option<String>, IoError>> {
    try_perform(|| io::stdin().lines().next().transpose())
}
