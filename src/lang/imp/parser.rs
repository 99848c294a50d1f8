//! Imp's syntax. Its grammar keeps numbers and truth values apart, so it needs no type checker.

use std::cell::OnceCell;
use std::collections::BTreeSet;
use std::sync::LazyLock;

use super::dialect::{KEYWORDS, OLDER_NOTATION, explain, is_keyword};
use super::{ImpBlocks, Monus, Strict, assertions};
use crate::block::{Block, Bool, Checker, ControlFlow, Exp, Imp, Output, Type};
use crate::frontend::LoadError;
use crate::grammar::{
    AssertionSyntax, Associativity, Cursor, Extent, Infix, Least, Level, Pratt, Statements, Survey,
    Table, all_errors, decorated,
};
use crate::syntax::{Diagnostic, Kind, Layout, Shape, Span, Symbol, truth_hint};
use crate::target::{Comparison, Operator};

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

/// A term, and whether it is a command, a number or a truth value.
struct Phrase(Term, Type);

type Rule = fn(&mut Parser<'_>, Span) -> Parsed<Phrase>;

/// An operator's level, which gives its types, and its node.
type Join = (Level, fn(Term, Term) -> ImpBlocks);

static TABLE: LazyLock<Table<Rule, Join>> = LazyLock::new(|| {
    let mut table = Table::<Rule, Join>::default();
    table.keywords(KEYWORDS.iter().copied().chain(["::="]));
    table.separators(&[";", ";;"]);
    table.before_statements(&["then", "else", "do", "THEN", "ELSE", "DO"]);

    for skip in ["skip", "SKIP"] {
        table.statement(
            skip,
            |parser, start| Ok(parser.command_of(Imp::Skip, start)),
        );
    }
    table.statement("if", |parser, start| {
        parser.conditional(["then", "else", "end"], start)
    });
    for test in ["TEST", "IFB", "IF"] {
        table.statement(test, |parser, start| {
            parser.conditional(["THEN", "ELSE", "FI"], start)
        });
    }
    table.statement("while", |parser, start| {
        parser.repetition(["do", "end"], start)
    });
    table.statement("WHILE", |parser, start| {
        parser.repetition(["DO", "END"], start)
    });
    table.statement("print", |parser, start| {
        let text = parser.tokens.string()?;
        Ok(parser.command_of(Output::PrintText(text.into()), start))
    });
    table.statement("(", |parser, start| {
        Ok(Phrase(parser.commands_until(")", start)?, Type::Command))
    });

    for not in ["~", "¬", "!"] {
        table.prefix(not, Level::Not, |parser, start| parser.negation(start));
    }
    table.prefix("true", Level::Atom, |_, at| Ok(truth(true, at)));
    table.prefix("false", Level::Atom, |_, at| Ok(truth(false, at)));
    table.prefix("(", Level::Atom, |parser, start| {
        let inner = parser.nested(start, Parser::expression)?;
        parser.tokens.expect(")").and(Ok(inner))
    });
    // `a = b = c` is refused for its types.
    let mut infix = |token, level, node: fn(Term, Term) -> ImpBlocks| {
        table.infix(token, level, Associativity::Left, (level, node));
    };
    infix("&&", Level::And, |left, right| {
        Strict::And(left, right).into()
    });
    infix("=", Level::Comparison, |left, right| {
        Bool::Compare(Comparison::Equal, left, right).into()
    });
    infix("<>", Level::Comparison, |left, right| {
        Bool::Compare(Comparison::NotEqual, left, right).into()
    });
    infix("<=", Level::Comparison, |left, right| {
        Bool::Compare(Comparison::LessOrEqual, left, right).into()
    });
    infix(">", Level::Comparison, |left, right| {
        Bool::Compare(Comparison::Greater, left, right).into()
    });
    infix("+", Level::Sum, |left, right| {
        Exp::Binary(Operator::Add, left, right).into()
    });
    infix("-", Level::Sum, |left, right| {
        #[cfg(all(test, feature = "prove"))]
        if crate::prove::planted::Flaw::MinusGoesBelowZero.is_planted() {
            return Exp::Binary(Operator::Subtract, left, right).into();
        }
        Monus(left, right).into()
    });
    infix("*", Level::Product, |left, right| {
        Exp::Binary(Operator::Multiply, left, right).into()
    });

    table.lexicon_mut().read_assertions();
    table.unreserve(OLDER_NOTATION);
    table.lexicon_mut().also_known = OLDER_NOTATION;
    table
});

fn truth(truth: bool, at: Span) -> Phrase {
    Phrase(Term::new(Bool::Literal(truth), at), Type::Boolean)
}

/// The program, the variables that its commands name and whether it has an assertion, or every syntax error.
pub(super) fn parse(text: &str) -> Result<(Term, BTreeSet<Symbol>, bool), LoadError> {
    let inside = &OnceCell::new();
    let parsed = Cursor::new(text, TABLE.lexicon()).and_then(|tokens| {
        let mut parser = Parser { tokens, inside };
        let program = parser.program()?;
        let names = parser.tokens.into_tokens().into_names();
        // An assertion's parser takes each name as one that is only used.
        let variables = names
            .into_iter()
            .filter_map(|(name, is_own)| is_own.then_some(name));
        Ok((program, variables.collect(), inside.get().is_some()))
    });
    parsed.map_err(|error| {
        let first = explain(error, text);
        LoadError::Rejected(all_errors(
            first,
            text,
            TABLE.lexicon(),
            |tokens| salvaged(tokens, inside),
            explain,
        ))
    })
}

pub(super) fn survey(text: &str) -> Survey<Term> {
    let inside = &OnceCell::new();
    Survey::of(text, TABLE.lexicon(), |tokens| salvaged(tokens, inside))
}

pub(in crate::lang) fn format(text: &str, layout: Layout) -> Parsed<String> {
    let inside = &OnceCell::new();
    let format = || {
        let tokens = Cursor::new(text, TABLE.lexicon())?.recording(layout)?;
        let mut parser = Parser { tokens, inside };
        parser.program()?;
        parser.tokens.lay_out(layout)
    };
    format().map_err(|error| explain(error, text))
}

fn salvaged<'a>(tokens: Cursor<'a>, inside: &'a Inside) -> (Option<Term>, Cursor<'a>) {
    let mut parser = Parser { tokens, inside };
    let program = parser.program();
    let (program, mut commands) = parser.salvage(program, Parser::command);
    commands.splice(..0, program);
    (Some(Imp::sequence(&commands)), parser.tokens)
}

