//! The assertions of a decorated program, around the statements of any language.
//!
//! Inside one, the tokens are read by a second table: the language's own, and the notation of logic. So
//! `True` is a name as before everywhere else.

use std::mem;
use std::rc::Rc;

use super::builder::Grammar;
use super::cursor::{Cursor, Parsed};
use super::level::{Associativity, Level};
use super::parser::{Parser, Rules};
use crate::block::{Assertion, Bool, Term};
use crate::program::Program;
#[cfg(feature = "prove")]
use crate::prove::Provable;
use crate::stage::Annotation;
use crate::syntax::{Diagnostic, IMPLIES, Shape, Span};
use crate::target::Comparison;
// Without a prover, a language needs nothing more.
#[cfg(not(feature = "prove"))]
use crate::block::Language as Provable;

type Inject<L> = fn(Assertion<L>) -> L;

/// What a grammar with assertions has.
#[derive(Clone)]
pub(super) struct Assertions<L> {
    inject: Inject<L>,
    syntax: fn(&Rules<L>) -> AssertionSyntax<L>,
    /// Is also told whether the text has an assertion.
    pub(super) with_prover: fn(Program, bool) -> Program,
}

/// The syntax between `{{` and `}}`.
pub(crate) struct AssertionSyntax<L> {
    rules: Rules<L>,
    inject: Inject<L>,
}

/// How many assertions in a row are read.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Extent {
    All,
    /// As far as arrows join them.
    Chain,
}

impl<L: From<Assertion<L>> + Provable> Grammar<L> {
    /// Lets `{{ p }}` stand before and after each statement, and `->>` between two assertions. The programs
    /// that the grammar [loads](Self::load) can then be proved.
    ///
    /// `p` is a condition of the language, in which `True`, `False`, `~`, `/\`, `\/`, `->` and the six
    /// comparisons have their meanings in logic, whatever they mean outside. No name becomes reserved.
    ///
    /// ```
    /// use metacomp::block::{Assertion, Block, Exp, Imp, prelude::*};
    /// use metacomp::frontend::Options;
    /// use metacomp::grammar::Grammar;
    ///
    /// language! { struct Straight { Exp, Imp, Block, Assertion } }
    ///
    /// let grammar = Grammar::<Straight>::default().exp().imp().block().assertions();
    /// let program = grammar.load("{{ x = m }} x := x + x {{ x = 2 * m }}", &Options::default().set("x", 21))?;
    /// assert_eq!(program.run_fastest(&Default::default()).to_string(), "x = 42\n");
    /// # Ok::<(), metacomp::frontend::LoadError>(())
    /// ```
    #[must_use]
    pub fn assertions(mut self) -> Self {
        self.rules.table.lexicon_mut().read_assertions();
        self.rules.assertions = Some(Assertions {
            inject: L::from,
            syntax: |rules| {
                let rules = rules.clone();
                AssertionSyntax::of(Self {
                    rules,
                    ..Self::default()
                })
            },
            #[cfg(feature = "prove")]
            with_prover: |program, has_assertions| {
                program.claiming::<L>(crate::target::Sort::Integer, has_assertions)
            },
            #[cfg(not(feature = "prove"))]
            with_prover: |program, _| program,
        });
        self
    }
}

impl<L: From<Assertion<L>> + 'static> AssertionSyntax<L> {
    /// The language's own `conditions`, with the notation of logic.
    pub(crate) fn of(conditions: Grammar<L>) -> Self {
        let logic = Assertion::Condition;
        let implies = move |premise: Term<L>, conclusion| {
            let at = premise.span();
            logic(Bool::Or(
                Term::new(logic(Bool::Not(premise)), at),
                conclusion,
            ))
        };
        let mut grammar = conditions
            .prefix("True", Level::Atom, move |_| Ok(logic(Bool::Literal(true))))
            .prefix("False", Level::Atom, move |_| {
                Ok(logic(Bool::Literal(false)))
            })
            .operator("->", Level::Assignment, Associativity::Right, implies);
        for [not, and, or] in [["~", "/\\", "\\/"], ["¬", "∧", "∨"]] {
            grammar = grammar
                .prefix(not, Level::Not, move |parser| {
                    Ok(logic(Bool::Not(parser.term(Level::Not)?)))
                })
                .infix(and, Level::And, move |left, right| {
                    logic(Bool::And(left, right))
                })
                .infix(or, Level::Or, move |left, right| {
                    logic(Bool::Or(left, right))
                });
        }
        for &comparison in Comparison::ALL {
            grammar.rules.after_name.remove(comparison.symbol());
            grammar = grammar.infix(
                comparison.symbol(),
                Level::Comparison,
                move |left, right| logic(Bool::Compare(comparison, left, right)),
            );
        }
        grammar.rules.large_integer = Some(Rc::new(|digits| Assertion::Large(digits).into()));
        grammar.rules.assertions = None;
        Self {
            rules: grammar.rules,
            inject: L::from,
        }
    }
}

