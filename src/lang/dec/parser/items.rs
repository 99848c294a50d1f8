//! A program and its items: cells, functions, `requires` and `ensures`.

use std::collections::HashSet;
use std::mem;
use std::rc::Rc;

use super::expression::join_statements;
use super::index::{Declared, Index};
use super::state::{Parsed, Parser, Within};
use crate::frontend::Role;
use crate::grammar::{Cursor, Pratt, Statements};
use crate::lang::dec::standard::StateCell;
use crate::lang::dec::syntax::Contract;
use crate::lang::dec::typing::agree;
use crate::lang::dec::{Cells, Definition, Exp, Function, Node, Prog, Type, Value};
use crate::syntax::{Deep, Diagnostic, Shape, Symbol};

/// A program that has not been type-checked.
pub(in crate::lang::dec) struct Expanded {
    /// The cells that take room, with their starting values.
    pub(in crate::lang::dec) cells: Vec<(StateCell, Value)>,
    pub(in crate::lang::dec) program: Prog<Cells>,
    /// In a contract, `old` reads a second copy of the cells, after the first.
    pub(in crate::lang::dec) contract: Contract<Cells>,
    /// The functions that have contracts.
    pub(in crate::lang::dec) specified: Vec<Function<Cells>>,
    pub(in crate::lang::dec) warnings: Vec<Diagnostic>,
}

impl<'a> Parser<'a> {
    /// As much of the program as can be read.
    pub(super) fn salvaged(mut self) -> (Option<(Expanded, Index)>, Cursor<'a>) {
        let program = self.declare_cells().and_then(|()| self.program());
        let (main, pieces) = self.salvage(program, |parser| {
            if !parser.at_declaration() {
                return parser.statement().map(Some);
            }
            // A broken function leaves its parameters in scope, for the rest of its body.
            parser.names.values = Default::default();
            let item = parser.item();
            parser.within = Within::Main;
            item.and(Ok(None))
        });
        let main = join_statements(main.into_iter().chain(pieces.into_iter().flatten()));
        (Some((self.expanded(main), self.index)), self.tokens)
    }

    /// A first pass, since a cell is visible before its declaration too.
    pub(super) fn declare_cells(&mut self) -> Parsed<()> {
        for position in 0..self.tokens.all().len() {
            let token = self.tokens.all()[position];
            if self.tokens.source().as_bytes()[token.span.range()] != *b"state" {
                continue;
            }
            self.tokens.move_to(position + 1);
            // In recovery the second pass meets the error again.
            if self.tokens.peek(1) == ":"
                && let Err(error) = self.declare_cell()
                && !self.tokens.is_recovering()
            {
                return Err(error);
            }
        }
        self.tokens.rewind();
        Ok(())
    }

    fn declare_cell(&mut self) -> Parsed<()> {
        let (at, (name, initial)) = (self.tokens.here(), self.state()?);
        let cell = StateCell {
            name: name.clone(),
            holds: initial.value_type(),
            index: self.stored.len(),
        };
        let written_type = || cell.holds.to_string();
        let declared = self.index.declare(&name, at, Role::Variable, written_type);
        self.index.note_cell(&name, declared);
        if self.cells.insert(name.clone(), cell.clone()).is_some() {
            self.note(Diagnostic::new(
                format!("the cell `{name}` is declared twice"),
                at,
            ));
        }
        if cell.holds.sort().is_some() {
            self.stored.push((cell, initial));
        }
        Ok(())
    }

    fn state(&mut self) -> Parsed<(Symbol, Value)> {
        let (name, declared) = self.typed_name()?;
        self.tokens.expect("=")?;
        let start = self.tokens.here();
        let initial = self
            .literal()?
            .ok_or_else(|| self.tokens.expected("a literal"))?;
        self.tokens.record(Shape::Form, start);
        let written: Exp<Cells> = Exp::new(Node::Val(initial.clone()), self.tokens.since(start));
        agree(initial.value_type(), declared, &written)
            .map(drop)
            .unwrap_or_else(|error| self.note(error));
        self.tokens.expect(";")?;
        Ok((name, initial))
    }

    fn typed_name(&mut self) -> Parsed<(Symbol, Type)> {
        let name = self.tokens.name()?;
        self.tokens.expect(":")?;
        let types = [
            ("int", Type::of::<i64>()),
            ("bool", Type::of::<bool>()),
            ("unit", Type::of::<()>()),
        ];
        let found = types
            .into_iter()
            .find(|(written, _)| self.tokens.eat(written));
        Ok((
            name,
            found
                .ok_or_else(|| self.tokens.expected("`int`, `bool` or `unit`"))?
                .1,
        ))
    }

    /// The items, and then the main expression.
    pub(super) fn program(&mut self) -> Parsed {
        while self.at_declaration() {
            self.item()?;
        }
        self.within = Within::Main;
        let main = self.sequence()?;
        self.finish(|parser| parser.tokens.unended()).and(Ok(main))
    }

    fn item(&mut self) -> Parsed<()> {
        let start = self.tokens.here();
        self.tokens.regain_place();
        if self.tokens.eat("state") {
            self.state()?;
            self.tokens.record(Shape::Form, start);
        } else if self.tokens.peek(0) == "fun" {
            let definition = self.function()?;
            self.definitions.push(definition);
        } else {
            let clause = self.clause()?;
            self.clauses.push(clause);
        }
        Ok(())
    }

