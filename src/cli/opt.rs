//! `metacomp opt`.

use std::num::ParseIntError;
use std::path::PathBuf;
use std::str::FromStr;

use metacomp::lang::little::{Rewrite, Tree, WellTyped};
use metacomp::lang::{Lang, Options};
use metacomp::syntax::Tokens;
use metacomp::verify::Trials;

use crate::fmt::Width;
use crate::input::{Input, Opened};
use crate::report::{self, Done, Status};

/// A bound on a token's share of the trees, and of the stack that a long sum is walked on.
const BYTES_PER_TOKEN: usize = 1200;

/// The `#!` line of `text` and a line end, or nothing. A tree does not hold it.
fn interpreter_line(text: &str) -> String {
    let mut lines = text.split(['\n', '\r', '\u{85}', '\u{2028}', '\u{2029}']);
    let first = lines.next().filter(|line| line.starts_with("#!"));
    first.map_or_else(String::new, |line| format!("{line}\n"))
}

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
    /// Keep every `begin .. end` that the rules of constant propagation make
    #[arg(long, conflicts_with = "rewriting")]
    exact: bool,
    /// Rewrite by this rule instead: 'if to if not', 'trivial if', or one of --rules; repeatable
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
    pub fn execute(&self) -> Done {
        let opened = self.input.open(false)?;
        if opened.lang != Lang::Little {
            return Err(report::usage(format_args!(
                "opt takes a little program, not {}",
                opened.lang
            )));
        }
        // Tokens that cannot be read are the parser's to report.
        if let Ok(tokens) = Tokens::new(opened.source.text(), []) {
            opened.accept(tokens.check_memory(BYTES_PER_TOKEN))?;
        }
        let program = opened.accept(WellTyped::load(opened.source.text(), &Options::default()))?;
        let result = if self.rules.is_some() || !self.rule.is_empty() {
            let rules = self.chosen_rules()?;
            rules.iter().try_for_each(|rule| self.test(rule))?;
            rules
                .iter()
                .try_fold(program.tree().clone(), |tree, rule| {
                    self.rewrite(&opened, rule, &tree)
                })?
        } else {
            let propagated = program.tree().propagate_constants();
            if self.exact {
                propagated
            } else {
                propagated.flattened()
            }
        };
        let formatted = opened.accept(result.format(self.width.layout()))?;
        report::emit(interpreter_line(opened.source.text()) + &formatted)
    }

    fn chosen_rules(&self) -> Done<Vec<Rewrite>> {
        let mut known = Vec::new();
        if let Some(file) = &self.rules {
            let opened = Input {
                file: file.clone(),
                lang: Some(Lang::Little),
            }
            .open_with(Default::default(), |_, text| {
                Rewrite::parse(text).is_ok_and(|rules| !rules.is_empty())
            })?;
            known = opened.accept(Rewrite::parse(opened.source.text()))?;
        }
        if self.rule.is_empty() {
            return if known.is_empty() {
                Err(report::usage("the file of rules has none"))
            } else {
                Ok(known)
            };
        }
        known.extend(Rewrite::shipped());
        let named = |name: &String| {
            known
                .iter()
                .find(|rule| rule.name() == name)
                .cloned()
                .ok_or_else(|| {
                    let names: Vec<_> = known
                        .iter()
                        .map(|rule| format!("'{}'", rule.name()))
                        .collect();
                    report::usage(format_args!(
                        "there is no rule '{name}': choose from {}",
                        names.join(", ")
                    ))
                })
        };
        self.rule.iter().map(named).collect()
    }

    fn test(&self, rule: &Rewrite) -> Done {
        let Some(cases) = self.test else {
            return Ok(());
        };
        let found = rule.check_soundness(&Trials::default().cases(cases).seed(self.seed));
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

    fn rewrite(&self, opened: &Opened, rule: &Rewrite, tree: &Tree) -> Done<Tree> {
        let rewritten = match &self.at {
            None => rule.apply_everywhere(tree),
            Some(TreePath(path)) => rule.apply_at(tree, path).ok_or_else(|| {
                let dotted = |path: &Vec<usize>| {
                    path.iter()
                        .map(usize::to_string)
                        .collect::<Vec<_>>()
                        .join(".")
                };
                let places: Vec<_> = rule.places(tree, 10).iter().map(dotted).collect();
                let advice = match &places[..] {
                    [] => "or anywhere else".to_owned(),
                    _ => format!("but it does at {}", places.join(", ")),
                };
                report::usage(format_args!(
                    "'{}' does not apply at {}, {advice}",
                    rule.name(),
                    dotted(path)
                ))
            })?,
        };
        let checked = WellTyped::check(rewritten).inspect_err(|_| {
            report::complain(format_args!("after rewriting by '{}':", rule.name()))
        });
        Ok(opened.accept(checked)?.tree().clone())
    }
}
