//! Floats, bits, the heap, closures, host calls and own faults, in every mode.

mod blocks;
mod c;
mod capabilities;
#[cfg(feature = "native")]
mod machine_code;
#[cfg(feature = "native")]
mod random;
mod continuations;
mod layers;
mod random_control;
mod generate;
mod passes;
mod raw;
mod support;
