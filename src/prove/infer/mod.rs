//! Invariants for the loops that have none.
//!
//! Each starts as strong as can be: every linear equality, and every guess. The solver is asked for a state at the
//! head that breaks it, on entry or after a turn, and whatever that state breaks is given up. What is left when there
//! is no such state is inductive. Guesses with products are tried afterwards and one at a time, since a solver gets lost
//! among many. The result is then proved like an invariant that the program gives, so nothing here is trusted.

mod candidates;
mod hull;
mod text;

use std::time::Duration;

use self::candidates::Vocabulary;
use self::hull::{Equality, Hull};
use self::text::Printer;
use super::logic::{FALSE, Formula, Formulas, Model, TRUE};
use super::proof::{Invariant, ObligationKind};
use super::solver::{Answer, Solver};
use super::symbolic::{Changing, Duty, Exploration, Unexplained};
use crate::target::{Comparison, Operator};

/// The time of each of the solver's strategies for one question.
const TURN: Duration = Duration::from_millis(100);

/// What is looked for. The first that is enough gives the shortest text, soonest.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Ambition {
    Nothing,
    Linear,
    Any,
}

impl Ambition {
    pub(super) const ALL: [Self; 3] = [Self::Nothing, Self::Linear, Self::Any];
}

/// A way to get to a loop's head.
#[derive(Clone, Copy)]
enum Edge {
    Entry,
    Back,
}

const EDGES: [Edge; 2] = [Edge::Entry, Edge::Back];

/// What is still thought to hold at one loop's head.
struct Hypothesis<'a> {
    subject: &'a Unexplained,
    vocabulary: Vocabulary<'a>,
    terms: Vec<Formula>,
    /// How many of the first terms change.
    changing: usize,
    hull: Hull,
    guesses: Vec<Formula>,
    /// The guesses with products, which are not assumed until they are proved.
    waiting: Vec<Formula>,
}

/// Gives the loops of `run` their invariants, and the run the duties to prove them, after the first `own` that it has.
pub(super) fn infer(
    run: &mut Exploration,
    own: usize,
    ambition: Ambition,
    solver: &mut Solver,
) -> Vec<Invariant> {
    let Exploration {
        formulas,
        duties,
        unexplained,
        logical,
        ..
    } = run;
    duties.truncate(own);
    let promises: Vec<_> = duties.iter().filter_map(|duty| duty.holds).collect();
    let mut hypotheses = Vec::new();
    for subject in unexplained.iter() {
        let vocabulary = Vocabulary::of(subject, logical, formulas);
        let (terms, changing) = vocabulary.terms(formulas);
        let mut hypothesis = Hypothesis {
            subject,
            vocabulary,
            terms,
            changing,
            hull: Hull::default(),
            guesses: Vec::new(),
            waiting: Vec::new(),
        };
        if ambition == Ambition::Nothing || solver.is_spent() {
            hypothesis.hull.clear();
        } else {
            let guesses = hypothesis
                .vocabulary
                .guesses(&promises, ambition, formulas)
                .into_iter();
            (hypothesis.guesses, hypothesis.waiting) =
                guesses.partition(|&guess| hypothesis.vocabulary.is_linear(guess, formulas));
        }
        hypothesis.publish(formulas);
        hypotheses.push(hypothesis);
    }
    // An outer loop is noted after those inside it, and they depend on it.
    hypotheses.sort_by_key(|hypothesis| hypothesis.subject.first_node);
    loop {
        let weakened = hypotheses
            .iter_mut()
            .map(|hypothesis| hypothesis.weaken(formulas, solver));
        if weakened.filter(|&is_weaker| is_weaker).count() == 0 || hypotheses.len() == 1 {
            break;
        }
    }
    if ambition == Ambition::Any {
        // One that is proved may be all that another lacked.
        while hypotheses
            .iter_mut()
            .map(|hypothesis| hypothesis.strengthen(formulas, solver))
            .filter(|&is_stronger| is_stronger)
            .count()
            > 0
        {}
    }
    let mut invariants = Vec::new();
    for hypothesis in &hypotheses {
        let (conjuncts, at) = (
            hypothesis.needed_conjuncts(formulas, solver),
            hypothesis.subject.at,
        );
        let whole = formulas.all(conjuncts.iter().copied());
        formulas.define(hypothesis.subject.invariant, whole);
        for (edge, kind) in EDGES.into_iter().zip([
            ObligationKind::InvariantOnEntry,
            ObligationKind::InvariantPreserved,
        ]) {
            let (path, holds) = (
                hypothesis.path(edge),
                Some(hypothesis.along(edge, whole, formulas)),
            );
            duties.push(Duty {
                kind,
                at,
                subject: None,
                path,
                holds,
                view: Default::default(),
            });
        }
        let printer = Printer {
            formulas,
            names: &hypothesis.vocabulary.names,
        };
        let texts = conjuncts.iter().map(|&conjunct| {
            printer
                .conjunct(conjunct)
                .unwrap_or_else(|| "...".to_owned())
        });
        let condition = texts
            .reduce(|earlier, next| format!("{earlier} /\\ {next}"))
            .unwrap_or_else(|| "True".to_owned());
        let invariant = Invariant { at, condition };
        if !invariants.contains(&invariant) {
            invariants.push(invariant);
        }
    }
    invariants
}

