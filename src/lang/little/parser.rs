//! little's concrete syntax, with an entry point for each phylum (Appendix A).

use super::{Operator, Phylum, Tree};
use crate::grammar::Survey;
use crate::monad::deeper;
use crate::syntax::{
    Diagnostic, Kind, Layout, MAX_SOURCE_BYTES, Shape, Span, Tokens, blame_assertion, blame_dashes,
};

const KEYWORDS: [&str; 17] = [
    "declarations",
    "in",
    "variable",
    "integer",
    "boolean",
    "true",
    "false",
    "begin",
    "end",
    "if",
    "then",
    "else",
    "while",
    "do",
    "and",
    "or",
    "not",
];

/// The binary operators, from the loosest to the tightest.
pub(super) const LEVELS: [[(&str, Operator); 2]; 3] = [
    [("and", Operator::And), ("or", Operator::Or)],
    [(">", Operator::Gt), ("=", Operator::Eq)],
    [("+", Operator::Plus), ("-", Operator::Minus)],
];

/// The level that does not associate.
pub(super) const COMPARISONS: usize = 1;

/// Operators that other languages have, and what to write here.
const MISSING: &[(&[&str], &str)] = &[
    (&["<"], "write `a < b` as `b > a`"),
    (&["<="], "write `a <= b` as `not(a > b)`"),
    (&[">="], "write `a >= b` as `not(b > a)`"),
    (
        &["<>", "!=", "~=", "/=", "=/="],
        "inequality is written `not(a = b)`",
    ),
    (
        &["*", "/", "%"],
        "the arithmetic operators are `+` and `-`: repeat them in a loop",
    ),
];

type Parsed = Result<Tree, Diagnostic>;

pub(super) fn is_name(text: &str) -> bool {
    Tokens::is_name(text, KEYWORDS)
}

fn explain(error: Diagnostic, text: &str) -> Diagnostic {
    blame_dashes(blame_assertion(error, text), text)
}

pub(super) fn survey(text: &str) -> Survey<Tree> {
    Survey::of(Tokens::new(text, KEYWORDS), |tokens| {
        let mut parser = Parser(tokens);
        (parser.whole(Phylum::Program).ok(), parser.0)
    })
}

pub(in crate::lang) fn format(text: &str, layout: Layout) -> Result<String, Diagnostic> {
    format_as(Phylum::Program, text, layout)
}

fn format_as(phylum: Phylum, text: &str, layout: Layout) -> Result<String, Diagnostic> {
    let format = || {
        let mut parser = Parser(Tokens::new(text, KEYWORDS)?.recording(layout)?);
        parser.whole(phylum)?;
        Ok(parser.0.lay_out(layout))
    };
    format().map_err(|error| explain(error, text))
}

impl Tree {
    /// Parses a phrase of the given phylum.
    ///
    /// ```
    /// use metacomp::lang::little::{Phylum, Tree};
    ///
    /// let tree = Tree::parse(Phylum::Inst, "a := ((x + 6))")?;
    /// assert_eq!(format!("{tree:?}"), "assign(ident a, plus(ident x, int 6))");
    /// assert!(Tree::parse(Phylum::Val, "x").is_err());
    /// # Ok::<(), metacomp::syntax::Diagnostic>(())
    /// ```
    ///
    /// # Errors
    /// The first syntax error.
    pub fn parse(phylum: Phylum, text: &str) -> Parsed {
        Tokens::new(text, KEYWORDS)
            .and_then(|tokens| Parser(tokens).whole(phylum))
            .map_err(|error| explain(error, text))
    }

    /// Its text, laid out. With full detail that parses to the same tree.
    ///
    /// # Errors
    /// If the text would be too large or too deeply nested to be read again.
    pub fn format(&self, layout: Layout) -> Result<String, Diagnostic> {
        self.within_limit()?;
        format_as(self.operator().phylum(), &self.to_string(), layout)
            .map_err(|error| Diagnostic::unplaced(format!("in the result, {}", error.message)))
    }

    /// Rewriting shares subtrees, so a tree can be far larger than the memory that it takes.
    pub(super) fn within_limit(&self) -> Result<(), Diagnostic> {
        if self.size() > MAX_SOURCE_BYTES {
            return Err(Diagnostic::unplaced(format!(
                "the result has more than {MAX_SOURCE_BYTES} nodes"
            )));
        }
        Ok(())
    }
}

struct Parser<'a>(Tokens<'a>);

