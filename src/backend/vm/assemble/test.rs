//! What a branch asks, with the steps before it that only prepare the question.
//!
//! A step is left out only if it is last in its block and nothing but the branch reads its result. So the
//! step's operands still have their values at the branch.

use super::operands::own_register;
use crate::backend::flow::{Block, BlockId, Exit, Expression, RoutineId, Slot, Step, Value};
use crate::backend::vm::record::Register;
use crate::target::{BitOperator, Comparison, Operation, as_float, from_float};

/// So many words from the first, wrapping round. It has some, and not all.
#[derive(Clone, Copy)]
pub(super) struct Range {
    pub(super) first: i64,
    pub(super) count: u64,
}

impl Range {
    pub(super) fn opposite(self) -> Self {
        Self {
            first: self.first.wrapping_add_unsigned(self.count),
            count: self.count.wrapping_neg(),
        }
    }
}

#[derive(Clone, Copy)]
pub(super) enum Question {
    Settled(bool),
    Within(Value, Range),
    Less([Value; 2]),
    Equal([Value; 2]),
    Below([Value; 2]),
    /// An object and an index. The object's length goes to the register.
    Inside([Value; 2], Register),
    /// By `<`, `<=` or `=`.
    Floats(Comparison, [Value; 2]),
    FloatWithin(Value, [i64; 2]),
}

pub(super) struct Test {
    pub(super) question: Question,
    /// For yes and for no.
    pub(super) targets: [BlockId; 2],
    /// How many of the block's last steps it stands for.
    pub(super) steps: usize,
}

/// The bounds of the words, as signed and as unsigned numbers. The second is just outside.
const SIGNED: [i128; 2] = [i64::MIN as i128, 1 << 63];
const UNSIGNED: [i128; 2] = [0, 1 << 64];

impl Test {
    /// `is_passing` says that the result of the block's last step is not needed after its exit.
    pub(super) fn of(block: &Block, routine: RoutineId, is_passing: bool) -> Option<Self> {
        let Exit::Branch(comparison, left, right, [yes, no]) = block.exit else {
            return None;
        };
        let (comparison, left, right) = constant_last(comparison, left, right);
        let fused = match (left, right) {
            (Value::Slot(slot), Value::Constant(number)) if is_passing => {
                of_result(&block.steps, routine, slot, comparison, number)
            }
            _ => None,
        };
        let (question, agrees, steps) = fused.unwrap_or_else(|| {
            let (question, agrees) = integers(comparison, left, right);
            (question, agrees, 0)
        });
        let targets = if agrees { [yes, no] } else { [no, yes] };
        Some(Self {
            question,
            targets,
            steps,
        })
    }
}

/// The same comparison, with any constant on the right.
fn constant_last(test: Comparison, left: Value, right: Value) -> (Comparison, Value, Value) {
    let mirrored = match test {
        Comparison::Less => Comparison::Greater,
        Comparison::LessOrEqual => Comparison::GreaterOrEqual,
        Comparison::Greater => Comparison::Less,
        Comparison::GreaterOrEqual => Comparison::LessOrEqual,
        Comparison::Equal | Comparison::NotEqual => test,
    };
    match left {
        Value::Constant(_) => (mirrored, right, left),
        _ => (test, left, right),
    }
}

/// The slot that a step sets, with its operation and operands.
fn performed(step: &Step) -> Option<(Slot, &Operation, &[Value])> {
    match step {
        Step::Assign(slot, Expression::Perform(it)) => Some((*slot, &it.operation, &it.operands)),
        _ => None,
    }
}

/// The question that stands for the last steps and a comparison of their result, whether yes means that the
/// comparison holds, and how many steps those are.
fn of_result(
    steps: &[Step],
    routine: RoutineId,
    tested: Slot,
    comparison: Comparison,
    number: i64,
) -> Option<(Question, bool, usize)> {
    let (last, earlier) = steps.split_last()?;
    let (_, operation, &[left, right]) = performed(last).filter(|it| it.0 == tested)? else {
        return None;
    };
    let (question, agrees, steps) = match (operation, right) {
        (Operation::Bits(BitOperator::ShiftRightSigned), Value::Constant(shift)) => {
            let (bounds, agrees) = satisfying(comparison, number);
            let bounds = bounds.map(|bound| bound << (shift & 63));
            return Some((within(left, bounds, SIGNED), agrees, 1));
        }
        (Operation::Bits(BitOperator::ShiftRight), Value::Constant(shift)) if shift & 63 != 0 => {
            let (bounds, agrees) = satisfying(comparison, number);
            let bounds = bounds.map(|bound| bound << (shift & 63));
            return Some((within(left, bounds, UNSIGNED), agrees, 1));
        }
        (Operation::Bits(BitOperator::Below), _) => match inside(earlier, routine, left, right) {
            Some(question) => (question, true, 2),
            None => (below(left, right), true, 1),
        },
        (&Operation::CompareFloats(test), _) => {
            let (question, agrees) = floats(test, left, right);
            (question, agrees, 1)
        }
        _ => return None,
    };
    // What is left gives 0 or 1.
    let [if_false, if_true] = [0, 1].map(|truth| comparison.holds(truth, number));
    (if_false != if_true).then_some((question, agrees == if_true, steps))
}

