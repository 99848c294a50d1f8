//! The ways to read a text by a [`Grammar`]: for its term, its errors, its layout or an editor.

use std::cell::OnceCell;

use super::assertions::AssertionSyntax;
use super::builder::Grammar;
use super::cursor::{Cursor, Parsed};
use super::errors::all_errors;
use super::parser::Parser;
use super::slips::Names;
use super::survey::Survey;
use crate::block::Term;
use crate::frontend::LoadError;
use crate::syntax::{
    Comments, Diagnostic, Layout, Source, Span, TokenClass, Tokens, Unreadable, blame_assertion,
    blame_dashes,
};

impl<L: 'static> Grammar<L> {
    /// Parses a whole program.
    ///
    /// # Errors
    /// The first syntax error.
    pub fn parse(&self, text: &str) -> Parsed<Term<L>> {
        let inside = OnceCell::new();
        let body = self.until_error(text, |cursor| self.parser(cursor, &inside).program())?;
        Ok(self.rooted(body))
    }

    /// Parses a whole program, and finds every independent syntax error, up to 100.
    ///
    /// ```
    /// use metacomp::lang::LoadError;
    /// use metacomp::lang::src::{Grammar, Src};
    ///
    /// let parsed = Grammar::<Src>::src().parse_all("print 1 +; print 2; print * 3");
    /// let Err(LoadError::Rejected(errors)) = parsed else { panic!() };
    /// assert_eq!(errors[0].message, "expected an expression, found `;`");
    /// assert_eq!(errors[1].message, "expected an expression, found `*`");
    /// ```
    ///
    /// # Errors
    /// [`LoadError::Rejected`], with the syntax errors.
    pub fn parse_all(&self, text: &str) -> Result<Term<L>, LoadError> {
        self.parse_naming(text).map(|(term, ..)| term)
    }

    /// The term that is left of a text without its broken statements, if anything is. A language with its
    /// own checker finds an editor's names and types in it.
    pub fn salvage(&self, text: &str) -> Option<Term<L>> {
        self.parse(text).ok().or_else(|| self.survey(text).tree)
    }

    /// The tokens and comments of a text that may be broken, for
    /// [`Analysis::tokens`](crate::frontend::Analysis::tokens).
    pub fn tokens(&self, text: &str) -> Vec<(Span, TokenClass)> {
        let tokens = Tokens::of(text, self.rules.table.lexicon().clone(), Unreadable::Keep);
        tokens.map_or(Vec::new(), |tokens| tokens.classes())
    }

    /// [`Source::decode`] for a file with this grammar's comments. Of two possible texts it takes the one
    /// that parses.
    ///
    /// # Errors
    /// As for `Source::decode`.
    pub fn decode(&self, name: impl Into<String>, bytes: &[u8]) -> Result<Source, Diagnostic> {
        let comments = Comments::Among(&|text| self.tokens(text));
        Source::decode_with(name, bytes, comments, |text| self.parse(text).is_ok())
    }

    /// Formats a whole program, and keeps its comments. A rule needs to say nothing about its
    /// layout, which follows from the tokens and the phrases that it reads.
    ///
    /// # Errors
    /// The first syntax error.
    pub fn format(&self, text: &str, layout: Layout) -> Parsed<String> {
        let inside = OnceCell::new();
        self.until_error(text, |cursor| {
            let mut parser = self.parser(cursor.recording(layout)?, &inside);
            parser.program()?;
            parser.cursor.lay_out(layout)
        })
    }

    fn parser<'a>(
        &'a self,
        cursor: Cursor<'a>,
        inside_assertions: &'a OnceCell<AssertionSyntax<L>>,
    ) -> Parser<'a, L> {
        Parser {
            inside_assertions: Some(inside_assertions),
            ..Parser::new(&self.rules, cursor)
        }
    }

    /// The term, its names and whether it has an assertion, or every syntax error.
    pub(super) fn parse_naming(&self, text: &str) -> Result<(Term<L>, Names, bool), LoadError> {
        let inside = OnceCell::new();
        let parsed = self.until_error(text, |cursor| {
            let mut parser = self.parser(cursor, &inside);
            let program = self.rooted(parser.program()?);
            let names = parser.cursor.into_tokens().into_names();
            Ok((program, names, inside.get().is_some()))
        });
        parsed.map_err(|first| LoadError::Rejected(self.errors_from(first, text)))
    }

    pub(super) fn survey(&self, text: &str) -> Survey<Term<L>> {
        let inside = OnceCell::new();
        let mut survey = Survey::of(text, self.rules.table.lexicon(), |cursor| {
            self.parser(cursor, &inside).salvaged()
        });
        survey.tree = survey.tree.map(|body| self.rooted(body));
        survey
    }

    fn rooted(&self, mut program: Term<L>) -> Term<L> {
        let at = program.span();
        for root in &self.roots {
            program = Term::new(root(program), at);
        }
        program
    }

    fn until_error<'a, T>(
        &self,
        text: &'a str,
        read: impl FnOnce(Cursor<'a>) -> Parsed<T>,
    ) -> Parsed<T> {
        let read = Cursor::new(text, self.rules.table.lexicon()).and_then(read);
        read.map_err(|error| self.explained(error, text))
    }

    fn errors_from(&self, first: Diagnostic, text: &str) -> Vec<Diagnostic> {
        let inside = OnceCell::new();
        all_errors(
            first,
            text,
            self.rules.table.lexicon(),
            |cursor| self.parser(cursor, &inside).salvaged(),
            |error, near| self.explained(error, near),
        )
    }

    fn explained(&self, error: Diagnostic, text: &str) -> Diagnostic {
        let error = self.blame_other_notation(error, text);
        let is_like_assertion = |token: &str| token.starts_with('{') || token == "->>";
        if self.rules.assertions.is_some()
            || self.reserved().any(is_like_assertion)
            || !self.rules.table.lexicon().is_standard()
        {
            return error;
        }
        blame_assertion(error, text)
    }

    /// Some notations of other languages are read far enough to fail elsewhere, or only in the checker.
    pub(super) fn blame_other_notation(&self, error: Diagnostic, text: &str) -> Diagnostic {
        let lexicon = self.rules.table.lexicon();
        if !lexicon.is_standard() {
            return error;
        }
        let error = (self.explain)(error, text, lexicon);
        if lexicon.reserves("--") {
            return error;
        }
        blame_dashes(error, text)
    }
}
