//! Each wrong block is caught in the default number of cases, blamed and shrunk.

use metacomp::block::Type;
use metacomp::lang::Lang;
use metacomp::verify::{Breach, Compiler, Production, Productions, Specification, Trials};

use crate::support::{assert_blames, assert_passes};
use crate::wrong_variants::{FLAW, Flaw, load};

fn compiler(flaw: Flaw) -> Compiler {
    FLAW.set(flaw);
    Compiler::new(
        Productions::thesis(),
        |sample| Lang::Src.load(sample.text(), &sample.into()),
        load,
    )
}

const BLOCKS: [(&str, Specification); 5] = [
    ("Exp", Specification::Exp),
    ("Imp", Specification::Imp),
    ("Block", Specification::Block),
    ("Bool", Specification::Bool),
    ("ControlFlow", Specification::ControlFlow),
];

/// The whole compiler fails, the block's own specification fails, and the other blocks pass theirs.
fn caught(flaw: Flaw, culprit: &str) -> Breach {
    let compiler = compiler(flaw);
    for (block, specification) in BLOCKS {
        if block == culprit {
            assert_blames(compiler.check(specification, &Trials::default()), culprit);
        } else {
            assert_passes(&compiler.check(specification, &Trials::default().cases(8)));
        }
    }
    assert_blames(
        compiler.check(Specification::Linked, &Trials::default()),
        culprit,
    )
    .failure
    .breach
}

macro_rules! flaws {
    ($($test:ident: $flaw:ident in $block:literal is $breach:ident;)*) => {$(
        #[test]
        fn $test() {
            let breach = caught(Flaw::$flaw, $block);
            assert!(matches!(breach, Breach::$breach { .. }), "{breach}");
        }
    )*};
}

flaws! {
    leaked_temporary: LeakedTemporary in "Exp" is StoreShape;
    addition_as_printed: AdditionAsPrinted in "Exp" is NotFresh;
    operand_read_too_late: OperandReadTooLate in "Exp" is Meaning;
    misplaced_fault: MisplacedFault in "Exp" is Meaning;
    lteq_as_printed: LteqAsPrinted in "Bool" is Meaning;
    eager_and: EagerAnd in "Bool" is Meaning;
    true_is_two: TrueIsTwo in "Bool" is NotParametric;
    while_as_printed: WhileAsPrinted in "ControlFlow" is Meaning;
    reused_label: ReusedLabel in "ControlFlow" is ForeignLabel;
    jumps_to_itself: JumpsToItself in "ControlFlow" is Meaning;
    variable_not_reserved: VariableNotReserved in "Block" is NotFresh;
    variable_not_freed: VariableNotFreed in "Block" is StoreShape;
    assignment_runs_twice: AssignmentRunsTwice in "Imp" is Meaning;
    sequence_reversed: SequenceReversed in "Imp" is Meaning;
}

#[test]
fn the_language_passes_without_a_flaw() {
    assert_passes(&compiler(Flaw::None).check(Specification::Linked, &Trials::default().cases(40)));
}

#[test]
fn the_linking_conditions_can_fail() {
    assert_blames(
        compiler(Flaw::LeakedTemporary).check(Specification::ExpWithImp, &Trials::default()),
        "Exp",
    );
    assert_blames(
        compiler(Flaw::TrueIsTwo).check(Specification::BoolWithControlFlow, &Trials::default()),
        "Bool",
    );
}

#[test]
fn a_new_block_adds_its_productions_and_is_checked() {
    let square = Production::new("square", Type::Integer, "square $int:8").level(8);
    let compiler = Compiler::new(Productions::thesis().block("Square", [square]), load, load);

    FLAW.set(Flaw::None);
    let report = compiler.check(Specification::Of("Square"), &Trials::default().cases(20));
    assert_passes(&report);
    assert!(
        report
            .coverage
            .iter()
            .any(|(block, _, tally)| block == "Square" && tally.ran >= report.agreed)
    );

    FLAW.set(Flaw::SquareLeaks);
    let found = assert_blames(
        compiler.check(Specification::Linked, &Trials::default()),
        "Square",
    );
    assert_eq!(found.sample.to_string(), "square 0");
}

#[test]
fn a_block_without_productions_does_not_pass() {
    let report =
        compiler(Flaw::None).check(Specification::Of("Absent"), &Trials::default().cases(3));
    assert_eq!((report.passed(), report.rejected), (false, 3));
}
