//! OCaml's expressions and their precedence, as a table.

use metacomp::block::Term;
use metacomp::grammar::Associativity::{Left, Right};
use metacomp::grammar::{Comment, Grammar, Level, Parsed, TokenClass};
use metacomp::monad::deeper;
use metacomp::syntax::Diagnostic;
use metacomp::target::{Comparison, FloatOperator, Operator};

use crate::syntax::{Binary, Definition, Expr, Node, Pattern, Shape, Unary, ungrouped};
use crate::tokens;

type Parser<'a> = metacomp::grammar::Parser<'a, Node>;

/// `let`, `fun` and `if` can be any operand, but not an argument. They reach as far right as they can.
const OPEN_ENDED: Level = Level::Unary;

/// OCaml's other keywords are not names either.
const KEYWORDS: &str = "and else end in rec then -> \
    as assert asr class constraint do done downto exception external for function functor include \
    inherit initializer land lor lsl lsr lxor match method module mutable new nonrec object of open or \
    private sig struct to try type val virtual when while with";

const LEFT_OPERATORS: [(&str, Level, Binary); 15] = {
    use {Binary::*, Comparison::*, Operator::*};
    [
        ("=", Level::Comparison, Compare(Equal)),
        ("<>", Level::Comparison, Compare(NotEqual)),
        ("<", Level::Comparison, Compare(Less)),
        ("<=", Level::Comparison, Compare(LessOrEqual)),
        (">", Level::Comparison, Compare(Greater)),
        (">=", Level::Comparison, Compare(GreaterOrEqual)),
        ("+", Level::Sum, Int(Add)),
        ("-", Level::Sum, Int(Subtract)),
        ("+.", Level::Sum, Float(FloatOperator::Add)),
        ("-.", Level::Sum, Float(FloatOperator::Subtract)),
        ("*", Level::Product, Int(Multiply)),
        ("/", Level::Product, Int(Divide)),
        ("mod", Level::Product, Int(Remainder)),
        ("*.", Level::Product, Float(FloatOperator::Multiply)),
        ("/.", Level::Product, Float(FloatOperator::Divide)),
    ]
};

pub fn grammar() -> Grammar<Node> {
    let binary = |operator| move |left, right| Node::Binary(operator, left, right);
    let unary = |operator, operand| {
        move |parser: &mut Parser<'_>| Ok(Node::Unary(operator, parser.term(operand)?))
    };
    let mut grammar = Grammar::default();
    for (token, level, operator) in LEFT_OPERATORS {
        grammar = grammar.operator(token, level, Left, binary(operator));
    }
    let string_length = |text: &str| tokens::string_length(text.as_bytes());
    grammar
        .comments([Comment::nested("(*", "*)").quoting(tokens::quoted_in_comment)])
        .literal(TokenClass::Number, tokens::number_length, tokens::number)
        .literal(TokenClass::Text, string_length, tokens::string)
        .literal(
            TokenClass::Mark,
            tokens::operator_length,
            tokens::unknown_operator,
        )
        .keywords(KEYWORDS.split(' '))
        .names(Node::Name)
        .separator(";", sequence)
        .ending(";;")
        .operator(":=", Level::Assignment, Right, binary(Binary::Write))
        .postfix("<-", Level::Assignment, store)
        .postfix(",", Level::Tuple, tuple)
        .operator("||", Level::Or, Right, binary(Binary::Or))
        .operator("&&", Level::And, Right, binary(Binary::And))
        .prefix("let", OPEN_ENDED, let_in)
        .prefix("fun", OPEN_ENDED, function)
        .prefix("if", OPEN_ENDED, conditional)
        .prefix("-", Level::Unary, negation)
        .prefix("-.", Level::Unary, unary(Unary::NegateFloat, Level::Unary))
        .prefix("lazy", Level::Unary, unary(Unary::Lazy, Level::Postfix))
        .application(Node::Apply)
        .postfix(".", Level::Postfix, dot)
        .prefix("!", Level::Atom, unary(Unary::Read, Level::Atom))
        .prefix("(", Level::Atom, |parser| group(parser, ")"))
        .prefix("begin", Level::Atom, |parser| group(parser, "end"))
        .prefix("true", Level::Atom, |_| Ok(Node::Bool(true)))
        .prefix("false", Level::Atom, |_| Ok(Node::Bool(false)))
}

fn sequence(items: &[Expr]) -> Expr {
    match items {
        [] => Term::unplaced(Node::Broken),
        [only] => only.clone(),
        [first, .., last] => Term::new(Node::Sequence(items.into()), first.span().to(last.span())),
    }
}

fn group(parser: &mut Parser<'_>, closer: &str) -> Parsed<Node> {
    if parser.eat(closer) {
        return Ok(Node::Unit);
    }
    parser.phrase_until(closer).map(Node::Group)
}

fn tuple(first: Expr, parser: &mut Parser<'_>) -> Parsed<Node> {
    let mut items = vec![first, parser.term(Level::Or)?];
    while parser.eat(",") {
        items.push(parser.term(Level::Or)?);
    }
    Ok(Node::Tuple(items))
}

/// Before a literal, `-` is a part of it, so it can negate a float.
fn negation(parser: &mut Parser<'_>) -> Parsed<Node> {
    let operand = parser.term(Level::Unary)?;
    Ok(match *ungrouped(&operand).node() {
        Node::Int(number) => Node::Int(-number),
        Node::Float(number) => Node::Float(-number),
        _ => Node::Unary(Unary::Negate, operand),
    })
}

fn is_capitalised(name: &str) -> bool {
    name.starts_with(char::is_uppercase)
}