/// The syntax inside assertions, which is made when the first is met.
type Inside = OnceCell<AssertionSyntax<ImpBlocks>>;

struct Parser<'a> {
    tokens: Cursor<'a>,
    inside: &'a Inside,
}

impl<'a> Pratt<'a> for Parser<'a> {
    type Tree = Phrase;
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

    fn apply(&mut self, rule: &Rule, start: Span) -> Parsed<Phrase> {
        rule(self, start)
    }

    fn atom(&mut self, _: Least) -> Parsed<(Phrase, Level)> {
        let at = self.tokens.here();
        let node: ImpBlocks = match self.tokens.peek(0) {
            "-" => {
                let error = self.tokens.expected("an expression");
                return Err(error.with_help("Imp has no negative numbers: `0 - 1` is 0"));
            }
            "not" if starts_operand(self.tokens.peek(1)) => {
                let error = Diagnostic::new("Imp has no `not`", at);
                return Err(error.with_help("negation is written `~`"));
            }
            _ if self.tokens.kind() == Kind::Integer => {
                Exp::Literal(self.tokens.integer(false)?).into()
            }
            _ if self.tokens.at_name() => Block::Name(self.tokens.name()?).into(),
            _ => return Err(self.misplaced()),
        };
        Ok((Phrase(Term::new(node, at), Type::Integer), Level::Atom))
    }

    fn join(
        &mut self,
        &(level, node): &Join,
        left: Phrase,
        start: Span,
        right: impl FnOnce(&mut Self) -> Parsed<Phrase>,
    ) -> Parsed<Phrase> {
        let (operands, result) = match level {
            Level::And => (Type::Boolean, Type::Boolean),
            Level::Comparison => (Type::Integer, Type::Boolean),
            _ => (Type::Integer, Type::Integer),
        };
        let (left, right) = (self.of(left, &operands)?, right(self)?);
        let node = node(left, self.of(right, &operands)?);
        Ok(Phrase(Term::new(node, self.tokens.since(start)), result))
    }

    fn next_infix(&self, least: Least, tightness: Level) -> Parsed<Option<&'a Infix<Join>>> {
        if self.tokens.at_split_inequality()
            && least.admits(Level::Comparison)
            && tightness > Level::Comparison
        {
            return Err(self.tokens.expected("one of Imp's operators"));
        }
        Ok(self.listed_infix())
    }

    fn misplaced(&self) -> Diagnostic {
        self.tokens.expected("an expression")
    }

    fn at_closer(&self) -> bool {
        self.at_end_of_commands()
            || matches!(self.tokens.peek(0), "then" | "do" | "THEN" | "DO")
            || self.at_coq_scope()
    }
}

