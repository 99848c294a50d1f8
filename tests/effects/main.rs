//! The monad core, its macros and the transformers.

mod axioms;
mod control;
mod depth;
mod do_notation;
mod interaction_trees;
mod laws;
mod order;
mod own_transformer;
mod search;
mod sharing;
mod suite;
mod textbook;

#[test]
fn compile_errors_are_short_and_at_the_users_line() {
    trybuild::TestCases::new().compile_fail("tests/ui/*.rs");
}
