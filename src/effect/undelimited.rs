//! The error of a control effect that finds no delimiter.

use std::{error, fmt};

/// A run ended because a [`shift`](super::shift::shift) had no `reset` around it, or an
/// [`Exit`](super::escape::Exit) was used after its `escape` had returned.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Undelimited {
    /// `shift` outside every `reset`.
    Shift,
    /// An exit outside its `escape`.
    Exit,
}

impl fmt::Display for Undelimited {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            Self::Shift => "`shift` was called outside every `reset`",
            Self::Exit => "an exit was used after its `escape` had returned",
        })
    }
}

impl error::Error for Undelimited {}
