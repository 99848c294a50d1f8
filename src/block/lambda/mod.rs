//! Lambda: functions as values, their application, and recursive bindings.

mod recursive;
mod typing;

use std::rc::Rc;

use super::passing::{CallByValue, Passing};
use super::prelude::*;
use crate::stage::{Closure, ClosureStage, Function, Functions, Usage};

/// Functions, of the type [`Type::function`]. [`Block`](super::Block) has the uses of their names.
///
/// Arguments pass by value, unless the language has `Lambda => CallByName` or `Lambda => CallByNeed`. A call
/// evaluates the function, then its arguments from the left, and spends one unit of fuel. A body can use the outer
/// names that a [`Closure`] can capture.
#[derive(Clone, Debug)]
pub enum Lambda<L> {
    /// `fun (x, ..) -> e`
    Function(Rc<[Parameter]>, Term<L>),
    /// `e(e, ..)`
    Apply(Term<L>, Rc<[Term<L>]>),
    /// What [`Term::in_tail_position`] makes of an `Apply`: a call that ends the running function.
    TailApply(Term<L>, Rc<[Term<L>]>),
    /// `let rec f(x, ..) = e and .. in p`, where the functions see each other.
    Recursive(Rc<[Definition<L>]>, Term<L>),
}

/// A function's parameter. One that is made from a bare name is an integer to the [`Checker`], which a
/// language with its own type checker never asks.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Parameter {
    /// Its name.
    pub name: Symbol,
    /// Its type.
    pub declared: Type,
}

impl Parameter {
    /// `name: declared`
    pub fn new(name: impl Into<Symbol>, declared: Type) -> Self {
        let name = name.into();
        Self { name, declared }
    }
}

impl<Name: Into<Symbol>> From<Name> for Parameter {
    fn from(name: Name) -> Self {
        Self::new(name, Type::Integer)
    }
}

/// One function of a [`Lambda::Recursive`]: `f(x, ..): type = e`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Definition<L> {
    /// Its name.
    pub name: Symbol,
    /// Its parameters.
    pub parameters: Rc<[Parameter]>,
    /// The type of its body.
    pub result: Type,
    /// Its body.
    pub body: Term<L>,
}

impl<L> Definition<L> {
    /// The definition with these parts, whose result is an integer to the [`Checker`].
    pub fn new(
        name: impl Into<Symbol>,
        parameters: impl IntoIterator<Item: Into<Parameter>>,
        body: Term<L>,
    ) -> Self {
        Self {
            name: name.into(),
            parameters: parameters.into_iter().map(Into::into).collect(),
            result: Type::Integer,
            body,
        }
    }

    /// The same, with another type of result.
    #[must_use]
    pub fn giving(self, result: Type) -> Self {
        Self { result, ..self }
    }
}

impl<S: ClosureStage, L: Semantics<S>> Equations<S> for Lambda<L> {
    fn meaning(self, at: Span) -> impl Meta<S> {
        self.passing::<S, _, CallByValue>(at)
    }
}

impl<L> Lambda<L> {
    pub(super) fn passing<S, D, Way: Passing<S>>(self, at: Span) -> impl Meta<S>
    where
        S: ClosureStage<Dynamic = D>,
        D: Store + Branching + Functions,
        L: Semantics<S>,
    {
        mdo! {
            match self {
                Self::Function(parameters, body) => {
                    closure <- Closure::define(parameters.len() as u32, 0, function_body(parameters, Way::usage(), body));
                    dynamic { closure.make(Vec::new(), at) }
                }
                Self::Apply(function, arguments) => {
                    function <- meaning(function);
                    arguments <- traverse(arguments.to_vec(), Way::pass);
                    dynamic { f <- function; vs <- sequence(arguments); D::tick(at); D::apply(f, vs, at) }
                }
                Self::TailApply(function, arguments) => {
                    function <- meaning(function);
                    arguments <- traverse(arguments.to_vec(), Way::pass);
                    dynamic { f <- function; vs <- sequence(arguments); D::tick(at); D::tail_apply(f, vs, at) }
                }
                Self::Recursive(definitions, body) => recursive::meaning_of(definitions, Way::usage(), body, at),
            }
        }
    }
}

/// `body`, with the parameters holding the arguments.
fn function_body<S: ClosureStage, L: Semantics<S>>(
    parameters: Rc<[Parameter]>,
    usage: Usage<S::Dynamic>,
    body: Term<L>,
) -> impl Meta<S> {
    let with_parameters = move |scope: &Scope<S>| {
        let names = parameters.iter().map(|parameter| parameter.name.clone());
        scope.holding(names, Function::<S::Dynamic>::parameter(0), &usage)
    };
    local(with_parameters, meaning(body.in_tail_position()))
}
