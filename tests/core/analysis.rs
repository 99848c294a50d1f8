//! What a language tells an editor of its names and types.

use metacomp::frontend::{Analysis, Role};
use metacomp::lang::{Lang, Options};
use metacomp::syntax::TokenClass;
use metacomp::verify::proptest::strategy::{Strategy, ValueTree};
use metacomp::verify::proptest::test_runner::TestRunner;

fn analysed(lang: Lang, text: &str) -> Analysis {
    lang.frontend().analyse(text, &Options::default())
}

/// The text, with the number of its declaration after each name.
fn numbered(lang: Lang, text: &str) -> String {
    let mut ends = Vec::new();
    for (number, name) in analysed(lang, text).names.iter().enumerate() {
        let places = name.uses.iter().chain([&name.declared]);
        ends.extend(places.map(|at| (at.range().end, number)));
    }
    ends.sort_unstable();
    let mut text = text.to_owned();
    for (end, number) in ends.into_iter().rev() {
        text.insert_str(end, &number.to_string());
    }
    text
}

#[test]
fn each_use_refers_to_the_declaration_in_scope() {
    for (lang, expected) in [
        (
            Lang::Src,
            "new x0 in x0 := 1; (let x1 = x0 in print x1); x0",
        ),
        (
            Lang::Src,
            "letclosed f0(f1) = f1 in letclosed f2(n3) = f0(n3) in f2(f2(7))",
        ),
        (
            Lang::Src,
            "letrec a0(n1) = b2(n1) also b2(n3) = a0(n3) in a0(7)",
        ),
        (
            Lang::Src,
            "new v0 in letopen set1(v2: intvar): comm = v2 := 7 in set1(v0)",
        ),
        (Lang::Src, "y0 := y0 + (new y1 in y1)"),
        (Lang::Imp, "X0 := Y1; while X0 > 7 do Y1 := X0 end"),
        (
            Lang::Little,
            "declarations variable a0 : integer = 7; variable b1 : boolean = true in b1 := a0 > a0",
        ),
    ] {
        let mut text = String::new();
        for character in expected.chars() {
            if !(character.is_ascii_digit() && text.ends_with(char::is_alphabetic)) {
                text.push(character);
            }
        }
        assert_eq!(numbered(lang, &text), expected);
    }
}

#[test]
fn names_have_roles_and_types() {
    let analysis = analysed(
        Lang::Src,
        "new x in letrec f(b: boolexp): comm = skip in f(x > 0)",
    );
    let names = analysis
        .names
        .iter()
        .map(|name| (name.role, &*name.declared_type));
    assert_eq!(
        names.collect::<Vec<_>>(),
        [
            (Role::Variable, "intvar"),
            (Role::Procedure, "boolexp -> comm"),
            (Role::Parameter, "boolexp")
        ]
    );
}

#[test]
fn in_a_valid_program_no_variable_is_left_out_or_counted_twice() {
    let mut runner = TestRunner::deterministic();
    // Words that are not reserved, and are not names of variables either.
    let types = ["intexp", "boolexp", "comm", "intvar", "value", "also"];
    for lang in [Lang::Src, Lang::Imp, Lang::Little] {
        let samples = lang.samples(Default::default());
        for _ in 0..100 {
            let sample = samples.new_tree(&mut runner).unwrap().current();
            let analysis = lang.frontend().analyse(sample.text(), &(&sample).into());
            let places = analysis
                .names
                .iter()
                .flat_map(|name| name.uses.iter().chain([&name.declared]));
            let mut places: Vec<_> = places.copied().collect();
            places.sort_unstable();
            let words = analysis.tokens.iter().filter(|(at, class)| {
                *class == TokenClass::Name && !types.contains(&&sample.text()[at.range()])
            });
            assert_eq!(
                places,
                words.map(|(at, _)| *at).collect::<Vec<_>>(),
                "{sample}"
            );
        }
    }
}
