//! The `requires` and `ensures` of a program or of a function.

use std::mem;

use super::index::Declared;
use super::state::{Clause, Parsed, Parser, Within};
use crate::grammar::{Level, Pratt};
use crate::lang::dec::syntax::{Contract, FUEL, RESULT};
use crate::lang::dec::typing::no_function;
use crate::lang::dec::{Cells, Exp, Node};
use crate::syntax::{Diagnostic, Shape, Symbol};

impl Parser<'_> {
    pub(super) fn clause(&mut self) -> Parsed<Clause> {
        let is_ensures = self.tokens.peek(0) == "ensures";
        let start = self.tokens.advance();
        self.within = if is_ensures {
            Within::Ensures
        } else {
            Within::Requires
        };
        let inside = self
            .names
            .under([], is_ensures.then(|| (RESULT.into(), None)));
        let outside = mem::replace(&mut self.names, inside);
        let condition = self.nested_term(Level::Or)?;
        self.names = outside;
        self.tokens.expect(";")?;
        self.tokens.record(Shape::Form, start);
        Ok(Clause {
            is_ensures,
            condition,
            called: mem::take(&mut self.called),
            awaited: mem::take(&mut self.awaited),
            remembered: mem::take(&mut self.remembered),
        })
    }

    /// The clauses that follow a function's `parameters`. They may call the functions before it.
    pub(super) fn contract_of_function(
        &mut self,
        function: &Symbol,
        parameters: &[(Symbol, Declared)],
    ) -> Parsed<Contract<Cells>> {
        let (start, mut clauses) = (self.tokens.here(), Vec::new());
        let fuel = (Symbol::from(FUEL), None);
        let inside = self
            .names
            .under([], [fuel].into_iter().chain(parameters.iter().cloned()));
        let outside = mem::replace(&mut self.names, inside);
        while matches!(self.tokens.peek(0), "requires" | "ensures") {
            let mut clause = self.clause()?;
            for (name, at) in mem::take(&mut clause.awaited) {
                self.note_missing(no_function(&name, at).with_help(if name == *function {
                    "a contract cannot call its own function"
                } else {
                    "a function must be defined before a contract calls it"
                }));
            }
            clauses.push(clause);
        }
        self.names = outside;
        if !clauses.is_empty() {
            self.tokens.record(Shape::Lines, start);
            for (name, _) in parameters
                .iter()
                .filter(|(name, _)| [FUEL, RESULT].contains(&&**name))
            {
                let error = Diagnostic::new(
                    format!("in a contract, `{name}` is not the parameter of that name"),
                    start,
                );
                self.note(error.with_help("give the parameter another name"));
            }
        }
        Ok(self.contract(clauses))
    }

    /// Closes each clause over the functions that it calls, and finds those that it awaits.
    pub(super) fn contract(&mut self, clauses: Vec<Clause>) -> Contract<Cells> {
        let mut contract = Contract {
            requires: Vec::new(),
            ensures: Vec::new(),
            remembered: Default::default(),
        };
        for mut clause in clauses {
            for (name, at) in clause.awaited {
                match self.names.functions.get(&name) {
                    Some(function) => {
                        self.results.note_call(function, at);
                        self.index.note_call(function, at);
                        clause.called.insert(name, function.clone());
                    }
                    None => self.note_missing(no_function(&name, at)),
                }
            }
            let at = clause.condition.span();
            let closed = Node::BindMS(
                clause.called.into_iter().collect(),
                Vec::new(),
                clause.condition,
            );
            let kind = if clause.is_ensures {
                &mut contract.ensures
            } else {
                &mut contract.requires
            };
            kind.push(Exp::new(closed, at));
            contract.remembered.extend(clause.remembered);
        }
        contract
    }
}
