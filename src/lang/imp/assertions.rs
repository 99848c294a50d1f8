//! What stands inside Imp's assertions: its own expressions, and some of what Coq writes there.

use std::rc::Rc;

use super::dialect::KEYWORDS;
use super::{ImpBlocks, Monus, Strict};
use crate::block::{Assertion, Block, Bool, Exp, Term};
use crate::grammar::{AssertionSyntax, Grammar, Level, Parsed, Parser};
use crate::stage::Annotation;
use crate::syntax::{Kind, Symbol};
use crate::target::Operator;

/// Older editions write an assertion as `fun st => st X = 0`.
const STATE: &str = "st";

pub(super) fn syntax() -> AssertionSyntax<ImpBlocks> {
    let mut grammar = Grammar::default()
        .keywords(KEYWORDS.iter().copied())
        .integers(|number| Exp::Literal(number).into())
        .names(Block::Name)
        .prefix("true", Level::Atom, |_| Ok(Bool::Literal(true)))
        .prefix("false", Level::Atom, |_| Ok(Bool::Literal(false)))
        .prefix("!", Level::Not, |parser| {
            parser.term(Level::Not).map(Bool::Not)
        })
        .prefix("#", Level::Atom, |parser| {
            undefined(parser.used_name()?, parser)
        })
        .infix("&&", Level::And, Strict::And)
        .infix("||", Level::Or, Strict::Or)
        .infix("-", Level::Sum, Monus);
    for (token, level, operator) in [
        ("+", Level::Sum, Operator::Add),
        ("*", Level::Product, Operator::Multiply),
        ("/", Level::Product, Operator::Divide),
        ("%", Level::Product, Operator::Remainder),
        ("mod", Level::Product, Operator::Remainder),
    ] {
        grammar = grammar.infix(token, level, move |left, right| {
            Exp::Binary(operator, left, right)
        });
    }
    grammar.rules.applied = Some(Rc::new(after_name));
    AssertionSyntax::of(grammar)
}

/// A variable, or a function of Coq's and its arguments.
fn after_name(name: Symbol, parser: &mut Parser<'_, ImpBlocks>) -> Parsed<ImpBlocks> {
    match &*name {
        "fun" if parser.peek(1) == "=>" && parser.eat(STATE) && parser.eat("=>") => {
            Ok(parser.term(Level::Statement)?.node().clone())
        }
        STATE if parser.at_name() => Ok(Block::Name(parser.used_name()?).into()),
        "ap" | "ap2" if parser.at_name() => undefined(parser.used_name()?, parser),
        _ if at_argument(parser) => undefined(name, parser),
        _ => Ok(Block::Name(name).into()),
    }
}

fn at_argument(parser: &Parser<'_, ImpBlocks>) -> bool {
    parser.at_name() || parser.kind() == Kind::Integer || matches!(parser.peek(0), "(" | "#")
}

/// Nothing is known of the function, so its arguments make no difference.
fn undefined(function: Symbol, parser: &mut Parser<'_, ImpBlocks>) -> Parsed<ImpBlocks> {
    while at_argument(parser) {
        parser.term(Level::Atom)?;
    }
    let number = Term::unplaced(Exp::Literal(0));
    Ok(Assertion::Annotated(Annotation::Undefined(function), number).into())
}
