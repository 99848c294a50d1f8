//! From text to a term, in one pass and with the errors of clox.

mod expressions;
mod statements;

use std::rc::Rc;

use metacomp::block::Term;
use metacomp::frontend::{Name, Role};
use metacomp::grammar::{Comment, Level, Lexeme, OnePass, Reader, TokenClass};
use metacomp::syntax::{Diagnostic, Layout, Span};

pub use self::expressions::grammar;
use crate::meaning::functions::{Definition, Functions};
use crate::meaning::{Lox, classes::Class, control::Control, operators::Operators};
use crate::meaning::{properties::Properties, script::Script, variables::Variables};
use crate::names::Property;
use crate::resolver::{Kind, Resolver, place};

type Parser<'a> = Reader<'a, Lox, Resolver>;

/// How many properties a class has room for if more text may follow.
const OPEN_PROPERTIES: u32 = 4096;

pub fn parse(text: &str, is_open: bool) -> Result<Term<Lox>, Vec<Diagnostic>> {
    let mut resolver = Resolver::default();
    resolver.is_open = is_open;
    let (body, resolver) = grammar().read(text, resolver);
    let known = resolver.properties.len() as u32;
    let script = Script {
        statics: resolver.statics,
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

/// The place and the name of each function.
pub fn functions(text: &str) -> Vec<(Span, String)> {
    grammar().read(text, Resolver::default()).1.finished
}
