//! little's abstract syntax: operators, sorted into phyla (the report's Appendix A).

use std::rc::Rc;

use crate::monad::deeper;
use crate::syntax::{Deep, Span, Symbol};
use crate::target::{Scalar, Sort};

/// A category of trees. One phylum may include another.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Phylum {
    /// `declarations .. in ..`
    Program,
    /// One or more declarations.
    Decls,
    /// `variable x : integer = 0`
    Decl,
    /// `integer`, `boolean`
    Type,
    /// An instruction.
    Inst,
    /// An expression.
    Exp,
    /// `begin .. end`
    Sequence,
    /// A name.
    Id,
    /// An integer or a truth value.
    Val,
    /// An integer.
    Int,
    /// A truth value.
    Bool,
}

impl Phylum {
    /// Every phylum, each before those that it includes.
    pub const ALL: &[Self] = {
        use Phylum::*;
        &[
            Program, Decls, Decl, Type, Inst, Exp, Sequence, Id, Val, Int, Bool,
        ]
    };

    /// Its name in the report, such as `INST`.
    pub fn name(self) -> String {
        format!("{self:?}").to_uppercase()
    }

    /// Whether every tree of `other` is one of this phylum.
    pub fn includes(self, other: Self) -> bool {
        other == self || other.parent().is_some_and(|parent| self.includes(parent))
    }

    fn parent(self) -> Option<Self> {
        match self {
            Self::Int | Self::Bool => Some(Self::Val),
            Self::Val | Self::Id => Some(Self::Exp),
            Self::Sequence => Some(Self::Inst),
            _ => None,
        }
    }

    pub(super) fn widest(self) -> Self {
        self.parent().map_or(self, Self::widest)
    }
}

/// The head of a tree.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Operator {
    /// `program(DECLS, INST)`
    Program,
    /// `decls(DECL, ..)`
    Decls,
    /// `decl(ID, TYPE, VAL)`
    Decl,
    /// The type `integer`.
    Integer,
    /// The type `boolean`.
    Boolean,
    /// `assign(ID, EXP)`
    Assign,
    /// `if(EXP, INST, INST)`
    If,
    /// `while(EXP, INST)`
    While,
    /// `sequence(INST, ..)`
    Sequence,
    /// `and(EXP, EXP)`
    And,
    /// `or(EXP, EXP)`
    Or,
    /// `gt(EXP, EXP)`
    Gt,
    /// `eq(EXP, EXP)`
    Eq,
    /// `plus(EXP, EXP)`
    Plus,
    /// `minus(EXP, EXP)`
    Minus,
    /// `not(EXP)`
    Not,
    /// `ident x`
    Ident(Symbol),
    /// `int 5`, `true()`, `false()`
    Value(Scalar),
}

/// The children that an operator takes.
pub(super) enum Arity {
    Fixed(&'static [Phylum]),
    List { of: Phylum, least: usize },
}

impl Arity {
    pub(super) fn slot(&self, index: usize) -> Option<Phylum> {
        match *self {
            Self::Fixed(slots) => slots.get(index).copied(),
            Self::List { of, .. } => Some(of),
        }
    }

    pub(super) fn allows(&self, count: usize) -> bool {
        match *self {
            Self::Fixed(slots) => count == slots.len(),
            Self::List { least, .. } => count >= least,
        }
    }
}

impl Operator {
    /// The narrowest phylum of the trees that it heads.
    pub fn phylum(&self) -> Phylum {
        match self {
            Self::Program => Phylum::Program,
            Self::Decls => Phylum::Decls,
            Self::Decl => Phylum::Decl,
            Self::Integer | Self::Boolean => Phylum::Type,
            Self::Assign | Self::If | Self::While => Phylum::Inst,
            Self::Sequence => Phylum::Sequence,
            Self::And | Self::Or | Self::Gt | Self::Eq | Self::Plus | Self::Minus | Self::Not => {
                Phylum::Exp
            }
            Self::Ident(_) => Phylum::Id,
            Self::Value(Scalar::Integer(_)) => Phylum::Int,
            Self::Value(Scalar::Boolean(_)) => Phylum::Bool,
        }
    }

    pub(super) fn arity(&self) -> Arity {
        use Phylum::{Decl, Decls, Exp, Id, Inst, Type, Val};
        Arity::Fixed(match self {
            Self::Decls => return Arity::List { of: Decl, least: 1 },
            Self::Sequence => return Arity::List { of: Inst, least: 0 },
            Self::Program => &[Decls, Inst],
            Self::Decl => &[Id, Type, Val],
            Self::Assign => &[Id, Exp],
            Self::If => &[Exp, Inst, Inst],
            Self::While => &[Exp, Inst],
            Self::And | Self::Or | Self::Gt | Self::Eq | Self::Plus | Self::Minus => &[Exp, Exp],
            Self::Not => &[Exp],
            Self::Integer | Self::Boolean | Self::Ident(_) | Self::Value(_) => &[],
        })
    }

