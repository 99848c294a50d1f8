//! The stepper's data: the machine before each instruction of a run by `M[-]`.

use std::cell::RefCell;
use std::collections::HashMap;
use std::rc::Rc;

use serde_json::{Value, json};

use crate::syntax::Source;
use crate::target::watch::{Moment, Row, Watcher};
use crate::target::{Fault, Instruction, Settings, Target};

/// How many steps can be stepped through, and how many are run to find the outcome.
const SHOWN_STEPS: usize = 2000;
const RUN_STEPS: usize = 200_000;
/// How many of the newest activation records a step shows, and how many cells of each.
const SHOWN_RECORDS: usize = 12;
pub(super) const SHOWN_CELLS: usize = 48;
const SHOWN_LINES: usize = 500;

#[derive(Default)]
struct Recording {
    steps: Vec<Value>,
    /// Each distinct record once, since a step changes at most one. Steps refer to them by index.
    records: Vec<Value>,
    indices: HashMap<String, usize>,
    taken: usize,
    printed: usize,
}

impl Recording {
    fn observe(&mut self, moment: &mut Moment<'_>, rows: &[Row]) -> Result<(), Fault> {
        self.taken += 1;
        if self.taken > RUN_STEPS {
            return Err(Fault::other("cut off"));
        }
        if self.taken <= SHOWN_STEPS {
            let instruction = &rows[moment.row].instruction;
            let step = self.describe(moment, instruction);
            self.steps.push(step);
            self.printed += usize::from(matches!(instruction, Instruction::Print(_)));
        }
        Ok(())
    }

    fn describe(&mut self, moment: &mut Moment<'_>, instruction: &Instruction) -> Value {
        let depth = moment.depth();
        let parent = |&depth: &usize| (depth > 0).then(|| moment.record(depth, 0).parent);
        let display: Vec<_> = std::iter::successors(Some(depth), parent)
            .take(SHOWN_RECORDS)
            .collect();
        let mut shown: Vec<_> = (0..=depth)
            .rev()
            .take(SHOWN_RECORDS)
            .chain(display.iter().copied())
            .collect();
        shown.sort_unstable();
        shown.dedup();
        let records: Vec<_> = shown
            .into_iter()
            .map(|depth| self.intern(moment, depth))
            .collect();
        // Words are strings, because JavaScript's numbers do not hold 64 bits.
        json!({
            "row": moment.row,
            "effect": moment.effect(instruction),
            "sbrs": moment.sbrs().to_string(),
            "display": display,
            "records": records,
            "printed": self.printed,
        })
    }

    fn intern(&mut self, moment: &Moment<'_>, depth: usize) -> usize {
        let record = moment.record(depth, SHOWN_CELLS + 1);
        let cells: Vec<_> = record
            .cells
            .iter()
            .take(SHOWN_CELLS)
            .map(|(offset, word)| (offset, word.to_string()))
            .collect();
        let record = json!({
            "depth": depth,
            "level": record.level,
            "parent": record.parent,
            "returnsTo": record.returns_to.map(|label| label.0),
            "arguments": record.arguments.iter().map(|(label, sees)| (label.0, sees)).collect::<Vec<_>>(),
            "cells": cells,
            "more": record.cells.len() > SHOWN_CELLS,
        });
        *self.indices.entry(record.to_string()).or_insert_with(|| {
            self.records.push(record);
            self.records.len() - 1
        })
    }
}

/// The steps and the outcome of the run, and the listing that they refer to.
pub(super) fn record(target: &Target, source: &Source, settings: &Settings) -> (Value, Rc<[Row]>) {
    let recording = Rc::new(RefCell::new(Recording::default()));
    let shared = recording.clone();
    let watcher: Watcher = Rc::new(RefCell::new(
        move |moment: &mut Moment<'_>, rows: &[Row]| shared.borrow_mut().observe(moment, rows),
    ));
    let (mut outcome, rows) = target.watch(settings, &watcher);
    let Recording {
        steps,
        records,
        taken,
        ..
    } = recording.take();
    let mut printed = std::mem::take(&mut outcome.printed);
    let printed_note = super::cut_note("lines of output", SHOWN_LINES, printed.len());
    printed.truncate(SHOWN_LINES);
    outcome.variables.truncate(SHOWN_LINES);
    let ending = match &outcome.fault {
        _ if taken > RUN_STEPS => format!("Cut off: still running after {RUN_STEPS} instructions."),
        Some(fault) => source.render(&fault.into(), false),
        None => outcome.to_string(),
    };
    let note = (taken > SHOWN_STEPS)
        .then(|| format!("Cut off: only the first {SHOWN_STEPS} steps are recorded."));
    let run = json!({
        "steps": steps,
        "records": records,
        "note": note,
        "printed": printed,
        "printedNote": printed_note,
        "ending": ending,
        "faulted": outcome.fault.is_some() && taken <= RUN_STEPS,
    });
    (run, rows)
}
