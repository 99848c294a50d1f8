//! The optimiser for programs that use closures, the heap or any other [`Operation`](crate::target::Operation).
//!
//! Every pass keeps the output, the fuel, the depth, and each fault with its order and its place. Only an
//! allocation that is removed may no longer meet the heap's limit. Each pass takes about linear time, and
//! the rounds and the growth of the code are limited.
//!
//! Start with [`graph`], the form that the passes work on, and [`optimize`], which has their order.

mod analysis;
mod changes;
mod clean;
mod conditions;
mod dead;
mod dominators;
mod duplicate;
mod early;
mod emit;
mod faults;
mod graph;
mod groups;
mod guess;
mod heat;
mod inline;
mod lift;
mod lists;
mod numbering;
mod peel;
mod promote;
mod propagate;
mod range;
mod scalars;
mod simplify;
mod thread;
mod unpack;
mod words;

use self::changes::Changes;
use self::graph::{Graph, Node, Program};
use super::{Flow, MAIN, RoutineId, Slot, Step, liveness};

/// A round of inlining shows the next one more known calls.
const MAX_ROUNDS: usize = 6;
/// How often a routine is simplified again, in one round, because it lost an object or a join.
const MAX_REPEATS: usize = 3;
/// How much code any program may gain by inlining. A large one may double.
const LEAST_GROWTH: usize = 4000;
/// Machine code takes longer to make than most calls outside loops would save, so those get only this much.
const GROWTH_OUTSIDE_LOOPS: usize = 1200;
/// How many instructions the rounds may go over in all, so that a large program gets fewer.
const EFFORT: usize = 30_000;
/// In a larger program, a routine that neither loops nor calls itself is simplified only once, at the end.
const LARGE: usize = 8000;
/// How much further those two limits are when no run waits for the passes.
const PATIENCE: usize = 16;

/// What the graphs are for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Consumer {
    /// Each step costs it about the same.
    Vm,
    /// Machine code, which is made while the run waits.
    #[cfg_attr(not(feature = "native"), expect(dead_code))]
    Compiler,
    C,
}

/// Whether the program has an operation. Any other keeps its graphs.
pub(super) fn apply_to(flow: &Flow) -> bool {
    let blocks = flow.routines.iter().flat_map(|routine| &routine.blocks);
    let mut steps = blocks.flat_map(|block| &block.steps);
    steps.any(|step| Step::perform(step).is_some())
}

/// Leaves the blocks unsorted, and the shared slots, the links and the registers to be found again.
pub(super) fn optimize(flow: &mut Flow, consumer: Consumer) {
    let liveness = liveness::solve(flow);
    let mut program = lift::lift(flow, &liveness);
    let patience = if consumer == Consumer::C { PATIENCE } else { 1 };
    let is_large = program.size() > LARGE * patience;
    improve(&mut program, is_large);
    let size = program.size();
    let mut rounds = EFFORT * patience / size;
    let mut budget = inline::Budget {
        in_all: LEAST_GROWTH + size,
        outside_loops: match consumer {
            Consumer::Compiler => GROWTH_OUTSIDE_LOOPS,
            Consumer::Vm | Consumer::C => usize::MAX,
        },
    };
    for round in 0..MAX_ROUNDS {
        // The second round is the first to know the calls, and so which stores come too early.
        let is_due = inline::inline(&mut program, &mut budget) || round == 0;
        if !is_due || rounds == 0 {
            break;
        }
        rounds -= 1;
        improve(&mut program, is_large);
    }
    if guess::guess_callees(&mut program, consumer) {
        inline::inline(&mut program, &mut budget);
        if !is_large {
            // A body that was just copied may have guesses of its own.
            inline::inline(&mut program, &mut budget);
            improve(&mut program, is_large);
        }
    }
    inline::unroll(&mut program, &mut budget);
    finish(&mut program, is_large);
    emit::emit(program, flow, consumer);
}

fn finish(program: &mut Program, is_large: bool) {
    let changes = promote_private_cells(program);
    for (id, graph) in program.graphs.iter_mut().enumerate() {
        if !is_large || repeats(id, graph) {
            settle(id, graph, &changes);
        } else if !graph.is_settled {
            let shortcuts = simplify::simplify(graph, &changes);
            thread::thread_jumps(id, graph, &shortcuts, false);
        }
        if graph.has_loop() && peel::peel_loops(id, graph) {
            simplify_and_thread(id, graph, &changes);
            simplify_and_thread(id, graph, &changes);
        }
        faults::merge_faults(graph);
    }
    dead::remove_dead_values(program);
}

/// Whether the routine has a loop or calls itself.
fn repeats(id: RoutineId, graph: &mut Graph) -> bool {
    graph.has_loop()
        || (graph.nodes.iter_mut().flat_map(Node::known_calls)).any(|(callee, _)| callee == id)
}

fn promote_private_cells(program: &mut Program) -> Changes {
    let (changes, results) = (Changes::of(program), program.results);
    let is_result = |cell: Slot| cell.owner == MAIN && cell.index < results;
    for (id, graph) in program.graphs.iter_mut().enumerate() {
        if changes.has_own_cells[id] {
            promote::promote(graph, |cell| !changes.is_shared(cell) && !is_result(cell));
        }
    }
    changes
}

/// All the passes that do not make the program much larger.
fn improve(program: &mut Program, is_large: bool) {
    let changes = promote_private_cells(program);
    for (id, graph) in program.graphs.iter_mut().enumerate() {
        if !is_large || id == MAIN || repeats(id, graph) {
            settle(id, graph, &changes);
        }
    }
    early::remove_early_stores(program);
    propagate::propagate(program);
    dead::remove_dead_values(program);
    for (id, graph) in program.graphs.iter_mut().enumerate() {
        inline::loop_tail_calls(id, graph);
    }
}

/// The passes that see only one routine, if it has changed.
fn settle(id: RoutineId, graph: &mut Graph, changes: &Changes) {
    if graph.is_settled {
        return;
    }
    for _ in 0..=MAX_REPEATS {
        let has_threaded = simplify_and_thread(id, graph, changes);
        unpack::unpack_records(graph);
        if !scalars::replace_objects(id, graph) && !has_threaded {
            break;
        }
    }
    graph.is_settled = true;
}

fn simplify_and_thread(id: RoutineId, graph: &mut Graph, changes: &Changes) -> bool {
    let shortcuts = simplify::simplify(graph, changes);
    thread::thread_jumps(id, graph, &shortcuts, true)
}
