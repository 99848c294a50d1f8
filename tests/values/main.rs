//! Floats, bits, the heap, closures, host calls and own faults, in every mode.

mod capabilities;
mod layers;
mod raw;
mod support;
