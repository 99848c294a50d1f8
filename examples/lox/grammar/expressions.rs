//! The tokens, and the table of expressions.

use metacomp::target::Comparison::{Greater, Less};
use metacomp::target::FloatOperator::{Divide, Multiply, Subtract};

use super::{Operators::*, statements::script, *};

pub fn grammar() -> OnePass<Lox, Resolver> {
    let not = |node: Operators<Lox>, at| Not(Term::new(node, at));
    let never = |test| move |a, b, at| not(Compare(test, a, b), at);
    OnePass::new(script, "Expect expression.", || Nil.into())
        .keywords("class else for fun if print return var while { } , ;".split(' '))
        .comments([Comment::line("//")])
        .unreadable(|rest| match rest.starts_with('"') {
            true => (rest.len(), "Unterminated string."),
            false => (1, "Unexpected character."),
        })
        .names(name_length, variable)
        .literal(TokenClass::Number, number_length, |p| {
            Number(p.last().text.parse().expect("digits"))
        })
        .literal(TokenClass::Text, string_length, |p| {
            String(p.state.literal(p.last().text.trim_matches('"')))
        })
        .prefix("nil", |_| Nil)
        .prefix("true", |_| Boolean(true))
        .prefix("false", |_| Boolean(false))
        .prefix("this", this)
        .prefix("super", super_method)
        .prefix("!", |p| Not(p.expression(Level::Unary)))
        .prefix("-", |p| Negate(p.expression(Level::Unary)))
        .parentheses("Expect ')' after expression.")
        .assignment("=", "Invalid assignment target.")
        .infix("or", Level::Or, |a, b, _| Control::Or(a, b))
        .infix("and", Level::And, |a, b, _| Control::And(a, b))
        .infix("==", Level::Equality, |a, b, _| Equal(a, b))
        .infix("!=", Level::Equality, move |a, b, at| not(Equal(a, b), at))
        .infix("<", Level::Comparison, |a, b, _| Compare(Less, a, b))
        .infix(">", Level::Comparison, |a, b, _| Compare(Greater, a, b))
        .infix("<=", Level::Comparison, never(Greater))
        .infix(">=", Level::Comparison, never(Less))
        .infix("+", Level::Sum, |a, b, _| Add(a, b))
        .infix("-", Level::Sum, |a, b, _| Arithmetic(Subtract, a, b))
        .infix("*", Level::Product, |a, b, _| Arithmetic(Multiply, a, b))
        .infix("/", Level::Product, |a, b, _| Arithmetic(Divide, a, b))
        .postfix("(", |callee, p| Functions::Call(callee, arguments(p)))
        .postfix(".", dot)
}

fn name_length(text: &str) -> Option<usize> {
    let rest = text.strip_prefix(|c: char| c.is_ascii_alphabetic() || c == '_')?;
    let rest = rest.trim_start_matches(|c: char| c.is_ascii_alphanumeric() || c == '_');
    Some(text.len() - rest.len())
}

fn number_length(text: &str) -> Option<usize> {
    let digits = |text: &str| text.bytes().take_while(u8::is_ascii_digit).count();
    let whole = Some(digits(text)).filter(|&count| count > 0)?;
    let fraction = text[whole..].strip_prefix('.').map_or(0, digits);
    Some(whole + usize::from(fraction > 0) + fraction)
}

fn string_length(text: &str) -> Option<usize> {
    Some(text.strip_prefix('"')?.find('"')? + 2)
}

fn variable(p: &mut Parser) -> Variables<Lox> {
    if p.state.unfinished.as_deref() == Some(p.last().text) {
        p.error("Can't read local variable in its own initializer.");
    }
    let place = p.state.resolve(p.last());
    let Some(value) = p.assigned() else {
        return Variables::Read(place);
    };
    place.0.is_assigned.set(true);
    Variables::Assign(place, value)
}

pub fn read(p: &mut Parser, name: Lexeme) -> Term<Lox> {
    Term::new(Variables::Read(p.state.resolve(name)), p.last().at)
}

fn this(p: &mut Parser) -> Variables<Lox> {
    if p.state.classes.is_empty() {
        p.error("Can't use 'this' outside of a class.");
    }
    Variables::Read(p.state.resolve(p.last()))
}

fn super_method(p: &mut Parser) -> Properties<Lox> {
    match p.state.classes.last() {
        None => p.error("Can't use 'super' outside of a class."),
        Some(false) => p.error("Can't use 'super' in a class with no superclass."),
        Some(true) => {}
    }
    p.expect(".", "Expect '.' after 'super'.");
    let name = property(p, "Expect superclass method name.");
    let (this, superclass) = (read(p, "this".into()), read(p, "super".into()));
    let arguments = p.eat("(").then(|| arguments(p));
    name.is_data.update(|was| was || arguments.is_none());
    Properties::Super(this, superclass, name, arguments)
}

fn dot(object: Term<Lox>, p: &mut Parser) -> Properties<Lox> {
    let name = property(p, "Expect property name after '.'.");
    if p.eat("(") {
        return Properties::Invoke(object, name, arguments(p));
    }
    name.is_data.set(true);
    match p.assigned() {
        Some(value) => Properties::Set(object, name, value),
        None => Properties::Get(object, name),
    }
}

pub fn property(p: &mut Parser, missing: &str) -> Rc<Property> {
    let name = p.name(missing);
    let property = p.state.property(name.text);
    if p.state.is_open && property.number >= OPEN_PROPERTIES {
        p.error("Can't have more than 4096 property names in a session.");
    }
    property
}

fn arguments(p: &mut Parser) -> Rc<[Term<Lox>]> {
    let arguments = p.commas(")", |p, count| {
        let argument = p.expression(Level::Assignment);
        if count == 255 {
            p.error("Can't have more than 255 arguments.");
        }
        argument
    });
    p.expect(")", "Expect ')' after arguments.");
    arguments.into()
}
