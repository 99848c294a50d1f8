//! Src, as the tools take it.

#[cfg(feature = "verify")]
use proptest::strategy::{BoxedStrategy, Strategy};

use super::blocks::Src;
use super::steady::keep_steady_arguments;
use crate::block::direct::Generators;
use crate::frontend::{Analysis, Frontend, LoadError, Options};
use crate::grammar::Grammar;
#[cfg(feature = "verify")]
use crate::program::Mode;
use crate::program::Program;
use crate::stage::Choice;
use crate::syntax::{Diagnostic, Layout};
#[cfg(feature = "verify")]
use crate::verify::{Productions, Readings, Sample};

pub(in crate::lang) struct SrcFrontend;

fn grammar() -> Grammar<Src> {
    Grammar::src().assertions()
}

impl Frontend for SrcFrontend {
    fn name(&self) -> &str {
        "src"
    }

    fn load(&self, text: &str, options: &Options) -> Result<Program, LoadError> {
        let mut program = grammar().load(text, options)?;
        if program.passes_by_name() && !options.choices().has(Choice::DynamicScope) {
            program = program.with_shortcut(keep_steady_arguments);
        }
        Ok(program.with_direct(Generators::standard::<Src>()))
    }

    fn format(&self, text: &str, layout: Layout) -> Result<String, Diagnostic> {
        grammar().format(text, layout)
    }

    fn analyse(&self, text: &str, options: &Options) -> Analysis {
        grammar().analyse(text, options)
    }

    #[cfg(feature = "verify")]
    fn samples(&self, options: &Options) -> Result<BoxedStrategy<Sample>, LoadError> {
        Ok(Productions::src(options.choices()).boxed())
    }

    /// Adds the program without the variants that must keep its meaning, if it has any.
    #[cfg(feature = "verify")]
    fn readings(&self, text: &str, options: &Options) -> Result<Readings, LoadError> {
        let readings = Readings::of(&self.load(text, options)?);
        let changes_meaning =
            |choice: &Choice| matches!(choice, Choice::ByValue | Choice::DynamicScope);
        let choices = options.choices().iter().filter(changes_meaning).collect();
        if choices == options.choices() {
            return Ok(readings);
        }
        let standard = Options {
            choices,
            ..options.clone()
        };
        Ok(readings.and_mode(
            "standard blocks",
            &self.load(text, &standard)?,
            Mode::Staged,
        ))
    }
}
