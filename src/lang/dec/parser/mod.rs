//! Parses the surface language, resolves its names, and expands it to the abstract syntax.

mod dropped;
mod expression;

use std::collections::{BTreeMap, HashMap, HashSet};
use std::mem;

use self::dropped::Results;
use super::standard::{Standard, StateCell};
use super::syntax::Names;
use super::typing::{agree, no_function};
use super::{Cells, Definition, Exp, External, Function, Node, Prog, Type, Value};
use crate::monad::deeper;
use crate::syntax::{Diagnostic, Kind, Layout, Shape, Span, Symbol, Tokens, blame_dashes};

/// `fuel`, `zero`, `succ`, `result`, `old` and the types are special only where they are expected.
const KEYWORDS: [&str; 16] = [
    "state", "requires", "ensures", "fun", "let", "in", "if", "then", "else", "end", "true",
    "false", "and", "or", "not", "leq",
];

/// The variable that `ensures` finds the program's value in.
pub(super) const RESULT: &str = "result";

type Parsed<T = Exp<Cells>> = Result<T, Diagnostic>;

/// A program that has not been type-checked.
pub(super) struct Expanded {
    /// The cells that take room, with their starting values.
    pub(super) cells: Vec<(StateCell, Value)>,
    pub(super) program: Prog<Cells>,
    pub(super) requires: Vec<Exp<Cells>>,
    /// In these, [`RESULT`] is free, and `old` reads a second copy of the cells, after the first.
    pub(super) ensures: Vec<Exp<Cells>>,
    pub(super) warnings: Vec<Diagnostic>,
}

/// What is being parsed, which decides what names mean.
#[derive(Clone, Default)]
enum Within {
    #[default]
    Main,
    /// A body that cannot call the function of this name.
    Zero(Symbol),
    Succ(Symbol),
    Requires,
    Ensures,
    Old,
}

/// A `requires` or an `ensures`, which may call functions that come later.
struct Clause {
    is_ensures: bool,
    condition: Exp<Cells>,
    called: BTreeMap<Symbol, Function<Cells>>,
    awaited: Vec<(Symbol, Span)>,
}

struct Parser<'a> {
    tokens: Tokens<'a>,
    cells: HashMap<Symbol, StateCell>,
    /// How many of the cells take room.
    stored: usize,
    names: Names<(), Function<Cells>>,
    within: Within,
    /// The functions called so far in this body. Functions are closed, so they become its locals.
    called: BTreeMap<Symbol, Function<Cells>>,
    awaited: Vec<(Symbol, Span)>,
    externals: HashMap<Standard, External<Cells>>,
    /// The first error that is not one of syntax. Parsing goes on, because formatting allows these.
    mistake: Option<Diagnostic>,
    warnings: Vec<Diagnostic>,
    results: Results<'a>,
}

pub(super) fn parse(text: &str) -> Parsed<Expanded> {
    let mut parser = Parser::new(Tokens::new(text, KEYWORDS)?);
    let cells = parser.declare_cells()?;
    parser.tokens.rewind();
    parser
        .program(cells)
        .and_then(|expanded| parser.mistake.map_or(Ok(expanded), Err))
        .map_err(|error| blame_dashes(error, text))
}

pub(in crate::lang) fn format(text: &str, layout: Layout) -> Parsed<String> {
    let mut parser = Parser::new(Tokens::new(text, KEYWORDS)?.recording(layout)?);
    parser
        .program(Vec::new())
        .map_err(|error| blame_dashes(error, text))?;
    Ok(parser.tokens.lay_out(layout))
}

impl<'a> Parser<'a> {
    fn new(tokens: Tokens<'a>) -> Self {
        Self {
            tokens,
            cells: HashMap::new(),
            stored: 0,
            names: Names::default(),
            within: Within::Main,
            called: BTreeMap::new(),
            awaited: Vec::new(),
            externals: HashMap::new(),
            mistake: None,
            warnings: Vec::new(),
            results: Results::default(),
        }
    }

    fn note(&mut self, mistake: Diagnostic) {
        self.mistake.get_or_insert(mistake);
    }

    /// A first pass, since a cell is visible before its declaration too.
    fn declare_cells(&mut self) -> Parsed<Vec<(StateCell, Value)>> {
        let mut stored = Vec::new();
        while self.tokens.kind() != Kind::End {
            if !(self.tokens.peek(2) == ":" && self.tokens.eat("state")) {
                self.tokens.advance();
                continue;
            }
            let at = self.tokens.here();
            let (name, initial) = self.state()?;
            let cell = StateCell {
                name: name.clone(),
                holds: initial.value_type(),
                index: stored.len(),
            };
            if self.cells.insert(name.clone(), cell.clone()).is_some() {
                self.note(Diagnostic::new(
                    format!("the cell `{name}` is declared twice"),
                    at,
                ));
            }
            if cell.holds.sort().is_some() {
                stored.push((cell, initial));
            }
        }
        self.stored = stored.len();
        Ok(stored)
    }

