//! little's concrete syntax, with an entry point for each phylum (Appendix A).

use std::cell::OnceCell;
use std::mem;
use std::sync::LazyLock;

use super::assertions::{self, Assertions, Decorations};
use super::blocks::LittleBlocks;
use super::{Operator, Phylum, Tree};
use crate::frontend::LoadError;
use crate::grammar::{
    AssertionSyntax, Associativity, Cursor, Extent, Infix, Least, Level, Pratt, Statements, Survey,
    Table, all_errors,
};
use crate::syntax::{
    Diagnostic, Kind, Layout, MAX_SOURCE_BYTES, Shape, Span, Tokens, blame_dashes,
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

/// How far an error after the first looks for an `else`, so that many of them take linear time.
const LOOKAHEAD: usize = 1000;

type Parsed = Result<Tree, Diagnostic>;
type Rule = fn(&mut Parser<'_>, Span) -> Parsed;

/// An operator's indices in [`LEVELS`].
type Join = (usize, usize);

static TABLE: LazyLock<Table<Rule, Join>> = LazyLock::new(|| {
    let mut table = Table::<Rule, Join>::default();
    table.keywords(KEYWORDS);
    table.separators(&[";"]);
    table.before_statements(&["in", "begin", "then", "else", "do"]);
    table.statement("begin", |parser, start| parser.sequence(start));
    table.statement("if", |parser, start| {
        let test = parser.test_until("then", start)?;
        let yes = parser.inside(start, |parser| parser.body(Extent::All, true))?;
        let is_decorated = parser.tokens.last() == "}";
        if !parser.tokens.eat("else") {
            return Err(parser.without_else(start));
        }
        let no = parser.body(Extent::Chain, is_decorated)?;
        parser.node(Operator::If, vec![test, yes, no], start)
    });
    table.statement("while", |parser, start| {
        let children = vec![
            parser.test_until("do", start)?,
            parser.body(Extent::Chain, false)?,
        ];
        parser.node(Operator::While, children, start)
    });
    table.prefix("(", Level::Atom, |parser, start| {
        parser.parenthesised(start)
    });
    for not in ["not", "¬"] {
        table.prefix(not, Level::Atom, |parser, start| parser.negation(start));
    }
    let levels = [
        (Level::And, Associativity::Left),
        (Level::Comparison, Associativity::None),
        (Level::Sum, Associativity::Left),
    ];
    for (row, (level, associativity)) in levels.into_iter().enumerate() {
        for (column, (token, _)) in LEVELS[row].iter().enumerate() {
            table.infix(token, level, associativity, (row, column));
        }
    }
    table.lexicon_mut().read_assertions();
    table
});

pub(super) fn is_name(text: &str) -> bool {
    Tokens::is_name(text, KEYWORDS)
}

fn parse(phylum: Phylum, text: &str) -> Result<(Tree, Decorations), Diagnostic> {
    let inside = OnceCell::new();
    let parsed = Cursor::new(text, TABLE.lexicon()).and_then(|tokens| {
        let mut parser = Parser::new(tokens, &inside);
        Ok((parser.whole(phylum)?, parser.decorations))
    });
    parsed.map_err(|error| blame_dashes(error, text))
}

/// A whole program and its assertions, or every syntax error.
pub(super) fn parse_program(text: &str) -> Result<(Tree, Decorations), LoadError> {
    parse(Phylum::Program, text).map_err(|first| {
        let inside = OnceCell::new();
        let read = |tokens| salvaged(tokens, &inside);
        LoadError::Rejected(all_errors(first, text, TABLE.lexicon(), read, blame_dashes))
    })
}

pub(super) fn survey(text: &str) -> Survey<Tree> {
    let inside = OnceCell::new();
    Survey::of(text, TABLE.lexicon(), |tokens| salvaged(tokens, &inside))
}

/// A program of the declarations and the instructions that can be read. It may have no declarations.
fn salvaged<'a>(tokens: Cursor<'a>, inside: &'a Inside) -> (Option<Tree>, Cursor<'a>) {
    let mut parser = Parser::new(tokens, inside);
    let program = parser.whole(Phylum::Program);
    let (program, mut body) = parser.salvage(program, |parser| match parser.tokens.peek(0) {
        "variable" => parser.declaration(),
        _ => parser.instruction(),
    });
    if program.is_some() && body.is_empty() {
        return (program, parser.tokens);
    }
    body.retain(|piece| piece.is_in(Phylum::Inst));
    body.splice(..0, program.map(|program| program.children()[1].clone()));
    let over = |operator, children: Vec<Tree>| {
        let span = children.iter().map(Tree::span).reduce(Span::to);
        Tree::placed(operator, children, span.unwrap_or_default())
    };
    let declarations = over(Operator::Decls, mem::take(&mut parser.declared));
    let parts = vec![declarations, over(Operator::Sequence, body)];
    (Some(over(Operator::Program, parts)), parser.tokens)
}

pub(in crate::lang) fn format(text: &str, layout: Layout) -> Result<String, Diagnostic> {
    format_as(Phylum::Program, text, layout)
}

fn format_as(phylum: Phylum, text: &str, layout: Layout) -> Result<String, Diagnostic> {
    let inside = OnceCell::new();
    let format = || {
        let mut parser = Parser::new(
            Cursor::new(text, TABLE.lexicon())?.recording(layout)?,
            &inside,
        );
        parser.whole(phylum)?;
        parser.tokens.lay_out(layout)
    };
    format().map_err(|error| blame_dashes(error, text))
}

impl Tree {
    /// Parses a phrase of the given phylum. Like its comments, its assertions are left out.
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
        parse(phylum, text).map(|(tree, _)| tree)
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

/// The syntax inside assertions, which is made when the first is met.
type Inside = OnceCell<AssertionSyntax<LittleBlocks>>;

struct Parser<'a> {
    tokens: Cursor<'a>,
    inside_assertions: &'a Inside,
    decorations: Decorations,
    /// In recovery, the declarations so far, which outlast a broken program.
    declared: Vec<Tree>,
}

impl<'a> Pratt<'a> for Parser<'a> {
    type Tree = Tree;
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

    fn atom(&mut self, _: Least) -> Result<(Tree, Level), Diagnostic> {
        let atom = if self.tokens.at_name() {
            self.identifier()?
        } else {
            self.value("an expression")?
        };
        Ok((atom, Level::Atom))
    }

    fn join(
        &mut self,
        &(row, column): &Join,
        left: Tree,
        start: Span,
        right: impl FnOnce(&mut Self) -> Parsed,
    ) -> Parsed {
        let levels: &[_] = &LEVELS;
        let children = vec![left, right(self)?];
        self.node(levels[row][column].1.clone(), children, start)
    }

    fn next_infix(&self, _: Least, _: Level) -> Result<Option<&'a Infix<Join>>, Diagnostic> {
        Ok(self
            .listed_infix()
            .filter(|_| !self.tokens.at_split_inequality()))
    }

    fn at_closer(&self) -> bool {
        self.at_listed_closer() && !matches!(self.tokens.peek(0), "true" | "false")
    }

    fn at_declaration(&self) -> bool {
        self.tokens.peek(0) == "variable"
    }
}

