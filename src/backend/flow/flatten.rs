//! Takes nested listings apart into straight runs of instructions.

use rustc_hash::FxHashMap;

use crate::monad::deeper;
use crate::target::{Fault, Instruction, Label, Listing, Shape};

#[derive(Default)]
pub(super) struct Run<'a> {
    pub(super) label: Option<Label>,
    /// Set if the run starts a subroutine.
    pub(super) shape: Option<Shape>,
    /// None of them holds a listing.
    pub(super) code: Vec<&'a Instruction>,
    /// The run that it falls into. Without one, running off its end halts.
    pub(super) next: Option<usize>,
}

/// The first run starts the program.
#[derive(Default)]
pub(super) struct Runs<'a> {
    pub(super) runs: Vec<Run<'a>>,
    pub(super) labels: FxHashMap<Label, usize>,
}

impl<'a> Runs<'a> {
    pub(super) fn of(code: &'a Listing) -> Result<Self, Fault> {
        let mut runs = Self {
            runs: vec![Run::default()],
            labels: FxHashMap::default(),
        };
        runs.add(code, 0)?;
        Ok(runs)
    }

    fn start(&mut self, label: Label, shape: Option<Shape>) -> Result<usize, Fault> {
        if self.labels.insert(label, self.runs.len()).is_some() {
            return Err(Fault::other(format!("the label {label} is defined twice")));
        }
        self.runs.push(Run {
            label: Some(label),
            shape,
            ..Run::default()
        });
        Ok(self.runs.len() - 1)
    }

    /// Adds `code` to the run `current`, and returns the run that it ends in.
    fn add(&mut self, code: &'a Listing, mut current: usize) -> Result<usize, Fault> {
        for instruction in &code.0 {
            match instruction {
                Instruction::EndLabel(label, inner) => {
                    let last = deeper(|| self.add(inner, current))?;
                    current = self.start(*label, None)?;
                    self.runs[last].next = Some(current);
                }
                Instruction::Segment(label, inner) => self.store(*label, None, inner)?,
                Instruction::Subroutine(label, shape, inner) => {
                    self.store(*label, Some(*shape), inner)?
                }
                _ => self.runs[current].code.push(instruction),
            }
        }
        Ok(current)
    }

    fn store(
        &mut self,
        label: Label,
        shape: Option<Shape>,
        code: &'a Listing,
    ) -> Result<(), Fault> {
        let first = self.start(label, shape)?;
        deeper(|| self.add(code, first)).map(drop)
    }
}
