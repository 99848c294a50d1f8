//! Rust functions as externals, and the Hoare logic.

use metacomp::lang::dec::{
    self, CTypes, Definition, External, Function, Node, Prog, Steps, Triple, Type, Value, Violation,
};
use metacomp::target::{Operator, Settings};
use proptest::prelude::*;

use crate::{generated, script};

type Stack = Vec<String>;
type Exp = dec::Exp<Stack>;

/// Pops up to `fuel` words, and returns them joined.
fn drain(fuel: u64) -> Prog<Stack> {
    let pop = External::new("pop", |stack: &mut Stack| stack.pop());
    let is_some = External::new("is_some", |_: &mut Stack, word: Option<String>| {
        word.is_some()
    });
    let join = External::new(
        "join",
        |_: &mut Stack, text: String, word: Option<String>| text + &word.unwrap(),
    );
    let rest = Exp::apply("drain", [Exp::modify(join, &["text", "word"])]);
    let definition = Definition {
        name: "drain".into(),
        locals: vec![],
        parameters: vec![("text".into(), Type::of::<String>())],
        zero: Exp::var("text"),
        succ: Exp::bind(
            "word",
            Exp::modify(pop, &[]),
            Exp::branch(Exp::modify(is_some, &["word"]), rest, Exp::var("text")),
        ),
    };
    let main = Exp::apply("drain", [Exp::val(String::new())]);
    Prog {
        definitions: vec![("drain".into(), Function::new(definition, fuel))],
        main,
    }
}

#[test]
fn host_types_are_values_in_the_equations_and_the_steps() {
    let (stack, settings) = (
        ["a", "b", "c"].map(String::from).to_vec(),
        Settings::default(),
    );
    for (fuel, text, left) in [(0, "", 3), (2, "cb", 1), (u64::MAX, "cba", 0)] {
        let expected = Ok((Value::new(text.to_owned()), stack[..left].to_vec()));
        assert_eq!(drain(fuel).run(stack.clone(), &settings), expected);
        assert_eq!(
            Steps::new(&drain(fuel), stack.clone(), &settings).finish(),
            expected
        );
    }
    assert_eq!(
        drain(2).to_c(&CTypes::default()).unwrap_err().message,
        "`alloc::string::String` has no C type"
    );
}

#[test]
fn an_ill_typed_program_is_refused_or_stuck() {
    let program = Prog::from(Exp::branch(Exp::val(1), Exp::var("x"), Exp::val(2)));
    assert!(
        program
            .run(vec![], &Settings::default())
            .unwrap_err()
            .to_string()
            .contains("expected `bool`")
    );
    assert!(
        Steps::new(&program, vec![], &Settings::default())
            .finish()
            .unwrap_err()
            .to_string()
            .contains("no rule")
    );
}

#[test]
fn operands_that_are_used_again_keep_their_names() {
    let subtract = |names| Exp::modify(External::operator(Operator::Subtract), names);
    let tripled = Exp::bind(
        "three",
        Exp::val(3_i64),
        Exp::modify(External::operator(Operator::Multiply), &["a", "three"]),
    );
    let cases = [
        (Exp::bind("b", tripled, subtract(&["a", "b"])), -10_i64),
        (Exp::bind("a", Exp::val(1_i64), subtract(&["a", "a"])), 0),
        (
            Node::BindMS(
                vec![],
                vec![
                    ("b".into(), Value::new(1_i64)),
                    ("b".into(), Value::new(())),
                ],
                subtract(&["a", "b"]),
            )
            .into(),
            4,
        ),
    ];
    for (body, expected) in cases {
        let program = Prog::from(Exp::bind("a", Exp::val(5_i64), body));
        assert_eq!(
            program.run(vec![], &Settings::default()),
            Ok((Value::new(expected), vec![]))
        );
    }
}

#[test]
fn the_hosted_equations_and_the_hoare_rules_agree_with_the_steps() {
    for text in generated(200) {
        let (script, unlimited) = (script(&text), Settings::default());
        let (program, start) = (
            script.syntax(),
            script.steps(&unlimited).unwrap().state().clone(),
        );
        for settings in [
            unlimited.clone().fuel(3),
            unlimited.clone().max_depth(2),
            unlimited.clone(),
        ] {
            assert_eq!(
                program.run(start.clone(), &settings),
                script.steps(&settings).unwrap().finish(),
                "{text}"
            );
        }
        let ending = script.steps(&unlimited).unwrap().finish().ok();
        for exactly in [true, false] {
            let expected = ending.clone();
            let post = move |result: &Value, state: &dec::Cells| {
                (Some((result.clone(), state.clone())) == expected) == exactly
            };
            assert_eq!(
                program.weakest_precondition(post)(&start),
                exactly && ending.is_some(),
                "{text}"
            );
        }
    }
}

#[test]
fn triples_are_checked_on_generated_states() {
    let stacks = prop::collection::vec(Just("w".to_owned()), 0..8);
    let emptied = |most: usize| {
        let post = |result: &Value, before: &Stack, after: &Stack| {
            after.is_empty() && result.get() == Some(&before.concat())
        };
        Triple::new(move |stack: &Stack| stack.len() <= most, drain(3), post)
    };
    assert!(
        emptied(3)
            .check_generated(&stacks, 100, 1)
            .is_ok_and(|met| (20..100).contains(&met))
    );
    let Err(Violation::Postcondition { before, after, .. }) =
        emptied(9).check_generated(&stacks, 100, 1)
    else {
        panic!("the triple is false")
    };
    assert_eq!((before.len(), after.len()), (4, 1));
    assert_eq!(
        (
            emptied(3).derive(&before),
            emptied(9).derive(&before),
            emptied(9).derive(&after)
        ),
        (true, false, true)
    );
    let vacuous = Triple::new(|_| false, drain(3), |_, _, _| false);
    assert_eq!(
        vacuous.check_generated(&stacks, 10, 1),
        Err(Violation::Untested)
    );
}
