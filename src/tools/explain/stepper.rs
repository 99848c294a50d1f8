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
const SHOWN_OBJECTS: usize = 24;
/// How much of a line that has not ended a step shows.
const SHOWN_CHARACTERS: usize = 200;
const SHOWN_LINES: usize = 500;

#[derive(Default)]
struct Recording {
    steps: Vec<Value>,
    records: Distinct,
    objects: Distinct,
    taken: usize,
}

/// Each distinct item once, since a step changes at most one. Steps refer to them by index.
#[derive(Default)]
struct Distinct {
    items: Vec<Value>,
    indices: HashMap<String, usize>,
}

impl Distinct {
    fn index_of(&mut self, item: Value) -> usize {
        *self.indices.entry(item.to_string()).or_insert_with(|| {
            self.items.push(item);
            self.items.len() - 1
        })
    }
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
        let cells = shown
            .iter()
            .rev()
            .flat_map(|&depth| moment.record(depth, SHOWN_CELLS).cells);
        let words = [moment.sbrs()]
            .into_iter()
            .chain(cells.map(|(_, word)| word));
        let objects = moment.objects(words, SHOWN_OBJECTS + 1);
        let heap = objects.iter().take(SHOWN_OBJECTS).map(|object| {
            self.objects.index_of(json!({
                "name": object.name, "length": object.length, "contents": object.contents, "more": object.is_cut,
            }))
        });
        let heap: Vec<_> = heap.collect();
        let (printed, unended) = moment.printed();
        let records: Vec<_> = shown
            .into_iter()
            .map(|depth| self.intern(moment, depth))
            .collect();
        // Words are strings, because JavaScript's numbers do not hold 64 bits.
        json!({
            "row": moment.row,
            "effect": moment.effect(instruction),
            "sbrs": moment.show(moment.sbrs()),
            "display": display,
            "records": records,
            "heap": heap,
            "moreHeap": objects.len() > SHOWN_OBJECTS,
            "printed": printed,
            "unended": unended.chars().take(SHOWN_CHARACTERS).collect::<String>(),
        })
    }

    fn intern(&mut self, moment: &Moment<'_>, depth: usize) -> usize {
        let record = moment.record(depth, SHOWN_CELLS + 1);
        let cells: Vec<_> = record
            .cells
            .iter()
            .take(SHOWN_CELLS)
            .map(|&(offset, word)| (offset, moment.show(word)))
            .collect();
        self.records.index_of(json!({
            "depth": depth,
            "level": record.level,
            "parent": record.parent,
            "returnsTo": record.returns_to.map(|label| label.0),
            "arguments": record.arguments.iter().map(|(label, sees)| (label.0, sees)).collect::<Vec<_>>(),
            "cells": cells,
            "more": record.cells.len() > SHOWN_CELLS,
        }))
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
        objects,
        taken,
    } = recording.take();
    let mut printed = std::mem::take(&mut outcome.printed);
    let printed_note = super::cut_note("lines of output", SHOWN_LINES, printed.len());
    printed.truncate(SHOWN_LINES);
    outcome.variables.truncate(SHOWN_LINES);
    let ending = match &outcome.fault {
        _ if taken > RUN_STEPS => format!("Cut off: still running after {RUN_STEPS} instructions."),
        Some(fault) => source.render(&fault.into(), false),
        None => match outcome.exit {
            Some(status) => format!("Exit status {status}."),
            None => outcome.to_string(),
        },
    };
    let errors = outcome.error_output.lines().take(SHOWN_LINES);
    let errors = errors.map(|line| format!("On standard error: {line}\n"));
    let ending = errors.collect::<String>() + &ending;
    let note = (taken > SHOWN_STEPS)
        .then(|| format!("Cut off: only the first {SHOWN_STEPS} steps are recorded."));
    let run = json!({
        "steps": steps,
        "records": records.items,
        "objects": objects.items,
        "note": note,
        "printed": printed,
        "printedNote": printed_note,
        "ending": ending,
        "faulted": outcome.fault.is_some() && taken <= RUN_STEPS,
    });
    (run, rows)
}