/// The bounds of the integers that compare so with `number`, or else (with `false`) of those that do not.
fn satisfying(test: Comparison, number: i64) -> ([i128; 2], bool) {
    let number = i128::from(number);
    match test {
        Comparison::Less => ([SIGNED[0], number], true),
        Comparison::LessOrEqual => ([SIGNED[0], number + 1], true),
        Comparison::Greater => ([number + 1, SIGNED[1]], true),
        Comparison::GreaterOrEqual => ([number, SIGNED[1]], true),
        Comparison::Equal => ([number, number + 1], true),
        Comparison::NotEqual => ([number, number + 1], false),
    }
}

fn within(value: Value, bounds: [i128; 2], [least, beyond]: [i128; 2]) -> Question {
    let [start, end] = bounds.map(|bound| bound.clamp(least, beyond));
    match u64::try_from(end - start) {
        Ok(0) => Question::Settled(false),
        Ok(count) => {
            let first = start as i64;
            Question::Within(value, Range { first, count })
        }
        Err(_) => Question::Settled(true),
    }
}

fn integers(test: Comparison, left: Value, right: Value) -> (Question, bool) {
    match (test, right) {
        (_, Value::Constant(number)) => {
            let (bounds, agrees) = satisfying(test, number);
            (within(left, bounds, SIGNED), agrees)
        }
        (Comparison::Less, _) => (Question::Less([left, right]), true),
        (Comparison::GreaterOrEqual, _) => (Question::Less([left, right]), false),
        (Comparison::Greater, _) => (Question::Less([right, left]), true),
        (Comparison::LessOrEqual, _) => (Question::Less([right, left]), false),
        (Comparison::Equal, _) => (Question::Equal([left, right]), true),
        (Comparison::NotEqual, _) => (Question::Equal([left, right]), false),
    }
}

fn below(left: Value, right: Value) -> Question {
    let unsigned = |number: i64| i128::from(number.cast_unsigned());
    match (left, right) {
        (_, Value::Constant(limit)) => within(left, [0, unsigned(limit)], UNSIGNED),
        (Value::Constant(limit), _) => within(right, [unsigned(limit) + 1, UNSIGNED[1]], UNSIGNED),
        _ => Question::Below([left, right]),
    }
}

/// For `index` below `limit`, if the last of the steps makes the limit the length of an object.
fn inside(steps: &[Step], routine: RoutineId, index: Value, limit: Value) -> Option<Question> {
    let (length, Operation::Length, &[object]) = performed(steps.last()?)? else {
        return None;
    };
    let register = own_register(length, routine)?;
    (limit == Value::Slot(length) && index != limit)
        .then_some(Question::Inside([object, index], register))
}

fn floats(test: Comparison, left: Value, right: Value) -> (Question, bool) {
    let (test, left, right) = constant_last(test, left, right);
    let agrees = test != Comparison::NotEqual;
    let question = match (test, right) {
        // No float is next to an infinity on both sides.
        (_, Value::Constant(word)) if as_float(word).is_finite() => {
            let number = as_float(word);
            let bounds = match test {
                Comparison::Less => [f64::NEG_INFINITY, number.next_down()],
                Comparison::LessOrEqual => [f64::NEG_INFINITY, number],
                Comparison::Greater => [number.next_up(), f64::INFINITY],
                Comparison::GreaterOrEqual => [number, f64::INFINITY],
                Comparison::Equal | Comparison::NotEqual => [number, number],
            };
            Question::FloatWithin(left, bounds.map(from_float))
        }
        (Comparison::Less | Comparison::LessOrEqual, _) => Question::Floats(test, [left, right]),
        (Comparison::Greater, _) => Question::Floats(Comparison::Less, [right, left]),
        (Comparison::GreaterOrEqual, _) => Question::Floats(Comparison::LessOrEqual, [right, left]),
        (Comparison::Equal | Comparison::NotEqual, _) => {
            Question::Floats(Comparison::Equal, [left, right])
        }
    };
    (question, agrees)
}
