//! From the passes' form back to a [`Flow`], without the routines that nothing names.
//!
//! A routine's slots are its link or the program's results, then its variables', then SBRS, then its cells.

use std::mem;

use rustc_hash::FxHashMap;

use super::Consumer;
use super::graph::{Atom, Called, ENTRY, Edge, Ending, Graph, Instruction, Op, Program, Role};
use super::moves::copy_at_once;
use super::slots;
use crate::backend::flow::{
    Block, BlockId, Call, Callee, Exit, Expression, Flow, LINK, MAIN, Perform, RoutineId,
    Signature, Slot, Step, Value,
};
use crate::syntax::Span;
use crate::target::{BitOperator, Fault, Label, Operation, Operator};

struct Emitter<'a> {
    program: &'a Program,
    consumer: Consumer,
    /// For each routine, its new id.
    ids: Vec<RoutineId>,
    /// For each routine, how many slots it has so far.
    widths: Vec<usize>,
    cells: FxHashMap<Slot, Slot>,
    /// Of the current routine.
    slots: Vec<Option<Slot>>,
    sbrs: Slot,
}

pub(super) fn emit(mut program: Program, flow: &mut Flow, consumer: Consumer) {
    let is_named = named(&mut program, flow);
    let (mut ids, mut widths, mut layouts) = (Vec::new(), Vec::new(), Vec::new());
    for (id, graph) in program.graphs.iter().enumerate() {
        let owner = layouts.len();
        ids.push(owner);
        let first = if id == MAIN {
            program.results
        } else {
            LINK + 1
        };
        let slot = |index| Slot {
            owner,
            index: first + index,
        };
        let (slots, count) = slots::assign(graph);
        widths.push(first + count + 1);
        if is_named[id] {
            let slots = slots.into_iter().map(|index| index.map(slot));
            layouts.push((id, slots.collect(), slot(count)));
        }
    }
    let mut emitter = Emitter {
        program: &program,
        consumer,
        ids,
        widths,
        cells: FxHashMap::default(),
        slots: Vec::new(),
        sbrs: layouts[MAIN].2,
    };
    for (id, slots, sbrs) in layouts {
        (emitter.slots, emitter.sbrs) = (slots, sbrs);
        flow.routines[id].blocks = emitter.blocks(&program.graphs[id]);
        flow.routines[id].sbrs = sbrs.index;
    }
    for (id, mut routine) in mem::take(&mut flow.routines).into_iter().enumerate() {
        if program.roles[id].is_direct {
            routine.signature = Signature {
                values: program.graphs[id].nodes[ENTRY].parameters.len(),
                routines: 0,
            };
        }
        let shares_its_link = id != MAIN && routine.shared[LINK];
        routine.shared = vec![false; emitter.widths[id]];
        routine.shared[LINK] = shares_its_link;
        routine.parent = emitter.ids[routine.parent];
        flow.routines.extend(is_named[id].then_some(routine));
    }
}

/// Which routines stay. The id of a passed subroutine is a constant like any other, so it must not change.
fn named(program: &mut Program, flow: &Flow) -> Vec<bool> {
    let last_passed = flow.routines.iter().rposition(|routine| routine.passed);
    let mut pending: Vec<RoutineId> = (MAIN..=last_passed.unwrap_or(MAIN)).collect();
    let mut is_named = vec![false; program.graphs.len()];
    while let Some(id) = pending.pop() {
        if mem::replace(&mut is_named[id], true) {
            continue;
        }
        pending.push(flow.routines[id].parent);
        for node in &mut program.graphs[id].nodes {
            pending.extend(node.known_calls().map(|(callee, _)| callee));
            for instruction in &node.code {
                match instruction.op {
                    Op::Close(function) if !program.roles[function].is_direct => {
                        pending.push(function);
                    }
                    _ => {}
                }
            }
        }
    }
    is_named
}

