//! Src's syntax for each block.

use crate::block::{Block, Bool, ControlFlow, Exp, Imp, Output, Procedure};
use crate::grammar::{Grammar, Level, Statements};
use crate::target::{Comparison, Operator};

const PRINT_HINT: &str =
    "a command has no value: put it in parentheses with one, as in `(print 1; 2)`";

impl<L: 'static> Grammar<L> {
    /// The whole grammar of Src.
    pub fn src() -> Self
    where
        L: From<Exp<L>>
            + From<Imp<L>>
            + From<Block<L>>
            + From<Bool<L>>
            + From<ControlFlow<L>>
            + From<Output<L>>
            + From<Procedure<L>>,
    {
        Self::default()
            .exp()
            .imp()
            .block()
            .bool()
            .control_flow()
            .output()
            .procedures()
    }

    /// Adds integers, `-e`, and `+ - * / %`.
    #[must_use]
    pub fn exp(self) -> Self
    where
        L: From<Exp<L>>,
    {
        let negation = self.integers(|number| Exp::Literal(number).into()).prefix(
            "-",
            Level::Unary,
            |parser| {
                if parser.peek(0).parse() == Ok(i64::MIN.unsigned_abs()) {
                    return Ok(Exp::Literal(parser.integer(true)?));
                }
                Ok(Exp::Negate(parser.term(Level::Unary)?))
            },
        );
        Operator::ALL.iter().fold(negation, |grammar, &operator| {
            let level = if matches!(operator, Operator::Add | Operator::Subtract) {
                Level::Sum
            } else {
                Level::Product
            };
            grammar.infix(operator.symbol(), level, move |left, right| {
                Exp::Binary(operator, left, right)
            })
        })
    }

    /// Adds `skip`, `x := e` and `;`.
    #[must_use]
    pub fn imp(self) -> Self
    where
        L: From<Imp<L>>,
    {
        self.separator(";", Imp::sequence)
            .after_name(":=", Level::Statement, |name, parser| {
                Ok(Imp::Assign(name, parser.term(Level::Or)?))
            })
            .prefix("skip", Level::Atom, |_| Ok(Imp::Skip))
    }

    /// Adds names and `new x in p`.
    #[must_use]
    pub fn block(mut self) -> Self
    where
        L: From<Block<L>>,
    {
        self.rules.table.before_statements(&["in"]);
        self.names(Block::Name)
            .prefix("new", Level::Statement, |parser| {
                let name = parser.name()?;
                if matches!(parser.peek(0), "=" | ":=") {
                    let help = format!("a new variable starts at 0: assign to it after `in`, as in `new {name} in {name} := ..;`");
                    return Err(parser.expected("`in`").with_help(help));
                }
                parser.close("in", |parser| parser.unclosed("`in`", parser.opening))?;
                Ok(Block::New(name, parser.phrase()?))
            })
    }

    /// Adds `true`, `false`, comparisons, `not`, `and` and `or`.
    #[must_use]
    pub fn bool(self) -> Self
    where
        L: From<Bool<L>>,
    {
        let comparisons = Comparison::ALL
            .iter()
            .map(|&comparison| (comparison.symbol(), comparison));
        comparisons
            .chain([("leq", Comparison::LessOrEqual)])
            .fold(self, |grammar, (token, comparison)| {
                grammar.infix(token, Level::Comparison, move |left, right| {
                    Bool::Compare(comparison, left, right)
                })
            })
            .prefix("true", Level::Atom, |_| Ok(Bool::Literal(true)))
            .prefix("false", Level::Atom, |_| Ok(Bool::Literal(false)))
            .prefix("not", Level::Not, |parser| {
                parser.term(Level::Not).map(Bool::Not)
            })
            .prefix("¬", Level::Not, |parser| {
                parser.term(Level::Not).map(Bool::Not)
            })
            .infix("and", Level::And, Bool::And)
            .infix("or", Level::Or, Bool::Or)
    }

    /// Adds `if` and `while`.
    #[must_use]
    pub fn control_flow(mut self) -> Self
    where
        L: From<ControlFlow<L>>,
    {
        self.rules.table.before_statements(&["then", "else", "do"]);
        self.keywords(["end"])
            .prefix("if", Level::Atom, |parser| {
                let (test, yes) = (parser.phrase_until("then")?, parser.inner_phrase()?);
                if parser.eat("else") {
                    return Ok(ControlFlow::IfElse(test, yes, parser.phrase_until("end")?));
                }
                parser.close("end", |parser| {
                    parser.after_statement(parser.unclosed("`else` or `end`", parser.opening))
                })?;
                Ok(ControlFlow::IfThen(test, yes))
            })
            .prefix("while", Level::Atom, |parser| {
                Ok(ControlFlow::While(
                    parser.phrase_until("do")?,
                    parser.phrase_until("end")?,
                ))
            })
    }

    /// Adds `print e`.
    #[must_use]
    pub fn output(mut self) -> Self
    where
        L: From<Output<L>>,
    {
        self.rules.table.when_misplaced("print", PRINT_HINT);
        self.prefix("print", Level::Statement, |parser| {
            parser.term(Level::Or).map(Output::Print)
        })
    }
}
