//! A plain syntax for tuples, arrays, references, strings, floats and the console.

use super::functions::listed;
use super::{Associativity, Grammar, Level, Parsed, Parser, TokenClass};
use crate::block::{Array, Console, Float, Reference, Term, Text, Tuple};
use crate::syntax::Diagnostic;
use crate::target::{Comparison, FloatFunction, FloatOperator};

/// Each comparison, with its mark for floats and for strings.
const COMPARISONS: [(Comparison, &str, &str); 6] = [
    (Comparison::Less, "<.", "<^"),
    (Comparison::LessOrEqual, "<=.", "<=^"),
    (Comparison::Equal, "=.", "=^"),
    (Comparison::NotEqual, "<>.", "<>^"),
    (Comparison::GreaterOrEqual, ">=.", ">=^"),
    (Comparison::Greater, ">.", ">^"),
];

impl<L: 'static> Grammar<L> {
    /// Adds `(e, e, ..)`, its part `e#0`, and `unpack (x, y, ..) = p in p`.
    #[must_use]
    pub fn tuple(mut self) -> Self
    where
        L: From<Tuple<L>>,
    {
        self.rules.table.before_statements(&["in"]);
        self.rules.parenthesised = Some(|parser| {
            if parser.peek(0) == ")" {
                return Err(parser.expected("an expression"));
            }
            Ok(match &listed(parser, Parser::inner_phrase)?[..] {
                [grouped] => grouped.clone(),
                parts => Term::new(Tuple::Make(parts.into()), parser.since(parser.opening)),
            })
        });
        self.postfix("#", Level::Postfix, |tuple, parser| {
            let index = parser.peek(0).parse();
            let index = index.map_err(|_| parser.expected("the number of a part"))?;
            parser.advance();
            Ok(Tuple::Project(tuple, index))
        })
        .prefix("unpack", Level::Statement, |parser| {
            parser.expect("(")?;
            let names = listed(parser, |parser| parser.name())?;
            parser.expect("=")?;
            Ok(Tuple::Split(
                names.into(),
                parser.phrase_until("in")?,
                parser.rest()?,
            ))
        })
    }

    /// Adds `array(n, e)`, `length(a)`, `a[i]` and `a[i] := e`.
    #[must_use]
    pub fn array(self) -> Self
    where
        L: From<Array<L>>,
    {
        self.keywords([":="])
            .prefix("array", Level::Atom, |parser| two(parser, Array::Make))
            .prefix("length", Level::Atom, |parser| {
                one(parser).map(Array::Length)
            })
            .postfix("[", Level::Postfix, |array, parser| {
                let index = parser.phrase_until("]")?;
                if parser.eat(":=") {
                    return Ok(Array::Set(array, index, parser.term(Level::Or)?));
                }
                Ok(Array::Get(array, index))
            })
    }

    /// Adds `ref e`, `!r` and `r <- e`. `!` binds most tightly, so `!r[0]` is `(!r)[0]`.
    #[must_use]
    pub fn reference(self) -> Self
    where
        L: From<Reference<L>>,
    {
        self.prefix("ref", Level::Unary, |parser| {
            parser.term(Level::Unary).map(Reference::Make)
        })
        .prefix("!", Level::Atom, |parser| {
            parser.term(Level::Atom).map(Reference::Get)
        })
        .operator("<-", Level::Assignment, Associativity::None, Reference::Set)
    }

    /// Adds `"text"`, `size(s)`, `byte(s, i)`, `s ^ s`, and the comparisons with a `^` after them, such as `=^`.
    #[must_use]
    pub fn text(mut self) -> Self
    where
        L: From<Text<L>>,
    {
        for (comparison, _, mark) in COMPARISONS {
            self = self.infix(mark, Level::Comparison, move |left, right| {
                Text::Compare(comparison, left, right)
            });
        }
        self.strings(|text| Text::Literal(text.into_bytes().into()))
            .prefix("size", Level::Atom, |parser| one(parser).map(Text::Length))
            .prefix("byte", Level::Atom, |parser| two(parser, Text::Byte))
            .infix("^", Level::Append, Text::Concatenate)
    }

    /// Adds `2.5` and `1.0e-3`, `-. e`, the operators and comparisons with a `.` after them, such as `+.`, and
    /// `fneg(e)`, `fabs(e)`, `sqrt(e)`, `floor(e)`, `float(e)` and `truncate(e)`.
    #[must_use]
    pub fn float(mut self) -> Self
    where
        L: From<Float<L>>,
    {
        for (comparison, mark, _) in COMPARISONS {
            self = self.infix(mark, Level::Comparison, move |left, right| {
                Float::Compare(comparison, left, right)
            });
        }
        for &operator in FloatOperator::ALL {
            let level = match operator {
                FloatOperator::Add | FloatOperator::Subtract => Level::Sum,
                FloatOperator::Multiply | FloatOperator::Divide => Level::Product,
            };
            self = self.infix(operator.symbol(), level, move |left, right| {
                Float::Binary(operator, left, right)
            });
        }
        for &function in FloatFunction::ALL {
            self = self.prefix(function.name(), Level::Atom, move |parser| {
                Ok(Float::Unary(function, one(parser)?))
            });
        }
        self.prefix("-.", Level::Unary, |parser| {
            Ok(Float::Unary(
                FloatFunction::Negate,
                parser.term(Level::Unary)?,
            ))
        })
        .literal(TokenClass::Number, float_length, |text, at| {
            let number = text.parse().ok().filter(|number: &f64| number.is_finite());
            number
                .map(Float::Literal)
                .ok_or_else(|| Diagnostic::new("this is too large for a float", at))
        })
    }

    /// Adds `write s`, `writeint e` and `read`.
    #[must_use]
    pub fn console(self) -> Self
    where
        L: From<Console<L>>,
    {
        self.prefix("write", Level::Statement, |parser| {
            parser.term(Level::Or).map(Console::Write)
        })
        .prefix("writeint", Level::Statement, |parser| {
            parser.term(Level::Or).map(Console::WriteInteger)
        })
        .prefix("read", Level::Atom, |_| Ok(Console::Read))
    }
}

/// `(p)`
fn one<L>(parser: &mut Parser<'_, L>) -> Parsed<Term<L>> {
    parser.expect("(")?;
    parser.phrase_until(")")
}

/// `(p, p)`
fn two<L, Node>(parser: &mut Parser<'_, L>, node: fn(Term<L>, Term<L>) -> Node) -> Parsed<Node> {
    parser.expect("(")?;
    Ok(node(parser.phrase_until(",")?, parser.phrase_until(")")?))
}

/// The length of `digits.digits`, with its exponent if it has one.
fn float_length(text: &str) -> Option<usize> {
    let rest = after_digits(after_digits(text)?.strip_prefix('.')?)?;
    let exponent = rest.strip_prefix(['e', 'E']);
    let exponent = exponent.map(|signed| signed.strip_prefix(['+', '-']).unwrap_or(signed));
    Some(text.len() - exponent.and_then(after_digits).unwrap_or(rest).len())
}

/// What follows the digits that `text` starts with, if there are any.
fn after_digits(text: &str) -> Option<&str> {
    let rest = text.trim_start_matches(|letter: char| letter.is_ascii_digit());
    (rest.len() < text.len()).then_some(rest)
}
