//! Parses the surface language, resolves its names, and expands it to the abstract syntax.

mod contract;
mod dropped;
mod expression;
mod index;
mod items;
mod results;
mod state;

pub(super) use self::index::Index;
pub(super) use self::items::Expanded;

use self::expression::TABLE;
use self::state::{Parsed, Parser};
use crate::frontend::LoadError;
use crate::grammar::{Cursor, Survey, all_errors, in_order};
use crate::syntax::{Layout, blame_dashes};

/// The program, or every syntax error, or else every mistake in its names.
pub(super) fn parse(text: &str) -> Result<Expanded, LoadError> {
    let parse = || {
        let mut parser = Parser::new(Cursor::new(text, TABLE.lexicon())?);
        parser.declare_cells()?;
        let main = parser
            .program()
            .map_err(|error| blame_dashes(error, text))?;
        Ok((parser.expanded(main), parser.mistakes))
    };
    let (expanded, mut mistakes) = parse().map_err(|first| {
        let read = |tokens| Parser::new(tokens).salvaged();
        LoadError::Rejected(all_errors(first, text, TABLE.lexicon(), read, blame_dashes))
    })?;
    let Some(first) = mistakes.first_mut() else {
        return Ok(expanded);
    };
    *first = blame_dashes(first.clone(), text);
    Err(LoadError::Rejected(in_order(mistakes)))
}

pub(super) fn survey(text: &str) -> Survey<(Expanded, Index)> {
    Survey::of(text, TABLE.lexicon(), |tokens| {
        let mut parser = Parser::new(tokens);
        parser.index = Index::kept();
        parser.salvaged()
    })
}

pub(in crate::lang) fn format(text: &str, layout: Layout) -> Parsed<String> {
    let mut parser = Parser::new(Cursor::new(text, TABLE.lexicon())?.recording(layout)?);
    parser
        .program()
        .map_err(|error| blame_dashes(error, text))?;
    parser.tokens.lay_out(layout)
}
