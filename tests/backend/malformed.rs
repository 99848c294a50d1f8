//! Code that breaks the machine's rules is refused or faults.

use metacomp::backend::to_c;
use metacomp::target::Instruction::{Alloc, EndTry, Jump, Return, Try};
use metacomp::target::{Callee, Label, Operand, Settings, Target};

use crate::random::{self, Kind};
use crate::support::{call, cell, declared, outcomes, print, segment, subroutine, target};

/// Programs, each with a part of its fault's message.
pub fn programs() -> Vec<(Target, &'static str)> {
    let (jump, read) = (
        |label| Jump(Label(label)),
        |level, offset| print(Operand::Cell(cell(level, offset))),
    );
    let first = |level| Callee::Argument { level, index: 0 };
    let call_one = || call(declared(1, 0), &[], &[], 9);
    vec![
        (target([jump(1)]), "no code at the label"),
        (target([call_one()]), "no code at the label"),
        (target([segment(1, []), segment(1, [])]), "defined twice"),
        (target([read(1, 0)]), "not allocated"),
        (target([read(0, u32::MAX)]), "not allocated"),
        (
            target([Alloc(cell(3, 0))]),
            "not in the current activation record",
        ),
        (target([Return]), "return without a call"),
        (target([EndTry]), "ENDTRY without a TRY"),
        (
            target([
                segment(1, [Try("e", Label(2)), jump(1)]),
                segment(2, []),
                jump(1),
            ]),
            "different handlers",
        ),
        (
            target([subroutine(1, [1, 0, 0], [jump(9)]), call_one()]),
            "two subroutines",
        ),
        (
            target([subroutine(1, [1, 1, 0], [Return]), call_one()]),
            "does not match",
        ),
        (
            target([subroutine(1, [2, 0, 0], [Return]), call_one()]),
            "where it is not declared",
        ),
        (
            target([subroutine(1, [1, u32::MAX, 0], [Return]), call_one()]),
            "more than",
        ),
        (target([call(first(0), &[], &[], 9)]), "not visible"),
        (
            target([
                subroutine(
                    1,
                    [1, 0, 1],
                    [
                        call(
                            first(1),
                            &[Operand::Constant(1), Operand::Constant(8)],
                            &[],
                            8,
                        ),
                        Return,
                    ],
                ),
                call(declared(1, 0), &[], &[declared(1, 0)], 9),
            ]),
            "does not match",
        ),
    ]
}

#[test]
fn each_broken_rule_is_named() {
    for (target, reason) in programs() {
        for outcome in outcomes(&target, &Settings::default()) {
            let message = outcome
                .fault
                .map(|fault| fault.to_string())
                .unwrap_or_default();
            assert!(message.contains(reason), "`{message}` for\n{target}");
        }
    }
}

#[test]
fn random_mistakes_are_refused_or_run_as_in_the_reference() {
    let (mut refused, mut ran) = (0, 0);
    for seed in 0..150 {
        let (target, settings) = (random::program(seed, Kind::Malformed), random::settings());
        let [vm, native] = outcomes(&target, &settings);
        assert_eq!(vm, native, "{target}");
        if to_c(&target, &settings, |fault| fault.message.clone()).is_err() {
            assert!(vm.fault.is_some());
            refused += 1;
        } else if vm.fault.is_none() {
            assert_eq!(vm, target.run(&settings), "{target}");
            ran += 1;
        }
    }
    assert!(refused > 10 && ran > 2, "{refused} refused, {ran} ran");
}
