//! What only the register machine can get wrong: its fused tests, its short forms, and its records.

use metacomp::backend::Vm;
use metacomp::syntax::Span;
use metacomp::target::{Application, Cell};
use metacomp::target::{
    BitOperator, Comparison, FaultKind, FloatOperator, Instruction, Interface, Label, Line,
    Listing, Operand, Operation, Outcome, Perform, Place, Rhs, Settings, Shape, Target, from_float,
};

use crate::raw::load;

const INTEGERS: [i64; 13] = [
    i64::MIN,
    i64::MIN + 1,
    -(1 << 32) - 1,
    -(1 << 32),
    -2,
    -1,
    0,
    1,
    2,
    (1 << 32) - 1,
    1 << 32,
    i64::MAX - 1,
    i64::MAX,
];

fn floats() -> Vec<i64> {
    let positive = [
        0.0,
        5e-324,
        1.0,
        1.0 + f64::EPSILON,
        f64::MAX,
        f64::INFINITY,
        f64::NAN,
    ];
    let both = positive.into_iter().flat_map(|number| [number, -number]);
    both.map(from_float).collect()
}

fn spaced<T: ToString>(items: impl IntoIterator<Item = T>) -> String {
    Vec::from_iter(items.into_iter().map(|item| item.to_string())).join(" ")
}

/// The outcome on the register machine, which is that of `M[-]`.
#[track_caller]
fn checked_target(target: &Target, settings: &Settings) -> Outcome {
    let outcome = Vm::compile(target).unwrap().run(settings);
    assert_eq!(outcome, target.run(settings));
    outcome
}

#[track_caller]
fn checked(text: &str, settings: &Settings) -> Outcome {
    checked_target(&load(text).compile().unwrap(), settings)
}

/// Runs the statements with each of the words as `x`, which the optimiser cannot know.
#[track_caller]
fn for_each_x(words: &[i64], statements: &[String]) {
    let text = format!(
        "(let all (record {}) (let i 0 (while (< i (length all))
           (do (let x (load all i) (do {})) (set i (+ i 1))))))",
        spaced(words),
        spaced(statements)
    );
    let outcome = checked(&text, &Settings::default()).into_result().unwrap();
    assert!(outcome.printed.len() >= words.len() * statements.len());
}

/// Branches on the test, for a copy of `x` of which no earlier test has shown anything.
fn branch_on(test: String) -> String {
    format!("(let x (load all (xor i (+ (read) 1))) (if {test} (print 1) (print 0)))")
}

/// The same, with each of the words as `y`.
fn branch_on_pairs(test: String) -> String {
    format!(
        "(let j 0 (while (< j (length all)) (do (let y (load all j) {}) (set j (+ j 1)))))",
        branch_on(test)
    )
}

#[test]
fn integers_are_compared_with_any_constant_on_either_side() {
    let mut statements = Vec::new();
    let names = Comparison::ALL.iter().map(|test| test.symbol());
    for test in names.chain(["below"]) {
        statements.push(branch_on_pairs(format!("({test} x y)")));
        statements.push(branch_on_pairs(format!("(= ({test} x y) 0)")));
        for number in INTEGERS {
            statements.push(branch_on(format!("({test} x {number})")));
            statements.push(branch_on(format!("({test} {number} x)")));
        }
    }
    for_each_x(&INTEGERS, &statements);
}

#[test]
fn shifted_words_are_compared_as_if_they_were_shifted() {
    let mut statements = Vec::new();
    for shift in [
        "sar x 32", "shr x 32", "sar x 63", "shr x 63", "shr x 64", "sar x 65",
    ] {
        for test in Comparison::ALL {
            for number in [i64::MIN, -(1 << 31), -1, 0, 1, (1 << 32) - 1, i64::MAX] {
                statements.push(branch_on(format!("({test} ({shift}) {number})")));
            }
        }
    }
    for_each_x(&INTEGERS, &statements);
}

#[test]
fn floats_are_compared_at_their_neighbours_and_with_nans() {
    let mut statements = Vec::new();
    for test in Comparison::ALL {
        statements.push(branch_on_pairs(format!("({test}. x y)")));
        statements.push(branch_on_pairs(format!("(= ({test}. x y) 0)")));
        for number in floats() {
            statements.push(branch_on(format!("({test}. x {number})")));
            statements.push(branch_on(format!("({test}. {number} x)")));
        }
    }
    for_each_x(&floats(), &statements);
}

