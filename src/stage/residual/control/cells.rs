//! A function's cells and code, made ready to be left and entered again in the middle.
//!
//! Whether a cell is allocated may depend on the path, so all are allocated for the whole call, and
//! `ALLOC` only clears one. Frames enter a copy of the function, so that an ordinary call tests nothing.
//! The subroutines that see its record are copied with it.

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};

use super::super::graph::{Graph, for_each_cell, for_each_entry, for_each_target, temporary};
use super::IS_FRESH;
use super::liveness::Live;
use super::writing::{Writer, number, read, set};
use crate::target::{Cell, Instruction, Label, Shape};

/// The shape and the blocks of each routine, by its entry.
pub(super) type Routines = FxHashMap<Label, (Shape, Vec<Label>)>;

const fn own(offset: u32) -> Cell {
    Cell { level: 1, offset }
}

/// The parameters of the copy. The function's own cells come after them.
pub(super) const FRAME: Cell = own(0);
pub(super) const VALUE: Cell = own(1);
pub(super) const FLAG: Cell = own(2);
const PARAMETERS: u32 = 3;

/// The function as it is called, or its copy.
#[derive(Default)]
pub(super) struct Version {
    pub(super) is_copy: bool,
    labels: FxHashMap<Label, Label>,
}

impl Version {
    pub(super) fn label(&self, original: Label) -> Label {
        self.labels.get(&original).copied().unwrap_or(original)
    }

    pub(super) fn cell(&self, original: Cell) -> Cell {
        original.after(if self.is_copy { PARAMETERS } else { 0 })
    }
}

/// A function, with the subroutines that see its record.
pub(super) struct Family<'a> {
    pub(super) blocks: &'a [Label],
    pub(super) nested: Vec<Label>,
    shape: Shape,
    subroutines: Vec<(Label, Shape)>,
    /// The offsets of the function's cells, but for its temporaries.
    offsets: BTreeSet<u32>,
}

impl<'a> Family<'a> {
    pub(super) fn of(graph: &mut Graph, routines: &'a Routines, entry: Label) -> Self {
        let (shape, blocks) = &routines[&entry];
        let (mut all, mut next) = (blocks.clone(), 0);
        let (mut subroutines, mut seen) = (Vec::new(), FxHashSet::default());
        while let Some(&block) = all.get(next) {
            next += 1;
            let Some((last, _)) = graph.block(block).code.last_mut() else {
                continue;
            };
            for_each_entry(last, |entry| {
                let (shape, blocks) = &routines[entry];
                if shape.level > 1 && seen.insert(*entry) {
                    subroutines.push((*entry, *shape));
                    all.extend(blocks);
                }
            });
        }
        Self {
            blocks,
            nested: all.split_off(blocks.len()),
            shape: *shape,
            subroutines,
            offsets: (0..shape.values).collect(),
        }
    }

    fn all(&self) -> Vec<Label> {
        [self.blocks, &self.nested].concat()
    }

    fn new_cell(&mut self) -> Cell {
        let offset = self.offsets.last().map_or(0, |last| last + 1);
        self.offsets.insert(offset);
        own(offset)
    }

    /// Makes every cell last for the whole call, and gives such a cell to each temporary that `lives`
    /// has. Returns some more, which nothing uses.
    pub(super) fn fix_cells<const SPARE: usize>(
        &mut self,
        graph: &mut Graph,
        lives: &mut [Live],
    ) -> [Cell; SPARE] {
        for block in self.all() {
            graph.block(block).code.retain_mut(|(instruction, _)| {
                match instruction {
                    Instruction::Abandon(Cell { level: 1, .. }) => return false,
                    Instruction::Alloc(cell @ Cell { level: 1, .. })
                    | Instruction::Dealloc(cell @ Cell { level: 1, .. }) => {
                        *instruction = set(*cell, number(0))
                    }
                    Instruction::Branch(branch) => branch.frees.retain(|cell| cell.level != 1),
                    _ => {}
                }
                for_each_cell(instruction, |cell| {
                    if cell.level == 1 && temporary(*cell).is_none() {
                        self.offsets.insert(cell.offset);
                    }
                });
                true
            });
        }
        let mut fixed = FxHashMap::default();
        for live in lives
            .iter_mut()
            .filter(|live| temporary(live.cell).is_some())
        {
            live.cell = *fixed.entry(live.cell).or_insert_with(|| self.new_cell());
        }
        for block in self.all() {
            for (instruction, _) in &mut graph.block(block).code {
                for_each_cell(instruction, |cell| *cell = *fixed.get(cell).unwrap_or(cell));
            }
        }
        std::array::from_fn(|_| self.new_cell())
    }

    /// Copies it all, and allocates the cells on entering either. The copy's entry, which it also
    /// returns, has nothing else yet.
    pub(super) fn copy(&self, graph: &mut Graph) -> (Version, Label) {
        let all = self.all();
        let labels = all.iter().map(|&block| (block, graph.new_block(None)));
        let copy = Version {
            is_copy: true,
            labels: labels.collect(),
        };
        let mut temporaries = FxHashMap::default();
        for original in all {
            let mut block = graph.block(original).clone();
            block.handler = block.handler.map(|handler| copy.label(handler));
            for (instruction, _) in &mut block.code {
                for_each_target(instruction, |label| *label = copy.label(*label));
                if matches!(instruction, Instruction::Call(..)) {
                    for_each_entry(instruction, |label| *label = copy.label(*label));
                }
                for_each_cell(instruction, |cell| match (cell.level, temporary(*cell)) {
                    _ if read(*cell) == IS_FRESH => *cell = FLAG,
                    (1, None) => *cell = copy.cell(*cell),
                    (level @ 1.., Some(number)) => {
                        *cell = *temporaries
                            .entry(number)
                            .or_insert_with(|| graph.new_temporary(level));
                    }
                    _ => {}
                });
            }
            *graph.block(copy.label(original)) = block;
        }
        let mut writer = Writer::new(graph);
        let locals = self.offsets.range(self.shape.values..);
        writer.prepend(
            self.blocks[0],
            locals.map(|&offset| Instruction::Alloc(own(offset))),
        );
        let cells = self.offsets.iter().map(|&offset| copy.cell(own(offset)));
        let entry = writer.block(cells.map(Instruction::Alloc));
        let shape = Shape {
            values: PARAMETERS,
            ..self.shape
        };
        graph.routines.push((entry, shape));
        for &(subroutine, shape) in &self.subroutines {
            graph.routines.push((copy.label(subroutine), shape));
        }
        (copy, entry)
    }
}
