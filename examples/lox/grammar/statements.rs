//! Declarations and statements, by recursive descent.

use super::expressions::{property, read};
use super::{Operators::Nil, *};

pub fn script(p: &mut Parser) -> Term<Lox> {
    let declarations = p.lines("", declaration);
    p.term(Control::Sequence(declarations.into()))
}

fn declaration(p: &mut Parser) -> Term<Lox> {
    let declaration = match p.peek() {
        _ if p.eat("class") => recursive(p, "Expect class name.", class),
        _ if p.eat("fun") => recursive(p, "Expect function name.", |p, name| {
            Functions::Function(function(p, name.text, Kind::Function)).into()
        }),
        _ if p.eat("var") => var(p),
        _ => statement(p),
    };
    let starts = "class fun var for if while print return".split(' ');
    p.synchronise([";"], starts);
    declaration
}

fn new_name<'a>(p: &mut Parser<'a>, missing: &str) -> Lexeme<'a> {
    let name = p.name(missing);
    if !p.state.scopes.is_outermost() && p.state.scopes.has_innermost(name.text) {
        p.error("Already a variable with this name in this scope.");
    }
    name
}

fn var(p: &mut Parser) -> Term<Lox> {
    let name = new_name(p, "Expect variable name.");
    p.state.unfinished = (!p.state.scopes.is_outermost()).then(|| name.text.into());
    let value = p.eat("=").then(|| p.expression(Level::Assignment));
    p.state.unfinished = None;
    p.expect(";", "Expect ';' after variable declaration.");
    let variable = p.state.define(name, Role::Variable);
    p.term(Variables::Declare(variable, value.unwrap_or(p.term(Nil))))
}

/// A declaration whose name is in scope in its value.
fn recursive(p: &mut Parser, missing: &str, value: fn(&mut Parser, Lexeme) -> Lox) -> Term<Lox> {
    let name = new_name(p, missing);
    let variable = p.state.define(name, Role::Procedure);
    let value = value(p, name);
    let captures_itself = variable.is_captured.get();
    variable.is_assigned.update(|was| was || captures_itself);
    p.term(Variables::Declare(variable, p.term(value)))
}

fn class(p: &mut Parser, name: Lexeme) -> Lox {
    p.state.scopes.open();
    let superclass = p.eat("<").then(|| {
        let parent = p.name("Expect superclass name.");
        if parent.text == name.text {
            p.error("A class can't inherit from itself.");
        }
        let parent = read(p, parent);
        (parent, p.state.define("super".into(), Role::Variable).cell)
    });
    p.state.classes.push(superclass.is_some());
    p.expect("{", "Expect '{' before class body.");
    let methods = p.lines("}", method);
    p.expect("}", "Expect '}' after class body.");
    p.state.classes.pop();
    p.state.scopes.close();
    Lox::from(Class {
        name: p.state.literal(name.text),
        superclass,
        methods,
    })
}

fn method(p: &mut Parser) -> (Rc<Property>, Rc<Definition<Lox>>) {
    let name = property(p, "Expect method name.");
    name.is_method.set(true);
    match &*name.name {
        "init" => (name, function(p, "init", Kind::Initialiser)),
        other => (name.clone(), function(p, other, Kind::Method)),
    }
}

fn function(p: &mut Parser, name: &str, kind: Kind) -> Rc<Definition<Lox>> {
    let (start, title) = (p.last().at, p.state.literal(&format!("<fn {name}>")));
    p.state.scopes.open_function();
    p.state.functions.push((kind, 0));
    let this = (kind != Kind::Function).then(|| p.state.define("this".into(), Role::Parameter));
    p.expect("(", "Expect '(' after function name.");
    let parameters = p.commas(")", |p, count| {
        if count >= 255 {
            p.error_at_next("Can't have more than 255 parameters.");
        }
        let name = new_name(p, "Expect parameter name.");
        p.state.define(name, Role::Parameter)
    });
    p.expect(")", "Expect ')' after parameters.");
    p.expect("{", "Expect '{' before function body.");
    let body = [block(p), bare_return(p)];
    let parameters: Vec<_> = this.into_iter().chain(parameters).collect();
    let (_, variables) = p.state.functions.pop().expect("pushed above");
    let upvalues = p.state.scopes.close_function();
    p.state.finished.push((start.to(p.last().at), name.into()));
    Rc::new(Definition {
        title,
        locals: variables - parameters.len() as u32,
        parameters,
        upvalues: upvalues.into_iter().map(place).collect(),
        body: p.term(Control::Sequence(body.into())),
    })
}