#[test]
fn a_result_that_is_tested_can_be_used_again() {
    let results = [
        "(sar x 32)",
        "(below x 2)",
        "(<. x 1.0)",
        "(below x (length all))",
    ];
    let uses = [
        "(if t (print t) (print (+ t 7)))",
        "(if (< t 1) (print 5) (print t))",
    ];
    let statements = results.map(|result| uses.map(|it| format!("(let t {result} {it})")));
    for_each_x(&INTEGERS, statements.as_flattened());
}

#[test]
fn an_index_is_checked_against_a_length() {
    let statements = [0, 1, 2, 3].map(|length| {
        let object = format!("(let o (words (+ (read) {}) 9)", length + 1);
        format!(
            "{object} (if (below x (length o)) (print (load o x)) (print (length o))))
             {object} (let n (length o) (if (below n n) (print 1) (print n))))
             {object} (if (below (length o) x) (print 1) (print 0)))
             {object} (if (below 1 (length o)) (print 1) (print 0)))"
        )
    });
    for_each_x(&INTEGERS, &statements);
}

#[test]
fn any_constant_is_an_operand_on_either_side() {
    let mut statements = Vec::new();
    for name in BitOperator::ALL.iter().map(|operator| operator.name()) {
        for number in [i64::MIN, -1, 63, 64, 1 << 32] {
            statements.push(format!(
                "(print ({name} x {number})) (print ({name} {number} x))"
            ));
        }
    }
    for number in [1, 2, 3, 1 << 32, 1 << 62, i64::MAX, i64::MIN] {
        statements.push(format!("(print (/ x {number})) (print (% x {number}))"));
    }
    for_each_x(&INTEGERS, &statements);

    // Which NaN it is may differ.
    let show = |it: String| format!("(let r {it} (print (if (=. r r) r 7)))");
    statements.clear();
    for name in FloatOperator::ALL.iter().map(|operator| operator.symbol()) {
        for number in floats() {
            statements.push(show(format!("({name} x {number})")));
            statements.push(show(format!("({name} {number} x)")));
        }
    }
    for_each_x(&floats(), &statements);
}

#[test]
fn a_fault_inside_a_run_has_its_own_place() {
    let (most, least) = (i64::MAX, i64::MIN);
    for (start, step, kind) in [
        (most - 1, "(+ x 1)".to_owned(), FaultKind::Overflow),
        (0, format!("(- x {least})"), FaultKind::Overflow),
        (least, "(/ x -1)".to_owned(), FaultKind::Overflow),
        (1, "(% x 0)".to_owned(), FaultKind::DivisionByZero),
    ] {
        let text = format!(
            "(let x (- {start} (+ (read) 1)) (let sum 0 (let i 0 (while (< i 5)
               (do (set sum (+ sum i)) (set x {step}) (set i (+ i 1)))))))"
        );
        let fault = checked(&text, &Settings::default()).fault.unwrap();
        assert_eq!(fault.kind, kind, "{step}");
    }
}

#[test]
fn objects_of_every_size_are_made_with_and_without_a_collection() {
    for length in [1, 2, 3, 4, 5, 15, 16, 17, 32, 33] {
        // The new record takes the place of its last word.
        let middle = spaced((1..length).map(|index| format!("(+ i {index})")));
        let text = format!(
            "(let list 0 (let f 0 (let i 0 (let box (words 1 0) (do
               (while (< i 40) (do
                 (set list (record {middle} list))
                 (store box 0 (closure () ({middle} list) (captured {last} self)))
                 (set f (words (+ i {length}) (load box 0)))
                 (set i (+ i 1))))
               (set list (apply (load f (- (length f) 1))))
               (while list (do (print (length list)) {} (set list (load list {last})))))))))",
            spaced((1..length).map(|index| format!("(print (load list {}))", index - 1))),
            last = length - 1,
        );
        for settings in [Settings::default(), Settings::default().collecting_always()] {
            assert_eq!(checked(&text, &settings).printed.len(), 40 * length);
        }
    }
    for count in [0, 2046, 2047, 2048, -1, i64::MAX] {
        let text = format!(
            "(let i 0 (while (< i 3) (do (print (length (words (+ {count} (+ (read) 1)) i))) (set i (+ i 1)))))"
        );
        let outcome = checked(&text, &Settings::default());
        assert_eq!(outcome.fault.is_none(), (0..=2048).contains(&count));
    }
}

