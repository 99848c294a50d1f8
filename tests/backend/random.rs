//! Random TargetLang, with what no generator of Src makes: handlers, jumps anywhere, SBRS across
//! calls, and on request mistakes.

use metacomp::target::Instruction::{
    self, Alloc, Assign, EndTry, Halt, Jump, Raise, Return, Tick, Try,
};
use metacomp::target::{
    Branch, Callee, Comparison, Label, Operand, Operator, Place, Rhs, Settings, Target,
};
use proptest::prelude::Rng;
use proptest::test_runner::{RngAlgorithm, TestRng};

use crate::support::{at, call, cell, declared, print, segment, subroutine, target};

const TAGS: [&str; 2] = ["red", "green"];
const SEGMENTS: u32 = 4;

pub fn settings() -> Settings {
    Settings::default().fuel(60).max_depth(8)
}

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Small,
    /// With routines that are cut into parts.
    Huge,
    Malformed,
}

struct Writer {
    random: TestRng,
    kind: Kind,
    labels: u32,
}

/// A subroutine that can be named: its label, its parent's level, and how many subroutines it takes.
/// All take one value.
type Visible = (u32, u32, u32);

pub fn program(seed: u32, kind: Kind) -> Target {
    let random = TestRng::from_seed(RngAlgorithm::ChaCha, &seed.to_le_bytes().repeat(8));
    target(
        Writer {
            random,
            kind,
            labels: 0,
        }
        .routine(&[0], &[]),
    )
}

impl Writer {
    fn below(&mut self, limit: usize) -> usize {
        self.random.next_u32() as usize % limit
    }

    fn pick<T: Clone>(&mut self, items: &[T]) -> T {
        items[self.below(items.len())].clone()
    }

    /// The number, or now and then a wrong one.
    fn spoil(&mut self, number: u32) -> u32 {
        let is_wrong = self.kind == Kind::Malformed && self.below(300) == 0;
        if is_wrong {
            self.pick(&[0, number + 1, number.saturating_sub(1), 1000, u32::MAX])
        } else {
            number
        }
    }

    fn fresh(&mut self, count: u32) -> u32 {
        self.labels += count;
        self.labels - count
    }

    /// `display` says how many subroutines each visible record holds.
    fn routine(&mut self, display: &[u32], outer: &[Visible]) -> Vec<Instruction> {
        let level = display.len() as u32 - 1;
        let children = if level < 3 {
            1 + self.below(2) as u32
        } else {
            0
        };
        let children: Vec<Visible> = (0..children)
            .map(|routines| (self.fresh(1), level, routines))
            .collect();
        let visible = [outer, &children].concat();
        let mut code = vec![Alloc(cell(level, 1)), Alloc(cell(level, 2))];
        for &(label, _, routines) in &children {
            let body = self.routine(&[display, &[routines]].concat(), &visible);
            let shape = [level + 1, 1, routines].map(|number| self.spoil(number));
            code.push(subroutine(self.spoil(label), shape, body));
        }
        let first = self.fresh(SEGMENTS);
        for label in first..first + SEGMENTS {
            code.push(segment(label, self.segment(display, &visible, first)));
        }
        code.push(Jump(Label(first)));
        code
    }

    fn label(&mut self, first: u32) -> Label {
        let label = first + self.below(SEGMENTS as usize) as u32;
        Label(self.spoil(label))
    }

    fn segment(&mut self, display: &[u32], visible: &[Visible], first: u32) -> Vec<Instruction> {
        let handlers = self.below(3);
        let mut code = vec![Tick(at(self.below(99)))];
        // A handler runs under the handlers outside its own, so it removes them before it jumps.
        for outside in 0..handlers {
            let (label, next) = (self.fresh(1), self.label(first));
            let ending = vec![EndTry; outside]
                .into_iter()
                .chain([print(Operand::Sbrs), Jump(next)]);
            code.extend([segment(label, ending), Try(self.pick(&TAGS), Label(label))]);
        }
        for _ in 0..self.below(5) {
            code.push(self.instruction(display, visible));
            if self.kind == Kind::Huge && display.len() < 3 {
                code.extend((0..400).map(|_| {
                    Assign(
                        Place::Cell(cell(0, 0)),
                        Rhs::Negate(Operand::Cell(cell(0, 0)), at(0)),
                    )
                }));
            }
        }
        let in_subroutine = display.len() > 1;
        match self.below(12) {
            0 | 1 if in_subroutine || handlers > 0 => {
                code.push(Raise(self.pick(&TAGS), at(self.below(99))))
            }
            2..7 if in_subroutine => code.push(Return),
            7 if self.below(4) == 0 => code.push(Halt),
            _ => {
                code.extend(vec![EndTry; self.spoil(handlers as u32).min(4) as usize]);
                let (left, right) = (self.operand(display), self.operand(display));
                let (comparison, yes, no) = (
                    self.pick(Comparison::ALL),
                    self.label(first),
                    self.label(first),
                );
                code.push(Instruction::Branch(Box::new(Branch {
                    comparison,
                    left,
                    right,
                    frees: Vec::new(),
                    yes,
                    no,
                })));
            }
        }
        code
    }

    fn operand(&mut self, display: &[u32]) -> Operand {
        let (level, offset) = (self.below(display.len()) as u32, self.below(3) as u32);
        match self.below(6) {
            0 => Operand::Sbrs,
            1 | 2 => Operand::Constant(self.pick(&[-3, 1, 2, 4, 7, 1 << 33])),
            _ => Operand::Cell(cell(self.spoil(level), self.spoil(offset))),
        }
    }

    /// A subroutine that takes this many subroutines, if one is visible.
    fn callee(
        &mut self,
        display: &[u32],
        visible: &[Visible],
        routines: u32,
    ) -> Option<Callee<Label>> {
        let level = self.below(display.len());
        if routines == 0 && display[level] > 0 {
            return Some(Callee::Argument {
                level: self.spoil(level as u32),
                index: self.spoil(0),
            });
        }
        let routines = self.spoil(routines);
        let fitting: Vec<_> = visible
            .iter()
            .filter(|(.., takes)| *takes == routines)
            .collect();
        let &(label, level, _) = (!fitting.is_empty()).then(|| self.pick(&fitting))?;
        Some(declared(self.spoil(label), self.spoil(level)))
    }

    fn instruction(&mut self, display: &[u32], visible: &[Visible]) -> Instruction {
        let [place, left, right] = [(); 3].map(|()| self.operand(display));
        let place = match place {
            Operand::Cell(cell) => Place::Cell(cell),
            Operand::Sbrs => Place::Sbrs,
            _ => Place::Acc,
        };
        match self.below(9) {
            0 => print(left),
            1 => Assign(place, Rhs::Simple(left)),
            2 => Assign(place, Rhs::Compare(self.pick(Comparison::ALL), left, right)),
            3 => Assign(
                place,
                Rhs::Binary(
                    self.pick(Operator::ALL),
                    left,
                    Operand::Constant(3),
                    at(self.below(99)),
                ),
            ),
            4 | 5 => Assign(
                place,
                Rhs::Binary(
                    self.pick(&Operator::ALL[..3]),
                    left,
                    right,
                    at(self.below(99)),
                ),
            ),
            choice => {
                let routines = u32::from(choice == 8);
                let passed: Vec<_> = (0..routines)
                    .filter_map(|_| self.callee(display, visible, 0))
                    .collect();
                match self.callee(display, visible, routines) {
                    Some(callee) => call(callee, &[left], &passed, self.fresh(1)),
                    None => print(right),
                }
            }
        }
    }
}
