//! From the passes' form back to a [`Flow`], without the routines that nothing names.
//!
//! A routine's slots are its link or the program's results, then its variables', then SBRS, then its cells.

mod moves;
mod slots;
mod steps;

use std::mem;

use rustc_hash::FxHashMap;

use self::moves::copy_at_once;
use super::Consumer;
use super::graph::{Atom, ENTRY, Edge, Ending, Graph, Op, Program};
use crate::backend::flow::{
    Block, BlockId, Exit, Expression, Flow, LINK, MAIN, RoutineId, Signature, Slot, Step, Value,
};
use crate::target::Fault;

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
        (routine.shared, routine.linked) = (vec![false; emitter.widths[id]], false);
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
            node.for_each_use(|atom| {
                if let Atom::Code(function) = *atom {
                    pending.push(function);
                }
            });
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
            Atom::Code(id) => Value::Constant(self.ids[id] as i64),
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
}
