//! The state of the one pass over a block. Each kind of syntax adds its methods in a file of its own.

use proc_macro2::{Span, TokenStream};
use quote::{quote, quote_spanned};
use syn::{Ident, Lifetime};

use super::code::{Support, generated, hidden};
use super::destination::{Destination, Exit};
use super::flow::{Arrivals, Flow, VariableId};
use super::holes::Holes;
use super::parse::{Form, Input};
use super::record::{Loop, Point, Record};
use super::variable::{Name, SiteId, Usage, Variables};

/// A closure or an `async` block that is being walked.
pub struct Closure {
    pub is_move: bool,
    /// The uses in it, and for a `move` closure the site at which it takes each variable.
    pub uses: Vec<(VariableId, Usage)>,
    pub captures: Vec<(VariableId, SiteId)>,
}

/// A block that is being lowered.
pub struct Scope {
    pub declarations: TokenStream,
    pub destination: Destination,
    /// Where the `else` of a `let` goes on, and from which nodes.
    pub end: Option<Lifetime>,
    pub early_ends: Arrivals,
}

pub struct Lowering {
    pub support: Support,
    pub frozen: Vec<Name>,
    pub copied: Vec<Name>,
    pub is_lent: bool,
    pub variables: Variables,
    pub flow: Flow,
    pub holes: Holes,
    pub points: Vec<Point>,
    pub loops: Vec<Loop>,
    pub witnesses: Vec<Ident>,
    pub open_loops: Vec<usize>,
    pub exits: Vec<Exit>,
    pub closures: Vec<Closure>,
    pub locked: Vec<VariableId>,
    /// How many branches and loops enclose this code.
    pub nesting: usize,
    names_made: usize,
}

impl Lowering {
    pub fn new(support: Support, input: &Input) -> Self {
        Self {
            support,
            frozen: input.frozen.iter().map(Name::of).collect(),
            copied: input.copied.iter().map(Name::of).collect(),
            is_lent: input.lent.is_some(),
            variables: Variables::default(),
            flow: Flow::default(),
            holes: Holes::default(),
            points: Vec::new(),
            loops: Vec::new(),
            witnesses: Vec::new(),
            open_loops: Vec::new(),
            exits: Vec::new(),
            closures: Vec::new(),
            locked: Vec::new(),
            nesting: 0,
            names_made: 0,
        }
    }

    pub fn into_results(self) -> (Record, Holes) {
        let record = Record {
            support: self.support,
            frozen: self.frozen,
            copied: self.copied,
            is_lent: self.is_lent,
            variables: self.variables,
            flow: self.flow,
            points: self.points,
            loops: self.loops,
            witnesses: self.witnesses,
        };
        (record, self.holes)
    }

    pub fn fresh(&mut self, stem: &str, at: Span) -> Ident {
        self.names_made += 1;
        hidden(stem, self.names_made, at)
    }

    pub fn fresh_label(&mut self, stem: &str) -> Lifetime {
        let name = self.fresh(stem, Span::call_site());
        Lifetime::new(&format!("'{name}"), name.span())
    }

    /// Whether code can be suspended, given whether it has a point.
    pub fn suspends(&self, has_point: bool) -> bool {
        has_point && self.support.form == Form::Owned
    }

    /// Ends the path through the block.
    pub fn finish(&mut self) {
        let arrivals = self.flow.leave();
        self.exits[0].breaks.extend(arrivals);
    }

    pub fn deliver(&mut self, value: TokenStream, to: &Destination, at: Span) -> TokenStream {
        if to.is_last() {
            self.finish();
        }
        to.deliver(value, at)
    }

    /// Gives `()`, unless control cannot get here, where any type may be wanted.
    pub fn deliver_unit(&mut self, to: &Destination, at: Span) -> TokenStream {
        if !self.flow.is_reached() {
            return quote!(::core::unreachable!(););
        }
        self.deliver(quote_spanned!(generated(at)=> ()), to, at)
    }
}
