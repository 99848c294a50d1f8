//! The typing rules, as Milner's algorithm J.

use std::collections::{HashMap, HashSet};
use std::fmt;

use metacomp::borrowing::prelude::*;

use crate::syntax::Expr;
use crate::types::{Scheme, Substitution, Type, Variable};
use crate::unify::{Conflict, resolve, unify};

/// `Γ`. Its names are those of the tree, and an extension shares the rest.
type Scope<'a> = rpds::HashTrieMap<&'a str, Scheme>;

name!(Supply: usize);

stack! {
    // The states come after the errors, so nothing rolls them back and they are never cloned.
    struct Infer<'a> {
        scope: Env<Scope<'a>>,
        Except<TypeError<'a>>,
        supply: State<Supply>,
        known: State<Substitution>,
    }
}

#[derive(Debug, PartialEq)]
pub enum TypeError<'a> {
    Unbound(&'a str),
    Conflict(&'a Expr, Conflict),
}

/// The most general type of a closed expression.
pub fn type_of(expr: &Expr) -> Result<Type, TypeError<'_>> {
    let start = Infer {
        scope: Scope::new(),
        supply: 0,
        known: Substitution::default(),
    };
    let finished = start.run(infer(expr));
    Ok(finished.layers.known.apply(&finished.value?).renumbered())
}

/// `Γ ⊢ expr : τ`
fn infer<'a>(expr: &'a Expr) -> impl Comp<Infer<'a>, Type> {
    recursive! {
        match expr {
            Expr::Int(_) => pure(Type::Int),
            Expr::Bool(_) => pure(Type::Bool),
            // x : σ ∈ Γ   ⟹   Γ ⊢ x : instantiate(σ)
            Expr::Var(name) => {
                scheme <- look_up(name);
                instantiate(scheme)
            }
            // Γ, x : α ⊢ e : τ   ⟹   Γ ⊢ fun x -> e : α → τ
            Expr::Lambda(parameter, body) => {
                from <- fresh();
                to <- assuming(parameter, Scheme::monomorphic(&from), infer(body));
                pure(Type::function(from, to))
            }
            // Γ ⊢ f : α → β   Γ ⊢ e : α   ⟹   Γ ⊢ f(e) : β
            Expr::Apply(function, argument) => {
                from <- fresh();
                to <- fresh();
                check(function, &Type::function(from.clone(), to.clone()));
                check(argument, &from);
                pure(to)
            }
            // Γ ⊢ v : τ   Γ, x : generalize(τ) ⊢ e : τ′   ⟹   Γ ⊢ let x = v in e : τ′
            Expr::Let(name, value, body) => {
                bound <- infer(value);
                scheme <- generalize(bound);
                assuming(name, scheme, infer(body))
            }
            // Γ ⊢ c : bool   Γ ⊢ y : τ   Γ ⊢ n : τ   ⟹   Γ ⊢ if c then y else n : τ
            Expr::If(test, yes, no) => {
                check(test, &Type::Bool);
                result <- infer(yes);
                check(no, &result);
                pure(result)
            }
            // Γ ⊢ l : τ   Γ ⊢ r : τ′   ⟹   Γ ⊢ (l, r) : (τ, τ′)
            Expr::Pair(left, right) => {
                left <- infer(left);
                right <- infer(right);
                pure(Type::pair(left, right))
            }
        }
    }
}

/// Demands a type of `expr`, and blames it for a conflict.
fn check<'a>(expr: &'a Expr, expected: &Type) -> impl Comp<Infer<'a>, ()> {
    mdo! {
        found <- infer(expr);
        map_error(|conflict: Conflict| TypeError::Conflict(expr, conflict), unify(expected, &found))
    }
}

fn look_up<'a>(name: &'a str) -> impl Comp<Infer<'a>, Scheme> {
    mdo! {
        scheme <- asks(|scope: &Scope<'a>| scope.get(name).cloned());
        or_throw(scheme.ok_or(TypeError::Unbound(name)))
    }
}

fn assuming<'a>(
    name: &'a str,
    scheme: Scheme,
    body: impl Comp<Infer<'a>, Type>,
) -> impl Comp<Infer<'a>, Type> {
    local(move |scope: &Scope<'a>| scope.insert(name, scheme), body)
}

fn fresh<M: HasState<Supply>>() -> impl Comp<M, Type> {
    mdo! {
        next <- Supply::get();
        Supply::put(next + 1);
        pure(Type::Variable(Variable(next)))
    }
}

/// Gives each quantified variable a fresh name.
fn instantiate<M: HasState<Supply>>(scheme: Scheme) -> impl Comp<M, Type> {
    mdo! {
        let mut renamed = HashMap::new();
        for variable in &scheme.quantified {
            name <- fresh();
            renamed.insert(*variable, name);
        }
        pure(scheme.body.replace(&|variable| renamed.get(&variable).cloned()))
    }
}

/// Quantifies the variables that are not free in `Γ`.
fn generalize<'a>(inferred: Type) -> impl Comp<Infer<'a>, Scheme> {
    mdo! {
        scope <- ask::<Scope<'a>>();
        let mut in_scope = HashSet::new();
        for variable in scope.values().flat_map(Scheme::free_variables) {
            solution <- resolve(&Type::Variable(variable));
            in_scope.extend(solution.variables());
        }
        body <- resolve(&inferred);
        let mut quantified = body.variables();
        quantified.retain(|variable| !in_scope.contains(variable));
        pure(Scheme { quantified, body })
    }
}

impl fmt::Display for TypeError<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Unbound(name) => write!(out, "`{name}` is not defined"),
            Self::Conflict(at, Conflict::Mismatch { expected, found }) => {
                write!(out, "in `{at}`: expected {expected}, found {found}")
            }
            Self::Conflict(at, Conflict::Infinite(variable, within)) => {
                write!(
                    out,
                    "in `{at}`: {variable} = {within} has no finite solution"
                )
            }
        }
    }
}
