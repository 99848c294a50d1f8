//! Running a computation: at a point, where the block may be suspended, or as its last step.

use proc_macro2::{Span, TokenStream};
use quote::{quote, quote_spanned};
use syn::spanned::Spanned;
use syn::{Expr, Ident};

use super::code::{Code, Support, generated, hidden, shared};
use super::flow::Event;
use super::lowering::Lowering;
use super::parse::Form;
use super::record::Point;
use super::variable::Usage;

/// What an expression in the place of a computation may be.
#[derive(Clone, Copy, PartialEq)]
pub enum Sort {
    Computation,
    /// Also a plain value, which is dropped.
    Statement,
    /// Also a plain value, which is the result.
    Value,
}

impl Lowering {
    /// Steps `expr` with `step`. Its temporaries live until then, as they would in Rust.
    fn stepped(
        &mut self,
        mut expr: Expr,
        sort: Sort,
        witness: TokenStream,
        step: impl FnOnce(&Support, TokenStream) -> TokenStream,
    ) -> TokenStream {
        let at = expr.span();
        self.walk(&mut expr, Usage::Move);
        let [value, plain, comp] = ["value", "plain", "comp"].map(|stem| hidden(stem, 0, at));
        let probe = self.support.call("probe", at, quote!(&#value));
        let arguments = {
            let stack = shared("stack");
            quote!(#value, #stack, #witness)
        };
        let sorted = match sort {
            Sort::Computation => return step(&self.support, quote!(#expr)),
            Sort::Value => {
                quote_spanned!(generated(at)=> let #comp = #probe.sort().value(#arguments);)
            }
            Sort::Statement => {
                let unused = self.support.dropped(quote!(#plain), at);
                quote_spanned!(generated(at)=>
                    let (#plain, #comp) = #probe.sort().statement(#arguments);
                    #unused
                )
            }
        };
        let step = step(&self.support, quote!(#comp));
        quote_spanned!(generated(at)=> match #expr { #value => { #sorted #step } })
    }

    /// Whether a `return` here may be a tail call: every variable in scope has told `tail` of its `Drop`.
    pub fn may_call_last(&self) -> bool {
        (self.variables.in_scope().iter()).all(|&id| self.variables.all[id].ends_block)
    }

    /// Returns from the closure with the outcome of `expr`.
    pub fn last_step(&mut self, expr: Expr, sort: Sort, is_tail_call: bool) -> TokenStream {
        let (at, context) = (expr.span(), shared("context"));
        let witness = self.support.call("witness", at, TokenStream::new());
        let is_tail_call = is_tail_call && self.support.form == Form::Owned;
        let outcome = self.stepped(expr, sort, witness, |support, comp| {
            let tail = shared("tail");
            match is_tail_call {
                true => support.call("step_last", at, quote!(#comp, #context, #tail)),
                false => support.call("step", at, quote!(#comp, #context)),
            }
        });
        self.finish();
        let in_scope = self.variables.in_scope();
        let outcome = self.holes.around(outcome, at, move |plan, outcome| {
            plan.guarding(&in_scope, outcome)
        });
        quote_spanned!(generated(at)=> return #outcome;)
    }

    /// Runs `expr`, which more of the block follows, and names its result.
    pub fn run_expr(&mut self, expr: Expr, sort: Sort) -> (Code, Ident) {
        let (at, context) = (expr.span(), shared("context"));
        let witness = match sort {
            Sort::Computation => shared("stack"),
            Sort::Statement | Sort::Value => self.fresh_witness(at),
        };
        let outcome = self.stepped(expr, sort, quote!(#witness), |support, comp| {
            support.call("step", at, quote!(#comp, #context))
        });
        self.point(outcome, witness, at)
    }

    pub fn fresh_witness(&mut self, at: Span) -> Ident {
        let witness = self.fresh("witness", at);
        self.witnesses.push(witness.clone());
        witness
    }

    /// Goes on with the value of `outcome`, now or when the block is resumed.
    pub fn point(&mut self, outcome: TokenStream, witness: Ident, at: Span) -> (Code, Ident) {
        let (value, interrupt) = (self.fresh("value", at), shared("interrupt"));
        let (number, suspends) = (self.points.len(), self.suspends(true));
        let save = suspends.then(|| self.holes.add(move |plan| plan.save(number)));
        let mut code = Code::from(quote_spanned!(generated(at)=> let #value = #outcome;));
        let result = quote_spanned!(generated(at)=> match #value {
            ::core::result::Result::Ok(#value) => #value,
            ::core::result::Result::Err(#interrupt) => {
                #save
                return ::core::result::Result::Err(#interrupt);
            }
        });
        if !suspends {
            code.push(quote!(let #value = #result;));
            return (code, value);
        }
        let label = self.fresh_label("point");
        code.push(result);
        code.target_with_value(label.clone(), value.clone());
        self.points.push(Point {
            node: self.flow.add(Event::Pass),
            label,
            witness,
            in_scope: self.variables.in_scope(),
            loops: self.open_loops.clone(),
            locked: self.locked.clone(),
        });
        (code, value)
    }
}
