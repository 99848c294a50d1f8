//! Expressions. `and` and `or` expand to `if`, and the other operators to external functions.

use std::mem;

use super::{Parsed, Parser, RESULT, Within};
use crate::lang::dec::standard::{Standard, StateCell};
use crate::lang::dec::typing::{no_function, no_variable};
use crate::lang::dec::{Cells, Exp, Node, QFun, QValue, Tag, Type, Value};
use crate::lang::src::Level;
use crate::monad::deeper;
use crate::syntax::{Diagnostic, Kind, Shape, Span, Symbol};
use crate::target::{Comparison, Operator};

/// The level of an infix token and of its right operand, and its external function if it has one.
fn infix(token: &str) -> Option<(Level, Level, Option<Standard>)> {
    let token = if token == "leq" { "<=" } else { token };
    if let Some(&comparison) = Comparison::ALL
        .iter()
        .find(|comparison| comparison.symbol() == token)
    {
        return Some((
            Level::Comparison,
            Level::Sum,
            Some(Standard::Compare(comparison)),
        ));
    }
    let operator = Operator::ALL
        .iter()
        .find(|operator| operator.symbol() == token)
        .copied()
        .map(Standard::Binary);
    match token {
        "or" => Some((Level::Or, Level::And, None)),
        "and" => Some((Level::And, Level::Not, None)),
        "+" | "-" => Some((Level::Sum, Level::Product, operator)),
        "*" | "/" | "%" => Some((Level::Product, Level::Unary, operator)),
        _ => None,
    }
}

