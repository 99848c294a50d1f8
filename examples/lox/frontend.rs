//! Lox, as the tools see it.

use metacomp::frontend::{Frontend, LoadError, Options};
use metacomp::program::Program;
use metacomp::syntax::{Diagnostic, Layout};

use crate::grammar::{format, parse};

pub struct LoxFrontend;

impl Frontend for LoxFrontend {
    fn name(&self) -> &str {
        "lox"
    }

    fn load(&self, text: &str, _: &Options) -> Result<Program, LoadError> {
        let script = parse(text, false).map_err(LoadError::Rejected)?;
        Ok(Program::prechecked(
            script,
            Default::default(),
            Default::default(),
        )?)
    }

    fn format(&self, text: &str, layout: Layout) -> Result<String, Diagnostic> {
        format(text, layout).map_err(|mut errors| errors.remove(0))
    }
}
