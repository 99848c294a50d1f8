//! Hindley-Milner type inference over a borrowed tree. Start at `infer` in `rules.rs`.
//!
//! The environment's names and the errors point into the tree, and neither the tree nor the
//! substitution can be cloned, so this uses `metacomp::borrowing`.

mod rules;
mod syntax;
#[cfg(test)]
mod tests;
mod types;
mod unify;

use rules::type_of;
use syntax::Expr::{Bool, Int};
use syntax::{apply, if_else, lambda, let_in, pair, var};

fn main() {
    let used_at_two_types = || pair(apply(var("id"), Int(1)), apply(var("id"), Bool(true)));
    let programs = [
        lambda("f", lambda("x", apply(var("f"), apply(var("f"), var("x"))))),
        lambda("x", if_else(var("x"), Int(1), Int(0))),
        let_in("id", lambda("x", var("x")), used_at_two_types()),
        lambda("id", used_at_two_types()),
        lambda("x", apply(var("x"), var("x"))),
        lambda("x", var("y")),
    ];
    for program in &programs {
        match type_of(program) {
            Ok(found) => println!("{program}\n    : {found}"),
            Err(error) => println!("{program}\n    error: {error}"),
        }
    }
}
