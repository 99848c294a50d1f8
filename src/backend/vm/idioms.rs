//! The table of [runs](super::runs): what code on integers, floats, objects and closures does most.
//!
//! Each costs a copy of its ops' code. A run that is missing costs only a dispatch.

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
const AND_BY: Op = BitsBy(BitOperator::And);
const SHIFT_BY: Op = BitsBy(BitOperator::ShiftRightSigned);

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
    &[AND_BY],
    &[OR_BY],
    &[BitsBy(BitOperator::Xor)],
    &[BitsBy(BitOperator::ShiftLeft)],
    &[BitsBy(BitOperator::ShiftRight)],
    &[SHIFT_BY],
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

    // Moves.
    &[Move, Move], &[Move, Jump], &[Move, IfWithin], &[Move, Move, IfLess], &[Move, IfNotLess],
    &[Constant, Constant], &[Constant, Jump], &[LoadOuter, LoadOuter], &[LoadMain, IfWithin], &[LoadMain, IfEqual],

    // A value and its call or return.
    &[Move, Call], &[Move, Move, Call], &[Constant, Call], &[Move, Constant, Call], &[Link, Call],
    &[ADD_BY, Call], &[ADD_BY, ADD_BY, Call], &[FLOAT_ADD_BY, Call], &[Move, Move, CallPassed],
    &[Move, Apply], &[LoadMain, Apply], &[Field, Apply], &[Field, Field, TailApply],
    &[Constant, Return], &[ADD, Return], &[FLOAT_ADD, Return], &[FLOAT_SUBTRACT, Return], &[Field, Return],
    &[SetField, Return], &[OR_BY, Return], &[LoadOuter, Return],
    // The base case of a recursion.
    &[IfWithin, Return], &[IfLess, Return], &[IfFloatWithin, Return], &[IfWithin, ADD_BY, Return],
    &[IfWithin, Constant, Return], &[IfFloatWithin, Constant, Return],
    // What is left of an inlined call.
    &[Nest, IfWithin], &[Nest, IfWithin, IfWithin], &[Nest, IfFloatWithin], &[Nest, Field], &[Nest, Move],
    &[ADD_BY, Nest, IfWithin], &[FLOAT_ADD_BY, Nest, IfFloatWithin],

    // Integers, and the ends of loops on them.
    &[ADD_BY, IfLess], &[ADD_BY, IfNotLess], &[ADD_BY, IfWithin], &[ADD_BY, IfEqual], &[ADD_BY, Jump],
    &[ADD, IfLess], &[ADD, IfWithin], &[ADD, Jump], &[ADD, ADD_BY, IfLess], &[ADD, ADD_BY, IfWithin],
    &[ADD, ADD], &[ADD, SUBTRACT], &[ADD_BY, ADD_BY], &[SUBTRACT, IfEqual], &[MULTIPLY, ADD],
    &[MULTIPLY, IfLess], &[MULTIPLY, IfNotLess], &[MULTIPLY_BY, ADD_BY], &[MULTIPLY_BY, ADD],
    &[REMAINDER, IfWithin], &[RemainderByShift, IfWithin], &[IntegerBy(Operator::Remainder), IfWithin],
    &[DivideByShift, ADD_BY],

    // Floats, each perhaps checked first.
    &[FLOAT_ADD_BY, IfFloatWithin], &[FLOAT_ADD_BY, IF_FLOAT_LESS], &[FLOAT_ADD, IfFloatWithin],
    &[FLOAT_ADD, Jump], &[FLOAT_SUBTRACT, Jump], &[FLOAT_ADD_BY, Jump],
    &[FLOAT_MULTIPLY, FLOAT_MULTIPLY], &[FLOAT_MULTIPLY, FLOAT_ADD], &[FLOAT_MULTIPLY, FLOAT_SUBTRACT],
    &[FLOAT_MULTIPLY, FLOAT_MULTIPLY, FLOAT_ADD], &[FLOAT_MULTIPLY_BY, FLOAT_ADD], &[FLOAT_MULTIPLY_BY, FLOAT_ADD_BY],
    &[FLOAT_ADD, FLOAT_ADD], &[FLOAT_ADD, FLOAT_ADD_BY], &[FLOAT_SUBTRACT, FLOAT_ADD], &[FLOAT_ADD_BY, FLOAT_MULTIPLY],
    &[Constant, FLOAT_DIVIDE], &[FloatBy(FloatOperator::Divide), IF_FLOAT_LESS],
    &[IfWithin, FLOAT_ADD], &[IfWithin, FLOAT_ADD_BY], &[IfWithin, FLOAT_SUBTRACT], &[IfWithin, FLOAT_MULTIPLY],
    &[IfWithin, FLOAT_MULTIPLY_BY], &[IfWithin, IF_FLOAT_LESS], &[IfWithin, IfFloatWithin],
    &[IfWithin, IfWithin, FLOAT_ADD], &[IfWithin, IfWithin, FLOAT_SUBTRACT], &[IfWithin, IfWithin, FLOAT_MULTIPLY],
    &[IfWithin, IfWithin, IF_FLOAT_LESS], &[IfFloatWithin, FLOAT_ADD_BY],

    // Tags.
    &[IfWithin, IfWithin], &[IfWithin, Jump], &[IfEqual, IfWithin], &[SHIFT_BY, IfWithin], &[SHIFT_BY, AND_BY],
    &[AND_BY, IfWithin], &[Bits(BitOperator::Xor), IfWithin], &[IfWithin, Bits(BitOperator::Xor), IfWithin],
    &[IfWithin, Apply], &[SHIFT_BY, IfWithin, Apply], &[LoadMain, SHIFT_BY, IfWithin, Apply],

    // New objects.
    &[Constant, Single], &[Constant, Pair], &[Constant, Record], &[Record, SetField], &[Constant, Record, SetField],
    &[Constant, Words], &[Field, Constant, Words, OR_BY, SetField, SetField],
    &[SetField, SetField], &[Constant, SetField],

    // Records, and chains of them.
    &[Field, Field], &[Field, Field, Field], &[Field, IfWithin], &[Field, Field, IfWithin], &[Field, IfEqual],
    &[Field, Field, Field, IfWithin], &[IfWithin, Field], &[IfWithin, Field, Field], &[LoadMain, Field],
    &[Field, ADD], &[Field, FLOAT_ADD],

    // Arrays, with and without a check of the index.
    &[Element, Element], &[Element, IfWithin], &[Element, FLOAT_MULTIPLY], &[IfWithin, Element],
    &[IfInside, Element], &[IfInside, SetElement], &[IfBelow, Element], &[IfBelow, SetElement], &[IfInside, Byte],
    &[Constant, SetElement], &[SetElement, ADD_BY, IfWithin], &[FLOAT_ADD, SetElement],

    // An element whose index is looked up in a table that the object leads to, and the tests of what it holds.
    &[Field, IfBelow, Element, IfWithin], &[Field, IfBelow, Element, IfWithin, IfWithin],
    &[Field, Field, IfInside, Element, IfWithin], &[Field, Field, IfInside, Element, IfWithin, IfWithin],
    &[Field, Field, Field, IfInside, Element, IfWithin], &[Field, Field, Field, IfInside, Element, IfWithin, IfWithin],
    &[IfWithin, Field, Field, Field, IfInside, Element, IfWithin],
    &[IfWithin, Field, Field, Field, IfInside, Element, IfWithin, IfWithin],
    &[Field, IfBelow, SetElement], &[Field, Field, IfInside, SetElement], &[Field, Field, Field, IfInside, SetElement],
    &[Field, Field, Field, IfInside, Constant, SetElement], &[IfWithin, Field, Field, Field, IfInside, SetElement],

    // A closure from such a table. It is called, or else its code is compared with a guess.
    &[Field, Field, IfWithin, Apply], &[Field, Field, SHIFT_BY, IfWithin, Apply],
    &[IfWithin, Field, Field, IfWithin, Apply], &[IfWithin, Field, Field, SHIFT_BY, IfWithin, Apply],
    &[Field, Field, IfWithin, Field, IfWithin], &[Field, Field, SHIFT_BY, IfWithin, Field, IfWithin],
    &[IfWithin, Field, Field, SHIFT_BY, IfWithin, Field, IfWithin],
];
