//! The optimiser for programs that use closures, the heap or any other [`Operation`](crate::target::Operation).
//!
//! Every pass keeps the output, the fuel, the depth, and each fault with its order and its place. Only an
//! allocation that is removed may no longer meet the heap's limit. Each pass takes about linear time, and
//! the rounds and the growth of the code are limited.
//!
//! Start with [`graph`], the form that the passes work on, and [`optimize`], which has their order.

mod analysis;
mod clean;
mod dead;
mod dominators;
mod duplicate;
mod emit;
mod graph;
mod groups;
mod guess;
mod inline;
mod lift;
mod numbering;
mod peel;
mod promote;
mod propagate;
mod scalars;
mod simplify;
mod thread;
mod unpack;

use rustc_hash::FxHashSet;

use self::graph::{Graph, Op, Program};
use super::{Flow, MAIN, Slot, Step};

/// A round of inlining shows the next one more known calls.
const MAX_ROUNDS: usize = 6;
/// How often a routine is simplified again, in one round, because it lost an object or a join.
const MAX_REPEATS: usize = 3;
/// How much code any program may gain by inlining. A large one may double.
const LEAST_GROWTH: usize = 4000;

/// What the graphs are for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Consumer {
    /// It cannot count inlined calls toward the depth, so only tail calls are inlined.
    Vm,
    /// Machine code or C.
    Compiler,
}

/// Whether the program has an operation. Any other keeps its graphs.
pub(super) fn apply_to(flow: &Flow) -> bool {
    let blocks = flow.routines.iter().flat_map(|routine| &routine.blocks);
    let mut steps = blocks.flat_map(|block| &block.steps);
    steps.any(|step| Step::perform(step).is_some())
}

/// Leaves the blocks unsorted, and the shared slots, the links and the registers to be found again.
pub(super) fn optimize(flow: &mut Flow, consumer: Consumer) {
    let mut program = lift::lift(flow);
    program.graphs.iter_mut().for_each(clean::clean);
    improve(&mut program);
    let size: usize = program.graphs.iter().map(Graph::size).sum();
    let mut budget = LEAST_GROWTH + size;
    for _ in 0..MAX_ROUNDS {
        if !inline::inline(&mut program, consumer, &mut budget) {
            break;
        }
        improve(&mut program);
    }
    if consumer == Consumer::Compiler && guess::guess_callees(&mut program) {
        inline::inline(&mut program, consumer, &mut budget);
        improve(&mut program);
    }
    inline::unroll(&mut program, consumer, &mut budget);
    let tied = simplify::tied(&program);
    for (id, graph) in program.graphs.iter_mut().enumerate() {
        simplify::simplify(graph, &tied);
        if peel::peel_loops(id, graph) {
            simplify::simplify(graph, &tied);
            simplify::simplify(graph, &tied);
        }
    }
    dead::remove_dead_values(&mut program);
    emit::emit(program, flow, consumer);
}

/// All the passes that do not make the program much larger.
fn improve(program: &mut Program) {
    let (shared, tied, results) = (
        shared_cells(program),
        simplify::tied(program),
        program.results,
    );
    for (id, graph) in program.graphs.iter_mut().enumerate() {
        let is_result = |cell: Slot| cell.owner == MAIN && cell.index < results;
        promote::promote(graph, |cell| !shared.contains(&cell) && !is_result(cell));
        simplify::simplify(graph, &tied);
        for _ in 0..MAX_REPEATS {
            unpack::unpack_records(graph);
            if !(scalars::replace_objects(id, graph) | thread::thread_jumps(id, graph)) {
                break;
            }
            simplify::simplify(graph, &tied);
        }
    }
    propagate::propagate(program);
    dead::remove_dead_values(program);
    for (id, graph) in program.graphs.iter_mut().enumerate() {
        inline::loop_tail_calls(id, graph);
    }
}

/// The cells that a routine other than their owner uses.
fn shared_cells(program: &Program) -> FxHashSet<Slot> {
    let mut shared = FxHashSet::default();
    for (id, graph) in program.graphs.iter().enumerate() {
        for instruction in graph.instructions() {
            match instruction.op {
                Op::Read(cell) | Op::Write(cell) if cell.owner != id => _ = shared.insert(cell),
                _ => {}
            }
        }
    }
    shared
}
