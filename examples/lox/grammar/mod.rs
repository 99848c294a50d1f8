//! From text to a term, in one pass and with the errors of clox.

mod expressions;
mod statements;

use metacomp::block::Term;
use metacomp::frontend::Name;
use metacomp::grammar::Reader;
use metacomp::syntax::{Diagnostic, Layout, Span};

pub use self::expressions::grammar;
use crate::meaning::{Lox, script::Script};
use crate::resolver::Resolver;

type Parser<'a> = Reader<'a, Lox, Resolver>;

/// How many properties a class has room for if more text may follow.
const OPEN_PROPERTIES: u32 = 4096;

pub fn parse(text: &str, is_open: bool) -> Result<Term<Lox>, Vec<Diagnostic>> {
    let mut resolver = Resolver::default();
    resolver.is_open = is_open;
    let (body, resolver) = grammar().read(text, resolver);
    let known = resolver.properties.len() as u32;
    let script = Script {
        statics: resolver.statics.into(),
        properties: if is_open { OPEN_PROPERTIES } else { known },
        body: body?,
    };
    Ok(Term::new(script, Span::new(0..text.len())))
}

pub fn format(text: &str, layout: Layout) -> Result<String, Vec<Diagnostic>> {
    grammar().format(text, Resolver::default(), layout)
}

/// The variables of a text that may be broken.
pub fn names(text: &str) -> Vec<Name> {
    let (_, resolver) = grammar().read(text, Resolver::default());
    resolver.scopes.into_names()
}

/// The name of the innermost function round a place.
pub fn function_at(text: &str, at: Span) -> Option<String> {
    let (_, resolver) = grammar().read(text, Resolver::default());
    let mut functions = resolver.finished.into_iter();
    Some(functions.find(|(whole, _)| whole.to(at) == *whole)?.1)
}
