//! Metacomputations: static computations that return dynamic ones, `Static(Dynam(A))`.
//!
//! An equation is generic in a [`Stage`], the static monad, and in its [`Dynamic`] monad, of which
//! it knows only capabilities such as [`Arithmetic`] and [`Store`]. The monads give the mode:
//!
//! | mode | static monad | dynamic monad |
//! |---|---|---|
//! | interpret | [`Interpreter`] | the same |
//! | staged | [`Staging`] | [`Evaluator`] |
//! | compile | [`Staging`] | [`Residualizer`] |
//! | an analysis of your own | [`Staging`] | a [`stack!`](crate::stack) that implements capabilities |

mod annotation;
mod binding;
mod capability;
mod choices;
mod closure;
mod counting;
mod crossing;
mod evaluate;
mod function;
mod held;
mod layered;
pub mod layers;
mod meta;
mod own_layers;
mod performing;
#[cfg(feature = "lang")]
pub(crate) mod records;
mod residual;
mod root;
mod routine;
mod scope;
mod slots;
mod staging;
mod tags;
mod values;

pub use binding::Binding;
pub use capability::{
    Arithmetic, Branching, Dynamic, Exceptions, Jumps, Printing, Procedures, Store,
};
pub use choices::{Choice, Choices};
pub use closure::{Closure, ClosureStage};
pub use counting::count_up;
pub use evaluate::{Evaluator, Interpreter};
pub use function::Function;
pub use held::{Usage, bind_value, bind_values};
pub use meta::{
    Action, BoxedMeta, Code, FullStage, Meta, Phrase, ProcedureStage, Stage, boost, dynamic,
    unquote,
};
pub use residual::Residualizer;
pub use routine::Routine;
pub use scope::{NextCell, NextLabel, Scope, bind_name, fresh_label, lookup, with_cells};
pub use staging::Staging;
pub use tags::Tags;
pub use values::{
    Bits, Continuations, Faults, Floats, Functions, Heap, HostCalls, ValueMachine, ValueStage,
};

pub(crate) use annotation::Annotation;
#[cfg(feature = "prove")]
pub(crate) use annotation::Ranges;
pub(crate) use binding::Uses;
pub(crate) use evaluate::Machine;
#[cfg(feature = "cli")]
pub(crate) use evaluate::Objects;
pub(crate) use own_layers::OwnLayers;
#[cfg(feature = "cli")]
pub(crate) use slots::Slots;
#[cfg(any(feature = "verify", feature = "prove"))]
pub(crate) use staging::Watch;
pub(crate) use staging::{Setting, inlining_refused};

/// What only the expansion of `language!` names.
pub(crate) mod support {
    pub use super::evaluate::stage_at_once;
    pub use super::layered::{Extensible, Layered, stage_layered};
    pub use super::own_layers::DeclaredLayer;
}
