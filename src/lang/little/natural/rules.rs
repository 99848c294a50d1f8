//! The rules of Appendix C, read as a procedure that finds the derivation.

use std::ops::ControlFlow::{self, Break, Continue};

use super::{Environment, Inference, Judgement};
use crate::lang::little::{Operator, Tree, WellTyped};
use crate::monad::deeper;
use crate::target::{Fault, FaultKind, Host, Outcome, Scalar, Settings};

type Visit<'a, B> = &'a mut dyn FnMut(Inference) -> ControlFlow<B>;

enum Stop<B> {
    Fault(Fault),
    Asked(B),
}

struct Deriver<'a, B> {
    host: Host,
    /// Without it no judgement is built, and a loop takes constant space.
    visit: Option<Visit<'a, B>>,
}

pub(super) fn run<B>(
    program: &WellTyped,
    settings: &Settings,
    visit: Option<Visit<'_, B>>,
) -> ControlFlow<B, Outcome> {
    let started = program
        .starting_with(&settings.inputs)
        .map_err(Fault::other);
    let interface = program.interface();
    let (program, (host, _)) =
        match started.and_then(|program| Ok((program, Host::start(&interface, settings)?))) {
            Ok(start) => start,
            Err(fault) => return Continue(fault.into()),
        };
    let mut deriver = Deriver { host, visit };
    let ending = match deriver.program(&program) {
        Ok(after) => Ok((0, after.iter().map(|(_, value)| value.word()).collect())),
        Err(Stop::Fault(fault)) => Err(fault),
        Err(Stop::Asked(reason)) => return Break(reason),
    };
    Continue(deriver.host.finish(&interface, ending))
}

/// The list from the variable `name` on, and the longer lists that are passed on the way to it.
fn find<'a>(
    within: &'a Environment,
    name: &Tree,
) -> Option<(&'a Environment, Vec<&'a Environment>)> {
    let (mut here, mut passed) = (within, Vec::new());
    loop {
        let (first, _, rest) = here.split()?;
        if first == name.name() {
            return Some((here, passed));
        }
        passed.push(std::mem::replace(&mut here, rest));
    }
}

fn declared<T>(found: Option<T>) -> T {
    found.expect("a well-typed program declares its variables")
}

