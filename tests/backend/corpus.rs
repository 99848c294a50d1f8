//! Programs that every back end must run as `M[-]` does.

use metacomp::target::Instruction::{Assign, EndTry, Halt, Print, Raise, Return, Try};
use metacomp::target::{Comparison, Label, Line, Operand, Operator, Place, Rhs, Settings, Target};

use crate::support::{at, call, cell, compiled, declared, print, segment, set, subroutine, target};

pub const EDGES: [i64; 14] = [
    i64::MAX / 2,
    i64::MIN,
    i64::MIN + 1,
    i64::MIN / 3,
    -(1 << 31),
    -7,
    -1,
    0,
    1,
    2,
    3,
    1 << 31,
    i64::MAX / 3 + 1,
    i64::MAX,
];

/// A name, a program, its settings, and what it prints, on one line.
pub type Case = (&'static str, Target, Settings, &'static str);

pub const COUNTDOWN: &str = "letrec down(k) = if k = 0 then 0 else 1 + down(k - 1) end in down(n)";
pub const ENDLESS: &str = "letrec f(k) = 1 + f(k) in print 1; f(n)";

/// Endless recursion with a thousand variables in each record.
pub fn endless_and_wide() -> Target {
    let each = |template: &str| {
        (0..1000)
            .map(|index| template.replace('#', &index.to_string()))
            .collect::<String>()
    };
    compiled(&format!(
        "letrec f(k) = {} {} f(k) {} in print 1; f(n)",
        each("new v# in "),
        each("v# := k + #; "),
        each("+ v#")
    ))
}

/// The program whose value is this one operation.
pub fn arithmetic(operator: Operator, left: Operand, right: Operand) -> Target {
    target([Assign(
        Place::Acc,
        Rhs::Binary(operator, left, right, at(1)),
    )])
}

pub fn cases() -> Vec<Case> {
    let (plain, number) = (Settings::default, Operand::Cell(cell(0, 0)));
    let nested: String = (0..12)
        .map(|level| format!("letclosed f{level}(a{level}) = "))
        .collect();
    let closing: String = (0..12)
        .rev()
        .map(|level| format!(" in f{level}({level} + 1)"))
        .collect();
    let long_loop = "if n % 2 = 0 then n := n + 3 else n := n + 1 end; ".repeat(500);
    vec![
        (
            "fuel ends a loop",
            compiled("while true do print n; n := n + 1 end"),
            plain().fuel(3),
            "0 1 2",
        ),
        (
            "fuel is just enough",
            compiled(&format!("print ({COUNTDOWN})")),
            plain().set("n", 4).fuel(5),
            "4",
        ),
        (
            "the depth is just enough",
            compiled(&format!("print ({COUNTDOWN})")),
            plain().set("n", 4).max_depth(5),
            "4",
        ),
        (
            "the depth is one short",
            compiled(&format!("print ({COUNTDOWN})")),
            plain().set("n", 5).max_depth(5),
            "",
        ),
        (
            "no call may nest",
            compiled(ENDLESS),
            plain().max_depth(0),
            "1",
        ),
        (
            "a long display",
            compiled(&format!("print ({nested} a0 + a5 + a11{closing})")),
            plain(),
            "19",
        ),
        (
            "a subroutine that is cut into parts",
            compiled(&format!(
                "letrec f(k) = new i in while i < 2 do {long_loop} i := i + 1 end; if k = 0 then n else f(k - 1) + k end in print f(2)"
            )),
            plain().max_depth(3),
            "6003",
        ),
        (
            "SBRS goes into a call and through one",
            target([
                subroutine(1, [1, 0, 0], [Return]),
                subroutine(
                    2,
                    [1, 0, 0],
                    [
                        call(declared(1, 0), &[], &[], 10),
                        print(Operand::Sbrs),
                        Return,
                    ],
                ),
                set(Place::Sbrs, 7),
                call(declared(2, 0), &[], &[], 11),
                print(Operand::Sbrs),
            ]),
            plain(),
            "7 7",
        ),
        (
            "a subroutine halts",
            target([
                subroutine(1, [1, 0, 0], [set(Place::Acc, 3), print(number), Halt]),
                set(Place::Cell(cell(0, 0)), 9),
                call(declared(1, 0), &[], &[], 10),
                print(number),
            ]),
            plain(),
            "9",
        ),
        (
            "an exception passes a handler with another tag",
            target([
                subroutine(1, [1, 0, 0], [set(Place::Sbrs, 42), Raise("outer", at(1))]),
                subroutine(
                    2,
                    [1, 0, 0],
                    [
                        Try("inner", Label(3)),
                        call(declared(1, 0), &[], &[], 10),
                        EndTry,
                        Return,
                    ],
                ),
                segment(3, [print(number), Return]),
                segment(
                    4,
                    [print(Operand::Sbrs), call(declared(2, 0), &[], &[], 12)],
                ),
                Try("outer", Label(4)),
                call(declared(2, 0), &[], &[], 11),
            ]),
            plain().max_depth(2),
            "42",
        ),
        (
            "text is data",
            target([
                Print(Line::Text("\"%n\\ ??/ */ é\u{0}7".into())),
                Assign(Place::Sbrs, Rhs::Compare(Comparison::Equal, number, number)),
                Print(Line::Truth(Operand::Sbrs)),
                print(Operand::Constant(i64::MIN)),
            ]),
            plain(),
            "\"%n\\ ??/ */ é\u{0}7 true -9223372036854775808",
        ),
    ]
}
