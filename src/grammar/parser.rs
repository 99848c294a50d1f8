//! Parses by precedence climbing over a [`Grammar`]'s rules.

use std::ops::{Deref, DerefMut};

use super::{Grammar, Level, Parsed};
use crate::block::Term;
use crate::lang::src::ALSO;
use crate::monad::deeper;
use crate::syntax::{Diagnostic, Kind, Layout, Shape, Span, Tokens};

/// What a [`Grammar`]'s rules parse with. It has the methods of [`Tokens`] too.
#[derive(Debug)]
pub struct Parser<'a, L> {
    grammar: &'a Grammar<L>,
    tokens: Tokens<'a>,
    /// The first token of the form that is being read.
    pub(crate) opening: Span,
}

impl<'a, L> Parser<'a, L> {
    pub(super) fn new(grammar: &'a Grammar<L>, tokens: Tokens<'a>) -> Self {
        Self {
            grammar,
            tokens,
            opening: Span::default(),
        }
    }

    pub(super) fn program(&mut self) -> Parsed<Term<L>> {
        let program = self.phrase()?;
        if self.grammar.sequence.is_none() {
            return self.expect_end("an operator").and(Ok(program));
        }
        self.expect_end("`;`")
            .map_err(|error| self.after_statement(error))?;
        Ok(program)
    }

    pub(super) fn into_tokens(self) -> Tokens<'a> {
        self.tokens
    }

    pub(super) fn format(mut self, layout: Layout) -> Parsed<String> {
        self.program()?;
        Ok(self.tokens.lay_out(layout))
    }

    /// Statements separated by `;`, as far as they reach.
    ///
    /// # Errors
    /// The first syntax error.
    pub fn phrase(&mut self) -> Parsed<Term<L>> {
        let start = self.here();
        let mut phrase = self.term(Level::Statement)?;
        if let Some(sequence) = self.grammar.sequence {
            let mut statements = vec![phrase];
            while self.eat(";") && self.at_term() && !self.at_also() {
                statements.push(self.term(Level::Statement)?);
            }
            phrase = sequence(&statements);
        }
        self.record(Shape::Statements, start);
        Ok(phrase)
    }

    /// A [`phrase`](Self::phrase), and then `closer`.
    ///
    /// # Errors
    /// The first syntax error.
    pub fn phrase_until(&mut self, closer: &str) -> Parsed<Term<L>> {
        let phrase = self.inner_phrase()?;
        match self.expect(closer) {
            Ok(_) => Ok(phrase),
            Err(error) => Err(Diagnostic {
                opening: Some(self.opening),
                ..error
            }),
        }
    }

    /// A [`phrase`](Self::phrase) that more of its form must follow.
    pub(crate) fn inner_phrase(&mut self) -> Parsed<Term<L>> {
        self.phrase()
            .map_err(|error| self.inside(self.opening, error))
    }

    /// Runs `parse` on the form whose first token is at `opening`.
    fn form<T>(&mut self, opening: Span, parse: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.opening, opening);
        let parsed = parse(self);
        self.opening = outer;
        parsed
    }

    /// A term that binds at least as tightly as `least`.
    ///
    /// # Errors
    /// The first syntax error.
    pub fn term(&mut self, least: Level) -> Parsed<Term<L>> {
        self.enter()?;
        let term = deeper(|| self.operations(&|level| level >= least));
        self.leave();
        term
    }

    fn at_term(&self) -> bool {
        self.at_name()
            || self.kind() == Kind::Integer
            || self.peek(0) == "("
            || self.grammar.prefixes.contains_key(self.peek(0))
    }

    /// Whether the next procedure of a `letrec` begins here, and not a phrase about the name `also`.
    fn at_also(&self) -> bool {
        let is_name =
            |word: &str| Tokens::is_name(word, []) && !self.grammar.keywords.contains(word);
        self.peek(0) == ALSO && is_name(self.peek(1))
    }

    fn operations(&mut self, admits: &dyn Fn(Level) -> bool) -> Parsed<Term<L>> {
        let start = self.here();
        let (mut left, mut tightness) = self.operand(admits)?;
        self.record(Shape::Form, start);
        while let Some(&(level, ref node)) = self.grammar.infixes.get(self.peek(0)) {
            if !admits(level) || level > tightness {
                break;
            }
            if (level, tightness) == (Level::Comparison, Level::Comparison) {
                return Err(self
                    .expected("the end of the comparison")
                    .with_help("comparisons do not chain: join them with `and`"));
            }
            self.advance();
            let right = self.operations(&|inner| inner > level)?;
            (left, tightness) = (Term::new(node(left, right), self.since(start)), level);
            if self
                .grammar
                .infixes
                .get(self.peek(0))
                .is_none_or(|(next, _)| *next != level)
            {
                self.record(Shape::Chain, start);
            }
        }
        Ok(left)
    }

    fn operand(&mut self, admits: &dyn Fn(Level) -> bool) -> Parsed<(Term<L>, Level)> {
        let (grammar, start) = (self.grammar, self.here());
        let (node, level) = if let Some(&(level, ref rule)) = grammar.prefixes.get(self.peek(0)) {
            if !admits(level) {
                // A command has no value, in parentheses or out of them.
                let error = self.expected("an operand");
                return Err(error.with_help(if self.peek(0) == "print" {
                    "a command has no value: put it in parentheses with one, as in `(print 1; 2)`"
                } else {
                    "put it in parentheses"
                }));
            }
            self.advance();
            (self.form(start, |parser| rule(parser))?, level)
        } else if let (Kind::Integer, Some(literal)) = (self.kind(), grammar.integer) {
            (literal(self.integer(false)?), Level::Atom)
        } else if let (true, Some(bare)) = (self.at_name(), grammar.name) {
            let name = self.used_name()?;
            match grammar.after_name.get(self.peek(0)) {
                Some(&(level, rule)) if admits(level) => {
                    self.advance();
                    (rule(name, self)?, level)
                }
                _ => (bare(name), Level::Atom),
            }
        } else if self.eat("(") {
            return Ok((
                self.form(start, |parser| parser.phrase_until(")"))?,
                Level::Atom,
            ));
        } else {
            return Err(self.expected(if admits(Level::Statement) {
                "a statement or an expression"
            } else {
                "an expression"
            }));
        };
        Ok((Term::new(node, self.since(start)), level))
    }
}

impl<'a, L> Deref for Parser<'a, L> {
    type Target = Tokens<'a>;

    fn deref(&self) -> &Tokens<'a> {
        &self.tokens
    }
}

impl<L> DerefMut for Parser<'_, L> {
    fn deref_mut(&mut self) -> &mut Self::Target {
        &mut self.tokens
    }
}
