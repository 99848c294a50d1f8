//! What liveness decides: which uses get a clone, which variables each point saves, and their names.
//!
//! A name from outside the block may be a function, perhaps a generic one, so it is given a slot only
//! when its uses show a variable. The others stay captures of the closure. If no capture is moved out,
//! the closure is called in place and keeps their changes. Otherwise it is used up and a clone is
//! resumed, so a call that could change a capture is made through `&`, which rustc refuses if it does.

use std::collections::BTreeSet;

use quote::format_ident;
use syn::Ident;

use super::flow::VariableId;
use super::parse::Form;
use super::record::{Loop, Record};
use super::variable::{Site, SiteId, Usage, Variable};

pub type Set = BTreeSet<VariableId>;

pub struct Plan<'a> {
    pub block: &'a Record,
    live_after: Vec<Vec<bool>>,
    /// For each site, whether the value is needed after it.
    needed: Vec<bool>,
    /// The outer variables that the closure declares again.
    pub taken_in: Set,
    /// Whether the closure is called in place.
    pub is_reentrant: bool,
    renamed: Set,
    /// For each loop, the variables that are restored before it, and those handed from turn to turn
    /// because at some point they have no value.
    pub steady: Vec<Set>,
    pub relayed: Vec<Set>,
    pub saved: Vec<Set>,
    /// The variables that have slots, in the order of dropping.
    pub slots: Vec<VariableId>,
}

impl<'a> Plan<'a> {
    pub fn new(block: &'a Record) -> Self {
        let ids = 0..block.variables.all.len();
        let mut plan = Self {
            block,
            live_after: ids.clone().map(|id| block.flow.liveness(id)).collect(),
            needed: Vec::new(),
            taken_in: Set::new(),
            is_reentrant: false,
            renamed: Set::new(),
            steady: Vec::new(),
            relayed: Vec::new(),
            saved: Vec::new(),
            slots: Vec::new(),
        };
        plan.needed = block
            .variables
            .sites
            .iter()
            .map(|site| plan.is_needed_after(site))
            .collect();
        plan.taken_in = ids.clone().filter(|&id| plan.is_taken_in(id)).collect();
        plan.is_reentrant = plan.can_be_reentrant();
        plan.renamed = ids.filter(|&id| plan.needs_new_name(id)).collect();
        (plan.steady, plan.relayed) = (0..block.loops.len())
            .map(|number| plan.carried_by(number))
            .unzip();
        plan.saved = (0..block.points.len())
            .map(|number| plan.saved_at(number))
            .collect();
        let mut slots: Set = plan.saved.iter().flatten().copied().collect();
        slots.extend(plan.taken_in.iter().filter(|_| !block.points.is_empty()));
        plan.slots = slots.into_iter().rev().collect();
        plan.slots
            .sort_by_key(|&id| block.variables.all[id].is_outer());
        plan
    }

