//! little's derivations, their checker, and the report's theorems about them.

use std::collections::{BTreeSet, HashMap};
use std::process::Command;

use metacomp::lang::Options;
use metacomp::lang::little::{Derivation, Environment, Judgement, NoDerivation, WellTyped};
use metacomp::target::{FaultKind, Scalar, Settings};

use crate::support::{declaring, fuel, instruction, little_programs, metacomp};

fn derivations(count: usize) -> impl Iterator<Item = (WellTyped, Derivation)> {
    little_programs(count)
        .filter_map(|program| Some((program.clone(), program.derive(&fuel(), 3000).ok()?)))
}

#[test]
fn derivations_pass_the_checker_and_use_every_rule() {
    let mut rules = BTreeSet::new();
    for (program, derivation) in derivations(200) {
        derivation.check().unwrap();
        let Judgement::Program(_, after) = derivation.conclusion() else {
            panic!("{derivation:?}")
        };
        let variables: Vec<_> = after
            .iter()
            .map(|(name, value)| (name.to_string(), value))
            .collect();
        assert_eq!(variables, program.run(&fuel()).variables);
        rules.extend(derivation.steps().map(Derivation::rule));
    }
    let expected = "eval_false eval_ident eval_int eval_true exec_assign exec_if_false exec_if_true \
        exec_sequence_end exec_sequence_rec exec_while_false exec_while_true interp_and interp_eq interp_gt \
        interp_minus interp_or interp_plus interpr_not lookup_found lookup_rec start_program update_exact update_rec";
    assert_eq!(Vec::from_iter(rules).join(" "), expected);
}

fn other(value: Scalar) -> Scalar {
    if let Scalar::Boolean(truth) = value {
        (!truth).into()
    } else {
        (value.word() ^ 1).into()
    }
}

/// The environment with one value changed, for each of its values.
fn variations(environment: &Environment) -> Vec<Environment> {
    let Some((name, value, rest)) = environment.split() else {
        return Vec::new();
    };
    let later = variations(rest)
        .into_iter()
        .map(|rest| rest.preceded_by(name.clone(), value));
    later
        .chain([rest.clone().preceded_by(name.clone(), other(value))])
        .collect()
}

/// The judgement with other results for the same question.
fn rivals(judgement: &Judgement) -> Vec<Judgement> {
    let each = |after, rival: &dyn Fn(Environment) -> Judgement| {
        variations(after).into_iter().map(rival).collect()
    };
    match judgement {
        Judgement::Program(tree, after) => {
            each(after, &|after| Judgement::Program(tree.clone(), after))
        }
        Judgement::Exec(before, tree, after) => each(after, &|after| {
            Judgement::Exec(before.clone(), tree.clone(), after)
        }),
        Judgement::Eval(within, tree, value) => {
            vec![Judgement::Eval(within.clone(), tree.clone(), other(*value))]
        }
        Judgement::Bound(within, tree, value) => {
            vec![Judgement::Bound(
                within.clone(),
                tree.clone(),
                other(*value),
            )]
        }
        Judgement::Update(before, tree, value, after) => each(after, &|after| {
            Judgement::Update(before.clone(), tree.clone(), *value, after)
        }),
    }
}

/// From the same premises, no other rule applies and no rule gives another result.
#[test]
fn the_rules_are_deterministic() {
    let derivations: Vec<_> = derivations(60).map(|(_, derivation)| derivation).collect();
    let rules: BTreeSet<_> = derivations
        .iter()
        .flat_map(Derivation::steps)
        .map(Derivation::rule)
        .collect();
    for step in derivations
        .iter()
        .flat_map(|derivation| derivation.steps().take(40))
    {
        let conclusions = rivals(step.conclusion())
            .into_iter()
            .chain([step.conclusion().clone()]);
        for (conclusion, &rule) in
            conclusions.flat_map(|claim| rules.iter().map(move |rule| (claim.clone(), rule)))
        {
            let is_original = rule == step.rule() && conclusion == *step.conclusion();
            let claim = Derivation::new(rule, conclusion, step.premises().to_vec());
            assert_eq!(claim.check().is_ok(), is_original, "{claim:?} for {step:?}");
        }
    }
}

#[test]
fn the_checker_finds_a_wrong_premise_at_any_depth() {
    for (_, derivation) in derivations(40) {
        for step in derivation.steps().take(40) {
            for (index, premise) in step.premises().iter().enumerate() {
                let claim = |change: &dyn Fn(&mut Vec<Derivation>)| {
                    let mut premises = step.premises().to_vec();
                    change(&mut premises);
                    Derivation::new(step.rule(), step.conclusion().clone(), premises).check()
                };
                assert!(claim(&|premises| drop(premises.remove(index))).is_err());
                assert!(claim(&|premises| premises[index] = derivation.clone()).is_err());
                let unproved = Derivation::new("axiom", premise.conclusion().clone(), Vec::new());
                assert_eq!(
                    claim(&|premises| premises[index] = unproved.clone())
                        .unwrap_err()
                        .step
                        .rule(),
                    "axiom"
                );
            }
        }
    }
}

