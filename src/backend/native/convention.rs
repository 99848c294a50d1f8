//! How generated functions are called.

use cranelift_codegen::ir::types::{F64, I64};
use cranelift_codegen::ir::{self, AbiParam};
use cranelift_codegen::isa::CallConv;

use super::webs::Webs;
use crate::backend::flow::{Callee, Flow, LINK, RoutineId, Signature};

/// How many words, and how many floats, a function takes in registers.
const REGISTER_ARGUMENTS: usize = 7;

/// How many words any routine takes in registers if it is compiled lazily. With the depth they fit in those of
/// every processor, so a callee can ignore some, and one gate can stand for all.
pub(super) const UNIFORM_ARGUMENTS: usize = 5;

pub(super) fn float_if(is_float: bool) -> ir::Type {
    if is_float { F64 } else { I64 }
}

/// The types of the arguments that follow the depth, and of the result.
///
/// A function takes no argument on the stack, so that it can make any tail call. Those that do not fit
/// in registers are handed over through memory.
pub(super) struct Convention {
    pub(super) arguments: Vec<ir::Type>,
    pub(super) result: ir::Type,
}

impl Convention {
    /// For so many arguments in a program that is compiled lazily.
    pub(super) fn uniform(arguments: usize) -> Self {
        Self {
            arguments: vec![I64; arguments.min(UNIFORM_ARGUMENTS)],
            result: I64,
        }
    }

    pub(super) fn of_routine(flow: &Flow, webs: &Webs, id: RoutineId) -> Self {
        let routine = &flow.routines[id];
        let indices = flow.first_argument(Callee::Known(id))..routine.signature.words();
        let mut taken = [0; 2];
        let fits = |&is_float: &bool| {
            taken[usize::from(is_float)] += 1;
            !routine.is_function || taken[usize::from(is_float)] <= REGISTER_ARGUMENTS
        };
        let floats = indices.map(|index| webs.takes_float(id, index));
        Self {
            arguments: floats.take_while(fits).map(float_if).collect(),
            result: float_if(webs.returns_float(id)),
        }
    }

    /// For a call with so many `words`, the link's place among them.
    pub(super) fn of_callee(flow: &Flow, webs: &Webs, callee: Callee, words: usize) -> Self {
        let count = match callee {
            Callee::Known(id) => return Self::of_routine(flow, webs, id),
            Callee::Passed(..) => words,
            Callee::Closure => (words - (LINK + 1)).min(REGISTER_ARGUMENTS),
        };
        Self {
            arguments: vec![I64; count],
            result: I64,
        }
    }

    pub(super) fn signature(&self) -> ir::Signature {
        let mut signature = subroutine_signature(self.arguments.len());
        for (parameter, &argument) in signature.params[1..].iter_mut().zip(&self.arguments) {
            parameter.value_type = argument;
        }
        signature.returns[0].value_type = self.result;
        signature
    }
}

pub(super) fn signature(convention: CallConv, parameters: usize, results: usize) -> ir::Signature {
    let words = |count| vec![AbiParam::new(I64); count];
    ir::Signature {
        params: words(parameters),
        returns: words(results),
        call_conv: convention,
    }
}

/// For a subroutine that takes this many words.
fn subroutine_signature(words: usize) -> ir::Signature {
    // `Tail` has more argument registers, but its callee pops the rest, and x86 pops at most 64 KiB.
    signature(
        if words < 4096 {
            CallConv::Tail
        } else {
            CallConv::SystemV
        },
        1 + words,
        2,
    )
}

/// The word that an indirect call compares.
pub(super) fn signature_word(signature: Signature) -> i64 {
    (signature.routines as i64) << 32 | signature.values as i64
}
