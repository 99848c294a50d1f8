//! Chooses what goes into one function: the blocks that have run, and the small routines that they call.

use std::cell::OnceCell;

use rustc_hash::FxHashMap;

use super::super::convention::Convention;
use super::super::source::Source;
use super::super::webs::Webs;
use super::profile::Place;
use super::tiers::Tiers;
use crate::backend::flow::{
    Block, BlockId, Call, Callee, Exit, Flow, Routine, RoutineId, Signature, Slot, Step, Value,
};

/// Cranelift takes more than linear time, so more steps than these are left to another region.
const MAX_SIZE: usize = 1500;
/// A block that has not run is compiled anyway if that is no more than an exit would be.
const MAX_UNSEEN_STEPS: usize = 2;
const MAX_INLINED_SIZE: usize = 40;
const MAX_INLINED_TOTAL: usize = 400;
const MAX_INLINED_NESTING: usize = 3;

pub(in super::super) struct Region {
    pub(in super::super) id: RoutineId,
    pub(in super::super) start: BlockId,
    /// The slots that are handed over to it, unless it starts at the first block.
    pub(in super::super) carried: Vec<usize>,
    /// Each way out is a tail call [of a place](Self::exit_of).
    pub(in super::super) routine: Routine,
    pub(in super::super) webs: OnceCell<Webs>,
    /// By block and step, where a block's exit comes after its steps. A call of a closure must first check
    /// that this is its function.
    pub(in super::super) inlined: FxHashMap<(BlockId, usize), Region>,
    /// With what is inlined, as is `unseen`.
    pub(in super::super) size: usize,
    /// How much of that is inlined.
    pub(super) taken_in: usize,
    /// The places that it leaves out because they have not run.
    pub(super) unseen: Vec<Place>,
}

struct Chooser<'a> {
    source: &'a Source,
    tiers: &'a Tiers,
    allowance: usize,
}

impl Region {
    pub(super) fn at(source: &Source, tiers: &Tiers, place: Place) -> Self {
        let (id, start) = tiers.profile.locate(place);
        let mut chooser = Chooser {
            source,
            tiers,
            allowance: tiers.allowance.get().min(MAX_INLINED_TOTAL),
        };
        let (mut region, origins) = chooser.blocks(id, start, MAX_SIZE);
        chooser.inline(&mut region, &origins, 0);
        region.unseen.sort_unstable();
        region.unseen.dedup();
        region
    }

    /// The place that a tail call leaves a region for. No other tail call has a passed routine.
    pub(in super::super) fn exit_of(call: &Call) -> Option<Place> {
        match call.callee {
            Callee::Passed(Value::Constant(place), signature) if signature == EXIT => {
                Some(place as Place)
            }
            _ => None,
        }
    }

    pub(in super::super) fn convention(&self, flow: &Flow) -> Convention {
        let arguments =
            self.routine.signature.words() - flow.first_argument(Callee::Known(self.id));
        Convention::uniform(if self.start == 0 { arguments } else { 0 })
    }
}

/// No routine has this signature.
const EXIT: Signature = Signature {
    values: usize::MAX,
    routines: 0,
};

impl Chooser<'_> {
    /// The region with nothing inlined, and the origin of each block. It stops soon after `limit` steps.
    fn blocks(
        &self,
        id: RoutineId,
        start: BlockId,
        limit: usize,
    ) -> (Region, Vec<Option<BlockId>>) {
        let (whole, profile) = (&self.source.flow.routines[id], &self.tiers.profile);
        let has_run = |block: BlockId| block == start || profile.visits(id, block) > 0;
        let (mut size, mut unseen) = (whole.blocks[start].steps.len() + 1, Vec::new());
        let (routine, origins) = whole.excerpt(start, |next| {
            let block = &whole.blocks[next];
            let is_wanted = has_run(next) || is_slight(block) && block.successors().all(has_run);
            if self.tiers.anchored[id] || is_wanted && size < limit {
                size += block.steps.len() + 1;
                return None;
            }
            size += 1;
            unseen.extend((!is_wanted).then(|| profile.place(id, next)));
            Some(self.exit(id, next))
        });
        let region = Region {
            id,
            start,
            carried: if start == 0 {
                Vec::new()
            } else {
                self.tiers.carried(self.source, id, start)
            },
            routine,
            webs: OnceCell::new(),
            inlined: FxHashMap::default(),
            size,
            taken_in: 0,
            unseen,
        };
        (region, origins)
    }

    fn exit(&self, owner: RoutineId, block: BlockId) -> Exit {
        let place = Value::Constant(self.tiers.profile.place(owner, block) as i64);
        let carried = self.tiers.carried(self.source, owner, block).into_iter();
        Exit::TailCall(Box::new(Call {
            callee: Callee::Passed(place, EXIT),
            arguments: carried
                .map(|index| Value::Slot(Slot { owner, index }))
                .collect(),
            handlers: Vec::new(),
            at: Default::default(),
            nesting: 0,
            roots: Vec::new(),
        }))
    }

    /// Takes in the callees of the calls that have run most. A region's own tail calls stay, to take no stack.
    fn inline(&mut self, region: &mut Region, origins: &[Option<BlockId>], nesting: usize) {
        let (profile, mut sites) = (&self.tiers.profile, Vec::new());
        for (index, block) in region.routine.blocks.iter().enumerate() {
            let Some(origin) = origins[index] else {
                continue;
            };
            let visits = profile.visits(region.id, origin);
            let last = match &block.exit {
                Exit::TailCall(call) if nesting > 0 => Some(&**call),
                _ => None,
            };
            let calls = block.steps.iter().map(|step| step.call()).chain([last]);
            for (step, call) in calls
                .enumerate()
                .filter(|_| visits >= self.tiers.often() / 2)
            {
                let callee = match call
                    .filter(|call| call.handlers.is_empty())
                    .map(|call| call.callee)
                {
                    Some(Callee::Known(callee)) => Some(callee),
                    Some(Callee::Closure) => {
                        profile.only_callee(profile.place(region.id, origin), step)
                    }
                    _ => None,
                };
                let callee = callee.filter(|&callee| callee != region.id);
                sites.extend(callee.map(|callee| (visits, (index, step), callee)));
            }
        }
        sites.sort_by_key(|&(visits, ..)| std::cmp::Reverse(visits));
        for (_, site, id) in sites {
            let limit = self.allowance.min(MAX_INLINED_SIZE);
            let has_record = self.source.layouts[id].words > 0 || self.tiers.anchored[id];
            if limit == 0 || has_record || profile.visits(id, 0) == 0 {
                continue;
            }
            let (mut callee, origins) = self.blocks(id, 0, limit);
            if callee.size >= limit {
                continue;
            }
            self.allowance -= callee.size;
            if nesting + 1 < MAX_INLINED_NESTING {
                self.inline(&mut callee, &origins, nesting + 1);
            }
            region.size += callee.size;
            region.taken_in += callee.size;
            region.unseen.append(&mut callee.unseen);
            region.inlined.insert(site, callee);
        }
    }
}

fn is_slight(block: &Block) -> bool {
    let is_simple = |step: &Step| {
        step.call().is_none() && !step.perform().is_some_and(|it| it.operation.may_collect())
    };
    block.steps.len() <= MAX_UNSEEN_STEPS && block.steps.iter().all(is_simple)
}