/// `Array.make` or `a.(i)`
fn dot(left: Expr, parser: &mut Parser<'_>) -> Parsed<Node> {
    if let Node::Name(module) = left.node()
        && is_capitalised(module)
        && !module.contains('.')
    {
        return Ok(Node::Name(format!("{module}.{}", parser.name()?).into()));
    }
    parser.expect("(")?;
    Ok(Node::Binary(Binary::Index, left, parser.phrase_until(")")?))
}

fn store(left: Expr, parser: &mut Parser<'_>) -> Parsed<Node> {
    let value = parser.term(Level::Assignment)?;
    stored(&left, value).ok_or_else(|| {
        let error = Diagnostic::new(
            "`<-` needs an element of an array, as in `a.(i) <- e`",
            left.span(),
        );
        error.with_help("to change a `ref`, write `:=`")
    })
}

/// `<-` takes only the element just before it: `x, a.(i) <- e` is `x, (a.(i) <- e)`.
fn stored(left: &Expr, value: Expr) -> Option<Node> {
    let inside = |last: &Expr, value: Expr| {
        let at = last.span().to(value.span());
        Some(Term::new(deeper(|| stored(last, value))?, at))
    };
    match left.node() {
        Node::Binary(Binary::Index, array, index) => {
            Some(Node::Store(array.clone(), index.clone(), value))
        }
        Node::Binary(operator, first, last) => {
            Some(Node::Binary(*operator, first.clone(), inside(last, value)?))
        }
        Node::Tuple(items) => {
            let (last, front) = items.split_last()?;
            Some(Node::Tuple([front, &[inside(last, value)?]].concat()))
        }
        _ => None,
    }
}

fn conditional(parser: &mut Parser<'_>) -> Parsed<Node> {
    let test = parser.phrase_until("then")?;
    let yes = branch(parser, &["begin"])?;
    if !parser.eat("else") {
        return Ok(Node::If(test, yes, None));
    }
    Ok(Node::If(test, yes, Some(branch(parser, &["begin", "if"])?)))
}

/// A branch ends at `;`. If it starts with one of the `hugging` words, it stays on its keyword's line.
fn branch(parser: &mut Parser<'_>, hugging: &[&str]) -> Parsed<Expr> {
    let read = |parser: &mut Parser<'_>| parser.term(Level::Assignment);
    if hugging.contains(&parser.peek(0)) {
        read(parser)
    } else {
        parser.indented(read)
    }
}

fn function(parser: &mut Parser<'_>) -> Parsed<Node> {
    let mut patterns = vec![simple_pattern(parser)?];
    patterns.extend(parameters(parser)?);
    parser.expect("->")?;
    Ok(Node::Function(patterns, parser.indented(Parser::phrase)?))
}

fn let_in(parser: &mut Parser<'_>) -> Parsed<Node> {
    let node = if parser.eat("rec") {
        Node::LetRec
    } else {
        Node::Let
    };
    let mut definitions = vec![definition(parser)?];
    while parser.eat("and") {
        definitions.push(definition(parser)?);
    }
    parser.expect("in")?;
    Ok(node(definitions, parser.rest()?))
}

fn definition(parser: &mut Parser<'_>) -> Parsed<Definition> {
    let (start, may_be_function) = (parser.here(), parser.at_name() && parser.peek(0) != "_");
    let mut items = vec![simple_pattern(parser)?];
    while parser.eat(",") {
        items.push(simple_pattern(parser)?);
    }
    let (pattern, parameters) = match &items[..] {
        [name] if may_be_function => (name.clone(), parameters(parser)?),
        [only] => (only.clone(), Vec::new()),
        _ => (
            Term::new(Shape::Tuple(items), parser.since(start)),
            Vec::new(),
        ),
    };
    parser.expect("=")?;
    let mut value = parser.indented(Parser::phrase)?;
    if let Some(first) = parameters.first() {
        let at = parser.since(first.span());
        value = Term::new(Node::Function(parameters, value), at);
    }
    Ok(Definition { pattern, value })
}

fn at_pattern(parser: &Parser<'_>) -> bool {
    parser.at_name() || parser.peek(0) == "("
}

fn parameters(parser: &mut Parser<'_>) -> Parsed<Vec<Pattern>> {
    let mut patterns = Vec::new();
    while at_pattern(parser) {
        patterns.push(simple_pattern(parser)?);
    }
    Ok(patterns)
}

/// A pattern is written as an expression is, so it is read as one.
fn simple_pattern(parser: &mut Parser<'_>) -> Parsed<Pattern> {
    if !at_pattern(parser) {
        return Err(parser.expected("a name or a pattern"));
    }
    pattern(&parser.term(Level::Atom)?)
}

fn pattern(written: &Expr) -> Parsed<Pattern> {
    let written = ungrouped(written);
    let refuse = |reason| Err(Diagnostic::new(reason, written.span()));
    let shape = match written.node() {
        Node::Unit => Shape::Unit,
        Node::Broken => Shape::Any,
        Node::Name(name) if &**name == "_" => Shape::Any,
        Node::Name(name) if is_capitalised(name) => {
            return refuse("the name of a variable does not start with a capital");
        }
        Node::Name(name) => Shape::Name(name.clone()),
        Node::Tuple(items) => {
            Shape::Tuple(deeper(|| items.iter().map(pattern).collect::<Parsed<_>>())?)
        }
        _ => return refuse("a pattern is a name, `_`, `()` or a tuple of patterns"),
    };
    Ok(Term::new(shape, written.span()))
}
