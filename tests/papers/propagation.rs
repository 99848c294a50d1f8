//! Constant propagation, against Appendix D's rules read literally and against the semantics.

use metacomp::lang::little::{Bindings, Operator, Phylum, Tree, WellTyped};
use metacomp::target::{FaultKind, Scalar};

use crate::support::{declaring, fuel, instruction, little_programs, metacomp};

fn bindings(list: &[(&str, Scalar)]) -> Bindings {
    let mut bindings = Bindings::default();
    list.iter()
        .for_each(|&(name, value)| bindings.set(name, value));
    bindings
}

fn node(operator: Operator, children: impl IntoIterator<Item = Tree>) -> Tree {
    Tree::new(operator, children.into_iter().collect()).unwrap()
}

fn sequence(items: impl IntoIterator<Item = Tree>) -> Tree {
    node(Operator::Sequence, items)
}

#[test]
fn glb_splits_two_lists() {
    let numbers = |list: &[(&str, i64)]| {
        bindings(
            &list
                .iter()
                .map(|&(name, n)| (name, n.into()))
                .collect::<Vec<_>>(),
        )
    };
    let meet = numbers(&[("z", 1), ("y", 2), ("x", 3), ("w", 4)]).glb(&numbers(&[
        ("v", 0),
        ("x", 3),
        ("y", 9),
        ("z", 1),
    ]));
    assert_eq!(meet.common, numbers(&[("z", 1), ("x", 3)]));
    assert_eq!(meet.left, numbers(&[("y", 2), ("w", 4)]));
    assert_eq!(meet.right, numbers(&[("y", 9), ("v", 0)]));
}

/// Appendices D.1 and D.3 on plain lists of assignments. Expressions go through the library.
fn literally(known: &mut Vec<Tree>, tree: &Tree) -> Tree {
    let evaluate = |known: &[Tree], expression| {
        let mut bindings = Bindings::default();
        drop(bindings.propagate(&sequence(known.to_vec())));
        bindings.propagate(expression)
    };
    let position = |list: &[Tree], name: &Tree| {
        list.iter()
            .position(|binding| binding.children()[0] == *name)
    };
    match (tree.operator(), tree.children()) {
        (Operator::Assign, [name, value]) => {
            let assignment = node(Operator::Assign, [name.clone(), evaluate(known, value)]);
            match (
                assignment.children()[1].is_in(Phylum::Val),
                position(known, name),
            ) {
                (true, Some(index)) => known[index] = assignment,
                (true, None) => known.push(assignment),
                (false, _) => {
                    known.retain(|binding| binding.children()[0] != *name);
                    return assignment;
                }
            }
            sequence([])
        }
        (Operator::If, [test, yes, no]) => {
            let test = evaluate(known, test);
            if test.is_in(Phylum::Bool) {
                return literally(known, if test.to_string() == "true" { yes } else { no });
            }
            let (mut first, mut second) = (known.clone(), std::mem::take(known));
            let (mut yes, mut no) = (
                vec![literally(&mut first, yes)],
                vec![literally(&mut second, no)],
            );
            for binding in first {
                let other =
                    position(&second, &binding.children()[0]).map(|index| second.remove(index));
                if other.as_ref() == Some(&binding) {
                    known.push(binding);
                } else {
                    yes.push(binding);
                    no.extend(other);
                }
            }
            node(
                Operator::If,
                [test, sequence(yes), sequence(no.into_iter().chain(second))],
            )
        }
        (Operator::While, [test, _]) if evaluate(known, test).to_string() == "false" => {
            sequence([])
        }
        (Operator::While, _) => sequence([sequence(std::mem::take(known)), tree.clone()]),
        (_, items) => sequence(items.iter().map(|item| literally(known, item))),
    }
}

/// `propagation_correct1`: if `S; I` ends in `D'`, and `S ⊢ I → I' + S'`, then `I'; S'` ends in `D'`.
#[test]
fn propagation_is_appendix_d_and_keeps_every_result() {
    let starts = [
        vec![],
        vec![("y", 3.into()), ("p", true.into())],
        vec![("q", false.into()), ("z", 0.into()), ("x", 1.into())],
    ];
    let mut changed = 0;
    for (program, start) in little_programs(1000).zip(starts.iter().cycle()) {
        let [declarations, body] = program.tree().children() else {
            panic!("not a program")
        };
        let (before, mut after) = (bindings(start), bindings(start));
        let result = after.propagate(body);

        let mut list = before.to_sequence().children().to_vec();
        assert_eq!(
            (literally(&mut list, body), sequence(list)),
            (result.clone(), after.to_sequence())
        );

        let run = |parts: [Tree; 2]| {
            let outcome = WellTyped::check(node(
                Operator::Program,
                [declarations.clone(), sequence(parts)],
            ))
            .unwrap()
            .run(&fuel());
            (outcome.variables, outcome.fault.map(|fault| fault.kind))
        };
        changed += usize::from(result != *body);
        assert_eq!(
            run([before.to_sequence(), body.clone()]),
            run([result, after.to_sequence()]),
            "{body}"
        );
    }
    assert!(changed > 500);
}

#[test]
fn the_example_of_section_2_3_follows_the_appendix() {
    let text = "begin a := true; if a then begin x := 2; y := z + (x + 4); z := x + y; end else x := 0 end";
    let expected = "begin y := z + 6; z := 2 + y; a := true; x := 2; end";
    assert_eq!(
        instruction(text)
            .propagate_constants()
            .flattened()
            .to_string(),
        expected
    );
}

#[test]
fn an_overflow_is_left_to_fault() {
    let program = Tree::parse(
        Phylum::Program,
        &declaring("begin x := 9223372036854775807; y := x + 1 end"),
    )
    .unwrap();
    let outcome = WellTyped::check(program.propagate_constants())
        .unwrap()
        .run(&fuel());
    assert_eq!(outcome.fault.unwrap().kind, FaultKind::Overflow);
}

#[test]
fn opt_prints_a_program() {
    let text = "declarations variable x : integer = 1 in x := 1 + 2";
    let opt =
        |more: &[&str]| metacomp(&[&["opt", "-", "--lang", "little"], more].concat(), text).stdout;
    assert_eq!(
        opt(&[]),
        "declarations variable x : integer = 1 in begin x := 3; end\n"
    );
    assert_eq!(
        opt(&["--exact"]),
        "declarations variable x : integer = 1 in\nbegin\n  begin end;\n  x := 3;\nend\n"
    );
    assert_eq!(metacomp(&["opt", "-"], "1 + 2").status, 2);
    assert_eq!(
        metacomp(&["opt", "-", "--lang", "little"], &declaring("x := p")).status,
        1
    );
}
