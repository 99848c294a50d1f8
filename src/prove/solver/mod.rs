//! Asks Z3 whether a formula can hold.

mod encoding;
mod process;
mod pruner;
mod search;

use std::fmt::Write;
use std::io;
use std::time::{Duration, Instant};

pub(super) use self::pruner::Pruner;

use self::encoding::{Encoding, Theory, given_value};
use self::process::{Process, Silence};
use self::search::search;
use super::logic::{FALSE, Formula, Formulas, Model, Node, Word};
use crate::target::Comparison;

/// Whether some values of its unknowns make a formula true.
pub(super) enum Answer {
    Possible(Model),
    Impossible,
    Unknown,
}

#[derive(Clone, Copy)]
struct Strategy {
    theory: Theory,
    /// Whether the goal is one term, and not a constant for each node.
    is_one_term: bool,
    /// The command that decides it: Z3's incremental core, or tactics that simplify the whole problem first.
    check: &'static str,
}

const CORE: &str = "(check-sat)";
const TACTICS: &str = "(check-sat-using default)";

const fn strategy(theory: Theory, is_one_term: bool, check: &'static str) -> Strategy {
    Strategy {
        theory,
        is_one_term,
        check,
    }
}

/// No one of them is best at products of variables, so each gets a turn.
const STRATEGIES: [Strategy; 5] = [
    strategy(Theory::Loose, true, CORE),
    strategy(Theory::Integers, false, CORE),
    strategy(Theory::Loose, true, TACTICS),
    strategy(Theory::Integers, false, TACTICS),
    strategy(Theory::BitVectors, false, TACTICS),
];

/// How long after its own limit a solver is waited for. It does not look at the clock while it reads.
const GRACE: Duration = Duration::from_millis(500);

/// A large formula takes this much more for each node, however easy it is.
const TIME_PER_NODE: Duration = Duration::from_micros(100);

/// After so many failures in a row, the solver is not started again.
const MAX_FAILURES: usize = 3;

/// A model is small if no unknown is further from 0.
pub(super) const SMALL: i64 = 64;

pub(super) struct Solver {
    process: Option<Process>,
    deadline: Instant,
    /// Why it last failed to answer, if it ever did.
    pub(super) failure: Option<String>,
    failures: usize,
}

impl Solver {
    /// A solver that gives no answer after `deadline`.
    pub(super) fn start(deadline: Instant) -> io::Result<Self> {
        let mut solver = Self {
            process: None,
            deadline,
            failure: None,
            failures: 0,
        };
        solver.process = Some(Process::start(solver.time_left())?);
        Ok(solver)
    }

    /// Whether it answers a first, easy question rightly.
    pub(super) fn works(&mut self) -> bool {
        let deadline = self.deadline;
        let answer = self.converse(|process| {
            process.tell(format!("(set-option :produce-models true)\n{CORE}\n"));
            match process.line(deadline)?.as_str() {
                "sat" => Ok(()),
                other => Err(Silence::unexpected(other)),
            }
        });
        answer.is_some()
    }

    pub(super) fn time_left(&self) -> Duration {
        self.deadline.saturating_duration_since(Instant::now())
    }

    /// Whether asking is of no more use.
    pub(super) fn is_spent(&self) -> bool {
        self.time_left().is_zero() || self.failures >= MAX_FAILURES
    }

    /// Gives each strategy a `turn`, until one decides whether `goal` can hold. It cannot where one of the
    /// `bounded` unknowns is outside its bounds.
    pub(super) fn solve(
        &mut self,
        formulas: &Formulas,
        goal: Formula,
        bounded: &[Word],
        turn: Duration,
    ) -> Answer {
        let mut is_loose_wrong = false;
        for (index, strategy) in STRATEGIES.into_iter().enumerate() {
            let answer = match strategy.theory {
                Theory::Loose if is_loose_wrong => continue,
                Theory::BitVectors if formulas.is_unbounded => continue,
                _ => self.ask(formulas, goal, strategy, turn),
            };
            match answer {
                Answer::Possible(mut model) if strategy.theory == Theory::Loose => {
                    if model.satisfies(formulas, goal) {
                        return Answer::Possible(model);
                    }
                    is_loose_wrong = true;
                }
                Answer::Unknown if index == 1 => {
                    match search(formulas, goal, bounded, self.deadline) {
                        Answer::Unknown => {}
                        decided => return decided,
                    }
                }
                Answer::Unknown => {}
                decided => return decided,
            }
        }
        Answer::Unknown
    }

