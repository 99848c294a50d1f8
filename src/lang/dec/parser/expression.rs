//! Expressions. `and` and `or` expand to `if`, and the other operators to external functions.

use std::mem;
use std::sync::LazyLock;

use super::state::{Parsed, Parser, Within};
use crate::frontend::Role;
use crate::grammar::{Associativity, Cursor, Least, Level, Pratt, Statements, Table};
use crate::lang::dec::standard::{Standard, StateCell};
use crate::lang::dec::syntax::RESULT;
use crate::lang::dec::typing::{no_function, no_variable};
use crate::lang::dec::{Cells, Exp, Node, QFun, QValue, Tag, Type, Value};
use crate::syntax::{Diagnostic, Kind, Shape, Span, Symbol};
use crate::target::{Comparison, Operator};

/// `fuel`, `zero`, `succ`, `result`, `old` and the types are special only where they are expected.
const KEYWORDS: [&str; 16] = [
    "state", "requires", "ensures", "fun", "let", "in", "if", "then", "else", "end", "true",
    "false", "and", "or", "not", "leq",
];

type Rule = fn(&mut Parser<'_>, Span) -> Parsed;

#[derive(Clone, Copy)]
pub(super) enum Join {
    Or,
    And,
    Compare(Comparison),
    Binary(Operator),
}

pub(super) static TABLE: LazyLock<Table<Rule, Join>> = LazyLock::new(|| {
    let mut table = Table::<Rule, Join>::default();
    table.keywords(KEYWORDS);
    table.separators(&[";"]);
    table.before_statements(&["in", "then", "else", "{", "=>"]);
    table.prefix("let", Level::Statement, |parser, start| {
        parser.nested(parser.tokens.here(), |parser| parser.binding(start))
    });
    for not in ["not", "¬"] {
        table.prefix(not, Level::Not, |parser, start| {
            parser.unary(Standard::Not, Level::Not, start)
        });
    }
    table.prefix("-", Level::Unary, |parser, start| {
        if parser.tokens.kind() != Kind::Integer {
            return parser.unary(Standard::Negate, Level::Unary, start);
        }
        let number = Value::new(parser.tokens.integer(true)?);
        Ok(parser.node(Node::Val(number), start))
    });
    table.prefix("true", Level::Atom, |_, at| Ok(truth(true, at)));
    table.prefix("false", Level::Atom, |_, at| Ok(truth(false, at)));
    table.prefix("!", Level::Atom, |parser, start| parser.read(start));
    table.prefix("(", Level::Atom, |parser, start| {
        if parser.tokens.eat(")") {
            return Ok(parser.node(Node::Val(Value::new(())), start));
        }
        parser.parenthesised()
    });
    table.prefix("if", Level::Atom, |parser, start| {
        let (test, yes) = (parser.until("then", start)?, parser.until("else", start)?);
        let node = Node::IfThenElse(test, yes, parser.until("end", start)?);
        Ok(parser.node(node, start))
    });
    table.infix("or", Level::Or, Associativity::Left, Join::Or);
    table.infix("and", Level::And, Associativity::Left, Join::And);
    let comparisons = Comparison::ALL.iter().map(|&each| (each.symbol(), each));
    for (token, comparison) in comparisons.chain([("leq", Comparison::LessOrEqual)]) {
        table.infix(
            token,
            Level::Comparison,
            Associativity::None,
            Join::Compare(comparison),
        );
    }
    for &operator in Operator::ALL {
        let level = match operator {
            Operator::Add | Operator::Subtract => Level::Sum,
            _ => Level::Product,
        };
        table.infix(
            operator.symbol(),
            level,
            Associativity::Left,
            Join::Binary(operator),
        );
    }
    // Out of its place, `!` is more likely meant as negation.
    table.unreserve(&["!"]);
    table
});

fn truth(truth: bool, at: Span) -> Exp<Cells> {
    Exp::new(Node::Val(Value::new(truth)), at)
}

/// The statements in sequence. In recovery there may be none.
pub(super) fn join_statements(
    statements: impl DoubleEndedIterator<Item = Exp<Cells>>,
) -> Exp<Cells> {
    let joined = statements.rev().reduce(|rest, first| {
        let at = first.span().to(rest.span());
        Exp::new(Node::BindN(first, rest), at)
    });
    // No program has this name, so the checker gives no type to what is missing.
    joined.unwrap_or_else(|| Exp::var("%missing"))
}

impl<'a> Pratt<'a> for Parser<'a> {
    type Tree = Exp<Cells>;
    type Rule = Rule;
    type Join = Join;

    fn table(&self) -> &'a Table<Rule, Join> {
        &TABLE
    }

    fn cursor(&self) -> &Cursor<'a> {
        &self.tokens
    }

    fn cursor_mut(&mut self) -> &mut Cursor<'a> {
        &mut self.tokens
    }

    fn apply(&mut self, rule: &Rule, start: Span) -> Parsed {
        rule(self, start)
    }

    fn atom(&mut self, _: Least) -> Parsed<(Exp<Cells>, Level)> {
        let start = self.tokens.here();
        let atom = if self.tokens.kind() == Kind::Integer {
            let number = Value::new(self.tokens.integer(false)?);
            Exp::new(Node::Val(number), start)
        } else if !self.tokens.at_name() {
            return Err(self.tokens.expected("an expression"));
        } else if self.tokens.peek(1) != "(" {
            self.variable()?
        } else if matches!(self.within, Within::Ensures) && self.tokens.eat("old") {
            self.tokens.advance();
            self.within = Within::Old;
            let inner = self.parenthesised();
            self.within = Within::Ensures;
            inner?
        } else {
            self.call()?
        };
        Ok((atom, Level::Atom))
    }

    fn join(
        &mut self,
        join: &Join,
        left: Exp<Cells>,
        start: Span,
        right: impl FnOnce(&mut Self) -> Parsed,
    ) -> Parsed {
        let right = right(self)?;
        let at = right.span();
        Ok(match *join {
            Join::Or => self.node(Node::IfThenElse(left, truth(true, at), right), start),
            Join::And => self.node(Node::IfThenElse(left, right, truth(false, at)), start),
            Join::Compare(how) => self.modify(Standard::Compare(how), vec![left, right], start),
            Join::Binary(how) => self.modify(Standard::Binary(how), vec![left, right], start),
        })
    }

    fn at_declaration(&self) -> bool {
        matches!(
            self.tokens.peek(0),
            "state" | "fun" | "requires" | "ensures"
        )
    }
}

