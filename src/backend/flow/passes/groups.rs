//! Disjoint sets of variables.

use super::graph::Variable;

pub(super) struct Groups(Vec<Variable>);

impl Groups {
    /// Each variable starts alone.
    pub(super) fn new(variables: usize) -> Self {
        Self((0..variables).collect())
    }

    /// The member that stands for the variable's group.
    pub(super) fn leader(&mut self, mut variable: Variable) -> Variable {
        while self.0[variable] != variable {
            self.0[variable] = self.0[self.0[variable]];
            variable = self.0[variable];
        }
        variable
    }

    /// The group of `kept` keeps its leader.
    pub(super) fn join(&mut self, kept: Variable, other: Variable) {
        let [kept, other] = [kept, other].map(|variable| self.leader(variable));
        self.0[other] = kept;
    }
}
