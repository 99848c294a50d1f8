//! A block for each [dynamic layer](crate::stage::layers), and [`WithLayers`], which puts a stack of them
//! round a program.
//!
//! ```
//! use metacomp::block::layers::{ExceptOp, StateOp, WithLayers};
//! use metacomp::block::{Exp, Imp, prelude::*};
//! use metacomp::program::{Mode, Program};
//! use metacomp::stage::{ValueStage, layers::Effect};
//!
//! language! { struct Effects: ValueStage { Exp, Imp, StateOp, ExceptOp, WithLayers } }
//!
//! let term = |node: Effects| Term::<Effects>::unplaced(node);
//! let number = |n| term(Exp::Literal(n).into());
//! let throw = term(ExceptOp::Throw(number(0), Type::Integer).into());
//! let body = term(Imp::Sequence(term(StateOp::Put(number(2)).into()), throw).into());
//! let caught = term(ExceptOp::Catch(body, "e".into(), term(StateOp::Get.into())).into());
//!
//! let run = |stack: Vec<Effect>| {
//!     let root = term(WithLayers::Run(stack, caught.clone()).into());
//!     let program = Program::new(root, Vec::new(), Default::default()).unwrap();
//!     program.run(Mode::Vm, &Default::default()).to_string()
//! };
//! assert_eq!(run(vec![Effect::State(1), Effect::Except]), "1\n");
//! assert_eq!(run(vec![Effect::Except, Effect::State(1)]), "2\n");
//! ```
//!
//! These blocks use the layers that have no key. The typing rules take a state, an environment and an
//! exception to be integers, and a node that never returns is given the type that its place needs. The
//! equations take any word and ignore those types, for a language that has
//! [its own checker](crate::program::Program::prechecked).

mod cont;
mod env;
mod except;
mod nondet;
mod output;
mod root;
mod state;

pub use cont::ContOp;
pub use env::EnvOp;
pub use except::ExceptOp;
pub use nondet::NondetOp;
pub use output::OutputOp;
pub use root::WithLayers;
pub use state::StateOp;
