//! Constant propagation, rule for rule as in Appendix D. Comments name the rules.

use std::collections::BTreeSet;
use std::fmt;

use rpds::RedBlackTreeMap;

use super::{Operator, Phylum, Tree};
use crate::monad::deeper;
use crate::syntax::{Span, Symbol};
use crate::target::Scalar;

/// The variables whose values are known: assignments that are put off, in the report's order.
#[derive(Clone, Default)]
pub struct Bindings {
    /// With each value, its rank in the list.
    known: RedBlackTreeMap<Symbol, (usize, Scalar)>,
    next_rank: usize,
}

/// What [`Bindings::glb`] makes of two lists.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Meet {
    /// The bindings that both have.
    pub common: Bindings,
    /// The rest of the first.
    pub left: Bindings,
    /// The rest of the second.
    pub right: Bindings,
}

fn sequence(instructions: Vec<Tree>) -> Tree {
    Tree::placed(Operator::Sequence, instructions, Span::default())
}

/// `sequence[first.rest]`
fn prepend(first: Tree, rest: &Bindings) -> Tree {
    sequence([first].into_iter().chain(rest.assignments()).collect())
}

impl Bindings {
    /// The variable's value, if it is known.
    pub fn get(&self, name: &str) -> Option<Scalar> {
        self.known.get(name).map(|&(_, value)| value)
    }

    /// Changes a binding in its place, or adds one at the end.
    #[doc(alias = "partial_update")]
    pub fn set(&mut self, name: impl Into<Symbol>, value: impl Into<Scalar>) {
        let name = name.into();
        let rank = self
            .known
            .get(&name)
            .map_or(self.next_rank, |&(rank, _)| rank);
        self.known.insert_mut(name, (rank, value.into()));
        self.next_rank += 1;
    }

    /// The sequence of assignments that they stand for.
    pub fn to_sequence(&self) -> Tree {
        sequence(self.assignments().collect())
    }

    /// The greatest lower bound of two lists, and what each has besides (Appendix D.1).
    pub fn glb(&self, other: &Self) -> Meet {
        self.glb_among(
            other,
            &self
                .known
                .keys()
                .chain(other.known.keys())
                .cloned()
                .collect(),
        )
    }

    /// `glb` for lists that agree outside `names`, in time that does not depend on the rest.
    fn glb_among(&self, other: &Self, names: &BTreeSet<Symbol>) -> Meet {
        let mut meet = Meet {
            common: self.clone(),
            ..Meet::default()
        };
        for (name, value) in self.in_order(names) {
            // glb_equal keeps the binding; glb_diff and glb_not_in move it.
            if other.get(name) != Some(value) {
                meet.common.known.remove_mut(name);
                meet.left.set(name.clone(), value);
                other
                    .get(name)
                    .into_iter()
                    .for_each(|differing| meet.right.set(name.clone(), differing));
            }
        }
        // glb_end
        for (name, value) in other
            .in_order(names)
            .filter(|(name, _)| self.get(name).is_none())
        {
            meet.right.set(name.clone(), value);
        }
        meet
    }

