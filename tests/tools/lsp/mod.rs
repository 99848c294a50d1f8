//! The language server, through the protocol.

mod actions;
mod diagnostics;
mod names;
mod positions;
mod proofs;
mod protocol;
mod rename;
mod session;
mod sizes;
