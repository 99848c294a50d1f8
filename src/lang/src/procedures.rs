//! Src's syntax for procedures and their types.

use std::mem;
use std::rc::Rc;

use super::also::{ALSO, at_also, blame_and};
use crate::block::{Declaration, Linkage, Procedure, Term, Type};
use crate::grammar::{Grammar, Level, Parsed, Parser, Statements};
use crate::syntax::{Diagnostic, Span, Symbol, Tokens};

/// It is a name too. Where it has its meaning here, no name could stand.
const VALUE: &str = "value";

/// How deeply the parentheses of a type may nest.
const MAX_TYPE_NESTING: usize = 64;

impl<L: From<Procedure<L>> + 'static> Grammar<L> {
    /// Adds `let`, `letopen`, `letclosed`, `letrec` and calls. Names come with [`block`](Self::block).
    #[must_use]
    pub fn procedures(mut self) -> Self {
        self.explain = blame_and;
        self.rules.ends_phrase = at_also;
        self.rules.table.before_statements(&["in"]);
        self.after_name("(", Level::Atom, |name, parser| {
            Ok(Procedure::Call(
                name,
                listed(parser, Parser::phrase)?.into(),
            ))
        })
        .prefix("let", Level::Statement, |parser| {
            let name = parser.name()?;
            if let Some(help) = procedure_hint(&name, parser) {
                return Err(parser.expected("`=`").with_help(help));
            }
            parser.expect("=")?;
            Ok(Procedure::Let(
                name,
                parser.phrase_until("in")?,
                parser.phrase()?,
            ))
        })
        .prefix("letopen", Level::Statement, |parser| {
            declaration(Linkage::Open, parser)
        })
        .prefix("letclosed", Level::Statement, |parser| {
            declaration(Linkage::Closed, parser)
        })
        .prefix("letrec", Level::Statement, |parser| {
            declaration(Linkage::Recursive, parser)
        })
    }
}

/// What to write if `let name` goes on as ML declares a function.
fn procedure_hint(name: &str, tokens: &Tokens<'_>) -> Option<String> {
    let name = match tokens.peek(0) {
        "(" => name,
        next if name == "rec" && tokens.at_name() => next,
        _ => return None,
    };
    Some(format!(
        "`let` names an integer; a procedure is declared with `letrec {name}(..) = .. in`"
    ))
}

/// `item, .., item )`
fn listed<'a, L, T>(
    parser: &mut Parser<'a, L>,
    item: impl Fn(&mut Parser<'a, L>) -> Parsed<T>,
) -> Parsed<Vec<T>> {
    if parser.peek(0) == ")" {
        let error = Diagnostic::new("there is nothing in these parentheses", parser.here());
        return Err(
            error.with_help("a procedure with no parameters is declared and used by its bare name")
        );
    }
    let mut items = vec![item(parser)?];
    while parser.eat(",") {
        items.push(item(parser)?);
    }
    parser.close(")", |parser| parser.expected("`,` or `)`"))?;
    Ok(items)
}

/// What follows the keyword of a declaration: for `letrec`, any number of procedures joined by `also`.
fn declaration<L: From<Procedure<L>>>(
    linkage: Linkage,
    parser: &mut Parser<'_, L>,
) -> Parsed<Procedure<L>> {
    let (mut earlier, mut start) = (Vec::new(), parser.here());
    let mut last = definition(linkage, parser)?;
    while parser.peek(0) == ALSO {
        if linkage != Linkage::Recursive {
            return Err(parser
                .expected("`in`")
                .with_help("procedures that are joined by `also` are declared with `letrec`"));
        }
        last.linkage = Linkage::Mutual;
        let next = parser.advance();
        earlier.push((
            mem::replace(&mut start, next),
            mem::replace(&mut last, definition(linkage, parser)?),
        ));
    }
    parser.close("in", |parser| parser.unclosed("`in`", parser.opening))?;
    let mut node = Procedure::Declare(Rc::new(last), parser.phrase()?);
    for (before, declaration) in earlier.into_iter().rev() {
        let rest = Term::new(node, parser.since(mem::replace(&mut start, before)));
        node = Procedure::Declare(Rc::new(declaration), rest);
    }
    Ok(node)
}

