//! What a program that borrows needs: `use metacomp::borrowing::prelude::*;`.

pub use std::ops::ControlFlow::{Break, Continue};

pub use super::io::{HasIo, Io};
pub use super::{
    Boxed, Comp, Env, Escape, Except, Exit, Has, HasEnv, HasEscape, HasExcept, HasState, HasWriter,
    Monad, NamedEnv, NamedState, NamedWriter, State, Writer, ask, asks, attempt, bind, bracket,
    bracket_mut, catch, censor, defer, escape, fold, for_each, get, gets, iter, join, lift, listen,
    local, map, map_error, modify, or_throw, pure, put, run_env, run_except, run_state, run_writer,
    sequence, tell, throw, traverse, when, zip, zoom,
};
pub use crate::effect::writer::{Log, Monoid, Sum};
pub use crate::monad::{Identity, Value};
pub use crate::{
    __borrowing_mdo as mdo, __borrowing_name as name, __borrowing_recursive as recursive,
    __borrowing_stack as stack,
};