impl Parser<'_> {
    fn node(&self, node: Node<Cells>, start: Span) -> Exp<Cells> {
        Exp::new(node, self.tokens.since(start))
    }

    /// Statements separated by `;`, as far as they reach.
    pub(super) fn sequence(&mut self) -> Parsed {
        let start = self.tokens.here();
        let statements = self.statements(Self::statement, |Self { tokens, .. }| {
            tokens.eat_separator()
                && !matches!(tokens.peek(0), "" | "}" | ")" | "," | "in" | "else" | "end")
        })?;
        for dropped in &statements[..statements.len().saturating_sub(1)] {
            self.note_dropped(dropped);
        }
        self.tokens.record(Shape::Statements, start);
        Ok(join_statements(statements.into_iter()))
    }

    /// A sequence and then `keyword`, in the form that starts at `opening`.
    fn until(&mut self, keyword: &str, opening: Span) -> Parsed {
        let inner = self.inside(opening, Self::sequence)?;
        self.close(keyword, |Self { tokens, .. }| {
            if (keyword, tokens.peek(0)) == ("else", "end") {
                return tokens.unclosed("`else`", opening).with_help(
                    "a conditional has both branches: add `else` and a value, such as `()`",
                );
            }
            Diagnostic {
                opening: Some(opening),
                ..tokens.lacking(keyword)
            }
        })?;
        Ok(inner)
    }

    /// `(item, ..)`, after its `(`.
    pub(super) fn list<T>(
        &mut self,
        mut item: impl FnMut(&mut Self) -> Parsed<T>,
    ) -> Parsed<Vec<T>> {
        let mut items = Vec::new();
        while !self.tokens.eat(")") {
            if !items.is_empty() && !self.tokens.eat(",") {
                return Err(self.tokens.expected("`,` or `)`"));
            }
            items.push(item(self)?);
        }
        Ok(items)
    }

    /// What follows a `(`.
    fn parenthesised(&mut self) -> Parsed {
        let inner = self.sequence()?;
        self.close(")", |parser| parser.tokens.lacking(")"))?;
        Ok(inner)
    }

    pub(super) fn statement(&mut self) -> Parsed {
        if self.tokens.peek(0) == "let" {
            return self.climb(Level::Statement.into());
        }
        if !(self.tokens.at_name() && self.tokens.peek(1) == ":=") {
            return self.nested_term(Level::Or);
        }
        let start = self.tokens.here();
        self.refuse_in_old(start);
        let cell = self.cell()?;
        self.tokens.advance();
        let value = self.nested_term(Level::Or)?;
        self.tokens.record(Shape::Form, start);
        let write = if cell.holds.sort().is_some() {
            Standard::Write(cell)
        } else {
            Standard::Discard
        };
        Ok(self.modify(write, vec![value], start))
    }

    /// What follows the `let` at `start`.
    fn binding(&mut self, start: Span) -> Parsed {
        let (at, name) = (self.tokens.here(), self.tokens.name()?);
        if self.tokens.peek(0) == "(" || &*name == "rec" && self.tokens.at_name() {
            return Err(self.tokens.expected("`=`").with_help(
                "a function is declared before the main expression, as in `fun f(n: int) { .. }`",
            ));
        }
        self.tokens.expect("=")?;
        let value = self.until("in", start)?;
        let declared = self.index.declare(&name, at, Role::Variable, String::new);
        let inside = self.names.with_value(&name, declared);
        let outside = mem::replace(&mut self.names, inside);
        let body = self.sequence();
        self.names = outside;
        Ok(self.node(Node::BindS(name, value, body?), start))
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

    /// The starting value of a cell.
    pub(super) fn literal(&mut self) -> Parsed<Option<Value>> {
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
        Ok(Some(value))
    }

    fn unary(&mut self, external: Standard, level: Level, start: Span) -> Parsed {
        let operand = self.nested_term(level)?;
        Ok(self.modify(external, vec![operand], start))
    }

    /// What follows the `!` at `start`.
    fn read(&mut self, start: Span) -> Parsed {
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
            self.remembered.insert(cell.name.clone());
            cell.old(self.stored.len())
        } else {
            cell
        };
        Ok(self.modify(Standard::Read(cell), Vec::new(), start))
    }

    fn cell(&mut self) -> Parsed<StateCell> {
        let (at, name) = (self.tokens.here(), self.tokens.name()?);
        if let Some(cell) = self.cells.get(&name) {
            self.index.note_use_of_cell(&name, at);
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
        let mistake =
            Diagnostic::new(format!("there is no state cell `{name}`"), at).with_help(help);
        if is_variable && self.tokens.peek(0) != ":=" {
            self.note(mistake);
        } else {
            self.note_missing(mistake);
        }
        Ok(StateCell {
            name,
            holds: Type::of::<()>(),
            index: 0,
        })
    }

    fn variable(&mut self) -> Parsed {
        let (at, name) = (self.tokens.here(), self.tokens.name()?);
        if let Some(&declared) = self.names.values.get(&name) {
            self.index.note_use(declared, at);
        } else {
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
            // With help, each use is mended where it stands.
            match help {
                Some(help) => self.note(no_variable(&name, at).with_help(help)),
                None => self.note_missing(no_variable(&name, at)),
            }
        }
        Ok(Exp::new(Node::Return(Tag::Left, QValue::Var(name)), at))
    }

    fn call(&mut self) -> Parsed {
        let (at, name) = (self.tokens.here(), self.tokens.name()?);
        self.refuse_in_old(at);
        let missing = |help| no_function(&name, at).with_help(help);
        match (&self.within, self.names.functions.get(&name)) {
            (Within::Succ(itself, declared), _) if *itself == name => {
                self.index.note_use(*declared, at)
            }
            (within, Some(function)) => {
                self.index.note_call(function, at);
                if !matches!(within, Within::Main) {
                    self.called.insert(name.clone(), function.clone());
                }
            }
            _ if &*name == "old" => self.note(missing("only `ensures` sees the starting state")),
            (Within::Requires | Within::Ensures, None) => self.awaited.push((name.clone(), at)),
            (Within::Zero(itself), None) if *itself == name => {
                self.note_missing(missing(
                    "a function calls itself only in `succ`: `fuel N { zero => .., succ => .. }`",
                ));
            }
            (_, None) => {
                self.note_missing(missing("a function must be defined before it is called"))
            }
        }
        self.tokens.advance();
        let arguments = self.list(Self::sequence)?;
        let at = self.tokens.since(at);
        match (&self.within, self.names.functions.get(&name)) {
            (Within::Succ(itself, _), _) if *itself == name => self.results.note_recursive_call(at),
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
