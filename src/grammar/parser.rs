//! The parser that builds [`Term`]s, and that a grammar's rules are given.

use std::cell::OnceCell;
use std::fmt;
use std::ops::{Deref, DerefMut};
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::assertions::{AssertionSyntax, Assertions};
use super::cursor::{Cursor, Parsed};
use super::level::{Least, Level};
use super::pratt::Pratt;
use super::statements::{Statements, ends_statement};
use super::table::{Infix, Table};
use crate::block::{Term, Type};
use crate::syntax::{Diagnostic, Kind, Shape, Span, Symbol, Tokens};

type Rule<L> = Rc<dyn Fn(&mut Parser<'_, L>) -> Parsed<L>>;
type RuleAfter<First, L> = Rc<dyn Fn(First, &mut Parser<'_, L>) -> Parsed<L>>;
type Read<L> = fn(&mut Parser<'_, L>) -> Parsed<Term<L>>;
type Leaf<Value, L> = Rc<dyn Fn(Value) -> L>;
pub(super) type Root<L> = Rc<dyn Fn(Term<L>) -> L>;
type LiteralRule<L> = Rc<dyn Fn(&str, Span) -> Parsed<L>>;

/// Makes one term of a list of statements.
pub(super) type Sequence<L> = Rc<dyn Fn(&[Term<L>]) -> Term<L>>;

#[derive(Clone)]
pub(crate) enum Join<L> {
    Binary(Rc<dyn Fn(Term<L>, Term<L>) -> L>),
    Postfix(RuleAfter<Term<L>, L>),
}

#[derive(Clone)]
pub(crate) struct Rules<L> {
    pub(crate) table: Table<Rule<L>, Join<L>>,
    /// Forms that start with a name, by the token after it.
    pub(super) after_name: FxHashMap<&'static str, (Level, RuleAfter<Symbol, L>)>,
    pub(super) application: Option<Infix<Join<L>>>,
    pub(super) name: Option<Leaf<Symbol, L>>,
    /// Reads what follows a name, in place of `name`.
    pub(crate) applied: Option<RuleAfter<Symbol, L>>,
    pub(super) integer: Option<Leaf<i64, L>>,
    /// For the digits of one that does not fit in 64 bits.
    pub(super) large_integer: Option<Leaf<Rc<str>, L>>,
    pub(super) string: Option<Leaf<String, L>>,
    /// In the order of the lexicon's literals.
    pub(super) literals: Vec<LiteralRule<L>>,
    /// Reads what follows an opening parenthesis, if that is more than a group.
    pub(super) parenthesised: Option<Read<L>>,
    pub(super) sequence: Option<Sequence<L>>,
    /// Whether the separator ends each statement, and does not only stand between two.
    pub(super) is_terminated: bool,
    /// The mark that may follow a whole program.
    pub(super) ending: Option<&'static str>,
    /// The language's own types that an annotation can name, the latest first.
    pub(super) types: Vec<Type>,
    /// Whether the name that comes next goes on with a form, and so ends a phrase.
    pub(crate) ends_phrase: fn(&Tokens<'_>) -> bool,
    pub(super) assertions: Option<Assertions<L>>,
}

impl<L> Default for Rules<L> {
    fn default() -> Self {
        Self {
            table: Table::default(),
            after_name: FxHashMap::default(),
            application: None,
            name: None,
            applied: None,
            integer: None,
            large_integer: None,
            string: None,
            literals: Vec::new(),
            parenthesised: None,
            sequence: None,
            is_terminated: false,
            ending: None,
            types: Vec::new(),
            ends_phrase: |_| false,
            assertions: None,
        }
    }
}

/// What a [`Grammar`](super::Grammar)'s rules parse with. It has the methods of [`Tokens`] too.
pub struct Parser<'a, L> {
    pub(super) rules: &'a Rules<L>,
    pub(super) cursor: Cursor<'a>,
    /// The first token of the form that is being read.
    pub(crate) opening: Span,
    /// Whether that form is somewhere in parentheses.
    pub(super) is_enclosed: bool,
    /// The syntax inside assertions, which is made when the first is met.
    pub(super) inside_assertions: Option<&'a OnceCell<AssertionSyntax<L>>>,
}

impl<'a, L> Parser<'a, L> {
    pub(super) fn new(rules: &'a Rules<L>, cursor: Cursor<'a>) -> Self {
        Self {
            rules,
            cursor,
            opening: Span::default(),
            is_enclosed: false,
            inside_assertions: None,
        }
    }

    pub(super) fn program(&mut self) -> Parsed<Term<L>> {
        let program = self.phrase()?;
        if self.rules.ending.is_some_and(|mark| self.eat(mark)) {
            self.finish(|parser| parser.expected("the end of the program"))?;
            return Ok(program);
        }
        self.finish(|parser| match parser.rules.sequence {
            None => parser.expected("an operator or the end of the program"),
            Some(_) if parser.rules.is_terminated => {
                parser.expected("a statement or the end of the program")
            }
            Some(_) => parser.unended(),
        })?;
        Ok(program)
    }

    /// As much of the program as can be read.
    pub(super) fn salvaged(mut self) -> (Option<Term<L>>, Cursor<'a>) {
        let program = self.program();
        let (program, mut pieces) = self.salvage(program, Self::statement);
        let tree = match &self.rules.sequence {
            Some(sequence) if !pieces.is_empty() => {
                pieces.splice(..0, program);
                Some(sequence(&pieces))
            }
            _ => program,
        };
        (tree, self.cursor)
    }

    /// Statements and their separators, as far as they reach.
    ///
    /// # Errors
    /// The first syntax error. When all the errors are wanted, it notes those of its statements, and
    /// leaves them out.
    pub fn phrase(&mut self) -> Parsed<Term<L>> {
        let start = self.here();
        let phrase = match &self.rules.sequence {
            None => self.statement()?,
            Some(sequence) if self.rules.is_terminated && self.at_closer() => sequence(&[]),
            Some(sequence) => sequence(&self.statements(Self::statement, Self::goes_on)?),
        };
        self.record(Shape::Statements, start);
        Ok(phrase)
    }

    fn goes_on(&mut self) -> bool {
        if self.rules.is_terminated {
            return !self.at_closer();
        }
        self.cursor.eat_separator() && (self.at_statement() || self.at_assertion())
    }

    pub(super) fn at_statement(&self) -> bool {
        self.at_term() && !(self.rules.ends_phrase)(self)
    }

    /// A [`phrase`](Self::phrase), and then `closer`.
    ///
    /// # Errors
    /// The first syntax error.
    pub fn phrase_until(&mut self, closer: &str) -> Parsed<Term<L>> {
        let phrase = self.inner_phrase()?;
        self.close(closer, |parser| Diagnostic {
            opening: Some(parser.opening),
            ..parser.lacking(closer)
        })?;
        Ok(phrase)
    }

    /// A [`phrase`](Self::phrase) that ends its form, as the body after `in` does. It does not count as
    /// nested, so a program may have any number of declarations in a row.
    ///
    /// # Errors
    /// The first syntax error.
    pub fn rest(&mut self) -> Parsed<Term<L>> {
        let nesting = self.cursor.nesting;
        self.cursor.nesting = nesting.saturating_sub(1);
        let rest = self.phrase();
        self.cursor.nesting = nesting;
        rest
    }

    /// Runs `read`. If the form does not fit on a line, the formatter indents what was read on lines of
    /// its own, as in `parser.indented(|parser| parser.term(Level::Or))`.
    ///
    /// # Errors
    /// That of `read`.
    pub fn indented<T>(&mut self, read: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        let start = self.here();
        let body = read(self)?;
        self.record(Shape::Body, start);
        Ok(body)
    }

    /// A [`phrase`](Self::phrase) that more of its form must follow.
    pub(crate) fn inner_phrase(&mut self) -> Parsed<Term<L>> {
        Pratt::inside(self, self.opening, Self::phrase)
    }

    /// One statement, with its [terminator](super::Grammar::terminator) if the grammar has one.
    ///
    /// # Errors
    /// The first syntax error.
    pub fn statement(&mut self) -> Parsed<Term<L>> {
        match &self.rules.assertions {
            Some(assertions) => self.decorated_statement(assertions),
            None => self.plain_statement(),
        }
    }

    pub(super) fn plain_statement(&mut self) -> Parsed<Term<L>> {
        let start = self.here();
        let statement = self.term(Level::Statement)?;
        if self.rules.is_terminated && !ends_statement(&self.cursor) {
            let terminator = self.lexicon().separator;
            self.expect(terminator)?;
            self.record(Shape::Form, start);
        }
        Ok(statement)
    }

    /// A term that binds at least as tightly as `least`.
    ///
    /// # Errors
    /// The first syntax error.
    pub fn term(&mut self, least: Level) -> Parsed<Term<L>> {
        self.nested_term(least)
    }

    /// Whether a term can start at the next token.
    pub fn at_term(&self) -> bool {
        self.at_operand(Level::Statement.into())
    }

    fn at_operand(&self, least: Least) -> bool {
        match (&self.row().prefix, self.kind()) {
            (Some((level, _)), _) => least.admits(*level) && !self.at_assertion(),
            (None, Kind::Integer | Kind::Literal) => true,
            (None, Kind::Text) => self.rules.string.is_some(),
            (None, _) => self.at_name() || self.peek(0) == "(",
        }
    }

    /// Runs `read` on the form whose first token is at `opening`.
    fn form<T>(&mut self, opening: Span, read: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.opening, opening);
        let parsed = read(self);
        self.opening = outer;
        parsed
    }

    fn named(&mut self, bare: &Leaf<Symbol, L>, least: Least) -> Parsed<(L, Level)> {
        let (rules, name) = (self.rules, self.used_name()?);
        match rules.after_name.get(self.peek(0)) {
            Some((level, rule)) if least.admits(*level) => {
                let opening = self.advance();
                Ok((self.form(opening, |parser| rule(name, parser))?, *level))
            }
            _ => match &rules.applied {
                Some(rule) => Ok((rule(name, self)?, Level::Atom)),
                None => Ok((bare(name), Level::Atom)),
            },
        }
    }
}

impl<'a, L> Pratt<'a> for Parser<'a, L> {
    type Tree = Term<L>;
    type Rule = Rule<L>;
    type Join = Join<L>;

    fn table(&self) -> &'a Table<Rule<L>, Join<L>> {
        &self.rules.table
    }

    fn cursor(&self) -> &Cursor<'a> {
        &self.cursor
    }

    fn cursor_mut(&mut self) -> &mut Cursor<'a> {
        &mut self.cursor
    }

    fn apply(&mut self, rule: &Rule<L>, start: Span) -> Parsed<Term<L>> {
        let node = self.form(start, |parser| rule(parser))?;
        Ok(Term::new(node, self.since(start)))
    }

    fn atom(&mut self, least: Least) -> Parsed<(Term<L>, Level)> {
        let (rules, start) = (self.rules, self.here());
        let (node, level) = if let (true, Some(bare)) = (self.at_name(), &rules.name) {
            self.named(bare, least)?
        } else if let (Kind::Integer, Some(literal)) = (self.kind(), &rules.integer) {
            let digits = self.peek(0);
            match (self.integer(false), &rules.large_integer) {
                (Err(_), Some(large)) => (large(digits.into()), Level::Atom),
                (number, _) => (literal(number?), Level::Atom),
            }
        } else if self.eat("(") {
            let outer = std::mem::replace(&mut self.is_enclosed, true);
            let inner = self.form(start, |parser| {
                if let Some(read) = rules.parenthesised {
                    return read(parser);
                }
                if !rules.is_terminated {
                    return parser.phrase_until(")");
                }
                let inner = parser.term(Level::Assignment)?;
                parser
                    .close(")", |parser| parser.lacking(")"))
                    .and(Ok(inner))
            });
            self.is_enclosed = outer;
            return Ok((inner?, Level::Atom));
        } else if let (Kind::Text, Some(literal)) = (self.kind(), &rules.string) {
            (literal(self.string()?), Level::Atom)
        } else if let Some(index) = self.own_literal() {
            (
                rules.literals[index](self.peek(0), self.advance())?,
                Level::Atom,
            )
        } else if least.admits(Level::Statement) {
            return Err(self.expected("a statement or an expression"));
        } else {
            return Err(self.expected("an expression"));
        };
        Ok((Term::new(node, self.since(start)), level))
    }

    fn join(
        &mut self,
        join: &Join<L>,
        left: Term<L>,
        start: Span,
        right: impl FnOnce(&mut Self) -> Parsed<Term<L>>,
    ) -> Parsed<Term<L>> {
        let node = match join {
            Join::Binary(node) => node(left, right(self)?),
            Join::Postfix(rule) => {
                let opening = self.all()[self.position() - 1].span;
                self.form(opening, |parser| rule(left, parser))?
            }
        };
        Ok(Term::new(node, self.since(start)))
    }

    fn next_infix(&self, _: Least, _: Level) -> Parsed<Option<&'a Infix<Join<L>>>> {
        let applies = |application: &&Infix<_>| self.at_operand(Least::above(application.level));
        let application = || self.rules.application.as_ref().filter(applies);
        Ok(self.listed_infix().or_else(application))
    }

    fn is_terminated(&self) -> bool {
        self.rules.is_terminated
    }

    fn at_closer(&self) -> bool {
        let follows_name = || self.rules.after_name.contains_key(self.peek(0));
        self.at_listed_closer() && !follows_name() && self.peek(0) != "(" && !self.at_assertion()
            || (self.rules.ends_phrase)(self)
    }
}

impl<'a, L> Deref for Parser<'a, L> {
    type Target = Tokens<'a>;

    fn deref(&self) -> &Tokens<'a> {
        &self.cursor
    }
}

impl<L> DerefMut for Parser<'_, L> {
    fn deref_mut(&mut self) -> &mut Self::Target {
        &mut self.cursor
    }
}

impl<L> fmt::Debug for Parser<'_, L> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_struct("Parser")
            .field("next", &self.peek(0))
            .field("at", &self.here())
            .finish_non_exhaustive()
    }
}
