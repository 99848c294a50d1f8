//! `M[-]` on hand-written TargetLang.

use metacomp::target::Instruction::{Alloc, Assign, Dealloc, EndLabel, Jump, Print, Segment};
use metacomp::target::{
    Cell, FaultKind, Instruction, Interface, Label, Line, Listing, Operand, Outcome, Place, Rhs,
    Settings, Target,
};

const CELL: Cell = Cell {
    level: 0,
    offset: 0,
};

fn run(code: Vec<Instruction>) -> Outcome {
    Target::new(Interface::default(), Listing(code)).run(&Settings::default())
}

fn print(number: i64) -> Instruction {
    Print(Line::Number(Operand::Constant(number)))
}

#[test]
fn cells_must_be_allocated_exactly_once() {
    let read = Print(Line::Number(Operand::Cell(CELL)));
    let store = Assign(Place::Cell(CELL), Rhs::Simple(Operand::Constant(1)));
    for access in [read.clone(), store.clone(), Dealloc(CELL)] {
        assert_eq!(
            run(vec![access.clone()]).fault.unwrap().kind,
            FaultKind::Unallocated(CELL)
        );
        assert_eq!(
            run(vec![Alloc(CELL), Dealloc(CELL), access])
                .fault
                .unwrap()
                .kind,
            FaultKind::Unallocated(CELL)
        );
    }
    assert_eq!(
        run(vec![Alloc(CELL), Alloc(CELL)]).fault.unwrap().kind,
        FaultKind::AlreadyAllocated(CELL)
    );
    assert_eq!(
        run(vec![
            Alloc(CELL),
            store,
            read.clone(),
            Dealloc(CELL),
            Alloc(CELL),
            read
        ])
        .printed,
        ["1", "0"]
    );
}

#[test]
fn a_jump_drops_its_continuation() {
    let inner = Listing(vec![
        Segment(Label(1), Listing(vec![print(1), Jump(Label(0))])),
        Jump(Label(1)),
        print(-1),
    ]);
    let outcome = run(vec![
        EndLabel(Label(0), inner),
        Segment(Label(2), Listing(vec![print(3)])),
        print(2),
        Jump(Label(2)),
        print(-2),
    ]);
    assert_eq!(
        (outcome.to_string().as_str(), outcome.fault),
        ("1\n2\n3\n", None)
    );
}

#[test]
fn a_label_has_no_code_until_its_segment_runs() {
    let outcome = run(vec![Jump(Label(1)), Segment(Label(1), Listing::default())]);
    assert_eq!(
        outcome.fault.unwrap().kind,
        FaultKind::UndefinedLabel(Label(1))
    );
}
