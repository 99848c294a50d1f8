//! Tuple: a fixed number of values, of any types.

use std::rc::Rc;

use super::prelude::*;
use crate::stage::{Heap, Usage, bind_values};

/// Tuples, of the type [`Type::tuple`].
#[derive(Clone, Debug)]
pub enum Tuple<L> {
    /// `(e, ..)`, from the left.
    Make(Rc<[Term<L>]>),
    /// `e.0`
    Project(Term<L>, u32),
    /// `let (x, ..) = e in p`. A function can capture the names.
    Split(Rc<[Symbol]>, Term<L>, Term<L>),
}

impl Type {
    /// The type of a [`Tuple`].
    pub fn tuple(parts: impl IntoIterator<Item = Self>) -> Self {
        Self::own("tuple", parts, None)
    }
}

impl<L: Language> Typed for Tuple<L> {
    fn check(&self, checker: &mut Checker, at: Span) -> Checked {
        match self {
            Self::Make(parts) => {
                let parts = parts.iter().map(|part| checker.check(part));
                Ok(Type::tuple(parts.collect::<Result<Vec<_>, _>>()?))
            }
            Self::Project(tuple, index) => {
                let parts = checker.parts(tuple, "tuple", "a tuple with parts")?;
                let message = || format!("a tuple of {} has no part {index}", parts.len());
                let part = parts.get(*index as usize).cloned();
                part.ok_or_else(|| Diagnostic::new(message(), at))
            }
            Self::Split(names, tuple, body) => {
                let parts = checker.parts(tuple, "tuple", "a tuple with parts")?;
                if parts.len() != names.len() {
                    let message = format!(
                        "expected a tuple of {}, found one of {}",
                        names.len(),
                        parts.len()
                    );
                    return Err(Diagnostic::new(message, tuple.span()));
                }
                let declared = names.iter().cloned().zip(parts).collect();
                checker.with_values(declared, at, |checker| checker.tail(body))
            }
        }
    }

    fn in_tail_position(&self) -> Option<Self> {
        Some(match self {
            Self::Split(names, tuple, body) => {
                Self::Split(names.clone(), tuple.clone(), body.in_tail_position())
            }
            _ => return None,
        })
    }
}

impl<S, D, L> Equations<S> for Tuple<L>
where
    S: Stage<Dynamic = D> + HasEnv<Scope<S>> + HasEnv<NextCell>,
    D: Store + Heap,
    L: Semantics<S>,
{
    fn meaning(self, at: Span) -> impl Meta<S> {
        mdo! {
            match self {
                Self::Make(parts) => {
                    parts <- traverse(parts.to_vec(), meaning);
                    dynamic { vs <- sequence(parts); D::record(vs, at) }
                }
                Self::Project(tuple, index) => {
                    tuple <- meaning(tuple);
                    dynamic { t <- tuple; D::load(t, D::constant(index.into())) }
                }
                Self::Split(names, tuple, body) => {
                    let indices = 0..names.len() as i64;
                    tuple <- meaning(tuple);
                    parts <- dynamic { t <- tuple; traverse(indices, move |i| D::load(t, D::constant(i))) };
                    bind_values(names.to_vec(), Usage::default(), parts, meaning(body))
                }
            }
        }
    }
}