    pub fn variable(&self, id: VariableId) -> &'a Variable {
        &self.block.variables.all[id]
    }

    pub fn site(&self, id: SiteId) -> &'a Site {
        &self.block.variables.sites[id]
    }

    pub fn sites_of(&self, id: VariableId) -> impl Iterator<Item = (SiteId, &'a Site)> + use<'a> {
        self.block.variables.sites_of(id)
    }

    pub fn is_needed(&self, site: SiteId) -> bool {
        self.needed[site]
    }

    /// Whether the variable must still have its value after a site, if only to be saved.
    pub fn outlives(&self, number: SiteId) -> bool {
        let site = self.site(number);
        let keeps = |(this, steady): (&Loop, &Set)| {
            this.nodes.contains(&site.node) && steady.contains(&site.variable)
        };
        self.needed[number] || self.block.loops.iter().zip(&self.steady).any(keeps)
    }

    fn is_needed_after(&self, site: &Site) -> bool {
        let is_live = self.live_after[site.variable][site.node];
        if !is_live || site.fields.is_empty() {
            return is_live;
        }
        let reached = self.block.flow.reached_from(site.node, site.variable);
        let mut others = self.sites_of(site.variable);
        self.spans_point(site)
            || others.any(|(_, other)| reached[other.node] && other.overlaps(site))
    }

    /// Whether the variable is saved at a point that can come after `site`.
    pub fn spans_point(&self, site: &Site) -> bool {
        let live_after = &self.live_after[site.variable];
        live_after[site.node] && {
            let reached = self.block.flow.reached_from(site.node, site.variable);
            self.block
                .points
                .iter()
                .any(|point| reached[point.node] && live_after[point.node])
        }
    }

    /// Whether a change to the variable could be followed by a suspension and a use.
    fn may_go_stale(&self, id: VariableId) -> bool {
        self.sites_of(id)
            .any(|(_, site)| site.usage.may_change() && self.spans_point(site))
    }

    /// Whether the uses of a name show that it is no function, and no word of a macro.
    pub fn is_surely_variable(&self, id: VariableId) -> bool {
        use Usage::{Call, MacroArgument, MacroWord, Pass, PassToMethod};
        let variable = self.variable(id);
        let shows = |usage| {
            !matches!(
                usage,
                Pass | PassToMethod | Call | MacroArgument | MacroWord
            )
        };
        !variable.is_outer()
            || variable.is_self()
            || variable
                .mentions
                .iter()
                .any(|mention| !mention.is_whole || shows(mention.usage))
    }

    fn is_taken_in(&self, id: VariableId) -> bool {
        let variable = self.variable(id);
        if !variable.is_outer() || self.block.is_lent {
            return false;
        }
        let has_copy = |(number, site): (SiteId, &Site)| {
            site.usage == Usage::Capture && self.is_cloned(number)
        };
        if variable.is_self() && self.sites_of(id).any(has_copy) {
            return true;
        }
        let mut mentions = variable.mentions.iter();
        if self.block.support.form == Form::Borrowing {
            // These may be a `&mut`, which is lent to the block and not moved into it.
            let is_through =
                |usage| matches!(usage, Usage::Receive | Usage::Mutate | Usage::Change);
            return variable.is_self() || mentions.any(|mention| is_through(mention.usage));
        }
        if self.block.points.is_empty() {
            return false;
        }
        // A closure captures only the fields that it uses, which leaves the others to later code.
        let is_whole = mentions.any(|mention| mention.is_whole);
        if self.is_surely_variable(id) {
            return is_whole || self.may_go_stale(id) || self.sites_of(id).any(has_copy);
        }
        let is_passed_once = variable.mentions.len() == 1 && variable.has_usage(Usage::Pass);
        is_passed_once || (variable.has_usage(Usage::MacroArgument) && self.may_go_stale(id))
    }

    pub fn is_capture(&self, id: VariableId) -> bool {
        self.variable(id).is_outer() && !self.taken_in.contains(&id)
    }

    fn can_be_reentrant(&self) -> bool {
        let sites = self.block.variables.sites.iter().enumerate();
        let mut of_captures = sites.filter(|(_, site)| self.is_capture(site.variable));
        let keeps = |(number, site): (SiteId, &Site)| match site.usage {
            Usage::Call | Usage::Borrow | Usage::Read | Usage::Change | Usage::Assign => true,
            usage if usage.moves() => self.is_cloned(number),
            _ => self.needed[number],
        };
        let mut ids = 0..self.block.variables.all.len();
        ids.any(|id| self.is_capture(id) && self.may_go_stale(id)) && of_captures.all(keeps)
    }

    /// Whether the use at a site gets a clone.
    pub fn is_cloned(&self, number: SiteId) -> bool {
        let site = self.site(number);
        let variable = self.variable(site.variable);
        let is_borrowing = self.block.support.form == Form::Borrowing;
        self.needed[number]
            && match site.usage {
                Usage::Destructure => !is_borrowing && !variable.may_be_unique,
                Usage::Capture if is_borrowing && !variable.is_self() => {
                    let mut captured = variable
                        .mentions
                        .iter()
                        .filter(|mention| mention.is_captured);
                    self.can_be_bound_again(site)
                        && captured
                            .any(|mention| mention.is_whole || mention.usage == Usage::Change)
                }
                Usage::Capture => self.can_be_bound_again(site),
                usage => usage.moves(),
            }
    }

    /// Whether `let name = name.clone();` is right before a closure. A generic function would keep one type.
    fn can_be_bound_again(&self, site: &Site) -> bool {
        let variable = self.variable(site.variable);
        let is_passed = variable.has_usage(Usage::Pass) || variable.has_usage(Usage::PassToMethod);
        let is_called_once = variable.mentions.len() == 1 && variable.has_usage(Usage::Call);
        self.is_surely_variable(site.variable)
            || is_passed
            || is_called_once
            || variable.has_usage(Usage::MacroArgument)
    }

    /// A hoisted variable is in scope before its `let`, so it must hide no other of its name.
    fn needs_new_name(&self, id: VariableId) -> bool {
        let variable = self.variable(id);
        if variable.is_self() {
            return self.taken_in.contains(&id);
        }
        if variable.is_guard() {
            // It must be named where the block ends, past any that shadow it.
            return true;
        }
        // A name in an unknown macro is best left as it is.
        let claim = |&(other, rival): &(VariableId, &Variable)| {
            let is_in_macro =
                rival.has_usage(Usage::MacroArgument) || rival.has_usage(Usage::MacroWord);
            (!rival.is_outer(), !is_in_macro, other)
        };
        let rivals = self
            .block
            .variables
            .all
            .iter()
            .enumerate()
            .filter(|(_, rival)| {
                rival.name == variable.name && (rival.is_hoisted || rival.is_outer())
            });
        variable.is_hoisted
            && rivals
                .min_by_key(claim)
                .is_some_and(|(keeper, _)| keeper != id)
    }

    pub fn name(&self, id: VariableId) -> Ident {
        self.name_at(id, &self.variable(id).ident)
    }

    /// The name of the variable, where the user has `written` it.
    pub fn name_at(&self, id: VariableId, written: &Ident) -> Ident {
        if !self.renamed.contains(&id) {
            return written.clone();
        }
        let stem = format_ident!("{written}").to_string();
        let stem = stem.trim_start_matches("r#").trim_end_matches('_');
        format_ident!("{stem}_{id}_", span = written.span())
    }

    /// Those of `names` that are renamed, each with its new name.
    pub fn renamed_among<'b>(
        &'b self,
        names: &'b [(VariableId, Ident)],
    ) -> impl Iterator<Item = (&'b Ident, Ident)> {
        let renamed = names.iter().filter(|(id, _)| self.renamed.contains(id));
        renamed.map(|(id, written)| (written, self.name_at(*id, written)))
    }

    /// The variables whose values are needed after `node`, of those that can have a slot.
    fn live_at(&self, node: usize, in_scope: &[VariableId]) -> Set {
        let candidates = in_scope.iter().chain(&self.taken_in).copied();
        candidates
            .filter(|&id| self.live_after[id][node] || self.variable(id).is_guard())
            .collect()
    }

    fn carried_by(&self, number: usize) -> (Set, Set) {
        let this = &self.block.loops[number];
        let lacks_value = |&id: &VariableId| {
            let mut inside = self
                .block
                .points
                .iter()
                .filter(|point| point.loops.contains(&number));
            let is_given_up = |(site_id, site): (SiteId, &Site)| {
                let is_moved = site.usage.moves() && !self.is_cloned(site_id);
                this.nodes.contains(&site.node) && (is_moved || site.usage == Usage::Assign)
            };
            inside.any(|point| !self.live_after[id][point.node])
                && self.sites_of(id).any(is_given_up)
        };
        let (relayed, steady) = self
            .live_at(this.nodes.start, &this.in_scope)
            .into_iter()
            .partition(lacks_value);
        (steady, relayed)
    }

    fn saved_at(&self, number: usize) -> Set {
        let point = &self.block.points[number];
        let mut saved = self.live_at(point.node, &point.in_scope);
        saved.extend(point.loops.iter().flat_map(|&around| &self.steady[around]));
        saved
    }
}
