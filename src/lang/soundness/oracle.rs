//! Runs a generated program and checks its promises, with none of the library's equations.

use super::programs::{Command, Condition, Number, Subject};
use crate::lang::Lang;
use crate::target::Operator;

const MAX_TURNS: u32 = 2000;

/// Why a run stops early.
enum Stop {
    Broken,
    Overflow,
    TooLong,
}

struct Run<'a> {
    subject: &'a Subject,
    variables: [i128; 3],
    original: i128,
    turns: u32,
}

/// Whether the run from `start` meets the precondition and breaks a promise. `None` if it is too long to tell.
pub(super) fn is_broken_from(subject: &Subject, start: [i128; 3], logical: i128) -> Option<bool> {
    let mut run = Run {
        subject,
        variables: start,
        original: logical,
        turns: 0,
    };
    if logical != start[0] || !run.holds(&subject.precondition) {
        return Some(false);
    }
    match run
        .block(&subject.body)
        .and_then(|()| run.check(&subject.postcondition))
    {
        Err(Stop::Broken) => Some(true),
        Ok(()) | Err(Stop::Overflow) => Some(false),
        Err(Stop::TooLong) => None,
    }
}

impl Run<'_> {
    fn number(&self, number: &Number) -> i128 {
        match number {
            Number::Literal(value) => *value,
            Number::Variable(index) => self.variables[*index],
            Number::Original => self.original,
            Number::Binary(Operator::Add, left, right) => self.number(left) + self.number(right),
            Number::Binary(_, left, right) if self.subject.lang == Lang::Imp => {
                (self.number(left) - self.number(right)).max(0)
            }
            Number::Binary(_, left, right) => self.number(left) - self.number(right),
        }
    }

    fn word(&self, number: &Number) -> Result<i128, Stop> {
        i64::try_from(self.number(number))
            .map(i128::from)
            .or(Err(Stop::Overflow))
    }

    fn holds(&self, condition: &Condition) -> bool {
        match condition {
            Condition::Compare(comparison, left, right) => {
                comparison.holds(self.number(left).cmp(&self.number(right)) as i64, 0)
            }
            Condition::And(left, right) => self.holds(left) && self.holds(right),
            Condition::Or(left, right) => self.holds(left) || self.holds(right),
        }
    }

    fn test(&self, test: &Condition) -> Result<bool, Stop> {
        if let Condition::Compare(_, left, right) = test {
            self.word(left).and(self.word(right))?;
        }
        Ok(self.holds(test))
    }

    fn check(&self, promise: &Condition) -> Result<(), Stop> {
        self.holds(promise).then_some(()).ok_or(Stop::Broken)
    }

    fn block(&mut self, commands: &[Command]) -> Result<(), Stop> {
        for command in commands {
            match command {
                Command::Assign(variable, value) => self.variables[*variable] = self.word(value)?,
                Command::If(test, yes, no) => {
                    self.block(if self.test(test)? { yes } else { no })?
                }
                Command::While(test, body) => {
                    while self.test(test)? {
                        self.turns = Some(self.turns + 1)
                            .filter(|&turns| turns < MAX_TURNS)
                            .ok_or(Stop::TooLong)?;
                        self.block(body)?;
                    }
                }
                Command::Assert(condition) => self.check(condition)?,
                Command::Call(times) => self.call(*times)?,
            }
        }
        Ok(())
    }

    /// No call uses up its fuel.
    fn call(&mut self, times: u32) -> Result<(), Stop> {
        let function = self.subject.function.as_ref().expect("only DEC has calls");
        self.check(&function.requires)?;
        let outer = std::mem::replace(&mut self.original, self.variables[0]);
        if times > 0 {
            self.block(&function.body)?;
            self.call(times - 1)?;
        }
        self.check(&function.ensures)?;
        self.original = outer;
        Ok(())
    }
}
