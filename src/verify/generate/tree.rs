//! The trees that generators make, and their text.

use std::rc::Rc;

use crate::block::Type;
use crate::syntax::{Span, Symbol};
use crate::verify::Sample;
use crate::verify::sample::Placed;

pub(super) type Names = Vec<(Symbol, Type)>;

#[derive(Clone)]
pub(super) enum Piece {
    Text(Rc<str>),
    Number(i64),
    /// A use of a name, which has this type.
    Mention(Symbol, Type),
    Part(Part),
}

/// A subterm.
#[derive(Clone)]
pub(super) struct Part {
    /// The names that it sees and its parent does not.
    pub(super) declared: Names,
    /// The loosest level that needs no parentheses.
    pub(super) level: u8,
    pub(super) node: Rc<Node>,
}

#[derive(Clone)]
pub(super) struct Node {
    pub(super) block: &'static str,
    pub(super) construct: &'static str,
    pub(super) result: Type,
    pub(super) level: u8,
    /// None, while it is a hole.
    pub(super) pieces: Vec<Piece>,
}

impl Node {
    pub(super) fn hole(result: Type) -> Self {
        Self {
            block: "",
            construct: "",
            result,
            level: 0,
            pieces: Vec::new(),
        }
    }

    pub(super) fn parts(&self) -> impl Iterator<Item = &Rc<Self>> {
        self.pieces.iter().filter_map(|piece| {
            if let Piece::Part(part) = piece {
                Some(&part.node)
            } else {
                None
            }
        })
    }

    pub(super) fn is_leaf(&self) -> bool {
        self.parts().next().is_none()
    }

    /// Whether every name that it uses is declared with the type that it is used at.
    fn is_closed(&self, scope: &mut Names) -> bool {
        self.pieces.iter().all(|piece| match piece {
            Piece::Text(_) | Piece::Number(_) => true,
            Piece::Mention(name, used) => type_of(scope, name) == Some(used),
            Piece::Part(part) => within(scope, &part.declared, |scope| part.node.is_closed(scope)),
        })
    }

    /// Appends it to the sample, and returns its index there.
    fn write(&self, sample: &mut Sample) -> usize {
        let (start, mut parts) = (sample.text.len(), Vec::new());
        for piece in &self.pieces {
            match piece {
                Piece::Text(text) | Piece::Mention(text, _) => sample.text.push_str(text),
                Piece::Number(number) => sample.text.push_str(&number.to_string()),
                Piece::Part(Part { level, node, .. }) => {
                    let (open, close) = if node.level < *level {
                        ("(", ")")
                    } else {
                        ("", "")
                    };
                    sample.text.push_str(open);
                    parts.push(node.write(sample));
                    sample.text.push_str(close);
                }
            }
        }
        let span = Span::new(start..sample.text.len());
        sample.nodes.push(Placed {
            block: self.block,
            construct: self.construct,
            result: self.result.clone(),
            span,
            parts,
        });
        sample.nodes.len() - 1
    }
}

pub(super) fn type_of<'a>(scope: &'a [(Symbol, Type)], name: &str) -> Option<&'a Type> {
    scope
        .iter()
        .rev()
        .find(|(declared, _)| **declared == *name)
        .map(|(_, found)| found)
}

pub(super) fn within<T>(
    scope: &mut Names,
    declared: &Names,
    action: impl FnOnce(&mut Names) -> T,
) -> T {
    scope.extend_from_slice(declared);
    let result = action(scope);
    scope.truncate(scope.len() - declared.len());
    result
}

/// A whole program.
#[derive(Clone)]
pub(super) struct Tree {
    pub(super) inputs: Vec<(&'static str, i64)>,
    pub(super) root: Rc<Node>,
}

impl Tree {
    pub(super) fn is_closed(&self) -> bool {
        self.root.is_closed(
            &mut self
                .inputs
                .iter()
                .map(|&(name, _)| (name.into(), Type::Variable))
                .collect(),
        )
    }

    pub(super) fn sample(&self) -> Sample {
        let mut sample = self
            .inputs
            .iter()
            .fold(Sample::new(""), |sample, &(name, value)| {
                sample.set(name, value)
            });
        self.root.write(&mut sample);
        sample
    }
}
