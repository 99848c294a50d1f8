//! Tests a rule's soundness in the sense of section 5.1, on generated programs.

use std::collections::HashMap;
use std::fmt;

use proptest::arbitrary::any;
use proptest::collection::vec;
use proptest::strategy::Strategy;

use super::{Pattern, Rewrite, replace_at, visit_places};
use crate::lang::little::{Phylum, Tree, WellTyped, productions};
use crate::lang::{LoadError, Options};
use crate::target::{Outcome, Settings};
use crate::verify::{Report, Sample, Trials, Verdict};

/// How many instances of a pattern are tried in a program, to find one that is well typed.
const ATTEMPTS: usize = 200;
/// At how many places of a program the rule is applied alone.
const PLACES: usize = 8;
/// How many times the original's fuel the rewritten program gets.
const SLOWDOWN: u64 = 100;

/// A rewriting that changes the result of a run that succeeds.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Unsound {
    /// The program after rewriting.
    pub rewritten: Tree,
    /// What the original gives.
    pub expected: Outcome,
    /// What the rewritten one gives, if it is well typed.
    pub found: Result<Outcome, LoadError>,
}

impl fmt::Display for Unsound {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let shown = |outcome: &Outcome| match &outcome.fault {
            Some(fault) => format!("a fault: {fault}"),
            None => outcome.to_string().trim_end().replace('\n', ", "),
        };
        write!(
            formatter,
            "gives {}, but rewritten to\n\n{}\n\n",
            shown(&self.expected),
            self.rewritten
        )?;
        match &self.found {
            Ok(outcome) => write!(formatter, "it gives {}", shown(outcome)),
            Err(error) => write!(formatter, "it is rejected: {error}"),
        }
    }
}

/// The program with a place for an expression of each type, for when it has none that suits.
fn extended(program: &WellTyped) -> Option<Tree> {
    let more = Tree::parse(Phylum::Inst, "begin q := p = q; z := z - 1 end").ok()?;
    let body = more.over([std::slice::from_ref(program.body()), more.children()].concat());
    replace_at(program.tree(), Phylum::Program, &[1], |_, _| Some(body))
}

impl Rewrite {
    /// Tests that a well-typed program whose run succeeds is, after rewriting, well typed and gives
    /// the same result. Each program has an instance of the rule's pattern put into it.
    ///
    /// ```
    /// use metacomp::{lang::little::Rewrite, verify::Trials};
    ///
    /// let rules = Rewrite::parse("
    ///     'swap sum' : plus(*a, *b) : {EXP} --> plus(*b, *a)
    ///     'swap difference' : minus(*a, *b) : {EXP} --> minus(*b, *a)")?;
    /// let trials = Trials::default().cases(50);
    /// assert!(rules[0].check_soundness(&trials).passed());
    /// assert!(rules[1].check_soundness(&trials).counterexample.is_some());
    /// # Ok::<(), metacomp::syntax::Diagnostic>(())
    /// ```
    pub fn check_soundness(&self, trials: &Trials) -> Report<Unsound> {
        let (rule, settings) = (self.clone(), trials.settings());
        let dice = vec(any::<u32>(), 509).no_shrink();
        let samples = (productions(), dice).prop_map(move |(sample, dice)| {
            let mut dice = dice.iter().cycle();
            let mut below =
                |bound: usize| dice.next().map_or(0, |&roll| roll as usize % bound.max(1));
            let host = WellTyped::load(sample.text(), &(&sample).into());
            let mut plant = |host: &Tree| rule.plant(host, &settings, &mut below);
            let planted = host
                .ok()
                .and_then(|host| plant(host.tree()).or_else(|| plant(&extended(&host)?)));
            planted.map_or(sample, |program| Sample::new(program.to_string()))
        });
        trials.search(&samples, &|sample| self.judge(sample, &trials.settings()))
    }

    /// `host` with an instance of the pattern in place of a subtree. The pattern's variables stand
    /// for other subtrees.
    fn plant(
        &self,
        host: &Tree,
        settings: &Settings,
        below: &mut dyn FnMut(usize) -> usize,
    ) -> Option<Tree> {
        let basics = [
            (Phylum::Inst, "begin x := y; end"),
            (Phylum::Inst, "begin end"),
        ];
        let mut pool: Vec<_> = basics
            .iter()
            .filter_map(|(phylum, text)| Tree::parse(*phylum, text).ok())
            .collect();
        let mut paths = Vec::new();
        visit_places(
            host,
            Phylum::Program,
            &mut Vec::new(),
            &mut |subtree, slot, path| {
                pool.push(subtree.clone());
                // The declarations are many, and a value in them is seldom worth replacing.
                let is_declared = path.first() == Some(&0) && Phylum::Exp.includes(self.context);
                if slot.includes(self.context) && !is_declared {
                    paths.push(path.to_vec());
                }
            },
        );
        (0..ATTEMPTS).find_map(|_| {
            let mut chosen = HashMap::new();
            self.pattern.choose(&pool, below, &mut chosen)?;
            let matches = chosen
                .iter()
                .map(|(name, trees)| (*name, &trees[..]))
                .collect();
            let (instance, path) = (
                self.pattern.instantiate(&matches, host.span())?,
                paths.get(below(paths.len()))?,
            );
            let planted = replace_at(host, Phylum::Program, path, |_, slot| {
                instance.is_in(slot).then_some(instance)
            })?;
            self.apply_at(&planted, path)?;
            WellTyped::check(planted.clone())
                .ok()?
                .run(settings)
                .fault
                .is_none()
                .then_some(planted)
        })
    }

    fn judge(&self, sample: &Sample, settings: &Settings) -> Verdict<Unsound> {
        let program = match WellTyped::load(sample.text(), &Options::from(sample)) {
            Ok(program) => program,
            Err(error) => return Verdict::Rejected(error.to_string()),
        };
        let (tree, expected) = (program.tree(), program.run(settings));
        let places = self.places(tree, PLACES);
        if places.is_empty() || expected.fault.is_some() {
            return Verdict::Inapplicable;
        }
        let generous = settings
            .clone()
            .fuel(settings.fuel.unwrap_or(u64::MAX).saturating_mul(SLOWDOWN));
        let singly = places.iter().filter_map(|path| self.apply_at(tree, path));
        for rewritten in singly.chain([self.apply_everywhere(tree)]) {
            let found = WellTyped::check(rewritten.clone()).map(|program| program.run(&generous));
            if found.as_ref() != Ok(&expected) && rewritten.within_limit().is_ok() {
                return Verdict::Failed(Unsound {
                    rewritten,
                    expected,
                    found,
                });
            }
        }
        Verdict::Agreed(Box::new(expected), Default::default())
    }
}

impl Pattern {
    /// Chooses trees from `pool` for its variables.
    fn choose<'a>(
        &'a self,
        pool: &[Tree],
        below: &mut dyn FnMut(usize) -> usize,
        chosen: &mut HashMap<&'a str, Vec<Tree>>,
    ) -> Option<()> {
        let (name, phylum, count) = match self {
            Self::Node(_, parts) => {
                return parts
                    .iter()
                    .try_for_each(|part| part.choose(pool, below, chosen));
            }
            Self::One(name, phylum) => (name, phylum, 1),
            Self::Many(name, phylum) => (name, phylum, below(3)),
        };
        let suitable: Vec<_> = pool.iter().filter(|tree| tree.is_in(*phylum)).collect();
        let trees = (0..count).map(|_| suitable.get(below(suitable.len())).copied().cloned());
        chosen.insert(name, trees.collect::<Option<_>>()?);
        Some(())
    }
}
