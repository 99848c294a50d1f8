//! TargetLang as one control-flow graph per subroutine: what every back end starts from.
//!
//! Labels, handlers and the display are resolved here. Cells, SBRS, ACC and passed subroutines all
//! become numbered slots, so a call passes only words.

mod borrow;
mod display;
#[cfg(feature = "native")]
mod excerpt;
mod flatten;
mod liveness;
mod lower;
mod passes;
mod roots;
mod split;
mod tidy;

use std::collections::HashSet;

#[cfg(feature = "native")]
pub(crate) use self::excerpt::LiveRegisters;
use self::passes::Consumer;
use crate::syntax::Span;
pub(crate) use crate::target::mismatch;
use crate::target::{
    Comparison, Failure, Fault, Interface, Label, Line, Operation, Operator, Tag, Target,
};

/// An index into [`Flow::routines`].
pub(crate) type RoutineId = usize;
/// An index into [`Routine::blocks`].
pub(crate) type BlockId = usize;

/// The main program. Its first slots are the top-level variables, then ACC.
pub(crate) const MAIN: RoutineId = 0;
/// The slot of a subroutine that holds the address of its parent's record. Its arguments follow.
pub(crate) const LINK: usize = 0;

/// A word in the visible record of `owner`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Slot {
    pub(crate) owner: RoutineId,
    pub(crate) index: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Value {
    Constant(i64),
    Slot(Slot),
    /// The [`LINK`] for this routine: the address of its parent's visible record.
    Link(RoutineId),
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Callee {
    Known(RoutineId),
    /// The value is a [`RoutineId`]. The call faults unless that routine has this signature.
    Passed(Value, Signature),
    /// The first value is a closure, whose first word is a [`RoutineId`]. The call faults unless that
    /// routine [is a function](Routine::is_function) of so many values.
    Closure,
}

/// How many values and how many subroutines a subroutine takes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Signature {
    pub(crate) values: usize,
    pub(crate) routines: usize,
}

