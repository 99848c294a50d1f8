//! Which of a function's cells a frame must have: those that may be read before they are written.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use rustc_hash::FxHashMap;

use super::super::graph::{Graph, for_each_cell, for_each_operand, result_of};
use crate::target::{Cell, Instruction, Label, Operand, Place};

/// A cell, and a run of the sites at whose end it is live.
#[derive(Clone)]
pub(super) struct Live {
    pub(super) cell: Cell,
    pub(super) sites: Range<usize>,
}

/// The blocks that concern one cell, by their index.
#[derive(Default)]
struct Mentions {
    read_first: Vec<usize>,
    written: Vec<usize>,
}

/// `blocks` and `sites` are the function's. Any call of a subroutine may read what the `nested` blocks name.
pub(super) fn live_cells(
    graph: &mut Graph,
    blocks: &[Label],
    nested: &[Label],
    sites: &[Label],
) -> Vec<Live> {
    let index: FxHashMap<Label, usize> = blocks.iter().copied().zip(0..).collect();
    let mut sources = vec![Vec::new(); blocks.len()];
    let mut calls = Vec::new();
    for (source, &label) in blocks.iter().enumerate() {
        let block = graph.block(label);
        if let Some((Instruction::Call(..), _)) = block.code.last() {
            calls.push(source);
        }
        let handler = block.handler;
        for target in graph.successors(label) {
            sources[index[&target]].push((source, Some(target) == handler));
        }
    }
    let mut site_of = vec![None; blocks.len()];
    for (site, block) in sites.iter().enumerate() {
        site_of[index[block]] = Some(site);
    }
    let mut mentions = mentions(graph, blocks);
    let mut seen_inside = BTreeSet::new();
    for &label in nested {
        for (instruction, _) in &mut graph.block(label).code {
            for_each_cell(instruction, |cell| {
                seen_inside.extend(Some(*cell).filter(|cell| cell.level == 1))
            });
        }
    }
    for &cell in &seen_inside {
        mentions.entry(cell).or_default();
    }

    // Each has the last cell of which it was true, so that none needs clearing.
    let (mut writes, mut is_live) = (vec![None; blocks.len()], vec![None; blocks.len()]);
    let mut lives = Vec::new();
    for (
        cell,
        Mentions {
            read_first: mut pending,
            written,
        },
    ) in mentions
    {
        for block in written {
            writes[block] = Some(cell);
        }
        if seen_inside.contains(&cell) {
            pending.extend(&calls);
        }
        let mut found = Vec::new();
        while let Some(block) = pending.pop() {
            if is_live[block].replace(cell) == Some(cell) {
                continue;
            }
            for &(source, is_handler) in &sources[block] {
                found.extend(site_of[source]);
                if is_handler || writes[source] != Some(cell) {
                    pending.push(source);
                }
            }
        }
        found.sort_unstable();
        for run in found.chunk_by(|earlier, later| later - earlier <= 1) {
            let sites = run[0]..run[run.len() - 1] + 1;
            lives.push(Live { cell, sites });
        }
    }
    lives
}

fn mentions(graph: &mut Graph, blocks: &[Label]) -> BTreeMap<Cell, Mentions> {
    let mut all: BTreeMap<Cell, Mentions> = BTreeMap::new();
    for (block, &label) in blocks.iter().enumerate() {
        for (instruction, _) in &mut graph.block(label).code {
            for_each_operand(instruction, |operand| {
                if let Operand::Cell(cell @ Cell { level: 1, .. }) = *operand {
                    let mentions = all.entry(cell).or_default();
                    if mentions.written.last() != Some(&block) {
                        mentions.read_first.push(block);
                    }
                }
            });
            let written = match *instruction {
                Instruction::Alloc(cell) | Instruction::Dealloc(cell) => Some(Place::Cell(cell)),
                _ => result_of(instruction).copied(),
            };
            if let Some(Place::Cell(cell @ Cell { level: 1, .. })) = written {
                all.entry(cell).or_default().written.push(block);
            }
        }
    }
    all
}
