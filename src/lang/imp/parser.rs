//! Imp's syntax. Its grammar keeps numbers and truth values apart, so it needs no type checker.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::{ImpBlocks, Monus, Strict};
use crate::block::{Block, Bool, ControlFlow, Exp, Imp, Output, Type};
use crate::monad::deeper;
use crate::syntax::{Diagnostic, Kind, Layout, Shape, Symbol, Tokens};
use crate::target::{Comparison, Operator};

pub(super) const KEYWORDS: &[&str] = &[
    "skip", "if", "then", "else", "end", "while", "do", "true", "false", "print",
];

/// Operators that other languages have, and what to write here.
const MISSING: &[(&[&str], &str)] = &[
    (
        &["<", ">="],
        "the comparisons are `=`, `<>`, `<=` and `>`: swap the operands",
    ),
    (&["||", "or"], "write `~(~a && ~b)`"),
    (&["and"], "write `&&`"),
    (&["/", "%"], "the operators are `+`, `-` and `*`"),
];

type Term = crate::block::Term<ImpBlocks>;
type Parsed<T = Term> = Result<T, Diagnostic>;

/// A term, and whether it is a number or a truth value.
struct Expression(Term, Type);

impl Expression {
    fn of(self, wanted: &Type) -> Parsed {
        let Self(term, found) = self;
        if found == *wanted {
            return Ok(term);
        }
        let message = format!(
            "expected {}, found {}",
            wanted.described(),
            found.described()
        );
        Err(Diagnostic::new(message, term.span()))
    }
}

/// The binary operators, from the loosest to the tightest. `~` binds between the first two.
#[derive(Clone, Copy, PartialEq)]
enum Level {
    Conjunction,
    Comparison,
    Sum,
    Product,
}

type Join = fn(Term, Term) -> ImpBlocks;

fn operator(level: Level, token: &str) -> Option<Join> {
    Some(match (level, token) {
        (Level::Conjunction, "&&") => |left, right| Strict::And(left, right).into(),
        (Level::Comparison, "=") => {
            |left, right| Bool::Compare(Comparison::Equal, left, right).into()
        }
        (Level::Comparison, "<>") => {
            |left, right| Bool::Compare(Comparison::NotEqual, left, right).into()
        }
        (Level::Comparison, "<=") => {
            |left, right| Bool::Compare(Comparison::LessOrEqual, left, right).into()
        }
        (Level::Comparison, ">") => {
            |left, right| Bool::Compare(Comparison::Greater, left, right).into()
        }
        (Level::Sum, "+") => |left, right| Exp::Binary(Operator::Add, left, right).into(),
        (Level::Sum, "-") => |left, right| Monus(left, right).into(),
        (Level::Product, "*") => |left, right| Exp::Binary(Operator::Multiply, left, right).into(),
        _ => return None,
    })
}

struct Parser<'a> {
    tokens: Tokens<'a>,
    variables: BTreeSet<Symbol>,
}

/// The program, and the variables that it names.
pub(super) fn parse(text: &str) -> Parsed<(Term, BTreeSet<Symbol>)> {
    let mut parser = Parser::new(Tokens::new(text, KEYWORDS.iter().copied())?);
    Ok((parser.program()?, parser.variables))
}

pub(in crate::lang) fn format(text: &str, layout: Layout) -> Parsed<String> {
    let mut parser = Parser::new(Tokens::new(text, KEYWORDS.iter().copied())?.recording());
    parser.program()?;
    Ok(parser.tokens.lay_out(layout))
}

impl<'a> Parser<'a> {
    fn new(tokens: Tokens<'a>) -> Self {
        Self {
            tokens,
            variables: BTreeSet::new(),
        }
    }

    fn program(&mut self) -> Parsed {
        let start = self.tokens.here();
        if !self.tokens.eat("<") {
            let program = self.commands()?;
            return self.tokens.expect_end("`;`").and(Ok(program));
        }
        self.tokens.expect("{")?;
        let program = self.commands_until("}")?;
        self.tokens.expect(">")?;
        self.tokens.record(Shape::Form, start);
        self.tokens.expect_end("a comment").and(Ok(program))
    }

    fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        self.tokens.enter()?;
        let start = self.tokens.here();
        let parsed = deeper(|| parse(self))?;
        self.tokens.record(Shape::Form, start);
        self.tokens.leave();
        Ok(parsed)
    }

    fn variable(&mut self) -> Parsed<Symbol> {
        let name = self.tokens.name()?;
        self.variables.insert(name.clone());
        Ok(name)
    }

    fn commands(&mut self) -> Parsed {
        let start = self.tokens.here();
        let mut commands = vec![self.nested(Self::command)?];
        while self.tokens.eat(";")
            && !matches!(self.tokens.peek(0), "" | "end" | "else" | ")" | "}")
        {
            commands.push(self.nested(Self::command)?);
        }
        self.tokens.record(Shape::Statements, start);
        Ok(Imp::sequence(&commands))
    }

    fn commands_until(&mut self, closer: &str) -> Parsed {
        let commands = self.commands()?;
        if self.tokens.eat(closer) {
            Ok(commands)
        } else {
            Err(self.tokens.expected(&format!("`;` or `{closer}`")))
        }
    }

    fn test_until(&mut self, closer: &str) -> Parsed {
        let test = self.expression()?;
        self.tokens.expect(closer)?;
        test.of(&Type::Boolean)
    }

    fn command(&mut self) -> Parsed {
        let start = self.tokens.here();
        let node: ImpBlocks = if self.tokens.eat("skip") {
            Imp::Skip.into()
        } else if self.tokens.eat("if") {
            let test = self.test_until("then")?;
            ControlFlow::IfElse(
                test,
                self.commands_until("else")?,
                self.commands_until("end")?,
            )
            .into()
        } else if self.tokens.eat("while") {
            ControlFlow::While(self.test_until("do")?, self.commands_until("end")?).into()
        } else if self.tokens.eat("print") {
            Output::PrintText(self.text()?).into()
        } else if self.tokens.eat("(") {
            return self.commands_until(")");
        } else if self.tokens.at_name() {
            let name = self.variable()?;
            self.tokens.expect(":=")?;
            Imp::Assign(name, self.expression()?.of(&Type::Integer)?).into()
        } else {
            return Err(self.tokens.expected("a command"));
        };
        Ok(Term::new(node, self.tokens.since(start)))
    }

    fn text(&mut self) -> Parsed<Arc<str>> {
        if self.tokens.kind() != Kind::Text {
            return Err(self.tokens.expected("a string in double quotes"));
        }
        let (quoted, at) = (self.tokens.peek(0), self.tokens.advance());
        let (mut characters, mut text) = (quoted[1..quoted.len() - 1].chars(), String::new());
        while let Some(character) = characters.next() {
            text.push(
                match (character == '\\').then(|| characters.next()).flatten() {
                    None => character,
                    Some(escaped @ ('\\' | '"')) => escaped,
                    Some('n') => '\n',
                    Some('t') => '\t',
                    Some(other) => {
                        let error = Diagnostic::new(
                            format!("unknown escape `\\{}`", other.escape_debug()),
                            at,
                        );
                        return Err(error.with_help(r#"the escapes are `\\`, `\"`, `\n` and `\t`"#));
                    }
                },
            );
        }
        Ok(text.into())
    }

    fn expression(&mut self) -> Parsed<Expression> {
        let expression = self.chain(Level::Conjunction)?;
        let next = self.tokens.peek(0);
        match MISSING.iter().find(|(marks, _)| marks.contains(&next)) {
            Some((_, help)) => Err(Diagnostic::new(
                format!("Imp has no `{next}`"),
                self.tokens.here(),
            )
            .with_help(*help)),
            None => Ok(expression),
        }
    }

    fn chain(&mut self, level: Level) -> Parsed<Expression> {
        let operand = |parser: &mut Self| match level {
            Level::Conjunction => parser.negation(),
            Level::Comparison => parser.chain(Level::Sum),
            Level::Sum => parser.chain(Level::Product),
            Level::Product => parser.atom(),
        };
        let (operands, result) = match level {
            Level::Conjunction => (Type::Boolean, Type::Boolean),
            Level::Comparison => (Type::Integer, Type::Boolean),
            Level::Sum | Level::Product => (Type::Integer, Type::Integer),
        };
        let start = self.tokens.here();
        let (mut left, mut joined) = (operand(self)?, false);
        while let Some(join) = operator(level, self.tokens.peek(0)) {
            self.tokens.advance();
            let node = join(left.of(&operands)?, operand(self)?.of(&operands)?);
            (left, joined) = (
                Expression(Term::new(node, self.tokens.since(start)), result.clone()),
                true,
            );
        }
        if joined {
            self.tokens.record(Shape::Chain, start);
        }
        Ok(left)
    }

    fn negation(&mut self) -> Parsed<Expression> {
        if !matches!(self.tokens.peek(0), "~" | "¬") {
            return self.chain(Level::Comparison);
        }
        self.nested(|parser| {
            let start = parser.tokens.advance();
            let node = Bool::Not(parser.negation()?.of(&Type::Boolean)?);
            Ok(Expression(
                Term::new(node, parser.tokens.since(start)),
                Type::Boolean,
            ))
        })
    }

    fn atom(&mut self) -> Parsed<Expression> {
        let at = self.tokens.here();
        let (node, sort): (ImpBlocks, _) = match self.tokens.peek(0) {
            "(" => {
                return self.nested(|parser| {
                    parser.tokens.advance();
                    let inner = parser.expression()?;
                    parser.tokens.expect(")").and(Ok(inner))
                });
            }
            truth @ ("true" | "false") => {
                self.tokens.advance();
                (Bool::Literal(truth == "true").into(), Type::Boolean)
            }
            "-" => {
                return Err(self
                    .tokens
                    .expected("an expression")
                    .with_help("Imp has no negative numbers"));
            }
            _ if self.tokens.kind() == Kind::Integer => (
                Exp::Literal(self.tokens.integer(false)?).into(),
                Type::Integer,
            ),
            _ if self.tokens.at_name() => (Block::Name(self.variable()?).into(), Type::Integer),
            _ => return Err(self.tokens.expected("an expression")),
        };
        Ok(Expression(Term::new(node, at), sort))
    }
}