    fn state(&mut self) -> Parsed<(Symbol, Value)> {
        let (name, declared) = self.typed_name()?;
        self.tokens.expect("=")?;
        let start = self.tokens.here();
        let initial = self
            .literal()?
            .ok_or_else(|| self.tokens.expected("a literal"))?;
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

    fn program(&mut self, cells: Vec<(StateCell, Value)>) -> Parsed<Expanded> {
        let (mut definitions, mut clauses) = (Vec::new(), Vec::new());
        loop {
            let start = self.tokens.here();
            match self.tokens.peek(0) {
                "state" => {
                    self.tokens.advance();
                    self.state()?;
                    self.tokens.record(Shape::Form, start);
                }
                "fun" => definitions.push(self.function()?),
                "requires" | "ensures" => clauses.push(self.clause()?),
                _ => break,
            }
        }
        self.within = Within::Main;
        let main = self.sequence()?;
        self.tokens
            .expect_end("`;`")
            .map_err(|error| self.tokens.after_statement(error))?;
        let (mut requires, mut ensures) = (Vec::new(), Vec::new());
        for Clause {
            is_ensures,
            condition,
            mut called,
            awaited,
        } in clauses
        {
            for (name, at) in awaited {
                match self.names.functions.get(&name) {
                    Some(function) => {
                        self.results.note_call(function, at);
                        called.insert(name, function.clone());
                    }
                    None => self.note(no_function(&name, at)),
                }
            }
            let at = condition.span();
            let closed = Exp::new(
                Node::BindMS(called.into_iter().collect(), Vec::new(), condition),
                at,
            );
            if is_ensures {
                &mut ensures
            } else {
                &mut requires
            }
            .push(closed);
        }
        self.warn_of_unused_results();
        self.warnings.sort_by_key(|warning| warning.at);
        Ok(Expanded {
            cells,
            program: Prog { definitions, main },
            requires,
            ensures,
            warnings: mem::take(&mut self.warnings),
        })
    }

    fn clause(&mut self) -> Parsed<Clause> {
        let is_ensures = self.tokens.peek(0) == "ensures";
        let start = self.tokens.advance();
        self.within = if is_ensures {
            Within::Ensures
        } else {
            Within::Requires
        };
        let inside = self
            .names
            .under([], is_ensures.then(|| (RESULT.into(), ())));
        let outside = mem::replace(&mut self.names, inside);
        let condition = self.operation()?;
        self.names = outside;
        self.tokens.expect(";")?;
        self.tokens.record(Shape::Form, start);
        Ok(Clause {
            is_ensures,
            condition,
            called: mem::take(&mut self.called),
            awaited: mem::take(&mut self.awaited),
        })
    }

    /// `(item, ..)`, after its `(`.
    fn list<T>(&mut self, mut item: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let mut items = Vec::new();
        while !self.tokens.eat(")") {
            if !items.is_empty() && !self.tokens.eat(",") {
                return Err(self.tokens.expected("`,` or `)`"));
            }
            items.push(item(self)?);
        }
        Ok(items)
    }

    fn parameters(&mut self) -> Parsed<Vec<(Symbol, Type)>> {
        self.tokens.expect("(")?;
        let mut seen = HashSet::new();
        self.list(|parser| {
            let at = parser.tokens.here();
            let (name, declared) = parser.typed_name()?;
            if !seen.insert(name.clone()) {
                parser.note(Diagnostic::new(
                    format!("there are two parameters named `{name}`"),
                    at,
                ));
            }
            parser.tokens.record(Shape::Form, at);
            Ok((name, declared))
        })
    }

    /// Parses a function, and makes it visible to what follows.
    fn function(&mut self) -> Parsed<(Symbol, Function<Cells>)> {
        self.tokens.enter()?;
        let (start, heading) = (self.tokens.expect("fun")?, self.tokens.here());
        let (name, parameters) = (self.tokens.name()?, self.parameters()?);
        self.tokens.record(Shape::Form, heading);
        let outside = self.names.clone();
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
            locals.push(deeper(|| self.function())?);
        }
        self.names = self
            .names
            .under([], parameters.iter().map(|(name, _)| (name.clone(), ())));
        let (zero, succ) = self.bodies(&name, fuel.is_some())?;
        self.tokens.record(Shape::Body, inside);
        self.tokens.expect("}")?;
        self.tokens.record(Shape::Form, start);

        locals.reverse();
        let own: HashSet<_> = locals.iter().map(|(name, _)| name.clone()).collect();
        locals.extend(
            mem::take(&mut self.called)
                .into_iter()
                .filter(|(name, _)| !own.contains(name)),
        );
        let function = match fuel.zip(succ) {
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
        self.note_function(&function);
        self.names = outside.under([(name.clone(), function.clone())], []);
        self.tokens.leave();
        Ok((name, function))
    }

    fn bodies(
        &mut self,
        name: &Symbol,
        has_fuel: bool,
    ) -> Parsed<(Exp<Cells>, Option<Exp<Cells>>)> {
        self.within = Within::Zero(name.clone());
        if !has_fuel {
            return Ok((self.sequence()?, None));
        }
        let zero = self.arm("zero")?;
        self.tokens.expect(",")?;
        self.within = Within::Succ(name.clone());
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

    /// An expression and then `keyword`, in the form that starts at `opening`.
    fn until(&mut self, keyword: &str, opening: Span) -> Parsed {
        let inner = self
            .sequence()
            .map_err(|error| self.tokens.inside(opening, error))?;
        match self.tokens.expect(keyword) {
            Ok(_) => Ok(inner),
            Err(_) if (keyword, self.tokens.peek(0)) == ("else", "end") => {
                Err(self.tokens.unclosed("`else`", opening).with_help(
                    "a conditional has both branches: add `else` and a value, such as `()`",
                ))
            }
            Err(error) => Err(Diagnostic {
                opening: Some(opening),
                ..error
            }),
        }
    }

    /// These tokens, then an expression.
    fn after(&mut self, tokens: &[&str]) -> Parsed {
        tokens
            .iter()
            .try_for_each(|token| self.tokens.expect(token).map(drop))?;
        self.sequence()
    }
}
