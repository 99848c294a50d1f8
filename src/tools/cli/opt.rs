//! The command `opt`.

use std::num::ParseIntError;
use std::path::PathBuf;
use std::rc::Rc;
use std::str::FromStr;

use super::fmt::Width;
use super::input::Input;
use super::languages::Languages;
use super::reading::Reading;
use super::report::{self, Done, Status};
use crate::frontend::{Frontend, LoadError, RewriteRule};
use crate::syntax::Source;
use crate::verify::Trials;

/// The indices of the children that lead from the root to a subtree.
#[derive(Clone)]
struct TreePath(Vec<usize>);

impl FromStr for TreePath {
    type Err = ParseIntError;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        text.split_terminator('.')
            .map(str::parse)
            .collect::<Result<_, _>>()
            .map(Self)
    }
}

#[derive(clap::Args)]
#[command(group(clap::ArgGroup::new("rewriting").args(["rule", "rules"]).multiple(true)))]
pub struct Opt {
    #[command(flatten)]
    input: Input,
    /// Print exactly what the optimiser makes, and do not tidy it
    #[arg(long, conflicts_with = "rewriting")]
    exact: bool,
    /// Rewrite by this rule instead: one of the language's own or of --rules; repeatable
    #[arg(long, value_name = "NAME")]
    rule: Vec<String>,
    /// A file of rewrite rules. Without --rule, each is applied in turn
    #[arg(long, value_name = "FILE")]
    rules: Option<PathBuf>,
    /// Rewrite only the subtree at this path, such as 1.0, and not everywhere
    #[arg(long, value_name = "PATH", requires = "rewriting")]
    at: Option<TreePath>,
    /// First test each rule's soundness on N generated programs
    #[arg(long, value_name = "N", requires = "rewriting", value_parser = clap::value_parser!(u64).range(1..))]
    test: Option<u64>,
    /// The seed of the generated programs
    #[arg(long, value_name = "S", requires = "test", default_value_t = 0)]
    seed: u64,
    #[command(flatten)]
    width: Width,
}

impl Opt {
    pub fn execute(&self, languages: Languages<'_>) -> Done {
        let mut opened = self.input.open(languages, false)?;
        let layout = self.width.layout();
        if self.rules.is_none() && self.rule.is_empty() {
            let optimised = opened
                .language
                .optimise(opened.source.text(), self.exact, layout);
            return report::emit(opened.accept(optimised)?);
        }
        let rules = self.chosen_rules(languages, opened.language)?;
        opened.check(&Reading::default())?;
        rules.iter().try_for_each(|rule| self.test(&**rule))?;
        let path = self.at.as_ref().map(|TreePath(path)| &path[..]);
        for rule in rules {
            let rewritten = rule.apply(opened.source.text(), path, layout);
            if matches!(rewritten, Err(LoadError::Rejected(_))) {
                report::complain(format_args!("after rewriting by '{}':", rule.name()));
            }
            opened.source = Source::new(opened.source.name(), &opened.accept(rewritten)?);
        }
        report::emit(opened.source.text())
    }

    fn chosen_rules(
        &self,
        languages: Languages<'_>,
        language: &dyn Frontend,
    ) -> Done<Vec<Rc<dyn RewriteRule>>> {
        let mut known = Vec::new();
        if let Some(file) = &self.rules {
            let input = Input {
                file: file.clone(),
                lang: Some(language.name().to_owned()),
            };
            let opened = input.open_rules(languages, language)?;
            let defined = opened.accept(language.parse_rewrite_rules(opened.source.text()))?;
            known.extend(defined.into_iter().map(Rc::from));
        }
        if self.rule.is_empty() {
            return if known.is_empty() {
                Err(report::usage("the file of rules has none"))
            } else {
                Ok(known)
            };
        }
        known.extend(language.rewrite_rules().into_iter().map(Rc::from));
        if known.is_empty() {
            return Err(report::usage(format_args!(
                "{} has no rewrite rules",
                language.name()
            )));
        }
        self.rule.iter().map(|name| named(name, &known)).collect()
    }

    fn test(&self, rule: &dyn RewriteRule) -> Done {
        let Some(cases) = self.test else {
            return Ok(());
        };
        let Some(found) = rule.test(&Trials::default().cases(cases).seed(self.seed)) else {
            return Err(report::usage(format_args!(
                "'{}' cannot be tested",
                rule.name()
            )));
        };
        if found.passed() {
            report::complain(format_args!(
                "'{}' keeps the results of {} programs",
                rule.name(),
                found.agreed
            ));
            return Ok(());
        }
        report::complain(format_args!("'{}': {found}", rule.name()));
        Err(if found.counterexample.is_some() {
            Status::Counterexample
        } else {
            Status::Rejected
        })
    }
}

fn named(name: &str, known: &[Rc<dyn RewriteRule>]) -> Done<Rc<dyn RewriteRule>> {
    let found = known.iter().find(|rule| rule.name() == name);
    found.cloned().ok_or_else(|| {
        let names: Vec<_> = known
            .iter()
            .map(|rule| format!("'{}'", rule.name()))
            .collect();
        report::usage(format_args!(
            "there is no rule '{name}': choose from {}",
            names.join(", ")
        ))
    })
}
