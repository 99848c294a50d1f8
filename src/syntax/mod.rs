//! What the languages share before they have a meaning: places, diagnostics, source text, tokens, layout.

mod deep;
mod diagnostic;
#[cfg(feature = "lang")]
mod encoding;
#[cfg(feature = "lang")]
mod layout;
#[cfg(feature = "lang")]
mod lexer;
#[cfg(feature = "lang")]
mod source;
#[cfg(feature = "lang")]
mod tokens;

pub(crate) use deep::Deep;
pub(crate) use diagnostic::by_name;
pub use diagnostic::{Diagnostic, Span, Symbol};
#[cfg(feature = "lang")]
pub use layout::Layout;
#[cfg(feature = "lang")]
pub use source::{MAX_SOURCE_BYTES, Source};
#[cfg(feature = "lang")]
pub use tokens::{MAX_NESTING, Tokens};

#[cfg(feature = "lang")]
pub(crate) use layout::Shape;
#[cfg(feature = "lang")]
pub(crate) use lexer::Kind;
