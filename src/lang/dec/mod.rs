//! DEC, the language of Torrini and Nowak: bounded recursion, and effects that the host supplies.
//!
//! A [`Prog`] is abstract syntax over a host state, whose only operations are [`External`] Rust
//! functions. A [`Script`] is a `.dec` file, where they are arithmetic and state cells.
//!
//! ```
//! use metacomp::lang::dec::{Exp, External, Prog, Steps, Type, TypeSystem, Value};
//!
//! let push = External::new("push", |log: &mut Vec<String>, word: String| {
//!     log.push(word);
//!     log.len()
//! });
//! let program = Prog::from(Exp::bind("x", Exp::val("hello".to_owned()), Exp::modify(push, &["x"])));
//! assert_eq!(program.check(TypeSystem::Declarative), Ok(Type::of::<usize>()));
//!
//! let by_equations = program.run(Vec::new(), &Default::default());
//! assert_eq!(by_equations, Ok((Value::new(1_usize), vec!["hello".to_owned()])));
//! assert_eq!(by_equations, Steps::new(&program, Vec::new(), &Default::default()).finish());
//! ```

mod analysis;
mod c;
mod external;
#[cfg(feature = "cli")]
mod frames;
pub(super) mod frontend;
#[cfg(feature = "verify")]
mod generate;
mod hoare;
mod monadic;
mod parser;
mod print;
#[cfg(feature = "prove")]
mod prove;
mod rule;
mod script;
mod standard;
mod step;
mod syntax;
mod typing;
mod value;

#[cfg(feature = "prove")]
pub use crate::prove::{Counterexample, Obstacle, ProveError, Verdict};
pub use c::CTypes;
pub use external::{External, Importable};
pub use hoare::{Triple, Violation};
pub use rule::Rule;
pub use script::{Script, TracedStep};
pub use standard::Cells;
pub use step::Steps;
pub use syntax::{Definition, Exp, FunEnv, Function, Node, Prog, QFun, QValue, Tag, ValEnv, World};
pub use typing::TypeSystem;
pub use value::{Admissible, Type, Value};
