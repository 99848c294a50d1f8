//! Removes the temporaries and jumps that residualization made only to be safe.
//!
//! Nothing here folds constants or moves an operation that can fault past another effect.

use std::mem;

use super::copies::Copies;
use super::edges::{Edges, Orders};
use super::graph::{
    Graph, Placed, for_each_operand, for_each_target, result_of, temporary, temporary_in,
};
use crate::syntax::Span;
use crate::target::{Branch, Cell, Comparison, Instruction, Label, Operand, Place, Rhs};

pub(super) fn simplify(graph: &mut Graph) -> Orders {
    let order = merge_blocks(graph).concat();
    let mut uses = Uses(vec![0; graph.temporaries]);
    let (mut copies, mut spare) = (Copies::new(graph.temporaries), Vec::new());
    for &label in &order {
        let code = &mut graph.block(label).code;
        copies.forward(code);
        code.iter_mut()
            .for_each(|(instruction, _)| uses.count(instruction, 1));
    }
    // Backwards, so that a block is finished before those that lead to it.
    for &label in order.iter().rev() {
        let mut code = mem::take(&mut graph.block(label).code);
        drop_unused(&mut code, &mut uses);
        assign_directly(&mut code, &mut spare, &uses);
        while fuse_comparison(&mut code, &uses) || branch_early(&mut code, graph, &uses) {}
        code.shrink_to_fit();
        graph.block(label).code = code;
    }
    merge_blocks(graph)
}

/// How many times each temporary is read.
struct Uses(Vec<i32>);

impl Uses {
    fn count(&mut self, instruction: &mut Instruction, change: i32) {
        for_each_operand(instruction, |operand| {
            temporary_in(*operand)
                .into_iter()
                .for_each(|number| self.0[number] += change)
        });
    }

    fn is_temporary_read(&self, cell: Cell, times: i32) -> bool {
        temporary(cell).is_some_and(|number| self.0[number] == times)
    }
}

/// Skips blocks that only jump, and appends a block to the only one that leads to it.
fn merge_blocks(graph: &mut Graph) -> Orders {
    let mut edges = Edges::of(graph);
    let mut destinations: Vec<Label> = (0..).map(Label).take(graph.blocks.len()).collect();
    let order = edges.orders(graph).concat();
    for &label in order.iter().rev() {
        if let [(Instruction::Jump(next), _)] = graph.block(label).code[..] {
            destinations[label.0 as usize] = destinations[next.0 as usize];
        }
    }
    let stays = |next: &Label| destinations[next.0 as usize] == *next;
    for &label in &order {
        if edges.leaving(label).iter().all(stays) {
            continue;
        }
        // A handler keeps its label, which the blocks it guards record too.
        for (instruction, _) in &mut graph.block(label).code {
            if !matches!(instruction, Instruction::Try(..)) {
                for_each_target(instruction, |target| {
                    *target = destinations[target.0 as usize]
                });
            }
        }
        edges.update(graph, label);
    }
    let mut orders = edges.orders(graph);
    let mut arrivals = vec![0_u32; graph.blocks.len()];
    let targets = orders.iter().flatten().flat_map(|&it| edges.leaving(it));
    for next in targets.chain(graph.routines.iter().map(|(entry, _)| entry)) {
        arrivals[next.0 as usize] += 1;
    }
    for &label in orders.iter().flatten() {
        while let Some(&(Instruction::Jump(next), _)) = graph.block(label).code.last() {
            let handler = graph.block(label).handler;
            if arrivals[next.0 as usize] != 1 || graph.block(next).handler != handler {
                break;
            }
            arrivals[next.0 as usize] = 0;
            let rest = mem::take(&mut graph.block(next).code);
            graph.block(label).code.pop();
            graph.block(label).code.extend(rest);
        }
    }
    // A search would have gone through the two blocks as it now goes through the one.
    for order in &mut orders {
        order.retain(|label| arrivals[label.0 as usize] != 0);
    }
    orders
}

/// Drops assignments that cannot fault and whose temporary is never read. An operation only loses its result.
fn drop_unused(code: &mut Vec<Placed>, uses: &mut Uses) {
    code.reverse();
    code.retain_mut(|(instruction, _)| {
        let unused = match *instruction {
            Instruction::Assign(Place::Cell(cell), Rhs::Simple(_) | Rhs::Compare(..)) => {
                uses.is_temporary_read(cell, 0)
            }
            Instruction::Assign(Place::Sbrs, Rhs::Simple(Operand::Sbrs)) => true,
            Instruction::Perform(ref mut perform) => {
                perform.result.take_if(
                    |place| matches!(*place, Place::Cell(cell) if uses.is_temporary_read(cell, 0)),
                );
                false
            }
            _ => false,
        };
        if unused {
            uses.count(instruction, -1);
        }
        !unused
    });
    code.reverse();
}

/// Turns `t := rhs; x := t` into `x := rhs`, also across allocations and frees. `kept` is empty, and lends its room.
fn assign_directly(code: &mut Vec<Placed>, kept: &mut Vec<Placed>, uses: &Uses) {
    for (instruction, at) in code.drain(..) {
        let merged = match instruction {
            Instruction::Assign(place, Rhs::Simple(Operand::Cell(source)))
                if uses.is_temporary_read(source, 1) =>
            {
                retarget(kept, source, place, at)
            }
            _ => false,
        };
        if !merged {
            kept.push((instruction, at));
        }
    }
    code.append(kept);
}

