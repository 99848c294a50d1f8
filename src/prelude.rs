//! What a program with effects needs: `use metacomp::prelude::*;`.

pub use std::ops::ControlFlow::{Break, Continue};

pub use crate::effect::cont::{Cont, Continuation, HasCont, callcc};
pub use crate::effect::env::{Env, HasEnv, NamedEnv, ask, asks, local, run_env};
pub use crate::effect::escape::{Escape, Exit, HasEscape, escape};
pub use crate::effect::except::{
    Except, HasExcept, attempt, bracket, catch, map_error, or_throw, run_except, throw,
};
pub use crate::effect::io::{HasIo, Io};
pub use crate::effect::nondet::{
    HasNondet, Nondet, all_answers, answers, choose, fail, first_answers, guard, once, or,
};
pub use crate::effect::shift::{HasShift, Shift, reset, shift};
pub use crate::effect::state::{
    HasState, NamedState, State, get, gets, modify, put, run_state, zoom,
};
pub use crate::effect::writer::{
    HasWriter, Log, Monoid, NamedWriter, Sum, Writer, censor, listen, run_writer, tell,
};
pub use crate::monad::{
    Boxed, Comp, Has, Identity, Monad, Value, bind, defer, fold, fold_mut, for_each, for_each_mut,
    iter, join, lift, map, pure, sequence, traverse, traverse_mut, when, zip,
};
pub use crate::{mdo, name, recursive, stack};
