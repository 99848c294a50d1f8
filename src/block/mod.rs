//! Language features, one file each: a syntax node, its typing rule and its equations.
//!
//! [`language!`](crate::language) sums blocks into a language, and a
//! [`Program`](crate::program::Program) runs a term of it in every mode. No block knows which mode
//! runs it. To add one, define a node type and implement [`Typed`] and [`Equations`] for it; to
//! give an existing node another meaning, implement [`Variant`].

mod array;
mod assertion;
#[allow(
    clippy::module_inception,
    reason = "the thesis calls the block for `new` Block"
)]
mod block;
mod boolean;
mod checker;
mod console;
mod control_flow;
pub mod direct;
mod exp;
mod float;
mod imp;
pub(crate) mod inquiry;
mod lambda;
pub(crate) mod language;
pub mod layers;
mod lazy;
mod let_in;
mod output;
mod passing;
mod procedure;
mod reference;
mod term;
pub mod text;
mod tuple;
mod types;
mod variant;

pub use array::Array;
pub use assertion::Assertion;
pub use block::Block;
pub use boolean::Bool;
pub use checker::{Checked, Checker};
pub use console::Console;
pub use control_flow::ControlFlow;
pub use exp::Exp;
pub use float::Float;
pub use imp::Imp;
pub use lambda::{Definition, Lambda, Parameter};
pub use language::{Equations, Language, Semantics, Standard, Typed, Variant, meaning};
pub use lazy::Lazy;
pub use let_in::Let;
pub use output::Output;
pub use passing::{CallByName, CallByNeed, CallByValue};
#[cfg(feature = "lang")]
pub(crate) use procedure::group;
pub(crate) use procedure::{ByName, INLINING_LIMIT};
pub use procedure::{Declaration, Linkage, Procedure};
pub use reference::Reference;
pub use term::Term;
pub use text::Text;
pub use tuple::Tuple;
pub use types::{OwnType, Signature, Type};
pub use variant::{Chosen, ConstantFolding, Optimizing, PassSeparated};

/// What writing a block needs, besides the [effect prelude](crate::prelude), which it includes.
pub mod prelude {
    pub use super::{
        Checked, Checker, Equations, Language, Semantics, Term, Type, Typed, Variant, meaning,
    };
    pub use crate::language;
    pub use crate::prelude::*;
    pub use crate::stage::{
        Arithmetic, Binding, Branching, Code, Dynamic, Exceptions, FullStage, Jumps, Meta,
        NextCell, NextLabel, Phrase, Printing, Procedures, Scope, Stage, Store, bind_name, boost,
        fresh_label, lookup, with_cells,
    };
    pub use crate::syntax::{Diagnostic, Span, Symbol};
    pub use crate::target::{Comparison, Operator};
}
