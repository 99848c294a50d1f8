//! Keeps the registers that are live during a call in the frame, where the collector finds them.
//!
//! Each has a home in the frame. It is saved there unless it already is, and read back only when it is next
//! used, so it takes no machine register meanwhile. The call's stack map names the homes that hold live
//! values, so an old value keeps nothing. A block starts with what is [`Known`] on all the edges that have
//! been written by then, and every edge saves and loads what it takes to make that true.

use std::mem;

use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{self, InstBuilder, StackSlotData, StackSlotKind, UserStackMapEntry};
use cranelift_frontend::Variable;

use super::function::Function;
use super::heap::Region;
use super::known::{Entrance, include};

/// About as many as the machine has registers.
const MAX_RARELY_SAVED: usize = 12;

impl Function<'_, '_, '_> {
    fn home(&mut self, register: Variable) -> ir::StackSlot {
        let word = StackSlotData::new(StackSlotKind::ExplicitSlot, 8, 3);
        let create = || self.builder.create_sized_stack_slot(word);
        *self.homes[register].get_or_insert_with(create)
    }

    fn home_address(&mut self, register: Variable) -> (ir::Value, ir::MemFlagsData) {
        let home = self.home(register);
        let address = self.builder.ins().stack_addr(I64, home, 0);
        (address, self.flags(Region::Roots))
    }

    fn save(&mut self, register: Variable) {
        if include(&mut self.known.saved, register) {
            let value = self.read_register(register, self.best_type(register));
            let (address, flags) = self.home_address(register);
            self.builder.ins().store(flags, value, address, 0);
        }
    }

    /// Makes sure that the register's variable has its value.
    pub(super) fn reload(&mut self, register: Variable) {
        if let Some(place) = self
            .known
            .unloaded
            .iter()
            .position(|&other| other == register)
        {
            self.known.unloaded.swap_remove(place);
            let ((address, flags), best) = (self.home_address(register), self.best_type(register));
            let value = self.builder.ins().load(best, flags, address, 0);
            self.define(register, value);
        }
    }

    /// These registers of the routine that is being written, and those of the routines that it is inlined in.
    pub(super) fn with_outer_roots(&self, own: &[usize]) -> Vec<Variable> {
        let own = own.iter().map(|index| self.body.registers[index]);
        self.body.outer_roots.iter().copied().chain(own).collect()
    }

    pub(super) fn save_roots(&mut self, own: &[usize]) -> Vec<Variable> {
        let roots = self.with_outer_roots(own);
        roots.iter().for_each(|&register| self.save(register));
        roots
    }

    /// Before a rare path that saves them. Otherwise each such path would have to save them all again.
    pub(super) fn save_roots_if_many(&mut self, own: &[usize]) {
        let mut unsaved = self.with_outer_roots(own);
        unsaved.retain(|register| !self.known.saved.contains(register));
        if unsaved.len() > MAX_RARELY_SAVED {
            self.save_roots(own);
        }
    }

    pub(super) fn show_roots(&mut self, call: ir::Inst, roots: &[Variable]) {
        for &register in roots {
            let (ty, slot, offset) = (I64, self.home(register), 0);
            let entry = UserStackMapEntry { ty, slot, offset };
            self.builder
                .func
                .dfg
                .append_user_stack_map_entry(call, entry);
        }
    }

    /// For a call that may change the machine's registers.
    pub(super) fn after_call(&mut self, call: ir::Inst, roots: &[Variable]) {
        self.show_roots(call, roots);
        for &register in roots {
            include(&mut self.known.unloaded, register);
        }
        self.known.base = None;
    }

    /// The block to jump to in order to reach `target`. If it is another, it passes its parameters on.
    pub(super) fn edge_to(&mut self, target: ir::Block) -> ir::Block {
        if !self.unit.needs.heap {
            return target;
        }
        let (known, is_cold) = (self.known.clone(), self.is_cold());
        let entrance = self.entrances.entry(target);
        let edge = match entrance.or_insert(Entrance::Open(Vec::new())) {
            Entrance::Only(before) => {
                *before = known;
                target
            }
            Entrance::Open(edges) => {
                let detour = (!known.unloaded.is_empty()).then(|| self.builder.create_block());
                edges.push((known, detour));
                detour.unwrap_or(target)
            }
            Entrance::Settled(wanted, _)
                if known.unloaded.is_empty() && wanted.saved.is_empty() =>
            {
                target
            }
            Entrance::Settled(..) => {
                let detour = self.builder.create_block();
                self.detours.push((detour, known, target));
                detour
            }
        };
        if is_cold && edge != target {
            self.builder.set_cold_block(edge);
        }
        edge
    }

    /// Goes on in `block`, where only the registers `live` will be read before they are written.
    /// If it `is_loop_head`, more edges to it will follow.
    pub(super) fn begin(&mut self, block: ir::Block, live: Vec<Variable>, is_loop_head: bool) {
        let edges = match self.entrances.remove(&block) {
            Some(Entrance::Only(known)) => vec![(known, None)],
            Some(Entrance::Open(edges)) => edges,
            _ => Vec::new(),
        };
        let mut known = edges.first().map(|edge| edge.0.clone()).unwrap_or_default();
        edges.iter().for_each(|edge| known.meet(&edge.0));
        let kept = if is_loop_head {
            &self.body.outer_roots
        } else {
            &live
        };
        known.saved.retain(|register| kept.contains(register));
        known.unloaded.retain(|register| kept.contains(register));
        if is_loop_head {
            (known.base, known.room, known.has_stack) = (None, 0, false);
        }
        for (before, detour) in edges {
            self.detours
                .extend(detour.map(|detour| (detour, before, block)));
        }
        let is_awaited = is_loop_head || !self.detours.is_empty();
        if self.unit.needs.heap && is_awaited {
            self.entrances
                .insert(block, Entrance::Settled(known.clone(), live));
        }
        self.write_detours();
        self.known = known;
        if !is_loop_head {
            self.builder.seal_block(block);
        }
        self.builder.switch_to_block(block);
    }

    /// The current block must be finished.
    pub(super) fn write_detours(&mut self) {
        for (detour, before, target) in mem::take(&mut self.detours) {
            let Some(Entrance::Settled(wanted, live)) = self.entrances.get(&target) else {
                unreachable!("a detour is written once its target has begun");
            };
            let (wanted, live) = (wanted.clone(), live.clone());
            let passed = self.builder.block_params(detour).iter();
            let passed: Vec<ir::BlockArg> = passed.map(|&value| value.into()).collect();
            self.builder.seal_block(detour);
            if self.builder.func.layout.is_cold(target) {
                self.builder.set_cold_block(detour);
            }
            self.builder.switch_to_block(detour);
            self.known = before;
            wanted
                .saved
                .iter()
                .for_each(|&register| self.save(register));
            for register in live {
                if !wanted.unloaded.contains(&register) {
                    self.reload(register);
                }
            }
            self.builder.ins().jump(target, &passed);
        }
    }
}
