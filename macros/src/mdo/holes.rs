//! Holes in generated code, which are filled once the plan is known.

use proc_macro2::{Group, Span, TokenStream, TokenTree};
use quote::{format_ident, quote_spanned};
use syn::Ident;

use super::plan::Plan;

type Filling = Box<dyn Fn(&Holes, &Plan, TokenStream) -> TokenStream>;

const HOLE: &str = "__mdo_hole_";

/// Code that depends on what comes later in the block.
#[derive(Default)]
pub struct Holes(Vec<Filling>);

impl Holes {
    /// Stands for what `filling` makes of the plan and of `inner`, whose own holes are filled first.
    pub fn around(
        &mut self,
        inner: TokenStream,
        at: Span,
        filling: impl Fn(&Plan, TokenStream) -> TokenStream + 'static,
    ) -> TokenStream {
        self.around_with_holes(inner, at, move |_, plan, inner| filling(plan, inner))
    }

    /// The same, for a filling that may add other code with holes in it.
    pub fn around_with_holes(
        &mut self,
        inner: TokenStream,
        at: Span,
        filling: impl Fn(&Self, &Plan, TokenStream) -> TokenStream + 'static,
    ) -> TokenStream {
        let marker = format_ident!("{HOLE}{}", self.0.len(), span = at);
        self.0.push(Box::new(filling));
        quote_spanned!(at=> #marker(#inner))
    }

    pub fn add(&mut self, filling: impl Fn(&Plan) -> TokenStream + 'static) -> TokenStream {
        self.around(TokenStream::new(), Span::call_site(), move |plan, _| {
            filling(plan)
        })
    }

    pub fn fill(&self, plan: &Plan, code: TokenStream) -> TokenStream {
        let (mut filled, mut filling) = (Vec::new(), None::<&Filling>);
        for token in code {
            match token {
                TokenTree::Group(group) => {
                    let inner = self.fill(plan, group.stream());
                    if let Some(filling) = filling.take() {
                        filled.extend(filling(self, plan, inner));
                    } else {
                        let mut copy = Group::new(group.delimiter(), inner);
                        copy.set_span(group.span());
                        filled.push(copy.into());
                    }
                }
                TokenTree::Ident(ref word) if let Some(found) = self.filling_of(word) => {
                    filling = Some(found)
                }
                other => filled.push(other),
            }
        }
        filled.into_iter().collect()
    }

    fn filling_of(&self, marker: &Ident) -> Option<&Filling> {
        let number: usize = marker.to_string().strip_prefix(HOLE)?.parse().ok()?;
        self.0.get(number)
    }
}