#[test]
fn calls_pass_values_in_and_beyond_the_instruction() {
    for count in 1..7 {
        let names = spaced((0..count).map(|index| format!("x{index}")));
        let rotated = spaced((0..count).map(|index| format!("x{}", (index + 1) % count)));
        let shown = spaced((0..count).map(|index| format!("(print x{index})")));
        for call in ["apply", "tail"] {
            let text = format!(
                "(let box (words 2 0) (do
                   (store box (+ (read) 1) (closure ({names} n) ()
                     (do {shown} (if n ({call} (load box 0) {rotated} (- n 1)) 8))))
                   (print (apply (load box 0) {} 3))))",
                spaced(0..count)
            );
            let outcome = checked(&text, &Settings::default());
            assert_eq!(outcome.printed.len(), 4 * count + 1);
        }
    }
}

#[test]
fn inlined_calls_count_toward_the_depth() {
    let text = "(let inner (closure (x) () (do (print x) x))
                  (let down (closure (n) (inner) (if n (+ (apply self (- n 1)) (apply (captured 0 self) n)) (raise 4)))
                    (do (print (catch (apply down (+ (read) 5)) e e)) (apply inner 7))))";
    for limit in 0..7 {
        let outcome = checked(text, &Settings::default().max_depth(limit));
        let kind = outcome.fault.map(|fault| fault.kind);
        assert_eq!(kind, (limit < 5).then_some(FaultKind::DepthLimit(limit)));
    }
    let deep = checked(&text.replace('5', "20000"), &Settings::default());
    assert_eq!(deep.printed, ["4", "7"]);
}

#[test]
fn a_record_can_have_more_words_than_there_are_registers() {
    const CELLS: u32 = 66_000;
    let at = Span::default();
    let (global, own) = (
        |offset| Cell { level: 0, offset },
        |offset| Cell { level: 1, offset },
    );
    let perform = |place, operation, operands| {
        Instruction::Perform(Box::new(Perform::new(Some(place), operation, operands, at)))
    };
    // The function takes so many values, and gives a record of its last four.
    let last = (CELLS - 4..CELLS).map(|offset| Operand::Cell(own(offset)));
    let body = vec![
        perform(Place::Sbrs, Operation::Record, last.collect()),
        Instruction::Return,
    ];
    let shape = Shape {
        level: 1,
        values: CELLS,
        routines: 0,
    };
    let values = (1..CELLS).map(|number| Operand::Constant(number.into()));
    let call = Application::new(Operand::Cell(global(0)), values, at);
    let mut after = vec![Instruction::Assign(
        Place::Cell(global(0)),
        Rhs::Simple(Operand::Sbrs),
    )];
    for index in 0..4 {
        let operands = vec![Operand::Cell(global(0)), Operand::Constant(index)];
        after.push(perform(Place::Sbrs, Operation::Load, operands));
        after.push(Instruction::Print(Line::Number(Operand::Sbrs)));
    }
    let closure = Place::Cell(global(0));
    let code = vec![
        Instruction::Subroutine(Label(1), shape, Listing(body)),
        Instruction::Segment(Label(2), Listing(after)),
        Instruction::Alloc(global(0)),
        perform(closure, Operation::Closure(Label(1)), Vec::new()),
        // Through the heap, so that the call is not known.
        perform(
            closure,
            Operation::Words,
            vec![Operand::Constant(99), Operand::Cell(global(0))],
        ),
        perform(
            closure,
            Operation::Load,
            vec![Operand::Cell(global(0)), Operand::Constant(98)],
        ),
        Instruction::Apply(Box::new(call), Label(2)),
    ];
    let target = Target::new(Interface::default(), Listing(code));
    let outcome = checked_target(&target, &Settings::default().collecting_always());
    assert_eq!(outcome.printed, ["65996", "65997", "65998", "65999"]);
}
