//! The base for real input and output.
//!
//! What has been done to the world cannot be rolled back, so [`Io`] is accepted only as the last
//! layer. Failures are returned, not thrown.
//!
//! # Example
//! ```
//! use metacomp::borrowing::io::{self, IoError};
//! use metacomp::borrowing::prelude::*;
//!
//! stack! { struct Tool { Except<IoError>, Io } }
//! let open = bind(io::try_perform(|| std::fs::File::open("no such file")), or_throw);
//! assert_eq!(Tool {}.run(open).value.unwrap_err().kind(), std::io::ErrorKind::NotFound);
//! ```

use std::convert::Infallible;
use std::io::{self, Write};

use super::layer::Layer;
use super::rollback::Plain;
use super::{Comp, Has, primitive};

/// The base monad of real input and output.
#[derive(Debug)]
pub enum Io {}

impl Layer for Io {
    type Slot = ();
    type Effect = Plain;
    type Raised = Infallible;
    type Answer<A> = A;

    #[inline]
    fn handle<M: Has<Self>, A>(body: impl Comp<M, A>) -> impl Comp<M, A> {
        body
    }
}

/// The stack stands on [`Io`].
#[diagnostic::on_unimplemented(message = "the stack `{Self}` has no `Io` layer")]
pub trait HasIo: Has<Io> {}
impl<M: Has<Io>> HasIo for M {}

/// An I/O error. Nothing clones it, so it is not shared as the [owned one](crate::effect::io::IoError) is.
pub type IoError = io::Error;

/// Runs `action` when control reaches it.
#[inline]
pub fn perform<M: HasIo, A>(action: impl FnOnce() -> A) -> impl Comp<M, A> {
    primitive(move |_| Ok(action()))
}

/// [`perform`] for an action that may fail.
#[inline]
pub fn try_perform<M: HasIo, A>(
    action: impl FnOnce() -> io::Result<A>,
) -> impl Comp<M, Result<A, IoError>> {
    perform(action)
}

/// Writes `line` and a newline to standard output.
pub fn write_line<M: HasIo>(line: String) -> impl Comp<M, Result<(), IoError>> {
    try_perform(move || writeln!(io::stdout(), "{line}"))
}

/// Reads a line from standard input, without its ending. Returns `None` at the end of the input.
pub fn read_line<M: HasIo>() -> impl Comp<M, Result<Option<String>, IoError>> {
    try_perform(|| io::stdin().lines().next().transpose())
}
