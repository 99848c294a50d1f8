//! From text to a checked program, by a grammar and the blocks' typing rules.

use super::errors::in_order;
use super::slips::Slips;
use super::{Grammar, index};
use crate::block::inquiry::Inquiry;
use crate::block::{Checker, Language, Term, Type};
use crate::frontend::{Analysis, LoadError, Options};
use crate::program::{Program, Runnable};
use crate::stage::Choice;
use crate::syntax::Diagnostic;
use crate::target::Sort;

impl<L: 'static> Grammar<L> {
    /// What an editor needs to know of `text`, which may be broken.
    pub fn analyse(&self, text: &str, options: &Options) -> Analysis
    where
        L: Runnable,
    {
        let survey = self.survey(text);
        let mut analysis = Analysis::of(self.load(text, options));
        analysis.tokens = survey.tokens;
        if let Some(term) = &survey.tree {
            let inquiry = checker(options).inquire(term, Inquiry::indexing());
            analysis.names = index::names(&inquiry, &survey.names);
            let types = inquiry.types.iter();
            analysis.types = types.map(|(at, found)| (*at, found.to_string())).collect();
        }
        analysis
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
        let (term, names, has_assertions) = self.parse_naming(text)?;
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
        match program {
            Ok(program) => {
                let mut warnings = slips.warnings(&term, options.choices);
                warnings.extend(slips.out_of_scope(&program.logical));
                let program = program.with_warnings(warnings);
                Ok(match &self.rules.assertions {
                    Some(assertions) => (assertions.with_prover)(program, has_assertions),
                    None => program,
                })
            }
            Err(first) => Err(LoadError::Rejected(
                self.type_errors(first, &term, &slips, options),
            )),
        }
    }

    /// The checker's `first` error, and those that it finds if it goes on.
    fn type_errors(
        &self,
        first: Diagnostic,
        term: &Term<L>,
        slips: &Slips<'_>,
        options: &Options,
    ) -> Vec<Diagnostic>
    where
        L: Language,
    {
        let inquiry = checker(options).inquire(term, Inquiry::default());
        let reserved: Vec<&str> = self.reserved().collect();
        let explain = |error: Diagnostic| {
            let undeclared = error.at.and_then(|at| inquiry.undeclared.get(&at));
            let undeclared = undeclared.map(|name| &**name);
            slips.explain(error, undeclared, &reserved)
        };
        let first = explain(first);
        let blamed = self.blame_other_notation(first.clone(), slips.text);
        // Another language's notation explains the rest too, and dynamic scope repeats a body's errors.
        if blamed != first || options.choices.has(Choice::DynamicScope) {
            return vec![blamed];
        }
        let others = inquiry.errors.iter().cloned().map(explain);
        in_order([first].into_iter().chain(others).collect())
    }
}

/// A checker that knows the variables that `options` set.
fn checker(options: &Options) -> Checker {
    let inputs = options.inputs.iter();
    let variables = inputs.map(|(name, _)| (name.as_str().into(), Type::Variable));
    Checker::new(variables, options.choices)
}
