//! Finds which registers are live where, and which values are floats.
//!
//! A web joins each read of a register with the writes that reach it, and goes on through copies, and through
//! the arguments and results of known calls. It is of floats if something treats it as a float and nothing as
//! an integer. That only chooses a kind of machine register: any word can be read as either.

mod walk;

use rustc_hash::FxHashMap;

use crate::backend::flow::{BlockId, RoutineId};

type Web = usize;
/// How a web is treated.
type Uses = u8;
const NEITHER: Uses = 0;
const FLOAT: Uses = 1;
const INTEGER: Uses = 2;

#[derive(Default)]
pub(super) struct Webs {
    parents: Vec<Web>,
    uses: Vec<Uses>,
    /// The id of the first of `routines`. Any routine that is not among them takes and gives plain words.
    first: RoutineId,
    routines: Vec<RoutineWebs>,
    /// By the web of a call's result, the registers that are live across it.
    across: FxHashMap<Web, Vec<usize>>,
}

#[derive(Default)]
struct RoutineWebs {
    /// The web of its result. Those of its arguments follow.
    result: Web,
    /// Whether it is called through a table. Then it takes and gives plain words, and no web crosses into it.
    is_plain: bool,
    /// For each block, the web of its first step's result. The others follow.
    steps: Vec<Web>,
    /// For each block, the registers that are live on entering it.
    entering: Vec<Vec<(usize, Web)>>,
}

impl Webs {
    /// The registers that are live on entering the block, and whether each is a float.
    pub(super) fn entering(
        &self,
        id: RoutineId,
        block: BlockId,
    ) -> impl Iterator<Item = (usize, bool)> {
        let live = self
            .of_routine(id)
            .into_iter()
            .flat_map(move |webs| &webs.entering[block]);
        live.map(|&(index, web)| (index, self.uses[web] == FLOAT))
    }

    pub(super) fn step_gives_float(&self, id: RoutineId, block: BlockId, step: usize) -> bool {
        self.is_float(id, |webs| webs.steps[block] + step)
    }

    pub(super) fn across(&self, id: RoutineId, block: BlockId, step: usize) -> &[usize] {
        let call = self.of_routine(id).map(|webs| webs.steps[block] + step);
        call.and_then(|call| self.across.get(&call))
            .map_or(&[], Vec::as_slice)
    }

    pub(super) fn returns_float(&self, id: RoutineId) -> bool {
        self.is_float(id, |webs| webs.result) && !self.is_plain(id)
    }

    pub(super) fn takes_float(&self, id: RoutineId, index: usize) -> bool {
        self.is_float(id, |webs| webs.result + 1 + index) && !self.is_plain(id)
    }

    fn of_routine(&self, id: RoutineId) -> Option<&RoutineWebs> {
        self.routines.get(id.checked_sub(self.first)?)
    }

    fn is_plain(&self, id: RoutineId) -> bool {
        self.of_routine(id).is_none_or(|webs| webs.is_plain)
    }

    fn is_float(&self, id: RoutineId, web: impl FnOnce(&RoutineWebs) -> Web) -> bool {
        self.of_routine(id)
            .is_some_and(|webs| self.uses[web(webs)] == FLOAT)
    }

    /// The first of `count` new webs.
    fn add(&mut self, count: usize, uses: Uses) -> Web {
        let first = self.parents.len();
        self.parents.extend(first..first + count);
        self.uses.resize(first + count, uses);
        first
    }

    fn root(&mut self, mut web: Web) -> Web {
        while self.parents[web] != web {
            self.parents[web] = self.parents[self.parents[web]];
            web = self.parents[web];
        }
        web
    }

    fn join(&mut self, one: Web, other: Web) {
        let (one, other) = (self.root(one), self.root(other));
        self.parents[one.max(other)] = one.min(other);
        self.uses[one.min(other)] |= self.uses[one.max(other)];
    }

    fn treat(&mut self, web: Web, uses: Uses) {
        let root = self.root(web);
        self.uses[root] |= uses;
    }
}
