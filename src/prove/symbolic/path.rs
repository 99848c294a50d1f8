//! The conditions under which a run reaches a point, as a tree whose branches share their beginnings.
//!
//! The unknowns decide every test, so two paths that have parted never both hold.

use std::rc::Rc;

use super::conditions::Passed;
use crate::prove::logic::{Formula, Formulas, TRUE};

/// A path, as its last step. The default has none.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Path(usize);

#[derive(Clone)]
struct Step {
    before: Path,
    condition: Formula,
    /// The conditions of all the steps up to here.
    whole: Formula,
    /// How many of them were the program's tests.
    tests: usize,
    passed: Option<Rc<Passed>>,
}

/// A step always comes after the one before it.
#[derive(Clone)]
pub(super) struct Paths(Vec<Step>);

impl Default for Paths {
    fn default() -> Self {
        Self(vec![Step {
            before: Path(0),
            condition: TRUE,
            whole: TRUE,
            tests: 0,
            passed: None,
        }])
    }
}

impl Paths {
    pub(super) fn formula(&self, path: Path) -> Formula {
        self.0[path.0].whole
    }

    pub(super) fn tests(&self, path: Path) -> usize {
        self.0[path.0].tests
    }

    pub(super) fn extend(
        &mut self,
        before: Path,
        condition: Formula,
        is_test: bool,
        formulas: &mut Formulas,
    ) -> Path {
        if condition == TRUE {
            return before;
        }
        self.push(Step {
            before,
            condition,
            whole: formulas.and(self.formula(before), condition),
            tests: self.tests(before) + usize::from(is_test),
            passed: None,
        })
    }

    /// Notes an assertion. Where paths meet, those that only one of them has passed are forgotten.
    pub(super) fn pass(&mut self, before: Path, assertion: Passed) -> Path {
        self.push(Step {
            before,
            condition: TRUE,
            passed: Some(Rc::new(assertion)),
            ..self.0[before.0]
        })
    }

    fn push(&mut self, step: Step) -> Path {
        self.0.push(step);
        Path(self.0.len() - 1)
    }

    /// The steps of `path` that are newer than `since`, from the last.
    fn steps(&self, path: Path, since: Path) -> impl Iterator<Item = &Step> {
        let paths = std::iter::successors(Some(path), |path| Some(self.0[path.0].before));
        paths
            .take_while(move |path| path.0 > since.0)
            .map(|path| &self.0[path.0])
    }

    /// The assertions that every run on `path` has passed since an earlier point of it, from the last.
    pub(super) fn passed(&self, path: Path, since: Path) -> impl Iterator<Item = &Rc<Passed>> {
        self.steps(path, since)
            .filter_map(|step| step.passed.as_ref())
    }

    /// The path of the runs that take either, and what is true of those that take the `first`.
    pub(super) fn join(
        &mut self,
        first: Path,
        second: Path,
        formulas: &mut Formulas,
    ) -> (Path, Formula) {
        let (mut shared, mut other) = (first, second);
        while shared != other {
            let later = if shared.0 > other.0 {
                &mut shared
            } else {
                &mut other
            };
            *later = self.0[later.0].before;
        }
        let [own, others] = [first, second].map(|path| {
            let conditions = self.steps(path, shared).map(|step| step.condition);
            let mut conditions: Vec<_> = conditions.filter(|&each| each != TRUE).collect();
            conditions.reverse();
            conditions
        });
        let (either, test) = match (own.split_first(), others.split_first()) {
            (Some((&test, yes)), Some((&opposite, no)))
                if formulas.are_opposite(test, opposite) =>
            {
                let [yes, no] = [yes, no].map(|rest| formulas.all(rest.iter().copied()));
                (formulas.select(test, yes, no), test)
            }
            _ => {
                let [own, others] = [own, others].map(|conditions| formulas.all(conditions));
                (formulas.or(own, others), own)
            }
        };
        (self.extend(shared, either, false, formulas), test)
    }
}
