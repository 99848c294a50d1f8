//! Tells a symbolic run which of its paths are dead, so that it stops unrolling there.

use std::time::{Duration, Instant};

use rustc_hash::FxHashSet;

use super::encoding::{Encoding, Theory};
use super::process::Process;
use super::{time_limit, verdict};
use crate::prove::logic::{Formula, Formulas};

const CHECK_TIME: Duration = Duration::from_millis(200);

/// A solver of its own, which is told of each node once, since each path extends an earlier one.
pub(in crate::prove) struct Pruner {
    /// It is started for the first question, and not again if it fails.
    process: Option<Option<Process>>,
    told: FxHashSet<usize>,
    deadline: Instant,
}

impl Pruner {
    pub(in crate::prove) fn new(deadline: Instant) -> Self {
        Self {
            process: None,
            told: FxHashSet::default(),
            deadline,
        }
    }

    /// Whether `path` is soon found impossible. A solver that fails rules nothing out, which is safe.
    pub(in crate::prove) fn rules_out(&mut self, formulas: &Formulas, path: Formula) -> bool {
        let lifetime = self.deadline.saturating_duration_since(Instant::now());
        let running = self
            .process
            .get_or_insert_with(|| Process::start(lifetime).ok());
        let Some(process) = running else {
            return false;
        };
        let encoding = Encoding {
            formulas,
            theory: Theory::Loose,
        };
        let new = formulas.parts_of(path, |index| !self.told.contains(&index));
        let (declarations, assumed) = (encoding.declarations(&new), encoding.truth(path));
        process.tell(format!(
            "{}{declarations}(check-sat-assuming ({assumed}))\n",
            time_limit(CHECK_TIME)
        ));
        self.told.extend(new);
        let answer = verdict(process, CHECK_TIME);
        running.take_if(|_| answer.is_err());
        matches!(answer, Ok(Some(false)))
    }
}
