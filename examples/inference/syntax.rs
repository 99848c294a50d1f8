//! The tree. It is not `Clone`: inference only borrows it.

use std::fmt;

#[derive(Debug, PartialEq)]
pub enum Expr {
    Int(i64),
    Bool(bool),
    Var(String),
    Lambda(String, Box<Expr>),
    Apply(Box<Expr>, Box<Expr>),
    Let(String, Box<Expr>, Box<Expr>),
    If(Box<Expr>, Box<Expr>, Box<Expr>),
    Pair(Box<Expr>, Box<Expr>),
}

pub fn var(name: &str) -> Expr {
    Expr::Var(name.into())
}

pub fn lambda(parameter: &str, body: Expr) -> Expr {
    Expr::Lambda(parameter.into(), body.into())
}

pub fn apply(function: Expr, argument: Expr) -> Expr {
    Expr::Apply(function.into(), argument.into())
}

pub fn let_in(name: &str, value: Expr, body: Expr) -> Expr {
    Expr::Let(name.into(), value.into(), body.into())
}

pub fn if_else(test: Expr, yes: Expr, no: Expr) -> Expr {
    Expr::If(test.into(), yes.into(), no.into())
}

pub fn pair(left: Expr, right: Expr) -> Expr {
    Expr::Pair(left.into(), right.into())
}

impl fmt::Display for Expr {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Int(number) => write!(out, "{number}"),
            Self::Bool(truth) => write!(out, "{truth}"),
            Self::Var(name) => write!(out, "{name}"),
            Self::Lambda(parameter, body) => write!(out, "(fun {parameter} -> {body})"),
            Self::Apply(function, argument) => write!(out, "{function}({argument})"),
            Self::Let(name, value, body) => write!(out, "(let {name} = {value} in {body})"),
            Self::If(test, yes, no) => write!(out, "(if {test} then {yes} else {no})"),
            Self::Pair(left, right) => write!(out, "({left}, {right})"),
        }
    }
}
