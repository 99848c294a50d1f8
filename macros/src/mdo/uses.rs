//! The code for a use of a variable: as it was written, or with a clone.

use proc_macro2::{Span, TokenStream};
use quote::{ToTokens, quote, quote_spanned};
use syn::{Ident, Macro};

use super::code::{generated, hidden};
use super::flow::VariableId;
use super::invocation::Taken;
use super::parse::Form;
use super::plan::Plan;
use super::variable::{Mention, Origin, SiteId, Usage};

pub fn cloned(place: &impl ToTokens, at: Span) -> TokenStream {
    quote_spanned!(generated(at)=> ::core::clone::Clone::clone(&#place))
}

impl Plan<'_> {
    /// The value of `place`, leaving it as it is.
    fn again(&self, id: VariableId, place: &impl ToTokens, at: Span) -> TokenStream {
        let support = &self.block.support;
        if support.form == Form::Owned && !self.variable(id).may_be_unique {
            return cloned(place, at);
        }
        let probe = support.call("probe_clone", at, quote!(&#place));
        let lent = quote_spanned!(generated(at)=> #probe.spare(), #place.__lend_again());
        support.call("again", at, lent)
    }

    pub fn used(&self, number: SiteId, place: TokenStream) -> TokenStream {
        let site = self.site(number);
        let (id, at) = (site.variable, site.span);
        if site.usage == Usage::Call {
            return self.callee(number, place);
        }
        if !self.is_cloned(number) {
            return place;
        }
        let is_value = site.fields.is_empty()
            && matches!(self.variable(id).origin, Origin::Outer | Origin::Result);
        match site.usage {
            Usage::Consume => hidden("copy", number, at).into_token_stream(),
            // The pattern may only copy from it, and then it need not be `Clone`.
            Usage::Destructure if !is_value => {
                let probe = self.block.support.call("probe_clone", at, quote!(&#place));
                quote_spanned!(generated(at)=> *#probe.subject())
            }
            _ => self.again(id, &place, at),
        }
    }

    fn callee(&self, number: SiteId, name: TokenStream) -> TokenStream {
        let site = self.site(number);
        let id = site.variable;
        if !self.is_capture(id) || self.variable(id).ident == "pure" {
            name
        } else if self.is_copied(id) || (!self.is_reentrant && self.spans_point(site)) {
            self.block
                .support
                .call("unchanged", site.span, quote!(&#name))
        } else if self.is_reentrant && !self.sites_of(id).any(|(other, _)| self.is_needed(other)) {
            // It is called once, which may use it up.
            cloned(&name, site.span)
        } else {
            name
        }
    }

    /// The clone is not `mut`, so a call that would change it is refused.
    pub fn with_copy(&self, number: SiteId, call: TokenStream) -> TokenStream {
        if !self.is_cloned(number) {
            return call;
        }
        let site = self.site(number);
        let (name, fields) = (self.name(site.variable), &site.fields);
        let value = self.again(site.variable, &quote!(#name #(.#fields)*), site.span);
        let copy = hidden("copy", number, site.span);
        quote_spanned!(generated(site.span)=> (match #value { #copy => #call }))
    }

    /// The clones are not `mut`, so a change that would be lost is refused.
    pub fn with_captures(&self, sites: &[SiteId], closure: TokenStream) -> TokenStream {
        let copies = sites
            .iter()
            .filter(|&&number| self.is_cloned(number))
            .map(|&number| {
                let site = self.site(number);
                let name = self.name(site.variable);
                self.copy(&name, number)
            });
        preceded(copies.collect(), closure)
    }

    fn copy(&self, new_name: &Ident, number: SiteId) -> TokenStream {
        let site = self.site(number);
        let mut name = self.name(site.variable);
        name.set_span(name.span().located_at(site.span));
        let value = self.again(site.variable, &name, site.span);
        let mut new_name = new_name.clone();
        new_name.set_span(new_name.span().located_at(site.span));
        if !self.loses_change(number) {
            let refusal = self.may_change_cell(number).then(|| {
                let support = &self.block.support;
                let probe = support.call("probe_cell", site.span, quote!(&#name));
                quote_spanned!(site.span=> #probe.refuse();)
            });
            return quote!(#refusal let #new_name = #value;);
        }
        let written = &self.variable(site.variable).ident;
        let message = format!(
            "`{written}` is needed later, so this closure or block gets a clone, and a change to that would \
             be lost: return the new value, keep it in a `State`, or write the code in the block itself"
        );
        let error = syn::Error::new(site.span, message).to_compile_error();
        quote!(#error #[allow(unused)] let mut #new_name = #value;)
    }

    /// Whether a capture calls a method on its whole clone that would change a cell.
    fn may_change_cell(&self, number: SiteId) -> bool {
        let site = self.site(number);
        let mentions = &self.variable(site.variable).mentions;
        let is_whole_mutated = |mention: &Mention| {
            mention.usage == Usage::Mutate && mention.is_whole && mention.is_captured
        };
        site.inner_usages.contains(&Usage::Mutate) && mentions.iter().any(is_whole_mutated)
    }

    /// Whether the syntax shows a change to the clone that a capture gets.
    fn loses_change(&self, number: SiteId) -> bool {
        let site = self.site(number);
        let variable = self.variable(site.variable);
        let is_change = |usage: &Usage| match usage {
            Usage::Assign | Usage::Change => true,
            Usage::Mutate => variable.is_mut,
            _ => false,
        };
        let is_cloned = self.is_cloned(number) && self.block.support.form == Form::Owned;
        is_cloned && !variable.may_be_unique && site.inner_usages.iter().any(is_change)
    }

    /// A nested block, which is told what it must not change or give away.
    pub fn nested_block(
        &self,
        call: &Macro,
        tokens: TokenStream,
        taken: &[Taken],
        borrows: bool,
    ) -> TokenStream {
        let (mut bindings, mut frozen, mut needed) = (TokenStream::new(), Vec::new(), Vec::new());
        let mut copied = Vec::new();
        for Taken {
            variable,
            written,
            site,
            is_direct,
        } in taken
        {
            let name = self.name_at(*variable, written);
            let inside = if written == "self" { &name } else { written };
            let is_cloned = self.is_cloned(*site);
            let is_frozen = (is_cloned && !self.loses_change(*site)) || self.is_frozen(*variable);
            if is_cloned && *is_direct {
                bindings.extend(self.copy(inside, *site));
            } else if *inside != name {
                let mutable = (!is_frozen).then(|| quote!(mut));
                bindings.extend(quote!(#[allow(unused_mut)] let #mutable #inside = #name;));
            }
            frozen.extend(is_frozen.then(|| inside.clone()));
            let is_called = self.variable(*variable).has_usage(Usage::Call)
                && self.block.support.form == Form::Owned;
            let is_copied = (self.is_needed(*site) && !is_cloned) || self.is_copied(*variable);
            copied.extend((is_called && is_copied).then(|| inside.clone()));
            needed.extend(self.is_needed(*site).then(|| inside.clone()));
        }
        let frozen = (!frozen.is_empty()).then(|| quote!(@frozen(#(#frozen),*)));
        let lent = borrows.then(|| quote!(@lent(#(#needed),*)));
        let copied = (!copied.is_empty()).then(|| quote!(@copied(#(#copied),*)));
        let tokens = quote!(#frozen #copied #lent #tokens);
        preceded(
            bindings,
            Macro {
                tokens,
                ..call.clone()
            }
            .into_token_stream(),
        )
    }

    fn is_copied(&self, id: VariableId) -> bool {
        let variable = self.variable(id);
        variable.is_outer() && self.block.copied.contains(&variable.name)
    }

    pub fn is_frozen(&self, id: VariableId) -> bool {
        let variable = self.variable(id);
        variable.is_outer() && self.block.frozen.contains(&variable.name)
    }
}

fn preceded(statements: TokenStream, value: TokenStream) -> TokenStream {
    if statements.is_empty() {
        value
    } else {
        quote!({ #statements #value })
    }
}
