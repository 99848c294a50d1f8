//! The form that the passes work on: each variable is assigned once, and a join takes parameters.
//!
//! Every use of a variable is dominated by its definition. A slot that cannot be a variable is a *cell*,
//! which only [`Op::Read`] and [`Op::Write`] touch.

use smallvec::SmallVec;

use super::words::TAG_BITS;
use crate::backend::flow::{MAIN, RoutineId, Signature, Slot};
use crate::syntax::Span;
use crate::target::{BitOperator, Comparison, Failure, Fault, Line, Operation, Operator, Tag};

pub(super) type Variable = usize;
/// An index into [`Graph::nodes`].
pub(super) type NodeId = usize;
pub(super) type Atoms = SmallVec<[Atom; 2]>;

/// Its parameters are the routine's, and no edge leads to it.
pub(super) const ENTRY: NodeId = 0;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Atom {
    Constant(i64),
    Variable(Variable),
    Link(RoutineId),
    /// The first word of this function's closures.
    Code(RoutineId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Called {
    /// The operands are its parameters.
    Known(RoutineId),
    /// Likewise, where the first is the closure.
    Closure,
    /// The operands start with the subroutine's id and its link.
    Passed(Signature),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Op {
    Copy,
    Read(Slot),
    Write(Slot),
    Checked(Operator),
    /// Arithmetic that cannot fault where it stands.
    Fitting(Operator),
    Compare(Comparison),
    /// Any operation but the next three.
    Perform(Operation),
    Close(RoutineId),
    /// With the closure's function, once that is known.
    Captured(Option<RoutineId>, u32),
    Tie(Option<RoutineId>, u32),
    /// With its nesting.
    Call(Called, u32),
    Nest(u32),
    /// With an index into [`Program::lines`].
    Print(usize),
    Tick,
}

#[derive(Clone, Debug)]
pub(super) struct Instruction {
    pub(super) result: Variable,
    pub(super) op: Op,
    pub(super) operands: Atoms,
    pub(super) at: Span,
}

#[derive(Clone, Debug)]
pub(super) struct Edge {
    pub(super) target: NodeId,
    pub(super) arguments: Vec<Atom>,
}

#[derive(Clone, Debug, Default)]
pub(super) enum Ending {
    Jump,
    Branch(Comparison),
    /// The node's last instruction is a call. It takes the first edge if it returns, and the others for
    /// these exceptions, whose value is then its result.
    Catch(Vec<Tag>),
    Return,
    Raise(Tag, Span),
    TailCall(Called, Span),
    Fail(Box<Fault>),
    Fault(Box<Failure<()>>),
    Halt,
    /// No run of right code gets here.
    #[default]
    Unreachable,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Node {
    pub(super) parameters: Vec<Variable>,
    pub(super) code: Vec<Instruction>,
    pub(super) ending: Ending,
    /// Those of the ending.
    pub(super) operands: Atoms,
    pub(super) edges: Vec<Edge>,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Graph {
    /// Between passes, all are reachable and they are in reverse postorder.
    pub(super) nodes: Vec<Node>,
    pub(super) variables: usize,
    /// The indices from here on are free for new cells.
    pub(super) cells: usize,
    /// Whether the passes that see only this routine have had their turn since it last changed.
    pub(super) is_settled: bool,
}

pub(super) struct Program {
    /// By [`RoutineId`].
    pub(super) graphs: Vec<Graph>,
    pub(super) roles: Vec<Role>,
    pub(super) lines: Vec<Line<()>>,
    /// How many of the main program's first cells are set before the run and read after it.
    pub(super) results: usize,
}

#[derive(Clone, Copy)]
pub(super) struct Role {
    pub(super) is_function: bool,
    /// Whether every call of it is [`Called::Known`], and every access to its closures names it. Then its
    /// parameters may change, and its closures need no code.
    pub(super) is_direct: bool,
    pub(super) has_children: bool,
}

impl Program {
    pub(super) fn is_result(&self, cell: Slot) -> bool {
        cell.owner == MAIN && cell.index < self.results
    }

    pub(super) fn size(&self) -> usize {
        self.graphs.iter().map(Graph::size).sum()
    }
}

impl Atom {
    pub(super) fn variable(self) -> Option<Variable> {
        match self {
            Self::Variable(variable) => Some(variable),
            _ => None,
        }
    }
}

impl Op {
    /// Whether it must run even if nothing uses its result.
    pub(super) fn has_effect(&self) -> bool {
        match self {
            Self::Copy | Self::Read(_) | Self::Fitting(_) | Self::Compare(_) => false,
            Self::Close(_) | Self::Captured(..) => false,
            Self::Perform(operation) => !operation.is_only_a_result(),
            _ => true,
        }
    }

    /// Whether it always gives the same result for the same operands, so that a second one is needless.
    pub(super) fn is_repeatable(&self) -> bool {
        use Operation::{Bits, CompareFloats, Float, FloatFunction, Length};
        matches!(
            self,
            Self::Checked(_)
                | Self::Fitting(_)
                | Self::Compare(_)
                | Self::Captured(..)
                | Self::Perform(Float(_) | FloatFunction(_) | CompareFloats(_) | Bits(_) | Length)
        )
    }

    pub(super) fn is_call(&self) -> bool {
        matches!(self, Self::Call(..))
    }

    /// Its result for these constants, unless it faults or depends on more.
    pub(super) fn calculate(&self, operands: &[i64]) -> Option<i64> {
        match (self, operands) {
            (Self::Checked(operator) | Self::Fitting(operator), &[left, right]) => {
                operator.apply(left, right)
            }
            (Self::Compare(test), &[left, right]) => Some(test.holds(left, right).into()),
            (Self::Perform(operation), _) => operation.calculate(operands),
            _ => None,
        }
    }
}

impl Instruction {
    /// The word whose tag it adds to, if it does only that. A reference then names the same object.
    pub(super) fn tagged(&self) -> Option<Atom> {
        match (&self.op, &self.operands[..]) {
            (Op::Perform(Operation::Bits(BitOperator::Or)), &[word, Atom::Constant(tag)]) => {
                (tag & !TAG_BITS == 0).then_some(word)
            }
            _ => None,
        }
    }

    pub(super) fn become_copy(&mut self, source: Atom) {
        (self.op, self.operands) = (Op::Copy, Atoms::from_slice(&[source]));
    }
}

impl Edge {
    pub(super) fn to(target: NodeId, arguments: &[Atom]) -> Self {
        let arguments = arguments.to_vec();
        Self { target, arguments }
    }
}

impl Node {
    pub(super) fn jump(&mut self, edge: Edge) {
        (self.ending, self.operands, self.edges) = (Ending::Jump, Atoms::new(), vec![edge]);
    }

    pub(super) fn size(&self) -> usize {
        self.code.len() + 1
    }

    pub(super) fn definitions(&self) -> impl Iterator<Item = Variable> {
        let results = self.code.iter().map(|instruction| instruction.result);
        self.parameters.iter().copied().chain(results)
    }

    /// What its ending and its edges read.
    pub(super) fn last_uses(&mut self) -> impl Iterator<Item = &mut Atom> {
        let arguments = self.edges.iter_mut().flat_map(|edge| &mut edge.arguments);
        self.operands.iter_mut().chain(arguments)
    }

    pub(super) fn for_each_use(&mut self, mut visit: impl FnMut(&mut Atom)) {
        for instruction in &mut self.code {
            instruction.operands.iter_mut().for_each(&mut visit);
        }
        self.last_uses().for_each(visit);
    }

    /// Renames its variables, where they are defined and where they are used.
    pub(super) fn rename(&mut self, mut name: impl FnMut(Variable) -> Variable) {
        let results = self.code.iter_mut().map(|step| &mut step.result);
        for variable in self.parameters.iter_mut().chain(results) {
            *variable = name(*variable);
        }
        self.for_each_use(|atom| {
            if let Atom::Variable(variable) = atom {
                *variable = name(*variable);
            }
        });
    }

    /// The routine and the arguments of each known call, a tail call too.
    pub(super) fn known_calls(&mut self) -> impl Iterator<Item = (RoutineId, &mut Atoms)> {
        let calls = self.code.iter_mut().filter_map(|step| match step.op {
            Op::Call(Called::Known(id), _) => Some((id, &mut step.operands)),
            _ => None,
        });
        calls.chain(match self.ending {
            Ending::TailCall(Called::Known(id), _) => Some((id, &mut self.operands)),
            _ => None,
        })
    }
}

impl Graph {
    pub(super) fn new_variable(&mut self) -> Variable {
        self.variables += 1;
        self.variables - 1
    }

    pub(super) fn new_cell(&mut self, owner: RoutineId) -> Slot {
        self.cells += 1;
        let index = self.cells - 1;
        Slot { owner, index }
    }

    pub(super) fn add(&mut self, node: Node) -> NodeId {
        self.nodes.push(node);
        self.nodes.len() - 1
    }

    /// An instruction with a new result.
    pub(super) fn instruction(&mut self, op: Op, operands: &[Atom], at: Span) -> Instruction {
        Instruction {
            result: self.new_variable(),
            op,
            operands: Atoms::from_slice(operands),
            at,
        }
    }

    pub(super) fn size(&self) -> usize {
        self.nodes.iter().map(Node::size).sum()
    }

    pub(super) fn instructions(&self) -> impl Iterator<Item = &Instruction> {
        self.nodes.iter().flat_map(|node| &node.code)
    }

    /// For each node, the source of each edge that leads to it, in order.
    pub(super) fn predecessors(&self) -> Vec<SmallVec<[NodeId; 2]>> {
        let mut predecessors = vec![SmallVec::new(); self.nodes.len()];
        for (id, node) in self.nodes.iter().enumerate() {
            for edge in &node.edges {
                predecessors[edge.target].push(id);
            }
        }
        predecessors
    }

    pub(super) fn has_loop(&self) -> bool {
        let mut nodes = self.nodes.iter().enumerate();
        nodes.any(|(id, node)| node.edges.iter().any(|edge| edge.target <= id))
    }

    /// For each node, whether an edge goes back over it. Every node of a loop has one.
    pub(super) fn in_loops(&self) -> Vec<bool> {
        let (mut in_loops, mut head) = (vec![false; self.nodes.len()], NodeId::MAX);
        for (id, node) in self.nodes.iter().enumerate().rev() {
            head = node
                .edges
                .iter()
                .fold(head, |head, edge| head.min(edge.target));
            in_loops[id] = head <= id;
        }
        in_loops
    }

    /// Leaves only its parameters, when nothing calls it any more.
    pub(super) fn clear(&mut self) {
        self.variables = self.nodes[ENTRY].parameters.len();
        self.nodes = vec![Node {
            parameters: (0..self.variables).collect(),
            ..Node::default()
        }];
    }
}

/// Keeps the items whose place `is_kept` accepts.
pub(super) fn keep_places<T, List: Default + IntoIterator<Item = T> + FromIterator<T>>(
    list: &mut List,
    is_kept: impl Fn(usize) -> bool,
) {
    let numbered = std::mem::take(list).into_iter().enumerate();
    *list = numbered
        .filter_map(|(place, item)| is_kept(place).then_some(item))
        .collect();
}