impl Hypothesis<'_> {
    fn path(&self, edge: Edge) -> Formula {
        match edge {
            Edge::Entry => self.subject.entered,
            Edge::Back => self.subject.repeated,
        }
    }

    /// What `formula` says of the values that come along `edge`.
    fn along(&self, edge: Edge, formula: Formula, formulas: &mut Formulas) -> Formula {
        let brought = |cell: &Changing| match edge {
            Edge::Entry => (cell.head, cell.first),
            Edge::Back => (cell.head, cell.next),
        };
        formulas.substitute(
            formula,
            &self
                .subject
                .changing
                .iter()
                .map(brought)
                .collect::<Vec<_>>(),
        )
    }

    fn conjuncts(&self, formulas: &mut Formulas) -> Vec<Formula> {
        let Some(equalities) = self.hull.equalities() else {
            return vec![FALSE];
        };
        // The path into the loop knows what holds of the other terms alone.
        let own = equalities
            .iter()
            .filter(|equality| equality[..self.changing].iter().any(|&factor| factor != 0));
        let own: Vec<_> = own
            .filter_map(|equality| self.equation(equality, formulas))
            .collect();
        [&own[..], &self.guesses].concat()
    }

    /// The terms with a negative factor go to the right, so that nothing is subtracted.
    fn equation(&self, equality: &Equality, formulas: &mut Formulas) -> Option<Formula> {
        let mut sides = [None, None];
        for (&factor, &term) in equality
            .iter()
            .zip(self.terms.iter().chain([&TRUE]))
            .filter(|(factor, _)| **factor != 0)
        {
            let size = Formula::Known(factor.unsigned_abs().try_into().ok()?);
            let product = if size == TRUE {
                term
            } else {
                formulas.binary(Operator::Multiply, size, term)
            };
            let side = &mut sides[usize::from(factor < 0)];
            *side = Some(side.map_or(product, |sum| formulas.binary(Operator::Add, sum, product)));
        }
        let [left, right] = sides.map(|side| side.unwrap_or(FALSE));
        Some(formulas.relate(Comparison::Equal, left, right))
    }

    /// Lets the paths through the loop assume it.
    fn publish(&self, formulas: &mut Formulas) -> Formula {
        let conjuncts = self.conjuncts(formulas);
        let whole = formulas.all(conjuncts);
        formulas.is_unbounded = true;
        formulas.define(self.subject.invariant, whole);
        whole
    }

    /// Whether `claim` can fail along `edge`.
    fn ask(
        &self,
        edge: Edge,
        claim: Formula,
        formulas: &mut Formulas,
        solver: &mut Solver,
    ) -> Answer {
        let holds = self.along(edge, claim, formulas);
        let fails = formulas.and_not(self.path(edge), holds);
        solver.solve_small(formulas, fails, &[], TURN)
    }

    /// Gives up what does not hold, until the rest does. Says whether there was any.
    fn weaken(&mut self, formulas: &mut Formulas, solver: &mut Solver) -> bool {
        let first = self.publish(formulas);
        let mut whole = first;
        for edge in EDGES {
            loop {
                let is_broken = match self.ask(edge, whole, formulas, solver) {
                    Answer::Impossible => break,
                    Answer::Possible(mut model) => {
                        self.give_up_what_fails(edge, &mut model, formulas);
                        true
                    }
                    Answer::Unknown => {
                        self.give_up_what_is_hard(edge, formulas, solver);
                        false
                    }
                };
                match std::mem::replace(&mut whole, self.publish(formulas)) == whole {
                    false => {}
                    // The model's numbers are too large to tell what it breaks.
                    true if is_broken => {
                        self.hull.clear();
                        self.guesses.clear();
                        whole = self.publish(formulas);
                    }
                    true => break,
                }
            }
        }
        whole != first
    }

    /// Takes in each waiting guess that is inductive with what is known. Says whether there was any.
    fn strengthen(&mut self, formulas: &mut Formulas, solver: &mut Solver) -> bool {
        let known = self.guesses.len();
        for guess in std::mem::take(&mut self.waiting) {
            self.guesses.push(guess);
            self.publish(formulas);
            if !EDGES
                .into_iter()
                .all(|edge| self.keeps(edge, guess, formulas, solver))
            {
                self.waiting.extend(self.guesses.pop());
            }
        }
        self.publish(formulas);
        self.guesses.len() > known
    }

    fn keeps(
        &self,
        edge: Edge,
        claim: Formula,
        formulas: &mut Formulas,
        solver: &mut Solver,
    ) -> bool {
        matches!(self.ask(edge, claim, formulas, solver), Answer::Impossible)
    }

    fn give_up_what_fails(&mut self, edge: Edge, model: &mut Model, formulas: &mut Formulas) {
        let mut value = |formula| {
            let brought = self.along(edge, formula, formulas);
            model.value(formulas, brought)
        };
        let point: Vec<_> = self.terms.iter().map(|&term| value(term)).collect();
        let kept = self
            .guesses
            .iter()
            .copied()
            .filter(|&guess| value(guess).is_some_and(|truth| truth != 0));
        self.guesses = kept.collect();
        self.hull.add(&point);
    }

    /// Asks about each conjunct alone, and gives up those that are not proved.
    fn give_up_what_is_hard(&mut self, edge: Edge, formulas: &mut Formulas, solver: &mut Solver) {
        let mut lost = self.conjuncts(formulas);
        lost.retain(|&conjunct| !self.keeps(edge, conjunct, formulas, solver));
        if lost.iter().any(|conjunct| !self.guesses.contains(conjunct)) {
            self.hull.clear();
        }
        self.guesses.retain(|guess| !lost.contains(guess));
    }

    /// Its conjuncts, without those that follow from the rest.
    fn needed_conjuncts(&self, formulas: &mut Formulas, solver: &mut Solver) -> Vec<Formula> {
        let mut needed = self.conjuncts(formulas);
        for index in (0..needed.len()).rev() {
            let conjunct = needed.remove(index);
            let is_linear = self.vocabulary.is_linear(conjunct, formulas);
            let helps = |other: &Formula| !is_linear || self.vocabulary.is_linear(*other, formulas);
            let others: Vec<_> = needed.iter().copied().filter(helps).collect();
            let known = formulas.all([self.subject.entered].into_iter().chain(others));
            let fails = formulas.and_not(known, conjunct);
            if !solver.soon_rules_out(formulas, fails, TURN) {
                needed.insert(index, conjunct);
            }
        }
        needed
    }
}
