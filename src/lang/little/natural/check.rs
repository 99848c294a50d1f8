//! Checks a derivation against Appendix C. It shares no code with the search for one, not even the
//! arithmetic, and runs nothing: each step is compared with its premises alone.

use std::fmt;

use super::Judgement::{self, Bound, Eval, Exec, Program, Update};
use super::{Derivation, Environment};
use crate::lang::little::{Operator, Tree};
use crate::target::Scalar::{self, Boolean, Integer};

/// A step of a derivation that is not an instance of the rule that it names.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct InvalidStep {
    /// The derivation that ends with that step.
    pub step: Derivation,
}

impl fmt::Display for InvalidStep {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            formatter,
            "`{}` does not give {} from these premises",
            self.step.rule, self.step.conclusion
        )
    }
}

impl std::error::Error for InvalidStep {}

impl Derivation {
    /// Checks that every step is an instance of its rule.
    ///
    /// # Errors
    /// The first step that is not, going from the root.
    pub fn check(&self) -> Result<(), InvalidStep> {
        let is_valid = |step: &&Self| {
            let premises: Vec<_> = step.premises().iter().map(Self::conclusion).collect();
            follows(step.rule, &step.conclusion, &premises) == Some(true)
        };
        self.steps()
            .find(|step| !is_valid(step))
            .map_or(Ok(()), |step| Err(InvalidStep { step: step.clone() }))
    }
}

fn follows(rule: &str, conclusion: &Judgement, premises: &[&Judgement]) -> Option<bool> {
    match conclusion {
        Program(program, after) => {
            let ("start_program", Operator::Program, [Exec(before, body, end)]) =
                (rule, program.operator(), premises)
            else {
                return None;
            };
            Some(
                before.iter().eq(program.declared())
                    && *body == program.children()[1]
                    && end == after,
            )
        }
        Exec(before, subject, after) => executes(rule, before, subject, after, premises),
        Eval(within, subject, value) => evaluates(rule, within, subject, *value, premises),
        Bound(within, name, value) => {
            let (first, held, rest) = within.split()?;
            Some(match (rule, premises) {
                ("lookup_found", []) => first == identifier(name)? && held == *value,
                ("lookup_rec", [premise]) => {
                    first != identifier(name)?
                        && **premise == Bound(rest.clone(), name.clone(), *value)
                }
                _ => false,
            })
        }
        Update(before, name, value, after) => {
            let ((first, old, rest), (same, new, new_rest)) = (before.split()?, after.split()?);
            Some(match (rule, premises) {
                _ if first != same => false,
                ("update_exact", []) => {
                    first == identifier(name)? && new == *value && rest == new_rest
                }
                ("update_rec", [premise]) => {
                    first != identifier(name)?
                        && old == new
                        && **premise == Update(rest.clone(), name.clone(), *value, new_rest.clone())
                }
                _ => false,
            })
        }
    }
}

fn identifier(tree: &Tree) -> Option<&crate::syntax::Symbol> {
    if let Operator::Ident(name) = tree.operator() {
        Some(name)
    } else {
        None
    }
}

/// The value that `premise` gives `expression` in this environment, if it is about that.
fn value_of(premise: &Judgement, within: &Environment, expression: &Tree) -> Option<Scalar> {
    let Eval(environment, subject, value) = premise else {
        return None;
    };
    (environment == within && subject == expression).then_some(*value)
}

/// The environment in which `premise` has `instruction` end from this one, if it is about that.
fn end_of<'a>(
    premise: &'a Judgement,
    before: &Environment,
    instruction: &Tree,
) -> Option<&'a Environment> {
    let Exec(environment, subject, after) = premise else {
        return None;
    };
    (environment == before && subject == instruction).then_some(after)
}

fn executes(
    rule: &str,
    before: &Environment,
    subject: &Tree,
    after: &Environment,
    premises: &[&Judgement],
) -> Option<bool> {
    let tests = |premise, test, truth| value_of(premise, before, test) == Some(Boolean(truth));
    Some(
        match (rule, subject.operator(), subject.children(), premises) {
            ("exec_assign", Operator::Assign, [name, expression], [evaluated, updated]) => {
                **updated
                    == Update(
                        before.clone(),
                        name.clone(),
                        value_of(evaluated, before, expression)?,
                        after.clone(),
                    )
            }
            ("exec_if_true", Operator::If, [test, yes, _], [tested, run]) => {
                tests(tested, test, true) && end_of(run, before, yes)? == after
            }
            ("exec_if_false", Operator::If, [test, _, no], [tested, run]) => {
                tests(tested, test, false) && end_of(run, before, no)? == after
            }
            ("exec_while_false", Operator::While, [test, _], [tested]) => {
                tests(tested, test, false) && before == after
            }
            ("exec_while_true", Operator::While, [test, body], [tested, run, again]) => {
                tests(tested, test, true)
                    && end_of(again, end_of(run, before, body)?, subject)? == after
            }
            ("exec_sequence_end", Operator::Sequence, [], []) => before == after,
            ("exec_sequence_rec", Operator::Sequence, [first, ..], [run, rest]) => {
                end_of(rest, end_of(run, before, first)?, &subject.tail())? == after
            }
            _ => false,
        },
    )
}

fn evaluates(
    rule: &str,
    within: &Environment,
    subject: &Tree,
    value: Scalar,
    premises: &[&Judgement],
) -> Option<bool> {
    if let ("eval_ident", Operator::Ident(_), [premise]) = (rule, subject.operator(), premises) {
        return Some(**premise == Bound(within.clone(), subject.clone(), value));
    }
    if premises.len() != subject.children().len() {
        return None;
    }
    let operands = premises
        .iter()
        .zip(subject.children())
        .map(|(premise, operand)| value_of(premise, within, operand));
    let wide = i128::from;
    Some(
        match (
            rule,
            subject.operator(),
            &operands.collect::<Option<Vec<_>>>()?[..],
            value,
        ) {
            ("eval_int", Operator::Value(literal), [], Integer(_))
            | ("eval_true", Operator::Value(literal), [], Boolean(true))
            | ("eval_false", Operator::Value(literal), [], Boolean(false)) => *literal == value,
            ("interp_and", Operator::And, &[Boolean(a), Boolean(b)], Boolean(v)) => v == a & b,
            ("interp_or", Operator::Or, &[Boolean(a), Boolean(b)], Boolean(v)) => v == a | b,
            ("interpr_not", Operator::Not, &[Boolean(a)], Boolean(v)) => v != a,
            ("interp_gt", Operator::Gt, &[Integer(i), Integer(j)], Boolean(v)) => v == (i > j),
            ("interp_eq", Operator::Eq, &[Integer(i), Integer(j)], Boolean(v)) => v == (i == j),
            ("interp_eq", Operator::Eq, &[Boolean(a), Boolean(b)], Boolean(v)) => v == (a == b),
            ("interp_plus", Operator::Plus, &[Integer(i), Integer(j)], Integer(v)) => {
                wide(v) == wide(i) + wide(j)
            }
            ("interp_minus", Operator::Minus, &[Integer(i), Integer(j)], Integer(v)) => {
                wide(v) == wide(i) - wide(j)
            }
            _ => false,
        },
    )
}
