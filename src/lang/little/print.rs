//! Trees as text on one line: in little, whole or abridged, and in the report's prefix notation.

use std::fmt::{self, Display, Formatter};

use super::parser::{COMPARISONS, LEVELS};
use super::{Operator, Tree};
use crate::monad::deeper;
use crate::target::Scalar;

/// How many characters of a name are shown in abridged text.
const NAME_LENGTH: usize = 40;

/// The names of the operators that are not atoms with a value.
pub(super) const NAMES: &[(&str, Operator)] = &[
    ("program", Operator::Program),
    ("decls", Operator::Decls),
    ("decl", Operator::Decl),
    ("integer", Operator::Integer),
    ("boolean", Operator::Boolean),
    ("assign", Operator::Assign),
    ("if", Operator::If),
    ("while", Operator::While),
    ("sequence", Operator::Sequence),
    ("and", Operator::And),
    ("or", Operator::Or),
    ("gt", Operator::Gt),
    ("eq", Operator::Eq),
    ("plus", Operator::Plus),
    ("minus", Operator::Minus),
    ("not", Operator::Not),
    ("true", Operator::Value(Scalar::Boolean(true))),
    ("false", Operator::Value(Scalar::Boolean(false))),
];

pub(super) fn abridged_name(name: &str) -> impl Display {
    fmt::from_fn(
        move |formatter| match name.char_indices().nth(NAME_LENGTH) {
            Some((cut, _)) => write!(formatter, "{}...", &name[..cut]),
            None => formatter.write_str(name),
        },
    )
}

/// The level and the token of a binary operator.
fn infix(operator: &Operator) -> Option<(usize, &'static str)> {
    LEVELS.iter().enumerate().find_map(|(level, operators)| {
        operators
            .iter()
            .find(|(_, known)| known == operator)
            .map(|(token, _)| (level, *token))
    })
}

/// A tree's text. If it has more nodes than the budget, its children get half each, and a child
/// that gets none is `...`.
#[derive(Clone, Copy)]
pub(super) struct Text<'a> {
    pub(super) tree: &'a Tree,
    pub(super) budget: Option<usize>,
}

impl Text<'_> {
    fn child(self, index: usize) -> Self {
        let budget = self.budget.map(|budget| {
            if self.tree.size() > budget {
                budget / 2
            } else {
                budget
            }
        });
        Self {
            tree: &self.tree.children()[index],
            budget,
        }
    }

    fn operand(self, index: usize, least: usize) -> impl Display {
        let child = self.child(index);
        let is_loose = infix(child.tree.operator()).is_some_and(|(level, _)| level < least);
        fmt::from_fn(move |formatter| {
            if is_loose {
                write!(formatter, "({child})")
            } else {
                child.fmt(formatter)
            }
        })
    }

    /// Operations of one `level`. A long sum is deep on the left, so that side is a loop.
    fn chain(self, level: usize, formatter: &mut Formatter<'_>) -> fmt::Result {
        let token = |text: &Self| infix(text.tree.operator()).filter(|found| found.0 == level);
        let goes_on =
            |left: &Self| level != COMPARISONS && left.budget.is_none() && token(left).is_some();
        let links = std::iter::successors(Some(self), |text| Some(text.child(0)).filter(goes_on));
        let links: Vec<_> = links.collect();
        let first = links.last().unwrap_or(&self);
        first
            .operand(0, level + usize::from(level == COMPARISONS))
            .fmt(formatter)?;
        for link in links.iter().rev() {
            let (_, token) = token(link).unwrap_or_default();
            write!(formatter, " {token} {}", link.operand(1, level + 1))?;
        }
        Ok(())
    }

    /// The items, with `; ` between them, until the budget is spent.
    fn list(self, formatter: &mut Formatter<'_>) -> fmt::Result {
        let mut spent = 0_usize;
        for (index, item) in self.tree.children().iter().enumerate() {
            formatter.write_str(if index > 0 { "; " } else { "" })?;
            if self
                .budget
                .is_some_and(|budget| self.tree.size() > budget && spent > budget / 2)
            {
                return formatter.write_str("...");
            }
            self.child(index).fmt(formatter)?;
            spent = spent.saturating_add(item.size());
        }
        Ok(())
    }
}

impl Display for Text<'_> {
    fn fmt(&self, formatter: &mut Formatter<'_>) -> fmt::Result {
        let child = |index| self.child(index);
        deeper(|| match self.tree.operator() {
            Operator::Ident(name) if self.budget.is_some() => abridged_name(name).fmt(formatter),
            Operator::Ident(name) => formatter.write_str(name),
            Operator::Value(value) => write!(formatter, "{value}"),
            Operator::Integer => formatter.write_str("integer"),
            Operator::Boolean => formatter.write_str("boolean"),
            Operator::Sequence if self.tree.children().is_empty() => {
                formatter.write_str("begin end")
            }
            _ if self.budget.is_some_and(|budget| budget < 3) => formatter.write_str("..."),
            Operator::Program => write!(formatter, "declarations {} in {}", child(0), child(1)),
            Operator::Decls => self.list(formatter),
            Operator::Decl => write!(
                formatter,
                "variable {} : {} = {}",
                child(0),
                child(1),
                child(2)
            ),
            Operator::Assign => write!(formatter, "{} := {}", child(0), child(1)),
            Operator::If => write!(
                formatter,
                "if {} then {} else {}",
                child(0),
                child(1),
                child(2)
            ),
            Operator::While => write!(formatter, "while {} do {}", child(0), child(1)),
            Operator::Sequence => write!(
                formatter,
                "begin {}; end",
                fmt::from_fn(|items| self.list(items))
            ),
            operator => match infix(operator) {
                None => write!(formatter, "not({})", child(0)),
                Some((level, _)) => self.chain(level, formatter),
            },
        })
    }
}

impl Display for Tree {
    fn fmt(&self, formatter: &mut Formatter<'_>) -> fmt::Result {
        Text {
            tree: self,
            budget: None,
        }
        .fmt(formatter)
    }
}

impl fmt::Debug for Tree {
    fn fmt(&self, formatter: &mut Formatter<'_>) -> fmt::Result {
        match self.operator() {
            Operator::Ident(name) => return write!(formatter, "ident {name}"),
            Operator::Value(Scalar::Integer(number)) => return write!(formatter, "int {number}"),
            operator => {
                let name = NAMES
                    .iter()
                    .find(|(_, known)| known == operator)
                    .map_or("", |(name, _)| name);
                write!(formatter, "{name}(")?;
            }
        }
        for (index, child) in self.children().iter().enumerate() {
            deeper(|| write!(formatter, "{}{child:?}", if index > 0 { ", " } else { "" }))?;
        }
        formatter.write_str(")")
    }
}
