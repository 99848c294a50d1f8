//! `language!`: the sum of a list of blocks, with its typing rules and its meaning.

use proc_macro2::TokenStream;
use quote::quote;
use syn::parse::{Parse, ParseStream};
use syn::punctuated::Punctuated;
use syn::{Attribute, Ident, Path, Token, Type, TypeParamBound, Visibility};

use crate::stack::{Layer, REPEATED_LAYER, spelling};

pub struct Language {
    attributes: Vec<Attribute>,
    visibility: Visibility,
    name: Ident,
    /// What the blocks need of a stage, if not everything.
    needs: Option<Punctuated<TypeParamBound, Token![+]>>,
    blocks: Vec<Block>,
    /// Its own static layers, the top one first.
    layers: Vec<Type>,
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
        let written = |Block { node, .. }: &Block| quote!(#node).to_string();
        for (index, block) in blocks.iter().enumerate() {
            if blocks[..index]
                .iter()
                .any(|earlier| written(earlier) == written(block))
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
            layers: parse_layers(input)?,
        })
    }
}

/// `static { Layer, .. }`, if it is there.
fn parse_layers(input: ParseStream) -> syn::Result<Vec<Type>> {
    if input.parse::<Option<Token![static]>>()?.is_none() {
        return Ok(Vec::new());
    }
    let content;
    syn::braced!(content in input);
    let mut layers: Vec<Type> = Vec::new();
    for layer in content.parse_terminated(Layer::parse, Token![,])? {
        if let Some(field) = layer.field {
            let message = "a static layer needs no field: write only its type";
            return Err(syn::Error::new_spanned(field, message));
        }
        if let Some(attribute) = layer.attributes.first() {
            let message = "a static layer takes no attributes";
            return Err(syn::Error::new_spanned(attribute, message));
        }
        if layers
            .iter()
            .any(|earlier| spelling(earlier) == spelling(&layer.kind))
        {
            return Err(syn::Error::new_spanned(&layer.kind, REPEATED_LAYER));
        }
        layers.push(layer.kind);
    }
    Ok(layers)
}

pub fn expand(root: &TokenStream, language: &Language) -> TokenStream {
    let Language {
        attributes,
        visibility,
        name,
        needs,
        blocks,
        layers,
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
    let equation = quote! {
        match &self.0 {
            #(#patterns => #support::run_equation(node, at, #equations, context),)*
            #nothing => match *nothing {},
        }
    };
    let semantics = if layers.is_empty() {
        let denote = denote(root, &quote!(S), &equation);
        quote!(impl<S: #needs> #block::Semantics<S> for #name { #denote })
    } else {
        layered_semantics(root, language, &needs, &equation)
    };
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
            fn __in_tail_position(&self) -> ::core::option::Option<Self> {
                match &self.0 {
                    #(#patterns => #block::Typed::in_tail_position(node).map(<Self as ::core::convert::From<#nodes>>::from),)*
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

        #semantics

        #(impl ::core::convert::From<#nodes> for #name {
            fn from(node: #nodes) -> Self {
                Self(#support::Coproduct::inject(node))
            }
        })*
    }
}

/// The method of `Semantics<stage>`.
fn denote(root: &TokenStream, stage: &TokenStream, body: &TokenStream) -> TokenStream {
    quote! {
        fn denote(
            &self,
            at: #root::syntax::Span,
            context: &mut #root::monad::Context<#stage>,
        ) -> #root::monad::Step<#root::stage::Code<#stage>> {
            #body
        }
    }
}

/// The meaning of a language with static layers: in `Layered`, through that in `Staging`, and through
/// that in the `Interpreter`.
///
/// The equations are checked for any `S` with the declared layers, so they can use no other. Only a
/// trait of the user's crate can tell rustc that this `S` is neither of the other two stages.
fn layered_semantics(
    root: &TokenStream,
    Language { name, layers, .. }: &Language,
    needs: &TokenStream,
    equation: &TokenStream,
) -> TokenStream {
    let (support, stage) = (quote!(#root::__support), quote!(#root::stage));
    let semantics = quote!(#root::block::Semantics);
    let spellings = layers.iter().map(spelling);
    let in_layers = denote(
        root,
        &quote!(S),
        &quote!(<S as #support::Extensible>::with_layers(__LAYERS, at, context, |context| #equation)),
    );
    let through = |outer: TokenStream, inner: TokenStream, enter: TokenStream| {
        let body = quote! {
            let node = ::core::clone::Clone::clone(self);
            #support::#enter(move |inner| <Self as #semantics<#inner>>::denote(&node, at, inner), context)
        };
        let denote = denote(root, &outer, &body);
        // With `for`, a language that the interpreter lacks a capability for is not an error.
        quote!(#semantics<#outer> for #name where for<'any> Self: #semantics<#inner> { #denote })
    };
    let staging = through(
        quote!(#stage::Staging<__D>),
        quote!(#support::Layered<__D>),
        quote!(stage_layered),
    );
    let interpreting = through(
        quote!(#stage::Interpreter),
        quote!(#stage::Staging<#stage::Interpreter>),
        quote!(stage_at_once),
    );
    quote! {
        const _: () = {
            const __LAYERS: &[#support::DeclaredLayer] =
                &[#(#support::DeclaredLayer::of::<#layers>(#spellings)),*];

            trait __Layered: #support::Extensible {}
            impl<__D: #stage::Dynamic> __Layered for #support::Layered<__D> {}

            impl<S: __Layered #(+ #root::monad::Has<#layers>)* + #needs> #semantics<S> for #name {
                #in_layers
            }
            impl<__D: #stage::Dynamic> #staging
            impl #interpreting
        };
    }
}