impl Parser<'_> {
    /// Statements separated by `;`, as far as they reach.
    pub(super) fn sequence(&mut self) -> Parsed {
        let start = self.tokens.here();
        let (mut earlier, mut last) = (Vec::new(), self.statement()?);
        while self.tokens.eat(";")
            && !["", "}", ")", ",", "in", "else", "end"].contains(&self.tokens.peek(0))
        {
            self.note_dropped(&last);
            earlier.push(mem::replace(&mut last, self.statement()?));
        }
        self.tokens.record(Shape::Statements, start);
        Ok(earlier.into_iter().rfold(last, |rest, first| {
            let at = first.span().to(rest.span());
            Exp::new(Node::BindN(first, rest), at)
        }))
    }

    fn nested(&mut self, parse: impl FnOnce(&mut Self) -> Parsed) -> Parsed {
        self.tokens.enter()?;
        let parsed = deeper(|| parse(self));
        self.tokens.leave();
        parsed
    }

    fn statement(&mut self) -> Parsed {
        let start = self.tokens.here();
        if self.tokens.eat("let") {
            return self.nested(|parser| {
                let name = parser.tokens.name()?;
                if parser.tokens.peek(0) == "(" || &*name == "rec" && parser.tokens.at_name() {
                    return Err(parser.tokens.expected("`=`").with_help(
                        "a function is declared before the main expression, as in `fun f(n: int) { .. }`",
                    ));
                }
                parser.tokens.expect("=")?;
                let value = parser.until("in", start)?;
                let inside = parser.names.with_value(&name, ());
                let outside = mem::replace(&mut parser.names, inside);
                let body = parser.sequence()?;
                parser.names = outside;
                parser.tokens.record(Shape::Form, start);
                Ok(Exp::new(
                    Node::BindS(name, value, body),
                    parser.tokens.since(start),
                ))
            });
        }
        if !(self.tokens.at_name() && self.tokens.peek(1) == ":=") {
            return self.operation();
        }
        self.refuse_in_old(start);
        let cell = self.cell()?;
        self.tokens.advance();
        let value = self.operation()?;
        self.tokens.record(Shape::Form, start);
        let write = if cell.holds.sort().is_some() {
            Standard::Write(cell)
        } else {
            Standard::Discard
        };
        Ok(self.modify(write, vec![value], start))
    }

    /// The grammar's `or`.
    pub(super) fn operation(&mut self) -> Parsed {
        self.nested(|parser| parser.operators(Level::Or))
    }

    fn operators(&mut self, least: Level) -> Parsed {
        let start = self.tokens.here();
        let mut left = self.operand(least)?;
        while let Some((level, tighter, external)) =
            infix(self.tokens.peek(0)).filter(|found| found.0 >= least)
        {
            self.tokens.advance();
            let right = self.operators(tighter)?;
            if infix(self.tokens.peek(0)).is_none_or(|next| next.0 != level) {
                self.tokens.record(Shape::Chain, start);
            } else if level == Level::Comparison {
                let error = self.tokens.expected("the end of the comparison");
                return Err(error.with_help("comparisons do not chain: join them with `and`"));
            }
            let at = self.tokens.since(start);
            let truth = |truth: bool| Exp::new(Node::Val(Value::new(truth)), right.span());
            left = match external {
                Some(external) => self.modify(external, vec![left, right], start),
                None if level == Level::Or => {
                    Exp::new(Node::IfThenElse(left, truth(true), right), at)
                }
                None => Exp::new(Node::IfThenElse(left, right.clone(), truth(false)), at),
            };
        }
        Ok(left)
    }

    /// `modify` takes quasi-values, so any other operand is first bound, to a name that no program has.
    fn modify(&mut self, standard: Standard, operands: Vec<Exp<Cells>>, start: Span) -> Exp<Cells> {
        let at = self.tokens.since(start);
        let spans = operands.iter().map(Exp::span).collect();
        let mut bound = Vec::new();
        let arguments = operands
            .into_iter()
            .zip(["%1", "%2"])
            .map(|(operand, name)| match operand.node() {
                Node::Val(value) => value.clone().into(),
                Node::Return(_, quasi) => quasi.clone(),
                _ => {
                    let name = Symbol::from(name);
                    bound.push((name.clone(), operand));
                    QValue::Var(name)
                }
            });
        let external = self
            .externals
            .entry(standard)
            .or_insert_with_key(|standard| standard.clone().external());
        let call = Exp::with_operands(
            Node::Modify(external.clone(), arguments.collect()),
            at,
            spans,
        );
        bound.into_iter().rfold(call, |body, (name, value)| {
            Exp::new(Node::BindS(name, value, body), at)
        })
    }

    pub(super) fn literal(&mut self) -> Parsed<Option<Value>> {
        let start = self.tokens.here();
        let (value, length) = match (self.tokens.peek(0), self.tokens.peek(1)) {
            ("true", _) => (Value::new(true), 1),
            ("false", _) => (Value::new(false), 1),
            ("(", ")") => (Value::new(()), 2),
            ("-", digits) if digits.starts_with(|first: char| first.is_ascii_digit()) => {
                self.tokens.advance();
                (Value::new(self.tokens.integer(true)?), 0)
            }
            _ if self.tokens.kind() == Kind::Integer => {
                (Value::new(self.tokens.integer(false)?), 0)
            }
            _ => return Ok(None),
        };
        for _ in 0..length {
            self.tokens.advance();
        }
        self.tokens.record(Shape::Form, start);
        Ok(Some(value))
    }

    fn operand(&mut self, least: Level) -> Parsed {
        let start = self.tokens.here();
        if let Some(value) = self.literal()? {
            return Ok(Exp::new(Node::Val(value), self.tokens.since(start)));
        }
        let operand = self.compound(least)?;
        self.tokens.record(Shape::Form, start);
        Ok(operand)
    }

    fn compound(&mut self, least: Level) -> Parsed {
        let start = self.tokens.here();
        match self.tokens.peek(0) {
            "not" | "¬" if least <= Level::Not => self.prefix(Standard::Not, Level::Not),
            "-" => self.prefix(Standard::Negate, Level::Unary),
            "not" | "¬" | "let" => Err(self
                .tokens
                .expected("an operand")
                .with_help("put it in parentheses")),
            "!" => self.read(),
            "(" => {
                let inner = self.after(&["("])?;
                self.tokens.expect(")").and(Ok(inner))
            }
            "if" => {
                self.tokens.advance();
                let node = Node::IfThenElse(
                    self.until("then", start)?,
                    self.until("else", start)?,
                    self.until("end", start)?,
                );
                Ok(Exp::new(node, self.tokens.since(start)))
            }
            _ if !self.tokens.at_name() => Err(self.tokens.expected("an expression")),
            "old" if self.tokens.peek(1) == "(" && matches!(self.within, Within::Ensures) => {
                self.within = Within::Old;
                let inner = self.after(&["old", "("])?;
                self.within = Within::Ensures;
                self.tokens.expect(")").and(Ok(inner))
            }
            _ if self.tokens.peek(1) == "(" => self.call(),
            _ => self.variable(),
        }
    }

    fn prefix(&mut self, external: Standard, level: Level) -> Parsed {
        let start = self.tokens.advance();
        let operand = self.nested(|parser| parser.operators(level))?;
        Ok(self.modify(external, vec![operand], start))
    }

    fn read(&mut self) -> Parsed {
        let start = self.tokens.advance();
        if matches!(self.tokens.peek(0), "(" | "!" | "true" | "false") || self.tokens.peek(1) == "("
        {
            let error = self.tokens.expected("a state cell after `!`");
            return Err(error.with_help("`!` only reads a cell: negation is written `not(..)`"));
        }
        let cell = self.cell()?;
        if self.tokens.peek(0) == ":=" {
            let error = Diagnostic::new(
                "`!` reads a cell, so it cannot be assigned to",
                self.tokens.since(start),
            );
            return Err(error.with_help(format!("leave out the `!`: `{} := ..`", cell.name)));
        }
        if cell.holds.sort().is_none() {
            return Ok(Exp::new(
                Node::Val(Value::new(())),
                self.tokens.since(start),
            ));
        }
        let cell = if matches!(self.within, Within::Old) {
            cell.old(self.stored)
        } else {
            cell
        };
        Ok(self.modify(Standard::Read(cell), Vec::new(), start))
    }

    fn cell(&mut self) -> Parsed<StateCell> {
        let (at, name) = (self.tokens.here(), self.tokens.name()?);
        if let Some(cell) = self.cells.get(&name) {
            return Ok(cell.clone());
        }
        let is_variable = self.names.values.contains_key(&name);
        let help = if is_variable && self.tokens.peek(0) == ":=" {
            format!(
                "`{name}` is a variable, which never changes: declare a cell of its type, as in `state {name}: int = 0;`, start it with `{name} := ..`, and read it with `!{name}`"
            )
        } else if is_variable {
            format!(
                "`{name}` is a variable, which is read without `!`; to negate it, write `not({name})`"
            )
        } else {
            format!("declare it with `state {name}: int = 0;`")
        };
        self.note(Diagnostic::new(format!("there is no state cell `{name}`"), at).with_help(help));
        Ok(StateCell {
            name,
            holds: Type::of::<()>(),
            index: 0,
        })
    }

    fn variable(&mut self) -> Parsed {
        let (at, name) = (self.tokens.here(), self.tokens.name()?);
        if !self.names.values.contains_key(&name) {
            let help = if self.cells.contains_key(&name) && self.tokens.peek(0) == "=" {
                Some(format!(
                    "to compare, read the state cell with `!{name}`; to assign, write `:=`"
                ))
            } else if self.cells.contains_key(&name) {
                Some(format!("a state cell is read with `!{name}`"))
            } else if self.names.functions.contains_key(&name) {
                Some(format!(
                    "a function is not a value: call it with `{name}(..)`"
                ))
            } else if *name == *RESULT {
                Some("only `ensures` sees the result".to_owned())
            } else {
                self.tokens.case_hint(&name)
            };
            self.note(Diagnostic {
                help,
                ..no_variable(&name, at)
            });
        }
        Ok(Exp::new(Node::Return(Tag::Left, QValue::Var(name)), at))
    }

    fn call(&mut self) -> Parsed {
        let (at, name) = (self.tokens.here(), self.tokens.name()?);
        self.refuse_in_old(at);
        let missing = |help| no_function(&name, at).with_help(help);
        match (&self.within, self.names.functions.get(&name)) {
            (Within::Succ(itself), _) if *itself == name => {}
            (Within::Main, Some(_)) => {}
            (_, Some(function)) => drop(self.called.insert(name.clone(), function.clone())),
            _ if &*name == "old" => self.note(missing("only `ensures` sees the starting state")),
            (Within::Requires | Within::Ensures, None) => self.awaited.push((name.clone(), at)),
            (Within::Zero(itself), None) if *itself == name => {
                self.note(missing(
                    "a function calls itself only in `succ`: `fuel N { zero => .., succ => .. }`",
                ));
            }
            (_, None) => self.note(missing("a function must be defined before it is called")),
        }
        self.tokens.advance();
        let arguments = self.list(Self::sequence)?;
        let at = self.tokens.since(at);
        match (&self.within, self.names.functions.get(&name)) {
            (Within::Succ(itself), _) if *itself == name => self.results.note_recursive_call(at),
            (_, Some(callee)) => self.results.note_call(callee, at),
            (_, None) => {}
        }
        Ok(Exp::new(Node::Apply(QFun::Var(name), arguments), at))
    }

    fn refuse_in_old(&mut self, at: Span) {
        if matches!(self.within, Within::Old) {
            let error = Diagnostic::new("`old` cannot hold a call or an assignment", at);
            self.note(error.with_help("put `old` around the cells, as in `f(old(!x))`"));
        }
    }
}
