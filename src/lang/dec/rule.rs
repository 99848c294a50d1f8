//! The names of the small-step rules.

use std::fmt;

/// A rule of the small-step semantics. The discriminant is its number in the specification.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Rule {
    /// A variable becomes its value.
    Var = 58,
    /// A function's name becomes the function.
    FVar,
    /// `return v` becomes `v`.
    Return,
    /// A step inside `return`.
    InReturn,
    /// `v; e` becomes `e`.
    BindN,
    /// A step before `;`.
    InBindN,
    /// `let x = v in e` becomes `e` among `x = v`.
    BindS,
    /// A step in what `let` binds.
    InBindS,
    /// A value leaves the bindings around it.
    BindMS,
    /// A step among more bindings.
    InBindMS,
    /// `if true` becomes its first branch.
    IfTrue,
    /// `if false` becomes its second branch.
    IfFalse,
    /// A step in the test of `if`.
    InIf,
    /// A call with no fuel becomes the `zero` body.
    ApplyZero,
    /// A call with fuel becomes the `succ` body.
    ApplySucc,
    /// A step in the arguments of a call.
    InArguments,
    /// A step in the function of a call.
    InFunction,
    /// An external function runs.
    Modify,
    /// A step in the arguments of an external function.
    InModify,
    /// A step in the first argument that is not a value.
    Parameters,
    /// A step in the main expression.
    Prog,
    /// A value leaves a definition.
    Define,
    /// A step under a definition.
    InDefine,
}

impl Rule {
    /// Its number in the specification, from 58 to 80.
    pub fn number(self) -> u8 {
        self as u8
    }
}

/// Its name and number, as in `BindN (62)`.
impl fmt::Display for Rule {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(&format!("{self:?} ({})", self.number()))
    }
}
