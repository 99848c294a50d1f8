//! A program and its contract, proved in rounds that unroll recursion ever deeper.

use std::cell::RefCell;
use std::rc::Rc;
use std::time::{Duration, Instant};

use super::answer::Answer;
use super::exploration::{Exploration, Unrolling};
use super::formula::{FALSE, Formula, Node, TRUE};
use super::solver::{Solver, Theory, solve};
use super::symbolic::{Shared, Staged};
use super::verdict::{Obstacle, ProveError, Verdict};
use super::word::Word;
use crate::syntax::Diagnostic;
use crate::target::{Scalar, Sort, Variable};

/// Shallow rounds come first, because they find shallow counterexamples quickly.
const ROUNDS: [Unrolling; 3] = [
    Unrolling {
        levels: 24,
        calls: 300,
    },
    Unrolling {
        levels: 160,
        calls: 2500,
    },
    Unrolling {
        levels: 1100,
        calls: 6000,
    },
];

/// The solver's time in a round that has cut off some runs, and so may well prove nothing.
const GLANCE: Duration = Duration::from_millis(1500);

/// The verification conditions of one round, as sets of starting states.
struct Conditions {
    admitted: Formula,
    failing: Formula,
    unfollowed: Formula,
    /// The starting values, with bounds that hold in all three.
    start: Vec<Word>,
}

/// A program and its contract, after their static parts.
///
/// The body runs on `cells`. A clause runs on the current cells, the starting ones and the result.
pub(crate) struct Obligation<'a> {
    pub(crate) cells: &'a [Variable],
    pub(crate) requires: Vec<Staged>,
    pub(crate) body: Staged,
    pub(crate) ensures: Vec<Staged>,
}

impl Obligation<'_> {
    /// The solver is not trusted to refute: `replay` runs the program from the state that it
    /// suggests, and gives the verdict.
    pub(crate) fn prove(
        &self,
        timeout: Duration,
        replay: impl Fn(Vec<Scalar>) -> Result<Verdict, Diagnostic>,
    ) -> Result<Verdict, ProveError> {
        let deadline = Instant::now() + timeout.min(Duration::from_secs(1 << 20));
        for unrolling in ROUNDS {
            if let Some(verdict) = self.round(unrolling, deadline, &replay)? {
                return Ok(verdict);
            }
        }
        Ok(Verdict::Undecided(Obstacle::TooLarge))
    }

    /// `None` if a deeper round may do better.
    fn round(
        &self,
        unrolling: Unrolling,
        deadline: Instant,
        replay: impl Fn(Vec<Scalar>) -> Result<Verdict, Diagnostic>,
    ) -> Result<Option<Verdict>, ProveError> {
        let time = deadline.saturating_duration_since(Instant::now()) / 2;
        let exploration = Exploration::new(
            unrolling,
            Instant::now() + time,
            Solver::start(Theory::Integers, time)?,
        );
        let is_deepest = ROUNDS.last() == Some(&unrolling);
        let shared = Rc::new(RefCell::new(exploration));
        let Conditions {
            admitted,
            failing,
            unfollowed,
            start,
        } = self.conditions(&shared);
        let exploration = shared.borrow();
        let solve = |goal, time| {
            solve(
                &exploration.formulas,
                goal,
                &start,
                deadline.min(Instant::now() + time),
            )
        };
        let left_out = solve(unfollowed, time / 2)?;
        let is_complete = matches!(left_out, Answer::Impossible);
        Ok(Some(
            match solve(failing, if is_complete { 2 * time } else { GLANCE })? {
                Answer::Possible(words) => replay(self.starting_state(words))?,
                Answer::Impossible if is_complete => match solve(admitted, GLANCE)? {
                    Answer::Impossible => Verdict::Vacuous,
                    _ => Verdict::Proved,
                },
                _ if is_complete => Verdict::Undecided(Obstacle::Timeout),
                _ => match exploration.exhausted {
                    Some(obstacle) => Verdict::Undecided(obstacle),
                    // With more time the solver may show that no run was cut off.
                    None if is_deepest && matches!(left_out, Answer::Unknown) => {
                        Verdict::Undecided(Obstacle::Timeout)
                    }
                    None => return Ok(None),
                },
            },
        ))
    }

    fn conditions(&self, shared: &Shared) -> Conditions {
        let cells = self.cells.iter().enumerate();
        let start = cells.map(|(index, cell)| match cell.sort {
            Sort::Boolean => Word::truth(shared.borrow_mut().formulas.make(Node::Boolean(index))),
            _ => Word::integer(shared.borrow_mut().formulas.make(Node::Integer(index))),
        });
        let unbounded: Vec<_> = start.collect();
        let mut start = unbounded.clone();
        // Each clause runs on its own copy of the cells, so its assignments are forgotten.
        let truth = |clause: &Staged, cells: &[Word], start: &[Word], result| {
            let value = clause.run([cells, start, &[result]].concat(), shared);
            value.map_or(FALSE, |(value, _)| value.settled().formula)
        };
        for clause in &self.requires {
            let holds = truth(clause, &start, &start, Word::known(0));
            let exploration = &mut *shared.borrow_mut();
            // A state in which `requires` faults does not meet it.
            let met = exploration
                .formulas
                .and_not(holds, std::mem::replace(&mut exploration.faulted, FALSE));
            exploration.path = exploration.formulas.and(exploration.path, met);
            for fact in exploration.formulas.facts(holds) {
                start
                    .iter_mut()
                    .for_each(|word| word.learn(fact, &exploration.formulas));
            }
        }
        let admitted = shared.borrow().path;
        let bounds = if shared.borrow().cut == FALSE {
            start.clone()
        } else {
            unbounded
        };
        if let Some((result, cells)) = self.body.run(start.clone(), shared) {
            for clause in &self.ensures {
                let holds = truth(clause, &cells, &start, result);
                let exploration = &mut *shared.borrow_mut();
                let fails = exploration.formulas.and_not(TRUE, holds);
                exploration.fault_if(fails);
            }
        }
        let exploration = &mut *shared.borrow_mut();
        // Each way to fail includes `requires`. Said once more, it gives the solver its bounds at once.
        let failing = exploration.formulas.and(admitted, exploration.faulted);
        Conditions {
            admitted,
            failing,
            unfollowed: exploration.cut,
            start: bounds,
        }
    }

    /// A cell that the solver does not mention keeps its declared value.
    fn starting_state(&self, words: Vec<(usize, i64)>) -> Vec<Scalar> {
        let declared = self.cells.iter().map(|cell| cell.sort.read(cell.initial));
        let mut start: Vec<_> = declared.collect();
        for (index, word) in words {
            start[index] = self.cells[index].sort.read(word);
        }
        start
    }
}
