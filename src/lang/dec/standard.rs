//! The surface language's external functions: its operators, `!x` and `:=`.

use std::any::Any;

use super::{Type, Value};
use crate::syntax::Symbol;
use crate::target::{Comparison, FaultKind, Operator};

/// The host state of the surface language: its `int` and `bool` cells, in the order declared.
#[derive(Clone, Debug, PartialEq)]
pub struct Cells(pub(super) Vec<Value>);

impl Cells {
    /// What they hold.
    pub fn values(&self) -> &[Value] {
        &self.0
    }
}

/// A `state` declaration.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct StateCell {
    pub(super) name: Symbol,
    pub(super) holds: Type,
    pub(super) index: usize,
}

/// What `ensures` finds a cell's starting value under. No program can write it.
pub(super) fn old_name(cell: &str) -> Symbol {
    format!("old({cell})").into()
}

impl StateCell {
    /// The cell that `ensures` finds this one's starting value in, where there are `count` cells.
    pub(super) fn old(&self, count: usize) -> Self {
        Self {
            name: old_name(&self.name),
            holds: self.holds,
            index: count + self.index,
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Standard {
    Binary(Operator),
    Compare(Comparison),
    Negate,
    Not,
    Read(StateCell),
    Write(StateCell),
    /// The assignment to a `unit` cell, which needs no room.
    Discard,
}

impl Standard {
    /// Its name, the types that it takes, and the type that it gives.
    pub(super) fn signature(&self) -> (Symbol, Vec<Type>, Type) {
        let (int, bool, unit) = (Type::of::<i64>(), Type::of::<bool>(), Type::of::<()>());
        match self {
            Self::Binary(operator) => (operator.symbol().into(), vec![int, int], int),
            Self::Compare(comparison) => (comparison.symbol().into(), vec![int, int], bool),
            Self::Negate => ("-".into(), vec![int], int),
            Self::Not => ("not".into(), vec![bool], bool),
            Self::Read(cell) => (format!("!{}", cell.name).into(), vec![], cell.holds),
            Self::Write(cell) => (format!("{} :=", cell.name).into(), vec![cell.holds], unit),
            Self::Discard => ("_ :=".into(), vec![unit], unit),
        }
    }

    pub(super) fn apply(
        &self,
        state: &mut dyn Any,
        arguments: &[Value],
    ) -> Result<Value, FaultKind> {
        let int = |value: &Value| value.get::<i64>().copied().ok_or_else(mismatch);
        let compute = |operator: Operator, left, right| {
            operator
                .apply(left, right)
                .map(Value::new)
                .ok_or_else(|| operator.failure(right))
        };
        let cells = state.downcast_mut::<Cells>();
        let slot = |cell: &StateCell| {
            cells
                .and_then(|cells| cells.0.get_mut(cell.index))
                .ok_or_else(mismatch)
        };
        match (self, arguments) {
            (Self::Binary(operator), [left, right]) => compute(*operator, int(left)?, int(right)?),
            (Self::Compare(comparison), [left, right]) => {
                Ok(Value::new(comparison.holds(int(left)?, int(right)?)))
            }
            (Self::Negate, [operand]) => compute(Operator::Subtract, 0, int(operand)?),
            (Self::Not, [operand]) => Ok(Value::new(!operand.get::<bool>().ok_or_else(mismatch)?)),
            (Self::Read(cell), []) => slot(cell).cloned(),
            (Self::Write(cell), [value]) => {
                *slot(cell)? = value.clone();
                Ok(Value::new(()))
            }
            (Self::Discard, [_]) => Ok(Value::new(())),
            _ => Err(mismatch()),
        }
    }
}

pub(super) fn mismatch() -> FaultKind {
    FaultKind::Other("an external function was given values of the wrong types".into())
}
