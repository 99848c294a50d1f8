//! Write a language feature's meaning once, in do-notation, and get its interpreter, its staged
//! interpreter, its compiler and a check that they agree.
//!
//! ```
//! use metacomp::prelude::*;
//!
//! stack! { struct App { limit: Env<u32>, Except<String>, total: State<u32> } }
//!
//! fn add<M: HasEnv<u32> + HasExcept<String> + HasState<u32>>(amount: u32) -> impl Comp<M, ()> {
//!     mdo! {
//!         limit <- ask::<u32>();
//!         total <- get::<u32>();
//!         if total + amount > limit { throw(format!("over {limit}")) } else { put(total + amount) }
//!     }
//! }
//!
//! let finished = App { limit: 10, total: 0 }.run(for_each([4, 5, 6], add));
//! assert_eq!((finished.total, finished.value), (9, Err("over 10".to_owned())));
//! ```
//!
//! | to | start at |
//! |---|---|
//! | program with effects | [`prelude`], [`mdo!`], [`stack!`], [`effect`] |
//! | borrow, or hold values that cannot be cloned | [`borrowing`] |
//! | write a transformer | [`monad::Layer`] |
//! | write a language feature | [`block`], [`language!`], [`stage`] |
//! | run and compile programs | [`program::Program`], [`target`], [`backend`] |
//! | give a language syntax | `grammar` |
//! | give it a command line, a REPL and a language server | `frontend`, `cli` |
//! | use the four built-in languages | `lang` |
//! | check laws, blocks and compilers | `verify` |
//! | prove programs | `prove` |
//!
//! # Compatibility
//!
//! A program that builds with one release builds with the later ones. Enums and structs that may grow
//! are `#[non_exhaustive]`. A block's node type does not grow, since a new construct is a new block. A
//! method that is added to a trait has a default, and a new capability is a new trait that
//! [`FullStage`](stage::FullStage) does not demand. Hidden items, and the traits that are marked as
//! implemented by a macro, are for the macros alone.
//!
//! # Features
//!
//! All are on by default. Without them, the monads, macros, staging, blocks, vm and C back end remain.
//!
//! | feature | adds |
//! |---|---|
//! | `lang` | grammars, diagnostics, the formatter, `frontend`, the four languages and `explain` |
//! | `verify` | law checking, block specifications and program generators, on proptest |
//! | `native` | machine code, through Cranelift |
//! | `prove` | proofs of assertions and contracts, through Z3; implies `lang` |
//! | `cli` | the command line, with its REPL and language server, and the `metacomp` binary; implies `lang`, `verify` and `prove` |

pub mod backend;
pub mod block;
pub mod borrowing;
pub mod effect;
#[cfg(feature = "lang")]
pub mod frontend;
#[cfg(feature = "lang")]
pub mod grammar;
#[cfg(feature = "lang")]
pub mod lang;
#[cfg(all(doctest, feature = "cli"))]
mod manual;
pub mod monad;
pub mod prelude;
pub mod program;
#[cfg(feature = "prove")]
pub mod prove;
pub mod stage;
pub mod syntax;
pub mod target;
#[cfg(feature = "lang")]
mod tools;
#[cfg(feature = "verify")]
pub mod verify;

#[cfg(feature = "cli")]
pub use tools::cli;

/// One self-contained HTML page that shows every stage of a program.
#[cfg(feature = "lang")]
pub mod explain {
    pub use crate::lang::shortcuts::page;
    pub use crate::tools::explain::page_of;
}

/// What the macros expand to. Not part of the API.
#[doc(hidden)]
pub mod __support {
    pub use frunk_core::coproduct::{CNil, Coproduct};
    pub use metacomp_macros::{language, mdo, stack};

    pub use crate::block::language::run_equation;
    pub use crate::monad::support::*;
    pub use crate::stage::support::*;

    /// What an `mdo!` names.
    pub mod owned {
        pub use crate::effect::propagate::propagate;
        pub use crate::monad::notation::owned::*;
        pub use crate::monad::{bind, zip};
        pub use crate::stage::dynamic;
    }

    /// What a borrowing `mdo!` names.
    pub mod borrowing {
        pub use crate::borrowing::notation::support::*;
    }
}
