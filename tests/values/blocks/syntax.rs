//! A grammar's own types, the node round its programs, and whether it accepts what is generated.

use metacomp::block::layers::{StateOp, WithLayers};
use metacomp::block::prelude::*;
use metacomp::block::{Block, Exp, Imp};
use metacomp::grammar::{Grammar, Level};
use metacomp::lang::{LoadError, Options};
use metacomp::program::Mode;
use metacomp::stage::ValueStage;
use metacomp::stage::layers::Effect;
use metacomp::target::Sort;
use metacomp::verify::proptest::strategy::{Strategy, ValueTree};
use metacomp::verify::proptest::test_runner::TestRunner;
use metacomp::verify::{Production, Productions};

use super::{Strict, grammar};

fn dynamic() -> Type {
    Type::own("dyn", [], None)
}

#[test]
fn an_annotation_names_a_declared_type() {
    let list = Type::own("list", [dynamic()], Sort::Integer);
    let own = grammar().own_type(dynamic()).own_type(list);
    let check = |text| own.load(text, &Options::default()).map(drop);
    check("let f = fun (dyn: dyn, a: array(dyn)) -> a[0] := dyn in 1").unwrap();
    // Only the declared type says how to print it.
    check("rec f(l: list(dyn)): comm = print l in 1").unwrap();
    assert!(check("let f = fun (d: dyn) -> d + 1 in 1").is_err());

    let error = |grammar: &Grammar<Strict>, text| grammar.parse(text).unwrap_err().message;
    assert_eq!(
        error(&own, "fun (l: list(text)) -> 1"),
        "there is no type `list(text)`"
    );
    assert!(error(&grammar(), "fun (d: dyn) -> d").starts_with("expected a type"));
}

/// The texts of some programs, which must all parse.
fn parsed(grammar: &Grammar<Strict>, programs: &Productions) -> String {
    let (mut runner, mut all) = (TestRunner::deterministic(), String::new());
    for _ in 0..200 {
        let sample = programs.new_tree(&mut runner).unwrap().current();
        if let Err(error) = grammar.parse(sample.text()) {
            panic!("{error:?} in {}", sample.text());
        }
        all += sample.text();
    }
    all
}

#[test]
fn generated_annotations_name_only_declared_types() {
    let programs = Productions::thesis()
        .lambda()
        .let_in()
        .tuple()
        .reference()
        .block(
            "Own",
            [
                Production::new("nil", dynamic(), "nil"),
                Production::new("car", Type::Integer, "car($dyn)").weight(60),
            ],
        );
    let plain = grammar().prefix("car", Level::Unary, |parser| {
        parser.term(Level::Atom).map(Exp::Negate)
    });
    let undeclared = parsed(&plain, &programs);
    assert!(undeclared.contains("nil") && !undeclared.contains("dyn"));
    let declared = parsed(&plain.own_type(dynamic()), &programs.own_type(dynamic()));
    assert!(declared.contains("t: dyn") && declared.contains("): dyn"));
}

/// A generated call counts down from the counter of the procedure around it, which a closure cannot capture.
#[test]
fn generated_closures_leave_a_procedures_counter_alone() {
    let counted = Production::from_rule("counted", Type::Integer, |draw| {
        let counter = [("n_f0".into(), Type::Integer)];
        draw.write_with(&counter, "(letclosed f0(n_f0) = $int[let] in f0(1))")
    });
    let functions = Productions::thesis().lambda().let_in();
    let programs = functions
        .procedures(Default::default())
        .block("Counted", [counted])
        .rooted_in("Counted");
    let (grammar, mut runner) = (grammar().procedures().let_in(), TestRunner::deterministic());
    for _ in 0..300 {
        let sample = programs.new_tree(&mut runner).unwrap().current();
        if let Err(error) = grammar.load(sample.text(), &(&sample).into()) {
            panic!("{error:?} in {}", sample.text());
        }
    }
}

language! { struct Counting: ValueStage { Exp, Imp, Block, StateOp, WithLayers } }

fn counting() -> Grammar<Counting> {
    Grammar::default()
        .exp()
        .imp()
        .block()
        .prefix("get", Level::Atom, |_| Ok(StateOp::Get))
        .root(|body| WithLayers::Run(vec![Effect::State(10)], body))
}

#[test]
fn a_root_goes_round_a_loaded_program() {
    let options = Options::default().set("x", 5);
    let run = |grammar: Grammar<Counting>, text| {
        let program = grammar.load(text, &options).unwrap();
        program.run(Mode::Staged, &Default::default()).to_string()
    };
    assert_eq!(run(counting(), "x := x + get"), "x = 15\n");
    assert!(run(counting().root(Exp::Negate), "x + get").contains("-15\n"));
    let term = counting().root(Exp::Negate).parse("1").unwrap();
    assert_eq!(term.span().range(), 0..1);
    assert_eq!(
        counting().format("x:=get", Default::default()).unwrap(),
        "x := get\n"
    );
}

#[test]
fn a_rooted_program_has_all_its_errors_and_names() {
    let options = Options::default().set("x", 5);
    for text in ["x := a; x := b + get", "x := 1 +; x := * get; x := 2"] {
        let Err(LoadError::Rejected(errors)) = counting().load(text, &options) else {
            panic!("{text} is accepted");
        };
        assert_eq!(errors.len(), 2, "{errors:?}");
    }
    let analysis = counting().analyse("new y in y := x + get", &options);
    assert!(analysis.errors.is_empty(), "{analysis:?}");
    assert!(!analysis.names.is_empty());
}
