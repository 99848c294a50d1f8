//! `M[-]` one instruction at a time, for traces and the stepper.

use std::cell::RefCell;
use std::collections::HashMap;
use std::convert::Infallible;
use std::rc::Rc;

use super::meaning::{Command, Store, on_store};
use super::{
    Fault, Instruction, Label, Listing, Operand, Outcome, Perform, Place, Rhs, Settings, Target,
};
use crate::monad::{Comp, bind, deeper};
use crate::syntax::Span;

/// A line of the flat listing.
pub(crate) struct Row {
    /// Without the code that it holds, if it is a heading.
    pub(crate) instruction: Instruction,
    /// The phrase that it came from.
    pub(crate) at: Option<Span>,
}

/// The machine, just before it runs a row.
pub(crate) struct Moment<'a> {
    pub(crate) row: usize,
    pub(super) store: &'a mut Store,
    pub(super) has_floats: bool,
}

/// An activation record.
pub(crate) struct Record {
    pub(crate) level: u32,
    /// The depth of the record that it was declared in.
    pub(crate) parent: usize,
    /// The offsets and contents of its allocated cells.
    pub(crate) cells: Vec<(usize, i64)>,
    /// The subroutines passed to it, each with the depth of the record that it sees.
    pub(crate) arguments: Vec<(Label, usize)>,
    pub(crate) returns_to: Option<Label>,
}

impl Moment<'_> {
    /// How many calls are in progress.
    pub(crate) fn depth(&self) -> usize {
        self.store.memory.depth()
    }

    pub(crate) fn sbrs(&self) -> i64 {
        self.store.sbrs
    }

    /// How many lines have been printed, and the text after them.
    pub(crate) fn printed(&self) -> (usize, String) {
        self.store.host.output.so_far()
    }

    /// The record at `depth`, with at most `limit` cells and arguments.
    pub(crate) fn record(&self, depth: usize, limit: usize) -> Record {
        let (level, parent, cells, routines) = self.store.memory.view(depth);
        Record {
            level,
            parent,
            cells: cells
                .enumerate()
                .filter_map(|(offset, word)| Some((offset, word?)))
                .take(limit)
                .collect(),
            arguments: routines
                .iter()
                .take(limit)
                .map(|closure| (closure.code, closure.record))
                .collect(),
            returns_to: depth
                .checked_sub(1)
                .and_then(|caller| self.store.returns.get(caller).copied()),
        }
    }

    /// What the instruction is about to do, where its text does not show that.
    pub(crate) fn effect(&mut self, instruction: &Instruction) -> Option<String> {
        Some(match instruction {
            Instruction::Assign(place, rhs) => {
                let word = self.store.evaluate(*rhs).ok()?;
                self.assignment(*place, word)
            }
            Instruction::Perform(perform) => self.performance(perform)?,
            Instruction::Apply(call, _) | Instruction::TailApply(call) => {
                self.arguments(&call.values)?
            }
            Instruction::Branch(branch) => {
                let holds = self
                    .store
                    .evaluate(Rhs::Compare(branch.comparison, branch.left, branch.right))
                    .ok()?
                    != 0;
                format!("{holds}, to {}", if holds { branch.yes } else { branch.no })
            }
            Instruction::Print(line) => {
                let word = line
                    .value()
                    .map_or(Ok(0), |&operand| self.store.operand(operand))
                    .ok()?;
                format!("prints {}", line.clone().map(|_| word))
            }
            Instruction::Return => format!("to {}", self.store.returns.last()?),
            _ => return None,
        })
    }

    fn assignment(&self, place: Place, word: i64) -> String {
        let word = self.show(word);
        match place {
            Place::Cell(cell) => format!("{cell} = {word}"),
            Place::Sbrs => format!("SBRS = {word}"),
            Place::Acc => format!("Acc = {word}"),
        }
    }

    /// Its result, if that can be found without changing anything, and otherwise its operands.
    fn performance(&mut self, perform: &Perform) -> Option<String> {
        let Perform {
            result,
            operation,
            operands,
            at,
        } = perform;
        let only_reads = operation.is_only_a_result() && !operation.may_collect();
        let Some(place) = result.filter(|_| only_reads) else {
            return self.arguments(operands);
        };
        let words = self.store.operands(operands).ok()?;
        let word = self
            .store
            .host
            .perform(operation, &words, *at, &mut |_| {})
            .ok()?;
        Some(self.assignment(place, word))
    }

    fn arguments(&mut self, operands: &[Operand]) -> Option<String> {
        let words = self.store.operands(operands).ok()?;
        let shown: Vec<String> = words
            .into_iter()
            .map(|word| self.show_argument(word))
            .collect();
        (!shown.is_empty()).then(|| format!("with {}", shown.join(", ")))
    }
}

