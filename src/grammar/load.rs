//! From text to a checked program, by a grammar and the blocks' typing rules.

use super::Grammar;
use super::slips::Slips;
use crate::frontend::{Analysis, LoadError, Options};
use crate::program::{Program, Runnable};
use crate::target::Sort;

impl<L: 'static> Grammar<L> {
    /// What an editor needs to know of `text`, which may be broken.
    pub fn analyse(&self, text: &str, options: &Options) -> Analysis
    where
        L: Runnable,
    {
        Analysis {
            tokens: self.survey(text).tokens,
            ..Analysis::of(self.load(text, options))
        }
    }

    /// Parses and checks a program. Its top-level variables are those that `options` set.
    ///
    /// # Errors
    /// If the program is rejected, or an option sets what is not a name or not to an integer.
    pub fn load(&self, text: &str, options: &Options) -> Result<Program, LoadError>
    where
        L: Runnable,
    {
        let variables = options.declared(Sort::Integer, self.reserved())?;
        let (term, names) = self.parse_naming(text)?;
        let slips = Slips {
            text,
            names,
            inputs: variables.keys().copied().collect(),
        };
        let program = Program::new(
            term.clone(),
            variables.into_values().collect(),
            options.choices,
        );
        let program = program
            .map_err(|error| slips.explain(error, self.reserved()))
            .map_err(|error| self.blame_other_notation(error, text))?;
        Ok(program.with_warnings(slips.warnings(&term, options.choices)))
    }
}
