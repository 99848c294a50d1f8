//! What each token of a language does.

use std::sync::Arc;

use super::level::{Associativity, Level};
use crate::syntax::{Known, Lexicon};

/// Where a form stands to the term before it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Fixity {
    Binary(Associativity),
    /// Its rule reads what follows its token.
    Postfix,
    /// It has no token: the right operand follows the left.
    Juxtaposed,
}

/// A form that goes on from a term.
#[derive(Clone)]
pub(crate) struct Infix<Join> {
    pub(super) level: Level,
    pub(super) fixity: Fixity,
    pub(super) join: Join,
}

/// The forms that one token starts.
#[derive(Clone)]
pub(crate) struct Row<Rule, Join> {
    /// In a language whose statements are not terms.
    pub(super) statement: Option<Rule>,
    pub(super) prefix: Option<(Level, Rule)>,
    pub(super) infix: Option<Infix<Join>>,
    /// The help where its prefix form is too loose, if parentheses alone do not mend that.
    pub(super) misplaced: Option<&'static str>,
}

impl<Rule, Join> Row<Rule, Join> {
    const EMPTY: Self = Self {
        statement: None,
        prefix: None,
        infix: None,
        misplaced: None,
    };

    pub(super) fn starts_form(&self) -> bool {
        self.statement.is_some() || self.prefix.is_some()
    }
}

/// A language's tokens and rules. A `Rule` reads a form after its first token, and a `Join` makes the
/// node of an operator. Each method reserves the tokens that it is given.
#[derive(Clone)]
pub(crate) struct Table<Rule, Join> {
    lexicon: Arc<Lexicon<'static>>,
    /// By [`Known::row`]. The first is that of every other token.
    rows: Vec<Row<Rule, Join>>,
}

impl<Rule, Join> Default for Table<Rule, Join> {
    fn default() -> Self {
        Self {
            lexicon: Arc::default(),
            rows: vec![Row::EMPTY],
        }
    }
}

impl<Rule, Join> Table<Rule, Join> {
    pub(crate) fn lexicon(&self) -> &Arc<Lexicon<'static>> {
        &self.lexicon
    }

    pub(crate) fn lexicon_mut(&mut self) -> &mut Lexicon<'static> {
        Arc::make_mut(&mut self.lexicon)
    }

    #[inline]
    pub(super) fn row(&self, token: Known) -> &Row<Rule, Join> {
        &self.rows[token.row as usize]
    }

    fn learn(&mut self, token: &'static str) -> (&mut Known, &mut Row<Rule, Join>) {
        let known = Arc::make_mut(&mut self.lexicon).learn(token);
        let index = known.row as usize;
        if index == self.rows.len() {
            self.rows.push(Row::EMPTY);
        }
        (known, &mut self.rows[index])
    }

    pub(crate) fn keywords(&mut self, words: impl IntoIterator<Item = &'static str>) {
        for word in words {
            self.learn(word);
        }
    }

    /// Lets tokens with rules be names too, and be taken for those of other languages.
    pub(crate) fn unreserve(&mut self, tokens: &[&'static str]) {
        for token in tokens {
            self.learn(token).0.is_reserved = false;
        }
    }

    /// Adds marks that stand between statements. Messages name the first.
    pub(crate) fn separators(&mut self, marks: &[&'static str]) {
        for mark in marks.iter().rev() {
            self.learn(mark).0.is_separator = true;
            self.lexicon_mut().separator = mark;
        }
    }

    /// Adds tokens that a statement always follows, where parsing can go on after an error.
    pub(crate) fn before_statements(&mut self, tokens: &[&'static str]) {
        for token in tokens {
            self.learn(token).0.leads_statement = true;
        }
    }

    pub(crate) fn statement(&mut self, token: &'static str, rule: Rule) {
        self.learn(token).1.statement = Some(rule);
    }

    pub(crate) fn prefix(&mut self, token: &'static str, level: Level, rule: Rule) {
        self.learn(token).1.prefix = Some((level, rule));
    }

    pub(crate) fn when_misplaced(&mut self, token: &'static str, help: &'static str) {
        self.learn(token).1.misplaced = Some(help);
    }

    pub(crate) fn infix(
        &mut self,
        token: &'static str,
        level: Level,
        associativity: Associativity,
        join: Join,
    ) {
        self.follow(token, level, Fixity::Binary(associativity), join);
    }

    pub(super) fn follow(&mut self, token: &'static str, level: Level, fixity: Fixity, join: Join) {
        self.learn(token).1.infix = Some(Infix {
            level,
            fixity,
            join,
        });
    }
}
