//! Follows control through the runs, giving each to its routine and checking the machine's rules.

use rustc_hash::FxHashMap;

use super::flatten::Runs;
use super::{
    Block, BlockId, Call, Callee, Exit, Expression, Flow, LINK, MAIN, Perform, Routine, RoutineId,
    Signature, Slot, Step, Value, mismatch,
};
use crate::target::{
    self, Cell, Fault, FaultKind, Instruction, Label, Operand, Operation, Operator, Place, Rhs,
    Tag, Target, misplaced_tail_call, not_callable,
};

/// The handlers that a routine has installed. They are known at each point, so TRY costs nothing.
#[derive(Default)]
struct Handlers {
    /// What ENDTRY leaves.
    outer: Option<usize>,
    /// The newest handler of each tag.
    newest: Vec<(Tag, BlockId)>,
}

struct Lowering<'a> {
    runs: &'a Runs<'a>,
    flow: Flow,
    /// For each routine, its first run.
    entries: Vec<usize>,
    routine_at: FxHashMap<usize, RoutineId>,
    /// For each run that is reached: its routine, its block and the handlers on entering it.
    reached: Vec<Option<(RoutineId, BlockId, usize)>>,
    unwritten: Vec<(usize, BlockId, usize)>,
    /// The slot of each cell that is not a parameter, and whether anything allocates it.
    cells: FxHashMap<(RoutineId, u32), (usize, bool)>,
    /// The first is no handlers. Equal stacks have the same index.
    stacks: Vec<Handlers>,
    pushed: FxHashMap<(usize, Tag, Label), usize>,
    /// The routine being lowered and its ancestors, by level.
    display: Vec<RoutineId>,
    current: RoutineId,
}

pub(super) fn lower(target: &Target) -> Result<Flow, Fault> {
    let runs = Runs::of(&target.code)?;
    let variables = target.interface.variables.len();
    let main = Routine {
        shared: vec![false; variables + 2],
        sbrs: variables + 1,
        ..Routine::default()
    };
    let mut lowering = Lowering {
        runs: &runs,
        flow: Flow {
            interface: target.interface.clone(),
            routines: vec![main],
            passed: Default::default(),
        },
        entries: vec![0],
        routine_at: FxHashMap::default(),
        reached: vec![None; runs.runs.len()],
        unwritten: Vec::new(),
        cells: FxHashMap::default(),
        stacks: vec![Handlers::default()],
        pushed: FxHashMap::default(),
        display: Vec::new(),
        current: MAIN,
    };
    while lowering.current < lowering.entries.len() {
        lowering.routine()?;
        lowering.current += 1;
    }
    let Lowering { flow, cells, .. } = lowering;
    let unallocated = cells.into_iter().filter(|(_, (_, allocated))| !allocated);
    let unallocated = unallocated.map(|((owner, offset), _)| Cell {
        level: flow.routines[owner].level as u32,
        offset,
    });
    unallocated
        .min()
        .map_or(Ok(flow), |cell| Err(FaultKind::Unallocated(cell).into()))
}

fn fail(fault: impl Into<Fault>) -> Exit {
    Exit::Fail(Box::new(fault.into()))
}

fn invisible() -> Fault {
    Fault::other("a call names a subroutine that is not visible")
}

