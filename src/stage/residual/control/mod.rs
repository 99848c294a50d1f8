//! First-class continuations, as closures, exceptions and tail calls.
//!
//! A continuation is a list of *frames*, one for each call in progress. A frame is a closure that has the
//! next frame, a point in its function, and the cells that are live there. It never changes once it is in a
//! list, so it can be entered any number of times.
//!
//! Calls stay as they are. A capture raises a private exception, and each function that it leaves makes
//! its frame ([`frames`]). The `delimit` puts those before the frames that were waiting, and calls them one
//! at a time ([`driver`]). So at every moment the continuation is the stack, and then the waiting list.

mod cells;
mod driver;
mod frames;
mod liveness;
mod writing;

use rustc_hash::{FxHashMap, FxHashSet};

use self::driver::Runtime;
use self::writing::{Writer, misuse};
use super::Residualizer;
use super::graph::{Graph, for_each_entry};
use super::operations::build;
use crate::prelude::*;
use crate::stage::values::{MISPLACED_CAPTURE, MISPLACED_DELIMIT, MISPLACED_RESUME};
use crate::stage::{Branching, Continuations, Functions};
use crate::syntax::Span;
use crate::target::{Application, Cell, Instruction, Label, Operand};

/// A cell that no record has. Until [`lower`] runs, an operation is a call of such a mark.
const fn mark(offset: u32) -> Operand {
    Operand::Cell(Cell {
        level: u32::MAX,
        offset,
    })
}

const DELIMIT: Operand = mark(0);
/// It returns the continuation, and later each value that it is resumed with.
const CAPTURE: Operand = mark(1);
/// Just after a capture: whether it has returned the continuation.
const IS_FRESH: Operand = mark(2);
const RESUME: Operand = mark(3);

impl Continuations for Residualizer {
    fn delimit(closure: Operand, at: Span) -> impl Comp<Self, Operand> {
        marked(Self::apply(DELIMIT, vec![closure], at))
    }

    fn capture<C: Comp<Self, Operand>>(
        body: impl FnOnce(Operand) -> C + Value,
        at: Span,
    ) -> impl Comp<Self, Operand> {
        mdo! {
            word <- marked(Self::apply(CAPTURE, Vec::new(), at));
            Self::branch(pure(IS_FRESH), bind(pure(word), body), pure(word))
        }
    }

    fn resume(continuation: Operand, value: Operand, at: Span) -> impl Comp<Self, Operand> {
        marked(Self::tail_apply(RESUME, vec![continuation, value], at))
    }
}

fn marked(call: impl Comp<Residualizer, Operand>) -> impl Comp<Residualizer, Operand> {
    bind(build(|builder| builder.graph.has_marks = true), |()| call)
}

/// The call of a closure or a mark that the block ends with.
fn last_call(graph: &mut Graph, block: Label) -> Option<&mut Application> {
    match &mut graph.block(block).code.last_mut()?.0 {
        Instruction::Apply(call, _) | Instruction::TailApply(call) => Some(call),
        _ => None,
    }
}

/// Those of the `blocks` that end with a call of `mark`.
fn calling(graph: &mut Graph, blocks: &[Label], mark: Operand) -> Vec<Label> {
    let mut found = blocks.to_vec();
    found.retain(|&block| last_call(graph, block).is_some_and(|call| call.values[0] == mark));
    found
}

/// Makes each call of `mark` in the `blocks` a fault.
fn refuse(graph: &mut Graph, blocks: &[Label], mark: Operand, message: &str) {
    for block in calling(graph, blocks, mark) {
        let (mut writer, call, _) = Writer::replacing_call(graph, block);
        writer.append(block, [misuse(message, call.at)]);
    }
}

/// The reachable blocks, by what they belong to.
#[derive(Default)]
struct Parts {
    main: Vec<Label>,
    functions: Vec<Label>,
    subroutines: Vec<Label>,
    function_entries: Vec<Label>,
}

impl Parts {
    fn of(graph: &mut Graph) -> Self {
        let orders = graph.orders();
        let mut closed = FxHashSet::default();
        for &block in orders.iter().flatten() {
            for (instruction, _) in &mut graph.block(block).code {
                if matches!(instruction, Instruction::Perform(_)) {
                    for_each_entry(instruction, |entry| {
                        closed.insert(*entry);
                    });
                }
            }
        }
        let mut parts = Self::default();
        for (index, order) in orders.into_iter().enumerate() {
            if index == 0 {
                parts.main = order;
            } else if closed.contains(&order[0]) {
                parts.function_entries.push(order[0]);
                parts.functions.extend(order);
            } else {
                parts.subroutines.extend(order);
            }
        }
        parts
    }
}

/// Replaces the marks. A program that cannot capture gets only calls and faults in their place.
pub(super) fn lower(graph: &mut Graph) {
    if !graph.has_marks {
        return;
    }
    let parts = Parts::of(graph);
    let inner = [&parts.functions[..], &parts.subroutines].concat();
    refuse(graph, &inner, DELIMIT, MISPLACED_DELIMIT);
    refuse(graph, &parts.main, CAPTURE, MISPLACED_CAPTURE);
    refuse(graph, &parts.main, RESUME, MISPLACED_RESUME);
    refuse(graph, &parts.subroutines, CAPTURE, MISPLACED_CAPTURE);
    let delimits = calling(graph, &parts.main, DELIMIT);
    for &block in &delimits {
        if let Some(call) = last_call(graph, block) {
            call.values.remove(0);
        }
    }
    let captures = calling(graph, &parts.functions, CAPTURE);
    if delimits.is_empty() || captures.is_empty() {
        refuse(graph, &inner, CAPTURE, MISPLACED_CAPTURE);
        refuse(graph, &inner, RESUME, MISPLACED_RESUME);
        return;
    }

    let runtime = Runtime::install(graph, &parts, &captures);
    for block in delimits {
        runtime.delimit(graph, block);
    }
    let orders = graph.orders().into_iter();
    let routines: FxHashMap<_, _> = (graph.routines.iter().zip(orders))
        .map(|(&(entry, shape), order)| (entry, (shape, order)))
        .collect();
    for entry in parts.function_entries {
        frames::make_movable(graph, &runtime, &routines, entry);
    }
    let all = graph.orders().concat();
    for block in calling(graph, &all, RESUME) {
        runtime.resume(graph, block);
    }
}