fn statement(p: &mut Parser) -> Term<Lox> {
    p.phrase(|p| {
        let node = match p.peek() {
            _ if p.eat("print") => Control::Print(until(p, ";", "Expect ';' after value.")),
            _ if p.eat("if") => {
                let (test, yes) = (condition(p, "Expect '(' after 'if'."), statement(p));
                let no = p.eat("else").then(|| statement(p));
                Control::If(test, yes, no.unwrap_or(p.term(Nil)))
            }
            _ if p.eat("while") => {
                Control::While(condition(p, "Expect '(' after 'while'."), statement(p))
            }
            _ if p.eat("for") => return scoped(p, for_loop),
            _ if p.eat("{") => return scoped(p, block),
            _ if p.eat("return") => return return_statement(p),
            _ => return until(p, ";", "Expect ';' after expression."),
        };
        p.term(node)
    })
}

fn for_loop(p: &mut Parser) -> Term<Lox> {
    p.expect("(", "Expect '(' after 'for'.");
    let first = p.phrase(|p| match p.peek() {
        _ if p.eat(";") => p.term(Nil),
        _ if p.eat("var") => var(p),
        _ => until(p, ";", "Expect ';' after expression."),
    });
    let test = match p.eat(";") {
        true => p.term(Operators::Boolean(true)),
        false => until(p, ";", "Expect ';' after loop condition."),
    };
    let step = match p.eat(")") {
        true => p.term(Nil),
        false => until(p, ")", "Expect ')' after for clauses."),
    };
    let body = Control::Sequence([statement(p), step].into());
    let repeat = p.term(Control::While(test, p.term(body)));
    p.term(Control::Sequence([first, repeat].into()))
}

fn return_statement(p: &mut Parser) -> Term<Lox> {
    match p.state.functions.last() {
        None => p.error("Can't return from top-level code."),
        Some((Kind::Initialiser, _)) if p.peek() != ";" => {
            p.error("Can't return a value from an initializer.");
        }
        _ => {}
    }
    if p.eat(";") {
        return bare_return(p);
    }
    let value = until(p, ";", "Expect ';' after return value.");
    p.term(Functions::Return(value))
}

fn bare_return(p: &mut Parser) -> Term<Lox> {
    let value = match p.state.functions.last() {
        Some((Kind::Initialiser, _)) => read(p, "this".into()),
        _ => p.term(Nil),
    };
    Term::new(Functions::Return(value), p.last().at)
}

fn block(p: &mut Parser) -> Term<Lox> {
    let declarations = p.lines("}", declaration);
    p.expect("}", "Expect '}' after block.");
    p.term(Control::Sequence(declarations.into()))
}

fn scoped(p: &mut Parser, rule: fn(&mut Parser) -> Term<Lox>) -> Term<Lox> {
    p.state.scopes.open();
    let term = rule(p);
    p.state.scopes.close();
    term
}

fn condition(p: &mut Parser, unopened: &str) -> Term<Lox> {
    p.expect("(", unopened);
    until(p, ")", "Expect ')' after condition.")
}

/// An expression, and then `closer`.
fn until(p: &mut Parser, closer: &str, missing: &str) -> Term<Lox> {
    let term = p.expression(Level::Assignment);
    p.expect(closer, missing);
    term
}
