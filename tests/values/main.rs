//! Floats, bits, the heap, closures, host calls and own faults, in every mode.

mod blocks;
mod c;
mod capabilities;
mod continuations;
mod generate;
mod layers;
#[cfg(feature = "native")]
mod machine_code;
mod passes;
#[cfg(feature = "native")]
mod random;
mod random_control;
mod raw;
mod support;
