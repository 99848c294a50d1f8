//! Floats, bits, the heap, closures, host calls and own faults, in every mode.

mod blocks;
mod capabilities;
mod raw;
mod support;
