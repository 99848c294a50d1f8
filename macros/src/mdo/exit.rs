//! `break`, `continue` and `?`: where each goes, in the block or in the plain Rust inside it.

use std::mem;

use proc_macro2::{Span, TokenStream};
use quote::{quote, quote_spanned};
use syn::Expr;

use super::code::{generated, hidden, shared};
use super::destination::{Destination, Exit};
use super::flow::Arrivals;
use super::lowering::Lowering;
use super::variable::Usage;

impl Lowering {
    /// Notes that the innermost loop may end here.
    pub fn may_break(&mut self) {
        let here = self.flow.here.clone();
        self.exits
            .last_mut()
            .into_iter()
            .for_each(|exit| exit.breaks.extend(here.clone()));
    }

    pub fn continue_exit(&mut self) {
        let continues = self
            .exits
            .last_mut()
            .map(|exit| mem::take(&mut exit.continues));
        self.flow.here.extend(continues.unwrap_or_default());
    }

    pub fn close_exit(&mut self) {
        let breaks = self.exits.pop().map(|exit| exit.breaks);
        self.flow.here.extend(breaks.unwrap_or_default());
    }

    pub fn jump(&mut self, expr: &mut Expr) {
        let (label, value, at) = match expr {
            Expr::Break(jump) => (
                jump.label.clone(),
                Some(&mut jump.expr),
                jump.break_token.span,
            ),
            Expr::Continue(jump) => (jump.label.clone(), None, jump.continue_token.span),
            _ => return,
        };
        let is_break = value.is_some();
        let mut value = value.and_then(Option::as_mut);
        value
            .iter_mut()
            .for_each(|value| self.walk(value, Usage::Move));
        let is_meant = |exit: &Exit| {
            if label.is_some() {
                exit.label == label
            } else {
                exit.is_loop
            }
        };
        let Some(index) = self.exits.iter().rposition(is_meant) else {
            let word = if is_break { "break" } else { "continue" };
            let message =
                format!("`{word}` cannot leave its block: put the loop in the same block");
            *expr = Expr::Verbatim(syn::Error::new(at, message).to_compile_error());
            return;
        };
        let arrivals = if self.follows_flow() {
            self.flow.leave()
        } else {
            Arrivals::default()
        };
        let exit = &mut self.exits[index];
        let (Some(end), is_last) = (
            exit.end.clone(),
            exit.destination.as_ref().is_some_and(Destination::is_last),
        ) else {
            return if is_break {
                exit.breaks.extend(arrivals)
            } else {
                exit.continues.extend(arrivals)
            };
        };
        let code = match (is_break, &exit.next_turn, &exit.destination, value) {
            (false, Some(next_turn), ..) => quote_spanned!(at=> break #next_turn),
            (false, None, ..) => {
                syn::Error::new(at, "only a loop can be continued").to_compile_error()
            }
            (true, _, None, None) => quote_spanned!(at=> break #end),
            (true, _, None, Some(_)) => syn::Error::new(
                at,
                "only `loop` and a labelled block can `break` with a value",
            )
            .to_compile_error(),
            (true, _, Some(to), value) => {
                let value =
                    value.map_or(quote_spanned!(generated(at)=> ()), |value| quote!(#value));
                let delivery = to.deliver(value, at);
                quote_spanned!(at=> #delivery break #end)
            }
        };
        match (is_break, is_last) {
            (false, _) => exit.continues.extend(arrivals),
            (true, false) => exit.breaks.extend(arrivals),
            (true, true) => self.exits[0].breaks.extend(arrivals),
        }
        *expr = Expr::Verbatim(quote_spanned!(generated(at)=> { #code }));
    }

    /// `result?`, which throws.
    pub fn propagated(&self, result: &Expr, at: Span) -> TokenStream {
        let (value, context) = (hidden("value", 0, at), shared("context"));
        let result = self.support.call("attempted", at, quote!(#result));
        let how = quote_spanned!(at=> 0);
        let thrown = self
            .support
            .call("propagate", at, quote!(#value, #how, #context));
        quote_spanned!(generated(at)=> (match #result {
            ::core::result::Result::Ok(#value) => #value,
            ::core::result::Result::Err(#value) => return #thrown,
        }))
    }
}
