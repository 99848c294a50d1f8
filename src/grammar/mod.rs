//! A language's syntax as a table, and the one parser that reads by it.
//!
//! Start at [`Grammar`], or at [`OnePass`] if the messages must be your own. The manual's page `docs/grammars.md` is the guide.

// `pratt` is the parser: precedence climbing over a `table`, for any tree. `statements` adds lists and
// goes on after an error, by the judgement of `recovery`. `parser` is the instance that builds terms,
// and `builder` its public table. `reader` and `one_pass` are another instance and its table, whose
// rules report an error to `panic_mode` and go on.
mod assertions;
mod builder;
mod cursor;
mod data;
mod errors;
mod functions;
mod index;
mod level;
mod load;
mod one_pass;
mod panic_mode;
mod parser;
mod pratt;
mod reader;
mod reading;
mod recovery;
mod scopes;
mod slips;
mod statements;
mod survey;
mod table;

pub use crate::syntax::{Comment, TokenClass};
pub use builder::Grammar;
pub use cursor::Parsed;
pub use level::{Associativity, Level};
pub use one_pass::OnePass;
pub use parser::Parser;
pub use reader::{Lexeme, Reader};
pub use scopes::{Resolved, Scopes};

pub(crate) use assertions::{AssertionSyntax, Extent, decorated};
pub(crate) use cursor::Cursor;
pub(crate) use errors::{all_errors, in_order};
pub(crate) use level::Least;
pub(crate) use pratt::Pratt;
pub(crate) use statements::Statements;
pub(crate) use survey::Survey;
pub(crate) use table::{Infix, Table};