    fn in_order<'a>(
        &self,
        names: impl IntoIterator<Item = &'a Symbol>,
    ) -> std::vec::IntoIter<(&'a Symbol, Scalar)> {
        let mut bound: Vec<_> = names
            .into_iter()
            .filter_map(|name| Some((name, self.get(name)?)))
            .collect();
        bound.sort_by_cached_key(|(name, _)| self.known[*name].0);
        bound.into_iter()
    }

    fn assignments(&self) -> impl Iterator<Item = Tree> {
        self.in_order(self.known.keys()).map(|(name, value)| {
            let name = Tree::placed(Operator::Ident(name.clone()), Vec::new(), Span::default());
            Tree::placed(Operator::Assign, vec![name, value.into()], Span::default())
        })
    }

    /// `s ⊢ I → I' + s'`, where these bindings are `s` before the call and `s'` after it. For an
    /// expression it is `prop_eval`; any other tree is returned as it is.
    pub fn propagate(&mut self, tree: &Tree) -> Tree {
        match tree.operator().phylum().widest() {
            Phylum::Inst => self.instruction(tree, &mut Vec::new()),
            Phylum::Exp => self.expression(tree),
            _ => tree.clone(),
        }
    }

    /// Appendix D.2. An operation that overflows is left to fault when it is run.
    fn expression(&self, tree: &Tree) -> Tree {
        // A long sum is deep on the left, so that side is a loop.
        let leftmost = std::iter::successors(Some(tree), |tree| tree.children().first());
        let mut operations: Vec<_> = leftmost.collect();
        let leaf = operations.pop().unwrap_or(tree);
        let known = match leaf.operator() {
            Operator::Ident(name) => self.get(name).map(Tree::from),
            _ => None,
        };
        let mut result = known.unwrap_or_else(|| leaf.clone());
        for operation in operations.into_iter().rev() {
            let mut operands = vec![result];
            for operand in &operation.children()[1..] {
                operands.push(deeper(|| self.expression(operand)));
            }
            let values: Option<Vec<_>> = operands.iter().map(Tree::value).collect();
            result = values
                .and_then(|values| operation.operator().apply(&values))
                .map_or_else(|| operation.over(operands), Tree::from);
        }
        result
    }

    /// Appendix D.3. It adds the names whose bindings it changes to `changed`.
    fn instruction(&mut self, tree: &Tree, changed: &mut Vec<Symbol>) -> Tree {
        deeper(|| match (tree.operator(), tree.children()) {
            (Operator::Assign, [target, value]) => {
                changed.push(target.name().clone());
                let value = self.expression(value);
                if let Some(known) = value.value() {
                    // propag_assign_val
                    self.set(target.name().clone(), known);
                    return sequence(Vec::new());
                }
                // propag_assign_not_val
                self.known.remove_mut(target.name());
                tree.over(vec![target.clone(), value])
            }
            (Operator::If, [test, yes, no]) => {
                let test = self.expression(test);
                if let Some(Scalar::Boolean(truth)) = test.value() {
                    // propag_if_val, then propag_if_true or propag_if_false
                    return self.instruction(if truth { yes } else { no }, changed);
                }
                // propag_if_no_val
                let (mut after_yes, mut after_no, mut names) =
                    (self.clone(), self.clone(), Vec::new());
                let (yes, no) = (
                    after_yes.instruction(yes, &mut names),
                    after_no.instruction(no, &mut names),
                );
                let names = names.into_iter().collect();
                let Meet {
                    common,
                    left,
                    right,
                } = after_yes.glb_among(&after_no, &names);
                changed.extend(
                    names
                        .into_iter()
                        .filter(|name| common.get(name) != self.get(name)),
                );
                *self = common;
                tree.over(vec![test, prepend(yes, &left), prepend(no, &right)])
            }
            // propag_while_false
            (Operator::While, [test, _]) if self.expression(test).value() == Some(false.into()) => {
                sequence(Vec::new())
            }
            // propag_while
            (Operator::While, _) => {
                changed.extend(self.known.keys().cloned());
                sequence(vec![std::mem::take(self).to_sequence(), tree.clone()])
            }
            // propag_sequence_end, propag_sequence_rec
            (_, items) => tree.over(
                items
                    .iter()
                    .map(|item| self.instruction(item, changed))
                    .collect(),
            ),
        })
    }
}

impl Tree {
    /// A program or an instruction after constant propagation, from no known values: the rules
    /// `program_starter` and `propag_starter`. [`flattened`](Self::flattened) makes it easier to read.
    ///
    /// ```
    /// use metacomp::lang::little::{Phylum, Tree};
    ///
    /// let tree = Tree::parse(Phylum::Inst, "begin x := 2; y := z + (x + 4) end")?;
    /// assert_eq!(tree.propagate_constants().flattened().to_string(), "begin y := z + 6; x := 2; end");
    /// # Ok::<(), metacomp::syntax::Diagnostic>(())
    /// ```
    #[must_use]
    pub fn propagate_constants(&self) -> Self {
        if let (Operator::Program, [declarations, body]) = (self.operator(), self.children()) {
            return self.over(vec![declarations.clone(), body.propagate_constants()]);
        }
        let mut bindings = Bindings::default();
        let result = bindings.propagate(self);
        if self.is_in(Phylum::Inst) {
            prepend(result, &bindings)
        } else {
            result
        }
    }
}

impl PartialEq for Bindings {
    fn eq(&self, other: &Self) -> bool {
        self.assignments().eq(other.assignments())
    }
}

impl Eq for Bindings {}

impl fmt::Debug for Bindings {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_map()
            .entries(self.in_order(self.known.keys()))
            .finish()
    }
}
