//! Assertion: the decorations of Hoare logic, which a run skips and the prover checks.

use std::mem;
use std::rc::Rc;

use super::Bool;
use super::prelude::*;
use crate::stage::Annotation;

/// Assertions. [`Grammar::assertions`](crate::grammar::Grammar::assertions) gives them their syntax.
///
/// Inside one, a name that is not declared is a [logical variable](Dynamic::logical_variable).
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Assertion<L> {
    /// `{{ p }}`, a command that does nothing.
    Holds(Term<L>),
    /// An assertion, and then a phrase, whose type and value the whole has.
    Before(Term<L>, Term<L>),
    /// A phrase, whose type and value the whole has, and then an assertion.
    After(Term<L>, Term<L>),
    /// `True`, `~p`, `p /\ p`, `e < e` and their kin. A comparison takes any two values of one
    /// [sort](Type::sort).
    Condition(Bool<L>),
    /// The decimal digits of a number that does not fit in 64 bits.
    #[doc(hidden)]
    Large(Rc<str>),
    #[doc(hidden)]
    Annotated(Annotation, Term<L>),
}

impl<L: Language> Typed for Assertion<L> {
    fn check(&self, checker: &mut Checker, at: Span) -> Checked {
        match self {
            Self::Holds(claim) => {
                let outer = mem::replace(&mut checker.is_asserting, true);
                let checked = condition(claim, checker);
                checker.is_asserting = outer;
                checked.and(Ok(Type::Command))
            }
            Self::Before(assertion, phrase) | Self::After(phrase, assertion) => {
                checker.expect(assertion, Type::Command)?;
                checker.tail(phrase)
            }
            Self::Condition(Bool::Literal(_)) => Ok(Type::Boolean),
            Self::Condition(Bool::Not(operand)) => condition(operand, checker),
            Self::Condition(Bool::And(left, right) | Bool::Or(left, right)) => {
                condition(left, checker)?;
                condition(right, checker)
            }
            Self::Condition(Bool::Compare(_, left, right)) => comparison(left, right, checker, at),
            Self::Large(_) => Ok(Type::Integer),
            Self::Annotated(_, phrase) => checker.tail(phrase),
        }
    }

    fn in_tail_position(&self) -> Option<Self> {
        Some(match self {
            Self::Before(assertion, phrase) => {
                Self::Before(assertion.clone(), phrase.in_tail_position())
            }
            Self::After(phrase, assertion) => {
                Self::After(phrase.in_tail_position(), assertion.clone())
            }
            _ => return None,
        })
    }
}

/// A function with no definition may give a truth value as well as a number.
fn condition<L: Language>(term: &Term<L>, checker: &mut Checker) -> Checked {
    match term.get() {
        Some(Assertion::<L>::Annotated(Annotation::Undefined(_), _)) => Ok(Type::Boolean),
        _ => checker.expect(term, Type::Boolean),
    }
}

/// A logical variable can be compared with a value of any sort.
fn comparison<L: Language>(
    left: &Term<L>,
    right: &Term<L>,
    checker: &mut Checker,
    at: Span,
) -> Checked {
    let mut operand = |term: &Term<L>| -> Result<_, Diagnostic> {
        let found = checker.check(term)?;
        let logical = checker.logical.borrow();
        Ok((
            found,
            logical.last().is_some_and(|(_, at)| *at == term.span()),
        ))
    };
    let ((left, is_left_logical), (right, is_right_logical)) = (operand(left)?, operand(right)?);
    match left.sort().zip(right.sort()) {
        Some((first, second)) if first == second || is_left_logical || is_right_logical => {
            Ok(Type::Boolean)
        }
        _ => {
            let (left, right) = (left.described(), right.described());
            Err(Diagnostic::new(
                format!("an assertion cannot compare {left} with {right}"),
                at,
            ))
        }
    }
}

impl<S, D, L> Equations<S> for Assertion<L>
where
    S: Stage<Dynamic = D> + HasEnv<Scope<S>>,
    D: Arithmetic + Branching,
    L: Semantics<S>,
{
    fn meaning(self, at: Span) -> impl Meta<S> {
        mdo! {
            match self {
                Self::Holds(claim) => {
                    claim <- local(|scope: &Scope<S>| scope.or_else(logical), meaning(claim));
                    dynamic { D::assert_that(claim, at); D::skip() }
                }
                Self::Before(assertion, phrase) => {
                    assertion <- meaning(assertion);
                    phrase <- meaning(phrase);
                    dynamic { assertion; v <- phrase; pure(v) }
                }
                Self::After(phrase, assertion) => {
                    phrase <- meaning(phrase);
                    assertion <- meaning(assertion);
                    // A command has ended, so this is no precondition.
                    dynamic { v <- phrase; D::skip(); assertion; pure(v) }
                }
                Self::Condition(condition) => condition.meaning(at),
                Self::Large(digits) => dynamic {
                    fold(digits.as_bytes().to_vec(), D::constant(0), move |number, digit| mdo! {
                        tens <- D::binary(Operator::Multiply, number, D::constant(10), at);
                        D::binary(Operator::Add, tens, D::constant(i64::from(digit) - i64::from(b'0')), at)
                    })
                },
                Self::Annotated(note, phrase) => {
                    phrase <- meaning(phrase);
                    pure(D::__annotated(note, phrase, at))
                }
            }
        }
    }
}

fn logical<S: Stage<Dynamic = D>, D: Dynamic>(name: Symbol) -> Binding<S> {
    Binding::phrase(move |_| mdo! { dynamic { D::logical_variable(name) } })
}
