//! The types of phrases (the thesis's Definition 5, with booleans, commands and variables), and a
//! language's own.

use std::fmt;
use std::rc::Rc;

use crate::monad::deeper;
use crate::syntax::{Deep, Symbol};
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
    /// A type that a language brings. See [`Type::own`].
    Own(Rc<OwnType>),
    /// As `Variable`, for another type than the integers. [`Type::variable`] makes one.
    VariableOf(Rc<Self>),
    /// As `IntegerValue`, for another type. [`Type::by_value`] makes one.
    ValueOf(Rc<Self>),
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
    /// A type of a language's own. Two are the same if their names and their arguments are.
    ///
    /// At run time a value of any type is one word. `shown_as` says how `print` and a program's result
    /// show that word; with `None` they do not.
    ///
    /// ```
    /// use metacomp::{block::Type, target::Sort};
    ///
    /// let metres = Type::own("metres", [], Sort::Integer);
    /// assert_ne!(metres, Type::Integer);
    /// assert_eq!(Type::own("pair", [metres, Type::Boolean], None).to_string(), "pair(metres, boolexp)");
    /// ```
    pub fn own(
        name: &str,
        arguments: impl IntoIterator<Item = Self>,
        shown_as: impl Into<Option<Sort>>,
    ) -> Self {
        Self::Own(Rc::new(OwnType {
            name: name.into(),
            arguments: Deep::new(arguments.into_iter().collect()),
            sort: shown_as.into(),
        }))
    }

    /// The type of a name that holds a value of this type, and can be assigned to.
    ///
    /// ```
    /// use metacomp::block::Type;
    ///
    /// assert_eq!(Type::Integer.variable(), Type::Variable);
    /// assert_eq!(Type::Boolean.variable().result(), &Type::Boolean);
    /// ```
    #[must_use]
    pub fn variable(&self) -> Self {
        match self.result() {
            Self::Integer => Self::Variable,
            other => Self::VariableOf(Rc::new(other.clone())),
        }
    }

    /// The type of a parameter whose argument has this type, and is evaluated once, before the call.
    #[must_use]
    pub fn by_value(&self) -> Self {
        match self.result() {
            Self::Integer => Self::IntegerValue,
            Self::Boolean => Self::BooleanValue,
            other => Self::ValueOf(Rc::new(other.clone())),
        }
    }

    /// Whether a name of this type can be assigned to.
    pub fn is_variable(&self) -> bool {
        matches!(self, Self::Variable | Self::VariableOf(_))
    }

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
            Self::VariableOf(held) | Self::ValueOf(held) => held,
            other => other,
        }
    }

    /// The sort of its values, if it is an expression's. A `value` parameter has that of its
    /// [`result`](Self::result), and gives `None` here.
    pub fn sort(&self) -> Option<Sort> {
        match self {
            Self::Integer => Some(Sort::Integer),
            Self::Boolean => Some(Sort::Boolean),
            Self::Own(own) => own.sort,
            _ => None,
        }
    }

    /// The library's types that are made of others.
    #[cfg(any(feature = "lang", feature = "verify"))]
    pub(crate) const CONSTRUCTORS: [&str; 5] = ["array", "ref", "lazy", "tuple", "fun"];

    /// The library's types that a function's annotation names by one word.
    #[cfg(any(feature = "lang", feature = "verify"))]
    pub(crate) fn plain() -> [Self; 5] {
        [
            Self::Integer,
            Self::Boolean,
            Self::Command,
            Self::float(),
            Self::text(),
        ]
    }

    /// Whether it is a parameter that passes by value.
    pub(crate) fn is_value(&self) -> bool {
        matches!(
            self,
            Self::IntegerValue | Self::BooleanValue | Self::ValueOf(_)
        )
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

    /// In words, for messages: `an integer`.
    pub fn described(&self) -> String {
        match self {
            Self::Integer | Self::IntegerValue => "an integer".into(),
            Self::Boolean | Self::BooleanValue => "a boolean".into(),
            Self::Command => "a command".into(),
            Self::Variable => "a variable".into(),
            Self::VariableOf(held) => format!("a variable of type `{held}`"),
            Self::ValueOf(held) => held.described(),
            Self::Procedure(_) => format!("a procedure of type `{self}`"),
            Self::Own(own) => format!("a value of type `{own}`"),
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
            Self::Own(own) => write!(formatter, "{own}"),
            Self::VariableOf(held) => write!(formatter, "var {held}"),
            Self::IntegerValue | Self::BooleanValue | Self::ValueOf(_) => {
                write!(formatter, "value {}", self.result())
            }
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

/// A type of a language's own: a name, and perhaps arguments. [`Type::own`] makes one.
pub struct OwnType {
    name: Symbol,
    arguments: Deep<Vec<Type>>,
    sort: Option<Sort>,
}

impl OwnType {
    /// Its name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The types that it is made of, such as that of a list's elements.
    pub fn arguments(&self) -> &[Type] {
        &self.arguments
    }
}

impl PartialEq for OwnType {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name && deeper(|| self.arguments() == other.arguments())
    }
}

impl Eq for OwnType {}

/// As `name`, or as `name(argument, ..)`.
impl fmt::Display for OwnType {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.name)?;
        let Some((first, rest)) = self.arguments.split_first() else {
            return Ok(());
        };
        deeper(|| {
            write!(formatter, "({first}")?;
            rest.iter()
                .try_for_each(|next| write!(formatter, ", {next}"))?;
            formatter.write_str(")")
        })
    }
}

impl fmt::Debug for OwnType {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, formatter)
    }
}
