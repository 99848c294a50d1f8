//! What the languages share before they have a meaning: places, diagnostics, source text, tokens, layout.

#[cfg(feature = "lang")]
mod assertions;
#[cfg(feature = "lang")]
mod brackets;
#[cfg(feature = "lang")]
mod classes;
#[cfg(feature = "lang")]
mod comments;
mod deep;
mod diagnostic;
#[cfg(feature = "lang")]
mod encoding;
#[cfg(feature = "lang")]
mod hints;
#[cfg(feature = "lang")]
mod layout;
#[cfg(feature = "lang")]
mod lexer;
#[cfg(feature = "lang")]
mod lexicon;
#[cfg(feature = "lang")]
mod line_ends;
#[cfg(feature = "lang")]
mod memory;
#[cfg(feature = "lang")]
mod outline;
#[cfg(feature = "lang")]
mod own_tokens;
#[cfg(feature = "lang")]
mod separators;
#[cfg(feature = "lang")]
mod source;
#[cfg(feature = "lang")]
mod tokens;
#[cfg(feature = "lang")]
mod unclosed;
#[cfg(feature = "cli")]
mod verbatim;

pub(crate) use deep::Deep;
pub(crate) use diagnostic::{ASSIGN_HINT, MAX_ERRORS, by_name};
pub use diagnostic::{Diagnostic, Span, Symbol};
#[cfg(feature = "lang")]
pub use layout::Layout;
#[cfg(feature = "lang")]
pub use lexicon::{Comment, TokenClass};
#[cfg(feature = "lang")]
pub use source::{MAX_SOURCE_BYTES, Source};
#[cfg(feature = "lang")]
pub use tokens::{MAX_NESTING, Tokens};

#[cfg(feature = "lang")]
pub(crate) use assertions::{IMPLIES, assertion_places, blame_assertion};
#[cfg(feature = "lang")]
pub(crate) use comments::Comments;
#[cfg(feature = "lang")]
pub(crate) use hints::{blame_dashes, truth_hint};
#[cfg(feature = "lang")]
pub(crate) use lexer::{Kind, Token, Unreadable, readable_tokens};
#[cfg(feature = "lang")]
pub(crate) use lexicon::{Known, Lexicon, Literal};
#[cfg(feature = "lang")]
pub(crate) use outline::{Shape, Style};
#[cfg(feature = "lang")]
pub(crate) use own_tokens::OwnTokens;
