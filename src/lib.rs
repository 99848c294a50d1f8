//! Monad transformers, do-notation and staging.

pub mod backend;
pub mod block;
pub mod effect;
#[cfg(feature = "lang")]
pub mod explain;
#[cfg(feature = "lang")]
pub mod lang;
pub mod monad;
pub mod prelude;
pub mod program;
pub mod stage;
pub mod syntax;
pub mod target;
#[cfg(feature = "verify")]
pub mod verify;

/// What the macros expand to. Not part of the API.
#[doc(hidden)]
pub mod __support {
    pub use either::Either::{Left, Right};
    pub use frunk::coproduct::{CNil, Coproduct};
    pub use metacomp_macros::{language, mdo, stack};

    pub use crate::block::language::run_equation;
    pub use crate::monad::{bind, defer, for_each, guarded, primitive, pure, step_built, while_some, zip};
    pub use crate::stage::dynamic;
}

#[cfg(all(doctest, feature = "verify"))]
#[doc = include_str!("../docs/effects.md")]
#[doc = include_str!("../docs/laws.md")]
struct EffectGuides;
