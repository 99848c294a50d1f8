//! Gives temporaries their cells and blocks their labels, and writes the graph as TargetLang.
//!
//! A routine's temporaries come after the cells that its blocks allocate. They are allocated on
//! entry and freed on exit, so every path between agrees on them.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::mem;

use super::graph::{Graph, Placed, for_each_cell, for_each_entry, for_each_target, temporary};
use crate::syntax::Span;
use crate::target::{Cell, Instruction, Label, Listing};

/// From a temporary's first write to its last use, as positions in its routine's block order.
#[derive(Clone, Copy)]
struct Lifetime {
    routine: usize,
    start: usize,
    end: usize,
}

/// Code, and the place of each instruction in preorder.
#[derive(Default)]
struct Written {
    code: Vec<Instruction>,
    places: Vec<Span>,
}

impl Written {
    /// Adds the instruction that `holder` makes of `code`.
    fn store(&mut self, code: Vec<Placed>, holder: impl FnOnce(Listing) -> Instruction) {
        self.places.push(Span::default());
        self.places.extend(code.iter().map(|&(_, at)| at));
        let code = code.into_iter().map(|(instruction, _)| instruction);
        self.code.push(holder(Listing(code.collect())));
    }
}

pub(super) fn lay_out(mut graph: Graph, orders: &[Vec<Label>]) -> (Listing, Vec<Span>) {
    let (offsets, cells) = assign_cells(&mut graph, orders);
    let mut numbers = vec![Label(0); graph.blocks.len()];
    orders
        .iter()
        .flatten()
        .zip(0..)
        .for_each(|(label, number)| numbers[label.0 as usize] = Label(number));
    let number = |label: &mut Label| *label = numbers[label.0 as usize];

    let (mut stored, mut main) = (Written::default(), Vec::new());
    for (index, (order, cells)) in orders.iter().zip(cells).enumerate() {
        let each_cell = |instruction: fn(Cell) -> Instruction| {
            cells
                .iter()
                .map(move |&cell| (instruction(cell), Span::default()))
        };
        let (entry, shape) = graph.routines[index];
        for &label in order {
            let mut code = mem::take(&mut graph.block(label).code);
            for (instruction, _) in &mut code {
                for_each_cell(instruction, |cell| {
                    cell.offset = temporary(*cell).map_or(cell.offset, |number| offsets[number])
                });
                for_each_target(instruction, number);
                for_each_entry(instruction, number);
            }
            if let Some(exit) =
                code.pop_if(|(last, _)| matches!(last, Instruction::Return | Instruction::Halt))
            {
                code.extend(each_cell(Instruction::Dealloc).chain([exit]));
            }
            let numbered = numbers[label.0 as usize];
            if label != entry {
                // A subroutine's segments are stored once, outside it, not on every call.
                stored.store(code, |code| Instruction::Segment(numbered, code));
            } else if index == 0 {
                main = each_cell(Instruction::Alloc).chain(code).collect();
            } else {
                let code = each_cell(Instruction::Alloc).chain(code).collect();
                stored.store(code, |code| Instruction::Subroutine(numbered, shape, code));
            }
        }
    }
    let (main, places): (Vec<_>, Vec<_>) = main.into_iter().unzip();
    (
        Listing(stored.code).then(main),
        [stored.places, places].concat(),
    )
}

/// The offset of each temporary, and the cells that each routine needs for its own.
fn assign_cells(graph: &mut Graph, orders: &[Vec<Label>]) -> (Vec<u32>, Vec<Vec<Cell>>) {
    let mut lifetimes: Vec<Option<Lifetime>> = vec![None; graph.temporaries];
    let mut starts = vec![0; graph.blocks.len()];
    let mut routines = Vec::new();
    for (routine, order) in orders.iter().enumerate() {
        let (mut position, mut first_free, mut owned, mut loops) =
            (0, graph.routines[routine].1.values, Vec::new(), Vec::new());
        for &label in order {
            starts[label.0 as usize] = position + 1;
            for (instruction, _) in &mut graph.block(label).code {
                position += 1;
                if let Instruction::Alloc(cell) = instruction {
                    first_free = first_free.max(cell.offset + 1);
                }
                for_each_cell(instruction, |cell| {
                    let Some(number) = temporary(*cell) else {
                        return;
                    };
                    let lifetime = lifetimes[number].get_or_insert_with(|| {
                        owned.push(number);
                        Lifetime {
                            routine,
                            start: position,
                            end: position,
                        }
                    });
                    // An inner subroutine may read it during any later call.
                    lifetime.end = if lifetime.routine == routine {
                        position
                    } else {
                        usize::MAX
                    };
                });
            }
            let heads = graph
                .successors(label)
                .into_iter()
                .map(|next| starts[next.0 as usize])
                .filter(|&start| start != 0);
            loops.extend(heads.map(|head| (head, position)));
        }
        loops.sort_unstable();
        routines.push((first_free, owned, loops));
    }

    let mut offsets = vec![0; graph.temporaries];
    let cells = routines.into_iter().zip(&graph.routines).map(
        |((first_free, owned, loops), (_, shape))| {
            let (mut next, mut busy, mut idle) = (first_free, BinaryHeap::new(), BinaryHeap::new());
            for (number, lifetime) in owned
                .into_iter()
                .filter_map(|number| Some((number, lifetimes[number]?)))
            {
                while let Some(&Reverse((_, offset))) = busy
                    .peek()
                    .filter(|Reverse((end, _))| *end <= lifetime.start)
                {
                    busy.pop();
                    idle.push(Reverse(offset));
                }
                let offset = idle.pop().map_or(next, |Reverse(offset)| offset);
                next = next.max(offset + 1);
                busy.push(Reverse((end_after_loops(lifetime, &loops), offset)));
                offsets[number] = offset;
            }
            (first_free..next)
                .map(|offset| Cell {
                    level: shape.level,
                    offset,
                })
                .collect()
        },
    );
    let cells = cells.collect();
    (offsets, cells)
}

/// A temporary that is live at the head of a loop lives until the jump back. `loops` has the
/// positions of each head and jump, sorted.
fn end_after_loops(Lifetime { start, mut end, .. }: Lifetime, loops: &[(usize, usize)]) -> usize {
    for &(head, jump) in &loops[loops.partition_point(|&(head, _)| head <= start)..] {
        if head > end {
            break;
        }
        end = end.max(jump + 1);
    }
    end
}
