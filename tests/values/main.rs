//! Floats, bits, the heap, closures, host calls and own faults, in every mode.

mod c;
mod capabilities;
mod generate;
mod passes;
mod raw;
mod support;
