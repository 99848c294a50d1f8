//! Imp's syntax. Its grammar keeps numbers and truth values apart, so it needs no type checker.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::dialect::explain;
use super::{ImpBlocks, Monus, Strict};
use crate::block::{Block, Bool, ControlFlow, Exp, Imp, Output, Type};
use crate::grammar::Survey;
use crate::monad::deeper;
use crate::syntax::{Diagnostic, Kind, Layout, Shape, Span, Symbol, Tokens, truth_hint};
use crate::target::{Comparison, Operator};

pub(super) const KEYWORDS: &[&str] = &[
    "skip", "if", "then", "else", "end", "while", "do", "true", "false", "print",
];

/// What older editions write, and is not reserved: each word is a name where an assignment follows it.
const OLDER_NOTATION: &[&str] = &[
    "SKIP", "WHILE", "DO", "END", "TEST", "IFB", "IF", "THEN", "ELSE", "FI", "!",
];
const OLDER_MARKS: [&str; 2] = ["::=", ";;"];

/// Operators that other languages have, and what to write here.
const MISSING: &[(&[&str], &str)] = &[
    (&["<"], "write `a < b` as `b > a`"),
    (&[">="], "write `a >= b` as `b <= a`"),
    (&["||", "or"], "write `a or b` as `~(~(a) && ~(b))`"),
    (&["and"], "write `&&`"),
    (
        &["/", "%"],
        "the operators are `+`, `-` and `*`: divide by subtracting in a loop",
    ),
];

type Term = crate::block::Term<ImpBlocks>;
type Parsed<T = Term> = Result<T, Diagnostic>;

/// A term, and whether it is a number or a truth value.
struct Expression(Term, Type);

impl Expression {
    fn of(self, wanted: &Type, text: &str) -> Parsed {
        let Self(term, found) = self;
        if found == *wanted {
            return Ok(term);
        }
        let message = format!(
            "expected {}, found {}",
            wanted.described(),
            found.described()
        );
        Err(Diagnostic {
            help: truth_hint(&text[term.span().range()]).filter(|_| found == Type::Integer),
            ..Diagnostic::new(message, term.span())
        })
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
}

/// The program, and the variables that it names.
pub(super) fn parse(text: &str) -> Parsed<(Term, BTreeSet<Symbol>)> {
    let parse = || {
        let mut parser = Parser {
            tokens: tokens(text)?,
        };
        let program = parser.program()?;
        Ok((program, parser.tokens.into_names().into_keys().collect()))
    };
    parse().map_err(|error| explain(error, text))
}

pub(super) fn survey(text: &str) -> Survey<Term> {
    Survey::of(tokens(text), |tokens| {
        let mut parser = Parser { tokens };
        (parser.program().ok(), parser.tokens)
    })
}

pub(in crate::lang) fn format(text: &str, layout: Layout) -> Parsed<String> {
    let format = || {
        let mut parser = Parser {
            tokens: tokens(text)?.recording(layout)?,
        };
        parser.program()?;
        Ok(parser.tokens.lay_out(layout))
    };
    format().map_err(|error| explain(error, text))
}

fn tokens(text: &str) -> Parsed<Tokens<'_>> {
    let keywords = KEYWORDS.iter().copied().chain(OLDER_MARKS);
    Ok(Tokens::new(text, keywords)?.also_knowing(OLDER_NOTATION))
}

/// Whether the word is a keyword in some edition.
pub(super) fn is_keyword(word: &str) -> bool {
    KEYWORDS.contains(&word) || OLDER_NOTATION.contains(&word)
}

