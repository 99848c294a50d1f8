//! Unification, in any stack that has a substitution and can fail. It knows nothing of the tree.

use metacomp::borrowing::prelude::*;

use crate::types::{Substitution, Type, Variable};

#[derive(Debug, PartialEq)]
pub enum Conflict {
    Mismatch { expected: Type, found: Type },
    Infinite(Variable, Type),
}

/// The type, with all that is known of its variables filled in.
pub fn resolve<M: HasState<Substitution>>(partial: &Type) -> impl Comp<M, Type> {
    gets(|known: &Substitution| known.apply(partial))
}

/// Extends the substitution just enough to make the two types equal.
pub fn unify<M>(expected: &Type, found: &Type) -> impl Comp<M, ()>
where
    M: HasState<Substitution> + HasExcept<Conflict>,
{
    recursive! {
        expected <- resolve(expected);
        found <- resolve(found);
        match (expected, found) {
            (expected, found) if expected == found => pure(()),
            (Type::Variable(variable), other) | (other, Type::Variable(variable)) => {
                if other.variables().contains(&variable) {
                    throw(Conflict::Infinite(variable, other))
                } else {
                    modify(|known: &mut Substitution| known.solve(variable, other))
                }
            }
            (Type::Function(left, right), Type::Function(found_left, found_right))
            | (Type::Pair(left, right), Type::Pair(found_left, found_right)) => {
                unify(&left, &found_left);
                unify(&right, &found_right)
            }
            (expected, found) => throw(Conflict::Mismatch { expected, found }),
        }
    }
}
