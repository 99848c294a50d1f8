//! The parser that a [`OnePass`] grammar's rules are given.

use std::fmt;
use std::mem::replace;

use super::cursor::{Cursor, Parsed};
use super::level::{Least, Level};
use super::one_pass::{Join, OnePass, Rule};
use super::panic_mode::Errors;
use super::pratt::Pratt;
use super::table::Table;
use crate::block::Term;
use crate::monad::deeper;
use crate::syntax::{Diagnostic, Kind, MAX_NESTING, Shape, Span};

/// A token's text and place. One that is made from a `&str` stands nowhere.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Lexeme<'a> {
    /// As it is written.
    pub text: &'a str,
    /// Empty if it is not in the program.
    pub at: Span,
}

impl<'a> From<&'a str> for Lexeme<'a> {
    fn from(text: &'a str) -> Self {
        let at = Span::default();
        Self { text, at }
    }
}

/// What the rules of a [`OnePass`] grammar read with. Nothing fails: an error is noted, and reading goes on.
pub struct Reader<'a, L, State> {
    /// What the language keeps during one reading, such as its [`Scopes`](super::Scopes).
    pub state: State,
    grammar: &'a OnePass<L, State>,
    pub(super) cursor: Cursor<'a>,
    pub(super) errors: Errors,
    /// The first token of the innermost phrase.
    start: Span,
    /// Whether that phrase stands where an assignment may.
    may_assign: bool,
}

impl<'a, L, State> Reader<'a, L, State> {
    pub(super) fn new(
        grammar: &'a OnePass<L, State>,
        mut cursor: Cursor<'a>,
        state: State,
    ) -> Self {
        Self {
            state,
            grammar,
            errors: Errors::new(&mut cursor),
            start: cursor.here(),
            cursor,
            may_assign: false,
        }
    }

    /// The text of the next token, which is empty at the end.
    pub fn peek(&self) -> &'a str {
        self.cursor.peek(0)
    }

    /// The last token that was taken.
    pub fn last(&self) -> Lexeme<'a> {
        let at = self.cursor.all()[self.cursor.position().saturating_sub(1)].span;
        let text = self.cursor.last();
        Lexeme { text, at }
    }

    /// Takes the next token if it is `token`.
    pub fn eat(&mut self, token: &str) -> bool {
        self.cursor.eat(token)
    }

    /// Takes `token`, or else reports `message` at what comes in its place.
    pub fn expect(&mut self, token: &str, message: &str) {
        if !self.eat(token) {
            self.error_at_next(message);
        }
    }

    /// Takes a name. If there is none it reports `message`, and gives the last token's text with no place.
    pub fn name(&mut self, message: &str) -> Lexeme<'a> {
        if !self.cursor.at_name() {
            self.error_at_next(message);
            return self.cursor.last().into();
        }
        self.cursor.advance();
        self.last()
    }

    /// Reports an error at the last token. No other is reported until [`synchronise`](Self::synchronise).
    pub fn error(&mut self, message: &str) {
        self.errors.report(message, self.last().at, &self.cursor);
    }

    /// [`error`](Self::error), at the next token. After the last one, that is the empty end of the text.
    pub fn error_at_next(&mut self, message: &str) {
        self.errors.report(message, self.next_place(), &self.cursor);
    }

    /// After an error, lets errors be reported again, and skips until the last token is one of `after` or the
    /// next is one of `before`. Otherwise it does nothing.
    pub fn synchronise<'t>(
        &mut self,
        after: impl IntoIterator<Item = &'t str>,
        before: impl IntoIterator<Item = &'t str>,
    ) {
        if !self.errors.calm_down(&self.cursor) {
            return;
        }
        let (after, before) = (Vec::from_iter(after), Vec::from_iter(before));
        while self.cursor.kind() != Kind::End
            && !after.contains(&self.cursor.last())
            && !before.contains(&self.peek())
        {
            self.cursor.advance();
        }
    }

    /// An expression that binds at least as tightly as `least`.
    pub fn expression(&mut self, least: Level) -> Term<L> {
        let outer = replace(&mut self.may_assign, least <= Level::Assignment);
        let term = self.one_deeper(|reader| reader.climb(least.into()));
        if let (Ok(_), Some((mark, message))) = (&term, self.grammar.assignment)
            && self.may_assign
            && self.eat(mark)
        {
            self.error(message);
        }
        self.may_assign = outer;
        term.unwrap_or_else(|_| self.stand_in())
    }

    /// For the rule of what can be assigned to: the value after the [`assignment`](OnePass::assignment) mark,
    /// if that comes next and an assignment may stand here.
    pub fn assigned(&mut self) -> Option<Term<L>> {
        let (mark, _) = self.grammar.assignment?;
        (self.may_assign && self.eat(mark)).then(|| self.expression(Level::Assignment))
    }

    /// Runs `read` on one phrase, such as a statement. The formatter lays it out as a whole. A rule that calls
    /// itself must do so through this, so that it cannot overflow the stack.
    pub fn phrase<T>(&mut self, read: impl FnOnce(&mut Self) -> T) -> T {
        let start = self.cursor.here();
        let phrase = deeper(|| self.starting_at(start, read));
        self.cursor.record(Shape::Form, start);
        phrase
    }

    /// The term of `node`. Its place is what has been read of the innermost rule or [`phrase`](Self::phrase).
    pub fn term(&self, node: impl Into<L>) -> Term<L> {
        Term::new(node, self.cursor.since(self.start))
    }

    /// Any number of `item`s, up to `closer` or the end, neither of which it takes. Each is a
    /// [`phrase`](Self::phrase), and the formatter gives it a line.
    pub fn lines<T>(&mut self, closer: &str, mut item: impl FnMut(&mut Self) -> T) -> Vec<T> {
        let (start, mut items) = (self.cursor.here(), Vec::new());
        self.one_deeper(|reader| {
            while reader.cursor.kind() != Kind::End && reader.peek() != closer {
                let position = reader.cursor.position();
                items.push(reader.phrase(&mut item));
                if reader.cursor.position() == position {
                    // It would be read for ever.
                    reader.skip_with(reader.grammar.missing.0);
                }
            }
        });
        self.cursor.record(Shape::Statements, start);
        items
    }

    /// `item`s with commas between them, or none if `closer` is next, which it does not take. Each is told how many
    /// came before it.
    pub fn commas<T>(
        &mut self,
        closer: &str,
        mut item: impl FnMut(&mut Self, usize) -> T,
    ) -> Vec<T> {
        let (start, mut items) = (self.cursor.here(), Vec::new());
        let mut goes_on = self.peek() != closer;
        while goes_on {
            items.push(self.phrase(|reader| item(reader, items.len())));
            goes_on = self.eat(",");
        }
        self.cursor.record(Shape::Body, start);
        items
    }

    fn next_place(&self) -> Span {
        let end = self.cursor.source().len();
        match self.cursor.kind() {
            Kind::End => Span::new(end..end),
            _ => self.cursor.here(),
        }
    }

    /// Takes a token and then blames it, so what is unreadable just after it is reported instead.
    fn skip_with(&mut self, message: &str) {
        let at = self.next_place();
        self.cursor.advance();
        self.errors.report(message, at, &self.cursor);
    }

    fn starting_at<T>(&mut self, start: Span, read: impl FnOnce(&mut Self) -> T) -> T {
        let outer = replace(&mut self.start, start);
        let result = read(self);
        self.start = outer;
        result
    }

    /// Past the limit, `read` finds the text at its end.
    fn one_deeper<T>(&mut self, read: impl FnOnce(&mut Self) -> T) -> T {
        if self.cursor.nesting >= MAX_NESTING {
            let error = self.cursor.too_deep(self.last().at);
            self.errors.give_up(error, &self.cursor);
            self.cursor.move_to(usize::MAX);
        }
        self.cursor.nesting += 1;
        let result = deeper(|| read(self));
        self.cursor.nesting -= 1;
        result
    }

    fn stand_in(&self) -> Term<L> {
        Term::new((self.grammar.missing.1)(), self.last().at)
    }
}