impl<L> AssertionSyntax<L> {
    /// The assertions that come next.
    pub(crate) fn read<'a>(
        &'a self,
        cursor: &mut Cursor<'a>,
        extent: Extent,
    ) -> Parsed<Vec<Term<L>>> {
        let lexicon = self.rules.table.lexicon();
        let lent = mem::replace(cursor, Cursor::new("", lexicon)?);
        let mut parser = Parser::new(&self.rules, lent);
        let own = parser.swap_lexicon(lexicon.clone());
        let read = self.read_with(&mut parser, extent);
        // A search for more errors goes on after the assertion, whose braces would seem to close something.
        if read.is_err()
            && parser.cursor.is_recovering()
            && let Some(rest) = parser.rest_of_assertion(0)
        {
            let end = parser.position() + rest;
            parser.move_to(end);
        }
        parser.swap_lexicon(own);
        *cursor = parser.cursor;
        read
    }

    fn read_with(&self, parser: &mut Parser<'_, L>, extent: Extent) -> Parsed<Vec<Term<L>>> {
        let mut assertions = Vec::new();
        loop {
            let follows_arrow = parser.eat(IMPLIES);
            let is_wanted = follows_arrow || extent == Extent::All || assertions.is_empty();
            if !(is_wanted && parser.has_pair(0, "{{")) {
                if follows_arrow {
                    return Err(Diagnostic {
                        help: None,
                        ..parser.expected("an assertion after `->>`")
                    });
                }
                return Ok(assertions);
            }
            let opening = parser.advance().to(parser.advance());
            let claim = parser.term(Level::Statement)?;
            if !parser.has_pair(0, "}}") {
                let error = parser.expected("an operator or `}}`");
                return Err(Diagnostic {
                    opening: Some(opening),
                    help: error.help.clone().or(Some(UNCLOSED_HINT.to_owned())),
                    ..error
                });
            }
            let at = opening.to(parser.advance()).to(parser.advance());
            parser.record(Shape::Assertion, opening);
            assertions.push(Term::new((self.inject)(Assertion::Holds(claim)), at));
        }
    }
}

const UNCLOSED_HINT: &str = r"an assertion joins its conditions with `/\`, `\/` and `->`";

/// `phrase`, between these assertions.
pub(crate) fn decorated<L>(
    before: Vec<Term<L>>,
    phrase: Term<L>,
    after: Vec<Term<L>>,
    inject: Inject<L>,
) -> Term<L> {
    let join = |first: &Term<L>, second: &Term<L>| -> Span { first.span().to(second.span()) };
    let followed = after.into_iter().fold(phrase, |phrase, assertion| {
        let at = join(&phrase, &assertion);
        Term::new(inject(Assertion::After(phrase, assertion)), at)
    });
    before.into_iter().rfold(followed, |phrase, assertion| {
        let at = join(&assertion, &phrase);
        Term::new(inject(Assertion::Before(assertion, phrase)), at)
    })
}

impl<L> Parser<'_, L> {
    #[inline]
    pub(super) fn at_assertion(&self) -> bool {
        self.rules.assertions.is_some() && self.cursor.at_assertion()
    }

    /// A statement among assertions, or assertions alone. Where statements have terminators, assertions
    /// are always alone.
    pub(super) fn decorated_statement(&mut self, assertions: &Assertions<L>) -> Parsed<Term<L>> {
        let mut before = self.assertions(assertions)?;
        let is_terminated = self.rules.is_terminated;
        let statement = match before.pop_if(|_| is_terminated || !self.at_statement()) {
            Some(last) => last,
            None => self.plain_statement()?,
        };
        let after = if is_terminated {
            Vec::new()
        } else {
            self.assertions(assertions)?
        };
        Ok(decorated(before, statement, after, assertions.inject))
    }

    fn assertions(&mut self, assertions: &Assertions<L>) -> Parsed<Vec<Term<L>>> {
        match self.inside_assertions {
            Some(inside) if self.at_assertion() => {
                let syntax = inside.get_or_init(|| (assertions.syntax)(self.rules));
                let mut found = syntax.read(&mut self.cursor, Extent::All)?;
                if let Some(first) = found.first_mut().filter(|_| self.is_enclosed) {
                    let enclosed = Assertion::Annotated(Annotation::Enclosed, first.clone());
                    *first = Term::new((assertions.inject)(enclosed), first.span());
                }
                Ok(found)
            }
            _ => Ok(Vec::new()),
        }
    }
}