    /// [`solve`](Self::solve), with a model whose numbers are [small](SMALL) if one is found soon. It is easier
    /// to read, its run is shorter, and it may be found where the solver is lost among all the integers.
    pub(super) fn solve_small(
        &mut self,
        formulas: &mut Formulas,
        goal: Formula,
        bounded: &[Word],
        turn: Duration,
    ) -> Answer {
        let answer = self.solve(formulas, goal, bounded, turn);
        match &answer {
            Answer::Impossible => return answer,
            Answer::Possible(model) if model.magnitude() <= SMALL as u128 => return answer,
            Answer::Possible(_) | Answer::Unknown => {}
        }
        let mut small = goal;
        for index in formulas.parts_of(goal, |_| true) {
            if let Node::Integer(..) = formulas.nodes[index] {
                for (comparison, bound) in [
                    (Comparison::GreaterOrEqual, -SMALL),
                    (Comparison::LessOrEqual, SMALL),
                ] {
                    let within =
                        formulas.relate(comparison, Formula::Node(index), Formula::Known(bound));
                    small = formulas.and(small, within);
                }
            }
        }
        match self.ask(formulas, small, STRATEGIES[1], turn) {
            found @ Answer::Possible(_) => found,
            _ => answer,
        }
    }

    /// Whether the first strategy finds `goal` impossible within `time`.
    pub(super) fn soon_rules_out(
        &mut self,
        formulas: &Formulas,
        goal: Formula,
        time: Duration,
    ) -> bool {
        matches!(
            self.ask(formulas, goal, STRATEGIES[0], time),
            Answer::Impossible
        )
    }

    fn ask(
        &mut self,
        formulas: &Formulas,
        goal: Formula,
        strategy: Strategy,
        time: Duration,
    ) -> Answer {
        match goal {
            FALSE => return Answer::Impossible,
            Formula::Known(_) => return Answer::Possible(Model::default()),
            Formula::Node(_) if self.is_spent() => return Answer::Unknown,
            Formula::Node(_) => {}
        }
        let nodes = formulas.parts_of(goal, |_| true);
        let time = (time + TIME_PER_NODE.mul_f64(nodes.len() as f64)).min(self.time_left());
        let encoding = Encoding {
            formulas,
            theory: strategy.theory,
        };
        let mut text = format!("(push)\n{}", time_limit(time));
        if strategy.is_one_term {
            text += &encoding.as_one_term(&nodes, goal);
        } else {
            let _ = writeln!(
                text,
                "{}(assert {})",
                encoding.declarations(&nodes),
                encoding.truth(goal)
            );
        }
        let _ = writeln!(text, "{}", strategy.check);
        let unknowns: Vec<_> = nodes
            .into_iter()
            .filter(|&index| formulas.nodes[index].is_unknown())
            .collect();
        let answer = self.converse(|process| {
            process.tell(text);
            let answer = match verdict(process, time)? {
                Some(true) => Answer::Possible(model(process, &unknowns)?),
                Some(false) => Answer::Impossible,
                None => Answer::Unknown,
            };
            process.tell("(pop)\n".to_owned());
            Ok(answer)
        });
        answer.unwrap_or(Answer::Unknown)
    }

