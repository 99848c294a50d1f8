//! What lowering has learnt of a block when it ends. The plan is made from this alone.

use std::ops::Range;

use syn::{Ident, Lifetime};

use super::code::Support;
use super::flow::{Flow, Node, VariableId};
use super::variable::{Name, Variables};

pub struct Record {
    pub support: Support,
    pub frozen: Vec<Name>,
    pub copied: Vec<Name>,
    pub is_lent: bool,
    pub variables: Variables,
    pub flow: Flow,
    pub points: Vec<Point>,
    pub loops: Vec<Loop>,
    pub witnesses: Vec<Ident>,
}

/// A place where the block may be suspended, and resumed.
pub struct Point {
    pub node: Node,
    pub label: Lifetime,
    /// Names a value whose type says whether that can happen here.
    pub witness: Ident,
    pub in_scope: Vec<VariableId>,
    /// The loops around it, the outermost first.
    pub loops: Vec<usize>,
    /// Variables that a temporary, such as a lock's guard, borrows here.
    pub locked: Vec<VariableId>,
}

/// A loop with points in it.
pub struct Loop {
    /// From its head to its end.
    pub nodes: Range<Node>,
    pub entry: Lifetime,
    pub in_scope: Vec<VariableId>,
}