fn starts_operand(token: &str) -> bool {
    token == "(" || token.starts_with(char::is_alphanumeric) && !is_keyword(token)
}

impl Parser<'_> {
    fn program(&mut self) -> Parsed {
        let start = self.tokens.here();
        if !self.tokens.eat("<") {
            let program = self.commands()?;
            self.coq_ending();
            return self
                .finish(|parser| parser.tokens.unended())
                .and(Ok(program));
        }
        let opening = start.to(self.tokens.expect("{")?);
        let program = self.commands_until("}", opening)?;
        self.close(">", |parser| parser.tokens.unclosed("`>`", opening))?;
        self.tokens.record(Shape::Form, start);
        self.coq_ending();
        self.finish(|parser| parser.tokens.expected("`.` or the end of the program"))?;
        Ok(program)
    }

    fn at_coq_scope(&self) -> bool {
        self.tokens.peek(0) == "%" && matches!(self.tokens.peek(1), "imp" | "com")
    }

    /// The scope and the full stop that come with a command that is copied from a definition.
    fn coq_ending(&mut self) {
        let start = self.tokens.here();
        if self.at_coq_scope() {
            self.tokens.advance();
            self.tokens.advance();
        }
        if self.tokens.peek(1).is_empty() {
            self.tokens.eat(".");
        }
        self.tokens.record(Shape::Suffix, start);
    }

    /// Whether a name comes next and is assigned to, if only by a mistaken `=`.
    fn at_assignment(&self) -> bool {
        self.tokens.at_name() && matches!(self.tokens.peek(1), ":=" | "::=" | "=")
    }

    fn at_end_of_commands(&self) -> bool {
        matches!(
            self.tokens.peek(0),
            "" | "end" | "else" | ")" | "}" | "." | "END" | "ELSE" | "FI"
        ) && !self.at_assignment()
    }

    fn commands(&mut self) -> Parsed {
        let start = self.tokens.here();
        let commands = self.statements(Self::command, |parser| {
            parser.tokens.eat_separator() && !parser.at_end_of_commands()
        })?;
        self.tokens.record(Shape::Statements, start);
        Ok(Imp::sequence(&commands))
    }

    fn commands_until(&mut self, closer: &str, opening: Span) -> Parsed {
        let commands = self.inside(opening, Self::commands)?;
        self.close(closer, |Self { tokens, .. }| {
            let shown = if closer == "}" { "}>" } else { closer };
            let error = tokens.unclosed(&format!("`;` or `{shown}`"), opening);
            match (closer, tokens.peek(0)) {
                ("else" | "ELSE", "end" | "FI") => error.with_help(format!(
                    "a conditional has both branches: add `{closer} skip`"
                )),
                (_, "FI") => error,
                _ => tokens.after_statement(error),
            }
        })?;
        Ok(commands)
    }

    fn command(&mut self) -> Parsed {
        let before = self.assertions()?;
        if !before.is_empty() && (self.at_end_of_commands() || self.tokens.known().is_separator) {
            return Ok(Imp::sequence(&before));
        }
        let Phrase(command, _) = self.statement_or(Self::at_assignment, Self::assignment)?;
        Ok(decorated(before, command, self.assertions()?, Into::into))
    }

    fn assertions(&mut self) -> Parsed<Vec<Term>> {
        if !self.tokens.at_assertion() {
            return Ok(Vec::new());
        }
        let syntax = self.inside.get_or_init(assertions::syntax);
        let found = syntax.read(&mut self.tokens, Extent::All)?;
        // Every name is a number, so none needs to be declared.
        for assertion in &found {
            Checker::new([], Default::default()).check(assertion)?;
        }
        Ok(found)
    }

    fn command_of(&self, node: impl Into<ImpBlocks>, start: Span) -> Phrase {
        Phrase(Term::new(node, self.tokens.since(start)), Type::Command)
    }

    fn assignment(&mut self, start: Span) -> Parsed<Phrase> {
        if !self.tokens.at_name() || self.at_end_of_commands() {
            return Err(self.tokens.expected("a command"));
        }
        let name = self.tokens.name()?;
        if !self.tokens.eat("::=") {
            self.tokens.expect(":=")?;
        }
        let value = self.expression()?;
        Ok(self.command_of(Imp::Assign(name, self.of(value, &Type::Integer)?), start))
    }

    fn conditional(&mut self, [then, otherwise, end]: [&str; 3], start: Span) -> Parsed<Phrase> {
        let test = self.test_until(then, start)?;
        let yes = self.commands_until(otherwise, start)?;
        let no = self.commands_until(end, start)?;
        Ok(self.command_of(ControlFlow::IfElse(test, yes, no), start))
    }

    fn repetition(&mut self, [begin, end]: [&str; 2], start: Span) -> Parsed<Phrase> {
        let test = self.test_until(begin, start)?;
        let body = self.commands_until(end, start)?;
        Ok(self.command_of(ControlFlow::While(test, body), start))
    }

    fn test_until(&mut self, closer: &str, opening: Span) -> Parsed {
        let test = self.inside(opening, Self::expression)?;
        if !self.tokens.eat(closer) {
            return Err(self.tokens.unclosed(&format!("`{closer}`"), opening));
        }
        self.of(test, &Type::Boolean)
    }

    fn expression(&mut self) -> Parsed<Phrase> {
        let expression = self.climb(Level::And.into())?;
        let next = self.tokens.peek(0);
        match MISSING.iter().find(|(marks, _)| marks.contains(&next)) {
            Some((_, help)) => {
                let error = Diagnostic::new(format!("Imp has no `{next}`"), self.tokens.here());
                Err(error.with_help(*help))
            }
            None => Ok(expression),
        }
    }

    fn negation(&mut self, start: Span) -> Parsed<Phrase> {
        let operand = self.nested(start, |parser| parser.climb(Level::Not.into()))?;
        let node = Bool::Not(self.of(operand, &Type::Boolean)?);
        Ok(Phrase(
            Term::new(node, self.tokens.since(start)),
            Type::Boolean,
        ))
    }

    /// The term of an expression that must have the type `wanted`.
    fn of(&self, Phrase(term, found): Phrase, wanted: &Type) -> Parsed {
        if found == *wanted {
            return Ok(term);
        }
        let message = format!(
            "expected {}, found {}",
            wanted.described(),
            found.described()
        );
        let written = &self.tokens.source()[term.span().range()];
        Err(Diagnostic {
            help: truth_hint(written).filter(|_| found == Type::Integer),
            ..Diagnostic::new(message, term.span())
        })
    }
}
