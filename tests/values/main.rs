//! Floats, bits, the heap, closures, host calls and own faults, in every mode.

mod blocks;
mod c;
mod capabilities;
mod continuations;
mod generate;
mod layers;
mod lazy_code;
mod machine_code;
mod passes;
mod random;
mod random_control;
mod raw;
mod register_machine;
mod support;
mod tagged;
mod world;
