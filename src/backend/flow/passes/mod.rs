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
use self::graph::{Graph, Program};
use super::{Flow, MAIN, RoutineId, Slot, Step, liveness};

/// A round of inlining shows the next one more known calls.
const MAX_ROUNDS: usize = 6;
/// How often a routine is simplified again, in one round, because it lost an object or a join.
const MAX_REPEATS: usize = 3;
/// How much code any program may gain by inlining. A large one may double.
const LEAST_GROWTH: usize = 4000;

/// How many instructions the rounds may go over in all, so that a large program gets fewer.
const EFFORT: usize = 60_000;

/// In a larger program, a routine with no loop is simplified only once, when all is known of it.
const LARGE: usize = 20_000;

/// What the graphs are for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Consumer {
    /// Each step costs it about the same.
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
    let liveness = liveness::solve(flow);
    let mut program = lift::lift(flow, &liveness);
    program.graphs.iter_mut().for_each(clean::clean);
    let is_large = program.size() > LARGE;
    improve(&mut program, is_large);
    let size = program.size();
    let (mut budget, mut rounds) = (LEAST_GROWTH + size, EFFORT / size);
    let mut may_go_on = || rounds.checked_sub(1).map(|left| rounds = left).is_some();
    for round in 0..MAX_ROUNDS {
        // The second round is the first to know the calls, and so which stores come too early.
        if !(inline::inline(&mut program, &mut budget) || round == 0) || !may_go_on() {
            break;
        }
        improve(&mut program, is_large);
    }
    if guess::guess_callees(&mut program, consumer == Consumer::Compiler) {
        for _ in 0..2 {
            inline::inline(&mut program, &mut budget);
        }
        if may_go_on() {
            improve(&mut program, is_large);
        }
    }
    inline::unroll(&mut program, &mut budget);
    let changes = Changes::of(&program);
    for (id, graph) in program.graphs.iter_mut().enumerate() {
        let has_loop = graph.has_loop();
        if has_loop || !is_large {
            settle(id, graph, &changes);
        } else if !graph.is_settled {
            let shortcuts = simplify::simplify(graph, &changes);
            thread::thread_jumps(id, graph, &shortcuts, false);
        }
        if has_loop && peel::peel_loops(id, graph) {
            simplify_and_thread(id, graph, &changes);
            simplify_and_thread(id, graph, &changes);
        }
        faults::merge_faults(graph);
    }
    dead::remove_dead_values(&mut program);
    emit::emit(program, flow, consumer);
}

/// All the passes that do not make the program much larger.
fn improve(program: &mut Program, is_large: bool) {
    let (changes, results) = (Changes::of(program), program.results);
    for (id, graph) in program.graphs.iter_mut().enumerate() {
        let is_result = |cell: Slot| cell.owner == MAIN && cell.index < results;
        promote::promote(graph, |cell| !changes.is_shared(cell) && !is_result(cell));
        if !is_large || id == MAIN || graph.has_loop() {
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
