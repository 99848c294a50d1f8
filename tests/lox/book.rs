//! The tests of *Crafting Interpreters*, from the folder that `LOX_TESTS` names.

use crate::binary::{book, programs_in};
use crate::case::{Case, hold_as_executables, hold_in_every_mode};
use crate::support::skip;

/// These hold no tests, or test early chapters, or test limits that only clox has.
const LEFT_OUT: [&str; 4] = ["benchmark", "scanning", "expressions", "limit"];

fn cases() -> Option<Vec<Case>> {
    let Some(root) = book() else {
        skip(
            "the book's tests need LOX_TESTS, the `test` folder of munificent/craftinginterpreters",
        );
        return None;
    };
    let mut paths = programs_in(&root);
    for entry in std::fs::read_dir(&root).unwrap() {
        let folder = entry.unwrap().path();
        if folder.is_dir() && !LEFT_OUT.iter().any(|name| folder.ends_with(name)) {
            paths.extend(programs_in(folder));
        }
    }
    paths.push(root.join("limit/stack_overflow.lox"));
    paths.sort();
    assert_eq!(paths.len(), 241);
    Some(paths.iter().map(Case::read).collect())
}

#[test]
fn the_suite_passes_in_every_mode() {
    if let Some(cases) = cases() {
        hold_in_every_mode(&cases, &[]);
    }
}

#[test]
#[ignore = "needs cc"]
fn the_suite_passes_as_executables() {
    if let Some(cases) = cases() {
        hold_as_executables(&cases);
    }
}
