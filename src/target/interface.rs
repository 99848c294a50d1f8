//! What a program shows the outside: its top-level variables and its value.

use std::fmt;
use std::str::FromStr;

use super::Cell;
use crate::syntax::Diagnostic;

/// A value that goes into a program or comes out of it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Scalar {
    /// An integer.
    Integer(i64),
    /// A truth value.
    Boolean(bool),
}

impl Scalar {
    /// What a cell holds for it.
    pub fn word(self) -> i64 {
        match self {
            Self::Integer(number) => number,
            Self::Boolean(truth) => truth.into(),
        }
    }
}

impl From<i64> for Scalar {
    fn from(number: i64) -> Self {
        Self::Integer(number)
    }
}

impl From<bool> for Scalar {
    fn from(truth: bool) -> Self {
        Self::Boolean(truth)
    }
}

impl FromStr for Scalar {
    type Err = Diagnostic;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let scalar = text
            .parse()
            .map(Self::Boolean)
            .or_else(|_| text.replace('−', "-").parse().map(Self::Integer));
        scalar.map_err(|_| {
            Diagnostic::unplaced(format!(
                "`{text}` is not a 64-bit integer, `true` or `false`"
            ))
        })
    }
}

impl fmt::Display for Scalar {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Integer(number) => number.fmt(formatter),
            Self::Boolean(truth) => truth.fmt(formatter),
        }
    }
}

/// Which scalars a variable or a result can be.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Sort {
    /// Any 64-bit integer.
    Integer,
    /// An integer that is not negative.
    Natural,
    /// `true` or `false`.
    Boolean,
}

impl Sort {
    /// The scalar that `word` stands for.
    pub fn read(self, word: i64) -> Scalar {
        if self == Self::Boolean {
            Scalar::Boolean(word != 0)
        } else {
            Scalar::Integer(word)
        }
    }

    /// Whether `value` is of this sort.
    pub fn admits(self, value: Scalar) -> bool {
        matches!(
            (self, value),
            (Self::Integer, Scalar::Integer(_))
                | (Self::Natural, Scalar::Integer(0..))
                | (Self::Boolean, Scalar::Boolean(_))
        )
    }
}

impl fmt::Display for Sort {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            Self::Integer => "an integer",
            Self::Natural => "a natural number",
            Self::Boolean => "`true` or `false`",
        })
    }
}

/// A top-level variable.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Variable {
    /// Its name in the source.
    pub name: String,
    /// What it can hold.
    pub sort: Sort,
    /// What it starts with, unless the [`Settings`](super::Settings) say otherwise.
    pub initial: i64,
}

impl Variable {
    /// A variable that starts with the word `initial`.
    pub fn new(name: impl Into<String>, sort: Sort, initial: i64) -> Self {
        Self {
            name: name.into(),
            sort,
            initial,
        }
    }

    /// Why the variable cannot start with `value`, if it cannot.
    pub(crate) fn refuses(&self, value: Scalar) -> Option<String> {
        (!self.sort.admits(value))
            .then(|| format!("`{}` must be {}, not {value}", self.name, self.sort))
    }
}

/// A program's top-level variables, in the order they are reported, and the sort of its value.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Interface {
    /// The variable at index `i` lives in the cell `<0,i>`.
    pub variables: Vec<Variable>,
    /// `None` for a command.
    pub result: Option<Sort>,
}

impl Interface {
    /// The interface with these variables and this result.
    pub fn new(variables: Vec<Variable>, result: Option<Sort>) -> Self {
        Self { variables, result }
    }

    /// Each variable with its cell.
    pub fn cells(&self) -> impl Iterator<Item = (Cell, &Variable)> {
        (0..)
            .map(|offset| Cell { level: 0, offset })
            .zip(&self.variables)
    }

    /// The first cell after the variables.
    pub fn first_free(&self) -> Cell {
        Cell {
            level: 0,
            offset: self.variables.len() as u32,
        }
    }

    /// The variables' starting words, with `inputs` in place of the defaults.
    pub(crate) fn starting_words(&self, inputs: &[(String, Scalar)]) -> Result<Vec<i64>, String> {
        let mut words: Vec<i64> = self
            .variables
            .iter()
            .map(|variable| variable.initial)
            .collect();
        for (name, value) in inputs {
            let index = self
                .variables
                .iter()
                .position(|variable| variable.name == *name);
            let index = index.ok_or_else(|| format!("the program has no variable `{name}`"))?;
            if let Some(reason) = self.variables[index].refuses(*value) {
                return Err(reason);
            }
            words[index] = value.word();
        }
        Ok(words)
    }
}
