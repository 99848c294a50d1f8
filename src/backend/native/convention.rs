//! How generated functions are called.

use cranelift_codegen::ir::{self, AbiParam, types::I64};
use cranelift_codegen::isa::CallConv;

use crate::backend::flow::Signature;

pub(super) fn signature(convention: CallConv, parameters: usize, results: usize) -> ir::Signature {
    let words = |count| vec![AbiParam::new(I64); count];
    ir::Signature {
        params: words(parameters),
        returns: words(results),
        call_conv: convention,
    }
}

/// For a subroutine that takes this many words.
pub(super) fn subroutine_signature(words: usize) -> ir::Signature {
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
