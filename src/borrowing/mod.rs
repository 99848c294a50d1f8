//! Computations that borrow, and hold values that cannot be cloned.
//!
//! A stack without `Cont`, `Nondet`, `Shift` and `Interact` runs each computation at most once, so it
//! needs neither `Clone` nor `'static`. This module is that form of [`monad`](crate::monad) and
//! [`effect`](crate::effect), with the same names and the same rule of order. To use it, import its
//! [`prelude`] in place of the crate's.
//!
//! ```
//! use metacomp::borrowing::prelude::*;
//!
//! stack! { struct Sums<'a> { total: State<u32>, Except<&'a str> } }
//!
//! fn add(word: &str) -> impl Comp<Sums<'_>, ()> {
//!     let number = or_throw(word.parse::<u32>().map_err(|_| word));
//!     bind(number, |number| modify(move |total: &mut u32| *total += number))
//! }
//!
//! let text = String::from("1 2 three");
//! assert_eq!(Sums { total: 0 }.run(for_each(text.split(' '), add)).value, Err("three"));
//! ```

mod boxed;
mod bracket;
mod combinator;
mod comp;
mod context;
mod env;
mod escape;
mod except;
pub mod io;
mod key;
mod layer;
mod local;
pub(crate) mod notation;
mod pick;
pub mod prelude;
mod rollback;
mod stack;
mod state;
mod writer;
mod zoom;

pub use boxed::Boxed;
pub use bracket::{Lent, bracket, bracket_mut};
pub use combinator::{fold, for_each, iter, join, sequence, traverse, when};
pub use comp::{Comp, bind, defer, guarded, map, primitive, pure, zip};
pub use context::{Context, Interrupt, Step};
pub use env::{Ask, Env, HasEnv, NamedEnv, ask, asks, local, run_env};
pub use escape::{Escape, Exit, HasEscape, escape};
pub use except::{Except, HasExcept, attempt, catch, map_error, or_throw, run_except, throw};
pub use key::{Key, Name};
pub use local::{Local, lift};
pub use stack::{Has, Monad};
pub use state::{Get, HasState, NamedState, State, get, gets, modify, put, run_state};
pub use writer::{HasWriter, NamedWriter, Writer, censor, listen, run_writer, tell};
pub use zoom::{Zoom, zoom};

#[doc(inline)]
pub use crate::{
    __borrowing_mdo as mdo, __borrowing_name as name, __borrowing_recursive as recursive,
    __borrowing_stack as stack,
};

/// What the macros expand to. Not part of the API.
#[doc(hidden)]
pub mod __support {
    pub use metacomp_macros::borrowing_stack;

    pub use super::layer::{Layer, is_transformer};
    pub use super::rollback::{Before, Marks};
    pub use super::stack::Mentioning;
}