/// Is shown each moment and the listing. An error stops the run.
pub(crate) type Watcher = Rc<RefCell<dyn FnMut(&mut Moment<'_>, &[Row]) -> Result<(), Fault>>>;

impl Instruction {
    /// The label and the code that it holds, if it is a heading in a listing.
    pub(crate) fn heading(&self) -> Option<(Label, &Listing)> {
        match self {
            Self::EndLabel(label, code)
            | Self::Segment(label, code)
            | Self::Subroutine(label, _, code) => Some((*label, code)),
            _ => None,
        }
    }

    fn without_code(&self) -> Self {
        match *self {
            Self::EndLabel(label, _) => Self::EndLabel(label, Listing::default()),
            Self::Segment(label, _) => Self::Segment(label, Listing::default()),
            Self::Subroutine(label, shape, _) => Self::Subroutine(label, shape, Listing::default()),
            _ => self.clone(),
        }
    }

    /// Where it reports a fault. Code from a direct generator has no other places.
    fn own_place(&self) -> Option<Span> {
        match *self {
            Self::Assign(_, Rhs::Negate(_, at) | Rhs::Binary(.., at))
            | Self::Tick(at)
            | Self::Raise(_, at) => Some(at),
            Self::Call(ref call, _) => Some(call.at),
            Self::Apply(ref call, _) | Self::TailApply(ref call) => Some(call.at),
            Self::Fault(ref failure) => Some(failure.at),
            _ => None,
        }
    }
}

fn preorder(code: &Listing, visit: &mut impl FnMut(&Instruction)) {
    for instruction in &code.0 {
        visit(instruction);
        instruction
            .heading()
            .into_iter()
            .for_each(|(_, inner)| deeper(|| preorder(inner, visit)));
    }
}

impl Target {
    /// Runs the program by `M[-]` under `watcher`, and returns the listing too.
    pub(crate) fn watch(&self, settings: &Settings, watcher: &Watcher) -> (Outcome, Rc<[Row]>) {
        // Instructions are told apart by address, since equal ones stand in many rows.
        let (mut places, mut known) = (HashMap::new(), self.places.iter());
        preorder(&self.code, &mut |instruction| {
            places.extend(
                known
                    .next()
                    .filter(|at| !at.range().is_empty())
                    .map(|&at| (std::ptr::from_ref(instruction), at)),
            );
        });
        let (mut rows, mut indices) = (Vec::new(), HashMap::new());
        let Ok(()) = self.code.lines::<Infallible>(&mut |instruction| {
            let address = std::ptr::from_ref(instruction);
            indices.insert(address, rows.len());
            rows.push(Row {
                instruction: instruction.without_code(),
                at: places.get(&address).copied().or(instruction.own_place()),
            });
            Ok(())
        });
        let rows: Rc<[Row]> = rows.into();
        let has_floats = rows.iter().any(|row| {
            matches!(&row.instruction, Instruction::Perform(perform) if perform.operation.is_on_floats())
        });
        let probe = |instruction: &Instruction, command: Command| {
            let Some(&row) = indices
                .get(&std::ptr::from_ref(instruction))
                .filter(|_| instruction.heading().is_none())
            else {
                return command;
            };
            let (watcher, rows) = (watcher.clone(), rows.clone());
            bind(
                on_store(move |store| {
                    watcher.borrow_mut()(
                        &mut Moment {
                            row,
                            store,
                            has_floats,
                        },
                        &rows,
                    )
                }),
                |()| command,
            )
            .boxed()
        };
        (self.run_probed(settings, u64::MAX, &probe).0, rows)
    }
}
