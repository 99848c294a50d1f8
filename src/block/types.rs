//! The types of phrases (the thesis's Definition 5, with booleans, commands and variables).

use std::fmt;
use std::rc::Rc;

use crate::target::Sort;

/// The type of a phrase or of a name.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Type {
    /// `intexp`
    Integer,
    /// `boolexp`
    Boolean,
    /// `comm`
    Command,
    /// `intvar`. Only names have it; used as a phrase, one is an `intexp`.
    Variable,
    /// A procedure of at least one parameter. Only names have it.
    Procedure(Rc<Signature>),
    /// `value intexp`: a parameter whose argument is evaluated once, before the call. Inside the
    /// procedure it is an `intexp`.
    IntegerValue,
    /// `value boolexp`, likewise.
    BooleanValue,
}

/// The parameters and the result of a procedure.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Signature {
    /// The parameters' types.
    pub parameters: Vec<Type>,
    /// The type of a call.
    pub result: Type,
}

impl Type {
    /// The type of a procedure. With no parameters, that is its result's.
    pub fn procedure(parameters: Vec<Self>, result: Self) -> Self {
        if parameters.is_empty() {
            result
        } else {
            Self::Procedure(Rc::new(Signature { parameters, result }))
        }
    }

    /// The types of the arguments that it takes.
    pub fn parameters(&self) -> &[Self] {
        if let Self::Procedure(signature) = self {
            &signature.parameters
        } else {
            &[]
        }
    }

    /// The type of using it, with all its arguments.
    pub fn result(&self) -> &Self {
        match self {
            Self::Procedure(signature) => &signature.result,
            Self::Variable | Self::IntegerValue => &Self::Integer,
            Self::BooleanValue => &Self::Boolean,
            other => other,
        }
    }

    /// The sort of its values, if it is an expression's. A `value` parameter has that of its
    /// [`result`](Self::result), and gives `None` here.
    pub fn sort(&self) -> Option<Sort> {
        match self {
            Self::Integer => Some(Sort::Integer),
            Self::Boolean => Some(Sort::Boolean),
            _ => None,
        }
    }

    /// Whether it is `value intexp` or `value boolexp`.
    pub(crate) fn is_value(&self) -> bool {
        matches!(self, Self::IntegerValue | Self::BooleanValue)
    }

    /// The type of a parameter's name, inside its procedure.
    pub(crate) fn inside(&self) -> &Self {
        if self.is_value() { self.result() } else { self }
    }

    /// The same type with no `value` anywhere in it.
    pub(super) fn by_name(&self) -> Self {
        match self {
            Self::Procedure(signature) => Self::procedure(
                signature.parameters.iter().map(Self::by_name).collect(),
                signature.result.clone(),
            ),
            other => other.inside().clone(),
        }
    }

    /// Whether a name of this type can be passed for a parameter of the type `wanted`. A procedure may
    /// take by value what `wanted` leaves by name.
    pub(crate) fn fits(&self, wanted: &Self) -> bool {
        let (Self::Procedure(own), Self::Procedure(wanted)) = (self, wanted) else {
            return self == wanted;
        };
        let mut parameters = own.parameters.iter().zip(&wanted.parameters);
        own.result == wanted.result
            && own.parameters.len() == wanted.parameters.len()
            && parameters.all(|(own, given)| given == own.inside() || given.fits(own))
    }

    /// In words, for messages.
    pub(crate) fn described(&self) -> String {
        match self {
            Self::Integer | Self::IntegerValue => "an integer".into(),
            Self::Boolean | Self::BooleanValue => "a boolean".into(),
            Self::Command => "a command".into(),
            Self::Variable => "a variable".into(),
            Self::Procedure(_) => format!("a procedure of type `{self}`"),
        }
    }
}

/// As Src writes it.
impl fmt::Display for Type {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Integer => formatter.write_str("intexp"),
            Self::Boolean => formatter.write_str("boolexp"),
            Self::Command => formatter.write_str("comm"),
            Self::Variable => formatter.write_str("intvar"),
            Self::IntegerValue | Self::BooleanValue => write!(formatter, "value {}", self.result()),
            Self::Procedure(signature) => {
                for parameter in &signature.parameters {
                    match parameter {
                        Self::Procedure(_) => write!(formatter, "({parameter}) -> ")?,
                        _ => write!(formatter, "{parameter} -> ")?,
                    }
                }
                signature.result.fmt(formatter)
            }
        }
    }
}
