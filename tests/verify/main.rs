//! The verifier: it passes what is right, and finds, shrinks and blames what is wrong.

mod command_line;
mod generation;
mod intervals;
mod jumps;
mod lemmas;
mod own_dynamic_monad;
mod own_static_layers;
mod support;
mod theorems;
#[allow(dead_code, reason = "its `main` is the example's")]
#[path = "../../examples/thesis_error.rs"]
mod thesis_error;
mod tickets;
mod wrong_blocks;
mod wrong_generators;
mod wrong_variants;
