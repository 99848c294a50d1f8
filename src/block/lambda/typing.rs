//! The typing rules of the simply typed lambda calculus, with several arguments and `let rec`.

use super::{Definition, Lambda, Parameter};
use crate::block::prelude::*;
use crate::block::procedure::repeated;

impl Type {
    /// The type of a [`Lambda`]. It is written `fun(parameter, .., result)`.
    pub fn function(parameters: impl IntoIterator<Item = Self>, result: Self) -> Self {
        Self::own("fun", parameters.into_iter().chain([result]), None)
    }
}

impl<L: Language> Typed for Lambda<L> {
    fn check(&self, checker: &mut Checker, at: Span) -> Checked {
        match self {
            Self::Function(parameters, body) => {
                let result =
                    with_parameters(checker, parameters, at, |checker| checker.check(body))?;
                Ok(type_of(parameters, result))
            }
            Self::Apply(function, arguments) | Self::TailApply(function, arguments) => {
                let mut parameters = checker.parts(function, "fun", "a function")?;
                let result = parameters.remove(parameters.len() - 1);
                if parameters.len() != arguments.len() {
                    return Err(miscounted(parameters.len(), arguments.len(), at));
                }
                for (argument, wanted) in arguments.iter().zip(parameters) {
                    checker.expect(argument, wanted)?;
                }
                Ok(result)
            }
            Self::Recursive(definitions, rest) => {
                let declared = |it: &Definition<L>| {
                    (it.name.clone(), type_of(&it.parameters, it.result.clone()))
                };
                checker.with_values(definitions.iter().map(declared).collect(), at, |checker| {
                    for Definition {
                        parameters,
                        result,
                        body,
                        ..
                    } in definitions.iter()
                    {
                        of_a_value(result, at)?;
                        with_parameters(checker, parameters, at, |checker| {
                            checker.expect(body, result.clone())
                        })?;
                    }
                    checker.tail(rest)
                })
            }
        }
    }

    fn in_tail_position(&self) -> Option<Self> {
        Some(match self {
            Self::Apply(function, arguments) => {
                Self::TailApply(function.clone(), arguments.clone())
            }
            Self::Recursive(definitions, rest) => {
                Self::Recursive(definitions.clone(), rest.in_tail_position())
            }
            Self::Function(..) | Self::TailApply(..) => return None,
        })
    }
}

fn type_of(parameters: &[Parameter], result: Type) -> Type {
    Type::function(parameters.iter().map(|it| it.declared.clone()), result)
}

fn with_parameters(
    checker: &mut Checker,
    parameters: &[Parameter],
    at: Span,
    check: impl FnOnce(&mut Checker) -> Checked,
) -> Checked {
    let names = parameters.iter().map(|it| it.name.clone());
    checker.index(|inquiry| inquiry.parameters.extend(names.clone()));
    let declared = names.zip(parameters.iter().map(|it| it.declared.clone()));
    checker.with_values(declared.collect(), at, check)
}

fn miscounted(wanted: usize, given: usize, at: Span) -> Diagnostic {
    let plural = if wanted == 1 { "" } else { "s" };
    let message = format!("this function takes {wanted} argument{plural}, but is given {given}");
    Diagnostic::new(message, at)
}

/// Variables and procedures are not values.
fn of_a_value(declared: &Type, at: Span) -> Result<(), Diagnostic> {
    if declared.result() == declared {
        return Ok(());
    }
    Err(Diagnostic::new(
        format!("`{declared}` is not the type of a value"),
        at,
    ))
}

impl Checker {
    /// Runs `check` with the names that the phrase at a place gives to values, all at once.
    pub(in crate::block) fn with_values(
        &mut self,
        names: Vec<(Symbol, Type)>,
        at: Span,
        check: impl FnOnce(&mut Self) -> Checked,
    ) -> Checked {
        if let Some(name) = repeated(names.iter().map(|(name, _)| name)) {
            return Err(Diagnostic::new(
                format!("`{name}` is declared twice here"),
                at,
            ));
        }
        for (_, declared) in &names {
            of_a_value(declared, at)?;
        }
        let entries = names
            .into_iter()
            .map(|(name, declared)| (name, declared.into()));
        self.with_all(entries, check)
    }
}