impl Parser<'_> {
    fn whole(&mut self, phylum: Phylum) -> Parsed {
        let tree = match phylum {
            Phylum::Program => self.program(),
            Phylum::Decls => self.declarations(),
            Phylum::Decl => self.declaration(),
            Phylum::Type => self.declared_type(),
            Phylum::Inst => self.instruction(),
            Phylum::Sequence => self.sequence(),
            Phylum::Exp => self.expression(),
            Phylum::Id => self.identifier(),
            Phylum::Val => self.value("an integer, `true` or `false`"),
            Phylum::Int => self.integer(),
            Phylum::Bool => self.truth("`true` or `false`"),
        }?;
        if self.0.kind() == Kind::End {
            return Ok(tree);
        }
        let error = self.0.expected("the end of the text");
        Err(if matches!(phylum, Phylum::Program | Phylum::Inst) {
            self.after_lone_instruction(error)
        } else {
            error
        })
    }

    /// Adds to an `error` after an instruction that is in no `begin .. end` what a `;` there needs.
    fn after_lone_instruction(&self, error: Diagnostic) -> Diagnostic {
        if self.0.peek(0) != ";" {
            return error;
        }
        error.with_help("`;` follows only the instructions between `begin` and `end`")
    }

    fn node(
        &mut self,
        shape: Shape,
        start: Span,
        operator: Operator,
        children: Vec<Tree>,
    ) -> Parsed {
        self.0.record(shape, start);
        Ok(Tree::placed(operator, children, self.0.since(start)))
    }

    fn leaf(&mut self, operator: Operator) -> Parsed {
        Ok(Tree::placed(operator, Vec::new(), self.0.advance()))
    }

    /// `token`, and then what `parse` reads.
    fn after(&mut self, token: &str, parse: fn(&mut Self) -> Parsed) -> Parsed {
        self.0.expect(token)?;
        parse(self)
    }

    /// What `parse` reads, in the form that starts at `opening`.
    fn inside(&mut self, opening: Span, parse: fn(&mut Self) -> Parsed) -> Parsed {
        parse(self).map_err(|error| self.0.inside(opening, error))
    }

    /// The same, and then `keyword`.
    fn until(&mut self, keyword: &str, opening: Span, parse: fn(&mut Self) -> Parsed) -> Parsed {
        let tree = self.inside(opening, parse)?;
        match self.0.close(keyword, opening) {
            Err(error) if keyword == "else" && self.lacks_else() => {
                Err(error.with_help("a conditional has both branches: add `else begin end`"))
            }
            Err(error) if keyword == "else" => Err(self.after_lone_instruction(error)),
            closed => closed.and(Ok(tree)),
        }
    }

    /// Whether the conditional ends here, and no later `else` can be its own.
    fn lacks_else(&self) -> bool {
        let mut open = 0;
        let mut ahead = (0..)
            .map(|distance| self.0.peek(distance))
            .take_while(|token| !token.is_empty());
        matches!(self.0.peek(0), "" | ";" | "end")
            && ahead.all(|token| {
                open += i64::from(token == "if") - i64::from(token == "else");
                open >= 0
            })
    }

    fn nested(&mut self, parse: impl FnOnce(&mut Self) -> Parsed) -> Parsed {
        self.0.enter()?;
        let tree = deeper(|| parse(self));
        self.0.leave();
        tree
    }

    fn program(&mut self) -> Parsed {
        let start = self.0.here();
        self.0.expect("declarations")?;
        let declarations = self.inside(start, Self::declarations)?;
        if !self.0.eat("in") {
            return Err(self.0.unclosed("`;` or `in`", start));
        }
        let body = self.instruction()?;
        self.0.record(Shape::Statements, body.span());
        self.node(
            Shape::Form,
            start,
            Operator::Program,
            vec![declarations, body],
        )
    }

    fn declarations(&mut self) -> Parsed {
        let start = self.0.here();
        let mut declarations = vec![self.declaration()?];
        while self.0.eat(";") {
            declarations.push(self.declaration()?);
        }
        self.node(Shape::Body, start, Operator::Decls, declarations)
    }

    fn declaration(&mut self) -> Parsed {
        let start = self.0.here();
        let children = vec![
            self.after("variable", Self::identifier)?,
            self.after(":", Self::declared_type)?,
            self.after("=", |parser| parser.value("an integer, `true` or `false`"))?,
        ];
        self.node(Shape::Words, start, Operator::Decl, children)
    }

    fn declared_type(&mut self) -> Parsed {
        match self.0.peek(0) {
            "integer" => self.leaf(Operator::Integer),
            "boolean" => self.leaf(Operator::Boolean),
            _ => Err(self.0.expected("`integer` or `boolean`")),
        }
    }

    fn identifier(&mut self) -> Parsed {
        let at = self.0.here();
        Ok(Tree::placed(
            Operator::Ident(self.0.name()?),
            Vec::new(),
            at,
        ))
    }

    fn value(&mut self, wanted: &str) -> Parsed {
        if self.0.peek(0) == "-" || self.0.kind() == Kind::Integer {
            self.integer()
        } else {
            self.truth(wanted)
        }
    }

    fn integer(&mut self) -> Parsed {
        let (start, negative) = (self.0.here(), self.0.eat("-"));
        let number = self.0.integer(negative)?;
        self.node(
            Shape::Form,
            start,
            Operator::Value(number.into()),
            Vec::new(),
        )
    }

    fn truth(&mut self, wanted: &str) -> Parsed {
        match self.0.peek(0).parse::<bool>() {
            Ok(truth) => self.leaf(Operator::Value(truth.into())),
            Err(_) => Err(self.0.expected(wanted)),
        }
    }

    fn instruction(&mut self) -> Parsed {
        self.nested(|parser| {
            let start = parser.0.here();
            let (operator, children) = match parser.0.peek(0) {
                "begin" => return parser.sequence(),
                "if" => {
                    parser.0.advance();
                    let test = parser.until("then", start, Self::expression)?;
                    let yes = parser.until("else", start, Self::body)?;
                    (Operator::If, vec![test, yes, parser.body()?])
                }
                "while" => {
                    parser.0.advance();
                    let test = parser.until("do", start, Self::expression)?;
                    (Operator::While, vec![test, parser.body()?])
                }
                "skip" | "SKIP" if !matches!(parser.0.peek(1), ":=" | "=") => {
                    let error = Diagnostic::new("little has no `skip`", start);
                    return Err(error.with_help("to do nothing, write `begin end`"));
                }
                _ if parser.0.at_name() => (
                    Operator::Assign,
                    vec![parser.identifier()?, parser.after(":=", Self::expression)?],
                ),
                _ => return Err(parser.0.expected("an instruction")),
            };
            parser.node(Shape::Form, start, operator, children)
        })
    }

    fn body(&mut self) -> Parsed {
        self.instruction()
            .inspect(|body| self.0.record(Shape::Body, body.span()))
    }

    fn sequence(&mut self) -> Parsed {
        let start = self.0.expect("begin")?;
        let (first, mut instructions) = (self.0.here(), Vec::new());
        while self.0.peek(0) != "end" {
            instructions.push(self.inside(start, Self::instruction)?);
            if !self.0.eat(";") && self.0.peek(0) != "end" {
                return Err(self
                    .0
                    .after_statement(self.0.unclosed("`;` or `end`", start)));
            }
        }
        self.0.record(Shape::Body, first);
        self.0.advance();
        self.node(Shape::Form, start, Operator::Sequence, instructions)
    }

    fn expression(&mut self) -> Parsed {
        let expression = self.chain(0)?;
        let next = self.0.split_inequality().unwrap_or(self.0.peek(0));
        match MISSING.iter().find(|(marks, _)| marks.contains(&next)) {
            Some((_, help)) => Err(Diagnostic::new(
                format!("little has no `{next}`"),
                self.0.here(),
            )
            .with_help(*help)),
            None => Ok(expression),
        }
    }

    fn chain(&mut self, level: usize) -> Parsed {
        let Some(operators) = LEVELS.get(level) else {
            return self.atom();
        };
        let start = self.0.here();
        let (mut left, mut joined) = (self.chain(level + 1)?, false);
        while let Some((_, operator)) = operators.iter().find(|(token, _)| *token == self.0.peek(0))
        {
            if self.0.split_inequality().is_some() {
                break;
            }
            if joined && level == COMPARISONS {
                let error = self.0.expected("the end of the comparison");
                return Err(error.with_help("comparisons do not chain: join them with `and`"));
            }
            self.0.advance();
            let children = vec![left, self.chain(level + 1)?];
            (left, joined) = (
                Tree::placed(operator.clone(), children, self.0.since(start)),
                true,
            );
        }
        if joined {
            self.0.record(Shape::Chain, start);
        }
        Ok(left)
    }

    fn atom(&mut self) -> Parsed {
        let (start, negated) = (self.0.here(), self.0.eat("not") || self.0.eat("¬"));
        if !negated && self.0.peek(0) != "(" {
            return if self.0.at_name() {
                self.identifier()
            } else {
                self.value("an expression")
            };
        }
        if self.0.peek(0) != "(" {
            let error = self.0.expected("`(`");
            return Err(
                error.with_help("put all that is negated in parentheses, as in `not(a = b)`")
            );
        }
        let opening = self.0.here();
        let inner = self.nested(|parser| parser.after("(", Self::expression))?;
        self.0.close(")", opening)?;
        self.0.record(Shape::Form, start);
        Ok(if negated {
            Tree::placed(Operator::Not, vec![inner], self.0.since(start))
        } else {
            inner
        })
    }
}
