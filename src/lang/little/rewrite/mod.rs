//! Named rewrite rules on trees (sections 1.2 and 5.1).

mod edits;
mod notation;
mod pattern;
#[cfg(feature = "verify")]
mod soundness;
mod text;

use std::fmt;

#[cfg(feature = "verify")]
pub use soundness::Unsound;
pub(super) use text::transform;

use self::pattern::{Matches, Pattern};
use super::{Phylum, Tree};
use crate::monad::deeper;
use crate::syntax::Diagnostic;

const SHIPPED: &str = "
'if to if not' : if(*a^ID, *inst1, *inst2) : {INST} --> if(not(*a), *inst2, *inst1)
'trivial if' : if(*exp, sequence(), sequence()) : {INST} --> sequence()
";

/// A rule `'name' : pattern : {PHYLUM} --> result`. It displays as it was written.
///
/// ```
/// use metacomp::lang::little::{Phylum, Rewrite, Tree};
///
/// let rules = Rewrite::parse("'plus zero' : plus(*x^ID, int 0) : {EXP} --> *x")?;
/// let tree = Tree::parse(Phylum::Inst, "a := b + 0 - (1 + 0)")?;
/// assert_eq!(rules[0].apply_everywhere(&tree).to_string(), "a := b - (1 + 0)");
/// assert_eq!(rules[0].places(&tree, 10), [[1, 0]]);
/// # Ok::<(), metacomp::syntax::Diagnostic>(())
/// ```
#[derive(Clone, Debug)]
pub struct Rewrite {
    name: String,
    written: String,
    pattern: Pattern,
    context: Phylum,
    result: Pattern,
}

impl Rewrite {
    /// Parses any number of rules.
    ///
    /// # Errors
    /// The first thing that is not a rule, or that makes a tree that little does not have.
    pub fn parse(text: &str) -> Result<Vec<Self>, Diagnostic> {
        notation::rules(text)
    }

    /// The report's rules, `if to if not` and `trivial if`.
    pub fn shipped() -> Vec<Self> {
        Self::parse(SHIPPED).expect("the shipped rules parse")
    }

    /// Its name, without the quotes.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The tree with the subtree at `path` rewritten, if the rule applies there.
    pub fn apply_at(&self, tree: &Tree, path: &[usize]) -> Option<Tree> {
        replace_at(
            tree,
            tree.operator().phylum().widest(),
            path,
            |subtree, slot| self.apply_here(subtree, slot),
        )
    }

    /// The tree rewritten in one pass from the leaves to the root. What the rule makes is not
    /// rewritten again, so this ends for every rule.
    pub fn apply_everywhere(&self, tree: &Tree) -> Tree {
        self.apply_within(tree, tree.operator().phylum().widest())
    }

    /// The first `limit` paths at which it applies, from left to right and outer before inner.
    pub fn places(&self, tree: &Tree, limit: usize) -> Vec<Vec<usize>> {
        let mut places = Vec::new();
        visit_places(
            tree,
            tree.operator().phylum().widest(),
            &mut Vec::new(),
            &mut |subtree, slot, path| {
                if places.len() < limit && self.apply_here(subtree, slot).is_some() {
                    places.push(path.to_vec());
                }
            },
        );
        places
    }

    /// Rewrites the root of `tree`, which stands where any tree of the phylum `slot` may.
    fn apply_here(&self, tree: &Tree, slot: Phylum) -> Option<Tree> {
        let mut matches = Matches::new();
        if !(slot.includes(self.context)
            && tree.is_in(self.context)
            && self.pattern.matches(tree, &mut matches))
        {
            return None;
        }
        self.result
            .instantiate(&matches, tree.span())
            .filter(|result| result.is_in(slot))
    }

    fn apply_within(&self, tree: &Tree, slot: Phylum) -> Tree {
        let tree = tree.over(
            slots(tree)
                .map(|(child, slot)| deeper(|| self.apply_within(child, slot)))
                .collect(),
        );
        self.apply_here(&tree, slot).unwrap_or(tree)
    }
}

/// Shows `visit` each subtree, with the phylum of its place and its path.
fn visit_places(
    tree: &Tree,
    slot: Phylum,
    path: &mut Vec<usize>,
    visit: &mut impl FnMut(&Tree, Phylum, &[usize]),
) {
    visit(tree, slot, path);
    for (index, (child, slot)) in slots(tree).enumerate() {
        path.push(index);
        deeper(|| visit_places(child, slot, path, visit));
        path.pop();
    }
}

/// `tree` with what `change` makes of the subtree at `path`, given the phylum of that place.
fn replace_at(
    tree: &Tree,
    slot: Phylum,
    path: &[usize],
    change: impl FnOnce(&Tree, Phylum) -> Option<Tree>,
) -> Option<Tree> {
    let Some((&index, rest)) = path.split_first() else {
        return change(tree, slot);
    };
    let (mut children, (child, slot)) = (tree.children().to_vec(), slots(tree).nth(index)?);
    children[index] = deeper(|| replace_at(child, slot, rest, change))?;
    Some(tree.over(children))
}

/// Each child, with the phylum of its place.
fn slots(tree: &Tree) -> impl Iterator<Item = (&Tree, Phylum)> {
    let arity = tree.operator().arity();
    tree.children()
        .iter()
        .enumerate()
        .filter_map(move |(index, child)| Some((child, arity.slot(index)?)))
}

impl fmt::Display for Rewrite {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.written)
    }
}
