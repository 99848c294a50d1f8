//! little's syntax, types and modes.

use metacomp::lang::little::{Operator, Phylum, Tree, WellTyped};
use metacomp::lang::{Lang, LoadError, Options};
use metacomp::stage::Choice;
use metacomp::syntax::Layout;
use metacomp::target::{FaultKind, Settings};

use crate::support::{agreed, declaring, instruction, little_programs};

#[test]
fn each_phylum_has_an_entry_point() {
    let texts = [
        (
            Phylum::Program,
            "declarations variable x : integer = 0 in x := 1",
        ),
        (
            Phylum::Decls,
            "variable x : integer = 0; variable p : boolean = true",
        ),
        (Phylum::Decl, "variable x : integer = -1"),
        (Phylum::Type, "boolean"),
        (Phylum::Inst, "x := 1"),
        (Phylum::Sequence, "begin x := 1; end"),
        (Phylum::Exp, "a and (b or c)"),
        (Phylum::Id, "x"),
        (Phylum::Int, "-9223372036854775808"),
        (Phylum::Bool, "true"),
    ];
    for (own, text) in texts {
        for &phylum in Phylum::ALL {
            let accepts = phylum.includes(own) || (phylum, own) == (Phylum::Decls, Phylum::Decl);
            let printed = Tree::parse(phylum, text).ok().map(|tree| tree.to_string());
            assert_eq!(printed.as_deref(), accepts.then_some(text), "{phylum:?}");
        }
    }
}

#[test]
fn and_and_or_share_a_level() {
    let tree = instruction("p := a or b and 1 - 2 - -3 > x");
    let expected = "assign(ident p, and(or(ident a, ident b), gt(minus(minus(int 1, int 2), int -3), ident x)))";
    assert_eq!(format!("{tree:?}"), expected);
    for text in [
        "p := a > b > c",
        "p := not a",
        "x := -y",
        "x := 2 * 3",
        "if p then x := 1",
        "x != 1",
        "x := 1;",
    ] {
        assert!(Tree::parse(Phylum::Inst, text).is_err(), "{text}");
    }
}

#[test]
fn a_printed_tree_parses_to_itself() {
    for program in little_programs(300) {
        let text = program.tree().format(Layout::default().width(30)).unwrap();
        assert_eq!(
            Tree::parse(Phylum::Program, &text).unwrap(),
            *program.tree()
        );
    }
}

#[test]
fn only_well_formed_trees_can_be_built() {
    let name = |text: &str| Tree::new(Operator::Ident(text.into()), Vec::new());
    let x = name("x").unwrap();
    assert_eq!(
        Tree::new(Operator::Assign, vec![x.clone(), x.clone()]),
        Some(instruction("x := x"))
    );
    assert_eq!(
        (
            name("while"),
            name("a b"),
            Tree::new(Operator::Decls, Vec::new())
        ),
        (None, None, None)
    );
    assert_eq!(Tree::new(Operator::While, vec![x.clone(), x]), None);
}

#[test]
fn every_type_error_is_reported_once_at_its_place() {
    let text =
        "declarations variable x : integer = true; variable p : boolean = false; variable x : integer = 0
        in begin u := v + 1; if x then p := x = p else while not(3) do x := p and p end";
    let Err(LoadError::Rejected(errors)) = WellTyped::load(text, &Options::default()) else {
        panic!("accepted")
    };
    let found: Vec<_> = errors
        .iter()
        .map(|error| (&text[error.at.unwrap().range()], &*error.message))
        .collect();
    let (integer, boolean) = (
        "expected an integer, found a boolean",
        "expected a boolean, found an integer",
    );
    let expected = [
        ("true", integer),
        ("x", "`x` is declared twice"),
        ("u", "`u` is not declared"),
        ("v", "`v` is not declared"),
        ("x", boolean),
        ("p", integer),
        ("3", boolean),
        ("p and p", integer),
    ];
    assert_eq!(found, expected);
}

#[test]
fn options_replace_declared_values() {
    let (text, none) = (declaring("x := x + y"), Options::default);
    let program = Lang::Little
        .load(&text, &none().set("y", -5).set("p", false))
        .unwrap();
    assert_eq!(
        program
            .run(Default::default(), &Settings::default())
            .to_string(),
        "x = -4\ny = -5\np = false\n"
    );
    for options in [
        none().set("w", 1),
        none().set("x", true),
        none().set("p", 1),
        none().with(Choice::ByValue),
    ] {
        assert!(
            matches!(
                Lang::Little.load(&text, &options),
                Err(LoadError::Options(_))
            ),
            "{options:?}"
        );
    }
}

#[test]
fn connectives_evaluate_both_sides_in_every_mode() {
    for test in ["true or", "false and"] {
        let outcome = agreed(
            Lang::Little,
            &declaring(&format!("p := {test} 9223372036854775807 + x > 0")),
        );
        assert_eq!(outcome.fault.unwrap().kind, FaultKind::Overflow);
    }
    assert_eq!(
        agreed(Lang::Little, &declaring("p := (x > y) = not(p)")).to_string(),
        "x = 1\ny = 2\np = true\n"
    );
}

#[test]
fn every_tool_takes_long_and_deep_programs() {
    for (body, total) in [
        (format!("x := {}y", "y + ".repeat(19_999)), 40_000),
        (format!("begin {} end", "x := x + y;".repeat(5000)), 10_001),
        (
            format!(
                "{}x := 7{}",
                "if p then begin ".repeat(3000),
                " end else x := 0".repeat(3000)
            ),
            7,
        ),
    ] {
        let program = WellTyped::load(&declaring(&body), &Options::default()).unwrap();
        let expected = format!("x = {total}\ny = 2\np = true\n");
        let settings = Settings::default();
        assert_eq!(
            program
                .program()
                .unwrap()
                .run(Default::default(), &settings)
                .to_string(),
            expected
        );
        let derivation = program.derive(&settings, usize::MAX).unwrap();
        derivation.check().unwrap();
        assert!(
            derivation
                .steps()
                .take(500)
                .all(|step| step.conclusion().to_string().len() < 400)
        );
        let text = program
            .tree()
            .propagate_constants()
            .flattened()
            .format(Layout::default())
            .unwrap();
        assert_eq!(
            WellTyped::load(&text, &Options::default())
                .unwrap()
                .run(&settings)
                .to_string(),
            expected
        );
    }
}
