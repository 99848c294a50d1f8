//! The target code for the page: its rows, and the basic blocks that they form.

use std::collections::HashMap;

use serde_json::{Value, json};

use super::{Offsets, cut_note};
use crate::target::watch::Row;
use crate::target::{Instruction, Label};

const SHOWN_ROWS: usize = 5000;
const SHOWN_BLOCKS: usize = 300;

/// Where control can go from the instruction within its subroutine, and when.
fn exits(instruction: &Instruction) -> Vec<(Label, &'static str)> {
    match *instruction {
        Instruction::Jump(label) => vec![(label, "")],
        Instruction::Branch(ref branch) => vec![(branch.yes, "true"), (branch.no, "false")],
        Instruction::Call(_, back) | Instruction::Apply(_, back) => vec![(back, "returns")],
        Instruction::Try(_, handler) => vec![(handler, "raised")],
        _ => Vec::new(),
    }
}

pub(super) fn describe(all: &[Row], offsets: &Offsets) -> Value {
    let rows = &all[..all.len().min(SHOWN_ROWS)];
    let label = |row: &Row| row.instruction.heading().map(|(label, _)| label);
    let starts: Vec<usize> = (0..rows.len())
        .filter(|&index| index == 0 || label(&rows[index]).is_some())
        .collect();
    let ends = starts.iter().skip(1).copied().chain([rows.len()]);
    let extents: Vec<_> = starts
        .iter()
        .copied()
        .zip(ends)
        .take(SHOWN_BLOCKS)
        .collect();
    let numbers: HashMap<Label, usize> = extents
        .iter()
        .enumerate()
        .filter_map(|(number, &(start, _))| Some((label(&rows[start])?, number)))
        .collect();
    let blocks = extents.iter().enumerate().map(|(number, &(start, end))| {
        let exits = rows[start..end]
            .iter()
            .flat_map(|row| exits(&row.instruction));
        let mut edges: Vec<_> = exits
            .filter_map(|(label, when)| Some((*numbers.get(&label)?, when)))
            .collect();
        if rows[end - 1].instruction.falls_through() && number + 1 < extents.len() {
            edges.push((number + 1, ""));
        }
        let is_entry = start == 0 || matches!(rows[start].instruction, Instruction::Subroutine(..));
        json!({ "start": start, "end": end, "edges": edges, "entry": is_entry })
    });
    let describe_row = |row: &Row| json!({ "text": row.instruction.to_string(), "heading": label(row).is_some(), "at": offsets.range(row.at) });
    let is_whole = rows.len() == all.len() && extents.len() == starts.len();
    json!({
        "rows": rows.iter().map(describe_row).collect::<Vec<_>>(),
        "note": cut_note("lines", rows.len(), all.len()),
        "blocks": blocks.collect::<Vec<_>>(),
        "graphNote": (!is_whole).then(|| format!("Cut off: only the first {} blocks are shown.", extents.len())),
    })
}