/// Here an `Err` only says that an operand is missing, which has been reported.
impl<'a, L, State> Pratt<'a> for Reader<'a, L, State> {
    type Tree = Term<L>;
    type Rule = Rule<L, State>;
    type Join = Join<L, State>;

    const FORGIVES: bool = true;

    fn table(&self) -> &'a Table<Self::Rule, Self::Join> {
        &self.grammar.table
    }

    fn cursor(&self) -> &Cursor<'a> {
        &self.cursor
    }

    fn cursor_mut(&mut self) -> &mut Cursor<'a> {
        &mut self.cursor
    }

    fn apply(&mut self, rule: &Self::Rule, start: Span) -> Parsed<Term<L>> {
        Ok(self.starting_at(start, |reader| rule(reader)))
    }

    fn nested_term(&mut self, least: Level) -> Parsed<Term<L>> {
        self.one_deeper(|reader| reader.climb(least.into()))
    }

    fn atom(&mut self, _: Least) -> Parsed<(Term<L>, Level)> {
        let grammar = self.grammar;
        let rule = match self.cursor.own_literal() {
            Some(index) => Some(&grammar.literals[index]),
            None => grammar.name.as_ref().filter(|_| self.cursor.at_name()),
        };
        let Some(rule) = rule else {
            self.skip_with(grammar.missing.0);
            return Err(Diagnostic::unplaced(""));
        };
        let start = self.cursor.advance();
        Ok((self.apply(rule, start)?, Level::Atom))
    }

    fn join(
        &mut self,
        join: &Self::Join,
        left: Term<L>,
        start: Span,
        right: impl FnOnce(&mut Self) -> Parsed<Term<L>>,
    ) -> Parsed<Term<L>> {
        let node = match join {
            Join::Binary(node) => {
                let outer = replace(&mut self.may_assign, false);
                let right = right(self).unwrap_or_else(|_| self.stand_in());
                self.may_assign = outer;
                node(left, right, self.cursor.since(start))
            }
            Join::Postfix(rule) => self.starting_at(start, |reader| rule(left, reader)),
        };
        Ok(Term::new(node, self.cursor.since(start)))
    }
}

impl<L, State> fmt::Debug for Reader<'_, L, State> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_struct("Reader")
            .field("next", &self.peek())
            .finish_non_exhaustive()
    }
}
