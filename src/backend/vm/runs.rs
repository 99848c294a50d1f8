//! The sequences of ops that are executed with one dispatch.
//!
//! An indirect jump costs more than most ops do. So each instruction names a run: ops that match its own and
//! those after it. The instructions stay as they are, so a jump may land inside a run, a branch or a fault
//! may leave one, and no choice of runs can change what a program does.

use std::sync::LazyLock;

use rustc_hash::FxHashMap;

use super::idioms::RUNS;
use super::op::{Instruction, Op};

/// An index into [`RUNS`]. The first stands for one op of any kind, which takes a second dispatch.
pub(super) type Run = u8;

/// The most ops that a run has.
pub(super) const LONGEST: usize = 8;

/// The runs as a trie, whose root is the node 0.
#[derive(Default)]
struct Trie {
    children: FxHashMap<(u16, Op), u16>,
    /// For each node, the run that ends there.
    ends: Vec<Option<Run>>,
}

static TRIE: LazyLock<Trie> = LazyLock::new(|| {
    const { assert!(RUNS.len() <= 1 << Run::BITS) };
    let mut trie = Trie::default();
    trie.ends.push(None);
    for (run, ops) in RUNS.iter().enumerate() {
        let mut node = 0;
        for &op in *ops {
            node = *trie.children.entry((node, op)).or_insert_with(|| {
                trie.ends.push(None);
                trie.ends.len() as u16 - 1
            });
        }
        trie.ends[usize::from(node)] = Some(run as Run);
    }
    trie
});

/// Gives each instruction the run that leads to the fewest dispatches, if no branch is taken.
pub(super) fn choose(instructions: &mut Vec<Instruction>) {
    let trie = &*TRIE;
    let mut costs = vec![0_u32; instructions.len() + 1];
    for start in (0..instructions.len()).rev() {
        let (mut best, mut least, mut node) = (0, costs[start + 1] + 2, 0);
        for (last, instruction) in instructions.iter().enumerate().skip(start) {
            let Some(&child) = trie.children.get(&(node, instruction.op)) else {
                break;
            };
            node = child;
            if let Some(run) = trie.ends[usize::from(node)]
                && costs[last + 1] < least
            {
                (best, least) = (run, costs[last + 1] + 1);
            }
        }
        (instructions[start].run, costs[start]) = (best, least);
    }
    // The machine fetches as many as any run may need.
    instructions.extend([Instruction::new(Op::Halt, 0, &[]); LONGEST]);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_run_can_be_chosen_and_can_reach_its_end() {
        use Op::*;
        let leaving = [
            Jump, Call, Apply, CallPassed, TailCall, TailApply, Return, Perform,
        ];
        for (run, ops) in RUNS.iter().enumerate().skip(1) {
            let (_, before) = ops.split_last().unwrap();
            assert!(ops.len() <= LONGEST, "{ops:?}");
            assert!(!before.iter().any(|op| leaving.contains(op)), "{ops:?}");
            let mut code = Vec::from_iter(ops.iter().map(|&op| Instruction::new(op, 0, &[])));
            choose(&mut code);
            assert_eq!(usize::from(code[0].run), run, "{ops:?}");
        }
    }
}