/// Makes the last computation in `code` write `place`, if it wrote `source`.
fn retarget(code: &mut Vec<Placed>, source: Cell, place: Place, at: Span) -> bool {
    let is_storage = |instruction: &Instruction| {
        matches!(instruction, Instruction::Alloc(_) | Instruction::Dealloc(_))
    };
    let Some(index) = code
        .iter()
        .rposition(|(instruction, _)| !is_storage(instruction))
    else {
        return false;
    };
    if result_of(&mut code[index].0).copied() != Some(Place::Cell(source)) {
        return false;
    }
    let concerns_place = |(instruction, _): &Placed| match *instruction {
        Instruction::Alloc(cell) | Instruction::Dealloc(cell) => place == Place::Cell(cell),
        _ => false,
    };
    let (own, others): (Vec<_>, Vec<_>) =
        code[index + 1..].iter().cloned().partition(concerns_place);
    let before = match own[..] {
        [] | [(Instruction::Dealloc(_), _), (Instruction::Alloc(_), _)] => None,
        // An abandoned cell can be read just before it is allocated again, which clears it.
        [(Instruction::Alloc(cell), at)] if !reads(&mut code[index].0, cell) => {
            Some((Instruction::Alloc(cell), at))
        }
        _ => return false,
    };
    // The line is now the assignment to a variable, or still the computation.
    let at = if matches!(place, Place::Cell(cell) if temporary(cell).is_none()) {
        at
    } else {
        code[index].1
    };
    code.truncate(index + 1);
    let (mut computation, _) = code.swap_remove(index);
    result_of(&mut computation)
        .into_iter()
        .for_each(|result| *result = place);
    code.extend(before.into_iter().chain([(computation, at)]).chain(others));
    true
}

fn reads(instruction: &mut Instruction, cell: Cell) -> bool {
    let mut found = false;
    for_each_operand(instruction, |operand| {
        found |= *operand == Operand::Cell(cell)
    });
    found
}

/// The temporary that `branch` tests for truth, if nothing else reads it.
fn tested(branch: &Branch, uses: &Uses) -> Option<Cell> {
    let is_truth_test = matches!(branch.comparison, Comparison::Equal | Comparison::NotEqual)
        && branch.right == Operand::Constant(0);
    let Operand::Cell(cell) = branch.left else {
        return None;
    };
    (is_truth_test && uses.is_temporary_read(cell, 1)).then_some(cell)
}

/// Turns `t := a <= b; DEALLOC ..; BRNEQ t #0` into `BRLEQ a b`, which frees the cells itself.
fn fuse_comparison(code: &mut Vec<Placed>, uses: &Uses) -> bool {
    let Some(((Instruction::Branch(branch), at), before)) = code.split_last_mut() else {
        return false;
    };
    let freed = |(instruction, _): &Placed| {
        if let Instruction::Dealloc(cell) = *instruction {
            Some(cell)
        } else {
            None
        }
    };
    let Some(index) = before
        .iter()
        .rposition(|instruction| freed(instruction).is_none())
    else {
        return false;
    };
    let Instruction::Assign(Place::Cell(written), Rhs::Compare(comparison, left, right)) =
        before[index].0
    else {
        return false;
    };
    if tested(branch, uses) != Some(written) {
        return false;
    }
    if branch.comparison == Comparison::Equal {
        mem::swap(&mut branch.yes, &mut branch.no);
    }
    (branch.comparison, branch.left, branch.right) = (comparison, left, right);
    *at = before[index].1;
    branch
        .frees
        .splice(..0, before[index + 1..].iter().filter_map(freed));
    code.drain(index..code.len() - 1);
    true
}

/// Turns `t := rhs; JUMP L`, where `L` only branches on `t`, into that branch on `rhs`. This makes
/// `and` and `or` plain jumps.
fn branch_early(code: &mut Vec<Placed>, graph: &mut Graph, uses: &Uses) -> bool {
    let [
        ..,
        (Instruction::Assign(Place::Cell(written), rhs), at),
        (Instruction::Jump(join), _),
    ] = code[..]
    else {
        return false;
    };
    let join = graph.block(join);
    let [(Instruction::Branch(branch), _)] = &join.code[..] else {
        return false;
    };
    if join.result != Some(written)
        || tested(branch, uses) != Some(written)
        || !branch.frees.is_empty()
    {
        return false;
    }
    let (replaced, last) = match rhs {
        Rhs::Simple(Operand::Constant(word)) => (
            2,
            Instruction::Jump(if branch.comparison.holds(word, 0) {
                branch.yes
            } else {
                branch.no
            }),
        ),
        Rhs::Simple(left) => (
            2,
            Instruction::Branch(Box::new(Branch {
                left,
                ..Branch::clone(branch)
            })),
        ),
        // `fuse_comparison` takes the assignment next.
        Rhs::Compare(..) => (1, Instruction::Branch(branch.clone())),
        _ => return false,
    };
    code.truncate(code.len() - replaced);
    code.push((last, at));
    true
}
