//! A grammar whose rules resolve names as they read, and report errors in their own words.

use std::fmt;

use super::cursor::{Cursor, Parsed};
use super::level::{Associativity, Level};
use super::reader::Reader;
use super::table::{Fixity, Table};
use crate::block::Term;
use crate::syntax::{
    Comment, Diagnostic, Kind, Layout, Literal, OwnTokens, Span, Style, TokenClass, Tokens,
    Unreadable,
};

pub(super) type Rule<L, State> = Box<dyn Fn(&mut Reader<'_, L, State>) -> Term<L>>;
type RuleAfter<L, State> = Box<dyn Fn(Term<L>, &mut Reader<'_, L, State>) -> L>;
type Operator<L> = Box<dyn Fn(Term<L>, Term<L>, Span) -> L>;

pub(crate) enum Join<L, State> {
    Binary(Operator<L>),
    Postfix(RuleAfter<L, State>),
}

/// The syntax of a language `L` whose tokens and errors are laid down, and which is written with braces.
///
/// It has no tokens but those that it is given. Expressions are a table, as in a [`Grammar`](super::Grammar),
/// and statements are your own functions of a [`Reader`]. Each rule runs once, so it may change the `State`.
/// The manual's page `docs/grammars.md` has a whole language.
///
/// ```
/// use metacomp::block::Exp;
/// use metacomp::grammar::{Level, OnePass, TokenClass};
/// use metacomp::lang::src::Src;
///
/// let grammar = OnePass::<Src, u32>::new(|reader| reader.expression(Level::Or), "No operand.", || Exp::Literal(0).into())
///     .literal(TokenClass::Number, |text| text.starts_with('1').then_some(1), |reader| {
///         reader.state += 1;
///         Exp::Literal(1)
///     })
///     .prefix("-", |reader| Exp::Negate(reader.expression(Level::Unary)));
///
/// assert_eq!(grammar.read("--1", 0).1, 1);
/// assert_eq!(grammar.read("-", 0).0.unwrap_err()[0].message, "No operand.");
/// ```
pub struct OnePass<L, State> {
    pub(super) table: Table<Rule<L, State>, Join<L, State>>,
    program: fn(&mut Reader<'_, L, State>) -> Term<L>,
    /// The error for a missing expression, and what stands in for it.
    pub(super) missing: (&'static str, fn() -> L),
    pub(super) name: Option<Rule<L, State>>,
    /// In the order of the lexicon's literals.
    pub(super) literals: Vec<Rule<L, State>>,
    /// The mark, and the error if it follows what cannot be assigned to.
    pub(super) assignment: Option<(&'static str, &'static str)>,
}

const NO_TOKENS: OwnTokens = OwnTokens {
    word: |_| None,
    unreadable: |_| (1, "unexpected character"),
};

impl<L: 'static, State: 'static> OnePass<L, State> {
    /// `program` reads a whole text. A token that starts no expression where one must come is skipped with the
    /// error `missing`, and `stand_in` gives the node in its place.
    pub fn new(
        program: fn(&mut Reader<'_, L, State>) -> Term<L>,
        missing: &'static str,
        stand_in: fn() -> L,
    ) -> Self {
        let mut table = Table::default();
        table.lexicon_mut().own_tokens = Some(NO_TOKENS);
        table.lexicon_mut().set_comments([]);
        Self {
            table,
            program,
            missing: (missing, stand_in),
            name: None,
            literals: Vec::new(),
            assignment: None,
        }
    }

    /// Adds the words and marks that have no rule in the table.
    #[must_use]
    pub fn keywords(mut self, tokens: impl IntoIterator<Item = &'static str>) -> Self {
        self.table.keywords(tokens);
        self
    }

    /// Sets the comments. At first there are none.
    #[must_use]
    pub fn comments(mut self, comments: impl IntoIterator<Item = Comment>) -> Self {
        self.table.lexicon_mut().set_comments(comments);
        self
    }

    /// Says what a word is: `length` gives the bytes of the one that a text starts with. A word that is not
    /// reserved is a name. In an expression it is taken, and then `rule` runs.
    #[must_use]
    pub fn names<Node: Into<L>>(
        mut self,
        length: fn(&str) -> Option<usize>,
        rule: impl Fn(&mut Reader<'_, L, State>) -> Node + 'static,
    ) -> Self {
        self.own_tokens().word = length;
        self.name = Some(placing(rule));
        self
    }

    /// Adds a kind of token, as [`Grammar::literal`](super::Grammar::literal) does. It is taken, and then `rule` runs.
    #[must_use]
    pub fn literal<Node: Into<L>>(
        mut self,
        class: TokenClass,
        length: fn(&str) -> Option<usize>,
        rule: impl Fn(&mut Reader<'_, L, State>) -> Node + 'static,
    ) -> Self {
        let literal = Literal::new(class, length);
        self.table.lexicon_mut().literals.push(literal);
        self.literals.push(placing(rule));
        self
    }

    /// `refuse` is given the rest of a text from where no token starts. It says how many bytes to skip, and
    /// the error. Rules never see them.
    #[must_use]
    pub fn unreadable(mut self, refuse: fn(&str) -> (usize, &'static str)) -> Self {
        self.own_tokens().unreadable = refuse;
        self
    }

    /// Adds an expression that starts with `token`, and may be any operand. `rule` reads what follows the token.
    #[must_use]
    pub fn prefix<Node: Into<L>>(
        mut self,
        token: &'static str,
        rule: impl Fn(&mut Reader<'_, L, State>) -> Node + 'static,
    ) -> Self {
        self.table.prefix(token, Level::Atom, placing(rule));
        self
    }

    /// Lets parentheses group. `unclosed` is the error for a missing `)`.
    #[must_use]
    pub fn parentheses(mut self, unclosed: &'static str) -> Self {
        let rule = move |reader: &mut Reader<'_, L, State>| {
            let inner = reader.expression(Level::Assignment);
            reader.expect(")", unclosed);
            inner
        };
        self.table.prefix("(", Level::Atom, Box::new(rule));
        self.keywords([")"])
    }

    /// Adds a binary operator that associates to the left. `node` is given the operands, and the place of the whole.
    /// For one that associates to the right, use [`infix_right`](Self::infix_right).
    #[must_use]
    pub fn infix<Node: Into<L>>(
        self,
        token: &'static str,
        level: Level,
        node: impl Fn(Term<L>, Term<L>, Span) -> Node + 'static,
    ) -> Self {
        self.binary(token, level, Associativity::Left, node)
    }

    /// [`infix`](Self::infix), for an operator that associates to the right: `a :: b :: c` is `a :: (b :: c)`.
    #[must_use]
    pub fn infix_right<Node: Into<L>>(
        self,
        token: &'static str,
        level: Level,
        node: impl Fn(Term<L>, Term<L>, Span) -> Node + 'static,
    ) -> Self {
        self.binary(token, level, Associativity::Right, node)
    }

    fn binary<Node: Into<L>>(
        mut self,
        token: &'static str,
        level: Level,
        associativity: Associativity,
        node: impl Fn(Term<L>, Term<L>, Span) -> Node + 'static,
    ) -> Self {
        let join = Join::Binary(Box::new(move |left, right, at| {
            node(left, right, at).into()
        }));
        self.table.infix(token, level, associativity, join);
        self
    }

    /// Adds a form at [`Level::Postfix`] that goes on from a term with `token`. `rule` reads what follows the token.
    #[must_use]
    pub fn postfix<Node: Into<L>>(
        mut self,
        token: &'static str,
        rule: impl Fn(Term<L>, &mut Reader<'_, L, State>) -> Node + 'static,
    ) -> Self {
        let join = Join::Postfix(Box::new(move |left, reader| rule(left, reader).into()));
        self.table
            .follow(token, Level::Postfix, Fixity::Postfix, join);
        self
    }

    /// Sets the mark that [`Reader::assigned`] takes. After any other expression it gets the error `misplaced`.
    #[must_use]
    pub fn assignment(mut self, mark: &'static str, misplaced: &'static str) -> Self {
        self.assignment = Some((mark, misplaced));
        self.keywords([mark])
    }

    /// Reads a whole text. It gives the term or every error, and in both cases the state that the rules have left.
    pub fn read(&self, text: &str, state: State) -> (Result<Term<L>, Vec<Diagnostic>>, State) {
        match self.cursor(text) {
            Ok(cursor) => {
                let (term, state, _) = self.run(cursor, state);
                (term, state)
            }
            Err(error) => (Err(vec![error]), state),
        }
    }

    /// Formats a whole text, and keeps its comments.
    ///
    /// # Errors
    /// Those of [`read`](Self::read): the rules run, so an error of theirs, such as an unknown name, stops it too.
    pub fn format(
        &self,
        text: &str,
        state: State,
        layout: Layout,
    ) -> Result<String, Vec<Diagnostic>> {
        let cursor = self
            .cursor(text)
            .and_then(|cursor| cursor.recording(layout));
        let (term, _, cursor) = self.run(cursor.map_err(|error| vec![error])?, state);
        term?;
        let formatted = cursor.into_tokens().lay_out(layout, Style::Braces);
        formatted.map_err(|error| vec![error])
    }

    /// The tokens and comments of a text that may be broken, for
    /// [`Analysis::tokens`](crate::frontend::Analysis::tokens).
    pub fn tokens(&self, text: &str) -> Vec<(Span, TokenClass)> {
        self.cursor(text)
            .map_or(Vec::new(), |cursor| cursor.classes())
    }

    fn own_tokens(&mut self) -> &mut OwnTokens {
        self.table.lexicon_mut().own_tokens.get_or_insert(NO_TOKENS)
    }

    fn cursor<'a>(&self, text: &'a str) -> Parsed<Cursor<'a>> {
        Tokens::of(text, self.table.lexicon().clone(), Unreadable::Keep).map(Cursor::from)
    }

    fn run<'a>(
        &'a self,
        cursor: Cursor<'a>,
        state: State,
    ) -> (Result<Term<L>, Vec<Diagnostic>>, State, Cursor<'a>) {
        let mut reader = Reader::new(self, cursor, state);
        let term = (self.program)(&mut reader);
        if reader.cursor.kind() != Kind::End {
            reader.error_at_next("expected the end of the program");
        }
        let errors = reader.errors.finish(&reader.cursor);
        let term = if errors.is_empty() {
            Ok(term)
        } else {
            Err(errors)
        };
        (term, reader.state, reader.cursor)
    }
}

fn placing<L, State, Node: Into<L>>(
    rule: impl Fn(&mut Reader<'_, L, State>) -> Node + 'static,
) -> Rule<L, State> {
    Box::new(move |reader| {
        let node = rule(reader);
        reader.term(node)
    })
}

impl<L, State> fmt::Debug for OnePass<L, State> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let keywords: Vec<_> = self.table.lexicon().reserved().collect();
        formatter
            .debug_struct("OnePass")
            .field("keywords", &keywords)
            .finish_non_exhaustive()
    }
}