impl Parser<'_> {
    fn program(&mut self) -> Parsed {
        let start = self.tokens.here();
        if !self.tokens.eat("<") {
            let program = self.commands()?;
            self.coq_ending();
            let ended = self.tokens.expect_end("`;`");
            return ended
                .map_err(|error| self.tokens.after_statement(error))
                .and(Ok(program));
        }
        let opening = start.to(self.tokens.expect("{")?);
        let program = self.commands_until("}", opening)?;
        self.tokens.close(">", opening)?;
        self.tokens.record(Shape::Form, start);
        self.coq_ending();
        self.tokens.expect_end("`.`").and(Ok(program))
    }

    /// The scope and the full stop that come with a command that is copied from a definition.
    fn coq_ending(&mut self) {
        if self.tokens.peek(0) == "%" && matches!(self.tokens.peek(1), "imp" | "com") {
            self.tokens.advance();
            self.tokens.advance();
        }
        if self.tokens.peek(1).is_empty() {
            self.tokens.eat(".");
        }
    }

    fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        self.tokens.enter()?;
        let start = self.tokens.here();
        let parsed = deeper(|| parse(self))?;
        self.tokens.record(Shape::Form, start);
        self.tokens.leave();
        Ok(parsed)
    }

    /// Whether a name comes next and is assigned to, if only by a mistaken `=`.
    fn at_assignment(&self) -> bool {
        matches!(self.tokens.peek(1), ":=" | "::=" | "=") && self.tokens.at_name()
    }

    fn commands(&mut self) -> Parsed {
        let start = self.tokens.here();
        let mut commands = vec![self.nested(Self::command)?];
        while (self.tokens.eat(";") || self.tokens.eat(";;")) && !self.at_closer() {
            commands.push(self.nested(Self::command)?);
        }
        self.tokens.record(Shape::Statements, start);
        Ok(Imp::sequence(&commands))
    }

    fn at_closer(&self) -> bool {
        let closers = ["", "end", "else", ")", "}", ".", "END", "ELSE", "FI"];
        closers.contains(&self.tokens.peek(0)) && !self.at_assignment()
    }

    fn commands_until(&mut self, closer: &str, opening: Span) -> Parsed {
        let commands = self
            .commands()
            .map_err(|error| self.tokens.inside(opening, error))?;
        if self.tokens.eat(closer) {
            return Ok(commands);
        }
        let shown = if closer == "}" { "}>" } else { closer };
        let error = self.tokens.unclosed(&format!("`;` or `{shown}`"), opening);
        Err(match (closer, self.tokens.peek(0)) {
            ("else" | "ELSE", "end" | "FI") => error.with_help(format!(
                "a conditional has both branches: add `{closer} skip`"
            )),
            (_, "FI") => error,
            _ => self.tokens.after_statement(error),
        })
    }

    fn test_until(&mut self, closer: &str, opening: Span) -> Parsed {
        self.tokens.advance();
        let test = self
            .expression()
            .map_err(|error| self.tokens.inside(opening, error))?;
        self.tokens.close(closer, opening)?;
        test.of(&Type::Boolean, self.tokens.source())
    }

    fn conditional(&mut self, [then, otherwise, end]: [&str; 3]) -> Parsed<ImpBlocks> {
        let opening = self.tokens.here();
        let test = self.test_until(then, opening)?;
        let yes = self.commands_until(otherwise, opening)?;
        Ok(ControlFlow::IfElse(test, yes, self.commands_until(end, opening)?).into())
    }

    fn repetition(&mut self, [body, end]: [&str; 2]) -> Parsed<ImpBlocks> {
        let opening = self.tokens.here();
        let test = self.test_until(body, opening)?;
        Ok(ControlFlow::While(test, self.commands_until(end, opening)?).into())
    }

    fn assignment(&mut self) -> Parsed<ImpBlocks> {
        let name = self.tokens.name()?;
        if !self.tokens.eat("::=") {
            self.tokens.expect(":=")?;
        }
        Ok(Imp::Assign(
            name,
            self.expression()?
                .of(&Type::Integer, self.tokens.source())?,
        )
        .into())
    }

    fn command(&mut self) -> Parsed {
        let start = self.tokens.here();
        let node: ImpBlocks = match self.tokens.peek(0) {
            _ if self.at_assignment() => self.assignment()?,
            "skip" | "SKIP" => {
                self.tokens.advance();
                Imp::Skip.into()
            }
            "if" => self.conditional(["then", "else", "end"])?,
            "TEST" | "IFB" | "IF" => self.conditional(["THEN", "ELSE", "FI"])?,
            "while" => self.repetition(["do", "end"])?,
            "WHILE" => self.repetition(["DO", "END"])?,
            "print" => {
                self.tokens.advance();
                Output::PrintText(self.text()?).into()
            }
            "(" => {
                self.tokens.advance();
                return self.commands_until(")", start);
            }
            _ if self.tokens.at_name() && !self.at_closer() => self.assignment()?,
            _ => return Err(self.tokens.expected("a command")),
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
        let (start, text) = (self.tokens.here(), self.tokens.source());
        let (mut left, mut joined) = (operand(self)?, false);
        if level == Level::Comparison && self.tokens.split_inequality().is_some() {
            return Err(self.tokens.expected("one of Imp's operators"));
        }
        while let Some(join) = operator(level, self.tokens.peek(0)) {
            self.tokens.advance();
            let node = join(
                left.of(&operands, text)?,
                operand(self)?.of(&operands, text)?,
            );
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
        if !matches!(self.tokens.peek(0), "~" | "¬" | "!") {
            return self.chain(Level::Comparison);
        }
        self.nested(|parser| {
            let start = parser.tokens.advance();
            let node = Bool::Not(
                parser
                    .negation()?
                    .of(&Type::Boolean, parser.tokens.source())?,
            );
            Ok(Expression(
                Term::new(node, parser.tokens.since(start)),
                Type::Boolean,
            ))
        })
    }

    fn starts_operand(&self, distance: usize) -> bool {
        let token = self.tokens.peek(distance);
        token == "(" || token.starts_with(char::is_alphanumeric) && !is_keyword(token)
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
                    .with_help("Imp has no negative numbers: `0 - 1` is 0"));
            }
            _ if self.tokens.kind() == Kind::Integer => (
                Exp::Literal(self.tokens.integer(false)?).into(),
                Type::Integer,
            ),
            "not" if self.starts_operand(1) => {
                return Err(
                    Diagnostic::new("Imp has no `not`", at).with_help("negation is written `~`")
                );
            }
            _ if self.tokens.at_name() => (Block::Name(self.tokens.name()?).into(), Type::Integer),
            _ => return Err(self.tokens.expected("an expression")),
        };
        Ok(Expression(Term::new(node, at), sort))
    }
}