impl<'a> Parser<'a> {
    fn new(tokens: Cursor<'a>, inside_assertions: &'a Inside) -> Self {
        Self {
            tokens,
            inside_assertions,
            decorations: Decorations::default(),
            declared: Vec::new(),
        }
    }

    fn whole(&mut self, phylum: Phylum) -> Parsed {
        let start = self.tokens.here();
        let tree = match phylum {
            Phylum::Program => self.program(),
            Phylum::Decls => self.declarations(),
            Phylum::Decl => self.declaration(),
            Phylum::Type => self.declared_type(),
            Phylum::Inst => self.instruction(),
            Phylum::Sequence => self.after("begin", |parser| parser.sequence(start)),
            Phylum::Exp => self.expression(),
            Phylum::Id => self.identifier(),
            Phylum::Val => self.value("an integer, `true` or `false`"),
            Phylum::Int => self.integer(),
            Phylum::Bool => self.truth("`true` or `false`"),
        }?;
        if matches!(
            phylum,
            Phylum::Program | Phylum::Sequence | Phylum::Val | Phylum::Int
        ) {
            self.tokens.record(Shape::Form, start);
        }
        self.finish(|parser| {
            let error = parser.tokens.expected("the end of the text");
            match phylum {
                Phylum::Program | Phylum::Inst => parser.after_lone_instruction(error),
                _ => error,
            }
        })?;
        Ok(tree)
    }

    /// Adds to an `error` after an instruction that is in no `begin .. end` what a `;` there needs.
    fn after_lone_instruction(&self, error: Diagnostic) -> Diagnostic {
        if self.tokens.peek(0) != ";" {
            return error;
        }
        error.with_help("`;` follows only the instructions between `begin` and `end`")
    }

    fn node(&self, operator: Operator, children: Vec<Tree>, start: Span) -> Parsed {
        Ok(Tree::placed(operator, children, self.tokens.since(start)))
    }

    fn leaf(&mut self, operator: Operator) -> Parsed {
        Ok(Tree::placed(operator, Vec::new(), self.tokens.advance()))
    }

    /// `token`, and then what `read` reads.
    fn after(&mut self, token: &str, read: impl FnOnce(&mut Self) -> Parsed) -> Parsed {
        self.tokens.expect(token)?;
        read(self)
    }