/// `f(x: type, ..): type = phrase`
fn definition<L>(linkage: Linkage, parser: &mut Parser<'_, L>) -> Parsed<Declaration<L>> {
    let name = parser.name()?;
    let parameters = if parser.eat("(") {
        listed(parser, |parser| parameter(parser))?
    } else {
        Vec::new()
    };
    let start = parser.here();
    let result = result_type(annotation(parser)?, parser, start)?;
    parser.expect("=")?;
    Ok(Declaration {
        linkage,
        name,
        parameters,
        result,
        body: parser.inner_phrase()?,
    })
}

fn parameter(tokens: &mut Tokens<'_>) -> Parsed<(Symbol, Type)> {
    let name = tokens.name()?;
    if &*name == VALUE && tokens.at_name() {
        let error = tokens.expected("`,` or `)`");
        let name = tokens.name()?;
        let help = match annotation(tokens)? {
            Type::Integer | Type::IntegerValue => {
                format!("`value` belongs to the type: write `{name}: value intexp`")
            }
            Type::Boolean | Type::BooleanValue => {
                format!("`value` belongs to the type: write `{name}: value boolexp`")
            }
            _ => "only an `intexp` or a `boolexp` is passed by value: leave out `value`".to_owned(),
        };
        return Err(error.with_help(help));
    }
    Ok((name, annotation(tokens)?))
}

fn annotation(tokens: &mut Tokens<'_>) -> Parsed<Type> {
    if tokens.eat(":") {
        arrows(tokens, 0)
    } else {
        Ok(Type::Integer)
    }
}

fn result_type(result: Type, tokens: &Tokens<'_>, start: Span) -> Parsed<Type> {
    match result {
        Type::Variable | Type::Procedure(_) | Type::IntegerValue | Type::BooleanValue => {
            Err(Diagnostic::new(
                format!("a result is an `intexp`, a `boolexp` or a `comm`, not `{result}`"),
                tokens.since(start),
            ))
        }
        _ => Ok(result),
    }
}

/// `a -> b -> c` and `a -> (b -> c)` are both procedures of two arguments.
fn arrows(tokens: &mut Tokens<'_>, nesting: usize) -> Parsed<Type> {
    let (mut parameters, mut start) = (Vec::new(), tokens.here());
    let mut last = simple_type(tokens, nesting)?;
    while tokens.eat("->") {
        start = tokens.here();
        parameters.push(mem::replace(&mut last, simple_type(tokens, nesting)?));
    }
    match last {
        _ if parameters.is_empty() => Ok(last),
        Type::Procedure(_) => Ok(Type::procedure(
            [&parameters, last.parameters()].concat(),
            last.result().clone(),
        )),
        _ => Ok(Type::procedure(
            parameters,
            result_type(last, tokens, start)?,
        )),
    }
}

fn simple_type(tokens: &mut Tokens<'_>, nesting: usize) -> Parsed<Type> {
    if nesting > MAX_TYPE_NESTING {
        return Err(Diagnostic::new(
            format!("this type nests deeper than the limit of {MAX_TYPE_NESTING}"),
            tokens.here(),
        ));
    }
    if tokens.eat("(") {
        let inner = arrows(tokens, nesting + 1)?;
        return tokens.expect(")").and(Ok(inner));
    }
    if tokens.eat(VALUE) {
        let mut values = [Type::IntegerValue, Type::BooleanValue].into_iter();
        let found = values.find(|value| tokens.eat(&value.result().to_string()));
        return found.ok_or_else(|| tokens.expected("`intexp` or `boolexp` after `value`"));
    }
    let mut named = [Type::Integer, Type::Boolean, Type::Command, Type::Variable].into_iter();
    let found = named.find(|named| tokens.eat(&named.to_string()));
    found.ok_or_else(|| tokens.expected("`intexp`, `boolexp`, `comm` or `intvar`"))
}
