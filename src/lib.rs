//! Monad transformers, do-notation and staging.

pub mod effect;
pub mod monad;
pub mod prelude;

/// What the macros expand to. Not part of the API.
#[doc(hidden)]
pub mod __support {
    pub use either::Either::{Left, Right};
    pub use frunk::coproduct::{CNil, Coproduct};
    pub use metacomp_macros::{language, mdo, stack};

    pub use crate::monad::{bind, defer, for_each, pure, while_some, zip};
}