    /// The report's `op_and`, `op_plus` and their kin. `None` is an overflow or a type error.
    pub(super) fn apply(&self, operands: &[Scalar]) -> Option<Scalar> {
        use Scalar::{Boolean, Integer};
        match (self, operands) {
            (Self::And, &[Boolean(left), Boolean(right)]) => Some(Boolean(left && right)),
            (Self::Or, &[Boolean(left), Boolean(right)]) => Some(Boolean(left || right)),
            (Self::Not, &[Boolean(truth)]) => Some(Boolean(!truth)),
            (Self::Gt, &[Integer(left), Integer(right)]) => Some(Boolean(left > right)),
            (Self::Eq, &[left, right]) if sort_of(left) == sort_of(right) => {
                Some(Boolean(left == right))
            }
            (Self::Plus, &[Integer(left), Integer(right)]) => left.checked_add(right).map(Integer),
            (Self::Minus, &[Integer(left), Integer(right)]) => left.checked_sub(right).map(Integer),
            _ => None,
        }
    }
}

pub(super) fn sort_of(value: Scalar) -> Sort {
    if let Scalar::Boolean(_) = value {
        Sort::Boolean
    } else {
        Sort::Integer
    }
}

struct Node {
    operator: Operator,
    children: Deep<Vec<Tree>>,
    span: Span,
    size: usize,
}

/// A phrase of little, whose children are always of the phyla that its operator takes.
///
/// Cloning it is cheap, and equality ignores places. It displays as little on one line, and its
/// `Debug` form is the report's, as in `assign(ident a, int 6)`.
#[derive(Clone)]
pub struct Tree {
    node: Rc<Node>,
    /// How many children are left out, so that the tail of a list shares the list's node.
    skipped: usize,
}

impl Tree {
    /// The tree with this head, if the children suit it and an identifier is a name.
    pub fn new(operator: Operator, children: Vec<Self>) -> Option<Self> {
        let misnamed = matches!(&operator, Operator::Ident(name) if !super::parser::is_name(name));
        if misnamed {
            None
        } else {
            Self::checked(operator, children, Span::default())
        }
    }

    pub(super) fn checked(operator: Operator, children: Vec<Self>, span: Span) -> Option<Self> {
        let arity = operator.arity();
        let fits = |(index, child): (usize, &Self)| {
            arity.slot(index).is_some_and(|slot| child.is_in(slot))
        };
        (arity.allows(children.len()) && children.iter().enumerate().all(fits))
            .then(|| Self::placed(operator, children, span))
    }

    pub(super) fn placed(operator: Operator, children: Vec<Self>, span: Span) -> Self {
        let size = children
            .iter()
            .fold(1, |size: usize, child| size.saturating_add(child.size()));
        Self {
            node: Rc::new(Node {
                operator,
                children: Deep::new(children),
                span,
                size,
            }),
            skipped: 0,
        }
    }

    /// This tree's head and place, over other children.
    pub(super) fn over(&self, children: Vec<Self>) -> Self {
        Self::placed(self.operator().clone(), children, self.span())
    }

    /// Its head.
    pub fn operator(&self) -> &Operator {
        &self.node.operator
    }

    /// Its subtrees, from left to right.
    pub fn children(&self) -> &[Self] {
        &self.node.children[self.skipped..]
    }

    /// Where it is in the source.
    pub fn span(&self) -> Span {
        match self.children() {
            [first, ..] if self.skipped > 0 => {
                Span::new(first.span().range().start..self.node.span.range().end)
            }
            _ => self.node.span,
        }
    }

    /// Whether it belongs to the phylum.
    pub fn is_in(&self, phylum: Phylum) -> bool {
        phylum.includes(self.operator().phylum())
    }

    /// The subtree that `path` leads to. Each step is the index of a child, from 0.
    pub fn at(&self, path: &[usize]) -> Option<&Self> {
        path.iter()
            .try_fold(self, |tree, &index| tree.children().get(index))
    }

    /// The same tree, with each sequence that is an item of another spliced into it.
    #[must_use]
    pub fn flattened(&self) -> Self {
        fn gather(tree: &Tree, into: &mut Vec<Tree>) {
            for child in tree.children() {
                if tree.is_in(Phylum::Sequence) && child.is_in(Phylum::Sequence) {
                    deeper(|| gather(child, into));
                } else {
                    into.push(deeper(|| child.flattened()));
                }
            }
        }
        let mut children = Vec::new();
        gather(self, &mut children);
        self.over(children)
    }

    /// At least the number of its nodes.
    pub(super) fn size(&self) -> usize {
        self.node.size
    }

    pub(super) fn value(&self) -> Option<Scalar> {
        if let Operator::Value(value) = self.operator() {
            Some(*value)
        } else {
            None
        }
    }

    /// The name of an identifier, or of the one that a declaration or an assignment starts with.
    pub(super) fn name(&self) -> &Symbol {
        if let Operator::Ident(name) = self.operator() {
            name
        } else {
            self.children()[0].name()
        }
    }

    /// A list without its first item.
    pub(super) fn tail(&self) -> Self {
        Self {
            node: self.node.clone(),
            skipped: self.skipped + 1,
        }
    }
}

impl From<Scalar> for Tree {
    fn from(value: Scalar) -> Self {
        Self::placed(Operator::Value(value), Vec::new(), Span::default())
    }
}

impl PartialEq for Tree {
    fn eq(&self, other: &Self) -> bool {
        Rc::ptr_eq(&self.node, &other.node) && self.skipped == other.skipped
            || self.operator() == other.operator() && deeper(|| self.children() == other.children())
    }
}

impl Eq for Tree {}