impl Lowering<'_> {
    fn routine(&mut self) -> Result<(), Fault> {
        self.move_display();
        self.new_block(Block::default());
        let first = self.reach(self.entries[self.current], 0)?;
        self.flow.routines[self.current].blocks[0].exit = Exit::Jump(first);
        // Blocks are many and short, so each gets no more room than it needs.
        let mut scratch = Vec::new();
        while let Some((run, block, handlers)) = self.unwritten.pop() {
            let exit = self.run(run, handlers, &mut scratch)?;
            let steps = scratch.split_off(0);
            let label = self.runs.runs[run].label;
            self.flow.routines[self.current].blocks[block] = Block { label, steps, exit };
        }
        Ok(())
    }

    /// Rewrites only the levels that differ from those of the routine before.
    fn move_display(&mut self) {
        let mut ancestor = self.current;
        self.display
            .resize(self.flow.routines[ancestor].level + 1, MAIN);
        while self.display[self.flow.routines[ancestor].level] != ancestor {
            self.display[self.flow.routines[ancestor].level] = ancestor;
            ancestor = self.flow.routines[ancestor].parent;
        }
    }

    fn new_block(&mut self, block: Block) -> BlockId {
        let blocks = &mut self.flow.routines[self.current].blocks;
        blocks.push(block);
        blocks.len() - 1
    }

    fn reach(&mut self, run: usize, handlers: usize) -> Result<BlockId, Fault> {
        let Some((routine, block, expected)) = self.reached[run] else {
            let block = self.new_block(Block::default());
            self.reached[run] = Some((self.current, block, handlers));
            self.unwritten.push((run, block, handlers));
            return Ok(block);
        };
        if (routine, expected) == (self.current, handlers) {
            return Ok(block);
        }
        let how = if routine == self.current {
            "under different handlers"
        } else {
            "from two subroutines"
        };
        let label = self.runs.runs[run].label.unwrap_or_default();
        Err(Fault::other(format!("the label {label} is reached {how}")))
    }

    fn block_at(&mut self, label: Label, handlers: usize) -> Result<BlockId, Fault> {
        match self.runs.labels.get(&label) {
            Some(&run) => self.reach(run, handlers),
            None => Ok(self.new_block(Block {
                exit: fail(FaultKind::UndefinedLabel(label)),
                ..Block::default()
            })),
        }
    }

    fn run(
        &mut self,
        run: usize,
        mut handlers: usize,
        steps: &mut Vec<Step>,
    ) -> Result<Exit, Fault> {
        let run = &self.runs.runs[run];
        for instruction in &run.code {
            match instruction {
                Instruction::Assign(place, rhs) => {
                    steps.push(Step::Assign(self.place(*place)?, self.rhs(*rhs)?))
                }
                Instruction::Alloc(cell) => {
                    steps.push(Step::Assign(
                        self.alloc(*cell)?,
                        Expression::Copy(Value::Constant(0)),
                    ));
                }
                Instruction::Abandon(_) => {}
                Instruction::Dealloc(cell) => drop(self.slot(*cell)?),
                Instruction::Print(line) => {
                    let value = line
                        .value()
                        .map_or(Ok(Value::Constant(0)), |&operand| self.value(operand))?;
                    steps.push(Step::Print(line.clone().map(|_| value)));
                }
                Instruction::Tick(at) => steps.push(Step::Tick(*at)),
                Instruction::Try(tag, label) => handlers = self.install(handlers, tag, *label)?,
                Instruction::EndTry => match self.stacks[handlers].outer {
                    Some(outer) => handlers = outer,
                    None => return Ok(fail(Fault::other("ENDTRY without a TRY"))),
                },
                Instruction::Jump(label) => return self.block_at(*label, handlers).map(Exit::Jump),
                Instruction::Branch(branch) => {
                    let (left, right) = (self.value(branch.left)?, self.value(branch.right)?);
                    let targets = [
                        self.block_at(branch.yes, handlers)?,
                        self.block_at(branch.no, handlers)?,
                    ];
                    return Ok(Exit::Branch(branch.comparison, left, right, targets));
                }
                Instruction::Call(call, back) => {
                    steps.push(Step::Assign(
                        self.sbrs(),
                        Expression::Call(Box::new(self.call(call, handlers)?)),
                    ));
                    return self.block_at(*back, handlers).map(Exit::Jump);
                }
                Instruction::Return if self.current == MAIN => {
                    return Ok(fail(Fault::other("return without a call")));
                }
                Instruction::Return => return Ok(Exit::Return(Value::Slot(self.sbrs()))),
                Instruction::Raise(tag, at) => {
                    return Ok(
                        match self.stacks[handlers]
                            .newest
                            .iter()
                            .find(|(handled, _)| handled == tag)
                        {
                            Some(&(_, handler)) => Exit::Jump(handler),
                            None => Exit::Raise(tag, Value::Slot(self.sbrs()), *at),
                        },
                    );
                }
                Instruction::Fail(kind) => return Ok(fail(FaultKind::clone(kind))),
                Instruction::Halt => return Ok(Exit::Halt),
                Instruction::Perform(perform)
                    if !perform.operation.takes(perform.operands.len()) =>
                {
                    return Ok(fail(
                        perform
                            .operation
                            .misused(perform.operands.len(), perform.at),
                    ));
                }
                Instruction::Perform(perform) => steps.push(self.perform(perform)?),
                Instruction::Apply(call, back) => {
                    let call = Box::new(self.application(call, handlers)?);
                    steps.push(Step::Assign(self.sbrs(), Expression::Call(call)));
                    return self.block_at(*back, handlers).map(Exit::Jump);
                }
                Instruction::TailApply(call) if self.flow.routines[self.current].is_function => {
                    return Ok(Exit::TailCall(Box::new(self.application(call, 0)?)));
                }
                Instruction::TailApply(call) => return Ok(fail(misplaced_tail_call(call.at))),
                Instruction::Fault(failure) => {
                    return Ok(Exit::Fault(Box::new(
                        failure.of(self.values(&failure.values)?),
                    )));
                }
                Instruction::EndLabel(..)
                | Instruction::Segment(..)
                | Instruction::Subroutine(..) => {}
            }
        }
        run.next.map_or(Ok(Exit::Halt), |next| {
            self.reach(next, handlers).map(Exit::Jump)
        })
    }

    fn install(&mut self, outer: usize, tag: Tag, label: Label) -> Result<usize, Fault> {
        // Reaching the handler first refuses a stack that another routine made.
        let handler = self.block_at(label, outer)?;
        if !self.runs.labels.contains_key(&label) {
            return Err(FaultKind::UndefinedLabel(label).into());
        }
        Ok(*self.pushed.entry((outer, tag, label)).or_insert_with(|| {
            let others = self.stacks[outer]
                .newest
                .iter()
                .copied()
                .filter(|(handled, _)| *handled != tag);
            let newest = others.chain([(tag, handler)]).collect();
            self.stacks.push(Handlers {
                outer: Some(outer),
                newest,
            });
            self.stacks.len() - 1
        }))
    }

    fn sbrs(&self) -> Slot {
        Slot {
            owner: self.current,
            index: self.flow.routines[self.current].sbrs,
        }
    }

    fn slot(&mut self, cell: Cell) -> Result<Slot, Fault> {
        let owner = *self
            .display
            .get(cell.level as usize)
            .ok_or(FaultKind::Unallocated(cell))?;
        let (variables, routine) = (self.flow.acc(), &mut self.flow.routines[owner]);
        let (first, count) = if owner == MAIN {
            (0, variables)
        } else {
            (LINK + 1, routine.signature.values)
        };
        if (cell.offset as usize) < count {
            return Ok(Slot {
                owner,
                index: first + cell.offset as usize,
            });
        }
        let (index, _) = *self.cells.entry((owner, cell.offset)).or_insert_with(|| {
            routine.shared.push(false);
            (routine.shared.len() - 1, false)
        });
        Ok(Slot { owner, index })
    }

    fn alloc(&mut self, cell: Cell) -> Result<Slot, Fault> {
        if cell.level as usize + 1 != self.display.len() {
            return Err(Fault::other(format!(
                "the cell {cell} is not in the current activation record"
            )));
        }
        let slot = self.slot(cell)?;
        self.cells
            .entry((slot.owner, cell.offset))
            .and_modify(|(_, allocated)| *allocated = true);
        Ok(slot)
    }

    fn place(&mut self, place: Place) -> Result<Slot, Fault> {
        match place {
            Place::Cell(cell) => self.slot(cell),
            Place::Sbrs => Ok(self.sbrs()),
            Place::Acc => Ok(Slot {
                owner: MAIN,
                index: self.flow.acc(),
            }),
        }
    }

    fn value(&mut self, operand: Operand) -> Result<Value, Fault> {
        Ok(match operand {
            Operand::Constant(number) => Value::Constant(number),
            Operand::Cell(cell) => Value::Slot(self.slot(cell)?),
            Operand::Sbrs => Value::Slot(self.sbrs()),
        })
    }

    fn values(&mut self, operands: &[Operand]) -> Result<Vec<Value>, Fault> {
        operands
            .iter()
            .map(|&operand| self.value(operand))
            .collect()
    }

    fn perform(&mut self, perform: &target::Perform) -> Result<Step, Fault> {
        let operation = match perform.operation {
            Operation::Closure(label) => {
                Operation::Closure(Label(self.declared(label, 0, true)? as u32))
            }
            ref other => other.clone(),
        };
        let lowered = Box::new(Perform {
            operation,
            operands: self.values(&perform.operands)?,
            at: perform.at,
            roots: Vec::new(),
        });
        Ok(match perform.result {
            Some(place) => Step::Assign(self.place(place)?, Expression::Perform(lowered)),
            None => Step::Effect(lowered),
        })
    }

    fn application(&mut self, call: &target::Application, handlers: usize) -> Result<Call, Fault> {
        if call.values.is_empty() || call.values.len() > MAX_PARAMETERS as usize {
            return Err(not_callable(call.at));
        }
        Ok(Call {
            callee: Callee::Closure,
            arguments: [vec![Value::Constant(0)], self.values(&call.values)?].concat(),
            handlers: self.stacks[handlers].newest.clone(),
            at: call.at,
            nesting: 0,
            roots: Vec::new(),
        })
    }

    fn rhs(&mut self, rhs: Rhs) -> Result<Expression, Fault> {
        Ok(match rhs {
            Rhs::Simple(operand) => Expression::Copy(self.value(operand)?),
            Rhs::Negate(operand, at) => Expression::Binary(
                Operator::Subtract,
                Value::Constant(0),
                self.value(operand)?,
                at,
            ),
            Rhs::Binary(operator, left, right, at) => {
                Expression::Binary(operator, self.value(left)?, self.value(right)?, at)
            }
            Rhs::Compare(comparison, left, right) => {
                Expression::Compare(comparison, self.value(left)?, self.value(right)?)
            }
        })
    }

    fn call(
        &mut self,
        call: &target::Call<Label, Operand>,
        handlers: usize,
    ) -> Result<Call, Fault> {
        let signature = Signature {
            values: call.values.len(),
            routines: call.routines.len(),
        };
        let (callee, link) = match call.callee {
            target::Callee::Declared(label, level) => {
                let id = self.declared(label, level, false)?;
                if self.flow.routines[id].signature != signature {
                    return Err(mismatch(call.at));
                }
                (Callee::Known(id), Value::Link(id))
            }
            target::Callee::Argument { .. } => {
                let [code, link] = self.closure(&call.callee)?;
                (Callee::Passed(code, signature), link)
            }
        };
        let mut arguments = [vec![link], self.values(&call.values)?].concat();
        for routine in &call.routines {
            arguments.extend(self.closure(routine)?);
        }
        Ok(Call {
            callee,
            arguments,
            handlers: self.stacks[handlers].newest.clone(),
            at: call.at,
            nesting: 0,
            roots: Vec::new(),
        })
    }

    /// The two words of a subroutine that is passed.
    fn closure(&mut self, callee: &target::Callee<Label>) -> Result<[Value; 2], Fault> {
        match *callee {
            target::Callee::Declared(label, level) => {
                let id = self.declared(label, level, false)?;
                self.flow.routines[id].passed = true;
                Ok([Value::Constant(id as i64), Value::Link(id)])
            }
            target::Callee::Argument { level, index } => {
                let owner = *self.display.get(level as usize).ok_or_else(invisible)?;
                let signature = self.flow.routines[owner].signature;
                if index as usize >= signature.routines {
                    return Err(invisible());
                }
                let code = Signature {
                    routines: index as usize,
                    ..signature
                }
                .words();
                Ok([code, code + 1].map(|index| Value::Slot(Slot { owner, index })))
            }
        }
    }

    fn declared(
        &mut self,
        label: Label,
        level: u32,
        is_function: bool,
    ) -> Result<RoutineId, Fault> {
        let parent = *self.display.get(level as usize).ok_or_else(invisible)?;
        let entry = self
            .runs
            .labels
            .get(&label)
            .and_then(|&run| Some((run, self.runs.runs[run].shape?)));
        let (run, shape) = entry.ok_or(FaultKind::UndefinedLabel(label))?;
        let signature = Signature {
            values: shape.values as usize,
            routines: shape.routines as usize,
        };
        if shape.values.max(shape.routines) > MAX_PARAMETERS {
            return Err(Fault::other(format!(
                "a subroutine takes more than {MAX_PARAMETERS} arguments"
            )));
        }
        let id = *self.routine_at.entry(run).or_insert_with(|| {
            let (level, sbrs) = (level as usize + 1, signature.words());
            let shared = vec![false; sbrs + 1];
            self.flow.routines.push(Routine {
                level,
                parent,
                signature,
                shared,
                sbrs,
                is_function,
                ..Routine::default()
            });
            self.entries.push(run);
            self.entries.len() - 1
        });
        if shape.level != level + 1 || self.flow.routines[id].parent != parent {
            return Err(Fault::other(format!(
                "the subroutine {label} is named where it is not declared"
            )));
        }
        let is_fit = !is_function || shape.values > 0 && shape.routines == 0;
        if self.flow.routines[id].is_function != is_function || !is_fit {
            return Err(Fault::other(format!(
                "the subroutine {label} cannot be the code of a closure"
            )));
        }
        Ok(id)
    }
}

/// A shape is only two numbers, so without a limit a short program could ask for any amount of memory.
const MAX_PARAMETERS: u32 = 1 << 20;