    fn program(&mut self) -> Parsed {
        let start = self.tokens.expect("declarations")?;
        let declarations = self.inside(start, Self::declarations)?;
        if !self.tokens.eat("in") {
            return Err(self.tokens.unclosed("`;` or `in`", start));
        }
        let (first, body) = (self.tokens.here(), self.instruction()?);
        self.tokens.record(Shape::Statements, first);
        self.node(Operator::Program, vec![declarations, body], start)
    }

    fn declarations(&mut self) -> Parsed {
        let start = self.tokens.here();
        let mut declarations = vec![self.declaration()?];
        while self.tokens.eat_separator() {
            declarations.push(self.declaration()?);
        }
        self.tokens.record(Shape::Body, start);
        self.node(Operator::Decls, declarations, start)
    }

    fn declaration(&mut self) -> Parsed {
        let start = self.tokens.here();
        let name = self.after("variable", Self::identifier)?;
        let declared = self.after(":", Self::declared_type)?;
        let value = self.after("=", |parser| parser.value("an integer, `true` or `false`"))?;
        self.tokens.record(Shape::Form, value.span());
        self.tokens.record(Shape::Words, start);
        let declaration = self.node(Operator::Decl, vec![name, declared, value], start)?;
        if self.tokens.is_recovering() {
            self.declared.push(declaration.clone());
        }
        Ok(declaration)
    }

    fn declared_type(&mut self) -> Parsed {
        match self.tokens.peek(0) {
            "integer" => self.leaf(Operator::Integer),
            "boolean" => self.leaf(Operator::Boolean),
            _ => Err(self.tokens.expected("`integer` or `boolean`")),
        }
    }

    fn identifier(&mut self) -> Parsed {
        let (at, name) = (self.tokens.here(), self.tokens.name()?);
        Ok(Tree::placed(Operator::Ident(name), Vec::new(), at))
    }

    fn value(&mut self, wanted: &str) -> Parsed {
        if self.tokens.peek(0) == "-" || self.tokens.kind() == Kind::Integer {
            self.integer()
        } else {
            self.truth(wanted)
        }
    }

    fn integer(&mut self) -> Parsed {
        let (start, negative) = (self.tokens.here(), self.tokens.eat("-"));
        let number = self.tokens.integer(negative)?;
        self.node(Operator::Value(number.into()), Vec::new(), start)
    }

    fn truth(&mut self, wanted: &str) -> Parsed {
        match self.tokens.peek(0).parse::<bool>() {
            Ok(truth) => self.leaf(Operator::Value(truth.into())),
            Err(_) => Err(self.tokens.expected(wanted)),
        }
    }

    /// An instruction, with all the assertions around it.
    fn instruction(&mut self) -> Parsed {
        self.decorated(Extent::All, true)
    }

    /// An instruction, and the assertions before it. Those after it may be meant for an `if` or a `while` that
    /// it ends. So it has them only if it `is_decorated` or has some before it, or if more follow for that form.
    fn decorated(&mut self, extent: Extent, is_decorated: bool) -> Parsed {
        let before = self.assertions(Extent::All)?;
        let instruction = self.statement_or(|_| false, Self::assignment)?;
        let has_next = is_decorated || !before.is_empty() || self.tokens.at_two_chains();
        let after = if has_next {
            self.assertions(extent)?
        } else {
            Vec::new()
        };
        self.decorations.add(instruction.span(), before, after);
        Ok(instruction)
    }

    fn assertions(&mut self, extent: Extent) -> Result<Assertions, Diagnostic> {
        if !self.tokens.at_assertion() {
            return Ok(Vec::new());
        }
        let syntax = self.inside_assertions.get_or_init(assertions::syntax);
        syntax.read(&mut self.tokens, extent)
    }

    /// An item of a sequence: the assertions before it, and the instruction unless they stand alone.
    fn item(&mut self) -> Result<(Assertions, Option<Tree>), Diagnostic> {
        let before = self.assertions(Extent::All)?;
        let is_alone = !before.is_empty() && matches!(self.tokens.peek(0), ";" | "end");
        let instruction = (!is_alone).then(|| self.instruction()).transpose()?;
        Ok((before, instruction))
    }

    fn assignment(&mut self, start: Span) -> Parsed {
        if matches!(self.tokens.peek(0), "skip" | "SKIP")
            && !matches!(self.tokens.peek(1), ":=" | "=")
        {
            let error = Diagnostic::new("little has no `skip`", start);
            return Err(error.with_help("to do nothing, write `begin end`"));
        }
        if !self.tokens.at_name() {
            return Err(self.tokens.expected("an instruction"));
        }
        let children = vec![self.identifier()?, self.after(":=", Self::expression)?];
        self.node(Operator::Assign, children, start)
    }

    fn body(&mut self, extent: Extent, is_decorated: bool) -> Parsed {
        let start = self.tokens.here();
        self.decorated(extent, is_decorated)
            .inspect(|_| self.tokens.record(Shape::Body, start))
    }

