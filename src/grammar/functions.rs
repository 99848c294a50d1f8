//! A plain syntax for functions, `let` and lazy values, and for the types that they are annotated with.

use std::rc::Rc;

use super::{Grammar, Level, Parsed, Parser, Pratt, Statements};
use crate::block::{Definition, Lambda, Lazy, Let, Parameter, Type};
use crate::syntax::{Diagnostic, Shape};

impl<L: 'static> Grammar<L> {
    /// Adds `fun (x: type, ..) -> p`, `e(e, ..)`, and `rec f(x: type, ..): type = p also g(..) = p in p`.
    /// Names come with [`block`](Self::block).
    ///
    /// A type is `intexp`, which may be left out, or `boolexp`, `comm`, `float`, `text`, `array(type)`,
    /// `ref(type)`, `lazy(type)`, `tuple(type, ..)`, `fun(parameter, .., result)` or an
    /// [`own_type`](Self::own_type). In a grammar that has [`procedures`](Self::procedures) too, `f(x)` calls a
    /// procedure and `(f)(x)` a function.
    #[must_use]
    pub fn lambda(mut self) -> Self
    where
        L: From<Lambda<L>>,
    {
        self.rules.table.before_statements(&["in", "->"]);
        self.keywords(["also"])
            .prefix("fun", Level::Statement, |parser| {
                let parameters = parameters(parser)?;
                parser.expect("->")?;
                Ok(Lambda::Function(
                    parameters,
                    parser.indented(Parser::phrase)?,
                ))
            })
            .postfix("(", Level::Postfix, |function, parser| {
                let arguments = listed(parser, Parser::inner_phrase)?;
                Ok(Lambda::Apply(function, arguments.into()))
            })
            .prefix("rec", Level::Statement, |parser| {
                let mut definitions = vec![definition(parser)?];
                while parser.eat("also") {
                    definitions.push(definition(parser)?);
                }
                parser.close("in", |parser| parser.unclosed("`in`", parser.opening))?;
                Ok(Lambda::Recursive(definitions.into(), parser.rest()?))
            })
    }

    /// Lets the annotations of [`lambda`](Self::lambda) name a type of the language's own, as it is displayed.
    /// Its name is not reserved. A type with arguments, such as `list(intexp)`, is declared with them.
    ///
    /// ```
    /// use metacomp::block::{Block, Lambda, Type};
    /// use metacomp::{grammar::Grammar, language, stage::ValueStage};
    ///
    /// language! { struct Fun: ValueStage { Block, Lambda } }
    ///
    /// let grammar = Grammar::<Fun>::default().block().lambda().own_type(Type::own("dyn", [], None));
    /// assert!(grammar.parse("fun (d: dyn, all: array(dyn)) -> d").is_ok());
    /// ```
    #[must_use]
    pub fn own_type(mut self, declared: Type) -> Self {
        self.rules.types.insert(0, declared);
        self
    }

    /// Adds `let x = p in p`, in place of that of [`procedures`](Self::procedures). Names come with
    /// [`block`](Self::block).
    #[must_use]
    pub fn let_in(mut self) -> Self
    where
        L: From<Let<L>>,
    {
        self.rules.table.before_statements(&["in"]);
        self.prefix("let", Level::Statement, |parser| {
            let name = parser.name()?;
            parser.expect("=")?;
            Ok(Let(name, parser.phrase_until("in")?, parser.rest()?))
        })
    }

    /// Adds `lazy e` and `force e`, which bind as `-e` does.
    #[must_use]
    pub fn lazy(self) -> Self
    where
        L: From<Lazy<L>>,
    {
        self.prefix("lazy", Level::Unary, |parser| {
            parser.term(Level::Unary).map(Lazy::Delay)
        })
        .prefix("force", Level::Unary, |parser| {
            parser.term(Level::Unary).map(Lazy::Force)
        })
    }
}

/// `item, .., item )`, or `)` alone.
pub(super) fn listed<'a, L, T>(
    parser: &mut Parser<'a, L>,
    item: impl Fn(&mut Parser<'a, L>) -> Parsed<T>,
) -> Parsed<Vec<T>> {
    let mut items = Vec::new();
    if parser.peek(0) != ")" {
        items.push(item(parser)?);
        while parser.eat(",") {
            items.push(item(parser)?);
        }
    }
    parser.close(")", |parser| parser.expected("`,` or `)`"))?;
    Ok(items)
}

/// `f(x: type, ..): type = p`
fn definition<L>(parser: &mut Parser<'_, L>) -> Parsed<Definition<L>> {
    let (name, parameters, result) = (parser.name()?, parameters(parser)?, annotation(parser)?);
    parser.expect("=")?;
    Ok(Definition {
        name,
        parameters,
        result,
        body: parser.inner_phrase()?,
    })
}

fn parameters<L>(parser: &mut Parser<'_, L>) -> Parsed<Rc<[Parameter]>> {
    parser.expect("(")?;
    let parameters = listed(parser, |parser| {
        Ok(Parameter::new(parser.name()?, annotation(parser)?))
    });
    parameters.map(Rc::from)
}

fn annotation<L>(parser: &mut Parser<'_, L>) -> Parsed<Type> {
    if parser.eat(":") {
        written_type(parser)
    } else {
        Ok(Type::Integer)
    }
}

/// A type, as it is displayed.
fn written_type<L>(parser: &mut Parser<'_, L>) -> Parsed<Type> {
    let (own, name) = (&parser.rules.types, parser.peek(0));
    let mut named = own.iter().cloned().chain(Type::plain());
    if let Some(plain) = named.find(|plain| plain.to_string() == name) {
        parser.advance();
        return Ok(plain);
    }
    let is_own = |declared: &Type| matches!(declared, Type::Own(own) if own.name() == name);
    let is_standard = Type::CONSTRUCTORS.contains(&name);
    if !is_standard && !own.iter().any(is_own) {
        return Err(parser.expected("a type, such as `intexp` or `fun(intexp, boolexp)`"));
    }
    let start = parser.advance();
    parser.expect("(")?;
    let parts = parser.nested(start, |parser| match name {
        _ if !is_standard => listed(parser, written_type),
        "tuple" => listed(parser, written_type),
        "fun" if parser.peek(0) != ")" => listed(parser, written_type),
        _ => {
            let only = written_type(parser)?;
            parser.expect(")").and(Ok(vec![only]))
        }
    })?;
    parser.record(Shape::Form, start);
    let written = Type::own(name, parts, None);
    match own.iter().find(|declared| **declared == written) {
        Some(declared) => Ok(declared.clone()),
        None if is_standard => Ok(written),
        None => Err(Diagnostic::new(
            format!("there is no type `{written}`"),
            parser.since(start),
        )),
    }
}
