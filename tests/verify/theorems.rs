//! Theorems 2 to 12, and the lemmas that are about source programs.

use metacomp::block::Type;
use metacomp::lang::{Lang, LoadError, Options};
use metacomp::program::Program;
use metacomp::stage::Choice::{self, ConstantFolding, Optimizing, PassSeparated};
use metacomp::target::{Instruction, Operand, Place, Rhs, Scalar, Settings};
use metacomp::verify::{
    Compiler, Production, Productions, Readings, Sample, Specification, Trials,
};
use proptest::prelude::*;

use crate::lemmas::seeded;
use crate::support::assert_passes;

fn load(sample: &Sample, choices: &[Choice]) -> Result<Program, LoadError> {
    Lang::Src.load(
        sample.text(),
        &choices.iter().copied().fold(sample.into(), Options::with),
    )
}

fn meets(productions: Productions, choices: &'static [Choice], specifications: &[Specification]) {
    let compiler = Compiler::new(
        productions,
        |sample| load(sample, &[]),
        |sample| load(sample, choices),
    );
    for (seed, &specification) in (1..).zip(specifications) {
        assert_passes(&compiler.check(specification, &Trials::default().cases(24).seed(seed)));
    }
}

macro_rules! theorems {
    ($($test:ident: $choices:expr => $specifications:expr;)*) => {$(
        #[test]
        fn $test() {
            meets(Productions::thesis(), &$choices, &$specifications);
        }
    )*};
}

theorems! {
    theorem_3_exp: [PassSeparated] => [Specification::Exp];
    theorem_4_imp: [PassSeparated] => [Specification::Imp, Specification::ExpWithImp];
    theorem_5_constant_folding: [PassSeparated, ConstantFolding] => [Specification::Exp];
    theorem_6_block: [PassSeparated] => [Specification::Block];
    theorem_7_bool: [PassSeparated] => [Specification::Bool];
    theorem_8_parametric_booleans: [PassSeparated] => [Specification::BoolWithControlFlow];
    theorem_9_control_flow: [PassSeparated] => [Specification::ControlFlow];
    theorem_10_linked: [PassSeparated] => [Specification::Linked];
    theorem_11_linked_with_constant_folding: [PassSeparated, ConstantFolding] => [Specification::Linked];
}

#[test]
fn the_optimizing_block_meets_every_specification() {
    meets(
        Productions::thesis().size(20),
        &[Optimizing],
        Specification::THESIS,
    );
}

#[test]
fn procedures_and_output_link_too() {
    let blocks = [
        Specification::Of("Procedure"),
        Specification::Of("Output"),
        Specification::Linked,
    ];
    meets(
        Productions::src(Default::default()).size(40),
        &[PassSeparated],
        &blocks,
    );
}

fn readings_agree(samples: Productions, choices: &[Choice], compared: [&str; 2]) {
    let report = Trials::default().cases(16).compare(samples, |sample| {
        let readings = Readings::of(&load(sample, choices)?);
        assert!(
            compared
                .iter()
                .all(|wanted| readings.names().any(|name| name == *wanted))
        );
        Ok::<_, LoadError>(readings)
    });
    assert_passes(&report);
}

#[test]
fn theorem_2_staging() {
    readings_agree(Productions::thesis(), &[], ["interpret", "staged"]);
}

/// The samples have free variables below the first free address, which is Lemma 16.
#[test]
fn theorem_12_compile() {
    readings_agree(
        Productions::thesis(),
        &[PassSeparated],
        ["staged", "M[direct]"],
    );
}

#[test]
fn lemma_11_assignment() {
    let assignment = Production::new("assignment", Type::Command, "$comm[x := e]");
    let assignments = Productions::thesis()
        .block("Assignment", [assignment.weight(1)])
        .rooted_in("Assignment");
    meets(assignments, &[PassSeparated], &[Specification::Linked]);
}

#[test]
fn lemma_14_separability() {
    readings_agree(
        Productions::thesis().rooted_in("Exp"),
        &[PassSeparated],
        ["staged", "M[direct]"],
    );
}

#[test]
fn lemma_15_conditionals() {
    readings_agree(
        Productions::thesis().rooted_in("ControlFlow"),
        &[PassSeparated],
        ["staged", "M[direct]"],
    );
}

proptest! {
    #![proptest_config(seeded())]

    /// A constant expression compiles to its value and nothing else.
    #[test]
    fn lemma_12_boost(sample in Productions::default().exp().size(15)) {
        let outcome = load(&sample, &[]).unwrap().run(Default::default(), &Settings::default());
        prop_assume!(outcome.fault.is_none());
        let value = Rhs::Simple(Operand::Constant(outcome.value.map(Scalar::word).unwrap()));
        let folded = load(&sample, &[PassSeparated, ConstantFolding]).unwrap().compile().unwrap();
        prop_assert_eq!(&folded.code.0, &[Instruction::Assign(Place::Acc, value), Instruction::Halt]);
    }
}
