//! The closure around a block's code, and the code that saves its variables and jumps back in.

use proc_macro2::{Literal, Span, TokenStream};
use quote::{ToTokens, quote, quote_spanned};
use syn::Ident;

use super::code::{Code, generated, hidden, shared};
use super::flow::VariableId;
use super::parse::Form;
use super::plan::{Plan, Set};
use super::variable::Usage;

impl Plan<'_> {
    pub fn closure(&self, body: Code) -> TokenStream {
        let (support, at) = (&self.block.support, Span::call_site());
        let [context, tail, slots, cursor] = ["context", "tail", "slots", "cursor"].map(shared);
        let names: Vec<Ident> = self.taken_in.iter().map(|&id| self.name(id)).collect();
        let takings = self.taken_in.iter().map(|&id| self.taking(id));
        let declarations: Vec<_> = self
            .taken_in
            .iter()
            .map(|&id| self.outer_declaration(id))
            .collect();
        let (none, lending) = (TokenStream::new(), support.path("lending", at));
        if support.form == Form::Borrowing {
            let (body, capture) = (
                self.body(body.nest(none)),
                (!self.block.is_lent).then(|| quote!(move)),
            );
            let block = support.call("block", at, quote!(#capture |#context| #body));
            return quote!({
                #[allow(unused_imports)]
                use #lending::*;
                #(#takings)*
                #block
            });
        }
        let inline = quote!(#[cfg_attr(not(debug_assertions), inline(always))]);
        let start = if self.block.points.is_empty() {
            let body = self.body(body.nest(none));
            quote!({ #(#declarations = #names;)* #body })
        } else {
            let (dispatch, taken) = (
                self.dispatch(&[]),
                self.taken_in.iter().map(|&id| self.slot(id)),
            );
            let code = body.nest(quote!(#dispatch #(#names = #taken.take();)*));
            let body = self.body(quote!(#(#declarations;)* #code));
            let first_slots = self
                .slots
                .iter()
                .map(|&id| match self.taken_in.contains(&id) {
                    true => support.call(
                        "filled",
                        self.variable(id).ident.span(),
                        self.name(id).into_token_stream(),
                    ),
                    false => support.call("vacant", at, TokenStream::new()),
                });
            let run = if self.is_reentrant {
                "run_in_place"
            } else {
                "run_once"
            };
            let closure = quote!(#inline move |#slots, #cursor, #context, mut #tail| #body);
            support.call(
                run,
                at,
                quote!((#(#first_slots,)*), #context, #tail, #closure),
            )
        };
        let mutable = self.block.points.is_empty().then(|| quote!(mut));
        let block = support.call(
            "block",
            at,
            quote!(#inline move |#context, #mutable #tail| #start),
        );
        if self.taken_in.is_empty() {
            block
        } else {
            quote!({ #(#takings)* #block })
        }
    }

    /// Takes an outer variable, in a way that shows rustc whether it needs to be `mut`.
    fn taking(&self, id: VariableId) -> TokenStream {
        let (variable, name) = (self.variable(id), self.name(id));
        let (outer, value) = (&variable.ident, shared("value"));
        let taken = if variable.has_usage(Usage::Assign) || variable.has_usage(Usage::Change) {
            let change = quote_spanned!(outer.span()=> &mut #outer);
            quote!({ let _ = #change; #outer })
        } else if variable
            .mentions
            .iter()
            .any(|mention| mention.usage.may_change())
        {
            // Borrowing the temporary that it is moved into excuses a `mut`, and does not demand one.
            quote!(match { #outer } { ref mut #value if false => { let _ = #value; ::core::unreachable!() } #value => #value })
        } else {
            quote!(#outer)
        };
        match self.block.support.form {
            Form::Owned => quote!(#[allow(clippy::redundant_locals)] let #name = #taken;),
            Form::Borrowing => {
                let declaration = self.outer_declaration(id);
                quote!(#declaration = #outer.__lend_or_move();)
            }
        }
    }

    fn body(&self, code: TokenStream) -> TokenStream {
        let (support, at) = (&self.block.support, Span::call_site());
        let (stack, context, witnesses) =
            (shared("stack"), shared("context"), &self.block.witnesses);
        let of_stack = support.call("stack_of", at, quote!(#context));
        let (witness, lending) = (
            support.call("witness", at, TokenStream::new()),
            support.path("lending", at),
        );
        quote!({
            #[allow(unreachable_code, unused_assignments, unused_labels, unused_parens, clippy::diverging_sub_expression, clippy::unused_unit)]
            return {
                #[allow(unused_imports)]
                use #lending::*;
                let #stack = #of_stack;
                #(let #witnesses = #witness;)*
                #code
                ::core::unreachable!()
            };
        })
    }

    fn outer_declaration(&self, id: VariableId) -> TokenStream {
        let name = self.name(id);
        let mutable =
            (!self.is_frozen(id) || self.is_relayed(id)).then(|| quote_spanned!(name.span()=> mut));
        quote!(#[allow(unused_mut)] let #mutable #name)
    }

    fn is_relayed(&self, id: VariableId) -> bool {
        self.relayed.iter().any(|relayed| relayed.contains(&id))
    }

    pub fn declaration(&self, id: VariableId, annotation: Option<&TokenStream>) -> TokenStream {
        let (variable, name) = (self.variable(id), self.name(id));
        if variable.is_guard() {
            let guard = self.block.support.path("Guard", name.span());
            let held =
                annotation.map(|annotation| annotation.clone().into_iter().skip(1).collect());
            let held: TokenStream = held.unwrap_or_else(|| quote!(_));
            return quote!(#[allow(unused_variables)] let #name: #guard<#held>;);
        }
        let mutable =
            (variable.is_mut || self.is_relayed(id)).then(|| quote_spanned!(name.span()=> mut));
        let allow = (!variable.is_mut && mutable.is_some()).then(|| quote!(#[allow(unused_mut)]));
        let tested = variable
            .is_tested
            .then(|| quote!(#[allow(unused_variables)]));
        quote!(#allow #tested let #mutable #name #annotation;)
    }

    pub fn assignment(&self, ids: &[VariableId], values: TokenStream) -> TokenStream {
        let assign = |id: VariableId, value: TokenStream| {
            let (name, at) = (self.name(id), self.variable(id).ident.span());
            let value = match self.variable(id).is_guard() {
                true => self.block.support.call("guard", at, value),
                false => value,
            };
            quote_spanned!(generated(at)=> #name = #value;)
        };
        if let [only] = ids {
            return assign(*only, values);
        }
        let parts: Vec<Ident> = (0..ids.len())
            .map(|index| hidden("part", index, Span::call_site()))
            .collect();
        let assignments = ids
            .iter()
            .zip(&parts)
            .map(|(&id, part)| assign(id, quote!(#part)));
        quote!(let (#(#parts),*) = #values; #(#assignments)*)
    }

    pub fn keep(&self, id: VariableId, is_last: bool) -> TokenStream {
        let variable = self.variable(id);
        let is_given_away = self.sites_of(id).any(|(number, site)| {
            site.usage.moves() && site.fields.is_empty() && !self.is_cloned(number)
        });
        if is_given_away || self.block.support.form == Form::Borrowing {
            return TokenStream::new();
        }
        let (tail, name, written) = (shared("tail"), self.name(id), &variable.ident);
        let mut code = TokenStream::new();
        if variable.is_guard() && !variable.is_hoisted {
            code.extend(quote!(let #name = #written;));
        }
        // A last computation is no tail call if a variable is dropped after it.
        code.extend(is_last.then(|| quote!(#tail = #tail.outliving(&#name);)));
        let is_used_here = !code.is_empty() || variable.is_guard();
        if is_used_here && variable.mentions.is_empty() && !variable.is_tested {
            // This gets the warning that such a use hides.
            code.extend(quote!({ let #written = (); }));
        }
        code
    }

    /// Puts the guards in scope into a continuation that the block's last computation captures.
    pub fn guarding(&self, in_scope: &[VariableId], outcome: TokenStream) -> TokenStream {
        let guards = in_scope
            .iter()
            .rev()
            .filter(|&&id| self.variable(id).is_guard());
        let guards: Vec<Ident> = guards.map(|&id| self.name(id)).collect();
        if guards.is_empty() || self.block.support.form == Form::Borrowing {
            return outcome;
        }
        let [stack, context, result] = ["stack", "context", "outcome"].map(shared);
        quote!({
            let #result = #outcome;
            if #result.is_err() && #stack.is_suspending(#context) {
                #stack.enter();
                #stack.hold((#(#guards,)*), #context);
            }
            #result
        })
    }

    fn slot(&self, id: VariableId) -> TokenStream {
        let index = self
            .slots
            .iter()
            .position(|&other| other == id)
            .unwrap_or_default();
        let (slots, index) = (shared("slots"), Literal::usize_unsuffixed(index));
        quote!(#slots.#index)
    }

    pub fn save(&self, number: usize) -> TokenStream {
        let point = &self.block.points[number];
        let (witness, context, cursor) = (&point.witness, shared("context"), shared("cursor"));
        let saves = self.saved[number].iter().map(|&id| {
            // The call is wholly at the variable, for the error if it cannot be saved.
            let (slot, name) = (self.slot(id), self.name(id));
            let at = name.span();
            let (method, lent) = match point.locked.contains(&id) {
                true => (Ident::new("save_copy", at), Some(quote!(&))),
                false => (Ident::new("save", at), None),
            };
            let place = Ident::new("__slot", at);
            let call = quote_spanned!(at=> #place.0.#method(#place.1, #lent #name););
            quote!({ let #place = (#witness, &mut #slot); #call })
        });
        let number = Literal::usize_unsuffixed(number + 1);
        quote!(if #witness.is_suspending(#context) {
            #witness.enter();
            #(#saves)*
            #cursor.stop_at(#number);
        })
    }

    fn restore(&self, variables: &Set, restored: &Set) -> TokenStream {
        let restores = variables.difference(restored).map(|&id| {
            let (name, slot) = (self.name(id), self.slot(id));
            quote_spanned!(generated(name.span())=> #name = #slot.take();)
        });
        restores.collect()
    }

    /// From the top of the innermost of `loops`, jumps to the point, or to the next loop around it.
    fn dispatch(&self, loops: &[usize]) -> TokenStream {
        let (stack, cursor) = (shared("stack"), shared("cursor"));
        let restored: Set = loops
            .iter()
            .flat_map(|&around| &self.steady[around])
            .copied()
            .collect();
        let points = self.block.points.iter().enumerate();
        let arms = points
            .filter(|(_, point)| point.loops.starts_with(loops))
            .map(|(number, point)| {
                let (restores, jump) = match point.loops.get(loops.len()) {
                    Some(&inner) => {
                        let entry = &self.block.loops[inner].entry;
                        (
                            self.restore(&self.steady[inner], &restored),
                            quote!(break #entry),
                        )
                    }
                    None => {
                        let label = &point.label;
                        (
                            self.restore(&self.saved[number], &restored),
                            quote!(break #label #cursor.resume()),
                        )
                    }
                };
                let (number, witness) = (Literal::usize_unsuffixed(number + 1), &point.witness);
                quote!(#number => { #witness.enter(); #restores #jump; })
            });
        quote!(match #cursor.point(#stack) { #(#arms)* _ => {} };)
    }

    fn relayed_by(&self, number: usize) -> (Vec<Ident>, Vec<Ident>) {
        let relay = |id| hidden(&format!("relay{number}_"), id, Span::call_site());
        self.relayed[number]
            .iter()
            .map(|&id| (relay(id), self.name(id)))
            .unzip()
    }

    pub fn relays(&self, number: usize) -> TokenStream {
        let (relays, _) = self.relayed_by(number);
        quote!(#(let mut #relays = ::core::option::Option::None;)*)
    }

    /// Before a turn.
    pub fn hand_on(&self, number: usize) -> TokenStream {
        let (relays, names) = self.relayed_by(number);
        quote!(#(#relays = ::core::option::Option::Some(#names);)*)
    }

    pub fn loop_top(&self, number: usize) -> TokenStream {
        let inner = self
            .block
            .points
            .iter()
            .find(|point| point.loops.last() == Some(&number));
        let dispatch = inner.map(|point| self.dispatch(&point.loops));
        let (relays, names) = self.relayed_by(number);
        quote!(#dispatch #(#names = ::core::option::Option::unwrap(#relays.take());)*)
    }
}