impl<B> Deriver<'_, B> {
    fn conclude(
        &mut self,
        rule: &'static str,
        premises: usize,
        depth: usize,
        conclusion: impl FnOnce() -> Judgement,
    ) -> Result<(), Stop<B>> {
        let Some(visit) = &mut self.visit else {
            return Ok(());
        };
        match visit(Inference {
            rule,
            conclusion: conclusion(),
            premises,
            depth,
        }) {
            Continue(()) => Ok(()),
            Break(reason) => Err(Stop::Asked(reason)),
        }
    }

    fn program(&mut self, program: &WellTyped) -> Result<Environment, Stop<B>> {
        let declare =
            |rest: Environment, (name, value)| rest.preceded_by(Clone::clone(name), value);
        let before = program
            .tree()
            .declared()
            .rev()
            .fold(Environment::default(), declare);
        let after = self.exec(before, program.body().clone(), 1)?;
        self.conclude("start_program", 1, 0, || {
            Judgement::Program(program.tree().clone(), after.clone())
        })?;
        Ok(after)
    }

    /// The last premise of `exec_while_true` and of `exec_sequence_rec` is the next turn of a loop
    /// here, so those rules wait until the final environment is known.
    fn exec(
        &mut self,
        mut before: Environment,
        mut subject: Tree,
        depth: usize,
    ) -> Result<Environment, Stop<B>> {
        let (mut waiting, inner) = (Vec::new(), depth + 1);
        let (rule, premises, after) = loop {
            let exec = |deriver: &mut Self, part: &Tree| {
                deeper(|| deriver.exec(before.clone(), part.clone(), inner))
            };
            let (rule, premises, between, next) = match (subject.operator(), subject.children()) {
                (Operator::Assign, [name, expression]) => {
                    let value = self.eval(&before, expression, inner)?;
                    break ("exec_assign", 2, self.update(&before, name, value, inner)?);
                }
                (Operator::If, [test, yes, no]) => match self.eval(&before, test, inner)? {
                    Scalar::Boolean(true) => break ("exec_if_true", 2, exec(self, yes)?),
                    _ => break ("exec_if_false", 2, exec(self, no)?),
                },
                (Operator::While, [test, body]) => {
                    if self.eval(&before, test, inner)? != Scalar::Boolean(true) {
                        break ("exec_while_false", 1, before.clone());
                    }
                    self.host.tick(subject.span()).map_err(Stop::Fault)?;
                    ("exec_while_true", 3, exec(self, body)?, subject.clone())
                }
                (_, [first, ..]) => ("exec_sequence_rec", 2, exec(self, first)?, subject.tail()),
                (_, []) => break ("exec_sequence_end", 0, before.clone()),
            };
            if self.visit.is_some() {
                waiting.push((rule, premises, before, subject));
            }
            (before, subject) = (between, next);
        };
        waiting.push((rule, premises, before, subject));
        for (rule, premises, before, subject) in waiting.into_iter().rev() {
            self.conclude(rule, premises, depth, || {
                Judgement::Exec(before, subject, after.clone())
            })?;
        }
        Ok(after)
    }

    fn eval(
        &mut self,
        within: &Environment,
        subject: &Tree,
        depth: usize,
    ) -> Result<Scalar, Stop<B>> {
        let (rule, premises, value) = match subject.operator() {
            Operator::Value(value @ Scalar::Integer(_)) => ("eval_int", 0, *value),
            Operator::Value(value @ Scalar::Boolean(true)) => ("eval_true", 0, *value),
            Operator::Value(value) => ("eval_false", 0, *value),
            Operator::Ident(_) => ("eval_ident", 1, self.bound(within, subject, depth + 1)?),
            operator => {
                let operands = subject
                    .children()
                    .iter()
                    .map(|operand| deeper(|| self.eval(within, operand, depth + 1)));
                let operands: Vec<_> = operands.collect::<Result<_, _>>()?;
                let value = operator
                    .apply(&operands)
                    .ok_or_else(|| Stop::Fault(FaultKind::Overflow.at(subject.span())))?;
                let rule = match operator {
                    Operator::And => "interp_and",
                    Operator::Or => "interp_or",
                    Operator::Gt => "interp_gt",
                    Operator::Eq => "interp_eq",
                    Operator::Plus => "interp_plus",
                    Operator::Minus => "interp_minus",
                    // The report's spelling.
                    _ => "interpr_not",
                };
                (rule, operands.len(), value)
            }
        };
        self.conclude(rule, premises, depth, || {
            Judgement::Eval(within.clone(), subject.clone(), value)
        })?;
        Ok(value)
    }

    fn bound(
        &mut self,
        within: &Environment,
        name: &Tree,
        depth: usize,
    ) -> Result<Scalar, Stop<B>> {
        let (found, passed) = declared(find(within, name));
        let (_, value, _) = declared(found.split());
        self.conclude("lookup_found", 0, depth, || {
            Judgement::Bound(found.clone(), name.clone(), value)
        })?;
        for longer in passed.into_iter().rev() {
            self.conclude("lookup_rec", 1, depth, || {
                Judgement::Bound(longer.clone(), name.clone(), value)
            })?;
        }
        Ok(value)
    }

    fn update(
        &mut self,
        before: &Environment,
        name: &Tree,
        value: Scalar,
        depth: usize,
    ) -> Result<Environment, Stop<B>> {
        let updates = |before: &Environment, after: &Environment| {
            Judgement::Update(before.clone(), name.clone(), value, after.clone())
        };
        let (found, passed) = declared(find(before, name));
        let mut after = declared(found.split())
            .2
            .clone()
            .preceded_by(name.name().clone(), value);
        self.conclude("update_exact", 0, depth, || updates(found, &after))?;
        for longer in passed.into_iter().rev() {
            let (other, kept, _) = declared(longer.split());
            after = after.preceded_by(other.clone(), kept);
            self.conclude("update_rec", 1, depth, || updates(longer, &after))?;
        }
        Ok(after)
    }
}
