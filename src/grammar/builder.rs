//! A grammar as a table of rules, so that a block from any crate can add its syntax.

use std::fmt;
use std::rc::Rc;

use super::cursor::Parsed;
use super::level::{Associativity, Level};
use super::parser::{Join, Parser, Root, Rules};
use super::table::{Fixity, Infix};
use crate::block::Term;
use crate::syntax::{Comment, Diagnostic, Lexicon, Literal, Span, Symbol, TokenClass};

/// The syntax of the language `L`.
///
/// Start from [`Grammar::src`], or from [`Grammar::default`] and the blocks you want. A rule
/// replaces an earlier one for the same token. Parentheses group, unless `(` has a rule. A token is a word,
/// or a mark: any run of symbols, such as `**` or `↓`, that does not start a comment or a string.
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
    pub(crate) rules: Rules<L>,
    /// The nodes that go round every program, the innermost first.
    pub(super) roots: Vec<Root<L>>,
    /// Improves an error by the text around it.
    pub(crate) explain: fn(Diagnostic, &str, &Lexicon<'_>) -> Diagnostic,
}

impl<L> Default for Grammar<L> {
    fn default() -> Self {
        Self {
            rules: Rules::default(),
            roots: Vec::new(),
            explain: |error, _, _| error,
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
        self.rules.table.prefix(
            token,
            level,
            Rc::new(move |parser| rule(parser).map(Into::into)),
        );
        self
    }

    /// Adds a binary operator, which associates to the left unless it is a comparison.
    #[must_use]
    pub fn infix<Node: Into<L>>(
        self,
        token: &'static str,
        level: Level,
        node: impl Fn(Term<L>, Term<L>) -> Node + 'static,
    ) -> Self {
        let associativity = if level == Level::Comparison {
            Associativity::None
        } else {
            Associativity::Left
        };
        self.operator(token, level, associativity, node)
    }

    /// Adds a binary operator that groups as `associativity` says.
    #[must_use]
    pub fn operator<Node: Into<L>>(
        mut self,
        token: &'static str,
        level: Level,
        associativity: Associativity,
        node: impl Fn(Term<L>, Term<L>) -> Node + 'static,
    ) -> Self {
        let join = Join::Binary(Rc::new(move |left, right| node(left, right).into()));
        self.rules.table.infix(token, level, associativity, join);
        self
    }

    /// Adds a form that goes on from a term with `token`, such as `a[i]` or `c ? a : b`. `rule` is given
    /// that term, and parses what follows the token.
    #[must_use]
    pub fn postfix<Node: Into<L>>(
        mut self,
        token: &'static str,
        level: Level,
        rule: impl Fn(Term<L>, &mut Parser<'_, L>) -> Parsed<Node> + 'static,
    ) -> Self {
        let join = Join::Postfix(Rc::new(move |left, parser| {
            rule(left, parser).map(Into::into)
        }));
        self.rules.table.follow(token, level, Fixity::Postfix, join);
        self
    }

    /// Reads two terms side by side, as in `f x`, as an operation at [`Level::Application`] that
    /// associates to the left. A token that is also an operator, as in `f -1`, is the operator.
    #[must_use]
    pub fn application<Node: Into<L>>(
        mut self,
        node: impl Fn(Term<L>, Term<L>) -> Node + 'static,
    ) -> Self {
        self.rules.application = Some(Infix {
            level: Level::Application,
            fixity: Fixity::Juxtaposed,
            join: Join::Binary(Rc::new(move |left, right| node(left, right).into())),
        });
        self
    }

    /// Adds bare names: the words that are not reserved.
    #[must_use]
    pub fn names<Node: Into<L>>(mut self, node: impl Fn(Symbol) -> Node + 'static) -> Self {
        self.rules.name = Some(Rc::new(move |name| node(name).into()));
        self
    }

    /// Adds a form that starts with a name and `token`, such as `x := e`, to a grammar that has
    /// [`names`](Self::names). `rule` is given the name, and parses what follows the token.
    #[must_use]
    pub fn after_name<Node: Into<L>>(
        mut self,
        token: &'static str,
        level: Level,
        rule: impl Fn(Symbol, &mut Parser<'_, L>) -> Parsed<Node> + 'static,
    ) -> Self {
        self.rules.after_name.insert(
            token,
            (
                level,
                Rc::new(move |name, parser| rule(name, parser).map(Into::into)),
            ),
        );
        self.keywords([token])
    }

    /// Adds integer literals. `node` gives an `L` itself, as in `|n| Exp::Literal(n).into()`.
    #[must_use]
    pub fn integers(mut self, node: impl Fn(i64) -> L + 'static) -> Self {
        self.rules.integer = Some(Rc::new(node));
        self
    }

    /// Adds strings, as [`Tokens::string`](crate::syntax::Tokens::string) reads them.
    #[must_use]
    pub fn strings<Node: Into<L>>(mut self, node: impl Fn(String) -> Node + 'static) -> Self {
        self.rules.string = Some(Rc::new(move |text| node(text).into()));
        self
    }

    /// Adds a kind of token, such as `12.5` or `90s`.
    ///
    /// `length` is given the text from the start of each token, and says how many bytes of it are such a
    /// literal. A length that is 0, past the end or inside a character counts as `None`.
    /// The longest token wins, and a literal wins a tie unless the token is reserved. `node`
    /// is given the literal's text and place. An editor colours it by its `class`.
    ///
    /// ```
    /// use metacomp::block::Exp;
    /// use metacomp::grammar::{Grammar, TokenClass};
    /// use metacomp::lang::src::Src;
    /// use metacomp::program::Mode;
    /// use metacomp::syntax::Diagnostic;
    ///
    /// fn binary(text: &str) -> Option<usize> {
    ///     let rest = text.strip_prefix("0b")?.trim_start_matches(['0', '1']);
    ///     Some(text.len() - rest.len())
    /// }
    ///
    /// let grammar = Grammar::<Src>::src().literal(TokenClass::Number, binary, |text, at| {
    ///     let number = i64::from_str_radix(&text[2..], 2);
    ///     number.map(Exp::Literal).map_err(|error| Diagnostic::new(error.to_string(), at))
    /// });
    /// let program = grammar.load("0b101 + 10", &Default::default())?;
    /// assert_eq!(program.run(Mode::Staged, &Default::default()).to_string(), "15\n");
    /// # Ok::<(), metacomp::lang::LoadError>(())
    /// ```
    #[must_use]
    pub fn literal<Node: Into<L>>(
        mut self,
        class: TokenClass,
        length: impl Fn(&str) -> Option<usize> + Send + Sync + 'static,
        node: impl Fn(&str, Span) -> Parsed<Node> + 'static,
    ) -> Self {
        let Rules {
            table, literals, ..
        } = &mut self.rules;
        table
            .lexicon_mut()
            .literals
            .push(Literal::new(class, length));
        literals.push(Rc::new(move |text, at| node(text, at).map(Into::into)));
        self
    }

    /// Replaces the comments, which are at first `//` and `(* *)`. Of two openings that fit, the longer wins.
    ///
    /// ```
    /// use metacomp::grammar::{Comment, Grammar};
    /// use metacomp::lang::src::Src;
    ///
    /// let grammar = Grammar::<Src>::src().comments([Comment::line("#"), Comment::block("/*", "*/")]);
    /// assert_eq!(grammar.format("1+/* two */2# sum", Default::default())?, "1 + /* two */ 2 # sum\n");
    /// # Ok::<(), metacomp::syntax::Diagnostic>(())
    /// ```
    #[must_use]
    pub fn comments(mut self, comments: impl IntoIterator<Item = Comment>) -> Self {
        self.rules.table.lexicon_mut().set_comments(comments);
        self
    }

    /// Lets `mark` stand between the statements of a [phrase](Parser::phrase), and after the last.
    ///
    /// `sequence` makes one term of them. It is given none if they are all broken. An earlier mark still
    /// separates too.
    #[must_use]
    pub fn separator(
        mut self,
        mark: &'static str,
        sequence: impl Fn(&[Term<L>]) -> Term<L> + 'static,
    ) -> Self {
        self.rules.table.separators(&[mark]);
        self.rules.sequence = Some(Rc::new(sequence));
        self.rules.is_terminated = false;
        self
    }

    /// Ends each statement with `mark`, as C does, unless its last token is already `mark` or `}`.
    ///
    /// A [phrase](Parser::phrase) is then any number of statements, which `sequence` makes one term of.
    /// Parentheses hold one term, at [`Level::Assignment`].
    #[must_use]
    pub fn terminator(
        self,
        mark: &'static str,
        sequence: impl Fn(&[Term<L>]) -> Term<L> + 'static,
    ) -> Self {
        let mut grammar = self.separator(mark, sequence);
        grammar.rules.is_terminated = true;
        grammar
    }

    /// Lets `mark` follow a whole program, as a full stop does in Pascal.
    #[must_use]
    pub fn ending(mut self, mark: &'static str) -> Self {
        self.rules.ending = Some(mark);
        self.keywords([mark])
    }

    /// Puts a node round every program, such as [`WithLayers`](crate::block::layers::WithLayers). It has
    /// the program's place, and is checked with it. A later root goes round an earlier one.
    ///
    /// ```
    /// use metacomp::{block::Exp, grammar::Grammar, lang::src::Src, program::Mode};
    ///
    /// let program = Grammar::<Src>::src().root(Exp::Negate).load("1 + 2", &Default::default())?;
    /// assert_eq!(program.run(Mode::Staged, &Default::default()).to_string(), "-3\n");
    /// # Ok::<(), metacomp::lang::LoadError>(())
    /// ```
    #[must_use]
    pub fn root<Node: Into<L>>(mut self, node: impl Fn(Term<L>) -> Node + 'static) -> Self {
        self.roots.push(Rc::new(move |body| node(body).into()));
        self
    }

    /// Reserves words that stand inside a form, such as `then`, so that they are not names, and marks
    /// that do, so that they are read whole.
    #[must_use]
    pub fn keywords(mut self, words: impl IntoIterator<Item = &'static str>) -> Self {
        self.rules.table.keywords(words);
        self
    }
}

impl<L> Grammar<L> {
    /// The words and marks that are not names.
    pub(crate) fn reserved<'a>(&'a self) -> impl Iterator<Item = &'a str> + Clone {
        let lexicon: &Lexicon<'a> = self.rules.table.lexicon();
        lexicon.reserved()
    }
}

impl<L> fmt::Debug for Grammar<L> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_struct("Grammar")
            .field("keywords", &self.reserved().collect::<Vec<_>>())
            .finish_non_exhaustive()
    }
}
