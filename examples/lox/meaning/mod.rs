//! What Lox means: a block for each feature. [`value`] says how values are represented.

pub mod classes;
pub mod control;
pub mod functions;
mod natives;
pub mod operators;
pub mod properties;
pub mod script;
mod value;
pub mod variables;

use metacomp::stage::ValueStage;

use self::{classes::Class, control::Control, functions::Functions, operators::Operators};
use self::{properties::Properties, script::Script, variables::Variables};

metacomp::language! {
    pub struct Lox: ValueStage { Operators, Control, Variables, Functions, Class, Properties, Script }
}
