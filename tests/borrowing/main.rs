//! The borrowing form of computations.

mod against_owned;
mod depth;
mod lines;
mod local_layers;
mod notation;
mod operations;
mod ownership;
mod resources;

#[test]
fn compile_errors_say_what_to_change() {
    trybuild::TestCases::new().compile_fail("tests/borrowing/ui/*.rs");
}
