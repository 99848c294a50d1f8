//! From a [`Flow`] to the passes' form. A register becomes variables, and every other slot starts as a cell.

mod registers;

use self::registers::Registers;
use super::clean::clean;
use super::graph::{
    Atom, Atoms, Called, ENTRY, Edge, Ending, Graph, Node, NodeId, Op, Program, Role,
};
use crate::backend::flow::liveness::Liveness;
use crate::backend::flow::{
    Block, Call, Callee, Exit, Expression, Flow, LINK, MAIN, Perform, Routine, RoutineId, Slot,
    Step, Value,
};
use crate::syntax::Span;
use crate::target::{Line, Operation};

/// Takes the blocks out of `flow`.
pub(super) fn lift(flow: &mut Flow, liveness: &[Liveness]) -> Program {
    let mut program = Program {
        graphs: Vec::new(),
        roles: Vec::new(),
        lines: Vec::new(),
        results: flow.acc() + 1,
    };
    for (id, routine) in flow.routines.iter_mut().enumerate() {
        program.roles.push(Role {
            is_function: routine.is_function,
            is_direct: !routine.is_function && !routine.passed,
            has_children: false,
        });
        program.roles[routine.parent].has_children = true;
        let graph = lift_routine(id, routine, &liveness[id], &mut program.lines);
        program.graphs.push(graph);
    }
    program
}

struct Lifting<'a> {
    graph: Graph,
    current: NodeId,
    registers: Registers<'a>,
    sbrs: Slot,
    lines: &'a mut Vec<Line<()>>,
}

fn lift_routine(
    owner: RoutineId,
    routine: &mut Routine,
    liveness: &Liveness,
    lines: &mut Vec<Line<()>>,
) -> Graph {
    let blocks = std::mem::take(&mut routine.blocks);
    let mut lifting = Lifting {
        graph: Graph {
            nodes: vec![Node::default(); blocks.len()],
            variables: 0,
            cells: routine.shared.len(),
            is_settled: false,
        },
        current: ENTRY,
        registers: Registers::new(liveness, &blocks),
        sbrs: Slot {
            owner,
            index: routine.sbrs,
        },
        lines,
    };
    if owner == MAIN {
        // The last slot may carry SBRS into calls, and is then read before it is written.
        let index = routine.shared.len() - 1;
        lifting.write(Slot { owner, index }, Atom::Constant(0));
    } else {
        for index in LINK + 1..routine.signature.words() {
            let parameter = lifting.graph.new_variable();
            lifting.node().parameters.push(parameter);
            lifting.write(Slot { owner, index }, Atom::Variable(parameter));
        }
    }
    for (id, Block { steps, exit, .. }) in blocks.into_iter().enumerate() {
        lifting.current = id;
        if id != ENTRY {
            lifting.registers.enter(&mut lifting.graph, id);
        }
        steps.into_iter().for_each(|step| lifting.step(step));
        lifting.exit(exit);
    }
    clean(&mut lifting.graph);
    lifting.graph
}

