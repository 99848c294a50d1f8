//! What a program with effects needs: `use metacomp::prelude::*;`.

pub use std::ops::ControlFlow::{Break, Continue};

pub use crate::effect::cont::{Cont, Continuation, HasCont, callcc};
pub use crate::effect::env::{Env, HasEnv, NamedEnv, ask, asks, local};
pub use crate::effect::except::{Except, HasExcept, attempt, catch, or_throw, throw};
pub use crate::effect::state::{HasState, NamedState, State, get, gets, modify, put};
pub use crate::monad::{
    Boxed, Comp, Has, Identity, Monad, Value, bind, defer, fold, for_each, iter, join, map, pure, sequence,
    traverse, when, zip,
};
pub use crate::{mdo, name, stack};