    /// Finds the functions that the clauses await, now that all are known.
    pub(super) fn expanded(&mut self, main: Exp<Cells>) -> Expanded {
        let clauses = mem::take(&mut self.clauses);
        let contract = self.contract(clauses);
        // A broken function has calls and no body.
        if !self.tokens.is_recovering() {
            self.warn_of_unused_results();
        }
        self.warnings.sort_by_key(|warning| warning.at);
        let definitions = mem::take(&mut self.definitions);
        Expanded {
            cells: mem::take(&mut self.stored),
            program: Prog { definitions, main },
            contract,
            specified: mem::take(&mut self.specified),
            warnings: mem::take(&mut self.warnings),
        }
    }

    fn parameters(&mut self) -> Parsed<Vec<((Symbol, Type), Declared)>> {
        self.tokens.expect("(")?;
        let mut seen = HashSet::new();
        self.list(|parser| {
            let at = parser.tokens.here();
            let (name, holds) = parser.typed_name()?;
            if !seen.insert(name.clone()) {
                parser.note(Diagnostic::new(
                    format!("there are two parameters named `{name}`"),
                    at,
                ));
            }
            parser.tokens.record(Shape::Form, at);
            let declared = parser
                .index
                .declare(&name, at, Role::Parameter, || holds.to_string());
            Ok(((name, holds), declared))
        })
    }

    /// Parses a function, and makes it visible to what follows.
    fn function(&mut self) -> Parsed<(Symbol, Function<Cells>)> {
        self.nested(self.tokens.here(), Self::definition)
    }

    fn definition(&mut self) -> Parsed<(Symbol, Function<Cells>)> {
        let (start, heading) = (self.tokens.expect("fun")?, self.tokens.here());
        let name = self.tokens.name()?;
        let (parameters, places): (Vec<_>, Vec<_>) = self.parameters()?.into_iter().unzip();
        self.tokens.record(Shape::Form, heading);
        let declared = self.index.declare(&name, heading, Role::Procedure, || {
            let types: Vec<_> = parameters
                .iter()
                .map(|(_, each)| each.to_string())
                .collect();
            format!("fun({})", types.join(", "))
        });
        let outside = self.names.clone();
        let names = parameters.iter().map(|(name, _)| name.clone());
        let seen: Vec<_> = names.zip(places).collect();
        let contract = self.contract_of_function(&name, &seen)?;
        let fuel = self
            .tokens
            .eat("fuel")
            .then(|| self.tokens.integer(false))
            .transpose()?;
        if !self.tokens.eat("{") {
            return Err(self.tokens.expected(if fuel.is_some() {
                "`{`"
            } else {
                "`{` or `fuel`"
            }));
        }
        let (mut locals, inside) = (Vec::new(), self.tokens.here());
        while fuel.is_some() && self.tokens.peek(0) == "fun" {
            locals.push(self.function()?);
        }
        self.names = self.names.under([], seen);
        let (zero, succ) = self.bodies(&name, declared, fuel.is_some())?;
        self.tokens.record(Shape::Body, inside);
        self.close("}", |parser| parser.tokens.lacking("}"))?;
        self.tokens.record(Shape::Form, start);

        locals.reverse();
        let own: HashSet<_> = locals.iter().map(|(name, _)| name.clone()).collect();
        locals.extend(
            mem::take(&mut self.called)
                .into_iter()
                .filter(|(name, _)| !own.contains(name)),
        );
        let mut function = match fuel.zip(succ) {
            Some((fuel, succ)) => Function::new(
                Definition {
                    name: name.clone(),
                    locals,
                    parameters,
                    zero,
                    succ,
                },
                fuel.unsigned_abs(),
            ),
            None => Function::plain(name.clone(), locals, parameters, zero),
        };
        if !contract.is_empty() {
            function.contract = Some(Rc::new(Deep::new(contract)));
            self.specified.push(function.clone());
        }
        self.note_function(&function);
        self.index.note_function(&function, declared);
        self.names = outside.under([(name.clone(), function.clone())], []);
        Ok((name, function))
    }

    fn bodies(
        &mut self,
        name: &Symbol,
        declared: Declared,
        has_fuel: bool,
    ) -> Parsed<(Exp<Cells>, Option<Exp<Cells>>)> {
        self.within = Within::Zero(name.clone());
        if !has_fuel {
            return Ok((self.sequence()?, None));
        }
        let zero = self.arm("zero")?;
        self.tokens.expect(",")?;
        self.within = Within::Succ(name.clone(), declared);
        let succ = self.arm("succ")?;
        self.tokens.eat(",");
        Ok((zero, Some(succ)))
    }

    fn arm(&mut self, name: &str) -> Parsed {
        let start = self.tokens.expect(name)?;
        self.tokens.expect("=>")?;
        let (inside, body) = (self.tokens.here(), self.sequence()?);
        self.tokens.record(Shape::Body, inside);
        self.tokens.record(Shape::Form, start);
        Ok(body)
    }
}
