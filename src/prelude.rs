//! What a program with effects needs: `use metacomp::prelude::*;`.

pub use std::ops::ControlFlow::{Break, Continue};

pub use crate::effect::cont::{Cont, Continuation, HasCont, callcc};
pub use crate::effect::env::{Env, HasEnv, NamedEnv, ask, asks, local};
pub use crate::effect::escape::{Escape, Exit, HasEscape, escape};
pub use crate::effect::except::{Except, HasExcept, attempt, bracket, catch, or_throw, throw};
pub use crate::effect::io::{HasIo, Io};
pub use crate::effect::nondet::{
    HasNondet, Nondet, all_answers, answers, choose, fail, first_answers, guard, or,
};
pub use crate::effect::shift::{HasShift, Shift, reset, shift};
pub use crate::effect::state::{HasState, NamedState, State, get, gets, modify, put};
pub use crate::effect::writer::{
    HasWriter, Log, Monoid, NamedWriter, Sum, Writer, censor, listen, tell,
};
pub use crate::monad::{
    Boxed, Comp, Has, Identity, Monad, Value, bind, defer, fold, for_each, iter, join, map, pure,
    sequence, traverse, when, zip,
};
pub use crate::{mdo, name, recursive, stack};
