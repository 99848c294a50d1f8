//! `language!`: the sum of a list of blocks, with its typing rules and its meaning.

use proc_macro2::TokenStream;
use quote::quote;
use syn::parse::{Parse, ParseStream};
use syn::punctuated::Punctuated;
use syn::{Attribute, Ident, Path, Token, Type, TypeParamBound, Visibility};

pub struct Language {
    attributes: Vec<Attribute>,
    visibility: Visibility,
    name: Ident,
    /// What the blocks need of a stage, if not everything.
    needs: Option<Punctuated<TypeParamBound, Token![+]>>,
    blocks: Vec<Block>,
}

struct Block {
    node: Path,
    variant: Option<Type>,
}

impl Parse for Block {
    fn parse(input: ParseStream) -> syn::Result<Self> {
        let node = Path::parse_mod_style(input)?;
        let variant = input
            .parse::<Option<Token![=>]>>()?
            .map(|_| input.parse())
            .transpose()?;
        Ok(Block { node, variant })
    }
}

impl Parse for Language {
    fn parse(input: ParseStream) -> syn::Result<Self> {
        let attributes = Attribute::parse_outer(input)?;
        let visibility = input.parse()?;
        input.parse::<Token![struct]>()?;
        let name = input.parse()?;
        let needs = input
            .parse::<Option<Token![:]>>()?
            .map(|_| Punctuated::parse_separated_nonempty(input))
            .transpose()?;
        let content;
        let braces = syn::braced!(content in input);
        let blocks: Vec<Block> = content
            .parse_terminated(Block::parse, Token![,])?
            .into_iter()
            .collect();
        if blocks.is_empty() {
            return Err(syn::Error::new(
                braces.span.join(),
                "a language needs at least one block",
            ));
        }
        let spelling = |Block { node, .. }: &Block| quote!(#node).to_string();
        for (index, block) in blocks.iter().enumerate() {
            if blocks[..index]
                .iter()
                .any(|earlier| spelling(earlier) == spelling(block))
            {
                return Err(syn::Error::new_spanned(
                    &block.node,
                    "this block is already in the language",
                ));
            }
        }
        Ok(Language {
            attributes,
            visibility,
            name,
            needs,
            blocks,
        })
    }
}

pub fn expand(root: &TokenStream, language: &Language) -> TokenStream {
    let Language {
        attributes,
        visibility,
        name,
        needs,
        blocks,
    } = language;
    let (support, block) = (quote!(#root::__support), quote!(#root::block));
    let needs = needs
        .as_ref()
        .map_or(quote!(#root::stage::FullStage), |needs| quote!(#needs));
    let nodes: Vec<_> = blocks
        .iter()
        .map(|Block { node, .. }| quote!(#node<#name>))
        .collect();
    let sum = nodes.iter().rev().fold(
        quote!(#support::CNil),
        |rest, node| quote!(#support::Coproduct<#node, #rest>),
    );
    let nested =
        |index, inner| (0..index).fold(inner, |inner, _| quote!(#support::Coproduct::Inr(#inner)));
    let patterns: Vec<_> = (0..blocks.len())
        .map(|index| nested(index, quote!(#support::Coproduct::Inl(node))))
        .collect();
    let names = blocks
        .iter()
        .filter_map(|block| Some(block.node.segments.last()?.ident.to_string()));
    let nothing = nested(blocks.len(), quote!(nothing));
    let equations = blocks
        .iter()
        .zip(&nodes)
        .map(|(Block { variant, .. }, node)| match variant {
            Some(variant) => quote!(<#variant as #block::Variant<#node, S>>::meaning),
            None => quote!(<#node as #block::Equations<S>>::meaning),
        });
    quote! {
        #(#attributes)*
        #[derive(Clone)]
        #visibility struct #name(#sum);

        impl ::core::fmt::Debug for #name {
            fn fmt(&self, formatter: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result {
                formatter.debug_tuple(::core::stringify!(#name)).finish_non_exhaustive()
            }
        }

        impl #block::Language for #name {
            const BLOCKS: &[&str] = &[#(#names),*];
            fn check(&self, checker: &mut #block::Checker, at: #root::syntax::Span) -> #block::Checked {
                match &self.0 {
                    #(#patterns => #block::Typed::check(node, checker, at),)*
                    #nothing => match *nothing {},
                }
            }
            fn block(&self) -> &dyn ::core::any::Any {
                match &self.0 {
                    #(#patterns => node,)*
                    #nothing => match *nothing {},
                }
            }
        }

        impl<S: #needs> #block::Semantics<S> for #name {
            fn denote(
                &self,
                at: #root::syntax::Span,
                context: &mut #root::monad::Context<S>,
            ) -> #root::monad::Step<#root::stage::Code<S>> {
                match &self.0 {
                    #(#patterns => #support::run_equation(node, at, #equations, context),)*
                    #nothing => match *nothing {},
                }
            }
        }

        #(impl ::core::convert::From<#nodes> for #name {
            fn from(node: #nodes) -> Self {
                Self(#support::Coproduct::inject(node))
            }
        })*
    }
}
