//! Imp: assignment and sequencing (the thesis's Fig 2.6).

use super::prelude::*;

/// Imperative features.
#[derive(Clone, Debug)]
pub enum Imp<L> {
    /// `skip`
    Skip,
    /// `x := e`
    Assign(Symbol, Term<L>),
    /// `c; p`, which has the type and the value of `p`.
    Sequence(Term<L>, Term<L>),
}

impl<L: From<Self>> Imp<L> {
    /// The phrases in sequence, as a balanced tree, so that a long program is not a deep one.
    pub fn sequence(phrases: &[Term<L>]) -> Term<L> {
        match phrases {
            [] => Term::unplaced(Self::Skip),
            [only] => only.clone(),
            [first, .., last] => {
                let (front, back) = phrases.split_at(phrases.len() / 2);
                Term::new(
                    Self::Sequence(Self::sequence(front), Self::sequence(back)),
                    first.span().to(last.span()),
                )
            }
        }
    }
}

impl<L: Language> Typed for Imp<L> {
    fn check(&self, checker: &mut Checker, at: Span) -> Checked {
        match self {
            Self::Skip => Ok(Type::Command),
            Self::Assign(name, value) => {
                let start = at.range().start;
                let at = Span::new(start..at.range().end.min(start + name.len()));
                let declared = checker.entry(name, at)?.declared;
                if !declared.is_variable() {
                    return Err(not_a_variable(name, at));
                }
                checker
                    .expect(value, declared.result().clone())
                    .and(Ok(Type::Command))
            }
            Self::Sequence(first, second) => {
                checker.expect(first, Type::Command)?;
                checker.tail(second)
            }
        }
    }

    fn in_tail_position(&self) -> Option<Self> {
        Some(match self {
            Self::Sequence(first, second) => {
                Self::Sequence(first.clone(), second.in_tail_position())
            }
            _ => return None,
        })
    }
}

impl<S, D, L> Equations<S> for Imp<L>
where
    S: Stage<Dynamic = D> + HasEnv<Scope<S>> + HasExcept<Diagnostic>,
    D: Store,
    L: Semantics<S>,
{
    fn meaning(self, at: Span) -> impl Meta<S> {
        mdo! {
            match self {
                Self::Skip => dynamic { D::skip() },
                Self::Assign(name, value) => {
                    target <- lookup(name, at);
                    value <- meaning(value);
                    target.assign(value, at)
                }
                Self::Sequence(first, second) => {
                    first <- meaning(first);
                    second <- meaning(second);
                    dynamic { first; v <- second; pure(v) }
                }
            }
        }
    }
}

pub(super) fn not_a_variable(name: &str, at: Span) -> Diagnostic {
    Diagnostic::new(format!("`{name}` is not a variable"), at)
        .with_help("variables come from `new` and from `intvar` parameters")
        .needing("new")
}
