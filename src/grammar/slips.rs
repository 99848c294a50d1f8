//! Help and warnings that need the text and the `--set` names, which the checker does not see.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::block::{Checker, Language, Term, Type};
use crate::frontend::inputs::{MAX_SEARCHES, distance, nearest, unused_inputs};
use crate::stage::Choices;
use crate::syntax::{
    ASSIGN_HINT, Diagnostic, Kind, MAX_ERRORS, Span, Symbol, Tokens, readable_tokens,
};

/// The names in a text, each with whether the text may declare it.
pub(super) type Names = FxHashMap<Symbol, bool>;

pub(super) struct Slips<'a> {
    pub(super) text: &'a str,
    pub(super) names: Names,
    pub(super) inputs: Vec<&'a str>,
}

impl<'a> Slips<'a> {
    /// The checker's `error`, with better help if there is any. It may be that a name is `undeclared`.
    pub(super) fn explain(
        &self,
        mut error: Diagnostic,
        undeclared: Option<&str>,
        reserved: &[&'a str],
    ) -> Diagnostic {
        let marked = error
            .at
            .and_then(|at| self.text.get(at.range()))
            .unwrap_or_default();
        let may_be_assignment = reserved.contains(&":=") && has_mistaken_assignment(marked);
        if error.help.as_deref() == Some(ASSIGN_HINT) && !may_be_assignment {
            return error.with_help("its value would be lost: print it, or test it with `if`");
        }
        if error
            .help_needs
            .take()
            .is_some_and(|token| !reserved.contains(&token))
        {
            error.help = None;
        }
        if undeclared != Some(marked) {
            return error;
        }
        // `SKIP` and `True` parse as names, so they fail only in the checker.
        let miscased = Tokens::new("", reserved.iter().copied())
            .ok()
            .and_then(|tokens| tokens.case_hint(marked));
        Diagnostic {
            help: miscased
                .or_else(|| self.misspelt_input_hint(marked))
                .or(error.help),
            ..error
        }
    }

    fn misspelt_input_hint(&self, undeclared: &str) -> Option<String> {
        let absent = self
            .inputs
            .iter()
            .copied()
            .filter(|name| !self.names.contains_key(*name));
        let given = nearest(undeclared, absent)
            .filter(|given| 3 * distance(given, undeclared) <= undeclared.chars().count())?;
        Some(format!(
            "`--set` gives `{given}`, which the program never uses: did you mean `{undeclared}`?"
        ))
    }

    /// A warning for each input that is not free in `term`, which has passed the checker.
    pub(super) fn warnings<L: Language>(
        &self,
        term: &Term<L>,
        choices: Choices,
    ) -> Vec<Diagnostic> {
        let (named, absent): (Vec<&str>, Vec<&str>) = self
            .inputs
            .iter()
            .partition(|name| self.names.contains_key(**name));
        let is_needed = |name: &str| {
            let others = self.inputs.iter().filter(|other| **other != name);
            let scope = others.map(|other| (Symbol::from(*other), Type::Variable));
            Checker::new(scope, choices).check(term).is_err()
        };
        let redeclared = named.iter().copied().filter(|name| self.names[*name]);
        let hidden: Vec<_> = redeclared
            .take(MAX_SEARCHES)
            .filter(|name| !is_needed(name))
            .collect();
        let used = named.iter().copied().filter(|name| !hidden.contains(name));
        let mut warnings: Vec<_> = unused_inputs(absent.iter().copied(), used).collect();
        for (warning, name) in warnings.iter_mut().zip(absent).take(MAX_SEARCHES) {
            let declared = self.names.iter().filter(|(_, may_declare)| **may_declare);
            let own = || nearest(name, declared.map(|(name, _)| &**name)).map(own_name_hint);
            warning.help = warning.help.take().or_else(own);
        }
        let hiding = unused_inputs(hidden.iter().copied(), std::iter::empty()).zip(&hidden);
        warnings.extend(hiding.map(|(warning, name)| warning.with_help(own_name_hint(name))));
        warnings
    }

    /// A warning for each of the `logical` variables that has the name of something that the text declares.
    pub(super) fn out_of_scope(&self, logical: &[(Symbol, Span)]) -> Vec<Diagnostic> {
        let mut seen = FxHashSet::default();
        let declared = logical
            .iter()
            .filter(|(name, _)| self.names.get(name) == Some(&true) && seen.insert(name));
        let warning = |(name, at): &(Symbol, Span)| {
            let message = format!(
                "the program's `{name}` is not visible here, so this is a logical variable"
            );
            Diagnostic::new(message, *at)
                .with_help("move the assertion, or give the logical variable another name")
        };
        declared.take(MAX_ERRORS).map(warning).collect()
    }
}

fn own_name_hint(name: &str) -> String {
    format!(
        "the program declares its own `{name}`: only a name that it does not declare can be set"
    )
}

/// Whether a statement of the phrase starts with a name and `=`.
fn has_mistaken_assignment(phrase: &str) -> bool {
    let (mut starts_statement, mut follows_target) = (true, false);
    readable_tokens(phrase).any(|(kind, token, _)| {
        let found = follows_target && token == "=";
        follows_target = starts_statement && kind == Kind::Word;
        starts_statement = matches!(token, ";" | "(" | "then" | "else" | "do" | "in");
        found
    })
}
