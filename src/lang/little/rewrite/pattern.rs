//! Trees with variables in them.

use std::collections::HashMap;

use crate::lang::little::{Operator, Phylum, Tree};
use crate::syntax::{Span, Symbol};

/// The notation bounds its depth, so recursion on it is safe.
#[derive(Clone, Debug)]
pub(super) enum Pattern {
    /// `*x` or `*x^PHYLUM`: one tree of the phylum.
    One(Symbol, Phylum),
    /// `**x` or `**x^PHYLUM`: any number of a list's items.
    Many(Symbol, Phylum),
    Node(Operator, Vec<Pattern>),
}

/// The trees that each variable stands for.
pub(super) type Matches<'a> = HashMap<&'a str, &'a [Tree]>;

impl Pattern {
    pub(super) fn matches<'a>(&'a self, tree: &'a Tree, matches: &mut Matches<'a>) -> bool {
        self.matches_all(std::slice::from_ref(tree), matches)
    }

    /// A variable that occurs twice stands for equal trees.
    fn matches_all<'a>(&'a self, trees: &'a [Tree], matches: &mut Matches<'a>) -> bool {
        let (operator, parts) = match self {
            Self::Node(operator, parts) => (operator, parts),
            Self::One(name, phylum) | Self::Many(name, phylum) => {
                return trees.iter().all(|tree| tree.is_in(*phylum))
                    && matches
                        .insert(name, trees)
                        .is_none_or(|earlier| earlier == trees);
            }
        };
        let mut rest = trees[0].children();
        let spare = (rest.len() + 1).saturating_sub(parts.len());
        let mut matches_next = |part: &'a Self| {
            let count = if let Self::Many(..) = part { spare } else { 1 };
            rest.split_off(..count)
                .is_some_and(|taken| part.matches_all(taken, matches))
        };
        trees[0].operator() == operator && parts.iter().all(&mut matches_next) && rest.is_empty()
    }

    /// The tree that it stands for, if little has such a tree.
    pub(super) fn instantiate(&self, matches: &Matches<'_>, at: Span) -> Option<Tree> {
        self.instances(matches, at)?.pop()
    }

    fn instances(&self, matches: &Matches<'_>, at: Span) -> Option<Vec<Tree>> {
        match self {
            Self::One(name, phylum) | Self::Many(name, phylum) => {
                let trees = *matches.get(&**name)?;
                trees
                    .iter()
                    .all(|tree| tree.is_in(*phylum))
                    .then(|| trees.to_vec())
            }
            Self::Node(operator, parts) => {
                let children: Option<Vec<_>> = parts
                    .iter()
                    .map(|part| part.instances(matches, at))
                    .collect();
                Some(vec![Tree::checked(
                    operator.clone(),
                    children?.concat(),
                    at,
                )?])
            }
        }
    }
}
