//! Short ways to write TargetLang, and to run it on every machine.

use metacomp::backend::{Native, Vm};
use metacomp::lang::{Lang, Options};
use metacomp::stage::Choice;
use metacomp::syntax::Span;
use metacomp::target::{
    Call, Callee, Cell, Instruction, Interface, Label, Line, Listing, Operand, Outcome, Place, Rhs,
    Settings, Shape, Sort, Target, Variable,
};

/// The outcomes on the register machine and as machine code. A refusal is the outcome's fault.
pub fn outcomes(target: &Target, settings: &Settings) -> [Outcome; 2] {
    [
        Vm::compile(target).map_or_else(Outcome::from, |vm| vm.run(settings)),
        Native::compile(target).map_or_else(Outcome::from, |native| native.run(settings)),
    ]
}

/// A Src program with by-value arguments and the top-level variable `n`.
pub fn compiled(text: &str) -> Target {
    Lang::Src
        .load(text, &Options::default().with(Choice::ByValue).set("n", 0))
        .unwrap()
        .compile()
        .unwrap()
}

/// A program with the top-level variable `n` and an integer value.
pub fn target(code: impl IntoIterator<Item = Instruction>) -> Target {
    let interface = Interface::new(
        vec![Variable::new("n", Sort::Integer, 5)],
        Some(Sort::Integer),
    );
    Target::new(interface, code.into_iter().collect())
}

pub fn at(start: usize) -> Span {
    Span::new(start..start + 1)
}

pub fn cell(level: u32, offset: u32) -> Cell {
    Cell { level, offset }
}

pub fn set(place: Place, number: i64) -> Instruction {
    Instruction::Assign(place, Rhs::Simple(Operand::Constant(number)))
}

pub fn print(operand: Operand) -> Instruction {
    Instruction::Print(Line::Number(operand))
}

pub fn segment(label: u32, code: impl IntoIterator<Item = Instruction>) -> Instruction {
    Instruction::Segment(Label(label), code.into_iter().collect())
}

/// The shape is a level, then how many values and subroutines it takes.
pub fn subroutine(
    label: u32,
    shape: [u32; 3],
    code: impl IntoIterator<Item = Instruction>,
) -> Instruction {
    let [level, values, routines] = shape;
    Instruction::Subroutine(
        Label(label),
        Shape {
            level,
            values,
            routines,
        },
        code.into_iter().collect(),
    )
}

pub fn declared(label: u32, level: u32) -> Callee<Label> {
    Callee::Declared(Label(label), level)
}

/// A call that comes back to the next instruction, by the label `back`.
pub fn call(
    callee: Callee<Label>,
    values: &[Operand],
    routines: &[Callee<Label>],
    back: u32,
) -> Instruction {
    let call = Call {
        callee,
        values: values.to_vec(),
        routines: routines.to_vec(),
        at: at(back as usize),
    };
    Instruction::EndLabel(
        Label(back),
        Listing(vec![Instruction::Call(Box::new(call), Label(back))]),
    )
}
