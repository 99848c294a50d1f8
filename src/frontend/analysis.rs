//! What an editor needs to know of a text.

use super::options::LoadError;
use crate::program::Program;
use crate::syntax::{Diagnostic, Span, TokenClass};

/// What is known of a text, which need not be a valid program.
///
/// [`Grammar::analyse`](crate::grammar::Grammar::analyse) finds all of it. A language with its own
/// checker starts from [`Analysis::of`] and adds what it knows; the editor offers what is there.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Analysis {
    /// Why the text is not a program. There are none if it is one.
    pub errors: Vec<Diagnostic>,
    /// Its likely slips.
    pub warnings: Vec<Diagnostic>,
    /// Its tokens and comments, in order.
    pub tokens: Vec<(Span, TokenClass)>,
    /// What it declares, in the order of the declarations.
    pub names: Vec<Name>,
    /// The types of its phrases, as the language writes them.
    pub types: Vec<(Span, String)>,
}

impl Analysis {
    /// The errors or the warnings of loading a text, and no more.
    pub fn of(loaded: Result<Program, LoadError>) -> Self {
        let (errors, warnings) = match loaded {
            Ok(program) => (Vec::new(), program.warnings().to_vec()),
            Err(LoadError::Rejected(errors)) => (errors, Vec::new()),
            Err(LoadError::Options(reason)) => (vec![Diagnostic::unplaced(reason)], Vec::new()),
        };
        Self {
            errors,
            warnings,
            ..Self::default()
        }
    }
}

/// One declaration of a name, and the uses that refer to it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Name {
    /// Where the name is declared. If the language has no declarations, where it first stands.
    pub declared: Span,
    /// Everywhere else that it stands, in order.
    pub uses: Vec<Span>,
    /// What it names.
    pub role: Role,
    /// Its type, as the language writes it. Empty if that is not known.
    pub declared_type: String,
}

impl Name {
    /// A name that has no uses yet.
    pub fn new(declared: Span, role: Role, declared_type: impl Into<String>) -> Self {
        Self {
            declared,
            uses: Vec::new(),
            role,
            declared_type: declared_type.into(),
        }
    }
}

/// What a [`Name`] names.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Role {
    /// A variable, or a name for a value.
    Variable,
    /// A parameter of a procedure.
    Parameter,
    /// A procedure or a function.
    Procedure,
}