impl Lifting<'_> {
    fn node(&mut self) -> &mut Node {
        &mut self.graph.nodes[self.current]
    }

    fn push(&mut self, op: Op, operands: &[Atom], at: Span) -> Atom {
        let instruction = self.graph.instruction(op, operands, at);
        let result = Atom::Variable(instruction.result);
        self.node().code.push(instruction);
        result
    }

    fn write(&mut self, slot: Slot, atom: Atom) {
        match self.registers.get(slot) {
            Some(value) => *value = atom,
            None => _ = self.push(Op::Write(slot), &[atom], Span::default()),
        }
    }

    fn atom(&mut self, value: Value) -> Atom {
        match value {
            Value::Constant(number) => Atom::Constant(number),
            Value::Link(id) => Atom::Link(id),
            Value::Slot(slot) if let Some(value) = self.registers.get(slot) => *value,
            Value::Slot(slot) => self.push(Op::Read(slot), &[], Span::default()),
        }
    }

    fn atoms(&mut self, values: &[Value]) -> Atoms {
        values.iter().map(|&value| self.atom(value)).collect()
    }

    fn apply(&mut self, op: Op, values: &[Value], at: Span) -> Atom {
        let operands = self.atoms(values);
        self.push(op, &operands, at)
    }

    fn step(&mut self, step: Step) {
        match step {
            Step::Assign(slot, expression) => {
                let result = self.expression(expression);
                self.write(slot, result);
            }
            Step::Print(line) => {
                let value = line.value().copied();
                self.apply(
                    Op::Print(self.lines.len()),
                    value.as_slice(),
                    Span::default(),
                );
                self.lines.push(line.map(drop));
            }
            Step::Tick(at) => _ = self.push(Op::Tick, &[], at),
            Step::Nest(nesting, at) => _ = self.push(Op::Nest(nesting), &[], at),
            Step::Effect(perform) => _ = self.perform(*perform),
        }
    }

    fn expression(&mut self, expression: Expression) -> Atom {
        match expression {
            Expression::Copy(value) => self.atom(value),
            Expression::Binary(operator, left, right, at) => {
                self.apply(Op::Checked(operator), &[left, right], at)
            }
            Expression::Compare(test, left, right) => {
                self.apply(Op::Compare(test), &[left, right], Span::default())
            }
            Expression::Perform(perform) => self.perform(*perform),
            Expression::Call(call) => self.call(&call),
        }
    }

    fn perform(&mut self, perform: Perform) -> Atom {
        let op = match perform.operation {
            Operation::Closure(label) => Op::Close(label.0 as RoutineId),
            Operation::Captured(index) => Op::Captured(None, index),
            Operation::Tie(index) => Op::Tie(None, index),
            other => Op::Perform(other),
        };
        let is_tie = matches!(op, Op::Tie(..));
        let result = self.apply(op, &perform.operands, perform.at);
        if is_tie { Atom::Constant(0) } else { result }
    }

    fn callee(&mut self, call: &Call) -> (Called, Atoms) {
        match call.callee {
            Callee::Known(id) => (Called::Known(id), self.atoms(&call.arguments[LINK + 1..])),
            Callee::Closure => (Called::Closure, self.atoms(&call.arguments[LINK + 1..])),
            Callee::Passed(code, signature) => {
                let values = [&[code], &call.arguments[..]].concat();
                (Called::Passed(signature), self.atoms(&values))
            }
        }
    }

    fn call(&mut self, call: &Call) -> Atom {
        let (called, operands) = self.callee(call);
        let result = self.push(Op::Call(called, call.nesting), &operands, call.at);
        if call.handlers.is_empty() {
            return result;
        }
        let (caller, rest) = (self.current, self.graph.add(Node::default()));
        let mut edges = vec![Edge::to(rest, &[])];
        let sbrs = self.registers.get(self.sbrs).copied();
        for &(_, handler) in &call.handlers {
            self.current = self.graph.add(Node::default());
            edges.push(Edge::to(self.current, &[]));
            self.write(self.sbrs, result);
            self.node().jump(Edge::to(handler, &[]));
            self.registers.leave(&mut self.graph, self.current);
        }
        sbrs.into_iter()
            .for_each(|before| self.write(self.sbrs, before));
        let tags = call.handlers.iter().map(|&(tag, _)| tag).collect();
        let node = &mut self.graph.nodes[caller];
        (node.ending, node.edges) = (Ending::Catch(tags), edges);
        self.current = rest;
        result
    }

    fn exit(&mut self, exit: Exit) {
        let edges = exit.targets().iter().map(|&next| Edge::to(next, &[]));
        self.node().edges = edges.collect();
        let (ending, operands) = match exit {
            Exit::Jump(_) => (Ending::Jump, Atoms::new()),
            Exit::Branch(test, left, right, _) => {
                (Ending::Branch(test), self.atoms(&[left, right]))
            }
            Exit::Return(value) => (Ending::Return, self.atoms(&[value])),
            Exit::Raise(tag, value, at) => (Ending::Raise(tag, at), self.atoms(&[value])),
            Exit::Fail(fault) => (Ending::Fail(fault), Atoms::new()),
            Exit::Fault(failure) => (
                Ending::Fault(Box::new(failure.of(Vec::new()))),
                self.atoms(&failure.values),
            ),
            Exit::TailCall(call) => {
                let (called, operands) = self.callee(&call);
                (Ending::TailCall(called, call.at), operands)
            }
            Exit::Halt => (Ending::Halt, Atoms::new()),
        };
        let node = self.node();
        (node.ending, node.operands) = (ending, operands);
        self.registers.leave(&mut self.graph, self.current);
    }
}