impl Emitter<'_> {
    fn value(&self, atom: Atom) -> Value {
        match atom {
            Atom::Constant(number) => Value::Constant(number),
            Atom::Variable(variable) => Value::Slot(self.slot(variable)),
            Atom::Link(id) => Value::Link(self.ids[id]),
        }
    }

    fn values(&self, atoms: &[Atom]) -> Vec<Value> {
        atoms.iter().map(|&atom| self.value(atom)).collect()
    }

    /// A result that nothing uses goes to SBRS.
    fn slot(&self, variable: usize) -> Slot {
        self.slots[variable].unwrap_or(self.sbrs)
    }

    fn cell(&mut self, cell: Slot) -> Slot {
        if cell.owner == MAIN && cell.index < self.program.results {
            return cell;
        }
        *self.cells.entry(cell).or_insert_with(|| {
            self.widths[cell.owner] += 1;
            Slot {
                owner: self.ids[cell.owner],
                index: self.widths[cell.owner] - 1,
            }
        })
    }

    fn blocks(&mut self, graph: &Graph) -> Vec<Block> {
        let mut blocks = vec![Block::default(); graph.nodes.len()];
        for (id, node) in graph.nodes.iter().enumerate() {
            let mut steps: Vec<Step> = node.code.iter().map(|it| self.step(it)).collect();
            let caught = match (&node.ending, node.code.last()) {
                (Ending::Catch(_), Some(call)) => self.slots[call.result],
                _ => None,
            };
            let edges = node.edges.iter().enumerate();
            let targets: Vec<BlockId> = edges
                .map(|(place, edge)| {
                    self.edge(graph, edge, caught.filter(|_| place > 0), &mut blocks)
                })
                .collect();
            let value = |place: usize| self.value(node.operands[place]);
            let exit = match &node.ending {
                Ending::Jump => Exit::Jump(targets[0]),
                Ending::Branch(test) => {
                    Exit::Branch(*test, value(0), value(1), [targets[0], targets[1]])
                }
                Ending::Catch(tags) => {
                    if let Some(Step::Assign(_, Expression::Call(call))) = steps.last_mut() {
                        call.handlers = tags.iter().copied().zip(targets[1..].to_vec()).collect();
                    }
                    Exit::Jump(targets[0])
                }
                Ending::Return => Exit::Return(value(0)),
                Ending::Raise(tag, at) => Exit::Raise(tag, value(0), *at),
                Ending::TailCall(called, at) => {
                    Exit::TailCall(self.call(*called, &node.operands, 0, *at))
                }
                Ending::Fail(fault) => Exit::Fail(fault.clone()),
                Ending::Fault(failure) => {
                    Exit::Fault(Box::new(failure.of(self.values(&node.operands))))
                }
                Ending::Halt => Exit::Halt,
                Ending::Unreachable => Exit::Fail(Box::new(Fault::other(
                    "a value was used before it was made",
                ))),
            };
            (blocks[id].steps, blocks[id].exit) = (steps, exit);
        }
        blocks
    }

    /// The block that an edge leads to: a new one if it has copies to make. An exception goes to `caught`.
    fn edge(
        &self,
        graph: &Graph,
        edge: &Edge,
        caught: Option<Slot>,
        blocks: &mut Vec<Block>,
    ) -> BlockId {
        let catch = |slot| Step::Assign(slot, Expression::Copy(Value::Slot(self.sbrs)));
        let mut steps = Vec::from_iter(caught.map(catch));
        let parameters = graph.nodes[edge.target].parameters.iter();
        let copies = parameters
            .map(|&it| self.slot(it))
            .zip(self.values(&edge.arguments));
        copy_at_once(copies.collect(), self.sbrs, &mut steps);
        if steps.is_empty() {
            return edge.target;
        }
        blocks.push(Block {
            label: None,
            steps,
            exit: Exit::Jump(edge.target),
        });
        blocks.len() - 1
    }

    fn call(&self, called: Called, operands: &[Atom], nesting: u32, at: Span) -> Box<Call> {
        let mut arguments = self.values(operands);
        let (callee, link) = match called {
            Called::Known(id) => (
                Callee::Known(self.ids[id]),
                Some(self.value(Atom::Link(id))),
            ),
            Called::Closure => (Callee::Closure, Some(Value::Constant(0))),
            Called::Passed(signature) => (Callee::Passed(arguments.remove(0), signature), None),
        };
        let is_function = matches!(called, Called::Known(id) if self.program.roles[id].is_function);
        arguments.splice(
            ..0,
            if is_function {
                Some(Value::Constant(0))
            } else {
                link
            },
        );
        Box::new(Call {
            callee,
            arguments,
            handlers: Vec::new(),
            at,
            nesting,
            roots: Vec::new(),
        })
    }

    fn step(&mut self, instruction: &Instruction) -> Step {
        let (at, mut values) = (instruction.at, self.values(&instruction.operands));
        let result = self.slot(instruction.result);
        let assign = |expression| Step::Assign(result, expression);
        let roles: &[Role] = &self.program.roles;
        let operation = match instruction.op {
            Op::Copy => return assign(Expression::Copy(values[0])),
            Op::Read(cell) => return assign(Expression::Copy(Value::Slot(self.cell(cell)))),
            Op::Write(cell) => return Step::Assign(self.cell(cell), Expression::Copy(values[0])),
            // The vm checks as fast as it wraps.
            Op::Fitting(operator)
                if self.consumer == Consumer::Compiler
                    && let Some(wrapping) = wrapping(operator, &mut values[1]) =>
            {
                Operation::Bits(wrapping)
            }
            Op::Checked(operator) | Op::Fitting(operator) => {
                return assign(Expression::Binary(operator, values[0], values[1], at));
            }
            Op::Compare(test) => return assign(Expression::Compare(test, values[0], values[1])),
            Op::Call(called, nesting) => {
                let call = self.call(called, &instruction.operands, nesting, at);
                return assign(Expression::Call(call));
            }
            Op::Nest(nesting) => return Step::Nest(nesting, at),
            Op::Tick => return Step::Tick(at),
            Op::Print(line) => {
                return Step::Print(self.program.lines[line].clone().map(|()| values[0]));
            }
            Op::Perform(ref operation) => operation.clone(),
            // A closure that needs no code is a plain record.
            Op::Close(id) if roles[id].is_direct => Operation::Record,
            Op::Captured(Some(id), index) if roles[id].is_direct => {
                values.push(Value::Constant(index.into()));
                Operation::Load
            }
            Op::Tie(Some(id), index) if roles[id].is_direct => {
                values.insert(1, Value::Constant(index.into()));
                Operation::Store
            }
            Op::Close(id) => Operation::Closure(Label(self.ids[id] as u32)),
            Op::Captured(_, index) => Operation::Captured(index),
            Op::Tie(_, index) => Operation::Tie(index),
        };
        let perform = Box::new(Perform {
            operation,
            operands: values,
            at,
            roots: Vec::new(),
        });
        match self.slots[instruction.result] {
            Some(_) => assign(Expression::Perform(perform)),
            None => Step::Effect(perform),
        }
    }
}

/// The unchecked operator that gives the same result when that fits. It may negate the right operand.
fn wrapping(operator: Operator, right: &mut Value) -> Option<BitOperator> {
    match (operator, right) {
        (Operator::Add, _) => Some(BitOperator::WrappingAdd),
        (Operator::Multiply, _) => Some(BitOperator::WrappingMultiply),
        (Operator::Subtract, Value::Constant(number)) => {
            *number = number.wrapping_neg();
            Some(BitOperator::WrappingAdd)
        }
        _ => None,
    }
}
