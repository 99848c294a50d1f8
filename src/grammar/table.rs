//! A grammar as a table of rules, so that a block from any crate can add its syntax.

use std::fmt;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::slips::{Names, blame_and};
use super::{Parser, Survey};
use crate::block::Term;
use crate::syntax::{Diagnostic, Layout, Symbol, Tokens, blame_assertion, blame_dashes};

/// A node, or a syntax error.
pub type Parsed<Node> = Result<Node, Diagnostic>;

/// How tightly a form binds, from the loosest to the tightest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Level {
    /// `new`, `:=`, `print`
    Statement,
    /// `or`
    Or,
    /// `and`
    And,
    /// `not`
    Not,
    /// `<=` and its kin, which do not associate.
    Comparison,
    /// `+`, `-`
    Sum,
    /// `*`, `/`, `%`
    Product,
    /// `-e`
    Unary,
    /// Literals, names, and forms that end with a keyword or a bracket.
    Atom,
}

pub(crate) type Rule<L> = Rc<dyn Fn(&mut Parser<'_, L>) -> Parsed<L>>;
pub(crate) type NameRule<L> = fn(Symbol, &mut Parser<'_, L>) -> Parsed<L>;
pub(crate) type InfixRule<L> = Rc<dyn Fn(Term<L>, Term<L>) -> L>;
pub(crate) type SequenceRule<L> = fn(&[Term<L>]) -> Term<L>;

/// The syntax of the language `L`, in the style of Src.
///
/// Start from [`Grammar::src`], or from [`Grammar::default`] and the blocks you want. A rule
/// replaces an earlier one for the same token. Parentheses always group. A token is a word, or a mark:
/// any run of symbols, such as `**` or `↓`, that does not start a comment or a string.
///
/// ```
/// use metacomp::block::Exp;
/// use metacomp::lang::src::{Grammar, Level, Src};
/// use metacomp::program::Mode;
/// use metacomp::target::Operator;
///
/// let grammar = Grammar::<Src>::src()
///     .infix("⊕", Level::Sum, |left, right| Exp::Binary(Operator::Add, left, right))
///     .prefix("~~", Level::Unary, |parser| parser.term(Level::Unary).map(Exp::Negate));
/// let program = grammar.load("~~1 ⊕ 3", &Default::default())?;
/// assert_eq!(program.run(Mode::Staged, &Default::default()).to_string(), "2\n");
/// # Ok::<(), metacomp::lang::LoadError>(())
/// ```
#[derive(Clone)]
pub struct Grammar<L> {
    pub(crate) keywords: FxHashSet<&'static str>,
    pub(crate) prefixes: FxHashMap<&'static str, (Level, Rule<L>)>,
    pub(crate) infixes: FxHashMap<&'static str, (Level, InfixRule<L>)>,
    /// Forms that start with a name, by the token after it.
    pub(crate) after_name: FxHashMap<&'static str, (Level, NameRule<L>)>,
    pub(crate) name: Option<fn(Symbol) -> L>,
    pub(crate) integer: Option<fn(i64) -> L>,
    pub(crate) sequence: Option<SequenceRule<L>>,
}

impl<L> Default for Grammar<L> {
    fn default() -> Self {
        Self {
            keywords: FxHashSet::default(),
            prefixes: FxHashMap::default(),
            infixes: FxHashMap::default(),
            after_name: FxHashMap::default(),
            name: None,
            integer: None,
            sequence: None,
        }
    }
}

impl<L: 'static> Grammar<L> {
    /// Adds a form that starts with `token`, a keyword or a mark. `rule` parses what follows it.
    #[must_use]
    pub fn prefix<Node: Into<L>>(
        mut self,
        token: &'static str,
        level: Level,
        rule: impl Fn(&mut Parser<'_, L>) -> Parsed<Node> + 'static,
    ) -> Self {
        self.prefixes.insert(
            token,
            (level, Rc::new(move |parser| rule(parser).map(Into::into))),
        );
        self.keywords([token])
    }

    /// Adds a binary operator, which associates to the left unless it is a comparison.
    #[must_use]
    pub fn infix<Node: Into<L>>(
        mut self,
        token: &'static str,
        level: Level,
        node: impl Fn(Term<L>, Term<L>) -> Node + 'static,
    ) -> Self {
        self.infixes.insert(
            token,
            (level, Rc::new(move |left, right| node(left, right).into())),
        );
        self.keywords([token])
    }

    /// Adds integer literals.
    #[must_use]
    pub fn integers(self, node: fn(i64) -> L) -> Self {
        Self {
            integer: Some(node),
            ..self
        }
    }

    /// Reserves words that stand inside a form, such as `then`, so that they are not names.
    #[must_use]
    pub fn keywords(mut self, words: impl IntoIterator<Item = &'static str>) -> Self {
        self.keywords.extend(words);
        self
    }

    /// Parses a whole program.
    ///
    /// # Errors
    /// The first syntax error.
    pub fn parse(&self, text: &str) -> Parsed<Term<L>> {
        self.parse_naming(text).map(|(term, _)| term)
    }

    pub(super) fn parse_naming(&self, text: &str) -> Parsed<(Term<L>, Names)> {
        self.reading(text, |tokens| {
            let mut parser = Parser::new(self, tokens);
            Ok((parser.program()?, parser.into_tokens().into_names()))
        })
    }

    /// Runs `read` on the tokens of `text`.
    fn reading<'a, T>(
        &self,
        text: &'a str,
        read: impl FnOnce(Tokens<'a>) -> Parsed<T>,
    ) -> Parsed<T> {
        let has_braces = self
            .keywords
            .iter()
            .any(|token| token.starts_with('{') || *token == "->>");
        let read = Tokens::new(text, self.keywords.iter().copied()).and_then(read);
        read.map_err(|error| {
            let error = self.blame_other_notation(error, text);
            if has_braces {
                error
            } else {
                blame_assertion(error, text)
            }
        })
    }

    /// Some notations of other languages are read far enough to fail elsewhere, or only in the checker.
    pub(super) fn blame_other_notation(&self, error: Diagnostic, text: &str) -> Diagnostic {
        let error = blame_and(error, text, &self.keywords);
        if self.keywords.contains("--") {
            return error;
        }
        blame_dashes(error, text)
    }

    /// Formats a whole program, and keeps its comments. A rule needs to say nothing about its
    /// layout, which follows from the tokens and the phrases that it reads.
    ///
    /// # Errors
    /// The first syntax error.
    pub fn format(&self, text: &str, layout: Layout) -> Parsed<String> {
        self.reading(text, |tokens| {
            Parser::new(self, tokens.recording(layout)?).format(layout)
        })
    }

    pub(super) fn survey(&self, text: &str) -> Survey<Term<L>> {
        Survey::of(Tokens::new(text, self.keywords.iter().copied()), |tokens| {
            let mut parser = Parser::new(self, tokens);
            (parser.program().ok(), parser.into_tokens())
        })
    }
}

impl<L> fmt::Debug for Grammar<L> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_struct("Grammar")
            .field("keywords", &self.keywords)
            .finish_non_exhaustive()
    }
}
