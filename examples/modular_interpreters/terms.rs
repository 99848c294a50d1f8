//! The language, and a function for each of its nodes.

use metacomp::block::layers::WithLayers;
use metacomp::block::prelude::*;
use metacomp::stage::ValueStage;

use crate::equations::Node;

language! { pub struct Modular: ValueStage { Node, WithLayers } }

pub type Expr = Term<Modular>;

macro_rules! constructors {
    ($($name:ident($($part:ident: $kind:ty),*) = $node:expr;)*) => {$(
        pub fn $name($($part: $kind),*) -> Expr {
            Term::unplaced($node)
        }
    )*};
}

constructors! {
    n(number: i64) = Node::Number(number);
    add(left: Expr, right: Expr) = Node::Add(left, right);
    divide(left: Expr, right: Expr) = Node::Divide(left, right);
    catch(body: Expr, handler: Expr) = Node::Catch(body, handler);
    var(distance: u32) = Node::Variable(distance);
    lambda(body: Expr) = Node::Lambda(body);
    apply(function: Expr, argument: Expr) = Node::Apply(function, argument);
    tick() = Node::Tick;
    trace(label: &'static str, body: Expr) = Node::Trace(label, body);
    callcc(body: Expr) = Node::Callcc(body);
    throw(continuation: Expr, value: Expr) = Node::Throw(continuation, value);
    amb(first: Expr, second: Expr) = Node::Amb(first, second);
    fail() = Node::Fail;
}
