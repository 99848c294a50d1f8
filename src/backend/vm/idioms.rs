//! The table of [runs](super::runs): what code on integers, floats, objects and closures does most.

use super::op::Op::{self, *};
use crate::target::{BitOperator, Comparison, FloatFunction, FloatOperator, Operator};

const ADD: Op = Integer(Operator::Add);
const ADD_BY: Op = IntegerBy(Operator::Add);
const SUBTRACT: Op = Integer(Operator::Subtract);
const MULTIPLY: Op = Integer(Operator::Multiply);
const MULTIPLY_BY: Op = IntegerBy(Operator::Multiply);
const REMAINDER: Op = Integer(Operator::Remainder);
const FLOAT_ADD: Op = Float(FloatOperator::Add);
const FLOAT_ADD_BY: Op = FloatBy(FloatOperator::Add);
const FLOAT_SUBTRACT: Op = Float(FloatOperator::Subtract);
const FLOAT_MULTIPLY: Op = Float(FloatOperator::Multiply);
const FLOAT_MULTIPLY_BY: Op = FloatBy(FloatOperator::Multiply);
const FLOAT_DIVIDE: Op = Float(FloatOperator::Divide);
const IF_FLOAT_LESS: Op = IfFloats(Comparison::Less);
const OR_BY: Op = BitsBy(BitOperator::Or);

#[rustfmt::skip]
pub(super) const RUNS: &[&[Op]] = &[
    &[],
    // Single ops.
    &[Move],
    &[Constant],
    &[LoadMain],
    &[StoreMain],
    &[LoadOuter],
    &[StoreOuter],
    &[Link],
    &[ADD],
    &[ADD_BY],
    &[SUBTRACT],
    &[MULTIPLY],
    &[MULTIPLY_BY],
    &[REMAINDER],
    &[Integer(Operator::Divide)],
    &[IntegerBy(Operator::Divide)],
    &[IntegerBy(Operator::Remainder)],
    &[DivideByShift],
    &[RemainderByShift],
    &[FLOAT_ADD],
    &[FLOAT_ADD_BY],
    &[FLOAT_SUBTRACT],
    &[FLOAT_MULTIPLY],
    &[FLOAT_MULTIPLY_BY],
    &[FLOAT_DIVIDE],
    &[FloatBy(FloatOperator::Divide)],
    &[OfFloat(FloatFunction::Negate)],
    &[OfFloat(FloatFunction::SquareRoot)],
    &[OfFloat(FloatFunction::FromInteger)],
    &[Bits(BitOperator::And)],
    &[Bits(BitOperator::Or)],
    &[Bits(BitOperator::Xor)],
    &[Bits(BitOperator::WrappingAdd)],
    &[Bits(BitOperator::WrappingMultiply)],
    &[BitsBy(BitOperator::And)],
    &[OR_BY],
    &[BitsBy(BitOperator::Xor)],
    &[BitsBy(BitOperator::ShiftLeft)],
    &[BitsBy(BitOperator::ShiftRight)],
    &[BitsBy(BitOperator::ShiftRightSigned)],
    &[BitsBy(BitOperator::WrappingAdd)],
    &[BitsBy(BitOperator::WrappingMultiply)],
    &[BitsBy(BitOperator::Below)],
    &[Field],
    &[Element],
    &[Byte],
    &[SetField],
    &[SetElement],
    &[SetByte],
    &[Single],
    &[Pair],
    &[Record],
    &[Words],
    &[Jump],
    &[IfWithin],
    &[IfLess],
    &[IfNotLess],
    &[IfEqual],
    &[IfBelow],
    &[IfInside],
    &[IF_FLOAT_LESS],
    &[IfFloats(Comparison::LessOrEqual)],
    &[IfFloats(Comparison::Equal)],
    &[IfFloatWithin],
    &[Call],
    &[Apply],
    &[CallPassed],
    &[TailCall],
    &[TailApply],
    &[Return],
    &[Nest],
    &[Tick],
    &[Perform],
    // Loops on integers.
    &[ADD_BY, IfLess],
    &[ADD_BY, IfNotLess],
    &[ADD_BY, IfWithin],
    &[ADD, ADD_BY, IfLess],
    // Guards.
    &[IfWithin, IfWithin],
    &[IfWithin, FLOAT_ADD],
    &[IfWithin, FLOAT_ADD_BY],
    &[Field, Field],
    &[Field, Field, Field, IfInside, Element, IfWithin],
    &[IfWithin, Field, Field, Field, IfInside, Element, IfWithin],
    &[Field, Field, Field, IfInside, SetElement],
    &[IfWithin, Field, Field, IfWithin, Apply],
    &[Constant, Return],
];
