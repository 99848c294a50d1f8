//! A language's syntax as a table, and the one parser that reads by it.

mod index;
mod load;
mod parser;
mod slips;
mod survey;
mod table;

pub use parser::Parser;
pub(crate) use survey::Survey;
pub use table::{Grammar, Level, Parsed};
