//! Types, type schemes and substitutions. Nothing here has an effect.

use std::collections::HashMap;
use std::fmt;
use std::rc::Rc;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Variable(pub usize);

#[derive(Clone, Debug, PartialEq)]
pub enum Type {
    Int,
    Bool,
    Variable(Variable),
    Function(Rc<Type>, Rc<Type>),
    Pair(Rc<Type>, Rc<Type>),
}

impl Type {
    pub fn function(argument: Self, result: Self) -> Self {
        Self::Function(argument.into(), result.into())
    }

    pub fn pair(left: Self, right: Self) -> Self {
        Self::Pair(left.into(), right.into())
    }

    /// Each variable once, from left to right.
    pub fn variables(&self) -> Vec<Variable> {
        let mut found = Vec::new();
        self.collect_variables(&mut found);
        found
    }

    fn collect_variables(&self, found: &mut Vec<Variable>) {
        match self {
            Self::Variable(variable) if !found.contains(variable) => found.push(*variable),
            Self::Int | Self::Bool | Self::Variable(_) => {}
            Self::Function(left, right) | Self::Pair(left, right) => {
                left.collect_variables(found);
                right.collect_variables(found);
            }
        }
    }

    /// Replaces each variable for which `replacement` has a type.
    pub fn replace(&self, replacement: &impl Fn(Variable) -> Option<Self>) -> Self {
        match self {
            Self::Int | Self::Bool => self.clone(),
            Self::Variable(variable) => replacement(*variable).unwrap_or_else(|| self.clone()),
            Self::Function(argument, result) => {
                Self::function(argument.replace(replacement), result.replace(replacement))
            }
            Self::Pair(left, right) => {
                Self::pair(left.replace(replacement), right.replace(replacement))
            }
        }
    }

    /// The same type, with its variables numbered from zero as they appear.
    pub fn renumbered(&self) -> Self {
        let variables = self.variables();
        self.replace(&|variable| {
            let position = variables.iter().position(|&other| other == variable)?;
            Some(Self::Variable(Variable(position)))
        })
    }
}

/// `∀ quantified. body`
#[derive(Clone, Debug)]
pub struct Scheme {
    pub quantified: Vec<Variable>,
    pub body: Type,
}

impl Scheme {
    pub fn monomorphic(body: &Type) -> Self {
        Self {
            quantified: Vec::new(),
            body: body.clone(),
        }
    }

    pub fn free_variables(&self) -> Vec<Variable> {
        let mut variables = self.body.variables();
        variables.retain(|variable| !self.quantified.contains(variable));
        variables
    }
}

/// What unification has found out. The occurs check keeps it free of cycles.
#[derive(Debug, Default)]
pub struct Substitution(HashMap<Variable, Type>);

impl Substitution {
    pub fn solve(&mut self, variable: Variable, solution: Type) {
        self.0.insert(variable, solution);
    }

    pub fn apply(&self, to: &Type) -> Type {
        to.replace(&|variable| self.0.get(&variable).map(|solution| self.apply(solution)))
    }
}

impl fmt::Display for Variable {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match ('a'..='z').nth(self.0) {
            Some(letter) => write!(out, "'{letter}"),
            None => write!(out, "'t{}", self.0),
        }
    }
}

impl fmt::Display for Type {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Int => write!(out, "int"),
            Self::Bool => write!(out, "bool"),
            Self::Variable(variable) => write!(out, "{variable}"),
            Self::Function(argument, result) => match **argument {
                Self::Function(..) => write!(out, "({argument}) -> {result}"),
                _ => write!(out, "{argument} -> {result}"),
            },
            Self::Pair(left, right) => write!(out, "({left}, {right})"),
        }
    }
}
