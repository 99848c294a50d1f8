//! What the resolver finds out about names, and the equations use.

use std::cell;
use std::rc::Rc;

use metacomp::syntax::Symbol;
use metacomp::target::Cell;

/// Something that may only become known further on in the text.
pub type Flag = cell::Cell<bool>;

/// A global, a local or a parameter.
#[derive(Default)]
pub struct Variable {
    pub name: Symbol,
    pub cell: Cell,
    pub is_captured: Flag,
    /// Also if it is captured before it has its first value.
    pub is_assigned: Flag,
}

impl Variable {
    /// A closure copies what it captures, so a variable that changes is shared through a box.
    pub fn is_boxed(&self) -> bool {
        self.is_captured.get() && self.is_assigned.get()
    }
}

/// How a use of a name reaches its variable.
#[derive(Clone, Copy, PartialEq)]
pub enum Route {
    Direct,
    /// It is the running closure's upvalue with this number.
    Upvalue(u32),
    /// It is a global whose declaration may not have run.
    Checked,
}

#[derive(Clone)]
pub struct Place(pub Rc<Variable>, pub Route);

/// A name that follows a dot, or that a method has.
#[derive(Default)]
pub struct Property {
    pub name: Symbol,
    /// The program's properties are numbered from 0.
    pub number: u32,
    pub is_method: Flag,
    /// Whether it is ever read or assigned, and not only called.
    pub is_data: Flag,
}