    /// A solver that gives no answer is ended, and the next exchange starts another.
    fn converse<T>(
        &mut self,
        exchange: impl FnOnce(&mut Process) -> Result<T, Silence>,
    ) -> Option<T> {
        let started = self
            .process
            .take()
            .map_or_else(|| Process::start(self.time_left()), Ok);
        let answered = started
            .map_err(|error| Silence::Failed(error.to_string()))
            .and_then(|mut process| {
                let answer = exchange(&mut process)?;
                self.process = Some(process);
                Ok(answer)
            });
        match answered {
            Ok(answer) => {
                self.failures = 0;
                return Some(answer);
            }
            Err(Silence::Late) => {}
            Err(Silence::Failed(cause)) => {
                (self.failure, self.failures) = (Some(cause), self.failures + 1)
            }
        }
        None
    }
}

fn time_limit(time: Duration) -> String {
    format!(
        "(set-option :timeout {})\n",
        time.as_millis().clamp(1, 1 << 30)
    )
}

/// The answer to a check that has so much `time`: whether the goal can hold, if the solver can tell.
fn verdict(process: &mut Process, time: Duration) -> Result<Option<bool>, Silence> {
    match process.line(Instant::now() + time + GRACE)?.as_str() {
        "sat" => Ok(Some(true)),
        "unsat" => Ok(Some(false)),
        "unknown" => Ok(None),
        // Its limit has struck outside a check.
        other if other == "timeout" || other.contains("canceled") => Err(Silence::Late),
        other => Err(Silence::unexpected(other)),
    }
}

fn model(process: &mut Process, unknowns: &[usize]) -> Result<Model, Silence> {
    let questions = unknowns
        .iter()
        .map(|index| format!("(get-value (n{index}))\n"));
    process.tell(questions.collect());
    let mut given = Vec::new();
    for _ in unknowns {
        // A long number gets a line of its own.
        let mut answer = String::new();
        while answer.is_empty() || answer.matches('(').count() > answer.matches(')').count() {
            answer = format!("{answer}{} ", process.line(Instant::now() + 4 * GRACE)?);
            if answer.len() > 1 << 20 {
                return Err(Silence::unexpected(&answer));
            }
        }
        given.push(given_value(&answer).ok_or_else(|| Silence::unexpected(&answer))?);
    }
    Ok(Model::new(given))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::target::Operator;

    const EDGES: [i64; 8] = [i64::MIN, -7, -1, 0, 2, 7, 3_037_000_500, i64::MAX];

    #[test]
    #[ignore = "needs z3"]
    fn both_theories_have_the_arithmetic_of_the_machine() {
        let mut formulas = Formulas::default();
        let mut differs = FALSE;
        let mut expect = |node, value: i64| {
            let computed = formulas.make(node);
            let wrong = formulas.make(Node::Compare(
                Comparison::NotEqual,
                computed,
                Formula::Known(value),
            ));
            differs = formulas.or(differs, wrong);
        };
        for (left, right) in EDGES
            .into_iter()
            .flat_map(|left| EDGES.map(|right| (left, right)))
        {
            let (first, second) = (Formula::Known(left), Formula::Known(right));
            for &operator in Operator::ALL {
                let result = operator.apply(left, right);
                result
                    .into_iter()
                    .for_each(|result| expect(Node::Binary(operator, first, second), result));
                if !matches!(operator, Operator::Divide | Operator::Remainder) {
                    expect(
                        Node::Overflows(operator, first, second),
                        result.is_none().into(),
                    );
                }
            }
            for &comparison in Comparison::ALL {
                expect(
                    Node::Compare(comparison, first, second),
                    comparison.holds(left, right).into(),
                );
            }
        }
        let input = formulas.unknown_integer(Some(i64::MIN), Some(i64::MAX));
        let is_least = formulas.make(Node::Compare(
            Comparison::Less,
            input,
            Formula::Known(i64::MIN + 1),
        ));
        let time = Duration::from_secs(100);
        let mut solver = Solver::start(Instant::now() + 10 * time).unwrap();
        for strategy in STRATEGIES
            .into_iter()
            .filter(|each| each.theory != Theory::Loose)
        {
            let mut decide = |goal| solver.ask(&formulas, goal, strategy, time);
            assert!(matches!(decide(differs), Answer::Impossible));
            assert!(
                matches!(decide(is_least), Answer::Possible(model) if model.given(input) == Some(i64::MIN.into()))
            );
        }
    }
}
