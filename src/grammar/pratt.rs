//! Precedence climbing over a [`Table`], for any tree.

use super::cursor::{Cursor, Parsed};
use super::level::{Associativity, Least, Level};
use super::table::{Fixity, Infix, Row, Table};
use crate::monad::deeper;
use crate::syntax::{Diagnostic, Kind, MAX_NESTING, Shape, Span};

const PARENTHESES_HINT: &str = "put it in parentheses";

/// A language's parser. It has a table and makes the nodes; the provided methods do the reading.
pub(crate) trait Pratt<'a>: Sized {
    type Tree;
    type Rule: 'a;
    type Join: 'a;

    /// Whether an operand may be missing. An operator then goes on from a term that is looser than it is.
    const FORGIVES: bool = false;

    fn table(&self) -> &'a Table<Self::Rule, Self::Join>;
    fn cursor(&self) -> &Cursor<'a>;
    fn cursor_mut(&mut self) -> &mut Cursor<'a>;

    /// Runs the rule of the token at `start`, which has been taken.
    fn apply(&mut self, rule: &Self::Rule, start: Span) -> Parsed<Self::Tree>;

    /// An operand whose first token has no rule, such as a name, and how tightly it binds.
    fn atom(&mut self, least: Least) -> Parsed<(Self::Tree, Level)>;

    /// The node of an operator that has been taken. `right` reads its other operand.
    fn join(
        &mut self,
        join: &Self::Join,
        left: Self::Tree,
        start: Span,
        right: impl FnOnce(&mut Self) -> Parsed<Self::Tree>,
    ) -> Parsed<Self::Tree>;

    /// The form that goes on from a term of this `tightness`, if one comes next.
    #[inline]
    fn next_infix(
        &self,
        _least: Least,
        _tightness: Level,
    ) -> Parsed<Option<&'a Infix<Self::Join>>> {
        Ok(self.listed_infix())
    }

    /// The error for a prefix form that is too loose for its place.
    fn misplaced(&self) -> Diagnostic {
        let error = self.cursor().expected("an operand");
        error.with_help(self.row().misplaced.unwrap_or(PARENTHESES_HINT))
    }

    /// Whether the next token can end a list of statements, in any form.
    fn at_closer(&self) -> bool {
        self.at_listed_closer()
    }

    /// Whether a statement that ends in `}` needs no mark after it. Only recovery asks.
    fn is_terminated(&self) -> bool {
        false
    }

    /// Whether a declaration starts here that only the top of a program has. Only recovery asks.
    fn at_declaration(&self) -> bool {
        false
    }

    #[inline]
    fn row(&self) -> &'a Row<Self::Rule, Self::Join> {
        self.table().row(self.cursor().known())
    }

    #[inline]
    fn listed_infix(&self) -> Option<&'a Infix<Self::Join>> {
        self.row().infix.as_ref()
    }

    /// The end, a closing bracket, a comma, or a reserved token that starts nothing.
    fn at_listed_closer(&self) -> bool {
        let (cursor, row) = (self.cursor(), self.row());
        let known = cursor.known();
        cursor.kind() == Kind::End
            || !row.starts_form()
                && row.infix.is_none()
                && !known.is_separator
                && (known.is_reserved || matches!(cursor.peek(0), ")" | "]" | "}" | ","))
    }

    /// Runs `read` one level deeper. All recursion passes through here, so none can overflow the stack.
    #[inline]
    fn nested<T>(&mut self, at: Span, read: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        let cursor = self.cursor_mut();
        if cursor.nesting >= MAX_NESTING {
            return Err(cursor.too_deep(at));
        }
        cursor.nesting += 1;
        let parsed = deeper(|| read(self));
        self.cursor_mut().nesting -= 1;
        parsed
    }

    /// Runs `read` on a part of the form that starts at `opening`, which more of the form must follow.
    #[inline]
    fn inside<T>(&mut self, opening: Span, read: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        let outer = self.cursor_mut().unclosed.replace(opening);
        let parsed = read(self);
        self.cursor_mut().unclosed = outer;
        parsed.map_err(|error| self.cursor().inside(opening, error))
    }

    /// A statement of a language whose statements are not terms. `is_plain` says that the next token's
    /// rule does not apply, and `plain` reads a statement that has none.
    fn statement_or(
        &mut self,
        is_plain: impl FnOnce(&Self) -> bool,
        plain: impl FnOnce(&mut Self, Span) -> Parsed<Self::Tree>,
    ) -> Parsed<Self::Tree> {
        let start = self.cursor().here();
        self.cursor_mut().anchor();
        self.nested(start, |parser| {
            let statement = match &parser.row().statement {
                Some(rule) if !is_plain(parser) => {
                    parser.cursor_mut().advance();
                    parser.apply(rule, start)?
                }
                _ => plain(parser, start)?,
            };
            parser.cursor_mut().record(Shape::Form, start);
            Ok(statement)
        })
    }

    /// [`climb`](Self::climb), one level deeper.
    fn nested_term(&mut self, least: Level) -> Parsed<Self::Tree> {
        self.nested(self.cursor().here(), |parser| parser.climb(least.into()))
    }

    /// An operand and the operators after it, as far as `least` admits them.
    ///
    /// It calls itself only for a tighter level, so it needs no check of the stack.
    fn climb(&mut self, least: Least) -> Parsed<Self::Tree> {
        let start = self.cursor().here();
        let (mut left, mut tightness) = match &self.row().prefix {
            Some((level, rule)) if least.admits(*level) => {
                self.cursor_mut().advance();
                (self.apply(rule, start)?, *level)
            }
            Some(_) => return Err(self.misplaced()),
            None => self.atom(least)?,
        };
        // A run of operators of one level is one phrase to the formatter, so it is recorded when it ends.
        let mut shape = Shape::Form;
        while let Some(infix) = self.next_infix(least, tightness)? {
            let Infix { level, fixity, .. } = *infix;
            if !least.admits(level) || level > tightness && !Self::FORGIVES {
                break;
            }
            if level == tightness && fixity == Fixity::Binary(Associativity::None) {
                return Err(chained(self, level));
            }
            let next_shape = match fixity {
                Fixity::Binary(_) => Shape::Chain,
                Fixity::Juxtaposed => Shape::Words,
                Fixity::Postfix if level >= Level::Postfix => Shape::Postfix,
                Fixity::Postfix => Shape::Form,
            };
            if (level, next_shape) != (tightness, shape) || fixity == Fixity::Postfix {
                self.cursor_mut().record(shape, start);
            }
            if fixity != Fixity::Juxtaposed {
                self.cursor_mut().advance();
            }
            left = self.join(&infix.join, left, start, |parser| match fixity {
                Fixity::Binary(Associativity::Right) => parser.nested_term(level),
                _ => parser.climb(Least::above(level)),
            })?;
            (tightness, shape) = (level, next_shape);
        }
        self.cursor_mut().record(shape, start);
        Ok(left)
    }
}

/// The error for a second operator of a `level` that does not associate.
fn chained<'a>(parser: &impl Pratt<'a>, level: Level) -> Diagnostic {
    let cursor = parser.cursor();
    if level == Level::Comparison {
        let error = cursor.expected("the end of the comparison");
        let is_operator = |token: &&str| {
            let row = parser.table().row(cursor.lexicon().find(token));
            row.infix.is_some()
        };
        return match ["and", "&&"].into_iter().find(is_operator) {
            Some(and) => {
                error.with_help(format!("comparisons do not chain: join them with `{and}`"))
            }
            None => error,
        };
    }
    let message = format!("`{}` does not chain without parentheses", cursor.peek(0));
    Diagnostic::new(message, cursor.here())
}
