//! Shrinking by edits that keep a program well typed. Each makes it smaller, so shrinking ends.

use std::fmt;
use std::rc::Rc;

use proptest::strategy::ValueTree;

use super::tree::{Node, Part, Piece, Tree};
use crate::block::Type;
use crate::verify::Sample;

/// Public only because it is a public strategy's tree.
pub struct Shrinking {
    /// The smallest program that is known to fail.
    smallest: Tree,
    trying: Option<Tree>,
    untried: std::vec::IntoIter<Tree>,
    leaves: Vec<Rc<Node>>,
    results: Vec<Type>,
}

impl Shrinking {
    pub(super) fn new(program: Tree, leaves: Vec<Rc<Node>>, results: Vec<Type>) -> Self {
        Self {
            smallest: program,
            trying: None,
            untried: Vec::new().into_iter(),
            leaves,
            results,
        }
    }

    /// The programs one edit away, the boldest edits first.
    fn edits(&self) -> Vec<Tree> {
        let Tree { inputs, root } = &self.smallest;
        let retyped = descendants(root)
            .into_iter()
            .filter(|node| node.result != root.result && self.results.contains(&node.result));
        let roots = retyped
            .chain(anywhere(root, &|node| self.replacements(node)))
            .chain(anywhere(root, &with_smaller_numbers));
        let mut edits: Vec<_> = roots
            .map(|root| Tree {
                inputs: inputs.clone(),
                root,
            })
            .collect();
        for (index, &(name, value)) in inputs.iter().enumerate() {
            for replacement in [None]
                .into_iter()
                .chain(smaller(value).map(|value| Some((name, value))))
            {
                let mut inputs = inputs.clone();
                inputs.splice(index..=index, replacement);
                edits.push(Tree {
                    inputs,
                    root: root.clone(),
                });
            }
        }
        edits
    }

    /// The leaves and the subterms of the same type. Of the leaves, only a name gives way to another.
    fn replacements(&self, node: &Rc<Node>) -> Vec<Rc<Node>> {
        let is_name = |node: &Node| {
            node.pieces
                .iter()
                .any(|piece| matches!(piece, Piece::Mention(..)))
        };
        let leaves = self
            .leaves
            .iter()
            .filter(|leaf| !node.is_leaf() || is_name(node) && !is_name(leaf));
        leaves
            .cloned()
            .chain(descendants(node))
            .filter(|other| other.result == node.result)
            .collect()
    }
}

impl fmt::Debug for Shrinking {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "Shrinking({:?})", self.current().text())
    }
}

fn descendants(node: &Node) -> Vec<Rc<Node>> {
    node.parts()
        .flat_map(|part| [part.clone()].into_iter().chain(descendants(part)))
        .collect()
}

type Edit<'a> = &'a dyn Fn(&Rc<Node>) -> Vec<Rc<Node>>;

/// The results of making `edit` at one node.
fn anywhere(node: &Rc<Node>, edit: Edit<'_>) -> Vec<Rc<Node>> {
    let mut edited = edit(node);
    for (index, piece) in node.pieces.iter().enumerate() {
        if let Piece::Part(part) = piece {
            let parts = anywhere(&part.node, edit).into_iter().map(|node| Part {
                node,
                ..part.clone()
            });
            edited.extend(parts.map(|part| with_piece(node, index, Piece::Part(part))));
        }
    }
    edited
}

fn with_piece(node: &Node, index: usize, piece: Piece) -> Rc<Node> {
    let mut node = node.clone();
    node.pieces[index] = piece;
    Rc::new(node)
}

fn with_smaller_numbers(node: &Rc<Node>) -> Vec<Rc<Node>> {
    let mut edited = Vec::new();
    for (index, piece) in node.pieces.iter().enumerate() {
        if let Piece::Number(number) = *piece {
            edited.extend(
                smaller(number).map(|number| with_piece(node, index, Piece::Number(number))),
            );
        }
    }
    edited
}

fn smaller(number: i64) -> impl Iterator<Item = i64> {
    let step = if number.unsigned_abs() < 16 {
        number - number.signum()
    } else {
        number - number / 4
    };
    [0, number.signum(), number / 2, step]
        .into_iter()
        .filter(move |other| other.unsigned_abs() < number.unsigned_abs())
}

impl ValueTree for Shrinking {
    type Value = Sample;

    fn current(&self) -> Sample {
        self.trying.as_ref().unwrap_or(&self.smallest).sample()
    }

    fn simplify(&mut self) -> bool {
        if let Some(failed) = self.trying.take() {
            self.smallest = failed;
        }
        self.untried = self.edits().into_iter();
        self.complicate()
    }

    fn complicate(&mut self) -> bool {
        self.trying = self.untried.find(Tree::is_closed);
        self.trying.is_some()
    }
}
