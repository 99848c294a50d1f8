//! The shape that the architecture page promises: imports run down the floors, and in no circle.

use std::collections::{BTreeMap, BTreeSet};

use crate::imports::Crate;

/// From the top. A module that is not listed, such as `prelude`, is passed over.
const FLOORS: [&str; 16] = [
    "main",
    "lang",
    "tools",
    "grammar",
    "frontend",
    "prove",
    "verify",
    "program",
    "block",
    "backend",
    "stage",
    "target",
    "syntax",
    "borrowing",
    "effect",
    "monad",
];

fn upward_imports(source: &Crate) -> BTreeSet<String> {
    let depth = |module: &[String]| {
        let top = module.first()?;
        FLOORS.iter().position(|floor| floor == top)
    };
    let mut upward = BTreeSet::new();
    for (module, path) in source.imports() {
        if let (Some(own), Some(imported)) = (depth(module), depth(path))
            && imported < own
        {
            upward.insert(format!("{} -> {}", module.join("::"), path.join("::")));
        }
    }
    upward
}

/// The imports that lie on a circle among the files whose module `is_checked`.
fn circular_imports(source: &Crate, is_checked: impl Fn(&str) -> bool) -> BTreeSet<String> {
    let mut graph: BTreeMap<String, BTreeSet<String>> = BTreeMap::new();
    for (module, path) in source.imports() {
        let (from, to) = (module.join("::"), source.file_defining(path).join("::"));
        if from != to && is_checked(&from) && is_checked(&to) {
            graph.entry(from).or_default().insert(to);
        }
    }
    let reaches = |start: &String, goal: &String| {
        let (mut seen, mut pending) = (BTreeSet::new(), vec![start]);
        while let Some(file) = pending.pop() {
            if seen.insert(file) {
                pending.extend(graph.get(file).into_iter().flatten());
            }
        }
        seen.contains(goal)
    };
    let mut circular = BTreeSet::new();
    for (from, imported) in &graph {
        for to in imported.iter().filter(|to| reaches(to, from)) {
            circular.insert(format!("{from} -> {to}"));
        }
    }
    circular
}

fn is_in(module: &str, folder: &str) -> bool {
    module == folder || module.starts_with(&format!("{folder}::"))
}

#[track_caller]
fn assert_found(found: BTreeSet<String>, expected: &[&str]) {
    assert!(found.iter().eq(expected), "found {found:#?}");
}

#[test]
fn no_floor_imports_one_above_it() {
    assert_found(upward_imports(&Crate::read("src")), &[]);
}

#[test]
fn the_files_of_do_notation_import_in_no_circle() {
    let is_checked = |module: &str| is_in(module, "mdo");
    assert_found(
        circular_imports(&Crate::read("macros/src"), is_checked),
        &[],
    );
}

#[test]
fn the_files_of_native_direct_and_dec_import_in_no_circle() {
    let source = Crate::read("src");
    for folder in ["backend::native", "block::direct", "lang::dec"] {
        assert!(
            source
                .imports()
                .any(|(module, _)| module.join("::") == folder)
        );
        let is_checked = |module: &str| is_in(module, folder);
        assert_found(circular_imports(&source, is_checked), &[]);
    }
}

#[test]
fn an_upward_import_is_found_however_it_is_spelled_but_not_in_a_comment() {
    let source = Crate::of([
        (
            "block/a.rs",
            "use crate::{stage::Meta, lang::{self, Lang}};",
        ),
        (
            "block/b.rs",
            "fn f() { mdo! { super::super::verify::g() } }",
        ),
        (
            "block/c.rs",
            "/// [`crate::lang`]\nconst C: &str = \"crate::lang\";",
        ),
        ("unlisted.rs", "use crate::lang;"),
    ]);
    let expected = [
        "block::a -> lang",
        "block::a -> lang::Lang",
        "block::b -> verify::g",
    ];
    assert_found(upward_imports(&source), &expected);
}

#[test]
fn a_circle_is_found_through_re_exports_and_through_a_parent() {
    let circles = |last| {
        let source = Crate::of([
            (
                "m/mod.rs",
                "mod a; mod b; pub use a::A as First; pub use b::B; struct Own;",
            ),
            ("m/a.rs", "use super::B; mod tests { use super::*; }"),
            ("m/b.rs", last),
        ]);
        circular_imports(&source, |_| true)
    };
    assert_found(circles("pub struct B;"), &[]);
    assert_found(
        circles("use super::First;"),
        &["m::a -> m::b", "m::b -> m::a"],
    );
    let through_parent = ["m -> m::a", "m -> m::b", "m::a -> m::b", "m::b -> m"];
    assert_found(circles("use crate::m::Own;"), &through_parent);
}