#[test]
fn a_sequence_threads_its_environment() {
    let program = WellTyped::load(&declaring("begin x := 5; end"), &Options::default()).unwrap();
    let derivation = program.derive(&fuel(), 100).unwrap();
    let first = derivation.premises()[0].premises()[0].clone();
    let Judgement::Exec(before, ..) = first.conclusion().clone() else {
        panic!("{first:?}")
    };
    let changes_nothing = |text| Judgement::Exec(before.clone(), instruction(text), before.clone());
    // Figure 1 runs the rest of a sequence from the first environment.
    let rest = Derivation::new(
        "exec_sequence_end",
        changes_nothing("begin end"),
        Vec::new(),
    );
    assert!(
        Derivation::new(
            "exec_sequence_rec",
            changes_nothing("begin x := 5; end"),
            vec![first, rest]
        )
        .check()
        .is_err()
    );
}

#[test]
fn subject_reduction_holds() {
    let mut evaluations = 0;
    for (program, derivation) in derivations(150) {
        let Judgement::Program(tree, _) = derivation.conclusion() else {
            panic!("{derivation:?}")
        };
        let names = tree.children()[0]
            .children()
            .iter()
            .map(|declaration| &declaration.children()[0]);
        let sorts: HashMap<_, _> = names
            .map(|name| (name.to_string(), program.type_of(name).unwrap()))
            .collect();
        for step in derivation.steps() {
            match step.conclusion() {
                Judgement::Eval(_, expression, value) => {
                    assert!(
                        program.type_of(expression).unwrap().admits(*value),
                        "{step:?}"
                    );
                    evaluations += 1;
                }
                Judgement::Exec(.., after) => {
                    assert!(
                        after
                            .iter()
                            .all(|(name, value)| sorts[&**name].admits(value))
                    )
                }
                _ => {}
            }
        }
    }
    assert!(evaluations > 1000);
}

#[test]
fn a_derivation_is_refused_beyond_its_limit_or_at_a_fault() {
    let derive = |body, settings, limit| {
        WellTyped::load(&declaring(body), &Options::default())
            .unwrap()
            .derive(&settings, limit)
    };
    assert_eq!(
        derive("while true do begin end", Settings::default(), 500).unwrap_err(),
        NoDerivation::TooLarge(500)
    );
    let faulted = derive("while true do begin end", fuel(), 500);
    assert!(
        matches!(faulted, Err(NoDerivation::Fault(fault)) if fault.kind == FaultKind::OutOfFuel)
    );
    assert_eq!(derive("x := 1", fuel(), 4).unwrap().steps().count(), 4);
    assert!(derive("x := 1", fuel(), 3).is_err());
    let long = derive(
        "while x > 0 do x := x - 1",
        Settings::default().set("x", 20_000),
        usize::MAX,
    )
    .unwrap();
    long.check().unwrap();
    assert_eq!(
        long.steps()
            .filter(|step| step.rule() == "exec_while_true")
            .count(),
        20_000
    );
}

#[test]
fn trace_prints_premises_before_their_conclusions() {
    let text = "declarations variable x : integer = 0 in x := x + 1";
    let ran = metacomp(&["trace", "--lang", "little", "-", "--set", "x=4"], text);
    let expected = r"   1         lookup_found: [x = 4] |- x |-> 4
   2       eval_ident(1): [x = 4] |- x |-> 4
   3       eval_int: [x = 4] |- 1 |-> 1
   4     interp_plus(2, 3): [x = 4] |- x + 1 |-> 5
   5     update_exact: [x = 4] |- x \ 5 -> [x = 5]
   6   exec_assign(4, 5): [x = 4] |- x := x + 1 -> [x = 5]
   7 start_program(6): |- declarations variable x : integer = 4 in x := x + 1 -> [x = 5]
x = 5
";
    assert_eq!((ran.status, &*ran.stdout), (0, expected));
    let ran = metacomp(
        &[
            "trace",
            "--lang",
            "little",
            "-",
            "--set",
            "x=9223372036854775807",
        ],
        text,
    );
    assert_eq!((ran.status, ran.stdout.lines().count()), (3, 3));
}

#[test]
#[ignore = "needs pdflatex"]
fn the_latex_compiles() {
    let text = "declarations variable α_1' : integer = 60 in while α_1' > 0 do α_1' := α_1' - 1";
    let folder = tempfile::tempdir().unwrap();
    for (fuel, status) in [("100", 0), ("2", 3)] {
        let ran = metacomp(
            &["trace", "--latex", "--lang", "little", "-", "--fuel", fuel],
            text,
        );
        assert_eq!(ran.status, status);
        std::fs::write(folder.path().join("proof.tex"), ran.stdout).unwrap();
        let arguments = ["-interaction=nonstopmode", "-halt-on-error", "proof.tex"];
        let latex = Command::new("pdflatex")
            .args(arguments)
            .current_dir(&folder)
            .output()
            .unwrap();
        assert!(
            latex.status.success(),
            "{}",
            String::from_utf8_lossy(&latex.stdout)
        );
    }
}
