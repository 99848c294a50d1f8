//! The monad core, its macros and the transformers.

mod alternatives;
mod axioms;
mod control;
mod depth;
mod do_notation;
mod interaction_trees;
mod laws;
mod local_layers;
#[allow(unused_must_use, reason = "it runs `attempt` for its effects")]
mod order;
mod own_transformer;
mod ownership;
mod panics;
mod rust_in_blocks;
mod search;
#[allow(unused_must_use, reason = "it runs `attempt` for its effects")]
mod sharing;
mod stale_jumps;
mod suite;
mod tail_calls;
mod textbook;

#[test]
fn compile_errors_are_short_and_at_the_users_line() {
    trybuild::TestCases::new().compile_fail("tests/ui/*.rs");
}