impl Signature {
    /// The link, the values, and for each subroutine its [`RoutineId`] and its link.
    pub(crate) fn words(self) -> usize {
        1 + self.values + 2 * self.routines
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Call {
    pub(crate) callee: Callee,
    /// As [`Signature::words`] lists them.
    pub(crate) arguments: Vec<Value>,
    /// Where an exception from the callee goes, with its value in [`Routine::sbrs`]. The call's
    /// result is then not assigned.
    pub(crate) handlers: Vec<(Tag, BlockId)>,
    pub(crate) at: Span,
    /// How many inlined calls it is inside. They count toward the depth while it runs.
    pub(crate) nesting: u32,
    /// The registers that the collector must see while it runs. Empty if it cannot collect.
    pub(crate) roots: Vec<usize>,
}

/// An operation with the operands that it takes. The label of a closure is a [`RoutineId`].
#[derive(Clone, Debug)]
pub(crate) struct Perform {
    pub(crate) operation: Operation,
    pub(crate) operands: Vec<Value>,
    pub(crate) at: Span,
    /// The registers that the collector must see while it runs, those among its operands too.
    pub(crate) roots: Vec<usize>,
}

#[derive(Clone, Debug)]
pub(crate) enum Expression {
    Copy(Value),
    Binary(Operator, Value, Value, Span),
    Compare(Comparison, Value, Value),
    Call(Box<Call>),
    Perform(Box<Perform>),
}

#[derive(Clone, Debug)]
pub(crate) enum Step {
    Assign(Slot, Expression),
    Print(Line<Value>),
    Tick(Span),
    /// An operation whose result is not used.
    Effect(Box<Perform>),
    /// All that is left of an inlined call with this [`Call::nesting`]: its check of the depth limit.
    Nest(u32, Span),
}

#[derive(Clone, Debug, Default)]
pub(crate) enum Exit {
    Jump(BlockId),
    /// To the first block if the comparison holds, otherwise to the second.
    Branch(Comparison, Value, Value, [BlockId; 2]),
    Return(Value),
    /// An exception that this routine does not handle.
    Raise(Tag, Value, Span),
    Fail(Box<Fault>),
    Fault(Box<Failure<Value>>),
    /// From a function, to a function. It has no handlers, nesting or roots.
    TailCall(Box<Call>),
    #[default]
    Halt,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Block {
    /// Its name in the TargetLang, if it has one.
    pub(crate) label: Option<Label>,
    pub(crate) steps: Vec<Step>,
    pub(crate) exit: Exit,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Routine {
    pub(crate) level: usize,
    pub(crate) parent: RoutineId,
    pub(crate) signature: Signature,
    /// In reverse postorder. The first is the entry, and nothing jumps to it.
    pub(crate) blocks: Vec<Block>,
    /// For each slot, whether another routine uses it.
    pub(crate) shared: Vec<bool>,
    /// The busiest of the slots that are not shared: those worth a register. In order.
    pub(crate) registers: Vec<usize>,
    /// The slot that stands for SBRS.
    pub(crate) sbrs: usize,
    /// Whether it uses its [`LINK`].
    pub(crate) linked: bool,
    /// Whether it is passed as an argument.
    pub(crate) passed: bool,
    /// Whether it is the code of closures. Then its parent is the main program, and it takes no link.
    pub(crate) is_function: bool,
    /// Whether it is only a piece of its parent, cut out by [`Flow::in_parts`].
    pub(crate) is_part: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct Flow {
    pub(crate) interface: Interface,
    /// Only those that are named by reachable code. A parent comes before its children.
    pub(crate) routines: Vec<Routine>,
    /// The signatures of the routines that are passed.
    passed: HashSet<Signature>,
}

impl Flow {
    /// The graphs with a block for each reachable label, or the rule that `target` breaks.
    pub(crate) fn of(target: &Target) -> Result<Self, Fault> {
        let mut flow = lower::lower(target)?;
        flow.routines.iter_mut().for_each(tidy::sort_blocks);
        display::resolve(&mut flow);
        flow.passed.extend(
            flow.routines
                .iter()
                .filter(|routine| routine.passed)
                .map(|routine| routine.signature),
        );
        Ok(flow)
    }

    /// The graphs without needless jumps, copies and stores.
    pub(crate) fn optimized(target: &Target) -> Result<Self, Fault> {
        Self::optimized_for(target, Consumer::Vm)
    }

    fn optimized_for(target: &Target, consumer: Consumer) -> Result<Self, Fault> {
        let mut flow = Self::of(target)?;
        flow.routines.iter_mut().for_each(tidy::fold_constants);
        if passes::apply_to(&flow) {
            tidy::drop_idle_handlers(&mut flow.routines);
            // Loops are turned round only afterwards, since the passes learn most from a test at the head.
            passes::optimize(&mut flow, consumer);
            flow.routines.iter_mut().for_each(tidy::sort_blocks);
            display::resolve(&mut flow);
        }
        flow.routines.iter_mut().for_each(tidy::straighten);
        liveness::prune(&mut flow);
        Ok(flow)
    }

    /// The optimised graphs, with no routine so large that a compiler would crawl on it, and with their roots.
    pub(crate) fn in_parts(target: &Target) -> Result<Self, Fault> {
        let mut flow = Self::optimized_for(target, Consumer::C)?;
        split::split_huge_routines(&mut flow);
        roots::find(&mut flow);
        Ok(flow)
    }

    /// Whether a call of a passed routine with this signature could find another.
    pub(crate) fn may_mismatch(&self, signature: Signature) -> bool {
        self.passed.len() != 1 || !self.passed.contains(&signature)
    }

    /// Whether a call of `callee` counts toward the depth limit.
    pub(crate) fn nests(&self, callee: Callee) -> bool {
        !matches!(callee, Callee::Known(id) if self.routines[id].is_part)
    }

    /// Those of the top-level variables and ACC that the routine keeps in registers.
    pub(crate) fn results_in_registers(&self, id: RoutineId) -> Vec<usize> {
        self.routines[id]
            .registers
            .iter()
            .copied()
            .filter(|&index| id == MAIN && index <= self.acc())
            .collect()
    }

    /// The slot of the main program that holds its value.
    pub(crate) fn acc(&self) -> usize {
        self.interface.variables.len()
    }

    /// How many links lead from the record of `user` to that of its ancestor `owner`.
    pub(crate) fn hops(&self, user: RoutineId, owner: RoutineId) -> usize {
        self.routines[user].level - self.routines[owner].level
    }

    /// The first argument that a call must pass: the link is left out if the callee cannot want it.
    pub(crate) fn first_argument(&self, callee: Callee) -> usize {
        match callee {
            Callee::Known(id) if self.routines[id].linked || self.routines[id].passed => LINK,
            Callee::Passed(..) => LINK,
            Callee::Known(_) | Callee::Closure => LINK + 1,
        }
    }
}

/// The comparison that holds when this one does not.
pub(crate) fn opposite(comparison: Comparison) -> Comparison {
    match comparison {
        Comparison::Less => Comparison::GreaterOrEqual,
        Comparison::Equal => Comparison::NotEqual,
        Comparison::LessOrEqual => Comparison::Greater,
        Comparison::Greater => Comparison::LessOrEqual,
        Comparison::NotEqual => Comparison::Equal,
        Comparison::GreaterOrEqual => Comparison::Less,
    }
}

impl Call {
    fn for_each_value(&mut self, mut visit: impl FnMut(&mut Value)) {
        if let Callee::Passed(code, _) = &mut self.callee {
            visit(code);
        }
        self.arguments.iter_mut().for_each(visit);
    }
}

impl Step {
    pub(crate) fn perform(&self) -> Option<&Perform> {
        match self {
            Self::Assign(_, Expression::Perform(perform)) | Self::Effect(perform) => Some(perform),
            _ => None,
        }
    }

    pub(crate) fn call(&self) -> Option<&Call> {
        if let Self::Assign(_, Expression::Call(call)) = self {
            Some(call)
        } else {
            None
        }
    }

    fn for_each_value(&mut self, mut visit: impl FnMut(&mut Value)) {
        match self {
            Self::Assign(_, Expression::Copy(value))
            | Self::Print(Line::Number(value) | Line::Truth(value)) => visit(value),
            Self::Assign(
                _,
                Expression::Binary(_, left, right, _) | Expression::Compare(_, left, right),
            ) => {
                [left, right].into_iter().for_each(visit);
            }
            Self::Assign(_, Expression::Call(call)) => call.for_each_value(visit),
            Self::Assign(_, Expression::Perform(perform)) | Self::Effect(perform) => {
                perform.operands.iter_mut().for_each(visit);
            }
            Self::Print(Line::Text(_)) | Self::Tick(_) | Self::Nest(..) => {}
        }
    }
}

impl Exit {
    pub(crate) fn targets(&self) -> &[BlockId] {
        match self {
            Self::Jump(target) => std::slice::from_ref(target),
            Self::Branch(.., targets) => targets,
            _ => &[],
        }
    }

    fn for_each_value(&mut self, mut visit: impl FnMut(&mut Value)) {
        match self {
            Self::Branch(_, left, right, _) => [left, right].into_iter().for_each(visit),
            Self::Return(value) | Self::Raise(_, value, _) => visit(value),
            Self::Fault(failure) => failure.values.iter_mut().for_each(visit),
            Self::TailCall(call) => call.for_each_value(visit),
            Self::Jump(_) | Self::Fail(_) | Self::Halt => {}
        }
    }
}

impl Routine {
    /// How many steps and exits it has.
    pub(crate) fn size(&self) -> usize {
        self.blocks.iter().map(Block::size).sum()
    }
}

/// For each of a routine's blocks, how many jumps go back over it. Only a block with some is in a loop.
fn loop_depths(blocks: &[Block]) -> Vec<u32> {
    let mut begun = vec![0_i32; blocks.len() + 1];
    for (id, block) in blocks.iter().enumerate() {
        for head in block.successors().filter(|&next| next <= id) {
            begun[head] += 1;
            begun[id + 1] -= 1;
        }
    }
    let depths = begun[..blocks.len()].iter().scan(0_u32, |depth, &change| {
        *depth = depth.wrapping_add_signed(change);
        Some(*depth)
    });
    depths.collect()
}

impl Block {
    fn size(&self) -> usize {
        self.steps.len() + 1
    }

    /// Where control can go from it: its exit's targets, then its calls' handlers.
    pub(crate) fn successors(&self) -> impl Iterator<Item = BlockId> {
        let handlers = self
            .steps
            .iter()
            .filter_map(Step::call)
            .flat_map(|call| &call.handlers);
        self.exit
            .targets()
            .iter()
            .copied()
            .chain(handlers.map(|&(_, handler)| handler))
    }

    fn for_each_successor(&mut self, mut visit: impl FnMut(&mut BlockId)) {
        for step in &mut self.steps {
            if let Step::Assign(_, Expression::Call(call)) = step {
                call.handlers
                    .iter_mut()
                    .for_each(|(_, handler)| visit(handler));
            }
        }
        match &mut self.exit {
            Exit::Jump(target) => visit(target),
            Exit::Branch(.., targets) => targets.iter_mut().for_each(visit),
            _ => {}
        }
    }

    /// Visits the values that it reads, and the slots that it writes as values.
    fn for_each_mention(&mut self, mut visit: impl FnMut(Value)) {
        for step in &mut self.steps {
            step.for_each_value(|value| visit(*value));
            if let Step::Assign(slot, _) = step {
                visit(Value::Slot(*slot));
            }
        }
        self.exit.for_each_value(|value| visit(*value));
    }
}
