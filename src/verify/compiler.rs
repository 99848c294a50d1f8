//! Checking a compiler block by block, and finding the block to blame.

use std::collections::BTreeSet;
use std::fmt;
use std::rc::Rc;

use super::linked::{Found, Linked, STANDARD};
use super::trials::Verdict;
use super::watch::{Visits, refused};
use super::{
    Breach, Disagreement, Productions, Readings, Report, Sample, Specification, Trials, Violation,
    restart,
};
use crate::program::{Mode, Program};
use crate::syntax::Diagnostic;

type Load = Box<dyn Fn(&Sample) -> Result<Program, String>>;

/// A compiler made of blocks, and the standard semantics `S[-]` that it must agree with.
///
/// ```
/// use metacomp::lang::{Lang, Options};
/// use metacomp::stage::Choice;
/// use metacomp::verify::{Compiler, Productions, Specification, Trials};
///
/// let folding = Compiler::new(
///     Productions::thesis(),
///     |sample| Lang::Src.load(sample.text(), &sample.into()),
///     |sample| Lang::Src.load(sample.text(), &Options::from(sample).with(Choice::ConstantFolding)),
/// );
/// let report = folding.check(Specification::Exp, &Trials::default().cases(20));
/// assert!(report.passed(), "{report}");
/// ```
pub struct Compiler {
    productions: Productions,
    standard: Load,
    compiled: Load,
}

impl Compiler {
    /// `standard` loads a program with the blocks that define its meaning, and `compiled` with the
    /// variants and the direct generators to check. For a new block the two may be the same.
    pub fn new<E: fmt::Display>(
        productions: Productions,
        standard: impl Fn(&Sample) -> Result<Program, E> + 'static,
        compiled: impl Fn(&Sample) -> Result<Program, E> + 'static,
    ) -> Self {
        Self {
            productions,
            standard: Box::new(move |sample| standard(sample).map_err(|error| error.to_string())),
            compiled: Box::new(move |sample| compiled(sample).map_err(|error| error.to_string())),
        }
    }

    /// Checks the specification on generated programs.
    ///
    /// A program passes if it has the standard outcome and no phrase in it commits a [`Breach`].
    pub fn check(&self, specification: Specification, trials: &Trials) -> Report<Violation> {
        let blocks = specification.blocks();
        let root = blocks.as_ref().and_then(|blocks| blocks.first().copied());
        // The thesis's blocks have subterms, which give them their contexts. Another may have none.
        let narrow = match specification {
            Specification::Of(_) => Productions::containing,
            _ => Productions::rooted_in,
        };
        let samples = root.into_iter().fold(self.productions.clone(), narrow);
        trials.search(&samples, &|sample| {
            self.judge(sample, blocks.as_deref(), trials)
                .unwrap_or_else(|early| early)
        })
    }

    fn judge(
        &self,
        sample: &Sample,
        blocks: Option<&[&'static str]>,
        trials: &Trials,
    ) -> Result<Verdict<Violation>, Verdict<Violation>> {
        let (standard, settings) = (
            (self.standard)(sample).map_err(Verdict::unloaded)?,
            trials.settings(),
        );
        let visits = Visits::of(&standard, &settings, trials.steps()).ok_or(Verdict::TooLong)?;
        let expected = standard.run(Mode::Staged, &settings);
        let compiled = (self.compiled)(sample).map_err(|reason| {
            let outcomes = [expected.clone(), refused(Diagnostic::unplaced(reason))];
            by_place(
                sample,
                (
                    Breach::Meaning(Disagreement::new([STANDARD, "staged"], outcomes)),
                    None,
                ),
            )
        })?;
        let steps = visits.allowance();
        let linked = Linked {
            sample: Rc::new(sample.clone()),
            standard,
            compiled,
            expected,
            settings,
            steps,
        };

        let written: BTreeSet<_> = sample.nodes.iter().map(|node| node.block).collect();
        let suspects: Vec<_> = written
            .into_iter()
            .filter(|block| blocks.is_none_or(|blocks| blocks.contains(block)))
            .collect();
        linked
            .check(&suspects)
            .map_err(|found| blame(&linked, suspects, found))?;
        if blocks.is_none() {
            let compared = Readings::of(&linked.compiled).compare_within(&linked.settings, steps);
            compared
                .and_then(|_| restart::compare(&linked.compiled, &linked.settings, trials.steps()))
                .map_err(|disagreement| by_place(sample, (Breach::Meaning(disagreement), None)))?;
        }
        Ok(Verdict::Agreed(Box::new(linked.expected), visits))
    }
}

/// Clears each suspect without which the program still fails.
fn blame(linked: &Linked, mut blocks: Vec<&'static str>, mut found: Found) -> Verdict<Violation> {
    for suspect in blocks.clone() {
        let others: Vec<_> = blocks
            .iter()
            .copied()
            .filter(|&block| block != suspect)
            .collect();
        if let Err(still) = linked.check(&others) {
            (blocks, found) = (others, still);
        }
    }
    if blocks.is_empty() {
        by_place(&linked.sample, found)
    } else {
        Verdict::Failed(Violation {
            blocks,
            breach: found.0,
        })
    }
}

/// For a failure that no swap of blocks removes: blames the phrase that was seen to commit it, or
/// else the root. Once the program is shrunk, its subterms pass on their own.
fn by_place(sample: &Sample, (breach, at): Found) -> Verdict<Violation> {
    let node = at
        .and_then(|at| sample.around(at).next())
        .or(sample.nodes.last());
    Verdict::Failed(Violation {
        blocks: node.map(|node| node.block).into_iter().collect(),
        breach,
    })
}

impl fmt::Debug for Compiler {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_struct("Compiler")
            .field("productions", &self.productions)
            .finish_non_exhaustive()
    }
}
