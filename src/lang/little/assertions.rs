//! little's assertions. The report's abstract syntax has no operator for them, so they are kept beside the tree.

use std::collections::{BTreeMap, HashMap};

use super::blocks::LittleBlocks;
use crate::block::{Block, Bool, Checker, Term, Type};
use crate::frontend::LoadError;
use crate::grammar::{AssertionSyntax, Grammar, Level, decorated, in_order};
use crate::lang::strict::Strict;
use crate::syntax::{Span, Symbol};
use crate::target::Sort;

pub(super) type Assertions = Vec<Term<LittleBlocks>>;

/// little's expressions, with `*`, `/` and `%` too.
pub(super) fn syntax() -> AssertionSyntax<LittleBlocks> {
    let conditions = Grammar::default()
        .keywords(["begin", "end", "if", "then", "else", "while", "do"])
        .exp()
        .names(Block::Name)
        .prefix("true", Level::Atom, |_| Ok(Bool::Literal(true)))
        .prefix("false", Level::Atom, |_| Ok(Bool::Literal(false)))
        .prefix("not", Level::Atom, |parser| {
            parser.term(Level::Atom).map(Bool::Not)
        })
        .infix("and", Level::And, Strict::And)
        .infix("or", Level::And, Strict::Or);
    AssertionSyntax::of(conditions)
}

/// The assertions before and after each instruction that has any, by its place.
#[derive(Debug, Default)]
pub(super) struct Decorations(BTreeMap<Span, (Assertions, Assertions)>);

impl Decorations {
    /// Puts these outside those that the instruction has.
    pub(super) fn add(&mut self, instruction: Span, before: Assertions, after: Assertions) {
        if !(before.is_empty() && after.is_empty()) {
            let (earlier, later) = self.0.entry(instruction).or_default();
            earlier.splice(..0, before);
            later.extend(after);
        }
    }

    #[cfg(feature = "prove")]
    pub(super) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// `term`, between the assertions of the instruction at a place.
    pub(super) fn around(&self, instruction: Span, term: Term<LittleBlocks>) -> Term<LittleBlocks> {
        match self.0.get(&instruction).cloned() {
            Some((before, after)) => decorated(before, term, after, Into::into),
            None => term,
        }
    }

    /// Checks each among the program's variables.
    pub(super) fn check(&self, sorts: &HashMap<Symbol, Sort>) -> Result<(), LoadError> {
        if self.0.is_empty() {
            return Ok(());
        }
        let declared = sorts.iter().map(|(name, sort)| match sort {
            Sort::Boolean => (name.clone(), Type::Boolean),
            _ => (name.clone(), Type::Variable),
        });
        let mut checker = Checker::new(declared, Default::default());
        let assertions = self
            .0
            .values()
            .flat_map(|(before, after)| before.iter().chain(after));
        let mut errors: Vec<_> = assertions
            .filter_map(|each| checker.check(each).err())
            .collect();
        errors.sort_by_key(|error| error.at);
        if errors.is_empty() {
            Ok(())
        } else {
            Err(LoadError::Rejected(in_order(errors)))
        }
    }
}
