//! A block gives what the same Rust gives with `?` after each computation: the same value, and the same
//! effects, clones and drops in the same order. `generate.rs` writes the blocks.
#![cfg(test)]

mod stacks;
mod trace;

/// Macros that `mdo!` cannot see into.
macro_rules! bump {
    ($number:ident) => {
        $number += 2
    };
}
macro_rules! length {
    ($($format:tt)*) => { (format!($($format)*).len() as i64) };
}

/// For a block whose borrows span computations, which needs a stack that captures nothing.
macro_rules! borrowing_twins {
    ($name:ident, { $($block:tt)* }, { $($rust:tt)* } $(, $more:item)*) => {
        mod $name {
            use std::cell::Cell;

            use crate::trace::*;

            fn twin() -> Result<i64, i64> {
                use crate::stacks::plain::*;
                let value = { $($rust)* };
                Ok(value)
            }

            #[test]
            fn agrees() {
                let expected = traced(twin);
                {
                    use crate::stacks::owned::*;
                    let block = metacomp::mdo! { $($block)* };
                    assert_eq!(traced(|| Direct {}.run(block).value), expected);
                }
                use crate::stacks::borrowing::*;
                let block = metacomp::borrowing::mdo! { $($block)* };
                assert_eq!(traced(|| Lending {}.run(block).value), expected);
            }

            $($more)*
        }
    };
}

macro_rules! twins {
    ($name:ident, { $($block:tt)* }, { $($rust:tt)* }) => {
        borrowing_twins!($name, { $($block)* }, { $($rust)* },
            #[test]
            fn agrees_when_resumed() {
                use crate::stacks::owned::*;
                fn block<M: Stack>() -> impl Comp<M, i64> {
                    metacomp::mdo! { $($block)* }
                }
                // A capture drops the values that no later code names, so only guards keep their place.
                let resumed = traced(|| Resuming {}.run(block()).value);
                assert_eq!(resumed.with_drops_sorted(), traced(twin).with_drops_sorted());
                let branches = Branching { flips: 0 }.run(block()).value;
                assert_eq!(branches, crate::stacks::plain::branches(twin));
            }
        );
    };
}

#[allow(warnings, clippy::all, reason = "the code is random")]
mod generated {
    include!(concat!(env!("OUT_DIR"), "/twins.rs"));
}
