//! The capabilities that the prover has no model of. A program that can reach one is not proved.

use std::sync::Arc;

use super::{Symbolic, steer};
use crate::block::prelude::*;
use crate::prove::logic::Word;
use crate::stage::{Bits, Continuations, Floats, Function, Functions, Heap, HostCalls};
use crate::target::{BitOperator, FloatFunction, FloatOperator, HostFunction};

fn unmodelled<A: Value>(what: impl AsRef<str> + Value) -> impl Comp<Symbolic, A> {
    steer(move |run| run.unmodelled(what.as_ref()))
}

/// Implements a capability whose every operation is `$what`.
macro_rules! unmodelled {
    ($Capability:ident, $what:literal: $($operation:ident($($argument:ty),*) -> $Result:ty;)*) => {
        impl $Capability for Symbolic {
            $(fn $operation($(_: $argument),*) -> impl Comp<Self, $Result> {
                unmodelled($what)
            })*
        }
    };
}

unmodelled! { Floats, "floating-point arithmetic":
    float(FloatOperator, Word, Word) -> Word;
    float_function(FloatFunction, Word) -> Word;
    compare_floats(Comparison, Word, Word) -> Word;
}

unmodelled! { Bits, "an operation on bits":
    bits(BitOperator, Word, Word) -> Word;
}

unmodelled! { Heap, "the heap":
    record(Vec<Word>, Span) -> Word;
    new_words(Word, Word, Span) -> Word;
    new_bytes(Word, Span) -> Word;
    text(Arc<[u8]>, Span) -> Word;
    length(Word) -> Word;
    load(Word, Word) -> Word;
    store(Word, Word, Word) -> ();
    load_byte(Word, Word) -> Word;
    store_byte(Word, Word, Word) -> ();
}

unmodelled! { Functions, "a function as a value":
    closure(Function<Self>, Vec<Word>, Span) -> Word;
    captured(Word, u32) -> Word;
    tie(Word, u32, Word) -> ();
    apply(Word, Vec<Word>, Span) -> Word;
    tail_apply(Word, Vec<Word>, Span) -> Word;
}

const CONTINUATION: &str = "a first-class continuation";

impl Continuations for Symbolic {
    fn delimit(_: Word, _: Span) -> impl Comp<Self, Word> {
        unmodelled(CONTINUATION)
    }

    fn capture<C: Comp<Self, Word>>(
        _: impl FnOnce(Word) -> C + Value,
        _: Span,
    ) -> impl Comp<Self, Word> {
        unmodelled(CONTINUATION)
    }

    fn resume(_: Word, _: Word, _: Span) -> impl Comp<Self, Word> {
        unmodelled(CONTINUATION)
    }
}

impl HostCalls for Symbolic {
    fn call_host(function: &'static HostFunction, _: Vec<Word>, _: Span) -> impl Comp<Self, Word> {
        unmodelled(format!("the host call `{}`", function.name()))
    }
}
