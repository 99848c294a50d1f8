//! Values and their types (rules 4 and 11): any Rust value, with its type hidden.

use std::any::{Any, TypeId, type_name};
use std::fmt;
use std::rc::Rc;

use crate::target::{Scalar, Sort};

/// The Rust types whose values DEC can hold. The surface language has `i64`, `bool` and `()`.
pub trait Admissible: Clone + fmt::Debug + PartialEq + 'static {}
impl<T: Clone + fmt::Debug + PartialEq + 'static> Admissible for T {}

/// The type of a [`Value`].
#[doc(alias = "VTyp")]
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Type {
    id: TypeId,
    name: &'static str,
}

impl Type {
    /// The type of the values that hold a `T`.
    #[doc(alias = "vtyp")]
    pub fn of<T: Admissible>() -> Self {
        Self {
            id: TypeId::of::<T>(),
            name: type_name::<T>(),
        }
    }

    pub(super) fn is<T: Admissible>(self) -> bool {
        self.id == TypeId::of::<T>()
    }

    pub(super) fn sort(self) -> Option<Sort> {
        self.is::<i64>()
            .then_some(Sort::Integer)
            .or(self.is::<bool>().then_some(Sort::Boolean))
    }
}

impl fmt::Display for Type {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self.name {
            "i64" => "int",
            "()" => "unit",
            name => name,
        })
    }
}

impl fmt::Debug for Type {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, formatter)
    }
}

trait Hidden: Any + fmt::Debug {
    fn value_type(&self) -> Type;
    fn equals(&self, other: &Value) -> bool;
}

impl<T: Admissible> Hidden for T {
    fn value_type(&self) -> Type {
        Type::of::<T>()
    }

    fn equals(&self, other: &Value) -> bool {
        other.get() == Some(self)
    }
}

/// A value of any [`Admissible`] type. Cloning it is cheap.
#[derive(Clone)]
pub struct Value(Rc<dyn Hidden>);

impl Value {
    /// The value that holds `contents`.
    #[doc(alias = "cst")]
    pub fn new(contents: impl Admissible) -> Self {
        Self(Rc::new(contents))
    }

    /// What it holds, if that is a `T`.
    pub fn get<T: Admissible>(&self) -> Option<&T> {
        (&*self.0 as &dyn Any).downcast_ref()
    }

    /// Its type (rule 33).
    pub fn value_type(&self) -> Type {
        (*self.0).value_type()
    }

    pub(super) fn scalar(&self) -> Option<Scalar> {
        self.get()
            .copied()
            .map(Scalar::Integer)
            .or_else(|| self.get().copied().map(Scalar::Boolean))
    }

    /// What a cell holds for it; `()` is 0.
    pub(super) fn word(&self) -> i64 {
        self.scalar().map_or(0, Scalar::word)
    }
}

impl From<Scalar> for Value {
    fn from(scalar: Scalar) -> Self {
        match scalar {
            Scalar::Integer(number) => Self::new(number),
            Scalar::Boolean(truth) => Self::new(truth),
        }
    }
}

impl PartialEq for Value {
    fn eq(&self, other: &Self) -> bool {
        (*self.0).equals(other)
    }
}

impl fmt::Debug for Value {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(formatter)
    }
}