    /// What follows the `begin` at `start`.
    fn sequence(&mut self, start: Span) -> Parsed {
        let (first, mut instructions, mut waiting) = (self.tokens.here(), Vec::new(), Vec::new());
        if self.tokens.peek(0) != "end" {
            let more =
                |Self { tokens, .. }: &mut Self| tokens.eat_separator() && tokens.peek(0) != "end";
            let list = self.inside(start, |parser| parser.statements(Self::item, more))?;
            instructions.reserve_exact(list.len());
            for (before, instruction) in list {
                waiting.extend(before);
                if let Some(instruction) = instruction {
                    self.decorations
                        .add(instruction.span(), mem::take(&mut waiting), Vec::new());
                    instructions.push(instruction);
                }
            }
        }
        self.tokens.record(Shape::Body, first);
        self.close("end", |Self { tokens, .. }| {
            tokens.after_statement(tokens.unclosed("`;` or `end`", start))
        })?;
        self.decorations
            .add(self.tokens.since(start), Vec::new(), waiting);
        self.node(Operator::Sequence, instructions, start)
    }

    fn test_until(&mut self, keyword: &str, opening: Span) -> Parsed {
        let test = self.inside(opening, Self::expression)?;
        if !self.tokens.eat(keyword) {
            return Err(self.tokens.unclosed(&format!("`{keyword}`"), opening));
        }
        Ok(test)
    }

    /// The error that the conditional at `opening` does not go on with `else`.
    fn without_else(&self, opening: Span) -> Diagnostic {
        let error = self.tokens.unclosed("`else`", opening);
        let reach = if self.tokens.is_recovering() {
            LOOKAHEAD
        } else {
            usize::MAX
        };
        let mut ahead = (0..reach)
            .map(|distance| self.tokens.peek(distance))
            .take_while(|token| !token.is_empty());
        let mut open = 0;
        let has_no_later_else = matches!(self.tokens.peek(0), "" | ";" | "end")
            && ahead.all(|token| {
                open += i64::from(token == "if") - i64::from(token == "else");
                open >= 0
            });
        if has_no_later_else {
            return error.with_help("a conditional has both branches: add `else begin end`");
        }
        self.after_lone_instruction(error)
    }

    fn expression(&mut self) -> Parsed {
        let expression = self.climb(Level::And.into())?;
        if self.tokens.kind() != Kind::Mark || self.tokens.known().is_separator {
            return Ok(expression);
        }
        let next = self
            .tokens
            .split_inequality()
            .unwrap_or(self.tokens.peek(0));
        match MISSING.iter().find(|(marks, _)| marks.contains(&next)) {
            Some((_, help)) => {
                let error = Diagnostic::new(format!("little has no `{next}`"), self.tokens.here());
                Err(error.with_help(*help))
            }
            None => Ok(expression),
        }
    }

    /// What follows the `(` at `opening`.
    fn parenthesised(&mut self, opening: Span) -> Parsed {
        let inner = self.nested(opening, Self::expression)?;
        if !self.tokens.eat(")") {
            return Err(self.tokens.unclosed("`)`", opening));
        }
        Ok(inner)
    }

    fn negation(&mut self, start: Span) -> Parsed {
        let opening = self.tokens.here();
        if !self.tokens.eat("(") {
            let error = self.tokens.expected("`(`");
            return Err(
                error.with_help("put all that is negated in parentheses, as in `not(a = b)`")
            );
        }
        let inner = self.parenthesised(opening)?;
        self.node(Operator::Not, vec![inner], start)
    }
}

#[cfg(test)]
mod tests {
    use std::rc::Rc;

    use super::*;

    fn identifiers(tree: &Tree) -> Vec<&Tree> {
        match tree.operator() {
            Operator::Ident(_) => vec![tree],
            _ => tree.children().iter().flat_map(identifiers).collect(),
        }
    }

    #[test]
    fn a_survey_of_a_broken_text_has_the_rest_and_each_names_place() {
        let found = survey(
            "declarations variable x : integer = 0; variable y : = 0; variable z : integer = 0
             in begin x := x; x := `; z := x (* open",
        );
        let tree = found.tree.unwrap();
        assert_eq!(
            tree.to_string(),
            "declarations variable x : integer = 0; variable z : integer = 0 \
             in begin begin x := x; z := x; end; end"
        );
        for identifier in identifiers(&tree) {
            let mut names = found.names.iter();
            let same = names.find(|(name, _)| Rc::ptr_eq(name, identifier.name()));
            assert_eq!(same.unwrap().1, identifier.span());
        }
        let (_, last) = found.tokens.last().unwrap();
        assert_eq!(*last, crate::syntax::TokenClass::Comment);
    }
}
