//! The syntax tree, as the parser builds it.

use std::rc::Rc;

use metacomp::block::Term;
use metacomp::syntax::Symbol;
use metacomp::target::{Comparison, FloatOperator, Operator};

pub type Expr = Term<Node>;
pub type Pattern = Term<Shape>;

#[derive(Clone)]
pub enum Node {
    Unit,
    Bool(bool),
    /// Wide, because the least integer is written as the negation of one that does not fit.
    Int(i128),
    Float(f64),
    Text(Rc<[u8]>),
    /// `x`, or `Array.make`.
    Name(Symbol),
    /// `(e)` or `begin e end`. It tells `(f a) b` from `f a b`.
    Group(Expr),
    Tuple(Vec<Expr>),
    Unary(Unary, Expr),
    Binary(Binary, Expr, Expr),
    /// `a.(i) <- e`
    Store(Expr, Expr, Expr),
    /// A function and one more argument. See [`call`].
    Apply(Expr, Expr),
    Function(Vec<Pattern>, Expr),
    If(Expr, Expr, Option<Expr>),
    Let(Vec<Definition>, Expr),
    LetRec(Vec<Definition>, Expr),
    /// Two or more.
    Sequence(Vec<Expr>),
    /// What stands for a phrase with a syntax error, in the tree that an editor gets.
    Broken,
}

#[derive(Clone, Copy)]
pub enum Unary {
    Negate,
    NegateFloat,
    /// `!r`
    Read,
    Lazy,
}

#[derive(Clone, Copy)]
pub enum Binary {
    Int(Operator),
    Float(FloatOperator),
    Compare(Comparison),
    And,
    Or,
    /// `r := e`
    Write,
    /// `a.(i)`
    Index,
}

/// `p = e`. The value of `f x = e` is a [`Node::Function`].
#[derive(Clone)]
pub struct Definition {
    pub pattern: Pattern,
    pub value: Expr,
}

pub enum Shape {
    /// `_`
    Any,
    Unit,
    Name(Symbol),
    Tuple(Vec<Pattern>),
}

pub fn ungrouped(mut expr: &Expr) -> &Expr {
    while let Node::Group(inner) = expr.node() {
        expr = inner;
    }
    expr
}

/// The function and the arguments of `f a b`.
pub fn call(mut expr: &Expr) -> (&Expr, Vec<&Expr>) {
    let mut arguments = Vec::new();
    while let Node::Apply(function, argument) = expr.node() {
        arguments.push(argument);
        expr = function;
    }
    arguments.reverse();
    (expr, arguments)
}
